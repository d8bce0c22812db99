"""An exam as Moodle's questions, and as Moodle XML: a cloze question for each variant, and essays where needed."""

import base64
import functools
import html
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from markupsafe import Markup, escape

from reliexam.answer_keys import quizzes
from reliexam.answer_keys.store import Keys
from reliexam.lms.flat import Box, BoxAnswer, Chain, ChoiceBox, FlatExam, FlatGroup, FlatPart, NumberBox
from reliexam.lms.flatten import flatten
from reliexam.lms.number_boxes import centred, plain_decimal, scaled
from reliexam.lms.output import Output, figure_name, render, ruled
from reliexam.lms.stencils import latex_html
from reliexam.render.html import to_html
from reliexam.render.text import Figure, Text, joined, without_figures

FINEST = 1e-24
"""Moodle adds about 1e-28 to every tolerance, so that 0 would pass for 1e-90."""
_IN_GAP = {
    "&amp;": r"&\#38;", "&lt;": "&amp;lt;", "&gt;": "&amp;gt;", "&quot;": '"', "&#x27;": "'",
    "}": r"\}", "#": r"\#", "~": r"&\#126;",
}  # fmt: skip
_GAP_START = re.compile(r"\{(?=#|[\d.]*:)")
_EMOTICONS = (
    *":-) :) :-D ;-) :-/ V-. :-P :-p B-) ^-) 8-) :o) :-( :( 8-. :-I :-X 8-o P-| 8-[ (grr) xx-P |-. }-]".split(),  # noqa: SIM905
    *("(h)", "(heart)", "(y)", "(n)", "(martin)", "( )"),
)
_EMOTICON = re.compile("|".join(map(re.escape, _EMOTICONS)))


@dataclass
class Field:
    """HTML, and the files that it shows."""

    html: str = ""
    files: dict[str, bytes] = field(default_factory=dict)

    def markup(self, text: Text) -> Markup:

        def address(figure: Figure) -> str:
            content, suffix = figure.file()
            self.files[name := f"{figure_name(content)}.{suffix}"] = content
            return f"@@PLUGINFILE@@/{name}"

        spaced = str(ruled(latex_html(text, address))).replace("<table ", '<table style="margin-bottom: 1em" ')
        return _inert(f'<div style="overflow-x: auto">{spaced}</div>' if spaced else "")  # A formula may be wide.

    def of(self, template: str, **values: object) -> "Field":
        self.html = without_emoticons(render(template, html=self.markup, inert=lambda t: _inert(escape(t)), **values))
        return self


@dataclass(frozen=True)
class GapOption:
    credit: float
    answer: str
    """A number, or HTML."""
    feedback: str
    tolerance: str = ""


@dataclass(frozen=True)
class Gap:
    kind: str
    points: float
    weight: int
    """A weight that is not whole would print the key as text."""
    options: tuple[GapOption, ...]

    @property
    def source(self) -> str:
        # Left unmarked, a wrong tick costs what a right one earns.
        is_even = self.kind == "MULTIRESPONSE" and len({abs(each.credit) for each in self.options}) == 1
        written = []
        for each in self.options:
            is_right = each.credit >= 1 or (self.kind == "MULTIRESPONSE" and each.credit > 0)
            percent = plain_decimal(math.floor(1e6 * each.credit + 1e-6) / 1e4)
            mark = "=" if is_right else f"%{percent}%" if each.credit and not is_even else ""
            answer = f"{each.answer}:{each.tolerance}" if each.tolerance else _escaped(each.answer)
            written.append(mark + answer + (f"#{_escaped(each.feedback)}" if each.feedback else ""))
        return f"{{{self.weight}:{self.kind}:{'~'.join(written)}}}"


@dataclass(frozen=True)
class MoodleQuestion:
    name: str
    text: Field
    """The text has {#1} in place of its first gap, and so on."""
    feedback: Field
    points: float
    form: quizzes.QuizQuestion
    gaps: tuple[Gap, ...] = ()
    """An essay has none."""
    for_graders: Field = field(default_factory=Field)

    @property
    def source(self) -> str:
        return re.sub(r"\{#(\d+)\}", lambda match: self.gaps[int(match[1]) - 1].source, self.text.html)


def flattened(keys: Keys) -> FlatExam:
    return flatten(keys, scale=lambda box: scaled(box, FINEST), solutions=True, coarse=True)


def variant_question(flat: FlatExam, chain: Chain, group: FlatGroup) -> MoodleQuestion:
    """It is an essay if all its parts are marked by hand."""
    problems, gaps = chain.problems(group), list[Gap]()
    parts = [part for problem in problems for part in problem.parts]
    is_cloze = not all(part.is_essay for part in parts)

    def gap(box: Box) -> str:
        gaps.append(_gap(box, round(flat.steps * box.points)))
        return f"{{#{len(gaps)}}}"

    form = _form(chain, group, [part for part in parts if part.is_essay != is_cloze])
    shown = {"variant": group.number, "code": form.code, "comma": flat.exam.file.decimal == "comma"}
    text = Field().of("moodle-question.html.j2", problems=problems, is_cloze=is_cloze, gap=gap, **shown)
    feedback = Field().of("moodle-solution.html.j2", solutions={"": joined(part.solution for part in parts)})
    name, points = f"{chain.name}, variant {group.number} ({group.name[:150]})", sum(each.points for each in gaps)
    return MoodleQuestion(
        name, text, feedback, round(points, 2) or chain.points, form, tuple(gaps), Field() if gaps else feedback
    )


def essay_question(chain: Chain, groups: Sequence[FlatGroup]) -> MoodleQuestion | None:
    """The question for the hand-marked parts of a cloze question. It goes with the variant of any of these groups."""
    everyones = [[part for problem in chain.problems(group) for part in problem.parts] for group in groups]
    essays = [[part for part in parts if part.is_essay] for parts in everyones]
    if len(essays[0]) in (0, len(everyones[0])):
        return None
    prompts = [_common([part.prompt for part in same]) for same in zip(*essays, strict=True)]
    form = _form(chain, groups[0] if len(groups) == 1 else None, essays[0])
    text = Field().of("moodle-essay.html.j2", parts=zip(essays[0], prompts, strict=True), code=form.code)
    models: dict[Text, list[str]] = {}
    for group, parts in zip(groups, essays, strict=True):
        models.setdefault(joined(part.solution for part in parts), []).append(str(group.number))
    titled = {f"Variant {', '.join(numbers)}" if len(models) > 1 else "": model for model, numbers in models.items()}
    name = f"{chain.name} by hand"
    if len(groups) == 1 and groups[0].number > 1:
        name += f" ({groups[0].name[:150]})"
    points = round(sum(part.points for part in essays[0]), 2)
    for_graders = Field().of("moodle-solution.html.j2", solutions=titled)
    return MoodleQuestion(name, text, Field(), points, form, for_graders=for_graders)


def _common(prompts: Sequence[Text]) -> Text:
    """What all the variants say alike, which may be nothing."""
    for texts in (prompts, list(map(without_figures, prompts))):
        if len(set(texts)) == 1:
            return texts[0]
    return Text()


def _form(chain: Chain, group: FlatGroup | None, parts: Sequence[FlatPart]) -> quizzes.QuizQuestion:
    editions = {plan.id: group.editions[plan.id] for plan in chain.plans} if group else {}
    return quizzes.QuizQuestion(group.name if group else "", editions, tuple(part.asked for part in parts))


def without_emoticons(markup: str) -> str:
    """Moodle's filter would make a heart of (h), even inside a tag. It does not know a character by its number."""
    while (changed := _EMOTICON.sub(lambda match: f"{match[0][:-1]}&#{ord(match[0][-1])};", markup)) != markup:
        markup = changed
    return markup


def _inert(markup: str) -> Markup:
    """HTML in which nothing can be taken for a gap."""
    return Markup(_GAP_START.sub("&#123;", markup))


def _gap(box: Box, weight: int) -> Gap:
    if isinstance(box, NumberBox):
        key = box.accepted[0]
        # The first match wins, and the first option is what Moodle shows as the right answer.
        options = [] if key.range.low == key.range.high else [GapOption(1, _shown_key(key), "", "0")]
        for answer in (*box.accepted, *box.mistakes):
            middle, tolerance = (repr(number).removesuffix(".0") for number in centred(answer.range))
            options.append(GapOption(answer.credit, middle, _words(answer.feedback), tolerance))
        return Gap("NUMERICAL", box.points, weight, tuple(options))
    assert isinstance(box, ChoiceBox)
    choices = (GapOption(each.credit, _choice(each.text), _words(each.feedback)) for each in box.options)
    return Gap("MULTIRESPONSE" if box.many else "MULTICHOICE_V", box.points, weight, tuple(choices))


@functools.lru_cache(maxsize=4096)
def _choice(text: Text) -> str:
    return without_emoticons(" ".join(to_html(text, math="latex", inline=True).split()))


@functools.lru_cache(maxsize=4096)
def _words(text: str) -> str:
    return without_emoticons(" ".join(html.escape(text).split()))


def _shown_key(key: BoxAnswer) -> str:
    roundings = (f"{key.value:.{figures}g}" for figures in range(6, 18))
    return next(text for text in roundings if abs(float(text) - key.value) < (key.range.high - key.range.low) / 1000)


@functools.lru_cache(maxsize=4096)
def _escaped(markup: str) -> str:
    """HTML as it must be written inside a gap."""
    text = re.sub("|".join(_IN_GAP), lambda match: _IN_GAP[match[0]], markup)
    return without_emoticons(re.sub(r"^[=%]|\\$", lambda match: rf"&\#{ord(match[0])};", text)).replace("&#", r"&\#")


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
        groups = list(filter(chain.problems, flat.groups))
        categories[chain.name] = [variant_question(flat, chain, group) for group in groups]
        if essay := essay_question(chain, groups):
            categories[f"{chain.name} by hand"] = [essay]
    return categories


def _encoded(content: bytes) -> str:
    return base64.b64encode(content).decode()
