"""An output in each stratum, with the scenarios side by side."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from episweep.errors import InputError, unknown
from episweep.excerpt import is_ordered
from episweep.plot.curves import fill_band
from episweep.plot.style import (
    FAINT,
    INK,
    add_legend,
    label,
    line_style,
    name_ticks,
    prepare,
    prepare_rows,
    set_scale,
    show_message,
    spans_decades,
    wrapped,
)
from episweep.quantiles import LEVELS, quantiles_of
from episweep.result import Result
from episweep.selection import (
    Numbers,
    choose_array,
    choose_scenario,
    choose_scenarios,
    quantiles_by_stratum,
)
from episweep.subscripts import labels_at, size_of

#: With more strata than this, a row for each would not fit on a page.
MAX_ROWS = 20
#: Points differ in shape as well as in colour, for print.
_MARKERS = "osD^vPX"
#: More points than these are drawn small, so that they do not hide each other.
_MAX_LARGE_POINTS = 200
#: The share of a row that its scenarios fill, and the inches that each of them needs.
_ROW_SHARE, _SCENARIO_HEIGHT = 0.72, 0.1


def by_stratum(
    result: Result,
    output: str | None = None,
    *,
    scenarios: str | Sequence[str] | None = None,
    difference_from: str | None = None,
    by: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The median of an output in each stratum and scenario, with the range of 95% of the runs.

    With `difference_from` it shows each other scenario minus that one, sample by sample. An output
    with several dimensions is drawn along `by`, by default its shortest if it has many elements.
    The point and the range then describe the medians of the strata that share a label.
    """
    output = choose_array(result, "outputs", output)
    chosen = choose_scenarios(result, scenarios)
    if difference_from is not None:
        choose_scenario(result, difference_from)
    shown = [scenario for scenario in chosen if scenario != difference_from]
    if not shown:
        raise InputError(f"there is no other scenario to compare with '{difference_from}'")
    strata = result.strata(f"outputs/{output}")
    if by is not None and by not in strata:
        raise unknown(f"dimension of {output} named", by, strata, result.path)
    if by is None and size_of(list(strata.values())) > MAX_ROWS:
        by = min(strata, key=lambda axis: len(strata[axis]))
    table = quantiles_by_stratum(result, output, shown, difference_from)
    quantity = label(result[f"outputs/{output}"], 40)
    if difference_from is not None:
        quantity += "\n" + wrapped(f"difference from {difference_from}", 40)
    if by is not None and len(strata) > 1:
        values = _spread_of_medians(table, by)
        others = " and ".join(axis for axis in strata if axis != by)
        quantity += "\n" + wrapped(f"95% range of the medians over {others}", 40)
        strata = {by: strata[by]}
    else:
        values = table.values[: len(LEVELS)].reshape(len(LEVELS), len(shown), -1)

    # A scenario keeps its colour when the reference is left out.
    places = [chosen.index(scenario) for scenario in shown]
    in_rows = values.shape[2] <= MAX_ROWS
    ax, keys = (_draw_rows if in_rows else _draw_lines)(ax, strata, values, places)
    ax.set(**{"xlabel" if in_rows else "ylabel": quantity})
    if np.isnan(values).all():
        return show_message(ax, "No successful run has a value for this output.")
    if difference_from is not None:
        (ax.axvline if in_rows else ax.axhline)(0, color=INK, linewidth=0.8, zorder=1)
    else:
        set_scale(ax, "x" if in_rows else "y", spans_decades(values.ravel()))
    if len(result.scenarios) > 1:
        add_legend(ax, list(zip(keys, shown, strict=True)))
    return ax


def _spread_of_medians(table: xr.DataArray, by: str) -> Numbers:
    """On the axes (level, scenario, `by`)."""
    medians = table.sel(output="median").transpose(..., "scenario", by).values
    return quantiles_of(medians.reshape(-1, *medians.shape[-2:]), list(LEVELS.values()))


def _draw_rows(
    ax: Axes | None, strata: dict[str, list[Any]], values: Numbers, places: list[int]
) -> tuple[Axes, list[Line2D]]:
    rows = np.arange(values.shape[2])
    names = [", ".join(labels_at(list(strata.values()), row)) for row in rows.tolist()]
    ax = prepare_rows(ax, names, row_height=0.16 + _SCENARIO_HEIGHT * len(places))
    ax.set_ylabel(wrapped(", ".join(strata), 30))
    ax.use_sticky_edges = False
    for row in rows[1:] if places[1:] else []:
        ax.axhline(row - 0.5, color=FAINT, linewidth=0.8, zorder=0)
    keys = []
    for i, place in enumerate(places):
        low, median, high = values[:, i]
        y = rows + _ROW_SHARE * ((i + 0.5) / len(places) - 0.5)
        colour, marker = line_style(place)["color"], _MARKERS[place % len(_MARKERS)]
        ax.hlines(y, low, high, color=colour, linewidth=1.3)
        keys += ax.plot(median, y, marker, color=colour, markersize=4)
    return ax, keys


def _draw_lines(
    ax: Axes | None, strata: dict[str, list[Any]], values: Numbers, places: list[int]
) -> tuple[Axes, list[Line2D]]:
    ((dimension, labels),) = strata.items()
    ax, x = prepare(ax), np.arange(1.0, len(labels) + 1)
    if has_order := is_ordered([labels]):
        ax.set_xlabel(wrapped(dimension, 44))
        name_ticks(ax, labels, first=1)
    else:
        values = values[:, :, np.argsort(-values[1, 0], kind="stable")]
        ax.set_xlabel(wrapped(f"{dimension}, ranked from the highest", 44))
    keys = []
    for i, place in enumerate(places):
        style = line_style(place)
        fill_band(ax, x, values[0, i], values[2, i], style["color"])
        if not has_order:
            style |= {"linestyle": "", "marker": _MARKERS[place % len(_MARKERS)]}
        ax.plot(x, values[1, i], markersize=3 if len(x) <= _MAX_LARGE_POINTS else 1, **style)
        keys.append(Line2D([], [], markersize=4, **style))
    ax.margins(x=0.01)
    return ax, keys
