"""A small built exam, and an instructor's ways with its files."""

import csv
import io

import openpyxl
from python_calamine import CalamineWorkbook

import reliexam
from reliexam.answer_keys.store import Keys
from reliexam.auditing import students
from reliexam.intake.review_sheet.columns import HEADER
from reliexam.record.opening import open_record
from reliexam.scripts.web_work import Inbox
from reliexam.tables import write_csv

BURN_IN = """
[[problem]]
id = "burn"
type = "burn-in"
parts = ["reliability", "burn_in_time", "fraction_lost"]
weights = { reliability = 2, burn_in_time = 4, fraction_lost = 2 }
points = 12
working = 4
"""
SECOND = '\n[[problem]]\nid = "second"\ntype = "burn-in"\nparts = ["reliability"]\npoints = 5\n'
ROSTER = [["name", "id", "group"], ["Ann", "007", "A"], ["Abe", "008", "A"], ["Bea", "9", "B"], ["Cy", "10", "C"]]


class Course:
    def __init__(self, folder, problems=BURN_IN, roster=ROSTER):
        self._paths(folder)
        write_csv(folder / "roster.csv", roster)
        self.build(problems)

    def _paths(self, folder):
        self.folder, self.out = folder, folder / "out"
        self.results, self.sheet = self.out / "results", self.out / "results" / "review.xlsx"

    def move_to(self, folder):
        self._paths(folder)
        self.keys = Keys.load(self.out)

    def build(self, problems, seed="test", **options):
        (self.folder / "exam.toml").write_text(f'title = "Test"\nseed = "{seed}"\n{problems}', encoding="utf-8")
        reliexam.build(self.folder / "exam.toml", self.out, roster=self.folder / "roster.csv", formats=(), **options)
        self.keys = Keys.load(self.out)

    def right(self, group):
        return students.exact(self.keys.posed(group), "point")

    def hand_in(self, name, answers):
        rows = [[group, part, text] for group, typed in answers.items() for part, text in typed.items()]
        write_csv(self.folder / name, [["group", "part", "answer"], *rows])
        return self.folder / name

    def grade(self, answers=(), **options):
        return reliexam.grade(self.out, answers, **{"feedback": ()} | options)

    def on_the_web(self, group, answers):
        with open_record(self.keys) as record:
            named = {self.keys.exam.names[label]: text for label, text in answers.items()}
            Inbox(record).hand_in(group, "exam", named, self.keys.editions(group))

    def grades(self):
        text = (self.results / "grades.csv").read_text(encoding="utf-8-sig")
        return {row["name"]: row for row in csv.DictReader(io.StringIO(text))}

    def upload(self, **options):
        """The grades that an export gives, by ID."""
        reliexam.export(self.out, "moodle-grades", self.folder / "up.csv", **options)
        _, *rows = csv.reader(io.StringIO((self.folder / "up.csv").read_text(encoding="utf-8-sig")))
        return {row[0]: float(row[-1]) if row[-1] else None for row in rows}

    def holds(self):
        return [(hold.kind, *hold.groups) for hold in reliexam.status(self.out).holds]

    def settle(self, kind, word):
        """Grade, type the word beside the first hold of this kind, and grade again."""
        self.grade()
        book = openpyxl.load_workbook(self.sheet)
        next(row for row in book["Holds"] if row[0].value == kind)[4].value = word
        book.save(self.sheet)
        return self.grade()

    def page(self, name):
        return CalamineWorkbook.from_filelike(io.BytesIO(self.sheet.read_bytes())).get_sheet_by_name(name).to_python()

    def rows(self):
        """The review sheet's rows below its header, by way of another reader than our own."""
        cells = self.page("Review")
        return [dict(zip(HEADER, row, strict=True)) for row in cells[cells.index(list(HEADER)) + 1 :] if any(row)]

    def row(self, group, part):
        return next(row for row in self.rows() if (row["Group"], row["Part"]) == (group, part))

    def edited(self, *edits):
        """The rows, with each edit typed into the row that it names, or else into a new one."""
        rows = self.rows()
        for edit in edits:
            named = (r for r in rows if all(r.get(c, "") == edit.get(c, "") for c in ("Group", "Student", "Part")))
            if row := next(named, None):
                row.update(edit)
            else:
                rows.append(edit)
        return rows

    def save(self, rows, name="review.xlsx"):
        table = [list(HEADER), *([row.get(title, "") for title in HEADER] for row in rows)]
        if name.endswith(".csv"):
            write_csv(self.results / name, table)
        else:
            book = openpyxl.Workbook()
            book.active.title = "Review"
            for row in table:
                book.active.append(row)
            for cell in (cell for row in book.active for cell in row if cell.data_type == "f"):
                cell.data_type = "s"
            self.results.mkdir(exist_ok=True)
            book.save(self.results / name)

    def type_in(self, group, part, score="", **more):
        self.save(self.edited({"Group": group, "Part": part, "Score": score} | more))
