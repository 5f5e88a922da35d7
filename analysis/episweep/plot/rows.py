"""Box plots and value labels, for axes that have a row for each name."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from episweep.plot.style import BLUE, INK, SKY, add_legend
from episweep.selection import Numbers

#: A chart shows only so many of the largest indices, which fill about one page.
MAX_ROWS = 50
QUANTILES = (0.025, 0.25, 0.5, 0.75, 0.975)


def draw_ranges(ax: Axes, quantiles: Numbers) -> None:
    """A box and whiskers in each row, from a column of `QUANTILES`."""
    low, lower, median, upper, high = quantiles
    rows = np.arange(len(median))
    ax.use_sticky_edges = False
    ax.hlines(rows, low, high, color=BLUE, linewidth=1.2, zorder=2)
    ax.barh(rows, upper - lower, 0.55, lower, color=SKY, zorder=3)
    (dots,) = ax.plot(median, rows, "o", color=INK, markersize=3.5, zorder=4)
    whisker = Line2D([], [], color=BLUE, linewidth=1.2)
    add_legend(ax, [(dots, "median"), (Patch(color=SKY), "50% of runs"), (whisker, "95% of runs")])


def write_values(ax: Axes, texts: Sequence[str]) -> None:
    """Writes a column to the right of the axes, where no bar can overlap it."""
    for row, text in enumerate(texts):
        ax.annotate(
            text,
            (1, row),
            (6 + 5.5 * max(map(len, texts)), 0),
            xycoords=ax.get_yaxis_transform(),
            textcoords="offset points",
            ha="right",
            va="center_baseline",
            fontsize="small",
        )
