"""A trajectory as small multiples: a panel for each stratum, and one for the total."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from episweep.errors import unknown
from episweep.excerpt import excerpt, is_ordered
from episweep.plot.curves import draw_curve, draw_runs, has_bands
from episweep.plot.events import mark_events
from episweep.plot.series import Series
from episweep.plot.style import (
    label,
    line_style,
    new_figure,
    prepare,
    safe_text,
    show_message,
    wrapped,
)
from episweep.plot.time_axis import set_time_axis
from episweep.result import Result
from episweep.selection import Rows, choose_array, choose_scenarios, in_scenario, succeeded
from episweep.subscripts import element_name, labels_at, size_of
from episweep.totals import summed_runs

#: With the total, these fill three rows.
MAX_PANELS = 11
_COLUMNS = 4
#: In inches: a panel, and the room for the labels and a row of the legend.
_PANEL_WIDTH, _PANEL_HEIGHT, _MARGIN, _LEGEND_ROW_HEIGHT = 2.2, 1.65, 0.4, 0.25


def trajectories_by_stratum(
    result: Result,
    name: str | None = None,
    *,
    by: str | None = None,
    total: bool | None = None,
    scenarios: str | Sequence[str] | None = None,
    most: int = MAX_PANELS,
) -> list[Axes]:
    """A new figure with a panel for each element, or for each label of `by`, summed over the rest.

    `total` adds the sum of all elements, by default only for a state. Of more than `most` strata
    the figure shows some, and says which.
    """
    name = choose_array(result, "trajectories", name)
    scenarios = choose_scenarios(result, scenarios)
    strata = result.strata(f"trajectories/{name}")
    if by is not None and by not in strata:
        raise unknown(f"dimension of {name} named", by, strata, result.path)
    by = by if len(strata) > 1 else None
    total = name in result.study.states if total is None else total
    shown = {by: strata[by]} if by else strata
    labels = list(shown.values())
    places = _places(result, name, scenarios[0], by, most)
    titles = [", ".join(labels_at(labels, place)) for place in places] + ["total"] * total

    axes = _panels(titles, len(scenarios))
    time = result["time"].values
    for i, scenario in enumerate(scenarios):
        style, is_alone = line_style(i), len(scenarios) == 1
        if by or total:
            sums = summed_runs(result, name, scenario, by, places if by else None)
            for k, ax in enumerate(axes[0 if by else -1 :]):
                draw_runs(ax, time, sums[:, :, k], style, is_alone, has_bands(result))
        for ax, place in zip(axes, [] if by else places, strict=False):
            element = element_name(name, labels_at(labels, place))
            draw_curve(ax, Series(result, scenario, ""), element, style, is_alone)
    drawn = [(Series(result, one, ""), line_style(i)["color"]) for i, one in enumerate(scenarios)]
    for ax in axes:
        ax.figure.supxlabel(set_time_axis(ax, result), fontsize="medium")
        mark_events(ax, drawn)
        if not ax.lines:
            show_message(ax, "No run has succeeded.")
        elif 0 < ax.dataLim.y0 < ax.dataLim.y1 / 2:
            ax.update_datalim([(0, 0)], updatex=False)

    note = f"{name} by {' and '.join(shown)}"
    note += f", summed over {' and '.join(a for a in strata if a != by)}" * bool(by)
    if len(places) < size_of(labels):
        which = "evenly spaced" if is_ordered(labels) else "those with the highest peaks in one run"
        note += f": {len(places)} of {size_of(labels):,}, {which}"
    _annotate(axes[0], result, name, note, scenarios)
    return axes


def _places(result: Result, name: str, scenario: str, by: str | None, most: int) -> Rows:
    strata = result.strata(f"trajectories/{name}")
    row = int(np.argmax(succeeded(result, scenario)))
    run = in_scenario(result[f"trajectories/{name}"], scenario).isel(sample=row)
    if by:
        run = run.sum([axis for axis in strata if axis != by])
    peaks = np.fmax.reduce(run.values, axis=0)
    return excerpt([strata[by]] if by else list(strata.values()), peaks, most)


def _panels(titles: list[str], scenarios: int) -> list[Axes]:
    rows = math.ceil(len(titles) / _COLUMNS)
    columns = math.ceil(len(titles) / rows)
    legend_rows = math.ceil(scenarios / _COLUMNS) * (scenarios > 1)
    figure = new_figure(
        max(columns, 3) * _PANEL_WIDTH + _MARGIN,
        rows * _PANEL_HEIGHT + _MARGIN + (1 + legend_rows) * _LEGEND_ROW_HEIGHT,
    )
    axes = [prepare(figure.add_subplot(rows, columns, i + 1)) for i in range(len(titles))]
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(wrapped(title, 22), fontsize="small", weight="bold")
        ax.margins(x=0.01)
    return axes


def _annotate(ax: Axes, result: Result, name: str, note: str, scenarios: list[str]) -> None:
    figure = ax.figure
    figure.supylabel(label(result[f"trajectories/{name}"], 30), fontsize="medium")
    is_compared = len(scenarios) > 1
    # The layout leaves room for a title but not for a legend, so blank lines hold its place.
    blank = "\n" * (math.ceil(len(scenarios) / _COLUMNS) + 1) * is_compared
    figure.suptitle(blank + wrapped(note, 95), fontsize="medium")
    if is_compared:
        figure.legend(
            [Line2D([], [], **line_style(place)) for place in range(len(scenarios))],
            [safe_text(scenario, 24) for scenario in scenarios],
            loc="upper center",
            ncols=_COLUMNS,
            frameon=False,
            fontsize="small",
        )
