"""Which strata a figure or a table shows, when there is no room for all."""

import re
from collections.abc import Sequence

import numpy as np

from episweep.selection import Numbers, Rows

#: Finds labels such as `7`, `0-4`, `75+` and `<1`.
_NUMERIC_LABEL = re.compile(r"[<>≤≥]?\s*\d")


def is_ordered(labels: Sequence[Sequence[object]]) -> bool:
    """Whether the strata lie along one scale, as ages do and towns do not."""
    return len(labels) == 1 and all(_NUMERIC_LABEL.match(str(label)) for label in labels[0])


def excerpt(labels: Sequence[Sequence[object]], sizes: Numbers, most: int) -> Rows:
    """Positions in the flattened array: evenly spaced on a scale, and otherwise the largest."""
    if sizes.size <= most:
        return np.arange(sizes.size)
    if is_ordered(labels):
        return np.linspace(0, sizes.size - 1, most).round().astype(np.intp)
    return np.argsort(-sizes.ravel(), kind="stable")[:most]
