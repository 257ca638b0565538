"""XML from strangers, as elements that know their line. No entity is expanded and nothing else is opened."""

import codecs
import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from collector.errors import UserError
from collector.text_files import decode_text, read_bytes

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']((?:iso|windows|cp|koi|latin)[\w-]*)""", re.IGNORECASE)
_DEEPEST = 50


@dataclass
class Element:
    tag: str  # without its namespace
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: list[str] = field(default_factory=list)


def read_xml(path: Path, max_bytes: int) -> Element:
    whole = _decoded(read_bytes(path, max_bytes))
    text = whole.lstrip()
    lines_before = whole.count("\n", 0, len(whole) - len(text))
    parser = expat.ParserCreate()
    parser.buffer_text = True
    open_elements = [Element("", {}, 0)]

    def refuse(cause: str) -> UserError:
        return UserError(f"{path}, line {parser.CurrentLineNumber + lines_before}: {cause}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > _DEEPEST:
            raise refuse("elements are nested too deeply: check for one that is never closed")
        values = {key: value.strip() for key, value in attributes.items()}
        element = Element(tag.rpartition(":")[2], values, parser.CurrentLineNumber + lines_before)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def doctype(name: str, system: str | None, public: str | None, has_declarations: int) -> None:
        if has_declarations:
            raise refuse("the file declares entities of its own, which are not read: remove its <!DOCTYPE [...]>")

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, doctype
    parser.EndElementHandler = lambda tag: open_elements.pop()
    parser.CharacterDataHandler = lambda data: open_elements[-1].text.append(data)
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise refuse(f"this is not XML ({cause}): check the quotes and the closing tags") from error
    return open_elements[0].children[0]


def _decoded(data: bytes) -> str:
    """An editor that saves as UTF-8 leaves the old declaration, so that counts only if the bytes are not UTF-8."""
    if declared := _DECLARED.match(data):
        try:
            return data.decode()
        except UnicodeDecodeError:
            try:
                return codecs.decode(data, declared[1].decode())
            except (LookupError, UnicodeDecodeError):
                pass
    return decode_text(data)
