"""Events together with R0, scenarios, the audit, the optimiser and the plots."""

import json

import numpy as np
import pytest
from event_studies import DOSES, LOCKDOWN, TIGHT, indices_of
from pytest import approx

PULSES = """
states = { S = 0.99, I = 0.01, R = 0 }
parameters = { m = 0.02, beta = 1800, g = 100, p = 0.5, T = 2 }
r0 = { infected = ["I"], period = "T" }
events.pulse = { every = "T", set = { S = "(1 - p) * S", R = "R + p * S" } }

[equations]
S = "m - beta * S * I - m * S"
I = "beta * S * I - (m + g) * I"
R = "g * I - m * R"
"""


def pulse_threshold(m, beta, g, p, T):  # noqa: N803
    """The mean of S over a period, over its critical value (doi:10.1016/S0092-8240(98)90005-2)."""
    grown = np.expm1(m * T)
    return beta / (m + g) * ((m * T - p) * grown + m * p * T) / (m * T * (p + grown))


@pytest.mark.parametrize(
    "setting", ["name=pulses", "events.pulse.from=0", "events.pulse.from=4.7", "states.S=0.1"]
)
def test_pulse_vaccination_gives_the_published_threshold(sweep, setting):
    run = sweep(PULSES, setting)
    values = {"m": 0.02, "beta": 1800, "g": 100, "p": 0.5, "T": 2}
    assert run["R0"] == approx(pulse_threshold(**values), rel=1e-7)
    found = {name: run.local("R0", name) for name in values}
    assert found == approx(indices_of(pulse_threshold, values), abs=1e-5)
    assert "warning" not in run.stderr


def test_the_critical_interval_between_pulses(sweep):
    interval = sweep(PULSES, "outputs.longest=critical(T)")["longest"]
    assert pulse_threshold(0.02, 1800, 100, 0.5, interval) == approx(1, rel=1e-6)


def test_periodic_r0_with_terms_and_with_treatment_of_the_infected(sweep):
    study = """
    states = { S = 99, I = 1 }
    parameters = { beta = 7, high = 0.5, low = 0.2, gamma = 0.25, cured = 0.6, length = 3 }
    flows = { "S -> I" = "beta * S * I / 100", "I -> S" = "gamma * I" }
    r0 = { infected = ["I"], period = 10 }
    [events]
    term = { every = 10, from = 4, set.beta = "high" }
    holiday = { every = 10, from = "4 + length", set.beta = "low" }
    treatment = { every = 5, set = { I = "(1 - cured) * I", S = "S + cured * I" } }
    """

    def r0(high, low, gamma, cured, length):
        return (high * length + low * (10 - length)) / (10 * gamma - 2 * np.log(1 - cured))

    values = {"high": 0.5, "low": 0.2, "gamma": 0.25, "cured": 0.6, "length": 3}
    run = sweep(study)
    assert run["R0"] == approx(r0(**values), rel=1e-7)
    found = {name: run.local("R0", name) for name in values}
    assert found == approx(indices_of(r0, values), abs=1e-5)
    assert "warning" not in run.stderr


def test_r0_says_that_it_leaves_events_out_and_rt_follows_them(simulate):
    run = simulate(LOCKDOWN, "store.trajectories=[S, closed, Rt]")
    assert "R0 leaves out the events 'close', 'open', 'campaign'" in run.stderr
    assert run["outputs"]["R0"] == approx(2)
    assert set(run.curve("closed")) == {0, 1}
    assert run.curve("Rt") == approx(2 * (1 - 0.7 * run.curve("closed")) * run.curve("S") / 1e5)


def test_steady_and_equilibria_say_that_they_leave_events_out(simulate, episweep):
    refusal = simulate(DOSES, "outputs.rest=steady(C)", status=2).stderr
    assert "steady cannot take events into account" in refusal
    assert "events are left out" in episweep("equilibria", "study.toml").stderr


def test_check_knows_what_events_do_to_totals_and_signs(episweep, tmp_path):
    (tmp_path / "study.toml").write_text(LOCKDOWN)

    def findings(*settings, status=0):
        sets = [f"--set={setting}" for setting in settings]
        done = episweep("check", "study.toml", "--json", *sets, status=status)
        return [(one["verdict"], one["message"]) for one in json.loads(done.stdout)["findings"]]

    plain = findings()
    assert ("ok", "The event 'campaign' keeps the total.") in plain
    assert ("ok", "Conserved: total = 100000 at all times.") in plain
    assert ("ok", "Every parameter is used.") in plain
    leaking = findings("events.campaign.set.R=R")
    assert not any(message.startswith("Conserved") for _, message in leaking)
    assert any("'campaign' changes the total by" in message for _, message in leaking)
    assert any("makes S negative" in m for _, m in findings("parameters.share=1.5", status=1))
    emigration = findings("flows.R ->=closed")
    assert any("values that events give" in m for v, m in emigration if v != "ok")
    assert "Events\n" in episweep("check", "study.toml").stdout


def test_scenarios_change_parameters_and_events(sweep):
    study = """
    states.x = 0
    parameters = { rate = 1, day = 4 }
    equations.x = "rate"
    time.end = 10
    events.faster = { at = "day", set.rate = "3 * rate" }
    outputs = { x_end = "final(x)", stops = "occurrences(stop)" }
    analysis.local = ["x_end"]
    [scenarios]
    plain = {}
    later = { day = 9 }
    halved = { rate = "rate / 2" }
    never = { events.faster = false }
    moved = { events.faster.at = 1 }
    stopped = { events.stop = { when = "x > 7", set.rate = 0 } }
    """
    run = sweep(study)
    assert run.data["outputs/x_end"][:, 0] == approx([22, 12, 11, 10, 28, 7])
    assert list(run.data["outputs/stops"][:, 0]) == [0, 0, 0, 0, 0, 1]
    assert run.data["local/x_end"][2, 0] == approx([1, -4 / 11])
    assert sweep(study, "events.faster=false")["x_end"] == approx(10)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("scenarios.s.closed=if(t > 3, 1, 0)", "an event sets 'closed'"),
        ("controls.closed={min=0, max=1, pieces=4}", "cannot have pieces"),
        ("events.clse=false", "did you mean 'close'?"),
        ("outputs.n=occurrences(clse)", "did you mean 'close'?"),
    ],
)
def test_what_cannot_go_with_an_event_is_refused(simulate, setting, words):
    assert words in simulate(LOCKDOWN, setting, status=2).stderr


def test_optimize_chooses_the_time_and_size_of_an_event(episweep, tmp_path):
    """The gain is size * day * exp(-day / 2) - size^2 / 2, which is highest at 2 and 2 / e."""
    (tmp_path / "study.toml").write_text("""
    states = { stock = 1, gain = 0 }
    parameters = { day = 6, size = 0.1 }
    equations.stock = "-stock / 2"
    time.end = 10
    events.harvest = { at = "day", set.gain = "size * t * stock" }
    controls = { day = { min = 0.5, max = 9 }, size = { min = 0, max = 3 } }
    objective.maximize = "final(gain) - size^2 / 2"
    """)
    sets = [f"--set={setting}" for setting in TIGHT]
    best = json.loads(episweep("optimize", "study.toml", "--json", *sets).stdout)
    assert best["controls"] == approx({"day": 2, "size": 2 / np.e}, rel=1e-4)


def test_simulate_lists_the_events_beside_clean_csv(episweep, tmp_path):
    (tmp_path / "study.toml").write_text(DOSES)
    done = episweep("simulate", "study.toml")
    assert done.stderr.splitlines() == [f"event dose at t = {t}" for t in (1, 3, 5, 7, 9)]
    assert all(line.count(",") == 1 for line in done.stdout.splitlines())


def test_plots_mark_the_events(sweep):
    import episweep  # noqa: PLC0415 (a fixture has its name)

    run = sweep(
        LOCKDOWN, "inputs.threshold={dist='uniform', min=250, max=350}", "design.samples=40"
    )
    with episweep.open(run.path) as result:
        ax = episweep.plot.trajectories(result, "H")
        closings = result["event_times"].sel(event="close", firing=1).values
    marks = {line.get_label(): line.get_xdata() for line in ax.lines}
    assert marks["campaign"] == approx([60.5])
    assert marks["close"][0] == approx(np.median(closings))
    assert {"close", "open", "campaign"} <= {text.get_text() for text in ax.get_legend().texts}
