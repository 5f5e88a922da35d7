"""Posteriors beside emcee, the time of a fit, and simulation-based calibration: [ROW...]

episweep is timed as a whole process, with its default settings. The rows are school, ages, fit and
ranks.
"""

import json
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np
from peers import emcee_posterior as peer
from scipy import stats
from scipy.integrate import solve_ivp
from solver_tools import BUILD, Array, Cost, measure, require_agreement, stored_inputs, sweep

PRIORS = """
inputs.beta = { dist = "normal", mean = 2, sd = 1, min = 0 }
inputs.gamma = { dist = "normal", mean = 0.4, sd = 0.5, min = 0 }
inputs.phi_inv = { dist = "exponential", rate = 5 }
"""


def school_study(counts: Array) -> str:
    return f"""{PRIORS}
states = {{ S = "N - 1", I = 1, R = 0 }}
parameters = {{ beta = 1.7, gamma = 0.5, phi_inv = 0.1, N = 763 }}
flows = {{ "S -> I" = "beta * S * I / N", "I -> R" = "gamma * I" }}
r0.infected = ["I"]
time.end = 14
outputs.peak_I = "peak(I)"
design.method = "posterior"
[observations.in_bed]
times = {list(range(1, 15))}
values = {counts.tolist()}
dist = "negbinomial"
mean = "I"
size = "1 / phi_inv"
"""


def ages_study(counts: Array) -> str:
    names = ("q[age]", "seen[age]", "sigma", "seed")
    ranges = zip(names, peer.AGES_RANGES[[0, peer.AGES, -2, -1]], strict=True)
    inputs = [f'"{n}" = {{ dist = "uniform", min = {a}, max = {b} }}' for n, (a, b) in ranges]
    return f"""
dimensions.age = {peer.AGES}
data."contacts[age, age]" = {peer.CONTACTS.tolist()}
states = {{ "S[age]" = {peer.PEOPLE}, "E[age]" = 0, "I[age]" = "seed" }}
parameters = {{ "q[age]" = 0.02, "seen[age]" = 0.2, sigma = 0.4, seed = 10 }}
inputs = {{ {", ".join(inputs)} }}
time.end = {7 * peer.WEEKS}
design.method = "posterior"
store.trajectories = false
[flows]
"S[age] -> E[age]" = "q[age] * S[age] * sum(contacts[age, b] * I[b] for b in age) / {peer.PEOPLE}"
"E[age] -> I[age]" = "sigma * E[age]"
"I[age] ->" = "0.2 * I[age]"
[observations."cases[age]"]
times = {list(range(7, 7 * peer.WEEKS + 1, 7))}
values = {counts.tolist()}
dist = "negbinomial"
mean = "seen[age] * incidence(sigma * E[age], 7)"
size = 20
"""


def posterior_figures(name: str) -> Array:
    with h5py.File("result.h5") as file:
        return np.asarray(file[f"posterior/{name}"][:])


def race(title: str, cost: Cost, density: Callable[[Array], Array], seconds: float) -> None:
    rate = posterior_figures("ess").min() / cost.seconds
    chains = peer.best_chains(density, stored_inputs(), seconds)
    gap = np.abs(posterior_figures("mean") - chains.means) / chains.sds
    require_agreement(title, gap.max(), 0.25)
    print(
        f"| {title} | {cost.seconds:.2f} s, {cost.megabytes:.0f} MB | {rate:,.0f} per s | "
        f"{chains.rate:,.0f} per s ({chains.settings}) | {rate / chains.rate:.1f} |"
    )


def school() -> None:
    race("School, 100,000 draws", sweep(school_study(peer.IN_BED), 100_000), peer.school, 4)


def ages() -> None:
    means = peer.weekly_means(peer.AGES_TRUTH)
    counts = np.random.default_rng(1).negative_binomial(20, 20 / (20 + means)).astype(float)

    cost = sweep(ages_study(counts), 10_000, repeats=1)
    race("Ages, 20 inputs, 10,000 draws", cost, lambda points: peer.ages(points, counts), 20)


def fit() -> None:
    Path("study.toml").write_text(school_study(peer.IN_BED))
    cost = measure(BUILD / "episweep", "fit", "study.toml", "--json", repeats=3)
    require_agreement("fit", abs(json.loads(cost.printed)["log_likelihood"] + 60.835014), 1e-4)
    print(f"| Fit of the school, with profiles | {cost.seconds:.2f} s |")


def ranks(data_sets: int = 200) -> None:
    """The school's model, with data that SciPy simulates from the prior."""
    random, found, unconverged = np.random.default_rng(1), [], 0
    for seed in range(data_sets):
        beta = stats.truncnorm.rvs(-2, np.inf, 2, 1, random_state=random)
        gamma = stats.truncnorm.rvs(-0.8, np.inf, 0.4, 0.5, random_state=random)
        phi_inv = random.exponential(1 / 5)

        def slope(_: float, y: Array, beta: float = beta, gamma: float = gamma) -> list[float]:
            return [-beta * y[0] * y[1] / 763, (beta * y[0] / 763 - gamma) * y[1]]

        means = solve_ivp(slope, (0, 14), [762, 1], t_eval=range(1, 15), rtol=1e-9, atol=1e-14).y[1]
        counts = random.negative_binomial(1 / phi_inv, 1 / (1 + phi_inv * means))
        settings = f"design.seed={seed}", "store.trajectories=false"
        sweep(school_study(counts.astype(float)), 1000, *settings, repeats=1)
        found.append((stored_inputs() < [beta, gamma, phi_inv]).mean(axis=0))
        unconverged += posterior_figures("converged")[0] == 0
    values = ", ".join(f"{stats.kstest(r, 'uniform').pvalue:.2f}" for r in np.transpose(found))
    print(f"| Ranks in {data_sets} data sets | p = {values} | {unconverged} not converged |")


if __name__ == "__main__":
    rows: dict[str, Callable[[], None]] = {f.__name__: f for f in (school, ages, fit, ranks)}
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in sys.argv[1:] or rows:
            rows[name]()
