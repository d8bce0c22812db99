"""What kinds whose value is a formula share: reading one, and printing it."""

import re
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

from reliexam.answers.kind import DecimalMark, Kind, Reading, Target, Unreadable
from reliexam.answers.separators import latex_with_mark, spellings, with_mark
from reliexam.answers.wording import sides, unreadable
from reliexam.expressions import Expr
from reliexam.messages import ReadAs, Unread

_LABEL = re.compile(r"(?:[^\W\d]\w*(?: \d+)?)?(?:\{[\w, ]*\})? ?(?:(?<=.)[(\[][\w, ]*[)\]])?")
_NEXT_ANSWER = re.compile(r"(?i)(?:[,;\n] ?|[)}\w] )[^\W\d]\w*(?:\(\w\))?$")


@dataclass(frozen=True)
class Symbolic(Kind[Expr]):
    @property
    @abstractmethod
    def symbols(self) -> tuple[str, ...]:
        """The names that may appear in it."""

    @abstractmethod
    def check(self, formula: Expr) -> None:
        """Raise ValueError if the formula parses but still cannot be an answer of this kind."""

    def read_chain(self, text: str, decimal: DecimalMark | None) -> tuple[Reading[Expr], ...]:
        """The readings of the last side of 'R(t) = … = …', if the sides before it say the same."""
        *working, last = sides(text)
        readings = self._read_side(last, decimal)
        for place, side in enumerate(working):
            if place == 0 and _LABEL.fullmatch(side):
                continue
            try:
                earlier = self._read_side(side, decimal)
            except Unreadable:
                if place and _NEXT_ANSWER.search(side):
                    raise Unreadable(Unread.TWO_ANSWERS()) from None
                continue  # Working in symbols of the student's own.
            if not any(self.accepts(one.value, Target(other.value)) for one in readings for other in earlier):
                raise Unreadable(Unread.SIDES_DIFFER())
        return readings

    def _read_side(self, text: str, decimal: DecimalMark | None) -> tuple[Reading[Expr], ...]:
        found: dict[Expr, Reading[Expr]] = {}
        for spelled, note in spellings(text, decimal):
            may_lack_brackets = re.search(r"/|[eE] ?\^", spelled)
            for generous in (False, True) if may_lack_brackets else (False,):
                try:
                    formula = Expr.parse(spelled, self.symbols, generous=generous)
                    self.check(formula)
                except ValueError as error:
                    failure = error
                    continue
                shown = ReadAs.WITH_NOTES(value=formula.text, notes=[note]) if note else formula.text
                found.setdefault(formula, Reading(formula, shown, only_if_right=generous and bool(found)))
        if not found:
            raise unreadable(failure)
        return tuple(found.values())

    def coerce(self, value: Any) -> Expr:
        if isinstance(value, str | int | float):
            value = Expr.parse(str(value), self.symbols)
        if not isinstance(value, Expr):
            raise ValueError(f"expected a formula, not {value!r}")
        if unknown := value.symbols - set(self.symbols):
            raise ValueError(f"expected a formula in {', '.join(self.symbols)}, but it holds {min(unknown)}")
        return value

    def to_json(self, value: Expr) -> Any:
        return value.text

    def text(self, value: Expr, decimal: DecimalMark = "point") -> str:
        return with_mark(value.text, decimal)

    def markdown(self, value: Expr, decimal: DecimalMark = "point") -> str:
        return "$" + latex_with_mark(value.latex, decimal).replace(r"\frac", r"\dfrac") + "$"
