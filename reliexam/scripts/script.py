"""The answers that count for each seat."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from reliexam.answer_keys.store import Keys, key_backups
from reliexam.errors import counted, listed, quoted, titled
from reliexam.exam.editions import problem_of
from reliexam.files import digest, found_at
from reliexam.record.entries import (
    BLANK,
    Acceptance,
    Appeal,
    ClassList,
    Decision,
    FileRead,
    LateWork,
    LearnerMatch,
    RubricItem,
    Scope,
    Upload,
)
from reliexam.record.store import Record
from reliexam.record.submissions import Notice, Submission
from reliexam.scripts.answer_files import FileHistory, left_out
from reliexam.scripts.decisions import Decisions, answer_digest, appeals_by_part, is_same_answer, open_appeal
from reliexam.scripts.holds import KEEP, OK, TAKE, Hold, groups_in_words
from reliexam.scripts.page_sorting import PageSorting
from reliexam.scripts.resubmissions import Resubmissions
from reliexam.scripts.roster_changes import for_todays_students, move_holds
from reliexam.scripts.scanned_pages import ScanFiles, ScannedPaper
from reliexam.scripts.seating import Draws, Matching, apart, mismatch_holds, owner_holds, placed
from reliexam.scripts.sitting import Schedule
from reliexam.scripts.web_work import SOURCE as WEB
from reliexam.scripts.web_work import Inbox, submissions_in
from reliexam.web.desk.undo import DESK

_ONLY_WORKING = "Nothing is typed for this problem, but its working was uploaded."


def with_uploads(keys: Keys, group: str, submission: Submission | None, uploads: Sequence[Upload]) -> Submission | None:
    """A picture is work handed in, and must not be marked as a blank without anyone's seeing it."""
    if not uploads:
        return submission
    submission = submission or Submission(group, {}, WEB, uploads[-1].time)
    flagged = dict(submission.flagged)
    for problem in dict.fromkeys(each.problem for each in uploads if each.is_working):
        plan = keys.exam.problems.get(problem)
        if plan and not any(part.label in submission.answered for part in plan.parts):
            posed = next(each for each in keys.posed(group) if each.plan.id == problem)
            flagged |= {part.label: _ONLY_WORKING for part in posed.parts if not part.kind.manual}
    return replace(submission, answers=dict.fromkeys(flagged, "") | dict(submission.answers), flagged=flagged)


def with_scans(keys: Keys, submission: Submission, scanned: ScannedPaper, accepts: bool) -> Submission:
    """What was typed for a part as well stands only if its box is empty. Otherwise a person sees both."""
    answers, handwritten = dict(submission.answers), dict[str, str]()
    for name, label in keys.exam.labels.items():
        crop = scanned.cuttings[name].crop if name in scanned.cuttings else None
        if answers.get(label, "").strip():
            handwritten |= {label: ""} if crop and crop.has_ink and crop.text != answers[label] else {}
        elif crop and crop.reading == "ticks":
            answers[label] = crop.text
        elif crop or name in scanned.awaited or name in scanned.elsewhere:
            handwritten[label] = crop.text if crop and crop.reading == "sure" and accepts else ""
    return replace(submission, answers=answers, handwritten=handwritten)


def transcribed(
    keys: Keys, group: str, submission: Submission | None, files: Callable[[str], list[str]], decisions: Decisions
) -> Submission | None:
    """`files` has the uploads and pages that bear on a part."""
    if group not in decisions.transcribed:
        return submission
    now = submission or Submission(group, {}, DESK)
    answers, flagged, originals = dict(now.answers), dict(now.flagged), {}
    for name, label in keys.exam.labels.items():
        if not (said := decisions.standing(Scope(name, group), "answer")) or not said.value:
            continue
        if is_same_answer(said.about, answer_digest(keys, group, name, submission, files(name))):
            originals[label], answers[label] = answers.get(label, ""), "" if said.value == BLANK else str(said.value)
            flagged.pop(label, None)
        elif label not in now.handwritten:
            answers.setdefault(label, "")
            flagged[label] = f"The answer or the paper has changed since a marker read it as {quoted(str(said.value))}."
    if not originals and flagged == now.flagged:
        return submission
    unread = {label: text for label, text in now.handwritten.items() if label not in originals}
    return replace(now, answers=answers, flagged=flagged, transcribed=originals, handwritten=unread)


SCANS = "scanned pages"


class Counted:
    """It follows from the keys and the record alone."""

    def __init__(self, record: Record, keys: Keys) -> None:
        entries, items = for_todays_students(record, keys.roster), record.entries(RubricItem)
        self.files, self.decisions = FileHistory(record), Decisions(entries, keys.roster, items)
        self.appeals = appeals_by_part(record.entries(Appeal))
        self.schedule, self.web = Schedule.of(record), Inbox(record).class_work(keys)
        self.notices: list[Notice] = [notice for reading in self.files.counted for notice in reading.notices]
        self.holds: list[Hold] = []
        """Settled or not."""
        everything = self._gathered(keys)
        self.holds += move_holds(record, keys.roster, _first_work(everything, entries))
        draws = Draws(keys, everything, self.files.counting.keep, self.decisions)
        keys, everything, self.notices = draws.keys, draws.submissions, self.notices + draws.notices
        self.piles = ScanFiles(record)
        self.pages = PageSorting(self.piles, keys, self.decisions)
        used = {*self.pages.scripts, *(each.group for each in everything if each.answered)}
        class_list, acceptance = record.latest(ClassList), record.latest(Acceptance)
        self.matching = Matching(keys, class_list.roster if class_list else None, self.decisions, used)
        self.accepts = not acceptance or acceptance.is_on
        """Whether handwriting may count without a person."""
        self.holds += [
            *draws.holds,
            *self.piles.holds(),
            *(each.hold for each in self.pages.doubts),
            *self.matching.holds,
        ]
        keys = self.matching.keys
        self.keys, everything = apart(keys, everything, self.decisions)
        """With a group for each student who is marked apart from theirs."""
        self.decisions = Decisions(entries, self.keys.roster, items)
        self.holds += [*owner_holds(everything), *mismatch_holds(record.entries(LearnerMatch))]

        by_group = defaultdict(list)
        for each in everything:
            by_group[each.group].append(each.renamed(keys.exam.labels))
        keep, roster = self.files.counting.keep, self.keys.roster
        former = defaultdict(list)
        for each in (each for gone in self.files.displaced for each in gone.reading.submissions):
            former[each.group].append(each.renamed(keys.exam.labels))
        self.choices = {
            group: Resubmissions(group, by_group[group], roster, keep, self.decisions, former[group])
            for group in roster.groups
        }
        self.uploads = {
            now.group: self._uploads(was.group) for was, now in zip(keys.roster.students, roster.students, strict=True)
        }
        """Those that count."""
        self.untranscribed = {group: self._handed_in(group, choice) for group, choice in self.choices.items()}
        self.submissions: dict[str, Submission] = {}
        """By label, for each group that answered anything."""
        for group in roster.groups:
            self.transcribe(group)
        self.missing = [group for group in roster.groups if group not in self.submissions]
        self.holds += [choice.hold for choice in self.choices.values() if choice.hold]
        self.holds += self._redrawn(everything)
        self.holds += self._departed(everything)
        self.holds += filter(None, map(self._unread, self.files.counted))
        self.notices += (
            Notice(each.source, "", f"{titled('Group', group)} is {late}. No points are taken off.")
            for group, each in self.submissions.items()
            if (late := self.schedule.lateness(group, each.time))
        )

    def transcribe(self, group: str) -> None:
        """Lay the markers' transcriptions, as they now are, over what the group handed in."""
        files = functools.partial(self._files, group)
        if found := transcribed(self.keys, group, self.untranscribed[group], files, self.decisions):
            self.submissions[group] = found

    def open_appeals(self) -> list[Scope]:
        known = (each for each in self.appeals if each.group in self.choices and each.part in self.keys.exam.labels)
        return [scope for scope in known if open_appeal(self.appeals[scope], self.decisions)]

    def late_work(self) -> dict[str, list[LateWork | Upload]]:
        """What is neither taken nor refused, by group."""
        settled = self.decisions.settled
        return {g: late for g, work in self.web.items() if (late := [e for e in work.came_late if not settled(e.key)])}

    def answer_digest(self, scope: Scope, *, as_handed_in: bool = False) -> str:
        """Of the answer that a marker would now be shown, or of what it was before any transcription."""
        submission = (self.untranscribed if as_handed_in else self.submissions).get(scope.group)
        return answer_digest(self.keys, scope.group, scope.part, submission, self._files(scope.group, scope.part))

    def _files(self, group: str, part: str) -> list[str]:
        scanned = self.pages.scripts[group].files(part) if group in self.pages.scripts else []
        return [*(each.file for each in self.uploads.get(group, ()) if each.bears_on(part)), *scanned]

    def _handed_in(self, group: str, choice: Resubmissions) -> Submission | None:
        """A group with only pictures is not told of as having no answers."""
        uploads, scanned = self.uploads[group], self.pages.scripts.get(group)
        typed = choice.combined(self.notices) if choice.ranked or not (uploads or scanned) else None
        found = with_uploads(self.keys, group, typed, uploads)
        return with_scans(self.keys, found or Submission(group, {}, SCANS), scanned, self.accepts) if scanned else found

    def _uploads(self, group: str) -> list[Upload]:
        sent = self.web[group].uploads if group in self.web else ()
        return [each for each in sent if not each.is_late or self.decisions.settled(each.key) == TAKE]

    def _gathered(self, keys: Keys) -> list[Submission]:
        """Every submission that has a say, by full name."""
        found, exported = [], dict[tuple[object, ...], str]()
        for reading in self.files.counted:
            for each in filter(None, (placed(each, keys.roster, self.decisions) for each in reading.submissions)):
                # A form's later export repeats all the earlier responses, and those are not second submissions.
                repeat = (each.group, each.person, each.time, *each.answers.items())
                if each.time is None or exported.setdefault(repeat, reading.name) == reading.name:
                    found.append(each)
        in_files = {each.group for each in found if each.answered}
        web, notices = submissions_in(self.web, keys, self.schedule, self.decisions.settled, in_files)
        self.notices += notices
        found += filter(None, (placed(each, keys.roster, self.decisions) for each in web))
        for hold, lost in list(left_out(self.files.displaced, found, keys, self.decisions)):
            self.holds.append(hold)
            if self.decisions.settled(hold.key) == KEEP:
                found[:0] = lost
        if unasked := {part for each in found for part in each.answered} - keys.exam.labels.keys():
            message = f"Not used: the answers to {listed(sorted(unasked))}, which the exam no longer asks."
            self.notices.append(Notice("", "", message))
        return found

    def _redrawn(self, everything: Sequence[Submission]) -> Iterator[Hold]:
        """The web app's outdated answers are flagged one by one, but a file's would be marked on the new keys."""
        keys, evidence = self.keys, defaultdict(set)
        for group, choice in self.choices.items():
            editions = keys.editions(group)
            for label, origin in choice.origins().items():
                if origin.editions and (now := editions[problem_of(keys.exam.names[label])]) not in origin.editions:
                    evidence[group].add((origin.key, now))
        for each in everything:
            # A problem that took the place of the one they answered would count as left blank.
            if each.group in self.choices and (gone := set(map(problem_of, each.answered)) - keys.exam.problems.keys()):
                evidence[each.group].update(("", problem) for problem in gone)
        if evidence:
            yield Hold(
                "redrawn",
                tuple(evidence),
                f"The answers of {groups_in_words(evidence)} were given for other papers than they now have, as after "
                "`build --redraw` or on another group's answer sheet.",
                f"Restore keys.json from {key_backups(keys.folder).folder}, withdraw those answers, or type {OK} to "
                "mark them on today's papers.",
                digest("redrawn", sorted((group, sorted(found)) for group, found in evidence.items())),
            )

    def _departed(self, everything: Sequence[Submission]) -> Iterator[Hold]:
        answered = dict.fromkeys(each.group for each in everything if each.group and each.answered)
        if not (gone := [group for group in answered if group not in self.choices]):
            return
        cause = f"The answers of {groups_in_words(gone)} are not used, since the roster no longer has that name."
        if self.missing:  # One of these may be the same group under another name.
            remedy = f"If a group was renamed, give it its name back and build again; if it has left, type {OK}."
            yield Hold("left-roster", tuple(gone), cause, remedy, digest("left-roster", gone))
        else:
            self.notices.append(Notice("", "", cause))

    def _unread(self, reading: FileRead) -> Hold | None:
        def matters(notice: Notice) -> bool:
            is_missing = notice.group in self.missing if notice.group else bool(self.missing)
            return notice.risk == "answers" or (bool(notice.risk) and is_missing)

        if not (risky := list(filter(matters, reading.notices))):
            return None
        more = f" There are {counted(len(risky) - 3, 'more notice')} like these." * (len(risky) > 3)
        return Hold(
            "unread",
            tuple(dict.fromkeys(each.group for each in risky if each.group)),
            " ".join(str(replace(each, more=0)) for each in risky[:3]) + more,
            f"Correct {found_at(reading.name, self.keys.folder)} and name it again, or put its answers in another "
            f"file; type {OK} once no answer is lost.",
            digest("unread", reading.name, [(each.place, each.group) for each in risky], reading.digest),
        )


def _first_work(submissions: Iterable[Submission], decisions: Iterable[Decision]) -> dict[str, int]:
    work = [(each.arrival, each.group) for each in submissions if each.answered]
    work += [(each.id, each.scope.group) for each in decisions]
    return {group: when for when, group in sorted(work, reverse=True)}
