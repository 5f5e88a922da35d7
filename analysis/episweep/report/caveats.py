"""What a reader should know before trusting a result's numbers."""

from collections.abc import Iterator

import numpy as np

from episweep.ranking import ranking_of
from episweep.report.digest import Digest
from episweep.selection import dependent_inputs
from episweep.wording import count, listing, number, percent

#: A headline, and the detail.
Caveat = tuple[str, str]


def caveats_of(digest: Digest) -> Iterator[Caveat]:
    for about in (_file, _warnings, _failures, _regrowth, _accuracy, _indices):
        yield from about(digest)


def _file(digest: Digest) -> Iterator[Caveat]:
    if not digest.result.complete:
        done = f"{digest.finished:,} of {count(digest.runs, 'run')}"
        yield (
            f"This file is unfinished: {done} are done.",
            "What follows rests on those alone, and there are no global indices or bands yet. "
            "Run the study again with --resume to finish it.",
        )
    if (shards := digest.result.attrs.get("shards", 1)) > 1:
        yield (
            f"This file is one shard of {shards}.",
            "It has no global indices or bands. Join the shards with episweep merge.",
        )


def _warnings(digest: Digest) -> Iterator[Caveat]:
    for warning in digest.result.warnings:
        headline, stop, detail = warning.partition(". ")
        yield headline + stop.strip(), detail


def _failures(digest: Digest) -> Iterator[Caveat]:
    if digest.failed == digest.finished > 0:
        yield "Every run failed.", "The causes are under Failed runs."
    elif digest.failed:
        share = percent(digest.failed, digest.finished)
        yield (
            f"{digest.failed:,} of {count(digest.finished, 'run')} failed ({share}).",
            "They are left out of every number and figure, which may bias these.",
        )


def _regrowth(digest: Digest) -> Iterator[Caveat]:
    result = digest.result
    if "regrowth" in result and (runs := np.count_nonzero(result["regrowth"].values)):
        which = f"{runs:,} of {digest.finished:,} runs" if digest.finished > 1 else "this run"
        yield (
            f"In {which} a wave grows out of far less than one individual.",
            "The equations allow that, but a real population would have died out in the trough.",
        )


def _accuracy(digest: Digest) -> Iterator[Caveat]:
    for output in digest.outputs:
        if f"analysis/{output}/remedy" not in digest.result:
            continue
        notes = digest.result.group(f"analysis/{output}")
        if not (places := np.flatnonzero(notes["remedy"].values)).size:
            continue
        worst = notes.isel(scenario=places[np.argmin(notes["remedy_value"].values[places])])
        setting = notes["remedy"].attrs["flag_meanings"].split()[int(worst["remedy"])]
        error = float(worst["numerical_error"])
        yield (
            f"The solver's error in {output} is too large.",
            f"It is about {number(error, 2)}. " * (error > 0)
            + f"solver.{setting} = {float(worst['remedy_value']):g} should mend that."
            + " If a state grows from below solver.atol, lower that instead." * (setting == "rtol"),
        )


def _indices(digest: Digest) -> Iterator[Caveat]:
    result = digest.result
    dependent: dict[str, None] = {}
    withheld: dict[str, None] = {}
    for output, scenario in digest.spreads:
        dependent |= dict.fromkeys(dependent_inputs(result, output, scenario))
        if (ranking := ranking_of(result, output, scenario)) and ranking.intervals_withheld:
            withheld[output] = None
    if dependent:
        yield (
            f"The inputs {listing(list(dependent), 8)} depend on each other.",
            "One cannot change while the others stay, so they have no PRCC or SRC.",
        )
    if withheld:
        yield (
            f"The indices of {listing(list(withheld), 8)} have no intervals.",
            "They rest on too few samples to tell how far to trust them. Take many more.",
        )
