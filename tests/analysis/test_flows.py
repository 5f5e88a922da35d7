"""The flows that equations imply, with and without the program, and equations made from flows."""

import random

import episweep
import h5py
import matplotlib.pyplot as plt
import pytest
from analysis_studies import copy_in_old_format, hide_program
from episweep import plot
from episweep.flows import equations_of, flows_of, implied_flows
from episweep.report.command import main as report


def study_text(parameters, **sides):
    tables = {
        "states": dict.fromkeys(sides, 1),
        "parameters": dict.fromkeys(parameters.split(), 0.5),
        "equations": {state: f'"{side}"' for state, side in sides.items()},
    }
    return "".join(
        f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in table.items())
        for name, table in tables.items()
    )


SIDES = {
    "S": "b - S * k * (I + q * A) / n - m * S",
    "E": "k * (I + q * A) * S / n - (s + m) * E",
    "I": "p * s * E - (g + m) * I",
    "A": "(1 - p) * s * E - g * A",
    "V": "c * I - d * V",
}
NAMES = "b k q n m s p g c d"
SEIAV = study_text(NAMES, **SIDES) + '[time]\nend = 1\n[outputs]\nlast = "final(I)"\n'
# The model's compartment diagram, as a textbook would draw it.
RATES = {
    (None, "S"): "b",
    ("S", "E"): "k * (I + q * A) * S / n",
    ("E", "I"): "p * s * E",
    ("E", "A"): "(1 - p) * s * E",
    (None, "V"): "c * I",
    ("S", None): "m * S",
    ("E", None): "m * E",
    ("I", None): "(g + m) * I",
    ("A", None): "g * A",
    ("V", None): "d * V",
}


@pytest.fixture(scope="module")
def seiav():
    return episweep.run(SEIAV)


@pytest.fixture
def old_file(seiav, tmp_path):
    return copy_in_old_format(seiav.path, tmp_path / "old.h5")


def value(formula, values):
    return eval(formula.replace("^", "**"), {}, values)


def assert_has_the_textbook_flows(study):
    values = {name: 0.11 + 0.07 * i for i, name in enumerate([*NAMES.split(), *SIDES])}
    found = {(flow.source, flow.target): value(flow.rate, values) for flow in flows_of(study)}
    assert found == pytest.approx({ends: value(rate, values) for ends, rate in RATES.items()})


def test_a_new_file_has_its_flows_without_the_program(seiav, monkeypatch):
    hide_program(monkeypatch)
    assert_has_the_textbook_flows(episweep.open(seiav.path).study)


def test_the_stored_flows_are_used_as_they_are(old_file):
    with h5py.File(old_file, "r+") as file:
        file.attrs["implied_flows"] = "\tS\tβ\nS\tV\t2 * S\nV\t\tV\n"
    found = [(f.source, f.target, f.rate) for f in flows_of(episweep.open(old_file).study)]
    assert found == [(None, "S", "β"), ("S", "V", "2 * S"), ("V", None, "V")]


def test_the_program_finds_the_flows_of_an_old_file_and_of_a_text(old_file):
    assert_has_the_textbook_flows(episweep.open(old_file).study)
    assert_has_the_textbook_flows(episweep.Study(SEIAV))


def test_without_the_program_an_old_file_shows_its_equations_whole(old_file, tmp_path, monkeypatch):
    hide_program(monkeypatch)
    study = episweep.open(old_file).study
    assert list(study.states) == list(SIDES) and study.parameters["k"].value == 0.5
    assert {(f.source, f.target): f.rate for f in flows_of(study)} == {
        (None, state): side for state, side in SIDES.items()
    }
    texts = {" ".join(text.get_text().split()) for text in plot.flow_diagram(study).texts}
    plt.close("all")
    assert texts >= {*SIDES, "c I − d V", "k (I + q A) S / n − (s + m) E"}

    assert report([str(old_file), "-o", str(tmp_path / "report.html")]) == 0
    page = (tmp_path / "report.html").read_text()
    assert "as a net flow" in page and "could not be drawn" not in page
    assert all(f"<dd>{side}</dd>" in page for side in SIDES.values())


def test_a_model_that_the_program_refuses_still_has_a_diagram():
    study = episweep.Study(study_text("", x="-undeclared * x"))
    assert [(f.target, f.rate) for f in flows_of(study)] == [("x", "-undeclared * x")]


@pytest.mark.parametrize("count, is_paired", [(60, True), (61, False)])
def test_equations_are_paired_up_to_sixty_states(count, is_paired):
    sides = {"x0": "-x0"} | {f"x{i}": f"x{i - 1} - x{i}" for i in range(1, count)}
    ends = {
        (flow.source, flow.target) for flow in flows_of(episweep.Study(study_text("", **sides)))
    }
    assert (("x0", "x1") if is_paired else (None, "x1")) in ends


def random_formula(rng, depth):
    if depth == 0:
        return rng.choice(["x", "y", "z", "a", "b", "2", "0.5", "1e-1"])
    forms = ["{} + {}", "{} - {}", "({}) * ({})", "{} * {}", "-({}) * {}", "({}) / (9 + a^2) * {}"]
    forms += ["min({}, {})", "({})^2 * -{}", "(a < {}) * {}"]
    return rng.choice(forms).format(*(random_formula(rng, rng.randrange(depth)) for _ in "ab"))


def test_flows_add_up_to_the_equations_again():
    rng = random.Random(1)
    for _ in range(40):
        shared = random_formula(rng, 2)
        sides = {s: f"{random_formula(rng, 3)} {rng.choice('+-')} {shared}" for s in "xyz"}
        values = {name: rng.uniform(0.5, 2) for name in "xyzab"}
        flows = implied_flows(episweep.Study(study_text("a b", **sides)))
        for state, side in sides.items():
            signs = [(flow.target == state) - (flow.source == state) for flow in flows]
            net = sum(sign * value(f.rate, values) for sign, f in zip(signs, flows, strict=True))
            assert net == pytest.approx(value(side, values), abs=1e-9), sides


def test_equations_are_put_together_from_flows():
    study = episweep.Study("""
        states = { x = 1, y = 1, z = 1, unused = 0 }
        flows = { "x → y" = "a+b*x", "y ->" = "1e-3 * (y - 1)**2", "-> z" = 2 }
        equations = { z = "x > 1" }
    """)
    assert equations_of(study) == {
        "x": "-(a+b*x)",
        "y": "(a+b*x) - 1e-3 * (y - 1)**2",
        "z": "(x > 1) + 2",
        "unused": "0",
    }


def test_equations_from_random_flows_keep_their_value():
    rng = random.Random(2)
    for _ in range(300):
        own, rate = random_formula(rng, 3), random_formula(rng, 3)
        values = {name: rng.uniform(0.5, 2) for name in "xyzab"}
        study = episweep.Study(study_text("", x=own) + f'[flows]\n"x ->" = "{rate}"')
        expected = value(own, values) - value(rate, values)
        assert value(equations_of(study)["x"], values) == pytest.approx(expected, abs=1e-9)
