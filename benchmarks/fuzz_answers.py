"""Type mangled answers into every kind, and report each crash, slow read or unsound credit.

Usage: python benchmarks/fuzz_answers.py [SECONDS] [SEED]
"""

import math
import random
import sys
import time
import traceback

from reliexam import answers as a
from reliexam.answers.prose.meaning import understood

SLOW_SECONDS = 1.0
DECAY = a.Formula(domain=(0, 70), constants=(("λ", 0.0736),))
OPTIONS = (("IHR", "Increasing hazard rate (IHR)"), ("DHR", "Decreasing, or $\\beta < 1$"), ("no", "No"))
KEYS = [
    (a.Number("h"), 6195),
    (a.Number("1/h"), 1.614e-4),
    (a.Number("MPa", positive=False), -310.5),
    (a.Count(), 35),
    (a.Probability(), 0.998719),
    (a.Interval(of=a.Number("h")), (65.15, 182.3)),
    (a.Interval(of=a.Number("h"), sides="lower"), (3709, math.inf)),
    (a.Interval(of=a.Probability()), (0.95, 0.9993)),
    (a.Numbers(of=a.Probability(), length=3), (0.2093, 0.5, 1)),
    (a.Numbers(unit="s", ordered=False), (13.59, 6.795, 6.795)),
    (a.Matrix(2, 2, constants=(("λa", 0.07), ("ν", 0.11))), ((-0.07, 0.11), (0.07, 0))),
    (a.Sets(components=4), ((1,), (2, 3), (2, 4))),
    (a.StructureFunction(components=4), "1-(1-x1)(1-x2x3)(1-x2x4)"),
    (DECAY, "2exp(-0.0736t) - exp(-2λt)"),
    (a.Formulas(of=DECAY), ("exp(-λt)", "exp(-t/6.795)")),
    (a.Choice(choices=OPTIONS), "DHR"),
    (a.Choices(choices=OPTIONS), ("IHR", "no")),
    (a.StateVector(components=4), ((1, 0, 0, 1),)),
]
PIECES = [
    *"0123456789.,;:=≈<>≤±+-*/^!%()[]{}|&_'\" \n\t\\$eExtλνß√∞∨²⁻½İſ٣\0\ud800",
    "1e308", "1e-320", "999", ",000", "10^", "inf", "nan", "exp(", "ln ", "gamma(", "C(", "min(", "x1", "x_", "λa",
    " or ", " and ", " to ", " per ", " h", "days", "FIT", "km", "GPa", "degC", "dB", "none", "all", "lower bound",
    "P1=", "for t>1", "where λ=", r"\frac{", r"\sqrt", r"\begin{a}", r"\\", r"\text{", "A) ", "e^-", "9^9", "170!",
]  # fmt: skip


def mangled(text: str, rng: random.Random) -> str:
    """The text after a few slips, or with a stretch of it repeated up to the length limit."""
    for _ in range(rng.choice((1, 1, 2, 3, 6))):
        start = rng.randint(0, len(text))
        end = start + rng.choice((0, 0, 1, 2, len(text)))
        piece = rng.choice(PIECES) if rng.random() < 0.8 else text[rng.randint(0, start) : end]
        repeats = rng.choice((3, 30, 300, 18_000 // (len(piece) + 1))) if rng.random() < 0.03 else 1
        text = text[:start] + (piece * repeats)[:19_000] + text[end:]
    return text


def exercise(kind: a.Kind, key: object, text: str, decimal: a.DecimalMark | None) -> None:
    """Do all that a grader does with one answer."""
    a.decimal_mark([text])
    try:
        readings = understood(kind, text, decimal)
    except a.Unreadable:
        return
    assert readings
    for reading in readings:
        kind.usable(reading.value, key)
        if not kind.accepts(reading.value, a.Target(key)) and (partial := kind.partial(reading, a.Target(key))):
            assert 0 < partial.credit < 1


def main(seconds: float, seed: int) -> int:
    rng, faults, count = random.Random(seed), set(), 0
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        kind, key = rng.choice(KEYS)
        key, count = kind.coerce(key), count + 1
        text = mangled(kind.text(key, rng.choice(("point", "comma"))), rng)
        started, fault = time.process_time(), None
        try:
            exercise(kind, key, text, rng.choice((None, "point", "comma")))
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            fault = f"{type(error).__name__} at {place.filename}:{place.lineno}"
        if time.process_time() - started > SLOW_SECONDS:
            fault = f"slow {type(kind).__name__}"
        if fault and fault not in faults:
            faults.add(fault)
            print(f"{fault}: {type(kind).__name__}, {len(text)} characters, {text[:100]!r}", flush=True)
    print(f"{count} answers, {len(faults)} faults")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 60, int(sys.argv[2]) if sys.argv[2:] else 0))
