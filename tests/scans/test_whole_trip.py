"""From the printer to the gradebook. `make check-scans` runs it on over 500 pages."""

import os
import random

import pytest
from PIL import Image

import reliexam
from reliexam.auditing.paperwork import Pen, as_written, scanned, torn
from reliexam.errors import InputError
from reliexam.jobs.demo import honest_answers
from reliexam.record.opening import open_record
from reliexam.scripts.collecting import scripts_in
from reliexam.tables import write_csv
from tests.scans.camera import photographed
from tests.scans.digits import real_digits
from tests.scans.room import HEAD, MIXED, Room

SIZE = int(os.environ.get("RELIEXAM_SCRIPTS", "4"))


def spoiled(page, rng):
    how = rng.randrange(8)
    if how == 0:
        return photographed(page, rng)
    if how == 1:
        return scanned(torn(page, rng.sample(range(4), rng.randint(1, 3))), rng)
    return scanned(page, rng, rng.choice([100, 150, 200]))


def test_no_page_goes_astray_each_fault_is_a_hold_and_the_grades_are_those_of_the_same_answers_typed(tmp_path, desk):
    room, rng = Room(tmp_path / "room", MIXED, SIZE), random.Random(SIZE)
    typed, other = room.copy(tmp_path / "typed"), Room(tmp_path / "other", MIXED, 1)
    other.build(MIXED, HEAD.replace("a seed", "another seed"), redraw=True)
    groups = list(room.keys.roster.groups)
    written = {g: as_written(room.keys.posed(g), honest_answers(room.keys.posed(g), rng)) for g in groups}
    lost, twice, cornerless = (groups[0], 2), (groups[1], 1), (groups[2], 3)

    (pile := room.folder / "pile").mkdir()
    truth = {}

    def drop(image, what):
        name = f"{rng.getrandbits(40)}.{rng.choice(['jpg', 'jpg', 'pdf', 'tif'])}"
        image.save(pile / name)
        truth[name] = what

    for group in groups:
        for number, page in enumerate(room.paper(group, written[group], Pen(rng, real_digits(rng))), 1):
            if (group, number) == lost:
                late = room.pile([scanned(page, rng)], "late.pdf")
                truth[late.name] = lost
            else:
                drop(
                    scanned(torn(page, range(4)), rng) if (group, number) == cornerless else spoiled(page, rng),
                    (group, number),
                )
            if (group, number) == twice:
                drop(scanned(page, rng), twice)
    drop(scanned(other.paper("1000")[0], rng), "foreign")
    drop(scanned(Image.new("L", page.size, 255), rng), "blank")
    assert len(truth) > 5 * SIZE

    graded = room.grade(pile, jobs=None if SIZE > 10 else 1)
    assert (set(graded.pages.missing), graded.pages.doubled) == ({lost, cornerless}, (twice,))
    assert (graded.pages.unknown, graded.pages.blank) == (2, 1) and graded.pages.accepted > SIZE / 2
    assert room.holds() == [
        ("doubled-page", twice[0]),
        ("foreign-page",),
        ("missing-page", lost[0]),
        ("missing-page", cornerless[0]),
        ("unreadable-page",),
    ]
    with pytest.raises(InputError, match="in doubt"):
        reliexam.export(room.out, "moodle-grades", tmp_path / "up.csv")

    room.grade(late)
    marker = desk(room)
    marker.get("/desk/pages")
    marker.place_it(cornerless[0], "3", "no code")
    marker.press("Ignore it")
    marker.press("Scan 2 counts")
    assert "Every page is in its place" in marker.says
    with open_record(room.keys) as record:
        for group, script in scripts_in(record, room.keys).seating.pages.by_paper.items():
            found = [truth[os.path.basename(page.scan.source)] for page in script.pages]  # noqa: PTH119
            assert found == [(group, number + 1) for number in range(len(room.layout(group).pages))]
    marker.read_all(written)

    rows = ([group, part, text] for group in groups for part, text in written[group].items())
    write_csv(
        typed.folder / "answers.csv",
        [["group", "part", "answer"], *rows, *([g, "burn.reliability", "0"] for g in groups if not written[g])],
    )
    on_paper, by_keyboard = room.grade().groups, typed.grade(typed.folder / "answers.csv").groups
    for group in groups:
        assert {label: part.score for label, part in on_paper[group].parts.items()} == {
            label: part.score for label, part in by_keyboard[group].parts.items()
        }
    assert [hold for hold in room.holds() if "page" in hold[0]] == []
