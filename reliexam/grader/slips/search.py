"""Looking for the one slip that explains a problem's wrong answers.

Each number that they all follow from is pinned to other values in turn. Bisection spares most of the trials.
"""

import bisect
import functools
import itertools
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reliexam.authoring.engine import needed_by
from reliexam.authoring.problem import Problem
from reliexam.grader.slips.bisection import Misfits, Span, crossing, fits, root, spans_that_may_fit
from reliexam.grader.slips.fit import Check
from reliexam.grader.slips.places import UNIT_FACTORS, Pins, Rarity, SlipPlace, omissions, places_in
from reliexam.messages import NO_MESSAGE, Message

_SPREAD_OF_FIRST, _SPREAD_OF_NEXT = 6.0, 2.0
"""A gap of a hundredth of a wrong answer's error is hit by one trial in this many hundred. The audit checks them."""
_MOST_CELLS = 3
"""The cells of an answer move together, so no more than these count as evidence."""
_NUDGE, _HELD, _MARGIN = 1.12, 0.5, 3
"""A nudge counts if it moves a right answer by this share of its room. The margin allows for curves."""
_HAIR = 0.9999
_GRID = (0.02, 0.2, 0.5, 0.8, 1.25, 2, 5, 50)
_ROUND_FACTOR, _POWER_OF_TEN = 0.5, 0.1
_WRITTEN = 0.01
_MOST_PLACES = 120
_Scanned = tuple[Mapping[float, Rarity], list[Span]]


@dataclass(frozen=True)
class Slip:
    world: Problem
    """The problem as the group saw it."""
    words: Message
    """There are no words if one wrong value accounts for the answers, but it is no slip that has a name."""
    chance: float
    """About how often wrong answers would fit some slip this well by accident."""
    is_to_the_figure: bool = False
    is_common: bool = False
    fits_several: bool = False
    besides: frozenset[str] = frozenset()
    """The known mistakes that they made as well."""
    second: str = ""
    """A part whose wrong answer is another error."""


class _Hit(NamedTuple):
    world: Problem
    words: Message
    rarity: Rarity
    is_written: bool = False


class SlipSearch:
    """`checks` are the answers that must fit. `finish` does to a pinned problem what else the group is taken to do.

    A wrong value that is `written` in their working speaks for itself. A search that `is_quick` may miss a slip that
    lies far off, where an answer has levelled out.
    """

    def __init__(
        self,
        base: Problem,
        givens: Collection[str],
        checks: Sequence[Check],
        finish: Callable[[Problem], Problem],
        written: Collection[float],
        is_quick: bool,
    ) -> None:
        self._written, self._is_quick = written, is_quick
        self._base, self._finish, self._start = base, finish, finish(base)
        self._wrong = [check for check in checks if not check.is_explained]
        self._others = [check for check in checks if check.is_explained]
        self._at_start = _misfits(self._wrong, self._start) or []
        needs = [needed_by(base, check.part.name) for check in self._wrong]
        typed = {check.part.name for check in checks}
        self._places = list(places_in(base, givens, [each - typed for each in needs]))[:_MOST_PLACES]
        self._is_thorough = len(self._wrong) > 1
        """Several wrong answers can prove a slip, which is worth more trials than one that can only suggest it."""
        self._trials: dict[SlipPlace, dict[float, tuple[Problem, Misfits]]] = {}
        self._tried = Counter[Rarity]()

    def slips(self) -> Iterator[Slip]:
        """The best that have a name, and the best that has none."""
        if not self._at_start:
            return
        places = [(each, math.inf) for each in self._places] if self._is_thorough else list(self._reaches())
        named, spans = list(self._omissions({each.name for each, _ in places if each.is_given})), []
        named += self._signs_in_one_part()
        for place, reach in places:
            hits, between = self._scan(place, reach)
            named += hits
            spans += [(place, *span) for span in between if self._is_thorough or not place.is_given]
        has_several = sum(abs(each) > 1 for each in self._at_start) > 1
        solved = ((span[0], self._solve(*span)) for span in spans if self._is_thorough or (named and has_several))
        unnamed = [(place, world) for place, world in solved if world]
        # Where any wrong value of one step would do, the answers after the first say nothing about how it went wrong.
        cells = 1 if any(not place.is_given for place, _ in unnamed) else _MOST_CELLS
        # A slip that is merely near is not the one, if some other value gives three or more numbers closely.
        if len(self._at_start) > 2 and any(self._is_close(world) for _, world in unnamed):
            named = [hit for hit in named if self._is_close(hit.world)]
        named.sort(key=lambda hit: self._chance(hit, cells))
        exact = [hit for hit in named if all(check.is_to_the_figure(hit.world) for check in self._wrong)][:1]
        for hit in dict.fromkeys([*named[:1], *exact]):
            is_common, fits_several = hit.rarity <= Rarity.COMMON, self._is_thorough and cells > 1
            yield Slip(hit.world, hit.words, self._chance(hit, cells), hit in exact, is_common, fits_several)
        if self._is_thorough and (named or unnamed):
            found = [Slip(world, NO_MESSAGE, self._unnamed_chance(place, world)) for place, world in unnamed]
            found += [Slip(hit.world, NO_MESSAGE, self._chance(hit, _MOST_CELLS)) for hit in named]
            yield min(found, key=lambda slip: slip.chance)

    def _world(self, pins: Pins) -> Problem:
        return self._finish(self._base.pin(**pins))

    def _at(self, place: SlipPlace, value: float) -> tuple[Problem, Misfits]:
        """The misfits are those of the wrong answers."""
        trials = self._trials.setdefault(place, {place.value: (self._start, self._at_start)})
        if value not in trials:
            try:
                world = self._world(place.pins(value))
                trials[value] = world, _misfits(self._wrong, world)
            except ValueError:
                trials[value] = self._base, None
        return trials[value]

    def _all_fit(self, world: Problem) -> bool:
        return all(fits(check.misfits(world)) for check in (*self._wrong, *self._others))

    def _is_close(self, world: Problem) -> bool:
        return all(check.is_close(world) for check in self._wrong)

    def _reaches(self) -> Iterator[tuple[SlipPlace, float]]:
        """By what factor each place could be off before a right step went wrong, if that could be enough.

        A nudge shows it, with the wrong answer pinned so that the steps after it count as right.
        """
        own = self._base.pin(**{check.part.name: check.value for check in self._wrong})
        misfits = ((check, check.misfits(own)) for check in self._others)
        right = [(check, found) for check, found in misfits if fits(found)]
        for place in self._places:
            try:
                pins = place.pins(_nudged(place))
            except ValueError:
                pins = {}
            touched = [each for each in right if not needed_by(own, each[0].part.name).isdisjoint(pins)][:2]
            nudged = own.pin(**pins) if touched else own
            moves = (zip(old or (), check.misfits(nudged) or (), strict=False) for check, old in touched)
            if (held := max((abs(new - old) for pairs in moves for old, new in pairs), default=0)) < _HELD:
                yield place, math.inf
                continue
            pairs = zip(self._at_start, self._at(place, _nudged(place))[1] or (), strict=False)
            if not any((abs(old) - 1) * held > _MARGIN * abs(new - old) for old, new in pairs):
                yield place, max(_NUDGE, abs(_nudged(place) / (place.value or 1))) ** (_MARGIN / held)

    def _signs_in_one_part(self) -> Iterator[_Hit]:
        """A step that served an earlier answer rightly may be given the wrong sign when it is used again."""
        needs = needed_by(self._base, self._wrong[0].part.name)
        earlier = {check.part.name: check.value for check in self._others if check.part.name in needs}
        shared = set[str]().union(*(needed_by(self._base, name) for name in earlier))
        for place in (each for each in self._places if not each.is_given and isinstance(each.value, float)):
            pins = place.pins(-place.value)
            if not shared.isdisjoint(pins) and not pins.keys() & earlier.keys():
                world = self._world({**earlier, **pins})
                self._tried[Rarity.FEW] += 1
                if self._all_fit(world):
                    yield _Hit(world, place.words(-place.value), Rarity.FEW)

    def _omissions(self, names: Collection[str]) -> Iterator[_Hit]:
        for pins, words in (each for name in sorted(names) for each in omissions(self._base, name)):
            self._tried[Rarity.FEW] += 1
            if self._all_fit(world := self._world(pins)):
                yield _Hit(world, words, Rarity.FEW)

    def _scan(self, place: SlipPlace, reach: float) -> tuple[list[_Hit], list[Span]]:
        """The named slips that fit, and the spans in which some other value might."""
        is_smooth = isinstance(place.value, float) and place.value and not self._wrong[0].is_stepwise
        found = self._by_secant(place, reach) if is_smooth and self._is_quick and not self._is_thorough else None
        guesses, spans = found or self._by_bisection(place, reach)
        self._tried.update(guesses.values())
        if -place.value in guesses:
            self._at(place, -place.value)
        trials = self._trials.get(place, {})
        fitting = (value for value, (_, found) in sorted(trials.items()) if value in guesses and fits(found))
        worlds = ((value, trials[value][0]) for value in fitting)
        hits = (_Hit(w, place.words(value), guesses[value], self._is_written(value)) for value, w in worlds)
        return [hit for hit in hits if self._all_fit(hit.world)], spans

    def _by_bisection(self, place: SlipPlace, reach: float) -> _Scanned:
        guesses = place.guesses()
        tried = {*guesses, place.value, *(place.value * factor for factor in _GRID)}
        values = _possible(place, sorted(value for value in tried if value * place.value >= 0))
        values = [each for each in values if each == place.value or 1 / reach <= each / (place.value or 1) <= reach]
        likely = (at for at, value in enumerate(values) if guesses.get(value, Rarity.EXTRA_DIGIT) <= Rarity.COMMON)
        stops = [values.index(place.value), *(likely if place.is_given and self._is_thorough else ())]
        return guesses, spans_that_may_fit(values, stops, lambda value: self._at(place, value)[1])

    def _by_secant(self, place: SlipPlace, reach: float) -> _Scanned | None:
        """It gives None where the answer moves in steps with a given, as a rank does, and so has no slope to follow."""
        first = _nudged(place) if not place.is_given else place.value * _HAIR
        if place.is_given and self._at(place, first)[1] in (self._at_start, None):
            return None
        found = crossing(
            place.value, first, reach, lambda value: self._at(place, value)[1], self._wrong[0].straightened
        )
        if not found:
            return {} if place.is_given else place.guesses(), []
        guesses, (middle, room) = place.guesses(), found
        low, high = sorted((middle * (1 - room), middle * (1 + room)))
        near = sorted([(abs(each - middle), each) for each in guesses if low < each < high])
        common = (each for _, each in near if guesses[each] <= Rarity.COMMON)
        for value in (*(each for _, each in near[:2]), *itertools.islice(common, 1)):
            self._at(place, value)
        return guesses, [(middle * math.exp(-2 * room), middle * math.exp(2 * room))]

    def _solve(self, place: SlipPlace, low: float, high: float) -> Problem | None:
        """The value in the span that gives the first wrong number, if it gives the others too."""
        value = root(low, high, self._at_start, lambda value: self._at(place, value)[1])
        return world if value is not None and self._all_fit(world := self._at(place, value)[0]) else None

    def _luck(self, world: Problem) -> list[list[float]]:
        return [check.luck(world, self._start) for check in self._wrong]

    def _chance(self, hit: _Hit, cells: int) -> float:
        best, *others = sorted([math.inf, *(each for part in self._luck(hit.world) for each in part)])[:cells]
        tried = sum(count for rarity, count in self._tried.items() if rarity <= hit.rarity)
        chance = tried * best / _SPREAD_OF_FIRST * math.prod(min(1, each / _SPREAD_OF_NEXT) for each in others)
        return chance * _WRITTEN if hit.is_written else max(chance, self._least_chance)

    def _is_written(self, value: float) -> bool:
        return abs(value) in self._written and (abs(value) >= 10 or bool(value % 1))

    @functools.cached_property
    def _least_chance(self) -> float:
        """Many errors leave one answer off by a round factor. Ten, or a unit's, proves more if it is built on."""
        if self._is_thorough or not (factor := self._wrong[0].round_factor(self._start)):
            return 0
        if math.log10(factor) % 1 and factor not in UNIT_FACTORS:
            return _ROUND_FACTOR
        return _POWER_OF_TEN if all(fits(check.misfits(self._start)) for check in self._others) else 0

    def _unnamed_chance(self, place: SlipPlace, world: Problem) -> float:
        """The first wrong part was used up in finding the value."""
        later = sorted(each for part in self._luck(world)[1:] for each in part)[:_MOST_CELLS]
        tried = sum(place.is_given or not other.is_given for other in self._places)
        return tried * math.prod(min(1, each / _SPREAD_OF_NEXT) for each in later)


def _nudged(place: SlipPlace) -> float:
    """Upwards, but for a number just below 1, which may be a probability."""
    if isinstance(place.value, int):
        return max(place.value + 1, round(place.value * _NUDGE))
    return place.value / _NUDGE if 0.8 < place.value < 1 else place.value * _NUDGE


def _misfits(checks: Sequence[Check], world: Problem) -> Misfits:
    found: list[float] = []
    for check in checks:
        if (misfits := check.misfits(world)) is None:
            return None
        found += misfits
    return found


def _possible(place: SlipPlace, values: list[float]) -> list[float]:
    if isinstance(place.value, int):
        values = [round(value) for value in values if float(value).is_integer()]

    def is_possible(value: float) -> bool:
        try:
            return bool(place.pins(value))
        except ValueError:
            return False

    at = values.index(place.value)
    start = 0 if is_possible(values[0]) else bisect.bisect_left(values, True, hi=at, key=is_possible)
    stop = (
        None if is_possible(values[-1]) else bisect.bisect_left(values, True, lo=at, key=lambda v: not is_possible(v))
    )
    return values[start:stop]
