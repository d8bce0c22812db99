"""Answers that fit another paper than the one they are marked on: another group's, or one of an earlier build.

A table does not say which paper was answered, so only the answers themselves can show a mistyped group.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from reliexam.answer_keys.store import Keys, keys_path
from reliexam.errors import titled
from reliexam.files import digest
from reliexam.grader.marking import mark_group
from reliexam.grader.marks import Mark, Status
from reliexam.grader.similarity.index import ClassKeys
from reliexam.record.submissions import Submission
from reliexam.results.marks import MarkedScript, mark_script
from reliexam.scripts.holds import OK, Hold, groups_in_words
from reliexam.scripts.script import Counted
from reliexam.scripts.seating import owner_hold
from reliexam.scripts.web_work import SOURCE as WEB

MAX_CHANCE = 0.02
"""A script is held if an honest class would have one that fits another paper this well less often than this."""
_BUILDS_SEARCHED = 3
_RIVALS_SEARCHED = 10


def misfit_holds(counted: Counted, scripts: Mapping[str, MarkedScript], class_keys: ClassKeys) -> Iterator[Hold]:
    keys, suspects = counted.keys, list[MarkedScript]()
    for group, choice in counted.choices.items():
        from_files = [each for each in choice.ranked[:_RIVALS_SEARCHED] if not each.source.startswith(WEB)]
        if len(choice.ranked) == 1:
            suspects += [scripts[group]] * len(from_files)
            continue
        alone = {id(each): mark_script(keys, class_keys, group, each) for each in from_files}
        suspects += alone.values()
        for pair in choice.rivals() if counted.missing else ():
            if all(id(each) in alone for each in pair) and _is_unlike(*(alone[id(each)] for each in pair)):
                doubt = f"it has little in common with {pair[1].source}, which it replaces, and earns less."
                yield owner_hold("whose", pair[0], doubt)
    suspects = [each for each in suspects if (off := _off(each)) and len(off) > _right(each, keys)]
    for script in suspects:
        if script.submission and (other := _other_group(script, class_keys, counted, len(suspects))):
            doubt = f"its answers fit the paper of {titled('group', other)} better."
            yield owner_hold("other-paper", script.submission, doubt, other)
    yield from _earlier_builds(keys, suspects)


def _telling(script: MarkedScript, *, right: bool) -> list[Mark]:
    """A choice fits any paper by chance."""
    marks = script.marks
    alike = (part for _, part in script.parts if (marks[part.label].status is Status.CORRECT) == right)
    return [marks[p.label] for p in alike if marks[p.label].typed and not p.kind.manual and not p.kind.options()]


def _right(script: MarkedScript, keys: Keys) -> int:
    """In the problems whose numbers are the group's own. Any other answer may be right on every paper."""
    variants = keys.variants[script.group]
    shared = {part.label for posed in script.problems if not variants[posed.plan.id].data for part in posed.parts}
    return sum(mark.part.label not in shared for mark in _telling(script, right=True))


def _off(script: MarkedScript) -> list[Mark]:
    return _telling(script, right=False)


def _is_unlike(later: MarkedScript, earlier: MarkedScript) -> bool:
    """A second attempt keeps much of the first, or improves on it; a script with a mistyped group need do neither."""
    assert later.submission and earlier.submission
    both = [(m, other) for m in later.marks.values() if m.typed and (other := earlier.marks[m.part.label]).typed]
    differing = [(mark, other) for mark, other in both if mark.typed != other.typed]
    is_worse = sum((mark.score or 0) - (other.score or 0) for mark, other in differing) < 0
    is_signed = later.submission.person and later.submission.person == earlier.submission.person
    return is_worse and not is_signed and len(differing) > max(1, len(both) / 2)


def _other_group(script: MarkedScript, class_keys: ClassKeys, counted: Counted, suspects: int) -> str | None:
    off = {mark.part.label for mark in _off(script) if mark.value is not None}
    parts = [(posed.plan.id, part.kind, script.marks[part.label]) for posed, part in script.parts if part.label in off]
    if len(parts) <= (right := _right(script, counted.keys)):
        return None
    near = defaultdict(list)
    for problem, kind, mark in parts:
        for other in class_keys.candidates(problem, kind, mark):
            near[other].append((problem, kind, mark))
    found = []
    for other, hits in near.items():
        if len(hits) <= right or other == script.group or other not in counted.choices:
            continue
        chances = [(mark, c) for p, kind, mark in hits if (c := class_keys.chance(p, kind, mark, other)) is not None]
        # An answer that follows from an earlier one is no evidence of its own.
        evidence = [chance for mark, chance in chances if not mark.builds_on_error]
        rivals = len(counted.missing) if other in counted.missing else len(counted.choices) - 1
        chance = suspects * rivals * math.comb(len(parts), len(evidence)) * math.prod(evidence)
        is_mostly_theirs = 2 * len(chances) > len(parts) and len(chances) > 1
        if len(chances) > right and chance < MAX_CHANCE and (other in counted.missing or is_mostly_theirs):
            found.append((chance, other))
    return min(found)[1] if found else None


def _earlier_builds(keys: Keys, suspects: Sequence[MarkedScript]) -> Iterator[Hold]:
    """By label, as a table has them, since an earlier build may differ only in the order of its parts."""
    for old in islice(keys.earlier_papers(), _BUILDS_SEARCHED if suspects else 0):
        fitting = [each.submission for each in suspects if each.submission and _fits_better(each, each.submission, old)]
        if fitting:
            yield Hold(
                "redrawn",
                tuple(dict.fromkeys(each.group for each in fitting)),
                f"The answers of {groups_in_words(each.group for each in fitting)} fit an earlier build's papers "
                "better, which had other data or other labels.",
                f"To mark them on those, copy {old.exam.source} over {keys_path(keys.folder)}, and read their files "
                f"afresh: `reliexam grade {keys.folder} FILE --add --withdraw FILE`. Or type {OK} to use today's.",
                digest("earlier build", [each.key for each in fitting]),
            )
            suspects = [each for each in suspects if each.submission not in fitting]


def _fits_better(script: MarkedScript, submission: Submission, old: Keys) -> bool:
    if script.group not in old.variants:
        return False
    then = mark_group(old.exam, old.posed(script.group), submission.answers, submission.flagged)
    verdicts = [
        (mark.part.label in then and then[mark.part.label].status is Status.CORRECT, mark.status is Status.CORRECT)
        for mark in [*_telling(script, right=True), *_off(script)]
    ]
    only_then, only_now = verdicts.count((True, False)), verdicts.count((False, True))
    return only_then > only_now and (only_then > 1 or len(verdicts) <= 3)  # Of many, one can fit by accident.
