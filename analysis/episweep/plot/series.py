"""The scenarios of one result, or of several, as the things that a figure compares."""

from collections.abc import Sequence
from dataclasses import dataclass

from episweep.errors import InputError
from episweep.result import Result
from episweep.selection import as_list, choose_scenarios

Results = Result | Sequence[Result]


@dataclass(frozen=True)
class Series:
    result: Result
    scenario: str
    label: str  #: How it differs from the other series; empty if there are none.


def series_of(results: Results, scenarios: str | Sequence[str] | None) -> list[Series]:
    """One series for each result, and each of `scenarios` that the result has."""
    results = [results] if isinstance(results, Result) else list(results)
    if not results:
        raise InputError("there is no result to draw")
    if scenarios is not None:
        for scenario in as_list(scenarios):
            owner = next((r for r in results if scenario in r.scenarios), results[0])
            choose_scenarios(owner, scenario)
    found = []
    for result, name in zip(results, names_of(results), strict=True):
        wanted = result.scenarios if scenarios is None else as_list(scenarios)
        own = [scenario for scenario in wanted if scenario in result.scenarios]
        for scenario in own:
            parts = [name] * (len(results) > 1) + [scenario] * (len(own) > 1)
            found.append(Series(result, scenario, ": ".join(parts)))
    return found


def names_of(results: Sequence[Result]) -> list[str]:
    """The studies' names if they differ, and otherwise those of the files."""
    for names in ([r.name for r in results], [r.path.stem for r in results]):
        if len(set(names)) == len(results):
            return names
    return [f"{result.name} ({place})" for place, result in enumerate(results, 1)]
