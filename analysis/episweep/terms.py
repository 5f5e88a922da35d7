"""Takes a formula apart into signed products, which is all the algebra that a diagram needs."""

import re
from collections.abc import Callable
from dataclasses import dataclass

_TOKEN = re.compile(r"\d+\.?\d*(?:[eE][-+]?\d+)?|\*\*|[<>=!]=|[^\W\d][^\s*/^+\-(),<>=!]*|\S")
_PLAIN_SIGNS = str.maketrans("−–‐‑×·⋅∙∗÷∕", "----*****//")
_LOOSER_THAN_SUM = {"<", ">", "<=", ">=", "==", "!=", "≤", "≥", "≠", "and", "or", "not"}
_MOST_TERMS = 200

Tokens = tuple[str, ...]


@dataclass(frozen=True)
class Term:
    """A number times some factors. A factor that starts with `/` divides."""

    number: float = 1
    factors: tuple[Tokens, ...] = ()

    def __mul__(self, other: "Term") -> "Term":
        return Term(self.number * other.number, self.factors + other.factors)

    def __str__(self) -> str:
        """Without the sign."""
        above = [written(factor) for factor in self.factors if factor[0] != "/"]
        below = [written(factor[1:]) for factor in self.factors if factor[0] == "/"]
        if abs(self.number) != 1 or not above:
            above.insert(0, f"{abs(self.number):.12g}")
        return " / ".join([" * ".join(above), *below])


def tokenize(formula: object) -> Tokens:
    tokens = _TOKEN.findall(str(formula).translate(_PLAIN_SIGNS))
    return tuple("^" if token == "**" else token for token in tokens)


def written(tokens: Tokens) -> str:
    text = ""
    for i, token in enumerate(tokens):
        is_word = token in _LOOSER_THAN_SUM or token in ("*", "/")
        is_binary = token in ("+", "-") and i > 0 and _ends_operand(tokens[i - 1])
        text += f" {token} " if is_word or is_binary else ", " if token == "," else token
    return text.strip()


def written_sum(terms: list[Term]) -> str:
    text = " ".join(f"{'-' if term.number < 0 else '+'} {term}" for term in terms)
    return text.removeprefix("+ ") if text[0] == "+" else "-" + text[2:]


def is_product(formula: object) -> bool:
    """Whether a sign can go before the formula with no brackets."""
    tokens = tokenize(formula)
    return not any(tokens[i] in _LOOSER_THAN_SUM | {"+", "-"} for i in _outer_places(tokens))


def expand(tokens: Tokens, opens: Callable[[Tokens], bool]) -> list[Term]:
    """The terms of a sum, multiplying out each bracket for whose contents `opens` is true."""
    if any(tokens[i] in _LOOSER_THAN_SUM for i in _outer_places(tokens)):
        return [Term(1, (("(", *tokens, ")"),))]
    terms = []
    for summand in _split(tokens, ("+", "-")):
        products = [Term()]
        for factor in _split(summand, ("*", "/")):
            choices = _expand_factor(factor, opens)
            if len(products) * len(choices) > _MOST_TERMS:
                choices = _expand_factor(factor, lambda _: False)
            products = [product * choice for product in products for choice in choices]
        terms += [product for product in products if product.number != 0]
    return terms


def _expand_factor(tokens: Tokens, opens: Callable[[Tokens], bool]) -> list[Term]:
    if tokens[0] in ("+", "-", "*"):
        sign = Term(-1 if tokens[0] == "-" else 1)
        return [sign * term for term in _expand_factor(tokens[1:], opens)]
    if len(tokens) == 1 and tokens[0][0].isdigit():
        return [Term(float(tokens[0]))]
    inside = tokens[1:-1]
    is_bracket = tokens[0] == "(" and not _outer_places(tokens)
    if is_bracket and (opens(inside) or is_product(written(inside))):
        return expand(inside, opens)
    return [Term(1, (tokens,))]


def _ends_operand(token: str) -> bool:
    return token == ")" or (token[0].isalnum() or token[0] == "_") and token not in _LOOSER_THAN_SUM


def _outer_places(tokens: Tokens) -> list[int]:
    """Of the tokens that are neither brackets nor inside any."""
    places, depth = [], 0
    for i, token in enumerate(tokens):
        depth += (token == "(") - (token == ")")
        if depth == 0 and token != ")":
            places.append(i)
    return places


def _split(tokens: Tokens, signs: tuple[str, ...]) -> list[Tokens]:
    """Cuts before each of the signs that joins two operands outside all brackets."""
    outer = _outer_places(tokens)
    cuts = [i for i in outer if i > 0 and tokens[i] in signs and _ends_operand(tokens[i - 1])]
    return [tokens[a:b] for a, b in zip([0, *cuts], [*cuts, len(tokens)], strict=True)]
