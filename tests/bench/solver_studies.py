"""The study files of the solver benchmark."""

NERAPH_PARAMETERS = ["Lambda", *(f"s{i}" for i in range(1, 11)), "alpha1", "e", "mu"]
LHS = '[design]\nmethod = "lhs"\nsamples = 2\nseed = 1\n[store]\ntrajectories = false\n'
PEAKS = {f"peak_{state}": f"peak({state})" for state in "ERAHP"}


def table(name: str, entries: dict[str, str]) -> str:
    return f"[{name}]\n" + "".join(f'"{key}" = "{value}"\n' for key, value in entries.items())


def spread_inputs(names: list[str]) -> str:
    return "[inputs]\n" + "".join(
        f'{name} = {{ dist = "uniform", spread = 0.25 }}\n' for name in names
    )


def neraph(outputs: dict[str, str]) -> str:
    return 'model = "neraph"\n' + spread_inputs(NERAPH_PARAMETERS) + LHS + table("outputs", outputs)


def seir() -> str:
    return (
        table("states", {"S": "N - 10", "E": "0", "I": "10", "R": "0"})
        + table("parameters", {"beta": "0.5", "sigma": "0.2", "gamma": "1/7", "N": "1e6"})
        + table("flows", {"S -> E": "beta*S*I/N", "E -> I": "sigma*E", "I -> R": "gamma*I"})
        + table("outputs", {"final_R": "final(R)"})
        + spread_inputs(["beta", "sigma", "gamma"])
        + LHS
        + "[time]\nend = 200\n"
    )


def age_structured_seir(groups: int) -> str:
    """Every group meets every other, and people are born, age and die."""
    states: dict[str, str] = {}
    definitions, flows = {}, {"-> S_0": "births"}
    for i in range(groups):
        states |= {f"S_{i}": "1e4", f"E_{i}": "0", f"I_{i}": "1", f"R_{i}": "0"}
        definitions[f"share{i}"] = f"I_{i} / (S_{i} + E_{i} + I_{i} + R_{i})"
        contacts = (f"{1 / (1 + abs(i - j) + i / 9):.4f} * share{j}" for j in range(groups))
        flows[f"S_{i} -> E_{i}"] = f"beta * S_{i} * ({' + '.join(contacts)})"
        flows |= {f"E_{i} -> I_{i}": f"sigma * E_{i}", f"I_{i} -> R_{i}": f"gamma * I_{i}"}
        for kind in "SEIR":
            older = f" {kind}_{i + 1}" if i + 1 < groups else ""
            flows[f"{kind}_{i} ->{older}"] = f"ageing * {kind}_{i}"
    parameters = {"beta": "0.1", "sigma": "0.2", "gamma": "1/7", "ageing": "1/600", "births": "17"}
    infected = [f"{kind}_{i}" for i in range(groups) for kind in "EI"]
    return (
        table("states", states)
        + table("parameters", parameters)
        + table("definitions", definitions)
        + table("flows", flows)
        + table("outputs", {"peak_I": f"peak({' + '.join(infected[1::2])})"})
        + spread_inputs(list(parameters))
        + LHS
        + f"[r0]\ninfected = {infected}\n[time]\nend = 200\n"
    )
