"""Stopping, resuming and replacing, and files that are not what they should be."""

import ctypes
import resource
import shlex
import signal

import h5py
import numpy as np
import pytest
from result_files import (
    SLOW,
    assert_finished_rows_right,
    assert_same_bits,
    datasets,
    is_complete,
    start_until_saved,
    write_sir,
)

BLOW_UP = """
[states]
x = 1
[parameters]
a = 1
[equations]
x = "a * x^2"
[time]
end = 2
[outputs]
last = "final(x)"
[inputs]
a = { dist = "uniform", min = 0, max = 1 }
[design]
samples = 20
"""


def stop(path, number, *arguments):
    process = start_until_saved(path, *arguments, "--threads=1")
    process.send_signal(number)
    _, said = process.communicate(timeout=60)
    assert process.returncode == 1, said
    return said


def test_each_signal_saves_the_work_and_says_how_to_go_on(episweep, tmp_path):
    command = ("run", write_sir(tmp_path), *SLOW, "--set=design.samples=500")
    episweep(*command, "-o", "whole.h5")
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1):
        path = tmp_path / f"my {number.name}.h5"
        said = stop(path, number, *command, "-o", path.name)
        assert not is_complete(path)
        assert_finished_rows_right(path, tmp_path / "whole.h5")
        found = datasets(path)
        waiting = found["status"] == 0
        assert f"{np.count_nonzero(~waiting)} of 1,000 runs are saved" in said
        for name in ("outputs/R0", "trajectories/I", "local/R0"):
            assert waiting.any() and np.isnan(found[name][waiting]).all()
    assert str(np.count_nonzero(~waiting)) in episweep("summary", path).stdout
    program, *advice = shlex.split(said.splitlines()[-1])
    assert program == "episweep" and "Resuming" in episweep(*advice).stderr
    assert_same_bits(path, tmp_path / "whole.h5")


def test_resume_starts_afresh_and_then_does_nothing(episweep, tmp_path):
    study = write_sir(tmp_path)
    episweep("run", study, "--resume")
    before = (tmp_path / "sir.h5").stat().st_mtime_ns
    assert "already complete" in episweep("run", study, "--resume").stderr
    assert "--force" in episweep("run", study, status=2).stderr
    other = episweep("run", study, "--resume", "--set=parameters.N=800", status=2)
    assert "parameters.N is 763 there and 800 here" in other.stderr
    shard = episweep("run", study, "--resume", "--shard=0/2", "-o", "sir.h5", status=2)
    assert "holds the whole study, not shard 0/2" in shard.stderr
    assert (tmp_path / "sir.h5").stat().st_mtime_ns == before


def test_force_keeps_the_earlier_file_until_the_new_one_is_complete(episweep, tmp_path):
    study, path = write_sir(tmp_path), tmp_path / "sir.h5"
    episweep("run", study)
    before = path.read_bytes()
    command = ("run", study, *SLOW, "--set=design.samples=500")
    stop(tmp_path / "sir.h5.partial", signal.SIGTERM, *command, "--force")
    assert path.read_bytes() == before
    assert "Resuming" in episweep(*command, "--resume").stderr
    assert is_complete(path) and len(datasets(path)["sample"]) == 500
    assert sorted(p.name for p in tmp_path.iterdir()) == ["sir.h5", "sir.toml"]


def test_failed_runs_have_a_status_and_set_the_exit_status(episweep, tmp_path):
    """x = 1 / (1 - a t) reaches infinity before t = 2 if a > 1/2."""
    (tmp_path / "b.toml").write_text(BLOW_UP)
    episweep("run", "b.toml")
    found, before = datasets(tmp_path / "b.h5"), (tmp_path / "b.h5").read_bytes()
    a, last = found["inputs/a"], found["outputs/last"][0]
    assert list(found["status"][0] == 1) == list(a < 0.5)
    np.testing.assert_allclose(last, np.where(a < 0.5, 1 / (1 - 2 * a), np.nan), rtol=1e-3)

    assert (
        "10 of 20 runs failed"
        in episweep("run", "b.toml", "--strict", "-o", "s.h5", status=1).stderr
    )
    assert is_complete(tmp_path / "s.h5")
    hopeless = episweep("run", "b.toml", "--set=inputs.a.min=0.9", "--force", status=1)
    assert "every run failed, so the earlier results are kept" in hopeless.stderr
    assert (tmp_path / "b.h5").read_bytes() == before
    episweep("run", "b.toml", "--set=inputs.a.min=0.9", "--shard=0/2")


def test_a_file_that_is_not_a_result_gets_one_line(episweep, tmp_path):
    study = write_sir(tmp_path)
    episweep("run", study)
    whole = (tmp_path / "sir.h5").read_bytes()
    (tmp_path / "cut.h5").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "empty.h5").write_bytes(b"")
    (tmp_path / "scarred.h5").write_bytes(whole[:100] + bytes(50) + whole[150:])
    (tmp_path / "newer.h5").write_bytes(whole)
    with h5py.File(tmp_path / "newer.h5", "r+") as file:
        file.attrs["format_version"] = 2
    with h5py.File(tmp_path / "foreign.h5", "w") as file:
        file["status"] = [1, 2]
    causes = {
        "cut.h5": "is truncated",
        "empty.h5": "not HDF5",
        "scarred.h5": "is damaged",
        "newer.h5": "format version 2",
        "foreign.h5": "not an episweep result file",
    }
    for name, cause in causes.items():
        before = (tmp_path / name).read_bytes()
        for command in (["summary"], ["merge", "-o", "x.h5"], ["run", study, "--resume", "-o"]):
            [line] = episweep(*command, name, status=2).stderr.splitlines()
            assert name in line and cause in line
        assert (tmp_path / name).read_bytes() == before


def limit_file_size():
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))


@pytest.mark.parametrize(
    "arguments, options, status, cause",
    [
        (["-o", "absent/x.h5"], {}, 1, "there is no folder 'absent'"),
        (["-o", ".", "--force"], {}, 2, "it is a folder"),
        (["--set=design.samples=100000000000"], {}, 2, "no space for 'sir.h5': it needs"),
        ([], {"preexec_fn": limit_file_size}, 1, "cannot write 'sir.h5': File too large"),
    ],
)
def test_a_file_that_cannot_be_made(episweep, tmp_path, arguments, options, status, cause):
    done = episweep("run", write_sir(tmp_path), *arguments, status=status, **options)
    [line] = done.stderr.splitlines()
    assert cause in line
    assert [path.name for path in tmp_path.iterdir()] == ["sir.toml"]


def obey_permissions():
    """Root does so only without CAP_DAC_OVERRIDE. For other users the call changes nothing."""
    pr_capbset_drop, cap_dac_override = 24, 1
    ctypes.CDLL(None).prctl(pr_capbset_drop, cap_dac_override, 0, 0, 0)


def test_an_unwritable_folder(episweep, tmp_path):
    (tmp_path / "shut").mkdir(mode=0o555)
    done = episweep("run", "neraph", "-o", "shut/x.h5", status=1, preexec_fn=obey_permissions)
    assert done.stderr == "error: cannot write 'shut/x.h5': Permission denied\n"


def test_the_study_itself_is_never_replaced(episweep, tmp_path):
    study = write_sir(tmp_path)
    before = study.read_text()
    assert "own input" in episweep("run", study, "-o", study.name, "--force", status=2).stderr
    assert study.read_text() == before


def test_a_link_is_written_through(episweep, tmp_path):
    (tmp_path / "scratch").mkdir()
    (tmp_path / "link.h5").symlink_to("scratch/real.h5")
    for _ in range(2):
        episweep("run", "neraph", "-o", "link.h5", "--force")
    assert (tmp_path / "link.h5").is_symlink() and is_complete(tmp_path / "scratch/real.h5")
