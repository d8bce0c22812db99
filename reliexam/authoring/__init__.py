"""All that a problem type is written with. The guide is docs/authoring.md."""

from reliexam.answers import (
    Choice,
    Choices,
    Count,
    Formula,
    Formulas,
    Interval,
    Manual,
    Matrix,
    Number,
    Numbers,
    Probability,
    Sets,
    StateVector,
    StructureFunction,
)
from reliexam.authoring.domains import SHARE, Life, ListOf, OneOf, Real, Time, Whole, Words
from reliexam.authoring.draw import Draw, rounded
from reliexam.authoring.members import RATE, TIME, cached, given, mistake, part, step
from reliexam.authoring.problem import Problem
from reliexam.authoring.scenario import Scenario, Setting, typical
from reliexam.expressions import Expr
from reliexam.render.axes import Axis
from reliexam.render.block_diagram import BlockDiagram
from reliexam.render.event_tree import EventTreeDiagram
from reliexam.render.fault_tree import FaultTreeDiagram
from reliexam.render.plot import Bars, Guide, Line, Plot, Points, Steps
from reliexam.render.state_diagram import State, StateDiagram, Transition
from reliexam.solvers.distributions import Distribution, Exponential, Lognormal, Normal, Weibull, read_life
from reliexam.solvers.probability import normal_cdf, normal_quantile
from reliexam.solvers.systems import System, draw_network, draw_structure

__all__ = [
    "RATE",
    "SHARE",
    "TIME",
    "Axis",
    "Bars",
    "BlockDiagram",
    "Choice",
    "Choices",
    "Count",
    "Distribution",
    "Draw",
    "EventTreeDiagram",
    "Exponential",
    "Expr",
    "FaultTreeDiagram",
    "Formula",
    "Formulas",
    "Guide",
    "Interval",
    "Life",
    "Line",
    "ListOf",
    "Lognormal",
    "Manual",
    "Matrix",
    "Normal",
    "Number",
    "Numbers",
    "OneOf",
    "Plot",
    "Points",
    "Probability",
    "Problem",
    "Real",
    "Scenario",
    "Sets",
    "Setting",
    "State",
    "StateDiagram",
    "StateVector",
    "Steps",
    "StructureFunction",
    "System",
    "Time",
    "Transition",
    "Weibull",
    "Whole",
    "Words",
    "cached",
    "draw_network",
    "draw_structure",
    "given",
    "mistake",
    "normal_cdf",
    "normal_quantile",
    "part",
    "read_life",
    "rounded",
    "step",
    "typical",
]
