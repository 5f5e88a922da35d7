"""Published models give their published R0, and `check` raises no false alarm about them."""

import json
import math
import tomllib
from pathlib import Path

import pytest
from pytest import approx

MODELS = tomllib.loads((Path(__file__).parent / "literature.toml").read_text())


def inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {inline(item)}" for key, item in value.items()) + "}"
    return json.dumps(value)


@pytest.mark.parametrize("name", MODELS)
def test_r0_is_the_published_one(episweep, tmp_path, name):
    model = dict(MODELS[name])
    formula, helpers = model.pop("formula"), model.pop("where", {})
    values = {"sqrt": math.sqrt}
    for key, value in (model["parameters"] | helpers).items():
        values[key] = eval(str(value), values)
    (tmp_path / "study.toml").write_text("".join(f"{k} = {inline(v)}\n" for k, v in model.items()))

    found = json.loads(episweep("r0", "study.toml", "--json").stdout)
    assert found["R0"] == approx(eval(formula, values), rel=1e-7)
    findings = json.loads(episweep("check", "study.toml", "--json").stdout)["findings"]
    warned = {f["check"] for f in findings if f["verdict"] == "warning"}
    assert warned <= {"start", "next_generation"}, findings
