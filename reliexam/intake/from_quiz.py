"""Reading the responses report of a Moodle quiz that was exported from this exam."""

import itertools
import re
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from reliexam.answer_keys.quizzes import Asked, QuizGap, QuizQuestion
from reliexam.answers import Number, Unreadable
from reliexam.errors import InputError, quoted
from reliexam.grader.stand_ins import StandIn
from reliexam.intake.owners import Draft, FileContents, GroupFinder, claims_from
from reliexam.intake.times import read_times
from reliexam.messages import NO_MESSAGE, Doubt, Message, Noticed
from reliexam.record.submissions import Notice
from reliexam.tables import Row, Table
from reliexam.tables.headers import MAX_TITLE_ROWS, identity_columns, squeezed

_QUESTION = re.compile(r"(?:question|frage|pregunta|questao|pergunta|domanda|vraag)(\d+)")
_RESPONSE = re.compile(r"(?:response|antwort|reponse|respuesta|resposta|risposta|antwoord)(\d+)")
_GRADE = re.compile(r"\w+ ?/ ?\d+[.,]?\d*")
_FINISHED = ("completed", "beendet", "termine", "finalizado", "completo", "completato", "afgerond")
_CODE = re.compile(r"Code\s+([0-9a-f]{10})\.")
_FIRST_GAP = re.compile(r"(\D{1,15}?) ?1\s?:")
_ITEM = re.compile(r"[({]([\d,\s]+)\\?[)}]")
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
    def __init__(self, questions: Callable[[], Mapping[str, QuizQuestion]], parts: Container[str], comma: bool) -> None:
        self._questions, self._parts, self._comma = questions, parts, comma

    def read(self, table: Table, source: str, groups: GroupFinder) -> FileContents:
        header, *rows = itertools.dropwhile(lambda row: not _is_header(row), table.rows)
        titles = [squeezed(each) for each in header.texts]
        asked, answered = _numbered(_QUESTION, titles), _numbered(_RESPONSE, titles)
        if not asked or asked.keys() != answered.keys():
            lacks = "does not say which variant each student had" if answered else "has no responses"
            raise InputError(f"{source} is a Moodle report that {lacks}. {_TICK_IT}")
        identity = identity_columns(["" if text[-1:].isdigit() else text for text in header.texts])
        ended = next((at for at, each in enumerate(titles) if each in _FINISHED), None)
        times = read_times({row.number: row[ended].text.strip("-") for row in rows if ended is not None})
        submissions, notices = [], []
        for row in rows:
            shown = {number: row[at].text for number, at in asked.items() if row[at].text not in ("", "-")}
            if not shown:
                continue
            claims = claims_from([(role, row[at[0]].text) for role, at in identity.items() if role != "group"])
            attempt, owner, place = _QuizAttempt(self._comma), groups.find(claims), f"row {row.number}"
            for number, text in shown.items():
                if lost := self._take(attempt, number, text, row[answered[number]].text):
                    notices.append(Notice(source, place, lost, "answers", owner.group or ""))
            if ended is not None and row[ended].text in ("", "-"):
                notices.append(Notice(source, place, Noticed.OPEN_ATTEMPT(), "maybe answers", owner.group or ""))
                attempt.flagged |= {part: Doubt.NOT_SUBMITTED() for part, text in attempt.answers.items() if text}
            said = {claim.kind: claim.text for claim in claims}
            who = (said.get("name", ""), said.get("id", ""), said.get("email", ""))
            found = owner.submission(attempt, f"{source}, {place}", times.by_row.get(row.number))
            submissions.append(replace(found, drawn=attempt.drawn, stand_ins=attempt.stand_ins, who=who))
        if notices and not any(each.answers for each in submissions):
            raise InputError(f"{source}: {notices[0].message}")
        return FileContents(tuple(each.only(self._parts) for each in submissions), tuple(notices))

    def _take(self, attempt: "_QuizAttempt", number: str, question: str, response: str) -> Message:
        """It returns why it could not."""
        if not (codes := _CODE.findall(question)):
            return Noticed.QUESTION_WITHOUT_CODE(number=number)
        if codes[-1] not in self._questions():
            return Noticed.FOREIGN_QUESTION(number=number, code=codes[-1])
        attempt.take(self._questions()[codes[-1]], "" if response == "-" else response)
        return NO_MESSAGE


def _numbered(pattern: re.Pattern[str], titles: Sequence[str]) -> dict[str, int]:
    """The columns whose titles fit, by the number in them."""
    matches = enumerate(map(pattern.fullmatch, titles))
    return {match[1]: column for column, match in matches if match}


class _QuizAttempt(Draft):
    def __init__(self, comma: bool) -> None:
        super().__init__()
        self._comma = comma
        self.drawn: dict[str, str] = {}
        self.stand_ins: dict[str, StandIn] = {}

    def take(self, question: QuizQuestion, response: str) -> None:
        self.drawn |= dict.fromkeys(question.editions, question.group)
        self.editions = tuple(dict.fromkeys([*self.editions, *question.editions.values()]))
        sizes = [len(each.gaps) or 1 for each in question.asked]
        is_essay = question.asked[0].form == "essay"
        gaps = [response] * len(sizes) if is_essay else _split(response, sum(sizes))
        for asked, size in zip(question.asked, sizes, strict=True):
            if gaps is None:
                self.add(asked.part, response[:500], Doubt.UNCLEAR_GAPS())
            else:
                typed, gaps = gaps[:size], gaps[size:]
                self.add(asked.part, self._text(asked, typed) if any(typed) else "")

    def _text(self, asked: Asked, typed: Sequence[str]) -> str:
        if asked.form == "essay":
            return typed[0]
        if asked.form == "letters":
            letters = re.findall(r"(?:^|;\s)\(([A-Z])\)", typed[0])
            has_none = typed[0].endswith("None of these") and (not letters or "; None of these" in typed[0])
            return ", ".join([*letters, "none"] if has_none else letters) or typed[0]
        if asked.form == "items":
            ticked = [tuple(map(int, re.findall(r"\d+", each))) for each in _ITEM.findall(typed[0])]
            text = "ticked " + ("; ".join(" ".join(map(str, each)) for each in ticked) or "none of those offered")
            self.stand_ins[asked.part] = StandIn(text, offered=asked.items, ticked=tuple(ticked))
            return text
        cells, tolerances = list(asked.cells), [0.0] * len(asked.cells)
        for gap, text in zip(asked.gaps, typed, strict=True):
            cells[gap.cell], tolerances[gap.cell] = _unscaled(text, gap), gap.tolerance
        if asked.form == "point":
            text = f"{'; '.join(cells)} at {asked.point:g}"
            self.stand_ins[asked.part] = StandIn(text, asked.point, tuple(cells), tuple(tolerances))
            return text
        # Moodle takes a point in every language, and the question asks for one.
        cells = [each.replace(".", ",") if self._comma and "," not in each else each for each in cells]
        if asked.columns:
            rows = (cells[at : at + asked.columns] for at in range(0, len(cells), asked.columns))
            return "\n".join("; ".join(each or "0" for each in row) for row in rows)
        return "; ".join(each or "?" for each in cells)


def _split(response: str, count: int) -> list[str] | None:
    """Take apart 'part 1: 1.33; part 2: A; B'. It gives None if typed text could be taken for the start of a gap."""
    if not response:
        return [""] * count
    response = " ".join(response.split())
    if not (first := _FIRST_GAP.match(response)):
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
