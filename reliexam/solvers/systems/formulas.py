"""A system's formulas: as text that a student might type (`x1x2`), or with `latex` for a key (`x_{1}x_{2}`)."""

import functools
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from reliexam.expressions import Call, Expr, Node, Num, Sym
from reliexam.expressions.tree import number
from reliexam.solvers.systems.system import System
from reliexam.solvers.systems.tree import SERIES, Tree, fold, write


def structure_formula(system: System, latex: bool = False, symbol: str = "x") -> str:
    """The structure function, following the arrangement as it is written."""
    return tree_formula(system.arrangement, _namer(symbol, latex))


def structure_expr(system: System) -> Expr:
    """What parsing `structure_formula` gives, without the cost of parsing."""

    def product(parts: list[Node]) -> Node:
        return Call("mul", tuple(parts))

    def complement(node: Node) -> Node:
        return Call("add", (Num(1.0, 1), Call("neg", (node,))))

    def coproduct(parts: list[Node]) -> Node:
        return complement(product([complement(part) for part in parts]))

    return Expr(fold(system.arrangement, lambda i: Sym(f"x{i}"), product, coproduct))


def path_formula(system: System, latex: bool = False, symbol: str = "x") -> str:
    """The structure function from the minimal paths: `1-(1-x1)(1-x2x3)`."""
    return structure_formula(system.as_paths(), latex, symbol)


def expanded_formula(system: System, latex: bool = False, symbol: str = "x") -> str:
    """Multiplied out with x² = x: `x1 + x2x3 - x1x2x3`. With `symbol` p, it is the exact reliability."""
    name = _namer(symbol, latex)
    return _sum((coefficient, "".join(map(name, members))) for coefficient, members in system.terms)


def collected_latex(system: System, symbols: Sequence[str]) -> str:
    """The exact reliability in LaTeX, with a symbol for each component and like terms collected: `a + 2ap - ap^{2}`."""
    terms: Counter[str] = Counter()
    for coefficient, members in system.terms:
        powers = sorted(Counter(symbols[i - 1] for i in members).items())
        terms["".join(symbol if k == 1 else f"{symbol}^{{{k}}}" for symbol, k in powers)] += coefficient
    return _sum((coefficient, factors) for factors, coefficient in terms.items())


def polynomial_formula(
    coefficients: Sequence[int], latex: bool = False, power: Callable[[int], str] | None = None
) -> str:
    """`p + 2p^2 - 3p^3`, from coefficients that start at p^0. `power(k)` writes p^k some other way: `exp(-2λt)`."""

    def plain(k: int) -> str:
        return "p" if k == 1 else f"p^{{{k}}}" if latex else f"p^{k}"

    return _sum((c, (power or plain)(k) if k else "") for k, c in enumerate(coefficients))


@functools.lru_cache(maxsize=1024)
def composed(polynomial: Expr, survival: Expr) -> Expr:
    """r(R(t)) from a formula in p, with each power of a power written as one: t^-6 for (t^-3)^2."""

    def merged(node: Node) -> Node:
        match node:
            case Call("pow", (Call("pow", (base, inner)), Num(outer))) if not Expr(inner).symbols:
                return Call("pow", (base, number(float(f"{Expr(inner)() * outer:.14g}"))))
            case Call(op, args):
                return Call(op, tuple(map(merged, args)))
        return node

    return Expr(merged(polynomial.substitute(p=survival).tree))


def event_latex(system: System, names: Sequence[str] | None = None) -> str:
    r"""The arrangement as an event, `(E_{1} \cup E_{2}) \cap E_{3}`, or with your own LaTeX `names`."""
    name = _namer("E", True) if names is None else lambda i: names[i - 1]
    return write(system.arrangement, name, r" \cap ", r" \cup ")


def tree_formula(tree: Tree, name: Callable[[int], str]) -> str:
    """Products for series and complements of products for parallel."""
    if isinstance(tree, int):
        return name(tree)
    texts = [(part, tree_formula(part, name)) for part in tree.parts]
    if tree.kind == SERIES:
        return "".join(text if isinstance(part, int) else f"({text})" for part, text in texts)
    return "1-" + "".join(f"(1-{text})" for _, text in texts)


def _namer(symbol: str, latex: bool) -> Callable[[int], str]:
    return lambda i: f"{symbol}_{{{i}}}" if latex else f"{symbol}{i}"


def _sum(terms: Iterable[tuple[int, str]]) -> str:
    text = "".join(
        f" {'-' if c < 0 else '+'} {'' if abs(c) == 1 and factors else abs(c)}{factors}" for c, factors in terms if c
    )
    return "-" + text[3:] if text.startswith(" -") else text[3:] or "0"
