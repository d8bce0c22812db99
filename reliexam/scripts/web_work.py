"""The web app's side of the record: what each group typed and handed in, and what of that is to be graded."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from reliexam.answer_keys.store import Keys
from reliexam.errors import quoted
from reliexam.exam.paper import problem_of
from reliexam.files import digest
from reliexam.messages import Doubt, Noticed
from reliexam.record.entries import HandIn, LateWork, Scope, Upload, UploadRemoved
from reliexam.record.store import Record
from reliexam.record.submissions import Notice, Submission
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.holds import IGNORE, TAKE
from reliexam.scripts.sitting import extensions_in

GRADED = "graded"
"""The sheet that check and exam mode share. Drafts on any other sheet are practice."""

WEB_APP = "the web app"


@dataclass(frozen=True)
class Work:
    """All that one group has done on one sheet."""

    entries: Sequence[HandIn]
    """The oldest entry comes first."""
    drafts: Mapping[str, str]
    outdated: Mapping[str, str]
    """Answers to problems that were since drawn again. They are in neither `entries` nor `drafts`."""
    last_active: datetime | None
    late: Sequence[LateWork] = ()
    uploads: Sequence[Upload] = ()
    """The uploads that were not removed, late or not."""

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
        query = "SELECT group_name FROM entries WHERE kind IN (?, ?, ?) UNION SELECT group_name FROM drafts"
        kinds = (kind.tag for kind in (HandIn, LateWork, Upload))
        groups = self.record.run(f"{query} WHERE sheet = ? ORDER BY 1", *kinds, GRADED)
        return {group: self.work(group, keys.editions(group)) for (group,) in groups}

    def work(self, group: str, editions: Mapping[str, str], sheet: str = GRADED) -> Work:
        query = "SELECT part, text, time, edition FROM drafts WHERE group_name = ? AND sheet = ? ORDER BY rowid"
        typed = self.record.run(query, group, sheet)
        sent = self.record.entries(HandIn, group) if sheet == GRADED else []
        sent.sort(key=lambda entry: entry.time)  # A merged record has them in another order.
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

        return [replace(each, answers=current(each)) for each in self.record.entries(LateWork, group) if current(each)]

    def save(self, group: str, texts: Mapping[str, str], editions: Mapping[str, str], sheet: str = GRADED) -> None:
        with self.record.transaction():
            for part, text in texts.items():
                now = datetime.now(UTC).isoformat()
                self.record.put_draft(group, sheet, part, text, now, editions[problem_of(part)])

    def hand_in(self, group: str, mode: str, answers: Mapping[str, str], editions: Mapping[str, str]) -> None:
        self.record.add(HandIn(group, mode, answers, {each: editions[each] for each in map(problem_of, answers)}))


def saved_key(group: str, work: Work) -> str:
    """The key of the drafts that were not handed in. A word on them lapses if more is typed."""
    return digest("saved", group, sorted(work.unsent.items()))


def all_typed(group: str, work: Work, arrival_at: Callable[[datetime], int]) -> list[Submission]:
    """Every text that the web app has from the group, whether or not it has a say."""

    def typed(answers: Mapping[str, str], time: datetime, key: str, arrival: int) -> Submission:
        return Submission(group, answers, _source(time), time, key=key, arrival=arrival, is_from_web=True)

    found = [typed(each.answers, each.time, f"web {each.id}", each.id) for each in work.entries]
    found += (typed(each.answers, each.time, each.key, each.id) for each in work.late)
    found.append(Submission(group, work.outdated, WEB_APP, key=f"web {digest(group)}"))
    if work.last_active:
        found.append(typed(work.unsent, work.last_active, saved_key(group, work), arrival_at(work.last_active)))
    return found


def _source(time: datetime) -> str:
    return f"{WEB_APP}, {time:%Y-%m-%d %H:%M:%S} UTC"


def web_submissions(
    group: str, work: Work, labels: Mapping[str, str], decisions: Decisions, *, drafts_count: bool
) -> tuple[list[Submission], list[Notice]]:
    """The oldest submission comes first. `labels` are those of the group's paper."""
    sent: list[Submission] = []

    def add(answers: Mapping[str, str], time: datetime, number: int, how: str = "", asked: Iterable[str] = ()) -> None:
        answers = dict.fromkeys(labels, "") | dict(answers)
        if sent and answers == sent[-1].answers:  # Pressing the button twice is one submission.
            sent[-1] = replace(sent[-1], asked=tuple(asked or labels))
            return
        new = Submission(group, answers, _source(time) + how, time, key=f"web {number or digest(group)}")
        sent.append(replace(new, arrival=number, is_from_web=True, asked=tuple(asked or labels)))

    def on_top(answers: Mapping[str, str]) -> dict[str, str]:
        return {**(sent[-1].answers if sent else {}), **answers}

    said = decisions.standing(Scope(saved_key(group, work)), "hold") if work.unsent else None
    word = decisions.settled(said.scope.part) if said else ""
    if word == IGNORE:
        work = replace(work, drafts={})
    if drafts_count and work.unsent and work.last_active:
        add(work.unsent, work.last_active, 0, ", as saved at the deadline")
    taken = [each for each in work.late if decisions.settled(each.key) == TAKE]
    if said and word == TAKE and work.last_active:
        taken.append(LateWork(group, work.unsent, {}, id=said.id, time=work.last_active))
    entries: list[HandIn | LateWork] = [*work.handed_in, *taken]
    for entry in sorted(entries, key=lambda each: each.time):
        if isinstance(entry, LateWork):
            add(on_top(entry.answers), entry.time, entry.id, ", late" if entry in work.late else ", as saved")
        else:
            add(entry.answers, entry.time, entry.id, asked=_asked(entry, labels))
    notices = [] if word else list(_unused(group, work, labels, sent))
    return _with_doubts(group, work, sent), notices


def _asked(entry: HandIn, labels: Mapping[str, str]) -> list[str]:
    """A paper has every part that was asked, apart from those of a problem that has since been drawn again."""
    if entry.mode != "exam":
        return list(labels)
    redrawn = entry.editions.keys() - set(map(problem_of, entry.answers))
    return [part for part in labels if part in entry.answers or problem_of(part) in redrawn]


def _with_doubts(group: str, work: Work, sent: list[Submission]) -> list[Submission]:
    """A part with no answer gets its draft, or else its outdated answer, flagged for a person."""
    answers, unsent = last_answers(work.entries), work.unsent
    if sent:
        answers |= {name: text for name, text in sent[-1].answers.items() if text}
    held = {name: text for name, text in {**work.outdated, **unsent}.items() if not answers.get(name)}
    if not held:
        return sent
    source = f"{WEB_APP}, never handed in" if unsent else f"{WEB_APP}, before the paper was drawn again"
    empty = Submission(group, {}, source, work.last_active, key=f"web {digest(group)}", is_from_web=True)
    last = sent[-1] if sent else empty
    doubts = {name: Doubt.NOT_HANDED_IN() if name in unsent else Doubt.OUTDATED() for name in held}
    return [*sent[:-1], replace(last, answers={**last.answers, **held}, flagged=doubts)]


def _unused(group: str, work: Work, labels: Mapping[str, str], sent: Sequence[Submission]) -> Iterator[Notice]:
    """The drafts that differ from what counts. Their hold names only the parts."""
    handed_in, counted, whose = last_answers(work.entries), sent[-1].answers if sent else {}, f"group {quoted(group)}"
    for name, text in work.unsent.items():
        if name in labels and handed_in.get(name) and counted.get(name) != text:
            yield Notice(WEB_APP, f"{whose}, {labels[name]}", Noticed.NOT_HANDED_IN(draft=text, sent=handed_in[name]))
