"""The figures show the right numbers, and nothing in them overlaps or is cut off."""

import itertools

import episweep
import matplotlib.pyplot as plt
import numpy as np
import pytest
from analysis_studies import CAMPAIGN, FAILING, FULL, GRID, SAMPLED, SIR, SIS
from episweep import papers, plot
from episweep.engine import call
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.transforms import Bbox


@pytest.fixture(scope="module")
def full():
    return episweep.run(FULL)


@pytest.fixture(autouse=True)
def check_legibility(monkeypatch):
    """Draws each figure that a test leaves, and checks that no text overlaps or is cut off."""
    yield
    draw_text, boxes = RendererAgg.draw_text, []

    def record(renderer, gc, x, y, text, font, angle, ismath=False, mtext=None):
        assert not ismath, text
        width, height, _ = renderer.get_text_width_height_descent(text, font, False)
        corner = (x - height, y - width, height, width) if angle else (x, y - height, width, height)
        boxes.append((text, Bbox.from_bounds(*corner).padded(-2.5)))
        draw_text(renderer, gc, x, y, text, font, angle, ismath, mtext)

    monkeypatch.setattr(RendererAgg, "draw_text", record)
    figures = [plt.figure(number) for number in plt.get_fignums()]
    plt.close("all")
    for figure in figures:
        boxes.clear()
        figure.savefig("/dev/null", format="raw")
        assert all(ax.get_xlabel() or not ax.axison for ax in figure.axes[:1])
        for text, box in boxes:
            assert all(figure.bbox.contains(*corner) for corner in box.corners()), text
        for (one, box), (other, its_box) in itertools.combinations(boxes, 2):
            assert not box.overlaps(its_box), (one, other)


def bars(ax):
    names = [label.get_text() for label in ax.get_yticklabels()]
    return dict(zip(names, (bar.get_width() for bar in ax.containers[-1]), strict=True))


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_trajectories_show_the_median_and_the_band(full):
    ax = plot.trajectories(full, "I")
    runs = full.trajectories["I"].sel(scenario="more care")
    np.testing.assert_allclose(ax.lines[1].get_ydata(), np.median(runs, axis=0))
    top = ax.collections[1].get_paths()[0].vertices[:, 1].max()
    assert top == pytest.approx(np.quantile(runs, 0.975, axis=0).max())
    assert legend(ax) == ["baseline", "more care"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time (day)", "I: ill (people)")


def test_models_are_compared_on_the_callers_axes():
    _, ax = plt.subplots(layout="constrained")
    assert plot.trajectories([episweep.run("nerah"), episweep.run("neraph")], "A", ax=ax) is ax
    assert legend(ax) == ["nerah", "neraph"]


def test_local_indices_are_those_of_the_formula(full):
    expected = {"β": 1, "gamma": -1, "N": 0, "spare": 0}
    assert bars(plot.local_indices(full, "R0")) == pytest.approx(expected, abs=1e-9)
    medians = plot.local_spread(full, "R0").lines[0].get_xdata()
    assert sorted(medians) == pytest.approx([-1, 0, 0, 1], abs=1e-9)
    assert plot.delsa(full, "R0").get_yticklabels()[0].get_text() == "β"


@pytest.mark.parametrize(
    "design, chart, index",
    [("lhs", plot.prcc, "prcc"), ("sobol", plot.sobol, "ST"), ("morris", plot.morris, "sigma")],
)
def test_global_indices_come_with_their_intervals(design, chart, index):
    result = episweep.run(SAMPLED, set={"design.method": design, "design.samples": 128})
    stored = result.indices().set_index(["index", "input"]).loc[index]
    ax = chart(result, "R0")
    assert bars(ax) == stored["value"].to_dict()
    whiskers = [segment[:, 0].tolist() for segment in ax.collections[-1].get_segments()]
    assert whiskers == stored.loc[list(bars(ax)), ["low", "high"]].values.tolist()


def test_indices_over_time_follow_the_file(full):
    ax = plot.indices_over_time(full, "I", scenario="more care")
    stored = full["global/I/prcc"].sel(scenario="more care", input=legend(ax)[0])
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), stored)


def test_the_distribution_of_r0_marks_the_threshold(full):
    ax = plot.distribution(full, "R0", scenarios="baseline")
    share = (full.inputs["β"] > full.inputs["gamma"]).mean().item()
    assert legend(ax) == [f"{share:.0%} above 1", "R0 = 1"]
    assert ax.patches[0].get_data().values.sum() == pytest.approx(100)
    first, second = plot.scenarios(full, "R0").lines[0].get_xdata()
    assert second == pytest.approx(first / 2)


def test_the_contour_of_r0_lies_where_the_rates_are_equal():
    ax = plot.heatmap(episweep.run(GRID))
    beta, gamma = ax.collections[-1].get_paths()[0].vertices.T
    np.testing.assert_allclose(beta, gamma, atol=0.005)
    assert np.ptp(beta) > 0.7


def test_failed_runs_are_left_out_and_shown_apart():
    result = episweep.run(FAILING)
    rate, last = plot.scatter(result, "last", "rate").lines[0].get_data()
    np.testing.assert_allclose(last, 1 / (1 - rate), rtol=1e-2)
    failed = plot.failures(result).lines[1].get_xdata()
    assert len(failed) == 20 and failed.min() > 1


def test_the_control_is_drawn_as_it_was_chosen(tmp_path):
    (tmp_path / "campaign.toml").write_text(CAMPAIGN)
    path = tmp_path / "campaign.h5"
    call(["optimize", str(tmp_path / "campaign.toml"), f"--output={path}"])
    time, control = plot.controls(episweep.open(path)).lines[0].get_data()
    # By Pontryagin's principle the best control is a multiple of exp(-t).
    middles = np.isclose(time % 0.1, 0.05)
    assert middles.sum() == 10 and control[0] < -2
    np.testing.assert_allclose(control[middles], control[1] * np.exp(0.05 - time[middles]), 1e-2)


def test_the_stable_branch_changes_at_the_threshold(tmp_path):
    (tmp_path / "sis.toml").write_text(SIS)
    path = tmp_path / "branches.csv"
    call(["equilibria", str(tmp_path / "sis.toml"), "--vary=beta=0.2:3", f"--output={path}"])
    ax = plot.bifurcation(path)
    assert ax.get_ylabel() == "I at equilibrium"
    assert legend(ax) == ["stable", "unstable", "R0 = 1, forward"]
    beta, ill = np.hstack([line.get_data() for line in ax.lines if line.get_linestyle() == "-"])
    np.testing.assert_allclose(ill, np.maximum(0, 1 - 1 / beta), atol=1e-6)
    assert (beta.min(), beta.max()) == pytest.approx((0.2, 3))


def test_names_are_never_markup():
    odd = ["_hidden", r"$\frac{$ and $", "a name that is much too long " * 4]
    result = episweep.run(SIR + "".join(f"[scenarios.'{name}']\n" for name in odd))
    assert len(legend(plot.trajectories(result, "I"))) == 3
    assert len(bars(plot.scenarios(result, "R0"))) == 3


@pytest.mark.parametrize("model", ["nera", "nerah_modified", "neraph"])
def test_the_diagram_has_every_state_and_flow(model):
    study = episweep.run(model).study
    texts = {" ".join(text.get_text().split()) for text in plot.flow_diagram(study).texts}
    rates = {rate.replace(" * ", " ").replace("-", "−") for rate in study.table("flows").values()}
    assert texts >= set(study.states) | rates


def test_a_mistake_names_what_there_is(full):
    with pytest.raises(episweep.InputError, match="did you mean 'more care'"):
        plot.prcc(full, scenario="more_care")
    with pytest.raises(episweep.InputError, match="it has prcc, src, pawn, S1"):
        plot.morris(full)
    with pytest.raises(episweep.InputError, match="grid"):
        plot.heatmap(full)


def test_one_command_redraws_the_papers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert papers.main([]) == 0
    pdfs = {path.stem for path in tmp_path.glob("figures/*.pdf")}
    assert pdfs == {path.stem for path in tmp_path.glob("figures/*.png")}
    assert pdfs > {"A-fig6-strategies", "B-fig4-indices-R0_published", "C-fig3-flows-neraph"}
