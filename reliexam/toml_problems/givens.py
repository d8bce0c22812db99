"""The givens that a written problem declares, and how each is drawn."""

import functools
import math
import random
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from reliexam.authoring import Draw, ListOf, Problem, Real, Whole, Words, given, rounded
from reliexam.authoring.domains import MAX_LIST, Domain
from reliexam.authoring.draw import Spread
from reliexam.authoring.engine import value_of
from reliexam.errors import did_you_mean
from reliexam.solvers.distributions import FORMS, life_from
from reliexam.toml_problems import work
from reliexam.toml_problems.formula import AuthorFormula, Read, as_items

_WAYS = {
    "between": ("step", "log", "figures", "count", "sort"),
    "sample": ("step", "figures", "count", "sort"),
    "one_of": ("count", "sort"),
    "formula": ("step", "figures"),
    "from": (),
}
"""Each way to get a value, and the settings that go with it."""
_MOST_TRIALS, _LARGEST_COUNT = 10_000, 10**9


def _poisson(rng: random.Random, mean: float) -> float:
    if mean > _MOST_TRIALS:
        raise ValueError(f"the mean can be at most {_MOST_TRIALS}")
    work.spend(mean)
    count = 0
    while (mean := mean - rng.expovariate(1)) > 0:
        count += 1
    return count


def _binomial(rng: random.Random, n: float, p: float) -> float:
    if n % 1 or n > _MOST_TRIALS or p > 1:
        raise ValueError(f"n must be a whole number up to {_MOST_TRIALS}, and p a probability")
    work.spend(n)
    return sum(rng.random() < p for _ in range(int(n)))


_OTHER_SAMPLES: dict[str, Callable[..., float]] = {
    "gamma(shape, scale)": lambda rng, shape, scale: rng.gammavariate(min(shape, 1e12), scale),
    "uniform(low, high)": lambda rng, low, high: rng.uniform(low, high),
    "poisson(mean)": _poisson,
    "binomial(n, p)": _binomial,
}


@dataclass(frozen=True)
class Declared:
    member: Any
    uses: frozenset[str] = frozenset()
    """The givens that it is drawn or computed from."""
    is_computed: bool = False
    reveals: frozenset[str] = frozenset()
    """The givens that a reader knows on seeing it, such as the length of a list."""


class _Anything(Domain[Any]):
    def check(self, value: Any) -> Any:
        return _domain_of([value]).check(value)

    def __str__(self) -> str:
        return "a number, text, or a list of either"


def declared(written: Any, names: Collection[str]) -> Declared:
    """Raises ValueError with the cause."""
    if not isinstance(written, dict):
        domain = _domain_of([written])
        return Declared(given(domain, one_of=[domain.check(written)]))
    known = dict.fromkeys(key for way, rest in _WAYS.items() for key in (way, *rest))
    if unknown := [key for key in written if key not in known]:
        raise ValueError(f"it has no setting '{unknown[0]}'. {did_you_mean(unknown[0], known)}")
    if len(ways := [way for way in _WAYS if way in written]) != 1:
        raise ValueError(f"it needs just one of {', '.join(_WAYS)}, as in {{ between = [800, 5000], step = 50 }}")
    if odd := [key for key in written if key not in (ways[0], *_WAYS[ways[0]])]:
        raise ValueError(f"'{odd[0]}' does not go with '{ways[0]}'")
    if "from" in written:
        return Declared(given(Real()))
    return _Drawn(written, names).declared()


def _domain_of(values: list[Any]) -> Domain[Any]:
    if values and all(isinstance(value, list | tuple) for value in values):
        items = [item for value in values for item in value]
        if not any(isinstance(item, list | tuple) for item in items):
            return ListOf(_domain_of(items))
    if values and all(isinstance(value, str) for value in values):
        return Words()
    if any(type(value) not in (int, float) for value in values):
        raise ValueError("it must be a number, text, or a list of numbers or of texts")
    return Real(above=0) if all(value > 0 for value in values) else Real()


class _Drawn:
    def __init__(self, table: Mapping[str, Any], names: Collection[str]) -> None:
        self._table, self._names, self._uses = table, names, set[str]()
        self._step = _setting(table, "step", Real(above=0))
        self._figures = _setting(table, "figures", Whole(1, 12))
        if any(not isinstance(table.get(flag, False), bool) for flag in ("log", "sort")):
            raise ValueError("log and sort must be true or false, without quotes")
        self._count = self._formula(table["count"]) if "count" in table else None
        self._spread: Spread | None = None
        ways = {"between": self._between, "sample": self._sample, "one_of": self._one_of, "formula": self._computed}
        self._domain, self._one = next(way(table[name]) for name, way in ways.items() if name in table)

    def declared(self) -> Declared:
        member = given(ListOf(self._domain) if self._count else self._domain)
        if self._spread and not self._count:
            member.spread = self._spread
        else:
            member(self._draw)
        is_computed = "formula" in self._table
        reveals = self._uses if is_computed and len(self._uses) == 1 else self._count.names if self._count else ()
        return Declared(member, frozenset(self._uses), is_computed, frozenset(reveals))

    def _draw(self, problem: Problem, draw: Draw) -> Any:
        read = functools.partial(value_of, problem)
        if not self._count:
            return self._one(read, draw)
        if not isinstance(count := self._count(read), float) or count % 1 or not 1 <= count <= MAX_LIST:
            raise ValueError(f"its count must be a whole number from 1 to {MAX_LIST}, not {count!r:.20}")
        work.spend(30 * count)
        items = [self._one(read, draw) for _ in range(int(count))]
        return tuple(sorted(items) if self._table.get("sort") else items)

    def _formula(self, source: Any) -> AuthorFormula:
        formula = AuthorFormula.read(source, self._names)
        self._uses |= formula.names
        return formula

    def _rounded(self, value: float) -> float:
        return rounded(self._step * round(value / self._step), 12) if self._step else rounded(value, self._figures or 3)

    def _between(self, ends: Any) -> tuple[Domain[Any], Callable[[Read, Draw], Any]]:
        if not isinstance(ends, list) or len(ends) != 2:
            raise ValueError("between needs its two ends, as in between = [800, 5000]")
        formulas = [self._formula(end) for end in ends]

        def spread(read: Read) -> Spread:
            low, high = (Real().check(end(read)) for end in formulas)
            if any(isinstance(end, str) for end in ends):
                start = self._step * math.ceil(low / self._step - 1e-9) if self._step else self._rounded(low)
                low, high = rounded(start, 12), high if self._step else self._rounded(high)
            if low > high:
                raise ValueError(f"it runs from {low:g} down to {high:g}. Put the smaller number first")
            if self._table.get("log") and low <= 0:
                raise ValueError("log = true needs ends that are above 0")
            return Spread((low, high), self._step, self._table.get("log", False), self._figures or 3)

        if not any(end.names for end in formulas):
            self._spread = fixed = spread(dict[str, Any]().get)
            if self._step == 1 and all(type(end) is int and abs(end) <= _LARGEST_COUNT for end in ends):
                return Whole(min(ends[0], 1), _LARGEST_COUNT), lambda _, draw: fixed.draw(draw)
            return _domain_of(list(fixed.between or ())), lambda _, draw: fixed.draw(draw)
        return Real(), lambda read, draw: spread(read).draw(draw)

    def _one_of(self, values: Any) -> tuple[Domain[Any], Callable[[Read, Draw], Any]]:
        if not isinstance(values, list) or not values:
            raise ValueError("one_of needs a list, as in one_of = [0.9, 0.95]")
        domain = _domain_of(values)
        if self._count and isinstance(domain, ListOf):
            raise ValueError("with a count, each of one_of must be a number or text")
        self._spread = spread = Spread(one_of=tuple(map(domain.check, values)))
        return domain, lambda _, draw: spread.draw(draw)

    def _sample(self, source: Any) -> tuple[Domain[Any], Callable[[Read, Draw], Any]]:
        call = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", source, re.DOTALL) if isinstance(source, str) else None
        name, forms = call[1].lower() if call else "", (*FORMS, *_OTHER_SAMPLES)
        if not call or not (form := next((form for form in forms if form.startswith(f"{name}(")), "")):
            raise ValueError(f"sample must be one of {', '.join(forms)}")
        parameters = self._formula(f"({call[2]})")

        def one(read: Read, draw: Draw) -> float:
            values = as_items(parameters(read))
            if not all(type(value) is float for value in values):
                raise ValueError(f'write sample = "{form}", with a number or a given for each')
            if form in FORMS:
                return self._rounded(life_from(name, *values).sample(draw.rng))
            if len(values) != form.count(",") + 1 or (name != "uniform" and min(values) <= 0):
                raise ValueError(f"{form} has no sample for {', '.join(f'{value:g}' for value in values)}")
            value = _OTHER_SAMPLES[form](draw.rng, *values)
            return value if name in ("poisson", "binomial") else self._rounded(value)

        return Real() if name in ("normal", "uniform", "poisson", "binomial") else Real(above=0), one

    def _printable(self, value: Any) -> Any:
        """Exact if it is short. Otherwise it is rounded, and the answers follow from what is printed."""
        if type(value) is not float:
            return value
        is_short = not (self._step or self._figures) and math.isclose(value, rounded(value, 8), rel_tol=1e-13)
        return rounded(value, 8) if is_short else self._rounded(value)

    def _computed(self, source: Any) -> tuple[Domain[Any], Callable[[Read, Draw], Any]]:
        formula = self._formula(source)

        def value(read: Read, _: Draw) -> Any:
            found = formula(read)
            return tuple(map(self._printable, found)) if isinstance(found, tuple) else self._printable(found)

        return _Anything(), value


def _setting(table: Mapping[str, Any], name: str, domain: Domain[Any]) -> Any:
    try:
        return domain.check(table[name]) if name in table else None
    except ValueError as error:
        raise ValueError(f"its {name} {error}") from None
