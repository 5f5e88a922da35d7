"""At the default settings every output is right to 1e-3, or the run says that it may not be."""

import pytest
from random_epidemics import random_epidemic

ATOL = 1e-9


def wrong_outputs(result, model):
    """An epidemic that has died out by the end is right if it is so within the default atol."""
    return {
        name: (result[name], right)
        for name, right in model.reference().items()
        if not abs(result[name] - right) <= 1e-3 * right + 10 * ATOL * (name == "I_end")
    }


@pytest.mark.parametrize("seed", range(60))
def test_no_output_is_silently_wrong(sweep, seed):
    model = random_epidemic(seed)
    result = sweep(model.study)
    assert result.succeeded
    for name, values in wrong_outputs(result, model).items():
        assert f"{name} has a numerical error" in result.stderr, values
