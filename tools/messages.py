"""Keeps the catalogues in step with the messages in the source.

    python -m tools.messages [SUBJECT...]           rewrites those catalogues, and lists what is wrong or untranslated
    python -m tools.messages --fill [SUBJECT...]    first takes translations from standard input

Translations come as JSON, by id: a text, or a singular and a plural. Any editor of .po files serves as well.
"""

import ast
import json
import re
import sys
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from string import Formatter
from typing import NamedTuple

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

from collector.messages.catalogue import FOLDER, LOCALES, subject_of
from collector.messages.message import IN_TERMINAL

ROOT = Path(__file__).parents[1]
_TEXTS = {"message": 1, "plural": 2, "remedy": 1}  # how many templates each function takes
_ID = re.compile(r"[a-z][a-z0-9_]*(\.[a-z0-9_]+)+")
_FOR_TERMINALS = re.compile(r"`|(?<![\w-])--[a-z]|\b[a-z]+_[a-z_]+\b|\bcollector (?!\w*[ .,:;]*$)(?:[a-z]+ )?[A-Z]{3}")
# Only a command shows these modules' messages, so they may name commands, options and keys.
_TERMINAL_ONLY = ("collector/cli/", "collector/simulator/")

Texts = tuple[str, ...]


class Source(NamedTuple):
    """A message as the code states it."""

    code: str
    texts: Texts
    place: str
    values: frozenset[str]
    may_reach_page: bool


def sources() -> tuple[dict[str, Source], list[str]]:
    """Find every message in the source, and list the faults in how they are stated."""
    found: dict[str, Source] = {}
    faults: list[str] = []
    for path in sorted(path for package in ("collector", "drivers") for path in (ROOT / package).rglob("*.py")):
        name = path.relative_to(ROOT).as_posix()
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and call.func.id in _TEXTS:
                try:
                    stated = list(_stated(call, call.func.id, name))
                except ValueError as error:
                    faults.append(f"{name}:{call.lineno}: {error}")
                    continue
                for source in stated:
                    if found.setdefault(source.code, source).texts != source.texts:
                        faults.append(f"{source.place}: {source.code} has other words at {found[source.code].place}")
                    faults += _faults(source, source.texts)
    return found, faults


def _stated(call: ast.Call, function: str, name: str) -> Iterator[Source]:
    keywords = {keyword.arg: keyword.value for keyword in call.keywords}
    given = [*call.args, *([keywords.pop("terminal")] if "terminal" in keywords else [])]
    literals = [node.value for node in given if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    if len(literals) != len(given) or len(call.args) != 1 + _TEXTS[function] or None in keywords:
        raise ValueError("the id, the templates and the names of the values must be written out in the call")
    code, place, values = literals[0], f"{name}:{call.lineno}", frozenset(map(str, keywords))
    if not _ID.fullmatch(code):
        raise ValueError(f"{code!r} is not an id such as setups.no_such")
    if any(texts := tuple(literals[1 : len(call.args)])):
        yield Source(code, texts, place, values, not name.startswith(_TERMINAL_ONLY))
    if len(given) > len(call.args):
        yield Source(code + IN_TERMINAL, (literals[-1],), place, values, False)


def _faults(source: Source, texts: Texts) -> Iterator[str]:
    for text in texts:
        if unknown := _fields(text) - source.values:
            yield f"{source.place}: {source.code} has no value {', '.join(sorted(unknown))}"
        plain = "".join(literal for literal, *_ in Formatter().parse(text))
        if source.may_reach_page and (named := _FOR_TERMINALS.search(plain)):
            yield f"{source.place}: {source.code} may reach the page, but has {named[0]!r}: use Key, or `terminal=`"


def _fields(text: str) -> set[str]:
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def translated(locale: str, subject: str) -> dict[str, tuple[Texts, Texts]]:
    """Read a catalogue, as the English and the translation for each id."""
    path = FOLDER / locale / f"{subject}.po"
    if not path.exists():
        return {}
    with path.open("rb") as file:
        entries = [entry for entry in read_po(file) if entry.context and not entry.fuzzy]
    return {entry.context or "": (_forms(entry.id), _forms(entry.string or "")) for entry in entries}


def _forms(texts: str | Collection[str]) -> Texts:
    return (texts,) if isinstance(texts, str) else tuple(texts)


def subjects(found: Mapping[str, Source]) -> set[str]:
    """List the subjects of the source's messages, and of the catalogues that exist."""
    return {subject_of(code) for code in found} | {path.stem for path in FOLDER.glob("*/*.po")}


def catalogue_faults(found: Mapping[str, Source], chosen: Collection[str]) -> Iterator[str]:
    """List the messages that lack a translation or have a wrong one, and translations that nothing uses."""
    for locale in LOCALES.values():
        have = {code: entry for subject in sorted(chosen) for code, entry in translated(locale, subject).items()}
        yield from (f"{locale}: {code} is no longer in the source" for code in have.keys() - found.keys())
        for source in (source for source in found.values() if subject_of(source.code) in chosen):
            english, texts = have.get(source.code, ((), ()))
            if english != source.texts or len(texts) != len(english) or not all(texts):
                yield f"{locale} lacks {json.dumps(source.code)}: {json.dumps(source.texts, ensure_ascii=False)}"
            elif _fields(texts[-1]) != _fields(english[-1]):
                yield f"{locale}: {source.code} does not show the same values as its English"
            else:
                yield from _faults(source, texts)


def rewrite(found: Mapping[str, Source], subject: str, given: Mapping[str, str | list[str]]) -> None:
    """Write a subject's catalogues anew. A translation whose English has changed is dropped."""
    own = sorted(source for source in found.values() if subject_of(source.code) == subject)
    for locale in LOCALES.values():
        path, have = FOLDER / locale / f"{subject}.po", translated(locale, subject)
        catalogue = Catalog(fuzzy=False)  # with its locale it would have a third plural, for millions
        for source in own:
            english, texts = have.get(source.code, ((), ()))
            texts = _forms(given.get(source.code) or (texts if english == source.texts else [""] * len(source.texts)))
            is_plural = len(source.texts) > 1
            original, translation = ((forms if is_plural else forms[0]) for forms in (source.texts, texts))
            entry = catalogue.add(original, translation, context=source.code)
            entry.flags.clear()
        if not own:
            path.unlink(missing_ok=True)
            continue
        with path.open("wb") as file:
            # Babel's own header has dates, which would change every file each time.
            file.write(_HEADER.format(locale=locale).encode())
            write_po(file, catalogue, width=120, omit_header=True)


_HEADER = """\
msgid ""
msgstr ""
"Language: {locale}\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Plural-Forms: nplurals=2; plural=(n != 1);\\n"

"""


def main(arguments: list[str]) -> int:
    """Run the tool, and give its exit status."""
    found, faults = sources()
    given = json.load(sys.stdin) if "--fill" in arguments else {}
    chosen = {name for name in arguments if name != "--fill"} | {subject_of(code) for code in given} or subjects(found)
    for subject in chosen:
        rewrite(found, subject, given)
    faults += [f"there is no message {code}" for code in given if code not in found]
    faults += catalogue_faults(found, chosen)
    print("\n".join(faults) or f"{sum(subject_of(code) in chosen for code in found)} messages, all translated")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
