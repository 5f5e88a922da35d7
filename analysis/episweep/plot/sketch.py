"""The geometry of a flow diagram: arrows that go round the boxes, and labels in free spots."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from episweep.plot.placement import Points

_ALONG = np.linspace(0, 1, 81)
_STUB = 0.36
_GAP = 0.05


@dataclass(frozen=True)
class Box:
    """In inches. The size is width + i height."""

    centre: complex
    size: complex

    def holds(self, points: Points, margin: float = 0) -> NDArray[np.bool_]:
        offset = points - self.centre
        inside = np.abs(offset.real) < self.size.real / 2 + margin
        return inside & (np.abs(offset.imag) < self.size.imag / 2 + margin)

    def filling(self) -> Points:
        """Points close enough together that no label fits between them."""
        x, y = (np.linspace(-s / 2, s / 2, int(s / 0.07) + 2) for s in _parts(self.size))
        return np.asarray(self.centre + x[:, None] + 1j * y, complex).ravel()


class Sketch:
    """Remembers the space that is taken, so that each new thing can keep out of it."""

    def __init__(self, boxes: list[Box]) -> None:
        self.boxes = boxes
        self.taken: Points = np.concatenate([box.filling() for box in boxes])

    def link(self, source: Box, target: Box, has_reverse: bool) -> Points:
        """The straightest curve that misses the other boxes."""
        step = target.centre - source.centre
        line = source.centre + step * _ALONG + has_reverse * 0.075j * step / abs(step)
        others = [box for box in self.boxes if box not in (source, target)]
        bends = [0, 0.5, -0.5, 0.75, -0.75, 1, -1]
        curves = [line + bend * 4j * _ALONG * (1 - _ALONG) * step / abs(step) for bend in bends]
        curve = min(curves, key=lambda c: sum(box.holds(c, 0.12).sum() for box in others))
        return self._take(curve[~source.holds(curve) & ~target.holds(curve, 0.02)])

    def stub(self, box: Box, size: complex, liking: complex) -> tuple[Points, Box]:
        """A short line out of a box, as near the direction `liking` as is free, and its label."""
        near = self._near(box.centre, abs(box.size) + abs(size) + 1)
        near = near[~box.holds(near, 0.01)]
        choices = []
        for turn in sorted(range(-7, 9), key=lambda turn: (turn % 4 != 0, turn % 2, abs(turn))):
            direction = liking * np.exp(1j * np.pi * turn / 8)
            start = box.centre + direction * _reach(box.size, direction)
            line = start + direction * _STUB * _ALONG[::8]
            spot = Box(line[-1] + direction * (_reach(size, direction) + _GAP), size)
            close = np.abs(near[:, None] - line[2:]) < 0.16
            choices.append((close.sum() + 4 * spot.holds(near, 0.08).sum(), line, spot))
        _, line, spot = min(choices, key=lambda choice: choice[0])
        self._take(spot.filling())
        return self._take(line), spot

    def label(self, curve: Points, size: complex) -> Box:
        """Beside the curve, near its middle, and to its left if that is as good."""
        near = self._near(curve[len(curve) // 2], abs(curve[-1] - curve[0]) + abs(size))
        choices = []
        for share in (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8):
            at = int(share * (len(curve) - 1))
            tangent = curve[at + 1] - curve[at]
            for normal in (1j * tangent / abs(tangent), -1j * tangent / abs(tangent)):
                extent = (abs(normal.real) * size.real + abs(normal.imag) * size.imag) / 2
                spot = Box(curve[at] + normal * (extent + _GAP), size)
                clutter = 5 * spot.holds(near, 0.02).sum()
                # A label that is near a second line could be taken for that one's.
                strangers = near[spot.holds(near, 0.12)]
                choices.append((clutter + np.isin(strangers, curve, invert=True).sum(), spot))
        spot = min(choices, key=lambda choice: choice[0])[1]
        self._take(spot.filling())
        return spot

    def _near(self, centre: complex, radius: float) -> Points:
        return self.taken[np.abs(self.taken - centre) < radius]

    def _take(self, points: Points) -> Points:
        self.taken = np.concatenate([self.taken, points])
        return points


def _parts(z: complex) -> tuple[float, float]:
    return z.real, z.imag


def _reach(size: complex, direction: complex) -> float:
    """From the centre of a box to its edge."""
    return 0.5 / max(abs(direction.real) / size.real, abs(direction.imag) / size.imag)
