"""The demo's papers, filled in with a simulated pen and put through a simulated scanner."""

import io
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from PIL import Image

from reliexam.answer_keys.prints import prints_of
from reliexam.answer_keys.store import Keys
from reliexam.auditing.paperwork import Pen, as_written, blank_pages, scanned, sketch, torn, write_pdf
from reliexam.exam.posed import Posed
from reliexam.exam.texts import Texts
from reliexam.grader.marks import Status
from reliexam.papers.manifest import HANDOUTS
from reliexam.record.entries import BLANK, DESK, Decision, Scope
from reliexam.record.opening import open_record
from reliexam.render.pdf import to_png
from reliexam.results.marks import mark_class
from reliexam.scripts.collecting import scripts_in

Writer = Callable[[Sequence[Posed], random.Random], Mapping[str, str]]
Written = Mapping[str, Mapping[str, str]]


def write_pile(path: Path, keys: Keys, student: Writer) -> Written:
    """In the last paper, one page has lost all its corners, one goes through twice, and there is a blank back."""
    rng, groups = random.Random(keys.exam.file.seed), list(keys.roster.groups)
    written = {group: as_written(keys.posed(group), student(keys.posed(group), rng)) for group in groups}

    def pages() -> Iterator[Image.Image]:
        for group in groups:
            paper = _filled_in(keys, group, written[group], rng)
            if group == groups[-1]:
                at = len(paper) // 5
                paper[at] = torn(paper[at], range(4))
                paper += [paper[0], Image.new("L", paper[0].size, 255)]
            yield from (scanned(page, rng, 150) for page in paper)

    write_pdf(path, pages())
    return written


def confirm(keys: Keys, written: Written) -> None:
    """Type what these groups wrote, wherever a marker would have to."""
    with open_record(keys) as record, record.transaction():
        marked = mark_class(scripts_in(record, keys)).by_seat
        for group, answers in written.items():
            for name in (name for name, mark in marked[group].marks.items() if mark.status is Status.UNCONFIRMED):
                about = marked[group].script.as_handed_in.answer_digest(name)
                record.add(
                    Decision(Scope(name, group), "answer", answers.get(name, BLANK), "the demo", DESK, about=about)
                )


def _filled_in(keys: Keys, group: str, answers: Mapping[str, str], rng: random.Random) -> list[Image.Image]:
    pages, layout = blank_pages(keys.folder / HANDOUTS / f"{keys.files[group]}.pdf"), prints_of(keys.folder, group)[0]
    problems = keys.posed(group)
    Pen(rng).fill_in(pages, layout, answers)
    drawn = ((posed, part) for posed in problems for part in posed.parts if part.kind.manual)
    figures = {part.full_name: Texts(keys.exam, posed).solution(part).figures for posed, part in drawn}
    for image, page in zip(pages, layout.pages, strict=True):
        for place in page.places:
            if figures.get(place.part) and place.boxes[0].size[1] > 50:  # Not the line under a plot.
                sketch(image, place.boxes[0], Image.open(io.BytesIO(to_png(figures[place.part][0]))))
    return pages
