"""Who sat which printed paper: for those that were built with no name, and for any that another student used."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from reliexam.exam.roster import Roster, Student
from reliexam.files import digest
from reliexam.scripts.decisions import Decisions
from reliexam.scripts.holds import Hold, Holds

_SAT_BY, _AND = "sat by ", " | "


def paper_key(paper: str) -> str:
    return f"paper {digest(paper)}"


def sitters(word: str) -> list[str]:
    return word.removeprefix(_SAT_BY).split(_AND) if word.startswith(_SAT_BY) else []


def sat_by(students: Sequence[Student]) -> str:
    """The word that gives a paper to them."""
    return _SAT_BY + _AND.join(each.names[0] for each in students)


@dataclass(frozen=True)
class NameMatching:
    everyone: Roster | None = None
    """The students who may be matched. It is None while there is no class list."""
    owners: Mapping[str, Sequence[Student]] = field(default_factory=dict)
    """The students of each paper, where a person has said who sat it."""
    nameless: Sequence[str] = ()
    """The papers in use that are nobody's."""


def owners_of(papers: Iterable[str], everyone: Roster, decisions: Decisions) -> dict[str, list[Student]]:
    """A match lapses if any of its students is no longer on the roster."""
    named = {paper: [everyone.find(name) for name in sitters(decisions.settled(paper_key(paper)))] for paper in papers}
    return {paper: list(filter(None, students)) for paper, students in named.items() if students and all(students)}


def matching_holds(matching: NameMatching, printed_for: Roster, decisions: Decisions) -> Iterator[Hold]:
    if not matching.everyone:
        return
    for paper in matching.nameless:
        key = "" if decisions.settled(paper_key(paper)) else paper_key(paper)  # A lapsed match must not settle it.
        if not printed_for.is_numbered and paper in printed_for.groups:
            yield Holds.ABANDONED_PAPER([paper], key, paper=paper, name=printed_for.groups[paper][0].name)
        else:
            yield Holds.NAMELESS_PAPER([paper], key, paper=paper)
    papers = defaultdict(list)
    for paper, students in matching.owners.items():
        for student in students:
            papers[student].append(paper)
    yield from (Holds.TWO_PAPERS(own, name=student.name) for student, own in papers.items() if len(own) > 1)
