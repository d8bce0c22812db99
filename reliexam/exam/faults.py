"""What is wrong with the settings in an exam file or a saved problem, in words for a beginner."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from reliexam.errors import InputError, did_you_mean, nearest
from reliexam.exam.toml_files import Lines
from reliexam.toml_problems.definition import Definition, FigureEntry, MistakeEntry, PartEntry

M = TypeVar("M", bound=BaseModel)

QUESTION_FIELDS = {
    "text": "text",
    "answer": "key",
    "unit": "answer_unit",
    "choices": "choices",
    "rubric": "rubric",
    "solution": "solution",
}
"""What a fixed question may say, and the given that holds each."""
NO_SETTINGS = ("kept_pictures", "first_names")
"""Only the exam in stored keys has these."""
_OF_A_QUESTION = (*QUESTION_FIELDS, "id", "title", "points", "tolerance", "working")
_OF_A_TYPE = (
    "type",
    "id",
    "title",
    "points",
    "parts",
    "given",
    "text",
    "ask",
    "tolerance",
    "weights",
    "credit",
    "working",
)
_OTHER_WORDS = dict.fromkeys(("question", "prompt", "statement"), "text") | {
    "key": "answer", "formula": "answer", "options": "choices", "type": "kind", "givens": "given",
}  # fmt: skip
_TABLES: dict[str, type[BaseModel]] = {
    "part": PartEntry,
    "mistakes": MistakeEntry,
    "mistake": MistakeEntry,
    "figure": FigureEntry,
}


def validated(model: type[M], data: Mapping[str, Any], path: Path, lines: Lines) -> M:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults = (f"{path}: {_explain(fault, model, data)}{lines.see(*fault['loc'])}" for fault in error.errors()[:10])
        raise InputError("\n".join(dict.fromkeys(faults))) from None


def _explain(fault: Any, model: type[BaseModel], data: Mapping[str, Any]) -> str:
    keys, place = list(fault["loc"]), ""
    top = known = [name for name in model.model_fields if name not in NO_SETTINGS]
    outer: Collection[str] = ()
    if keys[:1] == ["problem"] and keys[1:]:
        place, known, keys = f"problem {keys[1] + 1}: ", _settings_of(data["problem"][keys[1]]), keys[2:]
    while len(keys) > 2 and keys[0] in _TABLES:
        place += f"figure.{keys[1]}: " if keys[0] == "figure" else f"{keys[0].removesuffix('s')} {keys[1] + 1}: "
        outer, known, keys = (*outer, *known), list(_TABLES[keys[0]].model_fields), keys[2:]
    name = ".".join(map(str, keys))
    if fault["type"] != "extra_forbidden":
        return place + _wrong_value(fault, name)
    if name in outer:
        return f"{place}'{name}' belongs to the problem. Move it above the first part."
    if place and name in top and not outer:
        return f"{place}'{name}' belongs at the top of the file, before the first [[problem]]."
    if name in PartEntry.model_fields and name not in known and "text" in known and "type" not in known and not outer:
        return f"{place}'{name}' belongs to a part. Put it under a line [[problem.part]]."
    advice = did_you_mean(name, known)
    if (meant := _OTHER_WORDS.get(name)) in known:
        advice = f"Did you mean '{meant}'?"
    elif nearest(name, known) and "answer" in known:
        advice += f" The settings are: {', '.join(known)}."
    return f"{place}there is no setting '{name}'. {advice}"


def _settings_of(entry: Any) -> list[str]:
    if not isinstance(entry, dict) or "type" in entry:
        return list(_OF_A_TYPE)
    if "part" in entry:
        return [*Definition.model_fields, "working"]
    return list(_OF_A_QUESTION if entry.keys() & QUESTION_FIELDS.keys() else _OF_A_TYPE)


def _wrong_value(fault: Any, name: str) -> str:
    kind, value = fault["type"], fault["input"]
    if name == "problem" and kind in ("missing", "list_type", "too_short"):
        return "it has no problems. Start each one with a line [[problem]], in double brackets."
    if name == "problem" and kind == "too_long":
        return f"it has {len(value)} problems, and an exam can have at most {fault['ctx']['max_length']}."
    if kind == "value_error":
        return f"{fault['ctx']['error']}."
    if kind == "too_short":
        return f"'{name}' is empty."
    if kind == "string_too_long":
        most = fault["ctx"]["max_length"]
        return f"'{name}' is {len(value):,} characters long, and can be at most {most:,}. Shorten or split it."
    if kind == "missing":
        advice = {"seed": 'a line such as seed = "a long random secret"', "type": "that, or your own text"}.get(name)
        return f"'{name}' is missing. Add {advice}." if advice else f"'{name}' is missing."
    advice = " It is a share: write 0.05 for 5%." if name.startswith(("tolerance", "credit")) else ""
    return f"{name}: {fault['msg'].replace('Input', 'it', 1)}, not {value!r:.80}.{advice}"
