"""The controls of a study, and the trajectories in which `episweep optimize -o` stores them."""

from typing import Any

from episweep.result import Result
from episweep.study import Study
from episweep.subscripts import base_name, element_names, subscripts_of


def by_element(study: Study, table: dict[str, Any]) -> dict[str, Any]:
    """A table of parameters, with a key such as `u[adult]` for each element that it gives."""
    found: dict[str, Any] = {}
    # An entry for some elements overrides one for the whole array, wherever it stands.
    for key in sorted(
        table, key=lambda key: bool(subscripts_of(key)) and not study.dimensions_in(key)
    ):
        names = _elements(study, key) if base_name(key) in study.parameters else []
        found |= {name: _share(table[key], place, len(names)) for place, name in enumerate(names)}
    return found


def controls_in(result: Result) -> list[str]:
    """The controls that are stored as trajectories."""
    names = by_element(result.study, result.study.table("controls"))
    return [name for name in names if f"trajectories/{trajectory_of(name)}" in result]


def trajectory_of(control: str) -> str:
    name, bracket, labels = control.partition("[")
    return f"{name}_control{bracket}{labels}"


def _elements(study: Study, key: str) -> list[str]:
    dimensions = study.parameters[base_name(key)].dimensions
    labels = [
        _labels(subscript, [str(label) for label in study.dimensions[dimension]], dimension)
        for subscript, dimension in zip(subscripts_of(key) or dimensions, dimensions, strict=False)
    ]
    return element_names(base_name(key), labels)


def _labels(subscript: str, labels: list[str], dimension: str) -> list[str]:
    if subscript.isdecimal():
        return labels[int(subscript) - 1 : int(subscript)]
    if subscript[0] in "'\"":
        return [subscript[1:-1]]
    return [subscript] if subscript in labels and subscript != dimension else labels


def _share(entry: Any, place: int, count: int) -> Any:
    """An element's part of an entry, which may hold a list with a value for each."""
    if isinstance(entry, dict):
        return {key: _share(value, place, count) for key, value in entry.items()}
    return entry[place] if isinstance(entry, list) and len(entry) == count else entry
