"""Fixtures for the tests that drive the built program."""

import os
import shutil
import subprocess
from functools import partial
from pathlib import Path

import pytest
from simulations import run_once

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("EPISWEEP_BUILD", ROOT / "build"))
BINARY = BUILD / "episweep"

# Slurm's commands must reach no cluster but those that the tests start.
os.environ["SLURM_CONF"] = os.devnull
os.environ.setdefault("EPISWEEP_BINARY", str(BINARY))


def need(*programs):
    """Skips a test whose outside program is missing. CI has them all, so there it fails."""
    for program in programs:
        if shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin") is None:
            give_up(f"{program} is not installed; jobs/setup.sh outside installs it")


def give_up(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture
def episweep(tmp_path):
    """Runs the program in a scratch folder, and checks its exit status."""

    def call(*arguments, status=0, **options):
        command = [BINARY, *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return call


@pytest.fixture
def sweep(episweep, tmp_path):
    """Runs a study with some settings, and gives a `sweeps.Sweep`."""
    from sweeps import run_sweep  # noqa: PLC0415 (it needs this module's names)

    return partial(run_sweep, episweep, tmp_path)


@pytest.fixture
def simulate(episweep, tmp_path):
    """Runs a study once with some settings, and gives a `simulations.Simulation`."""
    return partial(run_once, episweep, tmp_path)
