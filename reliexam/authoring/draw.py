"""Seeded randomness. Whatever is drawn is rounded to what the paper prints."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

T = TypeVar("T")


def rounded(value: float, figures: int = 3) -> float:
    """The value to this many significant figures."""
    return float(f"{value:.{figures - 1}e}")


class Draw:
    """The random stream of one given. Each has its own, so that pinning one leaves the others as they were."""

    def __init__(self, seed: str) -> None:
        self._seed = seed
        self._rng: random.Random | None = None

    @property
    def rng(self) -> random.Random:
        """The generator itself, for samples and shuffles. It is seeded through SHA-512."""
        self._rng = self._rng or random.Random(self._seed)
        return self._rng

    @property
    def _used(self) -> bool:
        return self._rng is not None

    def between(
        self, low: float, high: float, *, step: float | None = None, log: bool = False, figures: int = 3
    ) -> float:
        """A number from low to high: low plus whole `step`s, or else rounded to `figures`."""
        if step is not None and not log:
            return rounded(low + step * self.rng.randint(0, math.floor((high - low) / step + 1e-9)), 12)
        share = self.rng.random()
        value = low * (high / low) ** share if log else low + (high - low) * share
        if step is not None:
            return rounded(low + step * math.floor((value - low) / step), 12)
        value = rounded(value, figures)
        return value if low <= value <= high else rounded(min(max(value, low), high), 12)

    def one_of(self, values: Sequence[T]) -> T:
        return values[0] if len(values) == 1 else self.rng.choice(values)


@dataclass(frozen=True)
class Spread:
    """A way to draw a given, as a type declares it or an exam file narrows it."""

    between: tuple[float, float] | None = None
    step: float | None = None
    log: bool = False
    figures: int = 3
    one_of: tuple[Any, ...] = ()

    def draw(self, draw: Draw) -> Any:
        if self.between is None:
            return draw.one_of(self.one_of)
        return draw.between(*self.between, step=self.step, log=self.log, figures=self.figures)

    def ratio(self, draw: Draw) -> float:
        """A draw that is not rounded, since the paper prints only what it is multiplied by."""
        return float(replace(self, figures=12).draw(draw))

    def __str__(self) -> str:
        if self.between is None:
            return " or ".join(str(v).lower() if isinstance(v, bool) else str(v) for v in self.one_of)
        return f"{self.between[0]:g} to {self.between[1]:g}" + (f" in steps of {self.step:g}" if self.step else "")
