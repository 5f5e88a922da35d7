"""How an output is distributed, and how scenarios or models compare in it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from episweep.plot.rows import QUANTILES, draw_ranges, write_values
from episweep.plot.series import Results, Series, series_of
from episweep.plot.style import (
    BLUE,
    INK,
    add_legend,
    label,
    line_style,
    prepare,
    prepare_rows,
    set_scale,
    show_message,
    spans_decades,
)
from episweep.selection import Numbers, choose, finite, output_values, varies
from episweep.wording import number, percent

_NONE = "No successful run has a value for this output."
#: More histograms than this are only outlined, since their fills would hide each other.
_MAX_FILLED = 3
#: The number of bins grows with the cube root of the count, as in Rice's rule. The limits keep
#: the shape visible and the bars wide enough to see.
_BINS_PER_CUBE_ROOT, _MIN_BINS, _MAX_BINS = 2.5, 6, 60
#: Several histograms share a wider range, and so need more bins.
_SHARED_BINS_FACTOR = 1.5


def distribution(
    results: Results,
    output: str | None = None,
    *,
    scenarios: str | Sequence[str] | None = None,
    threshold: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A histogram of an output for each scenario. R0 has the threshold 1 unless given another."""
    series = series_of(results, scenarios)
    output = choose(series[0].result, "outputs", output)
    samples = [_values(one, output) for one in series]
    if threshold is None and output == "R0":
        threshold = 1
    ax = prepare(ax)
    ax.set(xlabel=label(series[0].result[f"outputs/{output}"]), ylabel="share of runs (%)")
    if not any(map(len, samples)):
        return show_message(ax, _NONE)

    edges = _set_bins(ax, samples)
    entries: list[tuple[Any, str]] = []
    for place, (one, values) in enumerate(zip(series, samples, strict=True)):
        shares = 100 * np.histogram(values, edges)[0] / max(len(values), 1)
        if len(series) <= _MAX_FILLED:
            ax.stairs(shares, edges, fill=True, color=line_style(place)["color"], alpha=0.2, lw=0)
        outline = ax.stairs(shares, edges, linewidth=1.3, **line_style(place))
        notes = [one.label]
        if threshold is not None and len(values):
            above = percent(int((values > threshold).sum()), len(values))
            notes.append(f"{above} above {number(threshold, 6)}")
        if text := ": ".join(filter(None, notes)):
            entries.append((outline, text))
    if threshold is not None:
        entries.append((mark_threshold(ax, threshold), f"{output} = {number(threshold, 6)}"))
    add_legend(ax, entries)
    return ax


def scenarios(
    results: Results,
    output: str | None = None,
    *,
    scenarios: str | Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """An output in each scenario and result: a bar for single runs, and otherwise a box plot."""
    series = series_of(results, scenarios)
    output = choose(series[0].result, "outputs", output)
    samples = [_values(one, output) for one in series]
    ax = prepare_rows(ax, [one.label or one.scenario for one in series], row_height=0.32)
    ax.set_xlabel(label(series[0].result[f"outputs/{output}"], 36))
    if not any(map(len, samples)):
        return show_message(ax, _NONE)
    quantiles = np.transpose([np.quantile(v if len(v) else np.nan, QUANTILES) for v in samples])
    is_single = max(map(len, samples)) == 1
    if is_single:
        ax.barh(range(len(series)), quantiles[2], 0.6, color=BLUE)
    else:
        set_scale(ax, "x", log=spans_decades(quantiles.ravel()))
        draw_ranges(ax, quantiles)
    write_values(ax, [number(median) for median in quantiles[2]])
    if output == "R0":
        mark_threshold(ax, 1)
    return ax


def mark_threshold(ax: Axes, level: float) -> Line2D:
    return ax.axvline(level, color=INK, linewidth=1, linestyle=(0, (3, 2)))


def _values(one: Series, output: str) -> Numbers:
    return finite(output_values(one.result, choose(one.result, "outputs", output), one.scenario))


def _set_bins(ax: Axes, samples: list[Numbers]) -> Numbers:
    pooled = np.concatenate(samples)
    low, high = pooled.min(), pooled.max()
    if not varies(pooled):
        margin = abs(low) or 1
        ax.update_datalim([(low - margin / 2, 0), (low + margin / 2, 0)])
        return np.array([low - margin / 100, low + margin / 100])
    wanted = _BINS_PER_CUBE_ROOT * max(map(len, samples)) ** (1 / 3)
    bins = int(np.clip(wanted, _MIN_BINS, _MAX_BINS) * min(len(samples), _SHARED_BINS_FACTOR))
    log = spans_decades(pooled)
    set_scale(ax, "x", log)
    return np.geomspace(low, high, bins + 1) if log else np.linspace(low, high, bins + 1)
