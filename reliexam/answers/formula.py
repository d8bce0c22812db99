"""Answers that are a formula in one variable, or a list of them."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from reliexam.answers import lists
from reliexam.answers.compound import sequence
from reliexam.answers.equivalence import ONE_FAULT, Point, has_one_fault, same_function, short_slack, values_at
from reliexam.answers.kind import DecimalMark, Kind, Partial, Reading, Target, Unreadable
from reliexam.answers.numeric import ROUNDING_CREDIT
from reliexam.answers.quantity import Constants
from reliexam.answers.separators import list_separator
from reliexam.answers.symbolic import Symbolic
from reliexam.answers.wording import split, tidy, unlabelled, unwrap
from reliexam.expressions import Expr
from reliexam.expressions.notation import GREEK
from reliexam.messages import NO_MESSAGE, BadFormula, Marked, Message, ReadAs, Unread

MAX_FORMULAS = 60

# Uneven, so that no formula agrees by accident, and crowded at the start, where the small terms show.
_SHARES = (0.004, 0.013, 0.031, 0.067, 0.113, 0.179, 0.257, 0.347, 0.443, 0.547, 0.661, 0.773, 0.883, 0.991)
_GAP = r"[,; \n]{1,4}"
_WHEN = r"(?:(?:for all|for|if|when) )?"
_BEFORE_START = rf"[01] ?,? ?(?:otherwise|else|{_WHEN}(?:0 ?[<≤]=? ?)?[a-z] ?[<≤]=? ?[\d.]{{1,20}})"
_CONDITION = rf"{_WHEN}(?:[a-z] ?[>≥]=? ?[\d.,]+|[\d.]+ ?[<≤]=? ?[a-z](?: ?[<≤]=? ?[\w.∞]+)?)"
_ASIDES = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_GAP}(?:where|with) [^\W\d]+ ?(?:[=≈]|in )[^=]{{1,40}}$",
        rf"(?:(?<=^)|(?<==)) ?{_BEFORE_START}{_GAP}(?:and )?",
        rf"{_GAP}(?:and )?\(?{_BEFORE_START}\)?$",
        rf"{_GAP}\(?{_CONDITION}\)?$",
        r" (?:per |/ ?)(?:h|hr|hour|day|month|yr|year)s?$",
    )
)
_BETWEEN_FORMULAS = tuple(re.compile(pattern) for pattern in (r"[;\n]", r"[;\n]|,? and |, ", r"[;\n,]| and "))


def _without_asides(text: str) -> str:
    """The text without remarks such as 'for t ≥ 1', '0 otherwise' or 'where λ = 1/13.59'."""
    for aside in _ASIDES:
        text = aside.sub("", text, count=1)
    return text


@dataclass(frozen=True)
class Formula(Symbolic):
    """A function of `variable` on `domain`. `constants` are the other symbols that it may use, with their values."""

    variable: str = "t"
    domain: tuple[float, float] = (0.0, 1.0)
    constants: Constants = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "domain", tuple(self.domain))
        object.__setattr__(self, "constants", tuple((name, value) for name, value in self.constants))
        if not -math.inf < self.domain[0] < self.domain[1] < math.inf:
            raise ValueError(f"a formula's domain needs finite ends, the low one first, not {self.domain}")

    @cached_property
    def symbols(self) -> tuple[str, ...]:
        return (self.variable, *(name for name, _ in self.constants))

    @cached_property
    def points(self) -> tuple[Point, ...]:
        """The value of every symbol, at each place where formulas are compared."""
        low, high = self.domain
        wide = 0 < 100 * low < high
        places = (low * (high / low) ** share if wide else low + (high - low) * share for share in _SHARES)
        return tuple({**dict(self.constants), self.variable: place} for place in places)

    @property
    def described(self) -> str:
        """The symbols, as a hint names them."""
        spelled = {sign: f"{sign} ({name})" for name, sign in GREEK.items()}
        constants = " and ".join(spelled.get(name, name) for name, _ in self.constants)
        return self.variable + (f", with {constants} as symbols or as numbers" if constants else "")

    def hint(self, decimal: DecimalMark = "point") -> str:
        return f"A formula in {self.described}, written like 12{self.variable}^3 + exp(-45{self.variable})"

    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[Expr], ...]:
        text = _without_asides(tidy(text))
        if re.search(r"(?i)\b(?:or|and)\b", text):
            raise Unreadable(Unread.TWO_ANSWERS())
        return self.read_chain(text, decimal)

    def check(self, formula: Expr) -> None:
        if all(math.isnan(values_at(formula, [point])[0]) for point in self.points):
            raise ValueError(BadFormula.NO_FINITE_VALUE(variable=self.variable))

    def accepts(self, value: Expr, target: Target[Expr]) -> bool:
        return same_function(value, target.value, self.points)

    def partial(self, reading: Reading[Expr], target: Target[Expr]) -> Partial | None:
        if same_function(reading.value, target.value, self.points, short_slack):
            return Partial(ROUNDING_CREDIT, Marked.FORMULA_ROUNDED())
        return None

    def nearly(self, value: Expr, target: Target[Expr]) -> Partial | None:
        is_near = has_one_fault(value, target.value, self.points, lambda mended: self.accepts(mended, target))
        return ONE_FAULT if is_near else None

    def usable(self, value: Expr, key: Expr) -> bool:
        """It has a value wherever the key has, and varies."""
        pairs = zip(values_at(value, self.points), values_at(key, self.points), strict=True)
        values = [x for x, true in pairs if not math.isnan(true)]
        if not values or any(map(math.isnan, values)):
            return False
        return not math.isclose(min(values), max(values), rel_tol=1e-9, abs_tol=1e-15)

    def degenerate(self, value: Expr) -> str | None:
        return "it has no value on part of its domain" if any(map(math.isnan, values_at(value, self.points))) else None


Several = tuple[Expr, ...]


@dataclass(frozen=True)
class Formulas(Kind[Several]):
    of: Formula = field(default_factory=Formula)
    ordered: bool = False

    def hint(self, decimal: DecimalMark = "point") -> str:
        order, name = "in order" if self.ordered else "in any order", self.of.variable
        return f"Formulas in {self.of.described}, {order}, written like 12{name}^3; exp(-45{name})"

    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[Several], ...]:
        text = unwrap(unlabelled(_without_asides(tidy(text))))
        failure = Unreadable(Unread.NO_FORMULAS())
        for items in [*(split(separator, text) for separator in _BETWEEN_FORMULAS), *lists.labelled_items(text)]:
            if len(items) > MAX_FORMULAS:
                raise Unreadable(Unread.TOO_MANY_FORMULAS(most=MAX_FORMULAS))
            try:
                options = [self.of.read(item, decimal) for item in items]
            except Unreadable as error:
                failure = error
                continue
            if options:
                return tuple(map(self._reading, lists.side_by_side(options)))
        raise failure

    def _reading(self, row: list[Reading[Expr]]) -> Reading[Several]:
        value, shown = tuple(one.value for one in row), ReadAs.SEVERAL(values=[one.shown for one in row])
        return Reading(value, shown, only_if_right=any(one.only_if_right for one in row))

    def coerce(self, value: Any) -> Several:
        return tuple(map(self.of.coerce, sequence(value)))

    def to_json(self, value: Several) -> Any:
        return [self.of.to_json(formula) for formula in value]

    def text(self, value: Several, decimal: DecimalMark = "point") -> str:
        return list_separator(decimal).join(self.of.text(formula, decimal) for formula in value)

    def markdown(self, value: Several, decimal: DecimalMark = "point") -> str:
        return list_separator(decimal).join(self.of.markdown(formula, decimal) for formula in value)

    def _wrong(self, value: Several, key: Several) -> list[Expr]:
        wrong, left = [], list(key)
        for at, one in enumerate(value):
            rivals = key[at : at + 1] if self.ordered else left
            if found := next((true for true in rivals if self.of.accepts(one, Target(true))), None):
                left.remove(found)
            else:
                wrong.append(one)
        return wrong

    def _right(self, value: Several, key: Several) -> int:
        return len(value) - len(self._wrong(value, key))

    def faults(self, value: Several, target: Target[Several]) -> Message:
        wrong = self._wrong(value, target.value)
        if 0 < len(wrong) < len(value):
            return Marked.WRONG_ITEMS(items="; ".join(each.text for each in wrong))
        return NO_MESSAGE

    def accepts(self, value: Several, target: Target[Several]) -> bool:
        return len(value) == len(target.value) == self._right(value, target.value)

    def partial(self, reading: Reading[Several], target: Target[Several]) -> Partial | None:
        right, out_of = self._right(reading.value, target.value), max(len(reading.value), len(target.value))
        if not 0 < right < out_of:
            return None
        return Partial(right / out_of, Marked.SOME_FORMULAS(count=right))

    def usable(self, value: Several, key: Several) -> bool:
        """An unordered list may have an item for each of a student's own sets, so its length can differ."""
        fits = len(value) == len(key) if self.ordered else 2 * len(value) >= len(key)
        return fits and all(map(self.of.usable, value, key))

    def degenerate(self, value: Several) -> str | None:
        return next(filter(None, map(self.of.degenerate, value)), None) if value else "it holds no formulas"
