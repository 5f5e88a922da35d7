"""A section of figures, and the limits on its size."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from episweep.export import Draw
from episweep.report.summary import Summary

#: These limits keep the page of any study quick to make and to read.
MAX_CURVES, MAX_PER_SECTION = 12, 16


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    draw: Draw
    is_wide: bool = False  #: Whether it takes the whole width of the page.


@dataclass(frozen=True)
class Gallery:
    title: str
    introduction: str
    figures: list[Figure] = field(default_factory=list)


def shortened(gallery: Gallery) -> Gallery:
    if (extra := len(gallery.figures) - MAX_PER_SECTION) <= 0:
        return gallery
    introduction = (
        f"{gallery.introduction} {extra} more of these can be drawn with the Python package."
    )
    return Gallery(gallery.title, introduction, gallery.figures[:MAX_PER_SECTION])


def each_scenario(summary: Summary, names: Sequence[str]) -> Iterator[tuple[str, str, str, str]]:
    """Each name in each scenario, with its part of a file's name and of a caption."""
    for scenario in summary.scenarios:
        for name in names:
            if len(summary.scenarios) == 1:
                yield name, scenario, name, name
            else:
                yield name, scenario, f"{name}-{scenario}", f"{name} in {scenario}"
