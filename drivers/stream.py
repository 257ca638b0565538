"""Bytes to located records: cuts lines, recognises their format, and confines damage to one line."""

import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from drivers.catalog import PARSERS
from drivers.parser import Conventions, Damaged, Parser
from drivers.records import Located, Record, Rejected

MAX_LINE = 4096
QUOTED = 200  # how much of a rejected line is kept beside its reason
UNKNOWN_FORMAT = "not a record of any known format"

_LINE = re.compile(r"([^\r\n\x03]*)(\r\n|[\r\n\x03])")
# Flow control, and the end-of-file mark of old terminal programs.
_NOT_DATA = re.compile("[\x11\x13\x1a]")
_BYTE_ORDER_MARK = "\xef\xbb\xbf"


class StreamDecoder:
    def __init__(self, conventions: Conventions, saved: dict[str, Any] | None = None) -> None:
        """`saved` is an earlier decoder's `save()`: this one carries on where that stopped."""
        self._parsers = {name: parser(conventions) for name, parser in PARSERS.items()}
        saved = saved or {}
        self.format: str | None = saved.get("format")
        self._line: int = saved.get("line", 1)
        self._start: int = saved.get("start", 0)  # offset of the unfinished line
        self._pending: str = saved.get("pending", "")
        self._skipping: bool = saved.get("skipping", False)  # inside a line already rejected as endless
        self._after_cr: bool = saved.get("after_cr", False)
        self._used: set[str] = set(saved.get("memory", ()))
        for name, memory in saved.get("memory", {}).items():
            self._parsers[name].memory = replace(self._parsers[name].memory, **memory)

    def save(self) -> dict[str, Any]:
        return {
            "format": self.format,
            "line": self._line,
            "start": self._start,
            "pending": self._pending,
            "skipping": self._skipping,
            "after_cr": self._after_cr,
            "memory": {name: asdict(self._parsers[name].memory) for name in sorted(self._used)},
        }

    @property
    def unfinished(self) -> bytes:
        """What has arrived since the last line end."""
        return self._pending.encode("latin-1")

    def feed(self, data: bytes) -> list[Located]:
        text = data.decode("latin-1")
        if self._after_cr and text.startswith("\n"):
            text = text[1:]
            self._start += 1
        if data:
            self._after_cr = data.endswith(b"\r")
        text = self._pending + text
        complete = max(text.rfind("\n"), text.rfind("\r"), text.rfind("\x03")) + 1
        found: list[Located] = []
        start, number = self._start, self._line
        for line, ending in _LINE.findall(text, 0, complete):
            end = start + len(line) + len(ending)
            if self._skipping:
                self._skipping = False
            elif line:
                for record in self._decode(line):
                    found.append(Located(record, number, start, end))
            start = end
            number += ending != "\x03"
        self._start, self._line, self._pending = start, number, text[complete:]
        if self._skipping:
            self._flush(())
        elif len(self._pending) > MAX_LINE:
            found += self._flush(self._decode(self._pending))
            self._skipping = True
        return found

    def finish(self) -> list[Located]:
        """The end of a file: its last line may lack a line end."""
        return self._end_line(self._decode(self._pending))

    def interrupt(self) -> list[Located]:
        """The link broke. What was left unfinished is never joined to what follows."""
        cut = _NOT_DATA.sub("", self._pending).strip()
        reason = "cut short when the link was lost: measure it again"
        return self._end_line(self._reject(self._pending, reason) if cut else ())

    def _end_line(self, records: Sequence[Record]) -> list[Located]:
        had_text = bool(self._pending) or self._skipping
        found = self._flush(records)
        self._line += had_text
        self._skipping = self._after_cr = False
        return found

    def _flush(self, records: Sequence[Record]) -> list[Located]:
        start, self._start = self._start, self._start + len(self._pending)
        self._pending = ""
        return [Located(record, self._line, start, self._start) for record in records]

    def _decode(self, line: str) -> Sequence[Record]:
        if len(line) > MAX_LINE:
            return self._reject(line, f"no line end within {MAX_LINE} bytes")
        if not (line.isascii() and line.isprintable()):
            line = _NOT_DATA.sub("", line).removeprefix(_BYTE_ORDER_MARK)
        if not line or line.isspace():
            return ()
        reason = None
        if self.format:
            try:
                return self._parsers[self.format].parse(line)
            except Damaged as damage:
                reason = str(damage)
        # The first line, or the operator has chosen another format on the instrument.
        for name, parser in self._parsers.items():
            if name != self.format and parser.recognises(line):
                self.format = self.format or name
                self._used.add(name)
                try:
                    records = parser.parse(line)
                except Damaged as damage:
                    reason = reason or str(damage)
                    break
                self.format = name
                return records
        return self._reject(line, reason or UNKNOWN_FORMAT)

    def _reject(self, line: str, reason: str) -> Sequence[Record]:
        parser: Parser | None = self._parsers.get(self.format or "")
        if parser:
            parser.lost(line)
        return (Rejected(reason, line[:QUOTED]),)
