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

_NOTES = ["branch", "kind", "stability", "growth_rate", "event"]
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
    """A row for each point, in order along its branch. The first column is what varies."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        try:
            table = pd.read_csv(path).dropna(how="all")
        except FileNotFoundError:
            raise InputError(f"'{path}' does not exist") from None
        except ValueError as error:
            raise self._refusal(str(error).strip()) from None
        # By place, since a state may have the name of a note, which pandas then numbers.
        if [name.split(".")[0] for name in table.columns[-len(_NOTES) :]] != _NOTES:
            raise self._refusal(f"its last columns are not {','.join(_NOTES)}")
        self.numbers = table.iloc[:, : -len(_NOTES)]
        self.notes = table.iloc[:, -len(_NOTES) :].set_axis(_NOTES, axis="columns")
        self.states = [name for name in self.numbers.columns[1:] if name != "R0"]
        if table.empty or not self.states:
            raise self._refusal("it has no points")
        self.parameter = self.numbers.columns[0]
        for name in self.numbers.select_dtypes(exclude="number").columns:
            raise self._refusal(f"the column '{name}' holds more than numbers")

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"'{self.path}' is not as 'episweep equilibria --vary' writes: {cause}")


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
    numbers, notes = branches.numbers, branches.notes
    vanishes = (numbers[branches.states] == 0).groupby(notes["branch"]).all().any()
    x, y = against or branches.parameter, state or str(vanishes.idxmax())
    for name in (x, y):
        if name not in numbers:
            raise unknown("column", name, numbers.columns, path)

    ax = prepare(ax)
    keys: dict[str, Line2D] = {}
    for _, branch in notes.groupby("branch"):
        first = 0
        for stability, pieces in itertools.groupby(_stabilities(branch)):
            last = first + len(list(pieces))
            points = numbers.loc[branch.index[first : last + 1]]
            (keys[stability],) = ax.plot(points[x], points[y], **_LINES[stability])
            first = last
    for event, (marker, text) in _EVENTS.items():
        if not (points := numbers[notes["event"] == event]).empty:
            (keys[text],) = ax.plot(points[x], points[y], marker, color=INK, mfc="white", ms=5)
    ax.set(xlabel=wrapped(x, 48), ylabel=wrapped(f"{y} at equilibrium", 36))
    add_legend(ax, [(key, text) for text, key in keys.items()])
    return ax


def _stabilities(branch: pd.DataFrame) -> list[str]:
    """Of the pieces between the points. It changes at an event, which so belongs to both sides."""
    words = branch["stability"].where(branch["event"].isna())
    pieces = words.fillna(words.shift(-1))[:-1]
    return [word if word in _LINES else "undecided" for word in pieces]
