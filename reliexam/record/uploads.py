"""The files that groups upload, each named after its content, and the pictures by which they are shown."""

import hashlib
import io
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from reliexam.answer_keys.store import FOLDER
from reliexam.errors import InputError
from reliexam.files import write_atomic
from reliexam.scans.pictures import as_jpeg

MAX_BYTES = 15_000_000
MAX_PAGES = 20
_MAX_PIXELS = {"JPEG": 120_000_000, "MPO": 120_000_000, "PNG": 30_000_000, "WEBP": 30_000_000}
"""A JPEG is decoded at a fraction of its size, and the others whole."""
_SIDE, _QUALITY = 1800, 85
_DRAWING_SECONDS = 60
_DECODING, _DRAWING = threading.Lock(), threading.Lock()


class BadUpload(InputError):
    """The message is for the student."""


def stored_path(folder: Path, file: str) -> Path:
    return folder / FOLDER / "uploads" / file


def store(folder: Path, data: bytes) -> tuple[str, int]:
    """Put the file on disk, and give its name and its number of pages. The content decides what it is, not the name."""
    if len(data) > MAX_BYTES:
        raise BadUpload(f"It is over {MAX_BYTES // 1_000_000} MB. Send a smaller picture, or fewer pages at a time.")
    stem = hashlib.sha256(data).hexdigest()[:32]
    if b"%PDF-" in data[:1024] and not data.startswith((b"\xff\xd8", b"\x89PNG")):
        file, pages = f"{stem}.pdf", _page_count(data)
    else:
        ending, picture = _photograph(data)
        file, pages = f"{stem}.{ending}", 1
        write_atomic(_picture_path(stored_path(folder, file), 1), picture, durable=False)
    write_atomic(stored_path(folder, file), data)
    return file, pages


def picture(folder: Path, file: str, page: int) -> Path | None:
    """A JPEG that was made here, and so holds nothing but pixels. None if it cannot be made."""
    source = stored_path(folder, file)
    if not (path := _picture_path(source, page)).exists():
        with _DRAWING, suppress(OSError, InputError, subprocess.SubprocessError):
            if source.suffix != ".pdf":
                write_atomic(path, _photograph(source.read_bytes())[1], durable=False)
            elif not path.exists():  # In a process of its own, since a PDF can crash or stall what draws it.
                command = [sys.executable, "-P", "-m", __name__, str(source)]
                subprocess.run(command, timeout=_DRAWING_SECONDS, capture_output=True, check=True)
    return path if path.exists() else None


def _picture_path(source: Path, page: int) -> Path:
    return source.parent / "pictures" / f"{source.stem}-{page}.jpg"


def _page_count(data: bytes) -> int:
    import pikepdf

    try:
        with pikepdf.open(io.BytesIO(data)) as document:
            pages = len(document.pages)
    except pikepdf.PasswordError:
        raise BadUpload("It is locked with a password. Save it without one.") from None
    except (pikepdf.PdfError, RuntimeError, ValueError):
        raise BadUpload("It is a damaged PDF. Save or scan it again.") from None
    if not 0 < pages <= MAX_PAGES:
        raise BadUpload(f"It has {pages} pages. Send 1 to {MAX_PAGES} at a time.")
    return pages


def _photograph(data: bytes) -> tuple[str, bytes]:
    from PIL import Image, ImageOps

    try:
        with _DECODING, Image.open(io.BytesIO(data), formats=("JPEG", "PNG", "WEBP")) as image:
            kind = image.format or ""
            if image.width * image.height > _MAX_PIXELS[kind]:
                raise Image.DecompressionBombError
            image.thumbnail((_SIDE, _SIDE), reducing_gap=1)
            upright = ImageOps.exif_transpose(image)
            if upright.mode.startswith("I"):  # Sixteen bits of grey, which converting would clip to white.
                upright = upright.point(lambda grey: grey / 256)
            white = Image.new("RGBA", upright.size, "white")  # A tablet's drawing is often on nothing.
            picture = as_jpeg(Image.alpha_composite(white, upright.convert("RGBA")).convert("RGB"), _QUALITY)
    except Image.DecompressionBombError:
        raise BadUpload("It has too many pixels. Send a smaller picture.") from None
    except (OSError, SyntaxError, ValueError):
        advice = "Save it as a JPEG, or send a screenshot of it." if b"ftyp" in data[:12] else "Send one of those."
        raise BadUpload(f"It is not a whole JPEG, PNG, WebP or PDF. {advice}") from None
    return "jpg" if kind in ("JPEG", "MPO") else kind.lower(), picture


def _draw_pages(source: Path) -> None:
    import pypdfium2

    document = pypdfium2.PdfDocument(source)
    document.init_forms()
    for number, page in zip(range(1, MAX_PAGES + 1), document, strict=False):
        image = page.render(scale=_SIDE / max(page.get_size())).to_pil()
        write_atomic(_picture_path(source, number), as_jpeg(image.convert("RGB"), _QUALITY), durable=False)


if __name__ == "__main__":
    _draw_pages(Path(sys.argv[1]))
