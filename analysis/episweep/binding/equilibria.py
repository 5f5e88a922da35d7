"""The results of `Study.equilibria` and `Study.bifurcation`."""

import math
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Literal, Self

import pandas as pd

Kind = Literal["endemic", "disease-free"] | None


def _kind(point: SimpleNamespace) -> Kind:
    return None if point.endemic is None else "endemic" if point.endemic else "disease-free"


@dataclass(frozen=True)
class Equilibrium:
    #: None without `[r0]`.
    kind: Kind
    stability: Literal["stable", "neutral", "unstable", "unknown"]
    #: NaN for an accumulator that the equations leave open.
    states: dict[str, float]
    #: By falling real part, without the zero of each conserved total and of each accumulator.
    eigenvalues: list[complex] = field(repr=False)
    #: False on a continuum of equilibria.
    isolated: bool
    #: Whether the run from the initial values ends here.
    approached: bool

    @classmethod
    def of(cls, point: SimpleNamespace, names: list[str]) -> Self:
        return cls(
            kind=_kind(point),
            stability=point.stability or "unknown",
            states=dict(zip(names, point.states.tolist(), strict=True)),
            eigenvalues=point.eigenvalues,
            isolated=point.isolated,
            approached=point.approached,
        )


@dataclass(frozen=True)
class Threshold:
    """A value of the varied parameter at which R0 = 1."""

    value: float
    bifurcation: Literal["forward", "backward", "undetermined"]


@dataclass(frozen=True, eq=False)
class BifurcationDiagram:
    parameter: str
    thresholds: list[Threshold]
    #: A row for each point: the parameter, R0, the states, `branch`, `kind`, `stability`,
    #: `growth_rate` and `event`, as in the file of `episweep equilibria --vary`.
    branches: pd.DataFrame = field(repr=False)

    @classmethod
    def of(cls, found: SimpleNamespace) -> Self:
        def row(branch: int, point: SimpleNamespace) -> list[object]:
            numbers = [point.parameter, *[point.r0] * found.has_r0, *point.states]
            growth_rate = point.eigenvalues[0].real if point.eigenvalues else math.nan
            event = "threshold" if point.threshold == "undetermined" else point.threshold
            event = event or (None if point.event == "none" else point.event)
            return [
                *numbers,
                branch,
                _kind(point),
                point.stability or "unknown",
                growth_rate,
                event,
            ]

        columns = [found.parameter, *["R0"] * found.has_r0, *found.states]
        columns += ["branch", "kind", "stability", "growth_rate", "event"]
        rows = [row(b, point) for b, points in enumerate(found.branches) for point in points]
        thresholds = [Threshold(each.parameter, each.direction) for each in found.thresholds]
        return cls(found.parameter, thresholds, pd.DataFrame(rows, columns=columns))
