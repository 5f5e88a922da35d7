"""The solver beside its peers. Prints the tables of docs/performance.md; arguments pick rows."""

import os
import shlex
import sys
import tempfile
from collections.abc import Callable
from functools import partial

import numpy as np
import solver_studies as studies
from solver_tools import (
    BUILD,
    Array,
    by_turns,
    measure,
    peer,
    require_agreement,
    stored,
    stored_inputs,
    sweep,
    worst_error,
)

FINAL_A = studies.neraph({"final_A": "final(A)"})
FIXED_STEP = ("solver.dt=0.002", "time.end=40")
TOLERANCES = [10 ** (-k / 4) for k in range(8, 48)]


def versus(work: str, ours: float, name: str, theirs: float, target: str) -> None:
    cells = [work, f"{ours:.2f} s", name, f"{theirs:.1f} s", f"**{theirs / ours:.3g}**", target]
    print(f"| {' | '.join(cells)} |")


def alone(what: str, measured: str, target: str) -> None:
    print(f"| {what} | {measured} | | | | {target} |")


def loosest(
    answers_at: Callable[[float], Array], reference: Array, tightest_known: float = 1
) -> float:
    """The loosest tolerance that keeps the relative error of every answer below 1e-6."""
    candidates = (tolerance for tolerance in TOLERANCES if tolerance <= tightest_known)
    return next(tol for tol in candidates if worst_error(answers_at(tol), reference) < 1e-6)


def tuned_sweep(
    study: str, samples: int, output: str, method: str, atol_per_rtol: float
) -> tuple[float, float, Array]:
    """Seconds at the loosest tolerance, that tolerance, and answers that are good to 1e-8."""

    def answers_at(rtol: float, repeats: int = 1) -> tuple[float, Array]:
        settings = [
            f"solver.method={method}",
            f"solver.rtol={rtol}",
            f"solver.atol={atol_per_rtol * rtol}",
        ]
        return sweep(study, samples, *settings, repeats=repeats).seconds, stored(
            f"outputs/{output}"
        )

    reference = answers_at(1e-9)[1]
    rtol = loosest(lambda rtol: answers_at(rtol)[1], reference, 1e-3)
    return answers_at(rtol, repeats=3)[0], rtol, reference


def fixed_step() -> None:
    samples, steps, operations = 65_536, 20_000, 115
    setup = sweep(FINAL_A, samples, "solver.dt=0.002", "time.end=2")
    ours, theirs = by_turns(
        lambda: sweep(FINAL_A, samples, *FIXED_STEP, repeats=1),
        lambda: peer("odeint_rk4", stored_inputs(), steps, 0.002)[0],
        rounds=3,
    )
    answers = np.fromfile("answers.bin")
    require_agreement("Odeint", worst_error(stored("outputs/final_A"), answers), 1e-10)
    versus(
        "NERAPH, 65,536 samples of 20,000 RK4 steps",
        ours.seconds,
        "Boost.Odeint",
        theirs.seconds,
        "12",
    )
    alone("Its memory", f"{ours.megabytes:.0f} MB", "300 MB")
    rate = samples * (steps - 1000) * operations / (ours.seconds - setup.seconds)
    peak = float(measure(BUILD / "tests/bench/fma_peak").printed)
    alone(
        f"Its {operations} operations a step, of a peak of {peak / 1e9:.0f} per ns",
        f"{rate / peak:.0%}",
        "80%",
    )


def threads() -> None:
    """Two whole runs at once share nothing but the machine, so they show what it allows."""
    run = partial(sweep, FINAL_A, 65_536, *FIXED_STEP, repeats=1)
    settings = [f"--set={setting}" for setting in ("design.samples=65536", *FIXED_STEP)]
    words = [str(BUILD / "episweep"), "run", "study.toml", "--force", "--threads=1", *settings]
    both = "{0} -o a.h5 & {0} -o b.h5 && wait $!".format(shlex.join(words))
    one, two, pair = by_turns(
        partial(run, threads=1),
        partial(run, threads=2),
        partial(measure, "sh", "-c", both),
        rounds=7,
    )
    versus("The same on two threads", two.seconds, "one thread", one.seconds, "1.85")
    versus("Two one-thread runs at once", pair.seconds, "one after the other", 2 * one.seconds, "")


def stiff() -> None:
    samples, part = 200_000, 2_000
    seconds, rtol, reference = tuned_sweep(FINAL_A, samples, "final_A", "auto", 1e-3)
    some = stored_inputs()[:part]

    def cvode_seconds(atol_per_rtol: float) -> tuple[float, float]:
        tol = loosest(
            lambda tol: peer("cvode_bdf", some, tol, atol_per_rtol * tol)[1], reference[:part], 1e-6
        )
        return peer("cvode_bdf", some, tol, atol_per_rtol * tol, repeats=2)[0].seconds, tol

    theirs, tol = min(cvode_seconds(ratio) for ratio in (1e-3, 1))
    name = f"CVODE, rtol {tol:.1e}, scaled from {part:,}"
    versus(
        f"NERAPH to day 200, 200,000 samples, rtol {rtol:.1e}",
        seconds,
        name,
        theirs * samples / part,
        "40",
    )


def non_stiff() -> None:
    seconds, rtol, reference = tuned_sweep(studies.seir(), 1_000_000, "final_R", "dopri5", 1)
    inputs = stored_inputs()
    tol = loosest(
        lambda tol: peer("heyoka_batch.py", inputs[:50_000], tol, 16)[1], reference[:50_000], 1e-3
    )
    runs = {batch: peer("heyoka_batch.py", inputs, tol, batch, repeats=2) for batch in (16, 32, 64)}
    batch = min(runs, key=lambda batch: runs[batch][0].seconds)
    require_agreement("heyoka", worst_error(runs[batch][1], reference), 2e-6)
    name = f"heyoka, tolerance {tol:.1e}, batches of {batch}"
    versus(
        f"SEIR, 1,000,000 samples, `dopri5`, rtol {rtol:.1e}",
        seconds,
        name,
        runs[batch][0].seconds,
        "1",
    )


def whole_study() -> None:
    samples, part = 200_000, 10_000
    study, names = studies.neraph(studies.PEAKS), ["R0", *studies.PEAKS]
    ours = sweep(study, samples)
    sweep(study, part, repeats=1)
    theirs, answers = peer("lsoda_study.py", stored_inputs())
    outputs = np.column_stack([stored(f"outputs/{name}") for name in names]).ravel()
    prcc = np.concatenate([stored(f"global/{name}/prcc") for name in names])
    require_agreement("LSODA", worst_error(outputs, answers[: outputs.size]), 5e-4)
    require_agreement("PRCC", np.abs(prcc - answers[outputs.size :]).max(), 5e-3)
    name = f"SciPy's LSODA with Numba, scaled from {part:,}"
    versus(
        "NERAPH with R0, peaks and PRCC, 200,000 samples",
        ours.seconds,
        name,
        float(theirs.printed) * samples / part,
        "50",
    )


def thresholds() -> None:
    plain = sweep(studies.neraph(studies.PEAKS), 200_000).seconds
    more = {"steady_A": "steady(A)", "critical_s1": "critical(s1)"}
    seconds = sweep(studies.neraph(studies.PEAKS | more), 200_000).seconds
    alone(
        "That study with `steady(A)` and `critical(s1)`",
        f"{seconds / plain:.1f} times as long",
        "3",
    )


def one_sample() -> None:
    cost = measure(BUILD / "episweep", "run", "neraph", "-o", "result.h5", "--force", repeats=5)
    alone("`episweep run neraph`, one sample", f"{cost.seconds:.2f} s", "0.3 s")


def growth() -> None:
    small, large = (sweep(FINAL_A, samples, repeats=1) for samples in (1_000_000, 10_000_000))
    times = (
        f"{small.seconds:.1f} s to {large.seconds:.1f} s, {large.seconds / small.seconds:.1f}-fold"
    )
    alone("NERAPH with PRCC, from 1 to 10 million samples", times, "11-fold")
    alone("Its memory at 10 million", f"{large.megabytes:,.0f} MB", "1,500 MB")


def large_model() -> None:
    study = studies.age_structured_seir(50)
    for method in ("auto", "rosenbrock"):
        cost = sweep(study, 8, f"solver.method={method}", repeats=2)
        alone(
            f"SEIR of 200 states, `{method}`: compiling, and 8 samples",
            f"{cost.seconds:.2f} s",
            "3 s",
        )
    alone(
        "The same by `auto`: 10,000 samples, R0 and its indices",
        f"{sweep(study, 10_000, repeats=1).seconds:.1f} s",
        "",
    )


ROWS = [
    fixed_step,
    threads,
    stiff,
    non_stiff,
    whole_study,
    thresholds,
    one_sample,
    growth,
    large_model,
]

if __name__ == "__main__":
    by_name = {row.__name__: row for row in ROWS}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"no row is called {unknown.pop()}; choose from {', '.join(by_name)}")
    print("| Work | episweep | Peer | Its time | Speed-up | Target |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or by_name:
            by_name[name]()
