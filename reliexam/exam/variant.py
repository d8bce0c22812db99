"""A variant as it is stored: plain data, which no later change to a solver can alter."""

from dataclasses import dataclass, field
from math import inf, isfinite
from typing import Annotated, Any

from pydantic import BeforeValidator

from reliexam.answers.kind import Kind, Range, Target
from reliexam.messages import Message, Unfair


@dataclass(frozen=True, slots=True)
class Accepted:
    """A `Target` as JSON, with null for infinity."""

    value: Any
    ranges: tuple[tuple[float | None, float | None], ...] = ()

    @classmethod
    def of(cls, kind: Kind[Any], target: Target[Any]) -> "Accepted":
        ranges = tuple([(_finite(low), _finite(high)) for low, high in target.ranges])
        return cls(kind.to_json(target.value), ranges)

    def target(self, kind: Kind[Any]) -> Target[Any]:
        ranges = [Range(inf if low is None else low, inf if high is None else high) for low, high in self.ranges]
        return Target(kind.coerce(self.value), tuple(ranges))


@dataclass(frozen=True, slots=True)
class StoredMistake:
    name: str
    feedback: str
    credit: float
    answer: Accepted


@dataclass(frozen=True, slots=True)
class StoredPart:
    answer: Accepted
    mistakes: tuple[StoredMistake, ...] = ()
    fallback: Accepted | None = None
    """The answer that follows from the printed fallbacks, where it differs."""


def _with_kind(reason: Any) -> Any:
    """Keys of formats 1 and 2 hold sentences. One of them is still looked for when an exam is built again."""
    return Unfair.DUPLICATE() if reason == "another group has the same data" else reason


@dataclass(frozen=True)
class Flaw:
    name: str
    """The part or given; empty for the problem as a whole."""
    reason: Annotated[Message, BeforeValidator(_with_kind)]


@dataclass(frozen=True)
class Variant:
    given: dict[str, Any]
    parts: dict[str, StoredPart]
    data: str
    """A digest of the givens that the answers follow from; empty if groups may share them."""
    fallback: dict[str, Any] = field(default_factory=dict)
    """What the paper offers in place of each linked given."""
    attempt: int = 0
    """How many draws were rejected before this one."""
    flaws: tuple[Flaw, ...] = ()


def _finite(value: float) -> float | None:
    return float(value) if isfinite(value) else None
