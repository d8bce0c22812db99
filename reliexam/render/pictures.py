"""A lecturer's own pictures: finding the file that `![words](file)` names, and making a figure of it."""

import functools
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import ClassVar
from urllib.parse import unquote

from reliexam.errors import InputError, did_you_mean, quoted
from reliexam.files import read_bytes
from reliexam.render.drawing import MAX_WIDTH
from reliexam.render.safe_svg import safe_svg
from reliexam.render.text import Figure, Text, data_uri

PICTURE = re.compile(
    r"!\[(?P<words>(?:\\.|[^\[\]\\]|\[[^\[\]]*\]){0,2000})\]\((?P<file>(?:[^()\n]|\([^()\n]*\)){1,400})\)"
    r"(?:\{ ?width ?= ?\"?(?P<width>\d{1,4}(?:\.\d+)?) ?(?P<unit>%|cm|mm|in|pt|px)\"? ?\})?"
)
SUFFIXES = (".png", ".jpg", ".jpeg", ".svg")
UNDESCRIBED = "A picture"
MAX_BYTES = 20_000_000
_MAX_PIXELS, _SHARP_ENOUGH = 60_000_000, 1800
"""The second is about 300 dots to the inch across a page. More only makes every paper's file larger."""
_MAX_HEIGHT = 420
_POINTS = {"%": MAX_WIDTH / 100, "cm": 72 / 2.54, "mm": 72 / 25.4, "in": 72.0, "pt": 1.0, "px": 0.75}
_PICTURE_OR_CODE = re.compile(rf"\\.|(`+)[^`]+\1|{PICTURE.pattern}", re.DOTALL)


class PictureError(InputError):
    """A picture is missing, or cannot be used."""


@dataclass(frozen=True)
class Picture(Figure):
    """`size` is the width and height in pt."""

    is_ours: ClassVar[bool] = False

    words: str
    name: str
    path: Path
    content: bytes = field(repr=False)
    suffix: str
    size: tuple[float, float]

    @property
    def alt(self) -> str:
        return self.words or UNDESCRIBED

    @property
    def width(self) -> float:
        return self.size[0]

    def file(self) -> tuple[bytes, str]:
        return self.content, self.suffix

    def svg(self) -> str:
        return _framed(self.content, self.suffix, self.size)


@functools.lru_cache(maxsize=32)
def _framed(content: bytes, suffix: str, size: tuple[float, float]) -> str:
    width, height = (f"{side:.1f}" for side in size)
    frame = f' width="{width}pt" height="{height}pt"'
    if suffix == "svg":
        return re.sub(r' width="[^"]*" height="[^"]*"', frame, content.decode(), count=1)
    image = f'<image width="{width}" height="{height}" href="{data_uri(content, suffix)}"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg"{frame} viewBox="0 0 {width} {height}">{image}</svg>'


def with_pictures(text: Text, find: Callable[[str], Path]) -> Text:
    """Each picture as one of the text's figures. `find` gives the file for a name."""
    if "![" not in text.markdown:
        return text
    figures = list(text.figures)

    def place(found: re.Match[str]) -> str:
        if not found["file"] or found["file"].startswith("figure:"):
            return found[0]
        path = find(found["file"])
        status = path.stat()
        content, suffix, (width, height) = _load(path, status.st_mtime_ns, status.st_size)
        wanted = float(found["width"]) * _POINTS[found["unit"]] if found["width"] else 0
        zoom = min(wanted / width or 1, MAX_WIDTH / width, _MAX_HEIGHT * (1.5 if wanted else 1) / height)
        words = " ".join(re.sub(r"\\([^a-zA-Z])", r"\1", found["words"]).split())
        size = max(1, width * zoom), max(1, height * zoom)
        figures.append(Picture(words, found["file"], path, content, suffix, size))
        return f"![](figure:{len(figures) - 1})"

    return replace(text, markdown=_PICTURE_OR_CODE.sub(place, text.markdown), figures=tuple(figures))


def find_picture(written: str, folders: Sequence[Path]) -> Path:
    """It looks only under these folders, of which the last is the exam file's."""
    name = re.sub(r"""\s+(?:"[^"]*"|'[^']*')$""", "", written.strip()).strip("<>")
    name = re.sub(r"\\(?=[_()\[\]#&~ ])", "", name).replace("\\", "/").replace("\0", "")
    if re.match(r"(?i)[a-z]{2,}:|//", name):
        raise PictureError(f"the picture {quoted(name)} is not a file. Save it beside the exam file, and name that.")
    spellings = [each + suffix for each in (name, unquote(name).replace("\0", "")) for suffix in ("", *SUFFIXES)]
    roots = [folder.resolve() for folder in folders]
    try:
        paths = [(root, (root / each).resolve()) for root in roots for each in spellings]
        inside = [path for root, path in paths if path.is_relative_to(root)]
        if found := next((path for path in inside if path.is_file()), None):
            return found
        if not all(path in inside for _, path in paths[:: len(spellings)][-1:]) or re.match(r"\w:/", name):
            raise PictureError(
                f"the picture {quoted(name)} is outside the exam file's folder. Copy it there, and name the copy."
            )
        beside = [path.name for path in inside[-1].parent.glob("*") if path.suffix.lower() in SUFFIXES]
    except (OSError, RuntimeError, IndexError):
        beside = []
    raise PictureError(f"there is no picture {quoted(name)} in {folders[-1]}. {did_you_mean(Path(name).name, beside)}")


@functools.lru_cache(maxsize=64)
def _load(path: Path, *_version: int) -> tuple[bytes, str, tuple[float, float]]:
    """The file's content decides its format, whatever it is called."""
    try:
        content = read_bytes(path, MAX_BYTES)
        if content.startswith((b"\x89PNG", b"\xff\xd8")):
            return _photograph(content)
        if b"<svg" not in content[:100_000].replace(b"\0", b"").replace(b"<svg:svg", b"<svg"):
            raise ValueError("it is not a PNG, JPEG or SVG file. Save it as one of those")
        svg, size = safe_svg(content)
    except InputError as error:
        raise PictureError(str(error)) from None
    except ValueError as error:
        raise PictureError(f"the picture {path}: {error}.") from None
    return svg.encode(), "svg", size


def _photograph(content: bytes) -> tuple[bytes, str, tuple[float, float]]:
    """The right way up, no larger than a page needs, and without what a camera or an editor noted in it."""
    import warnings

    from PIL import Image, ImageOps

    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(content), formats=["PNG", "JPEG"]) as opened,
        ):
            if opened.width * opened.height > _MAX_PIXELS:
                raise Image.DecompressionBombError
            is_png, dots = opened.format == "PNG", float(opened.info.get("dpi", (96,))[0])
            is_plain = opened.info.keys() <= {"dpi", "gamma", "srgb", "transparency", "chromaticity"}
            image = ImageOps.exif_transpose(opened)
            image.load()
    except Image.DecompressionBombError:
        raise ValueError(f"it has over {_MAX_PIXELS:,} pixels. Save a smaller copy") from None
    except Exception as error:  # Pillow raises many kinds for a damaged file.
        raise ValueError(f"it is damaged ({error}). Save it again") from None
    points = 72 / (dots if 96 < dots <= 1200 else 96)
    size, suffix = (image.width * points, image.height * points), "png" if is_png else "jpg"
    if is_png and is_plain and max(image.size) <= _SHARP_ENOUGH and content.endswith(b"IEND\xaeB`\x82"):
        return content, suffix, size
    if image.mode.startswith("I"):
        image = image.point(lambda grey: grey / 256)
    image = image.convert("RGBA" if is_png and image.has_transparency_data else "RGB")
    image.thumbnail((_SHARP_ENOUGH, _SHARP_ENOUGH))
    image.info.clear()
    image.save(saved := io.BytesIO(), "PNG" if is_png else "JPEG", quality=90)
    return saved.getvalue(), suffix, size
