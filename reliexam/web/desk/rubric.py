"""A part's rubric at the desk: the items that it starts with, and changing them."""

import math
import re
from dataclasses import replace
from datetime import UTC, datetime

from reliexam.errors import InputError
from reliexam.exam.plan import PartPlan
from reliexam.intake.review_sheet.columns import read_score
from reliexam.record.entries import RubricItem
from reliexam.render.text import Text
from reliexam.scripts.decisions import MOST_ITEMS, Rubrics
from reliexam.web.desk.undo import Overtaken

_SHARES = {"half": 1 / 2, "a third": 1 / 3, "two thirds": 2 / 3, "a quarter": 1 / 4, "three quarters": 3 / 4}
_WORDS = re.compile(rf"(?i)({'|'.join(_SHARES)}): ")
_AMOUNT = re.compile(r"(?i)(?<![\w.$])(\d+(?:[.,]\d+)?) ?(\\?%|(?:points?|pts?|marks?)\b)")
MAX_ITEM_LENGTH = 300


def lines_of(rubric: Text) -> list[Text]:
    bullets = re.findall(r"(?m)^ ?(?:[-*+]|\d+[.)]) +(.+(?:\n {2,}\S.*)*)", rubric.markdown)
    return [replace(rubric, markdown=each) for each in bullets]


def first_items(part: PartPlan, rubric: Text) -> list[RubricItem]:
    """Full marks; and the key's bullets, if each says what it is worth and they add up."""
    shares = [_share(each.markdown, part.points) for each in lines_of(rubric)]
    if not all(shares) or not math.isclose(sum(shares), 1, abs_tol=0.011):
        shares = []
    return [
        RubricItem(part.full_name, "", share / sum(shares) if at else 1, "", at)
        for at, share in enumerate([1.0, *shares])
    ]


def _share(line: str, points: float) -> float:
    if found := _WORDS.match(line):
        return _SHARES[found[1].lower()]
    if len(amounts := _AMOUNT.findall(line)) != 1 or not points:
        return 0
    return float(amounts[0][0].replace(",", ".")) / (100 if "%" in amounts[0][1] else points)


def new_item(rubrics: Rubrics, part: PartPlan, text: str, points: str, who: str) -> RubricItem:
    if not text:
        raise InputError("Say what the item is for. The group will read it.")
    if len(rubrics.of(part.full_name)) >= MOST_ITEMS:
        raise InputError(f"A rubric can have {MOST_ITEMS} items. Remove one first.")
    return RubricItem(part.full_name, text[:MAX_ITEM_LENGTH], _read_points(points, part.points), who)


def changed_item(rubrics: Rubrics, part: PartPlan, version: int, text: str, points: str | None, who: str) -> RubricItem:
    """`version` is the entry that the marker saw. Without `points`, the item is removed."""
    old = next((each for each in rubrics.of(part.full_name) if each.id == version), None)
    if not old:
        raise Overtaken("Not changed: somebody has just changed that item. It is shown as it now is.")
    new = replace(old, item=old.number, who=who, time=datetime.now(UTC))
    if points is None:
        return replace(new, is_removed=True)
    share = _read_points(points, part.points)
    is_as_shown = math.isclose(share * part.points, old.share * part.points, abs_tol=6e-5)  # A third stays exact.
    return replace(new, text=text[:MAX_ITEM_LENGTH], share=old.share if is_as_shown else share)


def _read_points(typed: str, points: float) -> float:
    size = typed.strip().lstrip("+-−– ")
    try:
        share = read_score(size, points)
    except ValueError:
        share = ""
    if isinstance(share, str):
        raise InputError(f"Give the item's points as a number from −{points:g} to {points:g}, or as a percentage.")
    return -share if typed.strip()[0] in "-−–" else share
