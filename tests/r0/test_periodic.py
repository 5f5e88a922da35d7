"""The periodic R0, against Floquet multipliers from SciPy."""

import json

import h5py
import numpy as np
import pytest
from pytest import approx
from result_files import assert_same_bits
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

VALUES = dict(a=0.2, r=0.05, g=0.1, K=5000, size=0.9, growth=0.3, T=100)
# Hosts in shares, and mosquitoes that grow logistically towards a seasonal capacity.
SEASONAL_VECTORS = f"""
states = {{ x = 0.01, Sv = 2000, Iv = 0 }}
parameters = {{ {", ".join(f"{name} = {value}" for name, value in VALUES.items())} }}
r0 = {{ infected = ["x", "Iv"], period = "T" }}
definitions.capacity = "K * (1 + size * cos(2 * pi * t / T))"
[equations]
x = "a * Iv / 1000 * (1 - x) - r * x"
Sv = "growth * (Sv + Iv) * (1 - (Sv + Iv) / capacity) - a * Sv * x - g * Sv"
Iv = "a * Sv * x - g * Iv"
"""


def reference(a, r, g, K, size, growth, T):
    def vectors(t, s):
        return growth * s * (1 - s / (K * (1 + size * np.cos(2 * np.pi * t / T)))) - g * s

    tight = dict(method="DOP853", rtol=1e-12, atol=1e-30)
    start = solve_ivp(vectors, (0, 4 * T), [2000], **tight).y[0, -1]

    def exponent(r0):
        def rates(t, y):
            matrix = np.array([[-r, a / 1000 / r0], [a * y[0] / r0, -g]])
            return [vectors(t, y[0]), *(matrix @ y[1:].reshape(2, 2)).ravel()]

        end = solve_ivp(rates, (0, T), [start, 1, 1e-20, 1e-20, 1], **tight).y[1:, -1]
        return np.log(max(abs(np.linalg.eigvals(end.reshape(2, 2)))))

    return brentq(exponent, 0.5, 10, xtol=1e-12)


@pytest.fixture
def study(tmp_path):
    (tmp_path / "study.toml").write_text(SEASONAL_VECTORS)
    return "study.toml"


def test_r0_its_indices_and_its_thresholds(episweep, study):
    found = json.loads(episweep("r0", study, "--json").stdout)
    assert found["R0"] == approx(reference(**VALUES), rel=1e-7)
    averaged = np.sqrt(0.2**2 * 5000 * (1 - 0.1 / 0.3) / 1000 / (0.05 * 0.1))
    assert found["R0"] < 0.95 * averaged
    for name in ("g", "size", "T"):
        up, down = (reference(**VALUES | {name: VALUES[name] * f}) for f in (1.0001, 0.9999))
        assert found["indices"]["R0"][name] == approx(np.log(up / down) / 2e-4, abs=1e-5)
    # R0 is proportional to the biting rate.
    assert found["indices"]["R0"]["a"] == approx(1, rel=1e-6)
    assert found["critical"]["a"] == approx(0.2 / found["R0"], rel=1e-6)
    assert found["warnings"] == []


def test_each_sample_has_its_own_for_any_threads(episweep, study, tmp_path):
    inputs = "--set=inputs.size.values=[0, 0.5, 0.8]"
    for threads in (1, 2):
        episweep("run", study, inputs, "--threads", threads, "-o", f"{threads}.h5")
    assert_same_bits(tmp_path / "1.h5", tmp_path / "2.h5")
    with h5py.File(tmp_path / "1.h5") as file:
        expected = [reference(**VALUES | {"size": size}) for size in file["inputs/size"]]
        assert file["outputs/R0"][0] == approx(expected, rel=1e-7)


@pytest.mark.parametrize("factor, words", [(1.02, "grow"), (0.98, "die out")])
def test_check_agrees_on_both_sides_of_the_threshold(episweep, study, factor, words):
    biting = factor * 0.2 / reference(**VALUES)
    # Logistic births can be negative, which is an error of positivity.
    findings = episweep("check", study, f"--set=parameters.a={biting}", status=1).stdout
    assert f"ok:        R0 = {factor} is" in findings and f"a few cases {words}" in findings


def test_seasonal_vaccination_in_a_closed_population(episweep, tmp_path):
    (tmp_path / "study.toml").write_text("""
        states = { S = 990, V = 0, I = 10 }
        parameters = { beta = 0.5, gamma = 0.1, nu = 0.05, omega = 0.01 }
        r0 = { infected = ["I"], period = 100 }
        [flows]
        "S -> I" = "beta * S * I / 1000"
        "I -> S" = "gamma * I"
        "S -> V" = "if(mod(t, 100) < 20, nu, 0) * S"
        "V -> S" = "omega * V"
    """)
    # In each part of the period the susceptible share relaxes towards its own level.
    first, second, level = np.exp(-0.06 * 20), np.exp(-0.01 * 80), 1 / 6
    start = (1 - second + second * level * (1 - first)) / (1 - first * second)
    middle = level + (start - level) * first
    area = 20 * level + (start - middle) / 0.06 + 80 + (middle - start) / 0.01
    found = json.loads(episweep("r0", "study.toml", "--json").stdout)
    assert found["R0"] == approx(5 * area / 100, rel=1e-7)
    assert found["disease_free"]["S"]["value"] == approx(1000 * start, rel=1e-7)


def test_a_wrong_period_gets_a_warning_and_a_bad_one_an_error(episweep, study):
    assert "do not repeat" in episweep("simulate", study, "--set=r0.period=90").stderr
    assert "above zero" in episweep("r0", study, "--set=r0.period=0", status=2).stderr
    assert (
        "cannot depend on the time" in episweep("r0", study, "--set=r0.period=t", status=2).stderr
    )
