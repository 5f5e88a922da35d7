"""Writes a study with strata out as one with scalars alone, by the rules in docs/strata.md.

A study is a dict, as `tomllib` gives it. Its formulas are read by Python's own parser.
"""

import ast
import itertools
import json
import re

KEY = re.compile(r"\s*(\w+)\s*(?:\[(.*)\])?\s*")
INDEX = re.compile(r"(\w+)(?: in \w+)?(?: ([+-]) (\d+))?")


def to_toml(study):
    def value(item):
        if isinstance(item, dict):
            return "{ " + ", ".join(f"{json.dumps(k)} = {value(v)}" for k, v in item.items()) + " }"
        return json.dumps(item)

    return "".join(
        f"[{name}]\n" + "".join(f"{json.dumps(k)} = {value(v)}\n" for k, v in table.items())
        for name, table in study.items()
    )


def split_key(key):
    name, subscripts = KEY.fullmatch(key).groups()
    return name, [word.strip() for word in subscripts.split(",")] if subscripts else []


def scalar_name(name, element):
    return "_".join([name, *map(str, element)])


class WrittenOut:
    """An element is a tuple of positions from 1. A scope maps an index to (dimension, value)."""

    def __init__(self, study):
        self.source = study
        self.labels = {
            name: labels if isinstance(labels, list) else [str(i + 1) for i in range(labels)]
            for name, labels in study["dimensions"].items()
        }
        self.shapes = {}
        for table in ("data", "parameters", "states", "definitions", "outputs"):
            for name, words in map(split_key, study.get(table, {})):
                shape = [word.split(" in ")[-1] for word in words]
                if all(dimension in self.labels for dimension in shape):
                    self.shapes[name] = shape
        self.data = {}
        self.data = self.arrays(study.get("data", {}))
        self.study = {
            name: self.table(name, table)
            for name, table in study.items()
            if name not in ("dimensions", "data")
        }

    def elements(self, name):
        shape = self.shapes.get(name, [])
        return list(itertools.product(*(range(1, len(self.labels[d]) + 1) for d in shape)))

    def names(self, name):
        return [scalar_name(name, element) for element in self.elements(name)]

    def scalar_of(self, label):
        """From a name such as `gamma[adult]`."""
        name, words = split_key(label)
        places = zip(self.shapes.get(name, []), words, strict=True)
        return scalar_name(name, [self.labels[d].index(word) + 1 for d, word in places])

    def table(self, name, table):
        if name in ("parameters", "states", "definitions", "equations", "outputs", "inputs"):
            return self.arrays(table)
        if name == "scenarios":
            return {scenario: self.arrays(changes) for scenario, changes in table.items()}
        if name == "controls":
            return self.arrays(table)
        if name == "flows":
            return self.flows(table)
        return {key: self.setting(key, value) for key, value in table.items()}

    def setting(self, key, value):
        if key in ("infected", "trajectories", "local", "over_time"):
            return [scalar for name in value for scalar in self.names(name)]
        if key in ("new_infections", "disease_free"):
            return self.arrays(value)
        if key == "groups":
            return {group: self.setting("local", names) for group, names in value.items()}
        return value

    def bind(self, *keys):
        """Each scope of the keys' indices, with the element that each key then selects."""
        indices, places = {}, []
        for name, words in keys:
            shape = self.shapes.get(name, [])
            places.append([])
            for dimension, word in zip(shape, words or shape, strict=True):
                if word.isdigit() or word.startswith("'"):
                    at = int(word) if word.isdigit() else self.position(dimension, word[1:-1])
                    places[-1].append((None, at))
                    continue
                index, sign, shift = INDEX.fullmatch(word).groups()
                if len(keys) == 1 and index in indices:
                    index += "_again"
                indices[index] = dimension
                places[-1].append((index, int(sign + shift) if sign else 0))
        for scope in self.scopes(indices):
            yield (
                scope,
                [tuple(at + (scope[i][1] if i else 0) for i, at in key) for key in places],
            )

    def scopes(self, indices):
        ranges = [[(d, i + 1) for i in range(len(self.labels[d]))] for d in indices.values()]
        return [dict(zip(indices, values, strict=True)) for values in itertools.product(*ranges)]

    def position(self, dimension, label):
        return self.labels[dimension].index(label) + 1

    def exists(self, name, element):
        places = zip(self.shapes.get(name, []), element, strict=True)
        return all(1 <= at <= len(self.labels[dimension]) for dimension, at in places)

    def arrays(self, table):
        entries = [(split_key(key), value) for key, value in table.items()]
        entries = [(key[0], list(self.bind(key)), value) for key, value in entries]
        chosen = {}
        for name, selected, value in sorted(entries, key=lambda entry: -len(entry[1])):
            for scope, [element] in selected:
                chosen[name, element] = value, scope
        return {
            scalar_name(name, element): self.value(*chosen[name, element])
            for name in dict.fromkeys(name for name, _, _ in entries)
            for element in self.elements(name)
            if (name, element) in chosen
        }

    def value(self, value, scope):
        if isinstance(value, dict) and "entries" in value:
            labels = [self.labels[dimension][at - 1] for dimension, at in scope.values()]
            return next((row[-1] for row in value["entries"] if row[:-1] == labels), 0)
        if isinstance(value, dict):
            return {k: v if k == "dist" else self.value(v, scope) for k, v in value.items()}
        if isinstance(value, list):
            for _, at in scope.values():
                value = value[at - 1]
        return self.formula(value, scope) if isinstance(value, str) else value

    def flows(self, table):
        rates = {}
        for key, rate in table.items():
            ends = [split_key(end) if end.strip() else ("", []) for end in key.split("->")]
            for scope, elements in self.bind(*ends):
                pairs = [(end[0], element) for end, element in zip(ends, elements, strict=True)]
                if pairs[0] == pairs[1] or not all(self.exists(*pair) for pair in pairs):
                    continue
                if (term := self.formula(rate, scope)) != "0":
                    flow = " -> ".join(scalar_name(*pair) for pair in pairs).strip()
                    rates.setdefault(flow, []).append(term)
        return {flow: " + ".join(terms) for flow, terms in rates.items()}

    def formula(self, text, scope):
        python = re.sub(r"\bif\(", "IF(", text).replace("^", "**")
        return self.write(ast.parse(python, mode="eval").body, scope)

    def element(self, name, element):
        if not self.exists(name, element):
            return "0"
        scalar = scalar_name(name, element)
        return str(self.data.get(scalar, scalar))

    def number(self, node, scope, dimension=None):
        """The value of a subscript, or of a condition on the indices."""
        dimensions = [dimension] if dimension else [d for d, _ in scope.values()]
        text = re.sub(
            r"'([^']*)'",
            lambda found: str(
                next(self.position(d, found[1]) for d in dimensions if found[1] in self.labels[d])
            ),
            ast.unparse(node),
        )
        return eval(text, {index: at for index, (_, at) in scope.items()})

    def write(self, node, scope):
        match node:
            case ast.Constant(value=str()):
                return str(self.number(node, scope))
            case ast.Constant():
                return repr(node.value)
            case ast.Name(id=name):
                return str(scope[name][1]) if name in scope else self.element(name, ())
            case ast.Subscript(value=ast.Name(id=name), slice=inside):
                parts = inside.elts if isinstance(inside, ast.Tuple) else [inside]
                places = zip(parts, self.shapes[name], strict=True)
                return self.element(name, [self.number(part, scope, d) for part, d in places])
            case ast.Call(func=ast.Name(id="sum"), args=[ast.Name(id=name)]):
                return "(" + " + ".join(self.element(name, e) for e in self.elements(name)) + ")"
            case ast.Call(func=ast.Name(id="sum"), args=[ast.GeneratorExp() as body]):
                return self.sum(body, scope)
            case ast.Call(func=ast.Name(id=name), args=arguments):
                written = ", ".join(self.write(argument, scope) for argument in arguments)
                return f"{name.lower()}({written})"
            case ast.UnaryOp(op=ast.USub()):
                return f"(-{self.write(node.operand, scope)})"
            case ast.BinOp(left=left, op=op, right=right):
                return self.operation(op, [left, right], scope)
            case ast.Compare(left=left, ops=[op], comparators=[right]):
                return self.operation(op, [left, right], scope)
            case ast.BoolOp(op=op, values=operands):
                return self.operation(op, operands, scope)
        raise ValueError(ast.unparse(node))

    def operation(self, op, operands, scope):
        written = [self.write(operand, scope) for operand in operands]
        if isinstance(op, ast.Mult | ast.Div) and written[0] == "0":
            return "0"
        if isinstance(op, ast.Mult) and written[1] == "0":
            return "0"
        return "(" + f" {SIGNS[type(op)]} ".join(written) + ")"

    def sum(self, body, outer):
        indices = {clause.target.id: clause.iter.id for clause in body.generators}
        tests = [test for clause in body.generators for test in clause.ifs]
        scopes = [outer | inner for inner in self.scopes(indices)]
        terms = [self.write(body.elt, s) for s in scopes if all(self.number(t, s) for t in tests)]
        terms = [term for term in terms if term != "0"]
        return "(" + " + ".join(terms) + ")" if terms else "0"


SIGNS = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Pow: "^",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.And: "and",
    ast.Or: "or",
}
