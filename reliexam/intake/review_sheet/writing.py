"""Writing review.xlsx: all that needs a person, and all that a person has decided."""

import functools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from reliexam.errors import listed
from reliexam.exam.plan import points_text
from reliexam.exam.ranges import target
from reliexam.exam.texts import Texts
from reliexam.grader.marks import Mark, Status
from reliexam.intake.review_sheet.columns import (
    CLEAR,
    HEADER,
    HISTORY,
    HOLD_HEADER,
    MODELS,
    HoldLine,
    HoldReference,
    MarkLine,
    Reference,
    print_of,
)
from reliexam.intake.review_sheet.shown import stamp
from reliexam.messages import fill
from reliexam.record.entries import TOTAL, Field, Scope
from reliexam.render.plain import to_plain
from reliexam.render.text import Text
from reliexam.results.grades import PartGrade, marked_wrong
from reliexam.results.grounds import class_grounds, grounds_of
from reliexam.results.history import HISTORY_HEADER, as_typed, decision_in_words, history
from reliexam.results.outcome import Outcome
from reliexam.results.review import Reasons, advice_on, reasons_of_decision, reasons_of_rules
from reliexam.scripts.holds import A_GROUP
from reliexam.scripts.sitting import WHOLE_CLASS
from reliexam.tables import Rows, Value
from reliexam.tables.writing import Sheet, xlsx_bytes
from reliexam.templates import environment

NEAR_MISS = 0.03
_SPARE_ROWS = 30


@dataclass(frozen=True)
class ReviewRow:
    line: MarkLine
    is_open: bool
    """Whether it still waits for the instructor."""
    model_answer: str = ""


class ReviewSheet:
    def __init__(self, outcome: Outcome) -> None:
        self._outcome, self._keys, self._decisions = outcome, outcome.keys, outcome.seating.decisions
        self.as_of = max((each.id for history in self._decisions.history.values() for each in history), default=1)
        """The last decision that the sheet shows."""
        self.items = self._items()

    def xlsx(self, origin: str) -> bytes:
        holds = len(self._outcome.holds)
        template = environment().get_template("results/review.txt.j2")
        instructions = template.render(title=self._keys.exam.file.title, as_of=self.as_of, holds=holds).splitlines()
        # "" is a cell that keeps what is typed as text, so that 1/2 does not become a date.
        spare: list[Value] = ["", "", "", None, None, None, None, "", ""]
        title, *advice = instructions
        top: Rows = [[title, *[None] * (len(HEADER) - 2), origin], *([line] for line in advice)]
        rows: Rows = [*top, HEADER, *(i.line for i in self.items), *[spare] * _SPARE_ROWS]
        sheets = [Sheet("Review", rows, header=len(instructions), entry_width=14)]
        if near := list(self._near_misses()):
            title = "These earn nothing, and hold no grade. Type a Score only where you think otherwise."
            sheets.append(Sheet("Near misses", [[title], HEADER, *near], header=1, entry_width=14))
        # They have a sheet of their own, because their height would leave few rows of the review on a screen.
        if models := [(item.line.group, item.line.part, item.model_answer) for item in self.items if item.model_answer]:
            sheets.append(Sheet(MODELS, [(HEADER.group, HEADER.part, "Model answer"), *models]))
        if lines := list(self._holds()):
            sheets.append(Sheet("Holds", [HOLD_HEADER, *lines], entry_width=14))
        if events := history(self._outcome.seating):
            sheets.append(Sheet(HISTORY, [HISTORY_HEADER, *(event.cells for event in events)]))
        return xlsx_bytes(sheets)

    def _near_misses(self) -> Iterator[MarkLine]:
        why, hand_marked = (
            f"Within {NEAR_MISS:.0%} of the key, and nothing explains it.",
            set(self._outcome.hand_marked),
        )
        for seat, marked in self._outcome.marks.by_seat.items():
            for part, mark in marked.marks.items():
                if _is_near_miss(mark) and Scope(part, seat) not in hand_marked:
                    yield self._for_seat(Scope(part, seat), why).line

    def _holds(self) -> Iterator[HoldLine]:
        for hold in self._outcome.holds:
            reference = str(HoldReference("", self.as_of, hold.words, hold.key)) if hold.key else ""
            cause = " ".join([hold.cause, *self._disputes(Scope(hold.key), "hold", 0)])
            yield HoldLine(hold.kind.name, listed(hold.groups), cause, hold.remedy, "", reference)
        for each in self._decisions.settlements():
            word = str(each.value).removeprefix(A_GROUP)
            reference = str(HoldReference(print_of(word), self.as_of, (), each.scope.part))
            yield HoldLine("settled", "", each.about, f"To open it again, type {CLEAR}.", word, reference)

    def _items(self) -> list[ReviewRow]:
        """Part by part, since that is how one marks evenly. The adjustments of totals come last."""
        outcome, rows = self._outcome, defaultdict(list)
        of_seat = defaultdict(list)
        for scope in outcome.hand_marked:
            if scope.part == TOTAL:
                rows[TOTAL].append(self._row(scope, MarkLine(why="Your adjustment of the total.")))
            elif scope.group in outcome.groups:
                of_seat[scope.part, scope.group].append(scope)
            else:
                whom = "this group, whose members are marked apart" if scope.group else "the whole class"
                rows[scope.part].append(self._row(scope, MarkLine(why=f"Your decision for {whom}.")))
        for seat, marked in outcome.marks.by_seat.items():
            wrong = marked_wrong(outcome.groups[seat].parts)
            for part in marked.marks:
                scopes, why = set(of_seat.get((part, seat), ())), ""
                if reasons := reasons_of_rules(marked, part, wrong):
                    scopes.add(Scope(part, seat))
                    why = advice_on(reasons[0], marked, part)
                rows[part] += [self._for_seat(scope, why) for scope in sorted(scopes)]
        return [row for part in (*self._keys.exam.labels, TOTAL) for row in rows[part]]

    def _for_seat(self, scope: Scope, why: str) -> ReviewRow:
        marked = self._outcome.marks.by_seat[scope.group]
        mark, texts = marked.marks[scope.part], Texts(self._keys.exam, marked.problem_with(scope.part))
        part, now = mark.part, self._outcome.groups[scope.group].parts[mark.part.label]
        if why and any(each.bears_on(scope.part) for each in marked.script.uploads):
            why += " Their upload is shown at the desk."
        line = MarkLine(
            why=why or f"Your own entry. The rules gave {points_text(mark.score or 0)}: {mark.status}.",
            answer=mark.typed,
            now=_score_now(now),
            guide=_plain(texts.rubric(part)) if part.kind.manual else part.kind.text(part.key.value, texts.decimal),
        )
        row = self._row(scope, line)
        is_waiting = not now.by_hand and bool(why) and not scope.student
        model_answer = _plain(texts.solution(part)) if part.kind.manual and not scope.student else ""
        return ReviewRow(row.line, row.is_open or is_waiting, model_answer)

    def _row(self, scope: Scope, line: MarkLine) -> ReviewRow:
        """What is in doubt is left empty, so that typing anything there settles it."""
        scripts, points = self._outcome.scripts, self._outcome.seating.points(scope)
        score = as_typed(self._decisions.value(scope, "score"), points)
        doubts, other_comments = (self._disputes(scope, field, points) for field in ("score", "comment"))
        marked = self._outcome.marks.by_seat.get(scope.group)
        if self._decisions.is_disputed(scope):
            doubts += self._disputes(scope, "answer", points)
        changes = (each for each in reasons_of_decision(scripts, scope, marked) if each is not Reasons.CONFLICT)
        doubts += (fill(each.advice, {"score": score}) for each in changes)
        line = line._replace(
            group=scope.group or WHOLE_CLASS,
            student=scope.student,
            part=scripts.seating.label(scope),
            why="\n".join([*doubts, *other_comments, line.why]),
            now=score or line.now,
            out_of=points_text(points),
            score="" if doubts else score,
            comment="" if other_comments else str(self._decisions.value(scope, "comment")),
        )
        prints = (print_of(line.score), print_of(line.comment), print_of(line.now))
        reference = Reference(line.whose, *prints, scripts.answer_digest(scope), self.as_of, points, scope.part)
        grounds = None if scope.group else class_grounds(scripts, scope.part)
        if marked and scope.part != TOTAL:
            grounds = grounds_of(marked, self._decisions, scope.part)
        reference = reference._replace(
            stamps=f"{stamp(self._decisions, scope, 'score')}/{stamp(self._decisions, scope, 'comment')}",
            grounds=grounds,
        )
        return ReviewRow(line._replace(reference=str(reference)), bool(doubts or other_comments))

    def _disputes(self, scope: Scope, field: Field, points: float) -> list[str]:
        if not (disputes := self._decisions.disputes(scope, field)):
            return []
        sides = []
        for each in filter(None, (self._decisions.standing(scope, field), *disputes)):
            said = f"{decision_in_words(each, points)} in {each.file}"
            sides.append(f"{said} ({each.who})" if each.who else said)
        return [
            fill(
                Reasons.CONFLICT.advice,
                {"sides": sides, "field": {"hold": "decision", "answer": "score"}.get(field, field)},
            )
        ]


def _score_now(grade: PartGrade) -> str:
    if grade.score is None:
        return "pending"
    return points_text(grade.score) if grade.out_of else "void"


def _is_near_miss(mark: Mark) -> bool:
    """Whether it is wrong for no known reason, but only by a little."""
    kind = mark.part.kind
    if mark.status is not Status.WRONG or mark.withheld or mark.proposal or not kind.numeric:
        return False
    return kind.accepts(mark.value, target(kind, mark.part.key.value, (), NEAR_MISS))


def _plain(text: Text) -> str:
    """Paragraph by paragraph, since most are the same for every group. A cell cannot line up a table."""
    paragraphs = (
        "[The worked key has a table here.]"
        if paragraph.startswith("|")
        else _plain_paragraph(Text(paragraph, text.figures if "](figure:" in paragraph else (), text.decimal_comma))
        for paragraph in map(str.strip, text.markdown.split("\n\n"))
    )
    return "\n".join(filter(None, paragraphs))


_plain_paragraph = functools.lru_cache(maxsize=4096)(to_plain)
