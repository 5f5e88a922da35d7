"""A study, and what its TOML text says. Nothing here needs the engine but the base class."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from episweep import long_lists
from episweep.binding.capabilities import Capabilities
from episweep.errors import InputError
from episweep.subscripts import base_name, subscripts_of

# A design from a CSV file is part of the text, and can have millions of numbers. A list is
# long from 2000 characters on, which is more than a person types. Its first four values are kept.
_LONG_LIST = re.compile(r"(values = \[(?:[-+\d.e]+, ){4})[-+\d.e,\s]{2000,}+\]")
_INPUTS = re.compile(r"^\[inputs\b.*?(?=^\[|\Z)", re.M | re.S)
_NOTES = ("unit", "description")


@dataclass(frozen=True)
class Quantity:
    """A state, a parameter or data. Its value is as the study gives it: a number, a formula, or
    for an array also nested lists or a table of `entries`."""

    name: str
    value: float | str | list[Any] | dict[str, Any]
    unit: str = ""
    description: str = ""
    dimensions: tuple[str, ...] = ()
    #: The keys and values of further entries, such as `I['adult']`, which override some elements.
    overrides: tuple[tuple[str, Any], ...] = ()

    @property
    def declaration(self) -> str:
        """Such as `E[age, stage]`."""
        return f"{self.name}[{', '.join(self.dimensions)}]" if self.dimensions else self.name


class Study(Capabilities):
    """A model and what is asked of it.

    `text` is TOML text, the path of a file, or the name of a built-in model. `set` overrides
    entries by their dotted keys, as in `{"time.end": 60}`. The attribute `text` is then the whole
    study in TOML, including its model and every override.

    TOML text without `set` is kept as it is, and the engine first checks it when a method needs
    it. Anything else is read at once. A study with errors raises `InputError`.
    """

    def __init__(
        self, text: str | os.PathLike[str], *, set: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(text, set or {})
        #: The `implied_flows` attribute of a result file, or None while it is not known.
        self._implied_flows: str | None = None

    @cached_property
    def abridged(self) -> str:
        """The text with its very long lists of values shortened."""
        return long_lists.shortened(self._with_short_design)

    @cached_property
    def _with_short_design(self) -> str:
        return _INPUTS.sub(lambda at: _LONG_LIST.sub(r"\1  # ... and more\n]", at[0]), self.text)

    @cached_property
    def _document(self) -> dict[str, Any]:
        try:
            return long_lists.parse(self._with_short_design)
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"the study is not valid TOML: {error}") from None

    def table(self, name: str) -> dict[str, Any]:
        """A table such as `flows`, or an empty one. An input's long `values` are cut short."""
        entries = dict(self._document.get(name, {}))
        if name == "definitions":  # Their units and descriptions are in `definitions`.
            return {k: v.get("value", v) if isinstance(v, dict) else v for k, v in entries.items()}
        return entries

    @property
    def description(self) -> str:
        return str(self._document.get("description", ""))

    @property
    def doi(self) -> str:
        return str(self._document.get("doi", ""))

    @property
    def time_unit(self) -> str:
        return str(self._document.get("time_unit", "day" * self.is_dated))

    @property
    def is_dated(self) -> bool:
        """Whether the run starts on a date."""
        return bool(re.match(r"\d{4}-\d\d-\d\d", str(self.table("time").get("start"))))

    @cached_property
    def series(self) -> dict[str, dict[str, Any]]:
        """The entries of each series, by their keys."""
        return _by_name(self.table("series"))

    @cached_property
    def dimensions(self) -> dict[str, list[str] | list[int]]:
        """The labels of each dimension. They are empty while they are still in another file."""
        return {name: _labels(entry) for name, entry in self.table("dimensions").items()}

    @cached_property
    def data(self) -> dict[str, Quantity]:
        return self._quantities("data")

    @cached_property
    def states(self) -> dict[str, Quantity]:
        return self._quantities("states")

    @cached_property
    def parameters(self) -> dict[str, Quantity]:
        return self._quantities("parameters")

    @cached_property
    def definitions(self) -> dict[str, Quantity]:
        return self._quantities("definitions")

    @property
    def infected(self) -> list[str]:
        names = self.table("r0").get("infected", [])
        return [names] if isinstance(names, str) else list(names)

    def describe(self, name: str) -> str:
        """A state's or a parameter's description, or an output's or a definition's formula.

        An element, such as `attack[adult]`, is described as its array is.
        """
        name = base_name(name)
        if quantity := self.states.get(name) or self.parameters.get(name):
            return quantity.description
        if first := next(iter(self.series.get(name, {}).values()), None):
            return str(first.get("description", "")) if isinstance(first, dict) else ""
        if name in self.definitions and self.definitions[name].description:
            return self.definitions[name].description
        entries = self._formulas.get(name, {})
        if len(entries) == 1:
            return str(*entries.values())
        return "; ".join(f"{key} = {formula}" for key, formula in entries.items())

    @cached_property
    def _formulas(self) -> dict[str, dict[str, Any]]:
        return _by_name(self.table("definitions")) | _by_name(self.table("outputs"))

    def _quantities(self, table: str) -> dict[str, Quantity]:
        return {
            name: self._quantity(name, entries)
            for name, entries in _by_name(self._document.get(table, {})).items()
        }

    def _quantity(self, name: str, entries: dict[str, Any]) -> Quantity:
        notes: dict[str, str] = {}
        values = {}
        for key, entry in entries.items():
            if isinstance(entry, dict):
                notes |= {note: entry[note] for note in _NOTES if note in entry}
                entry = entry.get("value", {k: v for k, v in entry.items() if k not in _NOTES})
            values[key] = entry
        whole = next((key for key in values if self.dimensions_in(key)), next(iter(values)))
        value = values.pop(whole)
        unit, description = (notes.get(note, "") for note in _NOTES)
        return Quantity(
            name, value, unit, description, self.dimensions_in(whole), tuple(values.items())
        )

    def dimensions_in(self, key: str) -> tuple[str, ...]:
        """They are empty unless the key covers a whole array, as `S[age]` or `S[a in age]` do."""
        names = tuple(subscript.split()[-1] for subscript in subscripts_of(key))
        return names if all(name in self.dimensions for name in names) else ()


def _by_name(table: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The entries of each name, since an array may have several."""
    groups: dict[str, dict[str, Any]] = {}
    for key, entry in table.items():
        groups.setdefault(base_name(key), {})[key] = entry
    return groups


def _labels(entry: object) -> list[str] | list[int]:
    if isinstance(entry, int | float):
        return list(range(1, int(entry) + 1))
    return [str(label) for label in entry] if isinstance(entry, list) else []
