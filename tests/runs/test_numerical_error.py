"""Every sweep estimates its solver's error, and acts on it."""

import re

import numpy as np
import pytest
from result_files import assert_same_bits

LOGISTIC = """
states.x = 1
parameters = { r = 0.5, K = 1000 }
equations.x = "r * x * (1 - x / K)"
inputs.r = { dist = "uniform", min = 0.3, max = 0.6 }
design.samples = 500
time.end = 15
outputs.y = "final(x)"
"""
OSCILLATOR = """
states = { x = 1, v = 0 }
parameters.r = 1
equations = { x = "v", v = "-r^2 * x" }
inputs.r = { dist = "uniform", min = 1, max = 2 }
design.samples = 500
time.end = 40
outputs.y = "final(x)"
"""
CHAIN = """
states = { a = 1, b = 0 }
parameters.r = 1
flows = { "a -> b" = "r * a", "b ->" = "3 * b" }
inputs.r = { dist = "uniform", min = 0.2, max = 1 }
design.samples = 500
time.end = 4
outputs.y = "integral(b)"
"""
CLOSED_FORMS = {
    LOGISTIC: lambda r: 1000 / (1 + 999 * np.exp(-15 * r)),
    OSCILLATOR: lambda r: np.cos(40 * r),
    CHAIN: lambda r: r / (3 - r) * ((1 - np.exp(-4 * r)) / r - (1 - np.exp(-12)) / 3),
}


@pytest.mark.parametrize("study", CLOSED_FORMS, ids=["logistic", "oscillator", "chain"])
@pytest.mark.parametrize(
    "setting",
    ["method=auto", "method=dopri5", "method=rosenbrock", "rtol=1e-3", "rtol=1e-9", "dt=0.1"],
)
def test_the_estimate_is_within_a_factor_of_five(sweep, study, setting):
    result = sweep(study, f"solver.{setting}")
    error = np.abs(result["y"] - CLOSED_FORMS[study](result.input("r"))).max()
    assert error / 5 < result.facts("y")["numerical_error"] < 5 * error


def test_a_good_sweep_has_no_warning(sweep):
    result = sweep(LOGISTIC)
    assert "numerical error" not in result.stderr + result.stdout


@pytest.mark.parametrize(
    ("study", "setting"),
    [
        (OSCILLATOR, "solver.dt=0.5"),
        (OSCILLATOR.replace("x = 1", "x = 1e-9"), "solver.method=auto"),
        (OSCILLATOR.replace("end = 40", "end = 4000"), "solver.rtol=1e-4"),
    ],
    ids=["dt", "atol", "rtol"],
)
def test_the_setting_that_a_warning_names_fixes_it(sweep, study, setting):
    result = sweep(study, setting)
    remedy = re.search(r"(solver\.\w+) = (\S+) should fix", result.stderr)
    assert remedy, result.stderr
    assert remedy[0] in result.advice
    mended = sweep(study, setting, f"{remedy[1]}={remedy[2]}")
    assert mended.facts("y")["numerical_error"] < result.facts("y")["numerical_error"] / 20


def test_an_effect_of_a_thousandth_is_found(sweep):
    result = sweep(LOGISTIC, "time.end=100", "inputs.K={dist='uniform',min=1000,max=1001}")
    assert result.facts("y")["global"]["verdict"] == "ok"
    assert result.index("y", "prcc")["K"] > 0.99


def test_the_check_has_the_same_bits_for_any_threads_and_shards(sweep, episweep, tmp_path):
    one = sweep(OSCILLATOR, name="one.h5", options=["--threads", 1])
    assert one.data["analysis/y/numerical_error"][0] > 0
    assert_same_bits(sweep(OSCILLATOR, options=["--threads", 3]).path, one.path)
    for shard in range(3):
        episweep("run", "study.toml", "--shard", f"{shard}/3", "-o", f"part{shard}.h5")
    episweep("merge", "part0.h5", "part1.h5", "part2.h5", "-o", "merged.h5")
    assert_same_bits(tmp_path / "merged.h5", one.path)


def test_growth_from_below_atol_points_to_atol(sweep):
    study = """
    states.x = 1e-15
    parameters = { b = 1, d = 2 }
    inputs.b = { values = [3] }
    equations.x = "(b - d) * x"
    time.end = 30
    outputs.y = "log(final(x) / 1e-15)"
    """
    assert "solver.atol" in sweep(study).stderr
    assert sweep(study, "solver.atol=1e-24")["y"] == pytest.approx(30, rel=1e-4)
