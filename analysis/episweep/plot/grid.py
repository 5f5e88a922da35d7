"""An output over two inputs of a grid."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize, TwoSlopeNorm
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from episweep.errors import InputError
from episweep.plot.style import (
    GREY,
    INK,
    add_legend,
    label,
    prepare,
    set_scale,
    show_message,
    spans_decades,
    wrapped,
)
from episweep.result import Result
from episweep.selection import (
    Numbers,
    choose,
    choose_scenario,
    finite,
    output_values,
    varied_inputs,
)
from episweep.wording import number

#: As a share of the colour bar. A tick that is closer to R0 = 1 would overlap its label.
_MIN_TICK_GAP = 0.08
#: Points get a logarithmic axis if they span a decade, in steps whose logarithms are about equal.
#: The coefficient of variation allows for rounded values, such as 1, 2, 5 and 10.
_MIN_LOG_RANGE, _MAX_LOG_STEP_VARIATION = 10, 0.3


def heatmap(
    result: Result,
    output: str | None = None,
    x: str | None = None,
    y: str | None = None,
    *,
    scenario: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A map of an output, with the line where R0 is 1. Further inputs are held at their middle."""
    output, scenario = choose(result, "outputs", output), choose_scenario(result, scenario)
    grid_slice = _Slice(result, x, y)
    values = grid_slice.of(output_values(result, output, scenario))
    ax = prepare(ax, height=3.6)
    ax.spines[:].set_visible(True)
    ax.set_xlabel(label(result[f"inputs/{grid_slice.x}"], 42, described=True))
    ax.set_ylabel(label(result[f"inputs/{grid_slice.y}"], 40, described=True))
    if grid_slice.held:
        ax.set_xlabel(f"{ax.get_xlabel()}\n{wrapped('at ' + ', '.join(grid_slice.held), 42)}")
    if np.isnan(values).all():
        return show_message(ax, "No successful run has a value for this output.")

    is_log = [_is_geometric(points) for points in (grid_slice.xs, grid_slice.ys)]
    set_scale(ax, "x", is_log[0])
    set_scale(ax, "y", is_log[1])
    norm = _norm_of(values, output)
    colours = mpl.colormaps["RdBu_r" if isinstance(norm, TwoSlopeNorm) else "viridis"]
    edges = _edges(grid_slice.xs, is_log[0]), _edges(grid_slice.ys, is_log[1])
    mesh = ax.pcolormesh(*edges, values, norm=norm, cmap=colours.with_extremes(bad=GREY))
    mesh.set_rasterized(True)

    entries: list[tuple[object, str]] = []
    if "outputs/R0" in result:
        r0 = grid_slice.of(output_values(result, "R0", scenario))
        if _straddles_one(r0):
            ax.contour(grid_slice.xs, grid_slice.ys, r0, [1], colors="white", linewidths=3.2)
            ax.contour(grid_slice.xs, grid_slice.ys, r0, [1], colors=INK, linewidths=1.4)
            entries.append((Line2D([], [], color=INK, linewidth=1.4), "R0 = 1"))
    if np.isnan(values).any():
        entries.append((Patch(color=GREY), "no value"))
    add_legend(ax, entries)

    bar = ax.figure.colorbar(mesh, ax=ax, label=label(result[f"outputs/{output}"], 40), aspect=25)
    set_scale(bar.ax, "y", isinstance(norm, LogNorm))
    if isinstance(norm, TwoSlopeNorm):
        # Each side of 1 has half of the bar, and so needs ticks of its own.
        low, high = np.nanmin(values), np.nanmax(values)
        below, above = (MaxNLocator(3).tick_values(*side) for side in ((low, 1), (1, high)))
        apart = [
            t for t in (*below, *above) if low <= t <= high and abs(norm(t) - 0.5) > _MIN_TICK_GAP
        ]
        bar.set_ticks(sorted([1, *apart]))
    bar.ax.tick_params(labelsize="small")
    return ax


class _Slice:
    """The samples of a grid in which only two of the inputs vary."""

    def __init__(self, result: Result, x: str | None, y: str | None) -> None:
        varied = varied_inputs(result)
        given = [choose(result, "inputs", name) for name in (x, y) if name]
        others = [name for name in varied if name not in given]
        if result.design != "grid" or len(varied) < 2 or len(set(given) & set(varied)) < len(given):
            raise InputError(f"a heat map of '{result.path}' needs two inputs that vary on a grid")
        self.x, self.y = x or others.pop(0), y or others.pop(0)
        across, up = result[f"inputs/{self.x}"].values, result[f"inputs/{self.y}"].values
        self._chosen = np.isfinite(across)
        self.held = []
        for name in others:
            values = result[f"inputs/{name}"].values
            points = np.unique(values[self._chosen])
            self._chosen &= values == points[len(points) // 2]
            self.held.append(f"{name} = {number(points[len(points) // 2])}")
        self.xs, self.ys = np.unique(finite(across)), np.unique(finite(up))
        self._cells = (
            self.ys.searchsorted(up[self._chosen]),
            self.xs.searchsorted(across[self._chosen]),
        )

    def of(self, values: Numbers) -> Numbers:
        table = np.full((len(self.ys), len(self.xs)), np.nan)
        table[self._cells] = values[self._chosen]
        return table


def _straddles_one(values: Numbers) -> bool:
    return bool((values < 1).any() and (values > 1).any())


def _norm_of(values: Numbers, output: str) -> Normalize:
    if output == "R0" and _straddles_one(values):
        return TwoSlopeNorm(1)
    return LogNorm() if spans_decades(values.ravel()) else Normalize()


def _is_geometric(points: Numbers) -> bool:
    if len(points) < 3 or points[0] <= 0 or points[-1] < _MIN_LOG_RANGE * points[0]:
        return False
    steps = np.diff(np.log(points))
    return bool(np.std(steps) < _MAX_LOG_STEP_VARIATION * np.mean(steps))


def _edges(points: Numbers, log: bool) -> Numbers:
    """The edges of the cells, which meet half way between the points."""
    middles = np.sqrt(points[1:] * points[:-1]) if log else (points[1:] + points[:-1]) / 2
    ends = (
        points[[0, -1]] ** 2 / middles[[0, -1]] if log else 2 * points[[0, -1]] - middles[[0, -1]]
    )
    return np.concatenate([ends[:1], middles, ends[1:]])
