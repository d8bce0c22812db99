"""Coherent systems of components numbered 1 to n.

    system = System.from_structure("1 | (2 & (3 | 4))")
    system.minimal_paths                                 # ((1,), (2, 3), (2, 4))
    system.reliability(0.9)                              # or a list, with one value for each component
    system.as_paths().independent_reliability(0.9)       # the upper product bound, and a common mistake
    path_formula(system)                                 # 1-(1-x1)(1-x2x3)(1-x2x4)
    reduce_stepwise(system).steps                        # the working for a key
    draw_structure(rng, 5, repeats=1).structure          # text to store as a given; draw_network(rng, 6).edges
    draw_alike(rng, 6, 1, where)                         # the same, where few shapes make equal work

A fault tree is a System whose "components" are basic events and which "works" when the top event occurs. Its minimal
cut sets are thus `minimal_paths`, and its top probability is `reliability`. The same holds for event expressions.
"""

from reliexam.solvers.systems.chances import both, either
from reliexam.solvers.systems.formulas import (
    collected_latex,
    composed,
    event_latex,
    expanded_formula,
    path_formula,
    polynomial_formula,
    structure_expr,
    structure_formula,
)
from reliexam.solvers.systems.network import IN, OUT, Edge
from reliexam.solvers.systems.reduction import Reduction, ReductionStep, Stage, reduce_stepwise
from reliexam.solvers.systems.shapes import draw_alike, draw_network, draw_structure
from reliexam.solvers.systems.system import System
from reliexam.solvers.systems.tree import MAX_COMPONENTS, PARALLEL, SERIES, Gate, Tree, fold, join, leaves, parse
