"""Names with brackets: `S[age]` in a study, and `attack[adult]` in a result."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

#: A quote counts only at the start of a subscript, since a label may hold an apostrophe.
_SUBSCRIPT = re.compile(r"""\s*('[^']*'|"[^"]*"|[^,]*?)\s*(?:,|$)""")


def base_name(name: str) -> str:
    return name.partition("[")[0].strip()


def subscripts_of(key: str) -> list[str]:
    """`E['0-4', k + 1]` has `'0-4'` and `k + 1`."""
    return [one for one in _SUBSCRIPT.findall(_inside_brackets(key)) if one]


def element_name(name: str, labels: Sequence[object]) -> str:
    """As the program writes it: `E[adult,2]`."""
    return f"{name}[{','.join(map(str, labels))}]" if len(labels) else name


def element_names(name: str, labels: Sequence[Sequence[object]]) -> list[str]:
    """Every element of an array with these labels on its axes. The last axis varies fastest."""
    return [element_name(name, element) for element in itertools.product(*labels)]


def labels_at(labels: Sequence[Sequence[object]], position: int) -> list[str]:
    """The labels of the element at a position of the flattened array."""
    places = np.unravel_index(position, [len(axis) for axis in labels])
    return [str(axis[int(place)]) for axis, place in zip(labels, places, strict=True)]


def size_of(labels: Sequence[Sequence[object]]) -> int:
    return math.prod(map(len, labels))


def find_element(name: str, axes: Sequence[Mapping[str, int]]) -> list[int] | None:
    """The element's place on each axis, or None if there is no such element.

    Each axis maps its labels to their places. Spaces and quotes around a label are optional.
    """
    return _find(_inside_brackets(name), axes) if axes and name.endswith("]") else None


def _inside_brackets(name: str) -> str:
    return name.partition("[")[2].rstrip().removesuffix("]")


def _find(labels: str, axes: Sequence[Mapping[str, int]]) -> list[int] | None:
    # A label may hold commas itself, so each comma is tried as the end of the first label.
    ends = [i for i, c in enumerate(labels) if c == ","] if axes[1:] else [len(labels)]
    for end in ends:
        if (place := _place_of(labels[:end], axes[0])) is None:
            continue
        if (rest := _find(labels[end + 1 :], axes[1:]) if axes[1:] else []) is not None:
            return [place, *rest]
    return None


def _place_of(label: str, places: Mapping[str, int]) -> int | None:
    bare = label.strip()
    unquoted = bare[1:-1] if bare[:1] in ("'", '"') and bare.endswith(bare[0]) else bare
    return next((places[text] for text in (label, bare, unquoted) if text in places), None)
