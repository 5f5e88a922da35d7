"""The package with its engine, in the environment that run.sh has made."""

import os
import subprocess
import sys
from pathlib import Path

import episweep
import pytest

PACKAGE = Path(episweep.__file__).parent
COMMANDS = Path(sys.executable).parent
NERAPH_R0 = 2.6459  # In tests/data/published.json.


@pytest.fixture
def shell(tmp_path):
    def call(line):
        environment = {"PATH": f"{COMMANDS}:{os.defpath}", "HOME": tmp_path}
        return subprocess.run(
            line, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return call


def test_the_program_runs_a_model_and_the_report_shows_it(shell, tmp_path):
    assert PACKAGE.is_relative_to(sys.prefix)
    done = shell("episweep run neraph && episweep-report neraph.h5")
    assert done.returncode == 0, done.stderr
    assert "R0 is 2.65" in (tmp_path / "report.html").read_text()
    stored = episweep.open(tmp_path / "neraph.h5").outputs["R0"].item()
    assert stored == episweep.Study("neraph").r0().R0 == pytest.approx(NERAPH_R0, abs=1e-4)


def test_the_command_behaves_as_the_program_does(shell):
    assert shell("episweep run nothing").returncode == 2
    assert shell("episweep simulate neraph --set time.save_every=0.01 | head -1").stderr == ""


def test_the_shipped_studies_are_there(shell):
    assert episweep.Study(PACKAGE / "share/episweep/studies/vaccination_by_age.toml").inputs
