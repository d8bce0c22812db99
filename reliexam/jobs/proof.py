"""One variant's paper and key, as a build would make them, without writing anything."""

import itertools
from dataclasses import dataclass
from pathlib import Path

from reliexam.answer_keys.rebuilding import MAX_FILES, files_in
from reliexam.errors import InputError
from reliexam.exam.drawing import draw_class, fairness_warnings
from reliexam.exam.given_warnings import unused_warnings
from reliexam.exam.paper import Paper
from reliexam.exam.plan import Exam
from reliexam.exam.proofs import proofread
from reliexam.exam.texts import Texts
from reliexam.papers.compose import compose
from reliexam.papers.layout import forget_templates, paper_html
from reliexam.render.pictures import SUFFIXES
from reliexam.workers import Workers

SAMPLE = 8
"""Fairness is judged on at least this many variants."""
_WATCHED = (".toml", ".py", ".j2", ".css", *SUFFIXES)


@dataclass(frozen=True)
class Proof:
    title: str = ""
    paper: str = ""
    key: str = ""
    error: str = ""
    warnings: tuple[str, ...] = ()


class Proofer:
    def __init__(self, path: Path) -> None:
        self.path, self._folders = path, [path.parent]

    def version(self) -> int:
        """It changes whenever a file is saved that the exam could be made from."""
        files = (path for folder in self._folders for path in itertools.islice(files_in(folder), MAX_FILES))
        return hash((_stamp(self.path), *(_stamp(path) for path in files if path.suffix.lower() in _WATCHED)))

    def proof(self, variant: int) -> Proof:
        """It is that group's in a build with `--variants`."""
        forget_templates()
        try:
            exam = Exam.read(self.path)
            self._folders = [self.path.parent, *exam.plugins, *filter(None, [exam.templates])]
            group, groups = str(variant), [str(number) for number in range(1, max(variant, SAMPLE) + 1)]
            with Workers(1, False) as workers:
                drawn = draw_class(exam, groups, {}, (), workers)
            problems = Paper.whole(group, exam, drawn[group]).posed()
            warnings = [*proofread(exam, [problems], ["pdf"]).warnings, *fairness_warnings(exam, drawn)]
            texts = [Texts(exam, posed) for posed in problems]
            paper, key = (
                paper_html(compose(exam, group, (), texts, is_key=each), exam.templates) for each in (False, True)
            )
            return Proof(exam.file.title, paper, key, warnings=(*warnings, *unused_warnings(exam, problems)))
        except InputError as error:
            return Proof(error=str(error))


def _stamp(path: Path) -> tuple[object, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()  # An editor may save by deleting the file first.
    return path, status.st_mtime_ns, status.st_size
