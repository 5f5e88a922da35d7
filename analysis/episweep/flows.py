"""A model as flows between its states, and as differential equations."""

import functools
import operator
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from episweep.study import Study
from episweep.terms import Term, Tokens, expand, is_product, tokenize, written, written_sum

_ARROW = re.compile("[-−–]+>|[→⟶]")

Monomial = tuple[Tokens, ...]


@dataclass(frozen=True)
class Flow:
    """A birth has no source, and a death no target."""

    source: str | None
    target: str | None
    rate: str


def flows_of(study: Study) -> list[Flow]:
    """The study's flows, and those that its equations amount to."""
    return _stated_flows(study) + _implied_flows(study)


def equations_of(study: Study) -> dict[str, str]:
    """Each state's derivative."""
    sides = {state: written(tokenize(side)) for state, side in study.table("equations").items()}
    for flow in _stated_flows(study):
        rate = flow.rate if is_product(flow.rate) else f"({flow.rate})"
        if flow.source:
            before = sides.get(flow.source)
            sides[flow.source] = f"{before} - {rate}" if before else f"-{rate}"
        if flow.target:
            before = sides.get(flow.target)
            sides[flow.target] = f"{before} + {rate}" if before else rate
    return {state: sides.get(state, "0") for state in study.states}


def _stated_flows(study: Study) -> list[Flow]:
    flows = []
    for key, rate in study.table("flows").items():
        source, target = (end.strip() or None for end in _ARROW.split(key, maxsplit=1))
        flows.append(Flow(source, target, written(tokenize(rate))))
    return flows


@dataclass
class _Loss:
    """All that a state loses in proportion to one function of the states."""

    terms: list[Term] = field(default_factory=list)
    passed_on: list[Term] = field(default_factory=list)

    def feeds(self, gain: Term) -> bool:
        """Whether each part of the gain is a part of this loss, or a share of one."""
        parts = [Counter(part) for part in _polynomial(self.terms)]
        wanted = _polynomial([gain])
        return bool(self.rest()) and all(any(p <= Counter(w) for p in parts) for w in wanted)

    def rest(self) -> list[Term]:
        """What no other state has gained."""
        if not self.passed_on:
            return self.terms
        left = _polynomial(self.terms + [Term(-1) * term for term in self.passed_on])
        return sorted((Term(n, f) for f, n in left.items()), key=lambda term: term.number < 0)


def _implied_flows(study: Study) -> list[Flow]:
    """Pairs each gain with the loss that it comes from. The flows sum to the equations again."""
    moving = _moving_names(study)

    def moves(tokens: Tokens) -> bool:
        return not moving.isdisjoint(tokens)

    def carrier(term: Term) -> Monomial:
        return tuple(sorted(factor for factor in term.factors if moves(factor)))

    gains: list[tuple[str, Term]] = []
    losses: dict[Monomial, dict[str, _Loss]] = defaultdict(lambda: defaultdict(_Loss))
    for state, side in study.table("equations").items():
        for term in expand(tokenize(side), moves):
            if term.number > 0:
                gains.append((state, term))
            else:
                losses[carrier(term)][state].terms.append(Term(-1) * term)

    found: dict[tuple[str | None, str | None], list[Term]] = defaultdict(list)
    for state, gain in gains:
        donors = losses[carrier(gain)]
        source = next((s for s, loss in donors.items() if s != state and loss.feeds(gain)), None)
        if source is not None:
            donors[source].passed_on.append(gain)
        found[source, state].append(gain)
    for donors in losses.values():
        for state, loss in donors.items():
            rest = loss.rest()
            if all(term.number < 0 for term in rest):
                found[None, state] += [Term(-1) * term for term in rest]
            else:
                found[state, None] += rest
    return [Flow(*ends, _factored(terms, moves)) for ends, terms in found.items() if terms]


def _factored(terms: list[Term], moves: Callable[[Tokens], bool]) -> str:
    """The sum with its common factors taken out, and the states among them last."""
    common = functools.reduce(operator.and_, (Counter(term.factors) for term in terms))
    if len(terms) == 1 or not common:
        return written_sum([Term(t.number, tuple(sorted(t.factors, key=moves))) for t in terms])
    rest = [Term(t.number, tuple((Counter(t.factors) - common).elements())) for t in terms]
    before = (factor for factor in common.elements() if not moves(factor))
    after = (factor for factor in common.elements() if moves(factor))
    return str(Term(1, (*before, tokenize(f"({written_sum(rest)})"), *after)))


def _moving_names(study: Study) -> set[str]:
    """The states, and the definitions that depend on any."""
    moving = set(study.states)
    waiting = {name: tokenize(formula) for name, formula in study.table("definitions").items()}
    while found := {name for name, tokens in waiting.items() if not moving.isdisjoint(tokens)}:
        moving |= found
        waiting = {name: tokens for name, tokens in waiting.items() if name not in found}
    return moving


def _polynomial(terms: list[Term]) -> dict[Monomial, float]:
    """The sum with every bracket multiplied out, and like terms gathered."""
    like: dict[Monomial, list[float]] = defaultdict(list)
    for term in expand(tokenize(written_sum(terms)), lambda _: True):
        like[tuple(sorted(term.factors))].append(term.number)
    return {key: sum(ns) for key, ns in like.items() if abs(sum(ns)) > 1e-12 * abs(ns[0])}
