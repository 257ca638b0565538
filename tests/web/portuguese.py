"""Finds English that is left on a screen in Portuguese."""

import re
from functools import cache

from babel.messages.pofile import read_po

from collector.daemon.routes.page import WEB

_CATALOGUES = WEB.parent / "messages" / "catalogues"
_WORD = re.compile(r"[^\W\d]{3,}")  # with underscores, so that a raw key is one word
_QUOTED = re.compile(r'"([^"\n]*)"|`([^`]*)`')
_NOT_WORDS = re.compile(r"\$?\{[^{}]*\}")  # the places of values
_FILE_NAME = re.compile(r"\S+\.[a-z]{3,7}\b|\S*[/\\]\S*")

# What is shown or read aloud, on the page and in a report's frame. Raw bytes and keys' caps are in no language.
_SHOWN = """() => {
  const roots = [document, ...[...document.querySelectorAll("iframe")].map((frame) => frame.contentDocument)];
  return roots.flatMap((root) => [...root.body.querySelectorAll(":not(pre, kbd, noscript, datalist *)")])
    .filter((e) => (e.closest("select") ?? e).checkVisibility())
    .flatMap((e) => [
      ...[...e.childNodes].filter((node) => node.nodeType === 3).map((node) => node.nodeValue),
      ...["aria-label", "title", "placeholder"].map((name) => e.getAttribute(name)),
    ])
    .filter(Boolean);
}"""


def _words(text):
    return {word.lower() for word in _WORD.findall(text)}


def _page_words(language):
    files = [WEB / "js" / "texts" / f"{language}.js", *(WEB / "js" / "texts" / language).glob("*.js")]
    source = re.sub(r"/\*.*?\*/|^import .*?$", "", "\n".join(f.read_text("utf-8") for f in files), flags=re.S | re.M)
    return _words(" ".join(_NOT_WORDS.sub(" ", "".join(quoted)) for quoted in _QUOTED.findall(source)))


@cache
def english_words():
    """The words that the English catalogues have and the Portuguese ones lack."""
    english, portuguese = _page_words("en"), _page_words("pt")
    for path in _CATALOGUES.rglob("*.po"):
        with path.open("rb") as file:
            for entry in filter(lambda entry: entry.id, read_po(file)):
                for found, texts in ((english, entry.id), (portuguese, entry.string)):
                    found |= _words(_NOT_WORDS.sub(" ", texts if isinstance(texts, str) else " ".join(texts)))
    return english - portuguese


def english_in(texts, allowed=()):
    """Lists the texts that hold an English word or a raw key, each with that word."""
    excused = _words(" ".join(allowed))
    return [
        (word, text)
        for text in dict.fromkeys(texts)
        for word in sorted(_words(_FILE_NAME.sub(" ", text)) - excused)
        if word in english_words() or re.fullmatch(r"[a-z]+(_[a-z]+)+|undefined|null|nan", word)
    ]


def assert_portuguese(person, *allowed):
    """Fails on any English on the screen. `allowed` are the user's own texts, such as a code TREE."""
    assert english_in(person.page.evaluate(_SHOWN), allowed) == []
