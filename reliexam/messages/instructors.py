"""What the instructor is told about files, pages and variants. Holds have their own table, in scripts/holds.py."""

from reliexam.messages.message import MessageKind


class Noticed(MessageKind):
    """What was not used, or was used on an assumption. The record stores those that are about a file."""

    FILE_NOT_USED = "Not used: {cause}"
    ZIPPED_SCAN = "Not used: unpack the zip, and name its folder."
    GUESSED_ENCODING = "It is not Unicode and was read as {encoding}. If {example:quoted} is wrong, save it as UTF-8."
    NOW_EMPTY = "It now gives no answers, so those read from it before still count. To drop them, use --withdraw."
    LABELS_MOVED = "Since it was first read, {labels:list} have come to mean other parts. Give it today's labels."
    EARLIER_LABELS = "It has a label that only an earlier build had, so it was read by the labels of that build."
    HIDDEN_SHEET = "Not used: the sheet is hidden. Unhide it to have it marked."
    EMPTY_SHEET = "Not used: it has no answers."
    NO_HEADER = (
        "Not used: the sheet has no header that names a part. Use the columns 'group,1a,1b,…' or 'group,part,answer'."
    )
    NO_SUCH_PART = "Not used: {text:quoted} is no part of this exam. {advice}"
    NEAREST_PART = "Did you mean '{name}'?"
    ALL_PARTS = "The parts are {labels:commas}."
    LOOSE_TEXT = "Not used: {text:quoted} belongs to no part."
    UNHEADED_COLUMN = "Not used: it has no header. Row {row} has {text:quoted}."
    ADJUSTING_COLUMN = "Not used: {text:quoted}. Adjust totals in the review sheet."
    DOUBLED_COLUMN = "Part {label} is in column {column} too. Where the two differ, it is held for review."
    EXTRA_CELLS = (
        "There are more cells than the header has, so the answers are held for review. "
        "Put quotes around any answer that holds {separator!r}."
    )
    UNREAD_TIMES = (
        "{number} of the times could not be read, such as {example:quoted} in row {row}, "
        "so the order of the rows stands in for them. Write times as 2026-12-18 14:30."
    )
    MONTH_FIRST = (
        "Dates such as {example:quoted} could have the day or the month first. They were read month first; "
        "this file's rows fall in the same order either way."
    )
    UNCLEAR_DATES = (
        "Dates such as {example:quoted} could have the day or the month first, so the order of the rows was used "
        "instead. Write times as 2026-12-18 14:30."
    )
    QUESTION_WITHOUT_CODE = (
        "Not used: question {number} has no code. It is not ours, or was exported by release 1.0, "
        "and only Moodle can mark it."
    )
    FOREIGN_QUESTION = (
        "Not used: question {number} has the code {code}, which was not exported from this folder. "
        "Name the folder that it came from."
    )
    OPEN_ATTEMPT = (
        "This attempt was never submitted, so the report may lack its answers. Moodle submits it when the quiz has "
        "closed: then download the report again, in place of this one."
    )
    GROUP_ASSUMED = "Taken as the answers of group {group:quoted}. {claims}"
    GROUP_FROM_FILE_NAME = "Taken from the file's name to be group {group:quoted}."
    MORE_LIKE_THIS = "(And {count:,} more like this.)"

    NO_ANSWERS = "No answers from {who}."
    ONLY_BLANK = "No answers from {who}: {source} is blank."
    BLANK_BESIDE_OTHERS = "Not used: it is blank, and {who} has other answers."
    BOTH_COUNT = "Another submission from {who}. It answers other parts ({labels:commas}), so both count."
    LATEST_COUNTS = "Another submission from {who}. The latest counts: {source}."
    FIRST_COUNTS = "Another submission from {who}. The first counts: {source}."
    COUNTS_SO_FAR = "Another submission from {who}. Until you choose, this one counts: {source}."
    CHOSEN_COUNTS = "Another submission from {who}. The one that you chose counts: {source}."
    PARTS_TAKEN = "The parts that it lacks ({labels:commas}) are taken from this one."
    BLANKS_HELD = "Those that it leaves blank ({labels:commas}) are held for review."
    OTHER_ATTEMPT_COUNTS = "Not used: another attempt counts, {source}."

    REDRAWN_ON_THE_WEB = (
        "These groups answered problems that were then drawn again: {groups:list}. Those answers are held "
        "for review. To mark them against the old keys, build the earlier exam file with --redraw."
    )
    NOT_HANDED_IN = "Typed but never handed in: {draft:quoted}. What was handed in is {sent:quoted}."
    HANDED_IN_LATE = "{group:Group} is {lateness}. No points are taken off."
    LATE_BY = "late by {duration}"
    LATE_WITHIN_EXTENSION = "late by {duration}, within its extension"

    EXAM_FILE_NOT_FOUND = (
        "The exam file cannot be found at {path}, so a correction in it would go unnoticed. "
        "If it has moved, build again from where it is now."
    )
    ROSTER_NOT_FOUND = (
        "The roster cannot be found at {path}, so a change in it would go unnoticed. "
        "If it has moved, build again from where it is now."
    )
    OPEN_APPEALS = "Appeals wait for a reply at the desk: {parts:long_list}."

    RUBRIC_CHANGED_TWICE = (
        "The rubric item {text:quoted} of {part} was changed in two copies of the folder. It is now worth {now} of "
        "the part, and the other copy had {was}."
    )
    ADJUSTED_TWICE = (
        "The total of {group:group} was adjusted in two copies of the folder. The two add up, unless you clear one."
    )
    WITHDRAWN_AND_READ = "{name} was withdrawn in one copy of the folder, and read in another. It counts for now."
    HELD_IN_COPY = "A copy that was merged had a hold of its own: {cause} Follow it up there, and merge again."
    COPY_HAS_OTHER_ROSTER = (
        "A copy that was merged had another roster than is built here, for {names:long_list}. "
        "To use that one, build with it."
    )

    NO_MARKS_TAKEN = "{cause} No marks were taken from it."
    UNREAD_NUMBERS = "{place} has numbers where nothing is read: {cells:list}."
    MARKS_IN_GRADES = "Marks were typed in {path}, which is not read: {cells:long_list}."


class Whose(MessageKind):
    """Why a submission is nobody's, or may be another group's. The record stores these."""

    NOBODY_NAMED = "There is no group, ID, email or name."
    NO_GROUP_NAMED = "No group is named."
    UNKNOWN = "The {claim} {text:quoted} is not on the roster."
    POINTS_TO = "The {claim} {text:quoted} points to group {groups:or}."
    PATH_NAMES_SEVERAL = "Its path could mean group {groups:or}."
    FILE_NAMED_OTHERWISE = "The file is named after group {group:quoted}."
    UPLOADED_BY = "It was uploaded by {name:quoted}, of group {group:quoted}."
    STUDENT_MOVED = "{name} handed it in, and is now in {group:group}."
    NO_MEMBER_NAMED = "The members of {group:group} are marked apart, and it names none of them."
    UNLIKE_EARLIER = "It has little in common with {source}, which it replaces, and earns less."
    FITS_OTHER_PAPER = "Its answers fit the paper of {group:group} better."


class Unscannable(MessageKind):
    """Why a file of scans, or one page of it, cannot be read. The record stores these."""

    DAMAGED = "It is damaged."
    LOCKED = "It is locked with a password."
    TOO_MANY_PIXELS = "It has too many pixels."
    PAGE_COUNT = "It has {pages:,} pages, and a file can have 1 to {most:,}."
    NO_CODE = "It has no code that can be read."
    SEVERAL_CODES = "It has the codes of more than one page."
    FOREIGN_CODE = "It has the code of a paper that was not built in this folder."
    NOT_FOR_SCANNING = 'Papers that were built without sitting = "paper" have no codes, and cannot be scanned.'


class Unfair(MessageKind):
    """Why a variant is less than fair. The keys store these. Each is shown after the name of a part and a colon."""

    DUPLICATE = "another group has the same data"
    RANGE_TOO_WIDE = "honest rounding makes its range more than {times} times the base tolerance"
    IDLE_TOLERANCE = "it is not compared within a tolerance, so the one that is set has no effect"
    TIGHT_TOLERANCE = "its tolerance is too tight for some answers that are rounded to three figures"
    MISTAKE_ACCEPTED = "the known mistake '{mistake}' lands in its accepted range"
    MISTAKE_LIKE_FALLBACK = "the known mistake '{mistake}' gives the same answer as the fallback does"
    MISTAKES_ALIKE = "the known mistakes '{one}' and '{other}' give the same answer, for different credit"
