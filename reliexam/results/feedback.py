"""Each group's feedback: their answers, the marks and the reasons. It holds no key unless solutions are asked for."""

import functools
import hashlib
import json
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from reliexam.answer_keys.store import FOLDER
from reliexam.errors import InputError, titled
from reliexam.exam.plan import Exam, figure
from reliexam.exam.posed import PosedPart, pose_group
from reliexam.exam.texts import Texts
from reliexam.exam.variant import Variant
from reliexam.files import digest, write_atomic
from reliexam.grader.marks import Status
from reliexam.intake.review_sheet.reading import RESULTS
from reliexam.papers.compose import has_plotting_paper, solution
from reliexam.papers.view import Solution
from reliexam.render.html import to_html
from reliexam.render.pdf import to_pdf
from reliexam.render.text import Text, data_uri, without_figures
from reliexam.render.typst import quote, to_typst
from reliexam.results.grades import Grade, PartGrade, StudentGrade, to_hundredths
from reliexam.results.outcome import Outcome
from reliexam.scans.findings import MARGIN
from reliexam.scans.pictures import as_jpeg, cut, kept
from reliexam.scripts.scanned_pages import ScannedPaper
from reliexam.tables import Rows
from reliexam.templates import built_in_digest, environment
from reliexam.workers import Workers

MAX_ANSWER_SHOWN = 4000

_VERDICTS = {
    Status.CORRECT: "Correct",
    Status.FOLLOW_THROUGH: "Followed through",
    Status.SLIP: "One slip",
    Status.MISTAKE: "A common mistake",
    Status.PARTIAL: "Partly right",
    Status.UNREADABLE: "Not read",
}
"""A wrong or blank answer has a message that says so itself."""


@dataclass(frozen=True)
class ScanPicture:
    title: str
    data: bytes
    width: float = 0
    """On the paper, in millimetres."""

    @property
    def name(self) -> str:
        return f"{hashlib.sha256(self.data).hexdigest()[:32]}.jpg"

    @property
    def uri(self) -> str:
        return data_uri(self.data, ".jpg")


@dataclass(frozen=True)
class ScanPictures:
    pages: tuple[ScanPicture, ...] = ()
    crops: Mapping[str, ScanPicture] = field(default_factory=dict)
    """By full name."""

    @property
    def files(self) -> dict[str, bytes]:
        return {each.name: each.data for each in (*self.pages, *self.crops.values())}


@dataclass(frozen=True)
class _FeedbackJob:
    group: str
    stem: str
    members: tuple[str, ...]
    variants: Mapping[str, Variant]
    grade: Grade
    members_differ: bool
    """One member's own marks and comments are not for the others to see, so the page only says that there are some."""
    scanned: ScannedPaper | None

    def digest(self, common: str) -> str:
        sides = [(each.file, each.title) for each in self.scanned.sides] if self.scanned else []
        facts = (common, self.group, self.members, self.variants, self.grade, self.members_differ, sides)
        return hashlib.sha256(to_json(facts)).hexdigest()[:20]


@dataclass(frozen=True)
class _Part:
    label: str
    prompt: Text
    options: tuple[tuple[str, Text], ...]
    grade: PartGrade
    answer: str
    verdict: str
    tone: str
    solution: Solution | None
    crop: ScanPicture | None


@dataclass(frozen=True)
class _Problem:
    heading: str
    statement: Text
    parts: tuple[_Part, ...]
    score: float
    out_of: float


def write_feedback(
    outcome: Outcome, formats: Collection[str], solutions: bool, workers: Workers, warn: Callable[[str], None]
) -> None:
    """For each group that handed in. What is out of date goes first, so that it cannot be sent; the rest is left."""
    keys, jobs = outcome.counted.keys, _jobs(outcome) if formats else []
    folder, manifest = keys.folder / RESULTS / "feedback", keys.folder / FOLDER / ".feedback.json"
    common = digest(version("reliexam"), keys.exam.file.model_dump_json(), built_in_digest(), solutions)
    wanted = {f"{job.stem}.{suffix}": job.digest(common) for job in jobs for suffix in formats}
    written = _read_manifest(manifest)
    current = {
        name: seen for name, made in wanted.items() if written.get(name) == (seen := [made, _stamp(folder / name)])
    }
    stems = {*keys.files.values(), *(Path(name).stem for name in written)}
    for path in [*folder.glob("*.pdf"), *folder.glob("*.html")]:
        if path.name not in current and not stems.isdisjoint((path.stem, path.stem.rpartition(" (")[0])):
            try:
                path.unlink()
            except OSError:
                warn(f"{path} may be out of date, and could not be removed. Close it, and grade again.")
    with suppress(OSError):
        folder.rmdir()
    if jobs := [job for job in jobs if any(f"{job.stem}.{suffix}" not in current for suffix in formats)]:
        write_atomic(manifest, json.dumps(dict.fromkeys(wanted, "") | current), durable=False)
        write = functools.partial(_write, keys.exam, keys.folder, tuple(formats), solutions)
        for failure in filter(None, workers.map(write, jobs, "Writing feedback")):
            warn(failure)
        stamps = {name: [made, stamp] for name, made in wanted.items() if (stamp := _stamp(folder / name))}
        write_atomic(manifest, json.dumps(stamps), durable=False)


def feedback_pdfs(outcome: Outcome, groups: Collection[str], solutions: bool) -> dict[str, bytes]:
    keys, jobs = outcome.counted.keys, (job for job in _jobs(outcome) if job.group in groups)
    return {job.group: _rendered(keys.exam, keys.folder, ["pdf"], solutions, job)["pdf"] for job in jobs}


def own_feedback_pdf(outcome: Outcome, own: StudentGrade, solutions: bool) -> bytes:
    """For that member alone."""
    keys, job = outcome.counted.keys, next(job for job in _jobs(outcome) if job.group == own.student.group)
    job = replace(job, members=(own.student.name,), grade=own, members_differ=False)
    return _rendered(keys.exam, keys.folder, ["pdf"], solutions, job)["pdf"]


def feedback_rows(grade: Grade) -> Rows:
    """For where only a table will do."""
    parts = (
        (label, e.answer, e.score, e.out_of, f"{e.message} {e.comment}".strip()) for label, e in grade.parts.items()
    )
    total = ("Total", "", to_hundredths(grade.score), grade.out_of, grade.reason)
    return [("Part", "Your answer", "Score", "Out of", "Feedback"), *parts, total]


def _jobs(outcome: Outcome) -> list[_FeedbackJob]:
    keys, grades, scanned = outcome.counted.keys, outcome.groups, outcome.counted.pages.scripts
    differ = {each.student.group for each in outcome.students if differs(each, grades[each.student.group])}
    return [
        _FeedbackJob(
            g, keys.files[g], tuple(s.name for s in team), keys.variants[g], grades[g], g in differ, scanned.get(g)
        )
        for g, team in keys.roster.groups.items()
        if grades[g].submitted
    ]


def _stamp(path: Path) -> str:
    try:
        return f"{(status := path.stat()).st_size} {status.st_mtime_ns}"
    except OSError:
        return ""


def _read_manifest(path: Path) -> dict[str, object]:
    """For each file that was written: a digest of what it was made from, and its size and time."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def differs(student: StudentGrade, group: Grade) -> bool:
    return (student.parts, student.score) != (group.parts, group.score)


def feedback_page(
    exam: Exam,
    group: str,
    members: Sequence[str],
    texts: Sequence[Texts],
    grade: Grade,
    members_differ: bool,
    solutions: bool,
    pictures: ScanPictures,
) -> dict[str, Any]:
    """What the feedback's templates are given."""
    return {
        "exam": exam.file,
        "group": titled("Group", group),
        "members": [name for name in members if name != group],
        "grade": grade,
        "members_differ": members_differ,
        "problems": [_problem(each, grade, solutions, pictures) for each in texts],
        "scans": pictures.pages,
        "figure": lambda x: figure(to_hundredths(x)).replace(".", "," if exam.file.decimal == "comma" else "."),
    }


def _write(exam: Exam, built: Path, formats: Sequence[str], solutions: bool, job: _FeedbackJob) -> str:
    """Returns what went wrong, since one group's page must not stop the others'."""
    try:
        for suffix, data in _rendered(exam, built, formats, solutions, job).items():
            write_atomic(built / RESULTS / "feedback" / f"{job.stem}.{suffix}", data, durable=False)
    except InputError as error:
        return f"The feedback for group {job.group} was not written: {error}"
    return ""


def _rendered(exam: Exam, built: Path, formats: Sequence[str], solutions: bool, job: _FeedbackJob) -> dict[str, bytes]:
    texts, pictures = (
        [Texts(exam, posed) for posed in pose_group(exam, job.variants).values()],
        scan_pictures(built, job.scanned),
    )
    page = feedback_page(exam, job.group, job.members, texts, job.grade, job.members_differ, solutions, pictures)
    files = {}
    if "html" in formats:
        files["html"] = environment().get_template("results/feedback.html.j2").render(page, html=to_html).encode()
    if "pdf" in formats:
        source = environment().get_template("results/feedback.typ.j2").render(page, typst=to_typst, quote=quote)
        files["pdf"] = to_pdf(source, pictures.files)
    return files


def _problem(texts: Texts, grade: Grade, solutions: bool, pictures: ScanPictures) -> _Problem:
    parts = tuple(
        _part(texts, part, grade.parts[part.label], solutions, pictures.crops.get(part.full_name))
        for part in texts.posed.parts
    )
    return _Problem(
        f"Problem {texts.posed.plan.number}. {texts.title()}",
        texts.statement() if solutions else Text(),
        parts,
        sum(part.grade.score or 0 for part in parts),
        sum(part.grade.out_of for part in parts),
    )


def _part(texts: Texts, part: PosedPart, grade: PartGrade, solutions: bool, crop: ScanPicture | None) -> _Part:
    prompt = texts.prompt(part)
    # Blank plotting paper is for answering on, and is of no use here.
    words = without_figures(prompt) if part.kind.manual and has_plotting_paper(prompt) else prompt
    answer = grade.answer[:MAX_ANSWER_SHOWN] + "…" * (len(grade.answer) > MAX_ANSWER_SHOWN)
    verdict = "" if grade.by_hand else _VERDICTS.get(Status(grade.status), "")
    if grade.score is None or not grade.out_of:
        tone = "open"
    else:
        tone = "full" if grade.score == grade.out_of else "some" if grade.score else "none"
    worked = solution(texts, part) if solutions else None
    return _Part(part.label, words, texts.options(part), grade, answer, verdict, tone, worked, crop)


def scan_pictures(folder: Path, scanned: ScannedPaper | None) -> ScanPictures:
    pages, crops = [], {}
    for side in (each for each in (scanned.sides if scanned else ()) if each.page.role != "tables"):
        image = kept(folder, side.file)
        for part, each in side.cuttings.items():
            if each.crop.quad and "." in part:
                width, height = each.place.shown.grown(MARGIN).size
                piece = cut(image, each.crop.quad, (round(6 * width), round(6 * height)))
                crops[part] = ScanPicture("What you wrote", as_jpeg(piece, 60), width)
        pages.append(ScanPicture(side.title, as_jpeg(image.reduce(2) if max(image.size) > 1900 else image, 55)))
    return ScanPictures(tuple(pages), crops)
