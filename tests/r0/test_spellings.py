"""R0 and Rt of random models do not depend on how the models are typed."""

import json
import os

import numpy as np
import pytest
from pytest import approx
from random_models import Builder, Spelling, Writer

MODELS = int(os.environ.get("EPISWEEP_RANDOM_MODELS", 14))
SPELLINGS = Spelling.every()


def spellings_for(seed):
    """Every form with every way to leave a state out. The totals and units take turns."""
    random = np.random.default_rng(seed)
    kinds = dict.fromkeys((s.form, s.eliminated) for s in SPELLINGS)
    return [random.choice([s for s in SPELLINGS if (s.form, s.eliminated) == k]) for k in kinds]


@pytest.mark.parametrize("seed", range(MODELS))
def test_every_spelling_gives_the_numbers_that_the_model_was_built_from(episweep, tmp_path, seed):
    model = Builder(seed).model
    r0 = model.r0()
    # Those that can be left to the program to find: all but one for each population.
    short_list = [state for state in model.infected if state.name.startswith("I_")]
    for turn, spelling in enumerate(spellings_for(seed)):
        writer = Writer(model, spelling)
        listed = short_list if (seed + turn) % 3 == 0 else model.infected
        text = writer.text(listed) + '[time]\nend = 6\n[outputs]\nlater = "final(Rt)"\n'
        (tmp_path / "study.toml").write_text(text)
        done = episweep("simulate", "study.toml", "--json")
        run = json.loads(done.stdout)
        assert run["outputs"]["R0"] == approx(r0, rel=1e-7), (spelling, text)
        assert done.stderr.count("so it is added") == len(model.infected) - len(listed), text

        last = {state: run["trajectories"][state.name][-1] for state in writer.initial}
        counts = {s: count.xreplace(last | model.values) for s, count in writer.counts.items()}
        assert run["outputs"]["later"] == approx(model.number(counts), rel=1e-7), (spelling, text)
