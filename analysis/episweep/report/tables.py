"""The parts of a report that are text: outputs, failed runs, the model and the study."""

import shlex
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from episweep.flows import equations_of
from episweep.report.digest import Digest
from episweep.report.markup import Content, table, tag
from episweep.result import OK
from episweep.study import Quantity
from episweep.wording import count, distinct, number, percent

_MOST_ROWS = 200
_LONGEST = 200
_MOST_CHARACTERS = 300_000
_FAILURES = {
    2: ("diverged", "A state grew without bound, or a rate was not a number."),
    3: ("step limit", "The solver ran out of steps before the end."),
    4: ("negative state", "A state fell below zero. episweep check may find the term."),
    5: ("no R0", "No disease-free equilibrium, or no R0 there, was found."),
}


def outputs(digest: Digest) -> list[Content]:
    rows = []
    has_range = any(spread.varies for spread in digest.spreads.values())
    for (output, scenario), spread in digest.spreads.items():
        low, median, high = distinct(spread.low, spread.median, spread.high)
        is_first = scenario == digest.scenarios[0]
        rows.append(
            [
                output,
                scenario * (len(digest.result.scenarios) > 1),
                median if has_range else number(spread.median, 6),
                f"{low} to {high}" * spread.varies,
                digest.unit(output),
                count(spread.missing, "run") * bool(spread.missing),
                digest.study.describe(output) * is_first,
            ]
        )
    heads = ["Output", "Scenario", "Median" if has_range else "Value", "95% of runs", "Unit"]
    total = len(digest.result.names("outputs")) * len(digest.result.scenarios)
    return _first_rows([*heads, "No value in", "Formula"], rows, "ntfftfc", total)


def failed_runs(digest: Digest) -> list[Content]:
    result, rows = digest.result, []
    for place, scenario in enumerate(result.scenarios):
        finished = int(digest.tally[place, OK:].sum())
        for code in np.flatnonzero(digest.tally[place, OK + 1 :]) + OK + 1:
            runs = int(digest.tally[place, code])
            cause, meaning = _FAILURES.get(int(code), (f"status {code}", ""))
            shown = scenario * (len(result.scenarios) > 1)
            rows.append([cause, shown, f"{runs:,}", percent(runs, finished), meaning])
    place, row = divmod(int(np.argmax(result.status.values > OK)), result.samples)
    command = ["episweep", "simulate", "study.toml"]
    command += ["--sample", str(result["sample"].values[row])] * bool(result.names("inputs"))
    command += ["--scenario", result.scenarios[place]] * (len(result.scenarios) > 1)
    return [
        *_first_rows(["Cause", "Scenario", "Runs", "Share", "Meaning"], rows, "ntfft"),
        tag("p", "To look at the first of them, with the study at the end of this report:"),
        tag("pre", shlex.join(command)),
    ]


def model(digest: Digest) -> list[Content]:
    study, inputs = digest.study, dict(digest.study.table("inputs"))
    for shares in study.table("design").get("shares", []):
        dist = f"a share of {' + '.join(shares['inputs'])} = 1"
        inputs |= {name: {"dist": dist} for name in shares["inputs"]}

    def quantities(all_of_them: Iterable[Quantity]) -> list[list[str]]:
        return [
            [q.name, _value(q.value), _variation(inputs.get(q.name)), q.unit, q.description]
            for q in all_of_them
        ]

    changes = [
        [name, "; ".join(f"{key} = {_value(value)}" for key, value in entries.items()) or "none"]
        for name, entries in study.table("scenarios").items()
    ]
    rest = ["Varies as", "Unit", "Meaning"]
    parts = {
        "Equations": _formulas({f"d{name}/dt": side for name, side in equations_of(study).items()}),
        "Definitions": _formulas(study.table("definitions")),
        "States": _first_rows(
            ["State", "Start", *rest], quantities(study.states.values()), "nfttt"
        ),
        "Parameters": _first_rows(
            ["Parameter", "Value", *rest], quantities(study.parameters.values()), "nfttt"
        ),
        "Scenarios": _first_rows(["Scenario", "Changes"], changes, "nc"),
    }
    return [item for title, part in parts.items() if part for item in (tag("h4", title), *part)]


def reproduction(digest: Digest) -> list[Content]:
    study, attrs = digest.study, digest.result.attrs
    text = study.abridged[:_MOST_CHARACTERS]
    made = (
        f"The file was made by episweep {attrs.get('version', '')} on "
        f"{str(attrs.get('created', ''))[:10]}, compiled for {attrs.get('cpu', '')}. "
    )
    if text == study.text:
        how = "To make it again, save the text below as study.toml and run:"
        commands = "episweep run study.toml"
    else:
        how = "Its study is too long to show whole. To take it from the file and run it again:"
        script = "import episweep, sys; print(episweep.open(sys.argv[1]).study.text)"
        extract = shlex.join(["python", "-c", script, digest.result.path.name])
        commands = f"{extract} > study.toml\nepisweep run study.toml"
    return [tag("p", made + how), tag("pre", commands), tag("pre", text, class_="study")]


def _first_rows(
    heads: list[str], rows: list[list[str]], kinds: str, total: int = 0
) -> list[Content]:
    shown, total = rows[:_MOST_ROWS], total or len(rows)
    note = f"This table has {len(shown):,} of {total:,} rows."
    return [table(heads, shown, kinds), tag("p", note) if len(shown) < total else None] * bool(rows)


def _formulas(sides: dict[str, Any]) -> list[Content]:
    lines: list[Element] = []
    for left, right in list(sides.items())[:_MOST_ROWS]:
        text = str(right) if len(str(right)) < 2000 else str(right)[:2000] + " …"
        lines += [tag("dt", left), tag("dd", text)]
    note = f"These are {_MOST_ROWS} of {len(sides):,}. All are in the study below."
    extra = tag("p", note) if len(sides) > _MOST_ROWS else None
    return [tag("dl", *lines, class_="formulas"), extra] if sides else []


def _value(value: object) -> str:
    if isinstance(value, int | float):
        return number(value, 10)
    return str(value) if len(str(value)) <= _LONGEST else str(value)[:_LONGEST] + " …"


def _variation(entry: dict[str, Any] | None) -> str:
    if entry is None:
        return ""
    given = dict(entry)
    parts = [given.pop("dist")] if "dist" in given else []
    if isinstance(given.get("spread"), int | float):
        parts.append(f"±{number(100 * given.pop('spread'))}%")
    if "min" in given and "max" in given:
        parts.append(f"{_value(given.pop('min'))} to {_value(given.pop('max'))}")
    for key, value in given.items():
        if not isinstance(value, list):
            parts.append(f"{key} {_value(value)}")
        else:
            parts.append(
                f"{key} {'; '.join(map(_value, value))}" if 0 < len(value) <= 3 else f"listed {key}"
            )
    return ", ".join(parts)
