"""What all figures share. Nothing here changes Matplotlib's settings."""

import functools
import itertools
import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullFormatter

from episweep.selection import Numbers, finite
from episweep.wording import number

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, RED, GREEN, ORANGE, PINK, SKY = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#cc79a7",
    "#56b4e9",
)
INK, GREY, FAINT = "#222222", "#8a8a8a", "#e6e6e6"
_COLOURS = (BLUE, RED, GREEN, ORANGE, PINK, SKY, INK)
_DASHES = ("-", (0, (5, 1.5)), (0, (5, 1.5, 1, 1.5)), (0, (1, 1.2)))

#: In inches. Ordinary type stays legible when this is a journal's column or a phone's screen.
WIDTH, HEIGHT = 4.8, 3.2
#: Marks the figures that this package has made, which it may therefore resize.
_FIGURE_ID = "episweep"
#: In inches. It lies between the width of a whole figure's axes and that of one of two panels.
_MIN_LARGE_WIDTH = 3
#: With more intervals between the ticks, an axis of this size looks crowded.
_MAX_TICK_INTERVALS = 7
#: The characters of small type that fit along a whole figure's axis.
_AXIS_CHARACTERS = 48
#: As shares of the font's size: a digit's width, and Matplotlib's unit of space for ticks.
_DIGIT_WIDTH, _TICK_SPACE = 0.64, 3
#: An axis is logarithmic if the largest value is so many times the smallest, and a linear axis
#: would put half of the values in so small a share of its length.
_MIN_LOG_RANGE, _MAX_MEDIAN_POSITION = 50, 0.15
#: Of a legend in small type: characters per inch, characters for a key, and inches for a row.
_LEGEND_DENSITY, _LEGEND_KEY_WIDTH, _LEGEND_ROW_HEIGHT = 15, 6, 0.18


def new_figure(width: float, height: float) -> Figure:
    figure = plt.figure(
        figsize=(width, height), layout=ConstrainedLayoutEngine(hspace=0.06, wspace=0.05)
    )
    figure.set_gid(_FIGURE_ID)
    return figure


def panels(count: int, columns: int = 2, height: float = 2.1) -> list[Axes]:
    """A new figure with `count` small axes, row by row, each `height` inches high."""
    rows = math.ceil(count / columns)
    figure = new_figure(max(WIDTH, columns * WIDTH / 2), rows * height)
    return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def prepare(ax: Axes | None, height: float = HEIGHT) -> Axes:
    if ax is None:
        ax = new_figure(WIDTH, height).add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize="small")
    ax.set_axisbelow(True)
    for axis in "xy":
        set_scale(ax, axis, log=False)
    return ax


def prepare_rows(ax: Axes | None, names: Sequence[str], row_height: float = 0.21) -> Axes:
    """Axes with a row for each name, the first on top."""
    texts = [wrapped(name, 24, 3) for name in names]
    lines = max((text.count("\n") + 1 for text in texts), default=1)
    ax = prepare(ax, height=0.75 + max(row_height, 0.05 + 0.15 * lines) * max(len(names), 3))
    ax.set_yticks(range(len(names)), texts)
    ax.set_ylim(max(len(names), 1) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.grid(axis="x", color=FAINT)
    return ax


def name_ticks(ax: Axes, labels: Sequence[object], first: int = 0) -> None:
    """Puts some of many labels on the horizontal axis, where they stand at `first` and onwards."""
    texts = [safe_text(label, 12) for label in labels]
    room = min(_MAX_TICK_INTERVALS + 2, _AXIS_CHARACTERS // (max(map(len, texts)) + 2))
    locator = MaxNLocator(room, steps=[1, 2, 5, 10], integer=True)
    places = [int(p) for p in locator.tick_values(0, len(texts) - 1) if 0 <= p < len(texts)]
    ax.set_xticks([first + place for place in places], [texts[place] for place in places])


def _width_in_inches(ax: Axes) -> float:
    return float(ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi)


def is_large(ax: Axes) -> bool:
    """False for one of several panels, which has room for short labels only."""
    return _width_in_inches(ax) > _MIN_LARGE_WIDTH


def line_style(place: int) -> dict[str, Any]:
    """Lines differ in their dashes too, for print and for curves that lie on each other."""
    return {"color": _COLOURS[place % len(_COLOURS)], "linestyle": _DASHES[place % len(_DASHES)]}


class _PlainFormatter(Formatter):
    """Complete labels, with no offset or power of ten in a corner of the axes."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return number(x, 10)

    def format_ticks(self, values: list[float]) -> list[str]:
        return _tick_labels(values)


def _tick_labels(ticks: Sequence[float]) -> list[str]:
    # A tick at zero can have a rounding error, which is tiny compared with the gap between ticks.
    gaps = [abs(b - a) for a, b in itertools.pairwise(ticks)]
    noise = 1e-9 * min(gaps, default=0)
    return [number(float(tick) if abs(tick) > noise else 0, 10) for tick in ticks]


def set_scale(ax: Axes, which: str, log: bool) -> None:
    axis = ax.xaxis if which == "x" else ax.yaxis
    if log:
        ax.set(**{f"{which}scale": "log"})
        axis.set_major_locator(LogLocator(numticks=6))
        axis.set_minor_formatter(NullFormatter())
    elif axis.get_scale() == "linear":
        axis.set_major_locator(_LabelWidthLocator(which))
    axis.set_major_formatter(_PlainFormatter())


class _LabelWidthLocator(MaxNLocator):
    """Has fewer ticks where their labels are long."""

    def __init__(self, which: str) -> None:
        super().__init__()
        self.is_horizontal = which == "x"

    def tick_values(self, vmin: float, vmax: float) -> Any:
        room: int = self.axis.get_tick_space() if self.axis else 8
        return _fitting_ticks(vmin, vmax, room, self.is_horizontal)


# Matplotlib asks for the same ticks a dozen times in laying out one figure.
@functools.lru_cache(64)
def _fitting_ticks(low: float, high: float, room: int, is_horizontal: bool) -> list[float]:
    for bins in range(min(max(room, 2), _MAX_TICK_INTERVALS), 1, -1):
        ticks = list(MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
        shown = _tick_labels([t for t in ticks if min(low, high) <= t <= max(low, high)])
        characters = len(shown) * (max(map(len, shown), default=0) + 2)
        if not is_horizontal or characters * _DIGIT_WIDTH <= _TICK_SPACE * room:
            break
    return ticks


def spans_decades(values: Numbers) -> bool:
    """Whether a logarithmic axis shows them better."""
    values = finite(values)
    if len(values) < 2 or values.min() <= 0:
        return False
    low, middle, high = values.min(), np.median(values), values.max()
    return bool(high > _MIN_LOG_RANGE * low and middle - low < _MAX_MEDIAN_POSITION * (high - low))


def safe_text(text: object, most: int = 60) -> str:
    """A user's text, cut in the middle if it is long, and safe from Matplotlib's markup."""
    text = "".join(c if c.isprintable() or c == "\n" else " " for c in str(text))
    if len(text) > most:
        text = text[: most - most // 3 - 1] + "…" + text[-(most // 3) :]
    # A legend leaves out a label that starts with an underscore.
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def wrapped(text: str, width: int, lines: int = 2) -> str:
    return safe_text("\n".join(textwrap.wrap(text, width, max_lines=lines, placeholder="…")), 999)


def shared_label(name: str, units: Iterable[str], width: int) -> str:
    """For an axis of several quantities, which has a unit only if they agree on it."""
    distinct = set(units)
    attributes = {"units": distinct.pop()} if len(distinct) == 1 else {}
    return label(xr.DataArray(name=name, attrs=attributes), width)


def label(array: xr.DataArray, width: int = 48, described: bool = False) -> str:
    """An axis label: the name, its description if that is wanted and fits, and the unit."""
    name, about = str(array.name), array.attrs.get("long_name", "")
    unit = "" if array.attrs.get("units", "") in ("", "1") else f" ({array.attrs['units']})"
    if described and about and len(f"{name}: {about}{unit}") <= width:
        name = f"{name}: {about}"
    return wrapped(name + unit, width)


def add_legend(ax: Axes, entries: Sequence[tuple[Any, str]]) -> None:
    """Above the axes, where it hides nothing. A figure from this package grows to fit it."""
    if not entries:
        return
    texts = [safe_text(text, 48) for _, text in entries]
    figure = ax.figure
    room = _LEGEND_DENSITY * _width_in_inches(ax)
    widths = [len(text) + _LEGEND_KEY_WIDTH for text in texts]
    rows = 1 if sum(widths) <= room else math.ceil(len(texts) / max(1, room // max(widths)))
    ax.legend(
        [handle for handle, _ in entries],
        texts,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=math.ceil(len(texts) / rows),
        frameon=False,
        fontsize="small",
        borderaxespad=0.1,
        columnspacing=1.2,
        handletextpad=0.5,
    )
    if isinstance(figure, Figure) and figure.get_gid() == _FIGURE_ID and len(figure.axes) == 1:
        figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_HEIGHT * rows)


def show_message(ax: Axes, message: str) -> Axes:
    """Writes a message on axes that have no data to show."""
    ax.text(0.5, 0.5, wrapped(message, 36, 4), ha="center", va="center", transform=ax.transAxes)
    ax.set(xticks=[], yticks=[])
    return ax
