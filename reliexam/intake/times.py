"""Reading a column of timestamps, whose order of day and month only the whole column can show."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo

from reliexam.errors import InputError, quoted
from reliexam.messages import Message, Noticed
from reliexam.tables.grid import number_cell

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cdt": -5}
_ZONES |= {"mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_CLOCK = re.compile(
    r"(?:[\s,t]+(?:at )?(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?\s*(?P<zone>[a-z]{1,4})?\s*(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?)?"
)
_STRICT = re.compile(r"2\d{3}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d(\.\d+)?)? ?(Z|[+-]\d\d(:?\d\d)?)?")
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d{1,4})"
)


@dataclass(frozen=True)
class Times:
    by_row: Mapping[int, datetime]
    remarks: tuple[Message, ...] = ()


def read_time(text: str, place: str, zone: tzinfo | None = None) -> datetime:
    """A date with a time of day. Without an offset, it is in `zone`, or else in this computer's."""
    try:
        if _STRICT.fullmatch(text.strip()):
            moment = datetime.fromisoformat(re.sub(r" (?=[Z+-])", "", text.strip()))
            moment = moment if moment.tzinfo else moment.replace(tzinfo=zone)
            return moment if moment.tzinfo else moment.astimezone()
    except ValueError:
        pass
    raise InputError(
        f"{place}: {quoted(text)} is not a date with a time. Write it as 2030-06-14T17:00, "
        "or with its offset from UTC, as 2030-06-14T17:00+02:00."
    )


def read_times(texts: Mapping[int, str]) -> Times:
    """Times by row number. One without a zone is in this computer's."""
    month_first, day_first = _moments(texts, day_first=False), _moments(texts, day_first=True)
    remarks: tuple[Message, ...] = ()
    if unread := [row for row, text in texts.items() if text and row not in month_first and row not in day_first]:
        remarks = (Noticed.UNREAD_TIMES(number=len(unread), example=texts[unread[0]], row=unread[0]),)
    if month_first == day_first or month_first.keys() > day_first.keys():
        return Times(month_first, remarks)
    if day_first.keys() > month_first.keys():
        return Times(day_first, remarks)
    example = next(text for row, text in texts.items() if month_first.get(row) != day_first.get(row))
    if sorted(month_first, key=month_first.__getitem__) == sorted(day_first, key=day_first.__getitem__):
        return Times(month_first, (*remarks, Noticed.MONTH_FIRST(example=example)))
    return Times({}, (*remarks, Noticed.UNCLEAR_DATES(example=example)))


def _moments(texts: Mapping[int, str], *, day_first: bool) -> dict[int, datetime]:
    moments = {row: _moment(text, day_first=day_first) for row, text in texts.items()}
    return {row: moment for row, moment in moments.items() if moment}


def _moment(text: str, *, day_first: bool) -> datetime | None:
    text = " ".join(text[:100].lower().split())
    if re.fullmatch(r"[4-7][0-9]{4}(\.[0-9]+)?", text):  # a spreadsheet's count of days, which has lost its format
        text = number_cell(float(text), "ymd").text
    if not (date := _DATE.match(text)) or not (clock := _CLOCK.fullmatch(text, date.end())):
        return None
    first, second, third = date.groups()
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif second.isalpha() or (first.isdigit() and (day_first or "." in date[0])):
        year, month, day = third, second, first
    else:
        year, month, day = third, first, second
    hour = int(clock["hour"] or 0)
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    try:
        moment = datetime(
            int(f"20{year}" if len(year) == 2 else year),
            _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month),
            int(day),
            hour,
            int(clock["minute"] or 0),
        ) + timedelta(seconds=float((clock["second"] or "0").replace(",", ".")))
        if not 1971 <= moment.year <= 2999:
            return None
        if clock["sign"]:
            offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
            return moment.replace(tzinfo=timezone(offset if clock["sign"] == "+" else -offset))
        if clock["zone"] in _ZONES:
            return moment.replace(tzinfo=timezone(timedelta(hours=_ZONES[clock["zone"]])))
        return moment.astimezone()
    except (ValueError, OverflowError):
        return None
