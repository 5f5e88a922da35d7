"""Random epidemic models with strata, as dicts of a study's tables."""

import numpy as np

OTHER_INDEX = {"age": "b", "town": "v", "risk": "s"}


class RandomStudy:
    """`sizes` has the extent of `age`, and may have those of `town`, `risk` and `stage`."""

    def __init__(self, seed, sizes):
        self.random = np.random.default_rng(seed)
        self.sizes = sizes
        self.groups = [str(d) for d in self.random.permutation([d for d in sizes if d != "stage"])]
        self.own = ", ".join(self.groups)
        self.other = ", ".join(OTHER_INDEX[d] for d in self.groups)
        self.labels = {d: [f"{d}{i + 1}" for i in range(sizes[d])] for d in self.groups}
        self.data, self.parameters, self.states, self.definitions = {}, {}, {}, {}
        self.flows, self.equations, self.infected = {}, {}, ["I"]
        self.as_equations = self.chance(0.4)
        self.add_people()
        self.add_force()
        self.add_course()
        if self.chance(0.5):
            self.add_births()
        if "town" in sizes and self.chance(0.7):
            self.add_movement()

    def chance(self, probability):
        return self.random.random() < probability

    def numbers(self, dimensions, low, high):
        shape = [self.sizes[d] for d in dimensions]
        return np.round(self.random.uniform(low, high, shape), 4)

    def one_of(self, dimension):
        at = int(self.random.integers(self.sizes[dimension]))
        return f"'{self.labels[dimension][at]}'" if self.chance(0.6) else str(at + 1)

    def parameter(self, name, low, high):
        """A scalar or an array over one dimension, and the words that use it."""
        if self.chance(0.3):
            self.parameters[name] = float(self.numbers([], low, high))
            return name
        dimension = self.random.choice(self.groups)
        key = f"{name}[{dimension}]"
        self.parameters[key] = self.numbers([dimension] * self.chance(0.7), low, high).tolist()
        if self.sizes[dimension] > 1 and self.chance(0.3):
            self.parameters[f"{name}[{self.one_of(dimension)}]"] = float(
                self.numbers([], low, high)
            )
        return key

    def matrix(self, name, dimension, low, high, form):
        size, labels = self.sizes[dimension], self.labels[dimension]
        values = self.numbers([dimension] * 2, low, high)
        key = f"{name}[{dimension}, {dimension}]"
        if form == "sparse":
            is_kept = (self.random.random((size, size)) < 2 / size) | np.eye(size, dtype=bool)
            pairs = self.random.permutation(np.argwhere(is_kept))
            self.data[key] = {"entries": [[labels[i], labels[j], values[i, j]] for i, j in pairs]}
        elif form == "reducible":
            self.data[key] = np.triu(values).tolist()
        else:
            (self.parameters if form == "parameter" else self.data)[key] = values.tolist()

    def add_people(self):
        own = self.own
        self.data[f"people[{own}]"] = self.numbers(self.groups, 500, 5000).tolist()
        self.parameters["seed"] = 0.002
        self.states |= {f"S[{own}]": f"people[{own}]", f"I[{own}]": f"seed * people[{own}]"}
        self.states[f"R[{own}]"] = 0
        self.states[f"I[{', '.join(map(self.one_of, self.groups))}]"] = 30
        self.members = [f"{state}[{own}]" for state in "SIR"]
        if "stage" in self.sizes:
            self.states[f"E[{own}, stage]"] = 0
            self.members.append(f"sum(E[{own}, k] for k in stage)")
            self.infected.append("E")
        self.definitions[f"N[{own}]"] = " + ".join(self.members)

    def add_force(self):
        weights = []
        for d in self.groups:
            forms = ["dense", "sparse", "reducible"] + ["parameter"] * (self.sizes[d] <= 3)
            form = "sparse" if self.sizes[d] > 12 else self.random.choice(forms)
            scale = 1 / min(self.sizes[d], 3 if form == "sparse" else np.inf)
            self.matrix(f"mix_{d}", d, 0.5 * scale, 2 * scale, form)
            weights.append(f"mix_{d}[{d}, {OTHER_INDEX[d]}]")
        total = self.random.choice(["people", "N"])
        factors = self.random.permutation([*weights, f"I[{self.other}]"])
        clauses = " ".join(f"for {OTHER_INDEX[d]} in {d}" for d in self.groups)
        contacts = f"sum({' * '.join(factors)} / {total}[{self.other}] {clauses})"
        self.parameters |= {"cut": 0.6, "when": 12.5, "level": 0.01}
        switch = self.random.choice(
            [
                "1",
                "1",
                "if(t < when, 1, cut)",
                "if(t < when + age, 1, cut)",
                "(1 + 0.2 * cut * sin(t / 3))",
                "if(sum(R) > level * sum(people), cut, 1)",
                "if(age == 'age1', cut, 1)",
            ]
        )
        force = f"{self.parameter('beta', 0.4, 0.8)} * {switch} * {contacts}"
        if self.chance(0.3):
            force += " + " + self.add_vectors()
        self.definitions[f"force[{self.own}]"] = force

    def add_vectors(self):
        d, own = self.groups[0], self.own
        self.parameters |= {"bites": 0.3, "mu_v": 0.12}
        self.states |= {f"U[{d}]": 2, f"V[{d}]": 0}
        rest = "".join(f" for {other} in {other}" for other in self.groups[1:])
        share = f"I[{own}] / people[{own}]"
        self.flow(
            f"U[{d}]", f"V[{d}]", f"bites * U[{d}] * {f'sum({share}{rest})' if rest else share}"
        )
        self.flow("", f"U[{d}]", "2 * mu_v")
        for state in "UV":
            self.flow(f"{state}[{d}]", "", f"mu_v * {state}[{d}]")
        self.infected.append("V")
        return f"0.2 * bites * V[{d}]"

    def add_course(self):
        own = self.own
        infection = f"force[{own}] * S[{own}]"
        if stages := self.sizes.get("stage"):
            rate = f"{stages} * {self.parameter('sigma', 0.3, 0.6)}"
            if self.as_equations:
                self.change(f"S[{own}]", f"-{infection}")
                self.change(f"I[{own}]", f"{rate} * E[{own}, {stages}]")
                gain = f"if(stage == 1, {infection}, {rate} * E[{own}, stage - 1])"
                self.change(f"E[{own}, stage]", f"{gain} - {rate} * E[{own}, stage]")
            else:
                self.flow(f"S[{own}]", f"E[{own}, 1]", infection)
                self.flow(f"E[{own}, k]", f"E[{own}, k + 1]", f"{rate} * E[{own}, k]")
                self.flow(f"E[{own}, {stages}]", f"I[{own}]", f"{rate} * E[{own}, {stages}]")
        else:
            self.flow(f"S[{own}]", f"I[{own}]", infection)
        self.flow(f"I[{own}]", f"R[{own}]", f"{self.parameter('gamma', 0.15, 0.3)} * I[{own}]")
        if self.chance(0.4):
            self.flow(f"R[{own}]", f"S[{own}]", f"{self.parameter('omega', 0.01, 0.03)} * R[{own}]")

    def compartments(self):
        latent = [f"E[{self.own}, stage]"] if "stage" in self.sizes else []
        return [f"{state}[{self.own}]" for state in "SIR"] + latent

    def add_births(self):
        self.parameters["mu"] = 0.01
        self.flow("", f"S[{self.own}]", f"mu * people[{self.own}]")
        for state in self.compartments():
            self.flow(state, "", f"mu * {state}")
        if self.chance(0.5):
            self.parameters["ageing"] = 0.02
            for state in self.compartments():
                older = state.replace("age", "age + 1", 1)
                self.flows[f"{state} -> {older}"] = f"ageing * {state}"

    def add_movement(self):
        self.parameters["travel"] = 0.05
        self.matrix("moves", "town", 0.1, 1, "sparse")
        labels = self.labels["town"]
        entries = self.data["moves[town, town]"]["entries"]
        # A ring keeps every town inhabited.
        listed = [row[:2] for row in entries]
        ring = zip(labels, labels[1:] + labels[:1], strict=True)
        entries += [[a, b, 0.5] for a, b in ring if [a, b] not in listed]
        for state in self.compartments():
            there = state.replace("town", "v")
            if self.as_equations:
                arrivals = f"sum(moves[v, town] * {there} for v in town)"
                departures = f"{state} * sum(moves[town, v] for v in town)"
                self.change(state, f"travel * ({arrivals} - {departures})")
            else:
                self.flow(state, there, f"travel * moves[town, v] * {state}")

    def change(self, state, term):
        self.equations[state] = f"{self.equations.get(state, '0')} + ({term})"

    def flow(self, source, target, rate):
        if not self.as_equations:
            self.flows[f"{source} -> {target}".strip()] = rate
            return
        if source:
            self.change(source, f"-{rate}")
        if target:
            self.change(target, rate)

    def study(self):
        stages = {"stage": self.sizes["stage"]} if "stage" in self.sizes else {}
        return {
            "dimensions": self.labels | stages,
            "data": self.data,
            "parameters": self.parameters,
            "states": self.states,
            "definitions": self.definitions,
            "flows": self.flows,
            "equations": self.equations,
            "r0": {"infected": self.infected},
            "time": {"end": 60, "save_every": 10},
        }

    def outputs(self):
        """Each function of a run that needs no equilibrium, of totals and of elements."""
        rest = "".join(f" for {d} in {d}" for d in self.groups if d != "age")
        ill = f"sum(I[{self.own}]{rest})" if rest else "I[age]"
        return {
            "height": "peak(sum(I))",
            "summit": "peak_time(sum(I))",
            "lowest": "trough(sum(S))",
            "heights[age]": f"peak({ill})",
            f"attack[{self.own}]": f"final(R[{self.own}]) / people[{self.own}]",
            "midway[age]": f"at({ill}, 20 + age)",
            "days[age]": f"integral({ill})",
            "onset[age]": f"first_above({ill}, 0.9 * heights[age])",
            "over": "last_above(sum(I), 0.9 * height)",
            "left": "at(sum(S), peak_time(sum(I)))",
            "all_days": "sum(days)",
        }
