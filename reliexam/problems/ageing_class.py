import math
from collections.abc import Iterator

from reliexam.authoring import (
    TIME,
    Axis,
    Choice,
    Choices,
    Draw,
    Expr,
    Formula,
    Line,
    Number,
    Plot,
    Setting,
    mistake,
    part,
    rounded,
)
from reliexam.problems._lifetime import LifeFormula
from reliexam.solvers.lifetimes import Family, ageing, algebra

CLASSES = Choices(tuple((name, name) for name in ageing.CLASSES))
CLOSURES = Choice(
    (
        ("IHR", "It is IHR"),
        ("DHR", "It is DHR"),
        ("IHRA", "It is IHRA, but need not be IHR"),
        ("DHRA", "It is DHRA, but need not be DHR"),
        ("none", "Nothing follows: none of the four classes is guaranteed"),
    )
)
VISIBLE_CHANGE, VISIBLE_SURVIVAL = 0.04, 0.01
"""A drawn life shows its class in moves of this relative size, while this fraction still survives."""


class AgeingClass(LifeFormula):
    """The hazard and ageing classes of a life, from its survival function."""

    title = "Ageing classes"
    conventions = (
        "The formula for R(t) holds from start on. R(t) is 1 before that, and 0 once the formula reaches 0.",
        "Classes are judged over the whole life from t = 0, the stretch before start included.",
        "Increasing and decreasing are meant weakly, so the exponential is in all four classes.",
    )
    settings = (
        Setting("relay", life=(200, 3000)),
        Setting("shaft seal", life=(300, 4000)),
        Setting("spray nozzle", life=(30, 400)),
        Setting("heating element", life=(150, 2000)),
        Setting("welding electrode", life=(5, 80)),
    )

    def choose(self, draw: Draw, families: list[Family]) -> Family:
        """Each class is as likely as any other, so that guessing does not pay."""
        wanted = draw.one_of(sorted({family.ageing for family in families}))
        return draw.one_of([family for family in families if family.ageing == wanted])

    def flaws(self) -> Iterator[tuple[str, str]]:
        visible = ageing.trends(self.life, margin=VISIBLE_CHANGE, least=VISIBLE_SURVIVAL)
        if ageing.classes_of(*visible) != self.classes:
            yield "classes", "it turns on a change that is too slight or too late to see in a table of values"

    def _formula(self) -> Formula:
        return Formula(domain=self.life.working_range)

    def _is_smooth(self) -> bool:
        return algebra.hazard(self.life) is not None

    @part(_formula, points=2, when=_is_smooth)
    def density(self) -> Expr | None:
        """The density f(t), where R(t) has a formula for its derivative."""
        return algebra.density(self.life)

    @part(_formula, points=2, when=_is_smooth)
    def hazard(self) -> Expr | None:
        """The hazard rate f(t)/R(t)."""
        assert self.density
        if self.density == algebra.density(self.life):
            return algebra.hazard(self.life)
        return Expr.parse("f/R").substitute(f=self.density, R=self.life.formula)

    @part(_formula, points=2)
    def mean_hazard(self) -> Expr:
        """The mean hazard rate Λ(t)/t, where Λ(t) = −ln R(t)."""
        return algebra.log_survival(self.life, over_time=True)

    @part(CLASSES, points=4)
    def classes(self) -> tuple[str, ...]:
        """Which of IHR, DHR, IHRA and DHRA hold."""
        return ageing.classes_of(*self.trends)

    @part(CLOSURES, points=2)
    def closure(self) -> str:
        """What the classes imply for any coherent system of independent such components."""
        return "IHRA" if {"IHR", "IHRA"} & set(self.classes) else "none"

    @part(Number(unit=TIME), points=3, when=LifeFormula.has_mean)
    def mean(self) -> float:
        """The mean life, where it is finite."""
        return self.start + self.area

    @part(Number(unit=TIME), points=2, when=LifeFormula.has_mean)
    def parallel_bound(self) -> float:
        """The least mean life of two independent DHRA components in parallel that each have this mean."""
        return 1.5 * self.mean

    @mistake(density, "The sign is wrong: f(t) is minus the derivative of R(t).", credit=0.5)
    def derivative_for_density(self) -> Expr | None:
        return self.density and Expr.parse("-f").substitute(f=self.density)

    @mistake(mean_hazard, "That is the cumulative hazard. Divide it by t.", credit=0.5)
    def not_averaged(self) -> Expr:
        return algebra.log_survival(self.life)

    @mistake(classes, "The stretch before the first possible failure is ignored: the hazard is 0 there.", credit=0.25)
    def judged_from_start(self) -> tuple[str, ...]:
        return ageing.classes_of(*ageing.trends(self.life, origin=self.start))

    @mistake(closure, "Coherent systems preserve IHRA, but not IHR, DHR or DHRA.")
    def class_preserved(self) -> str | None:
        return next(iter(self.classes), None)

    @mistake(mean, "The integral leaves out the time before the first possible failure, where R(t) = 1.", credit=0.5)
    def start_ignored(self) -> float:
        return self.area

    @mistake(parallel_bound, "The two means are added, as for a cold standby. In parallel, both units age at once.")
    def means_added(self) -> float:
        return 2 * self.mean

    @mistake(parallel_bound, "That is the mean of two exponential lives in series, not in parallel.")
    def series_for_parallel(self) -> float:
        return self.mean / 2

    @property
    def trends(self) -> tuple[ageing.Trend, ageing.Trend]:
        return ageing.trends(self.life)

    @property
    def cumulative_hazard(self) -> Expr:
        return algebra.log_survival(self.life)

    def hazards(self, ages: list[float]) -> list[float]:
        """From slopes of ln R, which every formula has. Rounding hides their noise, which would print near 1."""
        nudges = ((age, 1e-6 * min(age - self.start, self.life.end - age)) for age in ages)
        slopes = (math.log(self.life.survival(age - h) / self.life.survival(age + h)) / (2 * h) for age, h in nudges)
        return [rounded(slope, 4) for slope in slopes]

    def mean_hazards(self, ages: list[float]) -> list[float]:
        return [-math.log(self.life.survival(age)) / age for age in ages]

    @property
    def curves(self) -> Plot:
        ages, before = self.plotted_ages, [0, self.start] if self.start else []
        zeros = [0.0] * len(before)
        hazard = Line(before + ages, zeros + self.hazards(ages), "hazard rate λ(t)")
        mean = Line(before + ages, zeros + self.mean_hazards(ages), "mean hazard rate Λ(t)/t", dashed=True)
        axes = Axis("Age t", low=0, unit=self.unit), Axis("Rate", low=0, unit=f"1/{self.unit}")
        return Plot("The hazard rate and its mean against age", *axes, (hazard, mean), size=(320, 180))
