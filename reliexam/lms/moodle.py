"""Moodle XML: a category for each problem, with a question for each of its variants."""

import base64

from reliexam.answer_keys.store import Keys
from reliexam.lms.flat import FlatExam
from reliexam.lms.moodle_questions import MoodleQuestion, essay_question, flattened, variant_question
from reliexam.lms.output import Output, render


def write(keys: Keys) -> Output:
    flat = flattened(keys)
    categories = random_categories(flat)
    title = " ".join(keys.exam.file.title.split()).strip("/ ").replace("/", "//") or "Exam"
    slots = "; ".join(f"'{name}': {questions[0].points:g}" for name, questions in categories.items())
    notes = [*flat.notes, *flat.chain_notes, "Moodle draws a variant for each attempt, not for each group."]
    if len(categories) > len(flat.chains):
        notes.append("A cloze question cannot hold an essay, so hand-marked parts have a category of their own.")
    if flat.steps > 1:
        notes.append(
            f"A gap's weight must be whole, so a question that is added by name is worth {flat.steps} marks for each "
            "of its points. The quiz's maximum grade scales them all back."
        )
    if keys.exam.file.instructions:
        notes.append("Your instructions are not included: paste them into the quiz's description.")
    steps = [
        "For ready quizzes, export --to moodle-backup instead. This file only fills the question bank.",
        "In the course's question bank, choose Import, then 'Moodle XML format', and upload the file.",
        "Make a quiz with a close date, and 'Attempts allowed' at 1. Add a random question from each new category.",
        f"Each starts at 1 mark. Set them to: {slots}. Set the maximum grade to {keys.exam.points:g}.",
        "Under Review options, tick nothing but 'The attempt' until the quiz is closed: the rest shows the solution.",
    ]
    content = render("moodle.xml.j2", title=title, categories=categories, steps=flat.steps, encoded=_encoded).encode()
    forms = {each.form.code: each.form for questions in categories.values() for each in questions}
    return Output(content, steps, notes, flat.warnings, forms)


def random_categories(flat: FlatExam) -> dict[str, list[MoodleQuestion]]:
    """A quiz takes any one question from each."""
    categories = {}
    for chain in flat.chains:
        categories[chain.name] = [variant_question(flat, chain, group) for group in flat.groups]
        if essay := essay_question(chain, flat.groups):
            categories[f"{chain.name} by hand"] = [essay]
    return categories


def _encoded(content: bytes) -> str:
    return base64.b64encode(content).decode()
