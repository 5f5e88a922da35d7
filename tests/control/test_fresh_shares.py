"""The fresh samples on which episweep optimize checks a strategy keep the design's shares."""

import json

from pytest import approx

STUDY = """
parameters = { a = 0.2, b = 0.3, c = 0.5, u = 0 }
controls.u = { min = 0, max = 1 }
outputs = { cost = "(u - a)^2", gap = "abs(a + b + c - 1)" }
objective = { minimize = "cost", subject_to = ["gap <= 0.5"] }
[design]
method = "lhs"
samples = 200
shares = [{ inputs = ["a", "b", "c"], alpha = [2, 3, 5] }]
"""


def test_fresh_shares_add_up_to_one(episweep, tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    fresh = json.loads(episweep("optimize", "study.toml", "--json").stdout)["fresh"]
    assert (fresh["samples"], fresh["missing"]) == (10_000, 0)
    # Independent draws from the three marginal distributions would miss 1 by 0.19 on average.
    assert fresh["constraints"][0]["value"] == approx(0, abs=1e-14)
    # The least mean square is the variance of a, which is Beta(2, 8).
    assert fresh["objective"]["value"] == approx(2 * 8 / (10**2 * 11), rel=0.06)
