"""An on-off lockdown with a sampled threshold, beside CVODE with root finding.

episweep keeps its default settings. CVODE takes the loosest tolerance at which it is as accurate.
Each side has two threads, and its time is that of the whole process.
"""

import argparse
import contextlib
import tempfile

import numpy as np
from scipy.integrate import solve_ivp
from solver_race import Race, program
from solver_tools import Array, stored

STUDY = """
states = { S = 999900, E = 0, I = 100, H = 0, R = 0 }
parameters = { beta = 0.4, effect = 0.7, threshold = 1000, closed = 0 }
time.end = 730
outputs = { S_end = "final(S)", R_end = "final(R)", lockdowns = "occurrences(close)" }
store.trajectories = false

[flows]
"S -> E" = "beta * (1 - effect * closed) * S * I / 1e6"
"E -> I" = "0.25 * E"
"I -> H" = "0.01 * I"
"I -> R" = "0.19 * I"
"H -> R" = "0.1 * H"

[events]
close = { when = "H > threshold", set = { closed = 1 } }
open = { when = "H < threshold / 2", set = { closed = 0 } }

[inputs]
beta = { dist = "uniform", min = 0.35, max = 0.5 }
effect = { dist = "uniform", min = 0.65, max = 0.8 }
threshold = { dist = "uniform", min = 200, max = 1000 }
"""
END = 730


def reference(sample: Array) -> Array:
    beta, effect, threshold = sample

    def slope(_: float, y: Array, closed: bool) -> list[float]:
        new = beta * (1 - effect * closed) * y[0] * y[2] / 1e6
        ill, admitted, left = 0.25 * y[1], 0.01 * y[2], 0.1 * y[3]
        return [-new, new - ill, ill - 0.2 * y[2], admitted - left, 0.19 * y[2] + left]

    def turn(_: float, y: Array, closed: bool) -> float:
        return float(y[3] - (threshold / 2 if closed else threshold))

    turn.terminal = True  # type: ignore[attr-defined]
    t, y, closed = 0.0, np.array([999900.0, 0, 100, 0, 0]), False
    while t < END:
        run = solve_ivp(
            slope, (t, END), y, "DOP853", events=turn, args=(closed,), rtol=1e-13, atol=1e-13
        )
        t, y, closed = run.t[-1], run.y[:, -1], not closed
    return y[[0, 4]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one round")
    rounds = 1 if parser.parse_args().quick else 5
    samples = 200_000

    race = Race(STUDY, samples, ["outputs/S_end", "outputs/R_end"], reference, checked=64)
    race.keep_default_settings()
    peers = [
        program(f"CVODE, {name}", "cvode_lockdown", name.lower(), thinning=20)
        for name in ("Adams", "BDF")
    ]
    ours, others = race.against(peers, rounds)
    print(f"A run has {stored('outputs/lockdowns').mean():.1f} lockdowns on average.\n")
    print(
        f"| {samples:,} runs | rtol | Error | Seconds | Times episweep's |\n|---|---|---|---|---|"
    )
    for side in (ours, *others):
        cells = f"{side.rtol:.1e} | {side.error:.1e} | {side.seconds:.3g}"
        print(f"| {side.name} | {cells} | {side.seconds / ours.seconds:.3g} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main()
