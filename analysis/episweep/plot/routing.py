"""The geometry of a flow diagram: arrows that go round the boxes, and labels in free space."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from episweep.plot.layout import Points

_CURVE_PARAMETER = np.linspace(0, 1, 81)

# Lengths are in inches, and suit labels of 10 points, which are 0.17 high.
_EXTERNAL_LENGTH = 0.36
_LOOP_RADIUS = 0.16
_LABEL_GAP = 0.05
#: Less than a label's height, so that no label fits between the points that mark a box.
_GRID_SPACING = 0.07
#: Two opposite arrows are each moved aside by this, so that their heads do not touch.
_REVERSE_OFFSET = 0.075
#: How far the middle of an arrow may be moved aside, from the most preferred on.
_BENDS = (0, 0.5, -0.5, 0.75, -0.75, 1, -1)
#: Where along its arrow a label may stand, from the most preferred on.
_LABEL_POSITIONS = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8)
#: Things that are closer than these look as if they belong together.
_CLEARANCE, _EXTERNAL_LINE_CLEARANCE, _EXTERNAL_LABEL_CLEARANCE = 0.12, 0.16, 0.08
#: A covered label cannot be read, which is several times worse than a line that is too close.
_COVERED_LABEL_COST, _COVERED_EXTERNAL_LABEL_COST = 5, 4


@dataclass(frozen=True)
class Box:
    """In inches. The size is width + i height."""

    centre: complex
    size: complex

    def contains(self, points: Points, margin: float = 0) -> NDArray[np.bool_]:
        offset = points - self.centre
        inside = np.abs(offset.real) < self.size.real / 2 + margin
        return inside & (np.abs(offset.imag) < self.size.imag / 2 + margin)

    def grid_points(self) -> Points:
        """Points close enough together that no label fits between them."""
        x, y = (np.linspace(-s / 2, s / 2, int(s / _GRID_SPACING) + 2) for s in _parts(self.size))
        return np.asarray(self.centre + x[:, None] + 1j * y, complex).ravel()


class Router:
    """Remembers the space that is occupied, so that new arrows and labels can avoid it."""

    def __init__(self, boxes: list[Box]) -> None:
        self.boxes = boxes
        self.occupied: Points = np.concatenate([box.grid_points() for box in boxes])

    def connect(self, source: Box, target: Box, has_reverse: bool) -> Points:
        """The straightest curve that misses the other boxes."""
        step = target.centre - source.centre
        line = (
            source.centre
            + step * _CURVE_PARAMETER
            + has_reverse * 1j * _REVERSE_OFFSET * step / abs(step)
        )
        others = [box for box in self.boxes if box not in (source, target)]
        curves = [
            line + bend * 4j * _CURVE_PARAMETER * (1 - _CURVE_PARAMETER) * step / abs(step)
            for bend in _BENDS
        ]
        curve = min(curves, key=lambda c: sum(box.contains(c, _CLEARANCE).sum() for box in others))
        return self._occupy(curve[~source.contains(curve) & ~target.contains(curve, 0.02)])

    def external_arrow(self, box: Box, size: complex, preferred: complex) -> tuple[Points, Box]:
        """A birth's or death's line and label, in a free direction near `preferred`."""
        near = self._near(box.centre, abs(box.size) + abs(size) + 1)
        near = near[~box.contains(near, 0.01)]
        choices = []
        # Of 16 directions, those along the axes are tried first, and then the diagonals.
        for turn in sorted(range(-7, 9), key=lambda turn: (turn % 4 != 0, turn % 2, abs(turn))):
            direction = preferred * np.exp(1j * np.pi * turn / 8)
            start = box.centre + direction * _distance_to_edge(box.size, direction)
            line = start + direction * _EXTERNAL_LENGTH * _CURVE_PARAMETER[::8]
            label_box = Box(
                line[-1] + direction * (_distance_to_edge(size, direction) + _LABEL_GAP), size
            )
            close = np.abs(near[:, None] - line[2:]) < _EXTERNAL_LINE_CLEARANCE
            covered = label_box.contains(near, _EXTERNAL_LABEL_CLEARANCE).sum()
            choices.append((close.sum() + _COVERED_EXTERNAL_LABEL_COST * covered, line, label_box))
        _, line, label_box = min(choices, key=lambda choice: choice[0])
        self._occupy(label_box.grid_points())
        return self._occupy(line), label_box

    def loop(self, box: Box, size: complex) -> tuple[Points, Box]:
        """An arrow from a box to itself, and its label, on the side that has the most room."""
        choices = []
        for side in (1j, -1j, 1, -1):
            edge = box.centre + side * _distance_to_edge(box.size, side)
            arc = 1j * _LOOP_RADIUS * np.cos(np.pi * _CURVE_PARAMETER)
            curve = edge + side * (arc + _EXTERNAL_LENGTH * np.sin(np.pi * _CURVE_PARAMETER))
            reach = _EXTERNAL_LENGTH + _LABEL_GAP + _distance_to_edge(size, side)
            label_box = Box(edge + side * reach, size)
            others = self.occupied[~box.contains(self.occupied, 0.01)]
            clutter = label_box.contains(others, _EXTERNAL_LABEL_CLEARANCE).sum()
            clutter += (np.abs(others - curve[len(curve) // 2]) < _EXTERNAL_LENGTH / 2).sum()
            choices.append((clutter, curve, label_box))
        _, curve, label_box = min(choices, key=lambda choice: choice[0])
        self._occupy(label_box.grid_points())
        return self._occupy(curve), label_box

    def label(self, curve: Points, size: complex) -> Box:
        """A place beside the curve, near its middle. The left side is preferred."""
        near = self._near(curve[len(curve) // 2], abs(curve[-1] - curve[0]) + abs(size))
        choices = []
        for share in _LABEL_POSITIONS:
            at = int(share * (len(curve) - 1))
            tangent = curve[at + 1] - curve[at]
            for normal in (1j * tangent / abs(tangent), -1j * tangent / abs(tangent)):
                extent = (abs(normal.real) * size.real + abs(normal.imag) * size.imag) / 2
                label_box = Box(curve[at] + normal * (extent + _LABEL_GAP), size)
                clutter = _COVERED_LABEL_COST * label_box.contains(near, 0.02).sum()
                # A label that is near a second line could be mistaken for that line's label.
                nearby = near[label_box.contains(near, _CLEARANCE)]
                choices.append((clutter + np.isin(nearby, curve, invert=True).sum(), label_box))
        label_box = min(choices, key=lambda choice: choice[0])[1]
        self._occupy(label_box.grid_points())
        return label_box

    def _near(self, centre: complex, radius: float) -> Points:
        return self.occupied[np.abs(self.occupied - centre) < radius]

    def _occupy(self, points: Points) -> Points:
        self.occupied = np.concatenate([self.occupied, points])
        return points


def _parts(z: complex) -> tuple[float, float]:
    return z.real, z.imag


def _distance_to_edge(size: complex, direction: complex) -> float:
    """From the centre of a box to its edge."""
    return 0.5 / max(abs(direction.real) / size.real, abs(direction.imag) / size.imag)
