"""A QTI 2.1 package: an item for each variant of each problem, and a test that draws one of each."""

import math
import re
from typing import Any

from markupsafe import Markup

from reliexam.answer_keys.store import Keys
from reliexam.exam.texts import instructions
from reliexam.lms.flat import BoxAnswer
from reliexam.lms.flatten import flatten
from reliexam.lms.output import Output, Pictures, render, zipped
from reliexam.render.text import Text

# QTI's subset of XHTML, and MathML 2, are older than these.
_TOO_NEW = re.compile(r'<wbr/>|(?<=<ol) start="\d+"|(?<=<mfrac) displaystyle="\w+"')


def _images(xml: str) -> list[str]:
    return sorted(set(re.findall(r'<img src="([^"]+)"', xml)))


def write(keys: Keys) -> Output:
    flat, pictures = flatten(keys), Pictures()

    def html(text: Text, **options: Any) -> Markup:
        return Markup(_TOO_NEW.sub("", pictures.html(text, **options)))

    files: dict[str, str] = {}
    sections: dict[str, list[str]] = {}
    images: dict[str, list[str]] = {}
    for chain in flat.chains:
        for group in filter(chain.problems, flat.groups):
            ident = f"problem{chain.plans[0].number}-variant{group.number}"
            sections.setdefault(chain.name, []).append(ident)
            files[f"{ident}.xml"] = item = render(
                "qti21-item.xml.j2",
                ident=ident,
                title=f"{chain.name}, variant {group.number}",
                points=chain.points,
                problems=chain.problems(group),
                html=html,
                tolerance=_tolerance,
            )
            images[ident] = _images(item)
    files["test.xml"] = render(
        "qti21-test.xml.j2", exam=keys.exam, sections=sections, instructions=html(instructions(keys.exam))
    )
    files["imsmanifest.xml"] = render("qti21-manifest.xml.j2", items=images, test_images=_images(files["test.xml"]))
    notes = [
        *flat.notes,
        *flat.chain_notes,
        "The test draws a variant for each attempt, not for each group. Variants are numbered in roster order.",
        "Worked solutions are not included.",
    ]
    if by_hand := [part.label for problem in flat.groups[0].problems for part in problem.parts if part.is_essay]:
        notes.append(f"Add the marks for {', '.join(by_hand)} by hand: they count in MAXSCORE, but are not scored.")
    steps = [
        "Import the zip as a QTI 2.1 test. The system must take items with several entries; Blackboard does not.",
        "Preview an item, and check that its math, figures and points arrived.",
    ]
    content = zipped({name: text.encode() for name, text in files.items()} | pictures.files)
    return Output(content, steps, notes, flat.warnings)


def _tolerance(answer: BoxAnswer) -> str:
    """Below and above the value, with a hair to spare for floating point. Relative ones fail for negative keys."""
    sides = (answer.value - answer.range.low, answer.range.high - answer.value)
    return " ".join(repr(side and side * (1 + 1e-9) + math.ulp(answer.value)) for side in sides)
