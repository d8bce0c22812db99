"""The web app's side of the record: what each group typed and handed in, and what of that is to be graded."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from reliexam.answer_keys.store import Keys
from reliexam.errors import listed, quoted
from reliexam.exam.editions import problem_of
from reliexam.files import digest
from reliexam.record.entries import HandIn, LateWork, Upload, UploadRemoved
from reliexam.record.store import Record
from reliexam.record.submissions import Notice, Submission
from reliexam.scripts.holds import TAKE
from reliexam.scripts.sitting import Schedule, extensions_in

GRADED = "graded"
"""The sheet that check and exam mode share. Drafts on any other sheet are practice."""
OUTDATED = "outdated"
"""The edition of data that is known only to be gone."""


@dataclass(frozen=True)
class Work:
    """All that one group has done on one sheet."""

    entries: Sequence[HandIn]
    """Oldest first."""
    drafts: Mapping[str, str]
    outdated: Mapping[str, str]
    """Answers to problems that were since drawn again. They are in neither `entries` nor `drafts`."""
    last_active: datetime | None
    late: Sequence[LateWork] = ()
    """Without its outdated answers."""
    uploads: Sequence[Upload] = ()
    """Those that were not removed, late or not."""

    @property
    def came_late(self) -> list[LateWork | Upload]:
        return [*self.late, *(each for each in self.uploads if each.is_late)]

    def entries_in(self, mode: str) -> list[HandIn]:
        return [entry for entry in self.entries if entry.mode == mode]

    @property
    def handed_in(self) -> list[HandIn]:
        """Each paper handed in, and each part's last checked answer gathered as one more; oldest first."""
        papers = self.entries_in("exam")
        if checks := self.entries_in("check"):
            papers.append(replace(checks[-1], answers=last_answers(checks)))
        return sorted(papers, key=lambda entry: entry.time)

    @property
    def unsent(self) -> dict[str, str]:
        """The drafts that differ from what was last handed in."""
        sent = last_answers(self.entries)
        return {part: text for part, text in self.drafts.items() if text and text != sent.get(part)}

    @property
    def to_redo(self) -> dict[str, str]:
        """The outdated answers that nothing has been handed in to replace."""
        sent = last_answers(self.entries) if self.outdated else {}
        return {part: text for part, text in self.outdated.items() if not sent.get(part)}


def last_answers(entries: Sequence[HandIn]) -> dict[str, str]:
    return {part: text for entry in entries for part, text in entry.answers.items()}


class Inbox:
    """In its methods, `editions` are those of the group's problems."""

    def __init__(self, record: Record) -> None:
        self.record = record

    def extensions(self, group: str | None = None) -> dict[str, datetime]:
        return extensions_in(self.record, group)

    def class_work(self, keys: Keys) -> dict[str, Work]:
        """Of the groups that have typed or handed in anything that is graded."""
        query = "SELECT group_name FROM entries WHERE kind IN (?, ?, ?) UNION SELECT group_name FROM drafts"
        kinds = (kind.tag for kind in (HandIn, LateWork, Upload))
        groups = self.record.run(f"{query} WHERE sheet = ? ORDER BY 1", *kinds, GRADED)
        return {group: self.work(group, keys.editions(group)) for (group,) in groups}

    def work(self, group: str, editions: Mapping[str, str], sheet: str = GRADED) -> Work:
        query = "SELECT part, text, time, edition FROM drafts WHERE group_name = ? AND sheet = ? ORDER BY rowid"
        typed = self.record.run(query, group, sheet)
        sent = self.record.entries(HandIn, group) if sheet == GRADED else []
        drafts: dict[str, str] = {}
        outdated: dict[str, str] = {}
        for part, text, _, edition in typed:
            if editions.get(problem_of(part), edition) == edition:
                drafts[part] = text
            elif text:
                outdated[part] = text
        entries = []
        for entry in sent:
            gone = {problem for problem, then in entry.editions.items() if editions.get(problem, then) != then}
            old = {part: text for part, text in entry.answers.items() if gone and problem_of(part) in gone}
            outdated |= {part: text for part, text in old.items() if text}
            answers = {part: text for part, text in entry.answers.items() if part not in old}
            if not old or any(answers.values()):
                entries.append(replace(entry, answers=answers))
        times = [*(datetime.fromisoformat(row[2]) for row in typed), *(entry.time for entry in sent)]
        late, uploads = (self._late(group, editions), self.uploads(group)) if sheet == GRADED else ([], [])
        return Work(entries, drafts, outdated, max(times, default=None), late, uploads)

    def uploads(self, group: str) -> list[Upload]:
        found = self.record.entries(Upload, group)
        removed = {each.upload for each in self.record.entries(UploadRemoved, group)} if found else set()
        return [each for each in found if each.id not in removed]

    def _late(self, group: str, editions: Mapping[str, str]) -> list[LateWork]:
        def current(late: LateWork) -> dict[str, str]:
            problems = {problem for problem, then in late.editions.items() if editions.get(problem, then) == then}
            return {part: text for part, text in late.answers.items() if problem_of(part) in problems}

        return [replace(each, answers=now) for each in self.record.entries(LateWork, group) if (now := current(each))]

    def save(self, group: str, texts: Mapping[str, str], editions: Mapping[str, str], sheet: str = GRADED) -> None:
        with self.record.transaction():
            for part, text in texts.items():
                self.put_draft(group, sheet, part, text, datetime.now(UTC).isoformat(), editions[problem_of(part)])

    def put_draft(self, group: str, sheet: str, part: str, text: str, time: str, edition: str) -> None:
        query = "INSERT OR REPLACE INTO drafts VALUES (?, ?, ?, ?, ?, ?)"
        self.record.run(query, group, sheet, part, text, time, edition)

    def hand_in(self, group: str, mode: str, answers: Mapping[str, str], editions: Mapping[str, str]) -> None:
        self.record.add(HandIn(group, mode, answers, {each: editions[each] for each in map(problem_of, answers)}))


SOURCE = "the web app"

UNSENT = "This was typed in the web app, but never handed in."
_OUTDATED = "This answers the problem as it was before it was drawn again, with other data."


def web_answers(record: Record, keys: Keys) -> tuple[list[Submission], list[Notice]]:
    """By full name, and without late work."""
    return submissions_in(Inbox(record).class_work(keys), keys, Schedule.of(record))


def submissions_in(
    everyone: Mapping[str, Work],
    keys: Keys,
    schedule: Schedule,
    settled: Callable[[str], str] = lambda key: "",
    in_files: Collection[str] = (),
) -> tuple[list[Submission], list[Notice]]:
    """`settled` has the decisions on late work, and `in_files` the groups that have handed in some other way."""
    found, notices, labels = list[Submission](), list[Notice](), keys.exam.labels
    for group, work in everyone.items():
        drafts_count = schedule.is_closed(group) and not work.entries and group not in in_files
        sent = _sent(group, work, labels, drafts_count, settled)
        found += _with_doubts(group, work, sent)
        notices += _unused(group, work, labels, sent[-1].answers if sent else {}, settled)
    if redrawn := [group for group, work in everyone.items() if work.to_redo]:
        message = (
            f"These groups answered problems that were then drawn again: {listed(redrawn)}. Those answers are held "
            "for review. To mark them against the old keys, restore keys.json from answer_keys/backups."
        )
        notices.append(Notice(SOURCE, "", message))
    return found, notices


def _sent(
    group: str, work: Work, labels: Mapping[str, str], drafts_count: bool, settled: Callable[[str], str]
) -> list[Submission]:
    """What counts as handed in, oldest first."""
    found: list[Submission] = []

    def add(answers: Mapping[str, str], time: datetime, number: int, how: str = "") -> None:
        answers = dict.fromkeys(labels, "") | dict(answers)
        if not found or answers != found[-1].answers:  # Pressing the button twice is one submission.
            source, key = f"{SOURCE}, {time:%Y-%m-%d %H:%M:%S} UTC{how}", f"web {number or digest(group)}"
            found.append(Submission(group, answers, source, time, key=key, arrival=number))

    if drafts_count and work.unsent and work.last_active:
        add(work.unsent, work.last_active, 0, ", as saved at the deadline")
    entries: list[HandIn | LateWork] = [*work.handed_in, *(each for each in work.late if settled(each.key) == TAKE)]
    for entry in sorted(entries, key=lambda each: each.time):
        if isinstance(entry, LateWork):
            add({**(found[-1].answers if found else {}), **entry.answers}, entry.time, entry.id, ", late")
        else:
            add(entry.answers, entry.time, entry.id)
    return found


def _with_doubts(group: str, work: Work, sent: list[Submission]) -> list[Submission]:
    """A part with no answer gets its draft, or else its outdated answer, flagged for a person."""
    answers, unsent = (
        {**last_answers(work.entries), **{n: t for s in sent[-1:] for n, t in s.answers.items() if t}},
        work.unsent,
    )
    if not (held := {name: text for name, text in {**work.outdated, **unsent}.items() if not answers.get(name)}):
        return sent
    source = f"{SOURCE}, {'never handed in' if unsent else 'before the paper was drawn again'}"
    last = sent[-1] if sent else Submission(group, {}, source, work.last_active, key=f"web {digest(group)}")
    doubts = {name: UNSENT if name in unsent else _OUTDATED for name in held}
    return [*sent[:-1], replace(last, answers={**last.answers, **held}, flagged=doubts)]


def _unused(
    group: str, work: Work, labels: Mapping[str, str], counted: Mapping[str, str], settled: Callable[[str], str]
) -> Iterator[Notice]:
    """What the web app holds that does not count, and why."""
    sent, whose = last_answers(work.entries), f"group {quoted(group)}"
    for name, text in work.unsent.items():
        if name in labels and sent.get(name) and counted.get(name) != text:
            message = f"Typed but never handed in: {quoted(text)}. What was handed in counts: {quoted(sent[name])}."
            yield Notice(SOURCE, f"{whose}, {labels[name]}", message)
    if any(not settled(each.key) for each in work.came_late):
        yield Notice(SOURCE, whose, "Late work came after the deadline. It counts only if you take it, at the desk.")
