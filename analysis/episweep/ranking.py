"""The ranking of the inputs for an output. The program decides it, and this module reads it."""

import json
import warnings
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import xarray as xr

from episweep.engine import call
from episweep.errors import Error
from episweep.result import Result
from episweep.selection import choose, default_index, estimates, in_scenario

#: Files of release 0.1.0 have no `misleading`. Their format defines it as a `non_monotonic` share
#: of at least this value.
_MISLEADING_SHARE_IN_OLD_FILES = 0.01

_summaries: WeakKeyDictionary[Result, dict[str, Any]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Ranking:
    index: str  #: The sensitivity index by which the inputs are ranked.
    inputs: list[str]  #: The most important input is first.
    misleading: list[str]  #: The inputs whose effect is not monotonic, so that PRCC misleads.
    #: Whether the indices have no intervals, because the output is a rare event.
    intervals_withheld: bool = False


def ranking_of(result: Result, output: str, scenario: str) -> Ranking | None:
    """Of a scalar or an element. Returns None if it has no global indices in that scenario."""
    if not result.complete or f"global/{output}" not in result:
        return None
    choose(result, "global", output)
    notes = in_scenario(result.group(f"analysis/{output}"), scenario)
    ranking = _stored(notes) if "ranked_by" in notes else _of_old_file(result, output, scenario)
    if ranking is None or estimates(result, output, ranking.index, scenario)["value"].isna().all():
        return None
    return ranking


def _stored(notes: xr.Dataset) -> Ranking | None:
    index = notes["ranked_by"].attrs["flag_meanings"].split()[int(notes["ranked_by"])]
    if index == "none":
        return None
    inputs = [str(name) for name in notes["input"].values[notes["rank"].values.argsort()]]
    misleading = _inputs_where(notes["misleading"] == 1) if "misleading" in notes else []
    return Ranking(index, inputs, misleading, bool(notes["withheld"]))


def _of_old_file(result: Result, output: str, scenario: str) -> Ranking:
    """Release 0.1.0 stored no ranking, and never withheld an interval."""
    misleading = []
    if (path := f"analysis/{output}/non_monotonic") in result:
        shares = in_scenario(result[path], scenario)
        misleading = _inputs_where(shares >= _MISLEADING_SHARE_IN_OLD_FILES)
    try:
        found = _summary(result)["scenarios"][scenario]["outputs"][output]["global"] or {}
        return Ranking(found["ranked_by"], [row["input"] for row in found["ranking"]], misleading)
    except KeyError:
        # The program is not there, or has found nothing to rank.
        index = default_index(result, output)
        index = "S1" if index == "prcc" and misleading else index
        return Ranking(index, list(estimates(result, output, index, scenario).index), misleading)


def _summary(result: Result) -> dict[str, Any]:
    """What `episweep summary --json` prints. It is empty if the program cannot give it."""
    if result not in _summaries:
        try:
            with warnings.catch_warnings(action="ignore"):
                _summaries[result] = json.loads(call(["summary", "--json", "--", str(result.path)]))
        except (Error, OSError, json.JSONDecodeError):
            _summaries[result] = {}
    return _summaries[result]


def _inputs_where(flags: xr.DataArray) -> list[str]:
    return [str(name) for name in flags["input"].values[flags.values]]
