"""What a reader should know before trusting a result's numbers."""

from collections.abc import Iterator

import numpy as np

from episweep.ranking import ranking_of
from episweep.report.summary import Summary
from episweep.selection import dependent_inputs
from episweep.wording import count, listing, number, percent

#: A headline, and the detail.
Caveat = tuple[str, str]


def caveats_of(summary: Summary) -> Iterator[Caveat]:
    for check in (_file, _warnings, _failures, _regrowth, _accuracy, _indices):
        yield from check(summary)


def _file(summary: Summary) -> Iterator[Caveat]:
    if not summary.result.complete:
        done = f"{summary.finished:,} of {count(summary.runs, 'run')}"
        yield (
            f"This file is unfinished: {done} are done.",
            "This report uses only those runs, and there are no global indices or bands yet. "
            "Run the study again with --resume to finish it.",
        )
    if (shards := summary.result.attrs.get("shards", 1)) > 1:
        yield (
            f"This file is one shard of {shards}.",
            "It has no global indices or bands. Join the shards with episweep merge.",
        )


def _warnings(summary: Summary) -> Iterator[Caveat]:
    for warning in summary.result.warnings:
        headline, stop, detail = warning.partition(". ")
        yield headline + stop.strip(), detail


def _failures(summary: Summary) -> Iterator[Caveat]:
    if summary.failed == summary.finished > 0:
        yield "Every run failed.", "The causes are under Failed runs."
    elif summary.failed:
        share = percent(summary.failed, summary.finished)
        yield (
            f"{summary.failed:,} of {count(summary.finished, 'run')} failed ({share}).",
            "They are left out of every number and figure, which may bias the results.",
        )


def _regrowth(summary: Summary) -> Iterator[Caveat]:
    result = summary.result
    if "regrowth" in result and (runs := np.count_nonzero(result["regrowth"].values)):
        which = f"{runs:,} of {summary.finished:,} runs" if summary.finished > 1 else "this run"
        yield (
            f"In {which} a wave grows from far less than one individual.",
            "The equations allow that, but a real infection would have died out in the trough.",
        )


def _accuracy(summary: Summary) -> Iterator[Caveat]:
    for output in [*summary.outputs, *summary.arrays]:
        if f"analysis/{output}/remedy" not in summary.result:
            continue
        notes = summary.result.group(f"analysis/{output}")
        if not notes["remedy"].values.any():
            continue
        place = np.argmin(np.where(notes["remedy"].values, notes["remedy_value"].values, np.inf))
        worst = {
            key: notes[key].values.flat[place]
            for key in ("remedy", "remedy_value", "numerical_error")
        }
        setting = notes["remedy"].attrs["flag_meanings"].split()[int(worst["remedy"])]
        error = float(worst["numerical_error"])
        yield (
            f"The solver's error in {output} is too large.",
            f"It is about {number(error, 2)}. " * (error > 0)
            + f"solver.{setting} = {float(worst['remedy_value']):g} should correct that."
            + " If a state grows from below solver.atol, lower that instead." * (setting == "rtol"),
        )


def _indices(summary: Summary) -> Iterator[Caveat]:
    result = summary.result
    dependent: dict[str, None] = {}
    withheld: dict[str, None] = {}
    for output, scenario in summary.statistics:
        dependent |= dict.fromkeys(dependent_inputs(result, output, scenario))
        if (ranking := ranking_of(result, output, scenario)) and ranking.intervals_withheld:
            withheld[output] = None
    for output in summary.arrays:
        withheld.pop(summary.highest[output], None)
        if (
            result.complete
            and (path := f"analysis/{output}/withheld") in result
            and result[path].values.any()
        ):
            withheld[f"some strata of {output}"] = None
    if dependent:
        yield (
            f"The inputs {listing(list(dependent))} depend on each other.",
            "One cannot change while the others are fixed, so they have no PRCC or SRC.",
        )
    if withheld:
        yield (
            f"The indices of {listing(list(withheld))} have no intervals.",
            "Their variance comes from too few samples to estimate an error. Take many more.",
        )
