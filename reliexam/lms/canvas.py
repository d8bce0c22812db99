"""A QTI 1.2 package for Canvas: a quiz for each group, since its random draws would split a problem's parts."""

import hmac
from collections.abc import Iterator
from dataclasses import dataclass

from reliexam.answer_keys.store import Keys
from reliexam.exam.texts import instructions
from reliexam.lms.flat import Box, ChoiceBox, FlatGroup
from reliexam.lms.flatten import flatten
from reliexam.lms.number_boxes import scaled
from reliexam.lms.output import Output, Pictures, render, zipped
from reliexam.render.text import Text

FINEST = 1e-3
"""Canvas rounds what is typed to four decimals."""


@dataclass(frozen=True)
class _Item:
    title: str
    html: str
    box: Box


def write(keys: Keys) -> Output:
    flat, file = flatten(keys, scale=lambda box: scaled(box, FINEST)), keys.exam.file
    pictures = Pictures("%24IMS-CC-FILEBASE%24/")

    def html(text: Text, inline: bool = False) -> str:
        return pictures.html(text, math="latex", inline=inline)

    def items(group: FlatGroup) -> Iterator[_Item]:
        # New Quizzes drops an item that only holds text, so each item repeats the data.
        for problem in group.problems:
            statement = html(problem.statement)
            for part in problem.parts:
                prompt = html(part.prompt)
                for box in part.boxes:
                    text = render(
                        "canvas-item.html.j2", problem=problem, statement=statement, part=part, prompt=prompt, box=box
                    )
                    yield _Item(f"{part.label} {box.label}".strip(), text, box)

    description = render("canvas-description.html.j2", instructions=html(instructions(keys.exam)))
    files: dict[str, str] = {}
    quizzes = []
    for group in flat.groups:
        quizzes.append(ident := _identifier(keys, group))
        values = {"ident": ident, "title": f"{file.title[:150]}: {group.name[:100]}"}
        files[f"{ident}/{ident}.xml"] = render("canvas-quiz.xml.j2", items=items(group), html=html, **values)
        files[f"{ident}/assessment_meta.xml"] = render(
            "canvas-meta.xml.j2", points=group.points, description=description, **values
        )
    files["imsmanifest.xml"] = render("canvas-manifest.xml.j2", quizzes=quizzes, images=pictures.files)
    notes = [
        *flat.notes,
        "Known mistakes earn nothing and get no feedback: Canvas would give each of them full marks.",
        "Each box is a question of its own, and repeats its problem's data. Worked solutions are not included.",
    ]
    parts = (part for group in flat.groups for problem in group.problems for part in problem.parts)
    if lenient := list(dict.fromkeys(part.label for part in parts if _is_mostly_right(part.boxes[0]))):
        notes.append(f"{', '.join(lenient)}: Canvas marks ticks as right minus wrong, so ticking all can earn points.")
    steps = [
        "In the course's Settings, choose Import Course Content, then 'QTI .zip file', and upload the file.",
        "The quizzes arrive unpublished. Under 'Assign to', give each to the members of its group and to nobody else.",
        "Preview one, then publish them.",
    ]
    content = zipped({name: text.encode() for name, text in files.items()} | pictures.files)
    return Output(content, steps, notes, flat.warnings)


def _is_mostly_right(box: Box) -> bool:
    return isinstance(box, ChoiceBox) and box.many and 2 * sum(o.is_right for o in box.options) > len(box.options)


def _identifier(keys: Keys, group: FlatGroup) -> str:
    """Canvas can replace a quiz that has the same identifier, so no other exam or group may share it."""
    file = keys.exam.file
    return "g" + hmac.digest(file.seed.encode(), f"canvas/{file.title}/{group.name}".encode(), "sha256").hex()[:24]
