"""SDR33 and SDR2x files: what kind each line is, and the envelope and notes around the survey."""

import re
from collections.abc import Sequence

from collector.messages import Key, message
from drivers import complaints
from drivers.parser import Damaged, Foot, Parser, ShownUnits
from drivers.records import Note, Record, Rejected
from drivers.sokkia import columns
from drivers.sokkia.fieldwork import Fieldwork, SdrMemory
from drivers.sokkia.header import HEADER, HEADER_LENGTH, counts_from_horizon, read_header
from drivers.text import as_typed

STX = "\x02"
SETTLED = 2  # padded lines in a row, after which a short one has been cut

# How terminals and editors show the control characters around a transfer, and then save them.
_SPELLED = r"(?i:[<\[{](?:%s|(?:0x)?0%d)[>\]}])|\^%s|\\x0%d|%s"
_SPELLED_STX = re.compile(_SPELLED % ("STX", 2, "B", 2, "[\u2402\u263b]"))
_SPELLED_ETX = re.compile(_SPELLED % ("ETX", 3, "C", 3, "[\u2403\u2665]"))
_SPELLED_END = re.compile(r"(?:<(?:CR|LF|EOF|SUB)>|\[(?:CR|LF)\]|\^[MZ]){1,3}$")
_RECORD = re.compile("[0-9]{2}(?:[A-Z]{2}|F[12])")
_DATA_RECORD = re.compile("(?=0[23789](?:[A-Z]{2}|F[12]).*[0-9][.][0-9])")
_CHECKSUM = re.compile("[0-9]{4,5} *")
_FEET: dict[str, Foot] = {"13DU2": "international", "13DU3": "us"}
_VERTICAL_ZERO = re.compile("13[A-Z]{2}(?:Zero )?VA: *(Zenith|Horizon|Compass)")
_SCALE = re.compile(r"06.. *([0-9]+\.[0-9]*) *")

# What a rejected line was, as far as its first characters tell. One of them may be the damaged one.
_LIKE_A_HEADER = re.compile("00(?:NM|ED)|.{2,6}SDR[23]")
_HARMLESS = re.compile(r"(?:0[145689]|[1-9][0-9])[A-Z]|.{1,3}F[12]|(?:.|[^0-9]{0,3})$")
_HEIGHT = re.compile("03[A-Z]")
_SETUP = re.compile("0[27][A-Z]")
_RUN_ON = re.compile("0[237][A-Z]{2}")

_HORIZON_ASSUMED = message(
    "records.sdr_horizon_assumed", "The instrument record gives no vertical zero: the horizon is assumed."
)
_ZENITH_ASSUMED = message(
    "records.sdr_zenith_assumed", "The instrument record gives no vertical zero: the zenith is assumed."
)


class SdrParser(Parser):
    """Decodes the lines of an SDR33 or SDR2x file."""

    memory: SdrMemory
    memory_type = SdrMemory
    is_live = False

    @staticmethod
    def recognises(line: str) -> bool:
        line = _as_sent(line)
        return line.strip() == STX or bool(HEADER.match(line.lstrip(STX)) or _is_data_record(line))

    def shown_units(self) -> ShownUnits:
        memory, given = self.memory, self.conventions
        angle_unit = memory.angle_unit or given.angle_unit
        # The file holds decimal degrees, but the instrument shows DMS.
        shown = "dms" if angle_unit == "degrees" else angle_unit
        return ShownUnits(shown, memory.length_unit or given.length_unit)

    def parse(self, line: str) -> Sequence[Record]:
        line = _as_sent(line).lstrip(STX)
        if not line.strip():
            return ()
        if _CHECKSUM.fullmatch(line):
            return self._end_of_file(int(line))
        if HEADER.match(line) and _RECORD.match(line, HEADER_LENGTH):  # or the next record's end passes for its flags
            return (*self._record(line[:HEADER_LENGTH]), *self.parse(line[HEADER_LENGTH:]))
        if start := _second_record(line):
            self.lost(line[:start])
            records = self._record(line[start:])
            return (Rejected(complaints.NEXT_RECORD_BEGAN, line[:start]), *records)
        return self._record(line)

    def lost(self, line: str) -> None:
        memory, line = self.memory, _as_sent(line)
        memory.total, memory.last_shot, memory.padded_lines = None, None, 0
        if _LIKE_A_HEADER.match(line):  # the units of the file before it no longer hold
            self.memory = SdrMemory()
            return
        is_known = bool(_HARMLESS.match(line) or _HEIGHT.match(line) or _SETUP.match(line))
        unknown = not is_known or bool(_RUN_ON.search(line, columns.HEAD))
        memory.height_in_doubt |= unknown or bool(_HEIGHT.match(line))
        memory.backsight_in_doubt |= line.startswith("07")
        memory.station_in_doubt |= unknown or line.startswith("02")

    def missed(self) -> None:
        memory = self.memory
        memory.total = memory.last_shot = None
        memory.station_in_doubt = memory.height_in_doubt = True

    def _record(self, line: str) -> Sequence[Record]:
        if not _RECORD.match(line):
            raise Damaged(message("records.not_sdr", "not an SDR record"))
        if line.startswith("00"):
            records = self._header(line)
        elif line[:2] in columns.FIELDS:
            records = Fieldwork(self.memory, self.conventions).read(line[:2], line[2:4], self._cut(line))
        else:
            records = self._remark(line)
        if self.memory.total is not None:
            self.memory.total = (self.memory.total + sum(map(ord, line))) % 65536
        return records

    def _cut(self, line: str) -> columns.Fields:
        memory = self.memory
        wide = memory.wide
        if wide is None:  # no header has said. A narrow record's first name is four digits
            wide = not (line[columns.HEAD :][:4].isdigit() and _fits(line, wide=False))
        usual = memory.padded_lengths.get(line[:2])
        fields = columns.cut(line, wide=wide, padded=memory.padded_lines >= SETTLED, usual_length=usual)
        if fields.padded:
            memory.padded_lengths[line[:2]] = len(line)
            memory.padded_lines = min(memory.padded_lines + 1, SETTLED)
        elif memory.padded_lines < SETTLED:
            memory.padded_lines = 0
        return fields

    def _header(self, line: str) -> Sequence[Record]:
        header = read_header(line)
        self.memory = SdrMemory(*header, total=0)
        warnings = []
        if header.anticlockwise:
            warnings.append(
                message(
                    "records.sdr_anticlockwise",
                    "The header says that the circle counts anticlockwise, so its readings are reversed.",
                )
            )
        if self.conventions.coordinate_order not in (None, header.order):
            warnings.append(
                message(
                    "records.sdr_order_overridden",
                    "The header says {order}, but the job's {key} is followed instead.",
                    order=header.order,
                    key=Key("coordinate_order"),
                )
            )
        title = " ".join(as_typed(line[columns.HEAD :].rstrip()[:-6]).split())
        return (Note(title), *(Note(text, warning=True) for text in warnings))

    def _remark(self, line: str) -> Sequence[Record]:
        memory = self.memory
        text = " ".join(as_typed(line[columns.HEAD :]).split())
        if line.startswith("01"):
            from_horizon = counts_from_horizon(line)
            if from_horizon is None:
                return (Note(_HORIZON_ASSUMED if memory.from_horizon else _ZENITH_ASSUMED, warning=True),)
            memory.from_horizon = from_horizon
        elif found := _VERTICAL_ZERO.match(line):
            memory.from_horizon = found[1] != "Zenith"
        elif line.startswith("13DU1"):
            memory.length_unit = "metres"
        elif line[:5] in _FEET:
            memory.foot = _FEET[line[:5]]
        elif (found := _SCALE.fullmatch(line)) and float(found[1]) != 1:
            return (Note(complaints.scale_not_applied(found[1]), warning=True),)
        return (Note(text),) if text else ()

    def _end_of_file(self, stated: int) -> Sequence[Record]:
        total, self.memory.total = self.memory.total, None
        if not stated or total in (None, stated):
            return (Note("end of the transfer"),)
        text = message(
            "records.sdr_checksum",
            "The file's checksum is {stated:05}, but its records add up to {total:05}. Unless it has "
            "been edited, a record is damaged: send it again.",
            stated=stated,
            total=total,
        )
        return (Note(text, warning=True),)


def _as_sent(line: str) -> str:
    """Put back the start mark that a terminal has spelled out, and take off its spelling of the end marks."""
    if line.endswith((">", "]", "^M", "^Z")):
        line = _SPELLED_END.sub("", line)
    if line[:1].isdigit():
        return line
    text = as_typed(line)
    for spelled, mark in ((_SPELLED_STX, STX), (_SPELLED_ETX, "")):
        if found := spelled.match(text):
            return mark + line[len(found[0].encode()) :]
    return line


def _fits(line: str, *, wide: bool) -> bool:
    try:
        fields = columns.cut(line, wide=wide, padded=False)
    except Damaged:
        return False
    return any(number is not None for number in fields.numbers)


def _is_data_record(line: str) -> bool:
    return bool(_DATA_RECORD.match(line)) and (_fits(line, wide=True) or _fits(line, wide=False))


def _second_record(line: str) -> int:
    """Where a record starts that a lost line end has joined to this one; otherwise 0."""
    starts = _DATA_RECORD.finditer(line, max(1, len(line) - columns.LONGEST_RECORD))
    return next((found.start() for found in starts if _is_data_record(line[found.start() :])), 0)
