"""The ways in which each LMS silently shows a key, or marks a right answer wrong."""

import base64
import re
from dataclasses import replace

import pytest
from lxml import etree

from reliexam.exam.roster import Roster, Student
from reliexam.exam.variant import Accepted, StoredMistake
from reliexam.lms import blackboard, canvas, moodle_questions, qti21
from tests.lms.readers import GAP, canvas_quizzes, moodle_categories, read_canvas, read_moodle, shown, unzipped
from tests.lms.sitting import as_asked, credit, exported, final_exam, keys_of, question
from tests.lms.test_flattening import with_part
from tests.support import exam_of

AWKWARD = ["a}b", "#1 ~ two", "x < y & z > w", "=50%", 'it\'s "so"', "{1:SA:=x} {#1}", "ends in \\"]


def literal(text):
    return re.sub(r"([\\#<>&])", r"\\\1", text)


def probability(value, low, high, *mistakes):
    keys = keys_of(exam_of({"type": "burn-in", "parts": ["reliability"]}))
    return with_part(keys, "burn-in", "reliability", answer=Accepted(value, ((low, high),)), mistakes=mistakes)


def test_moodle_weights_are_whole_and_keep_each_parts_share():
    asked = read_moodle(moodle_questions.write(final_exam()).content)
    for part in (part for posed in final_exam().posed("1") for part in posed.parts if not part.kind.manual):
        assert sum(box.points for box in asked if box.part == part.label) == pytest.approx(part.points)


def test_moodle_weights_are_the_points_where_those_are_whole_and_the_marks_to_set_are_given():
    output, _ = exported("moodle", {"type": "burn-in", "points": 23, "working": 3})
    assert [int(gap[1]) for gap in GAP.finditer(output.content.decode())] == [4, 12, 4]
    assert "'Problem 1': 20; 'Problem 1 by hand': 3. Set the maximum grade to 23." in " ".join(output.steps)


def test_moodle_shows_awkward_options_as_written():
    _, (box,) = exported("moodle", question(key=literal(AWKWARD[0]), choices=list(map(literal, AWKWARD))))
    assert box.options == [f"({letter}) {text}" for letter, text in zip("ABCDEFG", AWKWARD, strict=True)]


@pytest.mark.parametrize("text", [*AWKWARD, "%50% off", "<b>bold</b>"])
def test_moodle_shows_awkward_feedback_as_written(text):
    slip = StoredMistake("slip", text, 0, Accepted(0.2, ((0.19, 0.21),)))
    (box,) = read_moodle(moodle_questions.write(probability(0.8, 0.79, 0.81, slip)).content)
    assert box.feedback(0.2) == text


def test_moodle_takes_no_text_for_a_gap_and_keeps_gaps_out_of_math():
    text = "Not {#1}, {1:NUMERICAL:=2} or ]]> but $x_{1:n} < y$?"
    output, (box,) = exported("moodle", question(key=1.5, text=text) | {"title": "{:SA:=a} <b>"})
    assert box.prompt.startswith(r"1a (1 point) Not {#1}, {1:NUMERICAL:=2} or ]]> but \(x_{1:n} < y\)?")
    assert "{:SA:=a} <b>" in shown(etree.fromstring(output.content).findtext(".//questiontext/text"))


def test_moodle_uses_radio_buttons_since_a_dropdown_cannot_show_math():
    output, (box,) = exported("moodle", question(key="$a^2$", choices=["$a^2$", r"$\frac{1}{2}$"]))
    assert b":MULTICHOICE_V:" in output.content
    assert box.options == [r"(A) \(a^2\)", r"(B) \(\frac{1}{2}\)"]


@pytest.mark.parametrize("key", [["a"], ["a", "b"], ["a", "b", "c"]])
def test_moodle_gives_nothing_for_ticking_everything(key):
    _, (box,) = exported("moodle", question(key=key, choices=["a", "b", "c", "d"]))
    assert box.credit({0, 1, 2, 3}) == pytest.approx(0)
    assert box.credit({0}) == pytest.approx(1 / len(key))


def test_moodle_doubles_a_slash_in_a_category():
    output, _ = exported("moodle", question(key=1), title="Exam 1/2 & more")
    assert list(moodle_categories(output.content)) == ["$course$/top/Exam 1//2 & more/Problem 1"]


def test_moodle_fields_hold_the_files_that_they_show_and_only_the_feedback_has_the_solution():
    questions = etree.fromstring(moodle_questions.write(final_exam()).content).findall("question[@type='cloze']")
    for field in (questions[0].find("questiontext"), questions[0].find("generalfeedback")):
        files = {file.get("name"): base64.b64decode(file.text) for file in field.findall("file")}
        assert files
        assert set(re.findall(r'src="@@PLUGINFILE@@/(.*?)"', field.findtext("text"))) == set(files)
        assert all(etree.fromstring(svg).tag.endswith("svg") for svg in files.values())
        assert ("<strong>Answer:</strong>" in field.findtext("text")) == (field.tag == "generalfeedback")


def test_a_variant_that_anyone_may_draw_does_not_name_its_student():
    keys = keys_of(exam_of({"type": "burn-in"}))
    keys = replace(keys, roster=Roster((Student("Ada Ng", "Ada Ng"),)), files={"Ada Ng": "Ada Ng"})
    keys = replace(keys, variants={"Ada Ng": keys.variants["1"]})
    text = etree.fromstring(moodle_questions.write(keys).content).findtext(".//questiontext/text")
    assert "Variant 1" in text
    assert "Ada" not in text
    assert not any(b"Ada" in content for content in unzipped(qti21.write(keys).content).values())


@pytest.mark.parametrize("to", ["moodle", "canvas", "blackboard"])
@pytest.mark.parametrize("key", [1e-90, -3.2e-15, 1.6e-4, 1.2e6, 7e22])
def test_tiny_and_huge_keys_pass_and_zero_does_not(to, key):
    _, (box,) = exported(to, question(key=key, answer_unit="1/h"))
    assert [box.credit(as_asked(box, key * factor)) for factor in (0, 0.99, 0.996, 1, 1.004, 1.01)] == [
        0,
        0,
        1,
        1,
        1,
        0,
    ]


@pytest.mark.parametrize(("write", "read"), [(canvas.write, read_canvas), (moodle_questions.write, read_moodle)])
@pytest.mark.parametrize("gap", [4e-5, 2e-14])
def test_one_does_not_pass_for_a_probability_near_it(write, read, gap):
    (box,) = read(write(probability(1 - gap, 1 - 1.05 * gap, 1 - 0.95 * gap)).content)
    assert [box.credit(as_asked(box, x)) for x in (1 - 1.2 * gap, 1 - gap, 1)] == [0, 1, 0]


def test_canvas_names_the_scaled_unit():
    _, (rate,) = exported("canvas", question(key=1.6e-4, answer_unit="1/h"))
    assert rate.caption == "Enter your answer in 1/h × 10⁶, that is, per million h. Answer:"
    assert (rate.credit(160), rate.credit(1.6e-4)) == (1, 0)
    (near_one,) = read_canvas(canvas.write(probability(0.99996, 0.999958, 0.999962)).content)
    assert "(1 − your answer) × 10³" in near_one.caption or "ppm" in near_one.caption


def test_canvas_rounding_does_not_bring_a_mistake_into_range():
    slip = StoredMistake("near", "Nearly.", 0.5, Accepted(0.50252, ((0.5, 0.505),)))
    keys = probability(0.5, 0.4975, 0.5025, slip)
    (part,) = keys.posed("1")[0].parts
    asked = read_canvas(canvas.write(keys).content)
    assert (credit(asked, part, 0.5025), credit(asked, part, 0.50252)) == (1, 0)


def test_canvas_owns_up_where_ticking_everything_pays():
    for key, pays in ((["a", "b", "c"], True), (["a"], False)):
        output, (box,) = exported("canvas", question(key=key, choices=["a", "b", "c", "d"]))
        assert (box.credit({0, 1, 2, 3, 4}) > 0) == any("ticking all" in note for note in output.notes) == pays


def test_canvas_has_a_flat_quiz_for_each_group_in_a_folder_of_its_name():
    content = canvas.write(final_exam()).content
    files, quizzes = unzipped(content), canvas_quizzes(content)
    assert len({quiz[0].get("ident") for quiz in quizzes}) == 2
    assert b"v2p" not in files["imsmanifest.xml"]
    for quiz in quizzes:
        meta = etree.fromstring(files[f"{quiz[0].get('ident')}/assessment_meta.xml"])
        settings = {etree.QName(element).localname: element.text for element in meta}
        assert settings.items() >= {
            "points_possible": "107", "show_correct_answers": "false", "only_visible_to_overrides": "true",
        }.items()  # fmt: skip
        assert len(quiz.findall(".//{*}section")) == 1
        assert quiz.find(".//{*}vargt") is None
        assert not any(element.text == "text_only_question" for element in quiz.iter())
        for item in quiz.iterfind(".//{*}item"):
            assert len(item.findall(".//{*}render_fib") + item.findall(".//{*}render_choice")) == 1
        for bound in quiz.xpath("//*[local-name() = 'vargte' or local-name() = 'varlte']"):
            assert re.fullmatch(r"-?\d+(\.\d{1,4})?", bound.text)


def test_canvas_repeats_the_data_and_its_figures_in_every_item():
    content = canvas.write(final_exam()).content
    texts = [
        item.findtext(".//{*}mattext")
        for item in canvas_quizzes(content)[0].iterfind(".//{*}item")
        if item.get("title").startswith("3")
    ]
    assert len(texts) > 4
    for text in texts:
        (path,) = re.findall(r'<img src="%24IMS-CC-FILEBASE%24/(.*?)" width="\d+"', text)
        assert unzipped(content)[path].startswith(b"\x89PNG")
        assert "your answer to 1c" in shown(text)


def test_qti21_tolerances_are_absolute_and_it_has_no_styles():
    items = b"".join(content for name, content in unzipped(qti21.write(final_exam()).content).items() if ".xml" in name)
    assert set(re.findall(rb'toleranceMode="(\w+)"', items)) == {b"absolute"}
    assert b" style=" not in items


def test_blackboard_keeps_a_question_on_one_line_that_is_not_html():
    text = "Is a<b?\tTabs\n\nand &amp;amp; too.\n\n| t | n |\n|-|-|\n| 1 | 2 |\n| 3 | 4 |"
    output, (box,) = exported("blackboard", question(key=2, text=text))
    assert output.content["1.txt"].startswith(b"NUM\t")
    assert "Is a< b? Tabs and & amp; too. [t | n] [1 | 2] [3 | 4]" in box.prompt


def test_blackboard_describes_a_diagram_in_words():
    given = {"structure": "1 & (2 | 3)"}
    _, (box,) = exported("blackboard", {"type": "block-diagram", "parts": ["reliability"], "given": given})
    assert "series of (block 1, parallel of (block 2, block 3))" in box.prompt


def test_blackboard_splits_a_long_file(monkeypatch):
    monkeypatch.setattr(blackboard, "MOST_QUESTIONS", 2)
    files = blackboard.write(keys_of(exam_of({"type": "burn-in"}))).content
    assert [len(files[name].splitlines()) for name in ("1.txt", "1-2.txt", "points.csv")] == [2, 1, 4]
