"""Blackboard's tab-separated question upload: a file for each group, and a line for each box."""

import re
from collections.abc import Iterator

from reliexam.answer_keys.store import Keys
from reliexam.files import safe_name
from reliexam.lms.flat import Box, ChoiceBox, FlatPart, FlatProblem, NumberBox
from reliexam.lms.flatten import flatten
from reliexam.lms.number_boxes import centred, plain_decimal, scaled
from reliexam.lms.output import Output, figure_name, render
from reliexam.render import markdown
from reliexam.render.plain import plain_node
from reliexam.render.text import Text
from reliexam.tables import Value, csv_bytes

FINEST = 1e-6
"""Blackboard may not take an exponent, and nobody should have to count more zeros than this."""
MOST_QUESTIONS = 250
MOST_OPTIONS = 20
POINTS, PICTURES = "points.csv", "pictures.csv"


def write(keys: Keys) -> Output:
    # A numeric question has one range, so work from a fallback could not be accepted.
    flat = flatten(keys, scale=lambda box: scaled(box, FINEST), fallbacks=False)
    files: dict[str, bytes] = {}
    points: list[tuple[Value, ...]] = [("file", "question", "part", "points")]
    stems = {group.stem for group in flat.groups}
    crowded: dict[str, None] = {}
    pictures: dict[tuple[Value, ...], None] = {}
    for group in flat.groups:
        boxes = [(problem, part, box) for problem in group.problems for part in problem.parts for box in part.boxes]
        for start in range(0, len(boxes), MOST_QUESTIONS):
            stems.add(stem := safe_name(group.stem, stems) if start else group.stem)
            batch = boxes[start : start + MOST_QUESTIONS]
            files[f"{stem}.txt"] = "\r\n".join("\t".join(_fields(*each)) for each in batch).encode()
            points += [(f"{stem}.txt", n, part.label, box.points) for n, (_, part, box) in enumerate(batch, 1)]
        for problem, part, box in boxes:
            texts = (problem.statement, part.prompt, *(option.text for option in getattr(box, "options", ())))
            for content, suffix in (each.file() for text in texts for each in text.figures if not each.is_ours):
                files[name := f"{figure_name(content)}.{suffix}"] = content
                pictures[f"{group.stem}.txt", part.label, name] = None
        crowded |= {p.label: None for _, p, box in boxes if len(getattr(box, "options", ())) > MOST_OPTIONS}
    files[POINTS] = csv_bytes(points)
    notes = [
        *flat.notes,
        "The format has no points, feedback or images. Math is plain text, and diagrams are described in words.",
        "Known mistakes earn nothing. Your instructions and the worked solutions are not included.",
        "A range is given as its middle and a tolerance, so the answer that Blackboard shows can be off the key.",
    ]
    steps = [
        "Make a test for each group, choose Upload Questions, and upload the group's file.",
        "Check that every question arrived: Blackboard skips a line that it cannot read.",
        f"Set each question's points from {POINTS}; they add up to {keys.exam.points:g}. They may start at 0.",
        "Release each test to the members of its group and to nobody else.",
    ]
    warnings = [f"{label} has over {MOST_OPTIONS} options, which the Original view may refuse." for label in crowded]
    if pictures:
        files[PICTURES] = csv_bytes([("file", "part", "picture"), *pictures])
        warnings.append(f"An upload cannot hold pictures. Add each to its questions by hand, as {PICTURES} lists them.")
    return Output(files, steps, notes, [*flat.warnings, *warnings])


def _fields(problem: FlatProblem, part: FlatPart, box: Box) -> Iterator[str]:
    text = _one_line(render("blackboard-question.txt.j2", problem=problem, part=part, box=box, words=_words))
    if isinstance(box, NumberBox):
        yield from ("NUM", text, *map(plain_decimal, centred(box.accepted[0].range)))
    elif isinstance(box, ChoiceBox):
        yield from ("MA" if box.many else "MC", text)
        for option in box.options:
            yield from (_one_line(_words(option.text)), "correct" if option.is_right else "incorrect")
    else:
        yield from ("ESS", text)


def _words(text: Text) -> str:
    """Plain text that needs no line breaks or columns to be understood."""
    blocks = []
    for node in markdown.parse(text.markdown).children:
        if node.type == "table":
            rows = [[plain_node(cell, text) for cell in row] for row in markdown.table_rows(node)]
            blocks.append(" ".join(f"[{' | '.join(row)}]" for row in rows if any(row)))
        else:
            blocks.append(re.sub(r"\n {4}(?=.*\n {4})(.*)", r" \1;", plain_node(node, text)))
    return " ".join(blocks)


def _one_line(text: str) -> str:
    """It reads the same whether or not Blackboard takes it for HTML."""
    return re.sub(r"<(?=[A-Za-z/!?])|&(?=#?\w)", r"\g<0> ", " ".join(markdown.printable(text).split()))
