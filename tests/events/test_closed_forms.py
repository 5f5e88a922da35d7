"""Values and sensitivities through events, against closed forms and SciPy."""

from pathlib import Path

import numpy as np
import pytest
from event_studies import (
    BALL,
    DOSES,
    LOCKDOWN,
    LOCKDOWN_VALUES,
    METHODS,
    TIGHT,
    indices_of,
    lockdown_by_scipy,
)
from pytest import approx
from result_files import datasets

every_method = pytest.mark.parametrize("method", METHODS)


def concentration(t, k=0.3, dose=5, interval=2, first=1):
    given = np.arange(first, t + 1e-9, interval)
    return dose * np.exp(-k * (t - given)).sum()


def ball(g, e, height, floor):
    """Its height at t = 9, and the times of its bounces."""
    speed, times = np.sqrt(2 * g * height), [np.sqrt(2 * height / g)]
    while times[-1] + 2 * (speed := e * speed) / g < 9:
        times.append(times[-1] + 2 * speed / g)
    return floor + speed * (9 - times[-1]) - g / 2 * (9 - times[-1]) ** 2, times


def assert_indices(run, output, function, values, tolerance=1e-6):
    assert run[output] == approx(function(**values), rel=tolerance)
    found = {name: run.local(output, name) for name in values}
    assert found == approx(indices_of(function, values), rel=10 * tolerance, abs=tolerance)


@every_method
def test_repeated_doses(sweep, method):
    run = sweep(DOSES, *METHODS[method], "analysis.local=true")
    values = {"k": 0.3, "dose": 5, "interval": 2, "first": 1}
    expected = [concentration(t) for t in run.data["time"]]
    assert run.data["trajectories/C"][0, 0] == approx(expected, rel=1e-7)
    assert run["doses"] == 5
    assert run.data["event_times"][0, 0, 0, :6] == approx([1, 3, 5, 7, 9, np.nan], nan_ok=True)

    def fifth(first, interval, **_):
        return first + 4 * interval

    assert_indices(run, "last", lambda **p: concentration(10.5, **p), values)
    assert_indices(run, "highest", lambda **p: concentration(fifth(**p), **p), values)
    assert_indices(run, "when_highest", fifth, values)
    assert_indices(
        run, "exposure", lambda **p: (5 * p["dose"] - concentration(10.5, **p)) / p["k"], values
    )


@every_method
def test_bouncing_ball(sweep, method):
    run = sweep(BALL, *METHODS[method], "analysis.local=true")
    values = {"g": 9.81, "e": 0.8, "height": 10, "floor": 1}
    times = ball(**values)[1]
    assert run["bounces"] == len(times)
    assert run.data["event_times"][0, 0, 0, : len(times)] == approx(times, rel=1e-10)
    assert_indices(run, "last", lambda **p: ball(**p)[0], values)


@pytest.fixture(scope="module")
def lockdown():
    outputs, closings = lockdown_by_scipy(**LOCKDOWN_VALUES)
    indices = indices_of(
        lambda **p: np.array(list(lockdown_by_scipy(**p)[0].values())), LOCKDOWN_VALUES
    )
    return outputs, closings, indices


@every_method
def test_lockdown_with_a_delay_agrees_with_scipy(sweep, lockdown, method):
    outputs, closings, indices = lockdown
    assert len(closings) >= 2
    run = sweep(LOCKDOWN, *METHODS[method], "analysis.local=true")
    assert run.data["event_times"][0, 0, 0, : len(closings)] == approx(closings, rel=1e-7)
    for i, (output, value) in enumerate(outputs.items()):
        assert run[output] == approx(value, rel=1e-7)
        for name, index in indices.items():
            assert run.local(output, name) == approx(index[i], rel=1e-4, abs=1e-5), (output, name)


def test_values_and_delay_of_the_trigger_have_exact_sensitivities(sweep):
    study = """
    states = { x = 1, y = 0 }
    parameters = { r = 0.5, level = 3, wait = 0.4, size = 2, rate = 0 }
    equations = { x = "r * x", y = "rate" }
    time.end = 6
    outputs.last = "final(y)"
    analysis.local = true
    [events.first]
    when = "x > level"
    delay = "wait * x"
    values_at = "trigger"
    set = { y = "size * x * t" }
    [events.second]
    when = "y > 1"
    set = { rate = "x" }
    """

    def last(r, level, wait, size):
        triggered = np.log(level) / r
        fired = triggered + wait * level
        return size * level * triggered + np.exp(r * fired) * (6 - fired)

    assert_indices(
        sweep(study, *TIGHT), "last", last, {"r": 0.5, "level": 3, "wait": 0.4, "size": 2}
    )


def test_a_switch_and_an_event_at_one_moving_time(sweep):
    study = """
    states.x = 1
    parameters = { a = 0.3, b = 0.1, day = 2, keep = 0.5 }
    equations.x = "if(t < day, a, b) * x"
    time.end = 3
    events.cull = { when = "t >= day", set = { x = "keep * x" } }
    outputs = { last = "final(x)", top = "peak(x)", after = "at(x, day)" }
    analysis.local = true
    """
    run = sweep(study, *TIGHT)
    values = {"a": 0.3, "b": 0.1, "day": 2, "keep": 0.5}
    assert_indices(run, "top", lambda a, day, **_: np.exp(a * day), values)
    assert_indices(run, "after", lambda a, day, keep, **_: keep * np.exp(a * day), values)
    assert_indices(
        run, "last", lambda a, b, day, keep: keep * np.exp(a * day + b * (3 - day)), values
    )


@pytest.mark.parametrize("groups", [3, 300])
def test_arrays_and_elements(sweep, groups):
    study = f"""
    dimensions.group = {groups}
    states."x[group]" = 1
    parameters = {{ "r[group]" = 0.1, level = 2, keep = 0.5, day = 9 }}
    equations."x[g]" = "r[g] * x[g]"
    time.end = 10
    outputs = {{ first = "final(x[1])", second = "final(x[2])", third = "final(x[3])" }}
    analysis.local = ["first", "second", "third"]
    [events.cull]
    when = "sum(x) > {groups} * level"
    set = {{ x = "keep * x", "x[2]" = 0.25, "r[1]" = "r[1] / 2" }}
    [events.stop]
    at = "day"
    set = {{ "r[group]" = 0 }}
    """
    run = sweep(study, *TIGHT)
    values = {"level": 2, "keep": 0.5, "day": 9}

    def grown(level, day, rate):
        return np.exp(rate * (day - np.log(level) / 0.1))

    assert_indices(
        run, "first", lambda keep, **p: keep * p["level"] * grown(**p, rate=0.05), values
    )
    assert_indices(run, "second", lambda keep, **p: 0.25 * grown(**p, rate=0.1), values)
    assert_indices(run, "third", lambda keep, **p: keep * p["level"] * grown(**p, rate=0.1), values)


def test_bits_do_not_depend_on_threads_shards_or_width(sweep, episweep, tmp_path):
    settings = (
        "inputs.threshold={dist='uniform', min=150, max=600}",
        "inputs.day={dist='uniform', min=0, max=200}",
        "design.samples=70",
        "analysis.local=['left']",
    )
    first = sweep(LOCKDOWN, *settings, options=["--threads=1"])
    assert first.succeeded
    others = [sweep(LOCKDOWN, *settings, options=["--threads=2"]).data]
    if "avx2" in Path("/proc/cpuinfo").read_text():
        others.append(sweep(LOCKDOWN, *settings, options=["--cpu=haswell"]).data)
    sets = [f"--set={setting}" for setting in settings]
    for shard in range(3):
        episweep("run", "study.toml", *sets, f"--shard={shard}/3", "-o", f"part{shard}.h5")
    episweep("merge", "part0.h5", "part1.h5", "part2.h5", "-o", "merged.h5")
    for other in (*others, datasets(tmp_path / "merged.h5")):
        for path in (
            "outputs/left",
            "outputs/peak_H",
            "trajectories/H",
            "event_times",
            "local/left",
        ):
            assert other[path].tobytes() == first.data[path].tobytes(), path

    row = 17
    sampled = {name: first.input(name)[row] for name in ("threshold", "day")}
    expected = lockdown_by_scipy(**LOCKDOWN_VALUES | sampled)[0]["left"]
    assert first["left"][row] == approx(expected, rel=1e-4)
