"""What each GSI block means, and what it leaves in force for the next."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from collector.messages import message
from drivers import complaints
from drivers.leica.gsi import words as wi
from drivers.leica.gsi.dialect import WordHistory
from drivers.leica.gsi.layout import GsiLayout, Values
from drivers.leica.gsi.losses import may_have_held
from drivers.leica.gsi.reader import BlockReader, warnings_for
from drivers.leica.gsi.shape import WordForm
from drivers.parser import LEVEL_DATA, AngleUnit, Conventions, Damaged, LengthUnit, Parser, ShownUnits
from drivers.records import Doubt, Note, Point, Record, Rejected, Reply, Setting, Shot, Station
from drivers.sights import recover, slope_from_level

SETUP_CODE = "21"  # the one code that no office scheme uses for anything else
MOST_SIGHTINGS = 20  # a free station takes ten points, in two faces
HEADLESS = message("records.gsi_headless", "the start of this record is missing: measure it again")

_REPLY = re.compile(r"\?|@[WE][0-9]{1,5}|[0-9]{4}/[0-9]{4}")
_WORD = re.compile(r"(?:^\*?| )[0-9]{2}[0-9.]{4}[+-](?:[^ ]{8}){1,2}(?: |$)")
_OF_ANY_WIDTH = re.compile(r"\*?11[0-9.]{4}\+[^ ]++(?: ++[0-9]{2}[0-9.]{4}[+-][0-9][^ ]*+){2}")
_LAST_BLOCK = re.compile(r"(.*[^*])(\*[14]1[0-9.]{4}\+.*|[14]1[0-9]{4}\+.*)")
_HEIGHT_TEXT = re.compile(r"-?(?:[0-9]{1,8}|[0-9]{0,5}\.[0-9]+)")
_BARE_ANSWERS = ([wi.HZ, wi.ZENITH], [wi.HZ, wi.ZENITH, wi.SLOPE_DISTANCE])
_SURVEY_WORDS = frozenset({*range(21, 50), *range(71, 89), wi.PPM_AND_PRISM})
_EXTRAS = frozenset({wi.POINT_CODE, *wi.COORDINATES, wi.PPM_AND_PRISM, wi.PRISM_CONSTANT, wi.PPM})
_NO_CORRECTIONS = (None, None)


@dataclass
class GsiMemory(WordHistory):
    """What earlier GSI blocks have left in force."""

    target_height: float | None = None
    instrument_height: float | None = None
    station: list[float | None] | None = None  # the latest one's coordinates
    station_name: str = ""
    doubted: list[int] = field(default_factory=list)  # see may_have_held
    mask: list[int] = field(default_factory=list)  # the words of the latest named shot
    angle_unit: AngleUnit | None = None  # of the latest shot
    length_unit: LengthUnit | None = None
    after_head: bool = False  # the line before was rejected, and began as a record does
    shots_have_coordinates: bool = False
    sightings: int = 0  # shots since the latest station, or since the latest shot with coordinates


class GsiParser(Parser):
    """Decodes GSI-8 and GSI-16 lines."""

    memory: GsiMemory
    memory_type = GsiMemory

    def __init__(self, conventions: Conventions) -> None:
        super().__init__(conventions)
        self._reader = BlockReader(conventions.foot)
        self._shot_layout: GsiLayout | None = None

    def shown_units(self) -> ShownUnits:
        return ShownUnits(self.memory.angle_unit, self.memory.length_unit)

    @staticmethod
    def recognises(line: str) -> bool:
        return bool(_WORD.search(line) or _OF_ANY_WIDTH.match(line) or _REPLY.fullmatch(line.strip()))

    def parse(self, line: str) -> Sequence[Record]:
        try:
            return self._block(line)
        except Damaged:
            if _REPLY.fullmatch(line.strip()):
                return (Reply(line.strip()),)
            if records := self._block_behind_damage(line):
                return records
            raise

    def lost(self, line: str) -> None:
        memory = self.memory
        memory.doubted = sorted({*memory.doubted, *may_have_held(line, memory.mask)})
        memory.after_head = line.startswith("1")

    def missed(self) -> None:
        self.memory.doubted = [wi.STATION_EAST, *wi.HEIGHTS]

    def _block_behind_damage(self, line: str) -> Sequence[Record]:
        """Recover a whole record that follows damage on its line.

        Noise, or a record that lost its end, must not cost the whole record that follows on its line.
        """
        parts = _LAST_BLOCK.fullmatch(line)
        if not parts or parts[1].isspace():
            return ()
        self.lost(parts[1])
        try:
            records = self._block(parts[2])
        except Damaged:
            return ()
        return (Rejected(complaints.NEXT_RECORD_BEGAN, parts[1]), *records)

    def _block(self, line: str) -> Sequence[Record]:
        memory = self.memory
        layout, values = self._reader.read(line, memory)
        if layout.indices[0] == wi.NAME and wi.HZ in values and wi.ZENITH in values:
            records = self._shot(layout, values)
        else:
            records = self._other_block(line, layout, values)
        memory.after_head = False
        return records if layout.flawless else (*warnings_for(layout.shape, memory), *records)

    def _other_block(self, line: str, layout: GsiLayout, values: Values) -> Sequence[Record]:
        words = set(layout.indices)
        if layout.indices[0] == wi.CODE_BLOCK:
            return self._code_block(layout, values)
        if words.isdisjoint(_SURVEY_WORDS) and words - {wi.NAME, wi.STATION_NAME}:
            return (Note(line.strip()),)
        if layout.indices[0] not in (wi.NAME, wi.STATION_NAME) and not self._is_answer(line, layout):
            raise Damaged(HEADLESS)
        if wi.HZ in values and wi.ZENITH in values:
            return self._shot(layout, values)
        if words.issuperset((wi.STATION_EAST, wi.STATION_NORTH)) and words.isdisjoint(wi.COORDINATES):
            name = values.get(wi.STATION_NAME) or values.get(wi.NAME, "")
            return (*self._station(name, layout, values), *self._setting(values.get(wi.TARGET_HEIGHT)))
        heights = values.get(wi.TARGET_HEIGHT), values.get(wi.INSTRUMENT_HEIGHT)
        if words.issuperset((wi.NAME, wi.EAST, wi.NORTH)):
            point = Point(values[wi.NAME], values.get(wi.POINT_CODE, ""), *map(values.get, wi.COORDINATES))
            return (point, *self._setting(*heights))
        if wi.HZ in values and values.get(wi.HORIZONTAL_DISTANCE) and wi.HEIGHT_DIFFERENCE in values:
            _, zenith = recover(values[wi.HORIZONTAL_DISTANCE], values[wi.HEIGHT_DIFFERENCE])
            return self._shot(layout, values | {wi.ZENITH: zenith, wi.SLOPE_DISTANCE: None})
        if heights != (None, None) and words & _SURVEY_WORDS <= {*wi.HEIGHTS, *wi.REMARKS}:
            return self._setting(*heights)
        if words == {wi.NAME, wi.ELEVATION}:
            raise Damaged(
                message(
                    "records.gsi_height_only",
                    "a height with no position, as a digital level writes: only total stations are read",
                )
            )
        if words.isdisjoint((*wi.ANGLES, wi.SLOPE_DISTANCE, wi.HORIZONTAL_DISTANCE)):
            raise Damaged(
                message("records.gsi_incomplete", "the record is incomplete: it holds no reading, station or point")
            )
        raise Damaged(
            message("records.gsi_lacks_angle", "the reading lacks an angle: record words 21 and 22 with every shot")
        )

    def _is_answer(self, line: str, layout: GsiLayout) -> bool:
        """Whether a block that does not open with a name answers a request, or is a record's tail."""
        words, memory = layout.indices, self.memory
        if words[0] != wi.HZ or line.startswith(" "):
            return False
        if layout.shape.width == 16 or wi.NAME in words:  # the star opens the line
            return True
        ends_the_mask = memory.mask[-len(words) :] == words and words not in _BARE_ANSWERS
        return not (memory.after_head or ends_the_mask or wi.POINT_CODE in words)

    def _shot(self, layout: GsiLayout, values: Values) -> Sequence[Record]:
        memory, get = self.memory, values.get
        if layout is not self._shot_layout:
            self._note_units(layout)
        doubts = 0
        slope_distance = get(wi.SLOPE_DISTANCE)
        if slope_distance is None and get(wi.HORIZONTAL_DISTANCE):
            slope_distance = slope_from_level(values[wi.HORIZONTAL_DISTANCE], values[wi.ZENITH])
            doubts = Doubt.DERIVED.value
        before: Sequence[Record] = ()
        if wi.STATION_EAST in values or wi.STATION_NAME in values:
            before = self._station_of_shot(layout, values)
        target_height = get(wi.TARGET_HEIGHT)
        self._take_heights(target_height, get(wi.INSTRUMENT_HEIGHT))
        if memory.doubted or not layout.flawless or layout.indices != memory.mask:
            doubts |= self._doubts(layout)
            if layout.indices[0] == wi.NAME:
                memory.mask = layout.indices

        east = north = elevation = None
        if wi.EAST in values and wi.NORTH in values:
            memory.shots_have_coordinates, memory.sightings = True, 0
            if slope_distance:  # without one, the words hold zeros
                east, north, elevation = values[wi.EAST], values[wi.NORTH], get(wi.ELEVATION)
        else:
            memory.sightings += 1
        ppm, prism_constant = get(wi.PPM_AND_PRISM, _NO_CORRECTIONS)
        # By position, because keywords are slow and every shot of a replay is made here.
        shot = Shot(
            get(wi.NAME, ""),
            get(wi.POINT_CODE, ""),
            values[wi.HZ],
            values[wi.ZENITH],
            slope_distance or None,
            memory.target_height,
            memory.instrument_height,
            target_height is not None,
            east,
            north,
            elevation,
            0.0,
            0.0,
            0.0,
            get(wi.PPM, ppm),
            get(wi.PRISM_CONSTANT, prism_constant),
            doubts,
        )
        return (*before, shot) if before else (shot,)

    def _note_units(self, layout: GsiLayout) -> None:
        self._shot_layout = layout
        self.memory.angle_unit = wi.ANGLE_UNITS[layout.word(wi.HZ).unit][0]
        if wi.SLOPE_DISTANCE in layout.indices:
            self.memory.length_unit = "feet" if layout.word(wi.SLOPE_DISTANCE).unit in wi.FEET else "metres"

    def _doubts(self, layout: GsiLayout) -> int:
        memory, words = self.memory, layout.indices
        doubts = Doubt(0)
        # A stray line end between two words leaves a block that is sound but for what it lacks.
        cut_off = memory.mask[len(words) :] if memory.mask[: len(words)] == words else []
        if wi.TARGET_HEIGHT in (*memory.doubted, *cut_off):
            doubts |= Doubt.TARGET_HEIGHT
        if wi.STATION_EAST in memory.doubted or wi.INSTRUMENT_HEIGHT in memory.doubted:
            doubts |= Doubt.STATION
        for word in layout.shape.words:
            if word.form in (WordForm.BROKEN, WordForm.STRANGE) and word.wi in _EXTRAS:
                doubts |= Doubt.FIELD_DROPPED
            if word.wi != wi.TARGET_HEIGHT:
                continue
            if word.form is WordForm.STRANGE:
                memory.doubted = sorted({*memory.doubted, word.wi})
                doubts |= Doubt.TARGET_HEIGHT
            # Until it comes again, a short run of zeros may as well be 2.000 m less its 2.
            if word.form is WordForm.ODD and word.size < layout.shape.width and word.wi not in memory.warned:
                doubts |= Doubt.TARGET_HEIGHT
        return doubts.value

    def _station_of_shot(self, layout: GsiLayout, values: Values) -> Sequence[Record]:
        """Start a setup if a shot's station differs from the last, since a mask may repeat it on every shot."""
        memory = self.memory
        name = values.get(wi.STATION_NAME, "")
        moved = wi.STATION_EAST in values and memory.station != list(map(values.get, wi.STATION_COORDINATES))
        if moved or name not in ("", memory.station_name):
            return (self._start_setup(_as_station(name, values)),)
        self._restate(wi.STATION_EAST)
        return ()

    def _station(self, name: str, layout: GsiLayout, values: Values) -> Sequence[Record]:
        """A station record. A free station's own sightings come before it, and lack coordinates."""
        memory, station = self.memory, _as_station(name, values)
        if layout.word(wi.STATION_EAST).source != wi.COMPUTED_ON_BOARD or not memory.sightings:
            return (self._start_setup(station),)
        if memory.sightings <= MOST_SIGHTINGS and (memory.shots_have_coordinates or memory.station is None):
            return (self._start_setup(station._replace(sightings_before=memory.sightings)),)
        warning = message(
            "records.gsi_sightings_unclear",
            "The sightings for free station {name} cannot be told from the shots of the setup before "
            "it. Disregard their positions, and record words 81 to 83 with every shot.",
            name=name,
        )
        return (Note(warning, warning=True), self._start_setup(station))

    def _code_block(self, layout: GsiLayout, values: Values) -> Sequence[Record]:
        code = values[wi.CODE_BLOCK]
        if code.startswith("?"):
            raise Damaged(LEVEL_DATA)
        if wi.NAME in layout.indices or not wi.ANGLES.isdisjoint(layout.indices):
            raise Damaged(message("records.gsi_code_before_record", "a code block ran into the record after it"))
        information = [values.get(index, "") for index in wi.CODE_INFORMATION]
        if code != SETUP_CODE:
            return (Note(" ".join(filter(None, ["Code", code, *information]))),)
        if len(layout.indices) == 1 or not information[0]:
            return (
                Note(
                    message(
                        "records.gsi_no_station", "Code {code} names no station, so it starts no setup.", code=code
                    ),
                    warning=True,
                ),
            )
        sizes = [word.size for word in layout.shape.words if word.wi in wi.CODE_INFORMATION]
        if min(sizes) < layout.shape.width and (len(sizes) == 1 or min(sizes) != max(sizes)):
            # A wrong mask would have shortened them all.
            raise Damaged(message("records.gsi_setup_short", "a word of this setup is a character short"))
        instrument_height, target_height = map(_typed_height, information[1:3])
        station = Station(information[0], instrument_height=instrument_height, oriented=False)
        return (self._start_setup(station), *self._setting(target_height))

    def _start_setup(self, station: Station) -> Station:
        memory = self.memory
        memory.station = [station.east, station.north, station.elevation]
        memory.station_name, memory.instrument_height = station.name, station.instrument_height
        memory.sightings = 0
        self._restate(wi.STATION_EAST)
        self._restate(wi.INSTRUMENT_HEIGHT)
        return station

    def _setting(self, target: float | None, instrument: float | None = None) -> Sequence[Record]:
        self._take_heights(target, instrument)
        return () if target is None and instrument is None else (Setting(target, instrument),)

    def _take_heights(self, target: float | None, instrument: float | None) -> None:
        memory = self.memory
        if target is not None:
            memory.target_height = target
            if memory.doubted:
                self._restate(wi.TARGET_HEIGHT)
        if instrument is not None:
            memory.instrument_height = instrument
            self._restate(wi.INSTRUMENT_HEIGHT)

    def _restate(self, index: int) -> None:
        if index in self.memory.doubted:
            self.memory.doubted.remove(index)


def _as_station(name: str, values: Values) -> Station:
    east, north, elevation = map(values.get, wi.STATION_COORDINATES)
    return Station(name, east, north, elevation, values.get(wi.INSTRUMENT_HEIGHT), oriented=east is not None)


def _typed_height(text: str) -> float | None:
    """Read a height of a setup's code block.

    A code block has no unit digit: a whole number is millimetres, and one with a point is metres.
    """
    if not text:
        return None
    if not _HEIGHT_TEXT.fullmatch(text):
        raise Damaged(
            message("records.gsi_not_a_height", "{text!r} in this setup's code block is not a height", text=text)
        )
    return float(text) if "." in text else int(text) / 1000
