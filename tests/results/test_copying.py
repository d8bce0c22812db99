"""RELIEXAM_COPYING_SEEDS=20 RELIEXAM_COPYING_GROUPS=300 runs the full check, which takes some minutes."""

import os
import random

import pytest

import reliexam
from reliexam.answer_keys.store import Keys
from reliexam.auditing import students
from reliexam.jobs.demo import honest_answers
from tests.support import marked_class

SEEDS = int(os.environ.get("RELIEXAM_COPYING_SEEDS", "1"))
GROUPS = int(os.environ.get("RELIEXAM_COPYING_GROUPS", "30"))
TYPES = ("weibull-fit", "block-diagram", "markov-repair", "censored-ci", "lognormal-percentiles", "burn-in")


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    problems = "".join(f'[[problem]]\ntype = "{name}"\n' for name in TYPES)
    (folder / "exam.toml").write_text(f'title = "Test"\nseed = "copying"\n{problems}', encoding="utf-8")
    reliexam.build(folder / "exam.toml", folder / "out", variants=GROUPS, formats=())
    return Keys.load(folder / "out")


def planted(keys, seed):
    """Each group's answers, and the source of each copier."""
    rng = random.Random(seed)
    posed = {group: keys.posed(group) for group in keys.roster.groups}
    answers = {group: honest_answers(problems, rng) for group, problems in posed.items()}
    # Nobody copies from a paper that is mostly blank.
    sources = rng.sample([group for group, typed in answers.items() if len(typed) >= 26], 5)
    copiers = rng.sample([group for group in answers if group not in sources], 5)

    def half(typed):
        numbers = rng.sample("123456", 3)
        return {label: text for label, text in typed.items() if label[0] in numbers}

    copies = [
        students.exact(posed[sources[0]], "point"),
        answers[sources[1]],
        half(students.exact(posed[sources[2]], "point")),
        half(answers[sources[3]]),
        students.rounding(posed[sources[4]], "point", lambda: False),
    ]
    for copier, copy in zip(copiers, copies, strict=True):
        answers[copier] |= copy
    return answers, dict(zip(copiers, sources, strict=True))


def suspected(keys, answers):
    return {each.group: each.source for each in marked_class(keys, answers).possible_copying()}


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_five_copiers_are_flagged_with_their_sources_and_nobody_else_is(keys, seed):
    answers, copiers = planted(keys, seed)
    assert suspected(keys, answers) == copiers


def test_a_ring_is_traced_to_its_source(keys):
    shared = honest_answers(keys.posed("1"), random.Random(0))
    assert suspected(keys, dict.fromkeys("1234", shared)) == dict.fromkeys("234", "1")


def test_the_evidence_shows_the_other_groups_key_in_that_papers_unit(keys):
    units = {group: keys.posed(group)[-2].problem.unit for group in keys.roster.groups}
    source = next(group for group, unit in units.items() if unit != units["1"])
    copied = students.exact(keys.posed(source), "point")
    (case,) = marked_class(keys, {"1": copied}).possible_copying()
    assert {each.label: each.theirs for each in case.evidence}["5b"] == copied["5b"]
