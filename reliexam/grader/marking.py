"""Marking one group's typed answers. Each rule is a small method, and they are tried in a careful marker's order."""

import functools
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from reliexam.answers import decimal_mark
from reliexam.answers.kind import DecimalMark, Kind, Partial, Reading, Target, Unreadable
from reliexam.answers.separators import may_group_by_points
from reliexam.authoring.engine import kind_of, mistakes_of, value_of
from reliexam.exam import mistakes
from reliexam.exam.plan import Exam
from reliexam.exam.posed import KnownMistake, Posed, PosedPart
from reliexam.exam.rules import is_over_one, marked_credit
from reliexam.grader.marks import Mark, Status
from reliexam.grader.own_work import OwnWork, Route, has_z, is_solvable, looked_up, ways
from reliexam.grader.reading import read_answer
from reliexam.grader.slips.credit import with_slip
from reliexam.grader.slips.fit import Check
from reliexam.grader.stand_ins import StandIn

_COMMA_IN_NUMBER = re.compile(r",\d|\.\d{3}\.\d")
_NO_FLAGS: Mapping[str, str] = {}


class _Verdict(NamedTuple):
    status: Status
    credit: float
    reason: str = ""
    mistake: str = ""
    from_wrong_work: bool = False


def mark_group(
    exam: Exam,
    problems: Iterable[Posed],
    answers: Mapping[str, str],
    flagged: Mapping[str, str] = _NO_FLAGS,
    by_machine: Collection[str] = (),
    stand_ins: Mapping[str, StandIn] | None = None,
) -> dict[str, Mark]:
    """The mark for every part, by label. `flagged` says why the text of a label cannot be trusted.

    Answers that were read `by_machine` say nothing of which decimal mark the group uses.
    """
    texts = [text for label, text in answers.items() if label not in by_machine and label not in (stand_ins or ())]
    has_commas = _COMMA_IN_NUMBER.search(" ".join(texts))  # Without one, no answer is in doubt.
    style = exam.file.decimal or (decimal_mark(texts) if has_commas else None)
    marks: dict[str, Mark] = {}
    for posed in problems:
        work = OwnWork(posed, marks)
        for part in posed.earliest_first:
            text = answers.get(part.label, "").strip()
            if part.kind.manual:
                mark = Mark(part, Status.MANUAL, None, "To be marked by hand.", text)
            elif part.label in flagged:
                mark = Mark(part, Status.UNREADABLE, 0, flagged[part.label], text)
            elif not text:
                mark = Mark(part, Status.BLANK, 0, "No answer.")
            elif stand_ins and part.label in stand_ins and stand_ins[part.label].text.strip() == text:
                mark = _Marker(exam, posed, part, work, marks).mark_stand_in(stand_ins[part.label])
            else:
                mark = _Marker(exam, posed, part, work, marks).mark(text, style)
            marks[part.label] = mark
            work.record(part, mark)
        if exam.rules.slip_credit:
            marks |= with_slip(exam, posed, marks, work)
        marks |= {part.label: _unless_in_doubt(marks.pop(part.label)) for part in posed.parts}
    return marks


def _unless_in_doubt(mark: Mark) -> Mark:
    """Text that was only partly understood is never marked wrong."""
    if mark.is_whole or mark.is_likely or mark.status not in (Status.WRONG, Status.PARTIAL):
        return mark
    doubt = "Only some of it was understood, and that is not the answer. Give just the result."
    return Mark(mark.part, Status.UNREADABLE, 0, doubt, mark.typed)


class _Marker:
    def __init__(self, exam: Exam, posed: Posed, part: PosedPart, work: OwnWork, marks: Mapping[str, Mark]) -> None:
        self.exam, self.posed, self.part, self.work, self.marks = exam, posed, part, work, marks

    def mark(self, text: str, style: DecimalMark | None) -> Mark:
        try:
            readings = self._readings(text, style)
        except Unreadable as error:
            return Mark(self.part, Status.UNREADABLE, 0, str(error), text)
        judged = [(reading, self._judge(reading)) for reading in readings]
        counted = [(r, verdict) for r, verdict in judged if not r.only_if_right or verdict.status is not Status.WRONG]
        reading, verdict = max(counted or judged, key=self._merit) if len(judged) > 1 else judged[0]
        message = f"Read as {reading.shown}. {verdict.reason}".strip()
        return Mark(
            self.part,
            verdict.status,
            verdict.credit,
            message,
            text,
            reading.value,
            reading.figures,
            verdict.mistake,
            builds_on_error=verdict.from_wrong_work or verdict.status is Status.FOLLOW_THROUGH,
            scales=reading.scales,
            is_whole=reading.whole,
        )

    def mark_stand_in(self, given: StandIn) -> Mark:
        """As the best whole answer that fits it, and never below what the LMS gave."""
        try:
            share = given.share(self.part.kind, self.part.key.value)
            marks = [
                self.mark(kind.text(value), "point") for kind, value in self._answers() if given.share(kind, value) == 1
            ]
        except Unreadable as error:
            return Mark(self.part, Status.UNREADABLE, 0, str(error), given.text)
        status, words = (Status.PARTIAL, "Some of that is right.") if share else (Status.WRONG, "That is not right.")
        plain = Mark(self.part, status, share, f"Taken from the quiz. {words}")
        best = max([*(each for each in marks if each.value is not None), plain], key=lambda each: each.credit or 0)
        return replace(best, typed=given.text, stand_in=given, message=f"Taken from the quiz. {best.reason}".strip())

    def _answers(self) -> Iterator[tuple[Kind[Any], Any]]:
        """The key, the known mistakes, and each step from their own work."""
        part = self.part
        known = [part.key, *filter(None, [part.fallback]), *(each.target for each in part.mistakes)]
        yield from ((part.kind, each.value) for each in known)
        yield from ((kind_of(each.problem, part.name), value_of(each.problem, part.name)) for each in self._routes)

    def _readings(self, text: str, style: DecimalMark | None) -> tuple[Reading[Any], ...]:
        """Where the exam sets no decimal mark, the `style` of the group's answers says what 6,195 and 6.195 mean."""
        read = functools.partial(read_answer, self.exam, self.posed, self.part, self.part.kind, text)
        if style == "comma" and may_group_by_points(text):
            return read(style)
        readings = read(self.exam.file.decimal)
        return read(style) if len(readings) > 1 else readings

    def _merit(self, judged: tuple[Reading[Any], _Verdict]) -> tuple[float, bool, float]:
        """Of two readings, the one that earns more, or else the one nearer the key."""
        reading, verdict = judged
        cells = zip(self.part.kind.cells(reading.value), self.part.kind.cells(self.part.key.value), strict=False)
        distance = sum(abs(math.log(abs(a)) - math.log(abs(b))) for a, b in cells if a and b and a != b)
        return verdict.credit, verdict.status is not Status.WRONG, -distance

    def _judge(self, reading: Reading[Any]) -> _Verdict:
        verdict = self._accepted(reading.value) or self._explained(reading)
        if verdict.status is Status.CORRECT or self.exam.rules.are_first:
            return verdict
        if is_over_one(self.part.kind, reading.value):
            reason = f"{verdict.reason if verdict.mistake else ''} A probability cannot be over 1.".strip()
            if not verdict.mistake and verdict.status is Status.PARTIAL:
                return verdict._replace(reason=f"{verdict.reason} {reason}")  # Its other cells earn what they earn.
            return _Verdict(Status.MISTAKE if verdict.mistake else Status.WRONG, 0, reason, verdict.mistake)
        if verdict.status is Status.MISTAKE:  # It never earns less than the same answer would without a name.
            least = (each.credit for each in self._partial(reading, from_routes=verdict.from_wrong_work))
            return verdict._replace(credit=max([verdict.credit, *least]))
        return verdict

    def _explained(self, reading: Reading[Any]) -> _Verdict:
        value = reading.value
        for rule in (self._known_mistake, self._own_work, self._mistake_in_own_work):
            if verdict := rule(value):
                return verdict
        lesser = [*self._two_decimals(reading), *self._earlier_mistakes(value), *self._partial(reading)]
        if lesser:
            return max(lesser, key=lambda verdict: verdict.credit)
        return _Verdict(Status.WRONG, 0, f"That is not right. {self.part.kind.faults(value, self.part.key)}".strip())

    @functools.cached_property
    def _routes(self) -> list[Route]:
        return self.work.routes(self.part)

    def _accepted(self, value: Any) -> _Verdict | None:
        if self.part.kind.accepts(value, self.part.key):
            return _Verdict(Status.CORRECT, 1)
        if self.part.fallback and self.part.kind.accepts(value, self.part.fallback):
            return _Verdict(Status.CORRECT, 1, "It follows from the fallback value.")
        return None

    def _known_mistake(self, value: Any) -> _Verdict | None:
        matches = [m for m in self.part.mistakes if self.part.kind.accepts(value, m.target) and self._knows(m.name)]
        verdicts = [self._charge(m.name, m.feedback, self._listed_credit(m)) for m in matches]
        if not verdicts:
            return None
        # A right step from their own wrong answer can land on a mistake by chance, and must not cost them for it.
        if any(not route.is_right for route in self._routes):
            verdicts += filter(None, [self._own_work(value)])
        return max(verdicts, key=lambda verdict: verdict.credit)

    def _listed_credit(self, mistake: KnownMistake) -> float:
        """As the key shows it. Rounding may move a cell of theirs out of the key's range, and must not cost them."""
        if self.exam.rules.are_first or not self.part.kind.numeric:
            return mistake.credit
        return marked_credit(self.part.kind, self.part.key, mistake.target.value, mistake.credit)

    def _own_work(self, value: Any) -> _Verdict | None:
        for route in self._routes:
            if self._leads_to(route, value):
                if route.is_right:
                    return _Verdict(Status.CORRECT, 1, f"It follows from {route.words}.")
                return _Verdict(Status.FOLLOW_THROUGH, self.exam.file.follow_through, f"It follows from {route.words}.")
        return None

    def _mistake_in_own_work(self, value: Any) -> _Verdict | None:
        for route in self._routes:
            for mistake in mistakes.owned_by(self.posed.plan.type, self.part.name):  # type: ignore[arg-type]
                for way in ways(route.problem, mistake, self.part) if self._knows(mistake.name) else ():
                    if self._leads_to(replace(route, problem=way.problem), value):
                        verdict = self._charge(mistake.name, way.feedback, self._credit(mistake.name))
                        return verdict._replace(from_wrong_work=not route.is_right)
        return None

    def _two_decimals(self, reading: Reading[Any]) -> Iterator[_Verdict]:
        """The printed normal table goes by two decimals of z. Without it, a calculator gives more."""
        rules, follow_through = self.exam.rules, self.exam.file.follow_through
        has_table = self.exam.file.tables and "normal" in self.posed.plan.type.tables
        if rules.are_first or not (has_table or rules.slip_credit):
            return
        if not self.part.kind.numeric or not has_z(self.posed.problem):
            return
        mark = Mark(self.part, Status.WRONG, 0, value=reading.value, figures=reading.figures, scales=reading.scales)
        check = Check(self.part, mark, is_explained=False)
        for route in (Route(self.posed.problem), *self._routes):
            worlds = (each for each in looked_up(route.problem, [self.part]) if is_solvable(each, self.part))
            fitting = [world for world in worlds if self._leads_to(replace(route, problem=world), reading.value)]
            if not fitting or not (has_table or any(map(check.is_close, fitting))):
                continue
            reason = "It follows from z at two decimals."
            if not has_table and not self.work.slipped:
                reason = f"{reason} With no table to look it up in, keep three."
                yield _Verdict(Status.SLIP, rules.slip_credit, reason, from_wrong_work=not route.is_right)
            elif has_table and route.is_right:
                yield _Verdict(Status.CORRECT, 1, reason)
            else:
                yield _Verdict(Status.FOLLOW_THROUGH, follow_through, reason)

    def _earlier_mistakes(self, value: Any) -> Iterator[_Verdict]:
        """A mistake that belongs to another part, but that they have only shown here."""
        if self.part.kind.options() and not self.exam.rules.are_first:
            return  # A wrong choice shows nothing, and a guess must not earn a mistake's credit.
        problem = self.posed.problem
        right = {p.name for p in self.posed.parts if p.label in self.marks and self.marks[p.label].credit == 1}
        for mistake in mistakes_of(problem).values():
            owners = {owner.name for owner in mistake.parts}
            if self.part.name in owners or mistake.name in self.work.charged or not self._knows(mistake.name):
                continue
            for way in ways(problem, mistake, self.part):
                could_be = way.is_misconception or owners.isdisjoint(right)
                answer = value_of(way.problem, self.part.name)
                if could_be and not self.part.kind.degenerate(answer) and self._leads_to(Route(way.problem), value):
                    feedback = way.feedback if way.is_misconception else f"In an earlier step: {way.feedback}"
                    yield _Verdict(Status.MISTAKE, self._credit(mistake.name), feedback, mistake.name)

    def _partial(self, reading: Reading[Any], from_routes: bool = True) -> Iterator[_Verdict]:
        if partial := self._part_marks(self.part.kind, reading, self.part.key):
            yield _Verdict(Status.PARTIAL, partial.credit, partial.reason)
        for route in self._routes if from_routes else ():
            kind, target = self.work.target(self.part, route, reading.value)
            if partial := self._part_marks(kind, reading, target):
                share = 1 if route.is_right else self.exam.file.follow_through
                if share:
                    reason = f"Working from {route.words}: {partial.reason}"
                    yield _Verdict(Status.PARTIAL, partial.credit * share, reason, from_wrong_work=not route.is_right)

    def _part_marks(self, kind: Kind[Any], reading: Reading[Any], target: Target[Any]) -> Partial | None:
        if partial := kind.partial(reading, target):
            return partial._replace(reason=f"{partial.reason} {kind.faults(reading.value, target)}".strip())
        return None if self.exam.rules.are_first else kind.nearly(reading.value, target)

    def _knows(self, mistake: str) -> bool:
        return self.exam.rules.know(self.posed.plan.type.name, mistake)

    def _leads_to(self, route: Route, value: Any) -> bool:
        kind, target = self.work.target(self.part, route, value)
        return kind.accepts(value, target)

    def _credit(self, mistake: str) -> float:
        return self.posed.plan.entry.credit.get(mistake, mistakes_of(self.posed.problem)[mistake].credit)

    def _charge(self, mistake: str, feedback: str, credit: float) -> _Verdict:
        if label := self.work.charged.get(mistake):
            reason = f"{feedback} This cost you in {label}, and costs only once."
            return _Verdict(Status.FOLLOW_THROUGH, max(credit, self.exam.file.follow_through), reason, mistake)
        return _Verdict(Status.MISTAKE, credit, feedback, mistake)
