"""Submissions from a table: wide, long, one of our answer sheets, or a form's export."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from reliexam.errors import listed
from reliexam.exam.paper import read_edition_code
from reliexam.intake.labels import PartFinder
from reliexam.intake.owners import Claim, Draft, FileContents, GroupFinder, Owner, claims_from
from reliexam.intake.table_layout import Layout, LongColumns, title_field
from reliexam.intake.times import Times, read_times
from reliexam.messages import NO_MESSAGE, Doubt, Message, Noticed
from reliexam.record.submissions import MAX_ALIKE, Notice
from reliexam.tables import Cell, Row, Table
from reliexam.tables.grid import column_name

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
        """From rows above the header such as "Group | A" or "Group: A"."""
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
