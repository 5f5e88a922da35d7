"""The long lists in a study's text, which hold the contents of its data files."""

import datetime
import json
import re
import tomllib
from collections.abc import Iterator
from typing import Any

#: A list is long from so many characters on, which is more than a person types.
_MIN_LENGTH = 2000
_ITEMS_KEPT = 4
#: Strings and comments are matched too, so that nothing inside them is taken for a list.
_LIST_START = re.compile(
    r'''"""(?s:\\.|.)*?"{3,5}|\'\'\'(?s:.)*?'{3,5}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*|= (?=\[)'''
)
_DATES = re.compile(r"\[((?:\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\d)?(?:,\s+|(?=\])))++)\]")
_PLACEHOLDER = "episweep long list"


def shortened(text: str) -> str:
    """The text with only the first items of each long list."""
    return "".join(
        before + (f"{_first_items(items)[:-1]},  # ... and more\n]" if items else "")
        for before, items in _pieces(text)
    )


def parse(text: str) -> dict[str, Any]:
    """As `tomllib.loads`, which would take a second for each megabyte of numbers."""
    pieces = list(_pieces(text))
    document = tomllib.loads(
        "".join(
            before + (f'{{ "{_PLACEHOLDER}" = {place} }}' if items else "")
            for place, (before, items) in enumerate(pieces)
        )
    )

    def restored(value: Any) -> Any:
        if isinstance(value, list):
            return [restored(item) for item in value]
        if not isinstance(value, dict):
            return value
        if _PLACEHOLDER in value:
            return pieces[value[_PLACEHOLDER]][1]
        return {key: restored(item) for key, item in value.items()}

    return dict(restored(document))


def _pieces(text: str) -> Iterator[tuple[str, list[Any]]]:
    """Each long list after the text that leads to it, and then the rest with an empty list.

    The program writes data as dates, or in a form that is also JSON. Other lists stay in the text.
    """
    start, position = 0, 0
    while found := _LIST_START.search(text, position):
        position = found.end()
        if found[0] != "= ":
            continue
        try:
            items, position = _list_at(text, position)
        except ValueError:
            continue
        if items and position - found.end() >= _MIN_LENGTH:
            yield text[start : found.end()], items
            start = position
    yield text[start:], []


def _list_at(text: str, position: int) -> tuple[list[Any], int]:
    """The list and its end. Raises `ValueError` if it is of neither form."""
    if not (dates := _DATES.match(text, position)):
        return json.JSONDecoder().raw_decode(text, position)
    return [
        (datetime.datetime if "T" in date else datetime.date).fromisoformat(date)
        for date in dates[1].replace(",", " ").split()
    ], dates.end()


def _first_items(items: Any) -> str:
    """The start of a list, and of each list in it."""
    if isinstance(items, datetime.date):
        return items.isoformat()
    if not isinstance(items, list):
        return json.dumps(items, ensure_ascii=False)
    texts = map(_first_items, items[:_ITEMS_KEPT])
    return f"[{', '.join(texts)}]"
