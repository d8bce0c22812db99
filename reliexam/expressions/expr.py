"""A formula that can be evaluated, printed, compared and stored."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from reliexam.expressions import grammar, printing
from reliexam.expressions.evaluate import Compiled, compiled, wide_value
from reliexam.expressions.tree import Node, Num, Sym, leaves, map_leaves, number


@dataclass(frozen=True, repr=False)
class Expr:
    """A formula. Two are equal if their trees are; `reliexam.answers` compares them by value."""

    tree: Node

    @staticmethod
    def parse(text: str, symbols: Iterable[str] | None = None, *, generous: bool = False) -> "Expr":
        """The formula in the text, or a ValueError that gives the cause.

        Only `symbols` may appear in it, if they are given. Otherwise a symbol is one letter, or a spelled Greek
        letter, with an optional subscript: t, lambda, x1, λ_a. `generous` reads 1/2λ as 1/(2λ), e^-λ*t as e^(-λ*t).
        """
        parsed = _parse(text, None if symbols is None else tuple(symbols), generous)
        if isinstance(parsed, ValueError):
            raise ValueError(*parsed.args)
        return parsed

    def __call__(self, /, **values: float) -> float:
        """The value, always finite. Raises ArithmeticError or ValueError outside the formula's domain."""
        try:
            result = float(self._compiled(values))
            if math.isfinite(result) and self.symbols:
                return result
        except KeyError as error:
            raise ValueError(f"the formula needs a value for {error.args[0]}") from None
        except (ArithmeticError, ValueError):
            pass  # The working may only have outgrown a float; if not, the wide arithmetic names the cause.
        if missing := self.symbols - values.keys():
            raise ValueError(f"the formula needs a value for {min(missing)}")
        return wide_value(self.tree, {name: values[name] for name in self.symbols})

    @cached_property
    def _compiled(self) -> Compiled:
        return compiled(self.tree)

    @cached_property
    def symbols(self) -> frozenset[str]:
        return frozenset(leaf.name for leaf in leaves(self.tree) if isinstance(leaf, Sym))

    @cached_property
    def text(self) -> str:
        """Plain text that `parse` takes back."""
        return printing.text(self.tree)

    @cached_property
    def latex(self) -> str:
        """LaTeX, without dollar signs, with the terms in their order. Computed numbers show six figures."""
        return printing.latex(self.tree)

    def substitute(self, /, **values: "Expr | float") -> "Expr":
        """The formula with formulas or numbers in place of these symbols. Nothing is simplified."""
        trees = {name: value.tree if isinstance(value, Expr) else number(value) for name, value in values.items()}

        def change(leaf: Num | Sym) -> Node:
            return trees.get(leaf.name, leaf) if isinstance(leaf, Sym) else leaf

        return Expr(map_leaves(self.tree, change))

    @cached_property
    def _hash(self) -> int:
        return hash(self.tree)

    def __hash__(self) -> int:
        return self._hash

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"Expr.parse({self.text!r})"

    def __reduce__(self) -> tuple[type["Expr"], tuple[Node]]:
        return Expr, (self.tree,)  # Leaves out the cached closures, which cannot be pickled.


@lru_cache(maxsize=4096)
def _parse(text: str, symbols: tuple[str, ...] | None, generous: bool) -> Expr | ValueError:
    """A fault is remembered too: each way to cut up a list can try the same long text again."""
    try:
        return Expr(grammar.parse(text, symbols, generous))
    except ValueError as error:
        return ValueError(*error.args)  # A copy has no traceback, which would keep the parser's frames alive.
