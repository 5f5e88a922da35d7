"""One run of an SBML file by the program, as a user would ask for it."""

import argparse
import json
import os
import re
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("EPISWEEP_BUILD", ROOT / "build")).resolve() / "episweep"
#: The import puts an underscore after these.
RESERVED = ("t", "pi", "if", "and", "or", "not")
AXES = ("time", "sample", "scenario", "quantile")
BAD_INPUT = 2


@dataclass
class Run:
    outcome: str  #: "ran", "refused" or "failed"
    message: str = ""
    #: A row for each time, and a column for each formula.
    values: Floats = field(default_factory=lambda: np.empty((0, 0)))
    event_times: list[float] = field(default_factory=list)


def common_options(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=[], help="how the names to run end")
    parser.add_argument("--set", action="append", default=[], help="passed on to the program")
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each run")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at once")
    return parser


def chosen(paths: list[Path], only: list[str]) -> list[Path]:
    return sorted(path for path in paths if not only or path.stem.endswith(tuple(only)))


def name_of(identifier: str, is_species: bool = False) -> str:
    is_taken = identifier in RESERVED or (is_species and identifier in AXES)
    return identifier + "_" if is_taken else identifier


def simulate(model: Path, formulas: list[str], times: Floats, options: argparse.Namespace) -> Run:
    """The times are evenly spaced. The run itself starts at 0."""
    columns = [f"column_{i}_" for i in range(len(formulas))]
    step = float(times[-1] - times[0]) / (len(times) - 1)
    study = [
        f"model = {json.dumps(str(model.resolve()))}",
        f"time = {{ end = {float(times[-1])!r}, save_every = {step!r} }}",
        f"store.trajectories = {json.dumps(columns)}",
        "[definitions]",
        *(f'{column} = "{formula}"' for column, formula in zip(columns, formulas, strict=True)),
    ]
    with tempfile.NamedTemporaryFile("w", suffix=".toml") as file:
        print(*study, sep="\n", file=file, flush=True)
        command = [str(PROGRAM), "simulate", file.name, *(f"--set={s}" for s in options.set)]
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=options.timeout)
        except subprocess.TimeoutExpired:
            return Run("failed", f"no answer within {options.timeout:g} s")
    if done.returncode != 0:
        errors = [line for line in done.stderr.splitlines() if "error: " in line]
        message = errors[0].split("error: ", 1)[1] if errors else f"status {done.returncode}"
        return Run("refused" if done.returncode == BAD_INPUT else "failed", message)
    header, *rows = done.stdout.splitlines()
    table = np.array([row.split(",") for row in rows[-len(times) :]], dtype=float)
    places = [header.split(",").index(column) for column in columns]
    fired = map(float, re.findall(r"^event \S+ at t = (\S+)", done.stderr, re.MULTILINE))
    return Run("ran", done.stderr, table[:, places], list(fired))
