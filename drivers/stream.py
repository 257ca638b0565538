"""Bytes to located records: cuts lines, recognises their format, and confines damage to one line.

How the bytes are divided among calls changes nothing, not even a span: so that a record need not wait
for the LF after its CR, its span stops after the first byte of its line end.

A JobXML document is no run of lines: its records all come at its closing tag. An unfinished one is not in the saved
state, which would then grow with every piece; after a restart the rest of it is rejected.
"""

import json
import re
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import fields, replace
from typing import Any

from collector.messages import Message, message
from drivers.catalog import PARSERS
from drivers.parser import Conventions, Damaged, ShownUnits
from drivers.records import Located, Record, Rejected, Reply
from drivers.trimble.document import PROLOG, ArrivingDocument, find_opening
from drivers.trimble.jobxml import decode_document

MAX_LINE = 4096
QUOTED = 200  # how much of a rejected line is kept beside its reason
UNKNOWN_FORMAT = message("records.unknown_format", "not a record of any known format")

CUT_SHORT = message("records.cut_by_lost_link", "cut short when the link was lost: measure it again")
_ETX = 0x03  # ends a record, but not a line of the file
_LINE = re.compile(rb"[^\r\n\x03]*(?:\r\n|[\r\n\x03])")
_PLAIN = bytes(range(0x20, 0x7F)) + b"\r\n"
# Flow control, the end-of-file mark of old terminal programs, and an editor's byte order mark.
_NOT_DATA = re.compile("[\x11\x13\x1a]|^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)")
# Elsewhere a NUL must stay: a port gives one for each byte that fails its parity check.
_UTF_16 = re.compile("\0?(?:(?:[^\0]\0){2,}[^\0]?)?")
_UTF_16_LF = b"\0\n"  # what is left of CR LF after the CR
_new = tuple.__new__  # makes a named tuple in half the time of its own constructor


class StreamDecoder:
    """Decodes a stream of bytes in any known format, as they arrive."""

    def __init__(self, conventions: Conventions, saved: dict[str, Any] | None = None) -> None:
        """`saved` is an earlier decoder's `save()`: this one carries on where that stopped."""
        self._parsers = {name: parser(conventions) for name, parser in PARSERS.items()}
        saved = deepcopy(saved or {})
        self.format: str | None = saved.get("format")
        self._line: int = saved.get("line", 1)
        self._start: int = saved.get("start", 0)  # offset of the unfinished line
        self._pending: bytes = saved.get("pending", "").encode("latin-1")
        self._skipping: bool = saved.get("skipping", False)  # inside a line already rejected as endless
        self._after_cr: bool = saved.get("after_cr", False)
        self._document: ArrivingDocument | None = None
        self._used: set[str] = set(saved.get("memory", ()))
        for name, memory in saved.get("memory", {}).items():
            self._parsers[name].memory = replace(self._parsers[name].memory, **memory)

    def save(self) -> dict[str, Any]:
        """Return the decoder's state as JSON, from which another can carry on."""
        return {
            "format": self.format,
            "line": self._line,
            "start": self._start,
            "pending": self._pending.decode("latin-1"),
            "skipping": self._skipping,
            "after_cr": self._after_cr,
            "memory": {name: _copy_of(self._parsers[name].memory) for name in sorted(self._used)},
        }

    def skip_past(self, other: "StreamDecoder") -> None:
        """Carry on after another job's decoder, which has been reading the same instrument."""
        if self.format and self.format == other.format:
            self._parsers[self.format].skip_past(other._parsers[self.format])

    def missed(self) -> None:
        """Learn that the instrument has sent records which this decoder never saw."""
        if self.format:
            self._parsers[self.format].missed()

    def shown_units(self) -> ShownUnits:
        """Return the units that the instrument shows, as far as they are known."""
        return self._parsers[self.format].shown_units() if self.format else ShownUnits()

    @property
    def unfinished(self) -> bytes:
        """What has arrived since the last line end."""
        return self._pending

    def feed(self, data: bytes) -> list[Located]:
        """Take more bytes, and return the records that they complete."""
        found: list[Located] = []
        while data:
            if self._document:
                data = self._gather(self._document, data)
                found += self._end_document() if self._document.is_closed else ()
            elif opening := find_opening(self._pending + data):
                cut = opening[1] - len(self._pending)
                found += self._feed_lines(data[: max(0, cut)])
                data = (self._pending[cut:] if cut < 0 else b"") + data[max(0, cut) :]
                self._start += len(self._pending) + min(0, cut)
                self._pending = b""
                found += self._end_line(())
                self._document = ArrivingDocument(self._line, self._start)
            else:
                lines = self._feed_lines(data)
                return found + lines if found else lines
        return found

    def _gather(self, document: ArrivingDocument, data: bytes) -> bytes:
        rest = document.take(data)
        self._line, self._start = document.line + document.line_ends, document.start + document.size
        return rest

    def _end_document(self) -> list[Located]:
        document, self._document = self._document, None
        return decode_document(document) if document else []

    def _feed_lines(self, data: bytes) -> list[Located]:
        if not data:
            return []
        if self._after_cr and data.startswith(b"\n"):
            data = data[1:]
            self._start += 1
        self._after_cr = data.endswith(b"\r")
        found, data = self._decode_unbroken(self._pending + data)
        complete = _last_line_end(data, 0, len(data))
        self._pending = data[complete:]
        found += self._decode_lines(data[:complete])
        if not self._skipping and len(self._pending) > MAX_LINE:
            found.append(self._endless(self._pending.decode("latin-1"), self._line, self._start))
            self._skipping = True
        if self._skipping:
            self._start += len(self._pending)
            self._pending = b""
        return found

    def finish(self) -> list[Located]:
        """Decode what is left at the end of a file, whose last line may lack a line end."""
        return self._end_document() + self._end_line(self._decode(_clean(self._pending.decode("latin-1"))))

    def interrupt(self, *, in_dump: bool = False) -> list[Located]:
        """Reject what a broken link has left unfinished, so that it is never joined to what follows."""
        cut = _clean(self._pending.decode("latin-1"))
        found = self._end_document() + self._end_line(self._reject(cut, CUT_SHORT) if cut.strip() else ())
        if self.format and (in_dump or not self._parsers[self.format].is_live):
            self._parsers[self.format].missed()
        return found

    def _decode_unbroken(self, data: bytes) -> tuple[list[Located], bytes]:
        """Decode as far as the last record that ends without a line end. Returns the bytes after it too."""
        found: list[Located] = []
        done = seen = 0
        for end in sorted({end for parser in self._parsers.values() for end in parser.record_ends(data)}):
            if complete := _last_line_end(data, seen, end):
                found += self._decode_lines(data[done:complete])
                done = complete
            seen = end
            if not self._skipping and end - done <= MAX_LINE:
                start, self._start = self._start, self._start + end - done
                records = self._decode(_clean(data[done:end].decode("latin-1")))
                found += [Located(record, self._line, start, self._start) for record in records]
                done = end
        return found, data[done:]

    def _decode_lines(self, data: bytes) -> list[Located]:
        """Decode whole lines.

        Every shot of a replay passes through this loop, so what can be asked once for all lines is.
        """
        plain = not data.translate(None, _PLAIN)
        lines = data.splitlines(keepends=True) if plain else _LINE.findall(data)
        found: list[Located] = []
        start, number = self._start, self._line
        for raw in lines:
            line = raw.decode("latin-1").rstrip("\r\n\x03")
            size = len(line)
            if self._skipping:
                self._skipping = False
            elif size > MAX_LINE:
                found.append(self._endless(line, number, start))
            else:
                for record in self._decode(line if plain else _clean(line)):
                    found.append(_new(Located, (record, number, start, start + size + 1)))
            start += len(raw)
            if plain or not (raw[-1] == _ETX or raw == _UTF_16_LF):
                number += 1
        self._start, self._line = start, number
        return found

    def _end_line(self, records: Sequence[Record]) -> list[Located]:
        start, self._start = self._start, self._start + len(self._pending)
        found = [Located(record, self._line, start, self._start) for record in (*records, *self._end_format())]
        self._line += bool(self._pending) or self._skipping
        self._pending = b""
        self._skipping = self._after_cr = False
        return found

    def _end_format(self) -> Sequence[Record]:
        return self._parsers[self.format].end() if self.format else ()

    def _endless(self, line: str, number: int, start: int) -> Located:
        head = line[: MAX_LINE + 1]
        (rejected,) = self._reject(
            head, message("records.endless_line", "no line end within {limit} bytes", limit=MAX_LINE)
        )
        return Located(rejected, number, start, start + len(head))

    def _decode(self, line: str) -> Sequence[Record]:
        if not line or line.isspace():
            return ()
        if not self.format:
            return self._decode_as_another_format(line, UNKNOWN_FORMAT)
        try:
            return self._parsers[self.format].parse(line)
        except Damaged as damage:
            return self._decode_as_another_format(line, damage.reason)

    def _decode_as_another_format(self, line: str, reason: Message) -> Sequence[Record]:
        """Try the other formats on a first line or a rejected one, since the operator may have changed the format."""
        if line.lstrip()[:1] == "<" and PROLOG.fullmatch(line):  # as before a JobXML document
            return ()
        for name, parser in self._parsers.items():
            if name == self.format or not parser.recognises(line):
                continue
            self._used.add(name)
            try:
                records = parser.parse(line)
            except Damaged as damage:
                if self.format:
                    parser.lost(line)
                self.format = self.format or name
                return self._reject(line, damage.reason)
            if not all(isinstance(record, Reply) for record in records):  # noise can look like one
                records = (*self._end_format(), *records)
                self.format = name
            return records
        return self._reject(line, reason)

    def _reject(self, line: str, reason: Message) -> Sequence[Record]:
        if self.format:
            self._parsers[self.format].lost(line)
        return (Rejected(reason, line[:QUOTED]),)


def _copy_of(memory: Any) -> Any:
    """Copy a parser's memory as JSON. Every live shot waits for this, and `asdict` takes two or three times as long."""
    return json.loads(json.dumps({field.name: getattr(memory, field.name) for field in fields(memory)}))


def _last_line_end(data: bytes, start: int, stop: int) -> int:
    """The offset after it; 0 if there is none."""
    return max(data.rfind(b"\n", start, stop), data.rfind(b"\r", start, stop), data.rfind(_ETX, start, stop)) + 1


def _clean(line: str) -> str:
    line = _NOT_DATA.sub("", line)
    return line.replace("\0", "") if _UTF_16.fullmatch(line) else line
