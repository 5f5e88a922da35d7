"""HTML as a tree, in which a string is always text and never markup."""

from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

Content = Element | str | None


def tag(name: str, /, *contents: Content, **attributes: str) -> Element:
    """`class_` and `aria_label` stand for `class` and `aria-label`."""
    element = Element(name, {k.strip("_").replace("_", "-"): v for k, v in attributes.items()})
    for content in contents:
        if isinstance(content, Element):
            element.append(content)
        elif content and len(element):
            element[-1].tail = (element[-1].tail or "") + content
        elif content:
            element.text = (element.text or "") + content
    return element


def table(heads: Sequence[str], rows: Iterable[Sequence[Content]], kinds: str) -> Element | None:
    """`kinds` has a letter for each column: n (name), f (number), c (code) or t (text).

    Empty columns are left out.
    """
    cells = list(rows)
    kept = [i for i in range(len(heads)) if any(row[i] not in ("", None) for row in cells)]
    if not kept:
        return None
    head = tag("tr", *(tag("th", heads[i], class_=kinds[i], scope="col") for i in kept))
    body = [
        tag("tr", *(tag("td", row[i], class_=kinds[i], data_head=heads[i]) for i in kept))
        for row in cells
    ]
    width = "wide" if len(kept) > 3 else "narrow"
    return tag("table", tag("thead", head), tag("tbody", *body), class_=width)
