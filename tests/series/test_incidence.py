"""Counts over a window that ends now."""

import numpy as np
import pytest
from pytest import approx

DECAY = """
states.x = 1e9
parameters = { k = 0.5, week = 7 }
equations.x = "-k * x"
definitions.cases = "incidence(k * x, week)"
time.end = 60
store.trajectories = ["cases"]
"""
DAYS = np.arange(61.0)


def cases(t, k=0.5, week=7):
    return 1e9 * (np.exp(-k * np.maximum(t - week, 0)) - np.exp(-k * t))


@pytest.mark.parametrize("setting", ["method=auto", "method=rk4", "method=rosenbrock", "dt=0.03"])
@pytest.mark.parametrize("week", [7, 2.5, 0.25, 100])
def test_a_count_is_accurate_to_its_own_size_beside_a_far_larger_total(sweep, setting, week):
    run = sweep(DECAY, f"solver.{setting}", f"parameters.week={week}", "time.end=40")
    assert run.data["trajectories/cases"][0, 0] == approx(cases(DAYS[:41], week=week), rel=5e-5)


def test_outputs_range_over_the_saved_times_and_have_exact_indices(sweep):
    outputs = {"top": "peak(cases)", "day": "peak_time(cases)", "then": "at(cases, 12.5)"}
    outputs |= {"last": "final(cases)", "quiet": "last_above(cases, 1e6)"}
    sets = [f"outputs.{name}={formula}" for name, formula in outputs.items()]
    run = sweep(DECAY, *sets, "time.end=30", "analysis.local=true", "parameters.week=6.6")

    def exact(**values):
        curve = cases(DAYS[:31], **{"week": 6.6} | values)
        return np.array([curve.max(), cases(12.5, **{"week": 6.6} | values), curve[-1]])

    assert [run["top"], run["then"], run["last"]] == approx(exact(), rel=1e-5)
    assert (run["day"], run["quiet"]) == (6, 20)
    for name, value in {"k": 0.5, "week": 6.6}.items():
        up, down = (exact(**{name: value * (1 + step)}) for step in (1e-6, -1e-6))
        found = [run.local(output, name) for output in ("top", "then", "last")]
        assert found == approx((up - down) / 2e-6 / exact(), rel=1e-4, abs=1e-6)


def test_strata_and_a_sampled_width(sweep):
    run = sweep("""
        dimensions.age = 2
        states."x[age]" = 1e9
        parameters = { "k[age]" = [0.1, 0.3], week = 7 }
        equations."x[age]" = "-k[age] * x[age]"
        definitions = { "cases[age]" = "incidence(k[age] * x[age], week)", all = "sum(cases)" }
        inputs.week = { dist = "uniform", min = 0.5, max = 9 }
        design.samples = 19
        time.end = 20
        store.trajectories = ["cases", "all"]
    """)
    expected = cases(DAYS[:21, None], np.array([0.1, 0.3]), run.input("week")[:, None, None])
    assert run.data["trajectories/cases"][0] == approx(expected, rel=1e-5)
    assert run.data["trajectories/all"][0] == approx(expected.sum(axis=2), rel=1e-5)


@pytest.mark.parametrize(
    "setting",
    ["equations.x=-cases", "events.e={when='cases > 1'}", "outputs.y=final(incidence(x, x))"],
)
def test_an_incidence_cannot_move_the_model(simulate, setting):
    assert "incidence" in simulate(DECAY, setting, status=2).stderr
