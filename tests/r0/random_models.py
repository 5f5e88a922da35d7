"""Random epidemic models whose F and V are known because the models are built from them."""

import itertools
import json
from dataclasses import dataclass, field

import numpy as np
import sympy
from sympy import Symbol


@dataclass
class Population:
    size: Symbol
    susceptible: Symbol
    members: dict  # Each state's share at the start.
    recovered: Symbol | None = None


@dataclass
class Model:
    values: dict = field(default_factory=dict)
    populations: list = field(default_factory=list)
    infected: list = field(default_factory=list)
    #: Source, target, the infected state that transmits, and the rate per case in that state.
    contacts: list = field(default_factory=list)
    #: Source, target or None, and the rate per head.
    transfers: list = field(default_factory=list)
    #: The state that sheds, the reservoir, and the rate per head.
    shedding: list = field(default_factory=list)
    births: list = field(default_factory=list)
    disease_free: dict = field(default_factory=dict)

    def number(self, states):
        """The spectral radius of F V^-1 where the states have these values."""
        place = {state: i for i, state in enumerate(self.infected)}
        f, v = np.zeros((2, len(place), len(place)))

        def value(rate):
            return float(sympy.sympify(rate).xreplace(self.values | states))

        for source, target, transmitter, rate in self.contacts:
            f[place[target], place[transmitter]] += value(rate * source)
        for source, target, rate in self.transfers + self.shedding:
            if source in place and (source, target, rate) not in self.shedding:
                v[place[source], place[source]] += value(rate)
            if source in place and target in place:
                v[place[target], place[source]] -= value(rate)
        return max(abs(np.linalg.eigvals(f @ np.linalg.inv(v))))

    def r0(self):
        start = {
            state: sympy.sympify(value).xreplace(self.values)
            for state, value in self.disease_free.items()
        }
        return self.number(start)


class Builder:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.model = Model()
        self.is_open = self.chance(0.7)
        self.mu = self.parameter("mu", 0.01, 0.05) if self.is_open else 0
        self.infectious = []  # For each group, its states with their infectiousness.
        self.entries = []  # For each group: source, target, and the share of the force.
        groups = self.random.integers(1, 4)
        for group in range(groups):
            self.add_group(group)
        if self.chance(0.3):
            self.add_vector()
        if not self.model.contacts or self.chance(0.5):
            self.add_direct_contacts()
        if self.chance(0.2):
            self.add_reservoir()

    def chance(self, probability):
        return self.random.random() < probability

    def parameter(self, name, low=0.1, high=0.6):
        self.model.values[Symbol(name)] = round(self.random.uniform(low, high), 3)
        return Symbol(name)

    def add_group(self, g):
        model, transfers = self.model, self.model.transfers
        size = self.parameter(f"N{g}", 1000, 9000)
        s, i, r = (Symbol(f"{letter}_{g}") for letter in "SIR")
        latent = [Symbol(f"E{k}_{g}") for k in range(self.random.integers(3))]
        members = {s: 0.97, i: 0.02 if latent else 0.03, r: 0} | dict.fromkeys(latent, 0)
        members |= dict.fromkeys(latent[:1], 0.01)
        branches, infectious = {i: 1}, {i: 1}
        if self.chance(0.4):
            a, p = Symbol(f"A_{g}"), self.parameter(f"p{g}")
            branches, infectious[a], members[a] = {i: 1 - p, a: p}, self.parameter(f"eta{g}"), 0
        sigma = self.parameter(f"sigma{g}") if latent else None
        transfers += [(early, late, sigma) for early, late in itertools.pairwise(latent)]
        transfers += [(e, to, share * sigma) for e in latent[-1:] for to, share in branches.items()]
        gamma = self.parameter(f"gamma{g}")
        transfers += [(state, r, gamma) for state in infectious]
        model.infected += [*latent, *infectious]

        wanes = self.chance(0.4)
        if wanes:
            transfers.append((r, s, self.parameter(f"omega{g}", 0.02, 0.1)))
        if (self.is_open or wanes) and self.chance(0.3):
            transfers.append((r, i, self.parameter(f"delta{g}", 0.01, 0.05)))
            model.infected.append(r)
        risks, vaccinated = {s: 1}, 0
        if self.chance(0.4):
            v = Symbol(f"V_{g}")
            phi, theta = (
                self.parameter(f"phi{g}", 0.01, 0.1),
                self.parameter(f"theta{g}", 0.01, 0.1),
            )
            transfers += [(s, v, phi), (v, s, theta)]
            members |= {s: 0.77, v: 0.2}
            risks[v], vaccinated = 1 - self.parameter(f"ve{g}"), phi / (phi + theta + self.mu)
            model.disease_free[v] = size * vaccinated
        model.disease_free |= {s: size * (1 - vaccinated), r: 0}
        first = {latent[0]: 1} if latent else branches
        pairs = itertools.product(risks.items(), first.items())
        self.entries.append([(a, b, risk * share) for (a, risk), (b, share) in pairs])
        self.infectious.append(infectious)
        self.add_population(Population(size, s, members, r), self.mu)

    def add_population(self, population, mortality):
        self.model.populations.append(population)
        if mortality:
            self.model.births.append((population, mortality))
            self.model.transfers += [(state, None, mortality) for state in population.members]

    def infect(self, group, transmitter, rate):
        for source, target, share in self.entries[group]:
            self.model.contacts.append((source, target, transmitter, share * rate))

    def add_direct_contacts(self):
        # Transmission may be given through a reproduction number, and so hold a rate of recovery.
        unit = Symbol("gamma0") if self.chance(0.3) else 1
        common = self.parameter("beta", 0.3, 2) if self.chance(0.3) else None
        for g, h in itertools.product(range(len(self.entries)), repeat=2):
            beta = common or self.parameter(f"beta{g}{h}", 0.1, 1.5)
            for state, infectiousness in self.infectious[h].items():
                self.infect(g, state, unit * beta * infectiousness / self.model.populations[h].size)

    def add_vector(self):
        s, e, i = (Symbol(f"{letter}_v") for letter in "SEI")
        size, bites = self.parameter("M", 5000, 20000), self.parameter("a")
        to_host, to_vector = self.parameter("b"), self.parameter("c")
        stages = [e, i] if self.chance(0.5) else [i]
        self.model.transfers += [(e, i, self.parameter("kappa")) for _ in stages[1:]]
        self.model.infected += stages
        self.model.disease_free[s] = size
        hosts = sum(population.size for population in self.model.populations)
        for g, infectious in enumerate(self.infectious):
            self.infect(g, i, bites * to_host / hosts)
            for state, weight in infectious.items():
                self.model.contacts.append(
                    (s, stages[0], state, bites * to_vector * weight / hosts)
                )
        members = dict.fromkeys(stages, 0) | {s: 0.99, i: 0.01}
        self.add_population(Population(size, s, members), self.parameter("mu_v", 0.05, 0.2))

    def add_reservoir(self):
        w = Symbol("W")
        self.model.infected.append(w)
        self.model.shedding.append((Symbol("I_0"), w, self.parameter("alpha", 0.1, 2)))
        self.model.transfers.append((w, None, self.parameter("xi")))
        self.infect(0, w, self.parameter("beta_w", 0.05, 0.3) / self.model.populations[0].size)


@dataclass(frozen=True)
class Spelling:
    form: str  # flows, terms, factored, expanded or collected
    eliminated: str  # nothing, susceptible or recovered
    total: str  # parameter, definition or state
    units: str  # counts or proportions

    @staticmethod
    def every():
        forms = ("flows", "terms", "factored", "expanded", "collected")
        left_out = ("nothing", "susceptible", "recovered")
        totals = ("parameter", "definition", "state")
        every = itertools.product(forms, left_out, totals, ("counts", "proportions"))
        # A total cannot be defined by a state that is defined by the total.
        return [Spelling(*s) for s in every if s[1] == "nothing" or s[2] != "definition"]


class Writer:
    """`counts` gives each of the model's states in terms of the study's own names."""

    def __init__(self, model, spelling):
        self.model, self.spelling = model, spelling
        self.initial, self.counts, self.scale, self.sizes = {}, {}, {}, {}
        for population in model.populations:
            self.declare(population)
        for _, reservoir, _ in model.shedding:
            self.initial[reservoir], self.counts[reservoir], self.scale[reservoir] = 3, reservoir, 1

    def declare(self, population):
        spelling, size = self.spelling, population.size
        scale = size if spelling.units == "proportions" else 1
        gone = getattr(population, spelling.eliminated, None)
        # An infected state stays a state.
        kept = [s for s in population.members if s != gone or s in self.model.infected]
        total = {"parameter": size / scale, "definition": sum(kept), "state": Symbol(f"T{size}")}
        total = total[spelling.total]
        for state in population.members:
            self.counts[state] = scale * (state if state in kept else total - sum(kept))
        for state in kept:
            self.initial[state], self.scale[state] = population.members[state] * size / scale, scale
        if spelling.total == "state":
            self.initial[total], self.scale[total] = size / scale, scale
        self.sizes[size] = scale * total

    def flows(self):
        """Source, target and rate, in counts."""
        model, counts = self.model, self.counts
        flows = [
            (source, target, rate.xreplace(self.sizes) * counts[source] * counts[transmitter])
            for source, target, transmitter, rate in model.contacts
        ]
        flows += [(a, b, rate * counts[a]) for a, b, rate in model.transfers]
        flows += [(None, b, rate * counts[a]) for a, b, rate in model.shedding]
        flows += [(None, p.susceptible, rate * p.size) for p, rate in model.births]
        for population in model.populations * (self.spelling.total == "state"):
            rate = next((rate for p, rate in model.births if p is population), 0)
            total, size = Symbol(f"T{population.size}"), population.size
            flows += [(None, total, rate * size), (total, None, rate * self.sizes[size])]
        return [(*(s if s in self.initial else None for s in ends), r) for *ends, r in flows]

    def dynamics(self):
        if self.spelling.form == "flows":
            rates = {}
            for source, target, rate in self.flows():
                if source or target:
                    key = f"{source or ''} -> {target or ''}".strip()
                    rates.setdefault(key, []).append(str(rate / self.scale[source or target]))
            return "flows", {key: " + ".join(terms) for key, terms in rates.items()}
        return "equations", {str(state): self.equation(state) for state in self.initial}

    def equation(self, state):
        terms = [
            sympy.sympify(((target == state) - (source == state)) * rate) / self.scale[state]
            for source, target, rate in self.flows()
            if state in (source, target)
        ]
        if self.spelling.form == "terms":
            return " + ".join(map(str, terms))
        if self.spelling.form == "factored":
            return str(sympy.factor_terms(sum(terms)))
        expanded = sum(sympy.expand(term) for term in terms)
        if self.spelling.form == "expanded":
            return str(expanded)
        return str(sympy.collect(expanded, [*self.model.infected, *self.initial]))

    def text(self, infected):
        name, dynamics = self.dynamics()
        tables = {
            "states": {str(state): str(value) for state, value in self.initial.items()},
            "parameters": {str(symbol): value for symbol, value in self.model.values.items()},
            name: dynamics,
            "r0": {"infected": [str(state) for state in infected]},
        }
        return "".join(
            f"[{name}]\n"
            + "".join(f"{json.dumps(k)} = {json.dumps(v)}\n" for k, v in table.items())
            for name, table in tables.items()
        )
