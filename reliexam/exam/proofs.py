"""Proofreading an instructor's own words: markup that will not print, and their pictures."""

import functools
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from reliexam.authoring.problem import Unsolvable
from reliexam.errors import InputError, quoted
from reliexam.exam.cover_stories import stories
from reliexam.exam.given_warnings import unshown_warnings
from reliexam.exam.plan import Exam, ProblemPlan
from reliexam.exam.posed import Posed, PosedPart
from reliexam.exam.texts import Texts, instructions, picture_key
from reliexam.problems import QUESTION
from reliexam.render.leftovers import leftovers
from reliexam.render.pdf import missing_glyphs
from reliexam.render.pictures import Picture, PictureError
from reliexam.render.plain import to_plain
from reliexam.render.text import Text, escape


@dataclass
class Proofs:
    warnings: dict[str, None] = field(default_factory=dict)
    pictures: dict[str, Path] = field(default_factory=dict)
    """The pictures, by the name that each one's copy gets."""


def proofread(exam: Exam, groups: Iterable[Iterable[Posed]], formats: Collection[str]) -> Proofs:
    """The first group's texts are read; the others' only where they may name other pictures, or need other givens."""
    proofs, fonts = Proofs(), "pdf" in formats
    _read(proofs, f"{exam.source}: instructions", exam.lines.see("instructions"), "", lambda: instructions(exam), fonts)
    wanted = {plan.id for plan in exam.problems.values() if _has_own_words(exam, plan)}
    if not wanted:
        return proofs
    for number, problems in enumerate(groups):
        for posed in (each for each in problems if each.plan.id in wanted):
            plan, texts, has_pictures = posed.plan, Texts(exam, posed), False
            for what, keys, text in _texts(texts):
                try:
                    has_pictures |= _read(
                        proofs, f"{plan.place}: {what}", plan.see(*keys), plan.id, text, fonts and not number
                    )
                except InputError as error:
                    is_printed = formats and plan.entry.type == QUESTION
                    if isinstance(error, PictureError) or plan.recipe or stories(plan.entry) or is_printed:
                        raise  # A fault in a template matters only to what renders it.
            proofs.warnings |= dict.fromkeys(unshown_warnings(texts))
            if not has_pictures and (plan.recipe or not stories(plan.entry)):
                wanted.remove(plan.id)
        if not wanted:
            break
    return proofs


def _has_own_words(exam: Exam, plan: ProblemPlan) -> bool:
    return bool(
        plan.entry.type == QUESTION or plan.entry.title or stories(plan.entry) or not plan.is_ours or exam.templates
    )


def _texts(texts: Texts) -> Iterator[tuple[str, tuple[str | int, ...], Callable[[], Text]]]:
    """What each is called, where it is written, and the text."""
    plan = texts.posed.plan
    yield "title", ("title",), lambda: Text(escape(texts.title()))
    yield "text", ("text",), texts.statement
    for part in texts.posed.parts:
        keys: tuple[str | int, ...] = ()
        if plan.recipe and part.name in plan.recipe.parts:
            keys = ("part", list(plan.recipe.parts).index(part.name))
        asked = ("ask", part.name) if part.name in plan.entry.ask else (*keys, "text")
        yield f"part {part.label}", asked, functools.partial(texts.prompt, part)
        for at, (letter, _) in enumerate(part.kind.options()):
            option = functools.partial(_option, texts, part, at)
            yield f"part {part.label}, choice {letter}", (*keys, "choices"), option
        yield f"solution of {part.label}", (*keys, "solution"), functools.partial(texts.solution, part)
        yield f"rubric of {part.label}", (*keys, "rubric"), functools.partial(texts.rubric, part)


def _option(texts: Texts, part: PosedPart, at: int) -> Text:
    return texts.options(part)[at][1]


def _read(proofs: Proofs, place: str, line: str, problem: str, render: Callable[[], Text], fonts: bool) -> bool:
    """Whether it has pictures."""
    try:
        faults = list(leftovers(text := render()))
        lacking = missing_glyphs(to_plain(text)) if fonts else ""
    except InputError as error:
        raise type(error)(f"{place}: {error}{'' if isinstance(error, Unsolvable) else line}") from None
    if lacking:
        faults.append(
            f"no font on this computer has {quoted(lacking, 20)}, so that prints as boxes in the PDFs. Install one "
            "that has it (the Noto fonts cover most scripts), delete the PDFs and build again."
        )
    pictures = [figure for figure in text.figures if isinstance(figure, Picture)]
    for picture in pictures:
        proofs.pictures[picture_key(problem, picture.name)] = picture.path
        if not picture.words:
            faults.append(f"{quoted(picture.name)} has no words for those who cannot see it. Write ![words](file).")
    proofs.warnings |= dict.fromkeys(f"{place}: {fault}{line}" for fault in faults)
    return bool(pictures)
