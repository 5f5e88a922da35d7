"""Figures of how a model meets its observations, and of what they say about its inputs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from episweep.calibration import require_posterior
from episweep.errors import InputError, unknown
from episweep.plot.style import (
    BLUE,
    GREY,
    INK,
    RED,
    WIDTH,
    add_legend,
    is_large,
    label,
    new_figure,
    prepare,
    safe_text,
    show_message,
)
from episweep.plot.time_axis import set_time_axis
from episweep.result import Result
from episweep.subscripts import base_name

#: More make each panel of a figure of pairs too small to read.
MAX_PAIRED_INPUTS = 5
_MAX_POINTS, _BINS = 1500, 40
#: Half the 95% point of chi-squared with one degree of freedom.
_PROFILE_DROP = 1.920729


def _observed(result: Result, name: str | None) -> pd.DataFrame:
    """The rows of one table, or of one element of it: by default the first."""
    table = result.observations(name and base_name(name))
    if "residual" not in table:
        raise InputError(f"'{result.path}' has no predictions, since store.predictions is false")
    names = list(table["name"].unique())
    chosen = name if name and "[" in name else names[0]
    if chosen not in names:
        raise unknown("observations of", chosen, names, result.path)
    return table[table["name"] == chosen]


def predictive(result: Result, name: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Observations over the bands in which the model expects 50% and 95% of them.

    `name` is a table of `[observations]`, or an element of one such as `cases[adult]`.
    """
    rows, ax = _observed(result, name), prepare(ax)
    time = rows["time"]
    outer = ax.fill_between(time, rows["low"], rows["high"], color=BLUE, alpha=0.15, linewidth=0)
    quartiles = rows["lower_quartile"], rows["upper_quartile"]
    inner = ax.fill_between(time, *quartiles, color=BLUE, alpha=0.3, linewidth=0)
    (median,) = ax.plot(time, rows["median"], color=BLUE)
    (points,) = ax.plot(time, rows["value"], "o", color=INK, markersize=3)
    ax.set(xlabel=_time_label(ax, result), ylabel=safe_text(rows["name"].iloc[0]))
    if is_large(ax):
        add_legend(ax, [(points, "observed"), (median, "median"), (inner, "50%"), (outer, "95%")])
    return ax


def residuals(result: Result, name: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Each observation less its prediction, in standard deviations of that prediction."""
    rows, ax = _observed(result, name), prepare(ax)
    ax.axhspan(-2, 2, color=BLUE, alpha=0.1, linewidth=0)
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.plot(rows["time"], rows["residual"], "o", color=INK, markersize=3)
    ax.set(xlabel=_time_label(ax, result), ylabel=safe_text(f"residual of {rows['name'].iloc[0]}"))
    return ax


def _time_label(ax: Axes, result: Result) -> str:
    return set_time_axis(ax, result) if "time" in result else "time"


def posterior(result: Result, input: str | None = None, *, ax: Axes | None = None) -> Axes:
    """An input's posterior density beside its prior's, over the posterior and a little beyond."""
    require_posterior(result)
    name = input or result.elements("inputs")[0]
    draws, ax = result[f"inputs/{name}"], prepare(ax)
    after, before = draws.values, result[f"prior_draws/{name}"].values
    after, before = after[np.isfinite(after)], before[np.isfinite(before)]
    if len(after) == 0 or after.min() == after.max():
        return show_message(ax, f"The draws of {name} do not vary.")
    low, high = np.quantile(after, [0.001, 0.999])
    margin = (high - low) / 2
    least, greatest = min(before.min(), low), max(before.max(), high)
    edges = np.linspace(max(low - margin, least), min(high + margin, greatest), _BINS + 1)
    densities = [np.histogram(v, edges)[0] / (len(v) * np.diff(edges)) for v in (after, before)]
    filled = ax.stairs(densities[0], edges, fill=True, color=BLUE, alpha=0.6)
    outline = ax.stairs(densities[1], edges, baseline=None, color=RED, linewidth=1.4)
    ax.set(xlabel=label(draws, 24), yticks=[])
    ax.spines["left"].set_visible(False)
    if is_large(ax):
        add_legend(ax, [(outline, "prior"), (filled, "posterior")])
    return ax


def pairs(result: Result, inputs: Sequence[str] | None = None) -> Axes:
    """The draws of each pair of inputs, on a new figure. It returns the first panel.

    By default they are the five that are most strongly correlated with another.
    """
    names = list(inputs or result.elements("inputs"))
    if len(names) < 2:
        raise InputError("a figure of pairs needs two inputs or more")
    table = pd.DataFrame({name: result[f"inputs/{name}"][:_MAX_POINTS].values for name in names})
    if inputs is None:
        strengths = table.corr("spearman").abs().where(~np.eye(len(names), dtype=bool)).max()
        strongest = strengths.fillna(0).nlargest(MAX_PAIRED_INPUTS).index
        names = [name for name in names if name in strongest]
    size = len(names) - 1
    figure = new_figure(max(WIDTH, 1.6 * size), max(3.2, 1.4 * size))
    for row, below in enumerate(names[1:]):
        for column, across in enumerate(names[: row + 1]):
            ax = prepare(figure.add_subplot(size, size, row * size + column + 1))
            ax.plot(table[across], table[below], ".", color=BLUE, alpha=0.25, ms=2, rasterized=True)
            ax.tick_params(labelbottom=row == size - 1, labelleft=column == 0)
            ax.set_xlabel(safe_text(across, 18) * (row == size - 1))
            ax.set_ylabel(safe_text(below, 18) * (column == 0))
    return figure.axes[0]


def profile(result: Result, name: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The highest log-likelihood at each value of an input or output, from `episweep fit -o`.

    The 95% interval is where the curve lies above the dashed line.
    """
    names = list(result.estimates().index)
    if (name := name or names[0]) not in names:
        raise unknown("estimate of", name, names, result.path)
    values = result["fit/profile"][names.index(name)].values
    heights = result["fit/profile_log_likelihood"][names.index(name)].values
    ax, is_known = prepare(ax), np.isfinite(values) & np.isfinite(heights)
    if not is_known.any():
        return show_message(ax, f"{name} has no profile.")
    best = heights[is_known].max()
    ax.plot(values[is_known], heights[is_known] - best, ".-", color=BLUE)
    ax.axhline(-_PROFILE_DROP, color=RED, linestyle="--", linewidth=1)
    ax.set(xlabel=safe_text(name, 24), ylim=(-2 * _PROFILE_DROP, 0.3))
    ax.set_ylabel("log-likelihood less its best" if is_large(ax) else "Δ log-likelihood")
    return ax
