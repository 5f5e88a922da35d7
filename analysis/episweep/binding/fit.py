"""The result of `Study.fit`."""

from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import TYPE_CHECKING, NamedTuple, Self

import pandas as pd

import episweep
from episweep.binding.optimization import Estimate

if TYPE_CHECKING:
    from episweep.study import Study


class Ridge(NamedTuple):
    """Inputs that the data cannot tell apart, and what they do set, such as `rho * N`."""

    inputs: list[str]
    combination: str


@dataclass(frozen=True, eq=False)
class Fit:
    """The best fit that was found."""

    log_likelihood: float
    converged: bool
    #: Each input and output. A limit that the data do not set within the ranges is NaN.
    estimates: dict[str, Estimate]
    starts: int
    #: Those that reached `log_likelihood`.
    agreeing_starts: int
    #: The inputs that sit on a bound, each with `lower` or `upper`.
    on_bounds: dict[str, str]
    ridges: list[Ridge]
    #: The highest log-likelihood, by the value of each quantity that was profiled.
    profiles: dict[str, "pd.Series[float]"] = field(repr=False)
    #: It has one sample, which is the best fit.
    study: "Study" = field(repr=False)

    @classmethod
    def of(cls, found: SimpleNamespace) -> Self:
        return cls(
            log_likelihood=found.log_likelihood,
            converged=found.converged,
            estimates={e.name: Estimate(e.value, e.low, e.high) for e in found.estimates},
            starts=found.starts,
            agreeing_starts=found.agreeing_starts,
            on_bounds={e.name: e.bound for e in found.estimates if e.bound != "none"},
            ridges=[Ridge(**vars(ridge)) for ridge in found.ridges],
            profiles={e.name: _profile_of(e) for e in found.estimates if e.profile},
            study=episweep.Study(found.study_text),
        )


def _profile_of(estimate: SimpleNamespace) -> "pd.Series[float]":
    values = pd.Index([point.value for point in estimate.profile], name=estimate.name)
    heights = [point.log_likelihood for point in estimate.profile]
    return pd.Series(heights, values, name="log_likelihood")
