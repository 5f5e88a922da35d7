"""What is not supported, malformed or past a limit gets its line and its cause."""

import pytest
from sbml_files import (
    COMP,
    DECAY,
    always,
    curves,
    definitions,
    document,
    function,
    initially,
    math,
    parameter,
    rate,
    reaction,
    submodels,
    tag,
    with_source,
)

PLAIN = document(*DECAY)
PACKAGE = ' xmlns:p="http://www.sbml.org/sbml/level3/version1/{}/version1" p:required="{}"'
RANDOM = '<distribution xmlns="http://sbml.org/annotations/distribution" definition="normal"/>'


def with_rule(formula, *pieces):
    return document(*DECAY, *pieces, parameter("x"), always("x", formula))


def with_doctype(declarations):
    return PLAIN.replace("<sbml", f"<!DOCTYPE sbml [{declarations}]>\n<sbml", 1)


def doubling_functions(count):
    more = (function(f"f{i + 1}", f"lambda(a, f{i}(a) + f{i}(a + 1))") for i in range(count))
    return with_rule(f"f{count}(k)", function("f0", "lambda(a, a)"), *more)


def doubling_submodels(count):
    models = {f"m{i + 1}": submodels(a=f"m{i}", b=f"m{i}") for i in range(count)}
    return document(
        on_root=COMP, in_model=submodels(a=f"m{count}"), after_model=definitions(m0="", **models)
    )


CASES = [
    (
        document(*DECAY, ("Rules", tag("algebraicRule", math("k - 1")))),
        "algebraic rule",
        "<algebraicRule",
    ),
    (with_rule("delay(A, 1)"), "delay()", "<assignmentRule"),
    (
        document(*DECAY[:3], reaction("r", {"A": 1}, {}, "k", fast=True), version=1),
        "fast reaction",
        "<reaction ",
    ),
    (document(*DECAY, on_root=PACKAGE.format("qual", "true")), "'qual'", "<sbml"),
    (document(*DECAY, on_root=PACKAGE.format("spatial", "true")), "'spatial'", "<sbml"),
    (
        document(
            ("Reactions", tag("reaction", id="r", reversible=False)),
            on_root=PACKAGE.format("fbc", "false"),
        ),
        "'fbc'",
        "<sbml",
    ),
    (
        with_rule("f(1)", function("f", "lambda(a, a)", tag("annotation", RANDOM))),
        "random numbers",
        "<assignmentRule",
    ),
    (with_rule("kk"), "unknown name 'kk'", "<assignmentRule"),
    (
        with_rule("f(1, 2)", function("f", "lambda(a, a)")),
        "takes 1 arguments, not 2",
        "<assignmentRule",
    ),
    (with_rule("f(1)", function("f", "lambda(a, f(a))")), "'f' is recursive", "<assignmentRule"),
    (with_rule("k", initially("k", "x")), "cycle k -> x -> k", "<initialAssignment"),
    (with_rule("1", rate("x", 1)), "'x' has two rules", "<assignmentRule"),
    (document(*DECAY, rate("A", 1)), "both a rule and a reaction", "<reaction "),
    (document(*DECAY, parameter("A", 1)), "'A' is used twice", '<parameter id="A"'),
    (PLAIN.replace(' value="0.5"', ""), "'k' has no value", "<parameter "),
    (PLAIN.replace('"0.5"', '"0,5"'), "value", "<parameter "),
    (PLAIN.replace("listOfReactions", "listOfReaction"), "listOfReaction", "<model"),
    (PLAIN.replace("<times/>", "<product/>"), "product", "<reaction "),
    (
        PLAIN.replace("</listOfSpecies>", "</listOfSpecie>"),
        "does not match <listOfSpecies>",
        "</listOfSpecie>",
    ),
    (PLAIN[: PLAIN.index("</listOfSpecies")], "ends before <listOfSpecies>", "<listOfSpecies"),
    ("\n<html></html>", "not SBML", "<html"),
    (with_doctype('<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">'), "entities", "<!DOCTYPE"),
    (with_doctype('<!ENTITY a SYSTEM "other.txt">'), "entities", "<!DOCTYPE"),
    (
        PLAIN.replace("<ci> k </ci>", "<apply><minus/>" * 5000 + "<ci>k</ci>" + "</apply>" * 5000),
        "limit of 1000 levels",
        "<reaction ",
    ),
    (PLAIN.replace("<ci> k </ci>", "<ci>k</ci>" * 30_000), "limit of 20000", "<reaction "),
    (doubling_functions(40), "limit of 2000000 terms", "<assignmentRule"),
    (doubling_submodels(12), "limit of 500 submodels", "<comp:listOfModelDefinitions"),
    (
        document(
            on_root=COMP, in_model=submodels(a="m"), after_model=definitions(m=submodels(b="m"))
        ),
        "submodel of itself",
        "<comp:listOfModelDefinitions",
    ),
    (with_source("model.xml"), "submodel of itself", "<comp:external"),
    (with_source("absent.xml"), "no file for the comp source 'absent.xml'", "<comp:external"),
]


@pytest.mark.parametrize("text, cause, line", CASES, ids=[cause for _, cause, _ in CASES])
def test_a_refusal_names_its_line_and_cause(episweep, tmp_path, text, cause, line):
    (tmp_path / "model.xml").write_text(text)
    first = episweep("simulate", "model.xml", status=2, timeout=60).stderr.splitlines()[0]
    assert first.startswith(f"model.xml:{text[: text.index(line)].count(chr(10)) + 1}:")
    assert cause in first


def test_a_comp_source_is_read_only_from_the_models_folder(episweep, tmp_path):
    outside = tmp_path / "outside.xml"
    outside.write_text(PLAIN)
    (tmp_path / "models").mkdir()
    (tmp_path / "models/link.xml").symlink_to(outside)
    for source in (
        "../outside.xml",
        "%2e%2e/outside.xml",
        "link.xml",
        outside,
        outside.as_uri(),
        "urn:example:model",
    ):
        (tmp_path / "models/model.xml").write_text(with_source(source))
        assert (
            "outside the model's folder"
            in episweep("simulate", "models/model.xml", status=2).stderr
        )


def test_a_document_type_is_never_opened(episweep, tmp_path):
    (tmp_path / "sbml.dtd").write_text("This would be an error.")
    (tmp_path / "model.xml").write_text(
        PLAIN.replace("<sbml", '<!DOCTYPE sbml SYSTEM "sbml.dtd"><sbml', 1)
    )
    assert curves(episweep, "model.xml")["A"][0] == 3


def test_a_study_may_give_a_missing_value(episweep, tmp_path):
    (tmp_path / "model.xml").write_text(PLAIN.replace(' value="0.5"', ""))
    assert curves(episweep, "model.xml", "parameters.k=0")["A"][-1] == 3


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "iso-8859-1"])
def test_encodings_and_packages_for_drawing_do_no_harm(episweep, tmp_path, encoding):
    text = document(*DECAY, name="Müller", on_root=PACKAGE.format("layout", "false"))
    (tmp_path / "model.xml").write_text(text.replace("UTF-8", encoding), encoding, newline="\r\n")
    episweep("convert", "model.xml", "-o", "model.toml")
    assert "Müller" in (tmp_path / "model.toml").read_text()
