"""The commands in the docs run as written, with the files that the docs give."""

import re
import runpy

import pytest

from tests.support import FENCE, ROOT, follow, run


def test_the_readme_leads_from_an_exam_file_to_a_gradebook(tmp_path):
    follow("README.md", tmp_path)
    assert "00417" in (tmp_path / "grades.csv").read_text(encoding="utf-8")


def test_the_guides_commands_run_in_order(tmp_path):
    *_, exported = follow("docs/guide.md", tmp_path)
    assert "grades.csv" in exported and (tmp_path / "course/out/answer_keys/worked/A.pdf").exists()


def test_the_authoring_guide_leads_to_a_built_graded_and_exported_exam(tmp_path):
    assert len(follow("docs/authoring.md", tmp_path)) == 6
    assert "spares" in (tmp_path / "quiz.xml").read_text(encoding="utf-8")

    moved = (tmp_path / "out").rename(tmp_path / "another machine")
    (tmp_path / "my_problems").rename(tmp_path / "gone")
    result = run("grade", moved, tmp_path / "answers.csv", "--json", "--feedback", "none")
    assert '"name": "spare-parts.enough"' in result.stdout, result.stderr


def test_the_exam_file_page_builds_and_its_override_applies(tmp_path):
    follow("docs/exam-file.md", tmp_path)
    exam = 'title = "T"\nseed = "s"\ndecimal = "comma"\ntemplates = "my_templates"\n[[problem]]\ntype = "burn-in"\n'
    (tmp_path / "french.toml").write_text(exam + "given.shape = 0.35", encoding="utf-8")
    assert run("build", "french.toml", "--variants", 1, "--out", "french", cwd=tmp_path).returncode == 0
    paper = (tmp_path / "french/handouts/1.html").read_text(encoding="utf-8")
    for words in ("Déverminage", "Calculez la fiabilité", "shortest burn-in time", "0,35"):
        assert words in paper


def test_the_fairness_page_audits_a_type(tmp_path):
    (table,) = follow("docs/fairness.md", tmp_path)
    assert "burn-in" in table
    assert (tmp_path / "audit.html").exists()


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    follow("docs/python.md", tmp_path)
    monkeypatch.chdir(tmp_path)
    runpy.run_path("script.py")
    assert capsys.readouterr().out.startswith("50.906")
    assert (tmp_path / "quiz.xml").exists()


@pytest.mark.parametrize("script", ["catalogue.py", "holds.py"])
def test_a_page_that_is_made_from_declarations_is_current(script):
    made = runpy.run_path(str(ROOT / "docs" / script))
    assert made["PAGE"].read_text(encoding="utf-8") == made["page"](), "Run `make catalogue`."


def test_the_architecture_page_names_only_files_and_functions_that_exist():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    paths = {name: ROOT / name for name in re.findall(r"`([\w/]+\.(?:py|j2))`", page)}
    paths |= {name: ROOT / "reliexam" / name for name, path in paths.items() if not path.exists()}
    assert [name for name, path in paths.items() if not path.exists()] == []
    named = re.findall(r"`(\w+)` in `([\w/]+\.py)`", page)
    assert len(named) > 10
    for name, file in named:
        assert re.search(rf"(def|class) {name}\b|\b{name} = ", paths[file].read_text("utf-8")), name


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", FENCE.sub("", page.read_text(encoding="utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []
