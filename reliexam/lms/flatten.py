"""Flattens each kind of answer once, for every format."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

from reliexam.answer_keys.quizzes import Asked
from reliexam.answer_keys.store import Keys
from reliexam.answers import Choice, Choices, Formula, Formulas, Sets, StateVector, StructureFunction
from reliexam.errors import listed
from reliexam.exam.plan import Exam
from reliexam.exam.posed import PosedPart, as_marked
from reliexam.exam.texts import Texts
from reliexam.lms import choices, number_boxes, stated_point
from reliexam.lms.flat import EssayBox, FlatExam, FlatGroup, FlatPart, FlatProblem, Flattened, NumberBox
from reliexam.lms.number_boxes import HUNDREDTHS, coarsest_steps, shared
from reliexam.render.text import Text, escape, joined


def flatten(
    keys: Keys,
    *,
    scale: Callable[[NumberBox], NumberBox] = lambda box: box,
    fallbacks: bool = True,
    solutions: bool = False,
    coarse: bool = False,
) -> FlatExam:
    """`scale` fits a box to what the format can take. Without `fallbacks` none is printed, and none accepted.

    Points are shared among boxes in hundredths, or if `coarse`, in the largest steps that will do.
    """
    found, papers = _Findings(), {}
    for group in keys.roster.groups:
        papers[group] = [
            _problem(Texts(keys.exam, posed), group, fallbacks, solutions, found) for posed in keys.posed(group)
        ]
    parts = (part for problems in papers.values() for problem in problems for part in problem.parts)
    steps = coarsest_steps((part.points, len(part.boxes)) for part in parts) if coarse else HUNDREDTHS

    def finished(part: FlatPart) -> FlatPart:
        weighed, inexact = shared(part.boxes, part.points, steps)
        boxes = tuple(scale(box) if isinstance(box, NumberBox) else box for box in weighed)
        if boxes != weighed:
            found.changes["asked for in a scaled unit where needed, as the question says"].add(part.label)
        found.inexact.update(dict.fromkeys(f"{part.label} '{name}'" for name in inexact))
        gaps = tuple(box.gap for box in boxes if isinstance(box, NumberBox))
        return replace(part, boxes=boxes, asked=replace(part.asked, gaps=gaps))

    groups = []
    for number, (group, problems) in enumerate(papers.items(), 1):
        done = tuple(replace(each, parts=tuple(map(finished, each.parts))) for each in problems)
        groups.append(
            FlatGroup(group, number, keys.files[group], done, keys.editions(group), keys.papers[group].points)
        )
    return FlatExam(
        keys.exam, tuple(groups), (*_lost(keys.exam), *found.notes(keys.exam)), tuple(found.warnings()), steps
    )


class _Findings:
    def __init__(self) -> None:
        self.changes: dict[str, set[str]] = defaultdict(set)
        self.unoffered: set[int] = set()
        self.untold: dict[str, list[str]] = defaultdict(list)
        self.inexact: dict[str, None] = {}

    def notes(self, exam: Exam) -> Iterator[str]:
        labels = [part.label for part in exam.parts]
        for change, parts in self.changes.items():
            yield f"{', '.join(sorted(parts, key=labels.index))}: {change}."
        for number in sorted(self.unoffered):
            yield f"Problem {number} prints no fallback, since work from it could not be accepted."
        if self.inexact:
            yield f"Box by box, these known mistakes cannot earn just their credit: {listed(list(self.inexact))}."

    def warnings(self) -> Iterator[str]:
        for what, groups in self.untold.items():
            whose = f"Groups: {listed(groups)}"
            yield f"{what} cannot be told from the right answer, so it was left out and will pass. {whose}."


def _problem(texts: Texts, group: str, fallbacks: bool, solutions: bool, found: _Findings) -> FlatProblem:
    posed, parts = texts.posed, []
    offered = fallbacks and all(map(_can_accept_fallback, posed.parts))
    if posed.fallback and not offered:
        found.unoffered.add(posed.plan.number)
    for part in (as_marked(texts.exam, each) for each in posed.parts):
        draw = random.Random(f"{texts.exam.file.seed}/export/{group}/{part.full_name}")
        flat = _flatten_part(texts, part if offered else replace(part, fallback=None), offered, draw)
        prompt = joined([texts.prompt(part), Text(flat.instruction)])
        solution = _solution(texts, part) if solutions else Text()
        parts.append(FlatPart(part.label, part.points, prompt, flat.boxes, solution, flat.asked))
        if flat.change:
            found.changes[flat.change].add(part.label)
        for name in flat.untold:
            found.untold[f"{part.label}: the known mistake '{name}'"].append(group)
    return FlatProblem(posed.plan.number, texts.title(), texts.statement(fallbacks=offered), tuple(parts))


def _flatten_part(texts: Texts, part: PosedPart, with_fallback: bool, draw: random.Random) -> Flattened:
    match part.kind:
        case kind if kind.numeric:
            return number_boxes.flatten(part)
        case Formula() | Formulas():
            return stated_point.flatten(texts.posed, part, with_fallback, texts.decimal, draw)
        case Choice():
            return choices.one(part, texts.options(part))
        case Choices():
            return choices.several(part, texts.options(part))
        case Sets():
            return choices.sets(part, draw)
        case StructureFunction():
            return choices.structure_function(part, draw)
        case StateVector():
            return choices.state_vector(part, draw)
    change = "" if part.kind.manual else "marked by hand, since an LMS has no such kind of answer"
    return Flattened((EssayBox(part.points),), Asked(part.full_name, "essay"), change=change)


def _can_accept_fallback(part: PosedPart) -> bool:
    """Options cannot have two sets of right ones, and boxes must be the same for both routes."""
    if part.fallback is None or isinstance(part.kind, Formula):
        return True
    if isinstance(part.kind, Formulas):
        return len(part.fallback.value) == len(part.key.value)
    return part.kind.numeric and len(part.fallback.ranges) == len(part.key.ranges)


def _solution(texts: Texts, part: PosedPart) -> Text:
    answer = texts.answer(part, part.key.value)
    last = Text(f"**Answer:** {answer.markdown}") if answer else texts.rubric(part)
    return joined([Text(f"**{escape(part.label)}**"), texts.solution(part), last])


def _lost(exam: Exam) -> Iterator[str]:
    yield (
        "Follow-through is not carried over: each box is marked against the key alone. Nor is the half credit for "
        "too few figures, the credit for a slip or for z at two decimals, or the conversion of units."
    )
    if exam.file.tables and any(plan.type.tables for plan in exam.problems.values()):
        yield "The papers' statistical tables are not included."
