"""Answers about a system's state vectors: its structure function, which is compared on them all, or one of them."""

import operator
import re
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any

from reliexam.answers.compound import sequence
from reliexam.answers.equivalence import ONE_FAULT, has_one_fault
from reliexam.answers.kind import DecimalMark, Kind, Partial, Reading, Target, Unreadable
from reliexam.answers.symbolic import Symbolic
from reliexam.answers.wording import tidy, unlabelled
from reliexam.expressions import Expr, Node, Sym
from reliexam.expressions.evaluate import Operations, compiled
from reliexam.expressions.tree import Call
from reliexam.messages import BadFormula, Unread

MAX_COMPONENTS = 16

_COMPLEMENT = re.compile(r"(?:[xX]\u0304|\\(?:bar|overline) ?\{?[xX]\}?|¬ ?[xX])_?\{?(\d+)\}?|[xX]_?(\d+)['’′]")


def without_bars(text: str) -> str:
    """The text with each complement written out, since tidying drops a bar."""
    return _COMPLEMENT.sub(lambda m: f"(1-x{m[1] or m[2]})", text)


@dataclass(frozen=True)
class StructureFunction(Symbolic):
    """A formula in x1 to x`components`, each of them 0 or 1."""

    components: int

    def __post_init__(self) -> None:
        if not 1 <= self.components <= MAX_COMPONENTS:
            raise ValueError(f"a structure function may have 1 to {MAX_COMPONENTS} components")

    @cached_property
    def symbols(self) -> tuple[str, ...]:
        return tuple(f"x{index}" for index in range(1, self.components + 1))

    def hint(self, decimal: DecimalMark = "point") -> str:
        return f"A formula in x1 to x{self.components}, in any form; a product may be written x1x2 or x1*x2"

    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[Expr], ...]:
        text = tidy(without_bars(text))
        return self.read_chain(re.sub(r"(?<=[\d)\]}]) ?[vVU] ?(?=[xX(\[{])", "∨", text), None)

    def check(self, formula: Expr) -> None:
        if not _is_polynomial(formula.tree):
            _table(formula, self.components)

    def coerce(self, value: Any) -> Expr:
        formula = super().coerce(value)
        self.check(formula)
        return formula

    def accepts(self, value: Expr, target: Target[Expr]) -> bool:
        return value == target.value or bool(
            (_table(value, self.components) == _table(target.value, self.components)).all()
        )

    def nearly(self, value: Expr, target: Target[Expr]) -> Partial | None:
        differing = (_table(value, self.components) != _table(target.value, self.components)).ravel().nonzero()[0]
        states = _states(self.components)
        ends = dict.fromkeys(differing[[0, len(differing) // 2, -1]]) if len(differing) else ()
        points = [{name: float(column[at]) for name, column in states.items()} for at in ends]

        def is_right(mended: Expr) -> bool:
            try:
                return self.accepts(mended, target)
            except ValueError:
                return False

        return ONE_FAULT if has_one_fault(value, target.value, points, is_right) else None

    def usable(self, value: Expr, key: Expr) -> bool:
        """It must describe a system, and one with most of the key's components."""
        return self.degenerate(value) is None and 2 * self._relevant(value) > self._relevant(key)

    def degenerate(self, value: Expr) -> str | None:
        table = _table(value, self.components)
        if not ((table == 0) | (table == 1)).all():
            return "it takes values other than 0 and 1"
        return None if self._relevant(value) else "it is constant"

    def _relevant(self, formula: Expr) -> int:
        """How many components make a difference."""
        table = _table(formula, self.components)
        return sum(bool((table.take(0, axis) != table.take(1, axis)).any()) for axis in range(self.components))


def _is_polynomial(node: Node) -> bool:
    """Then it has a value on every state vector, which takes far longer to work out."""
    if isinstance(node, Call):
        return node.op in ("add", "mul", "neg") and all(map(_is_polynomial, node.args))
    return isinstance(node, Sym) or node.value < 10


@lru_cache(maxsize=512)
def _table(formula: Expr, components: int) -> Any:
    """The value on every state vector, as an array with one axis for each component."""
    import numpy as np

    operations: Operations = {
        "add": operator.add, "mul": operator.mul, "neg": operator.neg, "div": operator.truediv, "pow": operator.pow,
        "min": np.minimum, "max": np.maximum,
    }  # fmt: skip
    try:
        evaluate = compiled(formula.tree, operations, np.float64)
    except KeyError as error:
        raise ValueError(BadFormula.NOT_BOOLEAN(function=error.args[0])) from None
    with np.errstate(all="ignore"):
        table = np.round(evaluate(_states(components)) + np.zeros(2**components), 9)
    if not np.isfinite(table).all():
        raise ValueError(BadFormula.NO_VALUE_ON_STATES())
    return table.reshape((2,) * components)


@cache
def _states(components: int) -> dict[str, Any]:
    """Each component's state in every state vector."""
    import numpy as np

    return {f"x{axis + 1}": states.ravel() for axis, states in enumerate(np.indices((2,) * components, dtype=float))}


Vectors = tuple[tuple[int, ...], ...]

_OPEN = "*"
_NAMED = re.compile(r"(?i)x_?\{?(\d{1,3})\}? ?[=:] ?([01*.?_-])(?!\d)")
_GROUP = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_PLACEHOLDER = re.compile(r"(?i)0 ?/ ?1|1 ?/ ?0|[*.]_\d+|(?<![^ ,;])x_?\d+(?![^ ,;])|[x._?-]")


@dataclass(frozen=True)
class StateVector(Kind[Vectors]):
    """The key holds every valid vector, and a reading holds one.

    `component` is the one whose own state is immaterial, if the paper names it: only its place may then be left open.
    """

    components: int
    component: int | None = None

    def hint(self, decimal: DecimalMark = "point") -> str:
        return f"{self.components} states in component order, each 1 (works) or 0 (failed), with commas between"

    def read(self, text: str, decimal: DecimalMark | None = None) -> tuple[Reading[Vectors], ...]:
        states = self._states(tidy(re.sub(r"(?<=[ ,])\.\s*$", _OPEN, text[:10_000])))
        if states.count(_OPEN) > 1 or (self.component and states.find(_OPEN) not in (-1, self.component - 1)):
            raise Unreadable(Unread.OPEN_STATE())
        shown = f"({', '.join(states.replace(_OPEN, '·'))})"
        filled = dict.fromkeys(states.replace(_OPEN, state) for state in "10")
        return tuple(Reading((tuple(map(int, vector)),), shown) for vector in filled)

    def _states(self, text: str) -> str:
        """One character for each component."""
        if len(named := _NAMED.findall(text)) > 1:
            states = {int(index): state if state in "01" else _OPEN for index, state in named}
            if len(states) < len(named):
                raise Unreadable(Unread.TWO_ANSWERS())
            if max(states) <= self.components:
                return "".join(states.get(index, _OPEN) for index in range(1, self.components + 1))
        pieces = _GROUP.findall(text) or [unlabelled(text)]
        found = [re.sub(r"[\s,;]", "", _PLACEHOLDER.sub(_OPEN, piece)) for piece in pieces]
        found = [states for states in found if re.fullmatch(r"[01*]+", states) and states != _OPEN]
        if not found:
            raise Unreadable(Unread.NOT_STATES(wanted=self.components))
        if self.component and len(found) == 1 and len(found[0]) == self.components - 1:
            return found[0][: self.component - 1] + _OPEN + found[0][self.component - 1 :]
        if wrong := [states for states in found if len(states) != self.components]:
            raise Unreadable(Unread.WRONG_STATE_COUNT(wanted=self.components, found=len(wrong[0])))
        # The same vector with the component up and then down is one answer.
        merged = "".join(place[0] if len(set(place)) == 1 else _OPEN for place in zip(*found, strict=True))
        if len(found) > 1 and merged.count(_OPEN) > 1:
            raise Unreadable(Unread.TWO_ANSWERS())
        return merged

    def coerce(self, value: Any) -> Vectors:
        vectors = [sequence(vector, self.components) for vector in sequence(value)]
        if not vectors or not all(state in (0, 1) for vector in vectors for state in vector):
            raise ValueError(f"expected one or more vectors of 0 and 1, not {value!r}")
        return tuple(dict.fromkeys(tuple(map(int, vector)) for vector in vectors))

    def to_json(self, value: Vectors) -> Any:
        return [list(vector) for vector in value]

    def text(self, value: Vectors, decimal: DecimalMark = "point") -> str:
        return f"({', '.join(map(str, value[0]))})"

    def markdown(self, value: Vectors, decimal: DecimalMark = "point") -> str:
        return f"${self.text(value)}$" + (", for example" if len(value) > 1 else "")

    def accepts(self, value: Vectors, target: Target[Vectors]) -> bool:
        return self._others(value) <= self._others(target.value)

    def _others(self, vectors: Vectors) -> set[tuple[int, ...]]:
        """The states of all but the component in question."""
        return {tuple(state for i, state in enumerate(vector, 1) if i != self.component) for vector in vectors}

    def degenerate(self, value: Vectors) -> str | None:
        return "every vector is right" if len(value) == 2**self.components else None
