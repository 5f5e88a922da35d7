"""The branches of equilibria that `episweep equilibria --vary` writes as CSV."""

import itertools
import os
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from episweep.errors import InputError, unknown
from episweep.plot.style import BLUE, GREY, INK, RED, add_legend, prepare, wrapped

_ANNOTATIONS = ["branch", "kind", "stability", "growth_rate", "event"]
_LINES: dict[str, dict[str, Any]] = {
    "stable": {"color": BLUE, "linewidth": 2},
    "unstable": {"color": RED, "linewidth": 1.4, "linestyle": (0, (4, 2))},
    "undecided": {"color": GREY, "linewidth": 1.4, "linestyle": ":"},
}
_EVENTS = {
    "fold": ("o", "fold"),
    "hopf": ("D", "Hopf"),
    "branch_point": ("^", "branch point"),
    "forward": ("s", "R0 = 1, forward"),
    "backward": ("s", "R0 = 1, backward"),
    "threshold": ("s", "R0 = 1"),
}


class Branches:
    """A row for each point, in order along its branch. The first column is the parameter."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        try:
            table = pd.read_csv(path).dropna(how="all")
        except FileNotFoundError:
            raise InputError(f"'{path}' does not exist") from None
        except ValueError as error:
            raise self._format_error(str(error).strip()) from None
        # Found by position, since a state may have the same name. pandas then adds a suffix.
        if [name.split(".")[0] for name in table.columns[-len(_ANNOTATIONS) :]] != _ANNOTATIONS:
            raise self._format_error(f"its last columns are not {','.join(_ANNOTATIONS)}")
        self.numbers = table.iloc[:, : -len(_ANNOTATIONS)]
        self.annotations = table.iloc[:, -len(_ANNOTATIONS) :].set_axis(
            _ANNOTATIONS, axis="columns"
        )
        self.states = [name for name in self.numbers.columns[1:] if name != "R0"]
        if table.empty or not self.states:
            raise self._format_error("it has no points")
        self.parameter = self.numbers.columns[0]
        for name in self.numbers.select_dtypes(exclude="number").columns:
            raise self._format_error(f"the column '{name}' has a value that is not a number")

    def _format_error(self, cause: str) -> InputError:
        return InputError(
            f"'{self.path}' is not a table from 'episweep equilibria --vary': {cause}"
        )


def bifurcation(
    path: str | os.PathLike[str],
    state: str | None = None,
    *,
    against: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A state at each equilibrium, against the parameter that varies or against `R0`.

    By default it is the first state that is zero along a whole branch, as the infected are.
    """
    branches = Branches(path)
    numbers, annotations = branches.numbers, branches.annotations
    vanishes = (numbers[branches.states] == 0).groupby(annotations["branch"]).all().any()
    x, y = against or branches.parameter, state or str(vanishes.idxmax())
    for name in (x, y):
        if name not in numbers:
            raise unknown("column", name, numbers.columns, path)

    ax = prepare(ax)
    keys: dict[str, Line2D] = {}
    for _, branch in annotations.groupby("branch"):
        first = 0
        for stability, segments in itertools.groupby(_stabilities(branch)):
            last = first + len(list(segments))
            points = numbers.loc[branch.index[first : last + 1]]
            (keys[stability],) = ax.plot(points[x], points[y], **_LINES[stability])
            first = last
    for event, (marker, text) in _EVENTS.items():
        if not (points := numbers[annotations["event"] == event]).empty:
            (keys[text],) = ax.plot(points[x], points[y], marker, color=INK, mfc="white", ms=5)
    ax.set(xlabel=wrapped(x, 48), ylabel=wrapped(f"{y} at equilibrium", 36))
    add_legend(ax, [(key, text) for text, key in keys.items()])
    return ax


def _stabilities(branch: pd.DataFrame) -> list[str]:
    """The stability of each segment between two points.

    It changes at a bifurcation point, so a segment that starts at one takes that of its other end.
    """
    words = branch["stability"].where(branch["event"].isna())
    segments = words.fillna(words.shift(-1))[:-1]
    return [word if word in _LINES else "undecided" for word in segments]
