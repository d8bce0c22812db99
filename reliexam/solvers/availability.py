"""Systems of units that fail and are repaired independently, at constant rates, and are all up at time 0.

Unit i is up at time t with probability A_i + (1 − A_i)·exp(−s_i·t), where s_i = λ_i + μ_i.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from reliexam.solvers.systems import System


class Term(NamedTuple):
    """coefficient · exp(−rate · t), where the rate is the sum of these units' s_i."""

    units: tuple[int, ...]
    coefficient: float
    rate: float

    def mean(self, time: float) -> float:
        exponent = self.rate * time
        return self.coefficient * (-math.expm1(-exponent) / exponent if exponent else 1)


def transient_terms(system: System, availabilities: Sequence[float], decay_rates: Sequence[float]) -> list[Term]:
    """The system's A(t) less its steady state, multiplied out."""
    # Bit i of a place says at first whether unit i + 1 is up, and in the end whether the term has its exponential.
    values = [float(system.table >> state & 1) for state in range(1 << system.n)]
    for i, up in enumerate(availabilities):
        for low in (state for state in range(len(values)) if not state >> i & 1):
            gain = values[low | 1 << i] - values[low]
            values[low], values[low | 1 << i] = values[low] + up * gain, (1 - up) * gain
    sets = ((tuple([i for i in system.components if at >> i - 1 & 1]), value) for at, value in enumerate(values))
    terms = [Term(units, value, sum([decay_rates[i - 1] for i in units])) for units, value in sets if units and value]
    return sorted(terms, key=lambda term: (len(term.units), term.units))
