"""Checks the arguments of a study's methods, before the engine gets them."""

import numbers
from collections.abc import Iterable
from typing import TypeAlias

from episweep.errors import InputError

Names: TypeAlias = str | Iterable[str]

#: Far more than any machine has, and few enough that the system can start them.
_MOST_THREADS = 4096


def names_in(argument: str, names: Names) -> tuple[str, ...]:
    listed = (
        tuple(names) if isinstance(names, Iterable) and not isinstance(names, str) else (names,)
    )
    if not all(isinstance(name, str) for name in listed):
        raise InputError(f"'{argument}' must be a name or a list of names, not {names!r}")
    return listed


def whole_number(argument: str, value: object, least: int, most: int) -> int:
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(
            f"'{argument}' must be a whole number from {least} to {most:,}, not {value!r}"
        )
    return int(value)


def thread_count(threads: int | None) -> int:
    """The engine takes 0 for all that are available."""
    return 0 if threads is None else whole_number("threads", threads, 1, _MOST_THREADS)


def scenario_name(scenario: str | None) -> str:
    """The engine takes an empty name for the first."""
    if not isinstance(scenario, str | None):
        raise InputError(f"'scenario' must be a name, not {scenario!r}")
    return scenario or ""
