"""XML from strangers, as elements that know their line. No entity is expanded and nothing else is opened."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from xml.parsers import expat

from collector.errors import UserError, file_line
from collector.messages import Message, message
from collector.text_files import decode_text

MAX_DEPTH = 50
MAX_ELEMENTS = 500_000  # that are kept
_DECLARED = re.compile(
    rb"""\s*<\?xml[^>]*encoding\s*=\s*["']((?:iso|windows|cp|koi|latin|mac|shift|euc|gb|big5)[\w-]*)""", re.IGNORECASE
)
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>\n]*>")


@dataclass(slots=True)
class Element:
    """An XML element, with the line that it begins on."""

    tag: str  # without its namespace
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: list[str] = field(default_factory=list)


def read_xml(
    name: str, data: bytes, keep: Callable[[Sequence[Element]], bool] = lambda path: True, most: int = MAX_ELEMENTS
) -> Element:
    """Parse XML, and return its root.

    `keep` sees each element as it opens, after those round it. One that it declines gets no text and no parent.
    """
    parser = expat.ParserCreate()
    parser.buffer_text = True
    path: list[Element] = []
    is_kept: list[bool] = []
    roots: list[Element] = []
    count = 0

    def here() -> Message:
        return file_line(name, parser.CurrentLineNumber + lines_before)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if len(path) >= MAX_DEPTH:
            raise UserError(
                message(
                    "files.xml_too_deep",
                    "{where}: elements are nested more than {limit} deep: check for one that is never closed",
                    where=here(),
                    limit=MAX_DEPTH,
                )
            )
        values = {key: value.strip() for key, value in attributes.items()}
        path.append(Element(tag.rpartition(":")[2], values, parser.CurrentLineNumber + lines_before))
        is_kept.append(keep(path))
        count += is_kept[-1]
        if count > most:
            raise UserError(
                message(
                    "files.xml_too_large",
                    "{where}: it has more than {limit:,} elements, the limit: save only the part that you need",
                    where=here(),
                    limit=most,
                )
            )
        if len(path) == 1:
            roots.append(path[0])
        elif is_kept[-1]:
            path[-2].children.append(path[-1])

    def doctype(name: str, system: str | None, public: str | None, has_declarations: int) -> None:
        if has_declarations:
            raise UserError(
                message(
                    "files.xml_entities",
                    "{where}: the file declares entities of its own, which are not read: remove its <!DOCTYPE [...]>",
                    where=here(),
                )
            )

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, doctype
    parser.EndElementHandler = lambda tag: (path.pop(), is_kept.pop())
    parser.CharacterDataHandler = lambda text: path[-1].text.append(text) if is_kept[-1] else None
    # Blank lines before the declaration, and a declaration with a slip in it, are common and harmless.
    whole = _DECLARATION.sub(r"\1", _decoded(data))
    text = whole.lstrip()
    lines_before = whole.count("\n", 0, len(whole) - len(text))
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise UserError(
            message(
                "files.xml_syntax",
                "{where}: this is not well-formed XML ({cause}): check the quotes and the closing tags",
                where=here(),
                cause=cause,
            )
        ) from error
    return roots[0]


def _decoded(data: bytes) -> str:
    """An editor that saves as UTF-8 leaves the old declaration, so that counts only if the bytes are not UTF-8."""
    if declared := _DECLARED.match(data):
        for encoding in ("utf-8", declared[1].decode()):
            with suppress(LookupError, UnicodeDecodeError):
                return data.decode(encoding).removesuffix("\x1a")
    return decode_text(data)
