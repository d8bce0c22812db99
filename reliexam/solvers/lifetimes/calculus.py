"""Rules on sympy expressions in t. Each raises NotImplementedError where it would have to search."""

from typing import Any

import sympy

from reliexam.expressions import Node, Num, Sym

T = sympy.Symbol("t", positive=True)
_MOST_OPERATIONS = 60
_MOST_POWERS = 6
"""Larger expressions are not multiplied out or factorised: the time that takes has no bound."""


class Power(sympy.Function):  # type: ignore[misc]
    """A power that sympy keeps whole, so that (t/η)^β has the derivative (β/η)(t/η)^(β − 1)."""

    @classmethod
    def eval(cls, base: Any, exponent: Any) -> Any:
        return base if base in (0, 1) else None  # Only an integrable power is ever taken at 0.

    def fdiff(self, argindex: int = 1) -> Any:
        base, exponent = self.args
        return exponent * Power(base, exponent - 1)


def from_tree(node: Node) -> Any:
    """The tree in sympy, with every symbol positive. No text is involved, so nothing is evaluated as Python."""
    if isinstance(node, Num):
        return sympy.Rational(*node.value.as_integer_ratio())
    if isinstance(node, Sym):
        return sympy.Symbol(node.name, positive=True)
    args = [from_tree(arg) for arg in node.args]
    match node.op, args:
        case "add", _:
            return sympy.Add(*args)
        case "mul", _:
            return sympy.Mul(*args)
        case "neg", [one]:
            return -one
        case "div", [top, bottom]:
            return top / bottom
        case "pow", [base, exponent] if base.has(T) and not exponent.has(T) and not exponent.is_Integer:
            return Power(base, exponent)
        case "pow", [base, exponent] if base.free_symbols or exponent.free_symbols or abs(exponent) < _MOST_OPERATIONS:
            return base**exponent
        case "sqrt", [one]:
            return Power(one, sympy.S.Half)
        case "exp", [one]:
            return sympy.exp(one)
        case "ln", [one]:
            return sympy.log(one)
        case "log10", [one]:
            return sympy.log(one) / sympy.log(10)
    raise NotImplementedError(node.op)


def density(survival: Any) -> Any:
    return _tidy(_plain(-survival.diff(T)))


def hazard(survival: Any) -> Any:
    coefficient, rest = _plain(survival).as_coeff_Mul()
    return _tidy(density(survival) / rest / coefficient)


def log_survival(survival: Any) -> Any:
    return -_log(survival)


def mean_hazard(survival: Any) -> Any:
    total = log_survival(survival)
    return min(total / T, sympy.Add(*(term / T for term in sympy.Add.make_args(total))), key=sympy.count_ops)


def antiderivative(formula: Any) -> Any:
    if not formula.has(T):
        return formula * T
    if formula.is_Add:
        return sympy.Add(*map(antiderivative, formula.args))
    constant, rest = formula.as_independent(T, as_Add=False)
    if constant != 1:
        return sympy.Add(*(constant * term for term in sympy.Add.make_args(antiderivative(rest))))
    base, exponent = rest.args if isinstance(rest, Power) else rest.as_base_exp()
    if isinstance(base, Power) and exponent == -1:
        base, exponent = base.args[0], -base.args[1]
    if not exponent.has(T) and not (slope := base.diff(T)).has(T):
        return _scaled_log(base) / slope if exponent == -1 else Power(base, exponent + 1) / (slope * (exponent + 1))
    if not (slope := _plain(base.diff(T) / base * exponent + _log(base) * exponent.diff(T))).has(T):
        return rest / slope
    if not _is_small(rest):
        raise NotImplementedError
    for factor in sympy.Mul.make_args(rest):
        other = rest / factor
        if isinstance(factor, sympy.exp) and not factor.exp.diff(T).has(T) and other.is_polynomial(T):
            return _tidy((other * factor - antiderivative(other.diff(T) * factor)) / factor.exp.diff(T))  # By parts.
        inner, power = factor.as_base_exp()
        if power == -1 and not (ratio := sympy.powsimp(_plain(other / inner.diff(T)))).has(T):
            return ratio * _scaled_log(inner)
    if (expanded := sympy.powsimp(sympy.expand(rest, power_exp=False))).is_Add:
        return antiderivative(expanded)
    top, bottom = rest.as_numer_denom()
    if top.is_polynomial(T) and bottom.is_polynomial(T) and sympy.degree(bottom, T) == 1:
        quotient, remainder = sympy.div(top, bottom, T)
        return antiderivative(quotient) + remainder * _scaled_log(bottom) / bottom.diff(T)
    raise NotImplementedError


def integral(rate: Any) -> Any:
    terms = sympy.Add.make_args(antiderivative(rate))
    return sympy.Add(*(_from_zero(term) for term in terms))


def survival(rate: Any) -> Any:
    """exp(−Λ), with each logarithm in Λ turned into a power."""
    result, exponent = sympy.S.One, sympy.S.Zero
    for term in sympy.Add.make_args(integral(rate)):
        constant, rest = term.as_independent(T, as_Add=False)
        if isinstance(rest, sympy.log):
            result *= Power(rest.args[0], -constant)
        else:
            exponent -= term
    return result * sympy.exp(exponent)


def _from_zero(term: Any) -> Any:
    constant, rest = term.as_independent(T, as_Add=False)
    return constant * (rest - rest.subs(T, 0))


def _scaled_log(inner: Any) -> Any:
    """Its logarithm, less a constant that makes that 0 at t = 0."""
    at_zero = _plain(inner).subs(T, 0)
    return sympy.log(sympy.Add(*(term / at_zero for term in sympy.Add.make_args(inner))) if at_zero else inner)


def _log(formula: Any) -> Any:
    if formula.is_Mul:
        return sympy.Add(*map(_log, formula.args))
    if isinstance(formula, Power | sympy.Pow):
        return formula.args[1] * sympy.log(formula.args[0])
    return formula.exp if isinstance(formula, sympy.exp) else sympy.log(formula)


def _plain(formula: Any) -> Any:
    return formula.replace(Power, sympy.Pow)


def _is_small(formula: Any) -> bool:
    powers = formula.atoms(sympy.Pow)
    degree = sum(abs(power.exp) for power in powers if power.exp.is_Integer and power.base.has(T))
    return bool(sympy.count_ops(formula) <= _MOST_OPERATIONS and degree <= _MOST_POWERS)


def _tidy(formula: Any) -> Any:
    """The shortest of a few forms: as it is, factorised, or with one polynomial in front of each exponential."""
    if not _is_small(formula):
        return formula
    formula = sympy.powsimp(formula, combine="exp")
    forms = [formula]
    if formula.is_rational_function(T):
        forms.append(sympy.factor(formula))
    elif formula.is_Add or formula.is_Mul:
        polynomials: dict[Any, Any] = {}
        for term in sympy.Add.make_args(sympy.expand_mul(formula, deep=False)):
            rest = sympy.Mul(*(factor for factor in sympy.Mul.make_args(term) if not factor.is_polynomial(T)))
            polynomials[rest] = polynomials.get(rest, 0) + term / rest
        forms.insert(0, sympy.Add(*(sympy.factor(front) * rest for rest, front in polynomials.items())))
    return min(forms, key=sympy.count_ops)
