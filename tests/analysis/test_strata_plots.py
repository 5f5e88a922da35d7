"""Figures and reports of results that have strata."""

import html
import re

import episweep
import matplotlib.pyplot as plt
import numpy as np
import pytest
from analysis_studies import hide_program, unfinished_copy
from episweep import plot
from episweep.engine import call
from episweep.flows import flows_of
from episweep.report.command import main
from strata_studies import AGES, DECAY, SIZES, exact, towns


@pytest.fixture(scope="module")
def decay():
    return episweep.run(DECAY)


@pytest.fixture(scope="module")
def rates(decay):
    return decay["inputs/k"].values


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def report(tmp_path, capfd):
    """Returns the page, and its words."""

    def write(*results):
        paths = [str(getattr(result, "path", result)) for result in results]
        assert main([*paths, "-o", str(tmp_path / "report.html")]) == 0
        assert "warning" not in capfd.readouterr().err
        page = (tmp_path / "report.html").read_text()
        assert page.count("<figure") == page.count('src="data:image/png')
        words = " ".join(html.unescape(re.sub("<[^>]*>", " ", page.split("<body>")[1])).split())
        assert not re.search(r"\b(nan|None)\b", words)
        return page, words

    return write


def points(ax):
    return [line.get_xdata() for line in ax.lines if line.get_marker() != "None"]


def test_an_output_by_age_shows_medians_and_paired_differences(decay, rates):
    left = {name: exact(rates, name)[:, -1].sum(axis=2) for name in decay.scenarios}
    ax = plot.by_stratum(decay, "left")
    assert [text.get_text().replace("\\", "") for text in ax.get_yticklabels()] == AGES
    np.testing.assert_allclose(points(ax), np.median([*left.values()], axis=1), rtol=1e-4)
    ax = plot.by_stratum(decay, "left", difference_from="slow")
    expected = [np.median(left[name] - left["slow"], axis=0) for name in ("fast", "still")]
    np.testing.assert_allclose(points(ax), expected, rtol=1e-4)


def test_a_second_dimension_is_shown_as_a_range_and_named(decay):
    ax = plot.by_stratum(decay, "each", by="sex", scenarios="still")
    np.testing.assert_allclose(points(ax), [np.median(SIZES, axis=0)])
    assert "medians over age" in ax.get_xlabel()


def test_small_multiples_sum_each_run_before_taking_the_median(decay, rates):
    axes = plot.trajectories_by_stratum(decay, "X", by="sex", scenarios="fast")
    runs = exact(rates, "fast").sum(axis=2)
    assert [ax.get_title() for ax in axes] == ["m", "f", "total"]
    for ax, values in zip(axes, [runs[..., 0], runs[..., 1], runs.sum(axis=2)], strict=True):
        np.testing.assert_allclose(ax.lines[0].get_ydata(), np.median(values, axis=0), rtol=1e-4)
    total = plot.trajectories(decay, "sum(X)", scenarios="fast").lines[0].get_ydata()
    np.testing.assert_allclose(total, np.median(runs.sum(axis=2), axis=0), rtol=1e-4)


def test_a_definition_has_its_elements_and_no_total(decay, rates):
    axes = plot.trajectories_by_stratum(decay, "rate", scenarios="slow")
    np.testing.assert_allclose([ax.lines[0].get_ydata()[0] for ax in axes], np.median(rates, 0))
    lines = plot.trajectories(decay, "rate", scenarios="slow").lines
    np.testing.assert_allclose([line.get_ydata()[0] for line in lines], np.median(rates, 0))


def test_the_map_of_indices_pairs_each_age_with_its_own_rate(decay):
    ax = plot.indices_by_stratum(decay, "left")
    inputs = [text.get_text().replace("\\", "") for text in ax.get_yticklabels()]
    strongest = ax.images[0].get_array().argmin(axis=0)
    assert [inputs[row] for row in strongest] == [f"k[{age}]" for age in AGES]


@pytest.mark.parametrize("chart", [plot.prcc, plot.sobol, plot.delsa])
def test_charts_of_indices_take_an_element(decay, chart):
    assert chart(decay, "left[75+]").get_yticklabels()[0].get_text() == "k[75+]"


def test_other_charts_take_an_element(decay, rates):
    x, y = plot.scatter(decay, "left[75+]", "k[75+]", scenarios="slow").lines[0].get_data()
    np.testing.assert_allclose([x, y], [rates[:, 2], 110 * np.exp(-3 * rates[:, 2])], rtol=1e-4)
    assert points(plot.scenarios(decay, "left[75+]"))[0][2] == 110
    assert plot.distribution(decay, "left[75+]").get_xlabel().startswith("left[75+]")
    legend = plot.indices_over_time(decay, "X[75+,f]").get_legend()
    assert legend.get_texts()[0].get_text() == "k[75+]"


def test_a_whole_array_is_never_averaged(decay):
    for chart in (plot.distribution, plot.scenarios, plot.scatter, plot.prcc, plot.local_indices):
        with pytest.raises(episweep.InputError, match=r"name an element, such as 'left\[0-4\]'"):
            chart(decay, "left")
    with pytest.raises(episweep.InputError, match="'all_left' has no strata"):
        plot.by_stratum(decay, "all_left")


def test_a_grid_over_two_elements_has_a_map():
    axes = {f"k['{age}']": {"values": [0.1, 0.2, 0.3]} for age in ("0-4", "75+")}
    text = re.sub(r"\[inputs\].*?\[time\]", "[time]", DECAY, flags=re.S)
    ax = plot.heatmap(episweep.run(text, set={"inputs": axes}), "left[75+]", "k[0-4]", "k[75+]")
    expected = np.outer(110 * np.exp([-0.3, -0.6, -0.9]), np.ones(3))
    np.testing.assert_allclose(ax.collections[0].get_array().reshape(3, 3), expected, rtol=1e-4)


CHAIN = """
dimensions = { age = ["0-4", "a -> b"], stage = 3 }
parameters = { b = 1, s = 1 }
states = { "S[age]" = 9, "E[age, stage]" = 1, "I[age]" = 1, "R[age, stage]" = 0 }
"""


def test_the_diagram_has_one_box_for_an_array():
    flows = """[flows]
    "S[age] -> E[age, 1]" = "b * S[age] * I['0-4']"
    "E[age, k] -> E[age, k + 1]" = "s * E[age, k]"
    "S[x] -> S[y]" = "S[x]"
    "I['a -> b'] ->" = "s"
    """
    ax = plot.flow_diagram(episweep.Study(CHAIN + flows))
    assert {" ".join(text.get_text().split()) for text in ax.texts} - {""} == {
        *("S[age]", "E[age, stage]", "I[age]", "R[age, stage]"),
        "S[age] → E[age, 1]: b S[age] I['0-4']",
        "E[age, k] → E[age, k + 1]: s E[age, k]",
        "S[x] → S[y]: S[x]",
        "I['a -> b'] →: s",
    }


def test_indexed_equations_are_paired_only_over_the_same_indices(monkeypatch):
    equations = """[equations]
    "S[age]" = "-b * S[age] * sum(I[x] for x in age)"
    "I[age]" = "b * S[age] * sum(I[x] for x in age) - s * I[age]"
    "R[age, k]" = "s * I[age] / 3"
    """
    flows = {(f.source, f.target): f.rate for f in flows_of(episweep.Study(CHAIN + equations))}
    assert set(flows) == {("S[age]", "I[age]"), ("I[age]", None), (None, "R[age, k]")}
    assert set(flows["S[age]", "I[age]"].split(" * ")) == {"b", "S[age]", "sum(I[x] for x in age)"}
    hide_program(monkeypatch)
    assert [f.source for f in flows_of(episweep.Study(CHAIN + equations))] == [None] * 3


def test_the_report_has_a_table_by_age_with_labels_as_text(decay, rates, report):
    page, words = report(decay)
    assert "<b>é" not in page and f"left is typically highest for age {AGES[3]} (" in words
    slow, fast = (110 * np.exp(-time * rates[:, 2]) for time in (3, 6))
    table = page.split("left by age")[-1].split("</table>")[0]
    row = re.sub("<[^>]*>", " ", table.split(">75+<")[1].split("</tr>")[0].partition(">")[2])
    found = [float(word.replace("−", "-")) for word in row.split() if word != "to"]
    columns = (slow, fast, 110, fast - slow, 110 - slow)
    expected = [np.quantile(c, [0.5, 0.025, 0.975] if np.ndim(c) else [0.5]) for c in columns]
    np.testing.assert_allclose(found, np.concatenate(expected), rtol=6e-3)
    assert "60 samples of 5 inputs" in words and "X (waiting) by sex" in words
    assert "spare['75+']: uniform, 0 to 1" in words


def test_a_large_study_has_a_small_report_that_says_what_it_leaves_out(report):
    page, words = report(episweep.run(towns(300)))
    assert f"highest for town Town 300, age 30 ({round(9000 / np.e, -1):,.0f})" in words
    assert "20 of 9,000 strata, those with the highest medians" in words
    assert "20 of 30 strata, evenly spaced" in words
    assert "9,000 values from 1 to 9,000" in words and "too long to show whole" in words
    assert len(words) < 8000 and len(page) < 1e6


SMALL = {
    "outputs": {"kept[sex]": "final(X[1, sex])"},
    "store.trajectories": ["X"],
    "analysis": {"local": [], "over_time": []},
}


def test_an_unfinished_file_is_compared_with_one_of_many_scenarios(report, tmp_path):
    text = re.sub(r"\[outputs\].*?\[store\]", "[store]", DECAY, flags=re.S)
    with episweep.run(text, set=SMALL) as whole:
        cut = unfinished_copy(whole.path, tmp_path / "cut.h5", 20)
    text = re.sub(r"\[inputs\].*?\[time\]", "[time]", text, flags=re.S)
    more = {f"scenarios.x{scale}.scale": scale for scale in (3, 4)}
    _, words = report(cut, episweep.run(text, set=SMALL | more))
    assert "The studies compared" in words and "kept[f]." in words and "sum(X) in slow" in words
    assert f"m: difference from slow −{10 * (np.exp(-1.2) - np.exp(-2.4)):.1f} " in words


def test_a_strategy_by_age(report, tmp_path):
    (tmp_path / "study.toml").write_text("""
    dimensions.age = ["0-4", "75+"]
    data."goal[age]" = [0.25, 0.5]
    parameters."u[age]" = 0
    states."x[age]" = 0
    equations."x[age]" = "(u[age] - goal[age])^2"
    time.end = 1
    outputs.cost = "final(sum(x))"
    controls."u[age]" = { min = 0, max = 1 }
    controls."u['75+']" = { min = 0, max = 1, pieces = 2 }
    objective.minimize = "cost"
    """)
    call(["optimize", str(tmp_path / "study.toml"), f"--output={tmp_path / 'best.h5'}"])
    lines = plot.controls(episweep.open(tmp_path / "best.h5"), "u").lines
    assert [line.get_ydata()[0] for line in lines[:2]] == pytest.approx([0.25, 0.5], abs=1e-3)
    assert "The optimal strategy sets u[0-4] to 0.25" in report(tmp_path / "best.h5")[1]
