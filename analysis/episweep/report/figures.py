"""Which figures suit a result, in what order, and with what captions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from matplotlib.axes import Axes

from episweep import plot
from episweep.export import Draw
from episweep.plot.curves import has_bands
from episweep.plot.global_indices import INDEX_NAMES
from episweep.plot.local_indices import MOST_RUNS
from episweep.plot.samples import MOST_POINTS
from episweep.ranking import ranking_of
from episweep.report.digest import Digest
from episweep.result import OK, Result
from episweep.selection import controls_in, default_index, estimates, has_rt
from episweep.wording import listing

# So that any study gives a page that is quick to make and to read.
MOST_OUTPUTS, MOST_CURVES, MOST_LINES, MOST_STATES, MOST_PER_SECTION = 8, 12, 7, 30, 16


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    draw: Draw


@dataclass(frozen=True)
class Gallery:
    title: str
    guide: str
    figures: list[Figure] = field(default_factory=list)


def galleries_of(digest: Digest) -> list[Gallery]:
    if digest.finished == digest.failed:
        return []
    makers = (_controls, _outputs, _maps, _rt, _curves, _global, _over_time, _local, _scatters)
    galleries = [make(digest) for make in makers]
    return [_shortened(gallery) for gallery in galleries if gallery.figures]


def _shortened(gallery: Gallery) -> Gallery:
    if (extra := len(gallery.figures) - MOST_PER_SECTION) <= 0:
        return gallery
    guide = f"{gallery.guide} {extra} more of these can be drawn with the Python package."
    return Gallery(gallery.title, guide, gallery.figures[:MOST_PER_SECTION])


def _cases(digest: Digest, names: Sequence[str]) -> Iterator[tuple[str, str, str, str]]:
    """Each name in each scenario, with its part of a file's name and of a caption."""
    for scenario in digest.scenarios:
        for name in names:
            if len(digest.scenarios) == 1:
                yield name, scenario, name, name
            else:
                yield name, scenario, f"{name}-{scenario}", f"{name} in {scenario}"


def _shown_outputs(digest: Digest) -> list[str]:
    return [output for output in digest.outputs if digest.varies(output)][:MOST_OUTPUTS]


def _controls(digest: Digest) -> Gallery:
    result = digest.result
    figures = [
        Figure(f"control-{name}", digest.titled(name), partial(plot.controls, result, name))
        for name in controls_in(result)
    ]
    return Gallery("The strategy", "The value that the optimiser chose for each control.", figures)


def _outputs(digest: Digest) -> Gallery:
    result, scenarios = digest.result, digest.scenarios
    figures = []
    for output in digest.outputs[:MOST_OUTPUTS]:
        title = digest.titled(output)
        has_histogram = digest.varies(output) and result.design != "grid"
        if has_histogram and (len(scenarios) == 1 or output == "R0"):
            shown = scenarios if len(scenarios) <= 4 else scenarios[:1]
            draw = partial(plot.distribution, result, output, scenarios=shown)
            where = f" in {shown[0]}" * (shown != scenarios)
            caption = f"The distribution of {title}{where}"
            figures.append(Figure(f"distribution-{output}", caption, draw))
        if len(scenarios) > 1 and any(digest.spreads[output, s].runs for s in scenarios):
            draw = partial(plot.scenarios, result, output, scenarios=scenarios)
            figures.append(Figure(f"scenarios-{output}", f"{title} by scenario", draw))
    guide = "All scenarios share the same samples." * (len(scenarios) > 1 and result.samples > 1)
    if result.design == "morris":
        guide += " Morris's runs lie on a few levels, so they show the spread only roughly."
    return Gallery("Scenarios compared" if len(scenarios) > 1 else "Distributions", guide, figures)


def _maps(digest: Digest) -> Gallery:
    result, figures = digest.result, []
    if result.design == "grid" and len(digest.inputs) > 1:
        for output, scenario, slug, words in _cases(digest, _shown_outputs(digest)):
            draw = partial(plot.heatmap, result, output, scenario=scenario)
            caption = f"{words} over {listing(digest.inputs[:2])}"
            figures.append(Figure(f"heatmap-{slug}", caption, draw))
    return Gallery("The grid", "Each cell is one run.", figures)


def _rt(digest: Digest) -> Gallery:
    draw = partial(plot.trajectories, digest.result, "Rt", scenarios=digest.scenarios[:MOST_LINES])
    guide = "Rt is the number of cases that one case would cause if the population and the rates "
    guide += "stayed as they are at that time. Above 1, cases multiply."
    figures = [Figure("trajectory-Rt", "Rt over time", draw)] * has_rt(digest.result)
    return Gallery("The effective reproduction number", guide, figures)


def _curves(digest: Digest) -> Gallery:
    result, scenarios = digest.result, digest.scenarios[:MOST_LINES]
    elsewhere = [f"{name}_control" for name in controls_in(result)] + ["Rt"] * has_rt(result)
    names = [name for name in result.names("trajectories") if name not in elsewhere]
    figures = [
        Figure(
            f"trajectory-{name}",
            digest.titled(name),
            partial(plot.trajectories, result, name, scenarios=scenarios),
        )
        for name in names[:MOST_CURVES]
    ]
    if len(scenarios) == 1 and 1 < len(names) <= MOST_LINES and result.samples == 1:
        figures.insert(
            0, Figure("trajectories", "All together", partial(plot.trajectories, result, names))
        )
    guide = "Curves join the saved times."
    if result.samples > 1 and has_bands(result):
        guide = "A line is the median at each saved time. The pale band holds 95% of the runs."
    elif result.samples > 1:
        guide = "There are no bands yet, so each line is one of up to 20 runs, chosen at random."
    if len(names) > MOST_CURVES:
        guide += f" These are the first {MOST_CURVES} of {len(names)} trajectories."
    if len(result.scenarios) > MOST_LINES:
        guide += f" The first {MOST_LINES} scenarios are shown."
    return Gallery("Over time", guide, figures)


_GUIDES = {
    "prcc": "PRCC runs from −1 to 1, and tells how steadily an output rises or falls with an input "
    "once the others are allowed for.",
    "ST": "S1 is the share of an output's variance that an input causes alone. ST adds its "
    "interactions with the others, so an input whose ST is near zero can be fixed.",
    "mu_star": "μ* is the mean change in an output as an input crosses its range, whatever the "
    "sign. A large σ tells of curvature or of interactions.",
}


def _global(digest: Digest) -> Gallery:
    result, figures, guide = digest.result, [], ""
    charts = {"prcc": plot.prcc, "ST": plot.sobol, "mu_star": plot.morris}
    for output, scenario, slug, words in _cases(digest, _shown_outputs(digest)):
        if (ranking := ranking_of(result, output, scenario)) is None:
            continue
        index = ranking.index if ranking.index in charts else default_index(result, output)
        guide = _GUIDES[index] + " Whiskers are 95% intervals."
        chart = charts[index]
        caption = f"What drives {words}"
        if misleading := ranking.misleading:
            caption += (
                f". PRCC misleads for {listing(misleading, 4)}: the response is not monotonic"
            )
        draw = partial(chart, result, output, scenario=scenario)
        if estimates(result, output, index, scenario)["value"].notna().any():
            figures.append(Figure(f"{chart.__name__}-{slug}", caption, draw))
        is_first = scenario == digest.scenarios[0]
        if (
            index == "prcc"
            and f"global/{output}/S1" in result
            and (is_first or ranking.index == "S1")
        ):
            caption = f"The share of the variance of {words} that each input causes alone"
            draw = partial(plot.sobol, result, output, scenario=scenario)
            figures.append(Figure(f"sobol-{slug}", caption, draw))
        if f"global/{output}/S2" in result and len(digest.inputs) > 1:
            draw = partial(plot.interactions, result, output, scenario=scenario)
            figures.append(Figure(f"interactions-{slug}", f"The strongest pairs for {words}", draw))
    return Gallery("Global sensitivity", guide, figures)


def _over_time(digest: Digest) -> Gallery:
    result = digest.result
    names = [n for n in result.names("trajectories") if f"global/{n}" in result and result.complete]
    figures = [
        Figure(
            f"indices-over-time-{slug}",
            f"What drives {words} at each time ({INDEX_NAMES[default_index(result, name)]})",
            partial(plot.indices_over_time, result, name, scenario=scenario),
        )
        for name, scenario, slug, words in _cases(digest, names)
    ]
    guide = "Bands are 95% intervals. A curve has a gap where all runs have the same value."
    return Gallery("Sensitivity over time", guide, figures)


def _local(digest: Digest) -> Gallery:
    result, figures = digest.result, []
    names = [output for output in digest.outputs if f"local/{output}" in result][:MOST_OUTPUTS]
    for output, scenario, slug, words in _cases(digest, names):
        if digest.spreads[output, scenario].runs == 0:
            continue
        draw = partial(plot.local_indices, result, output, scenario=scenario)
        figures.append(Figure(f"local-{slug}", f"The local indices of {words}", draw))
        if digest.spreads[output, scenario].varies and scenario == digest.scenarios[0]:
            draw = partial(plot.local_spread, result, output, scenario=scenario)
            caption = f"How the local indices of {words} vary over the samples"
            figures.append(Figure(f"local-spread-{slug}", caption, draw))
    guide = "An index of 0.5 means that 1% more of the parameter gives 0.5% more of the output."
    if digest.tally[:, OK].max() > MOST_RUNS:
        guide += f" These figures rest on {MOST_RUNS:,} runs, chosen at random."
    return Gallery("Local sensitivity", guide, figures)


def _scatters(digest: Digest) -> Gallery:
    """Four inputs to a figure: all of them for the first output, and else the strongest."""
    result, figures = digest.result, []
    if result.design == "grid" and len(digest.inputs) > 1:
        return Gallery("", "")
    for place, output in enumerate(_shown_outputs(digest)):
        ranking = ranking_of(result, output, digest.scenarios[0])
        # The members of a group are not ranked, and come last.
        order = dict.fromkeys([*(ranking.inputs if ranking else []), *digest.inputs])
        inputs = [name for name in order if name in digest.inputs]
        for first in range(0, min(len(inputs), 40 if place == 0 else 4), 4):
            four = inputs[first : first + 4]
            draw = partial(_scatter_panels, result, output, four, digest.scenarios)
            caption = f"{output} against {listing(four)}"
            if len(digest.scenarios) > 1 and len(four) > 1:
                caption += f" in {digest.scenarios[0]}"
            figures.append(Figure(f"scatter-{output}-{first // 4 + 1}", caption, draw))
    guide = "Each point is one run."
    if result.samples > MOST_POINTS and result.design != "grid":
        guide = f"Each point is one of {MOST_POINTS:,} runs, chosen at random."
    return Gallery("Outputs against inputs", guide, figures)


def _scatter_panels(result: Result, output: str, inputs: list[str], scenarios: list[str]) -> Axes:
    if len(inputs) == 1:
        return plot.scatter(result, output, inputs[0], scenarios=scenarios[:MOST_LINES])
    axes = plot.panels(len(inputs), height=1.9 if len(inputs) > 2 else 2.4)
    for place, (name, ax) in enumerate(zip(inputs, axes, strict=True)):
        plot.scatter(result, output, name, scenarios=scenarios[0], ax=ax)
        if place % 2:
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
    return axes[0]


def comparison_of(digests: Sequence[Digest]) -> Gallery:
    """What several results have in common, side by side."""
    digests = [digest for digest in digests if digest.finished > digest.failed]
    figures = []
    for group, chart, most in (
        ("outputs", plot.scenarios, 24),
        ("trajectories", plot.trajectories, MOST_LINES),
    ):
        for name in dict.fromkeys(n for digest in digests for n in digest.result.names(group)):
            results = [d.result for d in digests if f"{group}/{name}" in d.result]
            if len(results) < 2:
                continue
            crowded = sum(len(result.scenarios) for result in results) > most
            firsts = list(dict.fromkeys(r.scenarios[0] for r in results)) if crowded else None
            caption = name + (f" in {listing(firsts)}" if firsts else "")
            draw = partial(chart, results, name, scenarios=firsts)
            figures.append(Figure(f"compared-{name}", caption, draw))
    guide = "Outputs and trajectories that have the same name in several files."
    return _shortened(Gallery("The studies compared", guide, figures))
