"""The analysis beside SALib, and its time and memory at scale. Arguments pick rows."""

import os
import sys
import tempfile
import time
from collections.abc import Callable

import numpy as np
from SALib.analyze import sobol
from solver_studies import spread_inputs, table
from solver_tools import BUILD, measure, require_agreement, stored, sweep

NAMES = [f"x{i}" for i in range(14)]
INPUTS = table("parameters", dict.fromkeys(NAMES, "1")) + spread_inputs(NAMES)
PRODUCT = table("outputs", {"y": " * ".join(f"{x}^{(i + 1) / 7}" for i, x in enumerate(NAMES))})


def study(method: str, model: str, analysis: str = "") -> str:
    return f'{INPUTS}{model}[design]\nmethod = "{method}"\n[analysis]\nlocal = []\n{analysis}'


def against_salib() -> None:
    whole = sweep(study("sobol", PRODUCT), 65536, repeats=1)
    ours = measure(BUILD / "episweep", "analyze", "result.h5", repeats=3)
    problem = {"num_vars": len(NAMES), "names": NAMES}
    runs = stored("outputs/y")
    begin = time.perf_counter()
    theirs = sobol.analyze(problem, runs, calc_second_order=False, seed=1)
    seconds = time.perf_counter() - begin
    for index in ("S1", "ST"):
        require_agreement(index, np.abs(stored(f"global/y/{index}") - theirs[index]).max(), 1e-9)
    print(f"| Sobol, 1,048,576 runs: `analyze` | {ours.seconds:.2f} s | {ours.megabytes:.0f} MB |")
    print(f"| The same: all of `run` | {whole.seconds:.2f} s | {whole.megabytes:.0f} MB |")
    print(f"| The same: SALib's `sobol.analyze` | {seconds:.2f} s | |")


def given_data() -> None:
    for samples in (10**6, 10**7):
        cost = sweep(study("lhs", PRODUCT), samples, repeats=1)
        print(f"| `lhs`, {samples:,} samples | {cost.seconds:.1f} s | {cost.megabytes:.0f} MB |")


def over_time() -> None:
    model = table("states", {"s": "x2"}) + table("equations", {"s": "(x0 - x1 * s) / 100"})
    model += "[time]\nend = 200\nsave_every = 1\n"
    cost = sweep(study("lhs", model, 'over_time = ["s"]'), 10**6, repeats=1)
    print(f"| 1,000,000 samples at 201 times | {cost.seconds:.0f} s | {cost.megabytes:.0f} MB |")


ROWS: dict[str, Callable[[], None]] = {"salib": against_salib, "lhs": given_data, "time": over_time}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for row in sys.argv[1:] or ROWS:
            ROWS[row]()
