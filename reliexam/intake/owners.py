"""A submission while it is being read, and whose it is. A doubtful match would cost another group marks."""

import functools
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from reliexam.exam.roster import Roster, Student
from reliexam.files import safe_name
from reliexam.intake.lms_uploads import LmsUpload
from reliexam.messages import NO_MESSAGE, Doubt, Message, Noticed, Whose, sentences
from reliexam.record.submissions import Notice, Submission
from reliexam.tables.headers import Role, role_of, words


@dataclass(frozen=True)
class FileContents:
    submissions: tuple[Submission, ...] = ()
    notices: tuple[Notice, ...] = ()
    failure: str = ""
    """Why none of it could be read."""
    is_review_sheet: bool = False

    @classmethod
    def joined(cls, intakes: Iterable["FileContents"]) -> "FileContents":
        parts = list(intakes)
        return cls(
            tuple(each for part in parts for each in part.submissions),
            tuple(each for part in parts for each in part.notices),
        )


class Draft:
    """A submission's answers, by full name, while they are being gathered."""

    def __init__(self, editions: tuple[str, ...] = ()) -> None:
        self.editions = editions
        self.answers: dict[str, str] = {}
        self.flagged: dict[str, Message] = {}

    def add(self, part: str, text: str, doubt: Message = NO_MESSAGE) -> None:
        earlier = self.answers.get(part, "")
        self.answers[part] = earlier or text
        if earlier and text and text != earlier:
            self.flagged[part] = Doubt.TWO_ANSWERS(one=earlier, other=text)
        elif doubt:
            self.flagged.setdefault(part, doubt)


ClaimKind = Literal["group", "id", "email", "name"]

_WORDS = {"group": "group", "id": "ID", "email": "email", "name": "name"}
_FILE_NOISE = re.compile(r"answer[ _-]?sheet|answers?|submission|solutions?|filled(?:[ _-]in)?|\bcopy(?: of)?|\(\d+\)")


@dataclass(frozen=True)
class Claim:
    kind: ClaimKind
    text: str


@dataclass(frozen=True)
class Owner:
    group: str | None
    remark: Message = NO_MESSAGE
    """What was overlooked or guessed in finding the group."""
    doubt: Message = NO_MESSAGE
    """Why there is no group, or why it may be another."""
    person: str = ""
    claimed: str = ""

    def submission(self, draft: Draft, source: str, time: datetime | None = None) -> Submission:
        whose = (self.person, self.doubt, draft.editions)
        return Submission(self.group or "", draft.answers, source, time, draft.flagged, *whose, key=self.claimed)


def claims_from(fields: Sequence[tuple[Role, str]]) -> tuple[Claim, ...]:
    given = [(role, text) for role, text in fields if text and (role, text.lower()) != ("email", "anonymous")]
    split_name = " ".join(text for role, text in given if role in ("first", "last"))
    claims = [Claim(role, text) for role, text in given if role != "first" and role != "last"]
    return (*claims, Claim("name", split_name)) if split_name else tuple(claims)


def _exact(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


@functools.lru_cache(maxsize=4096)
def _loose_id(text: str) -> str:
    """The ID without what spreadsheets and systems add and remove: 007, '007, #007, 7 and 7.0 are the same."""
    bare = _exact(text).lstrip("#'").removeprefix("mailto:")
    return re.sub(r"^0*([0-9]+?)(?:[.,]0+)?$", r"\1", bare)


def _loose_group(text: str) -> str:
    return _loose_id(re.sub(r"^(?:group|team|variant)[\s_:#-]*(?=.)", "", _exact(text)))


def _loose_name(text: str) -> str:
    return " ".join(sorted(words(text)))


def _run_together(name: str) -> list[str]:
    """A name as an LMS puts it in a file's: with no spaces or apostrophes, and starting at any of its words."""
    parts = words(name)
    return ["".join([*parts[start:], *parts[:start]]) for start in range(len(parts))]


class _Index:
    """Looks a text up as it is written, and only failing that in a looser form."""

    def __init__(self, loosen: Callable[[str], str]) -> None:
        self._forms = (_exact, loosen)
        self._students: dict[tuple[int, str], set[Student]] = {}

    def add(self, text: str, student: Student) -> None:
        for rank, form in enumerate(self._forms):
            if key := form(text):
                self._students.setdefault((rank, key), set()).add(student)

    def get(self, text: str) -> set[Student]:
        found = (self._students.get((rank, form(text[:300]))) for rank, form in enumerate(self._forms))
        return next(filter(None, found), set())


class GroupFinder:
    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._group, self._name = _Index(_loose_group), _Index(_loose_name)
        self._number, self._login = _Index(_loose_id), _Index(_loose_id)
        for student in roster.students:
            self._group.add(student.group, student)
            self._name.add(student.name, student)
            self._number.add(student.id, student)
            self._number.add(student.email, student)
            for header, value in student.columns:
                if role_of(header) == "id":
                    self._login.add(value, student)
        self._by_file = {safe_name(each): each for each in roster.groups}
        self._ids = {student.id for student in roster.students if student.id}
        self._known = {"group": True, "id": bool(self._ids), "name": any(s.name != s.group for s in roster.students)}
        self._known["email"] = any(student.email for student in roster.students)

    def _students(self, claim: Claim, alone: bool) -> set[Student]:
        text = claim.text
        by_number = self._number.get(text) or self._login.get(text)
        match claim.kind:
            case "group":
                # Group 7 is not the student whose ID is 007.
                by_number = set() if _loose_id(text).isdigit() and text not in self._ids else by_number
                return self._group.get(text) or by_number or self._name.get(text)
            case "name":
                return self._name.get(text) or (self._group.get(text) or by_number if alone else set())
        return by_number or (self._group.get(text) if alone and not self._ids else set())

    def find(self, claims: Sequence[Claim]) -> Owner:
        if not claims:
            return Owner(None, doubt=Whose.NOBODY_NAMED())
        students = {claim: self._students(claim, alone=len(claims) == 1) for claim in claims}
        matches = {claim: {each.group for each in found} for claim, found in students.items()}
        firm = [groups for claim, groups in matches.items() if groups and claim.kind != "name"]
        named = [groups for claim, groups in matches.items() if groups and claim.kind == "name"]
        candidates = set.intersection(*(firm or named or [set()]))
        if len(candidates) > 1:
            candidates = candidates.intersection(*named)
        claimed = " ".join(sorted(f"{claim.kind}: {claim.text}" for claim in claims))
        if len(candidates) != 1:
            return Owner(None, doubt=_account(matches), claimed=claimed)
        (group,) = candidates
        odd = {claim: groups for claim, groups in matches.items() if group not in groups and self._known[claim.kind]}
        unknown = {claim: groups for claim, groups in odd.items() if not groups and claim.kind != "name"}
        against = {claim: groups for claim, groups in odd.items() if groups}
        return Owner(
            group,
            Noticed.GROUP_ASSUMED(group=group, claims=_account(unknown)) if unknown else NO_MESSAGE,
            _account(against),
            self._person(students, group),
            claimed,
        )

    def _person(self, students: Mapping[Claim, set[Student]], group: str) -> str:
        """The member that the claims single out, or else what they call somebody who is not on the roster."""
        for claim, found in students.items():
            members = [each for each in found if each.group == group]
            if len(members) == 1 and not (claim.kind == "group" and self._group.get(claim.text)):
                return members[0].names[0]
        personal = sorted((claim for claim in students if claim.kind != "group"), key=lambda claim: claim.kind)
        return _exact(personal[0].text) if personal and not students[personal[0]] else ""

    def uploader(self, upload: LmsUpload) -> Owner:
        """The student or group that an LMS names. With no group if the roster has none such, or several."""
        by_name = (self._in_file_names.get("".join(words(name))) for name in upload.names)
        found = next(filter(None, by_name), set())
        by_id = {each for each in self._login.get(upload.canvas_id) if ("ID", upload.canvas_id) in each.columns}
        if by_id and (found or self._roster.source == "canvas"):
            found = by_id
        if len(groups := {each.group for each in found}) != 1:
            return Owner(None, person=upload.names[-1] if upload.is_certain and not found else "")
        return Owner(groups.pop(), person=next(iter(found)).names[0] if len(found) == 1 else "")

    @functools.cached_property
    def _in_file_names(self) -> dict[str, set[Student]]:
        """A later kind of name goes before an earlier one that is spelled the same."""
        kinds: tuple[Callable[[Student], list[str]], ...] = (
            lambda each: [each.email.partition("@")[0]],
            lambda each: [each.id, each.email, *(value for title, value in each.columns if role_of(title) == "id")],
            lambda each: [each.group],
            lambda each: _run_together(each.name),
        )
        index: dict[str, set[Student]] = {}
        for kind in kinds:
            layer: dict[str, set[Student]] = {}
            for student in self._roster.students:
                for name in filter(None, kind(student)):
                    layer.setdefault("".join(words(name)), set()).add(student)
            index |= layer
        return index

    def from_name(self, name: str) -> Owner:
        """The group that a file or folder is named after, as in "A.txt" or "Group 3 answers (2).txt"."""
        if name in self._by_file:
            return Owner(self._by_file[name])
        bare = _FILE_NOISE.sub("", name.lower()).strip(" _-.")
        for text in (name, bare):
            claim = Claim("group", text)
            students = {claim: self._students(claim, alone=True)}
            if len(groups := {each.group for each in students[claim]}) == 1:
                (group,) = groups
                guessed = text != name and text.isdigit()  # "answers 2" may only be the second file
                remark = Noticed.GROUP_FROM_FILE_NAME(group=group) if guessed else NO_MESSAGE
                return Owner(group, remark, person=self._person(students, group))
        return Owner(None)

    def from_path(self, names: Sequence[str]) -> Owner:
        """The owner that a path names. "3/1.txt" may be problem 1 of group 3, or group 1 of section 3."""
        owners = [owner for owner in map(self.from_name, reversed(names)) if owner.group]
        owners = [owner for owner in owners if not owner.remark] or owners
        if len(groups := sorted({owner.group or "" for owner in owners})) > 1:
            return Owner(None, doubt=Whose.PATH_NAMES_SEVERAL(groups=groups))
        return owners[0] if owners else Owner(None)

    def settle(self, claims: Sequence[Claim], by_name: Owner) -> Owner:
        """In a file that holds one submission, what it says inside outranks what the file is called."""
        if not claims:
            return by_name if by_name.group or by_name.doubt else replace(by_name, doubt=Whose.NO_GROUP_NAMED())
        owner = self.find(claims)
        if owner.group and by_name.group not in (None, owner.group) and not by_name.remark:
            return replace(owner, doubt=Whose.FILE_NAMED_OTHERWISE(group=by_name.group))
        return replace(owner, person=owner.person or by_name.person)


def _account(matches: Mapping[Claim, set[str]]) -> Message:
    said = []
    for claim, groups in matches.items():
        if groups:
            said.append(Whose.POINTS_TO(claim=_WORDS[claim.kind], text=claim.text, groups=sorted(groups)[:5]))
        else:
            said.append(Whose.UNKNOWN(claim=_WORDS[claim.kind], text=claim.text))
    return sentences(*said)
