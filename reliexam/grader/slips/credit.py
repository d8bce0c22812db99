"""Letting a slip cost once: from a problem's marks to better ones, or to a proposal for the instructor."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from reliexam.answers import Formula, Matrix
from reliexam.answers.kind import Reading, Target
from reliexam.answers.separators import with_mark
from reliexam.authoring.engine import kind_of, needed_by, value_of
from reliexam.authoring.problem import Problem, Unsolvable
from reliexam.exam import mistakes
from reliexam.exam.plan import Exam
from reliexam.exam.posed import Posed, PosedPart
from reliexam.exam.rules import is_over_one
from reliexam.grader.marks import Mark, Marks, Status
from reliexam.grader.own_work import OwnWork, looked_up, ways
from reliexam.grader.slips.fit import Check
from reliexam.grader.slips.search import Slip, SlipSearch
from reliexam.messages import Marked, Message, sentences, verbatim
from reliexam.toml_problems.work import FOR_A_VARIANT, TooMuchWork, limited

AWARD_BELOW, AWARD_PLAUSIBLE_BELOW = 0.005, 0.025
"""Chances. Most real slips are of the few common sorts, and guesses seldom fit two answers: those need less proof."""
AWARD_UNAUDITED_BELOW = 0.008
"""The limit for a common slip in one answer of an instructor's own problem, which no audit has tried with guesses."""
PROPOSE_BELOW = 0.2
"""Above this, a slip is proposed only if it gives just the figures that were typed."""
HOLD_BELOW = 0.5
"""A proposal that is more likely chance than not is shown to the instructor, but holds no grade."""
_MOST_WRONG = 3
"""With no more wrong answers than this, a slip is also looked for that explains all but one."""
_UNEXPLAINED = (Status.WRONG, Status.PARTIAL)
_IMPROVABLE = (*_UNEXPLAINED, Status.MISTAKE)


class _Start(NamedTuple):
    """The problem as the group may have seen it, but for the slip."""

    base: Problem
    finish: Callable[[Problem], Problem]
    checks: list[Check]
    """The answers that a slip must fit."""
    strays: int
    """How many others were credited for work that `base` does not have."""
    mistakes: frozenset[str]
    """The known mistakes that it has."""


def with_slip(exam: Exam, posed: Posed, marks: Marks, work: OwnWork) -> dict[str, Mark]:
    """The marks that change."""
    if not any(marks[part.full_name].status in _UNEXPLAINED for part in posed.parts):
        return {}
    found = []
    # The search is cut short by a lecturer's slow formulas, or by earlier answers from which a part has no solution.
    with suppress(TooMuchWork, Unsolvable), limited(FOR_A_VARIANT):
        for slip in _slips(exam, posed, marks, work):
            if _is_sure(posed, slip) and slip.words:
                return _credited(exam, posed, marks, slip)
            found.append(slip)
    found.sort(key=lambda slip: slip.chance)
    sure = next((slip for slip in found if _is_sure(posed, slip)), None)
    changed = _credited(exam, posed, marks, sure) if sure else {}
    for slip in found:
        if not _is_sure(posed, slip) and (slip.chance < PROPOSE_BELOW or slip.is_to_the_figure):
            better = _credited(exam, posed, marks, slip).values()
            if proposals := proposed({**marks, **changed}, better, is_likely=slip.chance < HOLD_BELOW):
                return changed | proposals
    return changed


def _is_sure(posed: Posed, slip: Slip) -> bool:
    if slip.fits_several or (slip.is_common and posed.plan.is_ours):
        return slip.chance < AWARD_PLAUSIBLE_BELOW
    return slip.chance < (AWARD_UNAUDITED_BELOW if slip.is_common else AWARD_BELOW)


def proposed(marks: Marks, better: Iterable[Mark], *, is_likely: bool = True) -> dict[str, Mark]:
    """The marks as they are, each with what it would become if a person agrees."""
    pairs = ((marks[new.part.full_name], new) for new in better)
    return {
        old.part.full_name: replace(old, proposal=new.reason, at_stake=new.score or 0, is_likely=is_likely)
        for old, new in pairs
        if (new.credit or 0) > (old.credit or 0)
    }


def _slips(exam: Exam, posed: Posed, marks: Marks, work: OwnWork) -> Iterator[Slip]:
    """The slips that explain all the wrong answers; or else those that leave one of them as a second error."""
    givens, starts = posed.data - posed.sources.keys(), _starts(exam, posed, marks, work)
    written, is_found = _in_working(posed, marks), False
    for start in starts:
        for slip in SlipSearch(start.base, givens, start.checks, start.finish, written, posed.plan.is_ours).slips():
            is_found = True
            yield replace(slip, chance=slip.chance * len(starts), besides=start.mistakes)
    if is_found or not starts:
        return
    base, finish, checks, *_ = starts[-1]
    wrong = [check.part for check in checks if not check.is_explained]
    if not 1 < len(wrong) <= _MOST_WRONG:
        return
    for other in wrong:
        value = marks[other.full_name].value
        if not other.kind.usable(value, other.key.value):
            continue
        is_used = any(other.name in needed_by(posed.problem, part.name) for part in posed.parts)
        start = _start(posed, marks, base.pin(**{other.name: value}) if is_used else base, finish, _UNEXPLAINED)
        rest = [check for check in start.checks if check.part is not other]
        if _has_wrong(rest):
            for slip in SlipSearch(start.base, givens, rest, finish, written, posed.plan.is_ours).slips():
                chance = slip.chance * 2 * len(wrong)
                yield replace(slip, chance=chance, is_to_the_figure=False, besides=start.mistakes, second=other.name)


def _in_working(posed: Posed, marks: Marks) -> set[float]:
    """The numbers that they typed besides their answers."""
    mine = [marks[part.full_name] for part in posed.parts]
    numbers = {float(each) for mark in mine for each in re.findall(r"\d*\.?\d+(?:e-?\d+)?", mark.typed)}
    answers = ((part.kind, mark.value) for part, mark in zip(posed.parts, mine, strict=True) if mark.value is not None)
    return numbers - {abs(cell) for kind, value in answers for cell in kind.cells(value)}


def _starts(exam: Exam, posed: Posed, marks: Marks, work: OwnWork) -> list[_Start]:
    """A slip can land on a known mistake by chance, so those are first taken as unexplained, and then as made."""
    finishes: list[Callable[[Problem], Problem]] = [lambda world: world]
    if exam.file.tables and "normal" in posed.plan.type.tables:
        finishes.append(lambda world: next(looked_up(world, posed.parts), world))
    found = []
    for statuses in (_IMPROVABLE, _UNEXPLAINED) if work.charged else (_UNEXPLAINED,):
        bases = work.starts(with_mistakes=statuses is _UNEXPLAINED)
        starts = [_start(posed, marks, base, finish, statuses) for base in bases for finish in finishes]
        fewest = min(start.strays for start in starts)
        found += [start for start in starts if start.strays == fewest and _has_wrong(start.checks)]
    return found


def _has_wrong(checks: Iterable[Check]) -> bool:
    return any(not check.is_explained for check in checks)


def _start(
    posed: Posed,
    marks: Marks,
    base: Problem,
    finish: Callable[[Problem], Problem],
    unexplained: Collection[Status],
) -> _Start:
    checks, strays, spoiled, world = [], 0, set[str](), finish(base)
    for part in posed.earliest_first:
        mark = marks[part.full_name]
        is_open = mark.status in unexplained
        if mark.value is None or (mark.status is Status.MISTAKE and not is_open):
            continue
        if not part.kind.numeric:
            if is_open and isinstance(part.kind, Formula):
                spoiled.add(part.name)
            continue
        if isinstance(part.kind, Matrix) and part.kind.constants and not is_open and None in mark.figures:
            continue  # In symbols, it is right whatever their values.
        check = Check(part, mark, is_explained=True)
        if (misfits := check.misfits(world)) is None:
            continue
        if any(abs(each) > 1 for each in misfits):
            causes = spoiled & needed_by(base, part.name)
            if not is_open and not causes:
                strays += 1
                continue
            # What follows from a wrong formula stands in for it, since only numbers can be searched on.
            check.is_explained = not is_open and any(posed.part(each).kind.numeric for each in causes)
            spoiled.add(part.name)
        checks.append(check)
    made = (marks[part.full_name].mistake for part in posed.parts if Status.MISTAKE not in unexplained)
    return _Start(base, finish, checks, strays, frozenset(made) - {""})


def _credited(exam: Exam, posed: Posed, marks: Marks, slip: Slip) -> dict[str, Mark]:
    changed, first = {}, None
    for part in posed.earliest_first:
        mark = marks[part.full_name]
        if mark.mistake in slip.besides or part.name == slip.second or mark.status not in _IMPROVABLE:
            continue
        if not (share := _share(part, mark, slip.world, posed.problem)):
            continue
        if first is None:
            first, status, credit = part, Status.SLIP, exam.rules.slip_credit
            if not slip.words:
                continue
            decimal = exam.file.decimal or "point"
            reason = slip.words.kind(**{name: with_mark(text, decimal) for name, text in slip.words.arguments})
        else:
            status, credit = Status.FOLLOW_THROUGH, exam.file.follow_through
            follows = Marked.FOLLOWS_SLIP if slip.words else Marked.FOLLOWS_WRONG_VALUE
            reason = follows(label=first.label)
        if share < 1:
            reason = sentences(reason, Marked.ALSO_ROUNDED())
        changed[part.full_name] = _raised(mark, status, credit * share, reason)
    if slip.second and changed:
        changed |= _mistake_besides(posed, marks[posed.part(slip.second).full_name], slip.world)
    return changed


def _mistake_besides(posed: Posed, mark: Mark, world: Problem) -> dict[str, Mark]:
    """The other error may be a known mistake, which the slip had hidden."""
    part = mark.part
    for mistake in mistakes.owned_by(posed.plan.type, part.name):  # type: ignore[arg-type]
        for way in ways(world, mistake, part):
            if _share(part, mark, way.problem, world) == 1:
                credit = posed.plan.entry.credit.get(mistake.name, mistake.credit)
                raised = _raised(mark, Status.MISTAKE, credit, verbatim(way.feedback))
                return {part.full_name: replace(raised, mistake=mistake.name, feedback=way.feedback)}
    return {}


def _raised(mark: Mark, status: Status, credit: float, reason: Message) -> Mark:
    """A slip never lowers a mark."""
    explained = replace(mark, status=status, reason=reason, mistake="", feedback="", builds_on_error=True)
    return replace(explained, credit=max(credit, mark.credit or 0), before_slip=mark)


def _share(part: PosedPart, mark: Mark, world: Problem, truth: Problem) -> float:
    """What the answer would earn if the slip were the truth; nothing if the slip leaves the part alone."""
    try:
        kind, value = kind_of(world, part.name), value_of(world, part.name)
    except Unsolvable:
        return 0
    if mistakes.is_same(kind, value, value_of(truth, part.name)) and kind == part.kind:
        return 0
    if is_over_one(kind, mark.value) or kind.degenerate(value):
        return 0
    if mark.stand_in:
        return float(mark.stand_in.share(kind, value) == 1)
    if not kind.numeric:
        return float(kind.accepts(mark.value, Target(value)))
    check = Check(part, mark, is_explained=False)
    if not all(abs(each) <= 1 for each in check.misfits(world) or [2]):
        return 0
    if kind.accepts(mark.value, target := check.target(world)):
        return 1
    partial = kind.partial(Reading(mark.value, "", mark.figures, scales=mark.scales), target)
    return partial.credit if partial else 0
