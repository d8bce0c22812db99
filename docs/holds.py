"""Writes holds.md from the tables of holds and of reasons for review. A test checks that the page is current."""

import re
from pathlib import Path

from reliexam.messages.message import Wording
from reliexam.results.review import Reason, Reasons
from reliexam.scripts.holds import A_GROUP, A_NUMBER, HoldKind, hold_kinds

PAGE = Path(__file__).with_suffix(".md")
TEXT = """# Holds

A hold is a doubt about some grades. It stops every export of grades, unless you pass `--allow-pending`.
`reliexam status DIR` lists the holds, and so do the desk's first page and the review sheet's page Holds.

Mend the cause, or settle the hold with one of its words: press it at the desk, or type it under **Decision** in
the sheet. A word counts for as long as the evidence stays the same. `clear` takes a word back.
Words in *italics* stand for the facts of your case.

| Kind | Cause | What to do | Words |
|---|---|---|---|
{holds}

## Parts that wait for a person

These are listed at the desk, and on the review sheet's page Review.
A part with no hold stops the export only if it has no mark yet.

| At the desk | In the review sheet | Hold |
|---|---|---|
{reasons}
"""
FACTS = {
    "at_stake": "the points",
    "choices": "the choices",
    "doubt": "Why it is in doubt.",
    "earlier": "earlier answer",
    "fault": "What is wrong with it.",
    "faults": "A cell of the review sheet cannot be read.",
    "found": "Marks were typed where none are read, or a review sheet is damaged.",
    "notices": "A file or a column that may have answers was not read.",
    "proposal": "The slip.",
    "reason": "Why it could not be read.",
    "what": "A key, or the points",
    "whose": "some groups",
}
WORDS = {A_GROUP: "a group", A_NUMBER: "a number"}


def shown(wording: Wording) -> str:
    def fact(found: re.Match[str]) -> str:
        name, style = found[1], found[2] or ""
        if name == "notes":
            return ""
        if style in ("group", "Group", "groups", "paper", "Paper"):
            return f"{style.removesuffix('s')} *{'B' if name in ('new', 'other') else 'A'}*"
        return f"*{FACTS.get(name, name)}*"

    text = wording if isinstance(wording, str) else wording[1]

    return re.sub(r"\{(\w+)(?::([^}]*))?\}", fact, text.replace("{command}", "`reliexam merge DIR COPY`")).strip()


def hold_row(kind: HoldKind) -> str:
    words = ", ".join(WORDS.get(word, f"`{word}`") for word in kind.words)
    return f"| `{kind.name}` | {shown(kind.cause)} | {shown(kind.remedy)} | {words} |"


def reason_row(reason: Reason) -> str:
    return f"| {reason.tag} | {shown(reason.advice)} | {f'`{reason.hold.name}`' if reason.hold else ''} |"


def page() -> str:
    reasons = [each for each in vars(Reasons).values() if isinstance(each, Reason) and each.tag]
    rows = dict.fromkeys(map(reason_row, reasons))
    return TEXT.format(holds="\n".join(map(hold_row, hold_kinds())), reasons="\n".join(rows))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
