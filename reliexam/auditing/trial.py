"""Drawing one class, and putting the simulated students through it."""

import math
import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from reliexam.answers import Formulas, Numbers, Sets
from reliexam.answers.kind import DecimalMark
from reliexam.auditing import students
from reliexam.auditing.findings import Findings
from reliexam.authoring.engine import value_of
from reliexam.errors import InputError
from reliexam.exam import fairness
from reliexam.exam.drawing import draw_variant
from reliexam.exam.paper import Paper
from reliexam.exam.plan import Exam
from reliexam.exam.posed import Posed, PosedPart, as_marked
from reliexam.exam.texts import Texts
from reliexam.exam.variant import Variant
from reliexam.grader.marking import mark_typed
from reliexam.grader.marks import Mark, Status
from reliexam.grader.similarity.index import AnswerIndex
from reliexam.grader.similarity.withholding import withhold_copied
from reliexam.papers.compose import problem_view

CLASS_SIZE = 300
COPIERS = 50
"""The copiers in each class. Their score is a mean, and marking a paper that is all wrong is the slowest job."""
_PRINT_EVERY = 25


def audit_class(work: tuple[Exam, range]) -> list[Findings]:
    """The findings for each problem, for a class whose groups have these numbers."""
    exam, numbers = work
    findings = {plan.id: Findings(plan.type.name, plan.id) for plan in exam.problems.values()}
    papers = [Paper.whole(group, exam, variants) for group, variants in _draw(exam, numbers, findings)]
    class_keys, decimal = AnswerIndex({paper.name: paper for paper in papers}), exam.file.decimal or "point"
    neighbour = students.exact(papers[-1].posed(), decimal) if len(papers) > 1 else None
    for index, paper in enumerate(papers):
        trial = _Trial(paper, class_keys, findings, decimal)
        key = students.exact(trial.problems, decimal)
        trial.record_spread()
        trial.honest_students(key)
        trial.mistaken_students()
        trial.slipping_student()
        trial.miscopier_and_guesser(key)
        if neighbour and index < COPIERS:
            trial.copier(neighbour)
            neighbour = key
        if index % _PRINT_EVERY == 0:
            trial.print_key()
    return list(findings.values())


def _draw(exam: Exam, numbers: range, findings: dict[str, Findings]) -> Iterator[tuple[str, dict[str, Variant]]]:
    taken: dict[str, set[str]] = defaultdict(set)
    for group in map(str, numbers):
        posed, variants = dict[str, Posed](), dict[str, Variant]()
        for plan in exam.problems.values():
            found = findings[plan.id]
            found.variants += 1
            try:
                posed[plan.id], variant = draw_variant(exam, plan, group, posed, taken[plan.id])
            except InputError as error:
                found.fault("errors", f"variant {group}: {error}")
                break
            variants[plan.id] = variant
            found.redraws += variant.attempt
            if variant.data and variant.data in taken[plan.id]:
                found.fault("duplicates", f"variant {group}")
            if flaws := [flaw for flaw in variant.flaws if flaw != fairness.DUPLICATE]:
                found.fault("flawed", f"variant {group}, {flaws[0].name}: {flaws[0].reason}")
            taken[plan.id].add(variant.data)
        else:
            yield group, variants


class _Trial:
    def __init__(self, paper: Paper, index: AnswerIndex, findings: dict[str, Findings], decimal: DecimalMark) -> None:
        self.exam, self.group, self.index, self.decimal = paper.exam, paper.name, index, decimal
        self.problems = paper.posed()
        self.parts = {part.label: part for part in students.marked_parts(self.problems)}
        self.findings = findings
        self.found = {part.label: findings[posed.plan.id] for posed in self.problems for part in posed.parts}
        self.rng = random.Random(f"audit/{paper.name}")
        self._last_honest: tuple[students.Answers, dict[str, Mark]] = {}, {}

    def honest_students(self, key: students.Answers) -> None:
        self._expect_full_marks("the key", key)
        self._expect_full_marks("work from the fallback", students.from_fallback(self.problems, self.decimal))
        for who, rounds in (("rounding all", lambda: True), ("rounding some", lambda: self.rng.random() < 0.5)):
            answers = students.rounding(self.problems, self.decimal, rounds)
            self._expect_full_marks(who, answers)

    def _expect_full_marks(self, who: str, answers: students.Answers) -> None:
        if answers and answers != self._last_honest[0]:  # Two ways of rounding often give the very same paper.
            self._last_honest = answers, mark_typed(self.exam, self.problems, answers)
        marks = self._last_honest[1]
        for label in answers:
            part, mark = self.parts[label], marks[label]
            # An LMS has no follow-through, so the stored ranges must hold honest work by themselves.
            in_range = mark.status is Status.CORRECT and any(
                target and part.kind.accepts(mark.value, target) for target in (part.key, part.fallback)
            )
            if not in_range:
                self._fault("honest_rejected", who, mark)

    def mistaken_students(self) -> None:
        for label, part in self.parts.items():
            known = as_marked(self.exam, part).mistakes
            for mistake in known:
                text = students.written(part.kind, mistake.target.value, self.decimal)
                mark = mark_typed(self.exam, self._up_to(part), {label: text})[label]
                # Two mistakes that earn the same may give the same answer, and then either name will do.
                is_named = any((each.name, each.credit) == (mark.mistake, mistake.credit) for each in known)
                if mark.credit == 1:
                    self._fault("mistakes_accepted", mistake.name, mark)
                elif mark.status is not Status.MISTAKE or (mark.credit or 0) < mistake.credit or not is_named:
                    self._fault("mistakes_missed", mistake.name, mark)

    def slipping_student(self) -> None:
        answers, deserving = students.slipping(self.problems, self.decimal, self.rng)
        marks = mark_typed(self.exam, self.problems, answers)
        for label in sorted(deserving):
            if marks[label].status not in (Status.CORRECT, Status.FOLLOW_THROUGH):
                self._fault("honest_rejected", f"going on from a slip in {answers}", marks[label])
        checked = self._checked(self.problems, marks)
        for posed in self.problems:
            counts = self.findings[posed.plan.id].counts
            counts["slips"] += any(marks[part.label].status is Status.FOLLOW_THROUGH for part in posed.parts)
            counts["slips_held"] += any(checked[part.label].withheld for part in posed.parts)

    def miscopier_and_guesser(self, key: students.Answers) -> None:
        """One problem at a time, with any that it is linked to answered rightly."""
        if self.exam.rules.slip_credit:
            for posed in self.problems:
                self._miscopier(posed, key)
                self._guesser(posed, key)

    def _miscopier(self, posed: Posed, key: students.Answers) -> None:
        found, (answers, what) = self.findings[posed.plan.id], students.miscopying(posed, self.decimal, self.rng)
        # Credit is there to be won only where no other rule explains a number.
        numbers = (mark for mark in self._marks_in(posed, key, answers) if mark.part.kind.numeric)
        if not (spoiled := [m for m in numbers if (m.before_slip or m).status in (Status.WRONG, Status.PARTIAL)]):
            return
        is_found = all(mark.before_slip and mark.credit for mark in spoiled)
        is_proposed = any(mark.proposal for mark in spoiled)
        earns_as_much = all(mark.credit and mark.credit >= self.exam.rules.slip_credit for mark in spoiled)
        found.counts.update(miscopies=1, miscopies_found=is_found, miscopies_proposed=is_proposed and not is_found)
        if not (is_found or is_proposed or earns_as_much):
            found.fault("miscopies_missed", f"variant {self.group}, {what}: {answers}")

    def _guesser(self, posed: Posed, key: students.Answers) -> None:
        found = self.findings[posed.plan.id]
        if marks := self._marks_in(posed, key, students.guessing(posed, self.decimal, self.rng)):
            found.counts.update(guesses=1, guesses_held=any(mark.is_likely for mark in marks))
            if awarded := [(m.typed, m.message) for m in marks if m.before_slip or m.status is Status.SLIP]:
                found.fault("guesses_awarded", f"variant {self.group}: {awarded}")

    def _marks_in(self, posed: Posed, key: students.Answers, answers: students.Answers) -> list[Mark]:
        if not answers:
            return []
        problems = self._up_to(posed.parts[0])
        marks = self._checked(problems, mark_typed(self.exam, problems, key | answers))
        return [marks[label] for label in answers]

    def _checked(self, problems: Sequence[Posed], marks: Mapping[str, Mark]) -> dict[str, Mark]:
        by_name = {mark.part.full_name: mark for mark in marks.values()}
        return {mark.part.label: mark for mark in withhold_copied(self.index, self.group, problems, by_name).values()}

    def copier(self, answers: students.Answers) -> None:
        marks, first = (
            self._checked(self.problems, mark_typed(exam, self.problems, answers))
            for exam in (self.exam, self.exam.by_first_rules)
        )
        for posed in self.problems:
            found = self.findings[posed.plan.id]
            if labels := [part.label for part in students.marked_parts([posed])]:
                gain = sum((marks[label].score or 0) - (first[label].score or 0) for label in labels)
                found.copy_gains.append(gain / sum(marks[label].part.points for label in labels))
            for numeric, shares in ((True, found.copied), (False, found.copied_other)):
                if parts := [part for part in students.marked_parts([posed]) if part.kind.numeric == numeric]:
                    shares.append(sum(marks[p.label].score or 0 for p in parts) / sum(p.points for p in parts))

    def record_spread(self) -> None:
        for posed in self.problems:
            found = self.findings[posed.plan.id]
            lists = {name: value_of(posed.problem, name) for name in posed.data}
            for part in students.marked_parts([posed]):
                if cells := [cell for cell in part.kind.cells(part.key.value) if cell and math.isfinite(cell)]:
                    found.values[part.name].append(cells[0])
                if isinstance(part.kind, Sets | Numbers | Formulas):
                    lists[part.name] = part.key.value
            for name, value in lists.items():
                if isinstance(value, tuple) and not posed.plan.given:  # One who sets givens has chosen the work.
                    found.sizes[name].add(len(value))

    def print_key(self) -> None:
        for posed in self.problems:
            try:
                problem_view(Texts(self.exam, posed), is_key=True)
            except InputError as error:
                self.findings[posed.plan.id].fault("errors", f"variant {self.group}: {error}")

    def _up_to(self, part: PosedPart) -> Sequence[Posed]:
        """The part's problem, after the earlier ones only if it is linked to them."""
        index = next(i for i, posed in enumerate(self.problems) if any(p is part for p in posed.parts))
        return self.problems[0 if self.problems[index].sources else index : index + 1]

    def _fault(self, name: str, who: str, mark: Mark) -> None:
        part = mark.part
        key = part.kind.text(part.key.value)
        outcome = f"{mark.typed!r} is {mark.status}; the key is {key}. {mark.message}"
        self.found[part.label].fault(name, f"variant {self.group}, {part.name}, {who}: {outcome}")
