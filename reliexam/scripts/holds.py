"""A hold: a doubt about some grades, which stops them all from leaving until a person settles it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from reliexam.errors import listed, titled

OK, IGNORE, TAKE, KEEP, DROP, EACH = "ok", "ignore", "take", "keep", "drop", "each"
A_GROUP = "@"
"""Among a hold's words: any group's name. It is stored after this sign."""


@dataclass(frozen=True)
class Hold:
    kind: str
    groups: tuple[str, ...]
    """Those whose grades are in doubt; none if it is not known whose are."""
    cause: str
    remedy: str
    key: str = ""
    """A digest of the evidence, so that a settlement lapses when that changes. Empty if a score settles the hold."""
    words: tuple[str, ...] = (OK,)
    """What can be typed to settle it."""

    @property
    def message(self) -> str:
        return f"{self.cause} {self.remedy}"


def messages(holds: Sequence[Hold], most: int = 10) -> Iterator[str]:
    """Of each kind the first few, and then how many follow."""
    for kind in dict.fromkeys(hold.kind for hold in holds):
        alike = [hold.message for hold in holds if hold.kind == kind]
        yield from alike[:most]
        yield from [f"{len(alike) - most:,} more of the kind '{kind}' are in the review sheet."] * (len(alike) > most)


def groups_in_words(groups: Iterable[str]) -> str:
    first, *others = names = list(dict.fromkeys(groups))
    return f"groups {listed(names)}" if others else titled("group", first)
