"""Solve one problem, from the givens that are pinned and drawn ones for the rest."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from reliexam.exam.drawing import draw_variant
from reliexam.exam.fairness import declared_flaws
from reliexam.exam.file import read_toml
from reliexam.exam.plan import Exam
from reliexam.exam.texts import Texts
from reliexam.papers.compose import problem_view
from reliexam.render.plain import to_plain
from reliexam.render.text import Text, escape, joined


class Solved:
    def __init__(self, exam: Exam) -> None:
        (plan,) = exam.problems.values()
        posed, variant = draw_variant(exam, plan, "1", {})
        self._texts = Texts(exam, posed)
        self.given: dict[str, Any] = {name: _plain(v) for name, v in variant.given.items() if v is not None}
        """Every given, as JSON data."""
        self.answers: dict[str, Any] = {
            part.name: _plain(variant.parts[part.name].answer.value) for part in posed.parts if not part.kind.manual
        }
        """The answer to every part that applies and is not marked by hand, as JSON data; None is infinity."""
        doubts = (f"{each.name}: {each.reason}." for each in declared_flaws(plan.parts, posed.problem))
        drawn = sorted(posed.data & self.given.keys() - plan.entry.given.keys()) if plan.entry.given else []
        self.warnings = tuple(doubts)
        if drawn:
            self.warnings += (f"these givens were not set, so they are drawn: {', '.join(drawn)}.",)

    @functools.cached_property
    def text(self) -> str:
        """The problem and its worked solution, in plain text."""
        view = problem_view(self._texts, is_key=True)
        texts = [Text(f"## {escape(view.title)}"), view.statement]
        for part, posed in zip(view.parts, self._texts.posed.parts, strict=True):
            assert part.solution
            texts += [Text(f"### {part.label} ({escape(posed.name)})"), part.prompt]
            texts += [replace(option, markdown=f"({letter}) {option.markdown}") for letter, option in part.options]
            texts.append(part.solution.working)
            if part.solution.answer:
                texts.append(Text(f"**Answer:** {part.solution.answer.markdown}"))
        return to_plain(joined(texts))


def solve(
    problem_type: str,
    given: Mapping[str, Any] | str | PathLike[str] | None = None,
    *,
    seed: str = "solve",
    plugins: Iterable[str | PathLike[str]] = (),
) -> Solved:
    """Solve a problem of this type. `given` pins or narrows givens, as a mapping or as the path of a TOML file."""
    source = ""
    if given is not None and not isinstance(given, Mapping):
        source, written = str(given), read_toml(Path(given))
        # The file may name the givens alone, or as an exam file does: given.shape = 2.
        given = written["given"] if isinstance(written.get("given"), dict) else written
    return Solved(Exam.of_type(problem_type, seed, given, [Path(folder) for folder in plugins], source))


def _plain(value: Any) -> Any:
    return [_plain(item) for item in value] if isinstance(value, tuple | list) else value
