"""When events fire, in which order, and what stops those that never end."""

import numpy as np
import pytest
from event_studies import BALL, METHODS
from pytest import approx

#: x is the time, but as a state.
CLOCK = """
states.x = 0
parameters = { a = 1, b = 2, n = 0 }
equations.x = 1
time = { end = 10, save_every = 1 }
store.trajectories = ["x", "a", "b", "n"]
[events]
"""


def events(*lines):
    return CLOCK + "\n".join(lines)


@pytest.mark.parametrize(
    ("keys", "times"),
    [
        ("at = [7, 0, -1, 'b', 10, 11, 2]", [0, 2, 2, 7, 10]),
        (f"at = {[k / 2 for k in range(30, 0, -1)]}", [k / 2 for k in range(1, 21)]),
        ("at = [1, 4], delay = 'b'", [3, 6]),
        ("every = 2.5", [2.5, 5, 7.5, 10]),
        ("every = 0.1, from = 0, until = 0.3", [0, 0.1, 0.2, 0.3]),
        ("every = 4, from = -9, delay = 1", [0, 4, 8]),
        ("when = 'x < 3'", [0]),
        ("when = 'x < 3', at_start = false", []),
        ("when = 't > 0', at_start = false", [0]),
        ("when = 't >= 0', at_start = false", []),
        ("when = 't <= 0'", [0]),
        ("when = 't >= 10'", [10]),
        ("when = 't > 10'", []),
        ("when = 't == 3.5'", [3.5]),
        ("when = 'x == 3.5'", [3.5]),
        ("when = 'x != 3.5'", [0, 3.5]),
        ("when = 'mod(t, 4) == 0'", [0, 4, 8]),
        ("when = 'mod(x, 4) > 3'", [3, 7]),
        ("when = 'x > 2 and not t > 3 or x >= 6'", [2, 6]),
        ("when = 'sin(t) > 0.5'", [np.pi / 6, 13 * np.pi / 6]),
        ("when = 'x > 2', delay = 'x * x'", [6]),
        ("when = '2 < x < 3', delay = 2", [4]),
        ("when = '2 < x < 3', delay = 2, persistent = false", []),
        ("when = '2 < x < 5', delay = 2, persistent = false", [4]),
        ("when = 'mod(t, 2) < 1', delay = 'max(9 - 2 * t, 0.5)'", [5, 6.5, 7, 8.5, 9]),
        ("at = 'a', set = { a = 'a + 3' }", [1, 4, 7, 10]),
        ("when = 't > a', set = { a = '2 * a' }", [1, 2, 4, 8]),
    ],
)
def test_times(simulate, keys, times):
    assert simulate(events(f"e = {{ {keys} }}")).times() == approx(times, abs=1e-9)


@pytest.mark.parametrize("method", [(), METHODS["rosenbrock"], ("solver.dt=2.5",)])
def test_a_condition_that_holds_only_briefly_within_a_step(simulate, method):
    run = simulate(
        events(
            "band = { when = '4.4 < x < 4.400001' }",
            "near = { when = 'abs(x - 3.3) < 1e-7' }",
            "top = { when = 'x * (12.2 - x) > 6.1^2 - 1e-8' }",
            "bell = { when = 'exp(-((x - 7.7) / 1e-4)^2) > exp(-1)' }",
            "fast = { when = 'x * sin(200 * t) > 9.9' }",
        ),
        *method,
    )
    assert run.times()[:4] == approx([3.3 - 1e-7, 4.4, 6.1 - 1e-4, 7.7 - 1e-4], abs=1e-9)
    crests = (np.pi / 2 + 2 * np.pi * np.arange(400)) / 200
    assert run.times("fast") == approx(crests[(crests > 9.9) & (crests < 10)], abs=1e-3)


def test_one_set_sees_old_values_and_one_instant_follows_the_file(simulate):
    run = simulate(
        events(
            "swap = { when = 't > 3', set = { a = 'b', b = 'a' } }",
            "double = { at = 3, set = { a = '2 * a' } }",
            "add = { every = 3, until = 3, set = { a = 'a + b' } }",
        ),
        "outputs={then='at(a, 3)', start='a'}",
    )
    assert run.order == ["swap", "double", "add"]
    assert list(run.curve("a")[2:5]) == [1, 5, 5]
    assert run["outputs"] == {"then": 5, "start": 1}


def test_priorities_are_read_anew_and_conditions_tested_after_each_firing(simulate):
    run = simulate(
        events(
            "plain = { when = 't >= 1' }",
            "low = { when = 't >= 1', priority = 1 }",
            "rising = { when = 't >= 1', priority = '4 * n' }",
            "cancelled = { when = 't >= 1 and n == 0', priority = 2, persistent = false }",
            "high = { when = 't >= 1', priority = 9, set = { n = 1 } }",
            "follows = { when = 'n == 1', priority = 3 }",
        )
    )
    assert run.order == ["high", "rising", "follows", "low", "plain"]


@pytest.mark.parametrize(("values_at", "last"), [("trigger", 5), ("firing", 9.95)])
def test_many_firings_wait_at_once(simulate, values_at, last):
    keys = f"when = 'mod(t, 0.1) < 0.05', delay = 4.95, values_at = '{values_at}'"
    run = simulate(events(f"e = {{ {keys}, set = {{ a = 'x' }} }}"))
    assert run.times() == approx(4.95 + 0.1 * np.arange(51))
    assert run.curve("a")[-1] == approx(last)


def test_a_model_needs_no_states_and_a_state_no_equation(simulate):
    alone = "parameters.n = 0\ntime.end = 3\nevents.e = { every = 1, set.n = 'n + t' }\n"
    outputs = "outputs = { n_end = 'final(n)', e = 'occurrences(e)' }"
    for study in (alone, alone.replace("parameters", "states")):
        assert simulate(study + outputs)["outputs"] == {"n_end": 6, "e": 3}


@pytest.mark.parametrize(
    ("study", "status", "words"),
    [
        (
            events(
                "on = { when = 't > 2 and n == 0', set = { n = 1 } }",
                "off = { when = 'n == 1', set = { n = 0 } }",
            ),
            "step_limit",
            "at t = 2: events, 'o",
        ),
        (
            events(
                "up = { when = 'x > 2', set = { a = -1 } }", "down = { when = 'x < 2', set.a = 1 }"
            ).replace("equations.x = 1", "equations.x = 'a'"),
            "step_limit",
            "at t = 2:",
        ),
        (BALL.replace("end = 9", "end = 20"), "step_limit", "at t = 12.850"),
        (BALL.replace("e = 0.8", "e = 0.05"), "step_limit", "'bounce' fires ever faster"),
        (events("e = { when = 'mod(t, 0.002) < 0.001', delay = 5 }"), "step_limit", "wait at once"),
        (events("e = { when = 'x > 2', delay = '1 - x' }"), "diverged", "a negative delay"),
        (events("e = { at = 10, set.x = 'log(-x)' }"), "diverged", "x or its rate"),
    ],
    ids=["cascade", "chatter", "zeno", "fast zeno", "queue", "negative delay", "NaN"],
)
def test_runs_that_cannot_go_on_get_a_status_after_few_steps(simulate, study, status, words):
    run = simulate(study, status=1)
    assert run["status"] == status
    assert words in run.stderr
    assert run["steps"] < 5000


def test_a_failed_run_leaves_its_neighbours_alone(sweep):
    run = sweep(BALL, "inputs.e={values=[0.2, 0.9, 0.5, 0.8]}", "design.method=grid")
    assert list(run.data["status"][0]) == [3, 1, 3, 1]
    assert run["last"][3] == sweep(BALL)["last"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("set.a = 1", "nothing says when 'e' happens"),
        ("at = 1, when = 'x > 1'", "both 'at' and 'when'"),
        ("when = 'x > 1', until = 3", "'until' is for an event with 'every'"),
        ("when = 'x'", "this is a number"),
        ("when = 3", "for a time, write 'at'"),
        ("evry = 3", "did you mean 'every'?"),
        ("every = 0", "above zero"),
        ("every = 1e-9", "more than the limit"),
        ("every = 1, from = 5, until = 2", "'until' comes before 'from'"),
        ("at = 'x'", "changes with the states"),
        ("at = 1, delay = '-a'", "cannot be negative"),
        ("at = 1, set.y = 1", "unknown name 'y'"),
    ],
)
def test_bad_events_are_refused_with_their_line(simulate, keys, words):
    message = simulate(events(f"e = {{ {keys} }}"), status=2).stderr
    assert words in message
    assert "study.toml:8:" in message
