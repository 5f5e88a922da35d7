"""Times episweep optimize beside SciPy's optimisers on the same problems."""

import json
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from solver_tools import BUILD, HERE, Array, measure, require_agreement

STUDIES = HERE.parent.parent / "configs/studies"
PIECES = 100
DAYS = 200

DISTANCING = f"""
states = {{ S = 0.999, E = 0.001, I = 0, H = 0, R = 0, D = 0 }}
parameters.u = 0
time.end = {DAYS}
outputs.cost = "integral(u^2 + 100 * H)"
controls.u = {{ min = 0, max = 0.9, pieces = {PIECES} }}
objective.minimize = "cost"
[flows]
"S -> E" = "0.4 * (1 - u) * S * I"
"E -> I" = "0.25 * E"
"I -> R" = "0.14 * I"
"I -> H" = "0.01 * I"
"H -> R" = "0.08 * H"
"H -> D" = "0.02 * H"
"""


def distancing_cost(pieces: Array) -> tuple[float, Array]:
    """RK4 with half-day steps. A complex step in each column gives the exact gradient."""

    def rates(y: NDArray[np.complex128], u: NDArray[np.complex128]) -> NDArray[np.complex128]:
        s, e, i, h, _ = y
        new = 0.4 * (1 - u) * s * i
        return np.array(
            [-new, new - 0.25 * e, 0.25 * e - 0.15 * i, 0.01 * i - 0.1 * h, u * u + 100 * h]
        )

    y = np.outer([0.999, 0.001, 0, 0, 0], np.ones(PIECES, complex))
    step = DAYS / PIECES / 4
    for u in np.repeat(pieces[:, None] + 1e-30j * np.eye(PIECES), 4, axis=0):
        k1 = rates(y, u)
        k2 = rates(y + step / 2 * k1, u)
        k3 = rates(y + step / 2 * k2, u)
        y = y + step / 6 * (k1 + 2 * k2 + 2 * k3 + rates(y + step * k3, u))
    return y[4, 0].real, y[4].imag * 1e30


def distancing_by_scipy() -> float:
    bounds = [(0, 0.9)] * PIECES
    return float(minimize(distancing_cost, np.zeros(PIECES), jac=True, bounds=bounds).fun)


def neraph_r0(p: dict[str, Array], controls: Array) -> Array:
    prevention, counselling, treatment = controls
    relapse = p["s9"] * p["s10"] * p["alpha1"] / (p["s10"] + p["mu"])
    addicted_days = p["s6"] / (p["s7"] + p["s9"] + p["e"] + p["mu"] - relapse)
    progress = p["s2"] / (p["s2"] + p["s4"] + counselling + p["mu"])
    influence = (
        (1 - prevention) * p["Lambda"] / p["mu"] * (p["s1"] * progress + p["s3"] * addicted_days)
    )
    return np.asarray(influence / (p["s5"] + treatment + p["s6"] + p["mu"]))


def policy_by_scipy(inputs: dict[str, Array]) -> float:
    """With R0 derived by hand, and no gradients, since the quantile is jagged."""
    largest = np.array([0.9, 1, 0.2])

    def margin(shares: Array) -> float:
        return 1 - float(
            np.quantile(neraph_r0(inputs, shares * largest), 0.95, method="inverted_cdf")
        )

    def cost(shares: Array) -> float:
        return float(np.dot([10, 4, 1000], (shares * largest) ** 2))

    rule = {"type": "ineq", "fun": margin}
    return float(
        minimize(
            cost, np.full(3, 0.5), method="COBYLA", bounds=[(0, 1)] * 3, constraints=rule, tol=1e-6
        ).fun
    )


def ours(study: object, *options: str) -> tuple[float, dict[str, Any]]:
    cost = measure(BUILD / "episweep", "optimize", study, "--json", *options, repeats=2)
    return cost.seconds, json.loads(cost.printed)


def compare(label: str, study: object, peer: Callable[[], float], limit: float) -> None:
    seconds, found = ours(study)
    single, _ = ours(study, "--starts=1")
    begin = time.perf_counter()
    theirs = peer()
    peer_seconds = time.perf_counter() - begin
    require_agreement(label, abs(found["objective"] / theirs - 1), limit)
    cells = f"{seconds:.2f} s | {single:.2f} s | {found['objective']:.6g}"
    print(f"| {label} | {cells} | {peer_seconds:.2f} s | {theirs:.6g} |")


def main() -> None:
    print("| Problem | 8 starts | 1 start | Objective | SciPy, 1 start | Its objective |")
    print("|---|---|---|---|---|---|")
    Path("distancing.toml").write_text(DISTANCING)
    compare("Six states, 100 pieces", "distancing.toml", distancing_by_scipy, 1e-4)

    policy = STUDIES / "neraph_policy.toml"
    measure(BUILD / "episweep", "run", policy, "-o", "policy.h5")
    with h5py.File("policy.h5") as file:
        inputs = {name: file["inputs"][name][:] for name in file["input"].asstr()}
    compare("NERAPH policy, 2,000 samples", policy, lambda: policy_by_scipy(inputs), 2e-2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
