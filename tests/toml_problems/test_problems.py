"""A problem in TOML is drawn, printed, marked and built again like any other."""

import math
import shutil
import statistics

import pytest

import reliexam
from reliexam.answer_keys.store import Keys
from reliexam.authoring.engine import given_values, value_of
from reliexam.render.plain import to_plain
from tests.support import DATA, marks, posed, run
from tests.toml_problems.writing import PUMP, built, problem, read, texts, working

FIXED = PUMP.replace("{ between = [800, 5000], step = 50 }", "2950").replace("{ between = [4, 48], step = 1 }", "19")


def drawn(exam, groups=30):
    return [given_values(posed(exam, str(group))[-1].problem) for group in range(groups)]


def test_the_data_is_drawn_in_steps_and_meets_its_conditions(tmp_path):
    data = drawn(read(tmp_path, PUMP.replace("/ 20", "/ 100")))
    assert all(each["mttf"] % 50 == each["mttr"] % 1 == 0 and each["mttr"] < each["mttf"] / 100 for each in data)
    assert len({tuple(each.values()) for each in data}) > 25


def test_it_is_marked_with_follow_through_mistakes_and_slips(tmp_path):
    exam = read(tmp_path, FIXED)

    def statuses(availability, downtime):
        marked = marks(exam, {"availability": availability, "downtime": downtime})
        return [(marked[name].status, marked[name].credit) for name in ("availability", "downtime")]

    assert statuses("0.9936", "2.336 days") == [("correct", 1), ("correct", 1)]
    assert statuses("0.95", "438") == [("wrong", 0), ("follow-through", 1)]
    assert statuses("0.0064", "8704")[0] == ("mistake", 0.5)
    assert statuses(f"{295 / 314:.6f}", f"{8760 * 19 / 314:.1f}") == [("slip", 0.7), ("follow-through", 1)]
    assert statuses("1", "0") == [("wrong", 0), ("wrong", 0)]


def test_a_number_just_below_one_does_not_accept_one_though_no_kind_is_given(tmp_path):
    exam = read(tmp_path, FIXED.replace('kind = "probability"', "").replace("19", "9"))
    assert [marks(exam, {"availability": text})["availability"].credit for text in ("1", "0.997")] == [0, 1]
    assert not posed(exam)[0].stored(0, ()).flaws


def test_the_key_shows_the_formula_the_numbers_and_the_result_and_each_step_once(tmp_path):
    exam = read(tmp_path, FIXED + '[[problem.part]]\nname = "rate"\nanswer = "1 / cycle"\nunit = "per h"')
    assert working(exam, "availability") == (
        "cycle = MTTF + MTTR = 2950 + 19 = 2969 availability = MTTF/cycle = 2950/2969 = 0.993601"
    )
    assert working(exam, "rate") == "rate = 1/cycle = 1/2969 = 0.0003368 per hour"


def test_values_go_into_latex_braces_and_an_own_solution_may_show_steps(tmp_path):
    part = r"""answer = "y"
solution = '\( y = {{ y }} \), from version 2.5'"""
    head = r"""text = '$\frac{1}{{{ x }}} + \frac{{ x }}{{ x }} + 2^{{ x }} + {{ small }}^2$, for ${{ x }} or ${{x}}'
given = { x = 12.5, small = 2e-7 }
let.y = "x / 3 + small"
"""
    exam = read(tmp_path, problem(head, 'name = "z"\n' + part), 'seed = "s"\ndecimal = "comma"')
    assert to_plain(texts(exam).statement()) == "1/12,5 + 12,5/12,5 + 2^12,5 + ((2 × 10⁻⁷))², for $12,5 or $12,5"
    assert working(exam, "z") == "y = 4,167, from version 2.5"


def test_lists_are_drawn_and_print_in_a_sentence_or_down_a_table(tmp_path):
    head = """
    text = '''Loads of {{ loads }}.

    | Unit | Life | Kind |
    |---|---|---|
    | {{ unit }} | {{ lives }} | {{ kind }} |
    '''
    given.n = { one_of = [3] }
    given.loads = { between = [1, 9], step = 0.1, count = "n" }
    given.scale = { between = [100, 200] }
    given.lives = { sample = "weibull(2, scale)", count = 3, figures = 2, sort = true }
    given.unit = { formula = "range(1, n)" }
    given.kind = "a|b *c*"
    """
    exam = read(tmp_path, problem(head, 'answer = "lives / loads / n"\nkind = "numbers"'))
    each = texts(exam)
    loads, lives = (value_of(each.posed.problem, name) for name in ("loads", "lives"))
    sentence, _, _, _, *rows = to_plain(each.statement()).splitlines()
    assert sentence == f"Loads of {', '.join(f'{load:g}' for load in loads)}."
    assert [row.split() for row in rows] == [
        [f"{n}", f"{life:g}", "a|b", "*c*"] for n, life in enumerate(sorted(lives), 1)
    ]
    assert reliexam.build(exam.source, tmp_path / "out", variants=3, formats=()).warnings == ()


@pytest.mark.parametrize(
    ("sample", "mean", "sd"),
    [
        ("weibull(2, 100)", 88.62, 46.33),
        ("exponential(1/50)", 50, 50),
        ("weibull(1, 10, 5)", 15, 10),
        ("normal(-10, 2)", -10, 2),
        ("lognormal(1, 0.5)", 3.080, 1.642),
        ("gamma(4, 5)", 20, 10),
        ("uniform(2, 14)", 8, 3.464),
        ("poisson(9)", 9, 3),
        ("binomial(100, 0.2)", 20, 4),
    ],
)
def test_a_sample_has_its_distributions_mean_and_deviation(tmp_path, sample, mean, sd):
    exam = read(tmp_path, problem(f'given.x = {{ sample = "{sample}", count = 1000 }}', 'answer = "mean(x)"'))
    (data,) = drawn(exam, 1)
    assert statistics.fmean(data["x"]) == pytest.approx(mean, abs=4 * sd / math.sqrt(1000))
    assert statistics.stdev(data["x"]) == pytest.approx(sd, rel=0.15)


@pytest.mark.parametrize(
    "answer", ["""'if(beta > 1, "Yes", "No")'""", "'if(beta > 1, Yes, No)'", "'if(beta > 1, 2, 1)'", "'beta > 1'"]
)
def test_a_choice_depends_on_the_data(tmp_path, answer):
    exam = read(tmp_path, problem("given.beta = { one_of = [0.5, 2] }", f'choices = ["No", "Yes"]\nanswer = {answer}'))
    problems = [posed(exam, str(group))[0] for group in range(12)]
    assert {(value_of(p.problem, "beta"), p.parts[0].key.value) for p in problems} == {(0.5, "A"), (2, "B")}


def test_all_that_apply_may_depend_on_the_data_and_a_choice_may_print_a_given(tmp_path):
    part = """choices = ["Under {{ x }}", "Even", "Odd"]\nanswer = ["Under {{ x }}", 'if(x > 5, "Even", "")']"""
    for x, key in ((4, ("A",)), (6, ("A", "B"))):
        each = texts(read(tmp_path, problem(f"given.x = {x}", part)))
        assert each.posed.parts[0].key.value == key
        assert each.options(each.posed.parts[0])[0][1].markdown == f"Under {x}"


def test_a_choice_follows_through_and_is_never_a_toss_up(tmp_path):
    parts = (
        'name = "r"\nanswer = "x / 3"',
        """name = "c"\nchoices = ["Low", "High"]\nanswer = 'if(r > 1, High, Low)'""",
    )
    exam = read(tmp_path, problem("given.x = { between = [2.97, 3.1], step = 0.001 }", *parts))
    assert all((each["x"] > 3) == (float(f"{each['x'] / 3:.3g}") > 1) for each in drawn(exam, 60))
    exam = read(tmp_path, problem("given.x = 6", *parts))
    assert marks(exam, {"r": "0.37", "c": "Low"})["c"].status == "follow-through"


def test_z_may_be_looked_up_in_the_printed_table_without_being_declared(tmp_path):
    exam = read(tmp_path, problem("given.x = 7.72", 'answer = "normal_cdf(-x / 3)"'), 'seed = "s"\ntables = true')
    assert exam.problems["written"].type.tables == ("normal",)
    assert marks(exam, {"part1": "0.005085"})["part1"].status == "correct"  # The table's entry for 2.57.


def test_it_links_to_and_from_other_problems(tmp_path):
    own = problem(
        'id = "own"\ntext = "Each has {{ r }}."\ngiven.r = { from = "burn-in.reliability" }',
        'name = "life"\nanswer = "-1000 / ln(r^2)"\nunit = "h"',
    )
    last = '[[problem]]\ntype = "block-diagram"\nparts = ["system_mttf"]\ngiven.mttf = { from = "own.life" }'
    exam = read(tmp_path, f'[[problem]]\ntype = "burn-in"\n{own}{last}')
    first, second, third = posed(exam)
    life = -500 / math.log(first.parts[0].key.value)
    assert value_of(third.problem, "mttf") == pytest.approx(life)
    assert to_plain(texts(exam, 2).statement()).startswith("Each has (your answer to 1a).\n\nIf you have no answer")
    assert all(0 < posed(exam, str(group))[1].fallback["r"] < 1 for group in range(20))
    marked = marks(exam, {"burn-in.reliability": "0.31", "life": f"{-500 / math.log(0.31):.4g}"})
    assert marked["life"].status == "follow-through"
    assert marks(exam, {"life": f"{-500 / math.log(second.fallback['r']):.4g}"})["life"].status == "correct"


@pytest.mark.parametrize(
    ("figure", "words"),
    [
        ('{ blocks = "A & (B | C)" }', "block A"),
        ('{ blocks = "1 | 2", labels = ["{{ x }}", "0.8"] }', "block 0.9"),
        ('{ blocks = "2 of 3" }', "2-out-of-3"),
        ('{ blocks = "in-a, in-b, a-b, a-out, b-out" }', "block 3 joins"),
        ('{ fault_tree = "(A | B) & C", title = "No cooling" }', "Fault tree. No cooling"),
        ('{ transitions = [["Up", "Down", "{{ x }}"], ["Down", "Up", "μ"]] }', "0.9"),
        (
            '{ plot = "x / t", x = "t", between = [0, "10 * x"], axes = ["Time", "Rate"] }',
            "Time, linear scale from 0 to 9",
        ),
        ('{ plot = "[0.1, 0.5] * x", x = "[10, 20]", scale = "weibull" }', "Weibull probability"),
    ],
)
def test_each_figure_is_drawn_from_the_givens(tmp_path, figure, words):
    exam = read(tmp_path, problem(f'text = "{{{{ f }}}}"\ngiven.x = 0.9\nfigure.f = {figure}', 'answer = "2 * x"'))
    (shown,) = texts(exam).statement().figures
    assert words in shown.alt
    assert shown.svg().startswith("<svg")


def test_a_given_that_is_needed_and_not_shown_is_a_warning(tmp_path):
    (warning,) = built(tmp_path, PUMP.replace("{{ mttr }} h", "a while")).warnings
    assert "the answers need given.mttr, which the paper does not show. Put {{ mttr }} in its text" in warning


def test_names_that_python_or_a_problem_has_are_free(tmp_path):
    givens = "given = { lambda = 2, name = 3, self = 4, pin = 5, unit = 6, e = 7, count = 8 }"
    exam = read(tmp_path, problem(givens, 'name = "errors"\nanswer = "lambda + name + self + pin + unit + e + count"'))
    assert marks(exam, {"errors": "35"})["errors"].credit == 1
    assert marks(exam, {"errors": "53"})["errors"].credit == 0


def test_a_corrected_formula_gives_new_keys_for_the_same_data_and_for_what_is_linked(tmp_path):
    linked = problem('id = "next"\ntext = "{{ d }}"\ngiven.d = { from = "pump.downtime" }', 'answer = "2 * d"')
    built(tmp_path, PUMP.replace("8760 *", "876 *") + linked)
    before = Keys.load(tmp_path / "out")
    built(tmp_path, PUMP + linked)
    after = Keys.load(tmp_path / "out")
    assert after.editions("1") == before.editions("1")
    for old, new in zip(before.posed("1"), after.posed("1"), strict=True):
        assert new.parts[-1].key.value == pytest.approx(10 * old.parts[-1].key.value)


@pytest.mark.parametrize(("old", "new"), [("[4, 48]", "[4, 40]"), ('["No", "Yes"]', '["Yes", "No"]')])
def test_other_data_or_choices_need_a_redraw_and_make_another_edition(tmp_path, old, new):
    first = PUMP + '[[problem.part]]\nchoices = ["No", "Yes"]\nanswer = "Yes"'
    built(tmp_path, first, variants=6)
    editions = [Keys.load(tmp_path / "out").editions(group) for group in "123456"]
    with pytest.raises(reliexam.InputError, match="would change papers"):
        built(tmp_path, first.replace(old, new), variants=6)
    built(tmp_path, first.replace(old, new), variants=6, redraw=True)
    assert [Keys.load(tmp_path / "out").editions(group) for group in "123456"] != editions


@pytest.mark.parametrize("saved", [PUMP, PUMP.replace("[[problem]]", "").replace("problem.part", "part")])
def test_a_saved_problem_is_a_type_that_an_exam_can_set(tmp_path, saved):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/pump.toml").write_text(saved, encoding="utf-8")
    (tmp_path / "mine/data.toml").write_text("[[part]]\nrate = 3", encoding="utf-8")
    entry = '[[problem]]\ntype = "pump"\nparts = ["downtime"]\ngiven.mttr = 10\nask.downtime = "And {{ mttr }}?"'
    shutil.move(read(tmp_path, PUMP).folder / "pump.png", tmp_path / "mine")
    (tmp_path / "exam.toml").write_text(f'title = "T"\nseed = "s"\nplugins = ["mine"]\n{entry}', encoding="utf-8")
    assert reliexam.list_types(plugins=[tmp_path / "mine"]).keys() - reliexam.list_types().keys() == {"pump"}
    assert (
        reliexam.solve("pump", {"mttf": 990, "mttr": 10}, plugins=[tmp_path / "mine"]).answers["availability"] == 0.99
    )
    reliexam.build(tmp_path / "exam.toml", tmp_path / "out", variants=1, formats=["html"])
    assert "And 10?" in (tmp_path / "out/handouts/1.html").read_text(encoding="utf-8")

    (tmp_path / "mine/pump.toml").write_text(saved.replace("[800, 5000]", "[900, 5000]"), encoding="utf-8")
    with pytest.raises(reliexam.InputError, match=r"given\.mttf is different"):
        reliexam.build(tmp_path / "exam.toml", tmp_path / "out", variants=1, formats=())
    shutil.rmtree(tmp_path / "mine")
    reliexam.export(tmp_path / "out", "moodle", tmp_path / "quiz.xml")
    assert ".png" in (tmp_path / "quiz.xml").read_text(encoding="utf-8")


def test_new_problem_writes_one_that_works_alone_and_pasted_into_an_exam(tmp_path):
    assert run("new-problem", "spares", "--toml", cwd=tmp_path).returncode == 0
    assert reliexam.audit("spares", variants=20, plugins=[tmp_path / "my_problems"]).passed
    assert built(tmp_path, (tmp_path / "my_problems/spares.toml").read_text(encoding="utf-8")).warnings == ()
    assert "already exists" in run("new-problem", "spares", cwd=tmp_path).stderr


def test_the_example_exam_builds_passes_the_audit_exports_and_follows_through(tmp_path):
    exam, _ = reliexam.init(tmp_path, example="own")
    lines = exam.read_text(encoding="utf-8").splitlines()
    exam.write_text("\n".join('seed = "s"' if line.startswith("seed") else line for line in lines), encoding="utf-8")
    assert reliexam.build(exam, tmp_path / "out", variants=2).warnings == ()
    assert reliexam.audit(exam, variants=8).passed
    for to, name in {
        "moodle": "m.xml",
        "canvas": "c.zip",
        "qti21": "q.zip",
        "blackboard": "b",
        "selfcheck": "s",
    }.items():
        assert reliexam.export(tmp_path / "out", to, tmp_path / name).files
    time = value_of(Keys.load(tmp_path / "out").posed("1")[2].problem, "t")
    (tmp_path / "a.csv").write_text(f"group,2a,3a\n1,{time * 7.31:.0f},{math.exp(-1 / 7.31):.4f}\n", encoding="utf-8")
    parts = reliexam.grade(tmp_path / "out", tmp_path / "a.csv").groups["1"].parts
    assert (parts["2a"].status, parts["3a"].status) == ("wrong", "follow-through")


def test_stored_keys_with_such_a_problem_and_its_picture_open(tmp_path):
    out = shutil.copytree(DATA / "keys-2-written", tmp_path / "out")
    (pump,) = Keys.load(out).posed("1")
    mttf, mttr = (value_of(pump.problem, name) for name in ("mttf", "mttr"))
    assert pump.parts[1].key.value == pytest.approx(8760 * mttr / (mttf + mttr))
    reliexam.export(out, "selfcheck", tmp_path / "pages")
    assert "data:image/png" in (tmp_path / "pages/1.html").read_text(encoding="utf-8")


SHAFTS = 'text = "{{ x }}"\ngiven.x = [25.03, 24.99, 25.04, 25.035]'


def test_where_values_cancel_the_range_stays_narrow_and_the_paper_asks_for_full_precision(tmp_path):
    problems = problem(SHAFTS, 'name = "xbar"\nanswer = "mean(x)"', 'name = "gap"\nanswer = "25.08 - xbar"')
    each = texts(exam := read(tmp_path, problems))
    assert ["full precision" in each.prompt(part).markdown for part in each.posed.parts] == [False, True]
    assert [marks(exam, {"gap": text})["gap"].credit for text in ("0.0563", "0.06", "0.08")] == [1, 0, 0]
    assert marks(exam, {"xbar": "25.0", "gap": "0.08"})["gap"].credit == 1
    assert "25.08 − 25.02375 = 0.05625" in working(exam, "gap")
    assert reliexam.audit(exam.source, variants=1).passed


def test_figures_makes_a_small_difference_count_and_an_interval_may_need_it(tmp_path):
    limits = 'name = "limits"\nanswer = ["mean(x) - 0.03", "mean(x) + 0.03"]\nkind = "interval"'
    with pytest.raises(reliexam.InputError, match="Add figures = 5"):
        built(tmp_path, problem(SHAFTS, limits))
    each = texts(exam := read(tmp_path, problem(SHAFTS, f"{limits}\nfigures = 5")))
    assert "at least 5 significant figures" in to_plain(each.prompt(each.posed.parts[0]))
    assert [marks(exam, {"limits": text})["limits"].credit for text in ("24.994 to 25.054", "[25.01, 25.03]")] == [1, 0]
    assert reliexam.audit(exam.source, variants=1).passed


def test_the_key_gives_a_tables_entry_and_says_why_a_choice_is_right(tmp_path):
    parts = (
        'name = "low"\nanswer = "2*T / chi2_quantile(0.9, 2*r + 2)"',
        'name = "c"\nchoices = ["Yes", "No"]\nanswer = "low > 2000"',
    )
    exam = read(tmp_path, problem("given = { T = 9000, r = 4 }", *parts))
    assert "= 15.99 " in working(exam, "low")
    assert working(exam, "c") == "Is low > 2000? No: 1126 ≤ 2000."


def test_a_part_with_no_name_cannot_become_another_question_under_the_answers_that_were_given_for_it(tmp_path):
    head, first, second = (
        'text = "{{ x }}"\ngiven.x = { between = [1, 9] }',
        'text = "A"\nanswer = "2*x"',
        'text = "B"\nanswer = "3*x"',
    )
    built(tmp_path, problem(head, first))
    with pytest.raises(reliexam.InputError, match='give it name = "part1"'):
        built(tmp_path, problem(head, second))
    (warning,) = built(tmp_path, problem(head, f'name = "new"\n{second}', f'name = "part1"\n{first}')).warnings
    assert "new labels" in warning


@pytest.mark.parametrize(
    ("typed", "status"),
    [("b, C", "correct"), ("{A,B}, {D}", "correct"), ("{D}", "partial"), ("AB, D", "unreadable"), ("A, D", "wrong")],
)
def test_letters_inside_options_are_not_taken_for_the_options_own(tmp_path, typed, status):
    part = 'name = "cuts"\nchoices = ["{A}", "{D}", "{A, B}", "{B, C}"]\nanswer = ["{D}", "{A, B}"]'
    exam = read(tmp_path, problem("", part))
    assert marks(exam, {"cuts": typed})["cuts"].status == status
    assert reliexam.audit(exam.source, variants=1).passed


@pytest.mark.parametrize(
    ("part", "typed", "credit"),
    [
        ('answer = "[420, 162]"\nkind = "counts"', "422, 162", 0.5),
        ('answer = 38\nunit = "h/year"', "38 hours", 1),
        ('answer = 48\nunit = "h/year"', "2 days a year", 1),
        ('answer = 97.25\nunit = "%"', "0.9725", 1),
    ],
)
def test_an_answer_is_read_in_the_light_of_its_kind_and_unit(tmp_path, part, typed, credit):
    assert marks(read(tmp_path, problem("", part)), {"part1": typed})["part1"].credit == credit
