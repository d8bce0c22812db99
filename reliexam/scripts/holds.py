"""Holds. A hold is a doubt about some grades, which stops all grades from leaving until a person settles it.

Every kind is declared in `Holds`. The desk, `status`, the review sheet and docs/holds.md are all made from that.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from reliexam.messages import Wording, fill

OK, IGNORE, TAKE, KEEP, DROP, EACH = "ok", "ignore", "take", "keep", "drop", "each"
EARLIER = "earlier"
A_GROUP = "@"
"""Among a hold's words, it stands for any group's name. The name is stored after this sign."""
A_NUMBER = "#"
"""Among a kind's words, it stands for the number of each of the hold's `choices`."""


@dataclass(frozen=True, eq=False)
class HoldKind:
    """Call it to raise a hold. Its texts have {placeholders} for the hold's `groups` and its other facts."""

    name: str
    """What programs and the review sheet call it. Kinds with a like cause share a name, and a name never changes."""
    cause: Wording
    remedy: str
    words: tuple[str, ...] = ()
    """What can be typed or pressed to settle it. With none, it ends only when its remedy is followed."""
    buttons: Mapping[str, str] = field(default_factory=dict)
    """What the desk calls a word, where the word alone would not be clear."""
    page: Literal["", "pages", "whose"] = ""
    """The page of the desk that shows its evidence, if it has one of its own."""
    next_step: str = ""
    """What `status` says to do first, if that is not to settle it. {grade} and {desk} stand for those commands."""

    def __call__(self, groups: Iterable[str] = (), key: str = "", **facts: Any) -> "Hold":
        return Hold(self, tuple(dict.fromkeys(filter(None, groups))), key, facts)


@dataclass(frozen=True)
class Hold:
    kind: HoldKind
    groups: tuple[str, ...]
    """The groups whose grades are in doubt. There are none if it is not known whose grades are."""
    key: str
    """A digest of the evidence. A word is stored under it, and so lapses when the evidence changes."""
    facts: Mapping[str, Any] = field(hash=False)
    covers: frozenset[str] = frozenset()
    """The keys of the submissions and pages that wait for it. The balance raises no other hold for them."""

    def about(self, keys: Iterable[str]) -> "Hold":
        return replace(self, covers=frozenset(keys))

    @property
    def cause(self) -> str:
        return fill(self.kind.cause, {"groups": self.groups, **self.facts})

    @property
    def remedy(self) -> str:
        return fill(self.kind.remedy, {"groups": self.groups, **self.facts})

    @property
    def words(self) -> tuple[str, ...]:
        """A hold without a key has no words, since there is nowhere to store one."""
        if not self.key:
            return ()
        numbers = [str(number) for number, _ in enumerate(self.facts.get("choices", ()), 1)]
        return (*numbers, *(word for word in self.kind.words if word != A_NUMBER))


class Holds:
    """The table of holds. Of those with a `next_step`, `status` gives the first."""

    # The files on disk.
    BAD_CELL = HoldKind(
        "bad-cell", "{faults:sentences}", "Correct the sheet, and save it.",
        next_step="Correct the review sheet, and run: {grade}",
    )  # fmt: skip
    EXAM_FILE_CHANGED = HoldKind(
        "exam-file",
        "{path} has changed since the exam was built ({changes}).",
        "Build again, or type ok if the change is not meant for this exam.",
        (OK,),
        next_step="Run reliexam build again as before, and then: {grade}",
    )
    ROSTER_CHANGED = replace(EXAM_FILE_CHANGED, name="roster")
    NEW_FILE = HoldKind(
        "new-file", "{path} has not been read.", "Name it, with --add; or type take or ignore.", (TAKE, IGNORE)
    )
    CHANGED_FILE = replace(NEW_FILE, name="changed-file", cause="{path} has changed since it was read.")
    NEW_SCAN = replace(NEW_FILE, remedy="Name it, or type ignore.", words=(IGNORE,))
    MARKS_TO_TAKE = HoldKind("stray-marks", "{found}", "Type take to make these hand marks, or ignore.", (TAKE, IGNORE))
    MARKS_TO_RETYPE = HoldKind(
        "stray-marks", "{found}", "Put what was meant in the review sheet, and then type ok.", (OK, IGNORE)
    )
    SECOND_RECORD = HoldKind(
        "second-record",
        "{path} is a copy of the record, with answers, marks or other decisions that this one lacks.",
        "Type take to merge them in, or run: {command}. Type ok only if none of them should count.",
        (OK, TAKE),
        {OK: "Leave them out", TAKE: "Merge them in"},
    )
    SHEET_FROM_COPY = HoldKind(
        "second-record",
        "{path} comes from a copy of this folder that has more than a sheet can bring: answers, a withdrawn file, a "
        "cleared mark, or another key or roster.",
        "Get that whole folder, and take it in with `reliexam merge`. Type ok only if nothing else in it should count.",
        (OK,),
    )
    COPY_DIFFERED = HoldKind("conflict", "{doubt}", "Correct that if it is not what you want, and type ok.", (OK,))

    # Answers in files.
    FILE_OVERWRITTEN = HoldKind(
        "left-out",
        "{path} was replaced, and no longer has answers that it had from {whose}.",
        "Type keep to go on counting them, or drop.",
        (KEEP, DROP),
    )
    FILE_NOT_NAMED = HoldKind(
        "left-out",
        "{path} does not count, since other files were named later, and it has answers from {whose}.",
        "Grade with --add to count it, or with --withdraw to forget it; or type keep or drop.",
        (KEEP, DROP),
    )
    UNREAD = HoldKind(
        "unread",
        "{notices:sentences}",
        "Correct {path} and name it again, or put its answers in another file; type ok once no answer is lost.",
        (OK,),
    )

    # Work that the balance leaves over, and work that is still to come.
    LEFT_OVER = HoldKind(
        "left-over",
        "This work neither counts, nor was it replaced or set aside: {sources:long_list}.",
        "If it should count, grade it again from a file, with --add, or type the mark again. Otherwise type ignore.",
        (IGNORE,),
    )
    PART_GONE = HoldKind(
        "left-over",
        "The exam no longer asks {labels:list}, and there are answers or marks for that from {groups:groups}.",
        "To count them, put the part back in the exam file and build again. Type ignore if it is meant to be gone.",
        (IGNORE,),
    )
    PROBLEM_GONE = replace(
        PART_GONE,
        name="redrawn",
        remedy="To count them, put the problem back, and build again. Type ok if it is meant to be gone.",
        words=(OK,),
    )
    NOT_HANDED_IN = HoldKind(
        "not-handed-in",
        "In the web app, {groups:groups} saved other answers to {labels:list}, and did not hand those in.",
        "Type take to count all that they saved, or ignore to count only what they handed in.",
        (TAKE, IGNORE),
    )
    LATE_WORK = HoldKind(
        "late-work",
        "Work from {groups:groups} came after the deadline.",
        "Type take to count it, or ignore. The desk shows it.",
        (TAKE, IGNORE),
        next_step="Take or refuse the late work: {desk}",
    )
    EXTENSION_RUNS = HoldKind(
        "still-open",
        "The extension of {groups:groups} has not ended, so more work may come.",
        "Wait until it ends, or type ok to export the grades as they are now.",
        (OK,),
    )
    PART_ADDED = HoldKind(
        "added-part",
        "Part {label} was added to the exam after the answers of {groups:groups} came in, so they have 0 for it.",
        "Add their answers to it, give it a score, or void it; or type ok to count it as left blank.",
        (OK,),
    )

    # Whose a submission is, and which one counts.
    UNPLACED = HoldKind(
        "unplaced",
        "{source} is not used. {doubt:capital}",
        "Correct that and name the file again; or type the group that it belongs to, or ignore.",
        (A_GROUP, IGNORE),
    )
    MANY_UNPLACED = HoldKind(
        "unplaced",
        "The group of {number:,} more submissions is unknown or in doubt, from {source} on.",
        "Correct the file or the roster, withdraw the file, or type ok to leave them as they are.",
        (OK,),
    )
    WHOSE = HoldKind(
        "whose",
        "{source} counts for {group:group}. {doubt:capital}",
        "Type ok if that is right; or else the group that it belongs to, or ignore.",
        (OK, A_GROUP, IGNORE),
    )
    OTHER_PAPER = replace(WHOSE, name="other-paper")
    WRONG_LEARNER = HoldKind(
        "whose",
        "Somebody who was wrongly matched in the LMS had the paper of {groups:groups} open.",
        "Check with the group that the answers in its script's history are its own, and then type ok.",
        (OK,),
    )
    UNKNOWN_ORDER = HoldKind(
        "order",
        "{group:Group} has different answers, and nothing says which are the later: {choices:numbered}.",
        "Type the number of the one that counts; parts that it lacks are taken from the others. "
        "Or correct the group, if one is another's.",
        (A_NUMBER,),
    )
    CORRECTION_UNDONE = replace(
        UNKNOWN_ORDER,
        cause="{group:Group} has a later submission that goes back to an answer which had been corrected: "
        "{choices:numbered}.",
    )
    UNKNOWN_ATTEMPT = HoldKind(
        "order",
        "{name} made attempts on different variants, and nothing says which is the later: {choices:numbered}.",
        "Type the number of the one that counts.",
        (A_NUMBER,),
    )
    MEMBERS_DIFFER = HoldKind(
        "two-scripts",
        "{group:Group} has different answers from different people: {choices:numbered}.",
        "Type the number of the one that counts, or each to mark each member on their own answers.",
        (A_NUMBER, EACH),
    )
    STRANGERS_DIFFER = replace(
        MEMBERS_DIFFER,
        remedy="Type the number of the one that counts. To mark them all, build again with a roster that has them "
        "all in this group.",
        words=(A_NUMBER,),
    )

    # A build that came after the work.
    REDRAWN = HoldKind(
        "redrawn",
        "The answers of {groups:groups} were given for other papers than they now have, as after `build --redraw` or "
        "on another group's answer sheet.",
        "Type earlier to mark them on the papers that they were given for, or ok to mark them on today's.",
        (OK, EARLIER),
    )
    FITS_EARLIER_BUILD = HoldKind(
        "redrawn",
        "The answers of {groups:groups} fit an earlier build's papers better, which had other data or other labels.",
        "Type earlier to mark them on those, or ok to mark them on today's.",
        (OK, EARLIER),
    )
    NO_EARLIER_PAPER = HoldKind(
        "redrawn",
        "The answers of {groups:groups} cannot be marked on an earlier paper, since no build in this folder fits them.",
        "Correct their group or withdraw them, or type ok to mark them on today's papers.",
        (OK,),
    )
    CORRECTION_REVERTED = HoldKind(
        "reverted",
        "{what:capital} lacks a change that another build had, in this folder or in a copy that was merged.",
        "Build again with the exam file that has the change, or type ok if it is meant to be as it is now.",
        (OK,),
    )
    STUDENT_MOVED = HoldKind(
        "moved",
        "{name} moved from {old:group} to {new:group} after work had come in, and now gets the marks of {new:group}.",
        "Type ok if that is right, or move the student back and build again.",
        (OK,),
    )
    GROUP_LEFT = HoldKind(
        "left-roster",
        "The answers and marks of {groups:groups} are not used, since the roster no longer has that name.",
        "Put it on the roster under that name, and build again; or type ok if it has left.",
        (OK,),
    )
    STUDENT_LEFT = HoldKind(
        "left-roster",
        "{name} has a mark of their own for {label}, and is no longer on the roster by that name.",
        "If they are there by another, type the mark again for them. Then type ok.",
        (OK,),
    )

    # Scanned papers.
    BAD_SCAN_FILE = HoldKind(
        "unread-scan",
        "{path} cannot be read. {fault}",
        "Scan those pages again, and name the new file. Then withdraw this one, or type ignore.",
        (IGNORE,),
    )
    SCAN_STOPPED = HoldKind(
        "unread-scan",
        (
            "The reading of {path} stopped with 1 page to go.",
            "The reading of {path} stopped with {count:,} pages to go.",
        ),
        "Name the file again, or type ignore.",
        (IGNORE,),
        next_step="Read the rest of the pages: {grade}",
    )
    UNREADABLE_PAGE = HoldKind(
        "unreadable-page",
        "{source} has no place. {fault}",
        "Place it at the desk, or type ignore.",
        (IGNORE,),
        {IGNORE: "Ignore it"},
        page="pages",
    )
    REFUSED_PAGE = replace(UNREADABLE_PAGE, remedy="Scan it again, or type ignore.")
    FOREIGN_PAGE = replace(UNREADABLE_PAGE, name="foreign-page")
    EXTRA_SHEET = replace(
        UNREADABLE_PAGE,
        name="extra-sheet",
        cause="{source} is an extra sheet.",
        remedy="Say whose it is at the desk; or type the group, or ignore.",
        words=(A_GROUP, IGNORE),
    )
    SHEET_CHANGED_HANDS = HoldKind(
        "extra-sheet",
        "{source} was given to {paper:paper}, which has since changed hands.",
        "Say again whose it is, at the desk.",
        page="pages",
    )
    OUTDATED_PAGES = HoldKind(
        "outdated-page",
        "The paper of {groups:groups} has been built again with other data or more parts since these pages were "
        "printed: {sources:long_list}.",
        "Build the exam file that they were printed from, with --redraw if its data differs. Or type ok to mark them "
        "by today's key, or ignore.",
        (OK, IGNORE),
        {OK: "Mark them by today’s key", IGNORE: "Ignore them"},
        page="pages",
    )
    PAGES_OF_LOST_PAPER = replace(
        OUTDATED_PAGES, remedy="Put that group on the roster and build again, or type ignore.", words=(IGNORE,)
    )
    DOUBLED_PAGE = HoldKind(
        "doubled-page",
        "Page {number} of {groups:groups} has been scanned more than once: {choices:numbered}.",
        "Compare them at the desk, or type the number of the one that counts.",
        (A_NUMBER,),
        page="pages",
    )
    MISSING_PAGE = HoldKind(
        "missing-page",
        "Page {number} of {groups:groups} has not been scanned.",
        "Scan it, or place it at the desk; or type ok if it was not handed in.",
        (OK,),
        {OK: "It was not handed in"},
        page="pages",
    )
    MISSING_TABLES = replace(
        MISSING_PAGE,
        cause="Some pages of the statistical tables of {groups:groups} have not been scanned.",
        remedy="They have no boxes. If students kept them, type ok once for the whole class.",
    )
    NAMELESS_PAPER = HoldKind(
        "whose-paper",
        "Nobody on the roster is known to have sat {paper:paper}.",
        "Say whose it is at the desk, or choose ignore if it was not used.",
        (IGNORE,),
        page="whose",
    )
    ABANDONED_PAPER = replace(
        NAMELESS_PAPER, cause="{paper:Paper} was printed for {name}, who is matched to another paper."
    )
    TWO_PAPERS = HoldKind(
        "whose-paper",
        "{name} is matched to more than one paper: {groups:list}.",
        "Correct one of them at the desk.",
        page="whose",
    )

    # Single marks. Each is raised by a reason for review, in results/review.py, and is settled by a score.
    UNREADABLE = HoldKind(
        "unreadable",
        "Answers could not be read, or are in doubt: {parts:long_list}.",
        "Give each a score at the desk or in the review sheet, even if it is 0. {notes:sentences}",
    )

    WITHHELD = HoldKind(
        "withheld",
        "Follow-through credit is withheld, since the answers are another group's key: {parts:long_list}.",
        "Give or refuse it at the desk, or with a score in the review sheet.",
    )
    SLIP = HoldKind(
        "slip",
        "Wrong answers fit a slip, but could do so by chance: {parts:long_list}.",
        "Look at their working, and give or refuse the credit at the desk or in the review sheet.",
    )
    FOLLOWS = HoldKind(
        "follows",
        "Wrong answers may follow from earlier ones that were marked without being typed: {parts:long_list}.",
        "At the desk, type the earlier answer, or give the later one a score.",
    )
    CHANGED_ANSWER = HoldKind(
        "changed-answer",
        "The answer or the paper has changed since it was marked by hand: {parts:long_list}.",
        "Give the score again at the desk or in the review sheet, or clear it.",
    )
    CHANGED_GROUNDS = HoldKind(
        "changed-answer",
        "Since these were marked by hand, the key, the rules' mark or the mark for the class has changed: "
        "{parts:long_list}.",
        "Give the score again at the desk or in the review sheet, or clear it.",
    )
    CONFLICT = HoldKind(
        "conflict",
        "Two decisions disagree, and neither was made in view of the other: {parts:long_list}.",
        "Say what stands, at the desk or in the review sheet.",
    )


def hold_kinds() -> list[HoldKind]:
    return [kind for kind in vars(Holds).values() if isinstance(kind, HoldKind)]


@dataclass(frozen=True)
class ShownHold:
    """A hold in words, as `grade` and `status` return it."""

    kind: str
    groups: tuple[str, ...]
    cause: str
    remedy: str
    key: str
    words: tuple[str, ...]

    @property
    def message(self) -> str:
        return f"{self.cause} {self.remedy}"


def shown(holds: Iterable[Hold]) -> tuple[ShownHold, ...]:
    return tuple(
        ShownHold(each.kind.name, each.groups, each.cause, each.remedy, each.key, each.words) for each in holds
    )


def hold_lines(holds: Sequence[ShownHold], most: int = 10) -> Iterator[str]:
    """The first few holds of each kind, and then how many follow."""
    for kind in dict.fromkeys(hold.kind for hold in holds):
        alike = [hold.message for hold in holds if hold.kind == kind]
        yield from alike[:most]
        if len(alike) > most:
            yield f"{len(alike) - most:,} more of the kind '{kind}' are in the review sheet."
