"""Every script in marking-cases.toml gets what a fair marker gives it."""

import tomllib

import pytest

from tests.support import DATA, exam_of, marks

CASES = tomllib.loads((DATA / "marking-cases.toml").read_text(encoding="utf-8"))["case"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["why"])
def test_case(case):
    exam = exam_of({"type": case["type"], "given": case["given"], "parts": list(case["typed"])})
    marked = [mark for name, mark in marks(exam, case["typed"]).items() if name in case["typed"]]
    first, *rest = credits = [mark.credit for mark in marked]
    assert not any(mark.status == "unreadable" or mark.withheld or mark.is_likely for mark in marked), marked
    assert {
        "full": min(credits) == 1,
        "one slip": 0.5 <= min(credits) < 1 and credits.count(1) == len(rest),
        "only the first loses": first < 1 and set(rest) == {1},
        "half or more": min(credits) >= 0.5,
        "nothing": max(credits) == 0,
    }[case["want"]], [mark.message for mark in marked]
