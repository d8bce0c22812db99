"""Whose script is whose, on which paper, and from which group."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from reliexam.answer_keys.store import Keys
from reliexam.errors import counted, listed, titled
from reliexam.exam.roster import Roster, Student
from reliexam.exam.variant import Variant
from reliexam.files import digest, safe_name
from reliexam.record.entries import Keep, LearnerMatch
from reliexam.record.submissions import Notice, Submission
from reliexam.scripts.decisions import Decisions, find_student
from reliexam.scripts.holds import A_GROUP, EACH, IGNORE, OK, Hold


class Draws:
    """Such a student becomes a group with that paper. If the roster is only numbers, the report names them."""

    def __init__(self, keys: Keys, submissions: Sequence[Submission], keep: Keep, decisions: Decisions) -> None:
        self.keys, self.submissions, self._keep, self._decisions = keys, list(submissions), keep, decisions
        self.holds: list[Hold] = []
        self.notices: list[Notice] = []
        attempts: dict[Student, list[Submission]] = defaultdict(list)
        for each in submissions:
            if each.drawn and each.answered and (student := _student(keys, each)):
                attempts[student].append(each)
        if drawn := {s: own for s, own in attempts.items() if any({*each.drawn.values()} != {s.group} for each in own)}:
            self._seat(keys, drawn)

    def _seat(self, keys: Keys, drawn: dict[Student, list[Submission]]) -> None:
        files, variants, moved = dict(keys.files), dict(keys.variants), dict[Student, Student]()
        taken = {id(each) for own in drawn.values() for each in own}
        self.submissions = [each for each in self.submissions if id(each) not in taken]
        for student, own in drawn.items():
            is_alone = len(keys.roster.groups.get(student.group, ())) < 2
            group = student.group if is_alone else f"{student.group} ({student.names[0]})"
            counted = self._counted(student, group, own)
            variants[group], moved[student] = _paper(keys, student, counted[0]), replace(student, group=group)
            files.setdefault(group, safe_name(group, files.values()))
            self.submissions += (
                replace(each, group=group, doubt=each.doubt * bool(each.group), person=student.names[0])
                for each in counted
            )
        students = [moved.pop(each, each) for each in keys.roster.students]
        if moved:  # The roster was only numbers.
            answered = {each.group for each in self.submissions if each.answered}
            students = [*(each for each in students if each.group in answered), *moved.values()]
        self.keys = replace(keys, roster=replace(keys.roster, students=tuple(students)), files=files, variants=variants)

    def _counted(self, student: Student, group: str, attempts: Sequence[Submission]) -> list[Submission]:
        """Those on the same paper as the one that counts."""
        first = attempts[-1]
        if len({each.time for each in attempts} - {None}) == len(attempts):
            first = (max if self._keep == "latest" else min)(attempts, key=lambda each: each.time or 0)
        elif any(each.drawn != first.drawn for each in attempts):
            numbers = tuple(str(number + 1) for number in range(len(attempts)))
            sources = listed(
                [f"({n}) {each.source}" for n, each in zip(numbers, attempts, strict=True)], separator="; "
            )
            cause = (
                f"{student.name} made attempts on different variants, and nothing says which is the later: {sources}."
            )
            key = digest("draws", [each.key for each in attempts])
            self.holds.append(Hold("order", (group,), cause, "Type the number of the one that counts.", key, numbers))
            first = attempts[int(self._decisions.settled(key) or 0) - 1]
        unused = (each for each in attempts if each.drawn != first.drawn)
        self.notices += (Notice(e.source, "", f"Not used: another attempt counts, {first.source}.") for e in unused)
        return [each for each in attempts if each.drawn == first.drawn]


def _student(keys: Keys, submission: Submission) -> Student | None:
    if members := keys.roster.groups.get(submission.group):
        named = find_student(keys.roster, submission.person, submission.group)
        return named if named in members else members[0] if len(members) == 1 else None
    name, number, email = submission.who
    is_new = keys.roster.is_numbered and (number or email)
    return Student(name or email or number, email or f"ID {number}", number, email) if is_new else None


def _paper(keys: Keys, student: Student, attempt: Submission) -> dict[str, Variant]:
    """A variant that is gone is left to the hold for answers to another edition."""
    usual = keys.variants.get(student.group) or next(iter(keys.variants.values()))
    return {problem: keys.variants.get(attempt.drawn.get(problem, ""), usual)[problem] for problem in usual}


_SAT_BY, _AND = "sat by ", " | "


def paper_key(group: str) -> str:
    """Of the decision on whose a paper is."""
    return f"paper {digest(group)}"


def sitters(word: str) -> list[str]:
    return word.removeprefix(_SAT_BY).split(_AND) if word.startswith(_SAT_BY) else []


def sat_by(students: Sequence[Student]) -> str:
    """The word that gives a paper to them."""
    return _SAT_BY + _AND.join(each.names[0] for each in students)


class Matching:
    def __init__(self, keys: Keys, class_list: Roster | None, decisions: Decisions, used: Collection[str]) -> None:
        """`used` are the papers that have scanned pages, or any other answers."""
        self._has_names = not keys.roster.is_numbered
        self.everyone = keys.roster if self._has_names else class_list
        """None while there is no class list."""
        self.owners: dict[str, list[Student]] = {}
        """By paper, where a person has said."""
        self.nameless: list[str] = []
        """The papers in use that are nobody's."""
        self.holds: list[Hold] = []
        self.keys = keys
        """With each student in the group of the paper that they sat."""
        if keys.exam.file.sitting == "paper":
            self._match(keys, decisions, [paper for paper in keys.variants if paper in used])

    def _match(self, keys: Keys, decisions: Decisions, used: Sequence[str]) -> None:
        words = {paper: decisions.settled(paper_key(paper)) for paper in keys.variants}
        if not self.everyone:
            self.nameless = list(used)
            spares = (Student(paper, paper) for paper in used if paper not in keys.roster.groups)
            self.keys = replace(keys, roster=replace(keys.roster, students=(*keys.roster.students, *spares)))
            return
        papers: dict[Student, list[str]] = defaultdict(list)
        for paper, word in words.items():
            named = [find_student(self.everyone, name, "") for name in sitters(word)]
            if named and all(named):
                self.owners[paper] = list(filter(None, named))
                for student in self.owners[paper]:
                    papers[student].append(paper)
        students = [self._seated(each, papers.get(each, [])) for each in self.everyone.students]
        taken = {each.group for each in students}
        self.nameless = [paper for paper in used if paper not in taken and words[paper] != IGNORE]
        self.holds += (self._nameless_hold(paper, bool(words[paper])) for paper in self.nameless)
        self.holds += _two_papers(papers)
        students += (Student(paper, paper) for paper in self.nameless)
        roster = replace(self.everyone, students=tuple(students))
        variants = {**dict.fromkeys(roster.groups, next(iter(keys.variants.values()))), **keys.variants}
        self.keys = replace(keys, roster=roster, files=self._stems(keys, roster), variants=variants)

    def _stems(self, keys: Keys, roster: Roster) -> dict[str, str]:
        """Feedback is named after the student, and never after another whose paper they sat."""
        moved = {
            g: team for g, team in roster.groups.items() if g in (*self.owners, *self.nameless) or g not in keys.files
        }
        stems = {group: stem for group, stem in keys.files.items() if group in roster.groups and group not in moved}
        for group, team in moved.items():
            name = titled("paper", group) if group in self.nameless else team[0].names[0]
            stems[group] = safe_name(name, stems.values())
        return {**keys.files, **stems}

    def _seated(self, student: Student, papers: Sequence[str]) -> Student:
        if papers:
            return replace(student, group=papers[0])
        has_own = self._has_names and student.group not in self.owners
        return student if has_own else replace(student, group=f"no paper, {student.names[0]}")

    def _nameless_hold(self, paper: str, was_decided: bool) -> Hold:
        cause = f"Nobody on the roster is known to have sat {titled('paper', paper)}."
        if self._has_names and self.everyone and (members := self.everyone.groups.get(paper)):
            cause = f"{titled('Paper', paper)} was printed for {members[0].name}, who is matched to another paper."
        remedy = f"Say whose it is at the desk, or choose {IGNORE} if it was not used."
        return Hold("whose-paper", (paper,), cause, remedy, "" if was_decided else paper_key(paper), (IGNORE,))


def _two_papers(papers: dict[Student, list[str]]) -> Iterator[Hold]:
    for student, own in papers.items():
        if len(own) > 1:
            cause = f"{student.name} is matched to more than one paper: {listed(own)}."
            yield Hold("whose-paper", tuple(own), cause, "Correct one of them at the desk.")


_MOST_HELD = 200
"""More doubtful rows than this mean the wrong file or the wrong roster, and are one hold."""


def placed(submission: Submission, roster: Roster, decisions: Decisions) -> Submission | None:
    """None for one that is to be ignored."""
    word = decisions.settled(submission.key)
    if word == IGNORE:
        return None
    if word.startswith(A_GROUP):
        return replace(submission, group=word[1:], doubt="", editions=())
    if word:
        return replace(submission, doubt="")
    student = find_student(roster, submission.person, submission.group)
    if student and submission.group not in ("", student.group) and not submission.doubt:
        return replace(
            submission, doubt=f"{student.name} handed it in, and is now in {titled('group', student.group)}."
        )
    return submission


def owner_holds(submissions: Sequence[Submission]) -> Iterator[Hold]:
    doubtful = [each for each in submissions if each.doubt and each.answered]
    for each in doubtful[:_MOST_HELD]:
        yield owner_hold("whose" if each.group else "unplaced", each, each.doubt)
    if rest := doubtful[_MOST_HELD:]:
        cause = (
            f"The group of {counted(len(rest), 'more submission')} is unknown or in doubt, from {rest[0].source} on."
        )
        remedy = f"Correct the file or the roster, withdraw the file, or type {OK} to leave them as they are."
        yield Hold("unplaced", (), cause, remedy, digest([each.key for each in rest]))


def owner_hold(kind: str, submission: Submission, doubt: str, other: str = "") -> Hold:
    if not submission.group:
        remedy = f"Correct that and name the file again; or type the group that it belongs to, or {IGNORE}."
        return Hold(kind, (), f"{submission.source} is not used: {doubt}", remedy, submission.key, (A_GROUP, IGNORE))
    cause = f"{submission.source} counts for {titled('group', submission.group)}, but {doubt}"
    remedy = f"Type {OK} if that is right; or else the group that it belongs to, or {IGNORE}."
    groups = (submission.group, other) if other else (submission.group,)
    return Hold(kind, groups, cause, remedy, submission.key, (OK, A_GROUP, IGNORE))


def apart(keys: Keys, submissions: Sequence[Submission], decisions: Decisions) -> tuple[Keys, list[Submission]]:
    """Where the members of a group are to be marked on their own answers, each becomes a group with the same paper."""
    split = {each.scope.part.partition(":")[2] for each in decisions.settlements() if each.value == EACH}
    if not (split := split & keys.roster.groups.keys()):
        return keys, list(submissions)
    files, variants = dict(keys.files), dict(keys.variants)
    alone: dict[Student, str] = {}
    for student in (each for each in keys.roster.students if each.group in split):
        name = alone[student] = f"{student.group} ({student.names[0]})"
        files[name], variants[name] = safe_name(name, files.values()), keys.variants[student.group]

    def own(submission: Submission) -> Submission:
        if submission.group not in split:
            return submission
        if (student := find_student(keys.roster, submission.person, submission.group)) in alone and student:
            return replace(submission, group=alone[student])
        doubt = f"the members of {titled('group', submission.group)} are marked apart, and it names none of them."
        return replace(submission, group="", doubt=doubt)

    students = tuple(replace(each, group=alone.get(each, each.group)) for each in keys.roster.students)
    roster = replace(keys.roster, students=students)
    return replace(keys, roster=roster, files=files, variants=variants), list(map(own, submissions))


def mismatch_holds(matches: Sequence[LearnerMatch]) -> list[Hold]:
    """For each paper that a learner from an LMS had open, and that was then found not to be theirs."""
    latest = {(each.course, each.user): each for each in matches}
    return [
        Hold(
            "whose",
            (group,),
            f"Somebody who was wrongly matched in the LMS had the paper of {titled('group', group)} open.",
            "Check with the group that the answers in its script's history are its own.",
            digest("mismatch", *key, group),
        )
        for key, match in latest.items()
        for group in match.had
    ]
