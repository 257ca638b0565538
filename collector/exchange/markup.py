"""Text within XML, HTML and SVG. Plain strings are always text; only `Markup` is markup."""

import html

from collector.messages import words
from collector.notation import printable


class Markup(str):
    """HTML or SVG that is written as it stands."""


def escaped(text: str) -> str:
    """Make text safe in an element or an attribute. A message becomes words, and a control character is spelled out."""
    return text if isinstance(text, Markup) else html.escape(printable(words(text)))


def element(tag: str, *contents: str) -> Markup:
    """Make an element of these contents, escaping any that are not markup."""
    return Markup(f"<{tag}>{''.join(map(escaped, contents))}</{tag}>")
