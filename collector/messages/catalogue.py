"""The gettext catalogues: one folder a language, and one file for each subject, which is the first part of an id."""

from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent / "catalogues"
LOCALES = {"pt": "pt_BR"}


def subject_of(code: str) -> str:
    """Name the catalogue that holds a message."""
    return code.partition(".")[0]


def translation(code: str, language: str) -> tuple[str, ...]:
    """Give a message's text in a language, or its singular and its plural. It is empty if there is none."""
    return _catalogue(language, subject_of(code)).get(code, ()) if language in LOCALES else ()


@cache
def _catalogue(language: str, subject: str) -> dict[str, tuple[str, ...]]:
    path = FOLDER / LOCALES[language] / f"{subject}.po"
    if not (subject.isidentifier() and path.is_file()):  # a stored message may have an id that has since gone
        return {}
    from babel.messages.pofile import read_po  # English needs none, and commands start sooner without it

    with path.open("rb") as file:
        entries = [entry for entry in read_po(file) if entry.context and not entry.fuzzy]
    texts = {e.context or "": (e.string,) if isinstance(e.string, str) else tuple(e.string or ()) for e in entries}
    return {code: forms for code, forms in texts.items() if forms and all(forms)}
