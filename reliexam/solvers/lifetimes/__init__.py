"""Lives that are given by a formula in t: a survival function, or a hazard rate.

life = life_of("t^-3", 1)       # a ValueError says why a formula is no survival function
life.survival(2), life.mean, life.time_to(0.5)
"""

from reliexam.solvers.lifetimes.families import FAMILIES, Family
from reliexam.solvers.lifetimes.formulas import parse_formula
from reliexam.solvers.lifetimes.life import Lifetime, life_of, natural_start
