"""Deciding which answers count when a group has handed in more than once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reliexam.errors import listed, quoted
from reliexam.exam.roster import Roster
from reliexam.files import digest
from reliexam.record.entries import Keep
from reliexam.record.submissions import Notice, Submission
from reliexam.scripts.decisions import Decisions, find_student
from reliexam.scripts.holds import EACH, Hold, groups_in_words

_MOST_OFFERED = 200


class Resubmissions:
    """Among one group's submissions, which are by label and in the order read."""

    def __init__(
        self,
        group: str,
        submissions: Sequence[Submission],
        roster: Roster,
        keep: Keep,
        decisions: Decisions,
        former: Sequence[Submission] = (),
    ) -> None:
        """`former` are those in files that have been overwritten or set aside."""
        self._group, self._roster, self._keep, self._former = group, roster, keep, former
        self._blank = [each for each in submissions if not each.answered]
        in_order = sorted((each for each in submissions if each.answered), key=_time_order)
        self.ranked = in_order[::-1] if keep == "latest" else in_order
        """The one that counts first."""
        self.hold: Hold | None = None
        self._is_chosen = False
        if doubt := self._doubt():
            offered = _distinct(in_order[::-1])[:_MOST_OFFERED][::-1]
            self.hold = self._hold(*doubt, offered)
            if (word := decisions.settled(self.hold.key)).isdecimal():
                chosen = offered[int(word) - 1]
                self.ranked, self._is_chosen = [chosen, *(each for each in self.ranked if each is not chosen)], True

    def combined(self, notices: list[Notice]) -> Submission | None:
        """What is marked. What became of the others is added to `notices`."""
        names = [student.name for student in self._roster.groups[self._group] if student.name != self._group]
        who = f"group {quoted(self._group)}" + (f" ({listed(names, separator='; ')})" if names else "")
        if not self.ranked:
            why = f": {self._blank[0].source} is blank." if self._blank else "."
            notices.append(Notice("", "", f"No answers from {who}{why}"))
            return None
        notices += [
            Notice(each.source, "", f"Not used: it is blank, and {who} has other answers.") for each in self._blank
        ]
        counted, *others = self.ranked
        for other in others:
            counted, outcome = _combine(counted, other, "one that you chose" if self._is_chosen else self._keep)
            notices.append(Notice(other.source, "", f"Another submission from {who}. {outcome}"))
        return counted

    def origins(self) -> dict[str, Submission]:
        """The submission that each answer comes from."""
        return {label: each for each in reversed(self.ranked) for label in each.answered}

    def rivals(self) -> Iterator[tuple[Submission, Submission]]:
        """Each submission that has another answer to some part, after the one whose answer counts."""
        origins = self.origins() if len(self.ranked) > 1 else {}
        for other in self.ranked[1:]:
            differing = (label for label in other.answered if origins[label].answers[label] != other.answers[label])
            for winner in {id(origins[label]): origins[label] for label in differing}.values():
                yield winner, other

    def _doubt(self) -> tuple[str, str] | None:
        pairs = list(self.rivals())
        if any(one.person and other.person and self._name(one) != self._name(other) for one, other in pairs):
            return "two-scripts", "has different answers from different people"
        if not all(_is_surely_later(*(pair if self._keep == "latest" else pair[::-1])) for pair in pairs):
            return "order", "has different answers, and nothing says which are the later"
        if self._keep == "latest" and any(self._undoes(*pair) for pair in pairs):
            return "order", "has a later submission that goes back to an answer which had been corrected"
        return None

    def _undoes(self, later: Submission, other: Submission) -> bool:
        """As does a copy of the class's file, saved again after one group's correction came in another."""
        if later.time or later.serial:
            return False
        older = [each for each in (*self.ranked, *self._former) if each.arrival < other.arrival]
        changed = (label for label in other.answered if label in later.answered and not _is_same(later, other, label))
        return any(_is_same(later, each, label) for label in changed for each in older)

    def _name(self, submission: Submission) -> tuple[str, str]:
        student = find_student(self._roster, submission.person, self._group)
        return (student.name, student.names[0]) if student else (submission.person, "")

    def _hold(self, kind: str, trouble: str, offered: Sequence[Submission]) -> Hold:
        numbers = [str(number) for number in range(1, len(offered) + 1)]
        scripts = [
            f"({number}) {each.source}" + f", from {self._name(each)[0]}" * bool(each.person)
            for number, each in zip(numbers, offered, strict=True)
        ]
        remedy, words = "Type the number of the one that counts", numbers
        if kind == "two-scripts" and len(self._roster.groups[self._group]) > 1:
            remedy, words = f"{remedy}, or {EACH} to mark each member on their own answers", [*numbers, EACH]
        elif kind == "two-scripts":
            remedy = f"{remedy}; to mark them all, build again with a roster that has them all in this group"
        else:
            remedy = f"{remedy}, or correct the group if one is another's"
        whose = groups_in_words([self._group])
        cause = f"{whose[0].upper()}{whose[1:]} {trouble}: {listed(scripts, separator='; ')}."
        # The key names the group, since marking its members apart holds for whatever they hand in later.
        key = f"{digest([each.key for each in offered])}:{self._group}"
        return Hold(kind, (self._group,), cause, f"{remedy}.", key, tuple(words))


def _time_order(submission: Submission) -> tuple[float, int]:
    """Those with no time come after the others, and keep their order."""
    return submission.time.timestamp() if submission.time else float("inf"), submission.serial


def _is_surely_later(one: Submission, other: Submission) -> bool:
    """The order of file names or of rows is no evidence."""
    if one.time and other.time and one.time != other.time:
        return True
    if one.serial and other.serial and one.serial != other.serial:
        return True
    return one.arrival > other.arrival


def _is_same(one: Submission, other: Submission, label: str) -> bool:
    """A spreadsheet makes 0.895 of 0.8950."""
    texts = [each.answers.get(label, "").strip() for each in (one, other)]
    try:
        return len({float(text.removesuffix("%").replace(",", ".")) for text in texts}) == 1
    except ValueError:
        return texts[0] == texts[1]


def _distinct(submissions: Sequence[Submission]) -> list[Submission]:
    found: dict[object, Submission] = {}
    for each in submissions:
        found.setdefault((each.person, *each.answers.items()), each)
    return list(found.values())


def _combine(kept: Submission, other: Submission, keep: str) -> tuple[Submission, str]:
    """Add to the submission that counts whatever it would be unfair to lose from another, and say what was done."""
    answered = set(kept.answered)
    extra = [label for label in other.answered if label not in answered]
    if len(extra) == len(other.answered):
        return _with(kept, other, extra), f"It answers other parts ({', '.join(extra)}), so both count."
    outcome = f"The {keep} counts: {kept.source}."
    if keep == "first" or not extra:
        return kept, outcome
    # A part left blank the second time may have been withdrawn, or just not typed again. Only a person can say.
    doubt = f"The submission that counts leaves this part blank. This answer is from another one ({other.source})."
    doubts = {label: doubt for label in extra if label in kept.answers}
    merged = _with(kept, other, extra)
    held = f" Those that it leaves blank ({', '.join(doubts)}) are held for review." if doubts else ""
    return (
        replace(merged, flagged=doubts | dict(merged.flagged)),
        f"{outcome} The parts that it lacks ({', '.join(extra)}) are taken from this one.{held}",
    )


def _with(kept: Submission, other: Submission, labels: list[str]) -> Submission:
    return replace(
        kept,
        answers={**kept.answers, **{label: other.answers.get(label, "") for label in labels}},
        flagged={**kept.flagged, **{label: other.flagged[label] for label in labels if label in other.flagged}},
        stand_ins={**kept.stand_ins, **{label: each for label, each in other.stand_ins.items() if label in labels}},
    )
