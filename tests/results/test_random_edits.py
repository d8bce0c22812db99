"""Random marking weeks in which the exam file is edited, folders are copied and merged, and backups are restored.

The record must balance after every step, and an export that succeeds must have the grades of a model. In the end,
every hold must give way to its own remedy. `RELIEXAM_WEEKS` sets how many weeks are run.
"""

import copy
import itertools
import os
import random
import re
import shlex
import shutil
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import openpyxl
import pytest

import reliexam
from reliexam import InputError
from reliexam.record.store import record_backups, record_path
from tests.results.course import Course

GROUPS = {"A": ("007", "008"), "B": ("9",), "C": ("10",)}
WEEKS = int(os.environ.get("RELIEXAM_WEEKS", "8"))
POINTS = 4


@dataclass(frozen=True)
class Question:
    factor: int
    name: str = ""
    is_mistyped: bool = False

    @property
    def key(self):
        return self.factor + 17 * self.is_mistyped


def exam(questions):
    text = (
        'slip_credit = 0\n[[problem]]\nid = "p"\ntext = "Take {{ x }}."\ngiven.x = { between = [101, 999], step = 1 }\n'
    )
    for each in questions:
        text += f'[[problem.part]]\ntext = "Multiply by {each.factor}."\nanswer = "{each.key} * x"\npoints = {POINTS}\n'
        text += f'name = "{each.name}"\n' if each.name else ""
    return text


class Week:
    """A question is known by its factor, and an answer by the factor that the group used."""

    def __init__(self, folder, number):
        self.rng, self.numbers, self.met = random.Random(number), itertools.count(), Counter()
        self.questions = [Question(2, is_mistyped=True), Question(3), Question(5, "five", is_mistyped=True)]
        self.removed, self.versions = [], [exam(self.questions)]
        (folder / "mine").mkdir()
        self.course = Course(folder / "mine", self.versions[0])
        self.answers, self.seen, self.marks, self.given_to_all = {}, set(), {}, set()
        self.hand_in(groups="AB")

    # The model.

    def label(self, factor):
        return "1" + "abcdefghij"[[each.factor for each in self.questions].index(factor)]

    def share(self, group, question):
        if (group, question.factor) in self.marks:
            return self.marks[group, question.factor] / POINTS
        return question.factor in self.given_to_all or self.answers.get((group, question.factor)) == question.key

    def meant(self):
        sat = {group for group, _ in self.answers}
        totals = {group: sum(POINTS * self.share(group, each) for each in self.questions) for group in sat}
        return {student: totals.get(group) for group, students in GROUPS.items() for student in students}

    def check(self):
        now = reliexam.status(self.course.out)
        kinds, balance = {hold.kind for hold in now.holds}, now.balance
        self.met.update(kinds)
        assert now.holds or not balance.waiting
        if "second-record" not in kinds:
            assert balance.counting + balance.replaced + balance.set_aside + balance.waiting == len(self.seen)
        if now.holds:
            with pytest.raises(InputError, match="--allow-pending"):
                self.course.upload()
            return False
        asked = {each.factor for each in self.questions}
        assert balance.counting == sum(factor in asked for _, factor in self.answers)
        assert self.course.upload() == self.meant()
        return True

    # Work and marks.

    def hand_in(self, course=None, groups=None):
        course, typed = course or self.course, {}
        for group in groups or self.rng.sample("ABC", self.rng.randint(1, 2)):
            x = course.keys.variants[group]["p"].given["x"]
            for each in self.questions:
                used = self.rng.choice([each.factor, each.factor, each.factor + 17, 1000])
                self.answers[group, each.factor] = used
                self.seen.add((group, each.factor, used))
                typed.setdefault(group, {})[self.label(each.factor)] = f"{used * x:g}"
        course.grade(course.hand_in(f"late{next(self.numbers)}.csv", typed), add=True)

    def mark(self, course=None):
        course = course or self.course
        group, factor = self.rng.choice(sorted(self.answers))[0], self.rng.choice(self.questions).factor
        self.marks[group, factor] = self.rng.randint(0, POINTS)
        course.grade()
        course.type_in(group, self.label(factor), str(self.marks[group, factor]))
        if course is not self.course or self.rng.random() < 0.7:
            course.grade()

    def give_the_class_a_part(self):
        factor = self.rng.choice(self.questions).factor
        self.course.grade()
        self.course.type_in("*", self.label(factor), "100%")
        if factor not in self.given_to_all:
            self.marks = {key: score for key, score in self.marks.items() if key[1] != factor}
        self.given_to_all.add(factor)

    # The exam file.

    def build(self):
        self.versions.append(exam(self.questions))
        self.course.build(self.versions[-1])

    def change(self, **fields):
        place = self.rng.randrange(len(self.questions))
        old, self.questions[place] = self.questions[place], replace(self.questions[place], **fields)
        self.build()
        return old

    def rename(self):
        self.change(name=self.rng.choice(["", f"name{next(self.numbers)}"]))

    def correct(self):
        self.settle_everything()
        if (old := self.change(is_mistyped=False)).is_mistyped:
            for group in (each for each in GROUPS if self.answers.get((each, old.factor)) in (old.factor, old.key)):
                self.marks.pop((group, old.factor), None)

    def reorder(self):
        self.rng.shuffle(self.questions)
        self.build()

    def add(self):
        is_put_back = self.removed and self.rng.random() < 0.5
        new = self.removed.pop() if is_put_back else Question(30 + next(self.numbers))
        self.questions.insert(self.rng.randint(0, len(self.questions)), new)
        self.build()

    def remove(self):
        if len(self.questions) > 1:
            self.removed.append(self.questions.pop(self.rng.randrange(len(self.questions))))
            self.build()

    def build_an_old_file_by_mistake(self):
        self.settle_everything()
        try:
            self.course.build(self.rng.choice(self.versions))
        except InputError as error:
            assert "Nothing was changed" in str(error)
        holds = {hold.kind for hold in reliexam.status(self.course.out).holds}
        self.met.update(holds)
        assert holds or self.course.upload() == self.meant()
        self.course.build(self.versions[-1])

    # Two computers.

    def work_on_a_copy(self):
        self.settle_everything()
        mine, hers = self.course, copy.copy(self.course)
        hers.move_to(shutil.copytree(mine.folder, mine.folder.with_name(f"copy{next(self.numbers)}")))
        way = self.rng.choice(["merge", "merge back", "sheet", "over mine", "sync"])
        for course in self.rng.choices([mine, hers], k=3):
            self.mark(course)
        if way != "sheet" and self.rng.random() < 0.5:
            self.hand_in(hers)
        mine.grade()
        if way == "merge back":
            reliexam.merge(hers.out, mine.out)
        if way.startswith("merge"):
            reliexam.merge(mine.out, hers.out)
            reliexam.merge(mine.out, hers.out)
        elif way == "sheet":
            shutil.copy(hers.sheet, mine.results / self.rng.choice(["review.xlsx", f"{hers.folder.name}.xlsx"]))
        elif way == "over mine":
            shutil.copytree(hers.out, mine.out, dirs_exist_ok=True)
        else:
            shutil.copy(record_path(hers.out), record_path(mine.out).with_name(f"record ({hers.folder.name}).sqlite"))
        self.check()
        self.settle_everything()

    def restore_a_backup(self):
        self.settle_everything()
        shutil.copy(self.rng.choice(record_backups(self.course.out).newest_first()), record_path(self.course.out))
        assert "stray-marks" not in [hold.kind for hold in reliexam.status(self.course.out).holds]
        self.check()
        self.settle_everything()

    # The remedies.

    def settle_everything(self):
        for _ in range(6):
            if not (holds := self.course.grade().holds):
                break
            if copies := [hold for hold in holds if hold.kind == "second-record"]:
                command = re.search(r"run: reliexam merge (.*)\. Type", copies[0].remedy)[1]
                reliexam.merge(*shlex.split(command))
            else:
                self.type_what_is_meant()
        assert not holds
        assert self.check()

    def type_what_is_meant(self):
        book = openpyxl.load_workbook(self.course.sheet)
        words = {"left-over": "ignore"} | dict.fromkeys(("reverted", "added-part", "whose", "other-paper"), "ok")
        for kind, _, cause, remedy, decision, _ in book["Holds"].iter_rows(min_row=2):
            if kind.value == "order":
                offered = re.findall(r"\((\d+)\) \S*late(\d+)\.csv", cause.value)
                decision.value = max(offered, key=lambda each: int(each[1]))[0]
            elif kind.value in words:
                assert f"ype {words[kind.value]}" in remedy.value
                decision.value = words[kind.value]
        by_label = {self.label(each.factor): each.factor for each in self.questions}
        for group, _, label, *_, score, _, _, _ in book["Review"].iter_rows(min_row=8):
            if group.value == "*" and not score.value:
                score.value = "100%"
            elif group.value in GROUPS and not score.value:
                score.value = str(self.marks.get((group.value, by_label[label.value]), "clear"))
        book.save(self.course.sheet)


STEPS = (
    *(Week.hand_in, Week.mark, Week.mark, Week.give_the_class_a_part),
    *(Week.rename, Week.correct, Week.reorder, Week.add, Week.remove, Week.build_an_old_file_by_mistake),
    *(Week.work_on_a_copy, Week.work_on_a_copy, Week.restore_a_backup),
)


@pytest.mark.parametrize("number", range(WEEKS))
def test_the_record_balances_and_the_export_has_the_grades_that_were_meant(tmp_path: Path, number):
    week = Week(tmp_path, number)
    for step in week.rng.sample(STEPS, k=10):
        print(step.__name__)
        step(week)
        week.check()
    week.settle_everything()
    assert week.met
