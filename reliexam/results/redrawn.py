"""Noticing answers that were given for papers which `build --redraw` has since replaced."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from pydantic import TypeAdapter, ValidationError
from pydantic_core import to_json

from reliexam.answer_keys.backups import MAX_BYTES
from reliexam.answer_keys.store import Keys, key_backups, keys_path
from reliexam.errors import listed
from reliexam.exam.posed import PosedPart
from reliexam.exam.variant import Variant
from reliexam.files import read_bytes
from reliexam.grader.marks import Mark, Status
from reliexam.results.scripts import Script

_DRAWS_SEARCHED = 3
_FEWEST_FITTING = 2
"""One answer can fit an old key by accident."""


@dataclass(frozen=True)
class _Draw:
    variants: dict[str, dict[str, Variant]]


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
    later: Mapping[str, Mapping[str, Variant]] = keys.variants
    for path in key_backups(keys.folder).newest_first():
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
