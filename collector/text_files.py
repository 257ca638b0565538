"""Text as editors and spreadsheets save it, and files written whole or not at all."""

import codecs
import io
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from collector.errors import UserError


def utf16_encoding(head: bytes) -> str | None:
    """From a byte order mark, or from the zeros between plain letters."""
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = head[0:200:2], head[1:200:2]
    for encoding, zeros, letters in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if len(zeros) > 3 and zeros.count(0) > 0.9 * len(zeros) and 0 not in letters:
            return encoding
    return None


def decode_text(data: bytes) -> str:
    """UTF-8 with or without a mark, UTF-16, or else Windows-1252."""
    if encoding := utf16_encoding(data):
        return data.decode(encoding, "replace").removesuffix("\x1a")
    try:
        return data.decode("utf-8-sig").removesuffix("\x1a")
    except UnicodeDecodeError:
        return "".join(map(decode_line, io.BytesIO(data))).removesuffix("\x1a")


def decode_line(line: bytes) -> str:
    """Each by itself, since files that were joined or pasted into may mix the two encodings."""
    line = line.removeprefix(codecs.BOM_UTF8)
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


@contextmanager
def file_errors(path: Path | str, verb: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        remedy = "Check the name and the folder" if verb == "read" else "Check the folder, and that its disk has room"
        raise UserError(f"cannot {verb} {path}: {error.strerror or error}. {remedy}.") from error


def typed_path(folder: Path, name: str) -> Path:
    """A `~` that names no user's home is only a character."""
    return folder / os.path.expanduser(name)  # noqa: PTH111


def is_file(path: Path) -> bool:
    """Also false for a name that no file could have, at which pathlib raises."""
    return os.path.isfile(path)  # noqa: PTH113


def read_bytes(path: Path, max_bytes: int) -> bytes:
    with file_errors(path, "read"), path.open("rb") as file:
        data = file.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise UserError(f"{path} is larger than {max_bytes // 1_000_000} MB, the limit for this kind of file")
    return data


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path of the same name, which takes the place of `path` only if the block succeeds."""
    with (
        file_errors(path, "write"),
        tempfile.TemporaryDirectory(prefix=".collector-", dir=path.parent) as folder,
    ):
        scratch = Path(folder) / path.name
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
