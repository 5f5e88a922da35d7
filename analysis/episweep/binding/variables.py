"""A study's scalars and arrays, and their places in an `xarray.Dataset`."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any, Self

import xarray as xr

from episweep.subscripts import element_names


@dataclass(frozen=True)
class Variable:
    name: str
    #: The labels of each axis. A scalar has none.
    axes: dict[str, list[str] | list[int]]

    @classmethod
    def of(cls, record: SimpleNamespace) -> Self:
        axes = {a.name: list(map(int, a.labels)) if a.is_counted else a.labels for a in record.axes}
        return cls(record.name, axes)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @cached_property
    def size(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def elements(self) -> list[str]:
        return element_names(self.name, list(self.axes.values()))


def with_spans(variables: Iterable[Variable]) -> Iterator[tuple[Variable, slice]]:
    """Each with the places of its elements, when all are listed one after another."""
    first = 0
    for variable in variables:
        yield variable, slice(first, first + variable.size)
        first += variable.size


class DatasetBuilder:
    """Gives each variable and axis a name of its own.

    Names go to those who ask first, and a later one gets an underscore. Axes are named last, so the
    study's own names win.
    """

    def __init__(self, **labels: Any) -> None:
        self._labels = labels
        self._variables: dict[str, tuple[tuple[str, ...], Any, dict[str, Any]]] = {}
        self._taken: set[str] = set()

    def add(self, variable: Variable, leading: tuple[str, ...], data: Any, **attrs: Any) -> None:
        """`data` has the `leading` axes, and then those of the variable."""
        # A dimension may have the name of one of the leading axes.
        strata = {f"[{axis}]": labels for axis, labels in variable.axes.items()}
        self._labels |= strata
        self._variables[self._free(variable.name)] = ((*leading, *strata), data, attrs)

    def dataset(self, **attrs: Any) -> xr.Dataset:
        used = dict.fromkeys(axis for axes, _, _ in self._variables.values() for axis in axes)
        strata_first = sorted(used, key=lambda axis: not axis.startswith("["))
        name_of = {axis: self._free(axis.strip("[]")) for axis in strata_first}
        variables = {
            name: ([name_of[axis] for axis in axes], data, notes)
            for name, (axes, data, notes) in self._variables.items()
        }
        return xr.Dataset(variables, {name_of[axis]: self._labels[axis] for axis in used}, attrs)

    def _free(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name
