"""The start of grading: what the record's entries add up to, read once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from reliexam.answer_keys.store import Keys
from reliexam.exam.roster import Roster
from reliexam.record.entries import (
    Acceptance,
    Appeal,
    ClassList,
    Decision,
    GroundsNoted,
    LearnerMatch,
    Members,
    Merged,
    RubricItem,
    UploadRemoved,
)
from reliexam.record.store import Record
from reliexam.scripts.answer_files import FileHistory
from reliexam.scripts.roster_changes import for_todays_students
from reliexam.scripts.scanned_pages import ScanFiles
from reliexam.scripts.sitting import Schedule
from reliexam.scripts.web_work import Inbox, Work


@dataclass(frozen=True)
class Entries:
    keys: Keys
    files: FileHistory
    web: Mapping[str, Work]
    removed_uploads: Sequence[UploadRemoved]
    scan_files: ScanFiles
    schedule: Schedule
    decisions: Sequence[Decision]
    """The decisions name each student as they are now called."""
    rubric_items: Sequence[RubricItem]
    appeals: Sequence[Appeal]
    earlier_rosters: Sequence[Members]
    learner_matches: Sequence[LearnerMatch]
    class_list: Roster | None
    """The students who sat papers that were built without names."""
    accepts_handwriting: bool
    """Whether handwriting that reads as right may count without a person."""
    merges: Sequence[Merged]


def read_entries(record: Record, keys: Keys) -> Entries:
    rosters, class_list, acceptance = record.entries(Members), record.latest(ClassList), record.latest(Acceptance)
    noted = {number: each for entry in record.entries(GroundsNoted) for number, each in entry.by_decision.items()}
    decisions = [replace(e, grounds=noted[e.id]) if e.id in noted else e for e in record.entries(Decision)]
    return Entries(
        keys,
        FileHistory(record),
        Inbox(record).class_work(keys),
        record.entries(UploadRemoved),
        ScanFiles(record),
        Schedule.of(record),
        for_todays_students(decisions, rosters, keys.roster),
        record.entries(RubricItem),
        record.entries(Appeal),
        rosters,
        record.entries(LearnerMatch),
        class_list.roster if class_list else None,
        acceptance.is_on if acceptance else True,
        record.entries(Merged),
    )
