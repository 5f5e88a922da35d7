"""Global sensitivity indices, each with its 95% interval."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from episweep.errors import InputError, unknown
from episweep.plot.curves import fill_band
from episweep.plot.rows import MAX_ROWS
from episweep.plot.style import (
    BLUE,
    INK,
    ORANGE,
    RED,
    SKY,
    add_legend,
    label,
    line_style,
    prepare,
    prepare_rows,
    show_message,
    wrapped,
)
from episweep.plot.time_axis import set_time_axis
from episweep.result import Result
from episweep.selection import (
    CONSTANT,
    NOT_ANALYSED,
    TOO_FEW_RUNS,
    choose,
    choose_scenario,
    default_index,
    estimates,
    first_element,
    in_scenario,
)
from episweep.subscripts import base_name

INDEX_NAMES = {
    "prcc": "PRCC",
    "src": "standardised regression coefficient",
    "pawn": "PAWN index",
    "S1": "first-order index",
    "ST": "total index",
    "S2": "second-order index",
    "mu": "mean effect μ",
    "mu_star": "mean size of effect μ*",
    "sigma": "spread of effects σ",
    "mu_per_unit": "mean effect per unit",
    "mu_star_per_unit": "mean size of effect per unit",
    "sigma_per_unit": "spread of effects per unit",
}
_NO_INDICES = {
    NOT_ANALYSED: "The indices have not been computed.",
    CONSTANT: "The output is constant, so it has no indices.",
    TOO_FEW_RUNS: "There are too few successful runs for indices.",
}
_NOT_SIGNIFICANT = "#c4c4c4"


def indices(
    result: Result,
    output: str | None = None,
    index: str | None = None,
    *,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Bars of any one index, by default the design's main one. Grey bars are not significant."""
    output, scenario = choose(result, "global", output), choose_scenario(result, scenario)
    index = index or default_index(result, output)
    table = estimates(result, output, index, scenario)[:MAX_ROWS]
    ax = prepare_rows(ax, list(table.index))
    name = INDEX_NAMES[index]
    ax.set_xlabel(wrapped(f"{name} {'with' if index == 'prcc' else 'for'} {output}", 44))
    if table["value"].isna().all():
        return _explain_missing(ax, result, output, scenario)
    colours = np.where(
        table["significant"], np.where(table["value"] < 0, RED, BLUE), _NOT_SIGNIFICANT
    )
    _draw_bars(ax, table, list(colours))
    if index == "prcc":
        ax.set(xlim=(-1.04, 1.04), xticks=[-1, -0.5, 0, 0.5, 1])
    if not table.dropna(subset="value")["significant"].all():
        add_legend(ax, [(Patch(color=_NOT_SIGNIFICANT), "not significant")])
    return ax


def prcc(
    result: Result,
    output: str | None = None,
    *,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Partial rank correlation coefficients, the largest on top."""
    return indices(result, output, "prcc", scenario=scenario, ax=ax)


def sobol(
    result: Result,
    output: str | None = None,
    *,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """First-order indices, beside the total ones if the design has them."""
    output, scenario = choose(result, "global", output), choose_scenario(result, scenario)
    if f"global/{output}/ST" not in result:
        return indices(result, output, "S1", scenario=scenario, ax=ax)
    pair = [("S1", SKY, "alone (S1)"), ("ST", BLUE, "in total (ST)")]
    ax = _paired_bars(result, output, scenario, pair, ax)
    ax.set_xlabel(wrapped(f"share of the variance of {output}", 44))
    return ax


def morris(
    result: Result,
    output: str | None = None,
    *,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each input's μ*, beside its σ, which indicates nonlinearity or interactions."""
    output, scenario = choose(result, "global", output), choose_scenario(result, scenario)
    pair = [("mu_star", BLUE, "mean size (μ*)"), ("sigma", ORANGE, "spread (σ)")]
    ax = _paired_bars(result, output, scenario, pair, ax)
    ax.set_xlabel("elementary effects on " + label(result[f"outputs/{output}"], 30))
    return ax


def interactions(
    result: Result,
    output: str | None = None,
    *,
    scenario: str | None = None,
    most: int = 10,
    ax: Axes | None = None,
) -> Axes:
    """The `most` largest second-order Sobol indices."""
    output, scenario = choose(result, "global", output), choose_scenario(result, scenario)
    if f"global/{output}/S2" not in result:
        raise InputError(f"'{result.path}' has no S2: it needs design.second_order = true")
    table = result.indices(output)
    table = table[(table["index"] == "S2") & (table["scenario"] == scenario)]
    table = table.dropna(subset="value").nlargest(most, "value")
    ax = prepare_rows(ax, list(table["input"] + " × " + table["input_2"]))
    ax.set_xlabel(wrapped(f"second-order index for {output}", 40))
    if table.empty:
        return _explain_missing(ax, result, output, scenario)
    _draw_bars(ax, table, list(np.where(table["low"] > 0, BLUE, _NOT_SIGNIFICANT)))
    if not (table["low"] > 0).all():
        add_legend(ax, [(Patch(color=_NOT_SIGNIFICANT), "not significant")])
    return ax


def indices_over_time(
    result: Result,
    name: str | None = None,
    index: str | None = None,
    *,
    scenario: str | None = None,
    most: int = 6,
    ax: Axes | None = None,
) -> Axes:
    """An index of a trajectory at every saved time. The `most` strongest inputs are in colour."""
    available = [n for n in result.names("trajectories") if f"global/{n}" in result]
    if not available:
        raise InputError(f"'{result.path}' has no indices over time: they need analysis.over_time")
    if name and name not in available and base_name(name) not in map(base_name, available):
        raise unknown("indices over time of", name, available, result.path)
    name = choose(result, "global", name or first_element(result, "global", available[0]))
    scenario, index = choose_scenario(result, scenario), index or default_index(result, name)
    value, low, high = (
        in_scenario(result[f"global/{name}/{index}{end}"], scenario).values
        for end in ("", "_low", "_high")
    )
    time, inputs = result["time"].values, result["input"].values
    ax = prepare(ax)
    ax.set(xlabel=set_time_axis(ax, result), ylabel=wrapped(f"{INDEX_NAMES[index]} for {name}", 36))
    if np.isnan(value).all():
        return show_message(ax, "There are no indices at any time.")
    order = np.argsort(-np.nan_to_num(np.abs(value)).sum(axis=0), kind="stable")
    entries: list[tuple[Any, str]] = []
    for place, i in enumerate(order[:most]):
        fill_band(ax, time, low[:, i], high[:, i], line_style(place)["color"])
        entries.append((ax.plot(time, value[:, i], **line_style(place))[0], inputs[i]))
    if len(order) > most:
        rest = ax.plot(
            time, value[:, order[most:]], color=_NOT_SIGNIFICANT, linewidth=0.7, zorder=0.9
        )
        entries.append((rest[0], "others"))
    ax.axhline(0, color=INK, linewidth=0.8, zorder=1)
    ax.set_xlim(time[0], time[-1])
    add_legend(ax, entries)
    return ax


def _paired_bars(
    result: Result, output: str, scenario: str, pair: list[tuple[str, str, str]], ax: Axes | None
) -> Axes:
    """Two indices, each with its colour and label, sorted by the design's main index."""
    tables = [estimates(result, output, index, scenario) for index, _, _ in pair]
    order = estimates(result, output, default_index(result, output), scenario)[:MAX_ROWS]
    ax = prepare_rows(ax, list(order.index), row_height=0.27)
    if order["value"].isna().all():
        return _explain_missing(ax, result, output, scenario)
    for table, (_, colour, _), offset in zip(tables, pair, (-0.19, 0.19), strict=True):
        _draw_bars(ax, table.loc[order.index], colour, offset, height=0.38)
    add_legend(ax, [(Patch(color=colour), words) for _, colour, words in pair])
    return ax


def _draw_bars(
    ax: Axes,
    table: pd.DataFrame,
    colour: str | Sequence[str],
    offset: float = 0,
    height: float = 0.68,
) -> None:
    rows = np.arange(len(table)) + offset
    ax.barh(rows, table["value"], height, color=colour)
    ax.hlines(rows, table["low"], table["high"], color=INK, linewidth=1)
    for limit in (table["low"], table["high"]):
        ax.plot(limit, rows, "|", color=INK, markersize=3.5)
    ax.axvline(0, color=INK, linewidth=0.8)


def _explain_missing(ax: Axes, result: Result, output: str, scenario: str) -> Axes:
    verdict = int(in_scenario(result[f"analysis/{output}/verdict"], scenario))
    return show_message(
        ax, _NO_INDICES.get(verdict if result.complete else NOT_ANALYSED, "There are no indices.")
    )
