"""Writing a build's files, in an order that never leaves a paper beside keys that it does not match."""

import functools
import itertools
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from reliexam.answer_keys.prints import save_print
from reliexam.answer_keys.store import FOLDER, Keys, keys_path
from reliexam.answer_keys.table import HEADER, Row, key_rows
from reliexam.exam.paper import Paper, edition_code
from reliexam.exam.plan import Exam
from reliexam.exam.texts import Texts
from reliexam.files import file_digest, write_atomic
from reliexam.papers.answer_sheets import SheetPart, class_sheet, group_sheet, is_filled_in
from reliexam.papers.compose import compose
from reliexam.papers.exam_room import coded_pdf
from reliexam.papers.layout import enlarged, paper_html, paper_pdf
from reliexam.papers.manifest import (
    ALL_PAPERS,
    CLASS_SHEET,
    EXTRA_SHEET,
    HANDOUTS,
    LARGE_PRINT,
    beside_filled_in,
    files_of,
    large_print_of,
    members_of,
    move,
    read_manifest,
    retiring,
    sources,
    write_manifest,
)
from reliexam.papers.printing import merge_for_duplex
from reliexam.papers.view import PaperView
from reliexam.render.pdf import missing_glyphs
from reliexam.tables import write_csv
from reliexam.workers import Workers

_OWN_HINT = "As the group's own paper says: its units or sizes differ from the others'"
_STAGE = f"{FOLDER}/.unfinished"
_TABLE = f"{FOLDER}/keys.csv"


@dataclass(frozen=True)
class _Job:
    paper: Paper
    members: tuple[str, ...]
    files: tuple[str, ...]


def publish(
    keys: Keys,
    exam: Exam,
    formats: Collection[str],
    workers: Workers,
    warn: Callable[[str], None],
    large: Collection[str] = (),
) -> tuple[str, ...]:
    """Save the keys with their papers, and return the groups that were rendered.

    `exam` is the keys' exam where the instructor keeps it, so that errors name their own files. The groups in `large`
    get a copy in large print too, as do those that had one.
    """
    out, stage = keys.folder, keys.folder / _STAGE
    written = read_manifest(out)
    wanted = sources(keys) if formats or written or large else {}

    current = {
        name: digest for name, digest in written.items() if wanted.get(name) == digest and (out / name).is_file()
    }
    jobs = []
    for group, members in members_of(keys).items():
        files = files_of(keys, group, formats)
        if group in large or ("pdf" in formats and large_print_of(keys, group) in written):
            files.append(large_print_of(keys, group))
        problems = tuple(exam.problems[plan.id] for plan in keys.papers[group].problems)
        paper = replace(keys.papers[group], exam=exam, problems=problems)
        jobs.append(_Job(paper, members, tuple(name for name in files if name not in current)))
    shutil.rmtree(stage, ignore_errors=True)
    try:
        task = "Writing papers" if formats else "Writing keys"
        results, arrivals = itertools.tee(workers.map(functools.partial(_render, out), jobs, task))
        staged = [name for job in jobs for name in job.files]
        if "pdf" in formats and ALL_PAPERS not in current:
            # Each paper is merged as soon as it is written, while the workers go on with the rest.
            papers = (f"{HANDOUTS}/{keys.files[job.paper.name]}.pdf" for job, _ in zip(jobs, arrivals, strict=True))
            write_atomic(stage / ALL_PAPERS, merge_for_duplex((out if p in current else stage) / p for p in papers))
            staged.append(ALL_PAPERS)
        rows, hints = zip(*results, strict=True)
        if "pdf" in formats and exam.file.sitting == "paper" and EXTRA_SHEET not in current:
            sheet = replace(compose(exam, "", (), (), is_key=False, for_pen=True), tables=(), duration="")
            write_atomic(stage / EXTRA_SHEET, _pdf(exam, out, sheet, {}), durable=False)
            staged.append(EXTRA_SHEET)
        if formats and CLASS_SHEET not in current:
            parts = _class_parts([job.paper for job in jobs], hints)
            codes = {group: edition_code(keys.editions(group).values()) for group in keys.roster.groups}
            write_atomic(stage / CLASS_SHEET, class_sheet(exam.file.title, codes, parts))
            staged.append(CLASS_SHEET)
        write_csv(stage / "table", [HEADER, *(row for group_rows in rows for row in group_rows)])
        places = {name: beside_filled_in(out / name, warn) if name == CLASS_SHEET else out / name for name in staged}
        if file_digest(stage / "table") != file_digest(out / _TABLE):
            places["table"] = out / _TABLE
        outdated = (out / n for n in written if n not in current and not (n == CLASS_SHEET and is_filled_in(out / n)))
        # All that can fail on bad input is behind us. Outdated papers go before the keys change, new ones come after.
        with retiring([*outdated, *places.values()], stage / "outdated", keys_path(out), warn):
            keys.save()
        write_manifest(out, current | {name: wanted[name] for name in staged})
        for name, path in places.items():
            move(stage / name, path)
    finally:
        shutil.rmtree(stage, ignore_errors=True)
    if "pdf" in formats:
        for warning in _font_warnings(keys):
            warn(warning)
    return tuple(job.paper.name for job in jobs if job.files)


def _render(out: Path, job: _Job) -> tuple[list[Row], dict[str, str]]:
    """Write one group's files, and return its rows of keys.csv and how each answer is typed."""
    exam, group, problems = job.paper.exam, job.paper.name, job.paper.posed()
    texts = tuple(Texts(exam, posed) for posed in problems)
    view = functools.cache(
        functools.partial(compose, exam, group, job.members, texts, is_short=exam.file.keys == "short")
    )
    for name in job.files:
        is_key, editions = name.startswith(FOLDER), job.paper.editions
        if name.endswith(".xlsx"):
            data: bytes | str = group_sheet(
                exam.file.title, group, edition_code(editions.values()), _sheet_parts(texts)
            )
        elif name.endswith(".html"):
            data = paper_html(view(is_key=is_key, for_pen=False), exam.templates)
        else:
            printed = view(is_key=is_key, for_pen=exam.file.sitting == "paper" and not is_key)
            data = _pdf(exam, out, replace(printed, is_large=name.startswith(LARGE_PRINT)), editions)
        write_atomic(out / _STAGE / name, data, durable=False)
    hints = {part.full_name: part.kind.hint() for posed in problems for part in posed.parts if not part.kind.manual}
    return list(key_rows(group, problems, exam.file.decimal or "point")), hints


def _pdf(exam: Exam, out: Path, paper: PaperView, editions: dict[str, str]) -> bytes:
    if paper.is_for_pen:
        pdf, layout = coded_pdf(paper, editions, exam.templates)
        save_print(out, layout)
    else:
        pdf = paper_pdf(paper, exam.templates)
    return enlarged(pdf, paper) if paper.is_large else pdf


def _sheet_parts(texts: Sequence[Texts]) -> list[SheetPart]:
    parts = ((text, part) for text in texts for part in text.posed.parts if not part.kind.manual)
    return [SheetPart(part.label, part.full_name, text.hint(part)) for text, part in parts]


def _class_parts(papers: Sequence[Paper], hints: Sequence[Mapping[str, str]]) -> list[SheetPart]:
    """Every part of any paper, without a hint that names a unit or a size which is not every group's."""
    parts: dict[str, SheetPart] = {}
    for paper, own in zip(papers, hints, strict=True):
        if own.keys() - parts.keys():
            parts |= {part.name: part for part in _sheet_parts([Texts(paper.exam, posed) for posed in paper.posed()])}
    shared = {name for name in parts if len({own[name] for own in hints if name in own}) == 1}
    in_order = (parts[name] for name in papers[0].exam.labels if name in parts)
    return [part if part.name in shared else replace(part, hint=_OWN_HINT) for part in in_order]


def _font_warnings(keys: Keys) -> Iterator[str]:
    file = keys.exam.file
    names = [file.title, file.course, *keys.roster.groups, *(student.name for student in keys.roster.students)]
    for name in dict.fromkeys(names):
        if lacking := missing_glyphs(name):
            yield (
                f"no font on this computer has {lacking!r}, so '{name:.60}' prints with boxes in the PDFs. "
                "Install one that has it (the Noto fonts cover most scripts), delete the PDFs and build again."
            )
