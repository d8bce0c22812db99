"""Random marking weeks, against a model of what the instructor meant. An export that succeeds has the model's grades.

A desk stays open all week, and must have the same marks and holds as `grade`. `RELIEXAM_WEEKS` sets how many are run.
"""

import inspect
import itertools
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from subprocess import PIPE

import openpyxl
import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

import reliexam
from reliexam import InputError
from reliexam.web.app import open_site
from tests.jobs.crashing import sabotage
from tests.results.course import Course

ROOT = Path(__file__).parents[2]
GROUPS = {"A": ("007", "008"), "B": ("9",), "C": ("10",)}
WEEKS = int(os.environ.get("RELIEXAM_WEEKS", "10"))
scripts = st.dictionaries(st.sampled_from(sorted(GROUPS)), st.tuples(*[st.booleans()] * 3), min_size=1)
choices = st.integers(0, 99)
exports = Counter()


def exam(points):
    problem = '[[problem]]\nid = "p{}"\ntype = "burn-in"\nparts = ["reliability"]\npoints = {}\n'
    return "".join(problem.format(number, points) for number in range(3))


class Week(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.course = Course(Path(tempfile.mkdtemp()), exam(4))
        self.inbox = self.course.folder / "inbox"
        self.course.grade(self.course.hand_in("inbox/first.csv", {"A": self.course.right("A")}).parent)
        self.site = open_site(self.course.out, None)
        self.outcomes = []
        self.numbers = itertools.count()
        self.on_disk = {"inbox/first.csv": {"A": (True,) * 3}}
        self.earlier_names = {}
        self.copies = []
        # The model: each script with its file, oldest first; each group's share of 1a by hand; and the points.
        self.scripts = [("inbox/first.csv", "A", (True,) * 3)]
        self.marks = {}
        self.points = 4

    def teardown(self):
        self.check()
        self.site.inbox.record.close()
        shutil.rmtree(self.course.folder)

    def meant(self):
        latest = {group: script for _, group, script in self.scripts}
        grades = {}
        for group, students in GROUPS.items():
            first, *rest = latest.get(group, (False,) * 3)
            share = self.marks[group][0] / 4 if group in self.marks else first
            has_sat = group in latest or group in self.marks
            grades |= dict.fromkeys(students, (share + sum(rest)) * self.points if has_sat else None)
        return grades

    def check(self):
        now = reliexam.status(self.course.out)
        assert now.holds or not now.balance.waiting
        assert now.holds or now.balance.counting == 3 * len({group for _, group, _ in self.scripts})
        assert "left-over" not in [hold.kind for hold in now.holds]
        try:
            grades = self.course.upload()
        except InputError as error:
            assert "--allow-pending" in str(error)
            exports["held"] += 1
            return False
        assert grades == self.meant()
        exports["done"] += 1
        return True

    def write(self, name, content):
        def typed(group, script):
            return {
                label: key if ok else f"0.0{ord(group)}"
                for (label, key), ok in zip(self.course.right(group).items(), script, strict=True)
            }

        before, self.on_disk[name] = self.on_disk.get(name, {}), content
        changed = {group: script for group, script in content.items() if before.get(group) != script}
        self.scripts = [each for each in self.scripts if each[0] != name or each[1] not in changed]
        self.scripts += [(name, group, script) for group, script in changed.items()]
        return self.course.hand_in(name, {group: typed(group, script) for group, script in content.items()})

    def pick(self, choice):
        return sorted(self.on_disk)[choice % len(self.on_disk)]

    def grade(self, *arguments, killed_at=None, **options):
        if killed_at is not None and hasattr(os, "fork"):
            if (child := os.fork()) == 0:
                try:
                    os.chdir(self.course.folder)
                    sabotage("kill", killed_at)
                    self.course.grade(*arguments, **options)
                finally:
                    os._exit(0)
            os.waitpid(child, 0)
        graded = self.course.grade(*arguments, **options)
        with self.site.desk.current() as desk:
            desk.take_in_files()
            assert {group: desk.grade(group) for group in GROUPS} == desk.outcome().groups == graded.groups
            assert desk.outcome().students == graded.students
            assert [(each.kind.name, each.key) for each in desk.outcome().holds] == [
                (each.kind, each.key) for each in graded.holds
            ]
        scores = [[part.score for part in each.parts.values()] for each in graded.students]
        self.outcomes.append([scores, [[each.kind, *each.groups] for each in graded.holds]])
        return graded

    @rule(content=scripts, letter=st.sampled_from("az"), add=st.booleans(), killed_at=st.none() | st.integers(1, 25))
    def name_a_late_file(self, content, letter, add, killed_at):
        self.grade(self.write(f"{letter}{next(self.numbers)}.csv", content), add=add, killed_at=killed_at)

    @rule(content=scripts, letter=st.sampled_from("az"), is_named=st.booleans())
    def put_a_file_in_the_folder(self, content, letter, is_named):
        self.write(f"inbox/{letter}{next(self.numbers)}.csv", content)
        self.check()
        if is_named:
            self.grade(self.inbox, add=True)
        else:
            self.settle_everything()

    @precondition(lambda self: self.on_disk)
    @rule(choice=choices, content=scripts, overwrites=st.booleans(), add=st.none() | st.booleans())
    def correct_a_file_or_save_another_over_it(self, choice, content, overwrites, add):
        name = self.pick(choice)
        path = self.write(name, content if overwrites else self.on_disk[name] | content)
        self.check()
        if add is None:
            self.settle_everything()
        else:
            self.grade(path, add=add)

    @precondition(lambda self: self.on_disk)
    @rule(choice=choices)
    def set_the_other_files_aside_and_name_them_again(self, choice):
        self.grade(path := self.course.folder / self.pick(choice))
        self.grade(path, add=True)

    @precondition(lambda self: self.on_disk)
    @rule(choice=choices, letter=st.sampled_from("az"))
    def rename_a_file(self, choice, letter):
        old, new = self.pick(choice), f"inbox/{letter}{next(self.numbers)}.csv"
        (self.course.folder / old).rename(self.course.folder / new)
        self.on_disk[new] = self.on_disk.pop(old)
        self.earlier_names[new] = [old, *self.earlier_names.get(old, ())]
        self.scripts = [(new if name == old else name, *rest) for name, *rest in self.scripts]
        self.grade()

    @precondition(lambda self: self.on_disk)
    @rule(choice=choices)
    def withdraw_a_file(self, choice):
        path = self.course.folder / (name := self.pick(choice))
        self.grade(withdraw=path)
        path.unlink()
        del self.on_disk[name]
        self.scripts = [each for each in self.scripts if each[0] != name]

    @rule(group=st.sampled_from(sorted(GROUPS)), quarters=st.integers(0, 4), killed_at=st.none() | st.integers(1, 25))
    def mark(self, group, quarters, killed_at):
        self.course.type_in(group, "1a", f"{25 * quarters}%")
        if self.marks.get(group, (None,))[0] != quarters:
            self.marks[group] = (quarters, next(self.numbers))
        self.check()
        self.grade(killed_at=killed_at)

    @rule()
    def take_a_copy_of_the_sheet(self):
        self.copies.append((self.course.sheet.read_bytes(), dict(self.marks)))

    @precondition(lambda self: self.copies)
    @rule(
        choice=choices,
        group=st.sampled_from(sorted(GROUPS)),
        quarters=st.none() | st.integers(0, 4),
        over=st.booleans(),
    )
    def bring_a_copy_back(self, choice, group, quarters, over):
        """Its mark is meant only if nobody has decided that one since the copy was taken."""
        data, seen = self.copies[choice % len(self.copies)]
        path = self.course.sheet if over else self.course.results / f"Copy {next(self.numbers)}.xlsx"
        path.write_bytes(data)
        book = openpyxl.load_workbook(path)
        rows = list(book["Review"].iter_rows(min_row=8))
        row = next(row for row in rows if row[0].value in (group, None))
        row[0].value, row[2].value = group, "1a"
        if quarters is None:
            row[8].value = f"Comment {next(self.numbers)}"
        elif quarters != seen.get(group, (None,))[0]:
            row[7].value = f"{25 * quarters}%"
            if seen.get(group) == self.marks.get(group):
                self.marks[group] = (quarters, next(self.numbers))
        book.save(path)
        self.check()
        self.grade()

    @rule(points=st.sampled_from([4, 8]), redraws=st.booleans())
    def change_the_points(self, points, redraws):
        self.points, path = points, self.course.folder / "exam.toml"
        path.write_text(re.sub(r"points = \d+", f"points = {points}", path.read_text("utf-8")), encoding="utf-8")
        self.check()
        self.course.build(exam(points), redraw=redraws)

    @rule()
    def export(self):
        self.check()

    @rule()
    def settle_everything(self):
        """As the instructor meant. Every hold must give way to that."""
        for _ in range(8):
            if not (holds := self.grade().holds):
                break
            book = openpyxl.load_workbook(self.course.sheet)
            for kind, groups, cause, _, decision, _ in book["Holds"].iter_rows(min_row=2):
                if kind.value == "order" and not any(hold.kind.endswith("file") for hold in holds):
                    file = next(name for name, group, _ in reversed(self.scripts) if group == groups.value)
                    decision.value = self.number_of(file, groups.value, cause.value)
                words = {
                    "left-out": "keep",
                    "new-file": "take",
                    "changed-file": "take",
                    "whose": "ok",
                    "reverted": "ok",
                }
                decision.value = words.get(kind.value, decision.value)
            for row in book["Review"].iter_rows(min_row=8):
                if row[0].value in self.marks and not row[7].value:
                    row[7].value = f"{25 * self.marks[row[0].value][0]}%"
                if row[3].value and "Type the comment" in row[3].value:
                    row[8].value = "Settled."
            book.save(self.course.sheet)
        assert not holds
        assert self.check()

    def number_of(self, file, group, cause):
        """A script that is in two files is offered under one of them, by the name that it had when it was read."""
        script = next(script for name, each, script in self.scripts if (name, each) == (file, group))
        files = [name for name, each, other in self.scripts if (each, other) == (group, script)]
        files += [old for name in files for old in self.earlier_names.get(name, ())]
        offered = re.findall(r"\((\d+)\) \S*?((?:inbox/)?\w+\.csv)", cause)
        return next(number for number, name in offered if name in files)


def outcomes_of_a_week(number):
    """Its steps come from a generator of our own, so they are the same in every process."""
    rng, week = random.Random(number), Week()
    draws = {
        "content": lambda: {g: tuple(rng.random() < 0.5 for _ in "abc") for g in rng.sample("ABC", rng.randint(1, 3))},
        "letter": lambda: rng.choice("az"),
        "choice": lambda: rng.randrange(100),
        "group": lambda: rng.choice("ABC"),
        "quarters": lambda: rng.randint(0, 4),
        "killed_at": lambda: None,
    }
    steps = [
        week.name_a_late_file,
        week.put_a_file_in_the_folder,
        week.correct_a_file_or_save_another_over_it,
        week.set_the_other_files_aside_and_name_them_again,
        week.rename_a_file,
        week.mark,
        week.settle_everything,
    ]
    for step in rng.choices(steps, k=12):
        step(*(draws.get(name, lambda: rng.random() < 0.5)() for name in inspect.signature(step).parameters))
    week.teardown()
    return week.outcomes


def test_no_week_depends_on_the_hash_seed():
    weeks = f"[outcomes_of_a_week(number) for number in range({max(3, WEEKS // 10)})]"
    command = [sys.executable, "-c", f"from {__name__} import outcomes_of_a_week; print({weeks})"]
    printed = {
        subprocess.run(command, cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": each}, stdout=PIPE, check=True).stdout
        for each in "123"
    }
    assert len(printed) == 1
    assert b"left-out" in printed.pop()


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded:DeprecationWarning")
def test_an_export_that_succeeds_has_the_grades_that_were_meant():
    options = settings(
        max_examples=WEEKS,
        stateful_step_count=14,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(int(os.environ.get("RELIEXAM_SEED", "1")))(Week), settings=options)
    assert min(exports["held"], exports["done"]) >= WEEKS / 2
