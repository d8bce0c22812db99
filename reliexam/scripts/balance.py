"""The balance of the record: all that was seen counts, was replaced, or was set aside by a person. The rest waits.

This does not ask how the scripts were put together. It lists what has come in, and takes away what the scripts have.
So work that drops out, for whatever cause, is left over here. `scripts/left_over.py` turns that into holds.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum

from reliexam.record.entries import VOID, Scope, Upload
from reliexam.record.submissions import Submission
from reliexam.scripts.answer_files import with_owners
from reliexam.scripts.collecting import Scripts
from reliexam.scripts.holds import DROP, IGNORE, OK
from reliexam.scripts.replacing import is_earlier, is_same_text, replaces, was_regrouped
from reliexam.scripts.seating import Seat
from reliexam.scripts.web_work import WEB_APP, all_typed


class State(Enum):
    """Where one answer is in several files, the first of these that fits any of them is its state."""

    COUNTS = 1
    WAITS = 2
    REPLACED = 3
    SET_ASIDE = 4


@dataclass(frozen=True)
class LedgerItem:
    """One answer, upload, scanned page or hand mark."""

    group: str
    part: str
    content: str
    """Its text, or the name of its picture."""
    source: str
    key: str
    """The key of the submission, upload or page. A hold that is about it has this in `covers`."""
    state: State = State.WAITS
    is_mark: bool = False


@dataclass(frozen=True)
class Balance:
    """How many answers are in each state. An upload counts as one, and so does a scanned page that has no place."""

    counting: int = 0
    replaced: int = 0
    set_aside: int = 0
    waiting: int = 0

    @classmethod
    def of(cls, items: Iterable[LedgerItem]) -> "Balance":
        states: dict[tuple[str, str, str], State] = {}
        for item in sorted((each for each in items if not each.is_mark), key=lambda each: each.state.value):
            states.setdefault((item.group, item.part, item.content), item.state)
        counts = Counter(states.values())
        return cls(counts[State.COUNTS], counts[State.REPLACED], counts[State.SET_ASIDE], counts[State.WAITS])

    def __str__(self) -> str:
        clauses = (
            (self.counting, "answer counts", "answers count"),
            (self.replaced, "was replaced", "were replaced"),
            (self.set_aside, "was set aside", "were set aside"),
            (self.waiting, "waits", "wait"),
        )
        return "{}, {}, {}, and {}".format(*(f"{n:,} {one if n == 1 else many}" for n, one, many in clauses))


def ledger(scripts: Scripts) -> list[LedgerItem]:
    """All that the record has seen, each with its state."""
    items = [*_TypedAnswers(scripts).items(), *_uploads(scripts), *_pages(scripts), *_hand_marks(scripts)]
    decisions = scripts.seating.decisions
    words = defaultdict(list)
    for hold in scripts.holds:
        for key in hold.covers:
            words[key].append(decisions.settled(hold.key))

    def with_words(item: LedgerItem) -> LedgerItem:
        """A person has seen what a hold covers, and has decided on it."""
        if item.state is State.COUNTS:
            return item
        if decisions.settled(item.key) == IGNORE:
            return replace(item, state=State.SET_ASIDE)
        said = words.get(item.key, ())
        is_chosen = any(word in (DROP, OK) or word.isdecimal() for word in said)
        is_void = decisions.value(Scope(item.part), "score") == VOID
        if item.state is State.WAITS and (is_chosen or is_void):
            return replace(item, state=State.SET_ASIDE)
        return item

    return [with_words(item) for item in items]


class _TypedAnswers:
    def __init__(self, scripts: Scripts) -> None:
        self._scripts, self._seating = scripts, scripts.seating
        self._files, self._decisions = self._seating.entries.files, self._seating.decisions
        self._regrouped: dict[str, bool] = {}
        self._seated = defaultdict(set)
        self._from_web = defaultdict(list)
        for each in self._seating.submissions:
            self._seated[each.key].add(each.group)
            if each.is_from_web:
                self._from_web[each.time].append(each)

    def items(self) -> Iterator[LedgerItem]:
        for each in self._files.withdrawn_submissions:
            yield from (_item(each, part, State.SET_ASIDE) for part in each.answered)
        seen = [each for reading in self._files.readings for each in reading.submissions]
        for group, work in self._seating.entries.web.items():
            seen += map(self._as_seated, all_typed(group, work, self._files.arrival_at))
        for each in (each for each in seen if self._decisions.settled(each.key) == IGNORE):
            yield from (_item(each, part, State.SET_ASIDE) for part in each.answered)
        relabelled = {each.key: each for each in self._seating.submissions if each.is_relabelled}
        seen = [relabelled.get(each.key, each) for each in seen]
        owned = with_owners(seen, self._scripts.keys.roster, self._decisions)
        by_owner = defaultdict(list)
        for each in map(self._with_one_name, owned):
            by_owner[each.group or each.person or "".join(each.who) or each.key].append(each)
        for own in by_owner.values():
            for each in own:
                seats = self._seats(each)
                yield from (_item(each, part, self._state(each, part, seats, own)) for part in each.answered)

    def _as_seated(self, typed: Submission) -> Submission:
        """Late work and drafts become part of a submission when they are taken, and then go by its key."""
        for each in self._from_web.get(typed.time, ()):
            if typed.answers.items() <= each.answers.items():
                return replace(typed, key=each.key, arrival=each.arrival)
        return typed

    def _with_one_name(self, submission: Submission) -> Submission:
        """A student may sign one submission with their name, and another with their ID."""
        student = self._scripts.keys.roster.find(submission.person, submission.group) if submission.person else None
        return replace(submission, person=student.names[0]) if student else submission

    def _seats(self, submission: Submission) -> Sequence[Seat]:
        """A submission that no longer has a say belongs to the seats of its group."""
        names = self._seated.get(submission.key) or {submission.group}
        return [seat for name in sorted(names) for seat in self._seating.seats_named(name)]

    def _state(self, submission: Submission, part: str, seats: Sequence[Seat], own: Sequence[Submission]) -> State:
        """`own` are all the submissions of the same group."""
        scripts = (self._scripts.by_seat[seat.name].as_handed_in for seat in seats)
        texts = [script.text(part) for script in scripts if part in script.answers]

        def counts(one: Submission) -> bool:
            return part in one.answers and any(is_same_text(text, one.answers[part]) for text in texts)

        if counts(submission):
            return State.COUNTS
        # Of two that came together, only one that counts can replace the other. Otherwise both could vanish.
        later = (each for each in own if is_earlier(submission, each) or counts(each))
        rivals = [each for each in later if replaces(each, submission, part)]
        if any(self._is_in_order(each, submission, seats) for each in rivals):
            return State.REPLACED
        if self._files.choice.keep == "first" and texts:
            return State.SET_ASIDE
        if submission.key not in self._seated and self._was_regrouped(submission):
            return State.REPLACED
        return State.WAITS

    def _was_regrouped(self, submission: Submission) -> bool:
        if submission.key not in self._regrouped:
            self._regrouped[submission.key] = was_regrouped(submission, self._files.readings, self._scripts.keys)
        return self._regrouped[submission.key]

    def _is_in_order(self, later: Submission, earlier: Submission, seats: Sequence[Seat]) -> bool:
        """While a hold asks which of a seat's submissions counts, none that it offers has been replaced."""
        holds = (self._scripts.submissions[seat.name].hold for seat in seats)
        return not any(hold and {later.key, earlier.key} <= hold.covers for hold in holds)


def _item(submission: Submission, part: str, state: State) -> LedgerItem:
    return LedgerItem(submission.group, part, submission.answers[part], submission.source, submission.key, state)


def _uploads(scripts: Scripts) -> Iterator[LedgerItem]:
    def is_shown(upload: Upload) -> bool:
        of_paper = (each for each in by_paper[upload.group] if upload in each.uploads)
        return any(upload.bears_on(part) for script in of_paper for part in script.seat.paper.parts)

    by_paper = defaultdict(list)
    for script in scripts.by_seat.values():
        by_paper[script.seat.paper.name].append(script)
    entries = scripts.seating.entries
    for each in (upload for work in entries.web.values() for upload in work.uploads):
        state = State.COUNTS if is_shown(each) else State.WAITS
        yield LedgerItem(each.group, f"{each.problem}.{each.part}", each.file, WEB_APP, each.key, state)
    for removed in entries.removed_uploads:
        yield LedgerItem(removed.group, "", str(removed.upload), WEB_APP, "", State.REPLACED)


def _pages(scripts: Scripts) -> Iterator[LedgerItem]:
    """A page that has its place stands for the answers in its boxes. A page with nothing on it is no work."""
    seating, placed = scripts.seating, set()
    for script in scripts.by_seat.values():
        for page in script.scanned.pages if script.scanned else ():
            placed.add(page.scan.key)
            item = LedgerItem(script.seat.paper.name, "", page.file, page.scan.source, page.scan.key, State.COUNTS)
            if not page.layout:
                yield item
            for part in (part for part, box in page.boxes.items() if box.place.is_answer and not box.crop.is_blank):
                yield replace(item, part=part, state=State.COUNTS if part in script.seat.paper.parts else State.WAITS)
    blank = {each.key for each in seating.pages.blank}
    for scan in (each for each in seating.pages.scans if each.key not in placed and each.key not in blank):
        if not scan.findings.print or not all(crop.is_blank for crop in scan.findings.crops):
            state = State.SET_ASIDE if scan.key in seating.pages.ignored else State.WAITS
            yield LedgerItem("", "", scan.key, scan.source, scan.key, state)
    files = seating.entries.scan_files
    named_again = {each.digest for each in files.counted.values()}
    for file in (each for each in files.ever if each.digest not in named_again):
        yield from (LedgerItem("", "", f"{file.digest} {n}", file.name, "", State.SET_ASIDE) for n in range(file.pages))


def _hand_marks(scripts: Scripts) -> Iterator[LedgerItem]:
    decisions = scripts.seating.decisions
    for scope in decisions.marked():
        if (score := decisions.standing(scope, "score")) and score.value != "":
            state = State.COUNTS if scripts.has(scope) else State.WAITS
            yield LedgerItem(
                scope.group, scope.part, str(score.value), scope.student, str(score.id), state, is_mark=True
            )
