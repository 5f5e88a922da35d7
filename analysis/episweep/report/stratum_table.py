"""The table of an output by stratum and scenario, with the paired differences."""

import numpy as np
import xarray as xr

from episweep.excerpt import excerpt, is_ordered
from episweep.plot.curves import MAX_LINES
from episweep.report.markup import Content, table, tag
from episweep.report.summary import Summary
from episweep.result import OK
from episweep.selection import quantiles_by_stratum
from episweep.subscripts import labels_at
from episweep.wording import count, estimate

#: So many strata fill about a page.
_MAX_STRATA = 20
#: With more scenarios, the differences do not fit beside the values, and get rows of their own.
_MAX_SCENARIOS_BESIDE = 3


def stratum_table(summary: Summary, output: str) -> list[Content]:
    """A row for each stratum and a column for each scenario, followed by the differences."""
    result, scenarios = summary.result, summary.scenarios[:MAX_LINES]
    strata = result.strata(f"outputs/{output}")
    labels = list(strata.values())
    values = _flat(summary.arrays[output])
    differences = _flat(quantiles_by_stratum(result, output, scenarios[1:], scenarios[0]))
    places = excerpt(labels, values[0, :, 1], _MAX_STRATA)

    names = [", ".join(labels_at(labels, place)) for place in places]
    successes = summary.status_counts[: len(scenarios), OK].tolist()
    cells = [list(map(estimate_cell, values[:, place], successes)) for place in places]
    changes = [[estimate_cell(one, signed=True) for one in differences[:, p]] for p in places]
    heads = scenarios if len(result.scenarios) > 1 else [output]
    rows: list[list[Content]]
    if len(scenarios) <= _MAX_SCENARIOS_BESIDE:
        heads = heads + [f"{scenario} − {scenarios[0]}" for scenario in scenarios[1:]]
        rows = [[name, *a, *b] for name, a, b in zip(names, cells, changes, strict=True)]
    else:
        rows = [[name, *row] for name, row in zip(names, cells, strict=True)]
        rows += [
            [f"{name}: difference from {scenarios[0]}", "", *row]
            for name, row in zip(names, changes, strict=True)
        ]
    note = None
    if len(places) < values.shape[1]:
        which = "evenly spaced" if is_ordered(labels) else "those with the highest medians"
        note = tag(
            "p",
            f"This table has {len(places)} of {values.shape[1]:,} strata, {which}. "
            f'In Python, result.quantiles("{output}") gives all.',
        )
    return [table([", ".join(strata), *heads], rows, "n" + "f" * len(heads)), note]


def _flat(quantiles: xr.DataArray) -> np.ndarray:
    """On the axes (scenario, element, statistic)."""
    shape = (*quantiles.shape[:2], int(np.prod(quantiles.shape[2:])))
    return np.moveaxis(quantiles.values.reshape(shape), 0, -1)


def estimate_cell(statistics: np.ndarray, successes: int = 0, signed: bool = False) -> Content:
    """A median, with its range in small type below."""
    low, median, high, runs = statistics
    middle, spread = estimate(low, median, high, signed)
    missing = f"no value in {count(successes - int(runs), 'run')}" * bool(0 < runs < successes)
    return tag("span", middle, *(tag("small", f" {text}") for text in (spread, missing) if text))
