"""The audit must fail on a type that is unfair on purpose, for each of its checks."""

import json

import pytest

import reliexam
from tests.support import exam_file, plugin, run

X = "x = given(Real(), between=(1, 9), figures=6)\n"
Y = "@part(Number())\ndef y(self): return self.x * 1.1\n"


def audit(tmp_path, members, variants=4):
    (figures,) = reliexam.audit("mine", variants=variants, plugins=[plugin(tmp_path, members)]).types
    return figures


def test_a_fair_type_passes(tmp_path):
    figures = audit(tmp_path, X + Y + '@mistake(y, "Doubled.")\ndef doubled(self): return 2 * self.y', 40)
    assert figures["failures"] == []


@pytest.mark.parametrize(
    ("check", "members"),
    [
        ("errors", X + "@part(Number())\ndef y(self): return math.sqrt(5 - self.x)"),
        ("errors", X + "@part(Number())\ndef y(self): return math.nan"),
        ("honest_rejected", X + Y + "@part(Count())\ndef z(self): return round(self.y * 1e4)"),
        ("mistakes_accepted", X + Y + '@mistake(y, "Off.")\ndef off(self): return self.y * 1.0001'),
        (
            "mistakes_missed",
            X + Y + '@mistake(y, "A.")\ndef a(self): return 2 * self.y\n'
            '@mistake(y, "B.", credit=0.5)\ndef b(self): return 2 * self.y',
        ),
        ("duplicates", "x = given(Real(), one_of=[1.0, 2.0])\n" + Y),
        ("flawed", X + "@part(Number())\ndef y(self): return self.x * 0"),
        ("flawed", X + Y + "@part(Number())\ndef z(self): return self.y - self.x * 1.0999999"),
        ("flawed", X + Y + 'def flaws(self): yield "y", "it is a toss-up"'),
    ],
)
def test_an_unfair_type_fails(tmp_path, check, members):
    figures = audit(tmp_path, members)
    assert figures[check] > 0
    assert figures["failures"]


def test_unequal_work_fails(tmp_path):
    members = """
    @given(ListOf(Real()))
    def data(self, draw): return [draw.between(1, 99) for _ in range(draw.one_of([3, 30]))]
    @part(Number())
    def total(self): return sum(self.data)
    """
    assert audit(tmp_path, members, 12)["failures"] == ["the work is unequal: data has from 3 to 30 items"]


def test_an_answer_that_hardly_varies_fails(tmp_path):
    figures = audit(tmp_path, X + "@part(Number())\ndef y(self): return 1000 + self.x / 9", 30)
    assert figures["copy_score"] == 1
    assert "a copier earns 100%" in figures["failures"][0]


def test_the_command_reports_and_exits_1_on_a_failure(tmp_path):
    plugin(tmp_path, "x = given(Real(), one_of=[1.0])\n" + Y)
    result = run("audit", "mine", "--plugins", "plugins", "--variants", 3, "--json", cwd=tmp_path)
    assert result.returncode == 1
    assert json.loads(result.stdout)["types"][0]["duplicates"] == 2
    assert "The spread of y" in (tmp_path / "audit.html").read_text(encoding="utf-8")


def test_an_exam_is_audited_with_its_links(tmp_path):
    linked = '[[problem]]\ntype = "burn-in"\n[[problem]]\nid = "b"\ntype = "burn-in"\n'
    audited = reliexam.audit(exam_file(tmp_path, linked + 'given.scale.from = "burn-in.burn_in_time"'), variants=20)
    assert [figures["id"] for figures in audited.types] == ["burn-in", "b"]
    assert audited.passed


def test_it_fails_if_slips_are_not_found_or_guesses_are_taken_for_them(monkeypatch):
    def failures(**limits):
        for name, limit in limits.items():
            monkeypatch.setattr(f"reliexam.grader.slips.credit.{name}", limit)
        return " ".join(reliexam.audit("accelerated-life", variants=120).types[0]["failures"])

    assert failures() == ""
    assert "guesses were taken for a slip" in failures(AWARD_BELOW=1e9, AWARD_PLAUSIBLE_BELOW=1e9)
    monkeypatch.setattr("reliexam.grader.marking.with_slip", lambda *_: {})
    assert "miscopies were neither found nor proposed" in failures()
