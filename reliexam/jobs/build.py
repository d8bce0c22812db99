"""Build an exam: draw the variants, store the keys, and write the papers."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from reliexam.answer_keys import rebuilding, store
from reliexam.answer_keys.part_names import first_names
from reliexam.answer_keys.rebuilding import with_attachments
from reliexam.answer_keys.solver_check import Trust, disagreeing, reconciled
from reliexam.answer_keys.sources import Sources, read_sources, write_sources
from reliexam.answer_keys.store import Keys, StoredKeys
from reliexam.errors import InputError, did_you_mean
from reliexam.exam.drawing import draw_class, fairness_warnings
from reliexam.exam.given_warnings import unused_warnings
from reliexam.exam.paper import Paper
from reliexam.exam.plan import Exam
from reliexam.exam.proofs import proofread
from reliexam.exam.roster import Roster, RosterOptions
from reliexam.exam.roster_reading import read_roster
from reliexam.exam.variant import Variant
from reliexam.files import NewerFormat, locked, real_path, relative_name, safe_name
from reliexam.jobs.building_again import meet_old_keys, note_roster, refuse_unclear_renaming, undoing_warnings
from reliexam.papers.manifest import FORMATS
from reliexam.papers.publishing import publish
from reliexam.record.store import record_path
from reliexam.workers import Workers

MAX_GROUPS = 10_000


@dataclass(frozen=True)
class Built:
    folder: Path
    groups: tuple[str, ...]
    drawn: tuple[str, ...]
    """The groups that had no variants before."""
    rendered: tuple[str, ...]
    """The groups whose papers were written; the others' were up to date."""
    warnings: tuple[str, ...]


def build(
    exam: str | PathLike[str],
    out: str | PathLike[str],
    *,
    roster: str | PathLike[str] | None = None,
    variants: int | None = None,
    grouping: str = "",
    roster_columns: Mapping[str, str] | None = None,
    formats: Collection[str] = FORMATS,
    redraw: bool = False,
    trust: Trust | None = None,
    jobs: int | None = 1,
    progress: bool = False,
    spares: int = 0,
    large_print: Collection[str] = (),
) -> Built:
    """Build the exam file into the folder `out`, for a `roster` or for groups 1 to `variants`.

    `grouping` and `roster_columns` say how to read the roster, and are remembered while the same file is named.
    With no `formats`, only the stored keys are written. Variants that `out` already holds are kept, unless `redraw`.
    `trust` settles a disagreement between them and today's solvers. More than one job (None is all cores) spawns
    processes, so call it under `if __name__ == "__main__":`. An exam on paper can have `spares`, which stay in later
    builds. So do the copies in `large_print`, which names students or groups.
    """
    out = Path(out)
    formats = [formats] if isinstance(formats, str) else formats
    large_print = [large_print] if isinstance(large_print, str) else large_print
    if unknown := [name for name in formats if name not in FORMATS]:
        raise InputError(f"there is no format '{unknown[0]}'. {did_you_mean(unknown[0], [*FORMATS, 'none'])}")
    warnings: list[str] = []
    plan = Exam.read(Path(exam))
    if spares and (plan.file.sitting != "paper" or not 0 < spares <= MAX_GROUPS):
        raise InputError(f'an exam can have 1 to {MAX_GROUPS} spare papers, and only if it has sitting = "paper".')
    sources = _sources(exam, roster, out, RosterOptions(grouping, dict(roster_columns or {})))
    if not store.was_built(out):
        _roster(roster, variants, sources.options, None, [])  # It raises, before the lock can make the folder.
    with Workers(jobs, progress, worthwhile=20 if formats else 300) as workers, locked(out):
        old = _earlier_build(out, redraw)
        if old and old.rules != plan.built_with:  # Even a redraw may give the same papers, which keep their grades.
            plan = Exam(plan.file, plan.folder, plan.source, old.rules, plan.lines)
        if old and (not redraw or record_path(out).exists()) and (names := first_names(plan, old.exam, out)):
            file = plan.file.model_copy(update={"first_names": names})
            plan = Exam(file, plan.folder, plan.source, plan.built_with, plan.lines)
        had = store.spares_in(old.variants, old.roster) if old and plan.file.sitting == "paper" else []
        old = None if redraw else old
        students = _roster(roster, variants, sources.options, old.roster if old else None, warnings)
        papers = list(dict.fromkeys([*students.groups, *had, *store.spare_names(spares)]))
        large = [students.paper_of(name, papers, "--large-print: ") for name in large_print]
        answered = meet_old_keys(out) if store.was_built(out) else set()
        stored, changed = _kept(plan, old, out, trust, warnings, has_work=bool(answered)) if old else ({}, set())

        if old:
            refuse_unclear_renaming(plan, old, out, answered)
            warnings += rebuilding.rebuild_warnings(plan, students, old)
        drawn = draw_class(plan, papers, stored, changed, workers)
        warnings += fairness_warnings(plan, {group: drawn[group] for group in papers})
        written = {group: Paper.whole(group, plan, own) for group, own in drawn.items()}
        proofs = proofread(plan, (paper.posed() for paper in written.values()), formats)
        warnings += proofs.warnings
        keys = Keys(out, with_attachments(plan, out, proofs.pictures), students, _file_stems(papers, old), drawn)
        warnings += unused_warnings(plan, written[papers[0]].posed())
        rendered = publish(keys, plan, formats, workers, warnings.append, large)
        write_sources(out, sources)
        if old and old.roster.students != students.students:
            note_roster(keys)
        if old:
            warnings += undoing_warnings(keys, old, has_work=bool(answered))
    groups = tuple(students.groups)
    return Built(out, groups, tuple(group for group in groups if group not in stored), rendered, tuple(warnings))


def _sources(
    exam: str | PathLike[str], roster: str | PathLike[str] | None, out: Path, options: RosterOptions
) -> Sources:
    name, before = "" if roster is None else relative_name(Path(roster), out), read_sources(out)
    if name == before.roster and options == RosterOptions():
        options = before.options
    paths = [Path(each) for each in (exam, roster) if each is not None]
    full_paths = {relative_name(each, out): str(real_path(each)) for each in paths}
    return Sources(relative_name(Path(exam), out), name, options, full_paths=full_paths)


def _roster(
    path: str | PathLike[str] | None,
    variants: int | None,
    options: RosterOptions,
    earlier: Roster | None,
    warnings: list[str],
) -> Roster:
    if path is not None and variants is None:
        return read_roster(Path(path), warnings.append, options, earlier)
    if path is not None or variants is None:
        raise InputError("give either a roster (--roster FILE) or a number of variants (--variants N).")
    if not 1 <= variants <= MAX_GROUPS:
        raise InputError(f"the number of variants must be from 1 to {MAX_GROUPS}, not {variants}.")
    return Roster.numbered(variants)


def _earlier_build(out: Path, redraw: bool) -> StoredKeys | None:
    if not store.was_built(out):
        return None
    try:
        return store.read_stored(out)
    except InputError as error:
        if redraw and not isinstance(error, NewerFormat):
            return None
        raise


def _kept(
    exam: Exam, old: StoredKeys, out: Path, trust: Trust | None, warnings: list[str], *, has_work: bool
) -> tuple[Mapping[str, Mapping[str, Variant]], set[str]]:
    """The variants that were handed out, and the problems whose keys must be worked out again."""
    was = rebuilding.old_definitions(old.exam, out)
    rebuilding.refuse_new_data(exam, old, was, out, has_work=has_work)
    changed = rebuilding.needing_new_keys(exam, old, was)
    with_todays_solvers = old.exam.model_copy(update={"plugins": exam.file.plugins, "templates": ""})
    before = Exam(with_todays_solvers, exam.folder, exam.source, old.rules)
    earlier = Keys(out, before, old.roster, old.files, old.variants)
    checked, disagreement = reconciled(earlier, trust)
    warnings += disagreement
    if disagreement and trust == "stored":
        posed = (each for group in old.roster.groups for each in earlier.posed(group))
        if clash := next((each.plan for each in posed if each.plan.id in changed and disagreeing(each)), None):
            raise InputError(
                f"{clash.place}: your change needs new ranges, which only today's solver can give, and it disagrees "
                "with the stored answers. Undo the change, or pass --trust solver."
            )
    return checked.variants, changed


def _file_stems(papers: Sequence[str], old: StoredKeys | None) -> dict[str, str]:
    stems = dict(old.files) if old else {}
    # The keys' own files share a folder with the groups'.
    taken = {"keys", *(stem.casefold() for stem in stems.values())}
    for group in papers:
        if group not in stems:
            stem = safe_name(group)
            stems[group] = safe_name(group, taken) if stem.casefold() in taken else stem
            taken.add(stems[group].casefold())
    return stems
