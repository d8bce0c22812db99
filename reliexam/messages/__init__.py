"""Messages as data: a kind with arguments, which becomes a sentence only when it is shown."""

from reliexam.messages.instructors import Noticed, Unfair, Unscannable, Whose
from reliexam.messages.message import NO_MESSAGE, Message, Plain, Wording, fill, sentences, verbatim
from reliexam.messages.students import BadFormula, Doubt, Marked, ReadAs, Unread
