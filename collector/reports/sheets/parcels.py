"""The sheets of a parcel and of its division."""

from collections.abc import Sequence

from collector.messages import Angle, Area, Length, Listed, Message, audience, message, words
from collector.messages.values import METRES_PER
from collector.reports.results.parcels import (
    CoordinateSource,
    DivisionReport,
    ParcelHeading,
    ParcelReport,
    RingReport,
    SideRow,
)
from collector.reports.sheets.columns import (
    NAME,
    latitude,
    length,
    longitude,
    position_groups,
    right,
    system_fact,
    text,
    with_unit,
)
from collector.reports.sheets.sheet import Cell, Column, Fact, Row, Section, Sheet

SQUARE_FEET_PER_ACRE = 43_560

AREA, PERIMETER = message("parcels.area", "Area"), message("parcels.perimeter", "Perimeter")
METHOD = message("parcels.method", "Method")
_LENGTH, _RULES = message("parcels.length", "Length"), message("incra.rules", "INCRA's rules")
_SOLUTIONS = {
    "given": message("parcels.given_positions", "given positions"),
    "measured": message("parcels.measured_positions", "measured positions"),
    "compass": message("parcels.compass_positions", "compass positions"),
    "adjusted": message("parcels.adjusted_positions", "adjusted positions"),
}
_CHECKS = {
    "code": message("incra.check_code", "code"),
    "method": message("incra.check_method", "method"),
    "boundary": message("incra.check_boundary", "boundary"),
    "precision": message("incra.check_precision", "precision"),
    "height": message("incra.check_height", "height"),
}


def land_area(square_metres: float) -> Message:
    """State an area in the square of the job's unit, and in hectares or acres."""
    area, unit = Area(square_metres), audience().length_unit
    if unit == "metres":
        return message("parcels.in_hectares", "{area} ({hectares:,.4f} ha)", area=area, hectares=square_metres / 10_000)
    acres = square_metres / METRES_PER[unit] ** 2 / SQUARE_FEET_PER_ACRE
    return message("parcels.in_acres", "{area} ({acres:,.4f} acres)", area=area, acres=acres)


def length_with_unit(key: str) -> Cell:
    """Make a cell that shows a row's metres in the job's unit, followed by that unit."""
    return lambda row: Length(row[key]).shown(audience(), "")


def source_facts(report: CoordinateSource) -> list[Fact]:
    """State the coordinate system and the solution that a report rests on."""
    system = system_fact(crs)[1] if (crs := report.get("crs")) else message("parcels.site", "site")
    positions = _SOLUTIONS.get(report["solution"], report["solution"])
    return [
        (
            message("parcels.coordinates", "Coordinates"),
            message("parcels.system_and_solution", "{system}, {positions}", system=system, positions=positions),
        )
    ]


def heading_facts(report: ParcelHeading) -> list[Fact]:
    """State the origin of a parcel's local system, and what its coordinates rest on."""
    if not (origin := report.get("origin")):
        return source_facts(report)
    place = f"{latitude(origin['lat'])} {longitude(origin['lon'])}, {Length(origin['height']).shown(audience(), '')}"
    return [(message("parcels.local_system", "Local system at"), place), *source_facts(report)]


def _size_facts(area: float | None, perimeter: float | None, stretch: float | None = None) -> list[Fact]:
    facts: list[Fact] = [] if area is None else [(AREA, land_area(area))]
    lengths = ((PERIMETER, perimeter), (_LENGTH, stretch))
    return facts + [(label, Length(metres).shown(audience(), "")) for label, metres in lengths if metres is not None]


def _sides(title: Message, rows: Sequence[SideRow], report: ParcelHeading) -> Section:
    north = (
        message("parcels.geodetic_azimuth", "Geodetic azimuth")
        if report["system"] == "local_geodetic"
        else message("parcels.bearing", "Bearing")
    )
    columns: list[Column] = [
        (message("parcels.from", "From"), text("from")),
        (message("parcels.to", "To"), text("to")),
        (right(_LENGTH), length_with_unit("length")),
        (right(north), lambda row: Angle(row["azimuth"]).shown(audience(), "")),
    ]
    return Section(title, [columns], rows)


def _ring_sections(number: int, ring: RingReport, report: ParcelReport) -> list[Section]:
    """Make a ring's two tables. The outer ring's number is 0."""
    particulars: list[Column] = [
        (message("parcels.vertex_code", "Vertex code"), text("code")),
        (with_unit(message("parcels.precision", "Precision")), length("precision")),
        (
            with_unit(message("parcels.limit", "Limit")),
            lambda row: length("precision_limit", 2)(row) if "precision" in row else "",
        ),
        (METHOD, text("method")),
        (message("parcels.boundary", "Boundary"), text("boundary")),
    ]
    sides, vertices = message("parcels.sides", "Sides"), message("parcels.vertices", "Vertices")
    if number:
        area = land_area(ring.get("area") or 0.0)
        sides = message("parcels.inner_sides", "Sides of inner ring {ring}, {area}", ring=number, area=area)
        vertices = message("parcels.inner_vertices", "Vertices of inner ring {ring}, {area}", ring=number, area=area)
    groups = [[NAME], *position_groups(on_site="crs" not in report), particulars]
    return [_sides(sides, ring["sides"], report), Section(vertices, groups, ring["vertices"])]


def parcel_sheet(name: str, report: ParcelReport) -> Sheet:
    """Lay out a parcel's report. `name` is that of its job or its list."""
    rings: list[RingReport] = [report, *(report.get("inner_rings") or ())]
    sections = [section for number, ring in enumerate(rings) for section in _ring_sections(number, ring, report)]
    facts = [*_size_facts(report.get("area"), report.get("perimeter"), report.get("length")), *heading_facts(report)]
    if (findings := report.get("findings")) is not None:
        by_cause: dict[Message, list[str]] = {}
        for finding in findings:
            by_cause.setdefault(finding["message"], []).append(finding["vertex"])
        unmet = Listed(dict.fromkeys(_CHECKS[finding["check"]] for finding in findings))
        verdict = (
            message("incra.not_met", "NOT MET: {checks}", checks=unmet)
            if findings
            else message("incra.met", "codes and precision pass; this is no certification")
        )
        facts.append((_RULES, verdict))
        notes = [
            message("incra.finding", "{names}: {cause}.", names=Listed(names, 4), cause=cause)
            for cause, names in by_cause.items()
        ]
        sections.append(Section(_RULES, [], findings, notes))
    return Sheet(message("parcels.title", "Parcel of {name}", name=name), facts, sections, report["warnings"])


def _along_side(distance: str, end: str) -> Cell:
    def cell(row: Row) -> str:
        return words(
            message("divisions.distance_from", "{distance} from {name}", distance=Length(row[distance]), name=row[end])
        )

    return cell


def _part_note(part: int, rings: Sequence[Sequence[str]]) -> Message:
    pieces: Listed | Message = Listed(rings[0], len(rings[0]))
    for ring in rings[1:]:
        pieces = message(
            "divisions.further_piece", "{pieces}; and {piece}", pieces=pieces, piece=Listed(ring, len(ring))
        )
    return message("divisions.part_vertices", "Part {part}: {pieces}.", part=part, pieces=pieces)


def division_sheet(name: str, report: DivisionReport) -> Sheet:
    """Lay out a division's report. `name` is that of its job or its list."""
    on_earth = report["system"] == "local_geodetic"
    parts: list[Column] = [
        (right(message("divisions.part", "Part")), text("part")),
        (right(AREA), lambda row: words(land_area(row["area"]))),
        (
            right(message("divisions.alone", "Alone")),
            lambda row: Area(row["own_area"]).shown(audience(), "") if on_earth else "",
        ),
        (right(PERIMETER), length_with_unit("perimeter")),
    ]
    along: list[Column] = [
        (right(message("divisions.along_side", "Along its side")), _along_side("distance", "from")),
        (right(""), _along_side("remaining", "to")),
    ]
    notes = [
        message("divisions.alone_note", "Alone: as a parcel of its own, with its own origin and mean height.")
    ] * on_earth
    notes += [_part_note(part["part"], part["rings"]) for part in report["parts"]]
    positions = position_groups(heights=False, on_site="crs" not in report)
    sections = [
        Section(message("divisions.parts", "Parts"), [parts], report["parts"], notes),
        _sides(message("divisions.lines", "Dividing lines"), report["lines"], report),
        Section(message("divisions.new_vertices", "New vertices"), [[NAME], *positions, along], report["points"]),
    ]
    facts = [*_size_facts(report["area"], report["perimeter"]), *heading_facts(report)]
    return Sheet(message("divisions.title", "Division of {name}", name=name), facts, sections, report["warnings"])
