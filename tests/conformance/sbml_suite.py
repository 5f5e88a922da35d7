"""Runs the semantic cases of the SBML test suite, and counts the outcomes by tag.

The folder has a folder for each case. Tags come from its tags.csv, or from each case's own
NNNNN-model.m. A case passes if its files of every level from 2 on do. Exits with 1 if a case is
wrong or fails. A case that tests for a random order of events counts as "not random" if the program
has said which order it takes.
"""

import argparse
import csv
import re
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import libsbml
import numpy as np
from simulation import chosen, common_options, name_of, simulate

OUT_OF_SCOPE = ("fbc", "AlgebraicRule", "CSymbolDelay", "FastReaction", "RandomEventExecution")
#: From the best to the worst.
OUTCOMES = ("passed", "refused", "not random", "failed", "wrong")


def words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def tags_of(cases: list[Path], folder: Path) -> dict[str, list[str]]:
    if (folder / "tags.csv").exists():
        with open(folder / "tags.csv") as file:
            return {row["case"]: words(row["tags"]) for row in csv.DictReader(file)}
    texts = {case.name: (case / f"{case.name}-model.m").read_text() for case in cases}
    return {
        name: words(" ".join(re.findall(r"^(?:component|test)Tags:(.*)", text, re.MULTILINE)))
        for name, text in texts.items()
    }


def formulas_for(path: Path, settings: dict[str, str]) -> list[str]:
    """A species' name is its concentration, unless it has only substance units."""
    document = libsbml.readSBMLFromFile(str(path))
    if document.isPackageEnabled("comp"):
        flatten = libsbml.ConversionProperties()
        flatten.addOption("flatten comp", True)
        flatten.addOption("performValidation", False)
        document.convert(flatten)
    model = document.getModel()

    def formula(name: str) -> str:
        species = model.getSpecies(name)
        if species is None:
            return name_of(name)
        own, size = name_of(name, is_species=True), name_of(species.getCompartment())
        if species.getHasOnlySubstanceUnits():
            return f"{own} / {size}" if name in words(settings["concentration"]) else own
        return f"{own} * {size}" if name in words(settings["amount"]) else own

    return [formula(name) for name in words(settings["variables"])]


def run_file(path: Path, is_random: bool, options: argparse.Namespace) -> tuple[str, str]:
    case = path.parent
    lines = (case / f"{case.name}-settings.txt").read_text().splitlines()
    settings = {key.strip(): value.strip() for key, _, value in (s.partition(":") for s in lines)}
    # Cases for flux balance have no times.
    start, duration = float(settings["start"] or 0), float(settings["duration"] or 1)
    times = np.linspace(start, start + duration, int(settings["steps"] or 1) + 1)
    run = simulate(path, formulas_for(path, settings), times, options)
    if run.outcome != "ran":
        return run.outcome, run.message
    _, *rows = (case / f"{case.name}-results.csv").read_text().strip().splitlines()
    expected = np.array([row.split(",") for row in rows], dtype=float)[:, 1:]
    if expected.shape != run.values.shape:
        return "wrong", f"a table of {run.values.shape}, not {expected.shape}"
    tolerances = float(settings["relative"]), float(settings["absolute"])
    is_off = ~np.isclose(run.values, expected, *tolerances, equal_nan=True)
    if not is_off.any():
        return "passed", ""
    if is_random and "to chance" in run.message:
        return "not random", "as a warning says, tied events fire in the order of the file"
    row, column = np.argwhere(is_off)[0]
    name = words(settings["variables"])[column]
    found = f"{run.values[row, column]:.8g}, not {expected[row, column]:.8g}"
    return "wrong", f"{path.name}: {name} at {times[row]:g} is {found}"


def run_case(case: Path, tags: list[str], options: argparse.Namespace) -> tuple[str, str]:
    files = sorted(case.glob(f"{case.name}-sbml-l[23]*.xml"))
    files = files[-1:] if options.newest else files
    results = [run_file(path, "RandomEventExecution" in tags, options) for path in files]
    return max(results, key=lambda result: OUTCOMES.index(result[0]))


def main() -> int:
    parser = common_options(__doc__)
    parser.add_argument("--newest", action="store_true", help="only each case's highest level")
    options = parser.parse_args()
    cases = chosen([path.parent for path in options.folder.glob("*/*-settings.txt")], options.only)
    tags = tags_of(cases, options.folder)
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    totals: dict[str, Counter[str]] = {"In scope": Counter(), "Out of scope": Counter()}
    with ProcessPoolExecutor(options.jobs) as pool:
        results = pool.map(partial(run_case, options=options), cases, [tags[c.name] for c in cases])
        for case, (outcome, message) in zip(cases, results, strict=True):
            is_out = any(tag.startswith(OUT_OF_SCOPE) for tag in tags[case.name])
            totals["Out of scope" if is_out else "In scope"][outcome] += 1
            for tag in tags[case.name]:
                counts[tag][outcome] += 1
            if outcome != ("refused" if is_out else "passed"):
                print(case.name, outcome, "(out of scope)" * is_out, message)
    print(f"\n| Tag | {' | '.join(OUTCOMES)} |\n{'|---' * (1 + len(OUTCOMES))}|")
    for tag, count in [*sorted(counts.items()), *totals.items()]:
        print(f"| {tag} | {' | '.join(str(count[outcome]) for outcome in OUTCOMES)} |")
    return int(any(count["wrong"] or count["failed"] for count in totals.values()))


if __name__ == "__main__":
    sys.exit(main())
