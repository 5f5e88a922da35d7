"""Numbers and lists as a person would write them."""

import math
from collections.abc import Sequence

#: Outside this range, a number has so many zeros that scientific notation is easier to read.
_MIN_DECIMAL, _MAX_DECIMAL = 1e-4, 1e7
#: Values that agree to so many digits differ only by numerical error.
_MAX_DIGITS = 10
#: Limits that agree to this share are within the solver's error of each other.
_NO_RANGE = 1e-6


def number(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return "none" if math.isnan(value) else "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.{digits}g}") + 0.0
    if rounded == 0 or _MIN_DECIMAL <= abs(rounded) < _MAX_DECIMAL:
        text = f"{rounded:,.12g}"
    else:
        mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
        text = f"{float(mantissa):.12g}e{int(exponent)}"
    return text.replace("-", "−")


def distinct(*values: float) -> list[str]:
    """Formats the values with three digits, or with as many more as make them differ."""
    for digits in range(3, _MAX_DIGITS + 1):
        texts = [number(value, digits) for value in values]
        if len(set(texts)) >= len(set(values)):
            return texts
    return [number(value) for value in values]


def estimate(low: float, median: float, high: float, signed: bool = False) -> tuple[str, str]:
    """A median and its range. The range is empty if the values do not vary."""
    values = (low, median, high)
    has_range = not math.isnan(median) and not math.isclose(low, high, rel_tol=_NO_RANGE)
    texts = distinct(*values) if has_range and low < median < high else list(map(number, values))
    first, middle, last = (
        "+" * bool(signed and v > 0) + t for v, t in zip(values, texts, strict=True)
    )
    return middle, f"{first} to {last}" * has_range


def percent(part: int, whole: int) -> str:
    """It is 0% only for none, and 100% only for all."""
    share = 100 * part / whole
    if 0 < share < 0.1:
        return "under 0.1%"
    if 99.9 < share < 100:
        return "over 99.9%"
    return f"{share:.0f}%" if 10 <= share <= 99 or share in (0, 100) else f"{share:.1f}%"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listing(words: Sequence[str], most: int = 8) -> str:
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def with_unit(text: str, unit: str) -> str:
    """Such as `12 days`, for a unit that is given as `day`."""
    if unit in ("second", "minute", "hour", "day", "week", "month", "year") and text != "1":
        unit += "s"
    return text if unit in ("", "1") else f"{text} {unit.replace('1/', 'per ', unit[:2] == '1/')}"
