"""Runs that a plain solver gets wrong: those in cases/, and others of each kind."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad, solve_ivp
from scipy.linalg import expm
from scipy.optimize import brentq
from scipy.special import expit

CASES = Path(__file__).parent / "cases"
METHODS = ["auto", "rk4", "dopri5", "rosenbrock"]
every_method = pytest.mark.parametrize("method", METHODS)


@every_method
def test_a_wave_after_a_deep_trough_is_right_and_warned_of(sweep, method):
    result = sweep(CASES / "deep_trough.toml", f"solver.method={method}")
    assert result["second_wave"] == approx(3603.75, rel=1e-5)
    assert result["second_peak"] == approx(18937.16, rel=1e-4)
    assert result["S_end"] == approx(56542.07, rel=1e-4)
    assert "far less than one individual" in result.stderr
    assert "far less than one individual" in result.advice
    assert result.data["regrowth"].tolist() == [[1]]


@every_method
def test_a_deep_trough_in_fractions(sweep, method):
    result = sweep(CASES / "deep_trough_fractions.toml", f"solver.method={method}")
    assert result["second"] == approx(5476.84, rel=1e-5)


def test_imports_leave_nothing_to_warn_of(sweep):
    result = sweep(CASES / "deep_trough.toml", 'flows."S -> I"=beta * S * (I + 50) / N')
    assert result["low"] > 1
    assert "individual" not in result.stderr + result.advice


@every_method
def test_a_trough_below_the_smallest_double(sweep, method):
    """log x = depth (t^2 / 2 - t) falls to -1500, and is back at 0 when t is 2."""
    study = """
    states.x = 1
    parameters = { depth = 3000, turn = 1 }
    equations.x = "depth * (t - turn) * x"
    time.end = 2.0005
    outputs.last = "final(x)"
    analysis.local = true
    """
    result = sweep(study, f"solver.method={method}")
    exponent = 3000 * (2.0005**2 / 2 - 2.0005)
    assert result["last"] == approx(np.exp(exponent), rel=1e-2)
    assert result.local("last", "turn") == approx(-3000 * 2.0005, rel=1e-3)


@pytest.mark.parametrize(
    "growth", ["-2*sin(t/20)", "if(t < 20*pi, -4, 4)/pi", "2*tanh(t - 20*pi)", "(t - 20*pi)/25"]
)
def test_a_net_growth_rate_that_turns_positive(sweep, growth):
    """Each rate adds up to zero over the run, and takes x below 1e-30 on the way."""
    study = (
        f'states.x = 1\nequations.x = "{growth} * x"\ntime.end = "40*pi"\noutputs.y = "final(x)"'
    )
    assert sweep(study)["y"] == approx(1, rel=1e-3)


def test_a_reproduction_number_that_starts_below_one(sweep):
    study = """
    states = { E = 0, I = 1 }
    parameters = { sigma = 1, gamma = 1 }
    equations = { E = "if(t < 100, 0.25, 2.25)*gamma*I - sigma*E", I = "sigma*E - gamma*I" }
    time.end = 200
    outputs.last = "final(I)"
    """
    before, after = (expm(100 * np.array([[-1, number], [1, -1]])) for number in (0.25, 2.25))
    assert sweep(study)["last"] == approx((after @ before)[1, 1], rel=1e-3)


def test_predators_come_back(sweep):
    study = """
    states = { prey = 30, predator = 1 }
    equations = { prey = "prey - prey*predator", predator = "prey*predator - predator" }
    time.end = 80
    outputs.back = "first_above(prey * (t > 5), 1)"
    """
    exact = solve_ivp(
        lambda t, y: [1 - np.exp(y[1]), np.exp(y[0]) - 1],
        (0, 80),
        [np.log(30), 0],
        "DOP853",
        events=lambda t, y: y[0],
        rtol=1e-12,
        atol=1e-12,
    )
    assert sweep(study)["back"] == approx(exact.t_events[0][1], rel=1e-4)


def test_a_logistic_lockdown_lasts_for_years(sweep):
    assert sweep(CASES / "logistic_lockdown.toml")["size"] == approx(208081.95, rel=1e-5)


def test_the_exponent_of_a_hill_term_has_an_index(sweep):
    result = sweep(CASES / "hill_exponent.toml")
    assert result.local("xe", "n") == approx(0.215588, abs=1e-5)
    assert result.local("ye", "n") == approx(0.045408, abs=1e-5)


@pytest.mark.parametrize(
    ("formula", "value", "index"),
    [
        ("exp(k) / (1 + exp(k))", 1, 0),
        ("2 + 1 / (1 + exp(k))", 2, 0),
        ("k * exp(k) / (exp(k) + exp(k - 1))", 2000 * expit(1), 1),
        ("(exp(k) - exp(-k)) / (exp(k) + exp(-k))", 1, 0),
        ("tanh(k)", 1, 0),
        ("log(1 + exp(k))", 2000, 1),
        ("exp(k) * exp(1 - k)", np.e, 0),
        ("3^k / (2^k + 3^k)", 1, 0),
        ("1 + 2^k / (2^k + 3^k)", 1, 0),
        ("k^300 / (k^300 + (k * zero + 2000)^300)", 0.5, 150),
        ("1 + zero^k", 1, 0),
        ("1 + zero^k / (1 + zero^k)", 1, 0),
    ],
)
def test_a_finite_formula_is_finite_and_so_is_its_derivative(sweep, formula, value, index):
    result = sweep(f'parameters = {{ k = 2000, zero = 0 }}\noutputs.y = "{formula}"')
    assert result["y"] == approx(value, rel=1e-10)
    assert result.local("y", "k") == approx(index, abs=1e-7)


@every_method
def test_a_gaussian_pulse_at_a_sampled_time_is_found(sweep, method):
    result = sweep(CASES / "smooth_pulse.toml", f"solver.method={method}")
    assert result["lag"] == approx(np.full(200, 103.32), abs=0.01)


@every_method
@pytest.mark.parametrize(
    ("pulse", "area"),
    [
        ("exp(-((t - when) / w)^2)", np.sqrt(np.pi)),
        ("exp(-(t - when) * (t - when) / w^2)", np.sqrt(np.pi)),
        ("tanh((t - when) / w) - tanh((t - when - 5 * w) / w)", 10),
        ("1 / (1 + exp(-(t - when) / w)) - 1 / (1 + exp(-(t - when) / w + 4))", 4),
        ("1 / (1 + ((t - when) / w)^8)", np.pi / 4 / np.sin(np.pi / 8)),
        ("exp(-abs(t - when) / w)", 2),
        ("if(t > when, (t - when) / w * exp(-(t - when) / w), 0)", 1),
        ("if(t > when, ((t - when) / w)^4 * exp(-(t - when) / w) / 24, 0)", 1),
        ("if(t > when, ((t - when) / w)^12 * exp(-(t - when) / w) / 479001600, 0)", 1),
        ("exp(log(x) - ((t - when) / w)^2) / x", np.sqrt(np.pi)),
        ("exp(-((mod(t, 1000) - when) / w)^2)", 3 * np.sqrt(np.pi)),
        ("exp(-(sin(pi * (t - when) / 1000) * 1000 / (pi * w))^2)", 3 * np.sqrt(np.pi)),
    ],
)
def test_no_smooth_pulse_is_stepped_over(sweep, method, pulse, area):
    study = f"""
    states.x = 1
    parameters = {{ when = 1, w = 0.01 }}
    equations.x = "({pulse}) / w"
    inputs.when = {{ dist = "uniform", min = 10, max = 990 }}
    design.samples = 40
    time.end = 3000
    outputs.added = "final(x) - 1"
    """
    assert sweep(study, f"solver.method={method}")["added"] == approx(np.full(40, area), rel=1e-4)


@every_method
def test_an_epidemic_slides_along_its_threshold(sweep, method):
    """Before and after, log S + R0 R / N is constant. Meanwhile S falls until Rt is 1."""
    result = sweep(CASES / "sliding.toml", f"solver.method={method}", "time.end=3000")
    left = brentq(lambda s: np.log(s / 4e5) + 2.5e-6 * (4.1e5 - s), 1, 4e5)
    assert result.succeeded
    assert result["peak_I"] == approx(10000, rel=1e-5)
    assert result["final_R"] == approx(1e6 - left, rel=1e-5)


def test_sliding_along_two_thresholds_at_once_has_indices(sweep):
    """z gains what x loses while it slides: a quarter of the time at the rate 3."""
    study = """
    states = { x = 2, y = 0, z = 0 }
    parameters = { level = 1, up = 3 }
    time.end = 9
    outputs = { x_end = "final(x)", y_end = "final(y)", z_end = "final(z)" }
    analysis.local = true
    [equations]
    x = "if(x > level, -1, up)"
    y = "if(y < 2 * level, 1, -5)"
    z = "if(x > level, 0, up)"
    """
    result = sweep(study)
    assert [result[name] for name in ("x_end", "y_end", "z_end")] == approx([1, 2, 6], rel=1e-5)
    assert result.local("x_end", "level") == approx(1, abs=1e-3)
    assert result.local("z_end", "up") == approx(1 / 4, abs=1e-3)
    assert result.local("z_end", "level") == approx(1 / 8, abs=1e-3)


def test_sliding_and_plain_runs_share_a_sweep(sweep):
    spread = ["inputs.cut={dist='uniform',min=0,max=1}", "design.samples=64"]
    result = sweep(CASES / "sliding.toml", *spread)
    holds = result.input("cut") > 0.6
    assert result.succeeded
    assert result["peak_I"][holds] == approx(10000, rel=1e-5)
    assert np.all(result["peak_I"][result.input("cut") < 0.55] > 10100)


@every_method
def test_a_compartment_that_empties_stays_empty(sweep, method):
    result = sweep(CASES / "compartment_empties.toml", f"solver.method={method}")
    assert result.succeeded
    assert result["pk"] == approx(81.41380, rel=1e-5)
    assert result["Rend"] == approx(56.94163, rel=1e-5)


@every_method
def test_a_tank_drains_in_finite_time(sweep, method):
    """Torricelli's law: h = (2 - t / 2)^2 until t = 4."""
    study = """
    states = { h = 4, out = 0 }
    flows."h -> out" = "sqrt(h)"
    time.end = 10
    outputs = { left = "final(h)", drained = "final(out)", area = "integral(h)" }
    """
    result = sweep(study, f"solver.method={method}")
    assert result.succeeded
    assert result["left"] == approx(0, abs=1e-7)
    assert result["drained"] == approx(4, rel=1e-6)
    assert result["area"] == approx(quad(lambda t: (2 - t / 2) ** 2, 0, 4)[0], rel=1e-5)


def test_an_index_that_does_not_exist_is_named(sweep):
    result = sweep('parameters = { a = 1, b = 2 }\noutputs.y = "b + sqrt(a - 1)"')
    assert "y has no local index for a" in result.advice
    assert [entry["parameter"] for entry in result.facts("y")["local"]] == ["b", "a"]


def test_fixed_steps_see_every_turn_and_crossing_of_a_long_run(sweep):
    """x is exp(t / 100) sin(w t), whose highest peak is its last."""
    result = sweep(
        """
        states = { x = 0, y = 1 }
        parameters = { w = 1 }
        equations = { x = "x / 100 + w * y", y = "y / 100 - w * x" }
        inputs.w = { dist = "uniform", min = 0.5, max = 1 }
        design.samples = 37
        time.end = 60
        solver.dt = 0.002
        outputs = { height = "peak(x)", when = "peak_time(x)", last = "last_above(x, 0)" }
        """
    )
    w = result.input("w")
    phase = np.pi - np.arctan(100 * w)
    turn = (phase + 2 * np.pi * np.floor((60 * w - phase) / (2 * np.pi))) / w
    at_turn, at_end = (np.exp(t / 100) * np.sin(w * t) for t in (turn, 60))
    np.testing.assert_allclose(result["height"], np.maximum(at_turn, at_end), rtol=1e-8)
    np.testing.assert_allclose(result["when"], np.where(at_end > at_turn, 60, turn), rtol=1e-7)
    last = np.where(at_end > 0, 60, np.pi * np.floor(60 * w / np.pi) / w)
    np.testing.assert_allclose(result["last"], last, rtol=1e-8)
