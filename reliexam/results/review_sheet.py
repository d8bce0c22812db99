"""Writing review.xlsx: all that needs a person, and all that a person has decided."""

import functools
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from reliexam.answer_keys.store import Keys
from reliexam.errors import titled
from reliexam.exam.plan import PartPlan
from reliexam.exam.posed import Posed, PosedPart
from reliexam.exam.texts import Texts
from reliexam.grader.marks import Status
from reliexam.render.plain import to_plain
from reliexam.render.text import Text
from reliexam.results.grades import Grade, figure
from reliexam.results.hand_marks import HandMark, Scope, answer_digest
from reliexam.results.review_rows import EVERYONE, HEADER, Line, Reference, as_typed
from reliexam.results.scripts import Script
from reliexam.tables import Rows, Value
from reliexam.tables.writing import Sheet, xlsx_bytes
from reliexam.templates import environment

_SPARE_ROWS = 30


@dataclass(frozen=True)
class Item:
    line: Line
    is_open: bool
    """Whether it still waits for the instructor."""
    model_answer: str = ""


def review_items(
    keys: Keys,
    scripts: Mapping[str, Script],
    grades: Mapping[str, Grade],
    hand: Mapping[Scope, HandMark],
    outdated: Collection[Scope],
) -> list[Item]:
    """Part by part, since that is how one marks evenly."""
    students: dict[tuple[str, str], list[HandMark]] = {}
    for scope, mark in hand.items():
        if scope.student:
            students.setdefault((scope.part, scope.group), []).append(mark)
    items: dict[str, list[Item]] = {part.label: list(_for_everyone(part, hand)) for part in keys.exam.parts}
    for group, script in scripts.items():
        for posed, part in script.parts:
            scope, why = Scope(part.full_name, group), _why(script, part)
            marks = students.get((part.full_name, group), [])
            if why or scope in hand:
                marks = [hand.get(scope, HandMark(scope)), *marks]
            for mark in marks:
                items[part.label].append(
                    _item(keys, script, grades[group], posed, part, mark, why, mark.scope in outdated)
                )
    return [item for listed in items.values() for item in listed]


def review_xlsx(title: str, items: list[Item]) -> bytes:
    instructions = environment().get_template("results/review.txt.j2").render(title=title).splitlines()
    # "" is a cell that keeps what is typed as text, so that 1/2 does not become a date.
    spare: list[Value] = ["", "", "", None, None, None, None, "", ""]
    rows: Rows = [
        *([line] for line in instructions),
        HEADER,
        *(item.line for item in items),
        *[spare] * _SPARE_ROWS,
    ]
    sheets = [Sheet("Review", rows, header=len(instructions), entry_width=14)]
    # They have a sheet of their own, because their height would leave few rows of the review on a screen.
    if models := [(item.line.group, item.line.part, item.model_answer) for item in items if item.model_answer]:
        sheets.append(Sheet("Model answers", [(HEADER.group, HEADER.part, "Model answer"), *models]))
    return xlsx_bytes(sheets)


def _for_everyone(part: PartPlan, hand: Mapping[Scope, HandMark]) -> Iterator[Item]:
    if mark := hand.get(Scope(part.full_name)):
        line = Line(EVERYONE, "", part.label, "Your decision for the whole class.", score=as_typed(mark, part.points))
        yield Item(_referenced(line._replace(comment=mark.comment), part, ""), is_open=False)


def _item(
    keys: Keys,
    script: Script,
    grade: Grade,
    posed: Posed,
    part: PosedPart,
    hand: HandMark,
    why: str,
    is_outdated: bool,
) -> Item:
    mark, now, answer = script.marks[part.label], grade.parts[part.label], answer_digest(keys, script, part.label)
    score, is_open = as_typed(hand, part.points), not now.by_hand and bool(why) and not hand.scope.student
    standing = score or ("pending" if now.score is None else figure(now.score) if now.out_of else "void")
    why = why or f"Your own entry. The rules gave {figure(mark.score or 0)}: {mark.status}."
    if is_outdated:
        change = f"The answer or the paper has changed since you gave it {score}. That stands until you type a score."
        why, score, is_open = f"{change}\n{why}", "", True
    texts = Texts(keys.exam, posed)
    line = Line(
        group=script.group,
        student=hand.scope.student,
        part=part.label,
        why=why,
        answer=mark.typed,
        now=standing,
        score=score,
        comment=hand.comment,
        guide=_plain(texts.rubric(part)) if part.kind.manual else part.kind.text(part.key.value, texts.decimal),
    )
    model_answer = _plain(texts.solution(part)) if part.kind.manual and not hand.scope.student else ""
    return Item(_referenced(line, part, answer), is_open, model_answer)


def _referenced(line: Line, part: PartPlan, answer: str) -> Line:
    reference = Reference(line.whose, line.entry, answer, part.points, part.full_name)
    return line._replace(out_of=figure(part.points), reference=str(reference))


def _why(script: Script, part: PosedPart) -> str:
    """Why a person must look, if one must."""
    mark = script.marks[part.label]
    if script.submission and part.label in script.submission.flagged:
        return f"Check the answer. {script.submission.flagged[part.label]}"
    if mark.status is Status.MANUAL:
        return "Mark by hand." + ("" if script.submission else " No typed answers came from this group.")
    if mark.status is Status.UNREADABLE:
        return f"Unreadable. {mark.message}"
    if mark.withheld:
        return (
            f"Follow-through withheld: this problem's answers match the key of {titled('group', mark.withheld)}. "
            f"Type {figure(mark.at_stake)} to give the credit, or 0 to refuse it."
        )
    return ""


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
