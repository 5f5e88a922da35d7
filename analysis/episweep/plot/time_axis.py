"""A horizontal axis of time. Its data is always the number `t`, and its ticks may be dates."""

import datetime
from collections.abc import Sequence
from typing import Any

from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, Locator

from episweep.dates import Calendar
from episweep.plot.style import is_large, label
from episweep.result import Result

#: With more ticks the names of the months would touch, in a whole figure and in one panel.
_MOST_TICKS, _MOST_TICKS_IN_PANEL = 9, 5


def set_time_axis(ax: Axes, *results: Result) -> str:
    """Gives the axis dates if the results share a calendar. Returns the label that suits it."""
    calendar = results[0].calendar
    if calendar is None or any(result.calendar != calendar for result in results):
        return label(results[0]["time"])
    most = _MOST_TICKS if is_large(ax) else _MOST_TICKS_IN_PANEL
    locator = dates.AutoDateLocator(datetime.UTC, minticks=2, maxticks=most)
    ax.xaxis.set_major_locator(_DateLocator(calendar, locator))
    ax.xaxis.set_major_formatter(_DateFormatter(calendar, locator))
    return f"date, from {calendar.in_words(0)}"


class _DateLocator(Locator):
    def __init__(self, calendar: Calendar, locator: dates.AutoDateLocator) -> None:
        self._calendar, self._locator = calendar, locator

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        ends = (
            self._calendar.date_at(t).replace(tzinfo=datetime.UTC) for t in sorted((vmin, vmax))
        )
        ticks: Any = dates.num2date(self._locator.tick_values(*ends), datetime.UTC)
        return [self._calendar.time_of(tick) for tick in ticks]


class _DateFormatter(Formatter):
    def __init__(self, calendar: Calendar, locator: dates.AutoDateLocator) -> None:
        self._calendar = calendar
        self._concise = dates.ConciseDateFormatter(locator, datetime.UTC, show_offset=False)
        # A day by itself could be taken for the number t.
        self._concise.formats[2] = self._concise.zero_formats[2] = "%d %b"

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._calendar.in_words(x)

    def format_ticks(self, values: list[float]) -> list[str]:
        moments = [self._calendar.date_at(time) for time in values]
        return list(self._concise.format_ticks(dates.date2num(moments))) if moments else []
