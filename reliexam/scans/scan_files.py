"""A file of pages from a scanner or a phone. Each page comes out as a grey picture of a modest size."""

import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from PIL import Image, ImageOps

from reliexam.errors import InputError
from reliexam.messages import Message, Unscannable

MAX_PAGES = 10_000
MAX_PIXELS = 50_000_000
"""A4 at 600 dpi has 35 million."""
_MAX_JPEG_PIXELS = 210_000_000
"""A JPEG is decoded at a fraction of its size."""
SIDE = 2340
"""The longer side of A4, in pixels at 200 dpi."""
_FORMATS = ["JPEG", "PNG", "TIFF", "WEBP", "BMP"]

_PDFIUM_PASSWORD_ERROR = 4


class BadScan(InputError):
    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


def page_count(path: Path) -> int:
    with _opened(path) as document:
        count = _frames(document) if isinstance(document, Image.Image) else len(document)
    if not 0 < count <= MAX_PAGES:
        raise BadScan(Unscannable.PAGE_COUNT(pages=count, most=MAX_PAGES))
    return count


def _frames(image: Image.Image) -> int:
    """A phone's further ones are previews and depth maps. Damage ends a TIFF with a page that will be refused."""
    if image.format != "TIFF":
        return 1
    for count in range(1, MAX_PAGES + 1):
        try:
            image.seek(count)
        except EOFError:
            return count
        except Exception:
            return count + 1
    return MAX_PAGES + 1


def page_of(path: Path, place: int) -> Image.Image:
    """`place` is from 1."""
    with _opened(path) as document:
        return _picture(document, place) if isinstance(document, Image.Image) else _drawn(document[place - 1])


def require_whole(path: Path, place: int) -> None:
    """A damaged picture in a PDF is drawn as nothing, and would pass for a blank page."""
    with _opened(path) as document:
        if not isinstance(document, Image.Image):
            for each in _pictures_on(document[place - 1]):
                each.get_bitmap()


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with path.open("rb") as file:
            start = file.read(1024)
        with warnings.catch_warnings(action="ignore"), closing(_open(path, start)) as document:
            yield document
    except BadScan:
        raise
    except (Image.DecompressionBombError, MemoryError):
        raise BadScan(Unscannable.TOO_MANY_PIXELS()) from None
    except Exception as error:  # Damage is answered with errors of every kind.
        is_locked = getattr(error, "err_code", None) == _PDFIUM_PASSWORD_ERROR
        raise BadScan(Unscannable.LOCKED() if is_locked else Unscannable.DAMAGED()) from None


def _open(path: Path, start: bytes) -> Any:
    if b"%PDF-" in start and not start.startswith((b"\xff\xd8", b"\x89PNG")):
        import pypdfium2

        document = pypdfium2.PdfDocument(path)
        document.init_forms()
        return document
    if start[4:8] == b"ftyp":
        import pi_heif

        pi_heif.register_heif_opener()
        return Image.open(path, formats=["HEIF"])
    return Image.open(path, formats=_FORMATS)


def _picture(image: Image.Image, place: int) -> Image.Image:
    if image.format == "TIFF":
        image.seek(place - 1)
    if image.width * image.height > (_MAX_JPEG_PIXELS if image.format in ("JPEG", "MPO") else MAX_PIXELS):
        raise Image.DecompressionBombError
    across, down = (float(each) or 1 for each in image.info.get("dpi", (1, 1)))
    image.draft("L", (min(image.size) * SIDE // max(image.size),) * 2)
    image = ImageOps.exif_transpose(image)
    if image.mode.startswith("I"):  # Sixteen bits of grey, which converting would clip to white.
        image = image.convert("I").point(lambda grey: grey / 256)
    elif image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    grey = image.convert("L")
    if 1.2 < across / down < 4:  # As a fax machine scans.
        grey = grey.resize((grey.width, round(grey.height * across / down)))
    return grey.reduce(factor) if (factor := max(grey.size) // SIDE) > 1 else grey


def _drawn(page: Any) -> Image.Image:
    """The page is drawn with its annotations, which may be a student's ink."""
    if any(width * height > MAX_PIXELS for width, height in (each.get_px_size() for each in _pictures_on(page))):
        raise Image.DecompressionBombError
    image: Image.Image = page.render(scale=SIDE / max(page.get_size()), grayscale=True).to_pil()
    return image.convert("L")


def _pictures_on(page: Any) -> Iterator[Any]:
    import pypdfium2.raw

    yield from page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])
