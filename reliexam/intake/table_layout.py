"""Working out what each column of a table of answers holds."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from reliexam.intake.labels import PartFinder
from reliexam.tables import Row, Table
from reliexam.tables.headers import MAX_TITLE_ROWS, Role, identity_columns, role_of, squeezed

# Each in order of preference.
TIME_HEADERS = ("completiontime", "timestamp", "submittedat", "submitted", "submissiontime", "datetime", "time", "date")
_PART_HEADERS = ("part", "partlabel", "label", "question", "questionpart", "item", "partname", "problem")
_ANSWER_HEADERS = ("answer", "youranswer", "answers", "response", "value", "result")
_BOOKKEEPING = {
    "starttime",
    "lastmodifiedtime",
    "score",
    "totalscore",
    "totalpoints",
    "quizfeedback",
    "gradepostedtime",
}
_BOOKKEEPING |= {"quantity", "howtotypeit", *TIME_HEADERS}
_ABOUT_A_PART = re.compile(r"^(points|feedback) - |\[(score|feedback)\]$", re.IGNORECASE)


@dataclass(frozen=True)
class LongColumns:
    """The columns of a table with one answer to a row."""

    part: int
    answer: int
    problem: int | None = None
    """Where the label is split in two, as in "1" and "a"."""
    name: int | None = None
    """The part's full name, on our own answer sheets."""


@dataclass(frozen=True)
class Layout:
    header: Row
    identity: tuple[tuple[Role, int], ...] = ()
    time: int | None = None
    long: LongColumns | None = None
    wide: Mapping[int, str] = field(default_factory=dict)
    """The full name of the part that each column of answers is for."""
    ignored: frozenset[int] = frozenset()
    """What a form or an answer sheet adds, and which holds no answers."""

    @property
    def is_certain(self) -> bool:
        """Whether nothing but a header could look like this."""
        return bool(self.header.cells and (self.long or self.identity))

    @property
    def understood(self) -> set[int | None]:
        long = (self.long.part, self.long.answer, self.long.problem) if self.long else ()
        return {*(column for _, column in self.identity), self.time, *long, *self.wide, *self.ignored}


def find_layout(table: Table, parts: PartFinder) -> Layout | None:
    layouts = []
    for index, row in enumerate(table.rows[:MAX_TITLE_ROWS]):
        if (layout := _layout(row, parts)) and not _is_title(layout, table.rows[index + 1 : index + 3], parts):
            if layout.is_certain:
                return layout
            layouts.append(layout)
    if full := [layout for layout in layouts if len(layout.wide) > 1]:
        return full[0]
    for layout in layouts:
        if 0 in layout.wide and len(layout.header.cells) > 1:  # no header: rows such as "1a, 6.74"
            return Layout(Row(layout.header.number - 1, ()), long=LongColumns(0, 1))
    return None


def _is_title(layout: Layout, following: Sequence[Row], parts: PartFinder) -> bool:
    """The row "Group | 2" above a header names group 2, even if 2 is a part's label too."""
    if len(layout.identity) != 1 or sum(map(bool, layout.header.texts)) != 2:
        return False
    row = next((row for row in following if squeezed(row[0].text) != "edition"), None)
    return bool(row and (other := _layout(row, parts)) and (other.long or len(other.wide) > 1) and not other.identity)


def sections(table: Table, parts: PartFinder) -> Iterator[tuple[Table, Layout | None]]:
    """Tables that were pasted one below another, each with its own header or its own row such as "Group | B"."""
    while (layout := find_layout(table, parts)) and (start := _next_section(table, layout, parts)):
        yield replace(table, rows=table.rows[:start]), layout
        table = replace(table, rows=table.rows[start:])
    yield table, layout


def title_field(row: Row) -> tuple[Role, str] | None:
    """What a row such as "Group | A" or "Group: A" says."""
    first, *rest = filter(None, row.texts)
    key, _, value = first.partition(":")
    return (role, value.strip() or next(iter(rest), "")) if (role := role_of(key)) else None


def _next_section(table: Table, layout: Layout, parts: PartFinder) -> int | None:
    header = layout.header
    titles = [] if layout.identity else [row for row in table.rows[:MAX_TITLE_ROWS] if row.number <= header.number]
    roles = {role for role, _ in filter(None, map(title_field, titles))}
    # Working out every row's layout would be slow, and another header has a word in common with this one.
    words = {text.casefold() for text in header.texts if text}
    for index, row in enumerate(table.rows):
        if row.number <= header.number or (texts := row.texts) == header.texts:
            continue
        if roles and (found := title_field(row)) and found[0] in roles:
            return index
        is_alike = layout.is_certain and not words.isdisjoint(map(str.casefold, texts))
        if is_alike and (other := _layout(row, parts)) and other.is_certain:
            return index
    return None


def _layout(header: Row, parts: PartFinder) -> Layout | None:
    names = [squeezed(text) for text in header.texts]

    def column(*spellings: str) -> int | None:
        return next((names.index(spelling) for spelling in spellings if spelling in names), None)

    ignored = {at for at, name in enumerate(names) if name in _BOOKKEEPING or _ABOUT_A_PART.search(header[at].text)}
    if "starttime" in names and names[0] == "id":  # Microsoft Forms counts its responses there
        ignored.add(0)
    roles = identity_columns(header.texts)
    identity = tuple((role, at) for role, columns in roles.items() for at in columns if at not in ignored)
    time, part, answer = column(*TIME_HEADERS), column(*_PART_HEADERS), column(*_ANSWER_HEADERS)
    if part is not None and answer is not None:
        problem = column("problem", "question")
        long = LongColumns(part, answer, None if problem == part else problem, column("quantity"))
        return Layout(header, identity, time, long, ignored=frozenset(ignored))
    taken = ignored | {at for _, at in identity}
    find = parts.find_loosely if identity else parts.find
    found = {at: find(text) for at, text in enumerate(header.texts) if text and at not in taken}
    wide = {at: name for at, name in found.items() if name}
    return Layout(header, identity, time, wide=wide, ignored=frozenset(ignored)) if wide else None


def why_no_layout(table: Table) -> str:
    if any("response1" in map(squeezed, row.texts) for row in table.rows[:MAX_TITLE_ROWS]):
        return "is part of a Moodle responses report. Download the whole of it, with 'question text' ticked."
    return "has no header that names a part. Use the columns 'group,1a,1b,…' or 'group,part,answer'."
