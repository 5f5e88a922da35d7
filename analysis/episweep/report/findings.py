"""What a result says, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from episweep.controls import by_element
from episweep.plot.curves import whole_curves
from episweep.ranking import ranking_of
from episweep.report.caveats import caveats_of
from episweep.report.summary import OutputStatistics, Summary
from episweep.selection import (
    as_list,
    estimates,
    has_rt,
    in_scenario,
    per_sample_table,
    sample_rows,
    succeeded,
)
from episweep.subscripts import labels_at
from episweep.totals import summed_array, summed_runs
from episweep.wording import count, distinct, listing, number, percent, with_unit

#: So that the findings fit on about one screen.
MAX_OUTPUTS, MAX_ARRAYS = 6, 3
#: A sentence names so many inputs at most, to stay readable.
_MAX_INPUTS_NAMED = 3
#: An index that has no interval, as on a grid, is taken for a real effect from this size on.
_MIN_INDEX_WITHOUT_INTERVAL = 0.1
#: An input is not named if its index is below this share of the largest one.
_MIN_RELATIVE_INDEX = 0.1
#: An output depends "almost entirely" on an input that surely explains this share of its variance.
_DOMINANT_SHARE = 0.9
#: A random sample of so many runs gives a median that is precise enough for a sentence.
_MAX_RUNS_FOR_MEDIAN = 2000
#: Differences below this are numerical error, and are not reported.
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Finding:
    headline: str
    detail: str = ""
    is_caveat: bool = False


def findings_of(summary: Summary) -> list[Finding]:
    found = [Finding(*caveat, is_caveat=True) for caveat in caveats_of(summary)]
    found += _about_strategy(summary)
    if summary.finished > summary.failed:
        found += [_about_output(summary, output) for output in summary.outputs[:MAX_OUTPUTS]]
        found += [_about_array(summary, output) for output in list(summary.arrays)[:MAX_ARRAYS]]
        names = [] if summary.statistics else whole_curves(summary.result)[:MAX_OUTPUTS]
        found += _about_curves(summary, ["Rt"] if has_rt(summary.result) else names)
    return found or [Finding("The study has no outputs.", "Add some under [outputs].")]


def _about_strategy(summary: Summary) -> Iterator[Finding]:
    """For a file from `episweep optimize -o`, whose last scenario is the strategy."""
    study, scenarios = summary.study, summary.result.scenarios
    objective = study.table("objective")
    if not objective or scenarios[0] != "uncontrolled" or len(scenarios) != 2:
        return
    verb = "maximize" if "maximize" in objective else "minimize"
    limits = as_list(objective.get("subject_to", []))
    aim = f"{verb} {objective[verb]}" + f", subject to {listing(limits)}" * bool(limits)
    chosen = by_element(study, study.table("scenarios")[scenarios[1]])
    values = {name: chosen.get(name) for name in by_element(study, study.table("controls"))}
    fixed = [f"{n} to {number(v)}" for n, v in values.items() if isinstance(v, int | float)]
    varied = [name for name, value in values.items() if not isinstance(value, int | float)]
    settings = [f"sets {listing(fixed)}"] * bool(fixed)
    settings += [f"varies {listing(varied)} over time"] * bool(varied)
    if scenarios[1] == "optimal":
        yield Finding(f"The optimal strategy {listing(settings)}.", f"Its aim is to {aim}.")
    else:
        detail = f"The aim was to {aim}. The best strategy found {listing(settings)}."
        yield Finding("The optimiser did not reach an optimum.", detail, is_caveat=True)


def _about_output(summary: Summary, output: str) -> Finding:
    scenario = summary.scenarios[0]
    stats, unit = summary.statistics[output, scenario], summary.unit(output)
    is_alone = len(summary.result.scenarios) == 1
    where = "" if is_alone else f" in the scenario {scenario}"
    if stats.runs == 0:
        headline, details = f"{output} has no value in any successful run{where}.", []
    elif output == "R0":
        headline = _threshold(summary, stats, where)
        median = f"Its median is {distinct(stats.median, 1)[0]}."
        details = [median, _range(summary, stats, unit)] * stats.varies
    else:
        typically = "typically " * stats.varies
        value = with_unit(number(stats.median), unit)
        details = [_range(summary, stats, unit)] * stats.varies
        if date := summary.dates(output, stats.median):
            value = f"{date} (t = {value})"
            dates = summary.dates(output, stats.low, stats.high)
            details = [f"In 95% of {_word_for_runs(summary)} it is from {dates}."] * stats.varies
        headline = f"{output} is {typically}{value}{where}."
    if stats.runs and stats.missing:
        share = percent(stats.missing, stats.runs + stats.missing)
        details.append(f"In a further {count(stats.missing, 'run')} ({share}) it has no value.")
    if stats.runs:
        details.append(
            _global_sensitivity(summary, output, scenario)
            or _local_sensitivity(summary, output, scenario)
        )
    if not is_alone:
        details.append(_scenario_comparison(summary, output))
    return Finding(headline, " ".join(filter(None, details)))


def _about_array(summary: Summary, output: str) -> Finding:
    """Its highest and lowest strata in the first scenario, and then more about the highest."""
    scenario, highest = summary.scenarios[0], summary.highest[output]
    where = "" if len(summary.result.scenarios) == 1 else f" in the scenario {scenario}"
    medians = summary.arrays[output].sel(output="median").values[0].ravel()
    if np.isnan(medians).all():
        return Finding(f"{output} has no value in any successful run{where}.")
    strata, unit = summary.result.strata(f"outputs/{output}"), summary.unit(output)
    ends = int(np.nanargmax(medians)), int(np.nanargmin(medians))
    top, bottom = (
        ", ".join(map(" ".join, zip(strata, labels_at(list(strata.values()), end), strict=True)))
        for end in ends
    )
    high, low = (with_unit(text, unit) for text in distinct(*medians[list(ends)]))
    typically = "typically " * summary.statistics[highest, scenario].varies
    headline = (
        f"{output} is {typically}highest for {top} ({high}) and lowest for {bottom} ({low}){where}."
    )
    if np.isclose(medians[ends[0]], medians[ends[1]], rtol=_NEGLIGIBLE, atol=0):
        headline = f"{output} is {typically}{high} for every {' and '.join(strata)}{where}."
    empty = int(np.isnan(medians).sum())
    detail = f"It has no value for {empty:,} of {len(medians):,} strata. " * bool(empty)
    more = _about_output(summary, highest).detail
    return Finding(headline, detail + f"For {highest}: {more}" * bool(more))


def _word_for_runs(summary: Summary) -> str:
    return "grid points" if summary.result.design == "grid" else "runs"


def _threshold(summary: Summary, r0: OutputStatistics, where: str) -> str:
    if not r0.varies:
        value = distinct(r0.median, 1)[0]
        if abs(r0.median - 1) < _NEGLIGIBLE:
            return f"R0 is 1{where}, exactly at the threshold."
        consequence = (
            "above 1, so a small outbreak can grow"
            if r0.above_one
            else "below 1, so a small outbreak dies out"
        )
        return f"R0 is {value}{where}: {consequence}."
    cases = _word_for_runs(summary)
    if r0.above_one == r0.runs:
        return f"R0 is above 1 in all {cases}{where}, so a small outbreak can grow."
    if r0.above_one == 0:
        return f"R0 is below 1 in all {cases}{where}, so a small outbreak dies out."
    return f"R0 is above its threshold of 1 in {percent(r0.above_one, r0.runs)} of {cases}{where}."


def _range(summary: Summary, stats: OutputStatistics, unit: str) -> str:
    low, high = distinct(stats.low, stats.high)
    return f"In 95% of {_word_for_runs(summary)} it lies between {low} and {with_unit(high, unit)}."


def _global_sensitivity(summary: Summary, output: str, scenario: str) -> str:
    """Names the most important of the inputs whose global index is significant."""
    if (ranking := ranking_of(summary.result, output, scenario)) is None:
        return ""
    if ranking.intervals_withheld:
        return "It varies in too few runs to show what it depends on."
    table = estimates(summary.result, output, ranking.index, scenario).loc[ranking.inputs]
    is_large = table["value"].abs() > _MIN_INDEX_WITHOUT_INTERVAL
    important = table[table["significant"] | (table["low"].isna() & is_large)]
    if important.empty:
        return "No input has a significant effect on it; more samples may show one."
    sizes = important["value"].abs()
    important = important[sizes >= _MIN_RELATIVE_INDEX * sizes.max()][:_MAX_INPUTS_NAMED]
    names = [str(name) for name in important.index]
    # PRCC can be near 1 for an input that hardly matters, if another explains nearly everything.
    has_shares = f"global/{output}/S1" in summary.result
    is_dominant = (
        has_shares
        and estimates(summary.result, output, "S1", scenario)["low"][names[0]] > _DOMINANT_SHARE
    )
    names = names[:1] if is_dominant else names
    degree = "almost entirely" if is_dominant else "most"
    text = f"It depends {degree} on {summary.described(names[0])}"
    text += f", then on {listing(names[1:])}." if names[1:] else "."
    if ranking.index == "ST":
        share = min(1, important["value"].iloc[0])
        text += f" With its interactions, {names[0]} explains about {share:.0%} of the variance."
    return f"{text} {_directions(summary, output, scenario, names, ranking.misleading)}".strip()


def _directions(
    summary: Summary, output: str, scenario: str, names: list[str], misleading: list[str]
) -> str:
    index = "mu" if summary.result.design == "morris" else "prcc"
    if f"global/{output}/{index}" not in summary.result:
        return ""
    table = estimates(summary.result, output, index, scenario)
    signed = [name for name in names if name not in misleading and table["significant"][name]]
    trends = {
        "rises with": [name for name in signed if table["value"][name] > 0],
        "falls with": [name for name in signed if table["value"][name] < 0],
    }
    parts = [f"{verb} {listing(group)}" for verb, group in trends.items() if group]
    text = f"Overall it {', and '.join(parts)}." if parts else ""
    if misleading:
        text += f" It both rises and falls with {listing(misleading, 4)}, so PRCC misleads there."
    return text.strip()


def _local_sensitivity(summary: Summary, output: str, scenario: str) -> str:
    if f"local/{output}" not in summary.result:
        return ""
    table = per_sample_table(summary.result, f"local/{output}", scenario, _MAX_RUNS_FOR_MEDIAN)
    values = table.median().dropna().sort_values(key=abs, ascending=False, kind="stable")
    values = values[values.abs() > _NEGLIGIBLE]
    if values.empty:
        return ""
    name, index = str(values.index[0]), values.iloc[0]
    in_size = " in size" if summary.statistics[output, scenario].median < 0 else ""
    return (
        f"It is most sensitive to {summary.described(name)}: 1% more of that "
        f"{'typically ' * (len(table) > 1)}makes it {number(abs(index))}% "
        f"{'larger' if index > 0 else 'smaller'}{in_size}."
        + _ties([str(n) for n in values.index[1:][np.isclose(values.abs()[1:], abs(index))]])
    )


def _ties(names: list[str]) -> str:
    return f" It is just as sensitive to {listing(names, 4)}." if names else ""


def _scenario_comparison(summary: Summary, output: str) -> str:
    statistics = {s: summary.statistics[output, s] for s in summary.scenarios}
    medians = {s: stats.median for s, stats in statistics.items() if stats.runs}
    if len(medians) <= 2:
        others = (s for s in medians if s != summary.scenarios[0])
        return " ".join(_in_scenario(summary, output, scenario) for scenario in others)
    lowest, highest = sorted(medians, key=medians.__getitem__)[:: len(medians) - 1]
    what = "its median" if summary.varies(output) else "it"
    which = (
        "the scenarios"
        if len(medians) == len(summary.result.scenarios)
        else f"{len(medians)} of the scenarios"
    )
    ends = medians[lowest], medians[highest]
    low, high = (summary.dates(output, v) or t for v, t in zip(ends, distinct(*ends), strict=True))
    if np.isclose(medians[lowest], medians[highest], rtol=_NEGLIGIBLE, atol=0):
        return f"Among {which}, {what} does not differ."
    return f"Among {which}, {what} is lowest in {lowest} ({low}) and highest in {highest} ({high})."


def _in_scenario(summary: Summary, output: str, scenario: str) -> str:
    stats, first = (
        summary.statistics[output, scenario],
        summary.statistics[output, summary.scenarios[0]],
    )
    if stats == first:
        return f"It is the same in {scenario}."
    value = with_unit(distinct(stats.median, first.median)[0], summary.unit(output))
    value = summary.dates(output, stats.median) or value
    text = f"In {scenario} it is {'typically ' * stats.varies}{value}"
    if output == "R0" and stats.varies:
        text += (
            f", and above 1 in {percent(stats.above_one, stats.runs)} of {_word_for_runs(summary)}"
        )
    return text + "."


def _about_curves(summary: Summary, names: list[str]) -> Iterator[Finding]:
    """Where some trajectories start and end."""
    result, scenario = summary.result, summary.scenarios[0]
    rows = sample_rows(succeeded(result, scenario), _MAX_RUNS_FOR_MEDIAN)
    where = "" if len(result.scenarios) == 1 else f" in the scenario {scenario}"
    for name in names if len(rows) else []:
        array = in_scenario(result[f"trajectories/{summed_array(name) or name}"], scenario)
        if summed_array(name):
            first, last = np.median(
                summed_runs(result, str(array.name), scenario)[:, [0, -1], -1], axis=0
            )
        else:
            first, last = (np.median(array.isel(time=end, sample=rows).values) for end in (0, -1))
        start, end = distinct(first, last)
        typically = "typically " * (len(rows) > 1)
        yield Finding(
            f"{summary.described(name)} {typically}starts at {start} and ends at "
            f"{with_unit(end, array.attrs.get('units', ''))}{where}."
        )
