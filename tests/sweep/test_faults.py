"""Kills, full disks and missing locks never leave a wrong or unreadable file."""

import errno
import os
import random
import shutil
import signal
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import pytest
from conftest import BINARY
from result_files import (
    SLOW,
    assert_finished_rows_right,
    assert_same_bits,
    datasets,
    is_complete,
    start_until_saved,
    write_sir,
)


class Bench:
    """A study, its undisturbed result and shards, and the program with faults.c preloaded."""

    def __init__(self, folder):
        self.library = folder / "faults.so"
        source = Path(__file__).with_name("faults.c")
        subprocess.run(["cc", "-shared", "-fPIC", "-o", self.library, source], check=True)
        # The tight tolerance makes the sweep outlast a few checkpoints.
        slow = ["--set=solver.method=rk4", "--set=solver.rtol=1e-13", "--set=solver.atol=1e-13"]
        self.run = ["run", write_sir(folder), *slow, "--set=design.samples=700", "--threads=2"]
        self.reference = folder / "reference.h5"
        self.run_calls = self.log([*self.run, "-o", self.reference], folder / "run.log")
        shards = [folder / f"shard{i}.h5" for i in range(3)]
        for i, shard in enumerate(shards):
            assert self.call([*self.run, "-o", shard, f"--shard={i}/3"]).returncode == 0
        self.merge = ["merge", *shards]
        self.merge_calls = self.log([*self.merge, "-o", folder / "m.h5"], folder / "merge.log")

    def environment(self, **faults):
        settings = {f"FAULT_{name.upper()}": str(value) for name, value in faults.items()}
        return {**os.environ, "LD_PRELOAD": str(self.library), **settings}

    def call(self, arguments, **faults):
        environment = self.environment(**faults)
        return subprocess.run([BINARY, *arguments], env=environment, capture_output=True, text=True)

    def log(self, arguments, path):
        assert self.call(arguments, log=path).returncode == 0
        lines = map(str.split, path.read_text().splitlines())
        return [(call, int(offset), int(size)) for call, offset, size in lines]


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("faults"))


def stage_reached(path, reference):
    """Checks what a fault has left under one name, and says how far it had got."""
    if not path.exists():
        return "absent"
    if is_complete(path):
        assert_same_bits(path, reference)
        return "complete"
    assert_finished_rows_right(path, reference)
    finished = datasets(path)["status"] != 0
    return "analysing" if finished.all() else "sweeping" if finished.any() else "begun"


def test_sigkill_at_100_moments(bench, tmp_path):
    def kill_and_resume(number, command, moment):
        path = tmp_path / f"{number}.h5"
        # The number of calls varies a little from run to run, so a late moment may never come.
        while bench.call([*command, "-o", path], kill=moment).returncode != -signal.SIGKILL:
            assert_same_bits(path, bench.reference)
            path.unlink()
            moment -= 3
        stage = stage_reached(path, bench.reference)
        if command is bench.merge:
            assert stage in ("absent", "complete")
            stage = "merge " + stage_reached(Path(f"{path}.partial"), bench.reference)
        assert bench.call([*command, "-o", path, "--resume"]).returncode == 0
        assert_same_bits(path, bench.reference)
        return stage

    seeded = random.Random(1)
    run_end, merge_end = len(bench.run_calls), len(bench.merge_calls)
    moments = [(bench.run, moment) for moment in seeded.sample(range(1, run_end - 8), 57)]
    moments += [(bench.merge, moment) for moment in seeded.sample(range(1, merge_end - 8), 27)]
    moments += [(bench.run, run_end - i) for i in range(8)]
    moments += [(bench.merge, merge_end - i) for i in range(8)]
    with ThreadPoolExecutor(2) as pool:
        stages = Counter(pool.map(kill_and_resume, range(100), *zip(*moments, strict=True)))
    assert stages.total() == 100
    assert {"absent", "sweeping", "analysing", "merge absent", "merge analysing"} <= stages.keys()
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(f"{i}.h5" for i in range(100))


def test_a_status_is_written_only_after_its_run_was_synced(bench):
    """So that a lost node, too, leaves no finished row without its numbers."""
    with h5py.File(bench.reference) as file:
        status, steps = (file[name].id.get_offset() for name in ("status", "steps"))
        runs = file["status"].size
    written, synced, marked = set(), set(), set()
    for call, offset, size in bench.run_calls:
        if call == "sync":
            synced |= written
        elif steps <= offset < steps + 4 * runs:
            written.update(range((offset - steps) // 4, (offset - steps + size) // 4))
        elif status <= offset < status + runs:
            marked.update(range(offset - status, offset - status + size))
            assert marked <= synced
    assert len(marked) == runs


@pytest.mark.parametrize("share", [0.001, 0.02, 0.1, 0.3, 0.5, 0.7, 0.85])
def test_a_disk_that_fills_up_spares_the_file_to_be_replaced(bench, tmp_path, share):
    path = tmp_path / "out.h5"
    path.write_bytes(b"earlier results")
    moment = 1 + int(share * len(bench.run_calls))
    done = bench.call([*bench.run, "-o", path, "--force"], full=moment)
    assert done.returncode == 1
    [cause] = [line for line in done.stderr.splitlines() if not line.startswith("Running")]
    assert cause.startswith("error: cannot write") and cause.endswith("No space left on device")
    assert path.read_bytes() == b"earlier results"
    assert stage_reached(tmp_path / "out.h5.partial", bench.reference) != "complete"
    assert bench.call([*bench.run, "-o", path, "--force", "--resume"]).returncode == 0
    assert_same_bits(path, bench.reference)


@pytest.mark.parametrize("flock_error", [0, errno.ENOLCK, 524], ids=["locks", "nfs", "cray"])
def test_a_second_writer_is_refused_until_the_first_is_dead(bench, tmp_path, flock_error):
    path = tmp_path / "out.h5"
    slow = ["run", write_sir(tmp_path), *SLOW, "--set=design.samples=100000", "-o", path]
    first = start_until_saved(path, *slow, "--threads=1", env=bench.environment(flock=flock_error))
    try:
        refusals = [bench.call([*slow, f], flock=flock_error) for f in ("--resume", "--force")]
        reader = bench.call(["summary", path], flock=flock_error)
    finally:
        first.kill()
        first.communicate()
    for refusal in refusals:
        assert refusal.returncode == 1
        assert f"being written by another process (number {first.pid} " in refusal.stderr
    assert reader.returncode == 0
    assert bench.call([*bench.run, "-o", path, "--force"], flock=flock_error).returncode == 0
    assert_same_bits(path, bench.reference)


@pytest.mark.parametrize("locking, flock_error", [("TRUE", errno.ENOLCK), ("BEST_EFFORT", 524)])
def test_a_site_that_demands_hdf5s_locks_breaks_nothing(bench, tmp_path, locking, flock_error):
    path = tmp_path / "out.h5"
    site = bench.environment(flock=flock_error) | {"HDF5_USE_FILE_LOCKING": locking}
    command = ["run", write_sir(tmp_path), *SLOW, "--set=design.samples=100000", "-o", path]
    writer = start_until_saved(path, *command, "--threads=1", env=site)
    try:
        subprocess.run([BINARY, "summary", path], env=site, check=True, capture_output=True)
        reader = "import episweep, sys; assert episweep.open(sys.argv[1]).status.any()"
        subprocess.run([sys.executable, "-c", reader, path], env=site, check=True)
    finally:
        writer.kill()
        writer.communicate()


def test_a_run_ends_while_a_reader_holds_hdf5s_lock(bench, tmp_path):
    path = tmp_path / "out.h5"
    shutil.copy(bench.reference, path)
    with h5py.File(path, "r+") as file:
        file.attrs.modify("complete", 0)
    site = os.environ | {"HDF5_USE_FILE_LOCKING": "TRUE"}
    with h5py.File(path, locking=True):
        subprocess.run([BINARY, *bench.run, "-o", path, "--resume"], env=site, check=True)
    assert_same_bits(path, bench.reference)


def test_without_locks_a_writer_on_another_node_counts_until_it_falls_silent(bench, tmp_path):
    marker, command = tmp_path / ".out.h5.lock", [*bench.run, "-o", tmp_path / "out.h5"]
    marker.write_text("4321 node17\n")
    assert "4321 on node17" in bench.call(command, flock=errno.ENOLCK).stderr
    long_ago = marker.stat().st_mtime - 60
    os.utime(marker, (long_ago, long_ago))
    assert bench.call(command, flock=errno.ENOLCK).returncode == 0


def test_a_ban_on_executable_memory_is_named(bench, tmp_path):
    done = bench.call([*bench.run, "-o", tmp_path / "out.h5"], no_exec=1)
    assert done.returncode == 1 and "this system forbids executable memory" in done.stderr
    assert not list(tmp_path.iterdir())
    assert bench.call(["summary", bench.reference], no_exec=1).returncode == 0
