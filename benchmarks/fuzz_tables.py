"""Feed damaged files to the roster and answer readers: python benchmarks/fuzz_tables.py SECONDS [SEED]

Anything but a result or an InputError is a fault, and so is a slow read. Faulty files are kept.
"""

import io
import random
import re
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import suppress
from pathlib import Path
from zipfile import ZipFile

from reliexam.errors import InputError
from reliexam.exam.roster import Roster, Student
from reliexam.exam.roster_reading import read_roster
from reliexam.intake.reading import FileReader
from reliexam.papers.answer_sheets import SheetPart, group_sheet
from reliexam.tables.writing import Rows, Sheet, csv_bytes, xlsx_bytes

SLOW_SECONDS = 3
PARTS = {"1a": "life.shape", "1b": "life.scale", "2a": "diagram.paths"}
ROSTER = Roster((Student("Ada Ng", "A", "007", "ada@example.edu"), Student("José Ruiz", "B", "8")))
WIDE: Rows = [
    ["Timestamp", "name", "id", "group", "1a", "1b", "2a"],
    ["1/2/2026 9:00:00 PM GMT+1", "Ada Ng", "007", "A", 6.74, "14 µs", "{1}, {2, 3}"],
    ["2026-01-03 10:00", "José Ruiz", 8, "B", 1e-9, "=1+1", "[1 2;\n3 4]"],
]
PIECES = [
    *(char.encode() for char in '",;\t\n\r\0:=()<>&%-²٣\ufeff'),
    *(b"\xff", b"\xff\xfe", b"sep=", b"1a", b"group", b"part,answer", b"Problem 1\n", b"9" * 5000, b" " * 5000),
]
NUMBERS = [b"0", b"-1", b"9", b"14", b"1048576", b"99999999999", b"1e999", b"nan", b""]


def samples() -> list[bytes]:
    fixtures = Path(__file__).parent.parent / "tests" / "tables"
    return [
        csv_bytes(WIDE),
        csv_bytes(WIDE).decode().replace(",", "\t").encode("utf-16"),
        b'group;part;answer\nA;1a;6,74\nB;life.scale;"1;2"\n',
        b"group: A\n1a: 6.74\n1(b) 3\nProblem 2\n(a) {1},\n{2, 3}\n",
        xlsx_bytes([Sheet("Answers", WIDE)]),
        group_sheet("Exam", "A", "ed-0123abcd", [SheetPart(label, name, "a number") for label, name in PARTS.items()]),
        (fixtures / "cells.ods").read_bytes(),
        (fixtures / "cells.xls").read_bytes(),
    ]


def damaged(data: bytes, chance: random.Random) -> bytes:
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(data) + 1)
        end = start + chance.randint(1, 30)
        match chance.randrange(5):
            case 0:
                data = data[:start] + chance.randbytes(1) + data[start + 1 :]
            case 1:
                data = data[:start] + chance.choice(PIECES) + data[start:]
            case 2:
                data = data[:start] + data[end:]
            case 3:
                data = data[:start] + data[start:end] * chance.choice((2, 500)) + data[end:]
            case 4 if numbers := list(re.finditer(rb"[0-9]+", data)):
                number = chance.choice(numbers)
                data = data[: number.start()] + chance.choice(NUMBERS) + data[number.end() :]
    return data


def damaged_inside(data: bytes, chance: random.Random) -> bytes:
    """Damage one member of a zip, where its checksums would otherwise stop the reader at once."""
    buffer = io.BytesIO()
    with ZipFile(io.BytesIO(data)) as old, ZipFile(buffer, "w") as new:
        victim = chance.choice([name for name in old.namelist() if re.search("sheet|content|book|Strings|styl", name)])
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), chance) if name == victim else old.read(name))
    return buffer.getvalue()


def outcome(path: Path) -> str:
    start = time.process_time()
    result = "refused"
    try:
        with suppress(InputError):
            read_roster(path, lambda _: None)
            result = "read"
        with suppress(InputError):
            FileReader(ROSTER, PARTS).read(path)
            result = "read"
    except Exception:
        traceback.print_exc()
        return "crashed"
    return "slow" if time.process_time() - start > SLOW_SECONDS else result


def main(seconds: float, seed: int) -> int:
    chance, originals, folder = random.Random(seed), samples(), Path(tempfile.mkdtemp(prefix="fuzz-tables-"))
    counts: Counter[str] = Counter()
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        data = chance.choice(originals)
        damage = damaged_inside if data.startswith(b"PK") and chance.random() < 0.9 else damaged
        path = folder / f"case-{counts.total()}"
        path.write_bytes(damage(data, chance))
        result = outcome(path)
        counts[result] += 1
        if result in ("crashed", "slow"):
            print(result, path, flush=True)
        else:
            path.unlink()
    print(f"{counts.total()} files:", ", ".join(f"{counts[k]} {k}" for k in ("read", "refused", "crashed", "slow")))
    if counts["crashed"] or counts["slow"]:
        return 1
    folder.rmdir()
    return 0


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 60, int(sys.argv[2]) if sys.argv[2:] else 0))
