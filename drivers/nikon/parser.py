"""What each Nikon RAW record means, and what it leaves in force for the next."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from collector.messages import message, remedy
from drivers import complaints, quantities
from drivers.delimited import DelimitedParser, Stated
from drivers.nikon import header, lines
from drivers.parser import Damaged
from drivers.records import Backsight, Computed, Doubt, Note, Point, Record, Setting, Shot, Station

SAME_CIRCLE = math.radians(2 / 60)  # two sights of one mark, in either face, agree better than this
REMEMBERED_MARKS = 1000
QUICK_STATION = "HA set in Quick Station"

_BANNER = re.compile(r"CO, *\w{3,} RAW data(?: format\b|,|$)", re.IGNORECASE)
_HEADER_ITEM = re.compile(f"CO, *(?:{'|'.join(item.title for item in header.ITEMS)}):")
_RESECTION = re.compile(r"Start of Resection from Pt: *(.*)")
# A Trimble M3 without a station program gives these only as comments.
_HEIGHTS = re.compile(r"TI +INPUT(?: +th +(\S+) [a-z]+)?(?: +ih +(\S+) [a-z]+)?")
_LIKE_HEIGHTS = re.compile(r"TI +INPUT.{0,80} [hit]{1,3} | ih {3}")
_CIRCLE_SET = re.compile(r"TI +(?:HOLD|Hz=0)\b")


@dataclass
class NikonMemory(Stated):
    """What earlier Nikon RAW records have left in force."""

    azimuth_zero: str | None = None  # these four: see header.ITEMS
    vertical_zero: str | None = None
    first_axis: str | None = None
    circle: str | None = None

    has_station: bool = False
    station_in_doubt: bool = False
    height_in_doubt: bool = False
    instrument_height: float | None = None
    backsight: str = ""
    azimuth: float | None = None
    reading: float | None = None  # on the backsight, once the circle was set
    earlier_reading: float | None = None  # on it before that, while the shots are on that circle
    setting_up: bool = False  # no shot but the setup's own sights has followed the station
    quick: bool = False  # the next station is a Quick Station
    only_setups: bool = False  # every station so far was abandoned after its own sights
    marks: list[str] = field(default_factory=list)  # the latest stored points and stations
    resection: str | None = None  # the station that the latest `sightings` shots are to fix
    sightings: int = 0
    has_shots: bool = False
    last_shot: str | None = None  # its name, while no point has followed it


class NikonParser(DelimitedParser):
    """Decodes the lines of a Nikon RAW file."""

    memory: NikonMemory
    memory_type = NikonMemory

    @staticmethod
    def recognises(line: str) -> bool:
        line = line.lstrip(" \t*")
        return bool(_BANNER.match(line) or _HEADER_ITEM.match(line) or lines.RECORD.match(line))

    def read(self, line: str) -> Sequence[Record]:
        kind, *fields = map(str.strip, line.split(","))
        if kind in lines.SHOTS:
            return self._shot(kind, *lines.shot_fields(kind, fields))
        if kind == "ST":
            return self._station(*lines.station_fields(fields))
        if kind in lines.POINTS:
            return (self._point(kind, *lines.point_fields(fields)),)
        if kind == "CO" and fields:
            return self._comment(line)
        if kind[:1] == "*" and kind[1:] in {"ST", *lines.SHOTS, *lines.POINTS}:
            if lines.RECORD.search(line, 3):
                raise Damaged(message("records.ran_into_deleted", "a record ran into the deleted one before it"))
            return (complaints.deleted(line),)
        if not kind and not any(fields):  # a spreadsheet's empty row
            return ()
        raise Damaged(message("records.not_nikon", "not a Nikon RAW record"))

    def lost(self, line: str) -> None:
        memory = self.memory
        if item := header.resembled(line):
            setattr(memory, item.field, "unreadable")
        elif "ih " in line or _LIKE_HEIGHTS.search(line):
            memory.height_in_doubt = True
        elif lines.may_have_been_a_station(line):
            memory.station_in_doubt, memory.setting_up = True, False
        memory.last_shot = None

    def missed(self) -> None:
        self.memory.station_in_doubt, self.memory.setting_up, self.memory.last_shot = True, False, None

    def _shot(
        self, kind: str, name: str, height: str, distance: str, horizontal: str, vertical: str, code: str
    ) -> Sequence[Record]:
        memory = self.memory
        hz = self.angle(horizontal, quantities.HORIZONTAL_ANGLE) % math.tau
        zenith = self._zenith(vertical, kind)
        slope_distance, target_height = self.distance(distance), self.height(height, quantities.TARGET_HEIGHT)
        before: Sequence[Record] = ()
        if memory.setting_up and kind in lines.FACES and name in ("", memory.backsight):
            name = memory.backsight
            before = self._setup_sight(hz - math.pi * (zenith > math.pi))
        elif memory.setting_up or memory.earlier_reading is not None:
            memory.setting_up = memory.only_setups = False
            before = self._use_circle(None)
        memory.has_shots, memory.last_shot = True, name
        memory.sightings += memory.resection is not None
        doubts = Doubt.STATION.value if memory.station_in_doubt or memory.height_in_doubt else 0
        heights = target_height, memory.instrument_height, target_height is not None
        return (*before, Shot(name, code, hz, zenith, slope_distance, *heights, doubts=doubts))

    def _zenith(self, text: str, kind: str) -> float:
        angle, zero = self.angle(text, quantities.VERTICAL_ANGLE), self._stated("vertical_zero", "Zero VA")
        if zero == "level":
            zenith = (math.pi / 2 - angle) % math.tau
            if kind == "F2" and zenith < math.pi:
                raise Damaged(
                    message(
                        "records.nikon_face_2",
                        "face 2 of this vertical angle is not known: download with Zero VA at Zenith",
                    )
                )
            return zenith
        if zero is None:
            self.caution(
                "vertical",
                lambda: message(
                    "records.nikon_zenith_assumed",
                    "The file has no {line} line, so it is read as zenith angles.",
                    line=header.line_key("Zero VA"),
                ),
            )
        if angle < 0:
            raise Damaged(complaints.negative_zenith(text))
        return angle

    def _setup_sight(self, reading: float) -> Sequence[Record]:
        """Orient on a sight of the backsight.

        The sight that set the circle is recorded as the circle read before it was set.
        """
        memory = self.memory
        if memory.reading is None or _agree(reading, memory.reading):
            return self._use_circle(None)
        if memory.earlier_reading is not None and _agree(reading, memory.earlier_reading):
            return ()
        return self._use_circle(reading % math.tau)

    def _use_circle(self, earlier_reading: float | None) -> Sequence[Record]:
        memory = self.memory
        if earlier_reading == memory.earlier_reading:
            return ()
        memory.earlier_reading = earlier_reading
        reading = memory.reading if earlier_reading is None else earlier_reading
        return (Backsight(memory.backsight, memory.azimuth, reading),)

    def _station(
        self, name: str, backsight: str, height: str, azimuth_text: str, reading_text: str
    ) -> Sequence[Record]:
        memory = self.memory
        instrument_height = self.height(height, quantities.INSTRUMENT_HEIGHT)
        azimuth = self.angle(azimuth_text, quantities.BACKSIGHT_AZIMUTH) % math.tau
        reading = self.angle(reading_text, quantities.BACKSIGHT_CIRCLE) % math.tau
        expected = {"azimuth": azimuth, "zeroed": 0.0}.get(memory.circle or "", reading)
        if self._stated("azimuth_zero", "Zero azimuth") == "south":
            self.caution(
                "south",
                lambda: message(
                    "records.azimuths_from_south",
                    "Azimuths count from the south, which no real file has confirmed: check.",
                ),
            )
            azimuth = (azimuth + math.pi) % math.tau

        warnings = []
        memory.station_in_doubt = abs(math.remainder(reading - expected, math.tau)) > 1e-9
        if memory.station_in_doubt:
            warnings.append(
                message(
                    "records.nikon_backsight_contradicts",
                    "The backsight angles of station {name} contradict the file's header: check them.",
                    name=name,
                )
            )
        # A Quick Station's zero is wherever the operator aimed. That serves only where nothing else gives a north.
        memory.only_setups |= not memory.has_station
        has_north = not memory.only_setups or backsight in memory.marks
        is_arbitrary = memory.quick and has_north and not float(azimuth_text)
        self._remember(name)
        if is_arbitrary and not backsight:
            warnings.append(
                message(
                    "records.nikon_quick_station",
                    "Quick Station {name} has no backsight: give it one in the job file.",
                    name=name,
                )
            )
        memory.backsight, memory.reading = backsight, reading
        memory.azimuth = None if is_arbitrary else azimuth
        station = Station(
            name,
            instrument_height=instrument_height,
            oriented=memory.azimuth == reading,
            sightings_before=memory.sightings if memory.resection == name else 0,
        )
        self._stand(instrument_height)
        memory.setting_up = True
        notes = (Note(text, warning=True) for text in warnings)
        return (*notes, station, Backsight(backsight, memory.azimuth, reading))

    def _remember(self, mark: str) -> None:
        self.memory.marks += [mark] * bool(mark)
        del self.memory.marks[:-REMEMBERED_MARKS]

    def _stand(self, instrument_height: float | None, resection: str | None = None) -> None:
        memory = self.memory
        memory.has_station, memory.instrument_height = True, instrument_height
        memory.resection, memory.sightings = resection, 0
        memory.quick = memory.setting_up = memory.height_in_doubt = False
        memory.earlier_reading = memory.last_shot = None

    def _point(self, kind: str, name: str, first: str, second: str, elevation: str, code: str) -> Record:
        memory, axis = self.memory, self._stated("first_axis", "Coord Order")
        if axis is None:
            axis = "east" if self.conventions.coordinate_order == "ENZ" else "north"
            if self.conventions.coordinate_order is None:
                self.caution(
                    "axes",
                    lambda: message(
                        "records.northing_first",
                        "The file does not state its coordinate order, so the northing is read first.",
                        remedy=remedy(
                            "records.northing_first_remedy",
                            "For the easting, give the order of coordinates ENZ for the instrument in the job file.",
                            terminal="For the easting, set `coordinate_order: ENZ` under "
                            "`instrument:` in the job file.",
                        ),
                    ),
                )
        east, north = (first, second) if axis == "east" else (second, first)
        coordinates = self.coordinates(east, north, elevation)
        last_shot, memory.last_shot = memory.last_shot, None
        if kind == "MC" and name == last_shot:
            return Computed(name, *coordinates)
        if coordinates[0] is not None:
            self._remember(name)
        return Point(name, code, *coordinates)

    def _comment(self, line: str) -> Sequence[Record]:
        memory, text = self.memory, line.partition(",")[2].strip(" \t,")
        if lines.RECORD.search(text) or "CO,TI " in text or f"CO,{QUICK_STATION}" in text:
            raise Damaged(complaints.RAN_INTO_COMMENT)
        if _BANNER.match(line):  # another job's shots do not belong to this one's station
            self.memory = NikonMemory(has_station=memory.has_station, station_in_doubt=memory.has_station)
        elif text == QUICK_STATION:
            memory.quick = True
        elif found := _RESECTION.fullmatch(text):
            self._stand(None, resection=found[1])
            memory.station_in_doubt = memory.only_setups = False
            return (Station(found[1], oriented=False),)
        elif _LIKE_HEIGHTS.search(text):
            return (self._heights(text),)
        elif _CIRCLE_SET.match(text) and (memory.has_shots or memory.has_station):
            memory.station_in_doubt |= memory.has_station
            warning = message(
                "records.circle_set_anew",
                "The circle was set anew here: give the shots that follow a setup in the job file.",
            )
            return (Note(warning, warning=True),)
        elif item := header.stated(text):
            setattr(memory, *item)
        return (Note(text),)

    def _heights(self, text: str) -> Setting:
        found = _HEIGHTS.fullmatch(text)
        if not found:
            raise Damaged(message("records.nikon_damaged_heights", "the heights in this comment are damaged"))
        target = self.height(found[1] or "", quantities.TARGET_HEIGHT)
        instrument = self.height(found[2] or "", quantities.INSTRUMENT_HEIGHT)
        if instrument is not None:
            self.memory.instrument_height, self.memory.height_in_doubt = instrument, False
        return Setting(target, instrument)

    def _stated(self, key: str, title: str) -> str | None:
        value: str | None = getattr(self.memory, key)
        if value == "unreadable":
            raise Damaged(
                message(
                    "records.nikon_header_rejected",
                    "the {line} line was rejected: correct it in the file",
                    line=header.line_key(title),
                )
            )
        return value


def _agree(one: float, other: float) -> bool:
    return abs(math.remainder(one - other, math.tau)) <= SAME_CIRCLE
