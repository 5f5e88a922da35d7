"""The five built-in models against SymPy and SciPy, and against the papers' own tables."""

import json
import tomllib

import h5py
import numpy as np
import pytest
from conftest import ROOT
from pytest import approx

REFERENCE = json.loads((ROOT / "tests/data/published.json").read_text())
STUDIES = ROOT / "configs/studies"
CASES = [(model, scenario) for model, scenarios in REFERENCE.items() for scenario in scenarios]


def changes(model, scenario):
    changed = REFERENCE[model][scenario]["changes"]
    return [f"--set=parameters.{name}={value}" for name, value in changed.items()]


def as_json(episweep, *arguments):
    return json.loads(episweep(*arguments, "--json").stdout)


@pytest.mark.parametrize("model, scenario", CASES)
def test_r0_and_its_indices(episweep, model, scenario):
    expected = REFERENCE[model][scenario]
    found = as_json(episweep, "r0", model, *changes(model, scenario))
    assert set(found["outputs"]) == {"R0", "R0_published"} & set(expected)
    for output, value in found["outputs"].items():
        assert value == approx(expected[output], rel=1e-9, abs=0)
        assert found["indices"][output] == approx(expected[f"{output}_indices"], abs=1e-7)
    parameters = tomllib.loads(episweep("models", model).stdout)["parameters"]
    values = {name: entry["value"] for name, entry in parameters.items()} | expected["changes"]
    assert eval(found["formula"], values) == approx(expected["R0"], rel=1e-9, abs=0)


@pytest.mark.parametrize("model, scenario", CASES)
def test_peaks_times_and_integrals(episweep, model, scenario):
    states = REFERENCE[model][scenario]["states"]
    functions = {"last_above_1": "last_above({}, 1)"}
    outputs = [
        f"--set=outputs.{key}_{state}=" + functions.get(key, key + "({})").format(state)
        for state, figures in states.items()
        for key in figures
    ]
    found = as_json(episweep, "simulate", model, *changes(model, scenario), *outputs)["outputs"]
    for state, figures in states.items():
        for key, expected in figures.items():
            is_time = key in ("peak_time", "last_above_1")
            tolerance = {"abs": 1e-3} if is_time else {"rel": 1e-5, "abs": 1e-9}
            assert found[f"{key}_{state}"] == approx(expected, **tolerance), (state, key)


def published_indices(episweep, model):
    found = as_json(episweep, "r0", STUDIES / f"{model}_sensitivity.toml")
    return {name: x for name, x in found["indices"]["R0_published"].items() if x != 0}


def test_paper_a_table_2_to_four_decimals(episweep):
    printed = dict(a4=-0.0032, a3=-0.1164, m1=-0.4006, mu=-0.6372, a1=0.1575, a=0.5, Lambda=0.5)
    assert published_indices(episweep, "nera_modified") == approx(printed, abs=0.5e-4)


def test_paper_b_signs(episweep):
    signs = {name: np.sign(x) for name, x in published_indices(episweep, "nerah_modified").items()}
    assert signs == dict(Lambda=1, m=1, m1=1, m3=-1, m4=-1, a1=-1, mu=-1)


def test_paper_c_table_3_except_for_s2(episweep):
    printed = dict(Lambda=0.5, s1=0.5, s2=0.1309, s4=-0.1258, s5=-0.0303, s6=-0.3788, mu=-0.5954)
    assert published_indices(episweep, "neraph") == approx(printed | {"s2": 0.1302}, abs=1e-4)


@pytest.mark.parametrize(
    "operands, columns",
    [
        (["nera_modified_strategies.toml"], [("nera_modified", f"strategy{i}") for i in (1, 2, 3)]),
        (["nerah_vs_neraph.toml"], [("nerah", "baseline"), ("neraph", "baseline")]),
        (["nerah_vs_nerah_modified.toml"], [("nerah", "baseline"), ("nerah_modified", "baseline")]),
        (["nerah", "neraph"], [("nerah", "baseline"), ("neraph", "baseline")]),
    ],
)
def test_comparisons(episweep, operands, columns):
    operands = [STUDIES / name if name.endswith(".toml") else name for name in operands]
    found = as_json(episweep, "compare", *operands)["scenarios"]
    for column, (model, scenario) in zip(found, columns, strict=True):
        expected = REFERENCE[model][scenario]
        states = list(expected["states"].values())
        assert column["R0"]["value"] == approx(expected["R0"], rel=1e-9)
        # NERAH within NERAPH has one more state, which stays empty.
        peaks = [peak["value"] for peak in column["peak"].values() if peak["value"] > 0]
        days = [day["value"] for day in column["days_to_control"].values() if day["value"] > 0]
        assert peaks == approx([state["peak"] for state in states], rel=1e-5)
        assert days == approx([state["last_above_1"] for state in states], abs=1e-3)
        recovered = sum(state["peak"] / state["last_above_1"] for state in states)
        assert column["recovered_per_day"]["value"] == approx(recovered, rel=1e-4)
        total = sum(state["integral"] for state in states)
        assert column["person_days"]["value"] == approx(total, rel=1e-5)


@pytest.mark.parametrize("path", sorted(STUDIES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_study_runs(episweep, tmp_path, path):
    design = tomllib.loads(path.read_text()).get("design", {})
    few = 65 if design.get("method") == "efast" else 32
    fewer = [f"--set=design.samples={few}"] if "samples" in design else []
    done = episweep("run", path, "-o", "out.h5", "--strict", *fewer)
    # The school's closure begins on a date, which R0 cannot take into account.
    assert done.stderr.count(f"{path.name}:") == (path.stem == "school"), "the study has a warning"
    with h5py.File(tmp_path / "out.h5") as results:
        assert (results["status"][:] == 1).all()
        assert all(np.isfinite(values).any() for values in results["outputs"].values())
        if path.stem == "neraph_threshold_grid":
            r0, users = results["outputs/R0"][0], results["outputs/lasting_users"][0]
            assert r0.min() < 1 < r0.max()
            assert ((users > 1e-7) == (r0 > 1)).all()
