"""What a problem type declares: givens, steps, parts and known mistakes."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Generic, Literal, Self, TypeVar, overload

from reliexam.answers.kind import Kind
from reliexam.authoring.domains import Domain, ListOf, OneOf, Whole
from reliexam.authoring.draw import Draw, Spread, rounded

if TYPE_CHECKING:
    from reliexam.authoring.problem import Problem

TIME = "{unit}"
"""An answer with this unit is in the problem's unit of time."""
RATE = "1/{unit}"

T = TypeVar("T")
Role = Literal["data", "hidden", "scenery", "wording", "solution"]
Rounding = Literal["figures", "probability", "z", "exact"]


class Member(Generic[T]):
    """A named value of a problem. It is computed when first read, unless it was pinned."""

    name = ""

    def __init__(self, compute: Callable[..., Any] | None, doc: str = "") -> None:
        self.compute = compute
        self.doc = doc or " ".join((inspect.getdoc(compute) or "").split() if compute else ())

    def value_in(self, problem: "Problem") -> Any:
        """Work the value out. The problem remembers it, and what was read on the way."""
        assert self.compute
        return self.compute(problem)

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, problem: None, owner: type) -> Self: ...
    @overload
    def __get__(self, problem: "Problem", owner: type) -> T: ...
    def __get__(self, problem: "Problem | None", owner: type) -> Any:
        if problem is None:
            return self
        name, values, reading = self.name, problem._values, problem._reading  # As `_get` does, but one call fewer.
        if name not in values:
            problem._compute(name)
        if reading:
            reading[-1].add(name)
            if needs := problem._needs[name]:
                reading[-1] |= needs
        return values[name]


class Given(Member[T]):
    def __init__(
        self,
        domain: Domain[T],
        doc: str,
        spread: Spread | None,
        role: Role,
        link: Callable[[Any], T] | None,
        of: "Given[float] | None",
        power: int = 1,
        count: "int | Given[Any] | None" = None,
    ) -> None:
        super().__init__(None, doc)
        self.domain, self.spread, self.role, self.link = domain, spread, role, link
        self.of, self.power, self.count = of, power, count
        self.usual: Callable[[Any, Draw], float] | None = None
        """How it is drawn unless the instructor has set a multiple of it, in place of a `spread`."""

    def value_in(self, problem: "Problem") -> Any:
        draw = Draw(f"{problem._seed}/{self.name}")
        value = problem._set[self.name].draw(draw) if self.name in problem._set else self.draw(problem, draw)
        if draw._used or not problem._reading[-1].isdisjoint(problem._random):
            problem._random.add(self.name)
        return None if value is None else self.domain.check(value)

    def draw(self, problem: "Problem", draw: Draw) -> Any:
        if self.compute:
            return self.compute(problem, draw)
        if self.count is not None:
            return [self._one(problem, draw) for _ in range(self.length(problem))]
        # Where the instructor has set a multiple of this given, the ratio is used the other way round.
        if not (self.of and problem.is_set(self.of.name)) and (multiple := self._set_multiple(problem)):
            assert multiple.spread
            size = _middle(problem._get(multiple.name)) / multiple.spread.ratio(draw)
            return rounded(size**multiple.power, self.spread.figures if self.spread else 2)
        return self._one(problem, draw)

    def _one(self, problem: "Problem", draw: Draw) -> Any:
        if self.usual:
            return self.usual(problem, draw)
        if self.spread is None:
            raise ValueError("it has no `between`, `one_of` or method to draw it, so it must be given")
        if self.of:
            size = _middle(problem._get(self.of.name)) ** self.power
            return rounded(size * self.spread.ratio(draw), self.spread.figures)
        return self.spread.draw(draw)

    def length(self, problem: "Problem") -> int:
        """This list is as long as one that it goes with, or that the instructor has set. Otherwise it has `count`."""
        if isinstance(self.count, Given):
            return len(problem._get(self.count.name))
        followers = (each.name for each in problem._givens.values() if each.count is self and problem.is_set(each.name))
        return next((len(problem._get(name)) for name in followers), self.count or 0)

    def _set_multiple(self, problem: "Problem") -> "Given[Any] | None":
        if not problem._set:
            return None
        multiples = (other for other in problem._givens.values() if other.of is self)
        is_set = (m for m in multiples if (problem.is_set(m.name) and problem._get(m.name)) or m._set_multiple(problem))
        return next(is_set, None)

    @property
    def is_editable(self) -> bool:
        return self.role in ("wording", "solution")

    def __call__(self, draw: Callable[[Any, Draw], T | None]) -> Self:
        """Use a method to draw the given. It returns None where the variant has no use for one."""
        Member.__init__(self, draw, self.doc)
        return self


def _middle(value: Any) -> Any:
    return sorted(value)[len(value) // 2] if isinstance(value, tuple) else value


class Step(Member[T]):
    def __init__(self, compute: Callable[[Any], T], rounding: Rounding) -> None:
        super().__init__(compute)
        self.rounding = rounding

    def value_in(self, problem: "Problem") -> Any:
        assert self.compute
        if (value := self.compute(problem)) != value:
            raise ValueError("it is NaN")
        return value


class Part(Member[T]):
    def __init__(
        self,
        compute: Callable[[Any], T],
        kind: Kind[Any] | Callable[[Any], Kind[Any]],
        points: float,
        default: bool | Callable[[Any], bool],
        when: Callable[[Any], bool] | None,
        usable: Callable[[Any, T], bool] | None,
    ) -> None:
        super().__init__(compute)
        self.kind, self.points, self.default, self.when, self.usable = kind, float(points), default, when, usable
        self._in_units: dict[str, Kind[Any]] = {}

    def value_in(self, problem: "Problem") -> Any:
        assert self.compute
        value = self.compute(problem)
        return self.kind_in(problem).coerce(value)

    def kind_in(self, problem: "Problem") -> Kind[Any]:
        if "unit" not in problem._givens:
            return self.kind(problem) if callable(self.kind) else self.kind
        if callable(self.kind):
            kind, unit = self.kind(problem), problem._get("unit")
            return _in_unit(kind, unit) if TIME in getattr(kind, "unit", "") or hasattr(kind, "of") else kind
        if (unit := problem._get("unit")) not in self._in_units:  # Far quicker than hashing the kind, field by field.
            self._in_units[unit] = _in_unit(self.kind, unit)
        return self._in_units[unit]


class Distractors(list[tuple[str, Any]]):
    """The feedback and the wrong answer for each of the ways to make one mistake."""


class Mistake(Member[Any]):
    def __init__(
        self,
        compute: Callable[[Any], Any],
        parts: Sequence[Part[Any]],
        feedback: str,
        credit: float,
        also: Sequence[Part[Any]] = (),
    ) -> None:
        super().__init__(compute)
        self.parts, self.feedback, self.credit, self.also = tuple(parts), feedback, float(credit), tuple(also)

    def value_in(self, problem: "Problem") -> Any:
        value = super().value_in(problem)
        return Distractors(value) if isinstance(value, Iterator) else value


def given(
    domain: Domain[T],
    doc: str = "",
    *,
    between: tuple[float, float] | None = None,
    of: Given[Any] | None = None,
    per: Given[Any] | None = None,
    count: int | Given[Any] | None = None,
    step: float | None = None,
    log: bool = False,
    figures: int = 3,
    one_of: Sequence[Any] = (),
    role: Role = "data",
    link: Callable[[Any], T] | None = None,
) -> Given[T]:
    """Declare a given, drawn `between` two numbers, from `one_of`, or by the method that it decorates.

    With `of`, another given, `between` is the ratio to that one; whichever the instructor sets, the other adapts.
    With `per`, it is the product of the two, as of a rate and a time. A list counts as its middle item.

    A list has `count` items, each drawn so. If `count` is another list, the two go together: whichever the
    instructor sets, the other is as long, and lists of unlike lengths are refused.

    Its `role` is "data" if the paper shows it; "hidden" if the paper must not, such as the true parameter of a
    sample; "scenery" if it leaves the work the same, such as a name; "wording" if it may be edited after the
    papers are handed out; "solution" if it is both hidden and editable. `link` turns an earlier problem's answer
    into this given, where they differ in kind.
    """
    if isinstance(domain, Kind | type):
        name = domain.__name__ if isinstance(domain, type) else type(domain).__name__
        remedy = "Real(above=0, below=1)" if name == "Probability" else "Real(above=0), Whole(1, 50) or ListOf(Real())"
        if not issubclass(domain if isinstance(domain, type) else Kind, Domain):
            raise TypeError(f"{name} is a kind of answer, for a part. A given takes a domain, such as {remedy}.")
        raise TypeError(f"a given's domain needs its brackets: write {name}().")
    if isinstance(domain, ListOf) and between and count is None:
        raise TypeError("`between` draws one number, and this given is a list. Add count=6, or draw it in a method.")
    if isinstance(domain, OneOf) and not one_of:
        one_of = domain.values
    if isinstance(getattr(domain, "item", domain), Whole):
        step = step or 1
    spread = Spread(between, step, log, figures, tuple(one_of)) if between or one_of else None
    return Given(domain, doc, spread, role, link, of or per, -1 if per else 1, count)


def step(rounding: Rounding = "figures") -> Callable[[Callable[[Any], T]], Step[T]]:
    """Declare an unmarked value that the worked solution shows: a number, or a tuple of numbers.

    Accepted ranges allow for students who round it: to four "figures"; as a "probability", to four figures of the
    smaller of p and 1 − p; or as a "z", to three decimals. An "exact" step is not rounded and may be any value.
    """
    return lambda compute: Step(compute, rounding)


def cached(compute: Callable[[Any], T]) -> Member[T]:
    """Declare a property that is computed once. Unlike a step, the paper may show it if it uses no answer."""
    return Member(compute)


def part(
    kind: Kind[Any] | Callable[[Any], Kind[Any]],
    *,
    points: float = 1,
    default: bool | Callable[[Any], bool] = True,
    when: Callable[[Any], bool] | None = None,
    usable: Callable[[Any, Any], bool] | None = None,
) -> Callable[[Callable[[Any], T]], Part[T]]:
    """Declare a marked answer. `kind` may be a function of the problem, and `points` is the part's weight.

    A part that is not `default`, which may be a function of the problem too, is asked only by name.
    `when(problem)` says whether it applies to a variant.
    `usable(problem, value)` says whether later parts may follow through from a student's wrong value.
    """
    if isinstance(kind, Domain):
        raise TypeError(f"{type(kind).__name__} is a domain, for a given. A part takes a kind, such as Number().")
    if isinstance(kind, type):
        raise TypeError(f"a part's kind needs its brackets: write {kind.__name__}().")
    return lambda compute: Part(compute, kind, points, default, when, usable)


def mistake(
    parts: Part[Any] | Sequence[Part[Any]], feedback: str, *, credit: float = 0, also: Sequence[Part[Any]] = ()
) -> Callable[[Callable[[Any], Any]], Mistake]:
    """Declare a known mistake on the part, or parts, that must tell it from the right answer.

    The method returns the wrong answer; or `self.pin(...)`, the problem as the mistaken student saw it, so that
    the same mistake costs only once in other parts; or None where the mistake does not apply. For a choice's
    distractors, it can instead yield (feedback, wrong answer). Feedback is plain text that gives no answer away.

    A pinned problem is `also` listed at these parts, in the variants where they can tell it from the right answer.
    With only these, and no `parts`, no variant is ever drawn again for it.
    """
    return lambda compute: Mistake(compute, [parts] if isinstance(parts, Part) else parts, feedback, credit, also)


@functools.lru_cache(maxsize=4096)
def _in_unit(kind: Any, unit: str) -> Kind[Any]:
    """The kind with the problem's time unit filled in, also where it is made of another kind."""
    if isinstance(getattr(kind, "of", None), Kind):
        kind = dataclasses.replace(kind, of=_in_unit(kind.of, unit))
    if TIME in getattr(kind, "unit", ""):
        kind = dataclasses.replace(kind, unit=kind.unit.replace(TIME, unit))
    assert isinstance(kind, Kind)
    return kind
