"""`episweep-papers`: redraws the figures of the three papers behind the built-in models."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from episweep import plot
from episweep.engine import run
from episweep.errors import Error, InputError, exit_status
from episweep.export import Draw, render
from episweep.plot.rows import write_values
from episweep.plot.style import add_legend, line_style, prepare_rows
from episweep.program import find_program
from episweep.result import Result

Figures = Iterator[tuple[str, Draw]]

# Some curves peak within the first day.
_DENSE_TIMES = {"time.save_every": 0.05}


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="episweep-papers",
        description="Runs the studies of the three papers behind the built-in models, and redraws "
        "their figures as PDF and PNG.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("-o", "--output", type=Path, default="figures", metavar="DIR", help="default: %(default)s")
    add("--studies", type=Path, metavar="DIR", help="default: those that came with the program")
    options = parser.parse_args(arguments)
    return exit_status(lambda: _redraw(options.studies or _shipped_studies(), options.output))


def _shipped_studies() -> Path:
    """The program is PREFIX/bin/episweep once installed, and otherwise CHECKOUT/build/episweep."""
    top = find_program().resolve().parent.parent
    for folder in (
        top / "share/episweep/studies",
        top / "configs/studies",
        Path(__file__).with_name("share") / "episweep/studies",
        Path("configs/studies"),
    ):
        if folder.is_dir():
            return folder
    raise InputError("the papers' studies were not found; give their folder with --studies")


def _redraw(studies: Path, output: Path) -> None:
    figures = [item for paper in (_paper_a, _paper_b, _paper_c) for item in paper(studies)]
    if not all(picture.png for picture in render(figures, output)):
        raise Error("some of the figures could not be drawn")
    print(f"Wrote {len(figures)} figures in '{output}'", file=sys.stderr)


def _paper_a(studies: Path) -> Figures:
    """doi:10.3934/bioeng.2023028"""
    users = ["E", "R", "A", "P"]
    rates = {f"outputs.per_day_{s}": f"peak({s}) / last_above({s}, 1)" for s in users}
    strategies = run(studies / "nera_modified_strategies.toml", set=_DENSE_TIMES | rates)
    yield "A-fig1-flows-nera", partial(plot.flow_diagram, run("nera"))
    yield "A-fig2-flows-nera_modified", partial(plot.flow_diagram, strategies)
    yield from _indices("A-table2", studies / "nera_modified_sensitivity.toml")
    for place, scenario in enumerate(strategies.scenarios, 3):
        yield f"A-fig{place}-{scenario}", partial(_compartments, strategies, users, scenario)
    yield "A-fig6-strategies", partial(_recovered_per_day, strategies, users)
    # The paper's measure favours the strategy with the most users, so these two belong beside it.
    for output in ("R0", "user_days"):
        yield f"A-fig6-{output}", partial(plot.scenarios, strategies, output)


def _paper_b(studies: Path) -> Figures:
    """doi:10.37934/araset.64.4.5873"""
    old, new = run("nerah", set=_DENSE_TIMES), run("nerah_modified", set=_DENSE_TIMES)
    yield "B-fig1-flows-nerah", partial(plot.flow_diagram, old)
    yield "B-fig3-flows-nerah_modified", partial(plot.flow_diagram, new)
    yield from _indices("B-fig4", studies / "nerah_modified_sensitivity.toml")
    yield "B-fig5-6-addicted", partial(plot.trajectories, [old, new], "A")
    yield "B-fig7-hospital", partial(plot.trajectories, old, "H")
    yield "B-fig8-prison", partial(plot.trajectories, new, "P")


def _paper_c(studies: Path) -> Figures:
    """doi:10.37934/sijfam.5.1.4460b"""
    both = run(studies / "nerah_vs_neraph.toml", set=_DENSE_TIMES)
    yield "C-fig3-flows-neraph", partial(plot.flow_diagram, both)
    yield from _indices("C-fig4", studies / "neraph_sensitivity.toml")
    for name, state in (
        ("5-6-experimental", "E"),
        ("7-8-recreational", "R"),
        ("9-10-addicted", "A"),
        ("11-12-hospital", "H"),
    ):
        yield f"C-fig{name}", partial(plot.trajectories, both, state)
    yield "C-fig13-prison", partial(plot.trajectories, both, "P", scenarios="neraph")


def _indices(name: str, study: Path) -> Figures:
    """The local indices of the paper's formula, and of the R0 that its equations give."""
    result = run(study)
    for output in ("R0_published", "R0"):
        yield f"{name}-indices-{output}", partial(plot.local_indices, result, output)


def _compartments(result: Result, states: list[str], scenario: str) -> Axes:
    axes = plot.panels(len(states))
    for state, ax in zip(states, axes, strict=True):
        plot.trajectories(result, state, scenarios=scenario, ax=ax)
        ax.set_title(result.study.describe(state), fontsize="medium")
    return axes[0]


def _recovered_per_day(result: Result, states: list[str]) -> Axes:
    ax = prepare_rows(None, result.scenarios, row_height=0.4)
    total = np.zeros(len(result.scenarios))
    entries = []
    for place, state in enumerate(states):
        rates = result[f"outputs/per_day_{state}"].values[:, 0]
        colour = line_style(place)["color"]
        bars = ax.barh(range(len(rates)), rates, 0.6, total, color=colour, edgecolor="white")
        entries.append((bars, result.study.describe(state)))
        total = total + rates
    write_values(ax, [f"{value:.2f}" for value in total])
    ax.set_xlabel("“recovered per day”: peak / days to control\n(people/day)")
    add_legend(ax, entries)
    return ax


if __name__ == "__main__":
    sys.exit(main())
