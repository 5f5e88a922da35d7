"""heyoka_batch.py SAMPLES ANSWERS TOLERANCE BATCH: SEIR's final R by heyoka, in two processes."""

import multiprocessing
import sys

import heyoka as hy
import numpy as np
from numpy.typing import NDArray

START = np.array([999_990.0, 0, 10, 0])


def solve(samples: NDArray[np.float64], tolerance: float, batch: int) -> NDArray[np.float64]:
    s, e, i, r = hy.make_vars("S", "E", "I", "R")
    infections, onsets, recoveries = hy.par[0] * (s * i), hy.par[1] * e, hy.par[2] * i
    system = [(s, -infections), (e, infections - onsets), (i, onsets - recoveries), (r, recoveries)]
    start = np.repeat(START[:, None], batch, axis=1)
    solver = hy.taylor_adaptive_batch(system, start, tol=tolerance, fast_math=True)

    # Everything is laid out beforehand, so that the loop does little in Python.
    padded = np.resize(samples / [START.sum(), 1, 1], (-(-len(samples) // batch) * batch, 3))
    batches = np.ascontiguousarray(padded.reshape(-1, batch, 3).transpose(0, 2, 1))
    answers = np.empty((len(batches), batch))
    state, parameters, recovered = solver.state, solver.pars, solver.state[3]
    for index, values in enumerate(batches):
        state[:] = start
        parameters[:] = values
        solver.set_time(0.0)
        solver.propagate_until(200.0)
        answers[index] = recovered
    return answers.ravel()[: len(samples)]


if __name__ == "__main__":
    halves = np.array_split(np.fromfile(sys.argv[1]).reshape(-1, 3), 2)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        parts = pool.starmap(
            solve, [(half, float(sys.argv[3]), int(sys.argv[4])) for half in halves]
        )
    np.concatenate(parts).tofile(sys.argv[2])
