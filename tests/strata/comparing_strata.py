"""Runs a study with strata and its written-out form, and compares their result files."""

import numpy as np
from result_files import datasets
from written_out import WrittenOut, to_toml


def run_study(episweep, folder, name, study, *options):
    (folder / f"{name}.toml").write_text(to_toml(study))
    episweep("run", f"{name}.toml", "-o", f"{name}.h5", "--force", "--threads=1", *options)
    return datasets(folder / f"{name}.h5")


def assert_agrees(episweep, folder, study, rtol=1e-6, index_tolerance=1e-4):
    """Gives the datasets of the study with strata."""
    written = WrittenOut(study)
    theirs = run_study(episweep, folder, "scalars", written.study)
    ours = run_study(episweep, folder, "strata", study)
    assert (theirs["status"] == 1).all()
    assert (ours["status"] == 1).all()
    parameters = [list(theirs["parameter"]).index(written.scalar_of(p)) for p in ours["parameter"]]
    assert len(parameters) == len(theirs["parameter"])
    unmatched = {
        p for p in theirs if p.startswith(("inputs/", "outputs/", "trajectories/", "local/"))
    }
    for path, values in ours.items():
        group, _, name = path.partition("/")
        if group not in ("inputs", "outputs", "trajectories", "local"):
            continue
        paths = [f"{group}/{scalar}" for scalar in written.names(name)]
        expected = np.stack([theirs[p] for p in paths], axis=-1)
        unmatched -= set(paths)
        shape = tuple(len(written.labels[d]) for d in written.shapes.get(name, []))
        assert values.shape == expected.shape[:-1] + shape, path
        if group == "local":
            expected, tolerance = expected[:, :, parameters], index_tolerance
        else:
            tolerance = rtol * np.nanmax(np.abs(expected), initial=0)
        np.testing.assert_allclose(
            values.reshape(expected.shape), expected, rtol=rtol, atol=tolerance, err_msg=path
        )
    assert not unmatched
    return ours
