"""Which figures suit a result, in what order, and with what captions."""

from collections.abc import Sequence
from functools import partial

from matplotlib.axes import Axes

from episweep import plot
from episweep.controls import controls_in, trajectory_of
from episweep.plot.curves import MAX_LINES, MAX_SINGLE_RUNS, has_bands, whole_curves
from episweep.plot.global_indices import INDEX_NAMES
from episweep.plot.local_indices import MAX_RUNS
from episweep.plot.samples import MAX_POINTS
from episweep.ranking import ranking_of
from episweep.report import calibration, strata
from episweep.report.gallery import MAX_CURVES, Figure, Gallery, each_scenario, shortened
from episweep.report.summary import MAX_SCENARIOS, Summary
from episweep.result import OK, Result
from episweep.selection import arrays_in, default_index, estimates, first_element, has_rt
from episweep.subscripts import base_name, element_names
from episweep.totals import summed_array
from episweep.wording import listing

#: These limits keep the page of any study quick to make and to read.
MAX_OUTPUTS, MAX_STATES = 8, 30
#: More histograms in one figure would hide each other.
_MAX_HISTOGRAMS = 4
#: Two rows of two panels stay legible at the width of a figure.
_PANELS = 4
#: Ten figures, which leaves room in the section for the other outputs.
_MAX_SCATTER_INPUTS = 40
#: Each element of an array takes a figure when files are compared.
_MAX_ELEMENTS_COMPARED = 8


def galleries_of(summary: Summary) -> list[Gallery]:
    if summary.finished == summary.failed:
        return []
    makers = (
        calibration.observations,
        calibration.posterior,
        calibration.profiles,
        _controls,
        _outputs,
        _heatmaps,
        _rt,
        _curves,
        strata.curves,
        _global,
        strata.sensitivity,
        _over_time,
        _local,
        _scatters,
    )
    galleries = [make(summary) for make in makers]
    return [shortened(gallery) for gallery in galleries if gallery.figures]


def _shown_outputs(summary: Summary) -> list[str]:
    return [output for output in summary.outputs if summary.varies(output)][:MAX_OUTPUTS]


def _shown_elements(summary: Summary) -> list[str]:
    """The shown outputs, and in the room that is left, the highest element of each array."""
    elements = [element for element in summary.highest.values() if summary.varies(element)]
    return [*_shown_outputs(summary), *elements][:MAX_OUTPUTS]


def _about_elements(summary: Summary, names: Sequence[str]) -> str:
    is_needed = any(name in summary.highest.values() for name in names)
    return " Of an output with strata, only the highest element is shown." * is_needed


def _controls(summary: Summary) -> Gallery:
    result = summary.result
    figures = [
        Figure(f"control-{name}", summary.described(name), partial(plot.controls, result, name))
        for name in controls_in(result)
    ]
    return Gallery("The strategy", "The value that the optimiser chose for each control.", figures)


def _outputs(summary: Summary) -> Gallery:
    result, scenarios = summary.result, summary.scenarios
    figures = []
    for output in summary.outputs[:MAX_OUTPUTS]:
        title = summary.described(output)
        has_histogram = summary.varies(output) and result.design != "grid"
        if has_histogram and (len(scenarios) == 1 or output == "R0"):
            shown = scenarios if len(scenarios) <= _MAX_HISTOGRAMS else scenarios[:1]
            draw = partial(plot.distribution, result, output, scenarios=shown)
            where = f" in {shown[0]}" * (shown != scenarios)
            caption = f"The distribution of {title}{where}"
            figures.append(Figure(f"distribution-{output}", caption, draw))
        if len(scenarios) > 1 and any(summary.statistics[output, s].runs for s in scenarios):
            draw = partial(plot.scenarios, result, output, scenarios=scenarios)
            figures.append(Figure(f"scenarios-{output}", f"{title} by scenario", draw))
    introduction = "All scenarios share the same samples." * (
        len(scenarios) > 1 and result.samples > 1
    )
    if result.design == "morris":
        introduction += " Morris's runs lie on a few levels, so they show the spread only roughly."
    return Gallery(
        "Scenarios compared" if len(scenarios) > 1 else "Distributions", introduction, figures
    )


def _heatmaps(summary: Summary) -> Gallery:
    result, figures = summary.result, []
    if result.design == "grid" and len(summary.inputs) > 1:
        for output, scenario, file_part, caption_part in each_scenario(
            summary, _shown_elements(summary)
        ):
            draw = partial(plot.heatmap, result, output, scenario=scenario)
            caption = f"{caption_part} over {listing(summary.inputs[:2])}"
            figures.append(Figure(f"heatmap-{file_part}", caption, draw))
    return Gallery(
        "The grid",
        "Each cell is one run." + _about_elements(summary, _shown_elements(summary)),
        figures,
    )


def _rt(summary: Summary) -> Gallery:
    draw = partial(plot.trajectories, summary.result, "Rt", scenarios=summary.scenarios[:MAX_LINES])
    introduction = (
        "Rt is the number of cases that one case would cause if the population and the rates "
    )
    introduction += "stayed as they are at that time. Above 1, cases multiply."
    figures = [Figure("trajectory-Rt", "Rt over time", draw)] * has_rt(summary.result)
    return Gallery("The effective reproduction number", introduction, figures)


def _curves(summary: Summary) -> Gallery:
    result, scenarios = summary.result, summary.scenarios[:MAX_LINES]
    elsewhere = [base_name(trajectory_of(name)) for name in controls_in(result)] + ["Rt"] * has_rt(
        result
    )
    elsewhere += arrays_in(result, "trajectories")
    names = [name for name in result.names("trajectories") if name not in elsewhere]
    figures = [
        Figure(
            f"trajectory-{name}",
            summary.described(name),
            partial(plot.trajectories, result, name, scenarios=scenarios),
        )
        for name in names[:MAX_CURVES]
    ]
    if len(scenarios) == 1 and 1 < len(names) <= MAX_LINES and result.samples == 1:
        figures.insert(
            0, Figure("trajectories", "All together", partial(plot.trajectories, result, names))
        )
    introduction = "Curves join the saved times."
    if result.samples > 1 and has_bands(result):
        introduction = (
            "A line is the median at each saved time. The pale band holds 95% of the runs."
        )
    elif result.samples > 1:
        introduction = (
            f"There are no bands yet, so the lines are up to {MAX_SINGLE_RUNS} random runs."
        )
    if len(names) > MAX_CURVES:
        introduction += f" These are the first {MAX_CURVES} of {len(names)} trajectories."
    if len(result.scenarios) > MAX_LINES:
        introduction += f" The first {MAX_LINES} scenarios are shown."
    return Gallery("Over time", introduction, figures)


_INTRODUCTIONS = {
    "prcc": "PRCC runs from −1 to 1, and measures how monotonically an output rises or falls with "
    "an input, after the effects of the other inputs are removed.",
    "ST": "S1 is the share of an output's variance that an input causes alone. ST adds its "
    "interactions with the others, so an input whose ST is near zero can be fixed.",
    "mu_star": "μ* is the mean change in an output as an input crosses its range, whatever the "
    "sign. A large σ indicates nonlinearity or interactions.",
}


def _global(summary: Summary) -> Gallery:
    result, figures, introduction = summary.result, [], ""
    charts = {"prcc": plot.prcc, "ST": plot.sobol, "mu_star": plot.morris}
    for output, scenario, file_part, caption_part in each_scenario(
        summary, _shown_outputs(summary)
    ):
        if (ranking := ranking_of(result, output, scenario)) is None:
            continue
        index = ranking.index if ranking.index in charts else default_index(result, output)
        introduction = _INTRODUCTIONS[index] + " Whiskers are 95% intervals."
        chart = charts[index]
        caption = f"What drives {caption_part}"
        if misleading := ranking.misleading:
            caption += (
                f". PRCC misleads for {listing(misleading, 4)}: the response is not monotonic"
            )
        draw = partial(chart, result, output, scenario=scenario)
        if estimates(result, output, index, scenario)["value"].notna().any():
            figures.append(Figure(f"{chart.__name__}-{file_part}", caption, draw))
        is_first = scenario == summary.scenarios[0]
        if (
            index == "prcc"
            and f"global/{output}/S1" in result
            and (is_first or ranking.index == "S1")
        ):
            caption = f"The share of the variance of {caption_part} that each input causes alone"
            draw = partial(plot.sobol, result, output, scenario=scenario)
            figures.append(Figure(f"sobol-{file_part}", caption, draw))
        if f"global/{output}/S2" in result and len(summary.inputs) > 1:
            draw = partial(plot.interactions, result, output, scenario=scenario)
            figures.append(
                Figure(f"interactions-{file_part}", f"The strongest pairs for {caption_part}", draw)
            )
    return Gallery("Global sensitivity", introduction, figures)


def _over_time(summary: Summary) -> Gallery:
    result = summary.result
    names = [n for n in result.names("trajectories") if f"global/{n}" in result and result.complete]
    arrays = [name for name in names if result.strata(f"global/{name}")]
    names = [first_element(result, "global", name) for name in names]
    figures = [
        Figure(
            f"indices-over-time-{file_part}",
            f"What drives {caption_part} at each time ({INDEX_NAMES[default_index(result, name)]})",
            partial(plot.indices_over_time, result, name, scenario=scenario),
        )
        for name, scenario, file_part, caption_part in each_scenario(summary, names)
    ]
    introduction = "Bands are 95% intervals. A curve has a gap where all runs have the same value."
    if arrays:
        introduction += f" Only the first element of {listing(arrays)} is shown."
    return Gallery("Sensitivity over time", introduction, figures)


def _local(summary: Summary) -> Gallery:
    result, figures = summary.result, []
    candidates = [*summary.outputs, *summary.highest.values()]
    names = [output for output in candidates if f"local/{output}" in result][:MAX_OUTPUTS]
    for output, scenario, file_part, caption_part in each_scenario(summary, names):
        if summary.statistics[output, scenario].runs == 0:
            continue
        draw = partial(plot.local_indices, result, output, scenario=scenario)
        figures.append(Figure(f"local-{file_part}", f"The local indices of {caption_part}", draw))
        if summary.statistics[output, scenario].varies and scenario == summary.scenarios[0]:
            draw = partial(plot.local_spread, result, output, scenario=scenario)
            caption = f"How the local indices of {caption_part} vary over the samples"
            figures.append(Figure(f"local-spread-{file_part}", caption, draw))
    introduction = (
        "An index of 0.5 means that 1% more of the parameter gives 0.5% more of the output."
    )
    if summary.status_counts[:, OK].max() > MAX_RUNS:
        introduction += f" These figures use {MAX_RUNS:,} runs, chosen at random."
    return Gallery("Local sensitivity", introduction + _about_elements(summary, names), figures)


def _scatters(summary: Summary) -> Gallery:
    """Four inputs to a figure: all of them for the first output, and the strongest for the rest."""
    result, figures = summary.result, []
    if result.design == "grid" and len(summary.inputs) > 1:
        return Gallery("", "")
    for place, output in enumerate(_shown_elements(summary)):
        ranking = ranking_of(result, output, summary.scenarios[0])
        # The members of a group are not ranked, and come last.
        order = dict.fromkeys([*(ranking.inputs if ranking else []), *summary.inputs])
        inputs = [name for name in order if name in summary.inputs]
        for first in range(
            0, min(len(inputs), _MAX_SCATTER_INPUTS if place == 0 else _PANELS), _PANELS
        ):
            shown = inputs[first : first + _PANELS]
            draw = partial(_scatter_panels, result, output, shown, summary.scenarios)
            caption = f"{output} against {listing(shown)}"
            if len(summary.scenarios) > 1 and len(shown) > 1:
                caption += f" in {summary.scenarios[0]}"
            figures.append(Figure(f"scatter-{output}-{first // _PANELS + 1}", caption, draw))
    introduction = "Each point is one run."
    if result.samples > MAX_POINTS and result.design != "grid":
        introduction = f"Each point is one of {MAX_POINTS:,} runs, chosen at random."
    introduction += _about_elements(summary, _shown_elements(summary))
    return Gallery("Outputs against inputs", introduction, figures)


def _scatter_panels(result: Result, output: str, inputs: list[str], scenarios: list[str]) -> Axes:
    if len(inputs) == 1:
        return plot.scatter(result, output, inputs[0], scenarios=scenarios[:MAX_LINES])
    axes = plot.panels(len(inputs), height=1.9 if len(inputs) > 2 else 2.4)
    for place, (name, ax) in enumerate(zip(inputs, axes, strict=True)):
        plot.scatter(result, output, name, scenarios=scenarios[0], ax=ax)
        if place % 2:
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
    return axes[0]


def _comparable(summary: Summary, group: str) -> list[str]:
    result = summary.result
    if group == "trajectories":
        states = [None, *summary.study.states]
        return [name for name in whole_curves(result) if summed_array(name) in states]
    return [name for name in result.names(group) if not result.strata(f"outputs/{name}")] + [
        element
        for name in summary.arrays
        for element in element_names(name, list(result.strata(f"outputs/{name}").values()))[
            :_MAX_ELEMENTS_COMPARED
        ]
    ]


def comparison_of(summaries: Sequence[Summary]) -> Gallery:
    """What several results have in common, side by side."""
    summaries = [summary for summary in summaries if summary.finished > summary.failed]
    figures = []
    for group, chart, most in (
        ("outputs", plot.scenarios, MAX_SCENARIOS),
        ("trajectories", plot.trajectories, MAX_LINES),
    ):
        offered = [_comparable(summary, group) for summary in summaries]
        for name in dict.fromkeys(name for names in offered for name in names):
            results = [
                s.result for s, names in zip(summaries, offered, strict=True) if name in names
            ]
            if len(results) < 2:
                continue
            crowded = sum(len(result.scenarios) for result in results) > most
            firsts = list(dict.fromkeys(r.scenarios[0] for r in results)) if crowded else None
            caption = name + (f" in {listing(firsts)}" if firsts else "")
            draw = partial(chart, results, name, scenarios=firsts)
            figures.append(Figure(f"compared-{name}", caption, draw))
    introduction = "Outputs and trajectories that have the same name in several files."
    if any(summary.study.dimensions for summary in summaries):
        introduction += (
            f" Of an output with strata, at most the first {_MAX_ELEMENTS_COMPARED} elements are "
            "compared. Of a trajectory with strata, only a state's total is."
        )
    return shortened(Gallery("The studies compared", introduction, figures))
