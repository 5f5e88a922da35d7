"""The solver beside its peers. Prints the tables of docs/performance.md."""

import argparse
import contextlib
import json
import shlex
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import solver_references as references
import solver_studies as studies
from solver_race import Peer, Race, program
from solver_tools import (
    BUILD,
    Array,
    Cost,
    by_turns,
    measure,
    peer,
    require_agreement,
    stored,
    stored_inputs,
    sweep,
    worst_error,
)

EPISWEEP = BUILD / "episweep"
AVX512 = "avx512f" in Path("/proc/cpuinfo").read_text()
TOTALS = [f"outputs/{name}" for name in studies.TOTALS]

Lines = Iterator[list[str]]


@dataclass(frozen=True)
class Effort:
    divisor: int  # Of the numbers of samples and states.
    rounds: int
    checked: int  # The rows of a design whose error is measured.

    def study(self, name: str) -> tuple[str, int]:
        samples = studies.SAMPLES[name] // self.divisor
        return studies.SWEEPS[name](samples), samples

    def race(self, name: str, datasets: list[str], reference: Callable[[Array], Array]) -> Race:
        return Race(*self.study(name), datasets, reference, self.checked)


FULL = Effort(divisor=1, rounds=3, checked=64)
QUICK = Effort(divisor=50, rounds=1, checked=8)


def speed_target(with_avx512: float) -> str:
    """Vectors of half the width halve a target."""
    return f"{with_avx512 if AVX512 else with_avx512 / 2:g}"


def standings(work: str, race: Race, peers: list[Peer], effort: Effort, target: str) -> Lines:
    """The target is for the fastest peer. Slower ones follow it."""
    ours, others = race.against(peers, effort.rounds)
    label = f"{work}, {race.samples:,} samples"
    left = [label, f"{ours.rtol:.1e}", f"{ours.error:.1e}", f"{ours.seconds:.2f} s"]
    for other in others:
        right = [other.name, f"{other.rtol:.1e}", f"{other.error:.1e}", f"{other.seconds:.2f} s"]
        ratio = f"{other.seconds / ours.seconds:.3g}"
        if other is others[0]:
            yield [*left, *right, f"**{ratio}**", target]
        else:
            yield ["The same", "", "", "", *right, ratio, ""]


def ages(count: int, target: float, effort: Effort) -> Lines:
    race = effort.race(f"ages{count}", TOTALS, partial(references.seir_by_age, count))
    odeint = program("Odeint's dopri5 with Eigen", "odeint_ages", "population.bin", count)
    return standings(f"SEIR with {count} ages", race, [odeint], effort, speed_target(target))


def groups(effort: Effort) -> Lines:
    race = effort.race("groups", TOTALS, references.stiff_groups)
    solvers = {"dense": "dense", "gmres": "GMRES", "blocks": "preconditioned GMRES"}
    variants = [
        program(f"CVODE, {name}", "cvode_groups", "population.bin", solver, thinning=2)
        for solver, name in solvers.items()
    ]
    peers = race.contenders(variants, rows=2, rtol=1e-7, margin=5)
    return standings("100 stiff groups", race, peers, effort, f"above {speed_target(1)}")


def seir(effort: Effort) -> Lines:
    race = effort.race("seir", ["outputs/final_R"], references.seir)

    def heyoka(batch: int, samples: Array, rtol: float, _atol: float) -> tuple[Cost, Array]:
        return peer("heyoka_batch.py", samples, rtol, batch)

    variants = [Peer(f"heyoka, batches of {n}", partial(heyoka, n)) for n in (16, 32, 64)]
    # heyoka keeps compiled code on the disk, so the first trial only fills that cache.
    race.contenders(variants, rows=128, rtol=1e-5, margin=1)
    peers = race.contenders(variants, rows=race.samples, rtol=1e-5, margin=1)
    return standings("SEIR", race, peers, effort, speed_target(2.5))


def lsoda(samples: Array, rtol: float, atol: float) -> tuple[Cost, Array]:
    """In this process, so that the time that is scaled up has no imports or compiling in it."""
    from peers import lsoda_curves

    begin = time.perf_counter()
    answers = lsoda_curves.curves(samples, rtol, atol)
    return Cost(time.perf_counter() - begin, 0, ""), answers


def curves(effort: Effort) -> Lines:
    race = effort.race("curves", ["trajectories/A"], references.curves)
    peers = [Peer("numbalsoda", lsoda, thinning=20), program("CVODE", "cvode_curves", thinning=20)]
    return standings("NERAPH's daily A, stored", race, peers, effort, speed_target(50))


def versus(work: str, ours: float, name: str, theirs: float, ratio: float, goal: str) -> list[str]:
    return [work, f"{ours:.2f} s", name, f"{theirs:.2f} s", f"**{ratio:.3g}**", goal]


def alone(what: str, measured: str, target: str) -> list[str]:
    return [what, measured, "", "", "", target]


def outputs(effort: Effort) -> Lines:
    study, samples = effort.study("outputs")
    one, four = by_turns(
        partial(sweep, studies.fixed_steps(studies.FINAL_A, samples), samples, repeats=1),
        partial(sweep, study, samples, repeats=1),
        rounds=effort.rounds,
    )
    if not all(np.isfinite(stored(f"outputs/{name}")).all() for name in studies.WATCHED):
        sys.exit("some peaks or crossings are missing")
    work = f"Fixed steps with two `peak`, a `peak_time` and a `last_above`, {samples:,} samples"
    cost = four.seconds / one.seconds
    yield versus(work, four.seconds, "one `final`", one.seconds, cost, "a cost of at most 1.3")


def fixed_step(effort: Effort) -> Lines:
    study, samples = effort.study("fixed_step")
    steps, few, part = studies.FIXED_STEPS, 1000, samples // 8
    setup = sweep(study, samples, f"time.end={few * studies.DT}", repeats=effort.rounds)
    ours, theirs = by_turns(
        lambda: sweep(study, samples, repeats=1),
        lambda: peer("odeint_rk4", stored_inputs()[:part], steps, studies.DT)[0],
        rounds=effort.rounds,
    )
    answers = np.fromfile("answers.bin")
    require_agreement("Odeint", worst_error(stored("outputs/final_A", part), answers), 1e-10)
    work = f"NERAPH, {samples:,} samples of {steps:,} RK4 steps"
    name, seconds = f"Boost.Odeint, scaled from {part:,}", theirs.seconds * samples / part
    yield versus(work, ours.seconds, name, seconds, seconds / ours.seconds, speed_target(12))
    yield alone("Its memory", f"{ours.megabytes:.0f} MB", "300 MB")

    plan = json.loads(measure(EPISWEEP, "run", "study.toml", "--dry-run", "--json").printed)
    if "operations_per_step" not in plan:
        sys.exit(f"{EPISWEEP} does not report its kernel's operations_per_step")
    operations = plan["operations_per_step"]
    rate = samples * (steps - few) * operations / (ours.seconds - setup.seconds)
    peak = float(measure(BUILD / "tests/bench/fma_peak").printed)
    what = f"Its {operations:g} operations a step, of a peak of {peak / 1e9:.0f} per ns"
    yield alone(what, f"{rate / peak:.0%}", "80%")


def threads(effort: Effort) -> Lines:
    """Two whole runs at once share nothing but the machine, so they show what it allows."""
    run = partial(sweep, *effort.study("fixed_step"), repeats=1)
    words = [str(EPISWEEP), "run", "study.toml", "--force", "--threads=1"]
    both = "{0} -o a.h5 & {0} -o b.h5 && wait $!".format(shlex.join(words))
    costs = by_turns(
        partial(run, threads=1),
        partial(run, threads=2),
        partial(measure, "sh", "-c", both),
        rounds=effort.rounds,
    )
    one, two, pair = (cost.seconds for cost in costs)
    yield versus("Fixed steps on two threads", two, "one thread", one, one / two, "1.85")
    yield versus(
        "Two one-thread runs at once", pair, "one after the other", 2 * one, 2 * one / pair, ""
    )


def thresholds(effort: Effort) -> Lines:
    samples = 200_000 // effort.divisor
    more = studies.PEAKS | {"steady_A": "steady(A)", "critical_s1": "critical(s1)"}
    costs = by_turns(
        partial(sweep, studies.neraph(studies.PEAKS, samples), samples, repeats=1),
        partial(sweep, studies.neraph(more, samples), samples, repeats=1),
        rounds=effort.rounds,
    )
    plain, both = (cost.seconds for cost in costs)
    work = f"NERAPH with R0, peaks, PRCC, `steady` and `critical`, {samples:,} samples"
    yield versus(work, both, "without the last two", plain, both / plain, "a cost of at most 3")


def one_sample(_effort: Effort) -> Lines:
    cost = measure(EPISWEEP, "run", "neraph", "-o", "result.h5", "--force", repeats=5)
    yield alone("`episweep run neraph`, one sample", f"{cost.seconds:.2f} s", "0.3 s")


def growth(effort: Effort) -> Lines:
    few, many = (samples // effort.divisor for samples in (1_000_000, 10_000_000))
    small, large = (sweep(studies.neraph(studies.FINAL_A, n), n, repeats=1) for n in (few, many))
    times = (
        f"{small.seconds:.1f} s to {large.seconds:.1f} s, {large.seconds / small.seconds:.1f}-fold"
    )
    yield alone(f"NERAPH with PRCC, from {few:,} to {many:,} samples", times, "11-fold")
    yield alone(f"Its memory at {many:,}", f"{large.megabytes:,.0f} MB", "1,500 MB")


def scale(states: int, effort: Effort) -> Lines:
    states //= effort.divisor
    compiling = sweep(studies.towns_compile(states), 1, repeats=1)
    r0 = sweep(studies.towns_r0(states), 1, repeats=1)
    found = stored("outputs/R0")
    require_agreement("R0", worst_error(found, np.array(references.towns_r0(states))), 1e-6)
    # R0 is proportional to the first parameter.
    require_agreement("R0's index", abs(stored("local/R0")[0, 0] - 1), 1e-6)
    swept = sweep(studies.towns_sweep(states), 16, repeats=1)
    yield [
        f"{states:,}",
        f"{len(studies.country(studies.towns_in(states)).rates):,}",
        f"{compiling.seconds:.2f} s",
        f"{swept.seconds:.2f} s",
        f"{swept.megabytes:,.0f} MB",
        f"{r0.seconds:.2f} s",
        "2 s to compile, 1,000 MB" if states == 100_000 else "",
    ]


TABLES: dict[str, dict[str, Callable[[Effort], Lines]]] = {
    "Work | rtol | Error | episweep | Peer | Its rtol | Its error | Its time | Speed-up | Target": {
        "ages16": partial(ages, 16, 2.5),
        "ages85": partial(ages, 85, 3),
        "groups": groups,
        "seir": seir,
        "curves": curves,
    },
    "Work | episweep | Beside | Its time | Ratio | Target": {
        row.__name__: row for row in (outputs, fixed_step, threads, thresholds, one_sample, growth)
    },
    "States | Routes | Read and compile | 16 samples | Their memory | R0 and indices | Target": {
        name: partial(scale, states) for name, states in studies.STATES.items()
    },
}
ONLY_BY_NAME = {"growth"}  # It takes minutes.


def run_row(name: str, row: Callable[[Effort], Lines], effort: Effort) -> bool:
    """Prints a row's lines. One that fails does not stop the others."""
    begin = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        try:
            for cells in row(effort):
                print(f"| {' | '.join(cells)} |")
        except SystemExit as failure:
            print(f"  {name}: {failure}", file=sys.stderr)
            return False
    print(f"  {name} took {time.perf_counter() - begin:.0f} s", file=sys.stderr)
    return True


def main() -> None:
    names = [name for rows in TABLES.values() for name in rows]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"of {', '.join(names)}; by default all but growth")
    parser.add_argument("--quick", action="store_true", help="a fiftieth of each size, as a check")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.rows) - set(names):
        parser.error(f"no row is called {unknown.pop()}; choose from {', '.join(names)}")
    chosen = set(arguments.rows) or set(names) - ONLY_BY_NAME
    effort = QUICK if arguments.quick else FULL
    print(f"Targets are for {'AVX-512' if AVX512 else 'AVX2'}.")
    passed = []
    for header, rows in TABLES.items():
        if chosen & set(rows):
            print(f"\n| {header} |\n|{'---|' * (header.count('|') + 1)}")
            passed += [run_row(name, row, effort) for name, row in rows.items() if name in chosen]
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
