"""`episweep fit`: best fits, profile intervals, and what the data leave open."""

import json

import episweep as package
import numpy as np
import pytest
from calibration_studies import BEST_FIT, BEST_LOG_LIKELIHOOD, RIDGE, SCHOOL, stateless
from pytest import approx
from scipy import stats

HALF_WIDTH = stats.norm.ppf(0.975)


@pytest.fixture
def fit(episweep, tmp_path):
    def call(study, *options):
        if isinstance(study, str):
            (tmp_path / "study.toml").write_text(study)
            study = "study.toml"
        return json.loads(episweep("fit", study, "--json", *options).stdout)

    return call


def interval(found, name):
    return [found["estimates"][name][key] for key in ("value", "low", "high")]


def test_the_school_on_any_threads_and_in_its_file(fit, tmp_path):
    found = fit(SCHOOL, "-o", "fit.h5", "--threads=2")
    assert found["log_likelihood"] == approx(BEST_LOG_LIKELIHOOD, abs=2e-5)
    assert found["converged"] and found["agreeing_starts"] > 16 and not found["ridges"]
    assert found == fit(SCHOOL, "--threads=1")
    with package.open(tmp_path / "fit.h5") as result:
        for name, expected in BEST_FIT.items():
            assert interval(found, name) == approx(expected, rel=2e-5)
            assert list(result.estimates().loc[name]) == approx(expected, rel=2e-5)
        assert result["outputs/R0"][0].item() == approx(BEST_FIT["R0"][0], rel=2e-5)


def test_python_gives_the_same():
    found = package.Study(SCHOOL).fit(profiles=["R0"])
    assert found.estimates["R0"] == approx(BEST_FIT["R0"], rel=2e-5)
    assert list(found.profiles) == ["R0"] and np.isnan(found.estimates["beta"].low)
    assert found.study.evaluate()["log_likelihood"][0].item() <= found.log_likelihood + 1e-4


def test_a_ridge_is_named_and_its_product_has_an_interval(fit):
    found = fit(RIDGE)
    assert found["log_likelihood"] == approx(-64.835738, abs=1e-4)
    assert found["ridges"] == [{"inputs": ["rho", "N"], "combination": "rho * N"}]
    assert interval(found, "seen") == approx([1364.45, 1041.87, 1884.62], rel=1e-4)
    assert interval(found, "rho")[2] is None and interval(found, "N")[2] is None


def test_a_bound_and_an_input_without_effect_are_named(fit):
    priors = {name: 'dist = "uniform", min = 0, max = 5' for name in ("m", "idle")}
    found = fit(stateless(priors, [-0.5, 0.1], 'dist = "normal"\nmean = "m + 0 * idle"\nsd = 1'))
    high = -0.2 + np.sqrt(0.04 + HALF_WIDTH**2 / 2)
    assert interval(found, "m") == [0, None, approx(high, rel=1e-5)]
    assert found["estimates"]["m"]["bound"] == "lower"
    assert interval(found, "idle")[1:] == [None, None]
    assert [ridge["inputs"] for ridge in found["ridges"]] == [["idle"]]


def test_the_higher_of_several_modes_is_found(fit):
    times = np.array([0.3, 0.9, 1.7, 2.2, 3.1, 4.3])
    found = fit(f"""
        states = {{ x = 0, v = "w" }}
        parameters.w = 1
        equations = {{ x = "v", v = "-w^2 * x" }}
        inputs.w = {{ dist = "uniform", min = 0.1, max = 12 }}
        time.end = 5
        [observations.x]
        times = {times.tolist()}
        values = {np.sin(7.3 * times).tolist()}
        dist = "normal"
        mean = "x"
        sd = 0.1
    """)
    assert interval(found, "w")[0] == approx(7.3, rel=1e-5)
    assert 0 < found["agreeing_starts"] < found["starts"]


def test_the_time_and_size_of_an_event_are_fitted(fit):
    times = np.arange(1.0, 11)
    values = 100 * np.exp(-0.2 * np.minimum(times, 4.4) - 0.7 * np.maximum(times - 4.4, 0))
    found = fit(f"""
        states.x = 100
        parameters = {{ k = 0.2, day = 2, later = 0.5 }}
        equations.x = "-k * x"
        events.change = {{ at = "day", set = {{ k = "later" }} }}
        inputs.day = {{ dist = "uniform", min = 1, max = 9 }}
        inputs.later = {{ dist = "uniform", min = 0, max = 2 }}
        time.end = 10
        [observations.x]
        times = {times.tolist()}
        values = {values.tolist()}
        dist = "lognormal"
        meanlog = "log(x)"
        sdlog = 0.05
    """)
    assert [interval(found, name)[0] for name in ("day", "later")] == approx([4.4, 0.7], rel=1e-4)
