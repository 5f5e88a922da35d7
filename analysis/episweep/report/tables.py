"""The parts of a report that are text: outputs, failed runs, the model and the study."""

import itertools
import shlex
from collections.abc import Iterable, Sequence
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from episweep.flows import equations_of, has_strata, stated_flows
from episweep.report.markup import Content, table, tag
from episweep.report.stratum_table import estimate_cell
from episweep.report.summary import Summary
from episweep.result import OK
from episweep.selection import arrays_in, quantiles_by_stratum
from episweep.study import Quantity
from episweep.subscripts import base_name
from episweep.wording import count, distinct, number, percent

# These limits keep the page of a very large model small enough to open. Lengths are in characters.
_MAX_ROWS = 200
_MAX_FORMULA_LENGTH = 2000
_MAX_VALUE_LENGTH = 200
_MAX_STUDY_LENGTH = 300_000
#: A longer list of values would not fit in a table's cell.
_MAX_VALUES_LISTED = 3
#: A larger array, or a longer list of labels, is summarised.
_MAX_ELEMENTS_LISTED = 10
_FAILURES = {
    2: ("diverged", "A state grew without bound, or a rate was not a number."),
    3: ("step limit", "The solver reached its limit of steps before the end."),
    4: ("negative state", "A state fell below zero. episweep check may find the term."),
    5: ("no R0", "No disease-free equilibrium, or no R0 there, was found."),
}


def outputs(summary: Summary) -> list[Content]:
    rows: list[list[Content]] = []
    result, reference = summary.result, summary.scenarios[0]
    statistics = {key: one for key, one in summary.statistics.items() if key[0] in summary.outputs}
    has_range = any(stats.varies for stats in statistics.values())
    differences = {
        output: quantiles_by_stratum(result, output, summary.scenarios[1:], reference)
        for output in summary.outputs
        if summary.scenarios[1:]
    }
    for (output, scenario), stats in statistics.items():
        low, median, high = distinct(stats.low, stats.median, stats.high)
        is_first = scenario == summary.scenarios[0]
        dates = summary.dates(output, stats.low, stats.high) * stats.varies
        rows.append(
            [
                output,
                scenario * (len(summary.result.scenarios) > 1),
                median if has_range else number(stats.median, 6),
                f"{low} to {high}" * stats.varies,
                ""
                if is_first
                else estimate_cell(differences[output].sel(scenario=scenario).values, signed=True),
                summary.unit(output),
                summary.dates(output, stats.median) + f" ({dates})" * bool(dates),
                count(stats.missing, "run") * bool(stats.missing),
                summary.study.describe(output) * is_first,
            ]
        )
    heads = ["Output", "Scenario", "Median" if has_range else "Value", "95% of runs"]
    heads += [f"Difference from {reference}", "Unit", "Date", "No value in", "Formula"]
    scalars = len(result.names("outputs")) - len(arrays_in(result, "outputs"))
    note = "A difference is taken sample by sample. It is given as its median and its 95% range."
    parts = _first_rows(heads, rows, "ntfffttfc", scalars * len(result.scenarios))
    return parts + [tag("p", note)] * (bool(differences) and has_range)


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

    inputs_by_name: dict[str, dict[str, Any]] = {}
    for key, entry in inputs.items():
        inputs_by_name.setdefault(base_name(key), {})[key] = entry

    def variations(quantity: Quantity) -> str:
        return _shortened(
            "; ".join(
                f"{key}: " * (key not in (quantity.name, quantity.declaration)) + _variation(entry)
                for key, entry in inputs_by_name.get(quantity.name, {}).items()
            )
        )

    def quantities(entries: Iterable[Quantity]) -> list[list[str]]:
        return [[q.declaration, _values(q), variations(q), q.unit, q.description] for q in entries]

    changes = [
        [
            name,
            _shortened(
                "; ".join(f"{key} = {_value(value)}" for key, value in entries.items()),
                _MAX_FORMULA_LENGTH,
            )
            or "none",
        ]
        for name, entries in study.table("scenarios").items()
    ]
    defined = study.definitions.values()
    notes = [[q.declaration, q.unit, q.description] for q in defined if q.unit or q.description]
    rest = ["Varies as", "Unit", "Meaning"]
    flows = stated_flows(study) if has_strata(study) else []
    dimensions = [
        [name, f"{len(labels):,}", _labels(labels)] for name, labels in study.dimensions.items()
    ]
    parts = {
        "Dimensions": _first_rows(["Dimension", "Size", "Labels"], dimensions, "nft"),
        "Flows": _first_rows(
            ["From", "To", "Rate"],
            [
                [f.source or "", f.target or "", _shortened(f.rate, _MAX_FORMULA_LENGTH)]
                for f in flows
            ],
            "nnc",
        ),
        "Equations" + ", added to the flows" * bool(flows): _formulas(
            {f"d{name}/dt": side for name, side in equations_of(study).items()}
        ),
        "Definitions": _formulas(study.table("definitions")),
        "What the definitions mean": _first_rows(["Definition", "Unit", "Meaning"], notes, "ntt"),
        "States": _first_rows(
            ["State", "Start", *rest], quantities(study.states.values()), "nfttt"
        ),
        "Parameters": _first_rows(
            ["Parameter", "Value", *rest], quantities(study.parameters.values()), "nfttt"
        ),
        "Data": _first_rows(["Data", "Value", *rest], quantities(study.data.values()), "nfttt"),
        "Series": _first_rows(
            ["Series", "Times", "Values", "Interpolation", "Outside", *rest[1:]],
            [[key, *_series_cells(entry)] for key, entry in study.table("series").items()],
            "ntttttt",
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
    heads: list[str], rows: Sequence[Sequence[Content]], kinds: str, total: int = 0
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


def _labels(labels: Sequence[object]) -> str:
    shown = labels if len(labels) <= _MAX_ELEMENTS_LISTED else [*labels[:3], "…", labels[-1]]
    return "; ".join(map(str, shown))


def _series_cells(entry: object) -> list[str]:
    table: dict[str, Any] = entry if isinstance(entry, dict) else {"values": entry}
    times = table.get("times", [])
    span = _value(times)
    if len(times) > _MAX_ELEMENTS_LISTED:
        span = f"{count(len(times), 'time')} from {_value(times[0])} to {_value(times[-1])}"
    notes = (str(table.get(key, "")) for key in ("interpolate", "outside", "unit", "description"))
    return [span, _value(table.get("values", "")), *notes]


def _values(quantity: Quantity) -> str:
    overrides = (f"{key} = {_value(value)}" for key, value in quantity.overrides)
    return _shortened("; ".join([_value(quantity.value), *overrides]))


def _value(value: object) -> str:
    if isinstance(value, int | float):
        return number(value, 10)
    if isinstance(value, dict) and "entries" in value:
        return _range_of([entry[-1] for entry in value["entries"]], "listed value") + ", others 0"
    if isinstance(value, dict) and "times" in value:
        return "a series: " + ", ".join(filter(None, _series_cells(value)))
    if not isinstance(value, list):
        return _shortened(str(value))
    items, is_nested = value, False
    while items and isinstance(items[0], list):
        items, is_nested = list(itertools.chain.from_iterable(items)), True
    if len(items) > _MAX_ELEMENTS_LISTED:
        return _range_of(items, "value")
    return _shortened("; ".join(f"[{_value(v)}]" if is_nested else _value(v) for v in value))


def _range_of(items: list[Any], noun: str) -> str:
    if not items or not all(isinstance(item, int | float) for item in items):
        return count(len(items), noun)
    low, high = distinct(min(items), max(items))
    return count(len(items), noun) + (f" from {low} to {high}" if low != high else f" of {low}")


def _shortened(text: str, most: int = _MAX_VALUE_LENGTH) -> str:
    return text if len(text) <= most else text[:most] + " …"


def _variation(entry: dict[str, Any]) -> str:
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
