"""Help, mistakes on the command line, progress, `models` and `simulate`."""

import csv
import json
import os
import pty
import re
import subprocess

import numpy as np
import pytest
from conftest import BINARY, ROOT
from result_files import SLOW, datasets, write_sir

DECAY = '[states]\nx = 2\n[parameters]\nk = 0.5\n[equations]\nx = "-k * x"\n[time]\nend = 4\n'


def columns(text):
    header, *rows = csv.reader(text.splitlines())
    return dict(zip(header, np.array(rows, dtype=float).T, strict=True))


def test_every_command_and_option_has_help_and_is_in_the_manual(episweep):
    listing = episweep("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    commands = [line.split()[0] for line in listing.splitlines()]
    assert {"run", "simulate", "summary", "merge", "submit", "models"} <= set(commands)
    manual = (ROOT / "docs/commands.md").read_text()
    for command in commands:
        text = episweep(command, "--help").stdout
        assert text.startswith(f"Usage: episweep {command} ") and "Examples:" in text
        assert f"episweep {command}" in manual
        for option in re.findall(r"^  (?:-., |    )(--[a-z-]+)", text, re.MULTILINE):
            assert option in manual, f"{command} {option}"
    assert re.fullmatch(r"episweep \d+\.\d+\.\d+\n", episweep("--version").stdout)


@pytest.mark.parametrize(
    "words, message",
    [
        ("", "Usage:"),
        ("simulat neraph", "did you mean 'simulate'?"),
        ("study.toml", "did you mean 'episweep run study.toml'?"),
        ("run", "'run' needs STUDY"),
        ("run neraph --thread 2", "did you mean '--threads'?"),
        ("run neraph -threads 2", "did you mean '--threads'?"),
        ("run neraph --threads 0", "from 1 to 4096, not '0'"),
        ("run neraph --threads 2x", "not '2x'"),
        ("run neraph -o", "--output"),
        ("run neraph -o --force", "--output"),
        ("run neraph -o a.h5 -o b.h5", "more than once"),
        ("run neraph --set time.end=1 time.start=0", "needs its own --set"),
        ("run neraph --shard 4/4", "count from 0 to 3"),
        ("run neraph --shard 1", "such as 0/8"),
        ("run neraph --cpu pentium9", "pentium9"),
        ("merge a.h5", "needs -o FILE"),
        ("run neraph --threads -1", "--threads must be a whole number from 1"),
        ("submit neraph", "needs --shards N"),
        ("submit neraph --shards 2 --time=10", "go after '--'"),
        ("submit neraph --shards 2 -- --array=1-2", "makes the array itself"),
        ("models nerahp", "did you mean"),
        ("simulate neraph --sample 1", "from 0 to 0"),
        ("simulate neraph --scenario other", "baseline"),
    ],
)
def test_a_mistake_is_explained_and_leaves_no_file(episweep, tmp_path, words, message):
    done = episweep(*words.split(), status=2)
    assert message in done.stderr and done.stdout == ""
    assert not list(tmp_path.iterdir())


def test_output_that_cannot_be_written_is_a_failure():
    with open("/dev/full", "w") as full:
        done = subprocess.run([BINARY, "models"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "No space left" in done.stderr


def test_a_terminal_gets_a_bar_and_a_log_plain_lines(episweep, tmp_path):
    command = ["run", write_sir(tmp_path), *SLOW, "--set=design.samples=100", "--force"]
    logged = episweep(*command, "--json")
    assert json.loads(logged.stdout) and not re.search("[\r\033]", logged.stderr)
    ours, theirs = pty.openpty()
    terminal = dict(stderr=theirs, env={**os.environ, "TERM": "xterm"})
    subprocess.run([BINARY, *command], cwd=tmp_path, check=True, **terminal)
    assert re.search(r"\r\[#+\.*\] +\d+% +[\d,.]+ runs/s .* left", os.read(ours, 4096).decode())


def test_a_printed_model_is_the_built_in_one(episweep, tmp_path):
    names = [model["name"] for model in json.loads(episweep("models", "--json").stdout)]
    assert names == sorted(path.stem for path in (ROOT / "configs/models").glob("*.toml"))
    assert "neraph" in episweep("models").stdout
    (tmp_path / "mine.toml").write_text(episweep("models", "neraph").stdout)
    assert episweep("simulate", "mine.toml").stdout == episweep("simulate", "neraph").stdout


def test_simulate_prints_the_solution(episweep, tmp_path):
    (tmp_path / "decay.toml").write_text(DECAY)
    table = columns(episweep("simulate", "decay.toml", "--set=time.save_every=1").stdout)
    assert list(table) == ["time", "x"] and list(table["time"]) == [0, 1, 2, 3, 4]
    np.testing.assert_allclose(table["x"], 2 * np.exp(-0.5 * table["time"]), rtol=1e-5)


def test_simulate_replays_a_sample_bit_for_bit(episweep, tmp_path):
    study = write_sir(tmp_path)
    episweep("run", study)
    found = datasets(tmp_path / "sir.h5")
    replay = ("simulate", study, "--sample=17", "--scenario=treatment")
    table = columns(episweep(*replay).stdout)
    assert list(table) == ["time", "S", "I", "R"]
    assert list(table["I"]) == list(found["trajectories/I"][1, 17])
    run = json.loads(episweep(*replay, "--json").stdout)
    assert run["parameters"]["beta"] == found["inputs/beta"][17]
    assert run["outputs"]["peak_I"] == found["outputs/peak_I"][1, 17]
    assert (run["status"], run["steps"]) == ("ok", found["steps"][1, 17])


def test_simulate_says_when_a_run_failed(episweep, tmp_path):
    """x' = x^2 from 2 reaches infinity at t = 0.5."""
    (tmp_path / "blow.toml").write_text(DECAY.replace("-k * x", "x^2 + 0 * k"))
    done = episweep("simulate", "blow.toml", "--set=time.save_every=0.2", status=1)
    assert re.search(r"error: .*0\.(5|4999)", done.stderr)
    np.testing.assert_allclose(columns(done.stdout)["x"], [2, 1 / 0.3, 10], rtol=1e-4)


def test_simulate_without_time_prints_the_outputs(episweep, tmp_path):
    (tmp_path / "f.toml").write_text('[parameters]\na = 3\n[outputs]\ny = "a^2"\nz = "y + 1"\n')
    assert episweep("simulate", "f.toml").stdout == "y,z\n9,10\n"


def test_a_fixed_step_is_tried_against_error_control(episweep, tmp_path):
    overflow = episweep("run", "neraph", "--set=solver.dt=0.01", status=1)
    assert "solver.dt = 0.01 is too large: it fails" in overflow.stderr
    study = write_sir(tmp_path)
    assert re.search(
        r"too large: \w+ is [\d.]+% off", episweep("run", study, "--set=solver.dt=0.5").stderr
    )
    assert "warning" not in episweep("run", study, "--set=solver.dt=0.01", "--force").stderr
