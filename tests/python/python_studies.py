"""Small studies with closed forms, for the tests of the binding."""

import os
import subprocess
import sys
import textwrap

import numpy as np
from conftest import BINARY

# The package finds the extension module beside the program.
os.environ.setdefault("EPISWEEP_BINARY", str(BINARY))

SIR = """
name = "sir"

[states]
S = "N - 3"
I = 3
R = 0

[parameters]
beta = 1.5
gamma = 0.5
N = 763

[flows]
"S -> I" = "beta * S * I / N"
"I -> R" = "gamma * I"

[r0]
infected = ["I"]

[inputs]
beta = { dist = "uniform", min = 1.0, max = 2.5 }
gamma = { dist = "uniform", spread = 0.25 }

[design]
method = "lhs"
samples = 200

[time]
end = 30

[outputs]
peak_I = "peak(I)"
"""

# X[age] is exp(-k[age] t).
DECAY = """
[dimensions]
age = ["child", "adult", "old"]
stage = 2

[parameters]
"k[age]" = [0.1, 0.2, 0.3]
"w[age, stage]" = 1
scale = 1

[states]
"X[age]" = "scale"

[flows]
"X[age] ->" = "k[age] * X[age]"

[time]
end = 2
save_every = 1

[outputs]
"left[age]" = "final(X[age])"
"weight[age, stage]" = "2 * w[age, stage]"
"""

# An oscillator. The steps of a run grow in proportion to `turns`.
SLOW = """
[parameters]
turns = 100
x0 = 1

[states]
x = "x0 + 5"
y = 5

[equations]
x = "turns * (y - 5)"
y = "-turns * (x - 5)"

[inputs]
x0 = { dist = "uniform", min = 1, max = 2 }

[design]
method = "random"
samples = 1000000

[time]
end = 100

[solver]
max_steps = 1_000_000_000

[store]
trajectories = []

[outputs]
last = "final(x) - 5"
"""


def sir_peak(beta, gamma, population=763, infected=3):
    """From the first integral of the SIR model."""
    threshold = gamma * population / beta
    return population - threshold * (1 + np.log((population - infected) / threshold))


def python_command(script):
    """For a new interpreter that has these studies."""
    start = f"import sys; SIR = {SIR!r}; SLOW = {SLOW!r}\n"
    return [sys.executable, "-u", "-c", start + textwrap.dedent(script)]


def run_python(script, **options):
    """The time limit turns a deadlock into a failure."""
    command = python_command(script)
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done
