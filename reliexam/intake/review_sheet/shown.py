"""Which decisions a row of a review sheet showed. The sheet may have been written from another copy of the record."""

from reliexam.files import digest
from reliexam.intake.review_sheet.columns import LONG_AGO, Reference, print_of
from reliexam.record.entries import Decision, Field, Scope
from reliexam.results.history import as_typed
from reliexam.scripts.decisions import Decisions

_NOTHING = "0"
_STAMPS_IN_A_CELL = 4


def stamp(decisions: Decisions, scope: Scope, field: Field) -> str:
    """Names for the last few decisions in a cell, newest first. They are the same in every copy of the record."""
    last_few = decisions.history.get((scope, field), [])[-_STAMPS_IN_A_CELL:]
    return "+".join(map(_stamp, reversed(last_few))) or _NOTHING


def _stamp(decision: Decision) -> str:
    return digest(decision.time.isoformat(), decision.scope.part, decision.field, decision.place, decision.disputes)


def foreign_cell(decision: str) -> str:
    """The name of the cell that shows this decision of another record, in whichever file it comes."""
    return digest("foreign", decision)


class Shown:
    def __init__(self, decisions: Decisions) -> None:
        self._decisions = decisions
        self._known = {_stamp(each): each.id for history in decisions.history.values() for each in history}
        self._known[_NOTHING] = LONG_AGO
        self._taken = {each.cell: each.id for history in decisions.history.values() for each in history}

    def seen(self, reference: Reference, field: Field) -> int:
        """The last of our entries that the cell took account of."""
        if shown := reference.stamp(field):
            found = (self._known.get(each) or self._taken.get(foreign_cell(each)) for each in shown.split("+"))
            return next(filter(None, found), LONG_AGO)
        return reference.seen

    def foreign(self, reference: Reference, scope: Scope, field: Field) -> str:
        """A name for the decision that the cell shows, if our record does not have it."""
        if shown := reference.stamp(field).partition("+")[0]:
            return "" if shown in self._known else shown
        # A sheet of release 2.0 has no stamps, so its text must do. A score by rubric may have changed since.
        text, history = getattr(reference, field), self._decisions.history.get((scope, field), ())
        had = (each.items or print_of(as_typed(each.value, reference.points)) == text for each in history)
        return digest(*scope, text) if text and not any(had) else ""
