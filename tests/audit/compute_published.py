"""Computes the expected values of the five published models, without episweep.

    python tests/audit/compute_published.py > tests/data/published.json

The equations and values are those of three papers, with the two misprints corrected and the
missing values assumed as docs/published-models.md describes:

    A  doi:10.3934/bioeng.2023028
    B  doi:10.37934/araset.64.4.5873
    C  doi:10.37934/sijfam.5.1.4460b

They are written here as differential equations, and are not read from configs/models, so that a
mistake in a model file shows as a difference.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.linalg
import sympy
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

Values = dict[str, float]

END_DAY = 200.0
# Far below the tolerance of the tests that use these values, which is 1e-5.
RELATIVE_TOLERANCE = 1e-12
ABSOLUTE_TOLERANCE = 1e-16
#: A state is "under control" once it stays below one person.
CONTROL_LEVEL = 1


@dataclass(frozen=True)
class Model:
    """The first state is N, the non-users. All others count as infected."""

    equations: dict[str, str]
    new_infections: dict[str, str]
    initial_values: list[float]
    parameters: Values
    published_r0: str | None = None
    #: The parameters that each scenario changes.
    scenarios: dict[str, Values] = field(default_factory=lambda: {"baseline": {}})

    def parse(self, formula: str) -> sympy.Expr:
        # Without these symbols, SymPy would read E, N, beta and Lambda as its own objects.
        names = [*self.equations, *self.parameters]
        return sympy.parse_expr(formula, {name: sympy.Symbol(name) for name in names})


# fmt: off
MODELS = {
    # A, Eq. 1.
    "nera": Model(
        equations={
            "N": "beta - (beta + r1*E + r1*R)*N + r3*E + r5*R + r6*A",
            "E": "r1*N*(E + R) - (beta + r3 + r2*R)*E",
            "R": "r2*E*R - (beta + r4 + r5)*R",
            "A": "r4*R - (beta + r6)*A",
        },
        new_infections={"E": "r1*N*(E + R)"},
        initial_values=[0.9, 0.05, 0.03, 0.02],
        parameters=dict(beta=0.042, r1=0.446, r2=0.5, r3=0.17, r4=0.025, r5=0.002, r6=0.025),
    ),
    # A, Eq. 3, which prints `a R - a2 A` in the equation of N.
    "nera_modified": Model(
        equations={
            "N": "Lambda - (a*R + a2*A + mu)*N + a3*E + a4*R + m3*(1 - alpha2)*P",
            "E": "a*R*N - (a1 + a3 + mu)*E",
            "R": "a2*A*N + a1*E - (m1 + a4 + mu)*R",
            "A": "m1*R + m3*alpha2*P - (m2 + e + mu)*A",
            "P": "m2*A - (m3 + mu)*P",
        },
        new_infections={"E": "a*R*N", "R": "a2*A*N"},
        initial_values=[1000, 20, 20, 20, 10],
        parameters=dict(
            Lambda=0.0015875, a=0.446, a1=0.5, a2=0.001201, a3=0.17, a4=0.002, m1=0.025, m2=0.22,
            m3=0.0157871, alpha2=0.03, e=0.0005, mu=0.066,
        ),
        published_r0="sqrt(a*a1*Lambda / (mu*(a1 + a3 + mu)*(m1 + a4 + mu)))",
        scenarios={
            "strategy1": dict(m1=0.045, a=0.00345, a1=0.03, a3=0.027, a4=0.0042),
            "strategy2": dict(m1=0.215, a=0.000511, a1=0.002, a3=0.367, a4=0.0621),
            "strategy3": {},
            # The values from which the indices in A's Table 2 follow.
            "table2": dict(mu=0.06, m1=0.25),
        },
    ),
    # B, Eq. 1, with the values of the same transitions in neraph.
    "nerah": Model(
        equations={
            "N": "Lambda - (c*R + c3*A + mu)*N + c2*E + c4*R + c7*H",
            "E": "c*R*N - (c1 + c2 + mu)*E",
            "R": "c3*A*N + c1*E - (c4 + c5 + mu)*R",
            "A": "c5*R - (c6 + mu)*A",
            "H": "c6*A - (c7 + mu)*H",
        },
        new_infections={"E": "c*R*N", "R": "c3*A*N"},
        initial_values=[1000, 18, 18, 18, 10],
        parameters=dict(
            Lambda=0.0015875, c=0.446, c1=0.5, c2=0.17, c3=0.001201, c4=0.002, c5=0.025, c6=0.22,
            c7=0.201, mu=0.006,
        ),
        # C's figures may have been drawn with the death rate of A and B.
        scenarios={"baseline": {}, "figures": dict(mu=0.066)},
    ),
    # B, Eq. 3.
    "nerah_modified": Model(
        equations={
            "N": "Lambda - (m*R + m2*A + mu)*N + m3*E + m4*R + a3*(1 - alpha4)*P",
            "E": "m*R*N - (m1 + m3 + mu)*E",
            "R": "m2*A*N + m1*E - (a1 + m4 + mu)*R",
            "A": "a1*R + a3*alpha4*P - (e + a2 + mu)*A",
            "P": "a2*A - (a3 + mu)*P",
        },
        new_infections={"E": "m*R*N", "R": "m2*A*N"},
        initial_values=[1000, 20, 20, 20, 10],
        parameters=dict(
            Lambda=0.0015875, m=0.0000511, m1=0.002, m2=0.367, m3=0.001201, m4=0.0621, a1=0.215,
            a2=0.025, a3=0.045, alpha4=0.03, e=0.000005, mu=0.066,
        ),
        published_r0="sqrt(m*m1*Lambda / (mu*(m1 + m3 + mu)*(a1 + m4 + mu)))",
    ),
    # C, Eq. 3, which prints `s9 H` in the equation of N, and swaps s3 and s4.
    "neraph": Model(
        equations={
            "N": "Lambda - (s1*R + s3*A + mu)*N + s4*E + s5*R + s8*H + s10*(1 - alpha1)*P",
            "E": "s1*R*N - (s2 + s4 + mu)*E",
            "R": "s3*A*N + s2*E - (s5 + s6 + mu)*R",
            "A": "s6*R + s10*alpha1*P - (s7 + s9 + e + mu)*A",
            "H": "s7*A - (s8 + mu)*H",
            "P": "s9*A - (s10 + mu)*P",
        },
        new_infections={"E": "s1*R*N", "R": "s3*A*N"},
        initial_values=[1000, 18, 18, 18, 10, 10],
        parameters=dict(
            Lambda=0.0015875, s1=0.446, s2=0.5, s3=0.001201, s4=0.17, s5=0.002, s6=0.025, s7=0.22,
            s8=0.201, s9=0.0157871, s10=0.0331, alpha1=0.03, e=0.0005, mu=0.006,
        ),
        published_r0="sqrt(s1*s2*Lambda / (mu*(s2 + s4 + mu)*(s5 + s6 + mu)))",
        scenarios={"baseline": {}, "figures": dict(mu=0.066)},
    ),
}
# fmt: on


def evaluate(formula: Any, values: Values) -> NDArray[np.float64]:
    return np.array(formula.xreplace({sympy.Symbol(k): v for k, v in values.items()}), float)


def next_generation_matrices(model: Model) -> tuple[sympy.Matrix, sympy.Matrix]:
    """F and V at the disease-free equilibrium (doi:10.1016/S0025-5564(02)00108-6)."""
    non_users, *infected = sympy.symbols(list(model.equations))
    disease_free = dict.fromkeys(infected, 0)
    balance = model.parse(model.equations["N"]).subs(disease_free)
    (disease_free[non_users],) = sympy.solve(balance, non_users)
    new = sympy.Matrix([model.parse(model.new_infections.get(x.name, "0")) for x in infected])
    net = sympy.Matrix([model.parse(model.equations[x.name]) for x in infected])
    f, v = (rates.jacobian(infected).subs(disease_free) for rates in (new, new - net))
    return f, v


def r0_and_indices(model: Model, values: Values) -> tuple[float, Values]:
    """The spectral radius of K = F V⁻¹, and its normalised sensitivity indices.

    A simple eigenvalue with left and right eigenvectors u and w changes by u dK w / (u w).
    """
    f, v = next_generation_matrices(model)
    v_inverse = np.linalg.inv(evaluate(v, values))
    k = evaluate(f, values) @ v_inverse
    eigenvalues, left, right = scipy.linalg.eig(k, left=True)
    dominant = np.argmax(eigenvalues.real)
    r0, u, w = eigenvalues[dominant].real, left[:, dominant].real, right[:, dominant].real
    indices = {}
    for name, value in values.items():
        df, dv = (evaluate(matrix.diff(sympy.Symbol(name)), values) for matrix in (f, v))
        indices[name] = u @ (df - k @ dv) @ v_inverse @ w / (u @ w) * value / r0
    return r0, indices


def formula_and_indices(formula: sympy.Expr, values: Values) -> tuple[float, Values]:
    result = float(evaluate(formula, values))
    derivatives = {name: evaluate(formula.diff(sympy.Symbol(name)), values) for name in values}
    return result, {name: float(d) * values[name] / result for name, d in derivatives.items()}


def falling_roots(function: Callable[[Any], Any], times: NDArray[np.float64]) -> list[float]:
    """The times at which a function changes from positive to negative or zero."""
    positive = function(times) > 0
    steps = np.flatnonzero(positive[:-1] & ~positive[1:])
    return [brentq(function, times[i], times[i + 1]) for i in steps]


def state_outputs(model: Model, values: Values) -> dict[str, dict[str, float | None]]:
    """For each infected state: its peak and the time of it, its final value, and so on."""
    states = sympy.symbols(list(model.equations))
    count = len(states)
    sides = [model.parse(side).subs(values) for side in model.equations.values()]
    derivatives = sympy.lambdify([states], sides)
    # The integral of each state is a further state, so that it is under error control too.
    solution = solve_ivp(
        lambda _, y: [*derivatives(y[:count]), *y[:count]],
        (0, END_DAY),
        model.initial_values + [0] * count,
        method="LSODA",
        rtol=RELATIVE_TOLERANCE,
        atol=ABSOLUTE_TOLERANCE,
        dense_output=True,
    )
    assert solution.success, solution.message

    def outputs_of(i: int) -> dict[str, float | None]:
        maxima = falling_roots(lambda t: derivatives(solution.sol(t)[:count])[i], solution.t)
        peak_time = max([0, *maxima, END_DAY], key=lambda t: solution.sol(t)[i])
        crossings = falling_roots(lambda t: solution.sol(t)[i] - CONTROL_LEVEL, solution.t)
        final = solution.y[i, -1]
        return {
            "peak": solution.sol(peak_time)[i],
            "peak_time": peak_time,
            "final": final,
            "integral": solution.y[count + i, -1],
            "last_above_1": END_DAY if final > CONTROL_LEVEL else max(crossings, default=None),
        }

    return {states[i].name: outputs_of(i) for i in range(1, count)}


def significant(value: float | None, digits: int) -> float | None:
    return None if value is None else float(f"{value:.{digits}g}")


def scenario_values(model: Model, changes: Values) -> dict[str, Any]:
    """Rounded to about the digits that are correct."""
    values = model.parameters | changes
    numbers = {"R0": r0_and_indices(model, values)}
    if model.published_r0:
        numbers["R0_published"] = formula_and_indices(model.parse(model.published_r0), values)
    entry: dict[str, Any] = {"changes": changes}
    for name, (value, indices) in numbers.items():
        entry[name] = significant(value, 12)
        # Adding zero turns -0.0 into 0.0.
        entry[f"{name}_indices"] = {key: round(float(x), 8) + 0.0 for key, x in indices.items()}
    entry["states"] = {
        state: {key: significant(value, 8) for key, value in outputs.items()}
        for state, outputs in state_outputs(model, values).items()
    }
    return entry


def expected_values() -> dict[str, dict[str, Any]]:
    """By model and scenario."""
    return {
        name: {key: scenario_values(model, changes) for key, changes in model.scenarios.items()}
        for name, model in MODELS.items()
    }


if __name__ == "__main__":
    print(json.dumps(expected_values(), indent=1))
