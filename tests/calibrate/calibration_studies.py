"""Studies with observations, and values for them that come from elsewhere."""

import json

from conftest import ROOT

SCHOOL = ROOT / "configs/studies/school.toml"
IN_BED = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]

#: By SciPy, the posterior by quadrature.
LOG_LIKELIHOOD, BEST_LOG_LIKELIHOOD, LOG_EVIDENCE = -61.625590, -60.835014, -67.239751
BEST_FIT = {
    "beta": (1.726641, 1.641633, 1.821555),
    "gamma": (0.541046, 0.470138, 0.629670),
    "phi_inv": (0.083515, 0.027763, 0.248093),
    "R0": (3.191303, 2.765291, 3.697231),
}
MOMENTS = {
    "beta": (1.734933, 0.052855),
    "gamma": (0.541969, 0.045370),
    "phi_inv": (0.137489, 0.074829),
    "R0": (3.222419, 0.275975),
    "peak_I": (248.337, 23.213),
}

RIDGE = f"""
states = {{ S = "N - N / 763", I = "N / 763", R = 0 }}
parameters = {{ beta = 1.7, gamma = 0.5, rho = 0.8, N = 1500 }}
flows = {{ "S -> I" = "beta * S * I / N", "I -> R" = "gamma * I" }}
time.end = 14
outputs.seen = "rho * N"
[inputs]
beta = {{ dist = "uniform", min = 0.5, max = 4 }}
gamma = {{ dist = "uniform", min = 0.1, max = 2 }}
rho = {{ dist = "uniform", min = 0.1, max = 1 }}
N = {{ dist = "uniform", min = 500, max = 10000 }}
[observations.in_bed]
times = {list(range(1, 15))}
values = {IN_BED}
dist = "poisson"
mean = "rho * I"
"""


def stateless(priors, values, distribution):
    """A study with no dynamics. `priors` has each input's table, and `distribution` its keys."""
    lines = [f"parameters.{name} = 0.5\ninputs.{name} = {{ {p} }}" for name, p in priors.items()]
    lines += ['design = { method = "posterior", samples = 4000 }', "[observations.y]"]
    lines += [f"times = {[0] * len(values)}", f"values = {json.dumps(list(values))}", distribution]
    return "\n".join(lines)
