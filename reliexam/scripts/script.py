"""A script: the answers that count for one seat, from all that it typed, uploaded and wrote on paper."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from reliexam.exam.paper import problem_of
from reliexam.files import digest
from reliexam.grader.marks import Answer
from reliexam.messages import Doubt
from reliexam.record.entries import BLANK, DESK, Decision, Scope, Upload
from reliexam.record.submissions import Submission
from reliexam.scripts.scanned_pages import ScannedPaper
from reliexam.scripts.seating import Seat, Seating
from reliexam.scripts.web_work import WEB_APP

SCANS = "scanned pages"
_ABSENT = "-"


@dataclass(frozen=True)
class Script:
    seat: Seat
    answers: Mapping[str, Answer] = field(default_factory=dict)
    source: str = ""
    """Where it came from. Empty if nothing has come in."""
    time: datetime | None = None
    uploads: Sequence[Upload] = ()
    scanned: ScannedPaper | None = None
    handwriting: Mapping[str, str] = field(default_factory=dict)
    """The scanned answers that no person has read, each with the machine's reading if that may count."""
    transcribed: Collection[str] = ()
    """The parts whose answer is a marker's reading of what the group gave."""
    untranscribed: "Script | None" = None

    @property
    def has_come_in(self) -> bool:
        return bool(self.source)

    @property
    def as_handed_in(self) -> "Script":
        return self.untranscribed or self

    def text(self, part: str) -> str:
        return self.answers[part].text if part in self.answers else ""

    def answer_digest(self, part: str) -> str:
        """A decision stores this. It changes with the part's text, its uploads or pages, and its edition."""
        files = {each.file for each in self.uploads if each.bears_on(part)}
        files.update(self.scanned.files(part) if self.scanned else ())
        found = digest(self.text(part).strip(), self.seat.paper.editions.get(problem_of(part), ""), *sorted(files))
        return found if self.has_come_in else found + _ABSENT

    def has_answer_of(self, decision: Decision) -> bool:
        """Whether this is the answer that the marker saw."""
        return decision.about.rstrip(_ABSENT) == self.answer_digest(decision.scope.part).rstrip(_ABSENT)

    def outdates(self, score: Decision | None) -> bool:
        """Whether the score was for another answer than this. So was a 0 for a group that had handed in nothing."""
        if not score or isinstance(score.value, str) or not score.about:
            return False
        was_zero_for_nothing = score.about.endswith(_ABSENT) and not score.value
        return not self.has_answer_of(score) or (was_zero_for_nothing and self.has_come_in)


def typed_script(seat: Seat, submission: Submission | None) -> Script:
    if not submission:
        return Script(seat)
    answers = {part: submission.answer(part) for part in submission.answers}
    return Script(seat, answers, submission.source, submission.time)


def with_uploads(script: Script, uploads: Sequence[Upload]) -> Script:
    """A picture is work handed in, and must not be marked as a blank without anyone's seeing it."""
    if not uploads:
        return script
    if not script.has_come_in:
        script = replace(script, source=WEB_APP, time=uploads[-1].time)
    typed_in = {problem_of(part) for part, answer in script.answers.items() if answer.text.strip() or answer.doubt}
    only_working = {each.problem for each in uploads if each.is_working} - typed_in
    answers = dict(script.answers)
    if only_working:
        parts = (part for posed in script.seat.paper.posed() if posed.plan.id in only_working for part in posed.parts)
        answers |= {part.full_name: Answer("", Doubt.ONLY_WORKING()) for part in parts if not part.kind.manual}
    return replace(script, answers=answers, uploads=uploads)


def with_scans(script: Script, scanned: ScannedPaper | None, accepts_handwriting: bool) -> Script:
    """What was typed for a part as well stands only if its box is empty. Otherwise a person sees both."""
    if not scanned:
        return script
    answers, handwriting = dict(script.answers), {}
    for part in script.seat.paper.parts:
        crop = scanned.boxes[part].crop if part in scanned.boxes else None
        if script.text(part).strip():
            if crop and crop.has_ink and crop.text != script.text(part):
                handwriting[part] = ""
        elif crop and crop.reading == "ticks":
            answers[part] = replace(answers.get(part, Answer()), text=crop.text)
        elif crop or part in scanned.awaited or part in scanned.elsewhere:
            handwriting[part] = crop.text if crop and crop.reading == "sure" and accepts_handwriting else ""
    return replace(script, answers=answers, source=script.source or SCANS, scanned=scanned, handwriting=handwriting)


def with_transcriptions(script: Script, seating: Seating) -> Script:
    """Lay what markers have typed over a script as it was handed in."""
    seat, decisions = script.seat, seating.decisions
    if decisions.transcribed.isdisjoint((seat.name, seat.group)):
        return script
    answers, transcribed = dict(script.answers), []
    for part in seat.paper.parts:
        own = said = decisions.standing(Scope(part, seat.name), "answer")
        if not own and seat.group in seating.split_groups:
            said = decisions.standing(Scope(part, seat.group), "answer")
        if not said or not said.value:
            continue
        given, text = answers.get(part, Answer()), str(said.value)
        if script.has_answer_of(said):
            answers[part] = Answer("" if text == BLANK else text, stand_in=given.stand_in)
            transcribed.append(part)
        elif own and part not in script.handwriting:
            answers[part] = replace(given, doubt=Doubt.CHANGED_SINCE_READ(text=text))
    if not transcribed and answers == script.answers:
        return script
    unread = {part: text for part, text in script.handwriting.items() if part not in transcribed}
    read = replace(script, answers=answers, source=script.source or DESK, handwriting=unread)
    return replace(read, transcribed=transcribed, untranscribed=script)
