"""Compares each SBML file of a folder with libRoadRunner, at the program's default settings.

The curves are those of all species and rate rules, at 101 times. A difference is measured against
the largest value of its own curve. libRoadRunner is a reference where its runs at two tolerances
differ by less than 1e-4, and we agree with it within 1e-3. A time at which an event fires is left
out, since both sides of the jump belong to it. Exits with 1 if a model disagrees.
"""

import argparse
import contextlib
import hashlib
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from simulation import PROGRAM, Floats, chosen, common_options, name_of, simulate

SELF_AGREEMENT, AGREEMENT = 1e-4, 1e-3
#: A curve that stays this far below the model's largest is rounding noise in both programs.
NOISE = 1e-12


def differences(curves: Floats, reference: Floats) -> Floats:
    """For each curve. Values that are not finite must be the same."""
    sizes = np.abs(np.where(np.isfinite(reference), reference, 0)).max(axis=0)
    is_same = (curves == reference) | (np.isnan(curves) & np.isnan(reference))
    with np.errstate(all="ignore"):
        gaps = np.abs(curves - reference) / np.maximum(sizes, NOISE * sizes.max())
    return np.asarray(np.where(is_same, 0, np.nan_to_num(gaps, nan=np.inf)).max(axis=0))


def reference_for(
    model: Path, end: float, cache: Path, timeout: float
) -> tuple[list[str], Floats] | None:
    """The names and their curves. An empty file in the cache means that there are none."""
    peer = Path(__file__).with_name("roadrunner_curves.py")
    key = hashlib.sha256(model.read_bytes() + peer.read_bytes() + repr(end).encode()).hexdigest()
    path = cache / f"{model.stem}-{key[:16]}.npz"
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        with contextlib.suppress(subprocess.TimeoutExpired):
            command = [sys.executable, str(peer), str(model), str(end), str(path)]
            subprocess.run(command, capture_output=True, timeout=timeout)
        path.touch()
    if path.stat().st_size == 0:
        return None
    with np.load(path) as saved:
        names, loose, tight = list(saved["names"]), saved["loose"], saved["tight"]
    return (names, tight) if names and differences(loose, tight).max() < SELF_AGREEMENT else None


def compare(model: Path, options: argparse.Namespace) -> tuple[str, str]:
    reference = reference_for(model, options.end, options.cache, options.timeout)
    if reference is None:
        return "no reference", ""
    names, curves = reference
    formulas = [name_of(name, is_species=True) for name in names]
    times = np.linspace(0, options.end, len(curves))
    run = simulate(model, formulas, times, options)
    if run.outcome != "ran":
        return run.outcome, run.message
    is_between_events = ~np.isclose(times[:, None], run.event_times, 1e-7, 0).any(axis=1)
    gaps = differences(run.values[is_between_events], curves[is_between_events])
    outcome = "agrees" if gaps.max() < AGREEMENT else "disagrees"
    return outcome, f"{gaps.max():.1e} in {names[gaps.argmax()]}"


def main() -> int:
    parser = common_options(__doc__)
    parser.add_argument("--end", type=float, default=100.0, help="of each run")
    cache = PROGRAM.parent / "roadrunner"
    parser.add_argument("--cache", type=Path, default=cache, help="for libRoadRunner's curves")
    options = parser.parse_args()
    models = chosen(list(options.folder.glob("*.xml")), options.only)
    counts: Counter[str] = Counter()
    with ThreadPoolExecutor(options.jobs) as pool:
        results = pool.map(partial(compare, options=options), models)
        for model, (outcome, message) in zip(models, results, strict=True):
            counts[outcome] += 1
            print(model.stem, outcome, message)
    print(f"\nOf {len(models)} models:", ", ".join(f"{n} {what}" for what, n in counts.items()))
    return int(counts["disagrees"] > 0)


if __name__ == "__main__":
    sys.exit(main())
