"""Shows the progress of a call to the engine, and turns its warnings into Python's."""

import os
import shutil
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from types import FrameType
from typing import Self, TypeAlias

import episweep
from episweep.errors import StudyWarning

#: None shows progress in a terminal or a notebook. A function is given the runs done and in all.
Progress: TypeAlias = bool | Callable[[int, int], object] | None

#: A shorter call shows nothing, so that a loop of them does not flicker.
_QUIET_SECONDS = 0.25
#: A notebook keeps up with this pace.
_REDRAW_SECONDS = 0.2
#: Leaves room for the figures on a narrow terminal.
_BAR_WIDTH = 20
_PACKAGE_FOLDER = os.path.dirname(episweep.__file__) + os.sep


def warn(messages: Iterable[str]) -> None:
    """Each is attributed to the line outside this package that led here."""
    for message in messages:
        frame: FrameType | None = sys._getframe()
        level = 1
        while frame and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
            frame, level = frame.f_back, level + 1
        warnings.warn(message.replace("warning: ", "", 1).strip(), StudyWarning, stacklevel=level)


def _is_watched() -> bool:
    """Whether standard error is a terminal or a notebook's cell."""
    if type(sys.stderr).__module__.startswith("ipykernel"):
        return True
    return sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def _duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


class Observer:
    """The engine calls it about twenty times a second, and once more at the end."""

    def __init__(self, heading: str, progress: Progress = None) -> None:
        self._heading = heading
        self._progress = progress
        self._start = time.monotonic()
        self._due = self._start + (0 if progress else _QUIET_SECONDS)
        #: The stage, and the time and the count at which it was first seen.
        self._origin: tuple[str, float, int] | None = None
        self._drawn = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._clear()

    def __call__(self, stage: str, done: int, total: int, new_warnings: list[str]) -> None:
        if new_warnings:
            self._clear()
            warn(new_warnings)
        if callable(self._progress):
            if total:
                self._progress(done, total)
        elif (now := time.monotonic()) >= self._due:
            self._due = now + _REDRAW_SECONDS
            if _is_watched() if self._progress is None else self._progress:
                self._draw(self._line(stage, done, total, now))

    def _line(self, stage: str, done: int, total: int, now: float) -> str:
        heading = self._heading if stage == "running" else stage.capitalize()
        if total == 0 or stage == "analysing":
            return f"{heading}, {_duration(now - self._start)}"
        # A resumed run starts with work that took no time here.
        if self._origin is None or self._origin[0] != stage:
            self._origin = (stage, now, done)
        _, since, before = self._origin
        bar = ("#" * (_BAR_WIDTH * done // total)).ljust(_BAR_WIDTH, ".")
        line = f"{heading} [{bar}] {100 * done // total:3}% of {total:,}"
        if done <= before:
            return line
        return f"{line}, {_duration((total - done) * (now - since) / (done - before))} left"

    def _draw(self, line: str) -> None:
        # A notebook knows the carriage return, but not the terminal's code to erase a line.
        line = line[: shutil.get_terminal_size().columns - 1]
        print("\r" + line.ljust(self._drawn), end="", file=sys.stderr, flush=True)
        self._drawn = max(self._drawn, len(line))

    def _clear(self) -> None:
        if self._drawn:
            print("\r" + " " * self._drawn + "\r", end="", file=sys.stderr, flush=True)
            self._drawn = 0
