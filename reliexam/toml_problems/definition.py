"""A problem as it is written in TOML, before its formulas are read."""

import datetime
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

from pydantic import AliasChoices, BaseModel, BeforeValidator, ConfigDict, Field

from reliexam.errors import InputError, ended

MAX_NAMES = 60
See = Callable[..., str]
"""It takes the keys that lead to a setting, and gives the sentence with its line, after a space; or nothing."""


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | datetime.date) and not isinstance(value, bool) else value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def in_lower_case(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


Line = Annotated[str, BeforeValidator(_as_text), Field(max_length=500)]
Prose = Annotated[str, Field(max_length=20_000)]
Positive = Annotated[float, Field(gt=0, le=1e6)]
Credit = Annotated[float, Field(ge=0, lt=1)]
Tolerance = Annotated[float, Field(gt=0, lt=1)]
Steps = Annotated[dict[str, Any], Field(max_length=MAX_NAMES)]
_Label = Annotated[Prose, BeforeValidator(lambda value: str(value) if type(value) in (int, float) else value)]


class StrictModel(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class MistakeEntry(StrictModel):
    answer: Any
    feedback: Annotated[str, Field(min_length=1, max_length=1000)]
    credit: Credit = 0
    name: Line = ""


class PartEntry(StrictModel):
    name: Line = ""
    text: Prose = ""
    answer: Any = None
    kind: Annotated[
        Literal["number", "probability", "count", "interval", "numbers", "counts"], BeforeValidator(in_lower_case)
    ] = "number"
    names: Annotated[list[Line], Field(max_length=1000)] = []
    unit: Line = ""
    points: Positive = 1
    tolerance: Tolerance | None = None
    figures: Annotated[int, Field(ge=3, le=10)] = 3
    let: Steps = {}
    choices: Annotated[list[_Label], Field(max_length=26)] = []
    rubric: Prose = ""
    solution: Prose = ""
    mistakes: Annotated[
        list[MistakeEntry],
        BeforeValidator(_as_list),
        Field(max_length=12, validation_alias=AliasChoices("mistakes", "mistake")),
    ] = []


class FigureEntry(StrictModel):
    blocks: Line = ""
    fault_tree: Line = ""
    transitions: Annotated[list[tuple[Line, Line, Line]], Field(max_length=40)] = []
    plot: Annotated[list[Prose], BeforeValidator(_as_list), Field(max_length=6)] = []
    x: Prose = ""
    between: tuple[Any, Any] | None = None
    style: Literal["points", "line", "steps", "bars"] | None = None
    scale: Literal["linear", "log-x", "log-y", "log-log", "weibull"] = "linear"
    axes: tuple[Line, Line] | None = None
    labels: Annotated[list[_Label], Field(max_length=40)] = []
    title: Line = ""


class Definition(StrictModel):
    """All of a `[[problem]]` with parts that can be saved as a type."""

    id: Line = ""
    title: Line = ""
    points: Positive | None = None
    text: Prose = ""
    given: dict[str, Any] = {}
    let: Steps = {}
    require: Annotated[list[Prose], BeforeValidator(_as_list), Field(max_length=MAX_NAMES)] = []
    figure: Annotated[dict[str, FigureEntry], Field(max_length=12)] = {}
    part: Annotated[list[PartEntry], BeforeValidator(_as_list), Field(max_length=26)] = []

    @property
    def parts_by_name(self) -> dict[str, PartEntry]:
        return {part.name or f"part{number}": part for number, part in enumerate(self.part, 1)}

    @property
    def choices(self) -> dict[str, list[str]]:
        """Each part's choices. Students answer with a letter, so these cannot change once they are handed out."""
        return {name: part.choices for name, part in self.parts_by_name.items() if part.choices}


@contextmanager
def at(setting: str, line: str, kind: type[InputError] = InputError) -> Iterator[None]:
    """Turns a ValueError into one that names the setting and its line."""
    try:
        yield
    except ValueError as error:
        raise kind(f"{setting}: {ended(error)}{line}") from None
