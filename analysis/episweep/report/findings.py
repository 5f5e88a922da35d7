"""What a result says, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from episweep.ranking import ranking_of
from episweep.report.caveats import caveats_of
from episweep.report.digest import Digest, Spread
from episweep.selection import (
    as_list,
    estimates,
    has_rt,
    in_scenario,
    per_sample_table,
    some_rows,
    succeeded,
)
from episweep.wording import count, distinct, listing, number, percent, with_unit

MOST_OUTPUTS = 6


@dataclass(frozen=True)
class Finding:
    headline: str
    detail: str = ""
    is_caveat: bool = False


def findings_of(digest: Digest) -> list[Finding]:
    found = [Finding(*caveat, is_caveat=True) for caveat in caveats_of(digest)]
    found += _about_strategy(digest)
    if digest.finished > digest.failed:
        found += [_about_output(digest, output) for output in digest.outputs[:MOST_OUTPUTS]]
        names = [] if digest.outputs else digest.result.names("trajectories")[:MOST_OUTPUTS]
        found += _about_curves(digest, ["Rt"] if has_rt(digest.result) else names)
    return found or [Finding("The study has no outputs.", "Add some under [outputs].")]


def _about_strategy(digest: Digest) -> Iterator[Finding]:
    """For a file from `episweep optimize -o`, whose last scenario is the strategy."""
    study, scenarios = digest.study, digest.result.scenarios
    objective = study.table("objective")
    if not objective or scenarios[0] != "uncontrolled" or len(scenarios) != 2:
        return
    verb = "maximize" if "maximize" in objective else "minimize"
    limits = as_list(objective.get("subject_to", []))
    aim = f"{verb} {objective[verb]}" + f", subject to {listing(limits)}" * bool(limits)
    chosen = study.table("scenarios")[scenarios[1]]
    values = {name: chosen.get(name) for name in study.table("controls")}
    fixed = [f"{n} to {number(v)}" for n, v in values.items() if isinstance(v, int | float)]
    varied = [name for name, value in values.items() if not isinstance(value, int | float)]
    settings = [f"sets {listing(fixed)}"] * bool(fixed)
    settings += [f"varies {listing(varied)} over time"] * bool(varied)
    if scenarios[1] == "optimal":
        yield Finding(f"The optimal strategy {listing(settings)}.", f"Its aim is to {aim}.")
    else:
        detail = f"The aim was to {aim}. The best strategy found {listing(settings)}."
        yield Finding("The optimiser did not reach an optimum.", detail, is_caveat=True)


def _about_output(digest: Digest, output: str) -> Finding:
    scenario = digest.scenarios[0]
    spread, unit = digest.spreads[output, scenario], digest.unit(output)
    is_alone = len(digest.result.scenarios) == 1
    where = "" if is_alone else f" in the scenario {scenario}"
    if spread.runs == 0:
        headline, details = f"{output} has no value in any successful run{where}.", []
    elif output == "R0":
        headline = _threshold(digest, spread, where)
        median = f"Its median is {distinct(spread.median, 1)[0]}."
        details = [median, _range(digest, spread, unit)] * spread.varies
    else:
        typically = "typically " * spread.varies
        headline = f"{output} is {typically}{with_unit(number(spread.median), unit)}{where}."
        details = [_range(digest, spread, unit)] * spread.varies
    if spread.runs and spread.missing:
        share = percent(spread.missing, spread.runs + spread.missing)
        details.append(f"In a further {count(spread.missing, 'run')} ({share}) it has no value.")
    if spread.runs:
        details.append(_drivers(digest, output, scenario) or _local(digest, output, scenario))
    if not is_alone:
        details.append(_contrast(digest, output))
    return Finding(headline, " ".join(filter(None, details)))


def _cases(digest: Digest) -> str:
    return "grid points" if digest.result.design == "grid" else "runs"


def _threshold(digest: Digest, r0: Spread, where: str) -> str:
    if not r0.varies:
        value = distinct(r0.median, 1)[0]
        if abs(r0.median - 1) < 1e-9:
            return f"R0 is 1{where}, just at the threshold."
        fate = (
            "above 1, so a small outbreak can grow"
            if r0.above_one
            else "below 1, so a small outbreak dies out"
        )
        return f"R0 is {value}{where}: {fate}."
    cases = _cases(digest)
    if r0.above_one == r0.runs:
        return f"R0 is above 1 in all {cases}{where}, so a small outbreak can grow."
    if r0.above_one == 0:
        return f"R0 is below 1 in all {cases}{where}, so a small outbreak dies out."
    return f"R0 is above its threshold of 1 in {percent(r0.above_one, r0.runs)} of {cases}{where}."


def _range(digest: Digest, spread: Spread, unit: str) -> str:
    low, high = distinct(spread.low, spread.high)
    return f"In 95% of {_cases(digest)} it lies between {low} and {with_unit(high, unit)}."


def _drivers(digest: Digest, output: str, scenario: str) -> str:
    """From the global indices, naming only the inputs that can be told from zero."""
    if (ranking := ranking_of(digest.result, output, scenario)) is None:
        return ""
    if ranking.intervals_withheld:
        return "It differs in too few runs to tell what it depends on."
    table = estimates(digest.result, output, ranking.index, scenario).loc[ranking.inputs]
    clear = table[table["clear"] | (table["low"].isna() & (table["value"].abs() > 0.1))]
    if clear.empty:
        return "No input's effect on it can be told from zero; more samples may show one."
    clear = clear[clear["value"].abs() >= 0.1 * clear["value"].abs().max()][:3]
    names = [str(name) for name in clear.index]
    # PRCC can be near 1 for an input that hardly matters, if another explains nearly everything.
    has_shares = f"global/{output}/S1" in digest.result
    is_sole = has_shares and estimates(digest.result, output, "S1", scenario)["low"][names[0]] > 0.9
    names = names[:1] if is_sole else names
    text = f"It depends {'almost entirely' if is_sole else 'most'} on {digest.titled(names[0])}"
    text += f", then on {listing(names[1:])}." if names[1:] else "."
    if ranking.index == "ST":
        share = min(1, clear["value"].iloc[0])
        text += f" {names[0]} has a part in about {share:.0%} of its variance."
    return f"{text} {_directions(digest, output, scenario, names, ranking.misleading)}".strip()


def _directions(
    digest: Digest, output: str, scenario: str, names: list[str], misleading: list[str]
) -> str:
    index = "mu" if digest.result.design == "morris" else "prcc"
    if f"global/{output}/{index}" not in digest.result:
        return ""
    table = estimates(digest.result, output, index, scenario)
    signed = [name for name in names if name not in misleading and table["clear"][name]]
    trends = {
        "rises with": [name for name in signed if table["value"][name] > 0],
        "falls with": [name for name in signed if table["value"][name] < 0],
    }
    parts = [f"{verb} {listing(group)}" for verb, group in trends.items() if group]
    text = f"On the whole it {', and '.join(parts)}." if parts else ""
    if misleading:
        text += f" It both rises and falls with {listing(misleading, 4)}, so PRCC misleads there."
    return text.strip()


def _local(digest: Digest, output: str, scenario: str) -> str:
    if f"local/{output}" not in digest.result:
        return ""
    table = per_sample_table(digest.result, f"local/{output}", scenario, 2000)
    values = table.median().dropna().sort_values(key=abs, ascending=False, kind="stable")
    values = values[values.abs() > 1e-9]
    if values.empty:
        return ""
    name, index = str(values.index[0]), values.iloc[0]
    in_size = " in size" if digest.spreads[output, scenario].median < 0 else ""
    return (
        f"It is most sensitive to {digest.titled(name)}: 1% more of that "
        f"{'typically ' * (len(table) > 1)}makes it {number(abs(index))}% "
        f"{'larger' if index > 0 else 'smaller'}{in_size}."
        + _ties([str(n) for n in values.index[1:][np.isclose(values.abs()[1:], abs(index))]])
    )


def _ties(names: list[str]) -> str:
    return f" It is just as sensitive to {listing(names, 4)}." if names else ""


def _contrast(digest: Digest, output: str) -> str:
    spreads = {s: digest.spreads[output, s] for s in digest.scenarios}
    medians = {s: spread.median for s, spread in spreads.items() if spread.runs}
    if len(medians) <= 2:
        others = (s for s in medians if s != digest.scenarios[0])
        return " ".join(_in_scenario(digest, output, scenario) for scenario in others)
    lowest, highest = sorted(medians, key=medians.__getitem__)[:: len(medians) - 1]
    what = "its median" if digest.varies(output) else "it"
    which = (
        "the scenarios"
        if len(medians) == len(digest.result.scenarios)
        else f"{len(medians)} of the scenarios"
    )
    low, high = distinct(medians[lowest], medians[highest])
    if np.isclose(medians[lowest], medians[highest], rtol=1e-9, atol=0):
        return f"Among {which}, {what} does not differ."
    return f"Among {which}, {what} is lowest in {lowest} ({low}) and highest in {highest} ({high})."


def _in_scenario(digest: Digest, output: str, scenario: str) -> str:
    spread, first = digest.spreads[output, scenario], digest.spreads[output, digest.scenarios[0]]
    if spread == first:
        return f"It is the same in {scenario}."
    value = with_unit(distinct(spread.median, first.median)[0], digest.unit(output))
    text = f"In {scenario} it is {'typically ' * spread.varies}{value}"
    if output == "R0" and spread.varies:
        text += f", and above 1 in {percent(spread.above_one, spread.runs)} of {_cases(digest)}"
    return text + "."


def _about_curves(digest: Digest, names: list[str]) -> Iterator[Finding]:
    """Where some trajectories start and end."""
    result, scenario = digest.result, digest.scenarios[0]
    rows = some_rows(succeeded(result, scenario), 2000)
    where = "" if len(result.scenarios) == 1 else f" in the scenario {scenario}"
    for name in names if len(rows) else []:
        array = in_scenario(result[f"trajectories/{name}"], scenario)
        first, last = (np.median(array.isel(time=end, sample=rows).values) for end in (0, -1))
        start, end = distinct(first, last)
        yield Finding(
            f"{digest.titled(name)} {'typically ' * (len(rows) > 1)}starts at {start} and ends at "
            f"{with_unit(end, array.attrs.get('units', ''))}{where}."
        )
