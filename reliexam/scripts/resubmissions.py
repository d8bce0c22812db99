"""Deciding which answers count when a group has handed in more than once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reliexam.errors import listed, quoted
from reliexam.exam.roster import Student
from reliexam.files import digest
from reliexam.messages import NO_MESSAGE, Doubt, Message, Noticed, sentences
from reliexam.record.submissions import Notice, Submission
from reliexam.scripts.holds import Hold, HoldKind, Holds
from reliexam.scripts.replacing import is_earlier, is_same_text
from reliexam.scripts.seating import Seat, Seating

_MOST_OFFERED = 200


class Resubmissions:
    """One seat's submissions, which are given in the order in which they were read."""

    def __init__(
        self, seating: Seating, seat: Seat, submissions: Sequence[Submission], former: Sequence[Submission]
    ) -> None:
        """`former` are those in files that have been overwritten or set aside."""
        self._seat, self._roster, self._former = seat, seating.roster, former
        self._keep = seating.entries.files.choice.keep
        self._counts = Noticed.LATEST_COUNTS if self._keep == "latest" else Noticed.FIRST_COUNTS
        self._blank = [each for each in submissions if not each.answered]
        in_order = sorted(_shared_first([each for each in submissions if each.answered]), key=_time_order)
        self.ranked = in_order[::-1] if self._keep == "latest" else in_order
        """The one that counts comes first."""
        self.hold: Hold | None = None
        if kind := self._doubt():
            offered = _distinct(in_order[::-1])[:_MOST_OFFERED][::-1]
            # The key names the group, since marking its members apart holds for whatever they hand in later.
            key = f"{digest([each.key for each in offered])}:{seat.name}"
            hold = kind([seat.name], key, group=seat.name, choices=[self._called(each) for each in offered])
            self.hold = hold.about(each.key for each in in_order)
            if (word := seating.decisions.settled(key)).isdecimal():
                chosen = offered[int(word) - 1]
                self.ranked = [chosen, *(each for each in self.ranked if each is not chosen)]
                self._counts = Noticed.CHOSEN_COUNTS
            elif self._keep == "latest":
                self._counts = Noticed.COUNTS_SO_FAR

    def combined(self) -> tuple[Submission | None, list[Notice]]:
        """What is marked, and what became of the others."""
        who = f"group {quoted(self._seat.name)}"
        if names := self._roster.member_names(self._seat.name):
            who += f" ({listed(names, separator='; ')})"
        if not self.ranked and self._blank:
            return None, [Notice("", "", Noticed.ONLY_BLANK(who=who, source=self._blank[0].source))]
        if not self.ranked:
            return None, [Notice("", "", Noticed.NO_ANSWERS(who=who))]
        notices = [Notice(each.source, "", Noticed.BLANK_BESIDE_OTHERS(who=who)) for each in self._blank]
        counted, *others = self.ranked
        for other in others:
            counted, outcome = self._combine(counted, other, who)
            notices.append(Notice(other.source, "", outcome))
        return counted, notices

    def _combine(self, kept: Submission, other: Submission, who: str) -> tuple[Submission, Message]:
        """Add to the submission that counts whatever it would be unfair to lose from another, and say what was done."""
        labels = self._seat.paper.labels
        extra = [part for part in other.answered if part not in kept.answered]
        if extra == other.answered:
            return _with(kept, other, extra), Noticed.BOTH_COUNT(who=who, labels=[labels[part] for part in extra])
        counts = self._counts(who=who, source=kept.source)
        if self._counts is Noticed.FIRST_COUNTS or not extra:
            return kept, counts
        # A part left blank the second time may have been withdrawn, or just not typed again. Only a person can say.
        doubts = {part: Doubt.LEFT_BLANK_LATER(source=other.source) for part in extra if part in kept.answers}
        merged = _with(kept, other, extra)
        held = Noticed.BLANKS_HELD(labels=[labels[part] for part in doubts]) if doubts else NO_MESSAGE
        taken = Noticed.PARTS_TAKEN(labels=[labels[part] for part in extra])
        return replace(merged, flagged=doubts | dict(merged.flagged)), sentences(counts, taken, held)

    def origins(self) -> dict[str, Submission]:
        return {part: each for each in reversed(self.ranked) for part in each.answered}

    def rivals(self) -> Iterator[tuple[Submission, Submission]]:
        """Each submission that has another answer to some part, after the one whose answer counts."""
        origins = self.origins() if len(self.ranked) > 1 else {}
        for other in self.ranked[1:]:
            differing = (part for part in other.answered if origins[part].answers[part] != other.answers[part])
            for winner in {id(origins[part]): origins[part] for part in differing}.values():
                yield winner, other

    def _doubt(self) -> HoldKind | None:
        pairs = list(self.rivals())
        if any(one.person and other.person and self._person(one) != self._person(other) for one, other in pairs):
            return Holds.MEMBERS_DIFFER if len(self._seat.students) > 1 else Holds.STRANGERS_DIFFER
        if not all(is_earlier(*(pair[::-1] if self._keep == "latest" else pair)) for pair in pairs):
            return Holds.UNKNOWN_ORDER
        if self._keep == "latest" and any(self._undoes(*pair) for pair in pairs):
            return Holds.CORRECTION_UNDONE
        return None

    def _undoes(self, later: Submission, other: Submission) -> bool:
        """Whether it takes a correction back, as an old copy of the class's file does if it is saved again."""
        if later.time or later.serial:
            return False
        older = [each for each in (*self.ranked, *self._former) if each.arrival < other.arrival]
        changed = (part for part in other.answered if part in later.answered and not _is_same(later, other, part))
        return any(_is_same(later, each, part) for part in changed for each in older)

    def _person(self, submission: Submission) -> Student:
        return self._roster.find(submission.person, self._seat.name) or Student(submission.person, "")

    def _called(self, submission: Submission) -> str:
        return f"{submission.source}, from {self._person(submission).name}" if submission.person else submission.source


def _shared_first(submissions: list[Submission]) -> list[Submission]:
    """After a merge, a row that both copies had comes before those that either has added, whichever file it is in."""
    parted = min((each.arrival for each in submissions if each.unseen), default=0)
    return sorted(submissions, key=lambda each: each.arrival >= parted)


def _time_order(submission: Submission) -> tuple[float, int]:
    """Submissions with no time come after the others, and keep their order."""
    return submission.time.timestamp() if submission.time else float("inf"), submission.serial


def _is_same(one: Submission, other: Submission, part: str) -> bool:
    return is_same_text(one.answers.get(part, ""), other.answers.get(part, ""))


def _distinct(submissions: Sequence[Submission]) -> list[Submission]:
    found: dict[object, Submission] = {}
    for each in submissions:
        found.setdefault((each.person, *each.answers.items()), each)
    return list(found.values())


def _with(kept: Submission, other: Submission, parts: list[str]) -> Submission:
    taken = other.only(parts)
    return replace(
        kept,
        answers={**kept.answers, **taken.answers},
        flagged={**kept.flagged, **taken.flagged},
        stand_ins={**kept.stand_ins, **{part: each for part, each in other.stand_ins.items() if part in parts}},
    )
