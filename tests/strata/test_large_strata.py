"""A model too large to write out, against numpy and scipy; and bits that depend on nothing."""

import platform
import signal

import numpy as np
import pytest
from comparing_strata import run_study
from random_strata import RandomStudy
from result_files import assert_same_bits, is_complete, start_until_saved
from scipy.integrate import solve_ivp
from written_out import to_toml

TOWNS, AGES = 180, 4
RANDOM = np.random.default_rng(1)
CONTACTS = RANDOM.uniform(0.5, 2, (AGES, AGES))
PEOPLE = RANDOM.uniform(500, 5000, (TOWNS, AGES))
BETA = RANDOM.uniform(0.05, 0.15, TOWNS)
GAMMA = RANDOM.uniform(0.15, 0.3, AGES)
MOVES = np.zeros((TOWNS, TOWNS))
for distance in (1, 7, 50):
    MOVES[range(TOWNS), np.roll(range(TOWNS), distance)] = RANDOM.uniform(0.01, 0.05, TOWNS)

STUDY = {
    "dimensions": {"town": TOWNS, "age": AGES},
    "data": {
        "contacts[age, age]": CONTACTS.tolist(),
        "people[town, age]": PEOPLE.tolist(),
        "moves[town, town]": {
            "entries": [[int(a) + 1, int(b) + 1, MOVES[a, b]] for a, b in np.argwhere(MOVES)]
        },
    },
    "parameters": {"beta[town]": BETA.tolist(), "gamma[age]": GAMMA.tolist(), "travel": 1},
    "states": {
        "S[town, age]": "people[town, age]",
        "I[town, age]": 0,
        "I[1, age]": 5,
        "S[1, age]": "people[1, age] - 5",
        "R[town, age]": 0,
    },
    "flows": {
        "S[v, a] -> I[v, a]": (
            "beta[v] * S[v, a] * sum(contacts[a, b] * I[v, b] / people[v, b] for b in age)"
        ),
        "I[v, a] -> R[v, a]": "gamma[a] * I[v, a]",
        "I[v, a] -> I[w, a]": "travel * moves[v, w] * I[v, a]",
    },
}


def test_r0_and_its_indices_are_those_of_the_dense_matrix(episweep, tmp_path):
    local = BETA[:, None, None] * PEOPLE[:, :, None] * CONTACTS / PEOPLE[:, None, :]
    f = np.einsum("vab,vw->vawb", local, np.eye(TOWNS)).reshape(TOWNS * AGES, -1)
    movement = np.kron(np.diag(MOVES.sum(axis=1)) - MOVES.T, np.eye(AGES))
    inverse = np.linalg.inv(np.diag(np.tile(GAMMA, TOWNS)) + movement)
    power = f @ inverse
    for _ in range(14):
        power = power @ power / np.sum(power**2)
    left, right = power.sum(axis=0), power.sum(axis=1)
    left /= left @ right
    r0, cases = left @ f @ inverse @ right, inverse @ right
    pull = left @ f @ inverse / r0
    indices = [
        *(left * right).reshape(TOWNS, AGES).sum(axis=1),
        *-(pull * cases).reshape(TOWNS, AGES).sum(axis=0) * GAMMA,
        -pull @ movement @ cases,
    ]
    found = run_study(episweep, tmp_path, "towns", STUDY | {"r0": {"infected": ["I"]}})
    assert found["outputs/R0"].item() == pytest.approx(r0, rel=1e-8)
    np.testing.assert_allclose(found["local/R0"][0, 0], indices, atol=1e-6)


@pytest.mark.parametrize("seed", [1, 4])
def test_r0_where_movement_is_almost_in_balance(episweep, tmp_path, seed):
    """Only the first cases upset it, so the last steps to the equilibrium solve for rounding."""
    random = np.random.default_rng(seed)
    people = np.round(2e4 * random.lognormal(0, 0.7, TOWNS))
    links = np.eye(TOWNS)[random.permutation(TOWNS)] + np.eye(TOWNS, k=1) + np.eye(TOWNS, k=2)
    moves = ((links + links.T) > 0) * 0.005 * np.minimum.outer(people, people) / people[:, None]
    entries = [[int(a) + 1, int(b) + 1, moves[a, b]] for a, b in np.argwhere(moves)]
    study = {
        "dimensions": {"town": TOWNS, "age": 20},
        "data": {"people[town]": people.tolist(), "moves[town, town]": {"entries": entries}},
        "states": {
            "S[town, age]": "people[town] / (6 + age)",
            "S[1, 1]": "people[1] / 7 - 10",
            "I[town, age]": 0,
        },
        "flows": {
            "S[v, a] -> I[v, a]": "(6 + a) * S[v, a] * I[v, a] / people[v]",
            "I[v, a] ->": "I[v, a] / 2",
            "S[v, a] -> S[w, a]": "moves[v, w] * S[v, a]",
        },
        "r0": {"infected": ["I"]},
    }
    found = run_study(episweep, tmp_path, "towns", study)
    assert found["outputs/R0"].item() == pytest.approx(2, rel=1e-8)


def test_r0_of_many_groups_that_never_meet(episweep, tmp_path):
    """The weakest group's part of the eigenvector underflows."""
    betas = np.geomspace(1e-4, 3, 70)
    flows = {f"S{k} -> I{k}": f"{beta} * S{k} * I{k}" for k, beta in enumerate(betas.tolist())}
    study = {
        "states": {f"{x}{k}": start for k in range(70) for x, start in (("S", 1), ("I", 0))},
        "flows": flows | {f"I{k} ->": f"I{k} / 2" for k in range(70)},
        "r0": {"infected": [f"I{k}" for k in range(70)]},
    }
    assert run_study(episweep, tmp_path, "groups", study)["outputs/R0"].item() == pytest.approx(6)


@pytest.mark.parametrize("method", ["auto", "rosenbrock"])
def test_trajectories_are_those_of_scipy(episweep, tmp_path, method):
    def rates(_, y):
        s, i = y.reshape(2, TOWNS, AGES)
        infections = BETA[:, None] * s * ((i / PEOPLE) @ CONTACTS.T)
        moved = MOVES.T @ i - MOVES.sum(axis=1)[:, None] * i
        return np.ravel([-infections, infections - GAMMA * i + moved])

    seeds = np.zeros((TOWNS, AGES))
    seeds[0] = 5
    start = np.ravel([PEOPLE - seeds, seeds])
    expected = solve_ivp(rates, (0, 30), start, "DOP853", rtol=1e-10, atol=1e-10).y[:, -1]
    study = STUDY | {"time": {"end": 30}, "solver": {"method": method, "rtol": 1e-7}}
    found = run_study(episweep, tmp_path, "towns", study)
    ours = np.ravel([found[f"trajectories/{state}"][0, 0, -1] for state in "SI"])
    np.testing.assert_allclose(ours, expected, rtol=1e-4, atol=1e-5)


def sampled(folder, sizes, samples, **solver):
    study = RandomStudy(2, sizes).study() | {
        "inputs": {name: {"dist": "uniform", "spread": 0.3} for name in ("beta", "seed")},
        "design": {"samples": samples},
        "outputs": {"height": "peak(sum(I))", "ill[age]": "final(sum(I)) * age"},
        "store": {"trajectories": ["I"]},
        "solver": solver,
    }
    (folder / "study.toml").write_text(to_toml(study))
    return "run", "study.toml"


@pytest.mark.parametrize(
    ("sizes", "method"),
    [({"age": 11}, "rosenbrock"), ({"age": 5, "town": 13, "stage": 4}, "auto")],
    ids=["stiff", "iterated_r0"],
)
def test_same_bits_for_any_threads_shards_and_vector_width(episweep, tmp_path, sizes, method):
    run = sampled(tmp_path, sizes, 19, method=method)
    episweep(*run, "-o", "one.h5", "--threads=1")
    narrow = ["--cpu=x86-64-v3"] if platform.machine() == "x86_64" else []
    episweep(*run, "-o", "narrow.h5", "--threads=3", *narrow)
    assert_same_bits(tmp_path / "narrow.h5", tmp_path / "one.h5")
    for shard in range(2):
        episweep(*run, "-o", f"{shard}.h5", "--shard", f"{shard}/2")
    episweep("merge", "0.h5", "1.h5", "-o", "merged.h5")
    assert_same_bits(tmp_path / "merged.h5", tmp_path / "one.h5")


def test_same_bits_after_a_stop(episweep, tmp_path):
    run = sampled(tmp_path, {"age": 11}, 200, dt=0.002)
    episweep(*run, "-o", "whole.h5")
    path = tmp_path / "stopped.h5"
    process = start_until_saved(path, *run, "-o", path.name, "--threads=1")
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=60)
    assert not is_complete(path)
    episweep(*run, "-o", path.name, "--resume")
    assert_same_bits(path, tmp_path / "whole.h5")
