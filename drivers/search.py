"""Finding an instrument's line settings from what it sends. It does no I/O."""

from collections import Counter
from typing import NamedTuple

from collector.messages import Message
from drivers.catalog import MODELS
from drivers.diagnosis import ENOUGH, is_garbled, likeliest_framing, sender_is_slower
from drivers.dialogue import WAITS_FOR_AN_ANSWER
from drivers.emulator import Observation
from drivers.framing import strip_parity
from drivers.model import LineSettings, Model, Parity
from drivers.parser import Conventions
from drivers.records import Record, Rejected, Reply
from drivers.stream import UNKNOWN_FORMAT, StreamDecoder

_BAUD_RATES = (9600, 19200, 4800, 2400, 1200, 38400, 115200, 57600, 600, 300)  # likeliest first

# Data bits and parity, with a handicap counted in tries. 8N1 also reads 7E1, 7O1 and 7N2.
_FRAMINGS: dict[tuple[int, Parity], int] = {(8, "none"): 0, (7, "none"): 1, (8, "even"): 2, (8, "odd"): 2}
_CONTRADICTED = 2  # the handicap of a speed that an earlier sample speaks against

# Under one of these, a stream that does not state its units decodes whichever they are.
_ANY_UNITS = (Conventions(angle_unit="mil", foot="us"), Conventions(angle_unit="gon", foot="us"))


class Trial(NamedTuple):
    """What a sample turns out to hold when it is decoded."""

    line: LineSettings  # with the framing that the sample shows
    text: bytes  # without parity bits
    records: list[Record]
    format: str | None  # set once a record proves the line settings
    needs_units: bool  # it does, but only if units are assumed that the stream leaves unsaid

    @property
    def garbled(self) -> bool:
        """Whether the sample is plainly not text, so that the line settings must be wrong."""
        return self.format is None and is_garbled(self.text)

    @property
    def complaint(self) -> Message | None:
        """Why the last line of a known format was rejected, or why only a protocol's own lines came."""
        if self.records and all(isinstance(record, Reply) for record in self.records):
            return WAITS_FOR_AN_ANSWER
        reasons = [record.reason for record in self.records if isinstance(record, Rejected)]
        return next((reason for reason in reversed(reasons) if reason != UNKNOWN_FORMAT), None)

    @property
    def model(self) -> str | None:
        """The one model that writes this format, if there is just one."""
        writers = [model.name for model in MODELS.values() if self.format == _format_written_by(model)]
        return writers[0] if self.format and len(writers) == 1 else None


def try_sample(sample: bytes, line: LineSettings) -> Trial:
    """Decode what a link opened with `line` has read."""
    line = likeliest_framing(sample, line)
    text = strip_parity(sample, line)
    records, format = _decode(text, Conventions())
    assumed, assumed_format = min((_decode(text, units) for units in _ANY_UNITS), key=lambda d: _rejections(d[0]))
    needs_units = _rejections(assumed) < _rejections(records)
    return Trial(line, text, records, format or assumed_format, needs_units)


def _rejections(records: list[Record]) -> int:
    return sum(isinstance(record, Rejected) for record in records)


def _decode(text: bytes, conventions: Conventions) -> tuple[list[Record], str | None]:
    decoder = StreamDecoder(conventions)
    records = [located.record for located in decoder.feed(text)]
    sound = any(not isinstance(record, Rejected | Reply) for record in records)
    return records, decoder.format if sound else None


class _StillSensor:
    def observe(self, *, distance: bool) -> Observation:
        return Observation("1", "", hz=1.0, zenith=1.5, slope_distance=10.0, target_height=1.5)

    def turn(self, hz: float, zenith: float) -> None:
        pass


def _format_written_by(model: Model) -> str | None:
    """Name the format that a model writes. Asked of its emulator, so that the catalog need not say it a second time."""
    sensor = _StillSensor()
    record = model.emulator(sensor, model.formats[0], model.angle_unit).record(sensor.observe(distance=True))
    return _decode(record, Conventions(model.angle_unit))[1]


class LineSearch:
    """Chooses which line settings to try next.

    Each try costs the operator a key press, so what went wrong chooses the next. No sample rules anything out: noise on
    the right settings only delays their turn.
    """

    def __init__(self, first_baud: int | None = None) -> None:
        rates = dict.fromkeys([first_baud or _BAUD_RATES[0], *_BAUD_RATES])
        self._candidates = [LineSettings(baud, *framing) for framing in _FRAMINGS for baud in rates]
        self._tries: Counter[LineSettings] = Counter()
        self._contradicted: set[int] = set()
        self.line = self._candidates[0]

    def move_on(self, sample: bytes) -> None:
        """Choose the next settings, after `line` gave this garbled sample."""
        self._tries[self.line] += 1
        if len(sample) >= ENOUGH:
            slower = sender_is_slower(sample)
            self._contradicted |= {other.baud for other in self._candidates if (other.baud < self.line.baud) != slower}
        self.line = min(self._candidates, key=self._rank)

    def rule_out(self) -> None:
        """Choose the next settings, and never `line` again, because the port cannot be set to it."""
        if len(self._candidates) > 1:
            self._candidates.remove(self.line)
        self.line = min(self._candidates, key=self._rank)

    def _rank(self, line: LineSettings) -> tuple[int, int]:
        handicap = _FRAMINGS[line.bits, line.parity] + _CONTRADICTED * (line.baud in self._contradicted)
        return self._tries[line] + handicap, self._tries[line]
