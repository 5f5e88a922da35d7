"""A small study for tests of sweeps, and ways to look into result files."""

import subprocess
import time

import h5py
import numpy as np
from conftest import BINARY

SIR = """
name = "sir"
time_unit = "days"

[states]
S = "N - 3"
I = 3
R = 0

[parameters]
beta = { value = 1.66, unit = "1/day", description = "contact rate" }
gamma = "1/2.2"
N = 763

[flows]
"S -> I" = "beta * S * I / N"
"I -> R" = "gamma * I"

[r0]
infected = ["I"]

[time]
end = 30
save_every = 5

[outputs]
peak_I = "peak(I)"

[scenarios.baseline]
[scenarios.treatment]
gamma = "1.5 * gamma"

[store]
trajectories = ["I"]

[analysis]
over_time = ["I"]
"""

SAMPLED_SIR = (
    SIR
    + """
[inputs]
beta = { dist = "uniform", min = 1.0, max = 2.5 }
gamma = { dist = "uniform", spread = 0.25 }

[design]
method = "lhs"
samples = 300
"""
)

# A few milliseconds for each sample, so that a test can act while the sweep goes on.
SLOW = ("--set", "solver.dt=1e-4")


def write_sir(folder):
    path = folder / "sir.toml"
    path.write_text(SAMPLED_SIR)
    return path


def datasets(path):
    """Every dataset of a file, by its path."""
    found = {}

    def collect(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = item.asstr()[()].astype(str) if item.dtype == object else item[()]

    with h5py.File(path) as file:
        file.visititems(collect)
    return found


def assert_same_bits(path, reference):
    ours, theirs = datasets(path), datasets(reference)
    assert ours.keys() == theirs.keys()
    for name, values in ours.items():
        assert values.shape == theirs[name].shape, name
        assert values.tobytes() == theirs[name].tobytes(), name
    assert is_complete(path)


def assert_finished_rows_right(path, reference):
    ours, theirs = datasets(path), datasets(reference)
    finished = ours["status"] != 0
    for name, values in ours.items():
        if name.startswith("inputs/"):
            rows = finished.any(axis=0)
        elif name.startswith(("global/", "bands/", "analysis/")) or values.ndim < 2:
            continue
        else:
            rows = finished
        assert values[rows].tobytes() == theirs[name][rows].tobytes(), name


def is_complete(path):
    with h5py.File(path) as file:
        return file.attrs["complete"] == 1


def finished_runs(path):
    if not path.exists():
        return 0
    with h5py.File(path, locking=False) as file:
        return np.count_nonzero(file["status"][()])


def wait_until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.02)


def start_until_saved(path, *arguments, **options):
    """Starts the program, and returns once it has saved some runs in `path`."""
    process = subprocess.Popen(
        [BINARY, *map(str, arguments)],
        cwd=path.parent,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )
    wait_until(lambda: finished_runs(path) > 0 or process.poll() is not None, "runs are saved")
    assert process.poll() is None, process.communicate()
    return process
