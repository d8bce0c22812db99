"""A posed problem in words. The paper's side is rendered from a copy of the problem that holds no answers."""

import functools
import itertools
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from reliexam.answers.kind import DecimalMark
from reliexam.authoring.engine import for_paper, givens_of, needed_by, noting_reads, parts_of
from reliexam.authoring.printing import Linked, Printer
from reliexam.authoring.problem import Problem
from reliexam.authoring.wording import OwnBlock, Wording
from reliexam.exam import cover_stories
from reliexam.exam.plan import Exam
from reliexam.exam.posed import Posed, PosedPart
from reliexam.files import digest
from reliexam.problems import QUESTION
from reliexam.render.markup import as_markdown
from reliexam.render.pictures import PictureError, find_picture, with_pictures
from reliexam.render.plain import to_plain
from reliexam.render.plain_habits import as_one_line
from reliexam.render.text import Text, joined
from reliexam.toml_problems import work
from reliexam.toml_problems.problem import Written
from reliexam.toml_problems.story import filled


def instructions(exam: Exam) -> Text:
    return _with_pictures(exam, "", Text(_own_markdown(exam, exam.file.instructions)), ())


def picture_key(problem: str, name: str) -> str:
    """What a picture's copy in the built folder is called."""
    return digest(problem, name)


def _own_markdown(exam: Exam, text: str) -> str:
    return text if exam.file.kept_pictures is None else as_markdown(text)


def _with_pictures(exam: Exam, problem: str, text: Text, folders: Sequence[Path]) -> Text:
    def find(name: str) -> Path:
        if not exam.file.kept_pictures:
            return find_picture(name, [*folders, exam.folder])
        if (copy := exam.folder / exam.file.kept_pictures / picture_key(problem, name)).is_file():
            return copy
        try:
            return find_picture(name, [*folders, copy.parent])
        except PictureError:
            raise PictureError(f"{exam.folder} has no copy of the picture '{name}'. Build the exam again.") from None

    return text if exam.file.kept_pictures is None else with_pictures(text, find)


class Texts:
    """`statement`, `prompt`, `hint` and `options` are safe for students; `solution` and `rubric` are not."""

    def __init__(self, exam: Exam, posed: Posed) -> None:
        self.exam, self.posed = exam, posed
        self.decimal: DecimalMark = exam.file.decimal or "point"
        self._prompts: dict[str, Text] = {}

    def title(self) -> str:
        if not self.posed.plan.entry.title and self._paper.has("title"):
            return to_plain(self._block(self._paper, "title"))
        return self.posed.plan.title

    def statement(self, *, fallbacks: bool = True) -> Text:
        """The problem's data, and unless told otherwise, what to use in place of each missing earlier answer."""
        if not fallbacks:
            return joined([self._statement])
        texts = [self._statement]
        for name, value in self.posed.fallback.items():
            source = self.posed.sources[name][1]
            block = f"{name}_fallback" if self._paper.has(f"{name}_fallback") else "fallback"
            unit = getattr(source.kind, "unit", "")
            texts.append(self._block(self._paper, block, source=source.label, value=value, value_unit=unit))
        return joined(texts)

    def prompt(self, part: PosedPart) -> Text:
        if part.name not in self._prompts:
            texts = [self._block(self._paper, part.name)]
            if extra := getattr(getattr(part.kind, "of", part.kind), "extra", 0):
                texts.append(self._block(self._paper, "note_on_figures", figures=3 + extra))
            if self.posed.needs_full_precision(part):
                texts.append(self._block(self._paper, "note_on_precision"))
            self._prompts[part.name] = joined(texts) if texts[1:] else texts[0]
        return self._prompts[part.name]

    def hint(self, part: PosedPart) -> str:
        block = f"{part.name}_hint"
        return to_plain(self._block(self._paper, block)) if self._paper.has(block) else part.kind.hint(self.decimal)

    def options(self, part: PosedPart) -> tuple[tuple[str, Text], ...]:
        if self.posed.plan.entry.type == QUESTION:
            labels = [(letter, as_one_line(_own_markdown(self.exam, label))) for letter, label in part.kind.options()]
        else:
            labels = list(part.kind.options())
        return tuple((letter, self._with_pictures(Text(label), is_own=False)) for letter, label in labels)

    def solution(self, part: PosedPart) -> Text:
        """The part's working, after that of any part that it needs and that the exam does not ask."""
        problem, parts = self.posed.problem, self.posed.parts
        earlier = itertools.takewhile(lambda each: each.name != part.name, parts)
        shown = {p.name for p in parts}.union(*(needed_by(problem, p.name) for p in earlier))
        unasked = [name for name in parts_of(problem) if name in needed_by(problem, part.name) - shown]
        return joined([self._block(self._key, f"{name}_solution") for name in [*unasked, part.name]])

    def rubric(self, part: PosedPart) -> Text:
        return self._block(self._key, f"{part.name}_rubric") if part.kind.manual else Text()

    def answer(self, part: PosedPart, value: Any) -> Text:
        return Text() if part.kind.manual else Text(part.kind.markdown(value, self.decimal))

    @property
    def blocks(self) -> list[str]:
        """The names of the statement and the prompts."""
        return ["statement", *(part.name for part in self.posed.parts)]

    def paper_block(self, name: str) -> Text:
        return self._block(self._paper, name)

    def read_by(self, blocks: Iterable[str]) -> set[str]:
        """The givens that these are made from."""
        paper = self._paper
        with noting_reads(self._for_paper) as read:
            for name in blocks:
                self._block(paper, name)
        return read & givens_of(self.posed.problem).keys()

    def figure_names(self) -> list[str]:
        plain = self._wording(problem := for_paper(self.posed.problem, self._linked), self._linked, {}, in_full=True)
        return cover_stories.figure_names(problem, tuple(f for name in self.blocks for f in plain.block(name).figures))

    def _block(self, wording: Wording, name: str, **variables: Any) -> Text:
        with work.limited(work.FOR_A_VARIANT):
            text = wording.block(name, **variables)
        return self._with_pictures(text, is_own=name in self._stories) if "![" in text.markdown else text

    def _with_pictures(self, text: Text, *, is_own: bool) -> Text:
        """A template's pictures may lie beside it."""
        plan = self.posed.plan
        is_in_exam_file = is_own or plan.entry.part or plan.entry.type == QUESTION
        folders = [] if is_in_exam_file else [each for each in (plan.home, self.exam.templates) if each]
        return _with_pictures(self.exam, plan.id, text, folders)

    @functools.cached_property
    def _statement(self) -> Text:
        return self._block(self._paper, "statement")

    @functools.cached_property
    def _stories(self) -> dict[str, str]:
        return cover_stories.stories(self.posed.plan.entry)

    @functools.cached_property
    def _linked(self) -> dict[str, Linked]:
        return {name: Linked(part.label) for name, (_, part) in self.posed.sources.items()}

    @functools.cached_property
    def _for_paper(self) -> Problem:
        return for_paper(self.posed.problem, self._linked)

    @functools.cached_property
    def _paper(self) -> Wording:
        own: dict[str, OwnBlock] = {
            block: functools.partial(self._story, text) for block, text in self._stories.items()
        }
        return self._wording(self._for_paper, self._linked, own, in_full=True)

    @functools.cached_property
    def _key(self) -> Wording:
        return self._wording(self.posed.problem, {}, {}, in_full=False)

    def _story(self, text: str, printer: Printer, read: Callable[[str], Any]) -> str:
        read = cover_stories.only_what_was_shown(self.posed.plan.type, read, self.figure_names)
        text, read = cover_stories.with_percentages(self.posed.plan.type, text, read)
        return filled(text, printer, read)

    def _wording(
        self, problem: Problem, linked: dict[str, Linked], own: dict[str, OwnBlock], *, in_full: bool
    ) -> Wording:
        labels = {part.name: part.label for part in self.posed.parts}
        return Wording(
            problem,
            {"label": labels, "linked": {name: each.label for name, each in self._linked.items()}},
            stand_ins=linked,
            in_full=in_full,
            comma=self.decimal == "comma",
            overrides=self.exam.templates,
            own=own | problem.blocks(list(labels)) if isinstance(problem, Written) else own,
            has_template=not isinstance(problem, Written),
            as_written=self.exam.file.kept_pictures is None,
        )
