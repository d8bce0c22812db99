"""When one answer has replaced another: the same people handed it in, and not earlier."""

from collections.abc import Sequence

from reliexam.answer_keys.store import Keys
from reliexam.exam.paper import problem_of
from reliexam.record.entries import FileRead
from reliexam.record.submissions import Submission


def replaces(new: Submission, old: Submission, part: str) -> bool:
    """Both are of one group. A blank replaces an answer only in a corrected copy, which has some of the others."""
    if is_earlier(new, old) or part not in new.answers:
        return False
    if old.person and new.person and old.person != new.person:
        return False
    if part in new.answered:
        return True
    return any(new.answers.get(other) == old.answers[other] for other in old.answered)


def is_earlier(one: Submission, other: Submission) -> bool:
    """The order of file names or of rows is no evidence."""
    if one.time and other.time and one.time != other.time:
        return one.time < other.time
    if one.serial and other.serial and one.serial != other.serial:
        return one.serial < other.serial
    if one.is_from_web and one.time and other.saved and other.saved < one.time:
        return False  # The file was only read later.
    return one.arrival < other.arrival and one.arrival not in other.unseen and other.arrival not in one.unseen


def is_same_text(one: str, other: str) -> bool:
    """A spreadsheet makes 0.895 of 0.8950."""
    texts = [one.strip(), other.strip()]
    if texts[0] == texts[1]:
        return True
    try:
        return len({float(text.removesuffix("%").replace(",", ".")) for text in texts}) == 1
    except ValueError:
        return False


def was_regrouped(old: Submission, readings: Sequence[FileRead], keys: Keys) -> bool:
    """Whether a row that is gone was corrected: it now has another group, or it was nobody's and was taken out."""
    for reading in (each for each in readings if any(row.key == old.key for row in each.submissions)):
        before = {each.group for each in reading.submissions if each.answered}
        rows = {each.key for each in reading.submissions}
        for later in (each for each in readings if each.id > reading.id):
            is_corrected_copy = later.name == reading.name and any(each.key in rows for each in later.submissions)
            if not old.group and is_corrected_copy and all(each.key != old.key for each in later.submissions):
                return True
            if any(each.group not in before and _is_same_row(old, each, keys) for each in later.submissions):
                return True
    return False


def _is_same_row(old: Submission, new: Submission, keys: Keys) -> bool:
    if not new.group or set(old.answered) != set(new.answered):
        return False
    if any(old.answers[part] != new.answers[part] for part in old.answered):
        return False
    if not old.group:
        return True
    # On the same paper, or with a single answer, two groups may well have typed the same.
    differing = {problem for problem, _ in keys.editions(old.group).items() - keys.editions(new.group).items()}
    return sum(problem_of(part) in differing for part in old.answered) > 1
