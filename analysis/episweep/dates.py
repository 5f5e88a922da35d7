"""The dates of a study that starts on one."""

import datetime
import math
from dataclasses import dataclass

_FIRST, _LAST = datetime.datetime.min, datetime.datetime(9999, 12, 31)


@dataclass(frozen=True)
class Calendar:
    """`t` is 0 at `start`, and counts in `unit`."""

    start: datetime.datetime
    unit: datetime.timedelta

    def date_at(self, time: float) -> datetime.datetime:
        """To the nearest second, within the years 1 to 9999."""
        time = min(max(time, self.time_of(_FIRST) + 1), self.time_of(_LAST))
        return self.start + datetime.timedelta(seconds=round(time * self.unit.total_seconds()))

    def time_of(self, date: datetime.date) -> float:
        if not isinstance(date, datetime.datetime):
            date = datetime.datetime.combine(date, datetime.time())
        return (date.replace(tzinfo=None) - self.start) / self.unit

    def in_words(self, time: float) -> str:
        """Such as `23 Mar 2020`, with the time of day if the unit is shorter than a day."""
        if not math.isfinite(time):
            return "none"
        date = self.date_at(time)
        clock = f", {date:%H:%M}" if self.unit < datetime.timedelta(days=1) else ""
        return f"{date.day} {date:%b} {date.year}{clock}"
