"""How a text is read, told without the key.

A kind can hold answers too: the value of a symbol such as λ, and a formula's domain, may be the key of another part.
Reading with them would show them, or let a student probe them for free with 'λt = 0.07t' or 'sqrt(t - 100)'.
"""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from reliexam.answers import DecimalMark, Formula, Formulas, Kind, Matrix, Target, Unreadable
from reliexam.answers.prose.meaning import Readings, understood
from reliexam.answers.symbolic import Symbolic
from reliexam.expressions import Expr
from reliexam.messages import ReadAs
from reliexam.render.text import Text

_LONGEST_TYPESET = 1000
Reader = Callable[[Kind[Any], str, DecimalMark | None], Readings]


@dataclass(frozen=True)
class Preview:
    message: str = ""
    is_readable: bool = False
    typeset: Text = field(default_factory=Text)
    """A formula or matrix that has only one reading."""


@dataclass(frozen=True)
class _Unevaluated(Formula):
    """Reads a formula without ever working out its value."""

    def check(self, formula: Expr) -> None:
        return None

    def accepts(self, value: Expr, target: Target[Expr]) -> bool:
        return True


def preview(kind: Kind[Any], text: str, decimal: DecimalMark | None, read: Reader = understood) -> Preview:
    if not text:
        return Preview()
    try:
        shown = _shown(kind, lambda blind: read(blind, text, decimal))
    except Unreadable as error:
        return Preview(f"This cannot be read. {error}")
    if len(shown) == 1:
        blind = _blind(kind, 1)
        typeset = Text(_typeset(blind, shown[0], lambda: read(blind, text, decimal)))
        return Preview(str(ReadAs.VALUE(value=shown[0])), True, typeset)
    return Preview(f"This could be read as {', or as '.join(shown)}.", is_readable=True)


def _typeset(blind: Kind[Any], shown: str, readings: Callable[[], Readings]) -> str:
    """It is typeset from what was parsed, never from the text as typed."""
    if len(shown) > _LONGEST_TYPESET:
        return ""
    if isinstance(blind, Symbolic | Formulas):
        return blind.markdown(readings()[0].value)
    if isinstance(blind, Matrix) and (inside := re.match(r"\[(.*)\]", shown)):
        symbols = [name for name, _ in blind.constants]
        with suppress(ValueError):
            rows = ((Expr.parse(cell, symbols).latex for cell in row.split(", ")) for row in inside[1].split("; "))
            return r"$\begin{pmatrix} " + r" \\ ".join(map(" & ".join, rows)) + r" \end{pmatrix}$"
    return ""


def _shown(kind: Kind[Any], read: Callable[[Kind[Any]], Readings]) -> list[str]:
    def shown_with(stand_in: int) -> list[str]:
        return list(dict.fromkeys(str(reading.shown) for reading in read(_blind(kind, stand_in))))

    shown = shown_with(1)
    if isinstance(kind, Matrix) and kind.constants and shown != shown_with(2):
        return [f"a {kind.rows} × {kind.columns} matrix with symbols in it"]
    return shown


def _blind(kind: Kind[Any], stand_in: int) -> Kind[Any]:
    """The kind with its symbols bound to numbers that mean nothing."""
    if isinstance(kind, Formulas):
        return replace(kind, of=_Unevaluated(kind.of.variable, constants=_stand_ins(kind.of, stand_in)))
    if isinstance(kind, Formula):
        return _Unevaluated(kind.variable, constants=_stand_ins(kind, stand_in))
    return replace(kind, constants=_stand_ins(kind, stand_in)) if isinstance(kind, Matrix) else kind


def _stand_ins(kind: Formula | Matrix, stand_in: int) -> tuple[tuple[str, float], ...]:
    return tuple((name, 1 / math.log(3 + stand_in + 7 * place)) for place, (name, _) in enumerate(kind.constants))
