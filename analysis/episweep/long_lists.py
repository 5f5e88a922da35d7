"""The long lists in a study's text, which hold the contents of its data files."""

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

    The program writes data in a form that is also JSON. Any other list stays in the text.
    """
    decoder, start, position = json.JSONDecoder(), 0, 0
    while found := _LIST_START.search(text, position):
        position = found.end()
        if found[0] != "= ":
            continue
        try:
            items, position = decoder.raw_decode(text, position)
        except ValueError:
            continue
        if items and position - found.end() >= _MIN_LENGTH:
            yield text[start : found.end()], items
            start = position
    yield text[start:], []


def _first_items(items: list[Any]) -> str:
    """The start of a list, and of each list in it."""
    texts = (
        _first_items(item) if isinstance(item, list) else json.dumps(item, ensure_ascii=False)
        for item in items[:_ITEMS_KEPT]
    )
    return f"[{', '.join(texts)}]"
