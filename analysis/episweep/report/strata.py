"""The report's figures by stratum, and the words that go with them."""

from collections.abc import Sequence
from functools import partial

from matplotlib.axes import Axes

from episweep import plot
from episweep.controls import controls_in, trajectory_of
from episweep.plot.curves import MAX_LINES, MAX_SINGLE_RUNS, has_bands
from episweep.plot.global_indices import INDEX_NAMES
from episweep.plot.stratum_outputs import MAX_ROWS
from episweep.ranking import ranking_of
from episweep.report.gallery import MAX_CURVES, Figure, Gallery, each_scenario
from episweep.report.summary import Summary
from episweep.result import OK, Result
from episweep.selection import arrays_in, default_index, in_scenario
from episweep.subscripts import base_name, size_of
from episweep.totals import max_runs_summed
from episweep.wording import listing

#: An array is drawn along each of its dimensions, up to this many.
_MAX_DIMENSIONS = 3


def introduction(summary: Summary) -> str:
    result = summary.result
    text = "Each output is given for each stratum."
    if result.samples > 1:
        text = "Each stratum has the median of its runs, and the range that holds 95% of them."
    if len(result.scenarios) > 1 and result.samples > 1:
        text += (
            f" A difference from {result.scenarios[0]} is taken sample by sample, so it can be "
            "clear even where the scenarios' own ranges overlap."
        )
    if len(result.scenarios) > MAX_LINES:
        text += f" The first {MAX_LINES} scenarios are shown."
    if left_out := arrays_in(result, "outputs")[len(summary.arrays) :]:
        text += f" There is no room for {listing(left_out)}."
    return text


def title(summary: Summary, output: str) -> str:
    strata, unit = list(summary.result.strata(f"outputs/{output}")), summary.unit(output)
    return f"{output} by {listing(strata)}" + f" ({unit})" * (unit not in ("", "1"))


def figures(summary: Summary, output: str) -> list[Figure]:
    """The values and the paired differences."""
    result, scenarios = summary.result, summary.scenarios[:MAX_LINES]
    strata = result.strata(f"outputs/{output}")
    is_whole = len(strata) == 1 or size_of(list(strata.values())) <= MAX_ROWS
    axes: Sequence[str | None] = [None] if is_whole else [*strata][:_MAX_DIMENSIONS]
    found = []
    for by in axes:
        draw = partial(plot.by_stratum, result, output, scenarios=scenarios, by=by)
        name, what = (
            f"{output}-by-{by or '-'.join(strata)}",
            f"{output} by {by or listing([*strata])}",
        )
        others = listing([axis for axis in strata if axis != by])
        note = f". The range is over {others}, not over the runs" * bool(by)
        formula = (
            ""
            if by or summary.described(output) == output
            else f": {summary.study.describe(output)}"
        )
        found.append(Figure(name, what + formula + note, draw))
        if scenarios[1:]:
            caption = f"{what}, as the difference from {scenarios[0]}{note}"
            found.append(
                Figure(f"difference-{name}", caption, partial(draw, difference_from=scenarios[0]))
            )
    return found


def sensitivity(summary: Summary) -> Gallery:
    result, found = summary.result, []
    names = [name for name in summary.arrays if result.complete and f"global/{name}" in result]
    for output, scenario, file_part, caption_part in each_scenario(summary, names):
        ranking = ranking_of(result, summary.highest[output], scenario)
        index = ranking.index if ranking else default_index(result, output)
        if in_scenario(result[f"global/{output}/{index}"], scenario).isnull().all():
            continue
        draw = partial(plot.indices_by_stratum, result, output, index, scenario=scenario)
        caption = f"What drives {caption_part}, by stratum ({INDEX_NAMES[index]})"
        found.append(Figure(f"indices-by-stratum-{file_part}", caption, draw))
    text = (
        "The darker a cell, the more that input matters in that stratum. A grey cell has no index."
    )
    return Gallery("Global sensitivity by stratum", text, found)


def curves(summary: Summary) -> Gallery:
    result, scenarios = summary.result, summary.scenarios[:MAX_LINES]
    controls = {base_name(trajectory_of(name)) for name in controls_in(result)}
    names = [name for name in arrays_in(result, "trajectories") if name not in controls]
    # Every array gets its first figure before any gets a second.
    views = [
        (name, axes[place])
        for place in range(_MAX_DIMENSIONS)
        for name in names
        if place < len(axes := _axes_of(summary, name))
    ]
    found = []
    for name, by in views[:MAX_CURVES]:
        strata = list(result.strata(f"trajectories/{name}"))
        caption = f"{summary.described(name)} by {by or listing(strata)}"
        runs = max_runs_summed(result, name)
        if name in summary.study.states and summary.status_counts[:, OK].max() > runs:
            caption += f". The sums use {runs:,} runs, chosen at random"
        draw = partial(_small_multiples, result, name, by, scenarios)
        found.append(Figure(f"trajectory-{name}-by-{by or '-'.join(strata)}", caption, draw, True))

    text = "Each panel has its own scale."
    if result.samples > 1 and has_bands(result):
        text += " A line is the median at each saved time. The pale band holds 95% of the runs."
    elif result.samples > 1:
        text += f" There are no bands yet, so the lines are up to {MAX_SINGLE_RUNS} random runs."
    if len(views) > MAX_CURVES:
        text += f" These are the first {MAX_CURVES} of {len(views)} figures."
    if len(result.scenarios) > MAX_LINES:
        text += f" The first {MAX_LINES} scenarios are shown."
    return Gallery("Over time, by stratum", text, found)


def _axes_of(summary: Summary, name: str) -> list[str | None]:
    """A state is summed over its other dimensions. The sum of a definition may mean nothing."""
    strata = summary.result.strata(f"trajectories/{name}")
    return [*strata] if name in summary.study.states else [None]


def _small_multiples(result: Result, name: str, by: str | None, scenarios: list[str]) -> Axes:
    return plot.trajectories_by_stratum(result, name, by=by, scenarios=scenarios)[0]
