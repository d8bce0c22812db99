"""Which data a web answer was given for, so that it is never marked against a problem that was since drawn again."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass

from reliexam.answer_keys.store import Keys

OUTDATED = "outdated"
"""The stamp of data that is known only to be gone."""


@dataclass(frozen=True)
class Stamps:
    """A group's paper as it is now. A problem's stamp has a word for each given, and is stored with its answers.

    Whatever a rebuild may change without --redraw is left out: wording, keys, and the value of a linked given.
    """

    by_problem: Mapping[str, str]

    @classmethod
    def of(cls, keys: Keys, group: str) -> "Stamps":
        words: dict[str, set[str]] = {}
        for plan in keys.exam.problems.values():
            if variant := keys.variants.get(group, {}).get(plan.id):
                editable = {name for name, member in plan.type._givens.items() if member.is_editable}
                facts = {name: value for name, value in variant.given.items() if name not in editable}
                facts |= {name: [link.problem, link.part] for name, link in plan.links.items()}
                own = {_word(plan.id, plan.entry.type, *fact) for fact in [(), *facts.items()]}
                words[plan.id] = own.union(*(words.get(link.problem, ()) for link in plan.links.values()))
        return cls({problem: " ".join(sorted(each)) for problem, each in words.items()})

    def of_part(self, full_name: str) -> str:
        return self.by_problem.get(problem_of(full_name), "")

    def still_has(self, problem: str, stamp: str) -> bool:
        """More words than before are no change, since a type can gain a given that keeps its variants' meaning."""
        now = self.by_problem.get(problem, stamp)
        return stamp == now or set(stamp.split()) <= set(now.split())


def problem_of(full_name: str) -> str:
    return full_name.rpartition(".")[0]


def _word(*fact: object) -> str:
    return hashlib.sha256(json.dumps(fact, sort_keys=True).encode()).hexdigest()[:10]
