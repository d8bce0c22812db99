"""The Problem base: pin a value, recompute the rest."""

import inspect
import re
import traceback
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self

from reliexam.answers import Manual
from reliexam.answers.kind import Kind
from reliexam.authoring.draw import Spread
from reliexam.authoring.members import Given, Member, Mistake, Part, Step, part
from reliexam.errors import InputError, did_you_mean

WORKING = "working"
"""The hand-marked part for the method, which an exam file can add to any problem."""

_NOTHING: frozenset[str] = frozenset()


class Unsolvable(InputError):
    """A problem type failed on these values."""


class Problem:
    """A type of problem. An instance is one variant of it, whose values are computed as they are read."""

    name: ClassVar[str]
    """The type's name in exam files. By default, class BurnIn is `burn-in`."""
    title: ClassVar[str]
    conventions: ClassVar[tuple[str, ...]] = ()
    """The choices made where textbooks differ, for `reliexam show`. The statement must give them too."""
    tables: ClassVar[tuple[str, ...]] = ()
    """The tables that closed-book students need: "normal", "chi-square", "gamma"."""

    _members: ClassVar[dict[str, Member[Any]]]
    _givens: ClassVar[dict[str, Given[Any]]]
    _parts: ClassVar[dict[str, Part[Any]]]
    _mistakes: ClassVar[dict[str, Mistake]]

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", cls.__name__).lower()
        if "title" not in vars(cls):
            cls.title = cls.name.replace("-", " ").capitalize()
        declared = {name: value for base in reversed(cls.__mro__) for name, value in vars(base).items()}
        cls._adopt({name: value for name, value in declared.items() if isinstance(value, Member)})
        if taken := [name for name in cls._members if name != WORKING and name in _RESERVED]:
            raise InputError(f"{inspect.getfile(cls)}: the name '{taken[0]}' belongs to Problem. Choose another.")

    @classmethod
    def _adopt(cls, members: dict[str, Member[Any]]) -> None:
        cls._members = members
        cls._givens = {name: m for name, m in members.items() if isinstance(m, Given)}
        cls._parts = {name: m for name, m in members.items() if isinstance(m, Part) and name != WORKING}
        cls._mistakes = {name: m for name, m in members.items() if isinstance(m, Mistake)}

    def __init__(self, given: Mapping[str, Any], seed: str = "") -> None:
        """A variant in which each of `given` is a pinned value or a narrowed `Spread`, and the rest are drawn."""
        self._seed = seed
        self._set = given
        self._values = {name: value for name, value in given.items() if not isinstance(value, Spread)}
        # All that each value was computed from, directly or not. Pinned values and givens need nothing.
        self._needs = dict.fromkeys(self._values, _NOTHING)
        # The values that are pinned copies, such as a mistake returns. They hold every value, so any pin outdates them.
        self._copies: tuple[str, ...] = ()
        self._random: set[str] = set()
        self._reading: list[set[str]] = []
        self._computing: list[str] = []
        self._withheld: Mapping[str, str] = {}

    def errors(self) -> Iterable[tuple[str, str]]:
        """Override to yield (given, cause) where the givens contradict each other. Such data is refused."""
        return ()

    def flaws(self) -> Iterable[tuple[str, str]]:
        """Override to yield (part or given, reason) for a toss-up or implausible data. It is drawn again."""
        return ()

    def is_set(self, *names: str) -> bool:
        """Whether the instructor pinned, narrowed or linked any of these givens, so that a draw can adapt."""
        return any(name in self._set for name in names)

    def pin(self, /, **values: Any) -> Self:
        """The same variant with these givens, steps or parts replaced, and all that follows from them recomputed."""
        for name in values:
            if name not in self._members:
                raise ValueError(f"there is no '{name}' to pin. {did_you_mean(name, self._members)}")
        other = object.__new__(type(self))
        # Set one by one, as __init__ does: Python reads attributes faster if `vars` is never asked for.
        other._seed, other._set, other._random, other._withheld = self._seed, self._set, self._random, self._withheld
        other._values, other._needs, other._copies = self._values.copy(), self._needs.copy(), ()
        is_unaffected, only = set(values).isdisjoint, next(iter(values)) if len(values) == 1 else None
        for name, needs in self._needs.items():
            if only in needs if only else needs and not is_unaffected(needs):
                del other._values[name], other._needs[name]
        for name in (*self._copies, *values):
            if name in other._values:
                del other._values[name], other._needs[name]
        for name, value in values.items():
            other._values[name], other._needs[name] = value, _NOTHING
        other._computing = []
        # A value that is computed through a pinned copy depends on whatever the copy reads.
        other._reading = self._reading or []
        return other

    @part(Manual(), default=False)
    def working(self) -> None:
        """The method, marked by hand."""

    def _get(self, name: str) -> Any:
        if name not in self._values:
            self._compute(name)
        if self._reading:
            reader = self._reading[-1]
            reader.add(name)
            if needs := self._needs[name]:
                reader |= needs
        return self._values[name]

    def _compute(self, name: str) -> None:
        member = self._members[name]
        if name in self._withheld:
            raise Unsolvable(self._withheld[name])
        if name in self._computing:
            cycle = " → ".join([*self._computing[self._computing.index(name) :], name])
            raise Unsolvable(f"{self._place(member)}: these are computed from each other: {cycle}.")
        needs: set[str] = set()
        self._reading.append(needs)
        self._computing.append(name)
        try:
            value = member.value_in(self)
        except InputError:
            raise
        except Exception as error:
            cause = str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
            raise Unsolvable(f"{self._place(member, error)}: cannot compute '{name}': {cause}") from error
        finally:
            self._reading.pop()
            self._computing.pop()
        self._values[name] = value
        if isinstance(value, Problem):
            self._copies += (name,)
        self._needs[name] = _NOTHING if name in self._givens else frozenset(needs)

    def _kind(self, name: str) -> Kind[Any]:
        """The kind of answer that a part takes in this variant."""
        member = self._members[name]
        assert isinstance(member, Part)
        return member.kind_in(self)

    def _coerce(self, name: str, value: Any, source: Member[Any]) -> Any:
        """A value for a part that `source` worked out, in its normal form."""
        try:
            return self._kind(name).coerce(value)
        except (ValueError, TypeError) as error:
            raise Unsolvable(f"{self._place(source)}: '{source.name}' is no answer to '{name}': {error}") from error

    def _applies(self, name: str) -> bool:
        when = self._parts[name].when if name != WORKING else None
        return when is None or when(self)

    def _needed(self, name: str) -> frozenset[str]:
        """Every given, step and part that this value was computed from."""
        if self._reading or name not in self._needs:
            self._get(name)
        return self._needs[name]

    def _given(self) -> dict[str, Any]:
        """Every given, drawing those that have not been drawn yet."""
        return {name: self._get(name) for name in self._givens}

    def _for_paper(self, linked: Iterable[str] = ()) -> Self:
        """A copy that holds only what a student may see, and refuses to compute the rest."""
        withheld = {
            name: f"'{name}' is an answer or a step towards one, so the paper may not use it."
            for name, member in self._members.items()
            if isinstance(member, Part | Step | Mistake)
        }
        hidden = (name for name, given in self._givens.items() if given.role in ("hidden", "solution"))
        withheld |= {name: f"'{name}' is hidden, so the paper may not use it." for name in hidden}
        withheld |= {n: f"'{n}' is linked to an earlier answer, so the paper may not compute with it." for n in linked}
        paper = type(self)({name: value for name, value in self._given().items() if name not in withheld})
        paper._withheld = withheld
        return paper

    def _place(self, member: Member[Any], error: Exception | None = None) -> str:
        """The file and line of a member, or of the error within that file."""
        if not (code := getattr(member.compute, "__code__", None)):
            return inspect.getfile(type(self))
        frames = traceback.walk_tb(error.__traceback__) if error else ()
        lines = [line for frame, line in frames if frame.f_code.co_filename == code.co_filename]
        return f"{code.co_filename}, line {lines[-1] if lines else code.co_firstlineno}"


_RESERVED = {*vars(Problem), *Problem.__annotations__}
