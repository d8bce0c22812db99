"""Submissions from a table: wide, long, one of our answer sheets, or a form's export."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from reliexam.errors import listed
from reliexam.exam.paper import read_edition_code
from reliexam.intake.labels import PartFinder
from reliexam.intake.owners import Claim, Draft, FileContents, GroupFinder, Owner, claims_from
from reliexam.intake.times import Times, read_times
from reliexam.messages import NO_MESSAGE, Doubt, Message, Noticed
from reliexam.record.submissions import MAX_ALIKE, Notice
from reliexam.tables import Cell, Row, Table
from reliexam.tables.grid import column_name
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
    """The column of the problem's number, if the label is split in two, as in "1" and "a"."""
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


# What a date or a failed formula looks like once the spreadsheet has been saved as CSV.
_MONTH = "(?:jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_DATE = re.compile(
    rf"\d\d?[-. /]+{_MONTH}(?:[-. /]+\d{{2,4}})?|{_MONTH}[-. /]+\d{{1,4}}"
    r"|(?:\d\d?([-/.])\d\d?\1(?:19|20)\d\d|(?:19|20)\d\d-\d\d-\d\d)(?: [\d:]+)?",
    re.IGNORECASE,
)
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+|#{3,}")
_ADJUSTS = re.compile(r"(?i)\b(?:penalt|bonus|deduct|adjust)")


class TableReader:
    """Reads one table, and keeps note of all in it that goes unused."""

    def __init__(self, table: Table, layout: Layout, source: str, parts: PartFinder, groups: GroupFinder) -> None:
        self._table, self._layout, self._source, self._parts, self._groups = table, layout, source, parts, groups
        header = layout.header
        self._body = table.below(header, [at for _, at in layout.identity])
        self._slipped = table.overflowing(header if header.cells else Row(header.number, (Cell(), Cell())))
        self._remarks: dict[Notice, list[int]] = {}

    def read(self, by_name: Owner) -> FileContents:
        owners = self._owners(by_name)
        column = self._layout.time
        times = Times({}) if column is None else read_times({row.number: row[column].text for row in self._body})
        drafts: dict[tuple[Owner, datetime | None], list[tuple[Draft, list[int]]]] = {}
        titles = (row for row in self._table.rows if row.number < self._layout.header.number)
        editions = next(filter(None, (read_edition_code(row[1].text) for row in titles)), ())
        for row in self._body:
            cells = self._long(row, self._layout.long) if self._layout.long else self._wide(row)
            owner = owners[row.number]
            if owner.remark and any(cell.text for _, cell in cells):
                self._remark(row, owner.remark)
            if not cells:
                continue
            # In a long table, a part that comes again starts the group's next submission.
            open_drafts = drafts.setdefault((owner, times.by_row.get(row.number)), [])
            if not self._layout.long or not open_drafts or open_drafts[-1][0].answers.get(cells[0][0]):
                open_drafts.append((Draft(editions), []))
            draft, rows = open_drafts[-1]
            rows.append(row.number)
            for part, cell in cells:
                draft.add(part, _answer(cell), Doubt.EXTRA_CELLS() if row.number in self._slipped else _doubt(cell))
            if row.number in self._slipped:
                self._remark(row, Noticed.EXTRA_CELLS(separator=self._table.separator))
        found = sorted(((rows, key, draft) for key, each in drafts.items() for draft, rows in each), key=lambda x: x[0])
        submissions = (
            owner.submission(draft, f"{self._source}, {_span(rows)}", time) for rows, (owner, time), draft in found
        )
        notices = [*self._column_notices(), *(Notice(self._source, "", remark) for remark in times.remarks)]
        notices += [replace(notice, place=_list(rows)) for notice, rows in self._remarks.items()]
        return FileContents(tuple(submissions), tuple(notices))

    def _remark(self, row: Row, message: Message, *, loses_answers: bool = False) -> None:
        notice = Notice(self._source, "", message, "answers" if loses_answers else "")
        self._remarks.setdefault(notice, []).append(row.number)

    def _owners(self, by_name: Owner) -> dict[int, Owner]:
        identity = self._layout.identity
        claims = {row.number: claims_from([(role, row[at].text) for role, at in identity]) for row in self._body}
        if any(claims.values()):
            owners = {each: self._groups.find(each) for each in set(claims.values())}
            return {number: owners[each] for number, each in claims.items()}
        by_name = by_name if by_name.group or by_name.doubt else self._groups.from_name(self._table.sheet)
        return dict.fromkeys(claims, self._groups.settle(self._title_claims(), by_name))

    def _title_claims(self) -> tuple[Claim, ...]:
        header = self._layout.header
        titles = (row for row in self._table.rows if row.number <= header.number and row != header)
        return claims_from(list(filter(None, map(title_field, titles))))

    def _wide(self, row: Row) -> list[tuple[str, Cell]]:
        return [(part, row[column]) for column, part in self._layout.wide.items()]

    def _long(self, row: Row, columns: LongColumns) -> list[tuple[str, Cell]]:
        text, answer = row[columns.part].text, row[columns.answer]
        if row.number in self._slipped:
            extra = len(row.cells) - max(2, len(self._layout.header.cells))
            answer = Cell(self._table.separator.join(row.texts[columns.answer : columns.answer + extra + 1]))
        if columns.name is not None and row[columns.name].text:
            part = self._parts.on_own_sheet(text, row[columns.name].text)
            text = f"{text} {row[columns.name].text}"
        elif columns.problem is not None and not self._parts.find(text):
            problem = row[columns.problem].text
            part = self._parts.find(f"{problem}.{text}") or self._parts.find(f"{problem}{text}")
        else:
            part = self._parts.find_loosely(text)
        if not part and answer.text:
            is_shown = len(self._remarks) < MAX_ALIKE  # The rest are only counted, and finding advice is slow.
            advice = self._parts.advice(text) if is_shown else NO_MESSAGE
            self._remark(row, Noticed.NO_SUCH_PART(text=text, advice=advice), loses_answers=True)
        return [(part, answer)] if part else []

    def _column_notices(self) -> list[Notice]:
        header, understood = self._layout.header, self._layout.understood
        filled: dict[int, Row] = {}
        for row in self._body:
            if row.number not in self._slipped:
                for column, cell in enumerate(row.cells):
                    if cell.text and column not in understood:
                        filled.setdefault(column, row)
        notices = []
        for column, row in sorted(filled.items()):
            title, place = header[column].text, f"column {column_name(column)}"
            if not title:
                notices.append(
                    Notice(self._source, place, Noticed.UNHEADED_COLUMN(row=row.number, text=row[column].text))
                )
            elif _ADJUSTS.search(title):
                notices.append(Notice(self._source, place, Noticed.ADJUSTING_COLUMN(text=title), "answers"))
            else:
                message = Noticed.NO_SUCH_PART(
                    text=title, advice="" if self._layout.long else self._parts.advice(title)
                )
                notices.append(Notice(self._source, place, message, "answers" if self._parts.resembles(title) else ""))
        first_column: dict[str, int] = {}
        for column, part in self._layout.wide.items():
            if (first := first_column.setdefault(part, column)) != column:
                message = Noticed.DOUBLED_COLUMN(label=self._parts.labels[part], column=column_name(first))
                notices.append(Notice(self._source, f"column {column_name(column)}", message))
        return notices


def _answer(cell: Cell) -> str:
    """A stored number is certain, so it must not look as if its point might separate thousands: 6.738 is 6.7380."""
    return re.sub(r"^(-?[1-9]\d{0,2}\.\d{3})(%?)$", r"\g<1>0\2", cell.text) if cell.kind == "number" else cell.text


def _doubt(cell: Cell) -> Message:
    if cell.kind == "date" or _DATE.fullmatch(cell.text):
        return Doubt.MADE_A_DATE(text=cell.text)
    if cell.kind == "error" or _ERROR.fullmatch(cell.text):
        return Doubt.MADE_A_FORMULA(text=cell.text)
    return NO_MESSAGE


def _span(rows: Sequence[int]) -> str:
    return f"row {rows[0]}" if len(rows) == 1 else f"rows {rows[0]} to {rows[-1]}"


def _list(rows: Sequence[int]) -> str:
    if len(rows) == 1 or rows[-1] - rows[0] == len(rows) - 1:
        return _span(rows)
    return f"rows {listed([str(row) for row in rows])}"
