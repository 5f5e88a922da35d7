"""Small studies for the tests of the Python package and the readers."""

import os
import shutil

import h5py
import numpy as np
from conftest import BINARY, ROOT

os.environ.setdefault("EPISWEEP_BINARY", str(BINARY))
os.environ["MPLBACKEND"] = "agg"

RELEASED_RESULTS = ROOT / "tests/releases/0.1.0/results"

# R0 is β / gamma.
SIR = """
name = "sir"
time_unit = "day"

[states]
S = { value = "N - 3", unit = "people", description = "susceptible" }
I = { value = 3, unit = "people", description = "ill" }
R = { value = 0, unit = "people", description = "recovered" }

[parameters]
"β" = { value = 1.5, unit = "1/day", description = "contact rate" }
gamma = { value = 0.5, unit = "1/day", description = "recovery rate" }
N = 763
spare = 1

[flows]
"S -> I" = "β * S * I / N"
"I -> R" = "gamma * I"

[r0]
infected = ["I"]

[time]
end = 30
save_every = 5

[store]
trajectories = ["I"]
"""

# No two axes have the same length: 2 scenarios, 3 inputs, 4 parameters, 5 quantiles, 7 times.
SAMPLED = (
    SIR
    + """
[inputs]
"β" = { dist = "uniform", min = 0.25, max = 1.5 }
gamma = { dist = "uniform", spread = 0.2 }
spare = { dist = "uniform", min = 0, max = 1 }

[design]
method = "lhs"
samples = 200
"""
)

FULL = (
    SAMPLED
    + """
[outputs]
peak_I = "peak(I)"

[scenarios.baseline]
[scenarios."more care"]
gamma = "2 * gamma"

[analysis]
over_time = ["I"]
"""
)

GRID = (
    SIR
    + """
[inputs]
"β" = { min = 0.1, max = 1.5, points = 15 }
gamma = { min = 0.2, max = 1, points = 9 }

[design]
method = "grid"
"""
)

# x is 1 / (1 - rate t), which is infinite by t = 1 if the rate is above 1.
FAILING = """
[states]
x = 1
[parameters]
rate = 0.5
spare = 1
[equations]
x = "rate * x^2"
[inputs]
spare = { dist = "uniform", min = 0, max = 1 }
rate = { dist = "uniform", min = 0, max = 1.25 }
[design]
method = "lhs"
samples = 100
[time]
end = 1
[outputs]
last = "final(x)"
"""

CAMPAIGN = """
[states]
x = 1
[parameters]
u = 0
[equations]
x = "x + u"
[time]
end = 1
save_every = 0.05
[outputs]
cost = "integral(u^2) / 2 + 5 * final(x)^2"
[controls]
u = { min = -5, max = 5, pieces = 10 }
[objective]
minimize = "cost"
"""

# The share that stays ill is 1 - 1 / beta.
SIS = """
[states]
S = 0.99
I = 0.01
[parameters]
beta = 2
[flows]
"S -> I" = "beta * S * I"
"I -> S" = "I"
[r0]
infected = ["I"]
"""


def unfinished_copy(source, path, done):
    """Imitates a killed sweep: the samples after `done` have the status 0, but hold old data."""
    shutil.copy(source, path)
    with h5py.File(path, "r+") as file:
        file.attrs.modify("complete", 0)
        file["status"][:, done:] = 0

        def blank(name, item):
            if isinstance(item, h5py.Dataset) and name.startswith(("global/", "bands/")):
                item[...] = float("nan")

        file.visititems(blank)
    return path


def copy_in_old_format(source, path):
    """The file without the rankings and the implied flows, which release 0.1.0 did not store."""
    shutil.copy(source, path)
    with h5py.File(path, "r+") as file:
        file.attrs.pop("implied_flows", None)
        file.attrs["version"] = np.bytes_("0.1.0")
        for group in file.get("analysis", {}).values():
            added = {"ranked_by", "rank", "withheld", "misleading"}
            kept = [name for name in group if name not in added]
            for name in added.intersection(group):
                del group[name]
            group.attrs["names"] = np.bytes_("\n".join(kept))
    return path


def hide_program(monkeypatch):
    monkeypatch.setenv("EPISWEEP_BINARY", "no-such-episweep")
