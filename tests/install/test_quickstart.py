"""The quickstart's last step, in a copy of the checkout whose set-up and build are stand-ins."""

import shutil
import subprocess
import sys

import pytest
from conftest import BINARY, ROOT


@pytest.mark.parametrize("has_python", [True, False])
def test_the_sweep_succeeds_with_or_without_python(has_python, tmp_path):
    for folder in ("jobs", "build", "configs/studies"):
        (tmp_path / folder).mkdir(parents=True)
    shutil.copy(ROOT / "jobs/quickstart.sh", tmp_path / "jobs")
    setup = "true" if has_python else "[ $1 != python ]"
    for name, script in (("setup.sh", setup), ("build.sh", "true")):
        (tmp_path / "jobs" / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "jobs" / name).chmod(0o755)
    (tmp_path / "build/episweep").symlink_to(BINARY)
    (tmp_path / "build/venv").symlink_to(sys.prefix)
    (tmp_path / "configs/studies/neraph_lhs.toml").write_text(
        '[parameters]\nx = 1\n[outputs]\ny = "x"\n'
    )

    done = subprocess.run([tmp_path / "jobs/quickstart.sh"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "results/neraph_lhs.h5").exists()
    assert (tmp_path / "results/report.html").exists() == has_python
    assert ("pip install ./analysis" in done.stderr) != has_python
