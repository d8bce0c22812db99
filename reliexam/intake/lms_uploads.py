"""What the name of a file from an LMS's "download all submissions" says: who uploaded it, and when."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from html.parser import HTMLParser

from reliexam.intake.times import read_times

_MOODLE = re.compile(r"(.+?)_[0-9]+_assignsubmission_(?:file|onlinetext)_?.*")
_CANVAS = re.compile(r"(\S+?)_(?:late_)?([0-9]+)_(?:([0-9]+)_.+|text\.html|link\.html)", re.IGNORECASE)
_BRIGHTSPACE = re.compile(r"[0-9]+-[0-9]+ - (.+?) - ([^-]*[0-9]{4}.*?) ([0-9]{1,2})[_:]?([0-9]{2})( ?[AP]M)?(?: - .+)?")
_BLACKBOARD = re.compile(r"(.+)_attempt_([0-9]{4}-[0-9]{2}-[0-9]{2})-([0-9]{2}-[0-9]{2}-[0-9]{2})(?:_.+|\.txt)")
_RECEIPT = re.compile(
    r"\s*Name: [^\n]*?(?:\((?P<user>[^()\n]+)\))?\n(?:[^\n]*\n){0,3}?"
    r"Date Submitted: (?P<time>[^\n]*)\n(?:[^\n]*\n){0,9}?"
    r"Submission Field:\n(?P<text>(?s:.*))\nComments:\n"
)
_NO_TEXT = "There is no student submission text data"


@dataclass(frozen=True)
class LmsUpload:
    names: tuple[str, ...]
    """What the uploader, a student or a group, may be called; the likeliest first."""
    time: datetime | None = None
    canvas_id: str = ""
    serial: int = 0
    is_certain: bool = True
    """Whether only an LMS would name a file in this way."""


def upload_of(names: Sequence[str], packed_at: datetime | None = None) -> LmsUpload | None:
    """The upload that the names of a file and its folders describe. Only Moodle's zip gives each upload's time."""
    for name in names:
        if moodle := _MOODLE.fullmatch(name):
            # With groups on, Moodle can put the group and a hyphen before the student.
            return LmsUpload(_tails(moodle[1], "-"), packed_at)
        if found := _BRIGHTSPACE.fullmatch(name):
            who, day, hour, minute, half = found.groups("")
            return LmsUpload((who,), _time(f"{day} {hour}:{minute}{half}"))
        if found := _BLACKBOARD.fullmatch(name):
            return LmsUpload(
                _tails(found[1], "_")[1:] or (found[1],), _time(f"{found[2]} {found[3].replace('-', ':')}")
            )
    if canvas := next(filter(None, map(_CANVAS.fullmatch, reversed(names))), None):
        return LmsUpload((canvas[1],), None, canvas[2], int((canvas[3] or "0")[:18]), is_certain=False)
    return None


def from_receipt(text: str) -> tuple[LmsUpload, str] | None:
    """Blackboard wraps typed text in a receipt, and writes one beside every file too."""
    if not (receipt := _RECEIPT.match(text)):
        return None
    upload = LmsUpload((receipt["user"] or "",), _time(receipt["time"]))
    typed = receipt["text"].strip()
    return upload, "" if typed.startswith(_NO_TEXT) else as_text(typed) if typed.startswith("<") else typed


def as_text(page: str) -> str:
    """What was typed into an LMS's editor, which it keeps as HTML."""
    parser = _Text()
    parser.feed(page)
    parser.close()
    return re.sub(r" *\n\s*", "\n", "".join(parser.pieces).replace(")\0^(", "").replace("\0", "")).strip()


class _Text(HTMLParser):
    _LINES = frozenset(["p", "div", "br", "li", "tr", "pre", "h1", "h2", "h3", "h4", "h5", "h6"])

    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self._inside = ""

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._inside = tag if tag in ("script", "style", "title", "pre", "td") else self._inside
        if tag == "sup":
            self.pieces.append("^(")
        elif tag in self._LINES and self._inside != "td":
            self.pieces.append("\n")

    def handle_endtag(self, tag: str) -> None:
        self._inside = "" if tag == self._inside else self._inside
        if tag in ("sup", "td", "th"):
            self.pieces.append(")\0" if tag == "sup" else "\t")
        elif tag in self._LINES and self._inside != "td":
            self.pieces.append("\n")

    def handle_data(self, data: str) -> None:
        if self._inside in ("", "td", "pre"):
            self.pieces.append(data if self._inside == "pre" else re.sub(r"\s+", " ", data))


def _tails(text: str, separator: str) -> tuple[str, ...]:
    pieces = text.split(separator)
    return tuple(separator.join(pieces[start:]) for start in range(len(pieces)))


def _time(text: str) -> datetime | None:
    return read_times({0: text}).by_row.get(0)
