from dataclasses import replace

from reliexam.answer_keys.store import Keys
from reliexam.exam.drawing import settle_again
from reliexam.exam.paper import Paper, edition_code, read_edition_code
from tests.support import DATA
from tests.web.serving import BURN, built

QUESTION = '[[problem]]\nid = "own"\ntype = "question"\ngiven.text = "How many?"\ngiven.key = 7\n'


def editions(tmp_path, mission, more=QUESTION):
    return Keys.load(built(tmp_path, f"{BURN}given.mission = {mission}\n{more}", redraw=True)).editions("1")


def test_other_data_is_another_edition_of_that_problem_alone(tmp_path):
    before, after = (editions(tmp_path, mission) for mission in (500, 2000))
    assert [before[problem] == after[problem] for problem in ("burn", "own")] == [False, True]


def test_a_linked_problem_changes_with_its_source(tmp_path):
    linked = '[[problem]]\ntype = "block-diagram"\ngiven.mttf = { from = "burn.burn_in_time" }\n'
    before, after = (editions(tmp_path, mission, linked) for mission in (500, 2000))
    assert before["block-diagram"] != after["block-diagram"]


def test_new_wording_and_a_corrected_key_are_the_same_edition(tmp_path):
    assert editions(tmp_path, 500) == editions(tmp_path, 500, QUESTION.replace("many", "much").replace("7", "8"))


def test_working_out_any_types_keys_again_leaves_its_edition_even_if_the_type_has_gained_a_given():
    keys, posed, after = Keys.load(DATA / "format-1" / "out"), {}, {}
    before = {
        problem: replace(each, given={name: value for name, value in each.given.items() if name != "company"})
        for problem, each in keys.variants["B"].items()
    }
    for plan in keys.exam.problems.values():
        posed[plan.id], after[plan.id] = settle_again(plan, before[plan.id], posed)
    assert Paper.whole("B", keys.exam, after).editions == Paper.whole("B", keys.exam, before).editions


def test_an_edition_says_nothing_of_a_hidden_given(tmp_path):
    keys = Keys.load(built(tmp_path, '[[problem]]\nid = "ttt"\ntype = "ttt-plot"\n', groups=1))
    variant = keys.variants["1"]["ttt"]
    guesses = (replace(variant, given=variant.given | {"true_ageing": each}) for each in ("IHR", "DHR", "constant"))
    assert len({Paper.whole("1", keys.exam, {"ttt": each}).editions["ttt"] for each in guesses}) == 1


def test_a_code_is_read_back_and_nothing_else_is_one():
    assert read_edition_code(edition_code(["0123abcd", "00000000"]).upper()) == ("0123abcd", "00000000")
    assert read_edition_code("ed-12") == read_edition_code("second") == ()
