"""What a signed-in group can do in each mode."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

from reliexam.authoring.problem import WORKING
from reliexam.files import digest
from reliexam.record.entries import OUTDATED, HandIn, LateWork
from reliexam.scripts.sitting import released
from reliexam.scripts.web_work import GRADED, Inbox, Work, last_answers
from reliexam.web.builds import COMPUTING, Build, WebPaper
from reliexam.web.rules import SittingRules, show_time
from reliexam.web.student.boxes import MAX_SUBMISSIONS, Box, attempts_at, boxes_of, verdict_on

MAX_ANSWER_LENGTH = 5000
MAX_LATE = 20
MAX_FRESH = 999
PRACTICE = "practice"


class Refused(Exception):
    """The request is understood, but the rules do not allow it. The message is for the student."""


class Closed(Refused):
    """The deadline has passed, or the paper is another. What was sent is kept if it may be."""


class NeedsConfirming(Refused):
    def __init__(self, right: str) -> None:
        super().__init__("Not checked: that would replace a right answer.")
        self.right = right


@dataclass(frozen=True)
class Pressed:
    """The paper as it stood when a member pressed Hand in, which with no connection may be long before that arrives."""

    texts: Mapping[str, str]
    last_entry: int

    def answers(self, work: Work) -> dict[str, str]:
        """Where a draft has changed since, it is what was handed in since, or else what this member saw."""
        since = last_answers([each for each in work.entries if each.id > self.last_entry])
        meant = {
            name: since.get(name) or text for name, text in self.texts.items() if text != work.drafts.get(name, "")
        }
        return {name: text for name, text in meant.items() if text}


class SignedInGroup:
    """`sheet_name` is the sheet that the page was showing, so that practice cannot spill into graded work."""

    def __init__(self, build: Build, inbox: Inbox, rules: SittingRules, group: str, sheet_name: str = "") -> None:
        self.build, self.rules, self.group, self.inbox = build, rules, group, inbox
        self.sheet_name = sheet_name or (PRACTICE if rules.mode == "practice" else GRADED)
        allowed = rf"{PRACTICE}(-[1-9][0-9]{{0,2}})?" if rules.mode == "practice" else GRADED
        if not re.fullmatch(allowed, self.sheet_name):
            raise Refused(f"This page is out of date: the server is now in {rules.mode} mode. Open your paper again.")
        self.fresh = int(self.sheet_name.partition("-")[2] or 0)
        self.paper = build.keys.papers[group]
        self.closes = rules.closes(group, inbox.extensions(group) if rules.deadline else {})
        self.is_open = self.closes is None or datetime.now(UTC) <= self.closes

    @property
    def sheet(self) -> WebPaper:
        return self.build.sheet(self.group, self.fresh)

    @property
    def next_fresh(self) -> str:
        return f"{PRACTICE}-{self.fresh % MAX_FRESH + 1}"

    @property
    def seconds_left(self) -> float | None:
        return (self.closes - datetime.now(UTC)).total_seconds() if self.closes else None

    @property
    def has_feedback(self) -> bool:
        return not self.is_open and released(self.inbox.record) is not None

    def version(self, work: Work) -> str:
        """It changes with anything that the group's page shows."""
        numbers = [each.id for each in (*work.entries, *work.late, *work.uploads)]
        sitting = (str(self.closes), self.is_open, self.has_feedback, self.rules.mode, self.rules.attempts)
        return digest(work.drafts, numbers, *sitting, id(self.build))

    def places(self) -> list[str]:
        """Where files can be uploaded. The caller holds `COMPUTING`."""
        manual = [name for name, part in self.sheet.parts.items() if part.kind.manual]
        working = [f"{problem}.{WORKING}" for problem in self.paper.editions]
        return [] if self.rules.mode == "practice" else list(dict.fromkeys([*manual, *working]))

    def left_blank(self, work: Work, texts: Mapping[str, str] | None = None) -> list[str]:
        """The labels of the parts with neither a file nor a text, which is by default the draft."""
        typed = (name for name, text in (work.drafts if texts is None else texts).items() if text)
        filled = {*(f"{each.problem}.{each.part}" for each in work.uploads), *typed}
        return [label for name, label in self.paper.labels.items() if name not in filled]

    def work(self) -> Work:
        return self.inbox.work(self.group, self.paper.editions, self.sheet_name)

    def entries(self) -> list[HandIn]:
        return self.work().entries_in(self.rules.mode)

    def refuse_old_page(self, seals: Collection[str], changes: Mapping[str, str]) -> None:
        """If the page shows a problem that was since drawn again, keep what it sent for that one as outdated."""
        now = self.paper.editions
        if set(seals) <= set(now.values()):
            return
        gone = {problem: OUTDATED for problem, seal in now.items() if seal not in seals}
        self._save(changes, self.paper.editions | gone, {})
        raise Closed("Your paper has been drawn again, with other data. Open it again; what you typed is kept.")

    def save(self, changes: Mapping[str, str], shown: Mapping[str, str] | None = None) -> dict[str, str]:
        """Only the parts that this member changed, so that another member's stay as they are.

        Where another has typed something else since this page was `shown`, that stays too, and is returned.
        """
        return self._save(changes, self.paper.editions, shown or {})

    def _save(
        self, changes: Mapping[str, str], editions: Mapping[str, str], shown: Mapping[str, str]
    ) -> dict[str, str]:
        for name, text in changes.items():
            if len(text) > MAX_ANSWER_LENGTH:
                raise Refused(f"Not saved: {self.paper.labels[name]} is over {MAX_ANSWER_LENGTH} characters long.")
        if not changes:
            return {}
        self._refuse_late(changes, editions)
        with self.inbox.record.transaction():
            now = self.work().drafts if shown else {}
            theirs = {n: now[n] for n in changes.keys() & shown if now.get(n, "") not in ("", shown[n], changes[n])}
            self.inbox.save(
                self.group, {n: t for n, t in changes.items() if n not in theirs}, editions, self.sheet_name
            )
        return theirs

    def submit(
        self, changes: Mapping[str, str], shown: Mapping[str, str] | None = None, pressed: Pressed | None = None
    ) -> dict[str, str]:
        """Hand in the whole group's drafts, unless saving returns another member's texts."""
        if not self.is_open:
            self.save(changes)
            self._refuse_late({}, self.paper.editions)
        with self.inbox.record.transaction():
            if theirs := self.save(changes, shown):
                return theirs
            work = self.work()
            if has_room := len(work.entries_in("exam")) < MAX_SUBMISSIONS:
                answers = {name: work.drafts.get(name, "") for name in self.paper.labels}
                self.inbox.hand_in(
                    self.group, "exam", answers | (pressed.answers(work) if pressed else {}), self.paper.editions
                )
        if not has_room:
            raise Refused(f"Saved, but not handed in: the limit is {MAX_SUBMISSIONS} times. Tell your instructor.")
        return {}

    def check(self, name: str, text: str, *, is_just_typed: bool = False, may_replace: bool = True) -> None:
        """Spend an attempt, unless the text cannot be read, was the last one checked, or is from an outdated page.

        Only with `may_replace` does it take the place of a right answer.
        """
        self.require_open()
        label, seen = self.paper.labels[name], self.work()
        with COMPUTING:
            limit = attempts_at(self.rules, self.sheet.parts[name])
            is_readable = self.sheet.preview(name, text).is_readable
            verdict = None if may_replace else verdict_on(self.sheet, name, seen.entries_in("check"))
        with self.inbox.record.transaction():
            work = self.work()
            earlier = [entry.answers[name] for entry in work.entries_in("check") if name in entry.answers]
            if earlier[-1:] == [text]:
                return None
            if len(earlier) >= limit:
                raise Refused(f"Not checked: {label} has no attempts left.")
            if not is_just_typed and text != work.drafts.get(name, ""):
                raise Refused(f"Not checked: another member has just changed {label}. No attempt was used.")
            if not text:
                raise Refused(f"Not checked: {label} is empty. No attempt was used.")
            if not is_readable:
                raise Refused(f"Not checked: {label} cannot be read. No attempt was used.")
            if verdict and verdict.tone == "right":
                raise NeedsConfirming(earlier[-1])
            if may_replace or len(earlier) == sum(name in each.answers for each in seen.entries_in("check")):
                return self.inbox.hand_in(self.group, "check", {name: text}, self.paper.editions)
        return self.check(name, text, is_just_typed=is_just_typed, may_replace=False)  # Another member was quicker.

    def boxes(self, *, marked: bool, work: Work | None = None) -> dict[str, Box]:
        """The boxes by label. The caller holds `COMPUTING`."""
        return boxes_of(self.sheet, self.rules, work or self.work(), marked=marked)

    def require_open(self, *, is_kept: bool = False) -> None:
        if self.closes and not self.is_open:
            passed = f"Not accepted: the deadline passed at {show_time(self.closes)}."
            kept = "What you sent is kept as late work, which counts only if your instructor takes it."
            raise Closed(f"{passed} {kept}" if is_kept else passed)

    def _refuse_late(self, changes: Mapping[str, str], editions: Mapping[str, str]) -> None:
        """What differs from the answers that count is kept first, unless the marks are out."""
        if self.is_open:
            return
        with self.inbox.record.transaction():
            work = self.work()
            counting = last_answers(work.entries) if work.entries else work.drafts
            known = {**counting, **{name: text for each in work.late for name, text in each.answers.items()}}
            meant = {**known, **changes} if work.late or self.rules.mode != "exam" else {**work.drafts, **changes}
            new = {name: text for name, text in meant.items() if text != known.get(name, "")}
            if is_kept := bool(new) and len(work.late) < MAX_LATE and not released(self.inbox.record):
                self.inbox.record.add(LateWork(self.group, new, dict(editions)))
        self.require_open(is_kept=is_kept or (bool(work.late) and not new))
