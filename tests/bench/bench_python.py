"""The cost of `Study.evaluate`: a small call, a large one beside the program, and memory.

The large call and the program do the same runs, and both are timed with their compiling. The
program gets the least that a study can ask for: no trajectories, and few samples for its indices.
"""

import argparse
import os
import resource
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import episweep
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("EPISWEEP_BUILD", ROOT / "build")) / "episweep"

SIR = """
states = { S = "N - 3", I = 3, R = 0 }
parameters = { beta = 1.66, gamma = "1/2.2", N = 763 }
flows = { "S -> I" = "beta * S * I / N", "I -> R" = "gamma * I" }
r0.infected = ["I"]
inputs.beta = { dist = "uniform", min = 1.0, max = 2.5 }
inputs.gamma = { dist = "uniform", spread = 0.25 }
time.end = 30
outputs.peak_I = "peak(I)"
"""
NERAPH = (ROOT / "configs/studies/neraph_lhs.toml").read_text()
LEAST = {
    "design.method": "random",
    "solver.method": "auto",
    "store.trajectories": False,
    "analysis": {"local": [], "samples": 1000},
}


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def measure(name: str, text: str, samples: int, calls: int, folder: Path) -> None:
    study = episweep.Study(text, set=LEAST | {"design.samples": samples})
    (folder / "study.toml").write_text(study.text)
    start = time.perf_counter()
    command = [str(BINARY), "run", "study.toml", "-o", "out.h5", "--force"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    program = time.perf_counter() - start

    with episweep.open(folder / "out.h5") as result:
        values = {key: column.values for key, column in result.inputs.items()}
        start = time.perf_counter()
        runs = episweep.Study(study.text).evaluate(values, progress=False)
        large = time.perf_counter() - start
        assert all(
            np.array_equal(runs[o], result.outputs[o], equal_nan=True) for o in study.outputs
        )

    few = {key: column[:8] for key, column in values.items()}
    seconds, settled = np.full(calls, np.nan), 0.0
    for call in range(calls):
        start = time.perf_counter()
        study.evaluate(few)
        seconds[call] = time.perf_counter() - start
        if call == calls // 100:
            settled = resident_megabytes()
    growth = resident_megabytes() - settled
    small = f"{1e3 * seconds[0]:.0f} ms | {1e3 * statistics.median(seconds):.2f} ms"
    print(f"| {name} | {small} | {growth:+.1f} MB | {large:.2f} s | {program:.2f} s |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="make 10,000 small calls")
    samples, calls = 1_000_000, 10_000 if parser.parse_args().quick else 100_000
    os.environ["EPISWEEP_BINARY"] = str(BINARY)
    print(f"| Model | First call | Call of 8 samples | Memory after {calls:,} calls ", end="")
    print(f"| Call of {samples:,} samples | The program |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, text in (("SIR", SIR), ("NERAPH", NERAPH)):
            measure(name, text, samples, calls, Path(folder))


if __name__ == "__main__":
    main()
