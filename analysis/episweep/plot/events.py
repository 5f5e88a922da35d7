"""Marks on a time axis for the events that fired."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from episweep.plot.series import Series
from episweep.plot.style import GREY
from episweep.selection import Numbers, in_scenario, sample_rows, succeeded

#: Each event has a shape of its own, so only so many are marked.
_MARKERS = ("v", "^", "s", "D", "o", "X")
#: These are enough for a median.
_MAX_RUNS = 400
#: More lines across the figure would hide the curves, and the markers then stand alone.
_MAX_LINES = 12
#: As shares of the height: the first row of markers, and the step down to each further row.
_TOP, _ROW = 0.975, 0.045


def mark_events(ax: Axes, series: Sequence[tuple[Series, str]]) -> list[tuple[Any, str]]:
    """Marks the median time of each firing that most runs have.

    Each series comes with its colour, and gets a row of markers. Returns the legend's entries.
    """
    rows = [(times, colour) for one, colour in series if (times := _median_times(one))]
    names = list(dict.fromkeys(name for times, _ in rows for name in times))
    markers = dict(zip(names, _MARKERS, strict=False))
    every_time = {time for times, _ in rows for name in markers for time in times.get(name, [])}
    across = ax.get_xaxis_transform()
    if 0 < len(every_time) <= _MAX_LINES:
        ax.vlines(sorted(every_time), 0, 1, GREY, ":", linewidth=0.6, transform=across, zorder=1)
    for row, (times, colour) in enumerate(rows):
        for name in (name for name in markers if name in times):
            style = _style(markers[name], colour if len(series) > 1 else GREY)
            heights = np.full(len(times[name]), _TOP - row * _ROW)
            ax.plot(times[name], heights, **style, transform=across, label=name, scaley=False)
    return [(Line2D([], [], **_style(marker, GREY)), name) for name, marker in markers.items()]


def _style(marker: str, colour: str) -> dict[str, Any]:
    return {"marker": marker, "markersize": 4, "linestyle": "", "color": colour}


def _median_times(one: Series) -> dict[str, Numbers]:
    if "event_times" not in one.result:
        return {}
    rows = sample_rows(succeeded(one.result, one.scenario), _MAX_RUNS)
    if len(rows) == 0:
        return {}
    times = in_scenario(one.result["event_times"], one.scenario).isel(sample=rows)
    # A firing that a run never has counts as later than any other.
    medians = np.median(np.nan_to_num(times.values, nan=np.inf), axis=0)
    found = zip(times["event"].values, medians, strict=True)
    return {str(name): row[np.isfinite(row)] for name, row in found if np.isfinite(row[0])}
