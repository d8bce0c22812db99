"""Noticing answers and hand marks that were made for papers which `build --redraw` has since replaced."""

import functools
import hashlib
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from pydantic import TypeAdapter, ValidationError
from pydantic_core import to_json

from reliexam.answer_keys.backups import MAX_BYTES
from reliexam.answer_keys.store import FOLDER, Keys, keys_path
from reliexam.exam.posed import PosedPart
from reliexam.exam.variant import Variant
from reliexam.files import read_bytes
from reliexam.grader.marks import Mark, Status
from reliexam.grader.submissions.records import listed
from reliexam.problems.base.problem import Problem
from reliexam.results.scripts import Script

_DRAWS_SEARCHED = 3
_FEWEST_FITTING = 2
"""One answer can fit an old key by accident."""


@dataclass(frozen=True)
class _Draw:
    variants: dict[str, dict[str, Variant]]


def paper_digests(keys: Keys, group: str, problem: str) -> tuple[str, str]:
    """A digest of the givens that only a redraw changes; then what earlier records hold in its place."""
    variant, plan = keys.variants[group][problem], keys.exam.problems[problem]
    names = _fixed_givens(plan.type)  # type: ignore[arg-type]  # a class is hashable
    values = [variant.given[name] for name in names if name in variant.given and name not in plan.links]
    return hashlib.sha256(to_json(values)).hexdigest()[:16], variant.data


@functools.cache
def _fixed_givens(problem_type: type[Problem]) -> list[str]:
    return sorted(name for name, member in problem_type._givens.items() if not member.is_editable)


def warn_of_old_papers(keys: Keys, scripts: Mapping[str, Script], warn: Callable[[str], None]) -> None:
    """By the answers themselves, since a file does not say which paper was answered."""
    unplaced = {group: script for group, script in scripts.items() if script.submission}
    for backup, draw in islice(_earlier_draws(keys), _DRAWS_SEARCHED if unplaced else 0):
        if groups := [
            group for group, script in unplaced.items() if _fits_better(script, draw.variants.get(group, {}))
        ]:
            warn(
                f"The answers of these groups fit papers that `build --redraw` replaced: {listed(groups)}. They are "
                f"marked against the new keys. To mark against the old ones, copy {backup} over "
                f"{keys_path(keys.folder)}, and grade again."
            )
            for group in groups:
                del unplaced[group]


def _earlier_draws(keys: Keys) -> Iterator[tuple[Path, _Draw]]:
    """The last backup of each, newest first."""
    backups = (keys.folder / FOLDER / "backups").glob("keys-*.json")
    numbered = {int(match[1]): path for path in backups if (match := re.fullmatch(r"keys-(\d+)", path.stem))}
    later: Mapping[str, Mapping[str, Variant]] = keys.variants
    for _, path in sorted(numbered.items(), reverse=True):
        data = read_bytes(path, MAX_BYTES)
        # Most backups differ only in wording or points, and searching one is much quicker than parsing it.
        if all(to_json(variant.given) in data for variant in next(iter(later.values()), {}).values()):
            continue
        try:
            draw = TypeAdapter(_Draw).validate_json(data)
        except ValidationError:
            continue  # Damaged keys are one reason to redraw.
        later = draw.variants
        yield path, draw


def _fits_better(script: Script, old: Mapping[str, Variant]) -> bool:
    verdicts = [
        (_is_accepted(part, mark, old.get(posed.plan.id)), mark.status is Status.CORRECT)
        for posed, part in script.parts
        if (mark := script.marks[part.label]).typed and not part.kind.manual and not part.kind.options()
    ]
    only_old, only_new = verdicts.count((True, False)), verdicts.count((False, True))
    return only_old >= _FEWEST_FITTING and only_old > only_new


def _is_accepted(part: PosedPart, mark: Mark, variant: Variant | None) -> bool:
    if mark.value is None or not variant or part.name not in variant.parts:
        return False
    try:
        return part.kind.accepts(mark.value, variant.parts[part.name].answer.target(part.kind))
    except (ValueError, TypeError):
        return False  # The old answer has another shape.
