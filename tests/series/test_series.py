"""Series in runs, against SciPy and closed forms."""

import itertools
import json

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import PchipInterpolator

TIMES = np.array([-10, 0, 3, 4.5, 11, 12, 12.25, 30, 47, 60])
VALUES = np.array([1, 1.2, 0.4, 0.4, 0.9, 1.6, 1.5, 0.2, 0.7, 0.8])
SIR = """
states = {{ S = 990, I = 10, R = 0 }}
parameters = {{ gamma = 0.3, lag = 2.3, t1 = 11, b1 = 0.9 }}
series.contact = {{ times = {times}, values = {values}, interpolate = "{kind}" }}
flows = {{ "S -> I" = "contact(t - lag) * S * I / 1000", "I -> R" = "gamma * I" }}
time.end = 50
solver = {{ rtol = 1e-10, atol = 1e-12 }}
outputs = {{ size = "final(R)", dose = "integral(contact(t))" }}
analysis.local = true
"""
KINDS = ["step", "linear", "cubic"]


def interpolant(kind, times, values):
    if kind == "step":
        return lambda x: values[np.maximum(np.searchsorted(times, x, "right") - 1, 0)]
    if kind == "linear":
        return lambda x: np.interp(x, times, values)
    return lambda x: PchipInterpolator(times, values)(np.clip(x, times[0], times[-1]))


def piecewise(slope, y, breaks, end):
    """SciPy's solution, with a restart at each break. `slope` never sees a piece's very end."""
    edges = np.unique(np.clip([0, *breaks, end], 0, end))
    for a, b in itertools.pairwise(edges):

        def within(t, y, a=a, b=b):
            return slope(min(max(t, a + 1e-12), b - 1e-12), y)

        y = solve_ivp(within, (a, b), y, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    return y


def final_size(kind, lag=2.3, t1=11, b1=0.9):
    times, values = TIMES.copy(), VALUES.copy()
    times[4], values[4] = t1, b1
    contact = interpolant(kind, times, values)

    def slope(t, y):
        infections = contact(t - lag) * y[0] * y[1] / 1000
        return [-infections, infections - 0.3 * y[1], 0.3 * y[1]]

    return piecewise(slope, [990, 10, 0], times + lag, 50)[2]


def sir(kind, with_parameters=False):
    times, values = TIMES.tolist(), VALUES.tolist()
    if with_parameters:
        times[4], values[4] = "t1", "b1"
    return SIR.format(times=json.dumps(times), values=json.dumps(values), kind=kind)


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_and_its_sensitivities_agree_with_scipy(sweep, kind):
    run, expected = sweep(sir(kind, with_parameters=True)), final_size(kind)
    assert run["size"] == pytest.approx(expected, rel=1e-8)
    for name, value in {"lag": 2.3, "t1": 11, "b1": 0.9}.items():
        above, below = (final_size(kind, **{name: value * (1 + d)}) for d in (1e-5, -1e-5))
        assert run.local("size", name) == pytest.approx((above - below) / 2e-5 / expected, abs=2e-6)


@pytest.mark.parametrize(
    ("kind", "setting"),
    [
        ("step", "solver.method=rosenbrock"),
        ("linear", "solver.dt=0.02"),
        ("cubic", "solver.method=rk4"),
    ],
)
def test_every_method_follows_the_data(sweep, kind, setting):
    assert sweep(sir(kind), setting)["size"] == pytest.approx(final_size(kind), rel=1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_a_stored_series_is_its_interpolant_however_uneven_its_times(sweep, kind):
    random = np.random.default_rng(3)
    times = np.unique(np.round(np.cumsum(random.lognormal(-2, 2, 200)) * 4)) / 4
    values = random.normal(size=len(times))
    run = sweep(f"""
        states.x = 0
        equations.x = "s(t)"
        time = {{ start = -2, end = {times[-1] + 2}, save_every = 0.25 }}
        store.trajectories = ["s"]
        [series.s]
        times = {times.tolist()}
        values = {values.tolist()}
        interpolate = "{kind}"
        outside = "hold"
    """)
    expected = interpolant(kind, times, values)(run.data["time"])
    assert run.data["trajectories/s"][0, 0] == pytest.approx(expected, abs=1e-12)


def test_steps_end_at_the_breaks_of_a_brief_pulse(sweep):
    run = sweep("""
        states.x = 0
        parameters.lag = 0
        series.s = { times = [-9, 400, 400.001, 1000], values = [0, 5, 0, 0], interpolate = "step" }
        equations.x = "s(t - lag)"
        time.end = 1000
        inputs.lag = { dist = "uniform", min = 0, max = 9 }
        design.samples = 20
        outputs = { dose = "final(x)", onset = "first_above(s(t - lag), 1)" }
    """)
    assert run["dose"] == pytest.approx(0.005, rel=1e-7)
    assert run["onset"] == pytest.approx(400 + run.input("lag"))
    assert run.data["steps"].max() < 40


def test_a_series_may_take_a_state_or_a_time_that_turns(sweep):
    run = sweep("""
        states = { x = 0.5, y = 0, z = 0 }
        parameters.k = 2
        series.s = { times = [0, 1, 2], values = [1, 2, 4], interpolate = "step", outside = "hold" }
        equations = { x = "k * s(x)", y = "s(mod(t, 3))", z = "s(t^2 / 9)" }
        time.end = 6
        outputs = { x_end = "final(x)", y_end = "final(y)", z_end = "final(z)" }
        analysis.local = true
    """)
    assert run["x_end"] == pytest.approx(2 + 8 * 5.5)
    assert run.local("x_end", "k") == pytest.approx(48 / 46)
    assert run["y_end"] == pytest.approx(14)
    assert run["z_end"] == pytest.approx(3 + 2 * (18**0.5 - 3) + 4 * (6 - 18**0.5))


def test_bits_do_not_depend_on_threads_or_vector_width(sweep):
    study = (
        sir("cubic") + 'inputs.lag = { dist = "uniform", min = 0, max = 9 }\ndesign.samples = 50'
    )
    first = sweep(study, options=["--threads", 1])
    second = sweep(study, name="other.h5", options=["--threads", 2, "--cpu", "haswell"])
    for path in ("outputs/size", "local/size", "trajectories/I"):
        assert first.data[path].tobytes() == second.data[path].tobytes()


GROWTH = """
states.x = 0
parameters = { lag = 0, t1 = 5 }
series.s = { times = [0, "t1", 10], values = [1, 2, 3], interpolate = "step" }
equations.x = "s(t - lag)"
time.end = 10
outputs.total = "final(x)"
"""


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("time.end=11", "'s' ends here, but the study reads it at t = 11"),
        ("parameters.lag=2", "'s' begins here, but the study reads it at t = -2"),
        ("scenarios.late={lag=1}", "reads it at t = -1"),
        ('inputs.lag={dist="uniform",min=0,max=3}', "if the input lag is 3"),
        ("outputs.y=steady(x)", "steady follows the model without end"),
        ("outputs.y=s(12)", "beyond the times of the series 's'"),
        ("outputs.y=peak(s(t + 1))", "reads it at t = 11"),
        ("parameters.t1=12", "the times of 's' are not in rising order"),
        ("series.s.times=[0,10,10]", "not later than the one before it"),
        ("series.s.values=[1,2]", "2 values, but the series has 3 times"),
        ("series.s.interpolate=spline", "unknown interpolation 'spline'"),
        ("series.r={times=[0],values=[1]}", "'interpolate' is missing"),
        ("equations.x=2 * s", "write s(t)"),
        ('series.s.values=["x",1,2]', "changes with the states"),
    ],
)
def test_what_is_sure_to_go_wrong_is_refused(episweep, tmp_path, setting, message):
    (tmp_path / "study.toml").write_text(GROWTH)
    assert message in episweep("simulate", "study.toml", "--set", setting, status=2).stderr


def test_a_branch_that_is_not_taken_reads_nothing(sweep):
    run = sweep(GROWTH, "time.end=20", "equations.x=if(t < 10, s(t), 0.5)")
    assert run["total"] == pytest.approx(20)


def test_only_a_run_can_show_that_a_state_leaves_the_series(episweep, tmp_path):
    (tmp_path / "study.toml").write_text(GROWTH)
    done = episweep("simulate", "study.toml", "--set", "equations.x=1 + (s(x) > 9)", status=0)
    assert done.stdout.splitlines()[-1].startswith("10,")
    done = episweep("simulate", "study.toml", "--set", "equations.x=2 + (s(x) > 9)", status=1)
    assert "beyond its times" in done.stderr


def test_samples_whose_times_are_out_of_order_fail(sweep):
    run = sweep(GROWTH + "inputs.t1.values = [2, 12]\ndesign.method = 'grid'")
    assert run.data["status"].tolist() == [[1, 2]]
    assert run["total"][0] == pytest.approx(18)


def test_a_scenario_may_change_a_series(sweep):
    scenarios = """
        [scenarios]
        same = {}
        flat = { s = "t1" }
        other = { s = { values = [0, 1, 0] } }
        joined = { s = { interpolate = "linear" } }
    """
    assert sweep(GROWTH + scenarios).data["outputs/total"].ravel() == pytest.approx([15, 50, 5, 20])


def test_definitions_and_series_may_use_each_other(sweep):
    run = sweep(
        GROWTH + 'definitions = { rate = "s(t)", high = "2 * t1" }',
        'series.s.values=[1,"high",3]',
        "equations.x=rate",
    )
    assert run["total"] == pytest.approx(55)


@pytest.mark.parametrize("size", [3, 150])
def test_each_stratum_has_its_own_values_and_lag(sweep, size):
    values = np.random.default_rng(5).uniform(size=(size, len(TIMES)))
    lags = np.linspace(0.5, 7, size)
    run = sweep(f"""
        dimensions.town = {size}
        states."x[town]" = 0
        parameters = {{ "lag[town]" = {lags.tolist()}, high = 2 }}
        equations."x[town]" = "s[town](t - lag[town])"
        time.end = 40
        outputs = {{ "total[town]" = "final(x[town])", now = "at(sum(s(t)), 5)" }}
        [series]
        "s[town]" = {{ times={TIMES.tolist()}, values={values.tolist()}, interpolate="cubic" }}
        "s[2]" = {{ times = [0, 20], values = [1, "high"], interpolate = "step", outside = "hold" }}
    """)
    curves = [PchipInterpolator(TIMES, row) for row in values]
    expected = [float(c.integrate(-lag, 40 - lag)) for c, lag in zip(curves, lags, strict=True)]
    expected[1] = 60 - lags[1]
    assert run.data["outputs/total"][0, 0] == pytest.approx(expected, rel=1e-7)
    assert run["now"] == pytest.approx(sum(curve(5) for curve in curves) - curves[1](5) + 1)


ENDEMIC = """
states = { S = 990, I = 10 }
parameters = { beta = 0.5, gamma = 0.25 }
flows = { "S -> I" = "beta * c(t) * S * I / (S + I)", "I -> S" = "gamma * I" }
r0.infected = ["I"]
time.end = 20
outputs = { later = "at(Rt / S * (S + I), 15)", level = "steady(I)" }
[series.c]
times = [0, 10, 20, 9000, 9001]
values = [1, 1.5, 1.1, 1.1, 2]
interpolate = "linear"
outside = "hold"
"""


def test_r0_rt_and_steady_follow_a_series(sweep):
    run = sweep(ENDEMIC)
    assert (run["R0"], run["later"], run["level"]) == pytest.approx((2, 2.6, 750))
    assert "the rates change with time" in run.stderr


def test_the_periodic_r0_of_a_yearly_series_is_that_of_its_mean(sweep):
    study = ENDEMIC.replace("c(t)", "c(mod(t, 20))").replace(', level = "steady(I)"', "")
    assert sweep(study, "r0.period=20")["R0"] == pytest.approx(2 * (1.25 + 1.3) / 2, rel=1e-6)


def test_check_and_equilibria_take_a_series_into_account(episweep, tmp_path):
    (tmp_path / "study.toml").write_text(ENDEMIC)
    assert "held as they are at t = 0" in episweep("equilibria", "study.toml").stderr
    assert "c(t)" not in episweep("check", "study.toml").stdout.split("\n\n")[0]
    dip = ["--set", "series.c.values=[1,-1,1,1,1]", "--set", "flows.-> I=c(t)"]
    assert "c(t)" in episweep("check", "study.toml", *dip, status=1).stdout
