"""Studies with events, and the same runs by SciPy."""

import numpy as np
from scipy.integrate import solve_ivp

TIGHT = ("solver.rtol=1e-10", "solver.atol=1e-12")
METHODS = {
    "dopri5": (*TIGHT, "solver.method=dopri5"),
    "rk4": (*TIGHT, "solver.method=rk4"),
    "rosenbrock": (*TIGHT, "solver.method=rosenbrock"),
    "fixed": ("solver.dt=0.013",),
}

DOSES = """
states = { C = 0 }
parameters = { k = 0.3, dose = 5, interval = 2, first = 1 }
equations = { C = "-k * C" }
time = { end = 10.5, save_every = 0.5 }
events.dose = { every = "interval", from = "first", set = { C = "C + dose" } }

[outputs]
last = "final(C)"
highest = "peak(C)"
when_highest = "peak_time(C)"
exposure = "integral(C)"
doses = "occurrences(dose)"
"""

BALL = """
states = { h = "floor + height", v = 0 }
parameters = { g = 9.81, e = 0.8, height = 10, floor = 1 }
equations = { h = "v", v = "-g" }
time.end = 9
events.bounce = { when = "h < floor", set = { v = "-e * v" } }
outputs = { last = "final(h)", bounces = "occurrences(bounce)" }
"""

LOCKDOWN = """
states = { S = 99900, I = 100, H = 0, R = 0 }
time = { end = 250, save_every = 10 }
r0.infected = ["I"]

[parameters]
beta = 0.4
gamma = 0.2
effect = 0.7
closed = 0
threshold = 150
release = 100
lag = 4
share = 0.05
day = 60.5

[flows]
"S -> I" = "beta * (1 - effect * closed) * S * I / 1e5"
"I -> H" = "0.05 * gamma * I"
"I -> R" = "0.95 * gamma * I"
"H -> R" = "0.1 * H"

[events]
close = { when = "H > threshold", delay = "lag", set = { closed = 1 } }
open = { when = "H < release", set = { closed = 0 } }
campaign = { at = "day", set = { S = "(1 - share) * S", R = "R + share * S" } }

[outputs]
left = "final(S)"
days_closed = "integral(closed)"
peak_H = "peak(H)"
"""
LOCKDOWN_VALUES = {
    "beta": 0.4,
    "effect": 0.7,
    "threshold": 150,
    "release": 100,
    "lag": 4,
    "share": 0.05,
    "day": 60.5,
}


def lockdown_by_scipy(*, beta, effect, threshold, release, lag, share, day):  # noqa: PLR0913
    """The outputs of LOCKDOWN, and the times at which it closes."""

    def slope(_, y, closed):
        new = beta * (1 - effect * closed) * y[0] * y[1] / 1e5
        return [-new, new - 0.2 * y[1], 0.01 * y[1] - 0.1 * y[2], closed]

    def full(_, y, __):
        return y[2] - threshold

    def empty(_, y, __):
        return y[2] - release

    def turns(_, y, __):
        return 0.01 * y[1] - 0.1 * y[2]

    full.direction, empty.direction, full.terminal, empty.terminal = 1, -1, True, True
    t, y, closed, peak, closings = 0, np.array([99900.0, 100, 0, 0]), 0, 0, []
    agenda = [(day, "campaign"), (250, "end")]
    watched = [turns, full, empty]
    while t < 250:
        due, what = min(agenda)
        run = solve_ivp(
            slope, (t, due), y, "DOP853", events=watched, args=(closed,), rtol=1e-12, atol=1e-12
        )
        t, y = run.t[-1], run.y[:, -1].copy()
        peak = max(peak, y[2], *(top[2] for top in run.y_events[0]))
        if run.status == 1:
            is_full = bool(abs(y[2] - threshold) < abs(y[2] - release))
            agenda += [(t + lag, "close")] * is_full
            closed *= is_full
            watched = [turns, empty if is_full else full]
            continue
        agenda.remove((due, what))
        y[0] *= 1 - share * (what == "campaign")
        closed = closed or what == "close"
        closings += [t] * (what == "close")
    return {"left": y[0], "days_closed": y[3], "peak_H": peak}, closings


def indices_of(function, values):
    """The normalised sensitivity indices of `function(**values)`, by central differences."""
    step = 1e-5
    indices = {}
    for name, value in values.items():
        up, down = (function(**values | {name: value * (1 + s)}) for s in (step, -step))
        indices[name] = (up - down) / (step * (up + down))
    return indices
