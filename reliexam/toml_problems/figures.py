"""The figures that a written problem can ask for."""

import re
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from reliexam.answers.scalars import digits
from reliexam.authoring import (
    Axis,
    Bars,
    BlockDiagram,
    FaultTreeDiagram,
    Line,
    Plot,
    Points,
    State,
    StateDiagram,
    Steps,
    System,
    Transition,
)
from reliexam.render.plot import Series
from reliexam.render.text import Figure
from reliexam.toml_problems.definition import FigureEntry
from reliexam.toml_problems.formula import AuthorFormula, Read, as_items
from reliexam.toml_problems.story import PLACEHOLDER, names_in

_CURVE_POINTS, _LONGEST_IN_A_CIRCLE = 80, 3
_STYLES: dict[str, Callable[..., Series]] = {"points": Points, "line": Line, "steps": Steps, "bars": Bars}
_SCALES = {
    "linear": ("linear", "linear"), "log-x": ("log", "linear"), "log-y": ("linear", "log"), "log-log": ("log", "log"),
    "weibull": ("log", "weibull"),
}  # fmt: skip


class Drawing(NamedTuple):
    draw: Callable[[Read], Figure]
    uses: frozenset[str]


def drawing(entry: FigureEntry, names: Collection[str]) -> Drawing:
    """Raises ValueError with the cause."""
    if sum(map(bool, (entry.blocks, entry.fault_tree, entry.transitions, entry.plot))) != 1:
        raise ValueError(
            'it needs just one of blocks, fault_tree, transitions and plot, as in { blocks = "A & (B | C)" }'
        )
    texts = [entry.blocks, entry.fault_tree, entry.title, *entry.labels, *(entry.axes or ())]
    texts += [rate for _, _, rate in entry.transitions]
    uses = {name for text in texts for name in names_in(text, names)}
    if not entry.plot:
        return Drawing(lambda read: _diagram(entry, read), frozenset(uses))
    if not entry.x or (entry.between and not entry.x.isidentifier()):
        raise ValueError('a plot needs x: a list, or the variable of its formula, as in x = "t", between = [0, 500]')
    if entry.labels and len(entry.labels) != len(entry.plot):
        raise ValueError("it needs one label for each formula that it plots")
    xs = AuthorFormula.read(list(entry.between) if entry.between else entry.x, names)
    ys = [AuthorFormula.read(source, [*names, entry.x] if entry.between else names) for source in entry.plot]
    if entry.between and all(entry.x not in y.names for y in ys):
        raise ValueError(f"its formula does not have {entry.x} in it. Write the formula out in full")
    uses |= xs.names.union(*(y.names - ({entry.x} if entry.between else set()) for y in ys))
    return Drawing(lambda read: _plot(entry, xs, ys, read), frozenset(uses))


def _label(text: str, read: Read) -> str:
    def shown(found: re.Match[str]) -> str:
        return ", ".join(digits(each, 8) if isinstance(each, float) else str(each) for each in as_items(read(found[1])))

    return PLACEHOLDER.sub(shown, text)


def _diagram(entry: FigureEntry, read: Read) -> Figure:
    if entry.transitions:
        states = dict.fromkeys(end for source, target, _ in entry.transitions for end in (source, target))
        is_short = all(len(name) <= _LONGEST_IN_A_CIRCLE for name in states)
        shown = {name: State(name) if is_short else State(str(at), name) for at, name in enumerate(states, 1)}
        arrows = [Transition(shown[a].name, shown[b].name, _label(rate, read)) for a, b, rate in entry.transitions]
        return StateDiagram(list(shown.values()), arrows)
    structure, labels = _label(entry.blocks or entry.fault_tree, read), [_label(each, read) for each in entry.labels]
    if entry.blocks and (voter := re.fullmatch(r"\s*(\d+)[ -](?:out[ -])?of[ -](\d+)\s*", structure)):
        return BlockDiagram(System.k_out_of_n(int(voter[1]), int(voter[2])), labels or None)
    if entry.blocks and "-" in structure:
        return BlockDiagram(System.from_edges(link.strip().split("-") for link in structure.split(",")), labels or None)
    if re.search(r"[\w.]\s+[\w.(]|[^\w.\s&|()]", structure):
        raise ValueError(
            'join names of one word with & and |, as in "A & (B | C)". Draw a voting group in it as one block'
        )
    names = list(dict.fromkeys(re.findall(r"[\w.]+", structure)))
    if not all(name.isdecimal() for name in names):
        structure = re.sub(r"[\w.]+", lambda found: str(names.index(found[0]) + 1), structure)
        labels = labels or names
    if entry.blocks:
        return BlockDiagram(System.from_structure(structure), labels or None)
    return FaultTreeDiagram(structure, labels or None, _label(entry.title, read) or "Top event")


def _plot(entry: FigureEntry, xs: AuthorFormula, ys: list[AuthorFormula], read: Read) -> Figure:
    across, scales = _numbers(xs(read)), _SCALES[entry.scale]
    limits: tuple[float, ...] = ()
    if entry.between:
        if len(limits := across) != 2 or not limits[0] < limits[1] or (scales[0] == "log" and limits[0] <= 0):
            raise ValueError("between needs a low end and then a high one, both above 0 on a log scale")
        low, high = limits
        shares = (at / _CURVE_POINTS for at in range(_CURVE_POINTS + 1))
        across = tuple(low * (high / low) ** s if scales[0] == "log" else low + (high - low) * s for s in shares)
    series = []
    for y, label in zip(ys, entry.labels or [""] * len(ys), strict=True):
        pairs = _curve(y, entry.x, across, read) if entry.between else _paired(across, _numbers(y(read)))
        style = _STYLES[entry.style or ("line" if entry.between else "points")]
        series.append(style([x for x, _ in pairs], [y for _, y in pairs], _label(label, read)))
    x_title, y_title = (_label(each, read) for each in entry.axes or (_name(entry.x), _name(entry.plot[0])))
    x_axis, y_axis = Axis(x_title, *limits, scale=scales[0]), Axis(y_title, scale=scales[1])  # type: ignore[arg-type,misc]
    return Plot(_label(entry.title, read) or "A plot", x_axis, y_axis, series)


def _name(formula: str) -> str:
    return formula.replace("_", " ") if formula.isidentifier() else ""


def _numbers(value: Any) -> tuple[float, ...]:
    if not isinstance(value, tuple) or not all(type(item) is float and abs(item) < 1e100 for item in value):
        raise ValueError("x and plot must be lists of numbers. To plot a formula, add between = [low, high]")
    return value


def _paired(xs: tuple[float, ...], ys: tuple[float, ...]) -> list[tuple[float, float]]:
    if len(xs) != len(ys):
        raise ValueError(f"it has {len(xs)} values of x and {len(ys)} to plot")
    return sorted(zip(xs, ys, strict=True), key=lambda pair: pair[0])


def _curve(y: AuthorFormula, variable: str, xs: tuple[float, ...], read: Read) -> list[tuple[float, float]]:
    """An end at which the formula has no value, as 1/t has none at 0, is left out."""
    pairs = []
    for x in xs:
        try:
            pairs.append((x, _numbers((y(lambda name, x=x: x if name == variable else read(name)),))[0]))  # type: ignore[misc]
        except ValueError:
            if x not in (xs[0], xs[-1]):
                raise
    return pairs
