"""Runs episweep and the solver benchmark's peers as whole processes, and times them."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
HERE = Path(__file__).resolve().parent
BUILD = Path(os.environ.get("EPISWEEP_BUILD", HERE.parent.parent / "build")).resolve()
TWO_THREADS = {**os.environ, "OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "1"}


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    printed: str


def measure(*command: object, repeats: int = 1) -> Cost:
    """The fastest of some runs. GNU time gives the memory, which Python's fork would inflate."""
    costs = []
    for _ in range(repeats):
        begin = time.perf_counter()
        words = ["time", "-f", "%M", *map(str, command)]
        done = subprocess.run(words, env=TWO_THREADS, capture_output=True, text=True)
        seconds = time.perf_counter() - begin
        if done.returncode != 0:
            sys.exit(f"{' '.join(words)} failed:\n{done.stderr}")
        costs.append(Cost(seconds, int(done.stderr.split()[-1]) * 1024 / 1e6, done.stdout))
    return min(costs, key=lambda cost: cost.seconds)


def by_turns(*sides: Callable[[], Cost], rounds: int) -> list[Cost]:
    """The median run of each side. They take turns, so that a change in load falls on all.

    The fastest would not do for a close race: it belongs to whichever met a quiet moment.
    """
    costs = [[side() for side in sides] for _ in range(rounds)]
    return [sorted(own, key=lambda c: c.seconds)[rounds // 2] for own in zip(*costs, strict=True)]


def sweep(study: str, samples: int, *settings: str, threads: int = 2, repeats: int = 3) -> Cost:
    """Runs a study's text into the working directory, where `stored` finds the results."""
    Path("study.toml").write_text(study)
    overrides = [f"--set={setting}" for setting in (f"design.samples={samples}", *settings)]
    options = ["-o", "result.h5", "--force", "--strict", "--threads", threads]
    Path("result.h5").unlink(missing_ok=True)
    return measure(BUILD / "episweep", "run", "study.toml", *options, *overrides, repeats=repeats)


def first_rows(study: str, samples: int, rows: int, *settings: str) -> None:
    """Like `sweep`, for a first shard of at least so many rows. Runs that fail give NaN."""
    Path("study.toml").write_text(study)
    overrides = [f"--set={setting}" for setting in (f"design.samples={samples}", *settings)]
    options = ["-o", "result.h5", "--force", "--threads=2", f"--shard=0/{max(1, samples // rows)}"]
    measure(BUILD / "episweep", "run", "study.toml", *options, *overrides)


def stored(path: str, rows: int | None = None) -> Array:
    with h5py.File("result.h5") as file:
        return np.asarray(file[path][0, :rows])


def stored_inputs() -> Array:
    with h5py.File("result.h5") as file:
        return np.column_stack([values[:] for values in file["inputs"].values()])


def peer(name: str, samples: Array, *arguments: object, repeats: int = 1) -> tuple[Cost, Array]:
    samples.tofile("samples.bin")
    program = (
        [sys.executable, HERE / "peers" / name]
        if name.endswith(".py")
        else [BUILD / "tests/bench" / name]
    )
    cost = measure(*program, "samples.bin", "answers.bin", *arguments, repeats=repeats)
    return cost, np.fromfile("answers.bin")


def worst_error(values: Array, reference: Array) -> float:
    return float(np.max(np.abs(values / reference - 1)))


def require_agreement(what: str, difference: float, limit: float) -> None:
    if not difference <= limit:
        sys.exit(f"{what}: the answers differ by {difference:.1e}, which is more than {limit:.0e}")
