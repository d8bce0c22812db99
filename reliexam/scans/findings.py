"""What was found on a scanned page. The record stores these, by their fields' names."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from reliexam.messages import NO_MESSAGE, Message
from reliexam.scans.pictures import Quad

MARGIN = 5.5
"""How much paper is shown around a place, in millimetres."""


def _as_sentence(cause: Any) -> Any:
    """A record of format 1 has only the end of the sentence, such as "is damaged"."""
    return f"It {cause}." if cause and isinstance(cause, str) else cause


ScanFault = Annotated[Message, BeforeValidator(_as_sentence)]


@dataclass(frozen=True)
class Crop:
    part: str
    quad: Quad = ()
    """It is empty if the frames were not found, so that a person must look at the whole page."""
    with_working: Quad = ()
    has_ink: bool = True
    has_working: bool = False
    """Whether its share of the page has any ink outside its boxes."""
    is_crowded: bool = False
    """Whether some of that is so near that it may change the answer."""
    text: str = ""
    """What it seems to say."""
    reading: Literal["", "sure", "ticks"] = ""
    """Whether that is handwriting which is clear and not struck out, or clear ticks."""

    @property
    def is_blank(self) -> bool:
        return not self.has_ink and not self.has_working


@dataclass(frozen=True)
class PageFindings:
    file: str
    """The name of its picture in the built folder, unless it was refused."""
    trouble: Literal["", "blank", "unreadable", "foreign", "refused"] = ""
    cause: ScanFault = NO_MESSAGE
    print: str = ""
    page: int = 0
    crops: tuple[Crop, ...] = ()
    is_bilevel: bool = False
