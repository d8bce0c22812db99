"""The files of scanned pages that count, and the pages of one paper."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from reliexam.answer_keys.prints import MORE_ROOM, AnswerPlace, Page, Print
from reliexam.exam.paper import problem_of
from reliexam.files import digest, found_at
from reliexam.record.entries import PageRead, ScanFile, ScanFileWithdrawn
from reliexam.record.store import Record
from reliexam.scans.findings import Crop, PageFindings
from reliexam.scripts.holds import Hold, Holds


@dataclass(frozen=True)
class ScannedPage:
    id: int
    key: str
    """Decisions about the page are stored under this key, which stays the same if the file is named again."""
    source: str
    findings: PageFindings
    scan_file: int


class ScanFiles:
    def __init__(self, record: Record) -> None:
        self._folder, self.ever = record.folder, record.entries(ScanFile)
        withdrawn = {each.pile for each in record.entries(ScanFileWithdrawn)}
        self.counted = {each.id: each for each in self.ever if each.id not in withdrawn}
        self._read = {(each.pile, each.place): each for each in record.entries(PageRead) if each.pile in self.counted}

    def path(self, file: ScanFile) -> str:
        return str(found_at(file.name, self._folder))

    def unread(self, file: ScanFile) -> list[int]:
        return [place for place in range(1, file.pages + 1) if (file.id, place) not in self._read]

    def pages(self) -> Iterator[ScannedPage]:
        paths = {number: self.path(file) for number, file in self.counted.items()}
        for (number, place), read in sorted(self._read.items()):
            file = self.counted[number]
            source = f"{paths[number]}, page {place}" if file.pages > 1 else paths[number]
            yield ScannedPage(read.id, digest("page", file.digest, place), source, read.findings, number)

    def holds(self) -> Iterator[Hold]:
        for file in self.counted.values():
            key = digest("pile", file.digest)
            if file.cause:
                yield Holds.BAD_SCAN_FILE((), key, path=self.path(file), fault=file.cause)
            elif left := self.unread(file):
                yield Holds.SCAN_STOPPED((), key, path=self.path(file), count=len(left))


@dataclass(frozen=True)
class PlacedPage:
    """A page that is known to be part of a script."""

    scan: ScannedPage
    layout: Print | None = None
    number: int = 0
    is_by_hand: bool = False

    @property
    def file(self) -> str:
        return self.scan.findings.file

    @property
    def printed(self) -> Page:
        return self.layout.pages[self.number - 1] if self.layout else Page((), (), "extra sheet")

    @property
    def title(self) -> str:
        return f"Page {self.number}" if self.layout else "Extra sheet"

    @functools.cached_property
    def boxes(self) -> dict[str, "BoxCrop"]:
        crops = {} if self.is_by_hand else {crop.part: crop for crop in self.scan.findings.crops}
        return {each.part: BoxCrop(self, each, crops.get(each.part, Crop(each.part))) for each in self.printed.places}

    @property
    def has_ink(self) -> bool:
        return not all(each.crop.is_blank for each in self.boxes.values())

    @property
    def has_more_work(self) -> bool:
        return not self.layout or (MORE_ROOM in self.boxes and not self.boxes[MORE_ROOM].crop.is_blank)


@dataclass(frozen=True)
class BoxCrop:
    """The piece of a page that has one part's box."""

    page: PlacedPage
    place: AnswerPlace
    crop: Crop


@dataclass
class ScannedPaper:
    pages: list[PlacedPage] = field(default_factory=list)
    boxes: dict[str, BoxCrop] = field(default_factory=dict)
    awaited: set[str] = field(default_factory=set)
    """The parts whose page is missing or in doubt."""
    elsewhere: set[str] = field(default_factory=set)
    """The parts whose page was not handed in, but that may be answered on an extra sheet."""

    def add(self, page: PlacedPage) -> None:
        """Where two prints have ink for one part, a person must look at both pages."""
        self.pages.append(page)
        for part, new in page.boxes.items():
            if not (old := self.boxes.get(part)) or old.crop.is_blank:
                self.boxes[part] = new
            elif not new.crop.is_blank:
                self.boxes[part] = replace(old, crop=Crop(part))

    @property
    def has_more_work(self) -> bool:
        return any(each.has_more_work for each in self.pages)

    def looks_blank(self, part: str) -> bool:
        """Whether the box is blank, and there is no extra working where the answer could be."""
        return part in self.boxes and self.boxes[part].crop.is_blank and not self.has_more_work

    def about(self, part: str) -> list[PlacedPage]:
        """The pages that may have work on this part's problem, its own first."""
        own = [each for each in self.pages if part in each.boxes]
        others = (each for each in self.pages if problem_of(part) in each.printed.problems or each.has_more_work)
        return [*own, *(each for each in others if each not in own)]

    def files(self, part: str) -> list[str]:
        """The pictures on which a decision about the part rests."""
        is_boxed = part in self.boxes and self.boxes[part].place.is_answer
        return [each.file for each in self.about(part) if not is_boxed or part in each.boxes]
