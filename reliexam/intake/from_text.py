"""Submissions typed as plain text, with lines such as "1a: 6.74"."""

import re
from dataclasses import dataclass, field

from reliexam.intake.labels import LABEL, PartFinder
from reliexam.intake.owners import Draft, FileContents, GroupFinder, Owner, claims_from
from reliexam.messages import Message, Noticed
from reliexam.record.submissions import Notice
from reliexam.tables.grid import MAX_ROWS, refuse_past, trimmed
from reliexam.tables.headers import Role, role_of

_BULLET = re.compile(r"^(?:[-*•>]\s+)?(?:\*\*([^*]{1,80})\*\*)?")
_KEYED = re.compile(r"([^:=：]{1,80}?)\s*([:=：])\s*(.*)")
_AFTER_LABEL = re.compile(r"\s*[:=：]\s*|\s*[)\]][.:]?\s*|\.(?:\s+|$)|\s+[-–—]\s+|\t\s*|\s+|$")
# Words before the colon are a title only if set off, as in "1a - shape:". In "1a wear-out: β > 1" they are the answer.
_DESCRIPTION = re.compile(r"[\s)\].]*(?:[-–—]\s*[^\W\d][\w .-]*)?(?:\([\w /%.-]+\))?")
_HEADING = re.compile(r"[#\s]*(?:problem|question|exercise)\s*([0-9]{1,3})\b(?:[\s.:–—-]+[^\d=]*)?", re.IGNORECASE)
_LETTER = re.compile(r"\(?([a-z])(?:\)|\.(?=\s)|:):?\s*(.*)", re.IGNORECASE)
_GROUP_HEADING = re.compile(r"[#\s]*(?:group|team)\s+(\S+?):?", re.IGNORECASE)
_SYMBOL = re.compile(r"p_?[0-9]+.|q?_?[0-9]+=", re.IGNORECASE)  # "P1 = 0.2" is a state's probability, not problem 1
_RULE = re.compile(r"[-=_*]{3,}")
_SIGN_OFF = re.compile(r"--$|(?:thanks|thank you|(?:best |kind )?regards|sincerely|cheers|sent from)\b", re.IGNORECASE)


@dataclass
class _AnswerLines:
    line: int
    head: str
    part: str | None
    lines: list[str]


@dataclass
class _Stretch:
    identity: list[tuple[Role, str]] = field(default_factory=list)
    entries: list[_AnswerLines] = field(default_factory=list)


def has_answer_lines(text: str, parts: PartFinder) -> bool:
    for line in map(_plain, text.split("\n", 500)[:500]):
        entry = _start(0, line, parts, None)
        if _HEADING.fullmatch(line) or (entry and entry.part):
            return True
    return False


def read_lines(text: str, source: str, parts: PartFinder, groups: GroupFinder, by_name: Owner) -> FileContents:
    refuse_past(MAX_ROWS, text.count("\n"), "lines", source)
    blocks, unused = _blocks(text, parts)
    submissions = []
    notices = [
        Notice(source, f"line {entry.line}", _why_unused(entry, parts), "answers" if entry.head else "")
        for entry in unused
    ]
    for block in blocks:
        place = f"from line {block.entries[0].line}" if len(blocks) > 1 else ""
        owner = groups.settle(claims_from(block.identity), Owner(None) if place and block.identity else by_name)
        if owner.remark:
            notices.append(Notice(source, place, owner.remark))
        draft = Draft()
        for entry in block.entries:
            if entry.part:
                draft.add(entry.part, "\n".join(entry.lines).strip())
        submissions.append(owner.submission(draft, f"{source}, {place}" if place else source))
    return FileContents(tuple(submissions), tuple(notices))


def _why_unused(entry: _AnswerLines, parts: PartFinder) -> Message:
    if entry.head:
        return Noticed.NO_SUCH_PART(text=entry.head, advice=parts.advice(entry.head))
    return Noticed.LOOSE_TEXT(text=" ".join(entry.lines).strip()[:100])


def _plain(line: str) -> str:
    """The line without a bullet or bold marks. A dash is a bullet only before a label: elsewhere it may be a minus."""
    line = trimmed(line)
    bare = _BULLET.sub(r"\1", line, count=1)
    return bare if LABEL.match(bare) and _KEYED.fullmatch(bare) else line


def _blocks(text: str, parts: PartFinder) -> tuple[list[_Stretch], list[_AnswerLines]]:
    blocks = [_Stretch()]
    unused: list[_AnswerLines] = []
    current: _AnswerLines | None = None
    problem = ""
    for number, line in enumerate(map(_plain, text.split("\n")), start=1):
        block = blocks[-1]
        if identity := _identity(line, parts):
            if block.entries and identity[0] in dict(block.identity):
                blocks.append(_Stretch())
            blocks[-1].identity.append(identity)
            current = None
        elif heading := _HEADING.fullmatch(line):
            problem, current = heading[1], None
        elif entry := _start(number, line, parts, current) or _lettered(number, line, problem, parts):
            current = entry
            (block.entries if entry.part else unused).append(entry)
        elif _RULE.fullmatch(line):
            continue
        elif current and not _SIGN_OFF.match(line):
            current.lines.append(line)
        elif line and (block.entries or problem or re.search("[:=]", line) or LABEL.match(line)):
            current = _AnswerLines(number, "", None, [line])  # Any other line is a title.
            unused.append(current)
    return [block for block in blocks if block.entries], unused


def _identity(line: str, parts: PartFinder) -> tuple[Role, str] | None:
    if (keyed := _KEYED.fullmatch(line)) and (role := role_of(keyed[1])) and not parts.find(keyed[1]):
        return role, keyed[3]
    heading = _GROUP_HEADING.fullmatch(line)
    return ("group", heading[1]) if heading else None


def _start(number: int, line: str, parts: PartFinder, current: _AnswerLines | None) -> _AnswerLines | None:
    """The answer that this line begins, unless it carries on the one before."""
    keyed, label = _KEYED.fullmatch(line), LABEL.match(line)
    if keyed and not label:
        found = None if _SYMBOL.fullmatch(keyed[1] + keyed[2]) else parts.find(keyed[1])
        return _AnswerLines(number, keyed[1], found, [keyed[3]]) if found else None
    if not label:
        return None
    if keyed and keyed[2] != "=" and (_DESCRIPTION.fullmatch(keyed[1], label.end()) or parts.named(keyed[1])):
        return _AnswerLines(number, keyed[1], parts.find(keyed[1]), [keyed[3]])
    if not (after := _AFTER_LABEL.match(line, label.end())):
        return None
    entry = _AnswerLines(number, label[0], parts.find(label[0]), [line[after.end() :]])
    # "2a -3a 0" may be the next row of a matrix, and "2b + 1" the rest of a formula.
    is_doubtful = after[0].strip() in ("", "-") or not entry.part
    if is_doubtful and (not entry.part or (current and _is_unfinished(current)) or line[after.end() :][:2] == "+ "):
        return None if current or not entry.part else entry
    return entry


def _is_unfinished(entry: _AnswerLines) -> bool:
    text = "".join(entry.lines[:200])
    return sum(map(text.count, "([{")) > sum(map(text.count, ")]}")) or text.endswith(("+", "*", ";", "="))


def _lettered(number: int, line: str, problem: str, parts: PartFinder) -> _AnswerLines | None:
    """A line such as "(b) 14.6" under the heading "Problem 1"."""
    if problem and (match := _LETTER.fullmatch(line)):
        return _AnswerLines(number, problem + match[1], parts.find(problem + match[1]), [match[2]])
    return None
