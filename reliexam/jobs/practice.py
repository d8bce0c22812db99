"""Drill fresh problems of one type, as a dialogue in plain text."""

import itertools
import secrets
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from reliexam.exam.drawing import draw_variant
from reliexam.exam.plan import Exam
from reliexam.exam.posed import PosedPart
from reliexam.exam.texts import Texts
from reliexam.grader.marking import mark_typed
from reliexam.grader.marks import Mark, Status
from reliexam.render.plain import to_plain
from reliexam.render.text import Text, escape, joined

_QUIT = ("q", "quit", "exit")
_HEADLINES = {
    Status.CORRECT: "Right.",
    Status.FOLLOW_THROUGH: "Follow-through.",
    Status.SLIP: "One slip.",
    Status.MISTAKE: "A known mistake.",
    Status.PARTIAL: "Partly right.",
}


def feedback(mark: Mark) -> str:
    points = f"Points: {round(mark.score or 0, 2):g} of {mark.part.points:g}."
    return f"{_HEADLINES.get(mark.status, '')} {mark.message} {points}".strip()


class Drill:
    """`ask` shows a prompt and returns a line, or raises EOFError. The same `seed` gives the same problems."""

    def __init__(
        self,
        problem_type: str,
        seed: str | None,
        plugins: Sequence[Path],
        ask: Callable[[str], str],
        say: Callable[[str], None],
    ) -> None:
        self._exam = Exam.of_type(problem_type, secrets.token_hex(16) if seed is None else seed, plugins=plugins)
        self._ask, self._say = ask, say
        self._first_tries: list[Mark] = []

    def run(self) -> None:
        self._say("Type an answer, or press Enter alone for the solution. Type q to stop.")
        try:
            for number in itertools.count(1):
                self._problem(number)
                if self._line("\nAnother problem? [Y/n] ").lower().startswith("n"):
                    break
        except (EOFError, KeyboardInterrupt):
            self._say("")
        if tried := self._first_tries:
            self._say(
                f"Right at the first try: {sum(mark.status is Status.CORRECT for mark in tried)} of {len(tried)}."
            )

    def _problem(self, number: int) -> None:
        (plan,) = self._exam.problems.values()
        texts = Texts(self._exam, draw_variant(self._exam, plan, str(number), {})[0])
        self._show(Text(f"## Problem {number}: {escape(texts.title())}"), texts.statement())
        answers: dict[str, str] = {}
        for part in texts.posed.parts:
            options = (
                replace(option, markdown=f"({letter}) {option.markdown}") for letter, option in texts.options(part)
            )
            self._show(Text(f"### {part.label}"), texts.prompt(part), *options)
            if part.kind.manual:
                self._line("\nWork this out on paper, then press Enter for the model answer. ")
            else:
                self._say(f"\n{texts.hint(part)}.")
                self._answer(texts, part, answers)
            answer = texts.answer(part, part.key.value)
            self._show(texts.solution(part), Text(f"**Answer:** {answer.markdown}") if answer else Text())

    def _answer(self, texts: Texts, part: PosedPart, answers: dict[str, str]) -> None:
        """Ask until it is right or they give up. Their last answer stays in `answers`, to be followed through."""
        while text := self._line(f"{part.label}> "):
            mark = mark_typed(self._exam, [texts.posed], answers | {part.label: text})[part.label]
            if mark.status is Status.UNREADABLE:
                self._say(f"This cannot be read. {mark.message}")
                continue
            if part.label not in answers:
                self._first_tries.append(mark)
            answers[part.label] = text
            self._say(feedback(mark))
            if mark.credit == 1:
                return
            self._say("Try again, or press Enter alone for the solution.")

    def _line(self, prompt: str) -> str:
        if (line := self._ask(prompt).strip()).lower() in _QUIT:
            raise EOFError
        return line

    def _show(self, *texts: Text) -> None:
        self._say(f"\n{to_plain(joined(texts))}")
