"""Text as editors and spreadsheets save it, and files written whole or not at all."""

import codecs
import io
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from collector.errors import UserError
from collector.messages import message
from collector.windows.held_files import held_open


def utf16_encoding(head: bytes) -> str | None:
    """Name the kind of UTF-16 that a file is in, if any, by its byte order mark or the zeros between letters."""
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = head[0:200:2], head[1:200:2]
    for encoding, zeros, letters in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if len(zeros) > 3 and zeros.count(0) > 0.9 * len(zeros) and 0 not in letters:
            return encoding
    return None


def decode_text(data: bytes) -> str:
    """Decode a text file: UTF-8 with or without a mark, UTF-16, or else Windows-1252."""
    if encoding := utf16_encoding(data):
        return data.decode(encoding, "replace").removesuffix("\x1a")
    try:
        return data.decode("utf-8-sig").removesuffix("\x1a")
    except UnicodeDecodeError:
        return "".join(map(decode_line, io.BytesIO(data))).removesuffix("\x1a")


def decode_line(line: bytes) -> str:
    """Decode one line as UTF-8 or else Windows-1252. Files that were joined or pasted into may mix the two."""
    line = line.removeprefix(codecs.BOM_UTF8)
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


@contextmanager
def file_errors(path: Path | str, verb: str) -> Iterator[None]:
    """Turn the system's errors within the block into a refusal that names the file. `verb` is `read` or `write`."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        named, cause = path if isinstance(path, str) else str(path), str(error.strerror or error)
        if held := held_open(path, error, verb):
            raise UserError(held) from error
        if verb == "read":
            raise UserError(
                message(
                    "files.cannot_read",
                    "cannot read {path}: {cause}. Check the name and the folder.",
                    cause=cause,
                    path=named,
                )
            ) from error
        raise UserError(
            message(
                "files.cannot_write",
                "cannot write {path}: {cause}. Check the folder, and that its disk has room.",
                cause=cause,
                path=named,
            )
        ) from error


def typed_path(folder: Path, name: str) -> Path:
    """Resolve a path that a user typed, relative to a folder. A `~` that names no user's home is only a character."""
    return folder / os.path.expanduser(name)  # noqa: PTH111


def is_file(path: Path) -> bool:
    """Tell whether a path is a file. Unlike pathlib, this does not raise at a name that no file could have."""
    return os.path.isfile(path)  # noqa: PTH113


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """Read a whole file, and refuse one that is larger than the limit."""
    with file_errors(path, "read"), path.open("rb") as file:
        return within_limit(path, file.read(max_bytes + 1), max_bytes)


def within_limit(path: Path, data: bytes, max_bytes: int) -> bytes:
    """Return a file's content, or refuse it if it is larger than the limit."""
    if len(data) > max_bytes:
        raise UserError(
            message(
                "files.too_large",
                "{path} is larger than {megabytes} MB, the limit for this kind of file",
                path=str(path),
                megabytes=max_bytes // 1_000_000,
            )
        )
    return data


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Write a file whole or not at all: give a scratch path, which replaces `path` only if the block succeeds."""
    with (
        file_errors(path, "write"),
        tempfile.TemporaryDirectory(prefix=".collector-", dir=path.parent) as folder,
    ):
        scratch = Path(folder) / path.name
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
