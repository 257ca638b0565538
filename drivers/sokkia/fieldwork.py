"""What SDR's stations, backsights, heights, observations and points mean, and what they leave in force."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from collector.messages import Length, message, remedy
from drivers import complaints
from drivers.axes import east_and_north, swap_warning
from drivers.parser import AngleUnit, Conventions, CoordinateOrder, Damaged, Foot, LengthUnit
from drivers.records import Backsight, Computed, Doubt, Note, Point, Record, Setting, Shot, Station
from drivers.sights import LARGEST_POLE_VALUE, LARGEST_TYPED_HEIGHT, LONGEST_SIGHT, recover
from drivers.sokkia.columns import Fields, WholeNumber
from drivers.units import FULL_CIRCLE, METRES_PER_FOOT, RADIANS_PER

REMEMBERED_POINTS = 8  # a backsight's coordinates come shortly before it
REMEMBERED_TARGETS = 100  # and a mean comes shortly after its set of readings
SAME_PLACE = 0.003  # metres

_NOT_MEASURED = ("KI", "AJ")  # keyed in, or adjusted
_NO_ORDER = message(
    "records.sdr_no_order",
    "the SDR header is missing or damaged:",
    remedy=remedy(
        "records.sdr_no_order_remedy",
        "send the whole file again, or give the order of coordinates and the unit of length in the job file",
        terminal="send the whole file again, or set `coordinate_order` (NEZ or ENZ) and `length_unit` "
        "under `instrument:`",
    ),
)
_NO_UNITS = message(
    "records.sdr_no_units",
    "the SDR header is missing or damaged:",
    remedy=remedy(
        "records.sdr_no_units_remedy",
        "send the whole file again, or give the units of angles and of length in the job file",
        terminal="send the whole file again, or set `angle_unit` (degrees, gon or mil) and `length_unit` "
        "under `instrument:`",
    ),
)


@dataclass
class SdrMemory:
    """What earlier SDR records have left in force."""

    # From the header, in its order. None until there is one.
    wide: bool | None = None
    angle_unit: AngleUnit | None = None
    length_unit: LengthUnit | None = None
    order: CoordinateOrder | None = None
    anticlockwise: bool = False

    foot: Foot | None = None
    from_horizon: bool = False
    total: int | None = None  # the checksum so far, while no line has been missed
    padded_lines: int = 0
    padded_lengths: dict[str, int] = field(default_factory=dict)  # the latest, by type of record

    station: str | None = None
    position: list[float] | None = None  # east and north
    instrument_height: float | None = None
    target_height: float | None = None
    has_backsight: bool = False
    orientation: float | None = None  # azimuth less circle
    points: dict[str, list[float]] = field(default_factory=dict)
    targets: list[str] = field(default_factory=list)  # of this setup's raw readings
    last_shot: str | None = None  # its name, while its coordinates may still follow
    last_direction: float = 0.0  # its circle reading, in face 1

    station_in_doubt: bool = False
    backsight_in_doubt: bool = False
    height_in_doubt: bool = False


class Fieldwork:
    """Interprets SDR's survey records. A record that raises Damaged has changed nothing."""

    def __init__(self, memory: SdrMemory, conventions: Conventions) -> None:
        self.memory, self.conventions = memory, conventions

    def read(self, kind: str, origin: str, fields: Fields) -> Sequence[Record]:
        """Decode one record from its type, its origin and its fields."""
        texts, numbers, _ = fields
        if kind == "02":
            return self._station(texts[0], numbers)
        if kind == "03":
            return self._target_height(numbers[0])
        if kind == "07":
            return self._backsight(texts[0], texts[1], *numbers)
        if kind == "08":
            return self._point(origin, texts[0], texts[1], numbers)
        if kind == "09" and origin != "MC":
            return self._observation(texts, *numbers)
        return self._corrected(kind, origin, texts, numbers)

    def _station(self, name: str, numbers: list[float | None]) -> Sequence[Record]:
        east, north, elevation = self._coordinates(numbers)
        height = self._height(numbers[3])
        return (self._occupy(Station(name, east, north, elevation, height, oriented=False)),)

    def _occupy(self, station: Station) -> Station:
        memory = self.memory
        memory.station, memory.instrument_height = station.name, station.instrument_height
        east, north = station.east, station.north
        memory.position = None if east is None or north is None else [east, north]
        memory.orientation = memory.last_shot = None
        memory.targets = []
        memory.has_backsight = memory.station_in_doubt = memory.backsight_in_doubt = False
        return station

    def _occupy_unannounced(self, name: str) -> Sequence[Record]:
        station = self._occupy(Station(name, oriented=False))
        self.memory.station_in_doubt = True
        return (
            Note(
                message(
                    "records.no_station_record", "Station {name} has no station record, and so no height.", name=name
                ),
                warning=True,
            ),
            station,
        )

    def _target_height(self, number: float | None) -> Sequence[Record]:
        memory = self.memory
        memory.target_height, memory.height_in_doubt = self._height(number), False
        return (Setting(memory.target_height),)

    def _backsight(self, station: str, name: str, *numbers: float | None) -> Sequence[Record]:
        memory = self.memory
        azimuth = None if numbers[0] is None else self._angle(numbers[0])
        reading = None if numbers[1] is None else self._circle(numbers[1])
        records = [] if station == memory.station else [*self._occupy_unannounced(station)]
        if name in memory.points:
            point = Point(name, "", *memory.points[name])
            records += swap_warning(memory.position, point, azimuth, self._order())
        memory.has_backsight, memory.backsight_in_doubt, memory.last_shot = True, False, None
        memory.orientation = None if azimuth is None or reading is None else azimuth - reading
        return (*records, Backsight(name, azimuth, reading))

    def _point(self, origin: str, name: str, code: str, numbers: list[float | None]) -> Sequence[Record]:
        memory = self.memory
        east, north, elevation = self._coordinates(numbers)
        follows_shot, memory.last_shot = name == memory.last_shot and origin not in _NOT_MEASURED, None
        if east is None or north is None:
            return (Point(name, code, east, north, elevation),)
        if follows_shot:
            return (Computed(name, east, north, elevation), *self._proven_orientation(east, north))
        memory.points = dict([*memory.points.items(), (name, [east, north])][-REMEMBERED_POINTS:])
        return (Point(name, code, east, north, elevation),)

    def _proven_orientation(self, east: float, north: float) -> Sequence[Record]:
        """With no backsight record, the instrument's coordinates can show that its circle reads bearings."""
        memory = self.memory
        if memory.has_backsight or memory.backsight_in_doubt or not memory.position:
            return ()
        line = complex(north - memory.position[1], east - memory.position[0])
        pointed = abs(line) * complex(math.cos(memory.last_direction), math.sin(memory.last_direction))
        return self._circle_reads_bearings() if abs(line) > 1 and abs(line - pointed) < SAME_PLACE else ()

    def _circle_reads_bearings(self) -> Sequence[Record]:
        self.memory.has_backsight, self.memory.orientation = True, 0.0
        return (Backsight("", 0.0, 0.0),)

    def _observation(self, texts: list[str], *numbers: float | None) -> Sequence[Record]:
        memory = self.memory
        station, name, code = texts
        distance, vertical, horizontal = numbers
        if vertical is None or horizontal is None:
            raise Damaged(message("records.sdr_lacks_angle", "the observation lacks an angle"))
        hz, zenith, slope = self._circle(horizontal), self._zenith(vertical), self._distance(distance)
        before = self._occupy_unannounced(station) if memory.station is None else ()
        if name not in memory.targets:
            memory.targets = [*memory.targets[-REMEMBERED_TARGETS:], name]
        shot = Shot(name, code, hz, zenith, slope, memory.target_height, memory.instrument_height)
        return (*before, *self._with_doubts(station, shot, Doubt.TARGET_HEIGHT * memory.height_in_doubt))

    def _corrected(self, kind: str, origin: str, texts: list[str], numbers: list[float | None]) -> Sequence[Record]:
        """Turn a reduced observation back into a shot.

        These hold an azimuth, and run from mark to mark: 09MC as a reading, 11 as two distances.
        """
        memory = self.memory
        station, name, code = texts
        if origin in _NOT_MEASURED or (station == memory.station and name in memory.targets):
            values = " ".join(f"{number}" for number in numbers if number is not None)
            return (Note(f"reduced, from {station} to {name}: {values}"),)
        azimuth, zenith, slope = self._mark_to_mark(kind, numbers)
        if memory.has_backsight and memory.orientation is None:
            raise Damaged(
                message(
                    "records.sdr_azimuth_only",
                    "an azimuth cannot be turned back into a reading: send the file in OBS view",
                )
            )
        before = [*self._occupy_unannounced(station)] if memory.station is None else []
        if not memory.has_backsight:
            before += self._circle_reads_bearings()
        hz = (azimuth - (memory.orientation or 0.0)) % math.tau
        height = memory.instrument_height or 0.0  # a target as high as the instrument cancels it
        shot = Shot(name, code, hz, zenith, slope, height, height, states_target_height=True)
        return (*before, *self._with_doubts(station, shot, Doubt.DERIVED))

    def _mark_to_mark(self, kind: str, numbers: list[float | None]) -> tuple[float, float, float | None]:
        first, second, third = numbers
        if kind == "09" and second is not None and third is not None:
            return self._angle(third), self._zenith(second), self._distance(first)
        if kind == "11" and first is not None:
            level, rise = self._distance(second), self._length(third, LONGEST_SIGHT)
            if level and rise is not None:
                slope, zenith = recover(level, rise)
                return self._angle(first), zenith, slope
        raise Damaged(
            message(
                "records.sdr_reduced_incomplete", "the reduced observation is incomplete: send the file in OBS view"
            )
        )

    def _with_doubts(self, station: str, shot: Shot, doubts: int) -> Sequence[Record]:
        memory = self.memory
        memory.last_shot = shot.name if shot.slope_distance else None
        memory.last_direction = shot.hz - math.pi * (shot.zenith > math.pi)
        if memory.station_in_doubt or memory.backsight_in_doubt or station != memory.station:
            doubts |= Doubt.STATION
        return (shot._replace(doubts=int(doubts)) if doubts else shot,)

    def _order(self) -> CoordinateOrder:
        """Give the order of coordinates.

        The job overrides the header, whose flag some writers mean only for their screen.
        """
        order = self.conventions.coordinate_order or self.memory.order
        if order is None:
            raise Damaged(_NO_ORDER)
        return order

    def _coordinates(self, numbers: list[float | None]) -> tuple[float | None, float | None, float | None]:
        first, second, elevation = (self._length(number, math.inf) for number in numbers[:3])
        if (first is None) != (second is None):
            raise Damaged(complaints.ONE_COORDINATE)
        return (*east_and_north(first, second, self._order()), elevation)

    def _circle(self, number: float) -> float:
        return self._angle(-number if self.memory.anticlockwise else number)

    def _zenith(self, number: float) -> float:
        angle = self._angle(number)
        if self.memory.from_horizon:
            return (math.pi / 2 - angle) % math.tau
        if number < 0:
            raise Damaged(complaints.negative_zenith(number))
        return angle

    def _angle(self, number: float) -> float:
        unit = self.memory.angle_unit or self.conventions.angle_unit
        if unit is None:
            raise Damaged(_NO_UNITS)
        angle = number * RADIANS_PER[unit]
        if abs(angle) > FULL_CIRCLE:
            raise Damaged(
                message("records.sdr_over_full_circle", "the angle {angle} is more than a full circle", angle=number)
            )
        return angle % math.tau

    def _distance(self, number: float | None) -> float | None:
        if number and number < 0:
            raise Damaged(message("records.negative_distance", "the distance {distance} is negative", distance=number))
        return self._length(number, LONGEST_SIGHT) or None

    def _height(self, number: float | None) -> float | None:
        return self._length(number, LARGEST_POLE_VALUE if isinstance(number, WholeNumber) else LARGEST_TYPED_HEIGHT)

    def _length(self, number: float | None, limit: float) -> float | None:
        if number is None:
            return None
        memory, given = self.memory, self.conventions
        if (memory.length_unit or given.length_unit) == "feet":
            number *= METRES_PER_FOOT[memory.foot or given.foot or "international"]
        if abs(number) > limit:
            raise Damaged(
                message(
                    "records.impossible_length", "{length} is beyond any real height or sight", length=Length(number)
                )
            )
        return float(number)
