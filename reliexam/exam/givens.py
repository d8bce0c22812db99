"""Givens as an instructor sets them: pinned, narrowed, or linked to an earlier answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from reliexam.authoring.domains import Domain, Real, Whole
from reliexam.authoring.draw import Spread
from reliexam.authoring.engine import givens_of
from reliexam.authoring.problem import Problem
from reliexam.errors import InputError, did_you_mean
from reliexam.toml_problems.definition import See

_SPREAD_KEYS = ("between", "step", "log", "figures", "one_of", "from")


@dataclass(frozen=True)
class Link:
    """A given that is the answer to a part of an earlier problem."""

    problem: str
    part: str


def read_givens(
    problem_type: type[Problem],
    written: Mapping[str, Any],
    place: str,
    see: See = lambda *_: "",
    settings: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """Each given as a checked value, a `Spread` or a `Link`. `settings` names them as a fixed question does."""
    givens = {}
    for name, value in written.items():
        if name not in givens_of(problem_type):
            advice = did_you_mean(name, givens_of(problem_type))
            raise InputError(f"{place}: {problem_type.name} has no given '{name}'. {advice}{see('given', name)}")
        domain = givens_of(problem_type)[name].domain
        try:
            givens[name] = _read_table(value, domain) if isinstance(value, dict) else domain.check(value)
        except ValueError as error:
            keys = (settings[name],) if settings else ("given", name)
            raise InputError(f"{place}: {'.'.join(keys)} {error}{see(*keys)}") from None
    return givens


def _read_table(table: dict[str, Any], domain: Domain[Any]) -> Spread | Link:
    if unknown := [key for key in table if key not in _SPREAD_KEYS]:
        raise ValueError(f"has no setting '{unknown[0]}'. {did_you_mean(unknown[0], _SPREAD_KEYS)}")
    match table:
        case {"from": str(source)} if len(table) == 1 and "." in source:
            return Link(*source.rsplit(".", 1))
        case {"one_of": [_, *_] as values} if len(table) == 1:
            return Spread(one_of=tuple(domain.check(value) for value in values))
        case {"between": [low, high]} if table.keys().isdisjoint({"from", "one_of"}):
            return _read_between(low, high, table, domain)
    raise ValueError(
        'must be a value, { between = [low, high], step = … }, { one_of = [ … ] } or { from = "problem.part" }.'
    )


def _read_between(low: Any, high: Any, table: dict[str, Any], domain: Domain[Any]) -> Spread:
    if not isinstance(domain, Real | Whole):
        raise ValueError(f"must be {domain}, so it cannot be drawn between two numbers. Use one_of.")
    low, high = domain.check(low), domain.check(high)
    if low > high:
        raise ValueError(f"runs from {low:g} down to {high:g}. Put the smaller number first.")
    step, log, figures = table.get("step"), table.get("log", False), table.get("figures", 3)
    if not isinstance(log, bool) or (log and low <= 0):
        raise ValueError("can have log = true or false, and true only between numbers above 0.")
    try:
        if isinstance(domain, Whole):
            step = Whole(1).check(1 if step is None else step)
        elif step is not None:
            step = Real(above=0).check(step)
        return Spread((low, high), step, log, Whole(1, 12).check(figures))
    except ValueError as error:
        raise ValueError(f"has a step or figures that {error}") from None
