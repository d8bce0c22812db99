"""The built exam as it is on disk now, and each group's problems, kept ready between requests."""

import functools
import re
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from reliexam.answer_keys.store import Keys, keys_path
from reliexam.answers.fields import fields_for
from reliexam.errors import InputError
from reliexam.exam.access import access_code
from reliexam.exam.drawing import draw_variant, settle_again
from reliexam.exam.plan import Exam
from reliexam.exam.posed import Posed, PosedPart, frozen
from reliexam.exam.texts import Texts
from reliexam.exam.variant import Variant
from reliexam.files import read_bytes
from reliexam.grader.marking import mark_paper
from reliexam.grader.marks import Answer, Mark
from reliexam.grader.reading import read_answer
from reliexam.papers.compose import compose
from reliexam.papers.view import PaperView
from reliexam.render.html import to_html
from reliexam.render.text import data_uri
from reliexam.web.student.read_back import Preview, preview

COMPUTING = threading.RLock()
"""Held around all use of a `WebPaper`: problems compute lazily. Handing in a paper does not wait for it."""
_SHEETS_KEPT = 600
_RESULTS_KEPT = 200
_shared_html = functools.lru_cache(maxsize=512)(to_html)  # Many prompts are the same for every group.


class WebPaper:
    """One group's problems: those on its paper, or a fresh variant of them."""

    def __init__(self, keys: Keys, group: str, fresh: int) -> None:
        self._keys, self._group = keys, group
        self._problems: tuple[Posed, ...] = fresh_problems(keys, group, fresh) if fresh else keys.posed(group)
        self.parts: dict[str, PosedPart] = {part.full_name: part for posed in self._problems for part in posed.parts}
        worded = [Texts(keys.exam, posed) for posed in self._problems]
        self.texts = {part.full_name: texts for texts in worded for part in texts.posed.parts}
        self.fields = {
            name: fields_for(part.kind, keys.exam.file.decimal or "point") for name, part in self.parts.items()
        }
        self.html = functools.lru_cache(4 * _RESULTS_KEPT)(_shared_html)
        self.preview = functools.lru_cache(_RESULTS_KEPT)(self._preview)
        self._marks = functools.lru_cache(_RESULTS_KEPT)(self._mark)

    @functools.cached_property
    def view(self) -> PaperView:
        members = self._keys.roster.member_names(self._group)
        return compose(self._keys.exam, self._group, members, list(dict.fromkeys(self.texts.values())), is_key=False)

    @functools.cached_property
    def own_hints(self) -> set[str]:
        """The parts with buttons or boxes whose template words their hint."""
        parts = ((name, part, self.texts[name]) for name, part in self.parts.items() if self.fields[name])
        return {name for name, part, texts in parts if texts.hint(part) != part.kind.hint(texts.decimal)}

    def prepare(self) -> None:
        """Do the part of showing the paper that is done only once."""
        for problem in self.view.problems:
            for text in (problem.statement, *(part.prompt for part in problem.parts)):
                self.html(text)

    def marks(self, answers: Mapping[str, str]) -> dict[str, Mark]:
        return self._marks(tuple(answers.get(name, "") for name in self.parts))

    def _mark(self, texts: tuple[str, ...]) -> dict[str, Mark]:
        return mark_paper(self._keys.exam, self._problems, dict(zip(self.parts, map(Answer, texts), strict=True)))

    def _preview(self, name: str, text: str) -> Preview:
        exam, part = self._keys.exam, self.parts[name]
        read = functools.partial(read_answer, exam, self.texts[name].posed, part)
        if part.kind.manual:
            return Preview(is_readable=bool(text))
        return preview(part.kind, text, exam.file.decimal, read)


class Build:
    def __init__(self, keys: Keys) -> None:
        self.keys = keys
        self.groups = {plain_code(access_code(keys.exam.file.seed, group)): group for group in keys.roster.groups}
        self.labels = keys.exam.labels
        self.sheet = functools.lru_cache(_SHEETS_KEPT)(functools.partial(WebPaper, keys))
        self.logo_uri = functools.cache(self._logo_uri)
        self._tables: str | None = None

    def prepare(self) -> None:
        """Make the papers ready before the class arrives, giving way to requests after each."""
        for group in list(self.keys.roster.groups)[:_SHEETS_KEPT]:
            with COMPUTING, suppress(InputError):  # The group's own request will report it.
                self.sheet(group, 0).prepare()
            time.sleep(0.001)

    def tables(self, render: Callable[[], str]) -> str:
        """The statistical tables are half the work of a page, and the same for every group."""
        if self._tables is None:
            self._tables = render()
        return self._tables

    def _logo_uri(self, name: str) -> str:
        assert self.keys.exam.templates, "a logo is found only there"
        path = self.keys.exam.templates / name
        return data_uri(read_bytes(path), path.suffix)


class Builds:
    """Notices a rebuild at the next request."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._lock = folder, threading.Lock()
        self._stamp = self._read_stamp()
        self._build = Build(Keys.load(folder))

    def current(self) -> Build:
        with self._lock:
            if (stamp := self._read_stamp()) != self._stamp:
                self._build, self._stamp = Build(Keys.load(self._folder)), stamp
            return self._build

    def _read_stamp(self) -> tuple[int, ...]:
        try:
            status = keys_path(self._folder).stat()
        except OSError:
            return ()  # Loading will say what is wrong.
        return status.st_ino, status.st_mtime_ns, status.st_size


def plain_code(typed: str) -> str:
    return re.sub(r"[^0-9A-Z]", "", typed.upper())


_TRIES = 8


def fresh_problems(keys: Keys, group: str, number: int) -> tuple[Posed, ...]:
    """The same for the same number. Where a problem has no unused data left, the group gets its own again."""
    file = keys.exam.file
    exam = Exam(file.model_copy(update={"seed": f"practice/{file.seed}"}), keys.exam.folder, keys.exam.source)
    posed: dict[str, Posed] = {}
    for plan in (exam.problems[each.id] for each in keys.papers[group].problems):
        handed_out = [variants[plan.id] for variants in keys.variants.values() if plan.id in variants]
        taken = {variant.data for variant in handed_out}
        for attempt in range(_TRIES):
            drawn, variant = draw_variant(exam, plan, repr((group, number, attempt)), posed, taken)
            is_taken = any(_same_data(drawn, variant, other) for other in handed_out)
            if not is_taken or variant.data:  # With a digest, drawing has already tried all it can.
                break
        posed[plan.id] = settle_again(plan, keys.variants[group][plan.id], posed)[0] if is_taken else drawn
    return tuple(posed.values())


def _same_data(posed: Posed, variant: Variant, other: Variant) -> bool:
    if variant.data:
        return variant.data == other.data
    return all(frozen(variant.given.get(name)) == frozen(other.given.get(name)) for name in posed.data)
