"""What a format's module hands back, and the means of making it."""

import hashlib
import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from markupsafe import Markup

from reliexam.answer_keys.quizzes import QuizQuestion
from reliexam.lms.number_boxes import plain_decimal
from reliexam.render.html import to_html
from reliexam.render.markdown import printable
from reliexam.render.pdf import PNG_PPI, to_png
from reliexam.render.text import Figure, Text
from reliexam.templates import environment

_CSS_PPI = 96


@dataclass(frozen=True)
class Output:
    content: bytes | Mapping[str, bytes]
    """One file, or a folder's files by name."""
    steps: Sequence[str]
    notes: Sequence[str] = ()
    """What was changed, or could not be carried over."""
    warnings: Sequence[str] = ()
    questions: Mapping[str, QuizQuestion] = field(default_factory=dict)


def render(name: str, **values: Any) -> str:
    """A template of templates/lms, without the characters that XML forbids."""
    return printable(environment().get_template(f"lms/{name}").render(decimal=plain_decimal, ruled=ruled, **values))


def ruled(markup: str) -> Markup:
    """An LMS has none of our style sheets, and would run a row's numbers together."""
    return Markup(str(markup).replace("<table>", '<table border="1" cellpadding="4">'))


def zipped(files: Mapping[str, bytes]) -> bytes:
    """The same files always give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            is_packed = name.endswith((".png", ".zip"))
            archive.writestr(entry, content, zipfile.ZIP_STORED if is_packed else zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def figure_name(content: bytes) -> str:
    """Names are all of one length, since Canvas takes a name that ends another for the same file."""
    return "figure-" + hashlib.sha256(content).hexdigest()[:16]


class Pictures:
    """The figures of a package as PNG or JPEG files, each drawn once."""

    def __init__(self, prefix: str = "") -> None:
        self.files: dict[str, bytes] = {}
        self._prefix = prefix

    def _address(self, figure: Figure) -> str:
        content, suffix = figure.file()
        name = f"images/{figure_name(content)}.{suffix.replace('svg', 'png')}"
        if name not in self.files:
            self.files[name] = to_png(figure) if suffix == "svg" else content
        return self._prefix + name

    def html(self, text: Text, **options: Any) -> Markup:
        def with_width(image: re.Match[str]) -> str:
            pixels = int.from_bytes(self.files[image[1]][16:20])
            return f'{image[0]} width="{pixels * _CSS_PPI // PNG_PPI}"'

        html = to_html(text, image=self._address, **options)
        return Markup(re.sub(rf'<img src="{re.escape(self._prefix)}([^"]+)"(?![^>]* width=")', with_width, html))
