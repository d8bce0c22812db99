"""A sample exam, built for a made-up class and graded."""

import random
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from reliexam.answer_keys.store import Keys
from reliexam.auditing import students
from reliexam.auditing.students import Answers
from reliexam.authoring.engine import mistakes_of, value_of
from reliexam.authoring.problem import Unsolvable
from reliexam.errors import InputError
from reliexam.exam import mistakes
from reliexam.exam.file import read_exam_file
from reliexam.exam.posed import Posed
from reliexam.exam.texts import Texts
from reliexam.files import read_text, write_atomic
from reliexam.jobs.build import build
from reliexam.jobs.grade import Graded, grade
from reliexam.jobs.init import init
from reliexam.jobs.worked_key import worked_key
from reliexam.record import uploads
from reliexam.record.entries import Upload
from reliexam.record.opening import open_record
from reliexam.render.pdf import to_png
from reliexam.tables import Rows, write_csv

CLASS_SIZE, PAPER_CLASS_SIZE = 30, 4
PILE = "pile.pdf"
_DRAWERS = 9
_MARKER = ".reliexam-demo"
_UNREADABLE = "see my working on page 2"


def demo(
    folder: str | PathLike[str] = "reliexam-demo", *, jobs: int | None = 1, progress: bool = False, paper: bool = False
) -> Graded:
    """Write the default exam, a roster and simulated answers into a new or empty folder, then build and grade there.

    Run again, it keeps those three files as they are. `jobs` is as for `build`. On `paper`, a smaller class fills in
    its printed papers, and those are scanned and graded.
    """
    folder = Path(folder)
    exam, roster, answers = folder / "exam.toml", folder / "roster.csv", folder / "answers.csv"
    if folder.is_dir() and not (folder / _MARKER).exists() and any(folder.glob("[!.]*")):
        raise InputError(f"{folder} already holds other files, which the demo must not mix with. Name a new folder.")
    write_atomic(folder / _MARKER, "This folder was made by `reliexam demo`.\n")
    if not roster.exists():
        write_csv(roster, _made_up_roster()[: 1 + PAPER_CLASS_SIZE if paper else None])
    if not exam.exists():
        init(folder)
        if paper:
            write_atomic(exam, read_text(exam).replace("\nseed", '\nsitting = "paper"\nseed', 1))
    if paper != (read_exam_file(exam).sitting == "paper"):
        raise InputError(f"{folder} holds the demo {'without' if paper else 'with'} --paper. Name a new folder.")
    build(exam, folder, roster=roster, jobs=jobs, progress=progress)
    keys = Keys.load(folder)
    worked_key(folder, min(keys.roster.groups, key=keys.files.__getitem__))
    if paper:
        from reliexam.jobs.demo_pile import confirm, write_pile

        if not (pile := folder / PILE).exists():
            written = write_pile(pile, keys, honest_answers)
            grade(folder, pile, feedback=(), jobs=jobs, progress=progress)
            confirm(keys, dict(list(written.items())[: len(written) // 2]))
        return grade(folder, pile, jobs=jobs, progress=progress)
    if not answers.exists():
        write_csv(answers, _class_answers(keys))
        _upload_drawings(keys)
    return grade(folder, answers, jobs=jobs, progress=progress)


def honest_answers(problems: Sequence[Posed], rng: random.Random) -> Answers:
    """What one group of some ability might type: right or rounded, or with slips, known mistakes and blanks."""
    weakness, answers = rng.betavariate(1.6, 2.2), Answers()
    for posed in problems:
        if rng.random() < 0.3:
            typed = students.exact([posed], "point")
        else:
            typed = students.rounding([posed], "point", lambda: rng.random() < 0.5)
        if rng.random() < 1.3 * weakness:
            typed |= _mistaken(posed, rng) if rng.random() < 0.5 else students.slipping([posed], "point", rng)[0]
        for part in students.marked_parts([posed]):
            if isinstance(part.key.value, float) and rng.random() < 0.3 * weakness:
                typed[part.label] = students.written(part.kind, part.key.value * rng.uniform(0.4, 0.97), "point")
        done = rng.randrange(len(typed) or 1) if rng.random() < 0.6 * weakness else len(typed)
        answers |= dict(list(typed.items())[:done])
    return answers


def _mistaken(posed: Posed, rng: random.Random) -> Answers:
    """Makes one known mistake, and carries it through."""
    parts = students.marked_parts([posed])
    shown = list(dict.fromkeys(mistake.name for part in parts for mistake in part.mistakes))
    if not shown:
        return {}
    try:
        slip = rng.choice(list(mistakes.make(posed.problem, mistakes_of(posed.problem)[rng.choice(shown)])))
        return {part.label: students.written(part.kind, value_of(slip.problem, part.name), "point") for part in parts}
    except Unsolvable:
        return {}


def _made_up_roster() -> Rows:
    from faker import Faker

    faker = Faker("en_GB")
    faker.seed_instance(0)
    names = [(faker.unique.first_name(), faker.unique.last_name()) for _ in range(CLASS_SIZE)]
    rows = ((f"{first} {last}", f"s{number}") for number, (first, last) in enumerate(names, 1001))
    return [("name", "id", "email"), *((name, number, f"{number}@example.edu") for name, number in rows)]


def _upload_drawings(keys: Keys) -> None:
    """The first few students draw: most of them their own key's figure, and every third a neighbour's."""
    groups = list(keys.roster.groups)[:-1][:_DRAWERS]
    with open_record(keys) as record:
        for at, group in enumerate(groups):
            for posed in keys.posed(groups[at - 1] if at % 3 == 2 else group):
                for part in (each for each in posed.parts if each.kind.manual):
                    for figure in Texts(keys.exam, posed).solution(part).figures[:1]:
                        data, problem = to_png(figure), posed.plan.id
                        (file, pages), edition = uploads.store(keys.folder, data), keys.editions(group)[problem]
                        record.add(Upload(group, problem, part.name, edition, file, pages, "drawing.png", len(data)))


def _class_answers(keys: Keys) -> Rows:
    """The last student hands in nothing, the one before copies the fullest paper, and the first types words."""
    rng, labels = random.Random(keys.exam.file.seed), [part.label for part in keys.exam.parts]
    groups = list(keys.roster.groups)
    typed = {group: honest_answers(keys.posed(group), rng) for group in groups[:-1] or groups}
    if len(typed) > 2:
        *others, copier = typed
        typed[copier] = dict(typed[max(others, key=lambda group: len(typed[group]))])
    for part in students.marked_parts(keys.posed(groups[0]))[-1:]:
        typed[groups[0]][part.label] = _UNREADABLE
    return [["group", *labels], *([group, *(row.get(label, "") for label in labels)] for group, row in typed.items())]
