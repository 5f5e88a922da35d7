"""Making a `Study`, and each of its methods but `evaluate`."""

import ast
import inspect
import math
import tomllib
import warnings
from pathlib import Path

import episweep
import numpy as np
import pytest
from conftest import ROOT
from episweep.binding.extension import engine
from numpy.testing import assert_allclose
from python_studies import DECAY, SIR, run_python, sir_peak

SIS = """
[states]
S = 0.99
I = 0.01
[parameters]
beta = 2
gamma = 1
[flows]
"S -> I" = "beta * S * I"
"I -> S" = "gamma * I"
[r0]
infected = ["I"]
"""
BLOWS_UP = '[states]\nx = 1\n[equations]\nx = "x^2"\n[time]\nend = 2\nsave_every = 0.5\n'


def test_a_study_comes_from_a_path_a_name_or_text(tmp_path):
    (tmp_path / "a=1.toml").write_text(SIR)
    for source in (tmp_path / "a=1.toml", str(tmp_path / "a=1.toml"), SIR):
        study = episweep.Study(source, set={"time.end": 60, "parameters.beta": np.float32(2)})
        assert (study.table("time")["end"], study.parameters["beta"].value) == (60, 2)
        assert (study.name, study.scenarios) == ("sir", ["baseline"])
        assert (study.inputs, study.outputs) == (["beta", "gamma"], ["R0", "peak_I"])
    assert "mu" in episweep.Study("neraph").parameters
    assert pytest.approx(2.6459, abs=1e-4) == episweep.Study('model = "neraph"').r0().R0


def test_errors_name_the_place(tmp_path):
    (tmp_path / "bad.toml").write_text(SIR.replace("gamma * I", "gama * I"))
    with pytest.raises(episweep.InputError, match=r"(?s)bad.toml:16:.*did you mean 'gamma'"):
        episweep.Study(tmp_path / "bad.toml")
    with pytest.raises(episweep.InputError, match="did you mean 'neraph'"):
        episweep.Study("nerapf")
    with pytest.raises(episweep.InputError, match="unknown scenario"):
        episweep.Study(SIR).r0(scenario="none")


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(episweep.StudyWarning, match="256") as caught:
        episweep.Study(SIR, set={"design.method": "sobol"})
    assert caught[0].filename == __file__


def test_without_the_engine_the_attributes_work_and_a_method_says_why_not():
    run_python("""
        import episweep
        sys.modules["episweep._engine"] = None
        study = episweep.Study(text=SIR)
        assert study.text == SIR and study.infected == ["I"] and study.states["I"].value == 3
        try:
            study.r0()
        except episweep.Error as error:
            assert "needs the engine" in str(error)
        else:
            sys.exit("no error")
    """)


def test_r0_has_its_derivation():
    found = episweep.Study(SIR).r0()
    assert float(found) == pytest.approx(3)
    assert eval(found.formula, {"beta": 5, "gamma": 2, "N": 10}) == pytest.approx(2.5)
    assert (found.F.loc["I", "I"], found.V.loc["I", "I"]) == pytest.approx((1.5, 0.5))
    assert found.disease_free == pytest.approx({"S": 763, "I": 0, "R": 0})
    assert dict(found.indices["R0"]) == pytest.approx({"beta": 1, "gamma": -1, "N": 0})
    assert found.critical["beta"] == pytest.approx(0.5)
    with pytest.raises(episweep.InputError, match="r0"):
        episweep.Study(DECAY).r0()


def test_check_gives_errors_as_findings():
    assert episweep.Study(SIS).check()
    audit = episweep.Study(SIS + '[equations]\nI = "-0.1"').check()
    assert not audit and "positivity" in [finding.check for finding in audit.errors]
    assert "positivity, error: " in str(audit)


def test_simulate_gives_states_and_outputs():
    run = episweep.Study(DECAY).simulate()
    assert run["X"].dims == ("time", "age") and run.attrs["status"] == "ok"
    assert_allclose(run["X"], np.exp(-np.outer([0, 1, 2], [0.1, 0.2, 0.3])), rtol=1e-5)
    assert run["left"].sel(age="old").item() == pytest.approx(math.exp(-0.6), rel=1e-5)
    assert episweep.Study('[parameters]\nx = 2\n[outputs]\ny = "3 * x"').simulate()["y"] == 6


def test_a_failed_simulation_warns_and_keeps_what_it_reached():
    with pytest.warns(episweep.StudyWarning, match="t = "):
        run = episweep.Study(BLOWS_UP).simulate()
    assert run.attrs["status"] != "ok"
    assert_allclose(run["x"].sel(time=[0.5, 1.5]), [2, np.nan], rtol=1e-5)


def test_equilibria_and_their_branches():
    study = episweep.Study(SIS)
    points = {point.kind: point for point in study.equilibria()}
    assert points["disease-free"].stability == "unstable"
    assert points["endemic"].states == pytest.approx({"S": 0.5, "I": 0.5})
    assert points["endemic"].eigenvalues == pytest.approx([-1])

    diagram = study.bifurcation("beta", 0.5, 3)
    (threshold,) = diagram.thresholds
    assert (threshold.value, threshold.bifurcation) == (pytest.approx(1), "forward")
    endemic = diagram.branches.query("kind == 'endemic'")
    assert len(endemic) > 3
    assert_allclose(endemic["I"], 1 - 1 / endemic["beta"], atol=1e-8)


def test_optimize_finds_the_least_effort_or_says_why_not():
    problem = {"controls.gamma": {"min": 0.5, "max": 5}, "objective.minimize": "gamma^2"}
    best = episweep.Study(SIS, set=problem | {"objective.subject_to": ["R0 <= 0.8"]}).optimize()
    assert best.converged and best.controls == pytest.approx({"gamma": 2.5}, rel=1e-5)
    assert best.objective == pytest.approx(6.25, rel=1e-5) and best.constraints[0].is_active
    assert_allclose(best.study.evaluate()["R0"][:, 0], [2, 0.8], rtol=1e-5)

    impossible = episweep.Study(SIS, set=problem | {"objective.subject_to": ["R0 <= 0.1"]})
    with pytest.warns(episweep.StudyWarning, match="infeasible"):
        assert impossible.optimize(starts=2).verdict == "infeasible"


def test_run_writes_and_opens_a_result(tmp_path):
    study, counts = episweep.Study(SIR), []
    result = study.run(tmp_path / "sir.h5", progress=lambda *count: counts.append(count))
    assert counts[-1] == (200, 200)
    peaks = sir_peak(result.inputs["beta"], result.inputs["gamma"])
    assert_allclose(result.outputs["peak_I"][0], peaks, rtol=1e-4)
    assert result.study.simulate(sample=7)["peak_I"] == result.outputs["peak_I"][0, 7]

    with pytest.raises(episweep.InputError, match="force=True"):
        study.run(tmp_path / "sir.h5")
    assert study.run(tmp_path / "sir.h5", resume=True).complete
    fewer = episweep.Study(SIR, set={"design.samples": 50})
    assert fewer.run(tmp_path / "sir.h5", force=True).samples == 50
    assert fewer.run().samples == 50


def test_run_raises_when_every_run_fails():
    with warnings.catch_warnings(action="ignore"), pytest.raises(episweep.Error, match="every run"):
        episweep.Study(BLOWS_UP).run()


def test_the_stub_and_the_docstrings_are_complete():
    def public(thing):
        return {name for name in dir(thing) if not name.startswith("_")}

    def declared(nodes):
        names = (n.target.id if isinstance(n, ast.AnnAssign) else n.name for n in nodes)
        return {name for name in names if not name.startswith("_")}

    assert engine.version == episweep.__version__
    stub = ast.parse(Path(episweep.__file__).with_name("_engine.pyi").read_text())
    kinds = ast.FunctionDef | ast.ClassDef | ast.AnnAssign
    assert declared(n for n in stub.body if isinstance(n, kinds)) == public(episweep._engine)
    for node in stub.body:
        if isinstance(node, ast.ClassDef):
            assert declared(node.body) == public(getattr(engine, node.name))
    methods = episweep.Study.__base__
    assert all(inspect.getdoc(getattr(methods, name)) for name in public(methods))


def test_both_packages_have_one_version_and_one_set_of_requirements():
    whole, reader = (
        tomllib.loads((folder / "pyproject.toml").read_text())["project"]
        for folder in (ROOT, ROOT / "analysis")
    )
    assert whole["version"] == episweep.__version__
    assert reader["scripts"].items() < whole["scripts"].items()
    for key in ("dependencies", "requires-python", "optional-dependencies"):
        assert whole.get(key) == reader.get(key)
