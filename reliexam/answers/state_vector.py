"""An answer that is any one of several state vectors."""

import re
from dataclasses import dataclass
from typing import Any

from reliexam.answers.compound import sequence
from reliexam.answers.kind import DecimalMark, Kind, Reading, Target, Unreadable
from reliexam.answers.wording import tidy, unlabelled
from reliexam.messages import Unread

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
