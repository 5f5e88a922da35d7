"""Figures of a result. Each function draws on `ax`, or on a new figure, and returns the axes."""

from episweep.plot.bifurcation import bifurcation
from episweep.plot.calibration import pairs, posterior, predictive, profile, residuals
from episweep.plot.curves import controls, trajectories
from episweep.plot.diagram import flow_diagram
from episweep.plot.global_indices import (
    indices,
    indices_over_time,
    interactions,
    morris,
    prcc,
    sobol,
)
from episweep.plot.grid import heatmap
from episweep.plot.local_indices import delsa, local_indices, local_spread
from episweep.plot.outputs import distribution, scenarios
from episweep.plot.samples import failures, scatter
from episweep.plot.stratum_curves import trajectories_by_stratum
from episweep.plot.stratum_indices import indices_by_stratum
from episweep.plot.stratum_outputs import by_stratum
from episweep.plot.style import panels

__all__ = [
    "bifurcation",
    "by_stratum",
    "controls",
    "delsa",
    "distribution",
    "failures",
    "flow_diagram",
    "heatmap",
    "indices",
    "indices_by_stratum",
    "indices_over_time",
    "interactions",
    "local_indices",
    "local_spread",
    "morris",
    "pairs",
    "panels",
    "posterior",
    "prcc",
    "predictive",
    "profile",
    "residuals",
    "scatter",
    "scenarios",
    "sobol",
    "trajectories",
    "trajectories_by_stratum",
]
