"""Large print. The paper is laid out on small pages, which are then blown up, so that nothing is left out of it."""

import io

from reliexam.papers.view import PaperView

_SHEETS = {"a4": (297, 420), "letter": (279.4, 431.8)}
"""In millimetres: A3 and tabloid."""
_SCALE = 18 / 11
"""From the usual size of type to that of large print."""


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
