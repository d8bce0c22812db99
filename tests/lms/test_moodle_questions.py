"""Faults that showed only in a real Moodle."""

import re

import pytest
from lxml import etree

import reliexam
from reliexam.exam.variant import Accepted, StoredMistake
from reliexam.lms import moodle_questions
from tests.lms.readers import GAP, marks_for_a_point, read_moodle, shown
from tests.lms.sitting import boxes_of, credit, exported, final_exam, keys_of, question
from tests.lms.test_flattening import with_part
from tests.support import exam_file, exam_of

EMOTICONS = ["(h)", "(y)", "(n)", "8-)", ":-)", ":(", "B-)", "( )", "(heart)", "^-)"]


def texts_of(content):
    return [each.text or "" for each in etree.fromstring(content).iterfind(".//*[@format='html']/text")]


@pytest.mark.parametrize("face", EMOTICONS)
def test_the_emoticon_filter_finds_nothing_and_the_text_reads_the_same(face):
    output, (box,) = exported("moodle", question(text=f"Is it a{face}b?", key=f"x{face}", choices=[f"x{face}", "y"]))
    assert not any(face in text for text in texts_of(output.content))
    assert shown(f"Is it a{face}b?") in box.prompt and box.options[0] == f"(A) x{face}"


def test_no_unit_or_picture_of_our_own_makes_an_emoticon():
    texts = texts_of(moodle_questions.write(final_exam()).content)
    assert any(' alt="' in text for text in texts)
    assert not [face for face in EMOTICONS for text in texts if face in text]


def test_questions_that_are_added_by_name_keep_their_shares():
    keys = keys_of(exam_of({"type": "markov-repair"}, {"type": "burn-in"}))
    content = moodle_questions.write(keys).content
    essays = etree.fromstring(content).findall("question[@type='essay']")
    marks = sum(int(gap[1]) for gap in GAP.finditer(content.decode()))
    marks += sum(float(each.findtext("defaultgrade")) for each in essays)
    assert essays and 1 < marks_for_a_point(content) < 10
    assert marks == pytest.approx(keys.exam.points * marks_for_a_point(content))


def test_an_exam_with_decimal_commas_says_to_type_a_point_and_warns(tmp_path):
    exam = exam_file(tmp_path, top='seed = "a secret seed"\ndecimal = "comma"')
    reliexam.build(exam, tmp_path / "out", variants=1, formats=())
    done = reliexam.export(tmp_path / "out", "moodle", tmp_path / "quiz.xml")
    text = texts_of((tmp_path / "quiz.xml").read_bytes())[0]
    assert "2.5e-4" in text and "2,5e-4" not in text
    assert any("type a point" in warning for warning in done.warnings)


def interval(*mistakes):
    keys = keys_of(exam_of({"type": "censored-ci", "parts": ["mtbf_interval"], "points": 10}))

    def accepted(*ends):
        return Accepted(list(ends), tuple((0.99 * end, 1.01 * end) for end in ends))

    stored = tuple(StoredMistake(name, f"It is {name}.", share, accepted(*ends)) for name, share, ends in mistakes)
    keys = with_part(keys, "censored-ci", "mtbf_interval", answer=accepted(100, 900), mistakes=stored)
    return keys.posed("1")[0].parts[0], read_moodle(moodle_questions.write(keys).content)


def test_a_value_that_two_mistakes_share_does_not_blame_an_end_that_was_right():
    part, asked = interval(("both", 0.3, (80, 700)), ("lower", 0.6, (80, 900)))
    lower, upper = boxes_of(asked, part)
    assert (lower.feedback(80), upper.feedback(700), upper.feedback(900)) == ("It is lower.", "It is both.", "")


@pytest.mark.parametrize(("ends", "share"), [((80, 700), 0.6), ((80, 900), 0.6), ((100, 700), 0.75)])
def test_a_mistake_over_several_boxes_earns_just_its_credit(ends, share):
    part, asked = interval(("it", share, ends))
    assert credit(asked, part, ends) == pytest.approx(share, abs=1e-4)


def test_the_cells_of_a_table_are_set_apart():
    tables = re.findall(r"<table\b[^>]*>", "".join(texts_of(moodle_questions.write(final_exam()).content)))
    assert tables and all("cellpadding" in table for table in tables)


def test_boxes_are_named_after_what_they_hold():
    _, asked = exported("moodle", {"type": "fmeca"}, {"type": "censored-ci", "parts": ["mtbf_interval"]})
    captions = [box.caption for box in asked]
    assert captions[0].startswith("Mode 1") and captions[-1].startswith("Upper end")
    assert not any("Value" in caption for caption in captions)


def test_an_essay_says_what_it_asks_and_only_its_marker_sees_the_model_answer():
    output, _ = exported("moodle", {"type": "markov-repair", "parts": ["diagram", "availability"]})
    essay = etree.fromstring(output.content).find("question[@type='essay']")
    assert "transition diagram" in essay.findtext("questiontext/text")
    assert "<img" in essay.findtext("graderinfo/text") and "<img" not in essay.findtext("questiontext/text")


def test_the_steps_name_the_close_date_and_the_attempt_limit():
    steps = " ".join(exported("moodle", question(key=1))[0].steps)
    assert "close date" in steps and "'Attempts allowed' at 1" in steps
