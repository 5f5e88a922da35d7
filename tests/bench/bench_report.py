"""Times the report on a million samples of the quickstart's study. The file takes 1.6 GB."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("EPISWEEP_BUILD", ROOT / "build")) / "episweep"


def megabytes_in_use(process: int) -> float:
    """By a process and its children, with the pages that they share counted once."""
    folder = Path(f"/proc/{process}")
    try:
        own = (folder / "smaps_rollup").read_text().partition("Pss:")[2].split()[:1]
        children = (folder / f"task/{process}/children").read_text().split()
    except OSError:
        return 0
    return sum(map(int, own)) / 1e3 + sum(megabytes_in_use(int(child)) for child in children)


def measure(result: Path, page: Path) -> None:
    start, peak = time.perf_counter(), 0.0
    report = subprocess.Popen([sys.executable, "-m", "episweep.report", result, "-o", page])
    while report.poll() is None:
        peak = max(peak, megabytes_in_use(report.pid))
        time.sleep(0.5)
    seconds = time.perf_counter() - start
    if report.returncode != 0:
        sys.exit("the report failed")
    figures = page.read_text().count("<img ")
    print(f"| {figures} | {seconds:.0f} s | {peak:.0f} MB | {page.stat().st_size / 1e6:.1f} MB |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", nargs="?", type=Path, help="use this file, and run no study")
    result = parser.parse_args().result
    with tempfile.TemporaryDirectory() as folder:
        if result is None:
            result = Path(folder) / "million.h5"
            changes = ["design.samples=1000000", "solver.method=auto", "time.save_every=10"]
            command = [str(BINARY), "run", str(ROOT / "configs/studies/neraph_lhs.toml")]
            command += [f"--output={result}", *(f"--set={change}" for change in changes)]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        print("| Figures | Time | Memory | Page |\n|---|---|---|---|")
        measure(result, Path(folder) / "report.html")


if __name__ == "__main__":
    main()
