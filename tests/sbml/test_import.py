"""What each construct of SBML means, against closed forms."""

import json
import math as maths
import os
import subprocess
import sys
import tomllib

import h5py
import numpy as np
import pytest
from conftest import BINARY
from numpy.testing import assert_allclose
from sbml_files import (
    COMP,
    DECAY,
    always,
    body,
    compartment,
    curves,
    definitions,
    document,
    event,
    function,
    initially,
    math,
    parameter,
    rate,
    reaction,
    species,
    submodels,
    tag,
    with_source,
)


@pytest.fixture
def run(episweep, tmp_path):
    def simulate(*pieces, settings=(), store=(), **options):
        (tmp_path / "model.xml").write_text(document(*pieces, **options))
        return curves(episweep, "model.xml", *settings, store=store)

    return simulate


def close(values, expected):
    assert_allclose(values, expected, rtol=2e-5, atol=1e-7 * np.max(np.abs(expected)))


def test_a_name_is_a_concentration_unless_the_species_has_only_substance_units(run):
    y = run(
        compartment("cell", 2),
        compartment("blood", 5),
        species("A", initialAmount=6),
        species("B", "blood", initialConcentration=0),
        species("C", initialConcentration=1, hasOnlySubstanceUnits=True, conversionFactor="f"),
        species("E", initialConcentration=4, boundaryCondition=True),
        parameter("k", 99),
        parameter("f", 10),
        reaction("leak", {"A": 1, "E": 1}, {"B": 2, "C": 0.5}, "k * A * E", local={"k": 0.25}),
        store=["A", "B", "C", "E", "k", "leak_k", "cell", "leak"],
    )
    moved = 6 * (1 - np.exp(-0.5 * y["t"]))
    close(y["A"], (6 - moved) / 2)
    close(y["B"], 2 * moved / 5)
    close(y["C"], 2 + 5 * moved)
    close(y["leak"], y["A"])
    assert [y[name][-1] for name in ("E", "k", "leak_k", "cell")] == [4, 99, 0.25, 2]


@pytest.mark.parametrize("growth", [rate("cell", 1), always("cell", "2 + time")])
def test_a_growing_compartment_dilutes_its_species(run, growth):
    fixed = species("B", initialConcentration=1, constant=True, boundaryCondition=True)
    y = run(
        *DECAY,
        fixed,
        parameter("slope"),
        growth,
        always("slope", "rateOf(B)"),
        store=["A", "B", "slope"],
    )
    t = y["t"]
    close(y["A"], 6 * np.exp(-0.5 * t) / (2 + t))
    close(y["B"], 2 / (2 + t))
    close(y["slope"], -2 / (2 + t) ** 2)


def test_functions_rules_and_variable_stoichiometry(run):
    y = run(
        function("twice", "lambda(k, 2 * k)"),
        function("scaled", "lambda(x, k, twice(x) * k)"),
        compartment("cell", 1),
        species("P", initialAmount=0),
        parameter("k", 3),
        parameter("x", 1),
        rate("x", "-1"),
        always("n", "time"),
        reaction("make", {}, {"P": "n"}, "scaled(k, 0.5)"),
    )
    close(y["P"], 1.5 * y["t"] ** 2)
    close(y["x"], 1 - y["t"])  # Below zero, which is no failure.


FUNCTIONS = {
    "sec(x) + csc(x) + cot(x)": lambda x: 1 / np.cos(x) + 1 / np.sin(x) + 1 / np.tan(x),
    "sech(x) + csch(x) + coth(x)": lambda x: 1 / np.cosh(x) + 1 / np.sinh(x) + 1 / np.tanh(x),
    "arcsin(x) + 2 * arccos(x) + arctan(x)": lambda x: (
        np.arcsin(x) + 2 * np.arccos(x) + np.arctan(x)
    ),
    "arcsinh(x) + arccosh(1 + x) + arctanh(x)": lambda x: (
        np.arcsinh(x) + np.arccosh(1 + x) + np.arctanh(x)
    ),
    "arcsec(1 / x) + arccsch(x) + arccot(x)": lambda x: (
        np.arccos(x) + np.arcsinh(1 / x) + np.arctan(1 / x)
    ),
    "root(3, x) + log(2, x) + ln(x) + log10(x)": lambda x: (
        np.cbrt(x) + np.log2(x) + np.log(x) + np.log10(x)
    ),
    "factorial(ceil(7 * x))": lambda x: [maths.factorial(maths.ceil(7 * v)) for v in x],
    "quotient(-7 * x, 2) + 10 * rem(-7 * x, 2)": lambda x: (
        np.trunc(-3.5 * x) + 10 * np.fmod(-7 * x, 2)
    ),
    "xor(x > 0.22, x > 0.32, x > 0.42) + 2 * implies(x > 0.22, x > 0.42)": lambda x: (
        ((x > 0.22) ^ (x > 0.32) ^ (x > 0.42)) + 2 * ((x <= 0.22) | (x > 0.42))
    ),
    "piecewise(1, lt(0.22, x, 0.32), 2, x > 0.27)": lambda x: np.select(
        [(x > 0.22) & (x < 0.32), x > 0.27], [1, 2], np.nan
    ),
    "max(x, 0.3, 0.2) * avogadro / exponentiale": lambda x: (
        np.maximum(x, 0.3) * 6.02214179e23 / np.e
    ),
    "x - INF": lambda x: x - np.inf,
}


def test_mathml(episweep, tmp_path):
    rules = [
        piece for i, f in enumerate(FUNCTIONS) for piece in (parameter(f"y{i}"), always(f"y{i}", f))
    ]
    (tmp_path / "m.xml").write_text(
        document(parameter("x"), always("x", "0.11 + time / 10"), *rules)
    )
    names = ",".join(f"y{i}" for i in range(len(FUNCTIONS)))
    settings = ["--set=time.end=4", f"--set=store.trajectories=[{names}]"]
    table = np.genfromtxt(
        episweep("simulate", "m.xml", *settings).stdout.splitlines(), delimiter=",", names=True
    )
    for i, (formula, expected) in enumerate(FUNCTIONS.items()):
        assert_allclose(
            table[f"y{i}"], expected(0.11 + table["time"] / 10), rtol=1e-12, err_msg=formula
        )


@pytest.mark.parametrize(
    "name", ["asin", "acos", "atan", "sinh", "cosh", "asinh", "acosh", "atanh"]
)
def test_the_derivatives_of_the_inverse_and_hyperbolic_functions(sweep, name):
    x, f = 1.5 if name == "acosh" else 0.4, getattr(maths, name)
    result = sweep(f'[parameters]\nx = {x}\n[outputs]\ny = "{name}(x)"')
    slope = (f(x + 1e-6) - f(x - 1e-6)) / 2e-6
    assert result.local("y", "x") == pytest.approx(slope * x / f(x), rel=1e-7)


def test_the_stub_that_tools_write_for_rate_of(run):
    mark = '<symbols xmlns="http://sbml.org/annotations/symbols" definition="http://en.wikipedia.org/wiki/Derivative"/>'
    stub = function("slope", "lambda(a, NaN)", tag("annotation", mark))
    y = run(*DECAY, stub, parameter("v"), always("v", "slope(A)"), store=["v"])
    close(y["v"], -1.5 * np.exp(-0.5 * y["t"]))


SIR = (
    compartment("town", 1),
    *(species(name, "town", initialConcentration=n) for name, n in (("S", 0), ("I", 10), ("R", 0))),
    parameter("beta", 0.6, name="contact rate"),
    parameter("gamma", 0.2),
    parameter("N", 1000),
    parameter("seeds"),
    initially("S", "N - seeds"),
    initially("seeds", "I"),
    reaction("infection", {"S": 1, "I": 1}, {"I": 2}, "town * beta * S * I / N"),
    reaction("recovery", {"I": 1}, {"R": 1}, "town * gamma * I"),
)


def test_initial_assignments_follow_inputs_and_scenarios(sweep, tmp_path):
    (tmp_path / "sir.xml").write_text(document(*SIR))
    result = sweep("""model = "sir.xml"
        time.end = 5
        inputs = { I = { values = [1, 100] }, N = { values = [500, 2000] } }
        outputs = { first = "at(S, 0)", last_seeds = "final(seeds)" }
        analysis.local = ["first"]
        scenarios = { usual = {}, doubled = { I = "2 * I" } }""")
    infected, total = result.input("I"), result.input("N")
    close(result.data["outputs/first"], [total - infected, total - 2 * infected])
    close(result.data["outputs/last_seeds"], [infected, 2 * infected])
    assert result.local("first", "I") == pytest.approx(-1 / 499)


def test_r0_of_an_imported_model(sweep, tmp_path):
    (tmp_path / "sir.xml").write_text(document(*SIR))
    seeded = sweep('model = "sir.xml"\nr0.infected = ["I"]', "states.I=1e-6")
    assert seeded["R0"] == pytest.approx(3)


@pytest.mark.parametrize("scale", [1e-20, 1e-12, 1e9])
def test_default_tolerances_suit_any_scale(run, scale):
    y = run(
        compartment("cell", 1),
        species("A", initialAmount=scale),
        species("B", initialAmount=0),
        species("X", initialAmount=0),
        species("water", initialAmount=55),
        reaction("first", {"A": 1}, {"B": 1}, "5 * A"),
        reaction("second", {"B": 1}, {}, "3 * B"),
        reaction("influx", {}, {"X": 1}, f"{scale} - 7 * X"),
    )
    t = y["t"]
    assert_allclose(y["B"] / scale, 2.5 * (np.exp(-3 * t) - np.exp(-5 * t)), atol=1e-5)
    assert_allclose(y["X"] / scale, (1 - np.exp(-7 * t)) / 7, atol=1e-6)


def test_events_follow_the_specification(run):
    names = ["early", "late", "dropped", "kept", "fired", "unfired", "digits"]
    y = run(
        *(parameter(name, 0) for name in names),
        event("a", "time >= 1", {"early": "time"}, delay=1.1),
        event("b", "time >= 1", {"late": "time"}, delay=1.1, early=False),
        event("c", "1 < time < 1.5", {"dropped": 1}, delay=1, persistent=False),
        event("d", "1 < time < 1.5", {"kept": 1}, delay=1),
        event("e", "time >= 0", {"fired": 1}, initialValue=False),
        event("f", "time >= 0", {"unfired": 1}),
        event("g", "time > 3", {"digits": "10 * digits + 1"}, priority=1, early=False),
        event("h", "time > 3", {"digits": "10 * digits + 2"}, priority=2, early=False),
        store=names,
    )
    close([y[name][-1] for name in names], [1, 2.1, 0, 1, 1, 0, 21])


def test_an_equality_with_time_fires_and_ties_are_named(run, episweep):
    y = run(
        parameter("x", 0),
        event("a", "time == 1.1", {"x": "10 * x + 1"}, priority=1, early=False),
        event("b", "time == 1.1", {"x": "10 * x + 2"}, priority=1, early=False),
        store=["x"],
    )
    close(y["x"], np.where(y["t"] > 1.1, 12, 0))
    assert "in the order of the file" in episweep("simulate", "model.xml").stderr


def test_an_event_that_resizes_a_compartment_keeps_amounts(run):
    y = run(
        *DECAY,
        event("swell", "time > 1.1", {"cell": 8}),
        event("dose", "time > 0.6", {"A": "2 * time"}, delay=1.5),
    )
    t = y["t"]
    before = 6 * np.exp(-0.5 * t) / np.where(t > 1.1, 8, 2)
    close(y["A"], np.where(t > 2.1, 1.2 * np.exp(-0.5 * (t - 2.1)), before))


def test_submodels_are_flattened(run, tmp_path, episweep):
    y = run(
        on_root=COMP,
        in_model=submodels(one="unit", two="unit"),
        after_model=definitions(unit=body(*DECAY)),
        settings=["parameters.two__k=1"],
    )
    close(y["one__A"], 3 * np.exp(-0.5 * y["t"]))
    close(y["two__A"], 3 * np.exp(-y["t"]))

    (tmp_path / "my parts").mkdir()
    (tmp_path / "my parts/decay.xml").write_text(document(*DECAY))
    (tmp_path / "my parts/middle.xml").write_text(with_source("decay.xml"))
    (tmp_path / "whole.xml").write_text(with_source("my%20parts/middle.xml"))
    close(curves(episweep, "whole.xml")["part__part__A"], y["one__A"])


def test_level_2(episweep, tmp_path):
    (
        tmp_path / "old.xml"
    ).write_text(f"""<sbml xmlns="http://www.sbml.org/sbml/level2" level="2" version="1">
      <model><notes>not XHTML</notes>
      <listOfCompartments><compartment id="cell" size="2"/></listOfCompartments>
      <listOfSpecies><species id="A" compartment="cell" initialAmount="0"/></listOfSpecies>
      <listOfReactions><reaction id="make"><listOfProducts><speciesReference species="A">
        <stoichiometryMath>{math("time")}</stoichiometryMath></speciesReference></listOfProducts>
        <kineticLaw>{math("v")}<listOfParameters><parameter id="v" value="3" units="furlong"/>
        </listOfParameters></kineticLaw></reaction></listOfReactions></model></sbml>""")
    y = curves(episweep, "old.xml", "parameters.v=4")
    close(y["A"], y["t"] ** 2)


def test_reserved_identifiers_get_an_underscore(run):
    y = run(
        parameter("t", 3),
        parameter("t_", 5),
        parameter("sample", 0),
        rate("sample", "t + t_ * time"),
    )
    close(y["sample_"], 3 * y["t"] + 2.5 * y["t"] ** 2)


def test_long_and_deep_formulas(run):
    steps = ", ".join(f"{i}, x < {i}" for i in range(1, 400))
    y = run(
        parameter("x", 377.5),
        parameter("y"),
        parameter("z"),
        always("y", f"piecewise({steps}, 0)"),
        always("z", " + ".join(["x"] * 3000)),
        store=["y", "z"],
    )
    assert (y["y"][0], y["z"][0]) == (378, 3000 * 377.5)


def test_names_and_units_reach_the_toml_the_result_file_and_the_report(episweep, tmp_path):
    def unit(id, kind, scale=0, multiplier=1):
        one = tag("unit", kind=kind, exponent=1, scale=scale, multiplier=multiplier)
        return "UnitDefinitions", tag("unitDefinition", tag("listOfUnits", one), id=id)

    text = document(
        unit("small", "mole", scale=-3),
        unit("long", "second", multiplier=3600),
        compartment("cell", 2, units="litre"),
        species("A", initialConcentration=3, name="&lt;script&gt;drug&lt;/script&gt;"),
        species("B", name="double dose"),
        always("B", "2 * A"),
        *DECAY[2:],
        name="Clearance",
        substanceUnits="small",
        timeUnits="long",
    )
    (tmp_path / "model.xml").write_text(text)
    assert "no time span" in episweep("run", "model.xml").stderr
    with h5py.File(tmp_path / "model.h5") as file:
        notes = file["trajectories/B"].attrs
        assert (notes["units"], notes["long_name"]) == (b"millimole/litre", b"double dose")

    episweep("convert", "model.xml", "-o", "model.toml")
    study = tomllib.loads((tmp_path / "model.toml").read_text())
    assert (study["description"], study["time_unit"]) == ("Clearance", "hour")
    assert study["flows"] == {"A ->": "decay / cell"}
    y = curves(episweep, "model.toml")
    close(y["B"], 6 * np.exp(-0.5 * y["t"]))

    report = [sys.executable, "-m", "episweep.report", "model.h5", "-o", "report.html"]
    subprocess.run(
        report, cwd=tmp_path, check=True, env=os.environ | {"EPISWEEP_BINARY": str(BINARY)}
    )
    page = (tmp_path / "report.html").read_text()
    assert "&lt;script&gt;drug" in page and "<script>drug" not in page
    assert "millimole/litre" in page and "double dose" in page


def test_stiffness_is_noticed_among_states_of_very_different_sizes(episweep, tmp_path):
    """The trace that the chain passes on has a far smaller tolerance than the fast pair."""
    (tmp_path / "model.xml").write_text(
        document(
            compartment("cell", 1),
            *(species(name, initialAmount=n) for name, n in (("A", 1), ("B", 0), ("C", 1e-14))),
            reaction("fast", {"A": 1}, {"B": 1}, "1e5 * (A - B)"),
            reaction("slow", {"B": 1}, {}, "0.02 * B"),
            reaction("trace", {"C": 1}, {}, "0.01 * C"),
        )
    )
    run = json.loads(episweep("simulate", "model.xml", "--json").stdout)
    assert run["method"] == "rosenbrock" and run["steps"] < 500
    assert run["trajectories"]["A"][-1] == pytest.approx(np.exp(-1) / 2, rel=1e-5)
