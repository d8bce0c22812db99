"""Write one group's worked key, for an exam that was built with short ones."""

from os import PathLike
from pathlib import Path

from reliexam.answer_keys.solver_check import Trust, describe, require_choice
from reliexam.answer_keys.store import Keys, require_built
from reliexam.errors import InputError, did_you_mean
from reliexam.exam.texts import Texts
from reliexam.files import locked, write_atomic
from reliexam.papers import manifest
from reliexam.papers.compose import compose
from reliexam.papers.layout import paper_html, paper_pdf


def worked_key(folder: str | PathLike[str], who: str, *, format: str = "pdf", trust: Trust | None = None) -> Path:
    """Write the key of the group or student `who` into answer_keys/worked/, and return its path.

    A build that changes that group's key removes it.
    """
    if format not in manifest.FORMATS:
        raise InputError(f"there is no format '{format}'. {did_you_mean(format, manifest.FORMATS)}")
    folder = Path(folder)
    require_built(folder)
    with locked(folder):
        keys = Keys.load(folder)
        members = manifest.members_of(keys)
        group = keys.roster.paper_of(who, list(members))
        problems = keys.posed(group)
        if (disagreements := list(describe(group, problems))) and trust == "solver":
            raise InputError("the solvers disagree with the stored keys. Build or grade with --trust solver first.")
        require_choice(keys, disagreements, trust)
        key = compose(keys.exam, group, members[group], [Texts(keys.exam, each) for each in problems], is_key=True)
        name = manifest.worked_key_of(keys, group, format)
        content = (paper_pdf if format == "pdf" else paper_html)(key, keys.exam.templates)
        manifest.write_manifest(folder, manifest.read_manifest(folder) | {name: manifest.sources(keys)[name]})
        write_atomic(folder / name, content, durable=False)
    return folder / name
