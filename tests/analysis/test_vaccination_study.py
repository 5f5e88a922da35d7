"""The shipped study of vaccination by age, against the final size equation."""

import episweep
import numpy as np
import pandas as pd
import pytest
from analysis_studies import ROOT

STUDIES = ROOT / "configs/studies"
# The 200,000 doses by age. Ages 15-29 have the most contacts, and 30-44 the next most.
DOSES = {
    "none": [0, 0, 0, 0, 0, 0],
    "oldest_first": [0, 0, 0, 0, 110_000, 90_000],
    "most_contacts_first": [0, 190_000, 10_000, 0, 0, 0],
    "everyone_alike": [34_000, 38_000, 40_000, 40_000, 30_000, 18_000],
}


@pytest.fixture(scope="module")
def result():
    return episweep.run(STUDIES / "vaccination_by_age.toml", set={"design.samples": 32})


@pytest.mark.parametrize("scenario", DOSES)
def test_infections_and_deaths_solve_the_final_size_equation(result, scenario):
    ages = pd.read_csv(STUDIES / "vaccination_by_age_people.csv")
    people = ages["people"].to_numpy()
    contacts = pd.read_csv(STUDIES / "vaccination_by_age_contacts.csv", index_col=0).to_numpy()
    q, gamma, efficacy = (result.inputs[n].values[:, None] for n in ("q", "gamma", "efficacy"))
    unprotected = infected = people - efficacy * DOSES[scenario]
    for _ in range(500):
        escape = np.exp(-q / gamma * (infected / people) @ contacts.T)
        infected = unprotected * (1 - (1 - 1e-4) * escape)
    outputs = result.outputs.sel(scenario=scenario)
    deaths = infected * ages["fatality"].to_numpy()
    np.testing.assert_allclose(outputs["infections"], infected, rtol=5e-3)
    np.testing.assert_allclose(outputs["deaths"], deaths, rtol=5e-3)
    np.testing.assert_allclose(outputs["total_deaths"], deaths.sum(axis=1), rtol=5e-3)
    assert "made up" in result.study.description
