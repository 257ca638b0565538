"""A list's bytes, which can be read more than once, and what kind of file they are."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, Literal

from collector.errors import UserError
from collector.text_files import decode_line, decode_text, file_errors, utf16_encoding

MAX_LINE = 20_000
MAX_DOCUMENT_BYTES = 50_000_000  # of the kinds that are read whole

Kind = Literal["text", "workbook", "geojson", "landxml", "dxf"]

_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook: save it as plain xlsx, or as CSV",
    rb"AC10\d\d\0": "a DWG drawing: save it as DXF",
    b"%PDF": "a PDF: ask for the list as CSV",
    b"SQLite format 3": "a job or a GeoPackage: export its points as CSV",
    b"\0\0\x27\x0a": "a shapefile: save it as GeoJSON",
    b"\x1f\x8b": "compressed: unpack it",
    rb"\{\\rtf": "rich text: save it as plain text",
}
_DXF = re.compile(r"AutoCAD Binary DXF|(?:\s*999\s*?[\r\n][^\r\n]*+)*+\s*0\s+SECTION\s")
_BINARY = re.compile(r"[\x01-\x08]|\0(?=[^\0,;\s\"])")
_UNSEEN = re.compile("[\u200b\u200e\u200f\u202a-\u202e\ufeff]")  # left by pasting, and by joining files


class ListFile:
    def __init__(self, name: str, content: Path | bytes) -> None:
        self.name, self._content = name, content

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        if isinstance(self._content, bytes):
            yield io.BytesIO(self._content)
            return
        with file_errors(self.name, "read"), self._content.open("rb") as file:
            yield file

    @cached_property
    def head(self) -> bytes:
        with self.open() as file:
            return file.read(8192)

    @cached_property
    def kind(self) -> Kind:
        """By content: files are often misnamed."""
        if self.head.startswith(b"PK\x03\x04"):
            return "workbook"
        text = decode_text(self.head)
        if _DXF.match(text):
            return "dxf"
        for mark, what in _OTHER_KINDS.items():
            if re.match(mark, self.head):
                raise UserError(f"{self.name} is {what}")
        if len(_BINARY.findall(text)) > 0.01 * len(text):
            raise UserError(f"{self.name} is not a point list: give CSV, text, xlsx, GeoJSON, LandXML or DXF")
        if re.match(r'\s*(\{\s*["}]|\[\s*[\[{])', text):
            return "geojson"
        return "landxml" if re.match(r"\s*<([?!]|[\w:]+(\s+[\w:]+\s*=|>\s*<))", text) else "text"

    def whole(self) -> bytes:
        with self.open() as file:
            data = file.read(MAX_DOCUMENT_BYTES + 1)
        if len(data) > MAX_DOCUMENT_BYTES:
            raise UserError(
                f"{self.name} is larger than {MAX_DOCUMENT_BYTES // 1_000_000} MB, the limit for this kind of file: "
                "save only the part that you need"
            )
        return data

    def lines(self) -> Iterator[str]:
        wide = utf16_encoding(self.head)
        with self.open() as file, io.TextIOWrapper(file, wide or "latin-1", "replace") as text:
            number = 0
            while line := text.readline(MAX_LINE + 1):
                number += 1
                if len(line) > MAX_LINE:
                    raise UserError(
                        f"{self.name}, line {number}: it has over {MAX_LINE:,} characters; give a point a line"
                    )
                if not line.isascii():
                    line = _UNSEEN.sub("", line if wide else decode_line(line.encode("latin-1")))
                yield line.rstrip("\x1a").replace("\0", "")  # some exports pad with zeros
