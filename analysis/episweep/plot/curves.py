"""Figures with time on the horizontal axis: trajectories and controls."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from episweep.controls import by_element, controls_in, trajectory_of
from episweep.errors import InputError, unknown
from episweep.plot.events import mark_events
from episweep.plot.rows import QUANTILES
from episweep.plot.series import Results, Series, series_of
from episweep.plot.style import (
    GREY,
    add_legend,
    is_large,
    label,
    line_style,
    prepare,
    shared_label,
    show_message,
)
from episweep.plot.time_axis import set_time_axis
from episweep.quantiles import quantiles_of
from episweep.result import Result
from episweep.selection import (
    Numbers,
    as_list,
    choose,
    choose_array,
    choose_scenario,
    choose_whole,
    has_rt,
    in_scenario,
    sample_rows,
    succeeded,
)
from episweep.subscripts import base_name, element_names, size_of
from episweep.totals import summed_array, summed_runs

#: Where there are no bands, so many runs show the spread and can still be followed by eye.
MAX_SINGLE_RUNS = 20
#: There are so many colours of lines, and so an array may have so many elements in one chart.
MAX_LINES = 7
#: A figure cannot show more detail than this, and more points make a PDF large.
_MAX_BAND_POINTS = 600
#: A bound that is more than so many times the largest value would flatten the curves.
_MAX_BOUND_RATIO = 4


def trajectories(
    results: Results,
    names: str | Sequence[str] | None = None,
    *,
    scenarios: str | Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The median over time, in a band that holds 95% of the runs.

    There is a curve for each result, scenario and name. Without `names` they are all the stored
    ones, in the first scenario. A shard or an unfinished file has no bands, and shows some runs.

    A name may be an element, a small array, or `sum(I)` for the total of the array `I`. Without
    `names`, each array is drawn as its total.
    """
    first = series_of(results, scenarios)[0]
    if names is None:
        choose(first.result, "trajectories", None)
        names, scenarios = whole_curves(first.result), scenarios or first.scenario
    names = [curve for name in as_list(names) for curve in _curves_of(first.result, name)]
    curves = [(one, name) for one in series_of(results, scenarios) for name in names]
    for one, name in curves:
        if array := summed_array(name):
            choose_array(one.result, "trajectories", array)
        else:
            choose(one.result, "trajectories", name)

    ax = prepare(ax)
    entries: list[tuple[Any, str]] = []
    for place, (one, name) in enumerate(curves):
        draw_curve(ax, one, name, line_style(place), inner_band=len(curves) == 1)
        text = ": ".join(filter(None, [one.label, name * (len(names) > 1)]))
        entries.append((Line2D([], [], **line_style(place)), text))
    if len(curves) == 1:
        entries = _band_legend(ax)
    if names == ["Rt"] and has_rt(first.result) and ax.lines:
        threshold = ax.axhline(1, color=GREY, linewidth=0.9, linestyle=":")
        entries = [*(entry for entry in entries if entry[1]), (threshold, "threshold")]
    colours = {one: line_style(place)["color"] for place, (one, _) in enumerate(curves)}
    if marks := mark_events(ax, list(colours.items())):
        entries = [*(entry for entry in entries if entry[1]), *marks]
    add_legend(ax, entries)

    arrays = [
        one.result[f"trajectories/{summed_array(name) or name}"].rename(name)
        for one, name in curves
    ]
    quantity = label(arrays[0], 40 if is_large(ax) else 20, described=True)
    if len(names) > 1:
        quantity = shared_label("value", (array.attrs.get("units", "") for array in arrays), 36)
    ax.set(xlabel=set_time_axis(ax, *(one.result for one, _ in curves)), ylabel=quantity)
    ax.margins(x=0.01)
    if 0 < ax.dataLim.y0 < ax.dataLim.y1 / 2:
        ax.update_datalim([(0, 0)], updatex=False)
    return ax if ax.lines else show_message(ax, "No run has succeeded.")


def has_bands(result: Result) -> bool:
    return result.complete and "bands" in result


def whole_curves(result: Result) -> list[str]:
    """The stored trajectories, with the total of each array in its place."""
    names = result.names("trajectories")
    return [f"sum({n})" if result.strata(f"trajectories/{n}") else n for n in names]


def _curves_of(result: Result, name: str) -> list[str]:
    if summed_array(name):
        return [name]
    labels = list(
        result.strata(f"trajectories/{choose_whole(result, 'trajectories', name)}").values()
    )
    return element_names(name, labels) if size_of(labels) <= MAX_LINES else [name]


def draw_curve(ax: Axes, one: Series, name: str, style: dict[str, Any], inner_band: bool) -> None:
    time = one.result["time"].values
    if array := summed_array(name):
        sums = summed_runs(one.result, array, one.scenario)[:, :, -1]
        draw_runs(ax, time, sums, style, inner_band, has_bands(one.result))
        return
    rows = sample_rows(succeeded(one.result, one.scenario), MAX_SINGLE_RUNS)
    if len(rows) == 0:
        return
    if len(rows) == 1 or not has_bands(one.result):
        runs = in_scenario(one.result[f"trajectories/{name}"], one.scenario).isel(sample=rows)
        draw_runs(ax, time, runs.values, style, inner_band, as_bands=False)
        return
    bands = in_scenario(one.result[f"bands/{name}"], one.scenario).values
    _draw_bands(ax, time, bands, style, inner_band)


def draw_runs(
    ax: Axes, time: Numbers, runs: Numbers, style: dict[str, Any], inner_band: bool, as_bands: bool
) -> None:
    """Draws the quantiles of the runs, or else some of the runs themselves."""
    if len(runs) > 1 and as_bands:
        _draw_bands(ax, time, quantiles_of(runs, list(QUANTILES)), style, inner_band)
    elif len(runs) > 1:
        rows = sample_rows(np.full(len(runs), True), MAX_SINGLE_RUNS)
        ax.plot(time, runs[rows].T, **style, linewidth=0.6, alpha=0.5, rasterized=True)
    elif len(runs) == 1:
        ax.plot(time, runs[0], **style)


def _draw_bands(
    ax: Axes, time: Numbers, bands: Numbers, style: dict[str, Any], inner_band: bool
) -> None:
    fill_band(ax, time, bands[0], bands[4], style["color"])
    if inner_band:
        fill_band(ax, time, bands[1], bands[3], style["color"])
    ax.plot(time, bands[2], **style)


def fill_band(ax: Axes, time: Numbers, low: Numbers, high: Numbers, colour: str) -> None:
    if len(time) > _MAX_BAND_POINTS:
        # The envelope of each interval, so that no narrow peak is lost.
        starts = np.linspace(0, len(time) - 1, _MAX_BAND_POINTS // 2 + 1).astype(int)
        low = np.repeat(np.fmin.reduceat(low, starts[:-1]), 2)
        high = np.repeat(np.fmax.reduceat(high, starts[:-1]), 2)
        time = np.repeat(time[starts], 2)[1:-1]
    ax.fill_between(time, low, high, color=colour, alpha=0.2, linewidth=0)


def _band_legend(ax: Axes) -> list[tuple[Any, str]]:
    if not ax.collections:
        return []
    colour = line_style(0)["color"]
    return [
        (ax.lines[-1], "median"),
        (Patch(color=colour, alpha=0.36, linewidth=0), "50% of runs"),
        (Patch(color=colour, alpha=0.2, linewidth=0), "95% of runs"),
    ]


def controls(
    result: Result,
    names: str | Sequence[str] | None = None,
    *,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The strategy that `episweep optimize -o` stored, with each control's bounds dotted."""
    known = controls_in(result)
    if not known:
        raise InputError(f"'{result.path}' has no controls over time; 'optimize -o' stores them")
    given = known if names is None else as_list(names)
    names = [n for name in given for n in [k for k in known if base_name(k) == name] or [name]]
    scenario = choose_scenario(result, scenario or result.scenarios[-1])
    rows = sample_rows(succeeded(result, scenario), MAX_SINGLE_RUNS)
    ax = prepare(ax)
    entries: list[tuple[Any, str]] = []
    for place, name in enumerate(names):
        if name not in known:
            raise unknown("control", name, known, result.path)
        runs = in_scenario(result[f"trajectories/{trajectory_of(name)}"], scenario).isel(
            sample=rows
        )
        ax.step(result["time"].values, runs.values.T, where="post", **line_style(place))
        entries.append((Line2D([], [], **line_style(place)), name if names[1:] else scenario))
    bounds = by_element(result.study, result.study.table("controls"))
    entries += _draw_bounds(ax, [bounds[name] for name in names])
    units = (result.study.parameters[base_name(name)].unit for name in names)
    ax.set_xlabel(set_time_axis(ax, result))
    ax.set_ylabel(shared_label("value" if names[1:] else names[0], units, 36))
    ax.margins(x=0)
    add_legend(ax, entries)
    return ax


def _draw_bounds(ax: Axes, controls: list[dict[str, Any]]) -> list[tuple[Any, str]]:
    """Draws the bounds that are near the curves, and returns their legend entry."""
    given = (control.get(end) for control in controls for end in ("min", "max"))
    reach = _MAX_BOUND_RATIO * max(abs(ax.dataLim.y0), abs(ax.dataLim.y1)) or np.inf
    near = {bound for bound in given if isinstance(bound, int | float) and abs(bound) <= reach}
    lines = [ax.axhline(bound, color=GREY, linewidth=0.9, linestyle=":") for bound in near]
    return [(line, "bounds") for line in lines[:1]]
