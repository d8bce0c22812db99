"""Taking files of answers into the record, and noticing those that have changed or appeared since."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from reliexam.answer_keys.prints import has_prints
from reliexam.answer_keys.quizzes import load_questions
from reliexam.answer_keys.sources import read_sources
from reliexam.answer_keys.store import Keys
from reliexam.errors import InputError, did_you_mean, listed
from reliexam.files import digest, file_digest, found_at, relative_name
from reliexam.grader.marks import Answer
from reliexam.intake.bundles import files_in
from reliexam.intake.from_quiz import QuizReader
from reliexam.intake.owners import FileContents
from reliexam.intake.reading import FileReader
from reliexam.intake.scans import is_scan_file
from reliexam.messages import Noticed
from reliexam.papers.answer_sheets import is_filled_in
from reliexam.papers.manifest import CLASS_SHEET
from reliexam.record.entries import FileChoice, FileRead, Keep, Renaming, Withdrawal
from reliexam.record.store import Record
from reliexam.record.submissions import Notice, Submission
from reliexam.scripts.answer_files import FileHistory
from reliexam.scripts.collecting import Scripts
from reliexam.scripts.holds import Hold, Holds

NO_CODES = (
    'These papers were built without sitting = "paper". They have no codes in their corners, so they cannot be '
    "scanned. Type their answers into class-answers.xlsx, or mark them by hand."
)
Mode = Literal["alone", "beside", "all"]
"""Files count alone, beside those that counted until now, or with all that were ever read and not withdrawn."""


@dataclass(frozen=True)
class AnswerFile:
    path: Path
    name: str
    digest: str
    contents: FileContents
    labels: Mapping[str, str]
    """The full names by the labels that it was read by."""
    named: int = 0
    """Which of the named paths led to it."""


def read_named(keys: Keys, paths: Sequence[Path], has_scans: bool = False) -> list[AnswerFile]:
    """Every file in these files and folders, in the order given, apart from the scans of an exam that has them."""
    reader, seen = _reader(keys), _own_files(keys)
    files = [
        replace(_read(reader, keys, file, file.relative_to(path).parts[:-1]), named=number)
        for number, path in enumerate(paths)
        for file in files_in(path, seen)
        if not (reader.takes_scans and is_scan_file(file))
    ]
    if paths and not has_scans and all(each.contents.failure for each in files):
        reasons = [each.contents.failure for each in files[:10]]
        reasons = reasons or [f"There are no files of answers in {', '.join(map(str, paths))}."]
        if any(is_scan_file(each.path) for each in files):
            reasons.append(NO_CODES)
        raise InputError("\n".join(["No answers could be read.", *reasons]))
    return files


def _reader(keys: Keys, labels: Mapping[str, str] | None = None) -> FileReader:
    questions = functools.cache(lambda: load_questions(keys.folder))
    quiz = QuizReader(questions, keys.exam.labels, keys.exam.file.decimal == "comma")
    return FileReader(keys.roster, labels or keys.exam.names, has_prints(keys.folder), quiz, keys.exam.file.first_names)


def _own_files(keys: Keys) -> set[Path]:
    """The exam file and the roster may lie among the answers."""
    sources = read_sources(keys.folder)
    return {(keys.folder / name).resolve() for name in (sources.exam, sources.roster) if name}


def _read(reader: FileReader, keys: Keys, path: Path, folders: Sequence[str]) -> AnswerFile:
    before = file_digest(path) if path.is_file() else ""  # If it is saved meanwhile, it shows as changed.
    contents, labels = _by_its_own_labels(reader.read(path, folders), keys, path, folders)
    saved = datetime.fromtimestamp(max(path.stat().st_mtime, 0), UTC) if before else None
    keyed = tuple(
        replace(e, key=digest(e.key, sorted(e.answers.items()), e.time and e.time.isoformat()), saved=saved)
        for e in contents.submissions
    )
    return AnswerFile(path, relative_name(path, keys.folder), before, replace(contents, submissions=keyed), labels)


def _by_its_own_labels(
    contents: FileContents, keys: Keys, path: Path, folders: Sequence[str]
) -> tuple[FileContents, Mapping[str, str]]:
    """A file that answers a label which only an earlier build had is for that build, and so are its other labels."""

    def unknown(read: FileContents) -> int:
        return sum(each.message.kind is Noticed.NO_SUCH_PART and each.risk == "answers" for each in read.notices)

    for earlier in keys.earlier_papers() if unknown(contents) else ():
        if earlier.exam.names.keys() - keys.exam.names.keys():
            again = _reader(keys, earlier.exam.names).read(path, folders)
            if again.submissions and unknown(again) < unknown(contents):
                notices = (Notice(str(path), "", Noticed.EARLIER_LABELS()), *again.notices)
                return replace(again, notices=notices), earlier.exam.names
    return contents, keys.exam.names


def follow_renamings(record: Record, keys: Keys, named: Sequence[Path]) -> None:
    """Follow each file that is gone, if its content is in a `named` or watched file that has not been read."""
    state = FileHistory(record)
    gone = {each.digest: name for name, each in state.latest.items() if not (keys.folder / name).exists()}
    if not gone:
        return
    for path in [*named, *(path for path, _ in _watched(state, keys).values())]:
        name = relative_name(path, keys.folder)
        if path.is_file() and name not in state.latest and (old := gone.pop(file_digest(path), None)):
            record.add(Renaming(old, name))
            state = FileHistory(record)


def withdraw(record: Record, paths: Sequence[Path]) -> Iterator[str]:
    """Forget what was read from these files, or from any in these folders, and say what that was."""
    for path in paths:
        files, real = FileHistory(record), path.resolve()
        known = {name: (record.folder / name).resolve() for name in files.latest}
        if not (names := [name for name, file in known.items() if file.is_relative_to(real)]):
            offer = did_you_mean(str(real), [str(file) for file in known.values()][:100])
            raise InputError(f"{path} cannot be withdrawn: no answers were read from it. {offer}")
        record.add(Withdrawal(tuple(names)))
        folders = (each for each in files.choice.folders if not (record.folder / each).resolve().is_relative_to(real))
        counted = tuple(name for name in files.choice.files if name not in names)
        record.add_if_new(FileChoice(counted, tuple(folders), files.choice.keep))
        groups = dict.fromkeys(each.group for name in names for each in files.latest[name].submissions if each.group)
        yield f"{path} is withdrawn, with its answers from: {listed(list(groups)) or 'nobody'}."


def is_still_withdrawn(state: FileHistory, file: AnswerFile, folders: Sequence[Path]) -> bool:
    """A file that was withdrawn from a folder stays so, under any name, when that folder is named again."""
    if file.name in state.latest or file.digest not in state.withdrawn.values():
        return False
    is_watched = any(Path(file.name).is_relative_to(each) for each in state.choice.folders)
    return is_watched and any(file.path.is_relative_to(each) for each in folders)


def take_files(
    record: Record,
    keys: Keys,
    files: Sequence[AnswerFile],
    folders: Sequence[Path] = (),
    *,
    mode: Mode,
    keep: Keep | None = None,
) -> None:
    state, arrival = FileHistory(record), record.last_id + 1
    known = _by_content(state.latest.values() if files else ())
    for file in files:
        reading = _reading(file, _untouched_since(state, file) or state.latest.get(file.name), known, keys, arrival)
        if reading != state.latest.get(file.name) and not state.is_behind_a_copy(file.name, file.digest):
            record.add(reading)
    set_aside = [name for name in state.latest if name not in state.choice.files]
    place = {name: number for number, name in enumerate([*state.choice.files, *set_aside])}
    # Within a folder, a file that was there before comes before a new one, whatever their names.
    order = [each.name for each in sorted(files, key=lambda each: (each.named, place.get(each.name, len(place))))]
    if mode == "all":
        order = [*set_aside, *state.choice.files, *order]
    elif mode == "beside" or all(each.contents.is_review_sheet for each in files):
        order = [*state.choice.files, *order]
    else:  # A file that came with a merge, and is not on this computer, cannot be named with the others.
        merged = (name for name in state.choice.files if name in state.latest and state.latest[name].is_merged)
        order = [*(name for name in merged if not (keys.folder / name).exists()), *order]
    watched = [*state.choice.folders, *(relative_name(each, keys.folder) for each in folders)]
    counting = FileChoice(tuple(dict.fromkeys(order)), tuple(dict.fromkeys(watched)), keep or state.choice.keep)
    if counting != state.choice or record.last_id >= arrival:
        record.add(counting)


def _untouched_since(state: FileHistory, file: AnswerFile) -> FileRead | None:
    """An old version that was not saved again is no correction. Its rows are as old as they were."""
    latest = state.latest.get(file.name)
    if not latest or latest.digest == file.digest:
        return None
    saved = next((each.saved for each in file.contents.submissions), None)
    same = (each for each in reversed(state.readings) if (each.name, each.digest) == (file.name, file.digest))
    return next((each for each in same if saved and saved < latest.time), None)


def _by_content(readings: Iterable[FileRead]) -> dict[object, Submission]:
    earlier = [each for reading in readings for each in reading.submissions]
    return {**{each.key: each for each in earlier}, **{_said(each): each for each in earlier if each.group}}


def _said(submission: Submission) -> object:
    return submission.group, submission.time, *sorted(submission.answers.items())


def _reading(
    file: AnswerFile, old: FileRead | None, known: dict[object, Submission], keys: Keys, arrival: int
) -> FileRead:
    """A row that was read before keeps its group, its editions and its place in time.

    A new file may only repeat an old row, but an edit to a file is new whatever other files say.
    """
    known = _by_content([old]) if old else known

    def dated(new: Submission) -> Submission:
        before = known.get(new.key) or known.get(_said(new))
        if before and before.group in keys.roster.groups and before.group != new.group:
            new = replace(new, group=before.group, doubt=before.doubt)
        editions = new.editions or (before and before.editions) or tuple(keys.editions(new.group).values())
        if before:
            return replace(new, editions=editions, arrival=before.arrival, saved=before.saved)
        return replace(new, editions=editions, arrival=arrival)

    notices, source = file.contents.notices, str(file.path)
    if old and old.submissions:
        if not file.contents.submissions:
            notices = (*notices, Notice(source, "", Noticed.NOW_EMPTY(), "answers"))
            return FileRead(old.name, file.digest, old.labels, old.submissions, notices)
        if moved := [label for label, name in old.labels.items() if file.labels.get(label) != name]:
            if old.digest == file.digest:
                return replace(old, time=datetime.now(UTC))
            notices = (*notices, Notice(source, "", Noticed.LABELS_MOVED(labels=moved), "answers"))
    return FileRead(file.name, file.digest, file.labels, tuple(map(dated, file.contents.submissions)), notices)


def unread_files(scripts: Scripts) -> Iterator[tuple[AnswerFile, Hold | None]]:
    """The files that would now give other answers than the record has.

    Nothing is taken in unasked, since a file may have been reused for another exam. But one that is as it was,
    and whose rows the roster can now place, needs no hold.
    """
    keys, state = scripts.keys, scripts.seating.entries.files
    reader = _reader(keys)
    counting = {(name, *_texts(script.answers)) for name, script in scripts.by_seat.items()}
    for name, (path, folders) in _watched(state, keys).items():
        if reader.takes_scans and is_scan_file(path):
            continue
        old, now = state.latest.get(name), file_digest(path) if path.is_file() else ""
        is_known = now == old.digest if old else now in state.withdrawn.values()
        if state.is_behind_a_copy(name, now):
            continue
        if not now or (is_known and not (old and any(not each.group for each in old.submissions))):
            continue
        file = _read(reader, keys, path, folders)
        after, risks = _answered(file.contents.submissions), {each.risk for each in file.contents.notices}
        before = _answered(old.submissions) if old else after & counting  # A copy of what counts says nothing new.
        if is_known:
            if before != after and name in state.choice.files:
                yield file, None
        elif before != after or file.contents.is_review_sheet or "answers" in risks:
            kind, groups = Holds.CHANGED_FILE if old else Holds.NEW_FILE, sorted({each[0] for each in before ^ after})
            yield file, kind(groups, digest("file", name, now, old and old.id), path=path)
        elif not old and "maybe answers" in risks:
            yield file, None  # It gives no answers. Whether that matters depends on who is missing.


def _answered(submissions: Sequence[Submission]) -> set[tuple[str, ...]]:
    answers = ((each.group, {part: each.answer(part) for part in each.answered}) for each in submissions)
    return {(group, *_texts(answered)) for group, answered in answers if answered}


def _texts(answers: Mapping[str, Answer]) -> list[str]:
    return sorted(f"{part} {answer.text}" for part, answer in answers.items() if answer.text.strip() or answer.doubt)


def _watched(state: FileHistory, keys: Keys) -> dict[str, tuple[Path, tuple[str, ...]]]:
    """Each file that was read, that is in a folder that was named, or that is a sheet of ours with answers in it."""
    found: dict[str, tuple[Path, tuple[str, ...]]] = {}
    seen = _own_files(keys)
    for folder in filter(Path.is_dir, (found_at(name, keys.folder) for name in state.choice.folders)):
        for path in files_in(folder, seen):
            found[relative_name(path, keys.folder)] = path, path.relative_to(folder).parts[:-1]
    sheets = [*keys.folder.glob(CLASS_SHEET.replace(".", "*.")), *keys.folder.glob("handouts/[!~.]*.xlsx")]
    for name in [*state.latest, *(relative_name(each, keys.folder) for each in sorted(sheets) if is_filled_in(each))]:
        found.setdefault(name, (found_at(name, keys.folder), ()))
    return found
