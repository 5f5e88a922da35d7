"""Separate copies of a model have the R0 of one, however it is written and however many."""

import re
import tomllib

import numpy as np
import pytest
from comparing_strata import run_study
from conftest import ROOT

# The one that is left out is not valid TOML.
CASES = [
    p for p in sorted((ROOT / "tests/r0/cases").glob("*.toml")) if p.stem != "flow_given_twice"
]
MODEL = ("parameters", "states", "definitions", "flows", "equations", "r0")


def copies_of(model, count):
    arrays = re.compile(rf"\b({'|'.join([*model['states'], *model.get('definitions', {})])})\b")

    def indexed(item):
        if isinstance(item, dict):
            return {indexed(key): indexed(value) for key, value in item.items()}
        return arrays.sub(r"\1[copy]", item) if isinstance(item, str) else item

    return {"dimensions": {"copy": count}} | indexed(model)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_r0_of_many_copies(episweep, tmp_path, case):
    model = {
        name: table for name, table in tomllib.loads(case.read_text()).items() if name in MODEL
    }
    one = run_study(episweep, tmp_path, "one", model)
    many = run_study(episweep, tmp_path, "many", copies_of(model, 401 // len(model["states"]) + 1))
    for path in ("outputs/R0", "local/R0"):
        np.testing.assert_allclose(many[path], one[path], rtol=1e-6, atol=1e-6, err_msg=path)
