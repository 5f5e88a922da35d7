"""Scatter plots, in which each point is one run."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from episweep.plot.series import series_of
from episweep.plot.style import (
    GREY,
    INK,
    RED,
    add_legend,
    is_large,
    label,
    line_style,
    prepare,
    set_scale,
    show_message,
    spans_decades,
)
from episweep.result import OK, Result
from episweep.selection import (
    Numbers,
    choose,
    choose_scenario,
    in_scenario,
    output_values,
    sample_rows,
    varied_inputs,
)

#: More points would only hide each other, so a random sample of the runs is drawn.
MAX_POINTS = 2000
#: With more points than this, they are drawn small and translucent, so that their density shows.
_MAX_LARGE_POINTS = 200
#: On a curve with more points than this, markers would merge.
_MAX_CURVE_MARKERS = 40
#: So many runs of each kind give a Kolmogorov-Smirnov distance to within about 0.03.
_MAX_RUNS_COMPARED = 5000


def scatter(
    result: Result,
    output: str | None = None,
    input: str | None = None,
    *,
    scenarios: str | Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """An output against an input: points, or a curve if the design is a grid of that input."""
    output, input = choose(result, "outputs", output), choose(result, "inputs", input)
    series = series_of(result, scenarios)
    x = result[f"inputs/{input}"].values
    is_curve = result.design == "grid" and varied_inputs(result) == [input]
    ax = prepare(ax)
    shown = []
    for place, one in enumerate(series):
        y = output_values(result, output, one.scenario)
        if is_curve:
            rows = np.argsort(x)
            marker = "o" if len(x) <= _MAX_CURVE_MARKERS else ""
            ax.plot(x[rows], y[rows], marker=marker, markersize=3, **line_style(place))
        else:
            rows = sample_rows(np.isfinite(y), MAX_POINTS // len(series) + 1)
            _draw_points(ax, x[rows], y[rows], line_style(place)["color"])
        shown.append(y)
    values = np.concatenate(shown)
    set_scale(ax, "x", spans_decades(x))
    set_scale(ax, "y", spans_decades(values))
    width = 48 if is_large(ax) else 26
    ax.set_xlabel(label(result[f"inputs/{input}"], width, described=True))
    ax.set_ylabel(label(result[f"outputs/{output}"], width * 3 // 4))
    if np.isnan(values).all():
        return show_message(ax, "No values.")
    if output == "R0" and np.nanmin(values) < 1 < np.nanmax(values):
        ax.axhline(1, color=INK, linewidth=1, linestyle=(0, (3, 2)))
    if len(series) > 1:
        mark: dict[str, Any] = {} if is_curve else {"marker": "o", "linestyle": ""}
        keys = [Line2D([], [], **line_style(place) | mark) for place in range(len(series))]
        add_legend(ax, [(key, one.label) for key, one in zip(keys, series, strict=True)])
    return ax


def failures(
    result: Result,
    x: str | None = None,
    y: str | None = None,
    *,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Where the failed runs lie, by default in the two inputs that separate them best."""
    scenario = choose_scenario(result, scenario)
    ranked = [name for name in failure_ranking(result, scenario) if name not in (x, y)]
    x = choose(result, "inputs", x or next(iter(ranked), None))
    y = y or next((name for name in ranked if name != x), None)
    across = result[f"inputs/{x}"]
    up = result[f"inputs/{choose(result, 'inputs', y)}"] if y else result["sample"]
    status = in_scenario(result.status, scenario).values
    ax = prepare(ax)
    entries = []
    for chosen, colour, marker, text in (
        (status == OK, GREY, "o", "succeeded"),
        (status > OK, RED, "x", "failed"),
    ):
        rows = sample_rows(chosen, MAX_POINTS // 2)
        _draw_points(ax, across.values[rows], up.values[rows], colour, marker)
        entries.append((Line2D([], [], color=colour, marker=marker, linestyle=""), text))
    set_scale(ax, "x", spans_decades(across.values))
    set_scale(ax, "y", spans_decades(up.values))
    ax.set(xlabel=label(across, described=True), ylabel=label(up, 36, described=True))
    add_legend(ax, entries)
    return ax


def failure_ranking(result: Result, scenario: str) -> list[str]:
    """The inputs, by the Kolmogorov-Smirnov distance between failed and successful runs."""
    status = in_scenario(result.status, scenario).values
    failed, good = (
        sample_rows(status > OK, _MAX_RUNS_COMPARED),
        sample_rows(status == OK, _MAX_RUNS_COMPARED),
    )

    def distance(name: str) -> float:
        values = result[f"inputs/{name}"].values
        a, b = np.sort(values[failed]), np.sort(values[good])
        both = np.concatenate([a, b])
        gaps = a.searchsorted(both, "right") / len(a) - b.searchsorted(both, "right") / len(b)
        return float(np.abs(gaps).max())

    names = result.elements("inputs")
    return sorted(names, key=distance, reverse=True) if len(failed) and len(good) else names


def _draw_points(ax: Axes, x: Numbers, y: Numbers, colour: str, marker: str = "o") -> None:
    is_dense = len(x) > _MAX_LARGE_POINTS
    ax.plot(
        x,
        y,
        marker,
        color=colour,
        markersize=(2.4 if is_dense else 4) + (marker == "x"),
        markeredgewidth=0 if marker == "o" else 0.8,
        alpha=0.45 if is_dense else 0.85,
        rasterized=is_dense,
    )
