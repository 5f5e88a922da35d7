"""The effective reproduction number, against closed forms and SciPy."""

import json

import h5py
import numpy as np
import pytest
from episweep.report.command import main as report
from pytest import approx
from scipy.integrate import solve_ivp

SIR = """
states = { S = "N - 10", I = 10, R = 0 }
parameters = { beta = 0.5, gamma = 0.2, N = 1000 }
flows = { "S -> I" = "beta * S * I / N", "I -> R" = "gamma * I" }
r0.infected = ["I"]
time = { end = 60, save_every = 10 }
"""
CONTACTS = np.array([[3, 1, 0.2, 0], [0.5, 2, 1, 0.1], [0.1, 0.4, 1, 2], [0, 0.3, 0.2, 4]])
SIZES = np.array([1e3, 1e5, 2e4, 50])


@pytest.fixture
def run(episweep, tmp_path):
    def call(text, *options):
        (tmp_path / "study.toml").write_text(text)
        episweep("run", "study.toml", "-o", "out.h5", "--force", "--strict", *options)
        with h5py.File(tmp_path / "out.h5") as file:
            found = {}
            file.visititems(
                lambda n, x: found.update({n: x[()]} if "/" in n and hasattr(x, "shape") else {})
            )
        return found

    return call


def test_rt_follows_the_parameters_of_the_moment_and_has_bands_and_a_figure(run, tmp_path):
    found = run(
        SIR
        + """inputs.beta = { dist = "uniform", spread = 0.2 }
        design.samples = 40
        store.trajectories = ["S", "Rt"]
        analysis.over_time = ["Rt"]
        scenarios = { base = {}, closure = { beta = "if(t < 15, beta, beta / 2)" } }"""
    )
    halved = np.array([[1] * 7, [1, 1] + [0.5] * 5])[:, None, :]
    expected = halved * found["inputs/beta"][:, None] * found["trajectories/S"] / 200
    assert found["trajectories/Rt"] == approx(expected, rel=1e-12)
    assert found["bands/Rt"][:, 2] == approx(np.median(expected, axis=1), rel=1e-12)
    assert found["global/Rt/src"][0, 0, 0] == approx(1)

    assert report([str(tmp_path / "out.h5"), "-o", str(tmp_path / "page.html")]) == 0
    page = (tmp_path / "page.html").read_text()
    assert "The effective reproduction number" in page and "Rt typically starts at" in page
    assert "rates change with time in the scenario closure" in page


def test_rt_passes_one_at_the_peak_and_stays_there_when_endemic(run):
    outputs = """outputs.turn = "last_above(Rt, 1) - peak_time(I)"
        outputs.first = "peak(Rt)"
        outputs.endemic = "steady(Rt)"
    """
    found = run(SIR + outputs, '--set=flows."R -> S"=0.01 * R', "--set=time.end=40")
    assert found["outputs/turn"] == approx(0, abs=1e-4)
    assert found["outputs/first"] == approx(2.5 * 0.99)
    assert found["outputs/endemic"] == approx(1, rel=1e-12)


@pytest.mark.parametrize(
    "incidence",
    ["beta * S * I / (N + 3 * I)", "S * (1 - exp(-beta * I / N))", "beta * S * max(I, 0) / N"],
)
def test_rt_is_one_at_the_peak_for_any_incidence(run, incidence):
    found = run(SIR + 'outputs.y = "at(Rt, peak_time(I))"', f'--set=flows."S -> I"={incidence}')
    assert found["outputs/R0"] == approx(2.5) and found["outputs/y"] == approx(1, rel=1e-5)


def rt_of_groups(beta, gamma):
    """On day 20, and its integral so far."""

    def number(s):
        return max(abs(np.linalg.eigvals(beta / gamma * CONTACTS * s[:, None] / SIZES)))

    def rates(_, y):
        new = beta * y[:4] * (CONTACTS @ (y[4:8] / SIZES))
        return [*-new, *(new - gamma * y[4:8]), number(y[:4])]

    start = [*(SIZES - 1), 1, 1, 1, 1, 0]
    end = solve_ivp(rates, (0, 20), start, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    return np.array([number(end[:4]), end[8]])


def test_rt_of_several_groups_and_its_indices(run):
    text = "parameters = { beta = 0.2, gamma = 0.25 }\ntime.end = 20\nanalysis.local = true\n"
    text += 'outputs = { a = "final(Rt)", b = "integral(Rt)" }\n'
    text += 'r0.infected = ["I0", "I1", "I2", "I3"]\n'
    for i, (row, size) in enumerate(zip(CONTACTS, SIZES, strict=True)):
        force = " + ".join(f"{c} * I{j} / {SIZES[j]}" for j, c in enumerate(row))
        text += f'states.S{i} = {size - 1}\nstates.I{i} = 1\nflows."I{i} ->" = "gamma * I{i}"\n'
        text += f'flows."S{i} -> I{i}" = "beta * S{i} * ({force})"\n'
    found = run(text)
    up, down = 1 + 1e-4, 1 - 1e-4
    by_beta = np.log(rt_of_groups(0.2 * up, 0.25) / rt_of_groups(0.2 * down, 0.25)) / 2e-4
    by_gamma = np.log(rt_of_groups(0.2, 0.25 * up) / rt_of_groups(0.2, 0.25 * down)) / 2e-4
    for k, name in enumerate("ab"):
        assert found[f"outputs/{name}"] == approx(rt_of_groups(0.2, 0.25)[k], rel=1e-5)
        assert found[f"local/{name}"][0, 0] == approx([by_beta[k], by_gamma[k]], rel=1e-4)


def test_a_study_keeps_its_own_rt(run):
    found = run(
        SIR + 'definitions.Rt = "S / 2"\noutputs.y = "peak(Rt)"\nstore.trajectories = ["Rt"]'
    )
    assert found["outputs/y"] == 495 == found["trajectories/Rt"][0, 0, 0]


@pytest.mark.parametrize(
    "change, words",
    [
        ("outputs.y=Rt", "write final(Rt)"),
        ("definitions.y=Rt", "Rt is for [outputs]"),
        ("scenarios.a.beta=beta / Rt", "cannot be used here"),
    ],
)
def test_rt_is_refused_where_it_has_no_meaning(episweep, tmp_path, change, words):
    (tmp_path / "study.toml").write_text(SIR)
    assert words in episweep("run", "study.toml", "--set", change, status=2).stderr


def test_a_strategy_can_aim_at_rt(episweep, tmp_path):
    goal = 'objective = { maximize = "beta", subject_to = ["peak(Rt) <= 1.5"] }'
    (tmp_path / "study.toml").write_text(SIR + "controls.beta = { min = 0.1, max = 1 }\n" + goal)
    found = json.loads(episweep("optimize", "study.toml", "--json").stdout)
    assert found["objective"] == approx(1.5 * 0.2 / 0.99, rel=1e-5)
