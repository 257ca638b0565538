"""A list's bytes, which can be read more than once."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from collector.errors import UserError
from collector.exchange.formats import CSV, FileFormat, recognise
from collector.messages import message
from collector.text_files import decode_line, file_errors, utf16_encoding

MAX_LINE = 20_000
MAX_DOCUMENT_BYTES = 50_000_000  # of the kinds that are read whole


_UNSEEN = re.compile("[\u200b\u200e\u200f\u202a-\u202e\ufeff]")  # left by pasting, and by joining files


class ListFile:
    """A named file or upload that holds a list."""

    def __init__(self, name: str, content: Path | bytes) -> None:
        self.name, self._content = name, content

    @property
    def path(self) -> Path | None:
        """Where it is on disk. An upload is nowhere, whatever its name."""
        return self._content if isinstance(self._content, Path) else None

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """Open the list at its start."""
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
    def format(self) -> FileFormat:
        """The file's format, by its content."""
        return recognise(self.name, self.head)

    @property
    def kind(self) -> str:
        """The name of its format, or `text` for a table with any separator."""
        return "text" if self.format is CSV else self.format.name

    def whole(self) -> bytes:
        """Read all the bytes, for a format that cannot be read in pieces."""
        with self.open() as file:
            data = file.read(MAX_DOCUMENT_BYTES + 1)
        if len(data) > MAX_DOCUMENT_BYTES:
            raise UserError(
                message(
                    "lists.too_large",
                    "{name} is larger than {megabytes} MB, the limit for this kind of file: save only the part "
                    "that you need",
                    name=self.name,
                    megabytes=MAX_DOCUMENT_BYTES // 1_000_000,
                )
            )
        return data

    def lines(self) -> Iterator[str]:
        """Yield the lines of a text file, decoded and without invisible characters."""
        wide = utf16_encoding(self.head)
        with self.open() as file, io.TextIOWrapper(file, wide or "latin-1", "replace") as text:
            number = 0
            while line := text.readline(MAX_LINE + 1):
                number += 1
                if len(line) > MAX_LINE:
                    raise UserError(
                        message(
                            "lists.long_line",
                            "{name}, line {number}: it has over {limit:,} characters; give a point a line",
                            number=number,
                            name=self.name,
                            limit=MAX_LINE,
                        )
                    )
                if not line.isascii():
                    line = _UNSEEN.sub("", line if wide else decode_line(line.encode("latin-1")))
                yield line.rstrip("\x1a").replace("\0", "")  # some exports pad with zeros
