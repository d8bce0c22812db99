"""The exam file, as it is written."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from reliexam.errors import InputError
from reliexam.exam.faults import NO_SETTINGS, QUESTION_FIELDS, validated
from reliexam.exam.toml_files import Lines, read_toml, read_with_lines
from reliexam.problems import QUESTION, WRITTEN
from reliexam.toml_problems.definition import (
    Credit,
    Definition,
    Line,
    Positive,
    Prose,
    StrictModel,
    Tolerance,
    in_lower_case,
)

__all__ = ["ExamFile", "ProblemEntry", "read_exam_file", "read_toml"]

MAX_PROBLEMS = 100
_OWN_WORDS = ("text", "ask", "let", "require", "figure", "part")

Share = Annotated[float, Field(ge=0, le=1)]


class ProblemEntry(Definition):
    """One `[[problem]]`: a type, perhaps with a cover story; a problem with parts of its own; or a fixed question."""

    type: str
    parts: Annotated[list[str], Field(min_length=1)] | None = None
    ask: dict[str, Prose] = {}
    tolerance: dict[str, Tolerance] = {}
    weights: dict[str, Positive] = {}
    credit: dict[str, Credit] = {}
    working: Annotated[float, Field(ge=0)] = 0

    @model_validator(mode="before")
    @classmethod
    def _own_question(cls, entry: Any) -> Any:
        if isinstance(entry, dict) and "part" in entry:
            return {"type": WRITTEN} | entry
        if isinstance(entry, dict) and isinstance(entry.get("parts"), list) and dict in map(type, entry["parts"]):
            raise ValueError("start each part with [[problem.part]], without an s")
        if not isinstance(entry, dict) or "text" not in entry or entry.get("type", QUESTION) != QUESTION:
            return entry
        is_formula = isinstance(entry.get("answer"), str) and "choices" not in entry
        if entry.keys() & {"let", "require", "figure"} or ("given" in entry and is_formula):
            raise ValueError("a problem that draws its data needs a [[problem.part]], with the question and its answer")
        rest = {name: value for name, value in entry.items() if name not in QUESTION_FIELDS}
        if not isinstance(rest.get("tolerance", {}), dict):
            rest["tolerance"] = {"answer": rest["tolerance"]}
        given = {QUESTION_FIELDS[name]: value for name, value in entry.items() if name in QUESTION_FIELDS}
        return rest | {"type": QUESTION, "given": given}

    @model_serializer(mode="wrap")
    def _without_unused(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Merely having `text` or `part` says what sort of problem it is."""
        return {name: value for name, value in dump(self).items() if value or name not in _OWN_WORDS}


class ExamFile(StrictModel):
    title: Annotated[Line, Field(min_length=1)]
    seed: Annotated[Line, Field(min_length=1)]
    course: Line = ""
    date: Line = ""
    duration: Line = ""
    instructions: Prose = ""
    paper: Annotated[Literal["a4", "letter"], BeforeValidator(in_lower_case)] = "a4"
    sitting: Annotated[Literal["typed", "paper"], BeforeValidator(in_lower_case)] = "typed"
    keys: Annotated[Literal["worked", "short"], BeforeValidator(in_lower_case)] = "worked"
    decimal: Annotated[Literal["point", "comma"] | None, BeforeValidator(in_lower_case)] = None
    follow_through: Share = 1.0
    slip_credit: Share | None = None
    tables: bool = False
    plugins: list[str] = []
    templates: str = ""
    problem: Annotated[list[ProblemEntry], Field(min_length=1, max_length=MAX_PROBLEMS)]
    kept_pictures: str | None = ""
    """No setting: in stored keys, the folder of the copies. None for keys from before there were pictures."""

    first_names: dict[str, str] = {}
    """No setting: in stored keys, the full name that a part keeps after it has been renamed or moved."""

    def full_name(self, problem: str, part: str) -> str:
        name = f"{problem}.{part}"
        return self.first_names.get(name, name)

    @model_validator(mode="before")
    @classmethod
    def _tables_for_an_exam_room(cls, file: Any) -> Any:
        is_on_paper = isinstance(file, dict) and in_lower_case(file.get("sitting")) == "paper"
        return {"tables": True} | file if is_on_paper else file


def read_exam_file(path: Path) -> ExamFile:
    return read_exam_with_lines(path)[0]


def read_exam_with_lines(path: Path) -> tuple[ExamFile, Lines]:
    data, lines = read_with_lines(path)
    if name := next((each for each in NO_SETTINGS if each in data), None):
        raise InputError(f"{path}: there is no setting '{name}'.{lines.see(name)}")
    return validated(ExamFile, data, path, lines), lines
