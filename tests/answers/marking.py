"""The grader's rule for one answer in isolation: mark every reading, and take the best."""

from reliexam.answers import Target, Unreadable
from reliexam.answers.prose.meaning import understood


def credit(kind, key, text, decimal=None):
    """The share of the marks, or None if the text is unreadable."""
    target = Target(kind.coerce(key))
    try:
        readings = understood(kind, text, decimal)
    except Unreadable:
        return None
    if any(kind.accepts(reading.value, target) for reading in readings):
        return 1
    partials = [kind.partial(reading, target) for reading in readings]
    return max((partial.credit for partial in partials if partial), default=0)
