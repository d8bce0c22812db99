"""The kinds of answer: how each is read from text, compared with a key, shown and stored."""

from reliexam.answers.choice import Choice, Choices
from reliexam.answers.formula import Formula, Formulas
from reliexam.answers.interval import Interval
from reliexam.answers.kind import BASE_TOLERANCE, DecimalMark, Kind, Manual, Partial, Range, Reading, Target, Unreadable
from reliexam.answers.matrix import Matrix
from reliexam.answers.numbers import Numbers
from reliexam.answers.scalars import Count, Number, Probability
from reliexam.answers.separators import decimal_mark
from reliexam.answers.sets import Sets
from reliexam.answers.state_vectors import StateVector, StructureFunction
