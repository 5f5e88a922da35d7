"""The results of `Study.r0` and `Study.check`."""

from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Literal, Self

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Derivation:
    """R0 at the stated values of the parameters, and the steps that lead to it."""

    R0: float
    #: In the language of study files, and in LaTeX. None if there is no formula of a useful length.
    formula: str | None
    latex: str | None = field(repr=False)
    scenario: str
    #: None unless R0 is the periodic one.
    period: float | None = field(repr=False)
    Rt_at_start: float = field(repr=False)
    infected: list[str]
    #: The value of each state.
    disease_free: dict[str, float] = field(repr=False)
    #: The formula for each infected state. This, F and V are empty for a large model with strata.
    new_infections: dict[str, str | None] = field(repr=False)
    F: pd.DataFrame = field(repr=False)
    V: pd.DataFrame = field(repr=False)
    #: The outputs that need no trajectory.
    outputs: dict[str, float] = field(repr=False)
    #: Their normalised sensitivities, with a row for each parameter. R0's largest comes first.
    indices: pd.DataFrame = field(repr=False)
    #: For each parameter, the value nearest its own at which R0 = 1, or NaN.
    critical: dict[str, float] = field(repr=False)
    #: On how the model was read.
    notes: list[str]

    def __float__(self) -> float:
        return self.R0

    @classmethod
    def of(cls, found: SimpleNamespace) -> Self:
        def spelling(formula: SimpleNamespace | None, language: str = "text") -> str | None:
            return None if formula is None or formula.is_too_long else getattr(formula, language)

        def matrix(rates: SimpleNamespace) -> pd.DataFrame:
            names = found.infected if rates.values else []
            return pd.DataFrame(np.reshape(rates.values, (len(names), len(names))), names, names)

        ranked = [found.parameters[p].name for p in found.ranking]
        critical = found.critical[found.ranking] if len(found.critical) else np.empty(0)
        return cls(
            R0=found.r0.value,
            formula=spelling(found.r0.formula),
            latex=spelling(found.r0.formula, "latex"),
            scenario=found.scenario,
            period=found.period,
            Rt_at_start=found.initial_rt,
            infected=found.infected,
            disease_free=dict(
                zip(found.states, (q.value for q in found.disease_free), strict=True)
            ),
            new_infections=dict(
                zip(found.infected, map(spelling, found.new_infections), strict=False)
            ),
            F=matrix(found.f),
            V=matrix(found.v),
            outputs={each.output: each.value for each in found.sensitivities},
            indices=pd.DataFrame(
                {s.output: s.indices[found.ranking] for s in found.sensitivities if len(s.indices)},
                ranked,
            ),
            critical=dict(zip(ranked, critical.tolist(), strict=False)),
            notes=found.notes,
        )


@dataclass(frozen=True)
class Finding:
    #: Such as `positivity`.
    check: str
    verdict: Literal["ok", "note", "undecided", "warning", "error"]
    message: str
    #: Those that it is about; empty for all.
    scenarios: list[str]

    def __str__(self) -> str:
        place = f"[{', '.join(self.scenarios)}] " if self.scenarios else ""
        return f"{self.check}, {self.verdict}: {place}{self.message}"


@dataclass(frozen=True)
class Audit:
    """What is shown to hold in a model, what is shown to fail, and what is left open.

    It is true if the model passes, which it does unless a finding is an error.
    """

    findings: list[Finding]

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.verdict == "error"]

    @property
    def passes(self) -> bool:
        return not self.errors

    def __bool__(self) -> bool:
        return self.passes

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))

    @classmethod
    def of(cls, found: SimpleNamespace) -> Self:
        return cls([Finding(**vars(finding)) for finding in found.findings])
