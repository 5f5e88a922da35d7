"""Uses every public name of the Python package as it was released."""

import matplotlib

matplotlib.use("agg")

import episweep  # noqa: E402
from episweep import plot  # noqa: E402

fresh = episweep.run(
    "studies/lhs.toml",
    "fresh.h5",
    set={"design.samples": 40},
    threads=1,
    force=True,
    resume=False,
    strict=True,
)
print(fresh.name, fresh.design, fresh.complete, fresh.samples, fresh.scenarios, fresh.path.name)
print(f"{fresh.outputs['R0'].median().item():.5g}", fresh.status.dims, "outputs/R0" in fresh)
fresh.close()

with episweep.open("results/lhs.h5") as result:
    assert isinstance(result, episweep.Result)
    groups = (result.inputs, result.trajectories, result.bands, result.local, result.delsa)
    print([list(group) for group in groups], result.names("outputs"), result.attrs["shards"])
    print(result["global/R0/prcc"].shape, "prcc_low" in result.group("global/R0"))
    print(list(result.runs()), list(result.indices("R0")))
    study = episweep.Study(result.study.text)
    print(study.infected, study.time_unit, study.description, study.doi, study.describe("beta"))
    print(study.states["I"].unit, study.parameters["N"].value, study.table("flows"))
    print(study.abridged == study.text)
    plot.trajectories(result, "I", scenarios="closure", ax=plot.panels(2)[0])
    plot.scatter(result, "R0", "beta")
    plot.indices(result, "R0", "pawn")
    plot.indices_over_time(result, "I")
    plot.flow_diagram(study)
    for draw in (plot.distribution, plot.scenarios, plot.prcc, plot.delsa):
        draw(result, "R0")
    plot.local_indices(result, "R0")
    plot.local_spread(result, "R0")

plot.sobol(episweep.open("results/sobol.h5"), "R0")
plot.interactions(episweep.open("results/sobol.h5"), "R0")
plot.morris(episweep.open("results/morris.h5"), "R0")
plot.heatmap(episweep.open("results/grid.h5"), "R0")
plot.failures(episweep.open("results/grid.h5"))
plot.controls(episweep.open("results/optimize.h5"), "u")
plot.bifurcation("results/branches.csv", "I")
try:
    episweep.open("absent.h5")
except episweep.InputError as error:
    print(isinstance(error, episweep.Error), bool(episweep.__version__))
