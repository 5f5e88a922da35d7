"""A model as flows between its states, and as differential equations.

Formulas are only text here. The program does the algebra that finds the flows in `[equations]`.
"""

import itertools
import re
import warnings
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from episweep.engine import run
from episweep.errors import Error, InputError
from episweep.indexed_equations import ScalarModel
from episweep.overrides import to_toml
from episweep.study import Study

#: The two ends of a flow. A label in brackets may hold an arrow itself.
_ENDS = re.compile(r"""((?:\[(?:'[^']*'|"[^"]*"|[^\]])*\]|[^\[])*?)(?:[-−–]+>|[→⟶])(.*)""", re.S)
#: One state on a side of a flow, after its count.
_PARTICIPANT = re.compile(r"""\s*(?:([\d.]+)\s*\*?)?\s*((?:\[[^\]]*\]|[^\[+])+)""")
_INNERMOST_BRACKETS = re.compile(r"\([^()]*\)")
_NUMBER_WITH_EXPONENT = re.compile(r"\b[\d.]+[eE][-+]\d+")
#: Finds anything but names, numbers, products, quotients and powers.
_NOT_A_PRODUCT = re.compile(r"[^\w\s.*/^×·⋅∙∗÷∕]|\b(and|or|not)\b")
_MODEL_TABLES = ("states", "parameters", "definitions", "flows", "equations")


@dataclass(frozen=True)
class Flow:
    """A birth has no source, and a death has no target. The ends keep their subscripts."""

    source: str | None
    target: str | None
    rate: str


def flows_of(study: Study) -> list[Flow]:
    """The study's `[flows]`, and the flows that its `[equations]` imply.

    If the implied flows are not known, each equation is one net flow into its state.
    """
    return stated_flows(study) + (implied_flows(study) or _net_flows(study))


def implied_flows(study: Study) -> list[Flow]:
    """The flows in `[equations]`, from the result file, or else from the program.

    There are none if the model is too large, or if the program is needed and cannot give them.
    """
    if study._implied_flows is None:
        study._implied_flows = _ask_program(study) if study.table("equations") else ""
    rows = (line.split("\t") for line in study._implied_flows.splitlines())
    return [Flow(source or None, target or None, rate) for source, target, rate in rows]


def equations_of(study: Study) -> dict[str, str]:
    """The derivative of each state, with the formulas as the study writes them.

    Indexed flows cannot be added up as text, so with strata these are only the `[equations]`.
    """
    if has_strata(study):
        return {str(flow.target): flow.rate for flow in _net_flows(study)}
    terms: dict[str | None, list[str]] = defaultdict(list)
    for flow in stated_flows(study):
        terms[flow.source].append(f"- {_as_term(flow.rate)}")
        terms[flow.target].append(f"+ {_as_term(flow.rate)}")
    written = {flow.target: flow.rate for flow in _net_flows(study)}

    def side(state: str) -> str:
        flows = " ".join(terms[state])
        if state in written:
            return f"{_as_left_operand(written[state])} {flows}" if flows else written[state]
        return "-" + flows[2:] if flows.startswith("-") else flows[2:] or "0"

    return {state: side(state) for state in study.states}


def has_strata(study: Study) -> bool:
    """Whether any state is an array."""
    return any(state.dimensions for state in study.states.values())


def stated_flows(study: Study) -> list[Flow]:
    """One with several states gives a flow for each of its net changes."""
    flows = []
    for key, rate in study.table("flows").items():
        if not (ends := _ENDS.fullmatch(key)):
            raise InputError(f"'{key}' is not a flow; write one such as 'S -> I'")
        flows += _transfers(_net_changes(*ends.groups()), _one_line(rate))
    return flows


def _net_changes(sources: str, targets: str) -> dict[str, float]:
    changes: dict[str, float] = defaultdict(float)
    spellings: dict[str, str] = {}
    for sign, side in ((-1, sources), (1, targets)):
        for count, state in _PARTICIPANT.findall(side.strip()):
            spelling = spellings.setdefault("".join(state.split()), state.strip())
            changes[spelling] += sign * float(count or 1)
    return changes


def _transfers(changes: dict[str, float], rate: str) -> list[Flow]:
    """Pairs losses with gains in the order of the key. The rest are deaths and births."""

    def flow(source: str | None, target: str | None, count: float) -> Flow:
        return Flow(source, target, rate if count == 1 else f"{count:.15g} * {_as_term(rate)}")

    flows, left = [], dict(changes)
    for source, target in itertools.permutations(changes, 2):
        if (count := min(-left[source], left[target])) > 0:
            flows.append(flow(source, target, count))
            left[source] += count
            left[target] -= count
    flows += [flow(state, None, -count) for state, count in left.items() if count < 0]
    return flows + [flow(None, state, count) for state, count in left.items() if count > 0]


def _net_flows(study: Study) -> list[Flow]:
    return [Flow(None, state, _one_line(side)) for state, side in study.table("equations").items()]


def _ask_program(study: Study) -> str:
    """Runs the model with no `[time]` and no `[r0]`, so that nothing is solved.

    Unlike `episweep summary`, this also works for a `Study` that has no result file.
    """
    if study.table("dimensions") or study.table("data") or study.is_dated or study.table("series"):
        model = ScalarModel(study)
        return model.restored(_flows_in(model.tables))
    return _flows_in({name: study.table(name) for name in _MODEL_TABLES})


def _flows_in(tables: dict[str, dict[str, Any]]) -> str:
    text = "".join(f"{name} = {to_toml(table)}\n" for name, table in tables.items())
    try:
        # Any warning would be about this reduced study, which the user has never seen.
        with warnings.catch_warnings(action="ignore"), run(text, threads=1) as result:
            return result.study._implied_flows or ""
    except (Error, OSError):
        return ""


def _one_line(formula: object) -> str:
    return " ".join(str(formula).split())


def _outside_brackets(formula: str) -> str:
    count = 1
    while count:
        formula, count = _INNERMOST_BRACKETS.subn(" ", formula)
    return _NUMBER_WITH_EXPONENT.sub(" ", formula)


def _as_term(formula: str) -> str:
    """Adds brackets, unless a sign can safely go before the formula."""
    return f"({formula})" if _NOT_A_PRODUCT.search(_outside_brackets(formula)) else formula


def _as_left_operand(formula: str) -> str:
    """Adds brackets, unless a term can safely be added after the formula."""
    without_signs = re.sub("[-−–+]", " ", _outside_brackets(formula))
    return f"({formula})" if _NOT_A_PRODUCT.search(without_signs) else formula
