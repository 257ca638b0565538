"""GTS-6 memory dumps: finds the stream of pieces, bare or in blocks, and accounts for what is missing of it."""

import re
from collections.abc import Sequence

from collector.messages import message
from drivers.parser import Damaged, Parser, ShownUnits
from drivers.records import Record, Rejected, Reply
from drivers.topcon import blocks
from drivers.topcon.frames import EOT, STX, body_of
from drivers.topcon.pieces import LONGEST_PIECE, STATION_PIECE, TEXT, Gts6Memory, Pieces

BLOCK_RECEIVED = Reply("block")
_BAD_BLOCK = message(
    "records.gts6_bad_block", "the block fails its check: unless the instrument repeats it, send the dump again"
)

_PLAINLY_A_DUMP = re.compile(
    r"(?:^|_)'[^_]{0,32}_[()]|_\)[0-9]+\.[0-9]+_|_ [?(]\+[0-9]{8}|_ [<'][0-9]{7,8}[+-]|_ x[+-][0-9]{8}"
)
_START = re.compile(rf" *_?(?:['+*]{TEXT}(?:_|$)|$)")
# NULs are those of a file saved as UTF-16.
_RECORD_END = rb"_(?:\0?[,)][-+0-9. \0]{3,24}| z[+-][0-9]{8,12}|\*[^_\r\n]{0,32}_,)_"
_ANY_RECORD_END = re.compile(_RECORD_END)
_RECORD_END_OUTSIDE_BLOCKS = re.compile(rb"\x02[^\r\n\x03]{0,270}|(" + _RECORD_END + rb")")
_ENDS_A_RECORD = re.compile(_RECORD_END.decode() + "$")


class Gts6Parser(Parser):
    """Decodes a GTS-6 memory dump."""

    memory: Gts6Memory
    memory_type = Gts6Memory
    is_live = False

    @property
    def _pieces(self) -> Pieces:
        return Pieces(self.memory, self.conventions)

    @staticmethod
    def recognises(line: str) -> bool:
        return bool(_PLAINLY_A_DUMP.search(line))

    @staticmethod
    def record_ends(data: bytes) -> list[int]:
        if b"_" not in data or not _ANY_RECORD_END.search(data):
            return []
        return [found.end() for found in _RECORD_END_OUTSIDE_BLOCKS.finditer(data) if found[1]]

    def shown_units(self) -> ShownUnits:
        return ShownUnits(self.memory.angle_unit, self.memory.length_unit)

    def parse(self, line: str) -> Sequence[Record]:
        if line.startswith(EOT):
            rest = line.lstrip(EOT)
            if not rest.strip():
                return self._end_of_dump()
            if self.recognises(rest):
                return [*self._end_of_dump(), *self._or_rejected(rest)]
        front, opened, block = line.rpartition(STX)
        if opened and blocks.is_block(block):
            noise = (
                self._pieces.reject(
                    front, message("records.next_block_began", "the next block began before this had ended")
                )
                if front.strip()
                else ()
            )
            return [*noise, *self._block(block)]
        if opened and (self.memory.last_block or len(block) >= blocks.DATA):
            raise Damaged(_BAD_BLOCK)
        return self._block_without_stx(line) if self.memory.last_block else self._bare(line)

    def lost(self, line: str) -> None:
        memory = self.memory
        if memory.last_block:  # the block may yet be repeated, and the next sound one will tell
            memory.remains = (memory.remains + line)[: 2 * blocks.SIZE]
        else:
            memory.station_in_doubt |= bool(STATION_PIECE.search(line) or len(line) > LONGEST_PIECE)
            memory.unclosed = "\0" if memory.pieces or memory.unclosed else ""  # spoils the record under way

    def end(self) -> Sequence[Record]:
        self.memory.before_break = self.memory.last_block or self.memory.before_break
        return self._end_of_dump()

    def missed(self) -> None:
        self.memory.station_in_doubt |= self.memory.station is not None

    def _or_rejected(self, line: str) -> Sequence[Record]:
        try:
            return self.parse(line)
        except Damaged as damage:
            self.lost(line)
            return (Rejected(damage.reason, line),)

    def _end_of_dump(self) -> Sequence[Record]:
        memory = self.memory
        records = self._pieces.break_off()
        if memory.last_block and memory.line:
            records = [
                *records,
                *self._pieces.reject(
                    memory.line,
                    message("records.gts6_last_block_cut", "the last block is cut short: send the dump again"),
                ),
            ]
        if memory.remains:
            memory.station_in_doubt = True
        memory.last_block = memory.line = memory.remains = ""
        return records

    def _block(self, block: str) -> Sequence[Record]:
        memory = self.memory
        is_repeat, memory.before_break = block in (memory.last_block, memory.before_break), ""
        if is_repeat:
            memory.remains = ""
            return (BLOCK_RECEIVED,)
        before = self._gap(block)
        return [*before, *self._pieces.take(block[: blocks.DATA]), BLOCK_RECEIVED]

    def _gap(self, block: str) -> Sequence[Record]:
        """Note a sound block, and account for any that are missing before it."""
        memory = self.memory
        missed, remains = memory.missed_before(block), memory.remains
        memory.last_block, memory.remains = block, ""
        if not missed:
            return ()
        records = self._pieces.break_off()
        seen_whole = missed == 1 and abs(len(remains) - blocks.SIZE) <= 2
        memory.station_in_doubt |= not seen_whole or bool(STATION_PIECE.search(remains))
        return (
            records
            if remains
            else [*records, Rejected(message("records.gts6_block_missing", "a block is missing: send the dump again"))]
        )

    def _block_without_stx(self, text: str) -> Sequence[Record]:
        """Join up a block that lacks its STX, as in a terminal's log. It comes cut at each record's end."""
        memory = self.memory
        front, memory.line = memory.line, ""
        if blocks.is_block(front + text):
            return self._block(front + text)
        if not _ENDS_A_RECORD.search(text):
            self.lost(front)
            raise Damaged(_BAD_BLOCK)
        if len(front + text) <= blocks.DATA:
            memory.line = front + text
            return ()
        return [*self._end_of_dump(), *self._pieces.take(front + text)]  # too long: a bare stream has begun

    def _bare(self, text: str) -> Sequence[Record]:
        """A stream that is wrapped anywhere or nowhere, unless its first line turns out to be a block."""
        memory = self.memory
        line = (memory.line + text)[: blocks.SIZE + 1]
        if blocks.is_block(line):
            memory.line, memory.last_block = "", line
            return self._pieces.take(text[: -blocks.TRAILER])
        if not self._continues(text):
            raise Damaged(message("records.not_gts6", "not part of a GTS-6 dump"))
        memory.line = line if _ENDS_A_RECORD.search(text) else ""
        return self._pieces.take(text)

    def _continues(self, text: str) -> bool:
        """Tell whether a text continues the dump, and is not something that the instrument sends after it."""
        memory = self.memory
        if "_" not in text:
            return bool(memory.line and _START.match(text) and not body_of(text))
        return bool(memory.pieces or memory.unclosed or _START.match(text) or self.recognises(text))
