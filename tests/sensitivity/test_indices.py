"""Indices in result files, against SALib, SciPy and NumPy on the same runs."""

import numpy as np
import pytest
from plain_functions import ANGLES, CUBE, DECAY, FRAGILE, ISHIGAMI, plain_sweep_fixture  # noqa: F401
from result_files import assert_same_bits
from SALib.analyze import morris, pawn, sobol
from scipy import stats

PROBLEM = {"num_vars": 3, "names": list("abc"), "bounds": [[-np.pi, np.pi]] * 3}


def prcc_by_residuals(x, y):
    ranks = stats.rankdata(np.column_stack([x, y]), axis=0)
    found = []
    for j in range(x.shape[1]):
        others = np.column_stack([np.ones(len(y)), np.delete(ranks[:, :-1], j, axis=1)])
        pair = ranks[:, [j, -1]]
        residuals = pair - others @ np.linalg.lstsq(others, pair, rcond=None)[0]
        found.append(stats.pearsonr(*residuals.T).statistic)
    return np.array(found)


def close(actual, expected, tolerance=1e-9):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


@pytest.mark.parametrize("second_order", [False, True])
def test_sobol_indices_equal_salibs(plain_sweep, second_order):
    result = plain_sweep(ANGLES, ISHIGAMI, method="sobol", samples=1024, second_order=second_order)
    theirs = sobol.analyze(PROBLEM, result["outputs/y"], second_order, num_resamples=400, seed=1)
    for index in ("S1", "ST"):
        close(result[f"global/y/{index}"], theirs[index])
        width = result[f"global/y/{index}_high"] - result[f"global/y/{index}_low"]
        np.testing.assert_allclose(width / 2, theirs[f"{index}_conf"], rtol=0.2)
    if second_order:
        pairs = np.triu_indices(3, 1)
        close(result["global/y/S2"][pairs], theirs["S2"][pairs])


def test_morris_indices_equal_salibs(plain_sweep):
    result = plain_sweep(ANGLES, ISHIGAMI, method="morris", samples=40, levels=6)
    theirs = morris.analyze(PROBLEM, result.x, result["outputs/y"], num_levels=6, seed=1)
    for index in ("mu", "mu_star", "sigma"):
        close(result[f"global/y/{index}"], theirs[index])


def test_given_data_indices_equal_outside_values_with_ties(plain_sweep):
    inputs = CUBE | {"c": '{ dist = "discrete", values = [1, 2, 4] }'}
    result = plain_sweep(inputs, {"y": "floor(5 * a - b) + 0.05 * c"}, method="random", samples=300)
    x, y = result.x, result["outputs/y"]
    r = prcc_by_residuals(x, y)
    close(result["global/y/prcc"], r)
    t = np.abs(r) * np.sqrt(296 / (1 - r**2))
    np.testing.assert_allclose(result["global/y/prcc_p"], 2 * stats.t.sf(t, 296), rtol=1e-6)
    close(result["global/y/src"], np.linalg.lstsq(stats.zscore(x), stats.zscore(y), rcond=None)[0])


def test_pawn_agrees_with_salibs(plain_sweep):
    result = plain_sweep(ANGLES, ISHIGAMI, method="lhs", samples=2000)
    theirs = pawn.analyze(PROBLEM, result.x, result["outputs/y"], S=10)
    close(result["global/y/pawn"], theirs["median"], 0.005)  # SALib drops the largest input.


def test_a_grid_gets_prcc_and_exact_shares(plain_sweep, tmp_path):
    axes = {"a": "{ min = 1, max = 2, points = 7 }", "b": "{ values = [3, 1, 2] }"}
    result = plain_sweep(axes, {"y": "a / b"}, method="grid")
    close(result.x[:4], [[1, 3], [1, 1], [1, 2], [7 / 6, 3]])
    close(result["global/y/prcc"], prcc_by_residuals(result.x, result["outputs/y"]))
    table = result["outputs/y"].reshape(7, 3)
    close(result["global/y/S1"], [table.mean(axis).var() / table.var() for axis in (1, 0)])


def test_failed_runs_and_missing_values_are_left_out(plain_sweep):
    outputs = {"y": "final(x) + b", "some": "sqrt(b - 0.5) + a"}
    result = plain_sweep(CUBE, outputs, FRAGILE, method="lhs", samples=400)
    succeeded = result["status"] == 1
    assert succeeded.sum() == 360
    for name in outputs:
        y = result[f"outputs/{name}"]
        kept = succeeded & np.isfinite(y)
        close(result[f"global/{name}/prcc"], prcc_by_residuals(result.x[kept], y[kept]))
        assert result[f"analysis/{name}/runs"] == kept.sum()
    assert "40 of 400 runs failed: 40 diverged. They lie mostly where a is from 0.9" in result.said
    assert "biased" in result.said
    assert "some has no finite value in" in result.said


def test_sobol_leaves_out_the_whole_block_of_a_failed_run(plain_sweep):
    result = plain_sweep(CUBE, {"y": "1 / final(x + 1) + b"}, FRAGILE, method="sobol", samples=128)
    blocks = result["outputs/y"].reshape(-1, 5)
    whole = blocks[np.isfinite(blocks).all(axis=1)]
    assert len(whole) < len(blocks)
    close(result["global/y/ST"], sobol.analyze(PROBLEM, whole.ravel(), False, seed=1)["ST"])


@pytest.mark.parametrize("method", ["lhs", "sobol", "morris", "efast"])
def test_round_off_gives_no_indices(plain_sweep, method):
    outputs = {
        "one": "sin(a)^2 + cos(a)^2",
        "none": "sin(a)^2 + cos(a)^2 - 1",
        "tiny": "1e-30 * a + 1e-31 * b",
    }
    result = plain_sweep(CUBE, outputs, method=method, samples=128)
    index = "mu" if method == "morris" else "S1"
    assert np.isnan([result[f"global/{name}/{index}"] for name in ("one", "none")]).all()
    assert np.isfinite(result[f"global/tiny/{index}"]).all()
    assert "one is constant" in result.said


def test_fewer_samples_than_inputs_give_a_message_and_no_number(plain_sweep):
    result = plain_sweep(CUBE, {"y": "a + b * c"}, method="lhs", samples=3)
    assert np.isnan([result[f"global/y/{index}"] for index in ("prcc", "src", "pawn", "S1")]).all()
    assert "3 usable runs are too few for 3 inputs" in result.said


def test_an_output_that_one_input_decides_has_no_made_up_prcc(plain_sweep):
    result = plain_sweep(CUBE, {"y": "-exp(a)"}, method="lhs", samples=500)
    close(result["global/y/prcc"], [-1, np.nan, np.nan])


def test_bands_and_indices_over_time(plain_sweep):
    result = plain_sweep(
        CUBE, {}, DECAY + '[analysis]\nover_time = ["x"]', method="lhs", samples=500
    )
    runs = result["trajectories/x"]
    close(result["bands/x"], np.quantile(runs, [0.025, 0.25, 0.5, 0.75, 0.975], axis=0), 1e-12)
    assert np.isnan(result["global/x/prcc"][0]).all()
    close(result["global/x/prcc"][1:], [prcc_by_residuals(result.x, y) for y in runs.T[1:]])
    assert "x over time: constant at 0;" in result.said


@pytest.mark.parametrize(
    ("method", "samples"), [("lhs", 270000), ("sobol", 2048), ("morris", 2000), ("efast", 500)]
)
def test_the_bits_do_not_depend_on_the_threads(plain_sweep, tmp_path, method, samples):
    outputs = ISHIGAMI | {"some": "log(a + 3.14)"}
    design = {"method": method, "samples": samples}
    plain_sweep(ANGLES, outputs, options=["--threads", 1], **design).path.rename(
        tmp_path / "one.h5"
    )
    assert_same_bits(
        tmp_path / "one.h5", plain_sweep(ANGLES, outputs, options=["--threads", 5], **design).path
    )
