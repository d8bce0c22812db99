"""What a hand mark was given in view of, and whether the mark has outlived that."""

import math

from reliexam.answer_keys.earlier_builds import key_facts
from reliexam.files import digest
from reliexam.grader.marks import Status
from reliexam.grader.similarity.index import AnswerIndex
from reliexam.record.entries import TOTAL, VOID, Grounds, Scope
from reliexam.results.marks import MarkedScript, mark_script
from reliexam.scripts.collecting import Scripts
from reliexam.scripts.decisions import Decisions


def grounds_of(marked: MarkedScript, decisions: Decisions, part: str) -> Grounds:
    mark = marked.marks[part]
    key = "" if mark.part.kind.manual else digest(mark.part.kind.text(mark.part.key.value))[:6]
    return Grounds(key, _as_text(mark.credit), for_the_class(decisions, part))


def class_grounds(scripts: Scripts, part: str) -> Grounds | None:
    """A mark for the whole class is often a stopgap for a wrong key."""
    return None if part == TOTAL else Grounds(digest(key_facts(scripts.marking_facts, part))[:6], "", "")


def is_outlived_for_class(scripts: Scripts, part: str) -> bool:
    score = scripts.seating.decisions.standing(Scope(part), "score")
    return bool(score and score.value != "" and score.grounds and score.grounds != class_grounds(scripts, part))


def for_the_class(decisions: Decisions, part: str) -> str:
    return _as_text(decisions.value(Scope(part), "score"))


def _as_text(share: float | str | None) -> str:
    return "" if share is None or isinstance(share, str) else f"{share:.6g}"


def is_outlived(marked: MarkedScript, decisions: Decisions, scope: Scope) -> bool:
    """Whether the marker might now give another score. One that agrees with the new mark is in no doubt."""
    score = decisions.standing(scope, "score")
    if not score or isinstance(score.value, str) or scope.part not in marked.marks:
        return False
    share, now = score.value, grounds_of(marked, decisions, scope.part)
    if (for_all := decisions.standing(Scope(scope.part), "score")) and for_all.value == VOID:
        return False
    # A mark from an earlier release has no grounds. It can only have seen a mark for the class that came before it.
    then = score.grounds or now._replace(for_all="" if for_all and for_all.id > score.id else now.for_all)

    def disagrees(was: str, new: str) -> bool:
        return new not in ("", was) and not math.isclose(float(new), share, abs_tol=1e-4)

    if disagrees(then.for_all, now.for_all) or disagrees(then.credit, now.credit):
        return True
    # Where the rules cannot judge an answer, or the marker called a wrong one right, the marker went by the key.
    is_unjudged = marked.marks[scope.part].status in (Status.UNREADABLE, Status.UNCONFIRMED)
    return then.key != now.key and (is_unjudged or (share == 1 and now.credit != "1"))


class GroundsFinder:
    """It is for those that have no marks at hand, and marks only the scripts that it is asked about."""

    def __init__(self, scripts: Scripts) -> None:
        self._scripts, self._index = scripts, AnswerIndex(scripts.keys.papers)
        self._marked: dict[str, MarkedScript] = {}

    def __call__(self, scope: Scope) -> Grounds | None:
        if not scope.group:
            return class_grounds(self._scripts, scope.part)
        script = self._scripts.by_seat.get(scope.group)
        if not script or scope.part not in script.seat.paper.parts:
            return None
        if scope.group not in self._marked:
            self._marked[scope.group] = mark_script(self._index, script)
        return grounds_of(self._marked[scope.group], self._scripts.seating.decisions, scope.part)
