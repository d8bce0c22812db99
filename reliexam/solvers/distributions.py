"""Life distributions, and the one way to write them: weibull(1.4, 5200).

They have closed forms. scipy.stats takes over a second to import, and is far slower for one number at a time.
"""

import functools
import math
import random
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar

from reliexam.solvers.probability import normal_cdf, normal_quantile

FORMS = (
    "exponential(rate)",
    "weibull(shape, scale)",
    "weibull(shape, scale, location)",
    "normal(mean, sd)",
    "lognormal(mu, sigma)",
)


class Distribution(ABC):
    """`str()` gives the text that `read_life` takes back."""

    family: ClassVar[str]

    @property
    @abstractmethod
    def parameters(self) -> tuple[float, ...]:
        """In the order in which they are written."""

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @abstractmethod
    def survival(self, time: float) -> float: ...

    @abstractmethod
    def failed(self, time: float) -> float:
        """1 − R(t), accurate where it is tiny."""

    @abstractmethod
    def hazard(self, time: float) -> float: ...

    @abstractmethod
    def time_to(self, failed: float) -> float:
        """The age by which this fraction has failed: 0.1 gives the B10 life."""

    @abstractmethod
    def age_at(self, survival: float) -> float:
        """The age that this fraction survives, accurate where it is tiny."""

    def density(self, time: float) -> float:
        return self.hazard(time) * survival if (survival := self.survival(time)) else 0.0

    def conditional_survival(self, mission: float, age: float) -> float:
        """R(mission | age): the chance that a unit which has reached this age lasts the mission too."""
        return self.survival(age + mission) / self.survival(age)

    def sample(self, rng: random.Random) -> float:
        return self.time_to(rng.random() or 0.5)

    def __str__(self) -> str:
        plain = (format(Decimal(f"{each:.12g}"), "f") for each in self.parameters)
        return f"{self.family}({', '.join(plain)})"


class _ByHazard(Distribution):
    @abstractmethod
    def cumulative_hazard(self, time: float) -> float: ...

    @abstractmethod
    def age_at_hazard(self, cumulative: float) -> float: ...

    def survival(self, time: float) -> float:
        return math.exp(-self.cumulative_hazard(time))

    def failed(self, time: float) -> float:
        return -math.expm1(-self.cumulative_hazard(time))

    def time_to(self, failed: float) -> float:
        return self.age_at_hazard(-math.log1p(-failed))

    def age_at(self, survival: float) -> float:
        return self.age_at_hazard(-math.log(survival))

    def conditional_survival(self, mission: float, age: float) -> float:
        return math.exp(-self.hazard_over(mission, age))

    def hazard_over(self, mission: float, age: float) -> float:
        """The hazard that builds up over a mission that starts at this age."""
        return self.cumulative_hazard(age + mission) - self.cumulative_hazard(age)


@dataclass(frozen=True)
class Exponential(_ByHazard):
    family = "exponential"

    rate: float

    @property
    def parameters(self) -> tuple[float, ...]:
        return (self.rate,)

    @property
    def mean(self) -> float:
        return 1 / self.rate

    def cumulative_hazard(self, time: float) -> float:
        return self.rate * max(time, 0)

    def age_at_hazard(self, cumulative: float) -> float:
        return cumulative / self.rate

    def hazard(self, time: float) -> float:
        return self.rate if time >= 0 else 0.0


@dataclass(frozen=True)
class Weibull(_ByHazard):
    """Nothing fails before the `location`."""

    family = "weibull"

    shape: float
    scale: float
    location: float = 0.0

    @property
    def parameters(self) -> tuple[float, ...]:
        return (self.shape, self.scale, self.location) if self.location else (self.shape, self.scale)

    @property
    def mean(self) -> float:
        return self.location + self.scale * math.gamma(1 + 1 / self.shape)

    def cumulative_hazard(self, time: float) -> float:
        return 0.0 if 0 < self.location > time else math.pow((time - self.location) / self.scale, self.shape)

    def age_at_hazard(self, cumulative: float) -> float:
        return self.location + self.scale * math.pow(cumulative, 1 / self.shape)

    def hazard(self, time: float) -> float:
        if time < self.location:
            return 0.0
        return self.shape / self.scale * math.pow((time - self.location) / self.scale, self.shape - 1)


class ByZ(Distribution):
    """A distribution that is a function of a standard normal z."""

    @abstractmethod
    def z(self, time: float) -> float: ...

    @abstractmethod
    def age_at_z(self, z: float) -> float: ...

    @abstractmethod
    def slope(self, time: float) -> float:
        """dz/dt."""

    def survival(self, time: float) -> float:
        return normal_cdf(-self.z(time))

    def failed(self, time: float) -> float:
        return normal_cdf(self.z(time))

    def density(self, time: float) -> float:
        z = self.z(time)
        return math.exp(-(z**2) / 2) / math.sqrt(math.tau) * self.slope(time) if z > -math.inf else 0.0

    def hazard(self, time: float) -> float:
        if (z := self.z(time)) > 30:  # Both tails are about to underflow, and their ratio is known.
            return (z + 1 / z - 2 / z**3) * self.slope(time)
        return self.density(time) / self.survival(time)

    def time_to(self, failed: float) -> float:
        return self.age_at_z(normal_quantile(failed))

    def age_at(self, survival: float) -> float:
        return self.age_at_z(-normal_quantile(survival))


@dataclass(frozen=True)
class Normal(ByZ):
    """It is not cut off at 0."""

    family = "normal"

    mu: float
    sd: float

    @property
    def parameters(self) -> tuple[float, ...]:
        return self.mu, self.sd

    @property
    def mean(self) -> float:
        return self.mu

    def z(self, time: float) -> float:
        return (time - self.mu) / self.sd

    def age_at_z(self, z: float) -> float:
        return self.mu + self.sd * z

    def slope(self, time: float) -> float:
        return 1 / self.sd


@dataclass(frozen=True, kw_only=True)
class Lognormal(ByZ):
    family = "lognormal"

    median: float
    sigma: float
    """The standard deviation of the natural logarithm."""

    @property
    def mu(self) -> float:
        """The mean of the natural logarithm."""
        return round(math.log(self.median), 13) + 0.0

    @property
    def parameters(self) -> tuple[float, ...]:
        return self.mu, self.sigma

    @property
    def mean(self) -> float:
        return self.median * math.exp(self.sigma**2 / 2)

    def z(self, time: float) -> float:
        return math.log(time / self.median) / self.sigma if time > 0 else -math.inf

    def age_at_z(self, z: float) -> float:
        return self.median * math.exp(self.sigma * z)

    def slope(self, time: float) -> float:
        return 1 / (self.sigma * time)


def value_at(life: Distribution, z: float) -> float:
    """The quantile at Φ(z), accurate in both tails."""
    if isinstance(life, ByZ):
        return life.age_at_z(z)
    return life.time_to(normal_cdf(z)) if z < 0 else life.age_at(normal_cdf(-z))


def life_from(family: str, *values: float) -> Distribution:
    """Raises ValueError with the cause."""
    forms = [form for form in FORMS if form.startswith(f"{family.lower()}(")]
    if not (form := next((each for each in forms if each.count(",") + 1 == len(values)), "")):
        raise ValueError(f"Write {' or '.join(forms or FORMS)}.")
    named = dict(zip(re.findall(r"\w+", form)[1:], values, strict=True))
    for name, value in named.items():
        low, high = {"mean": (-1e100, 1e100), "mu": (-200, 200), "location": (0, 1e100)}.get(name, (1e-100, 1e100))
        if not low <= value <= high:
            raise ValueError(f"Its {name} cannot be {value:g}.")
    if "mu" in named:
        return Lognormal(median=math.exp(named["mu"]), sigma=named["sigma"])
    return Exponential(*values) if "rate" in named else Normal(*values) if "sd" in named else Weibull(*values)


@functools.lru_cache(maxsize=4096)
def read_life(text: str) -> Distribution:
    """Raises ValueError with the cause."""
    found = re.fullmatch(r"\s*([A-Za-z]+)\s*\((.*)\)\s*", text.replace("−", "-"))
    try:
        values = [float(each) for each in found[2].split(",")] if found else []
    except ValueError:
        values = []
    return life_from(found[1] if found else "", *values)
