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

from reliexam.answer_keys.store import FOLDER, RESULTS
from reliexam.answers.separators import with_mark
from reliexam.errors import InputError, titled
from reliexam.exam.plan import points_text
from reliexam.exam.posed import PosedPart
from reliexam.exam.texts import Texts
from reliexam.files import digest, write_atomic
from reliexam.grader.marks import Status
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
from reliexam.scripts.seating import Seat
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
    """The width on the paper, in millimetres."""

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

    @property
    def files(self) -> dict[str, bytes]:
        return {each.name: each.data for each in (*self.pages, *self.crops.values())}


@dataclass(frozen=True)
class Feedback:
    """All that one seat's feedback is made from. It can be sent to another process."""

    seat: Seat
    members: tuple[str, ...]
    grade: Grade
    members_differ: bool
    """One member's own marks and comments are not for the others to see, so the page only says that there are some."""
    scanned: ScannedPaper | None

    def digest(self, common: str) -> str:
        pages = [(each.file, each.title) for each in self.scanned.pages] if self.scanned else []
        facts = (common, self.seat.name, self.members, self.seat.paper.variants, self.grade, self.members_differ, pages)
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:20]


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
    """Write a file for each seat that handed in. What is out of date is removed first, so that it cannot be sent."""
    keys = outcome.keys
    folder, manifest = keys.folder / RESULTS / "feedback", keys.folder / FOLDER / ".feedback.json"
    common = digest(version("reliexam"), keys.exam.file.model_dump_json(), built_in_digest(), solutions)
    due = list(class_feedback(outcome).values()) if formats else []
    wanted = {f"{each.seat.file_stem}.{suffix}": each.digest(common) for each in due for suffix in formats}
    written = _read_manifest(manifest)
    stamps = {name: [made, _stamp(folder / name)] for name, made in wanted.items()}
    current = {name: stamp for name, stamp in stamps.items() if written.get(name) == stamp}
    ours = {*keys.files.values(), *(seat.file_stem for seat in outcome.seating.seats.values())}
    ours.update(Path(name).stem for name in written)
    for path in [*folder.glob("*.pdf"), *folder.glob("*.html")]:
        if path.name not in current and not ours.isdisjoint((path.stem, path.stem.rpartition(" (")[0])):
            try:
                path.unlink()
            except OSError:
                warn(f"{path} may be out of date, and could not be removed. Close it, and grade again.")
    with suppress(OSError):
        folder.rmdir()
    if due := [each for each in due if any(f"{each.seat.file_stem}.{suffix}" not in current for suffix in formats)]:
        write_atomic(manifest, json.dumps(dict.fromkeys(wanted, "") | current), durable=False)
        write = functools.partial(_write, keys.folder, tuple(formats), solutions)
        for failure in filter(None, workers.map(write, due, "Writing feedback")):
            warn(failure)
        stamps = {name: [made, _stamp(folder / name)] for name, made in wanted.items()}
        write_atomic(manifest, json.dumps({name: stamp for name, stamp in stamps.items() if all(stamp)}), durable=False)


def feedback_pdfs(outcome: Outcome, seats: Collection[str], solutions: bool) -> dict[str, bytes]:
    wanted = {name: each for name, each in class_feedback(outcome).items() if name in seats}
    return {name: _rendered(outcome.keys.folder, ["pdf"], solutions, each)["pdf"] for name, each in wanted.items()}


def own_feedback_pdf(outcome: Outcome, own: StudentGrade, solutions: bool) -> bytes:
    shared = class_feedback(outcome)[own.student.group]
    feedback = replace(shared, members=(own.student.name,), grade=own, members_differ=False)
    return _rendered(outcome.keys.folder, ["pdf"], solutions, feedback)["pdf"]


def feedback_rows(grade: Grade) -> Rows:
    parts = (
        (label, e.answer, e.score, e.out_of, f"{e.message} {e.comment}".strip()) for label, e in grade.parts.items()
    )
    total = ("Total", "", to_hundredths(grade.score), grade.out_of, grade.reason)
    return [("Part", "Your answer", "Score", "Out of", "Feedback"), *parts, total]


def class_feedback(outcome: Outcome) -> dict[str, Feedback]:
    grades, roster = outcome.groups, outcome.seating.roster
    differ = {each.student.group for each in outcome.students if differs(each, grades[each.student.group])}
    return {
        name: Feedback(script.seat, tuple(roster.member_names(name)), grades[name], name in differ, script.scanned)
        for name, script in outcome.scripts.by_seat.items()
        if grades[name].submitted
    }


def _stamp(path: Path) -> str:
    try:
        status = path.stat()
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns}"


def _read_manifest(path: Path) -> dict[str, object]:
    """For each file that was written: a digest of what it was made from, and its size and time."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def differs(student: StudentGrade, group: Grade) -> bool:
    return (student.parts, student.score) != (group.parts, group.score)


def feedback_page(built: Path, feedback: Feedback, solutions: bool) -> dict[str, Any]:
    paper, exam = feedback.seat.paper, feedback.seat.paper.exam
    pictures = scan_pictures(built, feedback.scanned) if feedback.scanned else ScanPictures()
    return {
        "exam": exam.file,
        "group": titled("Group", feedback.seat.name),
        "members": feedback.members,
        "grade": feedback.grade,
        "members_differ": feedback.members_differ,
        "problems": [_problem(Texts(exam, posed), feedback.grade, solutions, pictures) for posed in paper.posed()],
        "scans": pictures.pages,
        "files": pictures.files,
        "figure": lambda points: with_mark(points_text(to_hundredths(points)), exam.file.decimal or "point"),
    }


def _write(built: Path, formats: Sequence[str], solutions: bool, feedback: Feedback) -> str:
    """Returns what went wrong, since one group's page must not stop the others'."""
    try:
        for suffix, data in _rendered(built, formats, solutions, feedback).items():
            write_atomic(built / RESULTS / "feedback" / f"{feedback.seat.file_stem}.{suffix}", data, durable=False)
    except InputError as error:
        return f"The feedback for group {feedback.seat.name} was not written: {error}"
    return ""


def _rendered(built: Path, formats: Sequence[str], solutions: bool, feedback: Feedback) -> dict[str, bytes]:
    page, files = feedback_page(built, feedback, solutions), {}
    if "html" in formats:
        files["html"] = environment().get_template("results/feedback.html.j2").render(page, html=to_html).encode()
    if "pdf" in formats:
        source = environment().get_template("results/feedback.typ.j2").render(page, typst=to_typst, quote=quote)
        files["pdf"] = to_pdf(source, page["files"])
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
    answer = grade.answer if len(grade.answer) <= MAX_ANSWER_SHOWN else f"{grade.answer[:MAX_ANSWER_SHOWN]}…"
    verdict = "" if grade.by_hand else _VERDICTS.get(Status(grade.status), "")
    if grade.score is None or not grade.out_of:
        tone = "open"
    elif grade.score == grade.out_of:
        tone = "full"
    else:
        tone = "some" if grade.score else "none"
    worked = solution(texts, part) if solutions else None
    return _Part(part.label, words, texts.options(part), grade, answer, verdict, tone, worked, crop)


def scan_pictures(folder: Path, scanned: ScannedPaper) -> ScanPictures:
    pages, crops = [], {}
    for page in (each for each in scanned.pages if each.printed.role != "tables"):
        image = kept(folder, page.file)
        for part, each in page.boxes.items():
            if each.crop.quad and "." in part:
                width, height = each.place.shown.grown(MARGIN).size
                piece = cut(image, each.crop.quad, (round(6 * width), round(6 * height)))
                crops[part] = ScanPicture("What you wrote", as_jpeg(piece, 60), width)
        pages.append(ScanPicture(page.title, as_jpeg(image.reduce(2) if max(image.size) > 1900 else image, 55)))
    return ScanPictures(tuple(pages), crops)
