"""What only the whole program can show of the solver: other CPUs, large models, and replays."""

import platform
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.integrate import solve_ivp

CURVED = """
states = { S = 990, I = 10 }
parameters = { beta = 0.6, gamma = 0.2, power = 0.95, day = 20 }
r0 = { infected = ["I"], new_infections = { I = "beta * S * I / 1000" } }
time.end = 60
design.samples = 37
analysis.local = ["R0", "worst"]
outputs = { worst = "peak(I)", rest = "final(log(S))" }
[flows]
"S -> I" = "beta * exp(-I / 900) * (1 + sin(t) / 9) * if(t < day, 1, 0.8) * S * I / 1000"
"I ->" = "gamma * I * (1 + I)^(1 - power)"
[inputs]
beta = { dist = "loguniform", spread = 0.3 }
day = { dist = "uniform", spread = 0.5 }
"""


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names CPUs of x86-64")
def test_every_cpu_with_fma_gives_the_same_bits_and_older_ones_agree(episweep, tmp_path):
    (tmp_path / "study.toml").write_text(CURVED)

    def results(*cpu):
        episweep("run", "study.toml", "-o", "out.h5", "--force", "--strict", *cpu)
        with h5py.File(tmp_path / "out.h5") as file:
            paths = ("outputs/worst", "outputs/rest", "local/worst", "trajectories/I")
            return np.concatenate([file[path][()].ravel() for path in paths])

    host = results()
    np.testing.assert_allclose(results("--cpu", "x86-64"), host, rtol=1e-5, atol=1e-5)
    if "avx2" in Path("/proc/cpuinfo").read_text():
        np.testing.assert_array_equal(results("--cpu", "x86-64-v3"), host)


def test_an_age_structured_seir_of_200_states_agrees_with_numpy(episweep, tmp_path):
    groups = np.arange(50)
    contacts = 1 / (1 + abs(groups[:, None] - groups) + groups[:, None] / 9)
    sizes, beta, sigma, gamma = 1000.0 + 20 * groups, 0.08, 0.3, 0.2
    states, flows = [], []
    for i in groups:
        force = " + ".join(f"{contacts[i, j]} * I_{j} / {sizes[j]}" for j in groups)
        states += [f"S_{i} = {sizes[i] - 1}", f"E_{i} = 0", f"I_{i} = 1", f"R_{i} = 0"]
        flows += [f'"S_{i} -> E_{i}" = "beta * S_{i} * ({force})"']
        flows += [f'"E_{i} -> I_{i}" = "sigma * E_{i}"', f'"I_{i} -> R_{i}" = "gamma * I_{i}"']
    header = [
        f"parameters = {{ beta = {beta}, sigma = {sigma}, gamma = {gamma} }}",
        f"r0.infected = {[f'{kind}_{i}' for kind in 'EI' for i in groups]}",
        'time.end = 80\noutputs.oldest = "final(R_49)"',
    ]
    text = "\n".join([*header, "[states]", *states, "[flows]", *flows])
    (tmp_path / "ages.toml").write_text(text)
    episweep("run", "ages.toml")

    def slope(_, y):
        s, e, i, _ = y.reshape(4, -1)
        cases = beta * s * (contacts @ (i / sizes))
        return np.concatenate([-cases, cases - sigma * e, sigma * e - gamma * i, gamma * i])

    start = np.concatenate([sizes - 1, np.zeros(50), np.ones(50), np.zeros(50)])
    oldest = solve_ivp(slope, (0, 80), start, rtol=1e-10, atol=1e-10).y[-1, -1]
    r0 = beta / gamma * abs(np.linalg.eigvals(contacts)).max()
    with h5py.File(tmp_path / "ages.h5") as file:
        assert file["outputs/R0"][0, 0] == pytest.approx(r0, rel=1e-12)
        assert file["local/R0"][0, 0] == pytest.approx([1, 0, -1], abs=1e-10)
        assert file["outputs/oldest"][0, 0] == pytest.approx(oldest, rel=1e-6)


@pytest.mark.parametrize(
    ("rate", "status", "words"),
    [
        ("k * y^2", 2, "diverged at t = 0.5"),
        ("sqrt(1 - k * t)", 2, "diverged at t = 0.5"),
        ("if(k > 1, 1e9 * cos(1e9 * t), 0)", 3, "reached the step limit"),
    ],
)
def test_a_failed_sample_is_replayed_with_its_cause(rate, status, words, episweep, tmp_path):
    (tmp_path / "bad.toml").write_text(
        f'states.y = 1\nparameters.k = 0\nequations.y = "{rate}"\ntime.end = 3\n'
        "inputs.k = { values = [0.1, 2] }"
    )
    episweep("run", "bad.toml")
    with h5py.File(tmp_path / "bad.h5") as file:
        assert list(file["status"][0]) == [1, status]
    assert words in episweep("simulate", "bad.toml", "--sample", 1, status=1).stderr
