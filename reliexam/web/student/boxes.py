"""What a group sees in each part's box."""

from dataclasses import dataclass
from typing import Literal

from reliexam.answers import Choice
from reliexam.answers.fields import Fields
from reliexam.authoring.engine import mistakes_of
from reliexam.exam.posed import Posed, PosedPart
from reliexam.grader.marks import Mark, Status
from reliexam.jobs.practice import feedback
from reliexam.record.entries import HandIn
from reliexam.scripts.web_work import Work, last_answers
from reliexam.web.builds import WebPaper
from reliexam.web.rules import SittingRules
from reliexam.web.student.read_back import Preview


@dataclass(frozen=True)
class Verdict:
    tone: Literal["right", "partly", "wrong"]
    message: str


def practice_verdict(mark: Mark) -> Verdict | None:
    if mark.status in (Status.BLANK, Status.UNREADABLE, Status.MANUAL):
        return None
    if mark.status is Status.CORRECT:
        return Verdict("right", feedback(mark))
    return Verdict("partly" if mark.credit else "wrong", feedback(mark))


def check_verdict(mark: Mark, posed: Posed) -> Verdict:
    """Right or wrong, and the named mistake.

    The mark's own message says too much: the value of any symbol that was typed, the reading nearer the key, and
    which cells or how many figures were right.
    """
    if mark.status is Status.MANUAL:
        return Verdict("partly", "Handed in, to be marked by hand.")
    if mark.status is Status.CORRECT:
        return Verdict("right", "Right.")
    if mark.mistake:
        known = [m.feedback for part in posed.parts for m in part.mistakes if m.name == mark.mistake]
        known += [m.feedback for name, m in mistakes_of(posed.problem).items() if name == mark.mistake]
        # Feedback that was worked out from their own answers may hold numbers.
        return Verdict("wrong", f"Not right. {mark.feedback}" if mark.feedback in known else "Not right.")
    if mark.status is Status.FOLLOW_THROUGH:
        return Verdict("partly", "It follows from an earlier answer that was wrong. Correct both, or neither.")
    return Verdict("wrong", f"Not right. {mark.message}" if mark.status is Status.UNREADABLE else "Not right.")


MAX_SUBMISSIONS = 200
"""How often a whole paper, or one hand-marked part, can be handed in."""
_SOME_EMPTY = Preview("Some boxes are still empty.")


@dataclass(frozen=True)
class Box:
    name: str
    text: str
    preview: Preview
    is_manual: bool
    verdict: Verdict | None
    sent: str
    """The text that was last checked or handed in."""
    attempts_left: int | None
    outdated: str
    """The answer from before the problem was drawn again, until another takes its place."""
    fields: Fields | None = None
    """The buttons or small boxes, if there are any that can hold the text."""
    values: list[str] | None = None
    """What the fields hold."""
    has_own_hint: bool = False


def boxes_of(sheet: WebPaper, rules: SittingRules, work: Work, *, marked: bool) -> dict[str, Box]:
    """The boxes by label. The caller holds `COMPUTING`."""
    drafts, entries = work.drafts, work.entries_in(rules.mode)
    sent, to_redo = last_answers(entries), work.to_redo
    boxes = {}
    for name, part in sheet.parts.items():
        text, left, verdict = drafts.get(name, ""), None, None
        if rules.mode == "check":
            left = max(0, attempts_at(rules, part) - sum(name in entry.answers for entry in entries))
            text = text if left else sent[name]
            verdict = verdict_on(sheet, name, entries) if marked else None
        elif rules.mode == "practice" and marked:
            verdict = practice_verdict(sheet.marks(drafts)[name])
        values = fields.split(text) if (fields := sheet.fields[name]) else None
        boxes[part.label] = Box(
            name,
            text,
            _SOME_EMPTY if text and values and not all(values) else sheet.preview(name, text),
            part.kind.manual,
            verdict,
            sent.get(name, ""),
            None if part.kind.manual else left,
            "" if rules.mode == "practice" else to_redo.get(name, ""),
            None if values is None else fields,
            values,
            name in sheet.own_hints,
        )
    return boxes


def verdict_on(sheet: WebPaper, name: str, checks: list[HandIn]) -> Verdict | None:
    """Only what had been checked by then counts: a draft or a later answer would make it a free attempt."""
    if not (places := [place for place, entry in enumerate(checks) if name in entry.answers]):
        return None
    mark = sheet.marks(last_answers(checks[: places[-1] + 1]))[name]
    return check_verdict(mark, sheet.texts[name].posed)


def attempts_at(rules: SittingRules, part: PosedPart) -> int:
    if isinstance(part.kind, Choice):  # Otherwise trying each option in turn would earn the marks.
        return min(rules.attempts, max(1, len(part.kind.options()) // 2))
    return MAX_SUBMISSIONS if part.kind.manual else rules.attempts
