"""No exam file can run code, read a file outside its folder or hang the build.

Python's audit hook sees all that is compiled, run, opened or connected to. Work is counted, never timed.
"""

import json
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import reliexam
from reliexam.toml_problems import work
from reliexam.toml_problems.functions import FUNCTIONS
from tests.toml_problems.writing import built, image, problem

MARKER = "canary"
_events = []


def _listen(event, arguments):
    if _events and event.startswith(
        ("open", "compile", "os.system", "os.exec", "os.posix_spawn", "subprocess", "socket.co")
    ):
        _events[-1].append((event, arguments))


sys.addaudithook(_listen)


@contextmanager
def watched():
    _events.append(seen := [])
    try:
        yield seen
    finally:
        _events.pop()


def breaches(seen, outside):
    """The marker is in all of the file's text, so source that holds it came from there."""
    return [
        (event, arguments[0])
        for event, arguments in seen
        if (
            event == "open"
            and isinstance(arguments[0], str | Path)
            and Path(arguments[0]).resolve().is_relative_to(outside)
        )
        or (event == "compile" and MARKER in str(arguments[0]))
        or event not in ("open", "compile")
    ]


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    course, outside = tmp_path_factory.mktemp("course"), tmp_path_factory.mktemp("outside").resolve()
    (outside / "secret.png").write_bytes(image("blue"))
    (course / "link.png").symlink_to(outside / "secret.png")
    (course / "door").symlink_to(outside)
    return course, outside


CODE = [
    f"__import__('os').system('{MARKER}')",
    f"{{{{ {MARKER}.__class__.__mro__ }}}}",
    f"{{% include '{MARKER}' %}}",
    f"{{{{ lipsum.__globals__['{MARKER}'] }}}}",
    f'#read("{MARKER}")',
    f'$\\text{{"#read("{MARKER}")}}$',
    f"\\input{{{MARKER}}}",
    f"(lambda: {MARKER})()",
    f"<script>{MARKER}</script>",
]
PIECES = [
    *CODE,
    "{{ x }}",
    "{{ xs }}",
    "$",
    "$$",
    "\\(",
    "\\)",
    "\\begin{tabular}{l}",
    "\\end{tabular}",
    "|",
    "\n",
    "*",
    "\\textbf{",
    "}",
]
prose = st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=8).map(" ".join)
atoms = st.sampled_from(
    ["x", "xs", "k", "0", "1", "-1", "0.5", "999", "1e300", "1e-300", "inf", "'a'", "range(1, 1000)"]
)
formulas = st.recursive(
    atoms,
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from(["+", "-", "*", "/", "^", "<", "==", "and", ","]), inner)
        | st.builds(
            lambda f, args: f"{f}({', '.join(args)})",
            st.sampled_from(sorted(FUNCTIONS)),
            st.lists(inner, min_size=1, max_size=3),
        )
        | st.builds(
            "{}({} + k, k, {}, {})".format, st.sampled_from(["root", "integral", "sum", "product"]), inner, inner, inner
        )
    ),
    max_leaves=8,
)
numbers = st.sampled_from([0, 1, -1, 0.5, 7, 1000, 1e300, 1e-300, "x", "1/0"])
givens = st.sampled_from([3, [1, 2], "text", [], True]) | st.fixed_dictionaries(
    {},
    optional={
        "between": st.lists(numbers, min_size=2, max_size=2),
        "sample": st.builds(
            "{}({}, {})".format, st.sampled_from(["weibull", "binomial", "lognormal", "gamma"]), numbers, numbers
        ),
        "step": numbers,
        "count": numbers,
    },
)
limits = settings(max_examples=120, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name} = {toml(item)}" for name, item in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)


def attempt(folders, problems, **options):
    """It builds, or is refused as bad input; and either way it stays within bounds."""
    course, outside = folders
    with watched() as seen, suppress(reliexam.InputError):
        built(course, problems, variants=1, redraw=True, **options)
    assert breaches(seen, outside) == []


@pytest.fixture
def small_allowance(monkeypatch):
    """The same limits, scaled down so that many files can reach them."""
    monkeypatch.setattr(work, "FOR_A_FORMULA", 30_000)
    monkeypatch.setattr(work, "FOR_A_VARIANT", 100_000)


@limits
@given(
    formulas | st.sampled_from(CODE), formulas, givens, st.sampled_from(["number", "numbers", "count", "probability"])
)
def test_no_formula_or_given_runs_code_crashes_or_outruns_its_allowance(
    folders, small_allowance, step, answer, data, kind
):
    data = {"x": 2, "xs": [1, 2], "d": data}
    step = step if step in CODE else step.replace("k", "x")
    head = 'text = "{{ x }} {{ xs }} {{ d }}"\n' + f"given = {toml(data)}\nlet.k = {toml(step)}"
    with work.limited(1e9):
        attempt(folders, problem(head, f'answer = {toml(answer)}\nkind = "{kind}"'))
        assert 1e9 - work._allowance.in_all < 10 * work.FOR_A_VARIANT


@settings(limits, max_examples=60)
@given(prose, prose, st.sampled_from(["part", "question", "story"]))
def test_no_text_runs_as_python_jinja_or_typst(folders, text, more, sort):
    problems = {
        "part": problem(
            f"text = {toml(text)}\ngiven = {{ x = 2, xs = [1, 2] }}", f'answer = "x"\nsolution = {toml(more)}'
        ),
        "question": f'[[problem]]\ntext = {toml(text)}\nchoices = [{toml(more)}, "b"]\nanswer = "b"',
        "story": f'[[problem]]\ntype = "standby"\nparts = ["mttf"]\ntext = {toml(text)}\nask.mttf = {toml(more)}',
    }
    attempt(folders, problems[sort], formats=["html"])


def test_typst_prints_what_looks_like_its_code(folders):
    course, _ = folders
    built(
        course, f"[[problem]]\ntext = {toml(CODE[4] + CODE[5])}\nanswer = 1", variants=1, redraw=True, formats=["pdf"]
    )
    import pypdf

    assert pypdf.PdfReader(course / "out/handouts/1.pdf").pages[0].extract_text().count("#read") == 2


@limits
@given(
    st.lists(st.sampled_from(["..", ".", "", "door", "OUTSIDE", "NAME", "%2e%2e", "~", "file:"]), max_size=4),
    st.sampled_from("/\\"),
    st.sampled_from(["secret.png", "secret", "link.png"]),
)
@example(["..", "NAME"], "/", "secret.png")
@example(["OUTSIDE"], "/", "secret.png")
@example(["door"], "/", "secret.png")
@example([], "/", "link.png")
def test_no_picture_is_read_from_outside_the_folder(folders, steps, slash, name):
    course, outside = folders
    path = slash.join([*steps, name]).replace("OUTSIDE", str(outside)).replace("NAME", outside.name)
    with watched() as seen, pytest.raises(reliexam.InputError, match="picture"):
        built(course, f"[[problem]]\ntext = {toml(f'![x]({path})')}\nanswer = 1", variants=1, redraw=True)
    assert breaches(seen, outside) == []


def test_the_watch_would_notice_each_breach(folders):
    _, outside = folders
    with watched() as seen:
        (outside / "secret.png").read_bytes()
        compile(MARKER, "exam", "eval")
    assert [event for event, _ in breaches(seen, outside)] == ["open", "compile"]


@pytest.mark.parametrize(
    ("head", "answer"),
    [
        ('require = "sum(sum(i*j, i, 1, 100), j, 1, 100) < x"', "x"),
        ("", "sum(sum(sum(x*i*j*k, i, 1, 1000), j, 1, 1000), k, 1, 1000)"),
        ('given.xs = { between = [1, 9], count = 1000 }\nlet.a = "xs/7"\nlet.b = "a/7"', "sum(sort(b) * x)"),
    ],
)
def test_work_that_would_go_on_and_on_is_stopped(tmp_path, small_allowance, head, answer):
    with pytest.raises(reliexam.InputError, match=r"too much work|no draw meets it"):
        built(tmp_path, problem(f"given.x = {{ between = [1, 9] }}\n{head}", f'answer = "{answer}"'))
