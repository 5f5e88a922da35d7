"""Records what a release does, for test_releases.py to hold every later commit to.

    pin_release.py CHECKOUT FOLDER

CHECKOUT is a built checkout of the release. FOLDER has the studies, programs and commands.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py

DESIGNS = ("sir", "endemic", "lhs", "random", "qmc", "sobol", "morris", "efast", "grid", "file")


def keys_of(value, path=""):
    """The path of each number, text and truth value in a JSON document, with its type."""
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in keys_of(item, f"{path}.{name}")}
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, f"{path}[]")}
    return {path + {str: ": text", bool: ": truth", type(None): ""}.get(type(value), ": number")}


def output_of(*command, cwd, **options):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def json_keys(program, line, folder):
    return keys_of(json.loads(output_of(program, *line.split(), "--json", cwd=folder)))


def run_cpp_program(checkout, build, folder):
    libraries = build / "src/api"
    compiler = ("c++", "-std=c++20", f"-I{checkout / 'include'}", "programs/program.cpp")
    linker = (f"-L{libraries}", "-lepisweep", f"-Wl,-rpath,{libraries}")
    output_of(*compiler, *linker, "-o", "program", cwd=folder)
    return output_of("./program", cwd=folder)


def run_python_program(checkout, build, folder):
    paths = {"PYTHONPATH": checkout / "analysis", "EPISWEEP_BINARY": build / "episweep"}
    return output_of(sys.executable, "programs/program.py", cwd=folder, env=os.environ | paths)


def leave_unfinished(program, folder, name, how):
    path = folder / f"results/{name}.h5"
    command = [program, "run", "studies/slow.toml", "--threads=1", "-o", path]
    with subprocess.Popen(command, cwd=folder) as process:
        while not (path.exists() and h5py.File(path, locking=False)["status"][()].any()):
            time.sleep(0.01)
        process.send_signal(how)
    assert not h5py.File(path)["status"][()].all(), "the run ended too soon"


def write_results(program, folder):
    def write(name, line):
        output_of(program, *line.split(), "-o", f"results/{name}", cwd=folder)

    shutil.rmtree(folder / "results", ignore_errors=True)
    (folder / "results").mkdir()
    for name in (*DESIGNS, "slow"):
        write(f"{name}.h5", f"run studies/{name}.toml")
    for shard in range(3):
        write(f"shard_{shard}.h5", f"run studies/lhs.toml --shard {shard}/3")
    write("optimize.h5", "optimize studies/control.toml")
    write("branches.csv", "equilibria studies/endemic.toml --vary beta=0.1:2")
    leave_unfinished(program, folder, "interrupted", signal.SIGINT)
    leave_unfinished(program, folder, "killed", signal.SIGKILL)
    for lock in (folder / "results").glob(".*"):
        lock.unlink()


def pin(checkout, folder):
    build = checkout / "build"
    write_results(build / "episweep", folder)
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(folder, Path(scratch) / "release")
        lines = (folder / "commands.txt").read_text().splitlines()
        keys = {line: sorted(json_keys(build / "episweep", line, copy)) for line in lines}
        (folder / "json_keys.json").write_text(json.dumps(keys, indent=1) + "\n")
        (folder / "programs/cpp.txt").write_text(run_cpp_program(checkout, build, copy))
        (folder / "programs/python.txt").write_text(run_python_program(checkout, build, copy))


if __name__ == "__main__":
    pin(*(Path(argument).resolve() for argument in sys.argv[1:]))
