"""The parts of a report about observations, a posterior and a best fit."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from episweep import plot
from episweep.calibration import has_posterior
from episweep.plot.calibration import MAX_PAIRED_INPUTS
from episweep.report.gallery import Figure, Gallery
from episweep.report.markup import Content, table, tag
from episweep.report.summary import Summary
from episweep.result import Result
from episweep.wording import count, distinct, listing, number, percent

_PANELS = 4


def _in_panels(chart: Callable[..., Axes], result: Result, names: Sequence[str]) -> Axes:
    if len(names) == 1:
        return chart(result, names[0])
    axes = plot.panels(len(names))
    for name, ax in zip(names, axes, strict=True):
        chart(result, name, ax=ax)
    return axes[0]


def _figures(
    chart: Callable[..., Axes], result: Result, names: Sequence[str], caption: str
) -> list[Figure]:
    parts = [names[first : first + _PANELS] for first in range(0, len(names), _PANELS)]
    return [
        Figure(
            f"{chart.__name__}-{part[0]}",
            f"{caption} {listing(part)}",
            partial(_in_panels, chart, result, part),
        )
        for part in parts
    ]


def observations(summary: Summary) -> Gallery:
    result, figures, outside, total = summary.result, [], 0, 0
    for name in result.names("observations"):
        if not result.complete or f"observations/{name}/bands" not in result:
            continue
        rows = result.observations(name)
        names = list(rows["name"].unique())
        bands = _figures(plot.predictive, result, names, "Observed and predicted")
        misses = _figures(plot.residuals, result, names, "The residuals of")
        figures += [figure for pair in zip(bands, misses, strict=True) for figure in pair]
        outside += int(((rows["value"] < rows["low"]) | (rows["value"] > rows["high"])).sum())
        total += len(rows)
    if not figures:
        return Gallery("", "")
    introduction = (
        "The bands hold 50% and 95% of what the runs predict, with the noise of observation. "
        f"Outside the wider one lie {outside:,} of {count(total, 'observation')} "
        f"({percent(outside, total)}). If the model fits, residuals show no trend, and about 95% "
        "of them lie between −2 and 2."
    )
    return Gallery("The model and the data", introduction, figures)


def posterior(summary: Summary) -> Gallery:
    result = summary.result
    if not has_posterior(result) or not result.complete:
        return Gallery("", "")
    inputs = result.elements("inputs")
    figures = _figures(plot.posterior, result, inputs, "The prior and the posterior of")
    if len(inputs) > 1:
        which = "the most correlated inputs" if len(inputs) > MAX_PAIRED_INPUTS else "the inputs"
        figures.insert(0, Figure("pairs", f"Pairs of {which}", partial(plot.pairs, result)))
    introduction = (
        "A blue area is a posterior, and an orange line its prior. Where the two are alike, the "
        "data say little about that input."
    )
    return Gallery("Priors and posteriors", introduction, figures)


def profiles(summary: Summary) -> Gallery:
    result = summary.result
    if "fit/profile" not in result:
        return Gallery("", "")
    is_profiled = np.isfinite(result["fit/profile"].values).any(axis=1)
    names = list(result.estimates().index[is_profiled])
    introduction = "The 95% interval is where a profile lies above the dashed line."
    return Gallery(
        "Profiles", introduction, _figures(plot.profile, result, names, "The profile of")
    )


def posterior_table(result: Result) -> list[Content]:
    if not has_posterior(result):
        return []
    found = result.posterior()
    rows = []
    for name, row in found.iterrows():
        low, median, high = distinct(row["low"], row["median"], row["high"])
        moments = number(row["mean"], 4), number(row["sd"])
        checks = f"{row['ess']:,.0f}", f"{row['rhat']:.3f}"
        rows.append([str(name), median, f"{low} to {high}", *moments, *checks])
    heads = ["Input", "Median", "95% interval", "Mean", "sd", "Effective draws", "R-hat"]
    verdict = "has converged" if found.attrs["converged"] else "has not converged"
    note = (
        f"The posterior {verdict}. Its log evidence is {found.attrs['log_evidence']:.3f}, with a "
        f"standard error of {number(found.attrs['log_evidence_error'], 2)}."
    )
    return [table(heads, rows, "nffffff"), tag("p", note)]


def fit_table(result: Result) -> list[Content]:
    if "fit/value" not in result:
        return []
    rows = [
        [str(name), *("none" if np.isnan(value) else number(value, 4) for value in row)]
        for name, row in result.estimates().iterrows()
    ]
    note = (
        "The limits are those of the 95% profile-likelihood interval. There is none where the data "
        "set none within the inputs' ranges, or where it was not looked for."
    )
    return [table(["Name", "Estimate", "Low", "High"], rows, "nfff"), tag("p", note)]
