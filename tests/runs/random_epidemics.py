"""Random epidemic models, each as a study and as a reference solution by SciPy."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar


@dataclass(frozen=True)
class Epidemic:
    """An SIRS or SEIRS model with births, seasons, a lockdown and a vaccine from some day on."""

    N: float
    seed_share: float
    beta: float
    gamma: float
    sigma: float  #: 0 for no latent state.
    mu: float
    waning: float
    season: float
    cut: float
    cut_from: float
    cut_for: float
    edge: float  #: The width of the lockdown's edges, and 0 for sharp ones.
    vaccine: float
    end: float

    @property
    def study(self):
        lockdown = "(t >= cut_from and t < cut_from + cut_for)"
        if self.edge:
            lockdown = "(tanh((t - cut_from)/edge) - tanh((t - cut_from - cut_for)/edge))/2"
        flows = {"-> S": "mu*N", "I -> R": "gamma*I", "R -> S": "waning*R"}
        flows["S -> R"] = "if(t > cut_from, vaccine, 0)*S"
        flows |= {"S -> E": "cases", "E -> I": "sigma*E"} if self.sigma else {"S -> I": "cases"}
        states = {"S": "N*(1 - seed_share)", "I": "N*seed_share", "R": "0"}
        states |= {"E": "0"} if self.sigma else {}
        flows |= {f"{state} ->": f"mu*{state}" for state in states}
        contact = f"beta*(1 + season*cos(2*pi*t/365))*(1 - cut*{lockdown})"
        tables = {
            "states": states,
            "parameters": {k: repr(float(v)) for k, v in vars(self).items() if k != "end"},
            "definitions": {"cases": f"{contact}*S*I/N"},
            "flows": flows,
            "time": {"end": repr(self.end)},
            "outputs": {
                "S_end": "final(S)",
                "I_end": "final(I)",
                "total": "integral(cases)",
                "highest": "peak(I)",
            },
        }
        return "".join(
            f"[{name}]\n" + "".join(f'"{key}" = "{value}"\n' for key, value in table.items())
            for name, table in tables.items()
        )

    def _rates(self, t, y, middle):
        """Of S / N, R / N, the cases / N, log((E + I) / N) and I / (E + I): no trough is deep."""
        s, r, _, log_infected, share = y
        since, until = t - self.cut_from, t - self.cut_from - self.cut_for
        lockdown = self.cut_from < middle < self.cut_from + self.cut_for
        if self.edge:
            lockdown = (np.tanh(since / self.edge) - np.tanh(until / self.edge)) / 2
        force = self.beta * (1 + self.season * np.cos(2 * np.pi * t / 365)) * s
        force *= 1 - self.cut * lockdown
        i = share * np.exp(min(log_infected, 1))
        jabs = self.vaccine * s * (middle > self.cut_from)
        growth = (force - self.gamma) * share
        return [
            self.mu * (1 - s) - force * i + self.waning * r - jabs,
            self.gamma * i - (self.waning + self.mu) * r + jabs,
            force * i,
            growth - self.mu,
            self.sigma * (1 - share) - (self.gamma + growth) * share if self.sigma else 0,
        ]

    def reference(self):
        y, highest = [1 - self.seed_share, 0, 0, np.log(self.seed_share), 1], -np.inf
        for span in pairwise([0, self.cut_from, self.cut_from + self.cut_for, self.end]):
            settings = {"rtol": 1e-11, "atol": [1e-20, 1e-20, 1e-20, 1e-11, 1e-13], "max_step": 10}
            piece = solve_ivp(
                self._rates, span, y, "LSODA", dense_output=True, args=[np.mean(span)], **settings
            )
            assert piece.success
            y, highest = piece.y[:, -1], max(highest, _highest_log_prevalence(piece))
        shares = [y[0], y[4] * np.exp(y[3]), y[2], np.exp(highest)]
        return dict(
            zip(("S_end", "I_end", "total", "highest"), self.N * np.array(shares), strict=True)
        )


def _highest_log_prevalence(piece):
    def log_prevalence(y):
        return y[3] + np.log(y[4])

    top = np.argmax(log_prevalence(piece.y))
    bounds = piece.t[max(top - 1, 0)], piece.t[min(top + 1, len(piece.t) - 1)]
    refined = minimize_scalar(lambda t: -log_prevalence(piece.sol(t)), bounds=bounds)
    return max(-refined.fun, log_prevalence(piece.y)[top])


def random_epidemic(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def maybe(low, high):
        return between(low, high) * float(random.random() < 0.6)

    size, gamma, end = 10.0 ** random.integers(0, 10), between(0.05, 0.5), between(200, 15000)
    return Epidemic(
        N=size,
        seed_share=between(1 / size, 1e-2) if size > 100 else between(1e-7, 1e-2),
        beta=gamma * between(0.8, 18),
        gamma=gamma,
        sigma=maybe(0.1, 2),
        mu=maybe(3e-5, 1e-3),
        waning=maybe(1e-4, 1e-2) * float(random.random() < 0.6),
        season=maybe(0.02, 0.4),
        cut=maybe(0.3, 0.95),
        cut_from=between(10, 0.4 * end),
        cut_for=between(2, 0.4 * end),
        edge=maybe(0.05, 5),
        vaccine=maybe(1e-5, 3e-3) * float(random.random() < 0.5),
        end=end,
    )
