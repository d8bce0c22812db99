"""What the types about life tests share: drawing failure times, and fitting a Weibull distribution to them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from reliexam.authoring import Axis, Draw, Guide, Line, OneOf, Plot, Points, Scenario, given, rounded
from reliexam.solvers.weibull_fitting import Fit


def clock_times(shares: Iterable[float], end: float) -> tuple[float, ...]:
    """These shares of the test's length in order, as its log would have them: to one resolution, and before `end`."""
    tick = 10.0 ** math.floor(math.log10(end / 200))
    last = math.ceil(end / tick - 1e-9) - 1
    return tuple(sorted(rounded(tick * min(max(round(share * end / tick), 1), last), 12) for share in shares))


def round_end_after(time: float) -> float:
    """A round time for a test to end, a little after this failure."""
    return rounded(1.15 * time, 2)


SHAPES = (0.05, 1000)
"""Outside these fitted shapes, the moments overflow or cancel to nothing."""
OTHER_RANKS = "The points are plotted at other positions than the paper asks for: mean ranks and median ranks differ."


class WeibullFitting(Scenario):
    """A problem with the givens `method` and `regress`."""

    conventions = (
        "Lives are Weibull with R(t) = exp(−(t/η)^β), so y = ln(−ln(1 − F)) is a straight line in x = ln t.",
        "Mean ranks are F = i/(n + 1), and median ranks are F = (i − 0.3)/(n + 0.4), where n counts every unit.",
        "The rank i is Johnson's adjusted rank. Tied failures take successive ranks, ahead of a tied suspension.",
        "A maximum-likelihood fit is plotted with median ranks.",
    )

    method = given(
        OneOf("mean-rank", "median-rank", "mle"),
        "Regression on mean or median ranks, or maximum likelihood.",
        one_of=("mean-rank", "median-rank"),
    )
    regress = given(
        OneOf("y-on-x", "x-on-y"), "The direction of a rank regression, where x = ln t.", one_of=("y-on-x",)
    )

    def _with_other_ranks(self) -> "WeibullFitting | None":
        if self.method == "mle":
            return None
        return self.pin(method="median-rank" if self.method == "mean-rank" else "mean-rank")

    def _paper(self, times: Sequence[float], size: int) -> Plot:
        """Blank paper with room for these times, from samples of this size."""
        least = 0.01 if size < 60 else 0.001 if size < 600 else 0.5 / size
        low, high = Axis("", scale="log").limits((min(times) / 1.1, max(times) * 1.5))
        return Plot(
            "Weibull probability paper",
            Axis("Age t", low, high, "log", self.unit),
            Axis("Fraction failed F", least, 1 - least, "weibull"),
            size=(450, 340),
        )

    def _plot(self, fits: Mapping[str, Fit]) -> Plot:
        """Each sample's points and line, by the sample's name."""
        times = [time for fit in fits.values() for time in fit.data.failures]
        paper = self._paper(times, max(fit.data.size for fit in fits.values()))
        low, high = paper.x.limits(times)
        ends = [low * (high / low) ** (i / 40) for i in range(41)]
        series: list[Points | Line | Guide] = []
        for number, (name, fit) in enumerate(fits.items()):
            life, second = fit.life, number > 0
            series.append(Points([p.time for p in fit.points], [p.failed for p in fit.points], name, hollow=second))
            ages = [age for age in ends if life.shape * math.log(age / life.scale) < 3]
            series.append(Line(ages, [life.failed(age) for age in ages], "Fitted line", dashed=second))
            if len(fits) == 1 and low < life.scale < high:
                series.append(Guide(life.scale, life.failed(life.scale), "η"))
        return Plot("Weibull plot", paper.x, paper.y, series, size=(400, 270))


def fit_errors(name: str, fit: Fit) -> Iterator[tuple[str, str]]:
    """Why the failure times in the given `name` cannot be fitted."""
    times = fit.data.failures
    is_bounded = fit.method == "mle" and max(fit.data.suspensions, default=0) > max(times)
    if math.isclose(min(times), max(times), rel_tol=1e-9) and not is_bounded:
        yield name, "must hold at least two different times for a fit. Add more failures."
    elif not SHAPES[0] <= fit.shape <= SHAPES[1]:
        yield name, f"give a shape of {fit.shape:.3g}, outside {SHAPES[0]} to {SHAPES[1]}. Check them for a slip."


def scattered_fractions(draw: Draw, count: int) -> list[float]:
    """Rising fractions from 0 to 1: a random sample, pulled towards even spacing so that its plot is credible."""
    sample = sorted(draw.rng.random() for _ in range(count))
    return [0.7 * fraction + 0.3 * rank / (count + 1) for rank, fraction in enumerate(sample, 1)]
