"""Small SBML files, written in pieces. Each piece is the name of its list and its XML."""

import json
from collections import defaultdict

import libsbml
import numpy as np

LISTS = ["FunctionDefinitions", "UnitDefinitions", "Compartments", "Species", "Parameters"]
LISTS += ["InitialAssignments", "Rules", "Constraints", "Reactions", "Events"]
COMP = ' xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true"'


def math(formula):
    tree = libsbml.parseL3Formula(str(formula))
    assert tree is not None, formula
    return " ".join(libsbml.writeMathMLToString(tree).split("?>", 1)[1].split())


def tag(kind, content="", /, **attributes):
    def text(value):
        return str(value).lower() if isinstance(value, bool) else value

    pairs = "".join(f' {k}="{text(v)}"' for k, v in attributes.items() if v is not None)
    return f"<{kind}{pairs}>{content}</{kind}>"


def compartment(id, size, **more):
    return "Compartments", tag("compartment", id=id, size=size, **{"constant": False} | more)


def species(id, compartment="cell", **more):
    usual = {"hasOnlySubstanceUnits": False, "boundaryCondition": False, "constant": False}
    return "Species", tag("species", id=id, compartment=compartment, **usual | more)


def parameter(id, value=None, **more):
    return "Parameters", tag("parameter", id=id, value=value, constant=False, **more)


def function(id, formula, annotation=""):
    return "FunctionDefinitions", tag("functionDefinition", annotation + math(formula), id=id)


def initially(symbol, formula):
    return "InitialAssignments", tag("initialAssignment", math(formula), symbol=symbol)


def always(variable, formula):
    return "Rules", tag("assignmentRule", math(formula), variable=variable)


def rate(variable, formula):
    return "Rules", tag("rateRule", math(formula), variable=variable)


def reaction(id, reactants, products, law, local=None, **more):
    """Each side maps species to a count, or to the identifier of one."""

    def side(name, counts):
        references = "".join(
            tag("speciesReference", species=s, constant=False, **{key: n})
            for s, n in counts.items()
            for key in ["id" if isinstance(n, str) else "stoichiometry"]
        )
        return tag(name, references) if counts else ""

    locals_ = "".join(tag("localParameter", id=k, value=v) for k, v in (local or {}).items())
    kinetics = tag("kineticLaw", math(law) + (locals_ and tag("listOfLocalParameters", locals_)))
    content = side("listOfReactants", reactants) + side("listOfProducts", products) + kinetics
    return "Reactions", tag("reaction", content, id=id, reversible=False, **more)


def event(id, trigger, changes, delay=None, priority=None, early=True, **of_trigger):
    usual = {"initialValue": True, "persistent": True}
    content = tag("trigger", math(trigger), **usual | of_trigger)
    for name, formula in (("delay", delay), ("priority", priority)):
        content += "" if formula is None else tag(name, math(formula))
    assignments = "".join(tag("eventAssignment", math(f), variable=v) for v, f in changes.items())
    content += tag("listOfEventAssignments", assignments)
    return "Events", tag("event", content, id=id, useValuesFromTriggerTime=early)


def body(*pieces):
    lists = defaultdict(list)
    for name, text in pieces:
        lists[name].append(text)
    lines = {name: "\n".join(["", *lists[name], ""]) for name in LISTS if name in lists}
    return "\n".join(tag(f"listOf{name}", text) for name, text in lines.items())


def document(*pieces, version=2, on_root="", in_model="", after_model="", **of_model):
    model = tag("model", f"\n{body(*pieces)}{in_model}\n", **{"id": "model"} | of_model)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<sbml xmlns="http://www.sbml.org/sbml/level3/version{version}/core" level="3" '
        f'version="{version}"{on_root}>\n{model}{after_model}\n</sbml>\n'
    )


def submodels(**references):
    parts = (f'<comp:submodel comp:id="{k}" comp:modelRef="{v}"/>' for k, v in references.items())
    return tag("comp:listOfSubmodels", "".join(parts))


def definitions(**bodies):
    parts = (tag("comp:modelDefinition", text, id=id) for id, text in bodies.items())
    return tag("comp:listOfModelDefinitions", "".join(parts))


def with_source(source):
    """A model whose one submodel, `part`, is the model of another file."""
    external = f'<comp:externalModelDefinition comp:id="other" comp:source="{source}"/>'
    listed = tag("comp:listOfExternalModelDefinitions", external)
    return document(on_root=COMP, in_model=submodels(part="other"), after_model=listed)


DECAY = (
    compartment("cell", 2),
    species("A", initialConcentration=3),
    parameter("k", 0.5),
    reaction("decay", {"A": 1}, {}, "cell * k * A"),
)


def curves(episweep, study, *settings, end=4, store=()):
    """The trajectories of one run by name, with the times as `t`."""
    settings = [*settings, *([f"time.end={end}", "time.save_every=0.25"] if end else [])]
    settings += [f"store.trajectories={json.dumps(list(store))}"] if store else []
    run = json.loads(
        episweep("simulate", study, "--json", *(f"--set={s}" for s in settings)).stdout
    )
    return {k: np.array(v, float) for k, v in (run["trajectories"] | {"t": run["time"]}).items()}
