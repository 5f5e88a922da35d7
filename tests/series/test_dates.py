"""A study that starts on a date has dates in everything that comes out."""

import csv
import datetime
import subprocess

import episweep as package
import numpy as np
import pytest
import xarray as xr
from conftest import ROOT, need
from episweep.report.command import main as make_report
from result_files import assert_same_bits

STUDY = """
time = { start = 2020-02-27, end = 2020-03-03 }
states.x = 0
parameters.turn = 2020-03-01
equations.x = "if(t < turn, 1, -1)"
events.mark = { at = 2020-02-29 }
inputs.turn = { dist = "uniform", min = 2020-03-01T01:00:00, max = 2020-03-01T23:00:00 }
design.samples = 8
outputs = { top = "peak_time(x)", leap = "at(x, date('2020-02-29'))" }
"""
DAYS = np.arange("2020-02-27", "2020-03-04", dtype="datetime64[D]")


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_xarray_gets_dates_beside_the_numbers(sweep, engine):
    run = sweep(STUDY)
    assert run["leap"] == pytest.approx(2)
    with xr.open_dataset(run.path, engine=engine) as root:
        assert root["time"].values.tolist() == [0, 1, 2, 3, 4, 5]
        assert (root["time"]["date"].values == DAYS).all()


def test_the_package_its_plots_and_its_report(sweep, tmp_path):
    run = sweep(STUDY)
    with package.open(run.path) as result:
        assert (result.trajectories["x"]["date"].values == DAYS).all()
        assert (result["date"].values == DAYS).all()
        assert result.calendar.date_at(2) == datetime.datetime(2020, 2, 29)
        ax = package.plot.trajectories(result, "x")
    ax.figure.canvas.draw()
    assert "29 Feb" in [label.get_text() for label in ax.get_xticklabels()]
    make_report([str(run.path), "-o", str(tmp_path / "report.html")])
    assert "top is typically 1 Mar 2020" in (tmp_path / "report.html").read_text()
    assert (package.Study(STUDY).simulate()["date"].values == DAYS).all()


def test_the_commands(sweep, episweep):
    run = sweep(STUDY)
    assert set(run.facts("top")["dates"].values()) == {"2020-03-01"}
    assert "dates" not in run.facts("leap") and "2020-03-01" in run.stdout
    runs = list(csv.DictReader(episweep("export", "out.h5").stdout.splitlines()))
    assert [row["top_date"] for row in runs] == ["2020-03-01"] * 8
    rows = list(csv.DictReader(episweep("export", "out.h5", "--trajectories").stdout.splitlines()))
    assert [row["date"] for row in rows] == list(map(str, DAYS)) * 8
    assert [float(row["x"]) for row in rows] == run.data["trajectories/x"].ravel().tolist()
    done = episweep("simulate", "study.toml", "--set=time.save_every=0.5")
    assert done.stdout.splitlines()[2].startswith("0.5,2020-02-27T12:00:00,")
    assert "event mark at t = 2 (2020-02-29)" in done.stderr


def test_other_units_and_names_that_are_taken(sweep):
    study = """
        time_unit = "weeks"
        time = { start = 2021-01-04, end = 2021-01-18 }
        states.date = 1
        equations.date = "1"
    """
    with package.open(sweep(study).path) as result:
        curve = result.trajectories["date"]
        assert curve.values.ravel() == pytest.approx([1, 2, 3])
        assert str(curve["date_"].values[-1]).startswith("2021-01-18")


def test_shards_keep_the_dates(sweep, episweep, tmp_path):
    whole = sweep(STUDY)
    for i in range(2):
        episweep("run", "study.toml", f"--shard={i}/2", "-o", f"part{i}.h5")
    episweep("merge", "part0.h5", "part1.h5", "-o", "merged.h5")
    assert_same_bits(tmp_path / "merged.h5", whole.path)


READERS = {
    "Rscript": (
        ["-e"],
        'source("{root}/analysis/R/read_episweep.R"); r <- read_episweep("{path}");'
        'cat(format(r$date[3]), r$observations$in_bed$value[6], dim(r$posterior$quantiles), "\\n")',
    ),
    "octave": (
        ["--no-gui", "-qf", "--eval"],
        "addpath('{root}/analysis/matlab'); r = read_episweep('{path}');"
        "printf('%s %d %d %d\\n', datestr(r.date(3), 29), r.observations.in_bed.value(6), "
        "size(r.posterior.quantiles))",
    ),
}


@pytest.mark.parametrize("program", READERS)
def test_r_and_octave_read_dates_observations_and_the_posterior(sweep, program):
    need(program)
    run = sweep(ROOT / "configs/studies/school.toml", "design.samples=100")
    options, script = READERS[program]
    command = [program, *options, script.format(root=ROOT, path=run.path)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.split() == ["1978-01-23", "298", "3", "5"], done.stderr
