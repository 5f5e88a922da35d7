"""The branches of equilibria that `episweep equilibria --vary` writes as CSV."""

import itertools
import os
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from episweep.errors import InputError, unknown
from episweep.plot.style import BLUE, INK, RED, add_legend, prepare, wrapped

_NOT_STATES = ("R0", "branch", "stable", "point")
_STYLES: dict[bool, dict[str, Any]] = {
    True: {"color": BLUE, "linewidth": 2},
    False: {"color": RED, "linewidth": 1.4, "linestyle": (0, (4, 2))},
}


class Branches:
    """A row for each point, in order along its branch. The first column is what varies."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        try:
            self.table = pd.read_csv(path, keep_default_na=False, na_values=["", "nan", "NaN"])
        except FileNotFoundError:
            raise InputError(f"'{path}' does not exist") from None
        except ValueError as error:
            raise self._refusal(str(error).strip()) from None
        for name in ("branch", "stable", "point"):
            if name not in self.table:
                raise self._refusal(f"it has no column '{name}'")
        self.parameter = str(self.table.columns[0])
        self.states = [str(name) for name in self.table.columns[1:] if name not in _NOT_STATES]
        if self.table.empty or not self.states:
            raise self._refusal("it has no points")
        for name in (self.parameter, "stable", *self.states):
            if not pd.api.types.is_numeric_dtype(self.table[name]):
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
    table, x = branches.table, against or branches.parameter
    vanishes = (table[branches.states] == 0).groupby(table["branch"]).all().any()
    y = state or str(vanishes.idxmax())
    for name in (x, y):
        if name not in table:
            raise unknown("column", name, table.columns, path)

    ax = prepare(ax)
    is_special = table["point"].notna()
    for _, branch in table.groupby("branch"):
        # Stability changes at a special point, so a piece takes that of its other end.
        stable = branch["stable"].astype(bool).to_numpy()
        pieces = [stable[i + is_special[row]] for i, row in enumerate(branch.index[:-1])]
        first = 0
        for is_stable, stretch in itertools.groupby(pieces):
            last = first + len(list(stretch))
            ax.plot(
                branch[x].iloc[first : last + 1],
                branch[y].iloc[first : last + 1],
                **_STYLES[is_stable],
            )
            first = last
    entries = [(Line2D([], [], **_STYLES[s]), "stable" if s else "unstable") for s in _STYLES]
    kinds = table[is_special].groupby("point")
    for (kind, points), marker in zip(kinds, itertools.cycle("osD^")):
        (marks,) = ax.plot(points[x], points[y], marker, color=INK, markerfacecolor="white", ms=5)
        entries.append((marks, str(kind)))
    ax.set(xlabel=wrapped(x, 48), ylabel=wrapped(f"{y} at equilibrium", 36))
    add_legend(ax, entries)
    return ax
