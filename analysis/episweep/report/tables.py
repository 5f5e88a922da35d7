"""The parts of a report that are text: outputs, failed runs, the model and the study."""

import shlex
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from episweep.flows import equations_of
from episweep.report.markup import Content, table, tag
from episweep.report.summary import Summary
from episweep.result import OK
from episweep.study import Quantity
from episweep.wording import count, distinct, number, percent

# These limits keep the page of a very large model small enough to open. Lengths are in characters.
_MAX_ROWS = 200
_MAX_FORMULA_LENGTH = 2000
_MAX_VALUE_LENGTH = 200
_MAX_STUDY_LENGTH = 300_000
#: A longer list of values would not fit in a table's cell.
_MAX_VALUES_LISTED = 3
_FAILURES = {
    2: ("diverged", "A state grew without bound, or a rate was not a number."),
    3: ("step limit", "The solver reached its limit of steps before the end."),
    4: ("negative state", "A state fell below zero. episweep check may find the term."),
    5: ("no R0", "No disease-free equilibrium, or no R0 there, was found."),
}


def outputs(summary: Summary) -> list[Content]:
    rows = []
    has_range = any(stats.varies for stats in summary.statistics.values())
    for (output, scenario), stats in summary.statistics.items():
        low, median, high = distinct(stats.low, stats.median, stats.high)
        is_first = scenario == summary.scenarios[0]
        rows.append(
            [
                output,
                scenario * (len(summary.result.scenarios) > 1),
                median if has_range else number(stats.median, 6),
                f"{low} to {high}" * stats.varies,
                summary.unit(output),
                count(stats.missing, "run") * bool(stats.missing),
                summary.study.describe(output) * is_first,
            ]
        )
    heads = ["Output", "Scenario", "Median" if has_range else "Value", "95% of runs", "Unit"]
    total = len(summary.result.names("outputs")) * len(summary.result.scenarios)
    return _first_rows([*heads, "No value in", "Formula"], rows, "ntfftfc", total)


def failed_runs(summary: Summary) -> list[Content]:
    result, rows = summary.result, []
    for place, scenario in enumerate(result.scenarios):
        finished = int(summary.status_counts[place, OK:].sum())
        for code in np.flatnonzero(summary.status_counts[place, OK + 1 :]) + OK + 1:
            runs = int(summary.status_counts[place, code])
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


def model(summary: Summary) -> list[Content]:
    study, inputs = summary.study, dict(summary.study.table("inputs"))
    for shares in study.table("design").get("shares", []):
        dist = f"a share of {' + '.join(shares['inputs'])} = 1"
        inputs |= {name: {"dist": dist} for name in shares["inputs"]}

    def quantities(entries: Iterable[Quantity]) -> list[list[str]]:
        return [
            [q.name, _value(q.value), _variation(inputs.get(q.name)), q.unit, q.description]
            for q in entries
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


def reproduction(summary: Summary) -> list[Content]:
    study, attrs = summary.study, summary.result.attrs
    text = study.abridged[:_MAX_STUDY_LENGTH]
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
        extract = shlex.join(["python", "-c", script, summary.result.path.name])
        commands = f"{extract} > study.toml\nepisweep run study.toml"
    return [tag("p", made + how), tag("pre", commands), tag("pre", text, class_="study")]


def _first_rows(
    heads: list[str], rows: list[list[str]], kinds: str, total: int = 0
) -> list[Content]:
    shown, total = rows[:_MAX_ROWS], total or len(rows)
    note = f"This table has {len(shown):,} of {total:,} rows."
    return [table(heads, shown, kinds), tag("p", note) if len(shown) < total else None] * bool(rows)


def _formulas(sides: dict[str, Any]) -> list[Content]:
    lines: list[Element] = []
    for left, right in list(sides.items())[:_MAX_ROWS]:
        text = (
            str(right)
            if len(str(right)) < _MAX_FORMULA_LENGTH
            else str(right)[:_MAX_FORMULA_LENGTH] + " …"
        )
        lines += [tag("dt", left), tag("dd", text)]
    note = f"These are {_MAX_ROWS} of {len(sides):,}. All are in the study below."
    extra = tag("p", note) if len(sides) > _MAX_ROWS else None
    return [tag("dl", *lines, class_="formulas"), extra] if sides else []


def _value(value: object) -> str:
    if isinstance(value, int | float):
        return number(value, 10)
    return (
        str(value)
        if len(str(value)) <= _MAX_VALUE_LENGTH
        else str(value)[:_MAX_VALUE_LENGTH] + " …"
    )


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
                f"{key} {'; '.join(map(_value, value))}"
                if 0 < len(value) <= _MAX_VALUES_LISTED
                else f"listed {key}"
            )
    return ", ".join(parts)
