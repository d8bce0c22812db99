"""Marking answers on the papers of an earlier build, once a person has said that those were the ones handed out."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from reliexam.answer_keys.store import Keys
from reliexam.errors import InputError
from reliexam.exam.drawing import settle_again
from reliexam.exam.paper import Paper
from reliexam.exam.posed import Posed, pose
from reliexam.grader.marking import mark_typed
from reliexam.grader.marks import Status
from reliexam.record.submissions import Submission
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.holds import EARLIER


def on_earlier_papers(
    keys: Keys, submissions: Sequence[Submission], words: Decisions
) -> tuple[dict[str, Paper], list[Submission]]:
    """The groups that get other papers, and all the submissions. The word is for those that had come in by then."""
    said = max((each.id for each in words.settlements() if each.value == EARLIER), default=0)
    builds = list(keys.earlier_papers()) if said else []
    papers, found = {}, []
    for each in submissions:
        earlier = [build.papers[each.group] for build in builds if each.group in build.papers]
        if earlier and each.arrival < said and each.group in keys.papers and not (each.is_from_web or each.drawn):
            with suppress(InputError, KeyError, ValueError, TypeError):  # Its hold then says that it cannot be done.
                paper, each = _moved(each, keys.papers[each.group], earlier)
                papers[each.group] = paper
        found.append(each)
    return papers, found


def _moved(submission: Submission, today: Paper, earlier: Sequence[Paper]) -> tuple[Paper, Submission]:
    """A submission's editions may say which paper it answers. If not, it is the one on which the most is right."""
    if not set(submission.editions) <= set(today.editions.values()):
        old = max(earlier, key=lambda paper: len(set(submission.editions) & set(paper.editions.values())))
        return _with_data_of(old, today), submission
    typed = {label: submission.answers[part] for part, label in today.labels.items() if part in submission.answers}
    old = max([today, *earlier], key=lambda paper: _count_right(_with_data_of(paper, today), paper, typed))
    names = {part: old.exam.names.get(label, f"{label} of an earlier build") for part, label in today.labels.items()}
    paper = _with_data_of(old, today)
    return paper, replace(
        submission,
        answers={names.get(part, part): text for part, text in submission.answers.items()},
        flagged={names.get(part, part): doubt for part, doubt in submission.flagged.items()},
        editions=tuple(paper.editions.values()),
        is_relabelled=True,
    )


def _count_right(paper: Paper, labelled_as: Paper, typed: dict[str, str]) -> int:
    labels = {label: paper.labels.get(part, "") for part, label in labelled_as.labels.items()}
    marks = mark_typed(paper.exam, paper.posed(), {labels.get(label, ""): text for label, text in typed.items()})
    return sum(mark.status is Status.CORRECT for mark in marks.values())


def _with_data_of(old: Paper, today: Paper) -> Paper:
    """Today's problems with the earlier data, so that a key which has been corrected since stays corrected."""
    posed: dict[str, Posed] = {}
    variants = dict(today.variants)
    for plan in today.problems:
        if old.editions.get(plan.id, today.editions[plan.id]) == today.editions[plan.id]:
            posed[plan.id] = pose(plan, variants[plan.id], posed)
        else:
            posed[plan.id], variants[plan.id] = settle_again(plan, old.variants[plan.id], posed)
    return replace(today, variants=variants)
