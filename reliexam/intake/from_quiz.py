"""Reading the responses report of a Moodle quiz that was exported from this exam."""

import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from reliexam.answer_keys.quizzes import Asked, QuizGap, QuizQuestion
from reliexam.answers import Number, Unreadable
from reliexam.errors import InputError, quoted
from reliexam.grader.stand_ins import StandIn
from reliexam.intake.found import Draft, FileContents
from reliexam.intake.owners import GroupFinder, claims_from
from reliexam.intake.times import read_times
from reliexam.record.submissions import Notice, Submission
from reliexam.tables import Row, Table
from reliexam.tables.headers import MAX_TITLE_ROWS, identity_columns, squeezed

_QUESTION = re.compile(r"(?:question|frage|pregunta|questao|pergunta|domanda|vraag)(\d+)")
_RESPONSE = re.compile(r"(?:response|antwort|reponse|respuesta|resposta|risposta|antwoord)(\d+)")
_GRADE = re.compile(r"\w+ ?/ ?\d+[.,]?\d*")
_FINISHED = ("completed", "beendet", "termine", "finalizado", "completo", "completato", "afgerond")
_CODE = re.compile(r"Code\s+([0-9a-f]{10})\.")
_FIRST_GAP = re.compile(r"(\D{1,15}?) ?1\s?:")
_ITEM = re.compile(r"[({]([\d,\s]+)\\?[)}]")
_UNFINISHED = (
    "This attempt was never submitted, so the report may lack its answers. Moodle submits it when the quiz has closed: "
    "then download the report again, in place of this one."
)
_TICK_IT = (
    "In the quiz's Results, choose Responses. Under 'Show the', tick 'question text' and 'response', press "
    "'Show report', and download it again."
)


def is_report(table: Table) -> bool:
    return any(map(_is_header, table.rows[:MAX_TITLE_ROWS]))


def _is_header(row: Row) -> bool:
    has_columns = any(_RESPONSE.fullmatch(each) or _QUESTION.fullmatch(each) for each in map(squeezed, row.texts))
    return has_columns and any(map(_GRADE.fullmatch, row.texts))


class QuizReader:
    def __init__(
        self, questions: Callable[[], Mapping[str, QuizQuestion]], labels: Mapping[str, str], comma: bool
    ) -> None:
        """`labels` are by full name."""
        self._questions, self._labels, self._comma = questions, labels, comma

    def read(self, table: Table, source: str, groups: GroupFinder) -> FileContents:
        header, *rows = itertools.dropwhile(lambda row: not _is_header(row), table.rows)
        titles = [squeezed(each) for each in header.texts]
        asked, answered = (
            {m[1]: at for at, each in enumerate(titles) if (m := word.fullmatch(each))}
            for word in (_QUESTION, _RESPONSE)
        )
        if not asked or asked.keys() != answered.keys():
            lacks = "does not say which variant each student had" if answered else "has no responses"
            raise InputError(f"{source} is a Moodle report that {lacks}. {_TICK_IT}")
        identity = identity_columns([text * (not text[-1:].isdigit()) for text in header.texts])
        ended = next((at for at, each in enumerate(titles) if each in _FINISHED), None)
        times = read_times({row.number: row[ended].text.strip("-") for row in rows if ended is not None})
        submissions, notices = [], []
        for row in (row for row in rows if any(row[at].text not in ("", "-") for at in asked.values())):
            claims = claims_from(
                [(role, row[columns[0]].text) for role, columns in identity.items() if role != "group"]
            )
            attempt, owner = _QuizAttempt(self._labels, self._comma), groups.find(claims)
            for number, at in asked.items():
                if lost := self._take(attempt, row, at, answered[number]):
                    notices.append(
                        Notice(
                            source,
                            f"row {row.number}",
                            f"Not used: question {number} {lost}",
                            "answers",
                            owner.group or "",
                        )
                    )
            if ended is not None and row[ended].text in ("", "-"):
                notices += [
                    Notice(
                        source,
                        f"row {row.number}",
                        _UNFINISHED,
                        "maybe answers",
                        owner.group or "",
                    )
                ]
                attempt.flagged |= {
                    label: "The attempt was never submitted." for label, text in attempt.answers.items() if text
                }
            who = {claim.kind: claim.text for claim in claims}
            found = owner.submission(attempt, f"{source}, row {row.number}", times.by_row.get(row.number))
            submissions.append(
                attempt.completing(found, (who.get("name", ""), who.get("id", ""), who.get("email", "")))
            )
        if notices and not any(each.answers for each in submissions):
            raise InputError(f"{source}: {notices[0].message.removeprefix('Not used: ')}")
        return FileContents(tuple(submissions), tuple(notices))

    def _take(self, attempt: "_QuizAttempt", row: Row, asked: int, answered: int) -> str:
        """It returns why it could not."""
        if row[asked].text in ("", "-"):
            return ""
        if not (codes := _CODE.findall(row[asked].text)):
            return "has no code. It is not ours, or was exported by release 1.0, and only Moodle can mark it."
        if not (question := self._questions().get(codes[-1])):
            return (
                f"has the code {codes[-1]}, which was not exported from this folder. Name the folder that it came from."
            )
        attempt.take(question, "" if row[answered].text == "-" else row[answered].text)
        return ""


class _QuizAttempt(Draft):
    def __init__(self, labels: Mapping[str, str], comma: bool) -> None:
        super().__init__()
        self._labels, self._comma = labels, comma
        self._drawn: dict[str, str] = {}
        self._stand_ins: dict[str, StandIn] = {}

    def completing(self, submission: Submission, who: tuple[str, str, str]) -> Submission:
        return replace(submission, drawn=self._drawn, stand_ins=self._stand_ins, who=who)

    def take(self, question: QuizQuestion, response: str) -> None:
        self._drawn |= dict.fromkeys(question.editions, question.group)
        self.editions = tuple(dict.fromkeys([*self.editions, *question.editions.values()]))
        sizes = [len(each.gaps) or 1 for each in question.asked]
        is_essay = question.asked[0].form == "essay"
        gaps = [response] * len(sizes) if is_essay else _split(response, sum(sizes))
        for asked, size in zip(question.asked, sizes, strict=True):
            label = self._labels.get(asked.part, asked.part)
            if gaps is None:
                self.add(label, response[:500], "Moodle's summary of the gaps could not be taken apart.")
            else:
                typed, gaps = gaps[:size], gaps[size:]
                self.add(label, self._text(label, asked, typed) if any(typed) else "")

    def _text(self, label: str, asked: Asked, typed: Sequence[str]) -> str:
        if asked.form == "essay":
            return typed[0]
        if asked.form == "letters":
            letters = re.findall(r"(?:^|;\s)\(([A-Z])\)", typed[0])
            has_none = typed[0].endswith("None of these") and (not letters or "; None of these" in typed[0])
            return ", ".join(letters + ["none"] * has_none) or typed[0]
        if asked.form == "items":
            ticked = [tuple(map(int, re.findall(r"\d+", each))) for each in _ITEM.findall(typed[0])]
            text = "ticked " + ("; ".join(" ".join(map(str, each)) for each in ticked) or "none of those offered")
            self._stand_ins[label] = StandIn(text, offered=asked.items, ticked=tuple(ticked))
            return text
        cells, tolerances = list(asked.cells), [0.0] * len(asked.cells)
        for gap, text in zip(asked.gaps, typed, strict=True):
            cells[gap.cell], tolerances[gap.cell] = _unscaled(text, gap), gap.tolerance
        if asked.form == "point":
            text = f"{'; '.join(cells)} at {asked.point:g}"
            self._stand_ins[label] = StandIn(text, asked.point, tuple(cells), tuple(tolerances))
            return text
        # Moodle takes a point in every language, and the question asks for one.
        cells = [each.replace(".", ",") if self._comma and "," not in each else each for each in cells]
        if asked.columns:
            rows = (cells[at : at + asked.columns] for at in range(0, len(cells), asked.columns))
            return "\n".join("; ".join(each or "0" for each in row) for row in rows)
        return "; ".join(each or "?" for each in cells)


def _split(response: str, count: int) -> list[str] | None:
    """From 'part 1: 1.33; part 2: A; B'. None if what a student typed could be taken for the start of a gap."""
    if not response:
        return [""] * count
    if not (first := _FIRST_GAP.match(response := " ".join(response.split()))):
        return None
    _, *pieces = re.split(rf"(?:^|; ?){re.escape(first[1])} ?(\d+) ?:", response)
    return [each.strip() for each in pieces[1::2]] if pieces[::2] == [str(n + 1) for n in range(count)] else None


def _unscaled(text: str, gap: QuizGap) -> str:
    if not text or not (gap.power or gap.is_complement):
        return text
    try:
        value = Decimal(repr(Number(positive=False).read(text, "point")[0].value)).scaleb(-gap.power)
    except Unreadable:
        return f"{quoted(text)}, in the scaled unit"
    return str(1 - value if gap.is_complement else value)
