"""Which scanned page counts where, and the holds for those that are missing, doubled or cannot be placed."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from reliexam.answer_keys.prints import Print, load_print
from reliexam.answer_keys.store import Keys, key_backups
from reliexam.authoring.problem import WORKING
from reliexam.errors import counted, listed, titled
from reliexam.files import digest
from reliexam.record.entries import Scope
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.holds import A_GROUP, IGNORE, OK, Hold, groups_in_words
from reliexam.scripts.scanned_pages import PlacedPage, ScanFiles, ScannedPage, ScannedPaper
from reliexam.scripts.seating import paper_key, sitters

_PLACED = re.compile(r"page (\d+) of print (\d+)")
_OLD_PAPERS = 'Papers that were built without sitting = "paper" have none, and cannot be scanned.'


def placement(layout: Print, page: int) -> str:
    """The word that puts a page there by hand."""
    return f"page {page} of print {layout.name}"


@dataclass(frozen=True)
class PageInDoubt:
    """A hold, with the pages to look at."""

    hold: Hold
    leaves: Sequence[ScannedPage] = ()


class PageSorting:
    def __init__(self, piles: ScanFiles, keys: Keys, decisions: Decisions) -> None:
        self._keys, self._decisions, self._settled = keys, decisions, decisions.settled
        self.leaves = list(piles.leaves())
        self._coded = {each.pile for each in self.leaves if each.findings.print}
        self.scripts: dict[str, ScannedPaper] = {}
        self.doubts: list[PageInDoubt] = []
        """Those that are not settled."""
        self.missing: list[tuple[str, int]] = []
        self.doubled: list[tuple[str, int]] = []
        self.unknown: list[ScannedPage] = []
        self.blank: list[ScannedPage] = []
        self._lacking_tables: list[tuple[str, int]] = []
        found: dict[str, list[PlacedPage]] = defaultdict(list)
        for group, side in filter(None, map(self._placed, self.leaves)):
            found[group].append(side)
        for group in (each for each in keys.variants if each in found and self._settled(paper_key(each)) != IGNORE):
            self.scripts[group] = self._script(group, found[group])
        self._hold_for_tables()

    def _placed(self, leaf: ScannedPage) -> tuple[str, PlacedPage] | None:
        findings, word = leaf.findings, self._settled(leaf.key)
        if word == IGNORE:
            return None
        if word.startswith(A_GROUP):
            if word[1:] in self._keys.variants and not self._has_changed_hands(word[1:], leaf):
                return word[1:], PlacedPage(leaf)
            cause = f"was given to {titled('paper', word[1:])}, which has since changed hands."
            self._stray(leaf, "extra-sheet", cause, "Say again whose it is, at the desk.")
            return None
        if by_hand := _PLACED.fullmatch(word):
            layout = load_print(self._keys.folder, by_hand[2])
            side = PlacedPage(leaf, layout, int(by_hand[1]), is_by_hand=True)
        elif findings.print:
            side = PlacedPage(leaf, layout := load_print(self._keys.folder, findings.print), findings.page)
        elif findings.trouble == "blank":
            self.blank.append(leaf)
            return None
        else:
            kind = "foreign-page" if findings.trouble == "foreign" else "unreadable-page"
            note = f" {_OLD_PAPERS}" * ("no code" in findings.cause and leaf.pile not in self._coded)
            way = "Place it at the desk" if findings.file else "Scan it again"
            self._stray(leaf, kind, f"{findings.cause}.{note}", f"{way}, or type {IGNORE}.")
            return None
        if side.page.role == "extra sheet":
            if not side.has_ink:
                self.blank.append(leaf)
                return None
            remedy = f"Say whose it is at the desk; or type the group, or {IGNORE}."
            self._stray(leaf, "extra-sheet", "is an extra sheet.", remedy, (A_GROUP, IGNORE))
            return None
        return (layout.group, side) if self._is_current(layout) or self._is_taken_anyway(leaf, layout) else None

    def _has_changed_hands(self, paper: str, leaf: ScannedPage) -> bool:
        """Since the leaf was given to it. It may have been meant for the paper, or for the name on it."""
        members = {each.names[0] for each in self._keys.roster.groups.get(paper, ()) if each.names != [paper]}
        since = self._decisions.history[Scope(leaf.key), "hold"][-1].id
        for each in (each for each in self._decisions.settlements() if each.id > since):
            is_its = each.scope.part == paper_key(paper) and (members or each.value == IGNORE or each.replaces)
            if is_its or not members.isdisjoint(sitters(str(each.value))):
                return True
        return False

    def _is_current(self, layout: Print) -> bool:
        asked = {name for name in self._keys.exam.labels if name.rpartition(".")[2] != WORKING}
        return (
            asked <= layout.parts
            and self._keys.editions(layout.group).items() <= layout.editions.items()
            and layout.group in self._keys.variants
        )

    def _is_taken_anyway(self, leaf: ScannedPage, layout: Print) -> bool:
        """One word settles all the pages of an outdated paper, for as long as the keys stay as they are."""
        group, is_there = layout.group, layout.group in self._keys.variants
        key = digest("outdated", layout.name, self._keys.editions(group), sorted(self._keys.exam.labels))
        if not (word := self._settled(key)):
            self.unknown.append(leaf)
            earlier = next((each for each in self.doubts if each.hold.key == key), None)
            self.doubts = [each for each in self.doubts if each is not earlier]
            leaves = [*(earlier.leaves if earlier else ()), leaf]
            cause = (
                f"The paper of {titled('group', group)} has been built again with other data or more parts since "
                f"these pages were printed: {listed([each.source for each in leaves], 3, '; ')}."
            )
            anyway = f"type {OK} to mark them by today's key, " * is_there
            remedy = f"Restore keys.json from {key_backups(self._keys.folder).folder}, {anyway}or type {IGNORE}."
            words = (OK, IGNORE) if is_there else (IGNORE,)
            self.doubts.append(PageInDoubt(Hold("outdated-page", (group,), cause, remedy, key, words), leaves))
        return word == OK

    def _stray(self, leaf: ScannedPage, kind: str, cause: str, remedy: str, words: tuple[str, ...] = (IGNORE,)) -> None:
        key = "" if self._settled(leaf.key) else leaf.key  # The group that it was given to may be gone.
        self.unknown.append(leaf)
        self.doubts.append(PageInDoubt(Hold(kind, (), f"{leaf.source} {cause}", remedy, key, words), [leaf]))

    def _script(self, group: str, sides: Sequence[PlacedPage]) -> ScannedPaper:
        """A group may have two prints, as when one is in large print. One that has no ink on it is passed over."""
        script, printed = ScannedPaper(), [(each.layout, each) for each in sides if each.layout]
        layouts = {layout.name: layout for layout, side in printed if side.has_ink}
        layouts = layouts or {layout.name: layout for layout, _ in printed}
        rivals: dict[tuple[int, str], list[PlacedPage]] = defaultdict(list)
        for layout, side in (each for each in printed if each[0].name in layouts):
            rivals[side.number, layout.name].append(side)
        for _, same in sorted(rivals.items()):
            if chosen := self._chosen(group, same):
                script.add(chosen)
            else:
                script.awaited.update(same[0].cuttings)
        script.sides += (each for each in sides if not each.layout)
        for layout in layouts.values():
            for number in (each for each in range(1, len(layout.pages) + 1) if (each, layout.name) not in rivals):
                self._lacks(group, script, layout, number)
        if not layouts:
            script.elsewhere.update(self._keys.exam.labels)
        return script

    def _chosen(self, group: str, rivals: Sequence[PlacedPage]) -> PlacedPage | None:
        if len(rivals) == 1:
            return rivals[0]
        key = digest("doubled", [each.leaf.key for each in rivals])
        if (word := self._settled(key)).isdecimal():
            return rivals[int(word) - 1]
        self.doubled += dict.fromkeys((group, each.number) for each in rivals)
        scans = listed([f"({number}) {each.leaf.source}" for number, each in enumerate(rivals, 1)], separator="; ")
        cause = f"Page {rivals[0].number} of {titled('group', group)} has been scanned more than once: {scans}."
        remedy = "Compare them at the desk, or type the number of the one that counts."
        words = tuple(str(number + 1) for number in range(len(rivals)))
        self.doubts.append(
            PageInDoubt(Hold("doubled-page", (group,), cause, remedy, key, words), [e.leaf for e in rivals])
        )
        return None

    def _lacks(self, group: str, script: ScannedPaper, layout: Print, number: int) -> None:
        page, key = layout.pages[number - 1], digest("missing", layout.name, number)
        parts = {place.part for place in page.places}
        if page.role == "tables":
            self._lacking_tables.append((group, number))
        elif not self._settled(key):
            self.missing.append((group, number))
            script.awaited |= parts
            cause = f"Page {number} of {titled('group', group)} has not been scanned."
            remedy = f"Scan it, or place it at the desk; or type {OK} if it was not handed in."
            self.doubts.append(PageInDoubt(Hold("missing-page", (group,), cause, remedy, key)))
        elif script.has_more_work:
            script.elsewhere |= parts

    def _hold_for_tables(self) -> None:
        """Students tear them off, so one word does for the whole class."""
        if self._lacking_tables and not self._settled(key := digest("missing tables")):
            self.missing += self._lacking_tables
            groups = tuple(dict.fromkeys(group for group, _ in self._lacking_tables))
            pages = counted(len(self._lacking_tables), "page")
            cause = f"The statistical tables of {groups_in_words(groups)} are not all scanned: {pages} in all."
            remedy = f"They have no boxes. Type {OK} to do without everyone's."
            self.doubts.append(PageInDoubt(Hold("missing-page", groups, cause, remedy, key)))
