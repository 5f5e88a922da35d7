"""A race at equal error between episweep, by its default method, and its peers.

Every side takes the loosest rtol on one ladder at which each answer, in the design's first rows,
is within LIMIT of an independent reference. Its atol is a thousandth of that, as in episweep's
defaults. The sides then take turns, and each one's median counts.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from solver_tools import (
    Array,
    Cost,
    by_turns,
    first_rows,
    peer,
    require_agreement,
    stored,
    stored_inputs,
    sweep,
    worst_error,
)

LADDER = [float(f"{10 ** (-k / 4):.1e}") for k in range(8, 49)]
ATOL_PER_RTOL = 1e-3
LIMIT = 1e-6
DEFAULT_RTOL = 1e-6


@dataclass(frozen=True)
class Peer:
    name: str
    run: Callable[[Array, float, float], tuple[Cost, Array]]  # From samples, rtol and atol.
    thinning: int = 1  # A slow peer runs one in so many samples, and its time is scaled up.

    def at(self, samples: Array, rtol: float) -> tuple[Cost, Array]:
        cost, answers = self.run(samples, rtol, ATOL_PER_RTOL * rtol)
        return cost, answers.reshape(len(samples), -1)


@dataclass(frozen=True)
class Result:
    name: str
    rtol: float
    error: float
    seconds: float


def program(name: str, file: str, *arguments: object, thinning: int = 1) -> Peer:
    return Peer(
        name, lambda samples, rtol, atol: peer(file, samples, rtol, atol, *arguments), thinning
    )


def tolerances(rtol: float) -> tuple[str, str]:
    return f"solver.rtol={rtol}", f"solver.atol={ATOL_PER_RTOL * rtol:.1e}"


class Race:
    def __init__(
        self,
        study: str,
        samples: int,
        datasets: list[str],
        reference: Callable[[Array], Array],
        checked: int,
    ) -> None:
        """Finds episweep's tolerance, and runs the whole design once to get the peers' inputs."""
        self.study, self.samples, self.datasets = study, samples, datasets
        self.checked, self.limit = min(checked, samples), LIMIT
        first_rows(study, samples, self.checked)
        self.reference = np.array([reference(row) for row in stored_inputs()[: self.checked]])
        self.rtol, self.error = self.loosest("episweep", self.our_first_answers)
        self.time_ours()
        self.inputs = stored_inputs()

    def keep_default_settings(self) -> None:
        """Gives episweep its default tolerance, and the peers the error that it then has."""
        self.rtol = DEFAULT_RTOL
        self.error = self.limit = worst_error(self.our_first_answers(self.rtol), self.reference)

    def stored_answers(self) -> Array:
        return np.column_stack([stored(name, self.checked) for name in self.datasets])

    def our_first_answers(self, rtol: float) -> Array:
        first_rows(self.study, self.samples, self.checked, *tolerances(rtol))
        return self.stored_answers()

    def first_answers(self, other: Peer, rtol: float) -> Array:
        return other.at(self.inputs[: self.checked], rtol)[1]

    def loosest(self, name: str, answers_at: Callable[[float], Array]) -> tuple[float, float]:
        for rtol in LADDER:
            error = worst_error(answers_at(rtol), self.reference)
            if error <= self.limit:
                return rtol, error
        sys.exit(f"{name} is still off by {error:.1e} at the tightest tolerance")

    def time_ours(self) -> Cost:
        cost = sweep(self.study, self.samples, *tolerances(self.rtol), repeats=1)
        require_agreement(
            "episweep", worst_error(self.stored_answers(), self.reference), self.limit
        )
        return cost

    def share_of(self, other: Peer) -> Array:
        return self.inputs[: max(self.checked, self.samples // other.thinning)]

    def time_peer(self, other: Peer, rtol: float) -> Cost:
        samples = self.share_of(other)
        cost, answers = other.at(samples, rtol)
        require_agreement(
            other.name, worst_error(answers[: self.checked], self.reference), self.limit
        )
        if not np.isfinite(answers).all():
            sys.exit(f"{other.name}: some runs failed")
        return Cost(cost.seconds * self.samples / len(samples), cost.megabytes, cost.printed)

    def contenders(self, peers: list[Peer], rows: int, rtol: float, margin: float) -> list[Peer]:
        """The variants that take at most `margin` times as long as the fastest in a trial."""
        seconds = [other.at(self.inputs[:rows], rtol)[0].seconds for other in peers]
        for other, own in zip(peers, seconds, strict=True):
            print(f"  trial of {other.name}: {own:.3g} s", file=sys.stderr)
        return [p for p, own in zip(peers, seconds, strict=True) if own <= margin * min(seconds)]

    def against(self, peers: list[Peer], rounds: int) -> tuple[Result, list[Result]]:
        """episweep's result, and the peers' with the fastest first."""
        tuned = [self.loosest(other.name, partial(self.first_answers, other)) for other in peers]
        sides = [partial(self.time_peer, p, t[0]) for p, t in zip(peers, tuned, strict=True)]
        ours, *costs = by_turns(self.time_ours, *sides, rounds=rounds)
        results = []
        for other, (rtol, error), cost in zip(peers, tuned, costs, strict=True):
            run = len(self.share_of(other))
            name = other.name + (f", scaled from {run:,}" if run < self.samples else "")
            results.append(Result(name, rtol, error, cost.seconds))
        results.sort(key=lambda result: result.seconds)
        return Result("episweep", self.rtol, self.error, ours.seconds), results
