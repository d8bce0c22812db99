"""Each script, marked by the rules alone."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from reliexam.answer_keys.store import Keys
from reliexam.answers import Unreadable
from reliexam.authoring.engine import needed_by
from reliexam.exam.plan import Exam
from reliexam.exam.posed import Posed, PosedPart
from reliexam.grader.marking import mark_group
from reliexam.grader.marks import Mark, Status
from reliexam.grader.similarity.index import ClassKeys
from reliexam.grader.similarity.withholding import withhold_copied
from reliexam.record.submissions import Submission
from reliexam.workers import Workers

_WAITS = "The handwriting has yet to be read."


@dataclass(frozen=True)
class Handwriting:
    """What became of it, by label."""

    accepted: frozenset[str] = frozenset()
    costly: Mapping[str, list[str]] = field(default_factory=dict)
    """Each answer that loses marks, with those that it is worked from and that no person has typed."""


def mark_handwritten(
    exam: Exam, problems: Sequence[Posed], submission: Submission
) -> tuple[dict[str, Mark], Handwriting]:
    parts = {part.label: part for posed in problems for part in posed.parts if not part.kind.manual}
    unread = {label: text for label, text in submission.handwritten.items() if label in parts}
    accepted = {label: text for label, text in unread.items() if text and is_right(exam, parts[label], text)}
    earlier = {part.label: _worked_from(posed, part) for posed in problems for part in posed.parts}
    while True:
        waiting = dict.fromkeys(unread.keys() - accepted.keys(), _WAITS)
        marks = mark_group(
            exam,
            problems,
            {**submission.answers, **accepted},
            {**submission.flagged, **waiting},
            accepted,
            submission.stand_ins,
        )
        losing = [label for label, mark in marks.items() if mark.value is not None and mark.credit != 1]
        costly = {label: found for label in losing if (found := [each for each in earlier[label] if each in unread])}
        # Had the student written something else there, the later answer might follow from it.
        doubted = {each for found in costly.values() for each in found}
        doubted |= {label for label in accepted if marks[label].status is not Status.CORRECT}
        if doubted.isdisjoint(accepted):
            break
        accepted = {label: text for label, text in accepted.items() if label not in doubted}
    marks |= {label: Mark(parts[label], Status.UNCONFIRMED, None, _WAITS) for label in waiting}
    return marks, Handwriting(frozenset(accepted), costly)


def is_right(exam: Exam, part: PosedPart, text: str) -> bool:
    """As it stands: with no charity, and whichever way its commas are meant."""
    try:
        readings = [each for each in part.kind.read(text, exam.file.decimal) if not each.only_if_right]
    except Unreadable:
        return False
    targets = list(filter(None, (part.key, part.fallback)))
    return bool(readings) and all(any(part.kind.accepts(each.value, one) for one in targets) for each in readings)


def _worked_from(posed: Posed, part: PosedPart) -> list[str]:
    needed = needed_by(posed.problem, part.name)
    linked = [source.label for given, (_, source) in posed.sources.items() if given in needed]
    return [*linked, *(each.label for each in posed.parts if each.name in needed and each is not part)]


@dataclass(frozen=True)
class MarkedScript:
    """One group's paper with its marks, by label."""

    group: str
    submission: Submission | None
    problems: tuple[Posed, ...]
    marks: Mapping[str, Mark]
    handwriting: Handwriting = field(default_factory=Handwriting)

    @functools.cached_property
    def parts(self) -> list[tuple[Posed, PosedPart]]:
        return [(posed, part) for posed in self.problems for part in posed.parts]


def mark_script(keys: Keys, class_keys: ClassKeys, group: str, submission: Submission | None) -> MarkedScript:
    problems, handed_in = keys.posed(group), submission or Submission(group, {}, "")
    if handed_in.handwritten:
        marks, handwriting = mark_handwritten(keys.exam, problems, handed_in)
    else:
        marks, handwriting = (
            mark_group(keys.exam, problems, handed_in.answers, handed_in.flagged, (), handed_in.stand_ins),
            Handwriting(),
        )
    return MarkedScript(group, submission, problems, withhold_copied(class_keys, group, problems, marks), handwriting)


def mark_class(
    keys: Keys, submissions: Mapping[str, Submission], class_keys: ClassKeys | None = None, *, progress: bool = False
) -> dict[str, MarkedScript]:
    """A script for every group on the roster."""
    known = class_keys or ClassKeys(keys.variants)

    def mark(group: str) -> MarkedScript:
        return mark_script(keys, known, group, submissions.get(group))

    # Each group is marked against all the keys, which take longer to send to another process than to use.
    with Workers(1, progress) as workers:
        return {script.group: script for script in workers.map(mark, list(keys.roster.groups), "Marking")}
