"""Studies as SBML: valid to libSBML, the same curves in libRoadRunner, and the same on return."""

import tomllib

import libsbml
import numpy as np
import pytest
import roadrunner
from sbml_files import curves

TIGHT = ("solver.rtol=1e-9", "solver.atol=1e-12")

AGES = """
[dimensions]
age = ["0-17", "adult"]
[data]
"contacts[age, age]" = [[3, 1], [1, 2]]
[parameters]
"β" = { value = 0.002, unit = "furlongs" }
"gamma[age]" = [0.3, 0.2]
N = 100
[states]
"S[age]" = "N"
"I[age]" = 1
wave = 0.3
[definitions]
"force[age]" = "β * (1 + wave) * sum(contacts[age, b] * I[b] for b in age)"
[flows]
"S[age] -> I[age]" = "force[age] * S[age]"
"I[age] ->" = "gamma[age] * I[age]"
[equations]
"S[age]" = "if(t > 5.5 and t < 9.5, -1, 0) + min(t, 2) * (wave > 0.4)"
wave = "0.25 * cos(t)"
[time]
end = 20
[scenarios]
usual = {}
other = { N = 50 }
"""

EVENTS = """
[states]
x = 10
y = "2 * initial(x)"
[parameters]
k = 0.1
[flows]
"2 x -> y" = "0.01 * k * x^2"
"y ->" = "k * y"
[events]
pulse = { every = 3, from = 1.3, until = 12, set = { x = "x + 4" } }
halve = { at = [1.3, 15.5], set = { x = "x / 2" } }
brake = { when = "y < 12", delay = 1, set = { k = "k / 4" } }
[time]
end = 20
"""

SERIES = """
[states]
x = 0
[parameters]
turn = 6.5
[series]
steps = { times = [0, "turn", 11.5], values = [1, 3, 2], interpolate = "step", outside = "hold" }
line = { times = [0, 4, 20], values = [0, 2, 1], interpolate = "linear" }
curve = { times = [2, 5, 9, 15], values = [0, 2, 1, 4], interpolate = "cubic", outside = "hold" }
[equations]
x = "steps(t) + line(t) * curve(t - 1) - 0.1 * x"
[time]
end = 20
"""


def require_same_curves(episweep, tmp_path, study):
    """Returns the warnings."""
    warnings = episweep("convert", study, "-o", "model.xml").stderr
    document = libsbml.readSBMLFromFile(str(tmp_path / "model.xml"))
    document.checkConsistency()
    problems = [document.getError(i) for i in range(document.getNumErrors())]
    assert not [p.getMessage() for p in problems if p.isError() or p.isFatal()]

    ours = curves(episweep, study, *TIGHT, end=None)
    times = ours.pop("t")
    ids = [species.getId() for species in document.getModel().getListOfSpecies()]
    peer = roadrunner.RoadRunner(str(tmp_path / "model.xml"))
    peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-10, 1e-12
    theirs = peer.simulate(0, times[-1], len(times), ids)
    episweep("convert", "model.xml", "-o", "back.toml")
    back = curves(episweep, "back.toml", *TIGHT, f"time.end={times[-1]}", end=None)
    for id, values in zip(ids, ours.values(), strict=True):
        for other in (theirs[id], back[id]):
            np.testing.assert_allclose(other, values, atol=1e-6 * np.abs(values).max())
    return warnings


@pytest.mark.parametrize("model", ["nera", "nera_modified", "nerah", "nerah_modified", "neraph"])
def test_the_built_in_models_survive_a_round_trip(episweep, sweep, tmp_path, model):
    assert "[r0]" in require_same_curves(episweep, tmp_path, model)
    first = tomllib.loads(episweep("models", model).stdout)
    back = tomllib.loads((tmp_path / "back.toml").read_text())
    assert back["states"] == first["states"] and back["time_unit"] == first["time_unit"]
    infected = f"r0.infected={first['r0']['infected']}"
    assert sweep('model = "model.xml"', infected)["R0"] == pytest.approx(
        sweep(f'model = "{model}"')["R0"]
    )


def test_strata_are_written_out_and_what_is_left_is_named(episweep, tmp_path):
    (tmp_path / "study.toml").write_text(AGES)
    warnings = require_same_curves(episweep, tmp_path, "study.toml")
    assert all(words in warnings for words in ("[time], [scenarios]", "'furlongs'", "β to beta"))
    assert 'id="S_0_17" name="S[0-17]"' in (tmp_path / "model.xml").read_text()


@pytest.mark.parametrize("study", [EVENTS, SERIES], ids=["events", "series"])
def test_events_and_series_are_written(episweep, tmp_path, study):
    (tmp_path / "study.toml").write_text(study)
    require_same_curves(episweep, tmp_path, "study.toml")


def test_convert_replaces_no_file_unasked(episweep, tmp_path):
    (tmp_path / "model.xml").write_text("mine")
    assert "--force" in episweep("convert", "nera", "-o", "model.xml", status=2).stderr
    assert (tmp_path / "model.xml").read_text() == "mine"
    assert ".toml" in episweep("convert", "nera", "-o", "model.txt", status=2).stderr
