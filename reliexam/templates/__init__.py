"""Every Jinja template, and the environment that loads them."""

import functools
import hashlib
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import jinja2

BUILT_IN = Path(__file__).parent


def loader(*folders: Path) -> "jinja2.BaseLoader":
    """Looks in `folders` first, so that they override ours; `builtin/NAME` always means ours."""
    import jinja2

    by_folder = jinja2.FileSystemLoader([*folders, BUILT_IN], encoding="utf-8-sig")
    return jinja2.ChoiceLoader([by_folder, jinja2.PrefixLoader({"builtin": jinja2.FileSystemLoader(BUILT_IN)})])


@functools.cache
def environment(*folders: Path) -> "jinja2.Environment":
    """The environment for pages, figures and LMS files. It escapes in `.html.j2`, `.xml.j2` and `.svg.j2`."""
    import jinja2

    from reliexam.templates.compiled import cache_for

    return jinja2.Environment(
        bytecode_cache=cache_for(__file__),
        loader=loader(*folders),
        undefined=jinja2.StrictUndefined,
        autoescape=jinja2.select_autoescape(["html.j2", "xml.j2", "svg.j2"]),
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )


@functools.cache
def built_in_digest() -> str:
    """It changes with our templates, so that what was made from them is made again."""
    paths = sorted(path for pattern in ("*.j2", "*.css") for path in BUILT_IN.rglob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
