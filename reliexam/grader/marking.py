"""Marking one group's typed answers. Each rule is a small method, and they are tried in a careful marker's order."""

import functools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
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
from reliexam.grader.marks import Answer, Mark, Marks, Status
from reliexam.grader.own_work import OwnWork, Route, has_z, is_solvable, looked_up, ways
from reliexam.grader.reading import read_answer
from reliexam.grader.slips.credit import with_slip
from reliexam.grader.slips.fit import Check
from reliexam.grader.stand_ins import StandIn
from reliexam.messages import NO_MESSAGE, Marked, Message, ReadAs, Unread, sentences, verbatim

_COMMA_IN_NUMBER = re.compile(r",\d|\.\d{3}\.\d")


class _Verdict(NamedTuple):
    status: Status
    credit: float
    reason: Message = NO_MESSAGE
    mistake: str = ""
    feedback: str = ""
    from_wrong_work: bool = False


def mark_paper(exam: Exam, problems: Iterable[Posed], answers: Mapping[str, Answer]) -> dict[str, Mark]:
    """The mark for every part. Both the answers and the marks are by full name."""
    style = exam.file.decimal or _decimal_style(answers.values())
    marks: dict[str, Mark] = {}
    for posed in problems:
        work = OwnWork(posed, marks)
        for part in posed.earliest_first:
            mark = _Marker(exam, posed, part, work, marks).mark(answers.get(part.full_name, Answer()), style)
            marks[part.full_name] = mark
            work.record(mark)
        if exam.rules.slip_credit:
            marks |= with_slip(exam, posed, marks, work)
        for part in posed.parts:  # This also puts the marks in the paper's order.
            marks[part.full_name] = _unless_in_doubt(marks.pop(part.full_name))
    return marks


def mark_typed(exam: Exam, problems: Iterable[Posed], typed: Mapping[str, str]) -> dict[str, Mark]:
    """The same for plain texts, with both the texts and the marks by label."""
    answers = {exam.names.get(label, label): Answer(text) for label, text in typed.items()}
    return {mark.part.label: mark for mark in mark_paper(exam, problems, answers).values()}


def _decimal_style(answers: Iterable[Answer]) -> DecimalMark | None:
    texts = [answer.text for answer in answers if not answer.is_machine_read and not answer.stand_in]
    if not _COMMA_IN_NUMBER.search(" ".join(texts)):
        return None  # Without a comma, no answer is in doubt.
    return decimal_mark(texts)


def _unless_in_doubt(mark: Mark) -> Mark:
    """Text that was only partly understood is never marked wrong."""
    if mark.is_whole or mark.is_likely or mark.status not in (Status.WRONG, Status.PARTIAL):
        return mark
    return Mark(mark.part, Status.UNREADABLE, 0, Unread.PARTLY_UNDERSTOOD(), mark.typed)


class _Marker:
    def __init__(self, exam: Exam, posed: Posed, part: PosedPart, work: OwnWork, marks: Marks) -> None:
        self.exam, self.posed, self.part, self.work, self.marks = exam, posed, part, work, marks

    def mark(self, answer: Answer, style: DecimalMark | None) -> Mark:
        text = answer.text.strip()
        if self.part.kind.manual:
            return Mark(self.part, Status.MANUAL, None, Marked.TO_MARK_BY_HAND(), text)
        if answer.doubt:
            return Mark(self.part, Status.UNREADABLE, 0, answer.doubt, text)
        if not text:
            return Mark(self.part, Status.BLANK, 0, Marked.NO_ANSWER())
        if answer.stand_in and answer.stand_in.text.strip() == text:
            return self._mark_stand_in(answer.stand_in)
        return self._mark_text(text, style)

    def _mark_text(self, text: str, style: DecimalMark | None) -> Mark:
        try:
            readings = self._readings(text, style)
        except Unreadable as error:
            return Mark(self.part, Status.UNREADABLE, 0, error.message, text)
        judged = [(reading, self._judge(reading)) for reading in readings]
        counted = [(r, verdict) for r, verdict in judged if not r.only_if_right or verdict.status is not Status.WRONG]
        reading, verdict = max(counted or judged, key=self._merit) if len(judged) > 1 else judged[0]
        return Mark(
            self.part,
            verdict.status,
            verdict.credit,
            verdict.reason,
            text,
            ReadAs.VALUE(value=reading.shown),
            reading.value,
            reading.figures,
            reading.scales,
            verdict.mistake,
            verdict.feedback,
            builds_on_error=verdict.from_wrong_work or verdict.status is Status.FOLLOW_THROUGH,
            is_whole=reading.whole,
        )

    def _mark_stand_in(self, given: StandIn) -> Mark:
        """A stand-in is marked as the best whole answer that fits it, and never below what the LMS gave."""
        try:
            share = given.share(self.part.kind, self.part.key.value)
            fitting = [kind.text(value) for kind, value in self._answers() if given.share(kind, value) == 1]
        except Unreadable as error:
            return Mark(self.part, Status.UNREADABLE, 0, error.message, given.text)
        marks = [mark for mark in (self._mark_text(text, "point") for text in fitting) if mark.value is not None]
        if share:
            marks.append(Mark(self.part, Status.PARTIAL, share, Marked.PARTLY_RIGHT()))
        else:
            marks.append(Mark(self.part, Status.WRONG, 0, Marked.WRONG()))
        best = max(marks, key=lambda mark: mark.credit or 0)
        return replace(best, typed=given.text, stand_in=given, read_as=ReadAs.FROM_QUIZ())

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
        """A reading is better if it earns more, or else if it is nearer the key."""
        reading, verdict = judged
        cells = zip(self.part.kind.cells(reading.value), self.part.kind.cells(self.part.key.value), strict=False)
        distance = sum(abs(math.log(abs(a)) - math.log(abs(b))) for a, b in cells if a and b and a != b)
        return verdict.credit, verdict.status is not Status.WRONG, -distance

    def _judge(self, reading: Reading[Any]) -> _Verdict:
        verdict = self._accepted(reading.value) or self._explained(reading)
        if verdict.status is Status.CORRECT or self.exam.rules.are_first:
            return verdict
        if is_over_one(self.part.kind, reading.value):
            reason = sentences(verdict.reason, Marked.OVER_ONE())
            if verdict.mistake:
                return _Verdict(Status.MISTAKE, 0, reason, verdict.mistake, verdict.feedback)
            if verdict.status is Status.PARTIAL:
                return verdict._replace(reason=reason)  # Its other cells earn what they earn.
            return _Verdict(Status.WRONG, 0, Marked.OVER_ONE())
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
        return _Verdict(Status.WRONG, 0, sentences(Marked.WRONG(), self.part.kind.faults(value, self.part.key)))

    @functools.cached_property
    def _routes(self) -> list[Route]:
        return self.work.routes(self.part)

    def _accepted(self, value: Any) -> _Verdict | None:
        if self.part.kind.accepts(value, self.part.key):
            return _Verdict(Status.CORRECT, 1)
        if self.part.fallback and self.part.kind.accepts(value, self.part.fallback):
            return _Verdict(Status.CORRECT, 1, Marked.FOLLOWS_FALLBACK())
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
        """The credit that the key shows. Rounding may move a cell out of the key's range, and must not cost them."""
        if self.exam.rules.are_first or not self.part.kind.numeric:
            return mistake.credit
        return marked_credit(self.part.kind, self.part.key, mistake.target.value, mistake.credit)

    def _own_work(self, value: Any) -> _Verdict | None:
        for route in self._routes:
            if self._leads_to(route, value):
                if route.is_right:
                    return _Verdict(Status.CORRECT, 1, Marked.FOLLOWS(sources=route.sources))
                return _Verdict(
                    Status.FOLLOW_THROUGH, self.exam.file.follow_through, Marked.FOLLOWS(sources=route.sources)
                )
        return None

    def _mistake_in_own_work(self, value: Any) -> _Verdict | None:
        owned = mistakes.owned_by(self.posed.plan.type, self.part.name)  # type: ignore[arg-type]
        for route in self._routes:
            for mistake in (each for each in owned if self._knows(each.name)):
                for way in ways(route.problem, mistake, self.part):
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
            reason = Marked.FOLLOWS_SHORT_Z()
            if not has_table and not self.work.has_slipped:
                reason = sentences(reason, Marked.KEEP_THREE_DECIMALS())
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
        right = {p.name for p in self.posed.parts if p.full_name in self.marks and self.marks[p.full_name].credit == 1}
        for mistake in mistakes_of(problem).values():
            owners = {owner.name for owner in mistake.parts}
            if self.part.name in owners or mistake.name in self.work.charged or not self._knows(mistake.name):
                continue
            for way in ways(problem, mistake, self.part):
                could_be = way.is_misconception or owners.isdisjoint(right)
                answer = value_of(way.problem, self.part.name)
                if could_be and not self.part.kind.degenerate(answer) and self._leads_to(Route(way.problem), value):
                    reason = verbatim(way.feedback)
                    if not way.is_misconception:
                        reason = Marked.EARLIER_MISTAKE(feedback=way.feedback)
                    yield _Verdict(Status.MISTAKE, self._credit(mistake.name), reason, mistake.name, way.feedback)

    def _partial(self, reading: Reading[Any], from_routes: bool = True) -> Iterator[_Verdict]:
        if partial := self._part_marks(self.part.kind, reading, self.part.key):
            yield _Verdict(Status.PARTIAL, partial.credit, partial.reason)
        if not from_routes:
            return
        for route in self._routes:
            kind, target = self.work.target(self.part, route, reading.value)
            if partial := self._part_marks(kind, reading, target):
                share = 1 if route.is_right else self.exam.file.follow_through
                if share:
                    reason = sentences(Marked.WORKED_FROM(sources=route.sources), partial.reason)
                    yield _Verdict(Status.PARTIAL, partial.credit * share, reason, from_wrong_work=not route.is_right)

    def _part_marks(self, kind: Kind[Any], reading: Reading[Any], target: Target[Any]) -> Partial | None:
        if partial := kind.partial(reading, target):
            return partial._replace(reason=sentences(partial.reason, kind.faults(reading.value, target)))
        return None if self.exam.rules.are_first else kind.nearly(reading.value, target)

    def _knows(self, mistake: str) -> bool:
        return self.exam.rules.know(self.posed.plan.type.name, mistake)

    def _leads_to(self, route: Route, value: Any) -> bool:
        kind, target = self.work.target(self.part, route, value)
        return kind.accepts(value, target)

    def _credit(self, mistake: str) -> float:
        return self.posed.plan.entry.credit.get(mistake, mistakes_of(self.posed.problem)[mistake].credit)

    def _charge(self, mistake: str, feedback: str, credit: float) -> _Verdict:
        if earlier := self.work.charged.get(mistake):
            reason = sentences(verbatim(feedback), Marked.COSTS_ONCE(label=earlier.label))
            return _Verdict(
                Status.FOLLOW_THROUGH, max(credit, self.exam.file.follow_through), reason, mistake, feedback
            )
        return _Verdict(Status.MISTAKE, credit, verbatim(feedback), mistake, feedback)
