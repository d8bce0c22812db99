"""The second step of grading: each seat's script, and what is left over."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from reliexam.answer_keys.earlier_builds import marking_facts
from reliexam.answer_keys.store import Keys
from reliexam.exam.paper import problem_of
from reliexam.files import digest
from reliexam.messages import Message, Noticed
from reliexam.record.entries import TOTAL, Appeal, LateWork, Scope, Upload
from reliexam.record.store import Record
from reliexam.record.submissions import Notice, Submission
from reliexam.scripts.answer_files import unread_holds
from reliexam.scripts.decisions import appeals_by_part, open_appeal
from reliexam.scripts.holds import TAKE, Hold, Holds
from reliexam.scripts.replay import read_entries
from reliexam.scripts.resubmissions import Resubmissions
from reliexam.scripts.script import Script, typed_script, with_scans, with_transcriptions, with_uploads
from reliexam.scripts.seating import Seat, Seating, seat_class


@dataclass(frozen=True)
class Scripts:
    seating: Seating
    by_seat: Mapping[str, Script]
    submissions: Mapping[str, Resubmissions]
    """All that each seat typed, from which its script is made."""
    holds: Sequence[Hold]
    notices: Sequence[Notice]

    @property
    def keys(self) -> Keys:
        return self.seating.keys

    @functools.cached_property
    def marking_facts(self) -> dict[str, str]:
        return marking_facts(self.keys.exam.file)

    @functools.cached_property
    def missing(self) -> list[str]:
        return [name for name, script in self.by_seat.items() if not script.has_come_in]

    @property
    def any_in(self) -> bool:
        return len(self.missing) < len(self.by_seat)

    @functools.cached_property
    def appeals(self) -> dict[Scope, list[Appeal]]:
        return appeals_by_part(self.seating.entries.appeals)

    def transcribed_again(self, seat: str) -> "Scripts":
        """The scripts after a marker has typed one of this seat's answers. It is quicker than collecting them anew."""
        script = with_transcriptions(self.by_seat[seat].as_handed_in, self.seating)
        return replace(self, by_seat={**self.by_seat, seat: script})

    def scopes(self, seat: str, part: str) -> list[Scope]:
        """The scopes whose decisions bear on this seat's part: the seat, the class, a split group, each member."""
        members = (Scope(part, seat, each.names[0]) for each in self.seating.seats[seat].students)
        return [Scope(part, seat), Scope(part), *self.inherited(seat, part), *members]

    def inherited(self, seat: str, part: str) -> list[Scope]:
        """The scope of its group, if that was split. A score for one member's answer is not for the other members."""
        script = self.by_seat[seat]
        if script.seat.group not in self.seating.split_groups:
            return []
        scope = Scope(part, script.seat.group)
        is_anothers = script.outdates(self.seating.decisions.standing(scope, "score")) and not self.is_outdated(scope)
        return [] if is_anothers else [scope]

    def is_outdated(self, scope: Scope) -> bool:
        """Whether its score was given for an answer, or on a paper, that nobody in it has any more."""
        score, seats = self.seating.decisions.standing(scope, "score"), self.seating.seats_named(scope.group)
        return bool(seats) and all(self.by_seat[seat.name].outdates(score) for seat in seats)

    def answer_digest(self, scope: Scope) -> str:
        """What a new score in this scope is about. One for a total, a split group or the class is about no answer."""
        is_of_answer = scope.group in self.by_seat and scope.part != TOTAL
        return self.by_seat[scope.group].answer_digest(scope.part) if is_of_answer else ""

    def has(self, scope: Scope) -> bool:
        """Whether its part, its group and its student are all still in the exam."""
        seats = self.seating.seats_named(scope.group) if scope.group else self.seating.seats.values()
        is_asked = any(scope.part == TOTAL or scope.part in seat.paper.parts for seat in seats)
        is_member = (scope.student in student.names for seat in seats for student in seat.students)
        return is_asked and (not scope.student or any(is_member))

    def appeals_on(self, seat: str, part: str) -> list[Appeal]:
        """The seat's appeals, after any that its group made before it was split."""
        group, own = self.by_seat[seat].seat.group, self.appeals.get(Scope(part, seat), [])
        return [*self.appeals.get(Scope(part, group), ()), *own] if group in self.seating.split_groups else own

    def open_appeals(self) -> list[Scope]:
        decisions = self.seating.decisions
        return [scope for scope, made in self.appeals.items() if self.has(scope) and open_appeal(made, decisions)]

    def late_work(self) -> dict[str, list[LateWork | Upload]]:
        """What is neither taken nor refused, by group."""
        settled, web = self.seating.decisions.settled, self.seating.entries.web
        late = {group: [each for each in work.came_late if not settled(each.key)] for group, work in web.items()}
        return {group: waiting for group, waiting in late.items() if waiting}

    def lateness(self, seat: str) -> Message:
        script = self.by_seat[seat]
        return self.seating.entries.schedule.lateness(script.seat.group, script.time)


def scripts_in(record: Record, keys: Keys) -> Scripts:
    return collect_scripts(seat_class(read_entries(record, keys)))


def collect_scripts(seating: Seating) -> Scripts:
    entries, holds, notices = seating.entries, list(seating.holds), list(seating.notices)
    current = _by_seat(seating, seating.submissions)
    former = _by_seat(seating, (each for gone in entries.files.displaced for each in gone.reading.submissions))
    submissions, by_seat = {}, {}
    for name, seat in seating.seats.items():
        submissions[name] = Resubmissions(seating, seat, current[name], former[name])
        typed, remarks = submissions[name].combined()
        script = with_uploads(typed_script(seat, typed), _uploads(seating, seat))
        script = with_scans(script, seating.pages.by_paper.get(seat.paper.name), entries.accepts_handwriting)
        if typed or not script.has_come_in:  # A group with only pictures is not told of as having no answers.
            notices += remarks
        by_seat[name] = with_transcriptions(script, seating)

    missing = [name for name, script in by_seat.items() if not script.has_come_in]
    holds += filter(None, (each.hold for each in submissions.values()))
    holds += _redrawn_holds(seating, submissions)

    holds += unread_holds(entries.files.counted, missing, entries.keys.folder)

    for name, script in by_seat.items():
        if late := entries.schedule.lateness(script.seat.group, script.time):
            notices.append(Notice(script.source, "", Noticed.HANDED_IN_LATE(group=name, lateness=late)))
    return Scripts(seating, by_seat, submissions, holds, notices)


def _by_seat(seating: Seating, submissions: Iterable[Submission]) -> dict[str, list[Submission]]:
    found = defaultdict(list)
    for each in submissions:
        if seat := seating.seats.get(each.group):
            found[seat.name].append(each.only(seat.paper.parts))
    return found


def _uploads(seating: Seating, seat: Seat) -> list[Upload]:
    """The uploads that came in time, or that the instructor has taken."""
    if not (work := seating.entries.web.get(seat.paper.name)):
        return []
    return [each for each in work.uploads if not each.is_late or seating.decisions.settled(each.key) == TAKE]


def _redrawn_holds(seating: Seating, submissions: Mapping[str, Resubmissions]) -> Iterator[Hold]:
    """The web app's outdated answers are flagged one by one, but a file's would be marked on the new keys."""
    evidence = defaultdict(set)
    for name, own in submissions.items():
        for part, origin in own.origins().items():
            edition = seating.seats[name].paper.editions[problem_of(part)]
            if origin.editions and edition not in origin.editions:
                evidence[name].add((origin.key, edition))

    if evidence:
        key = digest("redrawn", sorted((name, sorted(found)) for name, found in evidence.items()))
        yield Holds.REDRAWN(evidence, key)
