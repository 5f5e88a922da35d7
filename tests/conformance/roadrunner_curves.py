"""libRoadRunner's curves of a model's species, at two tolerances: MODEL END OUTPUT.npz

It is a program of its own, so that a crash or an endless run costs only one model.
"""

import re
import sys
from pathlib import Path
from typing import Any

import numpy as np
import roadrunner

POINTS = 101
#: Relative and absolute. libRoadRunner scales the second by each species' initial amount.
TOLERANCES = {"loose": (1e-8, 1e-14), "tight": (1e-10, 1e-18)}


def with_crossing_triggers(text: str) -> str:
    """libRoadRunner steps over a trigger `time == x`, but finds `time >= x` at the same instant."""
    equal_to_time = re.compile(r"<eq\s*/>(?=\s*<csymbol[^>]*symbols/time)")
    return re.sub(r"(?s)<trigger.*?</trigger>", lambda t: equal_to_time.sub("<geq/>", t[0]), text)


def main(model: str, end: str, output: str) -> None:
    runner: Any = roadrunner.RoadRunner(with_crossing_triggers(Path(model).read_text("utf-8")))
    amounts = [*runner.model.getFloatingSpeciesIds(), *runner.model.getBoundarySpeciesIds()]
    columns = [name if runner.getHasOnlySubstanceUnits(name) else f"[{name}]" for name in amounts]
    others = [name for name in runner.getRateRuleIds() if name not in amounts]
    runner.integrator.maximum_num_steps = 1_000_000
    curves = {}
    for name, (relative, absolute) in TOLERANCES.items():
        runner.resetAll()
        runner.integrator.relative_tolerance = relative
        runner.integrator.absolute_tolerance = absolute
        curves[name] = np.array(runner.simulate(0, float(end), POINTS, columns + others))
    np.savez(output, names=amounts + others, loose=curves["loose"], tight=curves["tight"])


if __name__ == "__main__":
    main(*sys.argv[1:])
