"""What each RW5 record means, and what it leaves in force for the next."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from collector.messages import message
from drivers import complaints, quantities
from drivers.carlson import gnss, lines, mode, readings
from drivers.carlson.lines import Fields
from drivers.delimited import DelimitedParser, Stated, decimals
from drivers.parser import Damaged
from drivers.records import Backsight, Doubt, Note, Point, Record, Setting, Shot, Station

FEWEST_DECIMALS = 2  # that a data collector gives a distance

_EXPECTED_NOTES = frozenset({"JB", "OF", *gnss.NOTES})  # the shot that follows an offset's parts is the point itself


@dataclass
class CarlsonMemory(Stated):
    """What earlier RW5 records have left in force."""

    job: str | None = None
    has_mode: bool = False  # from a record, not from a comment
    from_south: bool = False
    station: str | None = None
    backsight: str = ""
    azimuth: float | None = None
    back_circle: float | None = None
    # What the latest Backsight record oriented: readings of the circle, or azimuths.
    oriented: Literal["circle", "azimuths"] | None = None
    foresight: str | None = None  # of the latest traverse shot: the next station
    instrument_height: float | None = None
    target_height: float | None = None
    distance_decimals: int = 0  # of the latest shot
    sightings: int = 0  # of a resection, since the last other shot
    doubted: list[str] = field(default_factory=list)  # see lines.may_have_held
    gnss_point: list[Any] | None = None  # the fields of one whose grid coordinates may still follow


class Rw5Parser(DelimitedParser):
    """Decodes the lines of an RW5 file."""

    memory: CarlsonMemory
    memory_type = CarlsonMemory

    @staticmethod
    def recognises(line: str) -> bool:
        return lines.is_rw5(line.lstrip())

    def read(self, line: str) -> Sequence[Record]:
        held = self.memory.gnss_point
        if held is None:
            return self._record(line)
        point, record = Point(*held), line.removeprefix("--")
        if record.startswith("GS,") and not lines.RECORD.search(record, 1):
            fields, note = lines.split("GS", record)
            if fields.get("PN") == point.name:
                on_grid = Point(point.name, point.code or note, *self._place(fields), point.lat, point.lon, point.h)
                self.memory.gnss_point = None
                return (on_grid,)
        records = self._record(line)
        if self.memory.gnss_point is held:
            if all(isinstance(record, Note) for record in records):
                return records
            self.memory.gnss_point = None
        return (point, *records)

    def end(self) -> Sequence[Record]:
        held, self.memory.gnss_point = self.memory.gnss_point, None
        return (Point(*held),) if held else ()

    def _record(self, line: str) -> Sequence[Record]:
        if line.startswith("--"):
            return self._comment(line[2:].strip())
        if lines.RECORD.search(line, 1):
            raise Damaged(message("records.ran_together", "two records ran together"))
        kind = line.partition(",")[0].rstrip()
        if kind not in lines.TAGS:
            return self._unread(kind, line)
        fields, note = lines.split(kind, line)
        if kind in lines.SHOTS:
            self._refuse_if_cut(line, fields)
            return self._shot(kind, fields, note)
        if kind in lines.POINTS:
            if not fields.get("N "):
                raise Damaged(message("records.no_coordinates", "the point has no coordinates"))
            return (Point(_required(fields, "PN"), note, *self._place(fields)),)
        if kind == "GPS":
            return self._gnss_position(fields, note)
        if kind == "RS":
            return (self._resection_sight(fields, note, line),)
        if kind == "MO":
            self._set_mode(fields)
            self.memory.has_mode = True
            return (Note(line),)
        return {"OC": self._occupy, "BK": self._backsight, "LS": self._heights}[kind](fields)

    def lost(self, line: str) -> None:
        memory, held = self.memory, lines.may_have_held(line)
        if "MO" in held and memory.length_unit in (None, "unreadable"):
            memory.length_unit = "unreadable"
        memory.doubted = sorted({*memory.doubted, *held})

    def missed(self) -> None:
        self.memory.doubted = sorted({*self.memory.doubted, *lines.SETUP})

    def _comment(self, text: str) -> Sequence[Record]:
        """Keep a comment as a note, even one that looks like a record: those are averages, or were struck out."""
        if lines.RECORD.search(text, 1):
            raise Damaged(complaints.RAN_INTO_COMMENT)
        if text.startswith("JB,"):
            self._begin_job(text)
        elif text.startswith("MO,") and not self.memory.has_mode:
            self._set_mode(lines.split("MO", text)[0])
            self.caution(
                "commented mode",
                lambda: message(
                    "records.rw5_commented_mode",
                    "The units are taken from a line that is commented out: {text}",
                    text=text,
                ),
            )
        return (Note(text),)

    def _unread(self, kind: str, line: str) -> Sequence[Record]:
        if not line.strip(", "):  # a spreadsheet's empty row
            return ()
        if not lines.is_unread_record(line):
            raise Damaged(message("records.not_rw5", "not an RW5 record that can be read"))
        if kind == "JB":
            self._begin_job(line)
        elif kind not in _EXPECTED_NOTES:
            self.caution(
                "unread",
                lambda: message(
                    "records.rw5_unread",
                    "Records of types that are not read, such as {kind}, are kept as notes.",
                    kind=kind,
                ),
            )
        return (Note(line),)

    def _gnss_position(self, fields: Fields, note: str) -> Sequence[Record]:
        memory = self.memory
        _required(fields, "PN")
        point = gnss.position(fields, note, memory.target_height or 0.0)
        if memory.target_height is None:
            self.caution("antenna", lambda: gnss.NO_ANTENNA_HEIGHT)
        memory.gnss_point = list(point._replace(h=None) if "HR" in memory.doubted else point)
        return ()

    def _begin_job(self, line: str) -> None:
        """Start afresh at a job of another name. Another job's units, heights and station say nothing of this one's."""
        name = line.split(",")[1]
        if self.memory.job not in (None, name):
            self.memory = CarlsonMemory()
        self.memory.job = name

    def _set_mode(self, fields: Fields) -> None:
        memory = self.memory
        memory.length_unit, memory.angle_unit, memory.from_south = (
            mode.chosen(fields, "UN", mode.LENGTH_UNITS),
            mode.chosen(fields, "AU", mode.ANGLE_UNITS) if "AU" in fields else memory.angle_unit,
            mode.chosen(fields, "AD", mode.FROM_SOUTH) if "AD" in fields else memory.from_south,
        )
        self._restate("MO")
        for tag, neutral in mode.NEUTRAL.items():
            if tag in fields and not neutral.fullmatch(fields[tag]):
                self.caution(tag, partial(mode.not_applied, tag, fields[tag][:20]))

    def _place(self, fields: Fields) -> tuple[float | None, float | None, float | None]:
        return self.coordinates(fields.get("E ", ""), fields.get("N ", ""), fields.get("EL", ""))

    def _occupy(self, fields: Fields) -> Sequence[Record]:
        memory = self.memory
        name, place = _required(fields, "OP"), self._place(fields)
        station = Station(name, *place, oriented=False, sightings_before=memory.sightings)
        self._stand_on(name)
        self._restate("OC")
        return (station,)

    def _stand_on(self, name: str) -> None:
        memory = self.memory
        if name != memory.station:
            memory.backsight, memory.azimuth, memory.back_circle = "", None, None
        memory.station, memory.sightings = name, 0
        memory.oriented = memory.foresight = None

    def _backsight(self, fields: Fields) -> Sequence[Record]:
        memory = self.memory
        station, name = _required(fields, "OP"), fields.get("BP", "")
        azimuth = self._from_north(self.angle(fields["BS"], quantities.BACKSIGHT_AZIMUTH)) if fields.get("BS") else None
        if not name and azimuth is None:
            raise Damaged(message("records.empty_backsight", "the backsight has neither a name nor an azimuth"))
        if fields.get("BC"):
            back_circle = self.angle(fields["BC"], quantities.BACK_CIRCLE) % math.tau
        else:
            back_circle = 0.0
            self.caution(
                "BC",
                lambda: message(
                    "records.rw5_no_back_circle",
                    "A backsight has no back circle (BC), so the circle is taken to read zero on it.",
                ),
            )
        moved = self._move_to(station) if station != memory.station else ()
        memory.backsight, memory.azimuth, memory.back_circle = name, azimuth, back_circle
        self._restate("BK")
        return (*moved, self._orient("circle"))

    def _move_to(self, name: str) -> Sequence[Record]:
        """Move to a station that has no record of its own. On a traverse, its backsight is the station before."""
        memory = self.memory
        previous = memory.station if name == memory.foresight else None
        station = Station(name, oriented=False, sightings_before=memory.sightings)
        self._stand_on(name)
        if previous:
            memory.backsight, memory.back_circle = previous, 0.0
        return (station,)

    def _orient(self, angles: Literal["circle", "azimuths"]) -> Backsight:
        memory = self.memory
        memory.oriented = angles
        if angles == "azimuths":
            return Backsight("", 0.0, 0.0)
        return Backsight(memory.backsight, memory.azimuth, memory.back_circle)

    def _from_north(self, azimuth: float) -> float:
        return (azimuth + math.pi * self.memory.from_south) % math.tau

    def _heights(self, fields: Fields) -> Sequence[Record]:
        memory = self.memory
        instrument = self.height(fields.get("HI", ""), quantities.INSTRUMENT_HEIGHT)
        target = self.height(fields.get("HR", ""), quantities.ROD_HEIGHT)
        if not fields or not all(fields.values()):
            raise Damaged(message("records.height_missing", "a height is missing"))
        if instrument is not None:
            memory.instrument_height = instrument
            self._restate("HI")
        if target is not None:
            memory.target_height = target
            self._restate("HR")
        return (Setting(target, instrument),)

    def _refuse_if_cut(self, line: str, fields: Fields) -> None:
        """Reject a shot whose distance has lost its last decimals.

        A file that ends in mid-record leaves a distance that is sound but for its decimals.
        """
        text = fields.get("SD") or fields.get("HD")
        if text:
            usual, self.memory.distance_decimals = self.memory.distance_decimals, decimals(text)
            if decimals(text) < min(usual, FEWEST_DECIMALS) and line.endswith(f"D{text}"):
                raise Damaged(
                    message(
                        "records.distance_cut_short",
                        "the distance {text} seems cut short: if it is not, pad it with zeros",
                        text=text,
                    )
                )

    def _shot(self, kind: str, fields: Fields, note: str) -> Sequence[Record]:
        memory = self.memory
        tag, station = lines.one_of(lines.HORIZONTAL, fields), fields.get("OP") or memory.station
        name = fields.get("FP", fields.get("BP"))
        if tag is None:
            raise Damaged(message("records.no_horizontal_angle", "the reading has no horizontal angle"))
        if name is None:
            raise Damaged(message("records.rw5_no_target", "the reading has no target (FP)"))
        moves = station != memory.station and (memory.station is None or station == memory.foresight)
        hz = readings.horizontal(self, tag, fields[tag], 0.0 if moves else memory.back_circle or 0.0)
        shot = self._reading(name, note, self._from_north(hz) if tag == "AZ" else hz, fields)

        before = [*self._move_to(station)] if station and moves else []
        if shot.zenith < 0:  # SurvCE shifts a record's values along when a name holds a comma
            shot = shot._replace(zenith=shot.zenith % math.tau, doubts=shot.doubts | Doubt.DELETED.value)
            before.append(
                Note(
                    message(
                        "records.rw5_left_out", "Shot {name} is left out: its zenith angle is negative.", name=name
                    ),
                    warning=True,
                )
            )
        if station != memory.station:
            shot = shot._replace(doubts=shot.doubts | Doubt.STATION.value)
            self.caution(
                "OP",
                lambda: message(
                    "records.other_station",
                    "Shot {name} is from {station}, but the setup is on {occupied}.",
                    name=name,
                    station=station,
                    occupied=memory.station,
                ),
            )
        angles: Literal["circle", "azimuths"] = "azimuths" if tag in readings.AZIMUTHS else "circle"
        if angles != memory.oriented:
            before.append(self._orient(angles))
        if kind == "TR":
            memory.foresight = name
        memory.sightings = 0
        return (*before, shot)

    def _resection_sight(self, fields: Fields, note: str, line: str) -> Record:
        name, hz = _required(fields, "PN"), self.angle(fields.get("CR", ""), quantities.CIRCLE_READING)
        if not lines.one_of(lines.VERTICAL, fields):
            return Note(line)
        shot = self._reading(name, note, hz % math.tau, fields)
        if shot.zenith < 0:
            raise Damaged(message("records.rw5_negative_zenith", "the zenith angle is negative"))
        self.memory.sightings += 1
        return shot

    def _reading(self, name: str, note: str, hz: float, fields: Fields) -> Shot:
        memory = self.memory
        zenith, distance, is_derived = readings.vertical(self, fields)
        own_height = self.height(fields.get("HR", ""), quantities.ROD_HEIGHT)
        doubts = Doubt.DERIVED.value if is_derived else 0
        for lost in memory.doubted:
            if lost != "HR":
                doubts |= Doubt.STATION.value
            elif own_height is None:
                doubts |= Doubt.TARGET_HEIGHT.value
        target_height = memory.target_height if own_height is None else own_height
        heights = target_height, memory.instrument_height, own_height is not None
        return Shot(name, note, hz, zenith, distance, *heights, doubts=doubts)

    def _restate(self, name: str) -> None:
        if name in self.memory.doubted:
            self.memory.doubted.remove(name)


def _required(fields: Fields, tag: str) -> str:
    if not fields.get(tag):
        raise Damaged(message("records.rw5_no_name", "the name ({tag}) is missing", tag=tag))
    return fields[tag]
