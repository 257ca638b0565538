"""The messages that carry a journal: a line of JSON that says what follows, then a piece of a batch of rows.

A batch is the rows between two positions, as compressed JSON. Most are one message. One that is too large for that is
cut into pieces, and means nothing until all have come.
"""

import json
import zlib
from base64 import b64decode, b64encode
from hashlib import sha256
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from collector.errors import UserError
from collector.job.store.replicas import Rows
from collector.job.store.tables import Identity
from collector.messages import message
from collector.sync.digests import chained

FORMAT = 1
MAX_BYTES = 256_000_000  # of a batch or a part of the feed, packed or not
MAX_PIECES = 100_000

DAMAGED = message("sync.damaged", "A message is damaged, so it was not taken.")
NEWER = message("sync.newer", "A message was written by a newer collector. Update this one, and it will be taken.")

Position = Annotated[int, Field(ge=0, lt=2**62)]
Digest = Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]
Word = Annotated[str, Field(min_length=1, max_length=1000)]


class Labelled(BaseModel):
    """What every message says of the packed bytes that it belongs to."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)

    format: int = FORMAT
    checksum: Digest
    pieces: Annotated[int, Field(ge=1, le=MAX_PIECES)]


class BatchLabel(Labelled):
    """Whose rows these are, where they belong in the journal, and which piece of them this is."""

    job: Word
    crew: Word
    format_1_until: Position
    after: Position
    digest_before: Digest
    until: Position
    digest: Digest
    piece: Annotated[int, Field(ge=0)] = 0

    @property
    def identity(self) -> Identity:
        return Identity(self.job, self.crew, self.format_1_until)

    @property
    def is_last(self) -> bool:
        return self.piece == self.pieces - 1

    @property
    def whole_until(self) -> int:
        """The last position that a server has whole, if this is its latest message."""
        return self.until if self.is_last else self.after

    def of_piece(self, piece: int) -> "BatchLabel":
        return self.model_copy(update={"piece": piece})


Kind = TypeVar("Kind", bound=Labelled)


class ArrivedRows(NamedTuple):
    """Rows that have come whole, and agree with their digests."""

    label: BatchLabel
    rows: Rows


def checksum(packed: bytes) -> str:
    """Give what tells these bytes from any others."""
    return sha256(packed).hexdigest()[:32]


def cut(packed: bytes, size: int) -> list[bytes]:
    """Cut bytes into pieces of at most that size."""
    return [packed[start : start + size] for start in range(0, len(packed), size)]


def pack_rows(rows: Rows) -> bytes:
    """Write rows so that every value comes back exactly."""
    data = [(*row[:3], b64encode(row[3]).decode(), *row[4:]) for row in rows.bytes]
    return zlib.compress(json.dumps([data, rows.shots, rows.entries], separators=(",", ":")).encode())


def unpack(packed: bytes, label: Labelled) -> bytes:
    """Check and expand the bytes that a label describes."""
    expander = zlib.decompressobj()
    try:
        data = expander.decompress(packed, MAX_BYTES)
    except zlib.error as error:
        raise UserError(DAMAGED) from error
    if checksum(packed) != label.checksum or not expander.eof:
        raise UserError(DAMAGED)
    return data


def write_message(label: Labelled, piece: bytes = b"") -> bytes:
    """Put a label and its piece together."""
    return label.model_dump_json().encode() + b"\n" + piece


def read_message(data: bytes, kind: type[Kind]) -> tuple[Kind, bytes]:
    """Take a message apart. Refuse one that is damaged, or of a later format."""
    line, _, piece = data.partition(b"\n")
    try:
        values = json.loads(line)
        if values["format"] > FORMAT:
            raise UserError(NEWER)
        return kind.model_validate(values), piece
    except (ValueError, TypeError, LookupError, RecursionError, ValidationError) as error:
        raise UserError(DAMAGED) from error


def rows_from(text: bytes) -> Rows:
    """Read rows that have been expanded."""
    try:
        tables: list[list[Any]] = json.loads(text)
        data, shots, entries = tables
        return Rows(
            [(*row[:3], b64decode(row[3], validate=True), *row[4:]) for row in data],
            list(map(tuple, shots)),
            list(map(tuple, entries)),
        )
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        raise UserError(DAMAGED) from error


def _read_rows(packed: bytes, label: BatchLabel) -> Rows:
    rows = rows_from(unpack(packed, label))
    try:
        *_, (until, digest) = chained(bytes.fromhex(label.digest_before), rows)
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        raise UserError(DAMAGED) from error
    if (until, digest.hex()) != (label.until, label.digest):
        raise UserError(DAMAGED)
    return rows


class Assembly:
    """Joins the pieces of one subject's batches. A sender that was stopped may begin a batch again."""

    def __init__(self) -> None:
        self._first: BatchLabel | None = None
        self._pieces: list[bytes] = []
        self._size = 0

    def add(self, label: BatchLabel, piece: bytes) -> ArrivedRows | None:
        """Take a piece, and give the batch if that completes it."""
        if label.piece == 0:
            self._first, self._pieces, self._size = label, [], 0
        if self._first != label.of_piece(0) or label.piece > len(self._pieces) or self._size > MAX_BYTES:
            raise UserError(DAMAGED)
        if label.piece < len(self._pieces):  # it was stored twice
            return None
        self._pieces.append(piece)
        self._size += len(piece)
        if not label.is_last:
            return None
        packed, self._pieces = b"".join(self._pieces), [b""] * label.pieces
        return ArrivedRows(label, _read_rows(packed, label))
