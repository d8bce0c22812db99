"""Preventive replacement of a unit with a Weibull life. An age T is given by its cumulative hazard x = (T/η)^β."""

import math

_ALL_FAILED = 100
"""A cumulative hazard beyond which the area under R(t) grows no more, for any shape from 0.1."""
NEVER = 20
"""Hardly a unit in a billion outlives this cumulative hazard, so a plan to replace it later saves nothing.

It stands in for an optimum that does not exist. No key has one, but a student's own shape or costs may lead there.
"""


def mean_survival(shape: float, x: float) -> float:
    """The mean of R(t) from 0 to T. It is an incomplete gamma function, in a form that does not underflow."""
    from scipy.special import hyp1f1

    if x > _ALL_FAILED:
        return math.gamma(1 + 1 / shape) / math.pow(x, 1 / shape)
    return math.exp(-x) * float(hyp1f1(1, 1 + 1 / shape, x))


def balance(shape: float, x: float) -> float:
    """h(T) M(T) − F(T), where M is the area under R(t). At the best age it is planned / (failure − planned) cost."""
    return shape * x * mean_survival(shape, x) + math.expm1(-x)


def pays(shape: float, planned: float, failure: float) -> bool:
    """Whether replacing at some age that units reach costs less than running to failure."""
    return shape > 1 and balance(shape, NEVER) * (failure - planned) > planned


def search(shape: float, planned: float, failure: float) -> list[tuple[float, float]]:
    """Newton's steps to the x of the best age, each with its balance. That is concave in x, so they rise from 0."""
    if not pays(shape, planned, failure):
        return [(NEVER, balance(shape, NEVER))]
    x, reached, found = 0.0, 0.0, []
    while (rise := (planned / (failure - planned) - reached) / (shape - 1)) > 1e-13 * x:
        x += rise / mean_survival(shape, x)
        found.append((x, reached := balance(shape, x)))
    return found
