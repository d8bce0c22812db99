"""The first step of grading: whose script is whose, on which paper, and from which group.

Most groups have one seat, with their own paper. A student gets another if a quiz drew other variants for them, if they
sat another printed paper, or if their group's members are marked apart.
"""

import functools
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from reliexam.answer_keys.store import Keys
from reliexam.errors import titled
from reliexam.exam.paper import Paper
from reliexam.exam.plan import PartPlan
from reliexam.exam.roster import Roster, Student
from reliexam.files import digest, safe_name
from reliexam.messages import NO_MESSAGE, Noticed, Whose
from reliexam.record.entries import TOTAL, Decision, Keep, LearnerMatch, Members, Scope
from reliexam.record.submissions import Notice, Submission
from reliexam.scripts.answer_files import left_out, with_owners, without_repeats
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.earlier_papers import on_earlier_papers
from reliexam.scripts.holds import EACH, IGNORE, KEEP, Hold, Holds
from reliexam.scripts.name_matching import NameMatching, matching_holds, owners_of, paper_key
from reliexam.scripts.page_sorting import PageSorting
from reliexam.scripts.replay import Entries
from reliexam.scripts.roster_changes import move_holds
from reliexam.scripts.web_work import WEB_APP, web_submissions

_MOST_HELD = 200
"""More doubtful rows than this mean the wrong file or the wrong roster, and are one hold."""


@dataclass(frozen=True)
class Seat:
    """The students who share one script and one grade."""

    name: str
    """What results and decisions call it: "A" for group A, or "A (007)" for one member of it."""
    group: str
    """The group that it comes from, which has the access code and any extension."""
    paper: Paper
    """Uploads and scanned pages are filed under the paper's name."""
    file_stem: str
    students: tuple[Student, ...] = ()
    """Each has the seat's name as their `group`, as results show them."""


@dataclass(frozen=True)
class Seating:
    entries: Entries
    seats: Mapping[str, Seat]
    roster: Roster
    """The seats' students, in the order of the class list."""
    submissions: Sequence[Submission]
    """The submissions that have a say. Each has its seat's name as its `group`, or none if it is nobody's."""
    pages: PageSorting
    matching: NameMatching
    decisions: Decisions
    holds: Sequence[Hold]
    """It has the holds that are settled too."""
    notices: Sequence[Notice]

    @property
    def keys(self) -> Keys:
        return self.entries.keys

    @functools.cached_property
    def split_groups(self) -> dict[str, list[Seat]]:
        """The groups that have no seat, since each member has their own."""
        found = defaultdict(list)
        for seat in self.seats.values():
            if seat.group not in self.seats:
                found[seat.group].append(seat)
        return dict(found)

    def seats_named(self, name: str) -> Sequence[Seat]:
        """The seat of this name, or the seats of the group of this name."""
        return [self.seats[name]] if name in self.seats else self.split_groups.get(name, [])

    def part(self, scope: Scope) -> PartPlan | None:
        """The part as the scope's paper has it; or as the exam has it, for the class or for a group that has left."""
        seats = self.seats_named(scope.group)
        return (seats[0].paper.parts if seats else self.keys.exam.parts_by_name).get(scope.part)

    def label(self, scope: Scope) -> str:
        """A part that is not asked keeps its full name."""
        return part.label if (part := self.part(scope)) else scope.part

    def points(self, scope: Scope) -> float:
        """What its part is worth, or its paper if it is about the total. It is 1 for a part that is not asked."""
        if scope.part == TOTAL:
            seats = self.seats_named(scope.group)
            return seats[0].paper.points if seats else self.keys.exam.points
        return part.points if (part := self.part(scope)) else 1


_Places = list[tuple[Student, Seat]]
"""Each student with their seat, in the order of the class list."""


class _Remarks(NamedTuple):
    holds: list[Hold]
    notices: list[Notice]


def seat_class(entries: Entries) -> Seating:
    keys, remarks = entries.keys, _Remarks([], [])
    words = Decisions((each for each in entries.decisions if each.field == "hold"), keys.roster)
    submissions = _all_submissions(entries, words, remarks)
    remarks.holds.extend(move_holds(entries.earlier_rosters, keys.roster, _first_work(submissions, entries.decisions)))

    earlier, submissions = on_earlier_papers(keys, submissions, words)
    seats = {group: _own_seat(keys, group) for group in keys.roster.groups}
    seats |= {group: replace(seats[group], paper=paper) for group, paper in earlier.items() if group in seats}
    places = [(student, seats[student.group]) for student in keys.roster.students]
    places, submissions = _seat_quiz_attempts(entries, places, submissions, words, remarks)
    papers = keys.papers | {seat.name: seat.paper for _, seat in places}
    pages = PageSorting(entries, papers, words)
    remarks.holds.extend([*entries.scan_files.holds(), *pages.holds])
    matching = NameMatching(None if keys.roster.is_numbered else keys.roster)
    if keys.exam.file.sitting == "paper":
        used = {*pages.by_paper, *(each.group for each in submissions if each.answered)}
        places, matching = _seat_printed_papers(entries, places, papers, used, words)
        remarks.holds.extend(matching_holds(matching, keys.roster, words))
    places, submissions = _seat_members_apart(places, submissions, words)

    remarks.holds.extend([*_owner_holds(submissions), *_learner_holds(entries.learner_matches)])
    remarks.holds.extend(_merge_holds(entries))
    roster = replace(matching.everyone or keys.roster, students=_as_seated(places))
    decisions = Decisions(entries.decisions, roster, entries.rubric_items)
    return Seating(entries, _seats(keys, places, roster), roster, submissions, pages, matching, decisions, *remarks)


def _all_submissions(entries: Entries, words: Decisions, remarks: _Remarks) -> list[Submission]:
    keys = entries.keys
    remarks.notices.extend(notice for reading in entries.files.counted for notice in reading.notices)
    found = list(without_repeats(entries.files.counted, keys.roster, words))
    in_files = {each.group for each in found if each.answered}
    for group, work in entries.web.items():
        drafts_count = entries.schedule.is_closed(group) and not work.entries and group not in in_files
        labels = keys.papers[group].labels if group in keys.papers else {}
        sent, notices = web_submissions(group, work, labels, words, drafts_count=drafts_count)
        found += with_owners(sent, keys.roster, words)
        remarks.notices.extend(notices)
    if redrawn := [group for group, work in entries.web.items() if work.to_redo]:
        remarks.notices.append(Notice(WEB_APP, "", Noticed.REDRAWN_ON_THE_WEB(groups=redrawn)))
    kept: list[Submission] = []
    for hold, lost in left_out(entries.files, found, keys, words):
        remarks.holds.append(hold)
        if words.settled(hold.key) == KEEP:
            kept = [*lost, *kept]
    return [*kept, *found]


def _first_work(submissions: Iterable[Submission], decisions: Iterable[Decision]) -> dict[str, int]:
    work = [(each.arrival, each.group) for each in submissions if each.answered]
    work += [(each.id, each.scope.group) for each in decisions]
    return {group: when for when, group in sorted(work, reverse=True)}


def _own_seat(keys: Keys, paper: str) -> Seat:
    return Seat(paper, paper, keys.papers[paper], keys.files[paper])


def _name_alone(student: Student, group: str) -> str:
    return f"{group} ({student.names[0]})"


def _seat_alone(student: Student, group: str, paper: Paper) -> Seat:
    name = _name_alone(student, group)
    return Seat(name, group, paper, safe_name(name))


def _as_seated(places: _Places) -> tuple[Student, ...]:
    return tuple(replace(student, group=seat.name) for student, seat in places)


def _seats(keys: Keys, places: _Places, roster: Roster) -> dict[str, Seat]:
    seats = {seat.name: replace(seat, students=roster.groups[seat.name]) for _, seat in places}
    renamed = [seat for seat in seats.values() if seat.file_stem != keys.files.get(seat.name)]
    taken = [seat.file_stem for seat in seats.values() if seat.file_stem == keys.files.get(seat.name)]
    for seat in renamed:
        seats[seat.name] = replace(seat, file_stem=safe_name(seat.file_stem, taken))
        taken.append(seats[seat.name].file_stem)
    return seats


def _seat_quiz_attempts(
    entries: Entries, places: _Places, submissions: list[Submission], words: Decisions, remarks: _Remarks
) -> tuple[_Places, list[Submission]]:
    """A student whose quiz drew its variants at random is marked on the paper that those make up."""
    keys, attempts = entries.keys, defaultdict(list)
    for each in submissions:
        if each.drawn and each.answered and (student := _sitter(keys.roster, each)):
            attempts[student].append(each)
    seats, moved, seated = {}, set[int](), []
    for student, own in attempts.items():
        if all(set(each.drawn.values()) == {student.group} for each in own):
            continue
        paper = keys.papers.get(student.group) or next(iter(keys.papers.values()))
        seat = Seat(student.group, student.group, paper, keys.files.get(student.group) or safe_name(student.group))
        if len(keys.roster.groups.get(student.group, ())) > 1:
            seat = _seat_alone(student, student.group, paper)
        counted = _attempts_that_count(student, seat, own, entries.files.choice.keep, words, remarks)
        seats[student] = replace(seat, paper=_drawn_paper(keys, seat, counted[0]))
        moved.update(map(id, own))
        for each in counted:
            doubt = each.doubt if each.group else NO_MESSAGE
            seated.append(replace(each, group=seat.name, doubt=doubt, person=student.names[0]))
    submissions = [*(each for each in submissions if id(each) not in moved), *seated]
    places = [(student, seats.pop(student, seat)) for student, seat in places]
    if seats:  # The roster was only numbers, and the report has named the students.
        answered = {each.group for each in submissions if each.answered}
        places = [*((student, seat) for student, seat in places if seat.name in answered), *seats.items()]
    return places, submissions


def _sitter(roster: Roster, attempt: Submission) -> Student | None:
    if members := roster.groups.get(attempt.group):
        named = roster.find(attempt.person, attempt.group)
        if named in members:
            return named
        return members[0] if len(members) == 1 else None
    name, number, email = attempt.who
    if roster.is_numbered and (number or email):
        return Student(name or email or number, email or f"ID {number}", number, email)
    return None


def _attempts_that_count(
    student: Student, seat: Seat, attempts: Sequence[Submission], keep: Keep, words: Decisions, remarks: _Remarks
) -> list[Submission]:
    """The attempt that counts first, and any others on the same paper."""
    first = attempts[-1]
    if len({each.time for each in attempts} - {None}) == len(attempts):
        first = (max if keep == "latest" else min)(attempts, key=lambda each: each.time or 0)
    elif any(each.drawn != first.drawn for each in attempts):
        key, sources = digest("draws", [each.key for each in attempts]), [each.source for each in attempts]
        hold = Holds.UNKNOWN_ATTEMPT([seat.name], key, name=student.name, choices=sources)
        remarks.holds.append(hold.about(each.key for each in attempts))
        if number := words.settled(key):
            first = attempts[int(number) - 1]
    unused = Noticed.OTHER_ATTEMPT_COUNTS(source=first.source)
    remarks.notices.extend(Notice(each.source, "", unused) for each in attempts if each.drawn != first.drawn)
    return [each for each in attempts if each.drawn == first.drawn]


def _drawn_paper(keys: Keys, seat: Seat, attempt: Submission) -> Paper:
    """A variant that is gone is left to the hold for answers to another edition."""
    drawn = {problem: keys.variants[group] for problem, group in attempt.drawn.items() if group in keys.variants}
    variants = {problem: drawn.get(problem, seat.paper.variants)[problem] for problem in seat.paper.variants}
    return replace(seat.paper, name=seat.name, variants=variants)


def _seat_printed_papers(
    entries: Entries, places: _Places, papers: Mapping[str, Paper], used: Collection[str], words: Decisions
) -> tuple[_Places, NameMatching]:
    """A student sits at the paper that a person has matched to them, or else at the one that has their name."""
    keys, in_use = entries.keys, [paper for paper in papers if paper in used]
    if not all(student.names == [seat.name] and seat.name.isdecimal() for student, seat in places):
        everyone, named_seats = replace(keys.roster, students=tuple(student for student, _ in places)), dict(places)
    elif entries.class_list:
        everyone, named_seats = entries.class_list, {}
    else:
        spares = [
            (Student(paper, paper), _own_seat(keys, paper)) for paper in in_use if paper not in keys.roster.groups
        ]
        return [*places, *spares], NameMatching(nameless=in_use)

    def seat_at(paper: str, called: str) -> Seat:
        """Feedback is named after the student, and never after another whose paper they sat."""
        return Seat(paper, paper, papers[paper], safe_name(called))

    owners, matched = owners_of(papers, everyone, words), dict[Student, Seat]()
    for paper, students in owners.items():
        for student in students:
            matched.setdefault(student, seat_at(paper, students[0].names[0]))
    places = []
    for student in everyone.students:
        if student in matched:
            places.append((student, matched[student]))
        elif student in named_seats and named_seats[student].name not in owners:
            places.append((student, named_seats[student]))
        else:
            name = f"no paper, {student.names[0]}"
            places.append((student, Seat(name, name, replace(next(iter(papers.values())), name=name), safe_name(name))))
    taken = {seat.name for _, seat in places}
    nameless = [paper for paper in in_use if paper not in taken and words.settled(paper_key(paper)) != IGNORE]
    places += ((Student(paper, paper), seat_at(paper, titled("paper", paper))) for paper in nameless)
    return places, NameMatching(everyone, owners, nameless)


def _seat_members_apart(
    places: _Places, submissions: list[Submission], words: Decisions
) -> tuple[_Places, list[Submission]]:
    """Where `each` was typed, every member gets a seat with the same paper, and their own submissions."""
    chosen = {each.scope.part.partition(":")[2] for each in words.settlements() if each.value == EACH}
    split = {seat.name for _, seat in places if seat.name in chosen}
    if not split:
        return places, submissions
    members = Roster(_as_seated([(student, seat) for student, seat in places if seat.name in split]))

    def own(submission: Submission) -> Submission:
        student = members.find(submission.person, submission.group)
        if not student:
            return replace(submission, group="", doubt=Whose.NO_MEMBER_NAMED(group=submission.group))
        return replace(submission, group=_name_alone(student, student.group))

    apart = [(each, _seat_alone(each, seat.name, seat.paper) if seat.name in split else seat) for each, seat in places]
    return apart, [own(each) if each.group in split else each for each in submissions]


def _owner_holds(submissions: Sequence[Submission]) -> Iterator[Hold]:
    doubtful = [each for each in submissions if each.doubt and each.answered]
    for each in doubtful[:_MOST_HELD]:
        kind = Holds.WHOSE if each.group else Holds.UNPLACED
        yield kind([each.group], each.key, source=each.source, group=each.group, doubt=each.doubt).about([each.key])
    if rest := doubtful[_MOST_HELD:]:
        keys = [each.key for each in rest]
        yield Holds.MANY_UNPLACED((), digest(keys), number=len(rest), source=rest[0].source).about(keys)


def _merge_holds(entries: Entries) -> Iterator[Hold]:
    """What only a copy had is in no doubt once we have it too: a student on the roster, or a file that is read."""
    read = {each.digest for each in entries.files.readings} | {each.digest for each in entries.scan_files.ever}
    ours = set(Members.of(entries.keys.roster).students)
    for merged in entries.merges:
        doubts = [each for each in merged.doubts if dict(each.arguments).get("content") not in read]
        if names := [student[-1] for student in merged.students if student not in ours]:
            doubts.append(Noticed.COPY_HAS_OTHER_ROSTER(names=names))
        yield from (Holds.COPY_DIFFERED((), digest("merged", each.arguments), doubt=each) for each in doubts)


def _learner_holds(matches: Sequence[LearnerMatch]) -> Iterator[Hold]:
    """A hold for each paper that a learner from an LMS had open, and that was then found not to be theirs."""
    latest = {(each.course, each.user): each for each in matches}
    for (course, user), match in latest.items():
        yield from (Holds.WRONG_LEARNER([group], digest("mismatch", course, user, group)) for group in match.had)
