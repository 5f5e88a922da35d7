"""Sweeps of SBML models beside libRoadRunner: FOLDER [--quick]

The rule for the models: of those with at most 20 species, in the order of their names, every 12th;
and all with 200 or more. --quick takes every 36th, and only the smallest of the large ones. A model
is passed over if either program cannot run it, or if it has no global parameter other than 0.

The first ten such parameters vary by 25%, and runs go to time 100. episweep has its default
settings and two threads, and is timed as a whole process. libRoadRunner gets the loosest tolerance
at which its error is no larger. Its runs are timed for two seconds, scaled to the whole sweep, and
halved, as if two cores gave twice the speed. Its loading is counted once.

--compile instead gives the time and memory to read each model and compile it for the stiff method.
"""

import argparse
import contextlib
import json
import os
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, cast

import numpy as np
import roadrunner
from solver_studies import spread_inputs
from solver_tools import BUILD, Array, measure, require_agreement, stored, stored_inputs, sweep

END = 100
SMALL, LARGE = 20, 200
SAMPLES = {"small": 200_000, "large": 2_000}
#: Samples on which the errors are compared.
CHECKED = 4
PEER_SECONDS = 2


class Peer:
    def __init__(self, model: Path) -> None:
        begin = time.perf_counter()
        self.runner = cast(Any, roadrunner.RoadRunner(str(model)))
        self.has_events = self.runner.model.getNumEvents() > 0
        self.load_seconds = time.perf_counter() - begin
        self.runner.integrator.maximum_num_steps = 1_000_000
        self.species: list[str] = self.runner.model.getFloatingSpeciesIds()
        self.columns = [
            name if self.runner.getHasOnlySubstanceUnits(name) else f"[{name}]"
            for name in self.species
        ]

    def finals(self, names: list[str], samples: Array, rtol: float, points: int = 2) -> Array:
        """For each sample, the species at each time."""
        self.runner.integrator.relative_tolerance = rtol
        self.runner.integrator.absolute_tolerance = 1e-6 * rtol  # The ratio of its defaults.
        self.runner.timeCourseSelections = self.columns
        rows = []
        for sample in samples:
            # The quicker call keeps what events have done to parameters.
            self.runner.resetAll() if self.has_events else self.runner.reset()
            for name, value in zip(names, sample, strict=True):
                self.runner[name] = value
            rows.append(np.array(self.runner.simulate(0, END, points)))
        return np.array(rows)


def input_names(model: Path, peer: Peer) -> list[str]:
    """Parameters that both programs have, and on which no initial value depends."""
    words = [str(BUILD / "episweep"), "simulate", str(model), "--json", "--set=time.end=1e-9"]
    ours = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)["parameters"]
    text = model.read_text(errors="replace")
    at_start = "".join(re.findall(r"<(?:initialAssignment|eventAssignment) .*?</math>", text, re.S))
    names = peer.runner.model.getGlobalParameterIds()
    return [n for n in names if ours.get(n) and not re.search(rf"\b{n}\b", at_start)][:10]


def race(model: Path, samples: int) -> float | None:
    peer = Peer(model)
    names = input_names(model, peer)
    if not names or not peer.species:
        return None
    study = f"model = {json.dumps(str(model))}\ntime.end = {END}\n{spread_inputs(names)}"
    sweep(study, CHECKED, f"store.trajectories={json.dumps(peer.species)}", repeats=1)
    checked = stored_inputs()
    ours = np.column_stack([stored(f"trajectories/{name}")[:, -1] for name in peer.species])
    curves = peer.finals(names, checked, 1e-11, points=101)
    sizes = np.abs(curves).max(axis=(0, 1))
    sizes = np.maximum(sizes, 1e-12 * sizes.max())

    def error(finals: Array) -> float:
        return float((np.abs(finals - curves[:, -1]) / sizes).max())

    require_agreement(model.stem, error(ours), 1e-3)
    rtol = 1e-3
    while rtol > 1.1e-9 and error(peer.finals(names, checked, rtol)[:, -1]) > error(ours):
        rtol /= 10**0.5

    output = f"outputs.last=final({peer.species[0]})"
    cost = sweep(study, samples, "store.trajectories=false", output, repeats=1)
    rows, runs, begin = stored_inputs(), 0, time.perf_counter()
    while (seconds := time.perf_counter() - begin) < PEER_SECONDS and runs < samples:
        runs += len(peer.finals(names, rows[runs : runs + 10], rtol))
    theirs = peer.load_seconds + seconds / runs * samples / 2
    print(
        f"| {model.stem} | {len(peer.species)} | {samples:,} | {error(ours):.0e} | "
        f"{cost.seconds:.2f} s | {theirs:.1f} s, rtol {rtol:.0e} | {theirs / cost.seconds:.1f} |"
    )
    return theirs / cost.seconds


def races(models: list[Path], quick: bool) -> None:
    sizes = {model: model.read_bytes().count(b"<species ") for model in models}
    small = [model for model in models if sizes[model] <= SMALL][:: 36 if quick else 12]
    large = sorted((model for model in models if sizes[model] >= LARGE), key=sizes.__getitem__)
    print("| Model | Species | Samples | Error | episweep | libRoadRunner | Speed-up |")
    for kind, chosen in (("small", small), ("large", large[:1] if quick else large)):
        ratios = []
        for model in chosen:
            ratio = None
            with contextlib.suppress(RuntimeError, subprocess.CalledProcessError):
                ratio = race(model, SAMPLES[kind])
            if ratio is None:
                print(f"| {model.stem} | passed over |")
            else:
                ratios.append(ratio)
        if ratios:
            print(f"{kind}: median {statistics.median(ratios):.1f}, worst {min(ratios):.1f}")


def compile_costs(models: list[Path]) -> None:
    costs = {}
    for model in models:
        with contextlib.suppress(SystemExit):
            settings = ["--set=time.end=1e-9", "--set=solver.method=rosenbrock"]
            costs[model.stem] = measure(BUILD / "episweep", "simulate", model, *settings)
    for name, cost in sorted(costs.items(), key=lambda item: -item[1].seconds)[:5]:
        print(f"| {name} | {cost.seconds:.2f} s | {cost.megabytes:.0f} MB |")
    print(f"{len(costs)} models, at most {max(c.megabytes for c in costs.values()):.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--compile", action="store_true")
    options = parser.parse_args()
    files = sorted(options.folder.resolve().glob("*.xml"))
    roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        compile_costs(files) if options.compile else races(files, options.quick)
