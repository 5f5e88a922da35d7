"""episweep optimize, against closed forms and against SciPy's runs of the strategies it prints."""

import json

import h5py
import numpy as np
import pytest
from conftest import ROOT
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

GROWTH = """
states.x = 1
parameters.u = 0
equations.x = "x + u"
time.end = 1
outputs.J = "integral(u^2) / 2 + 5 * final(x)^2"
controls.u = { min = -10, max = 10, pieces = 50 }
objective.minimize = "J"
"""

VACCINATION = """
states = { S = 0.99, I = 0.01, R = 0 }
parameters = { beta = 0.5, gamma = 0.1, mu = 0.01, v = 0 }
r0.infected = ["I"]
controls.v = { min = 0, max = 1 }
objective = { minimize = "v", subject_to = ["R0 <= 1"] }
[flows]
"-> S" = "mu * (1 - v)"
"-> R" = "mu * v"
"S -> I" = "beta * S * I"
"I -> R" = "gamma * I"
"S ->" = "mu * S"
"I ->" = "mu * I"
"R ->" = "mu * R"
"""
UNCERTAIN = "inputs.beta={ dist = 'uniform', min = 0.3, max = 0.7 }"

LOCKDOWN = """
states = { S = 9990, I = 10, R = 0 }
parameters = { beta = 0.4, gamma = 0.1, u = 0 }
flows = { "S -> I" = "(1 - u) * beta * S * I / 10000", "I -> R" = "gamma * I" }
time.end = 100
outputs = { cost = "integral(u^2)", worst = "peak(I)" }
controls.u = { min = 0, max = 0.9, pieces = 10 }
objective = { minimize = "cost", subject_to = ["worst <= 1000"] }
"""

PLANE = """
parameters = { x = 0, y = 0 }
controls = { x = { min = -2, max = 2 }, y = { min = -2, max = 2 } }
"""


@pytest.fixture
def optimize(episweep, tmp_path):
    def call(study, *settings, options=(), status=0):
        (tmp_path / "study.toml").write_text(study)
        words = [f"--set={setting}" for setting in settings]
        done = episweep("optimize", "study.toml", "--json", *words, *options, status=status)
        return json.loads(done.stdout or "{}") | {"stderr": done.stderr}

    return call


def lockdown_peak(pieces):
    state, peak = [9990, 10], 0
    for u in pieces:

        def rates(_, y, u=u):
            infections = (1 - u) * 0.4 * y[0] * y[1] / 1e4
            return [-infections, infections - 0.1 * y[1]]

        run = solve_ivp(rates, (0, 10), state, t_eval=np.linspace(0, 10, 1001), rtol=1e-10)
        state, peak = run.y[:, -1], max(peak, run.y[1].max())
    return peak


@pytest.mark.parametrize("bound", [10, 1000])
def test_linear_quadratic_problem_meets_its_closed_form(optimize, bound):
    found = optimize(GROWTH, f"controls.u.min={-bound}", f"controls.u.max={bound}")
    assert found["converged"]
    assert found["objective"] == approx(1.1214134, abs=1e-4)
    middles = (np.arange(50) + 0.5) / 50
    end = np.e / (1 + 5 * (np.e**2 - 1))
    assert found["controls"]["u"] == approx(-10 * end * np.exp(1 - middles), abs=1e-3)
    assert found["gain"] == approx(5 * np.e**2 - 1.1214134, abs=1e-3)


def test_bounded_problem_meets_its_closed_form(optimize):
    study = GROWTH.replace("minimize", "maximize")
    changes = ["states.x=0", "time.end=4", "outputs.J=final(x) - integral(u^2)"]
    found = optimize(study, *changes, "controls.u.max=5", "controls.u.pieces=160")
    assert found["objective"] == approx(192.93038, abs=1e-3)
    assert found["controls"]["u"][:60] == [5] * 60


def test_equality_steers_to_a_target_with_the_least_energy(optimize):
    found = optimize(GROWTH, "outputs.J=integral(u^2)", "objective.subject_to=final(x) == 0")
    assert found["objective"] == approx(2 * np.e**2 / (np.e**2 - 1), rel=1e-4)
    assert found["constraints"][0]["value"] == approx(0, abs=1e-5)


def test_least_vaccination_is_the_critical_coverage(optimize):
    found = optimize(VACCINATION)
    assert found["controls"]["v"] == approx(1 - 0.11 / 0.5, abs=1e-6)
    assert found["constraints"][0]["value"] <= 1
    assert found["constraints"][0]["state"] == "active"


def test_mean_constraint_uses_the_mean_over_the_samples(optimize):
    found = optimize(VACCINATION, "inputs.beta={ values = [0.3, 0.4, 1.1] }", "design.method=grid")
    assert found["controls"]["v"] == approx(1 - 0.11 / 0.6, abs=1e-6)
    assert found["fresh"] is None


@pytest.mark.parametrize("rule", ["probability(R0 < 1) >= 0.9", "probability(R0 >= 1) <= 0.1"])
def test_probability_holds_exactly_on_the_samples(optimize, tmp_path, rule):
    found = optimize(VACCINATION, UNCERTAIN, f"objective.subject_to={rule}", options=["-o", "a.h5"])
    with h5py.File(tmp_path / "a.h5") as file:
        beta = np.sort(file["inputs/beta"][:])
        assert np.sum(file["outputs/R0"][1] < 1) == 900
    assert found["controls"]["v"] == approx(1 - 0.11 / beta[899], abs=1e-6)
    fresh = found["fresh"]["constraints"][0]
    assert fresh["value"] == approx(float(rule.split()[-1]), abs=0.012)
    assert fresh["high"] - fresh["low"] == approx(2 * 1.96 * 0.003, rel=0.1)


def test_overfitting_to_few_samples_is_shown_by_fresh_ones(optimize):
    rule = "objective.subject_to=probability(R0 < 1) >= 0.999"
    found = optimize(VACCINATION, UNCERTAIN, rule, "design.samples=3")
    assert found["constraints"][0]["value"] == 1
    assert "not on fresh ones" in found["stderr"]


def test_cap_on_a_peak_and_its_dual_problem_agree(optimize):
    capped = optimize(LOCKDOWN)
    assert lockdown_peak(capped["controls"]["u"]) == approx(1000, rel=1e-5)
    budget = f"objective.subject_to=cost <= {capped['objective']}"
    assert optimize(LOCKDOWN, "objective.minimize=worst", budget)["objective"] == approx(1000, 1e-4)


@pytest.mark.parametrize(
    ("objective", "x", "y"),
    [
        ("100 * (y - x^2)^2 + (1 - x)^2", 1, 1),
        ("1e12 * ((x - 0.5)^2 + (y + 1)^2 + 1)", 0.5, -1),
        ("1e-12 * ((x - 0.5)^2 + (y + 1)^2 + 1)", 0.5, -1),
        ("1e6 + (x - 0.5)^2 + (y + 1)^2", 0.5, -1),
        ("abs(x - 0.3) + 2 * abs(y + x)", 0.3, -0.3),
        ("sqrt(x + 2) + (y - 1)^2", -2, 1),
        ("x - log(x) + y^2", 1, 0),
        (
            "x^2 + y^2 - 3 * exp(-4 * (x - 1)^2)",
            brentq(lambda x: x + 12 * (x - 1) * np.exp(-4 * (x - 1) ** 2), 0.8, 1),
            0,
        ),
    ],
)
def test_awkward_functions_reach_their_minimum(optimize, objective, x, y):
    found = optimize(PLANE, f"objective.minimize={objective}")
    assert found["controls"] == approx({"x": x, "y": y}, abs=1e-3)


@pytest.mark.parametrize(
    ("settings", "verdict", "message"),
    [
        (["objective.minimize=x", "objective.subject_to=x^2 + y^2 >= 9"], "infeasible", "violates"),
        (["parameters.z=3", "objective.minimize=z"], "independent", "does not depend"),
        (["objective.minimize=floor(x)"], "stepwise", "only by jumps"),
        (["objective.minimize=log(x - 5)"], "undefined", "not a finite number"),
        (["objective.minimize=x + y^2 + 9 * (x < 0.3)"], "not_converged", "did not converge"),
    ],
)
def test_no_optimum_is_claimed_where_none_was_found(optimize, settings, verdict, message):
    found = optimize(PLANE, *settings, status=1)
    assert (found["converged"], found["verdict"]) == (False, verdict)
    assert message in found["stderr"]


def test_infeasible_problem_shows_the_closest_point(episweep, tmp_path):
    (tmp_path / "study.toml").write_text(VACCINATION)
    done = episweep("optimize", "study.toml", "--set=controls.v.max=0.5", "-o", "a.h5", status=1)
    assert "not an optimum" in done.stdout and "Optimal" not in done.stdout
    with h5py.File(tmp_path / "a.h5") as file:
        assert list(file["scenario"].asstr()) == ["uncontrolled", "best_found"]
        assert file["outputs/R0"][1, 0] == approx(0.25 / 0.11)


def test_stored_strategy_reaches_a_scenario_and_is_reproducible(optimize, episweep, tmp_path):
    study = LOCKDOWN.replace("(1 - u) * ", "") + "scenarios.closure.beta = '(1 - u) * beta'"
    found = optimize(study, options=["-o", "a.h5"])
    assert lockdown_peak(found["controls"]["u"]) == approx(1000, rel=1e-5)
    with h5py.File(tmp_path / "a.h5") as file:
        assert list(file["scenario"].asstr()) == ["uncontrolled", "optimal"]
        assert list(file["trajectories/u_control"][1, 0, 5::10]) == found["controls"]["u"]
        peaks, text = file["outputs/worst"][:, 0], file.attrs["study"]
    assert peaks == approx([lockdown_peak([0] * 10), 1000], rel=1e-5)
    (tmp_path / "again.toml").write_text(text)
    episweep("run", "again.toml", "-o", "b.h5")
    with h5py.File(tmp_path / "b.h5") as file:
        assert list(file["outputs/worst"][:, 0]) == list(peaks)
    assert "--force" in optimize(study, options=["-o", "a.h5"], status=2)["stderr"]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("controls.w={ min = 0, max = 1 }", "unknown name 'w'"),
        ("controls.beta={ min = 0 }", "'max' is missing"),
        ("controls.v.min=2", "max is less than min"),
        ("controls.v.pieces=4", "pieces divide a run"),
        ("inputs.v={ min = 0, max = 1, dist = 'uniform' }", "both an input and a control"),
        ("objective.maximize=R0", "one of 'minimize' and 'maximize'"),
        ("objective.minimize=I", "changes during a run"),
        ("objective.subject_to=R0", "compares an output with a limit"),
        ("objective.subject_to=probability(R0) > 0.5", "takes one condition"),
        ("objective.subject_to=probability(R0 < 1) >= 95", "between 0 and 1"),
        ("outputs.p=probability(R0 < 1)", "cannot hold a probability"),
    ],
)
def test_mistakes_are_named(optimize, setting, message):
    assert message in optimize(VACCINATION, setting, status=2)["stderr"]


def test_shipped_policy_is_the_same_on_any_number_of_threads(episweep):
    study = ROOT / "configs/studies/neraph_policy.toml"
    one, three = (episweep("optimize", study, "--json", "--threads", n).stdout for n in (1, 3))
    assert one == three
    found = json.loads(one)
    assert found["constraints"][0]["value"] == 0.95
    assert found["fresh"]["constraints"][0]["value"] == approx(0.95, abs=0.02)


def test_shipped_campaign_beats_its_constant_form(episweep):
    study = ROOT / "configs/studies/nera_modified_campaign.toml"
    constant = [f"--set=controls.{name}.pieces=1" for name in ("prevention", "treatment")]
    varying, steady = (
        json.loads(episweep("optimize", study, "--json", *words).stdout) for words in ([], constant)
    )
    assert varying["objective"] < steady["objective"] < varying["uncontrolled"]["objective"]
    assert list(varying["other_scenarios"]) == ["strategy1", "strategy2"]
