"""The result of `Study.optimize`."""

from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

import episweep

if TYPE_CHECKING:
    from episweep.study import Study


class Estimate(NamedTuple):
    """A value with its 95% interval. A limit that is not known is NaN."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Constraint:
    text: str
    value: float
    limit: float
    is_met: bool
    #: Whether the strategy lies on its boundary.
    is_active: bool


@dataclass(frozen=True)
class Assessment:
    """Means over the samples, from ordinary runs that are independent of the search."""

    objective: Estimate
    constraints: list[Estimate]
    outputs: dict[str, float]
    samples: int
    #: The samples in which the objective or a constraint has no value.
    missing: int

    @classmethod
    def of(cls, found: SimpleNamespace, outputs: list[str]) -> Self:
        return cls(
            objective=Estimate(**vars(found.objective)),
            constraints=[Estimate(**vars(value)) for value in found.values],
            outputs=dict(zip(outputs, found.outputs.tolist(), strict=False)),
            samples=found.samples,
            missing=found.missing,
        )


@dataclass(frozen=True, eq=False)
class Optimization:
    """The best strategy that was found. It is a verified local optimum only if `converged`."""

    objective: float
    #: A number for a constant control, and else a value for each piece.
    controls: dict[str, float | NDArray[np.float64]]
    #: For a control with pieces: the time at which each begins, and then the end of the last.
    times: dict[str, NDArray[np.float64]] = field(repr=False)
    converged: bool
    #: Why the search ended, such as `converged` or `infeasible`.
    verdict: str
    #: A bound on what a small step could still gain, as a share of the objective's scale.
    gap: float = field(repr=False)
    starts: int = field(repr=False)
    agreeing_starts: int = field(repr=False)
    constraints: list[Constraint]
    #: With the strategy; with the study's own values; with the strategy on new samples.
    controlled: Assessment = field(repr=False)
    uncontrolled: Assessment = field(repr=False)
    fresh: Assessment | None = field(repr=False)
    #: It has two scenarios: without the strategy, and with it.
    study: "Study" = field(repr=False)

    @classmethod
    def of(cls, found: SimpleNamespace, outputs: list[str]) -> Self:
        best = found.controlled
        figures = zip(found.constraints, best.values, best.limits.tolist(), strict=True)
        return cls(
            objective=best.objective.value,
            controls={
                c.name: c.values if len(c.times) else c.values.item() for c in found.controls
            },
            times={c.name: c.times for c in found.controls if len(c.times)},
            converged=found.termination == "converged",
            verdict=found.termination,
            gap=found.gap,
            starts=found.starts,
            agreeing_starts=found.agreeing_starts,
            constraints=[
                Constraint(value=estimate.value, limit=limit, **vars(state))
                for state, estimate, limit in figures
            ],
            controlled=Assessment.of(best, outputs),
            uncontrolled=Assessment.of(found.uncontrolled, outputs),
            fresh=found.fresh and Assessment.of(found.fresh, outputs),
            study=episweep.Study(found.study_text),
        )
