"""Finds messages in what a command printed by their ids, so that a test does not depend on their wording."""

import re
from functools import cache
from string import Formatter

from collector.messages.catalogue import LOCALES, subject_of
from tools.messages import translated


@cache
def _catalogue(subject):
    return translated(LOCALES["pt"], subject)


def says(output, code, language="en", /, **values):
    """Return whether the output holds the message with that id, showing those values as they are given here."""
    return bool(re.search(pattern(code, language, **values), output))


def worded(code, /, **values):
    """Return the English of the message with that id, for an exact comparison or as a value of another message."""
    english, _ = _catalogue(subject_of(code))[code]
    parts = Formatter().parse(english[0 if values.get("count") == 1 else -1])
    return "".join(literal + ("" if name is None else str(values[name])) for literal, name, _, _ in parts)


def pattern(code, language="en", /, **values):
    """Return a regular expression for the message with that id, in which a value that is not given may be any."""
    english, portuguese = _catalogue(subject_of(code))[code]
    forms = [list(Formatter().parse(form)) for form in (portuguese if language == "pt" else english)]
    assert values.keys() <= {name for parts in forms for _, name, _, _ in parts}, f"{code} shows no such value"

    def shown(name):
        if name is None:
            return ""
        return rf"(?<!\d){re.escape(str(values[name]))}(?!\d)" if name in values else r"[^\n]+?"

    patterns = ("".join(re.escape(literal) + shown(name) for literal, name, _, _ in parts) for parts in forms)
    return f"(?:{'|'.join(patterns)})"
