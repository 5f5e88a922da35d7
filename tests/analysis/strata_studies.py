"""Studies with strata whose solutions have a closed form."""

import numpy as np

AGES = ["0-4", 'a, "b"', "75+", "<b>é$x$</b>/'"]
SEXES = ["m", "f"]
SIZES = np.array([[10, 20], [30, 40], [50, 60], [70, 80]])
RATES = np.array([0.4, 0.1, 0.3, 0.2])

# X[age, sex] is size * exp(-scale * k * t). No two axes of a dataset have the same length.
DECAY = """
name = "decay"
time_unit = "day"

[dimensions]
age = ["0-4", 'a, "b"', "75+", "<b>é$x$</b>/'"]
sex = ["m", "f"]
stage = 6

[data]
"size[age, sex]" = { value = [[10, 20], [30, 40], [50, 60], [70, 80]], unit = "people" }
"ordinal[stage]" = [1, 2, 3, 4, 5, 6]
"share[age, age]" = { entries = [["0-4", "75+", 0.5]] }

[parameters]
"k[age]" = { value = [0.4, 0.1, 0.3, 0.2], unit = "1/day", description = "rate of leaving" }
"spare[age]" = 1
scale = 1

[states]
"X[age, sex]" = { value = "size[age, sex]", unit = "people", description = "waiting" }

[definitions]
"rate[age]" = "scale * k[age]"

[flows]
"X[age, sex] ->" = "rate[age] * X[age, sex]"

[inputs]
"k[age]" = { dist = "uniform", spread = 0.2 }
"spare['75+']" = { dist = "uniform", min = 0, max = 1 }

[design]
samples = 60

[time]
end = 3
save_every = 0.5

[outputs]
all_left = "final(sum(X))"
"left[age]" = "final(sum(X[age, s] for s in sex))"
"each[age, sex]" = "final(X[age, sex])"
"steps_of[stage]" = "ordinal[stage] * scale"
"pair[a in age, b in age]" = "share[a, b]"

[store]
trajectories = ["X", "rate"]

[scenarios.slow]
[scenarios.fast]
scale = 2
[scenarios.still]
scale = 0

[analysis]
local = ["left"]
over_time = ["X"]
"""

SCALES = {"slow": 1, "fast": 2, "still": 0}
TIMES = np.arange(0, 3.25, 0.5)


def exact(rates, scenario):
    """X on the axes (sample, time, age, sex), for rates on the axes (sample, age)."""
    exponent = SCALES[scenario] * rates[:, None, :, None] * TIMES[:, None, None]
    return SIZES * np.exp(-exponent)


def towns(count):
    """In town i and age a, `last` is i * a * exp(-k)."""
    return f"""
dimensions = {{ town = {[f"Town {i}" for i in range(1, count + 1)]}, age = 30 }}
data."n[town, age]" = {np.outer(np.arange(1, count + 1), np.arange(1, 31)).tolist()}
parameters.k = 1
states."X[town, age]" = "n[town, age]"
flows."X[town, age] ->" = "k * X[town, age]"
time = {{ end = 1, save_every = 0.5 }}
outputs."last[town, age]" = "final(X[town, age])"
outputs."first_town[age]" = "final(X[1, age])"
"""
