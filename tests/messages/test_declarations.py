"""Every message and hold is made with the facts that its wording needs. A rare one would otherwise fail unseen."""

import ast
import string
from pathlib import Path

import pytest
from pydantic import TypeAdapter, ValidationError

import reliexam
from reliexam.messages import Doubt, Marked, Message, sentences, verbatim
from reliexam.messages.message import MessageKind
from reliexam.scripts.holds import Holds, hold_kinds

TABLES = {each.__name__: each for each in MessageKind.__subclasses__()} | {"Holds": Holds}
NODES = [
    (path.name, node)
    for path in Path(reliexam.__file__).parent.rglob("*.py")
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
]


def declared(node):
    """The kind that a node such as `Marked.WRONG` names, if any."""
    if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in TABLES:
        return getattr(TABLES[node.value.id], node.attr)
    return None


def needs(kind):
    wordings = [kind.value] if isinstance(kind, MessageKind) else [kind.cause, kind.remedy]
    texts = [text for each in wordings for text in (each if isinstance(each, tuple) else [each])]
    names = {name for text in texts for _, name, _, _ in string.Formatter().parse(text) if name}
    if any(isinstance(each, tuple) for each in wordings):
        names.add("count")
    return names if isinstance(kind, MessageKind) else names - {"groups"}


def test_each_call_gives_every_fact_that_the_wording_has():
    calls = [(file, node) for file, node in NODES if isinstance(node, ast.Call) and declared(node.func)]
    lacking = [
        (file, node.lineno)
        for file, node in calls
        if (given := {each.arg for each in node.keywords}).isdisjoint([None]) and needs(declared(node.func)) - given
    ]
    assert len(calls) > 200
    assert lacking == []


def test_every_kind_is_used():
    used = {id(declared(node)) for _, node in NODES}
    kinds = [kind for table in MessageKind.__subclasses__() for kind in table]
    assert [kind for kind in (*kinds, *hold_kinds()) if id(kind) not in used] == []


def test_no_two_kinds_of_a_table_have_the_same_wording():
    """An enumeration would make one of them, and store both under the first one's name."""
    for table in MessageKind.__subclasses__():
        assert [name for name, kind in table.__members__.items() if kind.name != name] == []


def test_a_message_is_stored_as_its_kind_and_not_as_english():
    adapter = TypeAdapter(Message)
    message = sentences(Doubt.MADE_A_DATE(text="2-Jan"), Marked.WRONG_CELLS(cells=["a", "b"]))
    assert b"spreadsheet" not in adapter.dump_json(message)
    assert adapter.validate_json(adapter.dump_json(message)) == message


def test_the_text_that_an_earlier_release_stored_is_shown_as_it_is():
    assert TypeAdapter(Message).validate_json('"It has {braces}."') == verbatim("It has {braces}.")
    assert str(verbatim("It has {braces}.")) == "It has {braces}."


def test_a_kind_that_does_not_exist_is_damage():
    with pytest.raises(ValidationError, match="no such message"):
        TypeAdapter(Message).validate_json('{"kind": "Doubt.NEW", "arguments": {}}')
