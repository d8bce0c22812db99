"""The web app's side of the record: what each group typed and handed in, and for which edition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from reliexam.answer_keys.store import Keys
from reliexam.exam.editions import problem_of
from reliexam.record.entries import HandIn, LateWork, Upload, UploadRemoved
from reliexam.record.sitting import extensions_in
from reliexam.record.store import Record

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
