"""GTS-7 files: a keyword, then fields. One line names a point, and the next measures or places it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from collector.messages import message, remedy
from drivers import complaints, quantities
from drivers.axes import east_and_north, swap_warning
from drivers.delimited import DelimitedParser, Stated, exactly
from drivers.parser import AngleUnit, Damaged, LengthUnit
from drivers.records import Backsight, Computed, Doubt, Note, Point, Record, Shot, Station
from drivers.sights import LONGEST_SIGHT, recover

_TARGETS = ("BS", "FS", "SS", "RES_OBS")
_READINGS = {"SD": 3, "HV": 2, "HD": 3}  # with the number of their fields
_REMARKS = ("JOB", "DATE", "NAME", "INST", "SCALE", "ATMOS", "TEMP", "NOTE", "CTL", "MLM", "PTL_OFF")
_LENGTH_UNITS: dict[str, LengthUnit] = {"M": "metres", "F": "feet"}
_ANGLE_UNITS: dict[str, AngleUnit] = {"D": "dms", "G": "gon"}

_NUMBER = r" *-?[0-9]+\.[0-9]+ *"
_BANNER = re.compile(r"(?:GTS-[0-9]+|FC-?[0-9]+|TTools) v[0-9.]+")
_PLAINLY_GTS7 = re.compile(
    rf"UNITS\s+[A-Z] *, *[A-Z]\b|(?:STN|BKB|BS|FS|SS|RES_OBS)\s+[^,\s][^,]*,{_NUMBER}(?:,[^,]*){{0,2}}$"
    rf"|(?:SD|HV|HD|XYZ)\s{_NUMBER},{_NUMBER}|(?:JOB |INST|DATE|NAME) {{4}}\S+(?: \S+)*$"
)
_SECOND_RECORD = re.compile(r"(?:STN|BKB|XYZ) {5}|(?:[BFS]S|SD|H[VD]) {6}|UNITS {3}")
# The keywords of a setup have three letters, and so only five blanks after them.
_PLAINLY_NO_SETUP = re.compile(rf"(?:{'|'.join(['FS', 'SS', 'OFFSET', *_READINGS, *_REMARKS])})\s|.{{0,3}} {{6}}")
_LIKE_A_SETUP = re.compile(r"STN|BKB")


@dataclass
class Gts7Memory(Stated):
    """What earlier GTS-7 records have left in force."""

    station: str | None = None
    instrument_height: float | None = None
    position: list[float] | None = None  # east and north, as the latest XYZ of a station gave them
    position_of: str = ""
    has_backsight: bool = False
    azimuth: float | None = None
    station_in_doubt: bool = False
    sightings: int = 0  # resection shots, for the station to come
    claimed: int = 0  # those that this station took

    # What the next reading or XYZ belongs to.
    subject: Literal["station", "backsight", "target", "shot"] | None = None
    keyword: str = ""
    name: str = ""
    code: str = ""
    target_height: float | None = None
    states_target_height: bool = False
    height_in_doubt: bool = False


class Gts7Parser(DelimitedParser):
    """Decodes the lines of a GTS-7 file."""

    memory: Gts7Memory
    memory_type = Gts7Memory

    @staticmethod
    def recognises(line: str) -> bool:
        return bool(_PLAINLY_GTS7.match(line.strip()) or _BANNER.fullmatch(line.strip()))

    def read(self, line: str) -> Sequence[Record]:
        if not line:
            return ()
        keyword, rest = [*line.split(maxsplit=1), ""][:2]
        if _SECOND_RECORD.search(rest, int(keyword == "NOTE")):  # a note may be a record that was struck out
            raise Damaged(
                message("records.gts7_ran_together", "two records ran together: put the second on a line of its own")
            )
        fields = [field.strip() for field in rest.split(",")]
        if keyword in _READINGS:
            return self._reading(keyword, exactly(fields, _READINGS[keyword], _READINGS[keyword]))
        if keyword in _TARGETS:
            return self._target(keyword, *exactly(fields, 2, 4)[:3])
        if keyword == "XYZ":
            return self._coordinates(*exactly(fields, 2, 3))
        if keyword == "STN":
            return self._station(*exactly(fields, 2, 3)[:2])
        if keyword == "BKB":
            return self._backsight(*exactly(fields, 3, 3))
        if keyword == "UNITS":
            return self._units(*exactly(fields, 2, 2))
        if keyword == "OFFSET":
            text = message(
                "records.gts7_offset",
                "The offset {offset} of {name} is not applied, as its signs are not known:",
                offset=rest,
                name=self.memory.name,
                remedy=remedy(
                    "records.gts7_offset_remedy",
                    "enter it by correcting the shot.",
                    terminal="enter it with `collector edit shot`.",
                ),
            )
            return Note(text, warning=True), Computed(self.memory.name or "", doubts=Doubt.OFFSET.value)
        if keyword in _REMARKS or _BANNER.fullmatch(line):
            return (Note(" ".join(line.split())),)
        raise Damaged(message("records.not_gts7", "not a GTS-7 record"))

    def lost(self, line: str) -> None:
        memory = self.memory
        if not re.search("[0-9A-Z].", line):  # a stray byte or two
            return
        if re.match(r".?U.?N?.?I?.?T?.?S?.? +[A-Z].?,|.?NITS", line):
            memory.angle_unit = memory.length_unit = "unreadable"
        elif _LIKE_A_SETUP.search(line) or memory.subject == "station" or self._may_be_a_setup(line):
            memory.station_in_doubt = True
        # Whatever comes next may belong to a name that was on this line.
        memory.height_in_doubt |= not line.startswith(tuple(_READINGS))
        memory.subject = None

    def end(self) -> Sequence[Record]:
        records = self._unmeasured()
        self.memory.subject = self.memory.position = None
        return records

    def missed(self) -> None:
        self.memory.station_in_doubt |= self.memory.station is not None

    def _may_be_a_setup(self, line: str) -> bool:
        """Tell whether a rejected line may have been a setup.

        A damaged line where a reading was due was that reading.
        """
        return self.memory.subject != "target" and not _PLAINLY_NO_SETUP.match(line)

    def _units(self, length: str, angle: str) -> Sequence[Record]:
        if length not in _LENGTH_UNITS or angle not in _ANGLE_UNITS:
            raise Damaged(
                message(
                    "records.gts7_unknown_units",
                    "the units {length},{angle} are not known: they must be M or F, then D or G",
                    length=length,
                    angle=angle,
                )
            )
        self.memory.length_unit, self.memory.angle_unit = _LENGTH_UNITS[length], _ANGLE_UNITS[angle]
        return (Note(f"units: {_LENGTH_UNITS[length]}, {_ANGLE_UNITS[angle]}"),)

    def _station(self, name: str, height: str) -> Sequence[Record]:
        memory = self.memory
        memory.instrument_height = self.height(height, quantities.INSTRUMENT_HEIGHT)
        before = self._unmeasured()
        memory.station, memory.subject, memory.name = name, "station", name
        memory.claimed, memory.sightings = memory.sightings, 0
        memory.has_backsight = memory.station_in_doubt = False
        return (*before, self._as_station())

    def _as_station(self, *coordinates: float | None) -> Station:
        memory = self.memory
        east, north, elevation = coordinates or (None, None, None)
        name = memory.station or ""
        return Station(name, east, north, elevation, memory.instrument_height, False, memory.claimed)

    def _backsight(self, name: str, azimuth: str, reading: str) -> Sequence[Record]:
        memory = self.memory
        backsight = Backsight(
            name,
            self.angle(azimuth, quantities.AZIMUTH) % math.tau if azimuth else None,
            self.angle(reading, quantities.CIRCLE_READING) % math.tau if reading else None,
        )
        before = self._unmeasured()
        memory.subject, memory.name, memory.code = "backsight", name, ""
        memory.has_backsight, memory.azimuth = True, backsight.azimuth
        return (*before, backsight)

    def _target(self, keyword: str, name: str, height: str, code: str) -> Sequence[Record]:
        memory = self.memory
        target_height = self.height(height, quantities.TARGET_HEIGHT)
        records = [*self._unmeasured()]
        memory.subject, memory.keyword, memory.name, memory.code = "target", keyword, name, code
        memory.states_target_height = target_height is not None
        if target_height is not None:
            memory.target_height, memory.height_in_doubt = target_height, False
        if keyword == "BS" and not memory.has_backsight:
            memory.has_backsight = True
            records.append(Backsight(name))
        return records

    def _unmeasured(self) -> Sequence[Record]:
        memory = self.memory
        if memory.subject != "target" or memory.keyword == "BS":
            return ()
        return (
            Note(
                message("records.gts7_unmeasured", "{name} is named, but no reading of it follows.", name=memory.name),
                warning=True,
            ),
        )

    def _reading(self, keyword: str, fields: list[str]) -> Sequence[Record]:
        memory = self.memory
        hz, doubts = self.angle(fields[0], quantities.HORIZONTAL_ANGLE) % math.tau, Doubt(0)
        if keyword == "HD":
            slope, zenith = self._recovered(fields[1], fields[2])
            doubts |= Doubt.DERIVED
        else:
            zenith = self.angle(fields[1], quantities.ZENITH_ANGLE)
            slope = self.distance(fields[2]) if keyword == "SD" else None
            if zenith < 0:
                raise Damaged(complaints.negative_zenith(fields[1]))
        before: Sequence[Record] = ()
        if memory.subject != "target":
            before = (
                Note(
                    message(
                        "records.gts7_unnamed_reading", "A reading has no line that names it, so its name is not known."
                    ),
                    warning=True,
                ),
            )
            memory.keyword = memory.name = memory.code = ""
            memory.states_target_height = False
            doubts |= Doubt.FIELD_DROPPED | Doubt.TARGET_HEIGHT
        if memory.height_in_doubt:
            doubts |= Doubt.TARGET_HEIGHT
        if memory.station_in_doubt:
            doubts |= Doubt.STATION
        memory.sightings = memory.sightings + 1 if memory.keyword == "RES_OBS" else 0
        # The XYZ of a backsight, or of a point sighted without a distance, is not a result of the reading.
        memory.subject = "shot" if slope and memory.keyword not in ("BS", "RES_OBS") else "backsight"
        memory.azimuth = None
        heights = memory.target_height, memory.instrument_height, memory.states_target_height
        return (*before, Shot(memory.name, memory.code, hz, zenith, slope, *heights, doubts=doubts.value))

    def _recovered(self, horizontal: str, vertical: str) -> tuple[float | None, float]:
        level = self.distance(horizontal, quantities.HORIZONTAL_DISTANCE)
        rise = self.length(vertical, quantities.VERTICAL_DISTANCE, LONGEST_SIGHT)
        if level is None or rise is None:
            raise Damaged(
                message(
                    "records.gts7_hd_incomplete", "an HD record needs both its horizontal and its vertical distance"
                )
            )
        self.caution(
            "HD",
            lambda: message(
                "records.gts7_hd_assumed", "HD records are read as giving the height of the prism above the telescope."
            ),
        )
        return recover(level, rise)

    def _coordinates(self, first: str, second: str, third: str) -> Sequence[Record]:
        memory = self.memory
        order = self.conventions.coordinate_order or "ENZ"
        east, north, elevation = self.coordinates(*east_and_north(first, second, order), third)
        subject = memory.subject
        if subject is None or (subject != "station" and not memory.name):
            raise Damaged(
                message("records.gts7_unnamed_coordinates", "these coordinates follow no line that names their point")
            )
        if subject == "station":
            memory.subject = None
            return self._place_station(east, north, elevation)
        # A backsight's coordinates may stand between its name and its reading.
        if subject != "target" or memory.keyword != "BS":
            memory.subject = None
        if subject == "shot":
            return (Computed(memory.name, east, north, elevation),)
        point = Point(memory.name, memory.code, east, north, elevation)
        if subject != "backsight" or memory.position_of != memory.station:
            return (point,)
        return (*swap_warning(memory.position, point, memory.azimuth, order), point)

    def _place_station(self, east: float | None, north: float | None, up: float | None) -> Sequence[Record]:
        memory = self.memory
        if east is None or north is None:
            return ()
        if memory.position == [east, north] and memory.position_of != memory.station:
            text = message(
                "records.gts7_left_over",
                "Station {station} has the very coordinates of {other}, so they are taken to be left "
                "over, and not used.",
                station=memory.station,
                other=memory.position_of,
                remedy=remedy(
                    "records.gts7_left_over_remedy",
                    "If they are right, enter {station} as a known point.",
                    terminal="If they are right, give {station} under `points:` in the job file.",
                    station=memory.station,
                ),
            )
            return (Note(text, warning=True),)
        memory.position, memory.position_of = [east, north], memory.station or ""
        return (self._as_station(east, north, up),)
