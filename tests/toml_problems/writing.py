"""Shared by the tests of problems in TOML."""

import io
import textwrap

from PIL import Image

import reliexam
from reliexam.exam.plan import Exam
from reliexam.exam.texts import Texts
from reliexam.render.plain import to_plain
from tests.support import exam_file, posed

PUMP = """
[[problem]]
id = "pump"
title = "Availability of a pump"
text = '''
The pump below has an MTTF of {{ mttf }} h, and a repair takes {{ mttr }} h on average.

![A pump between two valves](pump.png)
'''
given.mttf = { between = [800, 5000], step = 50 }
given.mttr = { between = [4, 48], step = 1 }
let.cycle = "mttf + mttr"
require = ["mttr < mttf / 20"]

[[problem.part]]
name = "availability"
text = "Find the steady-state availability."
answer = "mttf / cycle"
kind = "probability"
points = 2
mistakes = [{ answer = "mttr / cycle", feedback = "That is the unavailability.", credit = 0.5 }]

[[problem.part]]
name = "downtime"
text = "How long is it down in a year?"
answer = "8760 * (1 - availability)"
unit = "h"
"""


def image(colour="red", kind="PNG", size=(40, 20), **options):
    Image.new("RGB", size, colour).save(saved := io.BytesIO(), kind, **options)
    return saved.getvalue()


def problem(head, *parts):
    """A problem from the lines above its parts, and each part's."""
    return "[[problem]]\n" + textwrap.dedent(head) + "".join(f"\n[[problem.part]]\n{part}\n" for part in parts)


def written(folder, problems, top='seed = "s"'):
    (folder / "pump.png").write_bytes(image())
    return exam_file(folder, problems, top)


def read(folder, problems, top='seed = "s"'):
    return Exam.read(written(folder, problems, top))


def built(folder, problems, top='seed = "s"', **options):
    return reliexam.build(written(folder, problems, top), folder / "out", **{"variants": 2, "formats": ()} | options)


def texts(exam, number=1, group="1"):
    return Texts(exam, posed(exam, group)[number - 1])


def working(exam, part):
    each = texts(exam)
    return " ".join(to_plain(each.solution(each.posed.part(part))).split())
