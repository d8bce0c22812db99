import itertools
import math
import random
import re
from xml.etree import ElementTree

import pytest
import typst

from reliexam.render.axes import Axis, rule
from reliexam.render.block_diagram import BLOCK_HEIGHT, BlockDiagram, lay_out_network, lay_out_tree
from reliexam.render.fault_tree import FaultTreeDiagram
from reliexam.render.plot import Bars, Frame, Guide, Line, Plot, Points, Steps
from reliexam.render.state_diagram import State, StateDiagram, Transition
from reliexam.solvers.systems import System, draw_network, draw_structure

WIDTH = 28
WEIBULL = Axis("Failed", scale="weibull")
REPAIR = StateDiagram([State("1", "up"), State("2", "<down>", True)], [Transition("1", "2", "2λ_b"), ("2", "1", "ν")])


def network(text):
    return System.from_edges([{"i": "in", "o": "out"}.get(end, end) for end in edge] for edge in text.split())


def planar_systems():
    rng = random.Random(4)
    named = ["ia ib ab ao bo", "ia ab bo ac bc ic co", "ia ib ab ac bd cd co do", "ia ao ob bi ih ah oh bh", "io oi"]
    awkward = ["ia ao ab", "io oa", "ia ib ic id ab bc cd da ao bo co do"]
    drawn = [draw_network(rng, n, shuffle=True) for n in range(6, 13) for _ in range(12)]
    return [*map(network, named + awkward), *drawn, *(draw_structure(rng, n) for n in range(2, 13))]


def texts(figure):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(figure.svg()).findall("{*}text")]


def touch(a, b):
    return all(a[0][k] <= b[1][k] + 0.01 and b[0][k] <= a[1][k] + 0.01 for k in (0, 1))


def traced(circuit):
    """The system that a reader sees, if wires are joined wherever they touch and cut wherever a block lies."""
    wires = [sorted((round(x, 3), round(y, 3)) for x, y in wire) for wire in circuit.wires]
    boxes = [
        ((x - WIDTH / 2, y - BLOCK_HEIGHT / 2), (x + WIDTH / 2, y + BLOCK_HEIGHT / 2))
        for _, x, y in sorted(circuit.blocks)
    ]
    assert not any(touch(a, b) for a, b in itertools.combinations(boxes, 2))
    for box in boxes:
        ((start, end),) = [wire for wire in wires if touch(wire, box)]
        wires.remove([start, end])
        if start[1] == end[1]:
            wires += [[start, (box[0][0], start[1])], [(box[1][0], end[1]), end]]
        else:
            wires += [[start, (start[0], box[0][1])], [(end[0], box[1][1]), end]]
    wires += [[circuit.source] * 2, [circuit.sink] * 2]
    names = [*map(str, range(len(wires) - 2)), "in", "out"]
    for i, j in itertools.combinations(range(len(wires)), 2):
        if touch(wires[i], wires[j]):
            keep, lose = sorted((names[i], names[j]), reverse=True)
            names = [keep if name == lose else name for name in names]
    return System.from_edges([n for n, wire in zip(names, wires, strict=True) if touch(wire, box)] for box in boxes)


@pytest.mark.parametrize("system", planar_systems(), ids=repr)
def test_the_wiring_in_a_diagram_is_the_system(system):
    circuit = lay_out_network(system.edges, WIDTH) if system.edges else lay_out_tree(system.tree, WIDTH)
    assert traced(circuit).minimal_paths == system.minimal_paths


@pytest.mark.parametrize(
    "figure",
    [
        Plot("Paper", Axis("Time", 9, 18, "log", "h"), WEIBULL),
        Plot("Key", Axis("t", scale="log"), WEIBULL, [Points([0, 5], [0, 0.5], "a & b"), Guide(5, 0.5, "η")]),
        Plot("Flat", Axis("t"), Axis("R"), [Steps([3, 3], [0, 0]), Line([], []), Line([0, 1], [math.inf, 0])]),
        Plot("Marks", Axis("Part", categories=("1a", "<b>")), Axis("n", whole=True), [Bars([0, 1], [0, 2], "Mean")]),
        BlockDiagram(System.k_out_of_n(2, 4)),
        BlockDiagram(System.k_out_of_n(3, 5).as_cuts(), list("ABCDE")),
        BlockDiagram(network("ia ib ic oa ob oc da db dc")),
        FaultTreeDiagram("(1 | 2) & (1 | 3 | (4 & 5))"),
        REPAIR,
    ],
    ids=lambda figure: type(figure).__name__,
)
def test_figures_are_hashable_fit_the_page_and_compile(figure, tmp_path):
    svg = {figure: figure.svg()}[figure]
    assert float(ElementTree.fromstring(svg).get("width").removesuffix("pt")) <= 450
    assert not re.search(r"nan|inf", svg + figure.alt)
    (tmp_path / "figure.svg").write_text(svg, encoding="utf-8")
    (tmp_path / "page.typ").write_text('#image("figure.svg")', encoding="utf-8")
    assert typst.compile(str(tmp_path / "page.typ"), ignore_system_fonts=True).startswith(b"%PDF")


def test_a_weibull_distribution_is_straight_on_weibull_paper():
    frame = Frame(Axis("t", scale="log"), WEIBULL, (1, 100), (0.01, 0.99), 0, 0, 400, 300)
    (x0, y0), (x1, y1), (x2, y2) = (frame.place(t, 1 - math.exp(-((t / 20) ** 1.7))) for t in (3, 10, 40))
    assert (y1 - y0) / (x1 - x0) == pytest.approx((y2 - y1) / (x2 - x1))


def test_a_short_log_axis_has_whole_number_ticks():
    assert {"9", "10", "12", "15", "18", "63.2"} <= set(texts(Plot("Paper", Axis("t", 9, 18, "log"), WEIBULL)))


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_automatic_limits_hold_the_data_and_have_ticks(scale):
    rng, axis = random.Random(5), Axis("t", scale=scale)
    for _ in range(300):
        least = 10 ** rng.uniform(-9, 9)
        most = least * (1 + 10 ** rng.uniform(-3, 5))
        low, high = axis.limits([least, most])
        assert low <= least < most <= high
        names = [text for _, text in rule(axis, low, high, 300, 35, False).ticks]
        assert len(set(names)) == len(names) >= 2


def test_a_line_stops_at_the_frame():
    frame = Frame(Axis("x"), Axis("y"), (0, 1), (0, 1), 10, 10, 100, 100)
    assert Line([-1, 2], [-1, 2]).marks(frame, 0)[0].path == "M10.0 110.0L110.0 10.0"


def test_alt_text_gives_the_arrangement_and_not_the_paths():
    alt = BlockDiagram(System.from_structure("1 & (2 | 3)")).alt
    assert alt == "Block diagram: series of (block 1, parallel of (block 2, block 3))."
    assert "block 3 joins junction a and junction b" in BlockDiagram(network("ix iy xy xo yo")).alt
    assert "AND gate of (event 1, OR gate of (event 2, event 1))" in FaultTreeDiagram("1 & (2 | 1)").alt
    assert "1 to 2 at rate 2λb" in REPAIR.alt


def test_labels_stay_text_with_real_subscripts():
    assert {"2λb", "<down>"} <= set(texts(REPAIR))
    assert ElementTree.fromstring(REPAIR.svg()).find(".//{*}tspan").text == "b"
