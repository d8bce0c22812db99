"""The key that writes itself: each formula, the formula with the numbers in it, and the result."""

import functools
import itertools
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from reliexam.answers.scalars import AnyNumber
from reliexam.answers.units import singular
from reliexam.authoring.printing import Printer
from reliexam.expressions.notation import GREEK
from reliexam.expressions.printing import Typeset, latex
from reliexam.expressions.tree import Call, Node, Num, Sym
from reliexam.toml_problems.formula import COMPARISONS, AuthorFormula, Read, as_items, free_names, nodes, variable_of

_ARITHMETIC = ("add", "mul", "neg", "div", "pow", "exp", "ln", "log10", "sqrt", "gamma", "factorial", "binomial")
_GREEK = {*GREEK, "gamma", "epsilon", "kappa", "omega", "psi", "xi", "zeta", "Delta"}
_CAPITALS = re.compile(r"(?i)mt[a-z]{2}|mdt|rpn|afr|pfd|sil|af|sd|fit|ttt")
_FORMS = {
    "abs": r"\left|#1\right|",
    "floor": r"\left\lfloor #1\right\rfloor",
    "ceil": r"\left\lceil #1\right\rceil",
    "normal_cdf": r"\Phi\left(#1\right)",
    "normal_quantile": r"\Phi^{-1}\left(#1\right)",
    "chi2_quantile": r"\chi^2_{#1;\,#2}",
    "t_quantile": r"t_{#1;\,#2}",
    "f_quantile": r"F_{#1;\,#2;\,#3}",
    "poisson_cdf": r"P\left(\text{Poisson}\left(#2\right) \le #1\right)",
    "binomial_cdf": r"P\left(\text{Binomial}\left(#2;\,#3\right) \le #1\right)",
    "integral": r"\int_{#3}^{#4} #1\,d#2",
    "sum over": r"\sum_{#2=#3}^{#4} #1",
    "product over": r"\prod_{#2=#3}^{#4} #1",
    "root": r"\operatorname{root}_{#2}\left(#1\right)",
    "if": r"\begin{cases} #2 & \text{if } #1 \\ #3 & \text{otherwise} \end{cases}",
    "not": r"\text{not }\left(#1\right)",
    "inf": r"\infty",
} | {sign: f"#1 {sign} #2" for sign in COMPARISONS}
_OPPOSITES = dict(zip(COMPARISONS, "≠=≥≤><", strict=True))
_FIGURES, _MOST_FIGURES, _LONGEST_LIST = 4, 10, 30
_LOOSE = ("integral", "sum over", "product over", "and", "or", *COMPARISONS)
"""These operations need brackets inside other arithmetic."""


def symbol(name: str) -> str:
    """lambda_a as λ with a subscript, t1 as t₁, and repair_time as two words."""
    if (accent := re.fullmatch(r"(\w+?)_?(bar|hat)", name)) and (len(accent[1]) == 1 or accent[1] in _GREEK):
        return rf"\{accent[2]}{{{symbol(accent[1])}}}"
    head = re.fullmatch(r"(.+?)(?:_?(\d+)|_(.+))?", name).group(1)  # type: ignore[union-attr]
    index = name[len(head) :].lstrip("_")
    is_symbol = len(head) == 1 or head in _GREEK or head.isupper() or _CAPITALS.fullmatch(head)
    if not is_symbol and not index.isdecimal():
        head, index = name, ""
    shown = head if len(head) == 1 else f"\\{head} " if head in _GREEK else _words(head)
    return f"{shown}_{{{index if len(index) == 1 or index.isdecimal() else _words(index)}}}" if index else shown


def _words(name: str) -> str:
    words = (word.upper() if _CAPITALS.fullmatch(word) else word for word in name.split("_"))
    return rf"\text{{{' '.join(words)}}}"


class _Negative(Typeset):
    """A number that needs brackets in arithmetic."""


class Working:
    def __init__(self, printer: Printer, read: Read) -> None:
        self._printer, self._read, self._figures = printer, read, _FIGURES

    def lines(self, name: str, formula: AuthorFormula, unit: str = "", figures: int = _FIGURES) -> Iterator[str]:
        """`name` is empty for a part that has none."""
        tree, value = formula.tree, formula(self._read)
        if any(isinstance(item, str | bool) for item in as_items(value)):
            yield from self.tests(tree)
            return
        self._figures = self._enough_figures(formula, value, figures)
        numbers = (self._number(item, figures) for item in as_items(value))
        result = self._printer.show(value) if figures == _FIGURES else r";\ ".join(numbers)
        result = rf"\left[{result}\right]" if _is_listed(tree) else result
        if unit:
            result += r"\ " + self._printer.show(f"per {singular(unit[2:])}" if unit.startswith("1/") else unit)
        if isinstance(tree, Call) and tree.op == "root":
            variable, sides = variable_of(tree), _sides(tree.args[0])
            forms = [" = ".join(latex(self._tree(side, each, {variable})) for side in sides) for each in (False, True)]
            yield f"Solve for ${symbol(variable)}$:"
            yield from (f"$${each}$$" for each in dict.fromkeys(forms))
            yield f"$${symbol(name or variable)} = {result}$$"
            return
        yield from dict.fromkeys(self._looked_up(tree, is_whole=True))
        forms = [symbol(name)] if name else []
        if not isinstance(tree, Num):
            forms.append(latex(self._tree(tree, False)))
        if formula.names and (not isinstance(value, tuple) or _is_listed(tree)) and not self._is_one_number(tree):
            forms.append(latex(self._tree(tree, True, is_whole=True)))
        yield f"$${' = '.join([*dict.fromkeys(forms), result])}$$"

    def _enough_figures(self, formula: AuthorFormula, value: Any, wanted: int) -> int:
        """The fewest with which a calculator gets the printed result from the printed numbers."""
        for figures in range(_FIGURES, _MOST_FIGURES):
            with suppress(ValueError):
                found = formula(functools.partial(self._as_printed, figures))
                pairs = zip(as_items(found), as_items(value), strict=True)
                if all(math.isclose(a, b, rel_tol=3 * 10.0**-wanted) for a, b in pairs):
                    return figures
        return _MOST_FIGURES

    def _as_printed(self, figures: int, name: str) -> Any:
        is_rounded = type(value := self._read(name)) is float and not self._printer.is_given(value)
        return AnyNumber().rounded(value, figures) if is_rounded else value

    def _number(self, value: float, figures: int) -> str:
        is_usual = figures == _FIGURES or self._printer.is_given(value)
        return self._printer.show(value) if is_usual else self._printer.significant(value, figures)

    def _looked_up(self, node: Node, *, is_whole: bool = False) -> Iterator[str]:
        """Each table's entry on the way, and each list of probabilities that is searched."""
        if not isinstance(node, Call) or node.op == "text" or variable_of(node):
            return
        yield from (line for arg in node.args for line in self._looked_up(arg))
        if is_whole or not node.op.endswith(("_quantile", "_cdf")) or (value := self._value(node)) is None:
            return
        if isinstance(value, tuple):
            start = tuple(itertools.takewhile(lambda each: not 0.9999 < each <= 1, value))[:_LONGEST_LIST] or value[:1]
            shown = self._printer.show(start) + ("" if start == value else r",\ \ldots")
            yield f"$${latex(self._tree(node, False))} = {shown}$$"
        else:
            args = tuple(Typeset(self._printer.show(self._value(arg))) for arg in node.args)
            yield f"$${_function(node.op, args)} = {self._number(value, self._figures)}$$"

    def tests(self, node: Node) -> Iterator[str]:
        """Whether each test holds that leads to a choice."""
        if not isinstance(node, Call) or node.op == "text":
            return
        if node.op == "list":
            yield from (line for arg in node.args for line in self.tests(arg))
        elif isinstance(holds := self._value(test := node.args[0] if node.op == "if" else node), bool):
            reason = ""
            if isinstance(test, Call) and test.op in COMPARISONS:
                truth = test if holds else Call(_OPPOSITES[test.op], test.args)
                reason = f": ${latex(self._tree(truth, True))}$"
            yield f"Is ${latex(self._tree(test, False))}$? {'Yes' if holds else 'No'}{reason}."
            if node.op == "if":
                yield from self.tests(node.args[1 if holds else 2])
        else:
            for pick in (each for each in nodes(node) if isinstance(each, Call) and each.op in ("argmin", "argmax")):
                most, items = "greatest" if pick.op == "argmax" else "least", self._value(Call("list", pick.args))
                if place := self._value(pick):
                    yield f"The {most} of {self._printer.show(items)} is item {self._printer.show(place)}."

    def _value(self, node: Node) -> Any:
        with suppress(ValueError):
            return AuthorFormula(node)(self._read)
        return None

    def _is_one_number(self, node: Node) -> bool:
        """Whether it is shown by its value: a name, or what a function makes of a list."""
        if isinstance(node, Call) and node.op == "if" and isinstance(holds := self._value(node.args[0]), bool):
            return self._is_one_number(node.args[1 if holds else 2])
        if not isinstance(node, Call):
            return True
        return not variable_of(node) and any(isinstance(self._value(arg), tuple) for arg in node.args)

    def _tree(
        self, node: Node, numbers: bool, free: frozenset[str] | set[str] = frozenset(), *, is_whole: bool = False
    ) -> Node:
        """The tree as plain arithmetic, in which all else is typeset already. The names in `free` stay symbols."""
        if isinstance(node, Num):
            power = math.log10(node.value or 1)
            return Typeset(f"10^{{{power:.0f}}}", False) if abs(power) >= 5 and power.is_integer() else node
        if isinstance(node, Call) and node.op == "text":
            return Typeset(self._printer.show(node.args[0].name))  # type: ignore[union-attr]
        if numbers and free.isdisjoint(free_names(node)):
            if isinstance(node, Call) and node.op == "if" and isinstance(holds := self._value(node.args[0]), bool):
                return self._tree(node.args[1 if holds else 2], numbers, free)
            is_entry = isinstance(node, Call) and node.op.endswith(("_quantile", "_cdf")) and not is_whole
            if (is_entry or self._is_one_number(node)) and type(value := self._value(node)) in (float, str):
                shown = self._number(value, self._figures) if isinstance(value, float) else self._printer.show(value)
                is_long = isinstance(value, float) and self._printer.has_exponent(value)
                return _Negative(shown) if isinstance(value, float) and value < 0 else Typeset(shown, not is_long)
        if isinstance(node, Sym):
            return Typeset(symbol(node.name))
        inner = free | {variable_of(node)}
        args = tuple(self._tree(arg, numbers, inner if at < 2 else free) for at, arg in enumerate(node.args))
        if node.op in _ARITHMETIC:
            return Call(node.op, tuple(_bracketed(old, new) for old, new in zip(node.args, args, strict=True)))
        return Typeset(_function(node.op, args), node.op != "chi2_quantile")


def _function(op: str, args: tuple[Node, ...]) -> str:
    shown = [latex(arg, small=op.endswith("_quantile") and op != "normal_quantile") for arg in args]
    if op in _LOOSE[:3] and isinstance(args[0], Call) and args[0].op == "add":
        shown[0] = rf"\left({shown[0]}\right)"
    if op in _FORMS:
        arguments = [f"{{{each}}}" for each in shown] if op == "integral" else shown
        return re.sub(r"#(\d)", lambda place: arguments[int(place[1]) - 1], _FORMS[op])
    if op in ("and", "or"):
        return rf"\text{{ {op} }}".join(rf"\left({each}\right)" if r"\text{ or }" in each else each for each in shown)
    inside = r";\,".join(shown)
    return rf"\left[{inside}\right]" if op == "list" else rf"\operatorname{{{op}}}\left({inside}\right)"


def _bracketed(old: Node, new: Node) -> Node:
    is_loose = isinstance(new, _Negative) or (isinstance(old, Call) and old.op in _LOOSE and isinstance(new, Typeset))
    return Typeset(rf"\left({latex(new)}\right)") if is_loose else new


def _sides(equation: Node) -> tuple[Node, Node]:
    match equation:
        case Call("add", (*terms, Call("neg", (right,)))):
            return Call("add", tuple(terms)) if len(terms) > 1 else terms[0], right
    return equation, Num(0.0)


def _is_listed(node: Node) -> bool:
    return isinstance(node, Call) and node.op == "list"
