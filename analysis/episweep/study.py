"""The study that a result file holds, as far as figures and reports need it."""

import re
import tomllib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from episweep.errors import InputError

# A design from a CSV file is part of the text, and can have millions of numbers. A list is
# long from 2000 characters on, which is more than a person types. Its first four values are kept.
_LONG_LIST = re.compile(r"(values = \[(?:[-+\d.e]+, ){4})[-+\d.e,\s]{2000,}+\]")


@dataclass(frozen=True)
class Quantity:
    """A state or a parameter. Its value is a number or a formula, as the study gives it."""

    name: str
    value: float | str
    unit: str = ""
    description: str = ""


class Study:
    """`text` is the whole study in TOML, including its model and every override."""

    def __init__(self, text: str) -> None:
        self.text = text
        #: The `implied_flows` attribute of a result file, or None while it is not known.
        self._implied_flows: str | None = None

    @cached_property
    def abridged(self) -> str:
        """The text with its very long lists of values shortened."""
        return _LONG_LIST.sub(r"\1  # ... and more\n]", self.text)

    @cached_property
    def _document(self) -> dict[str, Any]:
        try:
            return tomllib.loads(self.abridged)
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"the study is not valid TOML: {error}") from None

    def table(self, name: str) -> dict[str, Any]:
        """A table of `abridged`, such as `flows`. It is empty if the study has none."""
        return dict(self._document.get(name, {}))

    @property
    def description(self) -> str:
        return str(self._document.get("description", ""))

    @property
    def doi(self) -> str:
        return str(self._document.get("doi", ""))

    @property
    def time_unit(self) -> str:
        return str(self._document.get("time_unit", ""))

    @cached_property
    def states(self) -> dict[str, Quantity]:
        return self._quantities("states")

    @cached_property
    def parameters(self) -> dict[str, Quantity]:
        return self._quantities("parameters")

    @property
    def infected(self) -> list[str]:
        names = self.table("r0").get("infected", [])
        return [names] if isinstance(names, str) else list(names)

    def describe(self, name: str) -> str:
        """A state's or a parameter's description, or an output's or a definition's formula."""
        if quantity := self.states.get(name) or self.parameters.get(name):
            return quantity.description
        return str((self.table("definitions") | self.table("outputs")).get(name, ""))

    def _quantities(self, table: str) -> dict[str, Quantity]:
        return {
            name: Quantity(name, **entry) if isinstance(entry, dict) else Quantity(name, entry)
            for name, entry in self.table(table).items()
        }
