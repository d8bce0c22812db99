"""The decisions that stand, those that are in dispute, the rubrics behind them, and appeals against them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from reliexam.exam.roster import Roster
from reliexam.record.entries import Appeal, Decision, Field, RubricItem, Scope

MOST_ITEMS = 30


class Rubrics:
    def __init__(self, entries: Iterable[RubricItem] = ()) -> None:
        self.history: dict[int, list[RubricItem]] = {}
        for entry in entries:
            self.add(entry)

    def add(self, entry: RubricItem) -> None:
        self.history.setdefault(entry.number, []).append(entry)

    def of(self, part: str) -> list[RubricItem]:
        return [each for each in self.ticked(self.history) if each.part == part]

    def is_begun(self, part: str) -> bool:
        return any(versions[0].part == part for versions in self.history.values())

    def ticked(self, numbers: Iterable[int]) -> list[RubricItem]:
        latest = (self.history[number][-1] for number in numbers)
        return [item for item in latest if not item.is_removed]

    def share(self, numbers: Iterable[int], base: float) -> float | str:
        """Deductions come off the credits, or off `base` if no credit is ticked. Empty if nothing is."""
        if not (shares := [each.share for each in self.ticked(numbers)]):
            return ""
        credits = [share for share in shares if share >= 0]
        total = min(1.0, sum(credits) if credits else base) + sum(share for share in shares if share < 0)
        return round(max(0.0, total), 9)


class Decisions:
    """The decisions by scope, as on today's roster: a student's own marks follow them to a new group or seat."""

    def __init__(self, entries: Iterable[Decision], roster: Roster, items: Iterable[RubricItem] = ()) -> None:
        self._roster, self.rubrics = roster, Rubrics(items)
        self.transcribed: set[str] = set()
        """The groups for which a marker has typed any answer."""
        self.history: dict[tuple[Scope, Field], list[Decision]] = {}
        self.parts: set[str] = set()
        for entry in entries:
            self.add(entry)

    def add(self, entry: Decision) -> None:
        self.parts.add(entry.scope.part)
        if entry.field == "answer":
            self.transcribed.add(entry.scope.group)
        self.history.setdefault((self.today(entry.scope), entry.field), []).append(entry)

    def today(self, scope: Scope) -> Scope:
        student = self._roster.find(scope.student, scope.group) if scope.student else None
        return Scope(scope.part, student.group, student.names[0]) if student else scope

    def standing(self, scope: Scope, field: Field) -> Decision | None:
        """The decision that stands, with the score that its rubric items are worth now."""
        found = next((each for each in reversed(self.history.get((scope, field), ())) if not each.disputes), None)
        return replace(found, value=self.rubrics.share(found.items, found.base)) if found and found.items else found

    def ticked(self, scope: Scope) -> list[RubricItem]:
        return self.rubrics.ticked(score.items) if (score := self.standing(scope, "score")) else []

    def with_item(self, number: int) -> list[Scope]:
        scores = ((scope, self.standing(scope, field)) for scope, field in self.history if field == "score")
        return [scope for scope, score in scores if score and number in score.items]

    def value(self, scope: Scope, field: Field) -> float | str:
        return standing.value if (standing := self.standing(scope, field)) else ""

    def disputes(self, scope: Scope, field: Field) -> list[Decision]:
        """The disputes that nobody has answered yet."""
        standing = self.standing(scope, field)
        return [each for each in self.history.get((scope, field), ()) if standing and each.id > standing.id]

    def settled(self, key: str) -> str:
        """The word for the hold with this key. One that is in dispute is open again."""
        return "" if self.disputes(Scope(key), "hold") else str(self.value(Scope(key), "hold"))

    def settlements(self) -> Iterator[Decision]:
        for scope, field in self.history:
            if field == "hold" and self.settled(scope.part) and (standing := self.standing(scope, field)):
                yield standing

    def is_disputed(self, scope: Scope) -> bool:
        """Two readings of an answer no longer matter once it has been given a score by hand."""
        if self.disputes(scope, "score") or self.disputes(scope, "comment"):
            return True
        readings, score = self.disputes(scope, "answer"), self.standing(scope, "score")
        return bool(readings) and not (score and score.value != "" and score.id > readings[-1].id)

    def marked(self) -> list[Scope]:
        """The scopes with a score or a comment that stands or is in dispute."""
        marks = (each for each in self.history if each[1] in ("score", "comment"))
        found = (each for each in marks if self.value(*each) != "" or self.disputes(*each))
        read_twice = (scope for scope, field in self.history if field == "answer" and self.is_disputed(scope))
        return list(dict.fromkeys([*(scope for scope, _ in found), *read_twice]))


MAX_APPEALS = 3


def appeals_by_part(appeals: Iterable[Appeal]) -> dict[Scope, list[Appeal]]:
    found: dict[Scope, list[Appeal]] = {}
    for each in appeals:
        found.setdefault(Scope(each.part, each.group), []).append(each)
    return found


def open_appeal(appeals: Sequence[Appeal], decisions: Decisions) -> Appeal | None:
    if not appeals:
        return None
    last = appeals[-1]
    reply = decisions.standing(Scope(last.part, last.group), "reply")
    return None if reply and reply.value and reply.about == str(last.id) else last
