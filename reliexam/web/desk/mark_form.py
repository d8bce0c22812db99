"""From what a marker pressed and typed on one part of one script, to the decisions that it comes to."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from reliexam.errors import InputError
from reliexam.exam.paper import problem_of
from reliexam.files import digest
from reliexam.intake.review_sheet.columns import read_adjustment, read_score
from reliexam.record.entries import DESK, Decision, Field, Scope
from reliexam.results.grounds import class_grounds, grounds_of
from reliexam.results.marks import MarkedScript
from reliexam.results.review import Reasons, reasons_of_decision
from reliexam.scripts.collecting import Scripts
from reliexam.scripts.decisions import Decisions, open_appeal
from reliexam.web.desk.undo import Overtaken
from reliexam.web.student.routes import tidy
from reliexam.web.student.signed_in import MAX_ANSWER_LENGTH

FIELDS: tuple[Field, ...] = ("score", "comment", "answer", "reply")
_NO_WORDS = "A marker has looked at this again."


def history_of(scripts: Scripts, scope: Scope) -> list[Decision]:
    history = scripts.seating.decisions.history
    keys = ((each, field) for each in scripts.scopes(scope.group, scope.part) for field in FIELDS)
    return sorted((each for key in keys for each in history.get(key, ())), key=lambda each: each.id)


def seen(scripts: Scripts, scope: Scope) -> str:
    """It changes with anything that a marker must have seen before deciding."""
    last, script = max((each.id for each in history_of(scripts, scope)), default=0), scripts.by_seat[scope.group]
    answers = [each.answer_digest(scope.part) for each in (script, script.as_handed_in)]
    appeals, members = len(scripts.appeals_on(scope.group, scope.part)), [each.names for each in script.seat.students]
    keys = repr(script.seat.paper.variants.get(problem_of(scope.part)))
    return f"{last} {digest(*answers, appeals, scripts.seating.points(scope), members, keys)}"


def require_seen(scripts: Scripts, scope: Scope, token: str) -> None:
    if not scripts.has(scope) or scope.group not in scripts.by_seat:
        raise Overtaken("Not saved: that script is no longer in the exam.")
    if token == (now := seen(scripts, scope)):
        return
    if token.partition(" ")[0] != now.partition(" ")[0] and (history := history_of(scripts, scope)):
        cause = f"{history[-1].who or 'somebody'} changed this while you had it open"
    else:
        cause = "the work or the paper has changed since you opened it"
    raise Overtaken(f"Not saved: {cause}. It is shown as it now is. Do it again if you still mean it.")


def settlement(decisions: Decisions, key: str, word: str, cause: str, who: str) -> Decision:
    standing = decisions.standing(Scope(key), "hold")
    about = cause or (standing.about if standing else "")
    return Decision(Scope(key), "hold", word, who, DESK, about=about, replaces=standing.id if standing else 0)


def edited(form: Mapping[str, str]) -> dict[str, str]:
    typed = {name: tidy(form[name]) for name in FIELDS if name in form}
    return {name: text for name, text in typed.items() if text != tidy(form.get(f"was:{name}", ""))}


class MarkForm:
    def __init__(
        self, scripts: Scripts, scope: Scope, who: str, so_far: float | None = None, marked: MarkedScript | None = None
    ) -> None:
        """`so_far` is the share that the part has now, if it has a mark. `marked` is needed to give it a score."""
        self._marked = marked
        self._base = 1.0 if so_far is None else so_far
        self._scripts, self._decisions = scripts, scripts.seating.decisions
        self._scope, self._points, self._who = scope, scripts.seating.points(scope), who

    def decisions(self, form: Mapping[str, str]) -> list[Decision]:
        """Whichever button is pressed, what was typed is saved with it."""
        typed, (action, _, value) = edited(form), form.get("do", "").partition(":")
        if max(map(len, typed.values()), default=0) > MAX_ANSWER_LENGTH:
            raise InputError(f"Not saved: a text can have up to {MAX_ANSWER_LENGTH} characters.")
        if action == "reuse":
            comment = tidy(form.get("comment", ""))
            typed["comment"] = comment if tidy(value) in comment else f"{comment}\n{tidy(value)}".strip()
        if action in ("read", "unread"):
            typed["answer"] = tidy(form.get("answer", "")) if action == "read" else ""
        whose = self._chosen(form.get("for", ""))
        found = list(self._pressed(action, value, whose))
        if "score" in typed:
            found.append(self._typed_score(typed["score"], whose))
        if len(found) + ("answer" in typed) > 1 and action != "keep":
            raise InputError("Not saved: that is two ways to mark it. Type a score or an answer, or press a mark.")
        if "answer" in typed:
            found += self._transcription(typed["answer"])
        if "comment" in typed:
            groups = "" if whose == self._scope else tidy(form.get("was:comment", ""))
            found.append(self.new("comment", typed["comment"].removeprefix(groups).strip(), whose))
        if action == "reply" or "reply" in typed:
            found += self._reply(typed.get("reply", ""))
        return found

    def adjustment(self, form: Mapping[str, str]) -> list[Decision]:
        try:
            value = read_adjustment(tidy(form.get("score", "")) or "clear", self._points)
        except ValueError as error:
            raise InputError(f"Not saved: {error}") from None
        if not (reason := tidy(form.get("comment", ""))[:MAX_ANSWER_LENGTH]) and value:
            raise InputError("Not saved: an adjustment needs its reason, which the group will see.")
        return [self.new("score", value), self.new("comment", reason if value else "")]

    def new(self, field: Field, value: float | str, scope: Scope | None = None) -> Decision:
        scope = scope or self._scope
        standing = self._decisions.standing(scope, field)
        about = self._scripts.answer_digest(scope) if field == "score" else ""
        new = Decision(scope, field, value, self._who, DESK, about=about, replaces=standing.id if standing else 0)
        if field == "score" and not scope.group:
            return replace(new, grounds=class_grounds(self._scripts, scope.part))
        if field == "score" and self._marked and scope.group == self._scope.group:
            return replace(new, grounds=grounds_of(self._marked, self._decisions, scope.part))
        return new

    def _pressed(self, action: str, value: str, whose: Scope) -> Iterator[Decision]:
        match action:
            case "item":
                offered = {str(each.number): each.number for each in self._decisions.rubrics.of(self._scope.part)}
                if value not in offered:
                    raise Overtaken("Not saved: somebody has just removed that item.")
                if whose != self._scope:
                    raise InputError("Not saved: the rubric is for a whole group. Type a score for anyone else.")
                yield self._toggled(offered[value])
            case "score":
                yield self._typed_score(value, whose)
            case "keep":
                yield from self._upheld()
            case "restore":
                for old in (each for each in history_of(self._scripts, self._scope) if str(each.id) == value):
                    new = self._again(old, self._decisions.today(old.scope))
                    yield new if old.field == "score" else replace(new, about=old.about)

    def _toggled(self, number: int) -> Decision:
        """A deduction never raises a mark, and unticking the last item brings back the score that was typed before."""
        scope, standing = self._scope, self._decisions.standing(self._scope, "score")
        before = {each.number for each in self._decisions.ticked(scope)}
        if items := tuple(sorted(before ^ {number})):
            return self._with_items(scope, items, standing.base if standing and before else self._base)
        plain = (
            each for each in reversed(self._decisions.history[scope, "score"]) if not each.items and not each.disputes
        )
        last = next(plain, None)
        return (
            replace(self.new("score", last.value), about=last.about, grounds=last.grounds)
            if last
            else self.new("score", "")
        )

    def _with_items(self, scope: Scope, items: tuple[int, ...], base: float) -> Decision:
        return replace(self.new("score", self._decisions.rubrics.share(items, base), scope), items=items, base=base)

    def _again(self, old: Decision, scope: Scope) -> Decision:
        return self._with_items(scope, old.items, old.base) if old.items else self.new(old.field, old.value, scope)

    def _chosen(self, place: str) -> Scope:
        """The chosen scope, which must be among those that bear on the script."""
        scopes = self._scripts.scopes(self._scope.group, self._scope.part)
        if not (scope := {str(at): each for at, each in enumerate(scopes)}.get(place or "0")):
            raise Overtaken("Not saved: the group has changed.")
        return scope

    def _typed_score(self, text: str, whose: Scope) -> Decision:
        try:
            return self.new("score", read_score(text, self._points), whose)
        except ValueError as error:
            raise InputError(f"Not saved: {error}") from None

    def _upheld(self) -> Iterator[Decision]:
        for scope in self._scripts.scopes(self._scope.group, self._scope.part):
            reasons = set(reasons_of_decision(self._scripts, scope, self._marked if scope.group else None))
            for field in FIELDS[:3]:
                has_changed = field == "score" and reasons - {Reasons.CONFLICT}
                standing = self._decisions.standing(scope, field)
                if standing and (has_changed or self._decisions.disputes(scope, field)):
                    again = self._again(standing, scope)
                    yield again if field == "score" else replace(again, about=standing.about)

    def _transcription(self, text: str) -> Iterator[Decision]:
        """The rules mark it from now on, so a score that was given by hand goes."""
        part, seat = self._scope.part, self._scope.group
        yield replace(self.new("answer", text), about=self._scripts.by_seat[seat].as_handed_in.answer_digest(part))
        for scope in (self._scope, *self._scripts.inherited(seat, part)):
            score = self._decisions.standing(scope, "score")
            if text and score and not isinstance(score.value, str) and (score.about or scope == self._scope):
                yield self.new("score", "", scope)

    def _reply(self, text: str) -> Iterator[Decision]:
        if appeal := open_appeal(self._scripts.appeals_on(self._scope.group, self._scope.part), self._decisions):
            yield replace(self.new("reply", text or _NO_WORDS, Scope(appeal.part, appeal.group)), about=str(appeal.id))
