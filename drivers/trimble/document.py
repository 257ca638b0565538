"""Finds a JobXML document in a stream of bytes, and cuts it into its records."""

import re
from typing import NamedTuple
from xml.parsers import expat

from collector.messages import message
from drivers.parser import Damaged

MAX_BYTES = 50_000_000
MAX_DEPTH = 50
MAX_PROLOG = 1000  # bytes before the root element, on its line
PROLOG = re.compile(r"(?:\s*+(?:<\?[^>]*+>|<!--[^>]*+>))*+\s*+")

_RECORD_DEPTH = 3  # JOBFile, a section, a record
_LONGEST_PATH = 2  # nothing that is read lies deeper within a record than Grid/North
_OPENING = re.compile(rb"<(?:JOBFile|\0J\0O\0B\0F\0i\0l\0e)")
_CLOSING = re.compile(rb"</JOBFile>|" + b"\0".join(b"< / J O B F i l e >".split()))
_LONGEST_CLOSING = 20
_BEFORE_TEXT = re.compile("^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)|\0")


class JobRecord(NamedTuple):
    """One child of a section of the document, such as a `PointRecord`, with its place."""

    section: str
    kind: str
    id: str
    values: dict[str, str]  # by path, such as `Grid/North`. An element with no text has an empty one
    line: int  # from 0, at the root element
    start: int
    end: int


class Malformed(Damaged):
    """Raised for a document that cannot be read at all. `line` counts from 0, at the root element."""

    line = 0


def find_opening(data: bytes) -> tuple[int, int] | None:
    """Return where the line that opens a document starts, and where its root element does. `data` starts a line."""
    if b"<JOBFile" not in data and b"\0" not in data:  # every live shot passes here
        return None
    for found in _OPENING.finditer(data):
        root = found.start()
        earliest = max(0, root - MAX_PROLOG)
        line = max(data.rfind(end, earliest, root) for end in b"\r\n\x03") + 1
        if root - line <= MAX_PROLOG and PROLOG.fullmatch(_BEFORE_TEXT.sub("", data[line:root].decode("latin-1"))):
            return line, root
    return None


class ArrivingDocument:
    """Gathers a document up to its closing tag, since its last section holds the coordinates of its first."""

    def __init__(self, line: int, start: int) -> None:
        """`line` and `start` are those of the root element in the stream."""
        self.line, self.start = line, start
        self.data = bytearray()  # of one over the limit, only the end
        self.size = self.line_ends = 0
        self.is_closed = False

    def take(self, data: bytes) -> bytes:
        """Add the bytes that belong to the document, and return those after it."""
        held = len(self.data)
        self.data += data
        if closing := _CLOSING.search(self.data, max(0, held - _LONGEST_CLOSING)):
            del self.data[closing.end() :]
            self.is_closed = True
        own = len(self.data) - held
        self.size += own
        self.line_ends += data.count(b"\n", 0, own)
        if self.size > MAX_BYTES:
            del self.data[:-_LONGEST_CLOSING]
        return data[own:]

    def records(self) -> list[JobRecord]:
        """Cut the document into its records. Raises Malformed."""
        if self.size > MAX_BYTES:
            raise Malformed(
                message(
                    "trimble.too_large",
                    "the JobXML file is larger than {megabytes} MB, the limit: export it without scans and images",
                    megabytes=MAX_BYTES // 1_000_000,
                )
            )
        return _Cutter().cut(self._text(), self.size)

    def _text(self) -> str:
        data = bytes(self.data)
        if data[1:2] == b"\0":  # UTF-16, held from its first < to its last >
            whole, encoding = (b"\0" + data, "utf-16-be") if self.start % 2 else (data + b"\0", "utf-16-le")
            return whole.decode(encoding, errors="replace")
        try:
            return data.decode()
        except UnicodeDecodeError:
            return data.decode("cp1252", errors="replace")


class _Cutter:
    """Cuts a document into records.

    The text starts at the root element, so it can declare no entity, and nothing is ever expanded.
    """

    def __init__(self) -> None:
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._path: list[str] = []
        self._text: list[str] = []
        self._values: dict[str, str] = {}
        self._opened = ("", 0, 0)
        self._records: list[JobRecord] = []
        self._size = 0

    def cut(self, text: str, size: int) -> list[JobRecord]:
        parser, self._size = self._parser, size
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler = self._text.append
        try:
            parser.Parse(text, True)
        except expat.ExpatError as error:
            malformed = Malformed(
                message(
                    "trimble.malformed",
                    "the JobXML file is cut short or damaged here ({cause}), so none of it is read: export it again",
                    cause=expat.ErrorString(error.code),
                )
            )
            malformed.line = error.lineno - 1
            raise malformed from error
        return self._records

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        self._path.append(tag)
        self._text.clear()
        if len(self._path) == _RECORD_DEPTH:
            self._values = {}
            self._opened = attributes.get("ID", ""), self._parser.CurrentLineNumber - 1, self._offset()
        elif len(self._path) > MAX_DEPTH:
            raise Malformed(
                message(
                    "trimble.too_deep",
                    "the JobXML file nests elements more than {limit} deep, the limit: export it again",
                    limit=MAX_DEPTH,
                )
            )

    def _close(self, tag: str) -> None:
        path = self._path
        if _RECORD_DEPTH < len(path) <= _RECORD_DEPTH + _LONGEST_PATH:
            self._values["/".join(path[_RECORD_DEPTH:])] = "".join(self._text).strip()
        elif len(path) == _RECORD_DEPTH and self._values:
            key, line, start = self._opened
            self._records.append(JobRecord(path[1], tag, key, self._values, line, start, self._offset()))
        path.pop()
        self._text.clear()

    def _offset(self) -> int:
        """Exact for UTF-8, which the format prescribes. In any other encoding offsets only keep their order."""
        return min(self._parser.CurrentByteIndex, self._size)
