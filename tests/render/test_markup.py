"""Text as lecturers write it prints as they meant, or else is a warning."""

import io

import pypdfium2
import pytest

from reliexam.errors import InputError
from reliexam.exam import proofs
from reliexam.render.html import to_html
from reliexam.render.leftovers import leftovers
from reliexam.render.markup import as_markdown
from reliexam.render.plain import to_plain
from reliexam.render.text import Text
from tests.support import plugin
from tests.toml_problems.writing import built, read, texts

TABLE = "| Event | $P(A|B)$ |\n|---|---|\n| $|x|$ | $5 |\n| b | 7$ |"


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r"\( \lambda = 5 \) and \[ x^2 \]", r"$\lambda = 5$ and $$x^2$$"),
        (
            "\\begin{align*}\na &= b \\label{x} \\\\\n &= c\n\\end{align*}",
            r"$$\begin{aligned} a &= b \\ &= c \end{aligned}$$",
        ),
        (r"\begin{equation} a = b \end{equation}", "$$a = b$$"),
        (r"\textbf{Note} \emph{this \textbf{well}}, {\it so} \texttt{a\_b}", "**Note** *this **well***, *so* `a_b`"),
        (r"\begin{itemize} \item One \item Two $x$ \end{itemize}", "- One\n- Two $x$"),
        (
            r"\begin{tabular}{|l|r|}\hline Unit & $P(A|B)$ \\ \hline Fan & \$4 \\ \multicolumn{2}{c}{All}\end{tabular}",
            "| Unit | $P(A\\|B)$ |\n|:--|--:|\n| Fan | \\$4 |\n| All | |",
        ),
        (TABLE, "| Event | $P(A\\|B)$ |\n|---|---|\n| $\\|x\\|$ | \\$5 |\n| b | 7\\$ |"),
        ("2*3*4, a*b*c, (1+2)*(3)*5, 2**3**2", r"2\*3\*4, a\*b\*c, (1+2)\*(3)\*5, 2\*\*3\*\*2"),
        ("*one*, **two**(s) and *x*y", "*one*, **two**(s) and *x*y"),
        ("400$ and 900$, or 5 $ and 7 $.", r"400\$ and 900\$, or 5 \$ and 7 \$."),
        ("Cost ($/h), or ($) at $x$", r"Cost (\$/h), or (\$) at $x$"),
        ("$5 to $10, or $8 each for 10$^3$", r"\$5 to \$10, or \$8 each for 10$^3$"),
        ("$ x $, $2x$ and 3$\\times$4", "$x$, $2x$ and 3$\\times$4"),
        ("Find R.\n% it is 0.95\n\\textbf{Now.} % or 0.9\n5% <!-- 6 -->", "Find R.\n**Now.** \n5%"),
        (
            "Unit\tTime\n1\t120\n2\t340\nSo:\n•\tone\n• two",
            "| Unit | Time |\n|:-:|:-:|\n| 1 | 120 |\n| 2 | 340 |\n\nSo:\n- one\n- two",
        ),
        ("Find\na) this\n(b) that", "Find\n\na) this\n\n(b) that"),
        (r"\begin{enumerate}[(a)] \item One \item Two \end{enumerate}", "(a) One\n\n(b) Two"),
        ("Ages\n> 500 h, 3--5 of them, 0.9 *0.8* 0.7", "Ages\n\\> 500 h, 3–5 of them, 0.9 \\*0.8\\* 0.7"),
        ("H<sub>2</sub>O is <b>wet</b>", r"H${}_{\text{2}}$O is **wet**"),
        (r"`\(a*b*c\)` and 95\% of \lambda", r"`\(a*b*c\)` and 95% of $\lambda$"),
    ],
)
def test_markup_prints_as_its_plain_markdown_would(written, meant):
    text = Text(as_markdown(written))
    assert to_html(text) == to_html(Text(meant))
    assert leftovers(text) == ()


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        (r"\SI{5e-3}{\per\hour} and $\SI{20}{\kilo\meter}$, \si{m/s^2}", "5 × 10⁻³ h⁻¹ and 20 km, m/s²"),
        (r"${\rm MTTF} = {n \choose k} + {a + b \over c}$", "MTTF = C(n, k) + (a + b)/c"),
        (r"$a \over b$", "a/b"),
    ],
)
def test_older_and_siunitx_commands_are_read(written, plain):
    assert to_plain(Text(as_markdown(written))) == plain


@pytest.mark.parametrize(
    "written",
    [
        r"\footnote{x}",
        r"\begin{theorem} x",
        "the rate $x is",
        "e^{-t}",
        "**bold",
        "<div>x</div>",
        "![a] (b.png)",
        "[see](https://example.org)",
        "{{ mttf }}",
        "| a | b |\n|---|\n| 1 | 2 |",
        "| a |\n|---|\n| 1 | 2 |",
        r"$\text{at \lambda}$",
    ],
)
def test_markup_that_is_left_is_a_warning_with_its_place(tmp_path, written):
    (warning, *_) = built(tmp_path, f"[[problem]]\ntext = 'Fine.'\nanswer = 1\nsolution = '''{written}'''").warnings
    assert "problem 1 (question): solution of 1a: " in warning
    assert warning.endswith("See line 6.")


def test_letters_that_no_font_has_are_a_warning_with_their_place(tmp_path, monkeypatch):
    monkeypatch.setattr(proofs, "missing_glyphs", lambda text: "".join(sorted(set(text) & set("नमस"))))
    (warning,) = built(tmp_path, '[[problem]]\ntext = "नमस"\nanswer = 1', variants=1, formats=["pdf"]).warnings
    assert "part 1a: no font on this computer has 'नमस'" in warning


def test_latex_in_double_quotes_is_not_taken_for_tabs_and_a_fixed_question_keeps_its_braces(tmp_path):
    text = r"$\frac{1}{{2}} \times \beta$\n\nthe\ttext"
    built(tmp_path, f'[[problem]]\ntext = "{text}"\nchoices = ["2*3*4", "5"]\nanswer = "5"', formats=["html"])
    page = (tmp_path / "out/handouts/1.html").read_text(encoding="utf-8")
    assert all(each in page for each in ("<mfrac>", "×", "β", "<p>the\ttext", "2*3*4"))


def test_a_plugins_template_may_be_written_so_too_and_its_values_stay_text(tmp_path):
    members = 'x = given(Real(), one_of=[2e-7])\nw = given(Words(), one_of=["[a]*b*"])\n'
    members += "@part(Number())\ndef y(self):\n    return self.x"
    blocks = {"statement": r"\({{ x }}\) costs 400$ or 900$, {{ w }}", "y": "Y?", "y_solution": "Y."}
    plugin(tmp_path, members, "".join(f"{{% block {name} %}}{text}{{% endblock %}}" for name, text in blocks.items()))
    built(tmp_path, '[[problem]]\ntype = "mine"', 'seed = "s"\nplugins = ["plugins"]', variants=1, formats=["html"])
    assert "</math> costs 400$ or 900$, [a]*b*" in (tmp_path / "out/handouts/1.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("form", ["R = %s", r"R = 1 - \left(%s\right)", r"R = \frac{%s}{2}", r"R &= x \\ &= %s"])
def test_a_long_equation_is_broken_into_lines_and_not_shrunk(tmp_path, form):
    terms = " + ".join(f"Q_{{{n}}} p_1 p_2 p_3" for n in range(18))
    built(tmp_path, f"[[problem]]\ntext = '$${form % terms}$$'\nanswer = 1", variants=1, formats=["pdf"])
    page = pypdfium2.PdfDocument(io.BytesIO((tmp_path / "out/handouts/1.pdf").read_bytes()))[0].get_textpage()
    boxes = [
        page.get_charbox(at)
        for at in range(page.count_chars())
        if pypdfium2.raw.FPDFText_GetUnicode(page, at) == ord("+")
    ]
    assert len(boxes) == 17
    assert min(right - left for left, _, right, _ in boxes) > 0.666 * 9  # A plus is two thirds of an em wide.


def test_a_choice_keeps_the_sign_that_it_starts_with(tmp_path):
    choices = ["> 500 h", "- 0.5", "+ 0.5", "# of failures", "1. or so"]
    for problems in ("[[problem]]\ntext = 'Which?'\n", "[[problem]]\n[[problem.part]]\n"):
        each = texts(read(tmp_path, f"{problems}choices = {choices}\nanswer = '- 0.5'"))
        assert [to_plain(text) for _, text in each.options(each.posed.parts[0])] == choices


@pytest.mark.parametrize(
    "written", [r"\begin{solution} 4 \end{solution}", r"\includegraphics[trim=0 9 0 0, clip]{pump}"]
)
def test_what_would_show_more_than_was_meant_is_refused(tmp_path, written):
    with pytest.raises(InputError, match=r"part 1a: .*See line 4"):
        built(tmp_path, f"[[problem]]\ntext = '{written}'\nanswer = 1", formats=["html"])
