"""The files of scanned pages that count, and the pages of one paper."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from reliexam.answer_keys.prints import MORE_ROOM, AnswerPlace, Page, Print
from reliexam.errors import counted
from reliexam.exam.editions import problem_of
from reliexam.files import digest, found_at
from reliexam.record.entries import PageRead, ScanFile, ScanFileWithdrawn
from reliexam.record.store import Record
from reliexam.scans.findings import Crop, PageFindings
from reliexam.scripts.holds import IGNORE, Hold


@dataclass(frozen=True)
class ScannedPage:
    """One page of a pile."""

    id: int
    key: str
    """Of decisions about it. It is the same if the file is withdrawn and named again."""
    source: str
    findings: PageFindings
    pile: int


class ScanFiles:
    def __init__(self, record: Record) -> None:
        self._folder, self.ever = record.folder, record.entries(ScanFile)
        withdrawn = {each.pile for each in record.entries(ScanFileWithdrawn)}
        self.counted = {each.id: each for each in self.ever if each.id not in withdrawn}
        self._scans = {(each.pile, each.place): each for each in record.entries(PageRead) if each.pile in self.counted}

    def path(self, pile: ScanFile) -> str:
        return str(found_at(pile.name, self._folder))

    def unread(self, pile: ScanFile) -> list[int]:
        return [place for place in range(1, pile.pages + 1) if (pile.id, place) not in self._scans]

    def leaves(self) -> Iterator[ScannedPage]:
        """In the order in which they were scanned."""
        paths = {number: self.path(pile) for number, pile in self.counted.items()}
        for (number, place), scan in sorted(self._scans.items()):
            pile = self.counted[number]
            source = paths[number] + f", page {place}" * (pile.pages > 1)
            yield ScannedPage(scan.id, digest("page", pile.digest, place), source, scan.findings, number)

    def holds(self) -> Iterator[Hold]:
        for pile in self.counted.values():
            key = digest("pile", pile.digest)
            if pile.cause:
                remedy = f"Scan those pages again, and name the new file. Then withdraw this one, or type {IGNORE}."
                yield Hold("unread-scan", (), f"{self.path(pile)} {pile.cause}.", remedy, key, (IGNORE,))
            elif left := self.unread(pile):
                cause = f"The reading of {self.path(pile)} stopped with {counted(len(left), 'page')} to go."
                yield Hold("unread-scan", (), cause, f"Name the file again, or type {IGNORE}.", key, (IGNORE,))


@dataclass(frozen=True)
class PlacedPage:
    """A page that is known to be part of a script."""

    leaf: ScannedPage
    layout: Print | None = None
    """None for an extra sheet."""
    number: int = 0
    is_by_hand: bool = False

    @property
    def file(self) -> str:
        return self.leaf.findings.file

    @property
    def page(self) -> Page:
        return self.layout.pages[self.number - 1] if self.layout else Page((), (), "extra sheet")

    @property
    def title(self) -> str:
        return f"Page {self.number}" if self.layout else "Extra sheet"

    @functools.cached_property
    def cuttings(self) -> dict[str, "BoxCrop"]:
        crops = {} if self.is_by_hand else {crop.part: crop for crop in self.leaf.findings.crops}
        return {each.part: BoxCrop(self, each, crops.get(each.part, Crop(each.part))) for each in self.page.places}

    @property
    def has_ink(self) -> bool:
        return not all(each.crop.is_blank for each in self.cuttings.values())

    @property
    def has_more_work(self) -> bool:
        return not self.layout or (MORE_ROOM in self.cuttings and not self.cuttings[MORE_ROOM].crop.is_blank)


@dataclass(frozen=True)
class BoxCrop:
    side: PlacedPage
    place: AnswerPlace
    crop: Crop


@dataclass
class ScannedPaper:
    """One group's pages."""

    sides: list[PlacedPage] = field(default_factory=list)
    cuttings: dict[str, BoxCrop] = field(default_factory=dict)
    """By part."""
    awaited: set[str] = field(default_factory=set)
    """The parts whose page is missing or in doubt."""
    elsewhere: set[str] = field(default_factory=set)
    """Those whose page was not handed in, but that may be answered on an extra sheet."""

    def add(self, side: PlacedPage) -> None:
        """Where two prints have ink for one part, a person must look at both pages."""
        self.sides.append(side)
        for part, new in side.cuttings.items():
            if not (old := self.cuttings.get(part)) or old.crop.is_blank:
                self.cuttings[part] = new
            elif not new.crop.is_blank:
                self.cuttings[part] = replace(old, crop=Crop(part))

    @property
    def has_more_work(self) -> bool:
        return any(each.has_more_work for each in self.sides)

    def looks_blank(self, part: str) -> bool:
        """With no extra working either, where the answer could be."""
        return part in self.cuttings and self.cuttings[part].crop.is_blank and not self.has_more_work

    def about(self, part: str) -> list[PlacedPage]:
        """The pages that may have work on this part's problem, its own first."""
        own = [each for each in self.sides if part in each.cuttings]
        others = (each for each in self.sides if problem_of(part) in each.page.problems or each.has_more_work)
        return [*own, *(each for each in others if each not in own)]

    def files(self, part: str) -> list[str]:
        """Those on which a decision about the part rests."""
        is_boxed = part in self.cuttings and self.cuttings[part].place.is_answer
        return [each.file for each in self.about(part) if not is_boxed or part in each.cuttings]
