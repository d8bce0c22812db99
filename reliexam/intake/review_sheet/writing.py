"""Writing review.xlsx: all that needs a person, and all that a person has decided."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from reliexam.errors import listed, titled
from reliexam.exam.plan import figure
from reliexam.exam.posed import Posed, PosedPart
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
    as_typed,
    print_of,
)
from reliexam.record.entries import TOTAL, Field, Scope
from reliexam.render.plain import to_plain
from reliexam.render.text import Text
from reliexam.results.grades import PartGrade, may_follow
from reliexam.results.history import decision_in_words, history_rows
from reliexam.results.marks import MarkedScript
from reliexam.results.outcome import Outcome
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
        self._outcome, self._keys, self._decisions = outcome, outcome.counted.keys, outcome.counted.decisions
        self.as_of = max((each.id for history in self._decisions.history.values() for each in history), default=1)
        """The last decision that the sheet shows."""
        self.items = self._items()

    def xlsx(self) -> bytes:
        holds = len(self._outcome.holds)
        template = environment().get_template("results/review.txt.j2")
        instructions = template.render(title=self._keys.exam.file.title, as_of=self.as_of, holds=holds).splitlines()
        # "" is a cell that keeps what is typed as text, so that 1/2 does not become a date.
        spare: list[Value] = ["", "", "", None, None, None, None, "", ""]
        rows: Rows = [*([line] for line in instructions), HEADER, *(i.line for i in self.items), *[spare] * _SPARE_ROWS]
        sheets = [Sheet("Review", rows, header=len(instructions), entry_width=14)]
        if near := list(self._near_misses()):
            title = "These earn nothing, and hold no grade. Type a Score only where you think otherwise."
            sheets.append(Sheet("Near misses", [[title], HEADER, *near], header=1, entry_width=14))
        # They have a sheet of their own, because their height would leave few rows of the review on a screen.
        if models := [(item.line.group, item.line.part, item.model_answer) for item in self.items if item.model_answer]:
            sheets.append(Sheet(MODELS, [(HEADER.group, HEADER.part, "Model answer"), *models]))
        if lines := list(self._holds()):
            sheets.append(Sheet("Holds", [HOLD_HEADER, *lines], entry_width=14))
        if len(history := history_rows(self._outcome.counted)) > 1:
            sheets.append(Sheet(HISTORY, history))
        return xlsx_bytes(sheets)

    def _near_misses(self) -> Iterator[MarkLine]:
        why, marked = f"Within {NEAR_MISS:.0%} of the key, and nothing explains it.", set(self._outcome.marked)
        for group, script in self._outcome.scripts.items():
            for posed, part in script.parts:
                if _is_near_miss(script.marks[part.label], part) and Scope(part.full_name, group) not in marked:
                    yield self._for_group(Scope(part.full_name, group), script, posed, part, why).line

    def _holds(self) -> Iterator[HoldLine]:
        for hold in self._outcome.holds:
            reference = str(HoldReference("", self.as_of, hold.words, hold.key)) if hold.key else ""
            cause = " ".join([hold.cause, *self._disputes(Scope(hold.key), "hold", 0)])
            yield HoldLine(hold.kind, listed(hold.groups), cause, hold.remedy, "", reference)
        for each in self._decisions.settlements():
            word = str(each.value).removeprefix(A_GROUP)
            reference = str(HoldReference(print_of(word), self.as_of, (), each.scope.part))
            yield HoldLine("settled", "", each.about, f"To open it again, type {CLEAR}.", word, reference)

    def _items(self) -> list[ReviewRow]:
        """Part by part, since that is how one marks evenly."""
        marked = defaultdict(list)
        for scope in self._outcome.marked:
            marked[scope.part, scope.group].append(scope)
        items = {
            part.label: [
                self._item(scope, MarkLine(why="Your decision for the whole class."), part.points)
                for scope in marked[part.full_name, ""]
            ]
            for part in self._keys.exam.parts
        }
        for group, script in self._outcome.scripts.items():
            for posed, part in script.parts:
                if (
                    not (why := _why(script, part, self._outcome.groups[group].parts))
                    and (part.full_name, group) not in marked
                ):
                    continue
                scopes = {*marked.get((part.full_name, group), ()), *[Scope(part.full_name, group)] * bool(why)}
                items[part.label] += [self._for_group(scope, script, posed, part, why) for scope in sorted(scopes)]
        totals = [
            self._item(scope, MarkLine(why="Your adjustment of the total."), self._keys.exam.points)
            for scope in self._outcome.marked
            if scope.part == TOTAL
        ]
        return [*(item for each in items.values() for item in each), *totals]

    def _for_group(self, scope: Scope, script: MarkedScript, posed: Posed, part: PosedPart, why: str) -> ReviewRow:
        mark, now = script.marks[part.label], self._outcome.groups[scope.group].parts[part.label]
        texts = Texts(self._keys.exam, posed)
        if why and any(each.bears_on(scope.part) for each in self._outcome.counted.uploads[scope.group]):
            why += " Their upload is shown at the desk."
        line = MarkLine(
            why=why or f"Your own entry. The rules gave {figure(mark.score or 0)}: {mark.status}.",
            answer=mark.typed,
            now="pending" if now.score is None else figure(now.score) if now.out_of else "void",
            guide=_plain(texts.rubric(part)) if part.kind.manual else part.kind.text(part.key.value, texts.decimal),
        )
        item = self._item(scope, line, part.points, self._outcome.counted.answer_digest(scope))
        is_waiting = not now.by_hand and bool(why) and not scope.student
        model_answer = _plain(texts.solution(part)) if part.kind.manual and not scope.student else ""
        return ReviewRow(item.line, item.is_open or is_waiting, model_answer)

    def _item(self, scope: Scope, line: MarkLine, points: float, answer: str = "") -> ReviewRow:
        """What is in doubt is left empty, so that typing anything there settles it."""
        score = as_typed(self._decisions.value(scope, "score"), points)
        doubts, other_comments = (self._disputes(scope, field, points) for field in ("score", "comment"))
        if scope in self._outcome.outdated:
            doubts.append(f"The answer or the paper has changed since you gave it {score}. Type a score, or {CLEAR}.")
        line = line._replace(
            group=scope.group or WHOLE_CLASS,
            student=scope.student,
            part=self._keys.exam.labels.get(scope.part, scope.part),
            why="\n".join([*doubts, *other_comments, line.why]),
            now=score or line.now,
            out_of=figure(points),
            score="" if doubts else score,
            comment="" if other_comments else str(self._decisions.value(scope, "comment")),
        )
        prints = (print_of(line.score), print_of(line.comment), print_of(line.now))
        reference = Reference(line.whose, *prints, answer, self.as_of, points, scope.part)
        return ReviewRow(line._replace(reference=str(reference)), bool(doubts or other_comments))

    def _disputes(self, scope: Scope, field: Field, points: float) -> list[str]:
        if not (disputes := self._decisions.disputes(scope, field)):
            return []
        sides = filter(None, (self._decisions.standing(scope, field), *disputes))
        said = "; ".join(
            f"{decision_in_words(each, points)} in {each.file}" + f" ({each.who})" * bool(each.who) for each in sides
        )
        what = "decision" if field == "hold" else field
        return [f"Conflict: {said}. The first counts so far. Type the {what} that stands."]


def _why(script: MarkedScript, part: PosedPart, parts: Mapping[str, PartGrade]) -> str:
    """Why a person must look, if one must."""
    mark = script.marks[part.label]
    if script.submission and part.label in script.submission.flagged:
        return f"Check the answer. {script.submission.flagged[part.label]}"
    if mark.status is Status.MANUAL:
        return "Mark by hand." + ("" if script.submission else " No typed answers came from this group.")
    if mark.status is Status.UNREADABLE:
        return f"Unreadable. {mark.message}"
    if mark.status is Status.UNCONFIRMED:
        return "Handwriting. Confirm it at the desk; a score typed here gives later parts no follow-through."
    if may_follow(script, parts, part.label):
        return f"It may follow from their {listed(script.handwriting.costly[part.label])}, which nobody has typed."
    if mark.withheld:
        return (
            f"Follow-through withheld: this problem's answers match the key of {titled('group', mark.withheld)}. "
            f"Type {figure(mark.at_stake)} to give the credit, or 0 to refuse it."
        )
    if mark.proposal:
        doubt = "A slip, or chance?" if mark.is_likely else "Probably chance, so it holds no grade."
        return (
            f"{doubt} {mark.proposal} Type {figure(mark.at_stake)} to give the credit, "
            f"or {figure(mark.score or 0)} to refuse it."
        )
    return ""


def _is_near_miss(mark: Mark, part: PosedPart) -> bool:
    """Whether it is wrong for no known reason, but only by a little."""
    if mark.status is not Status.WRONG or mark.withheld or mark.proposal or not part.kind.numeric:
        return False
    return part.kind.accepts(mark.value, target(part.kind, part.key.value, (), NEAR_MISS))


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
