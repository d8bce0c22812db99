"""A beginner's mistake is told with its line and its remedy."""

import pytest

import reliexam
from tests.support import plugin
from tests.toml_problems.writing import PUMP, built

BURN = '[[problem]]\ntype = "burn-in"\n'
CHOICE = '[[problem.part]]\nchoices = ["Early", "Late"]\n'


def changed(old, new):
    assert old in PUMP
    return PUMP.replace(old, new, 1)


@pytest.mark.parametrize(
    ("problems", "on_the_line", "remedy"),
    [
        (changed("mttf + mttr", "mttf + mtr"), "let.cycle", "Did you mean 'mttr'?"),
        (changed("mttf + mttr", "mttf + availability"), "let.cycle", "computed from each other"),
        (changed("{{ mttr }}", "{{ cycle }}"), "text = '''", "the paper may not show it"),
        (changed("Find the", "Show it is {{ availability }}, the"), "Show it is", "the paper may not show it"),
        (changed("{{ mttr }}", "{{ mttr * 60 }}"), "text = '''", "only a name can stand between"),
        (changed("{{ mttr }}", "{{ MTTR }}"), "text = '''", "Did you mean 'mttr'?"),
        (changed("pump.png", "pmup.png"), "text = '''", "Did you mean 'pump.png'?"),
        (changed("Find the", r"Find $\\lamda$, the"), "lamda", "Check its spelling"),
        (changed("[4, 48]", "[48, 4]"), "given.mttr", "smaller number first"),
        (changed("step = 1 }", "steps = 1 }"), "given.mttr", "Did you mean 'step'?"),
        (changed("between = [4, 48], step = 1", 'sample = "beta(1, 2)"'), "given.mttr", "weibull(shape, scale)"),
        (changed("/ 20", "/ 2000"), "require", "Widen the givens"),
        (changed('"mttf / cycle"', '"100 * mttf / cycle"'), "100 * mttf", "between 0 and 1"),
        (changed('"mttf / cycle"', '"[mttf, cycle]"'), "[mttf, cycle]", 'Add kind = "numbers"'),
        (changed('"probability"', '"count"'), 'answer = "mttf', "Use ceil, floor or round"),
        (changed('"probability"', '"percent"'), "percent", "'probability'"),
        (changed("points = 2", "marks = 2"), "marks", "Choose from: name, text, answer"),
        (changed("credit = 0.5", "credit = 50"), "mistakes", "less than 1"),
        (changed('name = "downtime"', 'name = "down time"'), "down time", "as in repair_time"),
        (changed('name = "downtime"', 'name = "mttr"'), 'name = "mttr"', "Give each its own"),
        (PUMP + "given.hours = 8760", "given.hours", "Move it above the first part"),
        (PUMP.replace("problem.part", "problem.parts"), "[[problem]]", "without an s"),
        (PUMP + CHOICE + """answer = 'if(mttr > 9, "Erly", "Late")'""", "Erly", "Did you mean 'Early'?"),
        (PUMP + '[[problem.part]]\nanswer = "integral(cycle * mttr, mttr, 0, 1)"', "integral", "Write its formula out"),
        (PUMP + CHOICE + 'name = "c"\nanswer = "Late"\n[[problem.part]]\nanswer = "2 * c"', "2 * c", "there is no 'c'"),
        ('[[problem]]\ntext = "{{ x }}"\ngiven.x = 3\nanswer = "2 * x"', "[[problem]]", "needs a [[problem.part]]"),
        ('[[problem]]\ntext = "Why?"\nanswer = 3\nhint = "No"', "hint", "text, answer, unit, choices"),
        (
            f'[[problem]]\ntext = "{"Why? " * 5000}"\nanswer = 3',
            "Why?",
            "25,000 characters long, and can be at most 20,000",
        ),
        ('[[problem]]\ntype = "weibull-fit"\ngiven.times = 148.0', "given.times", "square brackets"),
        (BURN + BURN + 'id = "b"\nparts = ["reliabilty"]', "parts", "Did you mean 'reliability'?"),
        (BURN + 'text = "{{ burn_in_time }}"', "text", "the paper may not show it"),
        (BURN + 'text = "{{ curve }}"', "text", "nor a figure that this type's own paper shows"),
        (BURN + 'ask.time = "When?"', "ask.time", "burn-in has no part 'time'"),
    ],
    ids=lambda value: str(value)[:25].strip(),
)
def test_a_mistake_in_the_exam_file_names_its_line_and_the_remedy(tmp_path, problems, on_the_line, remedy):
    with pytest.raises(reliexam.InputError) as raised:
        built(tmp_path, problems)
    assert remedy in str(raised.value)
    lines = (tmp_path / "exam.toml").read_text(encoding="utf-8").splitlines()
    number = int(str(raised.value).rpartition("See line ")[2].rstrip("."))
    assert on_the_line in lines[number - 1]


ANSWER = "\n@part(Number())\ndef y(self):\n    return 2.0\n"


@pytest.mark.parametrize(
    ("members", "template", "message"),
    [
        ("x = given(Probability(), between=(0.1, 0.9))" + ANSWER, None, r"mine\.py, line 7.*Real\(above=0, below=1\)"),
        ("x = given(ListOf(Real()), between=(1, 200))" + ANSWER, None, r"mine\.py, line 7.*Add count=6"),
        ("x = given(Real, between=(1, 2))" + ANSWER, None, r"mine\.py, line 7.*write Real\(\)"),
        (ANSWER.replace("Number", "Real"), None, r"mine\.py, line 8.*such as Number\(\)"),
        (
            "x = given(Real(), between=(1, 2))" + ANSWER,
            "{% block statement %}\n$\\frac{1}{{{ x }}}$\n{% endblock %}",
            r"mine\.md\.j2, line 2: LaTeX's braces touch Jinja's\. Put a space",
        ),
    ],
)
def test_a_mistake_in_a_plugin_names_its_line_and_the_remedy(tmp_path, members, template, message):
    with pytest.raises(reliexam.InputError, match=message):
        _ = reliexam.solve("mine", plugins=[plugin(tmp_path, members, template)]).text
