"""Lays a `PaperView` out as Typst, PDF or HTML, through templates that an instructor can override."""

import functools
import io
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from reliexam.answers.kind import DecimalMark
from reliexam.answers.separators import with_mark
from reliexam.errors import InputError, did_you_mean, titled
from reliexam.papers.statistical_tables import statistical_tables
from reliexam.papers.view import PaperView
from reliexam.render.html import to_html
from reliexam.render.pdf import to_pdf
from reliexam.render.pictures import SUFFIXES
from reliexam.render.text import Text, data_uri
from reliexam.render.typst import quote, to_typst
from reliexam.templates import environment

WORDS = "pages/words.md.j2"


def paper_typst(paper: PaperView, templates: Path | None = None) -> str:
    """The Typst source. It compiles alone, unless it shows an image from `templates`."""
    return render_page("pages/paper.typ.j2", paper, templates, typst=to_typst, quote=quote, large=page_size(paper))


def paper_pdf(paper: PaperView, templates: Path | None = None) -> bytes:
    return to_pdf(paper_typst(paper, templates), images_in(templates))


def paper_html(paper: PaperView, templates: Path | None = None) -> str:

    def image_uri(name: str) -> str:
        images = images_in(templates)
        if name not in images:
            raise InputError(f"{templates}: there is no image '{name}' in this folder. {did_you_mean(name, images)}")
        return data_uri(images[name], Path(name).suffix)

    return render_page("pages/paper.html.j2", paper, templates, html=to_html, image_uri=image_uri)


def render_page(name: str, paper: PaperView, templates: Path | None, **functions: Any) -> str:
    folders = (templates,) if templates else ()

    def number(x: float) -> str:
        return with_mark(f"{round(x, 2):g}", paper.decimal)

    with _naming_the_template(name):
        words = _words(folders, paper.decimal)
        template = environment(*folders).get_template(name)
        group = titled(words["paper" if paper.is_for_pen and not paper.members else "group"], paper.group)
        return template.render(
            paper=paper,
            words=words,
            group=group if paper.problems else words["extra_sheet"],
            markdown=Text,
            number=number,
            points=lambda x: f"{number(x)} {words['point' if number(x) == '1' else 'points']}",
            logo=next((image for image in images_in(templates) if Path(image).stem.lower() == "logo"), ""),
            tables={table.replace("-", "_"): statistical_tables(table, paper.decimal) for table in paper.tables},
            **functions,
        )


def forget_templates() -> None:
    """An instructor's templates are otherwise read only once."""
    for cached in (environment, _words, images_in):
        cached.cache_clear()


@functools.cache
def _words(folders: tuple[Path, ...], decimal: DecimalMark) -> Mapping[str, str]:
    """Each block of the words template, so that one translation serves both formats."""
    template = environment(*folders).get_template(WORDS)
    context = template.new_context({"decimal": decimal})
    "".join(template.root_render_func(context))  # following `extends` is what collects the inherited blocks
    return {name: "".join(block[0](context)).strip() for name, block in context.blocks.items()}


@functools.cache
def images_in(templates: Path | None) -> Mapping[str, bytes]:
    paths = sorted(templates.glob("*")) if templates else []
    return {path.name: path.read_bytes() for path in paths if path.suffix.lower() in SUFFIXES and path.is_file()}


@contextmanager
def _naming_the_template(name: str) -> Iterator[None]:
    import jinja2

    try:
        yield
    except (jinja2.TemplateError, RecursionError, UnicodeDecodeError) as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.endswith(".j2")]
        place = f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else name
        if isinstance(error, RecursionError):
            cause = 'it extends itself. Put "builtin/" before the name that it extends.'
        elif isinstance(error, UnicodeDecodeError):
            cause = "a template is not UTF-8 text. Save it as UTF-8."
        elif isinstance(error, jinja2.TemplateNotFound):
            cause = f"there is no template '{error.name}'. Correct the name."
        else:
            cause = f"{str(error).rstrip('.')}. Correct the template."
        raise InputError(f"{place}: {cause}") from None


_SHEETS = {"a4": (297, 420), "letter": (279.4, 431.8)}
"""The sizes of A3 and tabloid paper, in millimetres."""
_SCALE = 18 / 11
"""Large print is this many times the usual size."""


def page_size(paper: PaperView) -> tuple[float, float]:
    width, height = _SHEETS[paper.size]
    return round(width / _SCALE, 2), round(height / _SCALE, 2)


def enlarged(pdf: bytes, paper: PaperView) -> bytes:
    import pikepdf

    with pikepdf.open(io.BytesIO(pdf)) as document:
        for page in document.pages:
            _, _, width, height = map(float, page.mediabox)
            scale = _SHEETS[paper.size][0] / 25.4 * 72 / min(width, height)
            page.contents_add(b"q %f 0 0 %f 0 0 cm\n" % (scale, scale), prepend=True)
            page.contents_add(b"\nQ")
            page.mediabox = pikepdf.Array([0, 0, width * scale, height * scale])
        document.save(saved := io.BytesIO(), deterministic_id=True)
    return saved.getvalue()
