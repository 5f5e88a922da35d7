"""Indices that belong to one sample: normalised derivatives, and DELSA's shares."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from episweep.errors import InputError
from episweep.plot.rows import MAX_ROWS, QUANTILES, draw_ranges, write_values
from episweep.plot.style import BLUE, INK, RED, prepare_rows, show_message, wrapped
from episweep.result import Result
from episweep.selection import choose, choose_scenario, in_scenario, per_sample_table
from episweep.wording import number

#: A random sample of so many runs gives quantiles that are as precise as a figure can show.
MAX_RUNS = 20_000
#: In this range an index has four decimals, as in published tables. Smaller ones would show as 0.
_MIN_FIXED, _MAX_FIXED = 5e-5, 1e3
_NONE = "No successful run has these indices."


def local_indices(
    result: Result,
    output: str | None = None,
    *,
    scenario: str | None = None,
    sample: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Bars of (∂y/∂p)(p/y) at one sample, or of its median over the samples."""
    output, scenario = choose(result, "local", output), choose_scenario(result, scenario)
    if sample is None:
        values = per_sample_table(result, f"local/{output}", scenario, MAX_RUNS).median()
    elif sample in result["sample"].values:
        values = in_scenario(result[f"local/{output}"], scenario).sel(sample=sample).to_series()
    else:
        raise InputError(f"'{result.path}' has no sample {sample}")
    values = values[np.isfinite(values)].sort_values(key=abs, ascending=False, kind="stable")[
        :MAX_ROWS
    ]
    ax = prepare_rows(ax, list(values.index))
    kind = "median " if sample is None and result.samples > 1 else ""
    ax.set_xlabel(wrapped(f"{kind}sensitivity index of {output}", 44))
    if values.empty:
        return show_message(ax, _NONE)
    ax.barh(range(len(values)), values, 0.68, color=np.where(values < 0, RED, BLUE))
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.use_sticky_edges = False
    texts = [
        f"{v:+.4f}" if _MIN_FIXED < abs(v) < _MAX_FIXED else "+" * (v > 0) + number(v, 2)
        for v in values
    ]
    write_values(ax, [text.replace("-", "−") for text in texts])
    return ax


def local_spread(
    result: Result,
    output: str | None = None,
    *,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """How each parameter's local index varies over the samples."""
    output, scenario = choose(result, "local", output), choose_scenario(result, scenario)
    table = per_sample_table(result, f"local/{output}", scenario, MAX_RUNS)
    return _draw_spread(ax, table, f"sensitivity index of {output}")


def delsa(
    result: Result,
    output: str | None = None,
    *,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """How each input's local share of the variance varies over the samples."""
    output, scenario = choose(result, "delsa", output), choose_scenario(result, scenario)
    table = per_sample_table(result, f"delsa/{output}", scenario, MAX_RUNS)
    return _draw_spread(ax, table, f"local share of the variance of {output}")


def _draw_spread(ax: Axes | None, table: pd.DataFrame, quantity: str) -> Axes:
    table = table.dropna(axis="columns", how="all")
    names = list(table.abs().median().sort_values(ascending=False, kind="stable").index[:MAX_ROWS])
    ax = prepare_rows(ax, names)
    ax.set_xlabel(wrapped(quantity, 44))
    if not names:
        return show_message(ax, _NONE)
    draw_ranges(ax, np.nanquantile(table[names], QUANTILES, axis=0))
    ax.axvline(0, color=INK, linewidth=0.8, zorder=1)
    return ax
