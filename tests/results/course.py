"""A small built exam, and an instructor's ways with its files."""

import csv
import io

from python_calamine import CalamineWorkbook

import reliexam
from reliexam.answer_keys.store import Keys
from reliexam.auditing import students
from reliexam.results.review_rows import HEADER
from reliexam.tables import write_csv, write_xlsx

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
        self.folder, self.out = folder, folder / "out"
        self.results, self.sheet = self.out / "results", self.out / "results" / "review.xlsx"
        write_csv(folder / "roster.csv", roster)
        self.build(problems)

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

    def grades(self):
        text = (self.results / "grades.csv").read_text(encoding="utf-8-sig")
        return {row["name"]: row for row in csv.DictReader(io.StringIO(text))}

    def rows(self):
        """The review sheet's rows below its header, by way of another reader than our own."""
        cells = CalamineWorkbook.from_filelike(io.BytesIO(self.sheet.read_bytes())).get_sheet_by_index(0).to_python()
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
            write_xlsx(self.results / name, {"Review": table})

    def type_in(self, group, part, score="", **more):
        self.save(self.edited({"Group": group, "Part": part, "Score": score} | more))
