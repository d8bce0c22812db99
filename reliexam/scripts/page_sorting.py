"""Which scanned page counts where, and the holds for those that are missing, doubled or cannot be placed."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reliexam.answer_keys.prints import Print, load_print
from reliexam.authoring.problem import WORKING
from reliexam.exam.paper import Paper
from reliexam.files import digest
from reliexam.messages import Unscannable, sentences
from reliexam.record.entries import Scope
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.holds import A_GROUP, IGNORE, OK, Hold, HoldKind, Holds
from reliexam.scripts.name_matching import paper_key, sitters
from reliexam.scripts.replay import Entries
from reliexam.scripts.scanned_pages import PlacedPage, ScannedPage, ScannedPaper

_PLACED = re.compile(r"page (\d+) of print (\d+)")


def placement(layout: Print, page: int) -> str:
    """The word that puts a page there by hand."""
    return f"page {page} of print {layout.name}"


@dataclass(frozen=True)
class PageInDoubt:
    hold: Hold
    scans: Sequence[ScannedPage] = ()
    can_be_placed: bool = False


class PageSorting:
    def __init__(self, entries: Entries, papers: Mapping[str, Paper], decisions: Decisions) -> None:
        self._keys, self._papers, self._decisions, self._settled = entries.keys, papers, decisions, decisions.settled
        self.scans = list(entries.scan_files.pages())
        self._files_with_codes = {each.scan_file for each in self.scans if each.findings.print}
        self.doubts: list[PageInDoubt] = []
        self.missing: list[tuple[str, int]] = []
        self.doubled: list[tuple[str, int]] = []
        self.unknown: list[ScannedPage] = []
        self.blank: list[ScannedPage] = []
        self.ignored: set[str] = set()
        """The keys of the pages that a person has set aside together with others."""
        self._lacking_tables: list[tuple[str, int]] = []
        found: dict[str, list[PlacedPage]] = defaultdict(list)
        for paper, page in filter(None, map(self._placed, self.scans)):
            found[paper].append(page)
        in_use = [paper for paper in papers if paper in found and not self._is_ignored(paper)]
        self.ignored.update(page.scan.key for paper in found if self._is_ignored(paper) for page in found[paper])
        self.by_paper = {paper: self._gathered(paper, found[paper]) for paper in in_use}
        self._hold_for_tables()

    @property
    def holds(self) -> list[Hold]:
        return [each.hold.about(scan.key for scan in each.scans) for each in self.doubts]

    def _is_ignored(self, paper: str) -> bool:
        return self._settled(paper_key(paper)) == IGNORE

    def _placed(self, scan: ScannedPage) -> tuple[str, PlacedPage] | None:
        findings, word = scan.findings, self._settled(scan.key)
        if word == IGNORE:
            return None
        if word.startswith(A_GROUP):
            paper = word.removeprefix(A_GROUP)
            if paper in self._papers and not self._has_changed_hands(paper, scan):
                return paper, PlacedPage(scan)
            self._hold_back(scan, Holds.SHEET_CHANGED_HANDS, paper=paper)
            return None
        if by_hand := _PLACED.fullmatch(word):
            layout = load_print(self._keys.folder, by_hand[2])
            page = PlacedPage(scan, layout, int(by_hand[1]), is_by_hand=True)
        elif findings.print:
            layout = load_print(self._keys.folder, findings.print)
            page = PlacedPage(scan, layout, findings.page)
        else:
            self._without_code(scan)
            return None
        if page.printed.role != "extra sheet":
            return (layout.group, page) if self._is_current(layout) or self._is_taken_anyway(scan, layout) else None
        if page.has_ink:
            self._hold_back(scan, Holds.EXTRA_SHEET)
        else:
            self.blank.append(scan)
        return None

    def _without_code(self, scan: ScannedPage) -> None:
        trouble, fault = scan.findings.trouble, scan.findings.cause
        if trouble == "blank":
            self.blank.append(scan)
        elif trouble == "unreadable" and scan.scan_file not in self._files_with_codes:
            self._hold_back(scan, Holds.UNREADABLE_PAGE, fault=sentences(fault, Unscannable.NOT_FOR_SCANNING()))
        else:
            kinds = {"unreadable": Holds.UNREADABLE_PAGE, "foreign": Holds.FOREIGN_PAGE, "refused": Holds.REFUSED_PAGE}
            self._hold_back(scan, kinds[trouble], fault=fault)

    def _hold_back(self, scan: ScannedPage, kind: HoldKind, **facts: object) -> None:
        key = "" if self._settled(scan.key) else scan.key  # A word that no longer places the page must not settle it.
        self.unknown.append(scan)
        self.doubts.append(PageInDoubt(kind((), key, source=scan.source, **facts), [scan], bool(scan.findings.file)))

    def _has_changed_hands(self, paper: str, scan: ScannedPage) -> bool:
        """Whether the paper has changed hands since the scan was given to it, perhaps for the name on it."""
        members = {each.names[0] for each in self._keys.roster.groups.get(paper, ()) if each.names != [paper]}
        since = self._decisions.history[Scope(scan.key), "hold"][-1].id
        for each in (each for each in self._decisions.settlements() if each.id > since):
            is_its = each.scope.part == paper_key(paper) and (members or each.value == IGNORE or each.replaces)
            if is_its or not members.isdisjoint(sitters(str(each.value))):
                return True
        return False

    def _is_current(self, layout: Print) -> bool:
        if not (paper := self._papers.get(layout.group)):
            return False
        asked = {name for name, part in paper.parts.items() if part.name != WORKING}
        return asked <= layout.parts and paper.editions.items() <= layout.editions.items()

    def _is_taken_anyway(self, scan: ScannedPage, layout: Print) -> bool:
        """One word settles all the pages of an outdated paper, for as long as the keys stay as they are."""
        paper = self._papers.get(layout.group)
        editions, parts = (paper.editions, paper.labels) if paper else ({}, self._keys.exam.labels)
        key = digest("outdated", layout.name, editions, sorted(parts))
        if not (word := self._settled(key)):
            self.unknown.append(scan)
            scans = [*(each for doubt in self.doubts if doubt.hold.key == key for each in doubt.scans), scan]
            kind = Holds.OUTDATED_PAGES if paper else Holds.PAGES_OF_LOST_PAPER
            hold = kind([layout.group], key, sources=[each.source for each in scans])
            self.doubts = [*(doubt for doubt in self.doubts if doubt.hold.key != key), PageInDoubt(hold, scans)]
        if word == IGNORE:
            self.ignored.add(scan.key)
        return word == OK

    def _gathered(self, paper: str, pages: Sequence[PlacedPage]) -> ScannedPaper:
        """A paper may have two prints, as when one is in large print. One that has no ink on it is passed over."""
        scanned, printed = ScannedPaper(), [(each.layout, each) for each in pages if each.layout]
        layouts = {layout.name: layout for layout, page in printed if page.has_ink}
        layouts = layouts or {layout.name: layout for layout, _ in printed}
        rivals: dict[tuple[int, str], list[PlacedPage]] = defaultdict(list)
        for layout, page in printed:
            if layout.name in layouts:
                rivals[page.number, layout.name].append(page)
        for _, same in sorted(rivals.items()):
            if chosen := self._chosen(paper, same):
                scanned.add(chosen)
            else:
                scanned.awaited.update(same[0].boxes)
        scanned.pages += (each for each in pages if not each.layout)
        for layout in layouts.values():
            for number in range(1, len(layout.pages) + 1):
                if (number, layout.name) not in rivals:
                    self._lacks(paper, scanned, layout, number)
        if not layouts:
            scanned.elsewhere.update(self._papers[paper].parts)
        return scanned

    def _chosen(self, paper: str, rivals: Sequence[PlacedPage]) -> PlacedPage | None:
        if len(rivals) == 1:
            return rivals[0]
        scans, number = [each.scan for each in rivals], rivals[0].number
        key = digest("doubled", [each.key for each in scans])
        if (word := self._settled(key)).isdecimal():
            self.ignored.update(each.key for each in scans)
            return rivals[int(word) - 1]
        self.doubled.append((paper, number))
        hold = Holds.DOUBLED_PAGE([paper], key, number=number, choices=[each.source for each in scans])
        self.doubts.append(PageInDoubt(hold, scans))
        return None

    def _lacks(self, paper: str, scanned: ScannedPaper, layout: Print, number: int) -> None:
        page, key = layout.pages[number - 1], digest("missing", layout.name, number)
        parts = {place.part for place in page.places}
        if page.role == "tables":
            self._lacking_tables.append((paper, number))
        elif not self._settled(key):
            self.missing.append((paper, number))
            scanned.awaited |= parts
            self.doubts.append(PageInDoubt(Holds.MISSING_PAGE([paper], key, number=number)))
        elif scanned.has_more_work:
            scanned.elsewhere |= parts

    def _hold_for_tables(self) -> None:
        """Students tear the statistical tables off, so they are one hold for the whole class."""
        key = digest("missing tables")
        if self._lacking_tables and not self._settled(key):
            self.missing += self._lacking_tables
            self.doubts.append(PageInDoubt(Holds.MISSING_TABLES((paper for paper, _ in self._lacking_tables), key)))
