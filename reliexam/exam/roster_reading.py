"""Reading a class list, as people and each LMS save one."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import get_args

from reliexam.errors import InputError, did_you_mean
from reliexam.exam.roster import MAX_STUDENTS, Roster, RosterOptions, Student
from reliexam.tables import Row, Table, read_tables
from reliexam.tables.headers import MAX_TITLE_ROWS, Role, identity_columns, in_english, role_of, squeezed, words

# A system is known by any one of its sets of headers.
_SIGNATURES = {
    "canvas": ("id sisloginid", "id sisuserid", "student id section", "canvasuserid"),
    "brightspace": ("orgdefinedid", "endoflineindicator"),
    "blackboard": ("username lastaccess", "username availability", "lastname firstname username studentid"),
    "moodle": (
        "firstname idnumber emailaddress",
        "lastdownloadedfromthiscourse",
        "firstname lastname emailaddress groups",
        "fullname maximumgrade",
    ),
    "gradescope": ("sid email",),
}
_OTHER_IDENTITY = {"integrationid", "rootaccount", "section", "sections", "institution", "department"}
_GRADE_ITEM = re.compile(r"\((?:[0-9]+|real|percentage|letter|feedback)\)$", re.IGNORECASE)
_CANVAS_GROUPS = {"name": "Student", "canvasuserid": "ID", "userid": "SIS User ID", "loginid": "SIS Login ID"}
_CANVAS_GROUPS |= {"sections": "Section"}
_NO_GROUP = {"defaultgroup", "groupepardefaut", "standardgruppe", "gruppodidefault", "grupopadrao", "grupopredefinido"}
_NO_GROUP |= {"grupopordefecto", "grupopredeterminado"}
_TEST_NAMES = {
    "canvas": ("possible points", "student test"),
    "brightspace": ("zzdemo zzstudent", "demo student", "demo learner", "student test", "student view"),
}


def source_of(headers: Sequence[str]) -> str:
    """The LMS that exported a table with these headers, if one did."""
    found = {in_english(text) for text in headers} | {f"{role}name" for role in identity_columns(headers)}
    return next((lms for lms, sets in _SIGNATURES.items() if any(set(s.split()) <= found for s in sets)), "")


def about_students(headers: Sequence[str], source: str) -> list[str]:
    """The headers, with blanks for those of grades and the like: an assignment may be called "Project Group"."""
    is_worksheet = source == "moodle" and "maximumgrade" in map(in_english, headers)
    # In German, a worksheet's "ID" is the participant's number in that one assignment.
    return [
        "" if source and (_GRADE_ITEM.search(text) or (is_worksheet and text == "ID")) else text for text in headers
    ]


def identity_of(headers: Sequence[str], cells: Sequence[str], source: str) -> tuple[tuple[str, str], ...]:
    """The columns that the LMS knows a student by, under the headers that its gradebook wants."""
    pairs = list(zip(headers, [*cells, *[""] * len(headers)], strict=False))
    if source == "canvas" and "canvasuserid" in (own := {squeezed(text): cell for text, cell in pairs}):
        return tuple((header, own.get(name, "")) for name, header in _CANVAS_GROUPS.items())
    return tuple(
        (text, cell)
        for text, cell in pairs
        if source and (role_of(text) not in (None, "group") or in_english(text) in _OTHER_IDENTITY)
    )


def is_no_student(name: str, identity: Sequence[tuple[str, str]], source: str) -> bool:
    """Whether the row is a test or preview account, or Canvas's row of points."""
    ids = {squeezed(text): cell for text, cell in identity}
    if any(text.lower().endswith("_previewuser") for text in (name, *ids.values())):
        return True
    if source == "canvas":  # In any language, the test student logs in with a digest, and the points have no ID.
        has_no_id = "id" in ids and not any(cell for text, cell in identity if role_of(text) == "id")
        if re.fullmatch("[0-9a-f]{40}", ids.get("sisloginid", "")) and not ids.get("sisuserid"):
            return True
        if has_no_id and not ids.get("section"):
            return True
    return any(sorted(words(name)) == sorted(each.split()) for each in _TEST_NAMES.get(source, ()))


def is_no_group(group: str) -> bool:
    """Moodle's worksheet puts all who are in no group into one."""
    return squeezed(group) in _NO_GROUP


def groups_in(cell: str, header: str) -> list[str]:
    """Moodle's list of participants has all of a student's groups in one cell."""
    return cell.split(", ") if in_english(header) == "groups" else [cell]


MAX_NAME_LENGTH = 200


def read_roster(
    path: Path, warn: Callable[[str], None], options: RosterOptions | None = None, earlier: Roster | None = None
) -> Roster:
    """Read a class list. A group's name depends on its own rows alone, since its variant is drawn from that name.

    Whoever has a paper under the `earlier` roster keeps it, even if the file would now be read as naming it otherwise.
    """
    options, had_papers = options or RosterOptions(), earlier.groups if earlier else {}
    table, header = _class_list(path, options, warn)
    source = source_of(header.texts)
    titles = about_students(header.texts, source)
    columns = _columns(titles, options)
    if len(group_columns := columns.get("group", [])) > 1:
        first, second = (header[column].text for column in group_columns[:2])
        if squeezed(first) == squeezed(second):
            raise InputError(f"{path}, row {header.number}: two columns are headed '{first}'. Delete or rename one.")
        warn(f"{path}: the groups are taken from '{first}', not from '{second}'.")
    used = [column for each in columns.values() for column in each]
    if not source and not group_columns and (unused := [t for at, t in enumerate(titles) if t and at not in used]):
        warn(f"{path} has no 'group' column, so each student works alone. Not used: {_some(unused)}.")

    students: dict[int, Student] = {}
    for row in _body(path, table, header, used):
        student = _student(row, titles, columns, source)
        if max(map(len, (student.name, student.group, student.id, student.email))) > MAX_NAME_LENGTH:
            raise InputError(f"{path}, row {row.number}: a name is over {MAX_NAME_LENGTH} characters. Shorten it.")
        if not words(student.name) and not source:
            warn(f"{path}, row {row.number} names no student and was left out.")
        elif student.name and not is_no_student(student.name, student.columns, source):
            students[row.number] = student
    if group_columns:
        students = _in_one_group(path, students, titles[group_columns[0]], options.grouping, had_papers)
    if not students:
        raise InputError(f"{path} has no students below its header in row {header.number}. Add a row for each.")
    if table.guessed_encoding and (accented := [s.name for s in students.values() if not s.name.isascii()]):
        warn(
            f"{path} is not Unicode and was read as {table.guessed_encoding}. If these names look wrong, "
            f"save it as 'CSV UTF-8' or xlsx: {_some(accented)}."
        )
    students = _without_repeats(path, students, warn)
    if group_columns and (alone := [student.name for student in students.values() if not student.group]):
        warn(f"{path}: the group is blank for {_some(alone)}. Each of them gets an exam of their own.")
    return Roster(_grouped(path, students, had_papers), source)


def _class_list(path: Path, options: RosterOptions, warn: Callable[[str], None]) -> tuple[Table, Row]:
    if unknown := [role for role in options.columns if role not in get_args(Role)]:
        raise InputError(f"a roster has no kind of column '{unknown[0]}'. {did_you_mean(unknown[0], get_args(Role))}")
    tables = sorted(read_tables(path), key=lambda table: table.hidden)
    texts = [text for table in tables for row in table.rows[:MAX_TITLE_ROWS] for text in row.texts if text]
    if absent := [title for title in options.columns.values() if squeezed(title) not in map(squeezed, texts)]:
        raise InputError(f"{path} has no column '{absent[0]}'. {did_you_mean(absent[0], texts[:30])}")
    found = [(table, header) for table in tables if (header := _header(table, options))]
    if not found:
        start = f"starts with {_some([t for t in tables[0].rows[0].texts if t])}" if tables else "is empty"
        raise InputError(
            f"{path} has no 'name' column: it {start}. Give it a header row with 'name' and, if you like, "
            "'id', 'email' and 'group'; or say which columns those are, as in --roster-column name=Candidate."
        )
    for other, _ in found[1:]:
        warn(f"{path}: only sheet '{found[0][0].sheet}' was read. Move any students of '{other.sheet}' to it.")
    return found[0]


def _columns(titles: Sequence[str], options: RosterOptions) -> dict[Role, list[int]]:
    """A column that the instructor names has that role, and no other column has."""
    spelled = [squeezed(title) for title in titles]
    chosen: dict[Role, str] = {role: squeezed(options.columns.get(role, "")) for role in get_args(Role)}
    named = {role: [spelled.index(title)] for role, title in chosen.items() if title and title in spelled}
    found = identity_columns(["" if [at] in named.values() else title for at, title in enumerate(titles)])
    if named.keys() & {"first", "last"} and "name" not in named:
        found.pop("name", None)
    return found | named


def _header(table: Table, options: RosterOptions) -> Row | None:
    """The row with the most identity headers: a title row may have one too, as in "Name, Reliability 101"."""
    roles = {row: _columns(row.texts, options).keys() for row in table.rows[:MAX_TITLE_ROWS]}
    return max((row for row in roles if roles[row] - {"group"}), key=lambda row: len(roles[row]), default=None)


def _body(path: Path, table: Table, header: Row, used: Sequence[int]) -> list[Row]:
    rows = table.below(header, used)
    if len(rows) > MAX_STUDENTS:
        raise InputError(f"{path} is over the limit of {MAX_STUDENTS:,} students. Split the class.")
    if table.separator == "," and len(header.cells) == 1 and role_of(header[0].text) == "name":
        # In a bare list of names, the comma of "Ng, Ada" separates nothing.
        return [Row(row.number, (replace(row[0], text=", ".join(filter(None, row.texts))),)) for row in rows]
    if slipped := table.overflowing(header):
        raise InputError(
            f"{path}, row {min(slipped)} has more cells than the header. "
            f'Put quotes around any cell that holds {table.separator!r}, as in "Ng, Ada".'
        )
    for row in rows:
        for column, cell in enumerate(row.cells):
            if cell.kind in ("date", "error") and column in used:
                raise InputError(
                    f"{path}, row {row.number}: the spreadsheet made '{header[column].text}' a date or a formula "
                    f"({cell.text}). Format the column as text and type it again."
                )
    return rows


def _student(row: Row, titles: Sequence[str], columns: dict[Role, list[int]], source: str) -> Student:
    def tidy(column: int) -> str:
        text = re.sub(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]", " ", row[column].text)
        return " ".join(unicodedata.normalize("NFC", text).split())

    def value(role: Role) -> str:
        return next(filter(None, map(tidy, columns.get(role, []))), "")

    ids = (tidy(column).removeprefix("#" if source == "brightspace" else "") for column in columns.get("id", []))
    number, email = next(filter(None, ids), ""), value("email")
    exported = identity_of(titles, row.texts, source)
    name = value("name") or f"{value('first')} {value('last')}".strip() or number or email
    return Student(name, tidy(columns["group"][0]) if "group" in columns else "", number, email, exported)


def _in_one_group(
    path: Path, students: dict[int, Student], header: str, grouping: str, had_papers: Mapping[str, object]
) -> dict[int, Student]:
    def theirs(cell: str) -> list[str]:
        if cell in had_papers and not grouping:
            return [cell]
        names = (name for name in groups_in(cell, header) if name and not is_no_group(name))
        return [name for name in names if name.casefold().startswith(grouping.casefold())]

    groups = {number: theirs(student.group) for number, student in students.items()}
    several = [number for number, names in groups.items() if len(names) > 1]
    if several or (grouping and not any(groups.values())):
        everyone = sorted({name for each in students.values() for name in groups_in(each.group, header)})
        trouble = f"no group's name begins with '{grouping}'"
        if several:
            trouble = f"in row {several[0]}, '{students[several[0]].name}' is in several groups"
        example = groups[several[0]][-1] if several else everyone[-1]
        raise InputError(
            f"{path}: {trouble}. The groups are {_some([name for name in everyone if name], 40)}. Say which count "
            f"by how their names begin, as in --grouping {example.rstrip('0123456789 ').partition(' ')[0]}."
        )
    return {number: replace(student, group="".join(groups[number])) for number, student in students.items()}


def _without_repeats(path: Path, students: dict[int, Student], warn: Callable[[str], None]) -> dict[int, Student]:
    kept: dict[int, Student] = {}
    first_row: dict[tuple[str, ...], int] = {}
    for number, student in students.items():
        key = (student.id.casefold(),) if student.id else (student.name.casefold(), student.email.casefold())
        earlier = first_row.setdefault(key, number)
        other, place = students[earlier], f"{path}, rows {earlier} and {number}"
        if earlier == number:
            kept[number] = student
        elif not student.id and not student.email:
            kept[number] = student
            if student.group or other.group:
                warn(f"{place}: '{student.name}' is there twice, and was taken as two people. Add an 'id' column.")
        elif (other.name.casefold(), other.group) == (student.name.casefold(), student.group):
            warn(f"{place}: '{student.name}' is there twice, and was counted once.")
        elif other.name.casefold() == student.name.casefold():
            raise InputError(f"{place}: '{student.name}' is in groups '{other.group}' and '{student.group}'. Keep one.")
        else:
            raise InputError(f"{place}: '{other.name}' and '{student.name}' share the ID '{student.id}'. Correct one.")
    emails = Counter(student.email.casefold() for student in kept.values() if student.email)
    if shared := [email for email, count in emails.items() if count > 1]:
        warn(f"{path}: more than one student has the email {_some(shared)}. Check those rows.")
    return kept


def _grouped(
    path: Path, students: dict[int, Student], had_papers: Mapping[str, Sequence[Student]]
) -> tuple[Student, ...]:
    """Clashes are refused, not renamed: any renaming would depend on who else is listed."""
    namesakes = Counter(each.name for each in students.values())

    def own(student: Student) -> str:
        before = [each.name for each in had_papers.get(student.name, ())]
        return student.name if before == [student.name] and namesakes[student.name] == 1 else student.id or student.name

    named = {number: replace(each, group=each.group or own(each)) for number, each in students.items()}
    first_row: dict[str, int] = {}
    for number, student in named.items():
        earlier = first_row.setdefault(student.group.casefold(), number)
        place = f"{path}, rows {earlier} and {number}"
        if earlier != number and not (students[number].group and students[earlier].group):
            raise InputError(
                f"{place}: two exams would be named '{student.group}'. If these are two people, give one of them "
                "an 'id' or a 'group' of their own; if not, delete a row."
            )
        if named[earlier].group != student.group:
            raise InputError(
                f"{place}: groups '{named[earlier].group}' and '{student.group}' differ only by case. "
                "Spell them alike if they are one group, or rename one."
            )
    return tuple(named.values())


def _some(texts: list[str], most: int = 8) -> str:
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(f"'{text[:60]}'" for text in texts[:most]) + more
