"""What reading a file finds."""

from collections.abc import Iterable
from dataclasses import dataclass

from reliexam.errors import quoted
from reliexam.record.submissions import Notice, Submission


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
    """A submission's answers while they are being gathered."""

    def __init__(self, editions: tuple[str, ...] = ()) -> None:
        self.editions = editions
        self.answers: dict[str, str] = {}
        self.flagged: dict[str, str] = {}

    def add(self, label: str, text: str, doubt: str = "") -> None:
        earlier = self.answers.get(label, "")
        self.answers[label] = earlier or text
        if earlier and text and text != earlier:
            doubt = f"There are two answers to this part: {quoted(earlier)} and {quoted(text)}."
        if doubt:
            self.flagged[label] = " ".join(filter(None, (self.flagged.get(label, "")[:500], doubt)))
