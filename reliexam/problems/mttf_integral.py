from dataclasses import replace

from reliexam.authoring import TIME, Axis, Draw, Guide, Line, Manual, Number, Plot, Setting, mistake, part
from reliexam.problems._lifetime import LifeFormula
from reliexam.solvers.lifetimes import Family


class MttfIntegral(LifeFormula):
    """The MTTF as the area under the survival function: the proof, and its use."""

    title = "MTTF from the reliability function"
    conventions = (
        "The formula for R(t) holds from start on. R(t) is 1 before that, and 0 once the formula reaches 0.",
    )
    settings = (
        Setting("cutting tool", life=(8, 120)),
        Setting("projector lamp", life=(600, 4000)),
        Setting("drive belt", life=(300, 3000)),
        Setting("fuel filter", life=(100, 900)),
        Setting("drill bit", life=(15, 200)),
    )

    def choose(self, draw: Draw, families: list[Family]) -> Family:
        """Every group has two exponentials to integrate, after a time in which nothing fails."""
        family = draw.one_of([each for each in families if each.name in ("two stages", "mixture")])
        return replace(family, delay=(0.2, 0.9))

    @part(Manual(), points=5)
    def proof(self) -> None:
        """A proof that the MTTF is the integral of R(t)."""

    @part(Number(unit=TIME), points=5, when=LifeFormula.has_mean)
    def mttf(self) -> float:
        """The mean time to failure, where it is finite."""
        return self.start + self.area

    @mistake(mttf, "That is the median life, where R(t) is one half. The MTTF is the area under R(t).")
    def median_for_mean(self) -> float:
        return self.life.median if abs(self.life.median / self.mttf - 1) > 1e-8 else self.mttf

    @mistake(mttf, "The integral leaves out the time before the first possible failure, where R(t) = 1.", credit=0.5)
    def start_ignored(self) -> float:
        return self.area

    @property
    def curve(self) -> Plot:
        ages = [0, self.start, *self.plotted_ages]
        curve = Line(ages, [self.life.survival(age) for age in ages])
        mean = Guide(self.mttf, self.life.survival(self.mttf), "MTTF")
        axes = Axis("Age t", low=0, unit=self.unit), Axis("R(t)", 0, 1.05)
        return Plot("The reliability function, whose area is the MTTF", *axes, (curve, mean), size=(320, 170))
