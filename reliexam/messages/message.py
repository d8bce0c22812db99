"""How a kind of message is declared, filled in and stored."""

import functools
import string
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any

from reliexam.errors import listed, quoted, titled

Wording = str | tuple[str, str]
"""A text with {placeholders}. A pair has the wording for a `count` of one, and then that for any other count."""

_STYLES: dict[str, Callable[[Any], str]] = {
    "quoted": quoted,
    "brief": lambda text: quoted(" ".join(text.split()), 30),
    "capital": lambda text: str(text)[:1].upper() + str(text)[1:],
    "group": functools.partial(titled, "group"),
    "Group": functools.partial(titled, "Group"),
    "paper": functools.partial(titled, "paper"),
    "Paper": functools.partial(titled, "Paper"),
    "groups": lambda names: f"groups {listed(names)}" if len(names) > 1 else titled("group", names[0]),
    "list": lambda items: listed([str(item) for item in items]),
    "long_list": lambda items: listed([str(item) for item in items], separator="; "),
    "commas": lambda items: ", ".join(map(str, items)),
    "semicolons": lambda items: "; ".join(map(str, items)),
    "numbered": lambda items: listed([f"({at}) {item}" for at, item in enumerate(items, 1)], separator="; "),
    "and": lambda items: " and ".join(map(str, items)),
    "or": lambda items: " or ".join(map(quoted, items)),
    "sentences": lambda items: " ".join(str(item) for item in items if item),
}
"""What may follow the colon in a placeholder, besides Python's own formats: {group:Group} gives "Group A"."""


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec in _STYLES:
            return _STYLES[format_spec](value)
        return format(value, format_spec)


def fill(wording: Wording, arguments: Mapping[str, Any]) -> str:
    if isinstance(wording, tuple):
        one, many = wording
        wording = one if arguments["count"] == 1 else many
    return _Formatter().vformat(wording, (), arguments).strip()


class MessageKind(Enum):
    """Each member of a subclass is one kind, and its value is its wording. Call it to make a message.

    The record stores a message under the names of the class and the member, so a stored kind is never renamed.
    """

    def __call__(self, **arguments: Any) -> "Message":
        pairs = ((name, tuple(value) if isinstance(value, list) else value) for name, value in arguments.items())
        return Message(self, tuple(pairs))


@dataclass(frozen=True, slots=True)
class Message:
    """Code may look at its `kind` and its `arguments`, and never at its text."""

    kind: MessageKind
    arguments: tuple[tuple[str, Any], ...] = ()

    def __str__(self) -> str:
        return fill(self.kind.value, dict(self.arguments))

    def __bool__(self) -> bool:
        return self.kind is not Plain.NOTHING

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        writer = core_schema.plain_serializer_function_ser_schema(_to_json)
        return core_schema.no_info_plain_validator_function(_stored_message, serialization=writer)


class Plain(MessageKind):
    NOTHING = ""
    VERBATIM = "{text}"
    SENTENCES = "{messages:sentences}"


NO_MESSAGE = Plain.NOTHING()


def verbatim(text: str) -> Message:
    """Words that are not ours to translate: an author's, or those that an earlier release stored."""
    return Plain.VERBATIM(text=text) if text else NO_MESSAGE


def sentences(*messages: Message) -> Message:
    """Whole sentences, one after another. Empty ones are left out."""
    said = [message for message in messages if message]
    if len(said) > 1:
        return Plain.SENTENCES(messages=said)
    return said[0] if said else NO_MESSAGE


def _to_json(value: Any) -> Any:
    if isinstance(value, Message):
        arguments = {name: _to_json(argument) for name, argument in value.arguments}
        return {"kind": f"{type(value.kind).__name__}.{value.kind.name}", "arguments": arguments} if value else ""
    return [_to_json(item) for item in value] if isinstance(value, tuple) else value


def _from_json(value: Any) -> Any:
    if isinstance(value, dict):
        table, _, member = value["kind"].partition(".")
        kind = {each.__name__: each for each in MessageKind.__subclasses__()}[table][member]
        return kind(**{name: _from_json(argument) for name, argument in value["arguments"].items()})
    return tuple(map(_from_json, value)) if isinstance(value, list) else value


def _stored_message(value: Any) -> Message:
    try:
        message = verbatim(value) if isinstance(value, str) else _from_json(value)
    except (KeyError, AttributeError) as error:
        raise ValueError(f"there is no such message: {error}") from None
    if not isinstance(message, Message):
        raise ValueError("it is no message")
    return message
