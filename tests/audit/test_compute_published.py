"""The stored values of the published models are those that compute_published.py gives."""

import json

from compute_published import expected_values
from conftest import ROOT
from pytest import approx

STORED = json.loads((ROOT / "tests/data/published.json").read_text())


def flattened(tree, path=()):
    if not isinstance(tree, dict):
        return {path: tree}
    return {k: v for key, part in tree.items() for k, v in flattened(part, (*path, key)).items()}


def tolerance(path):
    """About one unit of the last stored digit, or the solver's error in a state near zero."""
    if path[2] == "states":
        return {"rel": 2e-7, "abs": 1e-12}
    return {"abs": 1.1e-8} if path[2].endswith("_indices") else {"rel": 1e-11, "abs": 0}


def test_the_script_gives_the_stored_values():
    computed, stored = flattened(expected_values()), flattened(STORED)
    assert list(computed) == list(stored)
    for path, value in stored.items():
        expected = None if value is None else approx(value, **tolerance(path))
        assert computed[path] == expected, path
