"""A model's flow diagram."""

import re
import textwrap
from collections import defaultdict
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyBboxPatch, Polygon
from matplotlib.text import Text
from matplotlib.textpath import TextToPath

from episweep.errors import InputError
from episweep.flows import flows_of
from episweep.plot.placement import Points, place
from episweep.plot.sketch import Box, Sketch
from episweep.plot.style import BLUE, GREY, INK, RED, plain
from episweep.result import Result
from episweep.study import Study

_NAME, _NOTE, _RATE = 13, 8.5, 10
_TINTS = {BLUE: "#e1eff7", RED: "#fbe9dc"}


def flow_diagram(source: Result | Study, *, ax: Axes | None = None) -> Axes:
    """States as boxes, the infected ones in orange, and flows as arrows with their rates.

    In `[equations]`, a term that one state loses and another gains is drawn as a flow. Result
    files store these flows. For a file of release 0.1.0, or a `Study` made from text, they need
    the episweep program. Without it, each equation is drawn as one net flow into its state.
    """
    study = source.study if isinstance(source, Result) else source
    if not study.states:
        raise InputError("the model has no states, so it has no flow diagram")
    rates = _rates_by_ends(study)
    notes = {name: _fold(state.description, 15, 3) for name, state in study.states.items()}
    boxes = _boxes(notes, rates)
    arrows, labels, corners = _route(boxes, rates)

    (left, bottom), (right, top) = corners
    if ax is None:
        ax = plt.figure(figsize=(right - left, top - bottom), layout="none").add_axes((0, 0, 1, 1))
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    for name, box in boxes.items():
        _draw_state(ax, box, name, notes[name], RED if name in study.infected else BLUE)
    for curve, colour in arrows:
        _draw_arrow(ax, curve, colour)
    for spot, text, colour in labels:
        _ScaledText.add(ax, spot.centre, text, _RATE, color=colour)
    return ax


Ends = tuple[str | None, str | None]


def _rates_by_ends(study: Study) -> dict[Ends, str]:
    rates = defaultdict(list)
    for flow in flows_of(study):
        rates[flow.source, flow.target].append(flow.rate)
    return {ends: _fold(_typeset(" + ".join(parts)), 20, 4) for ends, parts in rates.items()}


def _typeset(formula: str) -> str:
    """As in print: products have no sign, and there are spaces at which a line can break."""
    formula = re.sub(r"\s*(\*\*|\^)\s*", "^", formula)
    formula = re.sub(r"\s*[*×·⋅∙∗]\s*", " ", formula)
    formula = re.sub(r"\s*/\s*", " / ", formula)
    return re.sub(r"(?<=[\w)])(?<![\d.][eE])([-+])\s*", r" \1 ", formula).replace("-", "−")


def _boxes(notes: dict[str, str], rates: dict[Ends, str]) -> dict[str, Box]:
    names = list(notes)
    links = {(names.index(a), names.index(b)): rate for (a, b), rate in rates.items() if a and b}
    sizes = [
        (_measure(plain(name, 16), _NAME * 1.15), _measure(notes[name], _NOTE)) for name in names
    ]
    width = max(0.45, *(max(name.real, note.real) for name, note in sizes)) + 0.2
    height = max(name.imag + note.imag for name, note in sizes) + 0.2
    room = max([0.5, *(_measure(rate, _RATE).real for rate in links.values())]) + 0.25
    cells = place(len(names), list(links))
    centres = cells.real * (width + room) + 1j * cells.imag * (height + 1.05)
    return {n: Box(c, complex(width, height)) for n, c in zip(names, centres, strict=True)}


def _route(
    boxes: dict[str, Box], rates: dict[Ends, str]
) -> tuple[list[tuple[Points, str]], list[tuple[Box, str, str]], list[tuple[float, float]]]:
    """The arrows, the labels, and two corners of the whole."""
    sketch = Sketch(list(boxes.values()))
    links = {(a, b): sketch.link(boxes[a], boxes[b], (b, a) in rates) for a, b in rates if a and b}
    arrows = [(curve, INK) for curve in links.values()]
    labels = [
        (sketch.label(curve, _measure(rates[ends], _RATE)), rates[ends], INK)
        for ends, curve in links.items()
    ]
    for (source, target), rate in rates.items():
        if (source, target) not in links:
            box = boxes[str(source or target)]
            line, spot = sketch.stub(box, _measure(rate, _RATE), -1j if source else 1j)
            arrows.append((line if source else line[::-1], GREY))
            labels.append((spot, rate, "#555555"))
    x, y = sketch.taken.real, sketch.taken.imag
    return arrows, labels, [(x.min() - 0.1, y.min() - 0.1), (x.max() + 0.1, y.max() + 0.1)]


def _draw_state(ax: Axes, box: Box, name: str, note: str, colour: str) -> None:
    corner = box.centre - box.size / 2
    ax.add_patch(
        FancyBboxPatch(
            (corner.real, corner.imag),
            box.size.real,
            box.size.imag,
            "round,pad=0,rounding_size=0.07",
            facecolor=_TINTS[colour],
            edgecolor=colour,
            linewidth=1.2,
            zorder=2.5,
        )
    )
    above, below = _measure(name, _NAME).imag, _measure(note, _NOTE).imag
    _ScaledText.add(ax, box.centre + 0.5j * below, name, _NAME, most=16, weight="bold")
    _ScaledText.add(ax, box.centre - 0.5j * above, note, _NOTE)


def _draw_arrow(ax: Axes, curve: Points, colour: str) -> None:
    tip = curve[-1]
    shaft = curve[np.abs(curve - tip) > 0.09]
    heading = (tip - shaft[-1]) / abs(tip - shaft[-1])
    head = tip - heading * np.array([0, 0.13 + 0.045j, 0.1, 0.13 - 0.045j])
    shaft = np.append(shaft, tip - 0.07 * heading)
    ax.plot(shaft.real, shaft.imag, color=colour, linewidth=1.1)
    ax.add_patch(Polygon(np.column_stack([head.real, head.imag]), color=colour, linewidth=0))


def _fold(text: str, width: int, lines: int) -> str:
    return "\n".join(textwrap.wrap(text, width, max_lines=lines, placeholder="…"))


def _measure(text: str, points: float) -> complex:
    """Width + i height, in inches."""
    font, ruler = FontProperties(size=points), TextToPath()
    lines = text.splitlines()
    widths = [ruler.get_text_width_height_descent(line, font, False)[0] for line in lines]
    return complex(max(widths, default=0), 1.2 * points * len(lines)) / 72


class _ScaledText(Text):
    """Grows and shrinks with the drawing, so that the diagram fits axes of any size."""

    points: float

    @classmethod
    def add(
        cls, ax: Axes, at: complex, text: str, points: float, most: int = 99, **style: Any
    ) -> None:
        artist = cls(at.real, at.imag, plain(text, most), ha="center", va="center", **style)
        artist.points = points
        artist.set_in_layout(False)
        ax.add_artist(artist)

    def draw(self, renderer: RendererBase) -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (1, 0)])
        self.set_fontsize(self.points * (right - left) / renderer.points_to_pixels(72))
        super().draw(renderer)
