"""Indexed equations as a model without strata, in which the program can find the flows.

Each name, with its subscripts, and each `sum(...)` becomes one symbol. Terms that are written alike
in two equations are then equal, and can be paired. Equations over different indices share no
symbols, since one term then stands for a different number of elements in each.
"""

import re
from typing import Any

from episweep.study import Study
from episweep.subscripts import base_name, subscripts_of

_QUOTED = r"""'[^']*'|"[^"]*\""""
#: A name with its subscripts, and the bracket that follows if it is a function.
_ATOM = re.compile(rf"(?<![\w.])([^\W\d]\w*)(\s*\[(?:{_QUOTED}|[^\]])*\])?(\s*\()?")
_BRACKET = re.compile(rf"{_QUOTED}|[()]")
_SYMBOL = re.compile(r"\bx(\d+)\b")
_KEYWORDS = ("and", "or", "not", "t", "pi")

Indices = frozenset[str]


class ScalarModel:
    """`tables` has a state for each entry of `[equations]`."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._symbols: dict[tuple[str, Indices], str] = {}
        self._texts: list[str] = []
        equations = {}
        for key, formula in study.table("equations").items():
            indices = _indices_of(key, study)
            equations[self._symbol(key, indices)] = self._replaced(str(formula), indices)
        states = list(equations)
        others = {
            s: self._is_dynamic(self.restored(s))
            for s in self._symbols.values()
            if s not in equations
        }
        self.tables: dict[str, dict[str, Any]] = {
            "states": dict.fromkeys(states, 1),
            "parameters": {symbol: 1 for symbol, is_dynamic in others.items() if not is_dynamic},
            "definitions": {
                symbol: " + ".join(states) for symbol, is_dynamic in others.items() if is_dynamic
            },
            "equations": equations,
        }

    def restored(self, text: str) -> str:
        """The text with the study's own names in place of the symbols."""
        return _SYMBOL.sub(lambda found: self._texts[int(found[1])], text)

    def _replaced(self, formula: str, indices: Indices) -> str:
        parts, position = [], 0
        while atom := _ATOM.search(formula, position):
            parts.append(formula[position : atom.start()])
            position = atom.end()
            if atom[3] and atom[1] in ("sum", "date", *self._study.series):
                position = _after_closing_bracket(formula, position)
            elif atom[3] or atom[0] in _KEYWORDS:
                parts.append(atom[0])
                continue
            parts.append(self._symbol(formula[atom.start() : position], indices))
        return "".join(parts) + formula[position:]

    def _symbol(self, text: str, indices: Indices) -> str:
        text = " ".join(text.split())
        spelling = text if text.endswith(")") else f"{base_name(text)}{subscripts_of(text)}"
        if (spelling, indices) not in self._symbols:
            self._symbols[spelling, indices] = f"x{len(self._texts)}"
            self._texts.append(text)
        return self._symbols[spelling, indices]

    def _is_dynamic(self, formula: str, seen: frozenset[str] = frozenset()) -> bool:
        """Whether it depends on a state."""
        names = set(re.findall(r"\w+", formula)) - seen
        return any(name in self._study.states for name in names) or any(
            self._is_dynamic(str(value), seen | names)
            for key, value in self._study.table("definitions").items()
            if base_name(key) in names
        )


def _indices_of(key: str, study: Study) -> Indices:
    state = study.states.get(key)
    subscripts = state.dimensions if state else subscripts_of(key)
    return frozenset(one for one in subscripts if one[0] not in "'\"" and not one.isdecimal())


def _after_closing_bracket(formula: str, start: int) -> int:
    depth = 1
    for found in _BRACKET.finditer(formula, start):
        depth += {"(": 1, ")": -1}.get(found[0], 0)
        if depth == 0:
            return found.end()
    return len(formula)
