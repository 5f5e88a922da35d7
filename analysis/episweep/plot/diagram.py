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
from episweep.flows import Flow, flows_of
from episweep.plot.layout import Points, place
from episweep.plot.routing import Box, Router
from episweep.plot.style import BLUE, GREY, INK, RED, safe_text
from episweep.result import Result
from episweep.study import Study
from episweep.subscripts import base_name

_NAME_POINTS, _DESCRIPTION_POINTS, _RATE_POINTS = 13, 8.5, 10
_SUBSCRIPTS = re.compile(r"""(\[(?:'[^']*'|"[^"]*"|[^\]])*\])""")
_TINTS = {BLUE: "#e1eff7", RED: "#fbe9dc"}
#: The characters in a line, and the lines, that keep a box or a label compact.
_DESCRIPTION_WRAP, _RATE_WRAP = (15, 3), (20, 4)
_MAX_NAME_LENGTH = 24
#: The longest label of an arrow, in characters, and in lines if it is that of several flows.
_MAX_LABEL_LENGTH, _MAX_LABEL_LINES = 400, 7
#: Bold type is wider than the regular type that is measured.
_BOLD_WIDTH = 1.15
#: In inches. The gaps leave room for an arrow with its label, and for births and deaths.
_MIN_TEXT_WIDTH, _BOX_PADDING, _MIN_RATE_WIDTH, _RATE_PADDING, _ROW_GAP = 0.45, 0.2, 0.5, 0.25, 1.05


def flow_diagram(source: Result | Study, *, ax: Axes | None = None) -> Axes:
    """States as boxes, the infected ones in orange, and flows as arrows with their rates.

    In `[equations]`, a term that one state loses and another gains is drawn as a flow. Result
    files store these flows. For a file of release 0.1.0, or a `Study` made from text, they need
    the episweep program. Without it, each equation is drawn as one net flow into its state.

    An array is one box. A flow between its own elements is a loop.
    """
    study = source.study if isinstance(source, Result) else source
    if not study.states:
        raise InputError("the model has no states, so it has no flow diagram")
    rates = _rates_by_ends(study)
    descriptions = {
        name: _wrap(state.description, *_DESCRIPTION_WRAP) for name, state in study.states.items()
    }
    titles = {name: state.declaration for name, state in study.states.items()}
    boxes = _boxes(titles, descriptions, rates)
    arrows, labels, corners = _route(boxes, rates)

    (left, bottom), (right, top) = corners
    if ax is None:
        ax = plt.figure(figsize=(right - left, top - bottom), layout="none").add_axes((0, 0, 1, 1))
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    for name, box in boxes.items():
        colour = RED if name in map(base_name, study.infected) else BLUE
        _draw_state(ax, box, titles[name], descriptions[name], colour)
    for curve, colour in arrows:
        _draw_arrow(ax, curve, colour)
    for label_box, text, colour in labels:
        _ScaledText.add(ax, label_box.centre, text, _RATE_POINTS, _MAX_LABEL_LENGTH, color=colour)
    return ax


Ends = tuple[str | None, str | None]


def _rates_by_ends(study: Study) -> dict[Ends, str]:
    rates: dict[Ends, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for flow in flows_of(study):
        source, target = (end and base_name(end) for end in (flow.source, flow.target))
        rates[source, target][_heading(flow, study)].append(flow.rate)
    return {ends: _label(by_heading) for ends, by_heading in rates.items()}


def _heading(flow: Flow, study: Study) -> str:
    """The ends of a flow, unless the boxes say all: each end is a whole array, indexed alike."""
    ends = [end or "" for end in (flow.source, flow.target)]
    if all(end.replace(" ", "") in _whole_spellings(end, study) for end in ends if end):
        return ""
    return " → ".join(ends).strip() + ":"


def _whole_spellings(end: str, study: Study) -> tuple[str, ...]:
    state = study.states.get(base_name(end))
    return (state.name, state.declaration.replace(" ", "")) if state else ()


def _label(rates_by_heading: dict[str, list[str]]) -> str:
    lines = []
    for heading, rates in rates_by_heading.items():
        lines += _wrap(_typeset(heading), *_RATE_WRAP).splitlines()
        lines += _wrap(_typeset(" + ".join(rates)), *_RATE_WRAP).splitlines()
    return "\n".join(
        lines if len(lines) <= _MAX_LABEL_LINES else [*lines[: _MAX_LABEL_LINES - 1], "…"]
    )


def _typeset(formula: str) -> str:
    """As in print: products have no sign, and there are spaces at which a line can break."""
    parts = _SUBSCRIPTS.split(formula)
    outside = _typeset_operators("[]".join(parts[::2])).split("[]")
    # Subscripts may hold labels, such as '0-4', and stay on one line.
    inside = [part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts[1::2]]
    return "".join(a + b for a, b in zip(outside, [*inside, ""], strict=True))


def _typeset_operators(formula: str) -> str:
    formula = re.sub(r"\s*(\*\*|\^)\s*", "^", formula)
    formula = re.sub(r"\s*[*×·⋅∙∗]\s*", " ", formula)
    formula = re.sub(r"\s*/\s*", " / ", formula)
    return re.sub(r"(?<=[\w)\]])(?<![\d.][eE])([-+])\s*", r" \1 ", formula).replace("-", "−")


def _boxes(
    titles: dict[str, str], descriptions: dict[str, str], rates: dict[Ends, str]
) -> dict[str, Box]:
    names = list(descriptions)
    links = {
        (names.index(a), names.index(b)): rate
        for (a, b), rate in rates.items()
        if a and b and a != b
    }
    sizes = [
        (
            _measure(safe_text(titles[name], _MAX_NAME_LENGTH), _NAME_POINTS * _BOLD_WIDTH),
            _measure(descriptions[name], _DESCRIPTION_POINTS),
        )
        for name in names
    ]
    width = (
        max(_MIN_TEXT_WIDTH, *(max(name.real, description.real) for name, description in sizes))
        + _BOX_PADDING
    )
    height = max(name.imag + description.imag for name, description in sizes) + _BOX_PADDING
    column_gap = (
        max([_MIN_RATE_WIDTH, *(_measure(rate, _RATE_POINTS).real for rate in links.values())])
        + _RATE_PADDING
    )
    cells = place(len(names), list(links))
    centres = cells.real * (width + column_gap) + 1j * cells.imag * (height + _ROW_GAP)
    return {n: Box(c, complex(width, height)) for n, c in zip(names, centres, strict=True)}


def _route(
    boxes: dict[str, Box], rates: dict[Ends, str]
) -> tuple[list[tuple[Points, str]], list[tuple[Box, str, str]], list[tuple[float, float]]]:
    """The arrows, the labels, and two corners of the bounding box."""
    router = Router(list(boxes.values()))
    links = {
        (a, b): router.connect(boxes[a], boxes[b], (b, a) in rates)
        for a, b in rates
        if a and b and a != b
    }
    arrows = [(curve, INK) for curve in links.values()]
    labels = [
        (router.label(curve, _measure(rates[ends], _RATE_POINTS)), rates[ends], INK)
        for ends, curve in links.items()
    ]
    for (source, target), rate in rates.items():
        if source == target:
            curve, label_box = router.loop(boxes[str(source)], _measure(rate, _RATE_POINTS))
            arrows.append((curve, INK))
            labels.append((label_box, rate, INK))
    for (source, target), rate in rates.items():
        if source != target and (source, target) not in links:
            box = boxes[str(source or target)]
            line, label_box = router.external_arrow(
                box, _measure(rate, _RATE_POINTS), -1j if source else 1j
            )
            arrows.append((line if source else line[::-1], GREY))
            labels.append((label_box, rate, "#555555"))
    x, y = router.occupied.real, router.occupied.imag
    return arrows, labels, [(x.min() - 0.1, y.min() - 0.1), (x.max() + 0.1, y.max() + 0.1)]


def _draw_state(ax: Axes, box: Box, name: str, description: str, colour: str) -> None:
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
    above, below = (
        _measure(name, _NAME_POINTS).imag,
        _measure(description, _DESCRIPTION_POINTS).imag,
    )
    _ScaledText.add(
        ax, box.centre + 0.5j * below, name, _NAME_POINTS, most=_MAX_NAME_LENGTH, weight="bold"
    )
    _ScaledText.add(ax, box.centre - 0.5j * above, description, _DESCRIPTION_POINTS)


def _draw_arrow(ax: Axes, curve: Points, colour: str) -> None:
    tip = curve[-1]
    shaft = curve[np.abs(curve - tip) > 0.09]
    heading = (tip - shaft[-1]) / abs(tip - shaft[-1])
    head = tip - heading * np.array([0, 0.13 + 0.045j, 0.1, 0.13 - 0.045j])
    shaft = np.append(shaft, tip - 0.07 * heading)
    ax.plot(shaft.real, shaft.imag, color=colour, linewidth=1.1)
    ax.add_patch(Polygon(np.column_stack([head.real, head.imag]), color=colour, linewidth=0))


def _wrap(text: str, width: int, lines: int) -> str:
    return "\n".join(
        textwrap.wrap(
            text, width, max_lines=lines, placeholder="…", break_on_hyphens="[" not in text
        )
    ).replace("\N{NO-BREAK SPACE}", " ")


def _measure(text: str, points: float) -> complex:
    """Width + i height, in inches."""
    font, text_path = FontProperties(size=points), TextToPath()
    lines = text.splitlines()
    widths = [text_path.get_text_width_height_descent(line, font, False)[0] for line in lines]
    return complex(max(widths, default=0), 1.2 * points * len(lines)) / 72


class _ScaledText(Text):
    """Grows and shrinks with the drawing, so that the diagram fits axes of any size."""

    points: float

    @classmethod
    def add(
        cls, ax: Axes, at: complex, text: str, points: float, most: int = 99, **style: Any
    ) -> None:
        artist = cls(at.real, at.imag, safe_text(text, most), ha="center", va="center", **style)
        artist.points = points
        artist.set_in_layout(False)
        ax.add_artist(artist)

    def draw(self, renderer: RendererBase) -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (1, 0)])
        self.set_fontsize(self.points * (right - left) / renderer.points_to_pixels(72))
        super().draw(renderer)
