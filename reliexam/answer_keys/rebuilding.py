"""Building an exam into a folder: what may change when it is built again, and the copies of its own files."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from reliexam.answer_keys.earlier_builds import parts_ever_asked
from reliexam.answer_keys.store import FOLDER, StoredKeys
from reliexam.authoring.engine import givens_of
from reliexam.errors import InputError
from reliexam.exam.file import ExamFile, ProblemEntry
from reliexam.exam.paper import choices_by_first_name
from reliexam.exam.plan import Exam, ProblemPlan
from reliexam.exam.posed import frozen
from reliexam.exam.roster import Roster
from reliexam.exam.saved_problems import saved_recipes
from reliexam.files import read_bytes, real_path, write_atomic
from reliexam.render.pictures import MAX_BYTES
from reliexam.toml_problems.definition import Definition

Definitions = Mapping[str, Definition]
_TO_VOID = (
    "To leave a flawed problem out of the grades, keep it in the file, and give each of its parts the score void for "
    "the group *, at the desk or in the review sheet."
)
_BEFORE_THE_EXAM = (
    "Undo that, build into another folder, or pass --redraw to draw every paper again "
    "(the old keys are kept as a backup)."
)
_AFTER_THE_EXAM = "Answers have come in for these papers, so undo that, or build into another folder."


def old_definitions(old: ExamFile, out: Path) -> Definitions:
    found: dict[str, Definition] = {}
    for entry in old.problem:
        if entry.part:
            found[entry.id] = entry
        elif saved := saved_recipes([out / FOLDER / name for name in old.plugins], entry.type).get(entry.type):
            found[entry.id] = saved.definition.model_copy(update={"given": saved.definition.given | entry.given})
    return found


def refuse_new_data(exam: Exam, old: StoredKeys, was: Definitions, out: Path, *, has_work: bool) -> None:
    """Raise if the exam would alter or drop data that was handed out."""
    if changes := list(_data_changes(exam, old, was, parts_ever_asked(out, old.exam))):
        listed = "".join(f"\n  {change}" for change in changes)
        advice = [_TO_VOID] if any(entry.id not in exam.problems for entry in old.exam.problem) else []
        advice.append(_AFTER_THE_EXAM if has_work else _BEFORE_THE_EXAM)
        raise InputError(
            f"{exam.source} would change papers that were already built, and may have been handed out:{listed}\n"
            f"Nothing was changed. {' '.join(advice)}"
        )


def _data_changes(exam: Exam, old: StoredKeys, was: Definitions, known: set[str]) -> Iterator[str]:
    if exam.file.seed != old.exam.seed:
        yield "the seed is different"
    for entry in old.exam.problem:
        plan = exam.problems.get(entry.id)
        if plan is None:
            yield f"problem '{entry.id}' is gone, or has another id"
        elif plan.entry.type != entry.type:
            yield f"problem '{entry.id}' was a {entry.type}"
        elif plan.recipe and (before := was.get(entry.id)):
            now = plan.recipe.definition
            changed = (name for name in {**before.given, **now.given} if before.given.get(name) != now.given.get(name))
            yield from (f"problem '{entry.id}': given.{name} is different" for name in changed)
            if choices_by_first_name(old.exam, entry.id, before) != choices_by_first_name(exam.file, entry.id, now):
                yield f"problem '{entry.id}': its choices are different"
            rewritten = _unnamed_parts_rewritten(plan, old.exam, before, known)
            yield from (f"problem '{entry.id}': {each}" for each in rewritten)
        else:
            for name in dict.fromkeys([*entry.given, *plan.entry.given]):
                if entry.given.get(name) != plan.entry.given.get(name) and not _leaves_data(plan, entry, name, old):
                    yield f"problem '{entry.id}': given.{name} is different"


def _unnamed_parts_rewritten(plan: ProblemPlan, old: ExamFile, before: Definition, known: set[str]) -> Iterator[str]:
    """A part with no name is known by its text or its answer. If both change, it may be another question."""

    now = {part.name: part.full_name for part in plan.parts}
    for number, (name, part) in enumerate(before.parts_by_name.items(), 1):
        is_gone = old.full_name(plan.id, name) not in now.values()
        if is_gone and not part.name and name in now and now[name] not in known:
            yield f'part {number} is another question. To move or rewrite the old one, give it name = "{name}"'


def _leaves_data(plan: ProblemPlan, entry: ProblemEntry, name: str, old: StoredKeys) -> bool:
    """Whether a changed given is only wording, or is now pinned to the value that every group already has."""
    if name in givens_of(plan.type) and givens_of(plan.type)[name].is_editable:
        return True
    before: Any = entry.given.get(name)
    if name not in plan.given or (isinstance(before, dict) and "from" in before):
        return False
    return all(frozen(variants[plan.id].given.get(name)) == plan.given[name] for variants in old.variants.values())


def needing_new_keys(exam: Exam, old: StoredKeys, was: Definitions) -> set[str]:
    """The problems whose data stands, but whose parts, formulas, tolerances or credits have changed."""
    changed: set[str] = set()
    before = {entry.id: entry for entry in old.exam.problem}
    for plan in exam.problems.values():
        fields = ("parts", "given", "tolerance", "credit", "working")
        if plan.id in before and any(getattr(before[plan.id], f) != getattr(plan.entry, f) for f in fields):
            changed.add(plan.id)
        elif plan.recipe and plan.id in was:
            now = plan.recipe.definition
            changed.update(plan.id for f in ("let", "require", "part") if getattr(was[plan.id], f) != getattr(now, f))
        if plan.id in before and any(link.problem in changed for link in plan.links.values()):
            changed.add(plan.id)
    return changed


def rebuild_warnings(exam: Exam, roster: Roster, old: StoredKeys) -> Iterator[str]:
    before, now = (
        [(entry.id, [file.full_name(entry.id, part) for part in entry.parts or ()]) for entry in file.problem]
        for file in (old.exam, exam.file)
    )
    if len(now) < len(before) or any(a != c or d[: len(b)] != b for (a, b), (c, d) in zip(before, now, strict=False)):
        yield (
            "the parts have new labels (1a, 1b, …). Answers that are already in stay with their parts. Later files "
            "are read by the new labels, so do not use papers or answer sheets from the earlier build."
        )
    if gone := [group for group in old.roster.groups if group not in roster.groups]:
        yield f"these groups left the roster, so they will not be graded; their keys are kept: {', '.join(gone)}."


MAX_FILES = 2000


def with_attachments(exam: Exam, out: Path, pictures: Mapping[str, Path]) -> Exam:
    """The same exam, with paths that lead to copies in its answer_keys folder."""
    paths = {
        "plugins": [_copy(folder, out, "plugins") for folder in exam.plugins],
        "templates": _copy(exam.templates, out, "templates") if exam.templates else "",
        "kept_pictures": _kept({name: read_bytes(path, MAX_BYTES) for name, path in pictures.items()}, out, "pictures"),
    }
    return Exam(exam.file.model_copy(update=paths), out / FOLDER, exam.source, exam.built_with)


def _copy(folder: Path, out: Path, kind: str) -> str:
    files = {}
    for path in files_in(folder, real_path(out)):
        files[path.relative_to(folder).as_posix()] = read_bytes(path)
        if len(files) > MAX_FILES:
            raise InputError(f"{folder} holds over {MAX_FILES} files. Keep your {kind} in a folder of their own.")
    name = _kept(files, out, kind)
    if not files:
        write_atomic(out / FOLDER / name / "empty", b"")
    return name


def _kept(files: Mapping[str, bytes], out: Path, kind: str) -> str:
    """Each version gets a folder of its own, so a failed build cannot pair old keys with new code."""
    name = f"{kind}/{hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()[:12]}"
    for relative, data in files.items():
        if not (copy := out / FOLDER / name / relative).exists():
            write_atomic(copy, data)
    return name


def files_in(folder: Path, out: Path | None = None) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        here = Path(parent)
        folders[:] = [
            name
            for name in folders
            if not name.startswith((".", "__pycache__"))
            and real_path(here / name) != out
            and name not in (FOLDER, "handouts", "results")
            and not (here / name / FOLDER).exists()
            and not (here / name / "pyvenv.cfg").exists()
        ]
        yield from (here / name for name in names if not name.startswith("."))
