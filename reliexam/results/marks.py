"""The third step of grading: each script, marked by the rules alone."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from reliexam.answers import Unreadable
from reliexam.authoring.engine import needed_by
from reliexam.exam.paper import problem_of
from reliexam.exam.plan import Exam
from reliexam.exam.posed import Posed, PosedPart
from reliexam.grader.marking import mark_paper
from reliexam.grader.marks import Answer, Mark, Marks, Status
from reliexam.grader.similarity.copying import Suspicion, suspicions
from reliexam.grader.similarity.index import AnswerIndex
from reliexam.grader.similarity.withholding import withhold_copied
from reliexam.messages import Doubt
from reliexam.scripts.collecting import Scripts
from reliexam.scripts.script import Script
from reliexam.workers import Workers


@dataclass(frozen=True)
class MarkedScript:
    script: Script
    problems: tuple[Posed, ...]
    marks: Marks
    accepted: frozenset[str] = frozenset()
    """The handwritten answers that count without a person."""
    worked_from: Mapping[str, Sequence[PosedPart]] = field(default_factory=dict)
    """For each answer that loses marks, the handwritten ones that it is worked from and that no person has typed."""

    def problem_with(self, part: str) -> Posed:
        return next(posed for posed in self.problems if posed.plan.id == problem_of(part))


@dataclass(frozen=True)
class MarkedClass:
    scripts: Scripts
    by_seat: Mapping[str, MarkedScript]
    index: AnswerIndex

    def possible_copying(self) -> list[Suspicion]:
        marks = {}
        for name, marked in self.by_seat.items():
            if marked.script.has_come_in:
                marks[name] = dict(marked.marks)
                for reread in self.index.in_other_units(marked.problems, marked.marks):
                    marks[name] |= reread
        return suspicions({name: seat.paper for name, seat in self.scripts.seating.seats.items()}, marks)


def mark_class(scripts: Scripts, *, progress: bool = False) -> MarkedClass:
    index = AnswerIndex(scripts.keys.papers)
    # Each script is marked against all the keys, which take longer to send to another process than to use.
    with Workers(1, progress) as workers:
        marked = workers.map(functools.partial(mark_script, index), list(scripts.by_seat.values()), "Marking")
        return MarkedClass(scripts, dict(zip(scripts.by_seat, marked, strict=True)), index)


def mark_script(index: AnswerIndex, script: Script) -> MarkedScript:
    """The marks follow from the index and from the script's paper, answers and handwriting, and from nothing else."""
    paper, problems = script.seat.paper, script.seat.paper.posed()
    if script.handwriting:
        marked = _with_handwriting(script, problems)
    else:
        marked = MarkedScript(script, problems, mark_paper(paper.exam, problems, script.answers))
    return replace(marked, marks=withhold_copied(index, paper.name, problems, marked.marks))


def _with_handwriting(script: Script, problems: tuple[Posed, ...]) -> MarkedScript:
    """A machine's reading stands only where it can cost nothing. All other handwriting waits for a person."""
    exam, waits = script.seat.paper.exam, Doubt.UNREAD_HANDWRITING()
    parts = {part.full_name: part for posed in problems for part in posed.parts if not part.kind.manual}
    unread = {name: text for name, text in script.handwriting.items() if name in parts}
    accepted = {name for name, text in unread.items() if text and is_plainly_right(exam, parts[name], text)}
    earlier = {
        part.full_name: [each for each in _worked_from(posed, part) if each.full_name in unread]
        for posed in problems
        for part in posed.parts
    }
    while True:
        answers = dict(script.answers)
        for name, text in unread.items():
            given = answers.get(name, Answer())
            as_read = Answer(text, given.doubt, is_machine_read=True)
            answers[name] = as_read if name in accepted else replace(given, doubt=waits)
        marks = mark_paper(exam, problems, answers)
        losing = [name for name, mark in marks.items() if mark.value is not None and mark.credit != 1]
        # Had the student written something else in an earlier box, the later answer might follow from it.
        doubted = {each.full_name for name in losing for each in earlier[name]}
        doubted |= {name for name in accepted if marks[name].status is not Status.CORRECT}
        if doubted.isdisjoint(accepted):
            break
        accepted -= doubted
    marks |= {name: Mark(parts[name], Status.UNCONFIRMED, None, waits) for name in unread if name not in accepted}
    worked_from = {name: earlier[name] for name in losing if earlier[name]}
    return MarkedScript(script, problems, marks, frozenset(accepted), worked_from)


def is_plainly_right(exam: Exam, part: PosedPart, text: str) -> bool:
    """Whether the text is right with no charity, and whichever way its commas are meant."""
    try:
        readings = [each for each in part.kind.read(text, exam.file.decimal) if not each.only_if_right]
    except Unreadable:
        return False
    targets = list(filter(None, (part.key, part.fallback)))
    return bool(readings) and all(any(part.kind.accepts(each.value, one) for one in targets) for each in readings)


def _worked_from(posed: Posed, part: PosedPart) -> list[PosedPart]:
    needed = needed_by(posed.problem, part.name)
    linked = [source for given, (_, source) in posed.sources.items() if given in needed]
    return [*linked, *(each for each in posed.parts if each.name in needed and each is not part)]
