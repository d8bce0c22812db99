"""Taking in a pile of the default exam's pages, filled in with real digits. The scans are simulated.

python benchmarks/scans.py [PAGES] [FOLDER TO KEEP THE PILE IN]
"""

import functools
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pikepdf
import psutil

sys.path.insert(0, str(Path(__file__).parent.parent))

import reliexam
from reliexam.answer_keys.prints import prints_of
from reliexam.answer_keys.store import Keys
from reliexam.answers.scalars import Scalar
from reliexam.auditing.paperwork import Pen, as_written, blank_pages, scanned, write_pdf
from reliexam.grader.marking import mark_typed
from reliexam.jobs.demo import honest_answers
from reliexam.workers import Workers
from tests.scans.digits import real_digits


def written_by(keys, group):
    return as_written(keys.posed(group), honest_answers(keys.posed(group), random.Random(group)))


def script(out, group):
    rng, pages = random.Random(group), blank_pages(out / f"handouts/{group}.pdf")
    Pen(rng, real_digits(rng, 1)).fill_in(pages, prints_of(out, group)[0], written_by(Keys.load(out), group))
    write_pdf(out.parent / f"script-{group}.pdf", (scanned(page, rng) for page in pages))


def make_pile(folder, count):
    exam, _ = reliexam.init(folder)
    exam.write_text(re.sub(r"(?m)^seed = .*", 'seed = "scans"\nsitting = "paper"', exam.read_text("utf-8")), "utf-8")
    groups = reliexam.build(exam, folder / "out", variants=-(-count // 16), formats=["pdf"], jobs=None).groups
    with Workers(None, True, 2) as workers, pikepdf.new() as pile:
        list(workers.map(functools.partial(script, folder / "out"), groups, "Filling in"))
        scripts = [pikepdf.open(folder / f"script-{group}.pdf") for group in groups]
        pages = [page for each in scripts for page in each.pages]
        pile.pages.extend(random.Random(0).sample(pages, len(pages)))
        pile.save(folder / "pile.pdf")
    return len(pages)


def measured(*arguments):
    """Wall time, CPU time, and the most memory that all its processes had at once."""
    start, before, peak = time.perf_counter(), psutil.Process().cpu_times(), 0
    with psutil.Popen([sys.executable, "-m", "reliexam", *map(str, arguments)], stdout=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (run, *run.children(recursive=True))))
            time.sleep(0.2)
    after = psutil.Process().cpu_times()
    return time.perf_counter() - start, sum(after[2:4]) - sum(before[2:4]), peak


def shares(out):
    keys, groups, counts = Keys.load(out), reliexam.grade(out, feedback=()).groups, Counter()
    for group, grade in groups.items():
        typed = {keys.exam.labels[name]: text for name, text in written_by(keys, group).items()}
        marks = mark_typed(keys.exam, keys.posed(group), typed)
        for part in (part for posed in keys.posed(group) for part in posed.parts if part.label in typed):
            kind = "single numbers" if isinstance(part.kind, Scalar) else "ticks" if part.kind.options() else "others"
            counts[kind, marks[part.label].status == "correct", grade.parts[part.label].score is not None] += 1
    for kind, is_right in sorted({each[:2] for each in counts}):
        taken, left = counts[kind, is_right, True], counts[kind, is_right, False]
        print(f"{kind}, {'right' if is_right else 'not right'}: {taken} of {taken + left} without a person")


def main(count="1000", keep=None):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(keep or scratch)
        pages = make_pile(folder, int(count))
        for title, more in (("Taking in", [folder / "pile.pdf", "--feedback", "none"]), ("Writing the feedback", [])):
            wall, cpu, peak = measured("grade", folder / "out", *more)
            print(f"{title}: {pages} pages in {wall:.0f} s, {cpu / pages:.3f} s of CPU a page, {peak / 1e6:.0f} MB")
        shares(folder / "out")


if __name__ == "__main__":
    main(*sys.argv[1:])
