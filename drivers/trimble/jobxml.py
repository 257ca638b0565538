"""What a JobXML document's records mean. They refer to each other, so the whole document is read at once."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

from collector.messages import Key, Message, message, remedy
from drivers import complaints
from drivers.parser import Damaged
from drivers.records import Backsight, Doubt, Located, Note, Point, Record, Rejected, Shot, Station
from drivers.sights import LARGEST_TYPED_HEIGHT, LONGEST_SIGHT
from drivers.trimble import values
from drivers.trimble.document import ArrivingDocument, JobRecord, Malformed

LARGEST_PPM = 1000
LARGEST_PRISM_CONSTANT = 10  # metres
CURVE_SHOWS = 170  # metres of sight, at which the Earth's curve is 2 mm
SHORTEST_BACKSIGHT = 0.01

_NO_CURVATURE = message(
    "trimble.no_curvature",
    "The controller left out the Earth's curvature, so on long sights its heights differ from these.",
    remedy=remedy(
        "trimble.no_curvature_remedy",
        "To reproduce them, set the coefficient of refraction to 1.",
        terminal="To reproduce them, put `refraction: 1` in the job file.",
    ),
)


def decode_document(document: ArrivingDocument) -> list[Located]:
    """Decode a whole document. A damaged value costs its own record, and damaged XML costs them all."""
    try:
        records = document.records()
    except Malformed as malformed:
        span = document.start, document.start + document.size
        return [Located(Rejected(malformed.reason), document.line + malformed.line, *span)]
    return [
        Located(record, document.line + source.line, document.start + source.start, document.start + source.end)
        for source, record in TrimbleJob(records).decoded()
    ]


class TrimbleJob:
    """A controller's job: its field book in the order taken, and the coordinates that it computed at export."""

    def __init__(self, records: Sequence[JobRecord]) -> None:
        self._book = [record for record in records if record.section == "FieldBook"]
        self._reductions = [record for record in records if (record.section, record.kind) == ("Reductions", "Point")]
        self._environment = [record for record in records if record.section == "Environment"]
        self._by_id = {(record.kind, record.id): record for record in self._book}
        points = [r for r in self._book if r.kind == "PointRecord" and not values.is_set(r, "Deleted")]
        self._azimuths = {(r.values["SourcePoint"], _name(r)): r for r in points if "SourcePoint" in r.values}
        # The reductions hold each name's best position. Without one, the last that was stored serves.
        self.best = {_name(r): r for r in points if r.values.get("Grid/North")}
        self.best |= {_name(r): r for r in self._reductions if r.values.get("Grid/North") or _name(r) not in self.best}
        self._reduced = {_name(record): record for record in self._reductions}
        self._accounted: set[str] = set()  # names that the field book has given a reading or a point
        self._station_id: str | None = None
        self._backsight_id: str | None = None
        self._warned: set[str] = set()

    def decoded(self) -> Iterator[tuple[JobRecord, Record]]:
        """Yield the records of the field book, then the points that only the reductions hold."""
        for source in (*self._book, *self._reductions):
            try:
                records = self._read(source)
            except Damaged as damage:
                element = "Circle" if "Circle" in source.values else source.kind
                records = (Rejected(damage.reason, f"<{element}> {_name(source)[:100]}"),)
            yield from ((source, record) for record in records)

    def coordinate_system(self) -> str:
        """Return the names of the job's system, zone and datum, as far as it states them."""
        systems = [r for r in (*self._book, *self._environment) if r.kind.startswith("CoordinateSystem")]
        stated = systems[-1].values if systems else {}
        return f"{stated.get('SystemName', '')} zone {stated.get('ZoneName', '')} {stated.get('DatumName', '')}"

    def _read(self, source: JobRecord) -> Sequence[Record]:
        held, name = source.values, _name(source)
        if source.kind == "Point":
            point = None if name in self._accounted else values.stored_point(source)
            return (point,) if point else ()
        if source.kind == "NoteRecord":
            return (Note(text),) if (text := held.get("Notes/Note")) else ()
        if source.kind == "CorrectionsRecord":
            return self._axes(source)
        if source.kind != "PointRecord" or "MTA" in held:  # a mean of earlier readings is not another
            return ()
        if values.is_set(source, "Deleted"):
            return (complaints.deleted(name),)
        if "Circle" in held:
            self._accounted.add(name)
            return self._reading(source)
        point = values.stored_point(source)
        if (point is None or point.east is None) and name in self._reduced:
            return ()  # as a GNSS vector or a keyed-in azimuth: the reductions say where it leads
        self._accounted.add(name)
        return (point,) if point else ()

    def _axes(self, source: JobRecord) -> Sequence[Record]:
        is_usual = source.values.get("GridOrientation") in (None, "", "IncreasingNorthEast")
        if is_usual and not values.is_set(source, "SouthAzimuth"):
            return ()
        return self._once(
            message(
                "trimble.other_axes",
                "The job's azimuths or axes do not count from north and east, which no real file has confirmed: "
                "check one point.",
            )
        )

    def _reading(self, source: JobRecord) -> Sequence[Record]:
        name = _name(source)
        hz, zenith = values.angle(source, "Circle/HorizontalCircle"), values.angle(source, "Circle/VerticalCircle")
        if hz is None or zenith is None:
            said = message("trimble.one_angle", "The reading of {name} lacks an angle, and is left out.", name=name)
            return (Note(said, warning=True),)
        distance = values.number(source, "Circle/EDMDistance", LONGEST_SIGHT, least=0) or None
        station, target = self._referred(source, "StationID", "StationRecord"), self._target(source, distance)
        air = self._by_id.get(("AtmosphereRecord", station.values.get("AtmosphereID", "")))
        if air is None and distance and station.values.get("AtmosphereID"):
            air = self._referred(station, "AtmosphereID", "AtmosphereRecord")
        has_ppm = air is not None and values.is_set(air, "ApplyPPMToRawDistances", default=True)
        east, north, elevation = values.grid(source, "ComputedGrid")
        shot = Shot(
            name,
            source.values.get("Code", ""),
            hz,
            zenith,
            distance,
            target_height=values.number(target, "TargetHeight", LARGEST_TYPED_HEIGHT) if target else None,
            instrument_height=values.number(station, "TheodoliteHeight", LARGEST_TYPED_HEIGHT),
            states_target_height=bool(target and target.values.get("TargetHeight")),
            east=east,
            north=north,
            elevation=elevation,
            ppm=values.number(air, "PPM", LARGEST_PPM) if air and has_ppm else None,
            prism_constant=values.number(target, "PrismConstant", LARGEST_PRISM_CONSTANT) if target else None,
            doubts=Doubt.RAW_DISTANCE.value,
        )
        before = self._set_up(station, source, shot.instrument_height)
        if air and (distance or 0) > CURVE_SHOWS:
            is_curved = values.is_set(air, "ApplyEarthCurvatureCorrection", default=True)
            before += () if is_curved else self._once(_NO_CURVATURE)
        return (*before, shot)

    def _target(self, reading: JobRecord, distance: float | None) -> JobRecord | None:
        """Find a reading's target record. A distance is of no use without its prism constant, but angles are."""
        if distance and reading.values.get("TargetID"):
            return self._referred(reading, "TargetID", "TargetRecord")
        return self._by_id.get(("TargetRecord", reading.values.get("TargetID", "")))

    def _referred(self, source: JobRecord, key: str, kind: str) -> JobRecord:
        if found := self._by_id.get((kind, source.values.get(key, ""))):
            return found
        raise Damaged(
            message(
                "trimble.record_missing",
                "the {kind} of this reading is not in the file: export the whole job again",
                kind=Key(kind),
            )
        )

    def _set_up(self, station: JobRecord, reading: JobRecord, height: float | None) -> list[Record]:
        """Give the station and the backsight of a reading, where they are not those of the one before."""
        name, backsight_id = station.values.get("StationName", ""), reading.values.get("BackBearingID", "")
        if (station.id, backsight_id) == (self._station_id, self._backsight_id):
            return []
        records: list[Record] = []
        place = self._place(name)
        bearing = self._by_id.get(("BackBearingRecord", backsight_id))
        backsight = self._backsight(bearing, place) if bearing else None
        if station.id != self._station_id:
            if values.number(station, "ScaleFactor", 10) not in (None, 1):
                records += self._once(complaints.scale_not_applied(station.values["ScaleFactor"][:20]))
            records.append(Station(name, place.east, place.north, place.elevation, height, oriented=False))
        self._station_id, self._backsight_id = station.id, backsight_id
        return [*records, backsight] if backsight else records

    def _place(self, name: str) -> Point:
        if name in self.best:
            with suppress(Damaged):  # which is told where that record stands
                return Point(name, "", *values.grid(self.best[name], "Grid"))
        return Point(name)

    def _backsight(self, bearing: JobRecord, station: Point) -> Backsight:
        name = bearing.values.get("BackSight", "")
        one, two = (values.angle(bearing, f"Face{face}HorizontalCircle") for face in (1, 2))
        two = None if two is None else (two - math.pi) % math.tau
        # The controller orients each face on its own reading of the backsight.
        collimation = 0.0 if one is None or two is None else math.remainder(one - two, math.tau) / 2
        circle = two if one is None else (one - collimation) % math.tau
        azimuth, correction = self._azimuth(station, self._place(name)), values.angle(bearing, "OrientationCorrection")
        if correction is not None and circle is None:
            return Backsight("", correction, 0.0)
        if azimuth is None and correction is not None and circle is not None:
            azimuth = (circle + correction) % math.tau
        return Backsight(name, azimuth, circle, collimation)

    def _azimuth(self, station: Point, backsight: Point) -> float | None:
        if not (station.east is None or station.north is None or backsight.east is None or backsight.north is None):
            east, north = backsight.east - station.east, backsight.north - station.north
            if math.hypot(east, north) > SHORTEST_BACKSIGHT:
                return math.atan2(east, north) % math.tau
        keyed_in = self._azimuths.get((station.name, backsight.name))
        return values.angle(keyed_in, "Azimuth") if keyed_in else None

    def _once(self, warning: Message) -> tuple[Note, ...]:
        is_new = warning.code not in self._warned
        self._warned.add(warning.code)
        return (Note(warning, warning=True),) * is_new


def _name(record: JobRecord) -> str:
    return record.values.get("Name", "")
