"""How soon the marking desk shows the next script, in Chromium.

    python benchmarks/desk.py [--groups 300] [--scripts 60]

Every group of the six-problem exam has typed answers and a photograph for each drawing. For each drawing, the time runs
from pressing N until the next script and its photograph are painted. The server is then killed, and every mark that was
shown must be in the record.
"""

import argparse
import io
import math
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from reliexam import build, grade, init
from reliexam.answer_keys.store import Keys
from reliexam.jobs.demo import honest_answers
from reliexam.record import uploads
from reliexam.record.entries import Upload
from reliexam.record.opening import open_record
from reliexam.scripts.web_work import Inbox

_NEXT = """async () => {
  const shown = () => document.getElementById("desk").dataset.here, before = shown(), start = performance.now();
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "n", bubbles: true }));
  while (shown() === before) await new Promise((done) => setTimeout(done, 1));
  await document.querySelector("#work img").decode();
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - start;
}"""


def sat(folder: Path, groups: int) -> list[str]:
    """It returns the drawings' full names."""
    build(init(folder / "exam")[0], folder / "out", variants=groups, formats=(), jobs=None)
    keys, rng, photograph = Keys.load(folder / "out"), random.Random(0), io.BytesIO()
    Image.effect_noise((400, 300), 30).resize((4000, 3000)).save(photograph, "JPEG")
    file, pages = uploads.store(keys.folder, photograph.getvalue())
    with open_record(keys) as record, record.transaction():
        for group in keys.roster.groups:
            problems, editions = keys.posed(group), keys.editions(group)
            answers = {keys.exam.names[label]: text for label, text in honest_answers(problems, rng).items()}
            Inbox(record).hand_in(group, "exam", answers, editions)
            drawings = [(posed.plan.id, part) for posed in problems for part in posed.parts if part.kind.manual]
            for problem, part in drawings:
                record.add(Upload(group, problem, part.name, editions[problem], file, pages, "photo.jpg", 0))
    return [part.full_name for _, part in drawings]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--groups", type=int, default=300)
    parser.add_argument("--scripts", type=int, default=60)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        drawings, folder = sat(Path(scratch), options.groups), Path(scratch) / "out"
        command = [sys.executable, "-m", "reliexam", "mark", str(folder), "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
            try:
                assert server.stdout
                url = server.stdout.readline().split()[-1]
                browser = shutil.which("chromium-headless-shell") or shutil.which("chromium")
                page = playwright.chromium.launch(executable_path=browser).new_page()
                for visit in ("first", "later"):
                    start = time.perf_counter()
                    page.goto(url, timeout=0)
                    print(f"the first page, on a {visit} visit: {time.perf_counter() - start:.1f} s")
                page.get_by_text("Give your name").click()
                page.get_by_role("button", name="Start marking").click()
                page.get_by_text("Marking as").wait_for()
                for name in drawings:
                    page.goto(f"{url.partition('?')[0]}mark?part={name}")
                    waits = []
                    for _ in range(options.scripts):
                        page.keyboard.press("1")
                        page.wait_for_selector("[aria-pressed=true]")
                        waits.append(page.evaluate(_NEXT))
                    slow = sorted(waits)[math.ceil(0.95 * len(waits)) - 1]
                    print(
                        f"next script, {name}: median {statistics.median(waits):.0f} ms, 95th percentile {slow:.0f} ms"
                    )
            finally:
                server.kill()
        stored = sum(
            part.by_hand for each in grade(folder, feedback=()).groups.values() for part in each.parts.values()
        )
    print(f"marks shown: {(shown := options.scripts * len(drawings))}; in the record after a kill: {stored}")
    return int(stored != shown)


if __name__ == "__main__":
    sys.exit(main())
