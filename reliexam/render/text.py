"""Rich text: what every output format is made from."""

import base64
import functools
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from reliexam.errors import InputError

MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png", "jpg": "image/jpeg", "jpeg": "image/jpeg"}


class MarkupError(InputError):
    """Printing a lecturer's text would show more than they meant."""


class Figure(ABC):
    """A picture. Subclasses are frozen dataclasses, so that equal figures are drawn once."""

    is_ours: ClassVar[bool] = True
    """Whether it is drawn from the problem's values, rather than read from a lecturer's file."""

    @property
    @abstractmethod
    def alt(self) -> str:
        """The figure in words: enough to solve the problem without seeing it, and nothing that it does not show."""

    @abstractmethod
    def svg(self) -> str:
        """A standalone SVG document, with its printed size in pt."""

    def file(self) -> tuple[bytes, str]:
        """The content and the suffix of a file for a web page."""
        return self.svg().encode(), "svg"


def data_uri(content: bytes, suffix: str) -> str:
    return f"data:{MEDIA_TYPES[suffix.lower().lstrip('.')]};base64,{base64.b64encode(content).decode()}"


@dataclass(frozen=True)
class Text:
    """Markdown with tables, `$math$` and `$$math$$`. `![](figure:0)` places the first figure."""

    markdown: str = ""
    figures: tuple[Figure, ...] = ()
    decimal_comma: bool = False
    """Whether the figures print their numbers with decimal commas."""

    def __bool__(self) -> bool:
        return bool(self.markdown.strip())


@functools.lru_cache(maxsize=1024)
def escape(text: str) -> str:
    """Markdown that shows exactly this one line of text."""
    escaped = re.sub(r"([\\`*_\[\]<>#$&|~!{}])", r"\\\1", " ".join(text.split()))
    return re.sub(r"^(\d+(?=[.)])|(?=[-+]))", r"\1\\", escaped)  # It might otherwise start a list.


def joined(texts: Iterable[Text]) -> Text:
    paragraphs: list[str] = []
    figures: tuple[Figure, ...] = ()
    decimal_comma = False
    for text in texts:
        pieces = re.split(r"!\[\]\(figure:(\d+)", text.markdown)
        pieces[1::2] = [f"![](figure:{int(number) + len(figures)}" for number in pieces[1::2]]
        paragraphs.append("".join(pieces))
        figures += text.figures
        decimal_comma |= text.decimal_comma
    return Text("\n\n".join(filter(None, paragraphs)), figures, decimal_comma)


def without_figures(text: Text) -> Text:
    """The text without the figures that we draw. A lecturer's pictures stay."""
    kept = re.sub(r"!\[\]\(figure:(\d+)\)", lambda m: "" if text.figures[int(m[1])].is_ours else m[0], text.markdown)
    return Text(kept.strip(), text.figures if "(figure:" in kept else (), text.decimal_comma)
