"""An SEIR that is driven by two years of daily steps, beside CVODE with a restart at each.

episweep keeps its default settings. CVODE takes the loosest tolerance that is within 1e-6 of the
reference. Each side has two threads, and its time is that of the whole process.
"""

import argparse
import contextlib
import tempfile
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from solver_race import Race, program
from solver_tools import Array, sweep, worst_error

DAYS = np.arange(730)
#: Made up: seasons, quiet weekends and noise.
CONTACTS = np.round(
    (1 + 0.25 * np.cos(2 * np.pi * DAYS / 365))
    * np.where(DAYS % 7 < 5, 1, 0.8)
    * np.random.default_rng(1).lognormal(0, 0.1, len(DAYS)),
    4,
)
STUDY = """
states = { S = 999000, E = 0, I = 1000, R = 0 }
parameters = { beta = 0.25, sigma = 0.25, gamma = 0.2 }
series.contact = { file = "contacts.csv", interpolate = "step" }
time.end = 730
outputs = { S_end = "final(S)", R_end = "final(R)" }
store.trajectories = false

[flows]
"S -> E" = "beta * contact(t) * S * I / 1e6"
"E -> I" = "sigma * E"
"I -> R" = "gamma * I"

[inputs]
beta = { dist = "uniform", min = 0.22, max = 0.3 }
sigma = { dist = "uniform", min = 0.2, max = 0.33 }
gamma = { dist = "uniform", min = 0.17, max = 0.22 }
"""
DEFAULT_RTOL = 1e-6


def reference(sample: Array) -> Array:
    beta, sigma, gamma = sample

    def slope(_: float, y: Array, contact: float) -> list[float]:
        infections = beta * contact * y[0] * y[2] / 1e6
        return [-infections, infections - sigma * y[1], sigma * y[1] - gamma * y[2], gamma * y[2]]

    y = np.array([999000.0, 0, 1000, 0])
    for contact in CONTACTS:
        y = solve_ivp(slope, (0, 1), y, "DOP853", args=(contact,), rtol=1e-13, atol=1e-13).y[:, -1]
    return y[[0, 3]]


def write_contacts(rows: int) -> None:
    """Beyond the run's two years they repeat."""
    lines = (f"{day},{value}\n" for day, value in enumerate(np.resize(CONTACTS, rows)))
    Path("contacts.csv").write_text("day,contact\n" + "".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="fewer samples, and one round")
    quick = parser.parse_args().quick
    samples, rounds = (20_000, 1) if quick else (100_000, 5)

    write_contacts(len(DAYS) + 1)
    CONTACTS.tofile("days.bin")
    race = Race(STUDY, samples, ["outputs/S_end", "outputs/R_end"], reference, checked=16)
    race.rtol = DEFAULT_RTOL
    race.error = worst_error(race.our_first_answers(race.rtol), race.reference)
    peers = [
        program(f"CVODE, {name}", "cvode_daily", "days.bin", name.lower(), thinning=20)
        for name in ("Adams", "BDF")
    ]
    ours, others = race.against(peers, rounds)
    print(
        f"| {samples:,} runs | rtol | Error | Seconds | Times episweep's |\n|---|---|---|---|---|"
    )
    for side in (ours, *others):
        cells = f"{side.rtol:.1e} | {side.error:.1e} | {side.seconds:.3g}"
        print(f"| {side.name} | {cells} | {side.seconds / ours.seconds:.3g} |")

    write_contacts(100 * len(DAYS))
    longer = sweep(STUDY, samples, repeats=rounds).seconds
    print(f"\nWith a series a hundred times as long, the same runs take {longer:.3g} s.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main()
