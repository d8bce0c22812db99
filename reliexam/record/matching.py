"""Telling which entries two copies of a record share. The copies number them differently, from where they parted."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from reliexam.files import adapter, digest
from reliexam.record.entries import (
    Action,
    Decision,
    Entry,
    FileChoice,
    FileRead,
    GroundsNoted,
    Merged,
    PageRead,
    Renaming,
    Reported,
    RubricItem,
    ScanFile,
    ScanFileWithdrawn,
    SheetFromElsewhere,
    SheetRead,
    SheetWritten,
    UploadRemoved,
    Withdrawal,
)

LOCAL = (Action, Renaming, Reported, SheetFromElsewhere, SheetRead, SheetWritten)
"""These are about one computer's files and its desk, and stay there."""
_KEY_WITH_NUMBER = re.compile(r"(late|web) (\d+)")


def renumbered(entry: Entry, number: Callable[[int], int], keys: Mapping[str, str]) -> Entry:
    """The entry with each number of another entry in it changed. `keys` are those of holds that are made from some."""
    match entry:
        case FileRead():
            rows = tuple(replace(each, arrival=number(each.arrival)) for each in entry.submissions)
            return replace(entry, submissions=rows)
        case Decision():
            part, about = keys.get(entry.scope.part, entry.scope.part), entry.about
            if entry.field == "hold" and (found := _KEY_WITH_NUMBER.fullmatch(part)):
                part = f"{found[1]} {number(int(found[2]))}"
            if entry.field == "reply" and about.isdecimal():
                about = str(number(int(about)))
            scope, items = entry.scope._replace(part=part), tuple(map(number, entry.items))
            return replace(entry, scope=scope, about=about, items=items, replaces=number(entry.replaces))
        case RubricItem():
            return replace(entry, item=number(entry.item))
        case UploadRemoved():
            return replace(entry, upload=number(entry.upload))
        case PageRead() | ScanFileWithdrawn():
            return replace(entry, pile=number(entry.pile))
        case GroundsNoted():
            return replace(entry, by_decision={number(at): each for at, each in entry.by_decision.items()})
        case Merged():
            return replace(entry, ours=tuple(map(number, entry.ours)), theirs=tuple(map(number, entry.theirs)))
    return entry


def identified(entries: Sequence[Entry]) -> dict[str, Entry]:
    """Each entry that is not local, under a name that it has in every copy."""
    scan_files = {each.id: each.digest for each in entries if isinstance(each, ScanFile)}
    found, seen = {}, Counter[str]()
    for entry in (each for each in without_rereadings(entries) if not isinstance(each, LOCAL)):
        name = digest(entry.tag, *_telling(entry, scan_files))
        seen[name] += 1
        found[f"{name} {seen[name]}"] = entry
    return found


def without_rereadings(entries: Sequence[Entry]) -> list[Entry]:
    """A file that was named again, and said the same, is no news."""
    found, last = [], dict[str, object]()
    for entry in entries:
        if isinstance(entry, FileRead):
            said = [(each.group, each.answers, each.editions) for each in entry.submissions]
            if last.get(entry.name) == (entry.digest, said):
                continue
            last[entry.name] = entry.digest, said
        elif isinstance(entry, Withdrawal):
            last = {name: said for name, said in last.items() if name not in entry.files}
        found.append(entry)
    return found


def _telling(entry: Entry, scan_files: Mapping[int, str]) -> Iterator[object]:
    """Two computers may each read the same scans, or begin the same rubric. Anything else is known by its time too."""
    match entry:
        case ScanFile():
            yield entry.digest
        case PageRead():
            yield scan_files[entry.pile], entry.place
        case RubricItem(item=0):
            yield entry.part, entry.text, entry.line, entry.share
        case FileRead():
            yield entry.time.isoformat(), entry.digest
        case FileChoice() | Withdrawal() | GroundsNoted():
            yield entry.time.isoformat()
        case Decision(field="hold"):
            yield entry.time.isoformat(), entry.value, entry.place, entry.disputes
        case _:
            without_numbers = renumbered(entry, lambda _: 0, {})
            yield adapter(type(entry)).dump_python(without_numbers, mode="json", exclude={"id"})
