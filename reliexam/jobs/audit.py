"""Show that the variants of a type, of every type, or of an exam are fair."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from reliexam.auditing.findings import Findings, report_html
from reliexam.auditing.trial import CLASS_SIZE, audit_class
from reliexam.errors import InputError
from reliexam.exam.plan import Exam
from reliexam.exam.registry import all_types
from reliexam.files import write_atomic
from reliexam.workers import Workers


@dataclass(frozen=True)
class Audited:
    types: tuple[dict[str, Any], ...]
    """The figures for each problem, as `audit --json` prints them."""

    @property
    def passed(self) -> bool:
        return not any(figures["failures"] for figures in self.types)


def audit(
    subject: str | PathLike[str] | None = None,
    *,
    variants: int = 100,
    seed: str = "audit",
    plugins: Iterable[str | PathLike[str]] = (),
    report: str | PathLike[str] | None = None,
    jobs: int | None = 1,
    progress: bool = False,
) -> Audited:
    """Audit a type, an exam file (under its own seed), or every type. `report` names an HTML file to write."""
    if variants < 1:
        raise InputError(f"the number of variants must be 1 or more, not {variants}.")
    folders = [Path(folder) for folder in plugins]
    if subject is not None and (Path(subject).suffix or Path(subject).is_file()):
        exams = [Exam.read(Path(subject))]
    else:
        names = sorted(all_types(folders)) if subject is None else [str(subject)]
        exams = [Exam.of_type(name, seed, plugins=folders) for name in names]
    classes = [range(start, min(start + CLASS_SIZE, variants + 1)) for start in range(1, variants + 1, CLASS_SIZE)]
    work = [(exam, numbers) for exam in exams for numbers in classes]
    totals: dict[str, Findings] = {}
    with Workers(jobs, progress, worthwhile=3) as workers:
        for findings in workers.map(audit_class, work, "Auditing"):
            for found in findings:
                totals.setdefault(found.id, Findings(found.type, found.id)).add(found)
    if report is not None:
        write_atomic(Path(report), report_html(list(totals.values())))
    return Audited(tuple(found.summary() for found in totals.values()))
