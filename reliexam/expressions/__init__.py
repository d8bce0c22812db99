"""Formulas as people type them: read by a small grammar, never by `eval`."""

from reliexam.expressions.expr import Expr
from reliexam.expressions.notation import plain
from reliexam.expressions.tree import Call, Node, Num, Sym
