"""Puts the report together as one page that needs nothing else."""

import base64
from collections.abc import Iterator, Sequence
from functools import partial
from importlib import resources
from pathlib import Path
from urllib.parse import quote
from xml.etree.ElementTree import Element, tostring

import numpy as np

from episweep import plot
from episweep.export import Draw, render
from episweep.flows import has_strata, implied_flows
from episweep.plot.bifurcation import Branches
from episweep.plot.series import names_of
from episweep.report import calibration, strata, tables
from episweep.report.figures import (
    MAX_STATES,
    comparison_of,
    galleries_of,
)
from episweep.report.findings import findings_of
from episweep.report.gallery import MAX_CURVES, Figure, Gallery
from episweep.report.markup import Content, tag
from episweep.report.stratum_table import stratum_table
from episweep.report.summary import Summary
from episweep.result import OK, Result
from episweep.wording import count, listing

#: Every report has this near its start, so that it can be recognised before it is replaced.
SIGNATURE = '<meta name="generator" content="episweep-report">'

#: At this scale, two figures fit side by side in the page's width.
_PIXELS_PER_INCH = 105
_DESIGNS = {
    "lhs": "a Latin hypercube",
    "random": "random sampling",
    "qmc": "scrambled Sobol points",
    "file": "a given design",
    "grid": "a grid",
    "sobol": "Saltelli's design for Sobol indices",
    "morris": "Morris's trajectories",
    "posterior": "the posterior",
    "efast": "eFAST's search curves",
}

Section = tuple[str, list[Content]]


def page_of(
    results: Sequence[Result], branches: Sequence[Branches], title: str | None, folder: Path | None
) -> str:
    summaries = [Summary(result) for result in results]
    names = names_of(results)
    title = title or listing(names or [one.path.stem for one in branches], 4)
    page = _Page()
    several = len(summaries) > 1
    head = [tag("h1", title)]
    if len(summaries) == 1:
        head += _introduction(summaries[0])

    found: list[Content] = []
    for name, summary in zip(names, summaries, strict=True):
        found += [tag("h3", name), *_introduction(summary)] if several else []
        found.append(_findings(summary))
    page.add(("Findings", found))
    if several:
        page.add(page.gallery(comparison_of(summaries)))
    for name, summary in zip(names, summaries, strict=True):
        if several:
            parts = _sections(page, summary, f"{name}-")
            page.add(
                (name, [item for head, body in parts if body for item in (tag("h3", head), *body)])
            )
        else:
            for section in _sections(page, summary, ""):
                page.add(section)
    for one in branches:
        page.add(page.gallery(_equilibria(one)))
    page.draw(folder)
    return page.html(title, head)


def _introduction(summary: Summary) -> list[Element]:
    result, study = summary.result, summary.study
    size = "One run at the stated values"
    if inputs := result.elements("inputs"):
        design = _DESIGNS.get(result.design, result.design)
        size = f"{count(result.samples, 'sample')} of {count(len(inputs), 'input')}, from {design}"
    if len(result.scenarios) > 1:
        size += f", in each of {len(result.scenarios):,} scenarios"
    facts = tag("p", f"{size}. File: {result.path.name}.", class_="facts")
    if study.doi:
        link = tag("a", f"doi:{study.doi}", href="https://doi.org/" + quote(study.doi))
        facts.append(tag("span", " Model: ", link))
    return [tag("p", study.description, class_="lede"), facts][not study.description :]


def _findings(summary: Summary) -> Element:
    items = [
        tag("li", tag("strong", f.headline), " " + f.detail, class_="caveat" * f.is_caveat)
        for f in findings_of(summary)
    ]
    return tag("ul", *items, class_="findings")


def _equilibria(branches: Branches) -> Gallery:
    figures = [
        Figure(
            f"bifurcation-{state}",
            f"The equilibria of {state}",
            partial(plot.bifurcation, branches.path, state),
        )
        for state in branches.states[:MAX_CURVES]
    ]
    introduction = (
        f"The steady states of the model, from {branches.path.name}. A dashed branch is unstable."
    )
    if len(branches.states) > MAX_CURVES:
        introduction += f" These are the first {MAX_CURVES} of {len(branches.states):,} states."
    return Gallery(f"Equilibria as {branches.parameter} varies", introduction, figures)


def _sections(page: "_Page", summary: Summary, prefix: str) -> Iterator[Section]:
    result = summary.result
    yield "The posterior", calibration.posterior_table(result)
    yield "The best fit", calibration.fit_table(result)
    if summary.finished > summary.failed:
        yield "Outputs", tables.outputs(summary)
        yield "Outputs by stratum", _outputs_by_stratum(page, summary, prefix)
    for gallery in galleries_of(summary):
        yield page.gallery(gallery, prefix)
    if summary.failed:
        scenario = result.scenarios[int(np.argmax(summary.status_counts[:, OK + 1 :].sum(axis=1)))]
        caption = "Where the failed runs lie" + f" in {scenario}" * (len(result.scenarios) > 1)
        figure = Figure("failures", caption, partial(plot.failures, result, scenario=scenario))
        picture = page.figures([figure], prefix) if summary.inputs else None
        yield "Failed runs", [*tables.failed_runs(summary), picture]
    diagram = None
    if 0 < len(summary.study.states) <= MAX_STATES:
        caption = "The flows between the states, with their rates"
        if summary.study.table("equations") and not implied_flows(summary.study):
            caption += ". Each entry of [equations] is shown whole, as a net flow into its state"
        elif summary.study.table("equations") and has_strata(summary.study):
            caption += (
                ". A term joins two boxes only if both equations write it with the same indices"
            )
        caption += ". Infected states are orange" * bool(summary.study.infected)
        figure = Figure("flow-diagram", caption, partial(plot.flow_diagram, result))
        diagram = page.figures([figure], prefix, "diagram")
    yield "The model", [diagram, *tables.model(summary)]
    yield "Reproducing this", tables.reproduction(summary)


def _outputs_by_stratum(page: "_Page", summary: Summary, prefix: str) -> list[Content]:
    if not summary.arrays:
        return []
    contents: list[Content] = [tag("p", strata.introduction(summary))]
    for output in summary.arrays:
        contents.append(tag("h4", strata.title(summary, output)))
        contents.append(page.figures(strata.figures(summary, output), prefix))
        contents += stratum_table(summary, output)
    return contents


class _Page:
    def __init__(self) -> None:
        self._sections: list[Section] = []
        self._images: list[tuple[Element, str, Draw]] = []

    def add(self, section: Section) -> None:
        if section[1]:
            self._sections.append(section)

    def gallery(self, gallery: Gallery, prefix: str = "") -> Section:
        introduction = tag("p", gallery.introduction.strip()) if gallery.introduction else None
        return gallery.title, [introduction, self.figures(gallery.figures, prefix)] * bool(
            gallery.figures
        )

    def figures(self, figures: list[Figure], prefix: str, kind: str = "gallery") -> Element:
        return tag("div", *(self._figure(figure, prefix) for figure in figures), class_=kind)

    def _figure(self, figure: Figure, prefix: str) -> Element:
        """Its picture is filled in by `draw`, which draws all figures together."""
        image = tag("img", alt=figure.caption)
        self._images.append((image, prefix + figure.name, figure.draw))
        number = tag("b", f"Figure {len(self._images)}.")
        return tag(
            "figure",
            image,
            tag("figcaption", number, f" {figure.caption}."),
            **{"class_": "wide-figure"} if figure.is_wide else {},
        )

    def draw(self, folder: Path | None) -> None:
        pictures = render([(name, draw) for _, name, draw in self._images], folder)
        for (image, _, _), picture in zip(self._images, pictures, strict=True):
            if picture.png:
                image.set("src", "data:image/png;base64," + base64.b64encode(picture.png).decode())
                image.set("width", f"{_PIXELS_PER_INCH * picture.inches[0]:.0f}")
                image.set("height", f"{_PIXELS_PER_INCH * picture.inches[1]:.0f}")
            else:
                image.tag, image.attrib, image.text = "p", {}, f"({picture.problems[0]})"

    def html(self, title: str, head: Sequence[Element]) -> str:
        numbered = list(enumerate(self._sections, 1))
        links = [tag("a", name, href=f"#part-{n}") for n, (name, _) in numbered[1:]]
        parts = [
            tag("section", tag("h2", name), *body, id=f"part-{n}") for n, (name, body) in numbered
        ]
        contents = tag("nav", *links, aria_label="Contents") if links else None
        body = tag("body", tag("header", *head), tag("main", *parts[:1], contents, *parts[1:]))
        style = resources.files("episweep.report").joinpath("style.css").read_text("utf-8")
        return "\n".join(
            [
                '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
                SIGNATURE,
                '<meta name="viewport" content="width=device-width, initial-scale=1">',
                tostring(tag("title", title), "unicode", method="html"),
                f"<style>\n{style}</style>\n</head>",
                tostring(body, "unicode", method="html"),
                "</html>\n",
            ]
        )
