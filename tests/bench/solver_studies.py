"""The study files of the solver benchmark. All populations and contacts are made up.

    solver_studies.py FOLDER [NAME...]

writes FOLDER/NAME/study.toml with its CSV files, to profile a row on its own.
"""

import contextlib
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from solver_tools import Array

NERAPH_PARAMETERS = ["Lambda", *(f"s{i}" for i in range(1, 11)), "alpha1", "e", "mu"]
PEAKS = {f"peak_{state}": f"peak({state})" for state in "ERAHP"}
FINAL_A = {"final_A": "final(A)"}
WATCHED = {
    "peak_A": "peak(A)",
    "peak_E": "peak(E)",
    "peak_time_A": "peak_time(A)",
    "last_above_E": "last_above(E, 50)",
}
TOTALS = {"peak_I": "peak(sum(I))", "final_R": "final(sum(R))"}
SEIR_RATES = {"q": 0.04, "sigma": 0.25, "gamma": 0.2}
STIFF_RATES = SEIR_RATES | {"decay": 1000.0, "waning": 0.005}
FIXED_STEPS, DT = 20_000, 0.002
TOWN_AGES = 10


def table(name: str, entries: dict[str, str]) -> str:
    return f"[{name}]\n" + "".join(f'"{key}" = "{value}"\n' for key, value in entries.items())


def spread_inputs(names: list[str]) -> str:
    return "[inputs]\n" + "".join(
        f'{name} = {{ dist = "uniform", spread = 0.25 }}\n' for name in names
    )


def design(samples: int, trajectories: str = "false") -> str:
    return (
        f'[design]\nmethod = "lhs"\nsamples = {samples}\nseed = 1\n'
        f"[store]\ntrajectories = {trajectories}\n"
    )


def parameters(values: dict[str, float]) -> str:
    return "[parameters]\n" + "".join(f"{name} = {value}\n" for name, value in values.items())


def write_csv(name: str, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in [header, *rows]))


def neraph(outputs: dict[str, str], samples: int, trajectories: str = "false") -> str:
    return (
        'model = "neraph"\n'
        + spread_inputs(NERAPH_PARAMETERS)
        + design(samples, trajectories)
        + table("outputs", outputs)
    )


def fixed_steps(outputs: dict[str, str], samples: int) -> str:
    return neraph(outputs, samples) + f"[solver]\ndt = {DT}\n[time]\nend = {FIXED_STEPS * DT}\n"


def curves(samples: int) -> str:
    return neraph({}, samples, '["A"]')


def seir(samples: int) -> str:
    return (
        table("states", {"S": "N - 10", "E": "0", "I": "10", "R": "0"})
        + table("parameters", {"beta": "0.5", "sigma": "0.2", "gamma": "1/7", "N": "1e6"})
        + table("flows", {"S -> E": "beta*S*I/N", "E -> I": "sigma*E", "I -> R": "gamma*I"})
        + table("outputs", {"final_R": "final(R)"})
        + spread_inputs(["beta", "sigma", "gamma"])
        + design(samples)
        + "[time]\nend = 200\n"
    )


def population(ages: int) -> tuple[Array, Array]:
    """A million people by age, and their 12 or so daily contacts: none is 0, and all are mutual."""
    age = (np.arange(ages) + 0.5) / ages
    people = 1 - 0.7 * age**2
    people = np.round(1e6 * people / people.sum())
    gap, activity = np.abs(age[:, None] - age), 1.3 - 0.8 * age
    liking = 0.2 + np.exp(-gap / 0.08) + 0.4 * np.exp(-(((gap - 0.33) / 0.08) ** 2))
    contacts = np.outer(activity, activity * people) * liking
    return people, np.round(12 * contacts / np.average(contacts.sum(axis=1), weights=people), 6)


def write_population(ages: int) -> None:
    """As CSV files for episweep, and as raw doubles for the peers."""
    people, contacts = population(ages)
    labels = [f"a{i + 1}" for i in range(ages)]
    write_csv("people.csv", ["age", "people"], zip(labels, people, strict=True))
    write_csv("contacts.csv", ["age", *labels], zip(labels, *contacts.T, strict=True))
    np.concatenate([people, contacts.T.ravel()]).tofile("population.bin")


AGES = """
[dimensions]
age = { file = "people.csv", column = "age" }
[data]
"contacts[age, age]" = { file = "contacts.csv" }
"people[age]" = { file = "people.csv", column = "people" }
[time]
end = 300
[flows]
"S[age] -> E[age]" = "force[age] * S[age]"
"E[age] -> I[age]" = "sigma * E[age]"
"I[age] -> R[age]" = "gamma * I[age]"
"""
AGE_STATES = """
[states]
"S[age]" = "people[age]"
"E[age]" = 0
"I[age]" = 0
"I[1]" = 10
"R[age]" = 0
"""


def force_from(source: str) -> str:
    force = f"q * sum(contacts[age, b] * {source}[b] / people[b] for b in age)"
    return table("definitions", {"force[age]": force})


def totals_over(rates: dict[str, float], samples: int) -> str:
    inputs = spread_inputs(list(rates))
    return parameters(rates) + inputs + design(samples) + table("outputs", TOTALS)


def seir_by_age(ages: int, samples: int) -> str:
    write_population(ages)
    return AGES + AGE_STATES + force_from("I") + totals_over(SEIR_RATES, samples)


def stiff_groups(samples: int) -> str:
    """Infection goes through the air, W, which clears within minutes. Immunity wanes."""
    write_population(100)
    return (
        AGES
        + '"R[age] -> S[age]" = "waning * R[age]"\n'
        + '"-> W[age]" = "decay * I[age]"\n'
        + '"W[age] ->" = "decay * W[age]"\n'
        + AGE_STATES
        + '"W[age]" = 0\n'
        + force_from("W")
        + totals_over(STIFF_RATES, samples)
    )


@dataclass(frozen=True)
class Country:
    people: Array
    crowding: Array
    origins: NDArray[np.int64]
    destinations: NDArray[np.int64]
    rates: Array


def country(towns: int) -> Country:
    """A ring of towns, each linked to four neighbours and about two far ones.

    As many people move each way along a link, so that the towns keep their sizes.
    """
    random = np.random.default_rng(1)
    people = np.round(2e4 * random.lognormal(0, 0.7, towns))
    here = np.arange(towns)
    there = np.concatenate([(here + 1) % towns, (here + 2) % towns, random.permutation(towns)])
    links = np.column_stack([np.tile(here, 3), there])
    links = links[links[:, 0] != links[:, 1]]
    origins, destinations = np.unique(np.concatenate([links, links[:, ::-1]]), axis=0).T
    rates = 0.005 * np.minimum(people[origins], people[destinations]) / people[origins]
    return Country(people, (people / 2e4) ** 0.1, origins, destinations, rates)


TOWNS = """
[dimensions]
town = { file = "towns.csv", column = "town" }
age = { file = "people.csv", column = "age" }
[data]
"size[town]" = { file = "towns.csv", column = "size" }
"crowding[town]" = { file = "towns.csv", column = "crowding" }
"per_million[age]" = { file = "people.csv", column = "people" }
"contacts[age, age]" = { file = "contacts.csv" }
"moves[town, town]" = { file = "moves.csv", index = ["from", "to"], column = "rate" }
[states]
"S[town, age]" = "size[town] * per_million[age] / 1e6"
"S[1, 1]" = "size[1] * per_million[1] / 1e6 - 10"
"E[town, age]" = 0
"I[town, age]" = 0
"I[1, 1]" = 10
"R[town, age]" = 0
[definitions]
"prevalence[town, age]" = "I[town, age] / (size[town] * per_million[age] / 1e6)"
"force[town, age]" = "q * crowding[town] * sum(contacts[age, b] * prevalence[town, b] for b in age)"
[flows]
"S[town, age] -> E[town, age]" = "force[town, age] * S[town, age]"
"E[town, age] -> I[town, age]" = "sigma * E[town, age]"
"I[town, age] -> R[town, age]" = "gamma * I[town, age]"
""" + "".join(f'"{x}[a, g] -> {x}[b, g]" = "moves[a, b] * {x}[a, g]"\n' for x in "SEIR")
R0 = '[r0]\ninfected = ["E", "I"]\n'


def towns_in(states: int) -> int:
    return states // (4 * TOWN_AGES)


def write_country(states: int) -> None:
    write_population(TOWN_AGES)
    made = country(towns_in(states))
    names = np.array([f"t{i + 1}" for i in range(len(made.people))])
    towns = zip(names, made.people, made.crowding, strict=True)
    moves = zip(names[made.origins], names[made.destinations], made.rates, strict=True)
    write_csv("towns.csv", ["town", "size", "crowding"], towns)
    write_csv("moves.csv", ["from", "to", "rate"], moves)


def towns_compile(states: int) -> str:
    write_country(states)
    return TOWNS + totals_over(SEIR_RATES, 1) + "[time]\nend = 1e-6\n"


def towns_sweep(states: int) -> str:
    write_country(states)
    return TOWNS + R0 + totals_over(SEIR_RATES, 16) + "[time]\nend = 60\n"


def towns_r0(states: int) -> str:
    write_country(states)
    return TOWNS + R0 + parameters(SEIR_RATES)


SAMPLES = {
    "ages16": 200_000,
    "ages85": 20_000,
    "groups": 1_000,
    "seir": 1_000_000,
    "curves": 200_000,
    "outputs": 32_768,
    "fixed_step": 65_536,
}
STATES = {"scale_10k": 10_000, "scale_100k": 100_000, "scale_1m": 1_000_000}
SWEEPS: dict[str, Callable[[int], str]] = {
    "ages16": partial(seir_by_age, 16),
    "ages85": partial(seir_by_age, 85),
    "groups": stiff_groups,
    "seir": seir,
    "curves": curves,
    "outputs": partial(fixed_steps, WATCHED),
    "fixed_step": partial(fixed_steps, FINAL_A),
}


def main() -> None:
    studies = {name: partial(SWEEPS[name], samples) for name, samples in SAMPLES.items()}
    for name, states in STATES.items():
        studies[name] = partial(towns_sweep, states)
        studies[f"{name}_compile"] = partial(towns_compile, states)
        studies[f"{name}_r0"] = partial(towns_r0, states)
    if len(sys.argv) < 2 or set(sys.argv[2:]) - set(studies):
        sys.exit(f"usage: solver_studies.py FOLDER [NAME...], with names from {', '.join(studies)}")
    for name in sys.argv[2:] or studies:
        folder = Path(sys.argv[1], name)
        folder.mkdir(parents=True, exist_ok=True)
        with contextlib.chdir(folder):
            Path("study.toml").write_text(studies[name]())
        print(folder / "study.toml")


if __name__ == "__main__":
    main()
