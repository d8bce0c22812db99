"""Problems that are set in one of several engineering settings, with a company name and a time unit."""

import functools
import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

from reliexam.authoring.domains import ListOf, Time, Words
from reliexam.authoring.draw import Draw, rounded
from reliexam.authoring.members import Given, given
from reliexam.authoring.problem import Problem

if TYPE_CHECKING:
    from faker import Faker

_TRADES = ("Engineering", "Industries", "Systems", "Technologies", "Manufacturing", "Works", "Dynamics")


@dataclass(frozen=True)
class Setting:
    """What fails, and on what scale."""

    item: str
    """The item in the singular, without an article. It is also the setting's name in exam files."""
    items: str = ""
    """The plural, if it is not made with an s."""
    life: tuple[float, float] = (1e3, 1e5)
    """The range of plausible lives, in `unit`."""
    unit: str = "h"
    system: str = ""
    """What the items are part of, with its article."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "items", self.items or f"{self.item}s")


@functools.cache
def _faker() -> "Faker":
    from faker import Faker

    return Faker("en_US", providers=["faker.providers.person"], use_weighting=False)


class Scenario(Problem):
    """A problem with the givens `setting`, `company` and `unit`."""

    settings: ClassVar[tuple[Setting, ...]] = (Setting("component"),)

    @given(Words("one of the type's settings, or any other item in the singular"), role="scenery")
    def setting(self, draw: Draw) -> str:
        """What the problem is about."""
        fitting = [s for s in self.settings if s.unit == self.unit] if self._unit_is_settled() else []
        return draw.one_of(fitting or self.settings).item

    @given(Words(), role="scenery")
    def company(self, draw: Draw) -> str:
        """A made-up company."""
        _faker().seed_instance(draw.rng.getrandbits(64))
        surname = re.sub(r"(?<=^Mc).", lambda letter: letter[0].upper(), _faker().last_name())  # Faker has "Mckee".
        return f"{surname} {draw.one_of(_TRADES)}"

    @given(Words('a unit such as "h", "s", "days", "cycles" or "km"'), role="scenery")
    def unit(self, draw: Draw) -> str:
        """The unit of time: the setting's own, or "h" where a time or a rate is pinned."""
        return "h" if self._unit_is_settled() else self.scene.unit

    @property
    def scene(self) -> Setting:
        """The setting of this variant."""
        item = self.setting
        known = next((s for s in self.settings if s.item == item), None)
        return known or replace(self.settings[0], item=item, items="", system="a system")

    def _unit_is_settled(self) -> bool:
        return any(name == "unit" or self._givens[name].domain.timed for name in self._set.keys() & self._givens)


def typical(doc: str, *, rate: bool = False, count: int | Given[Any] | None = None, figures: int = 2) -> Given[Any]:
    """Declare a given that is a life in the setting's range, or a `rate` to match; with a `count`, a list of them."""

    def usual(problem: Scenario, draw: Draw) -> float:
        return rounded(draw.between(*problem.scene.life, log=True) ** (-1 if rate else 1), figures)

    member: Given[Any] = given(Time() if count is None else ListOf(Time()), doc, count=count)
    member.usual = usual
    return member
