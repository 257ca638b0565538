"""The drafts that describe a kept parcel: its memorial, and a declaration for each neighbour to sign."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from collector.exchange.markup import Markup, element, escaped
from collector.exchange.parcel_details import Details
from collector.geodesy.grids import MapGrid
from collector.messages import Angle, Length, Message, audience, message
from collector.messages.crs_names import crs_name
from collector.notation import format_dms, unit_name
from collector.reports.memorial import BLANK, SIDE_HEADINGS, memorial_body, side_row
from collector.reports.printable_page import facts, table
from collector.reports.sheets.columns import figures
from collector.reports.sheets.parcels import land_area
from collector.survey.parcels.parcel import Parcel, Side, stretches
from collector.survey.parcels.record import Adjoiner, Holding, KeptParcel, KeptSide
from collector.survey.parcels.vertex import Vertex

MEMORIAL = message("papers.memorial", "Boundary description (draft)")
DECLARATION = message("papers.declaration", "Declaration of agreed boundary (draft)")
_DRAFT = message("papers.draft", "A draft to be checked and signed. It certifies nothing.")
_SURVEYOR = message("papers.surveyor", "Surveyor in charge")
_OWNER = message("papers.owner", "Holder")
_NEIGHBOUR = message("papers.neighbour", "Neighbour")
_MUNICIPALITY = message("papers.municipality", "Municipality")
_BOUNDARIES = {
    "LA1": message("papers.by_fence", "a fence"),
    "LA2": message("papers.by_wall", "a wall"),
    "LA3": message("papers.by_road", "a road"),
    "LA4": message("papers.by_ditch", "a ditch"),
    "LA5": message("papers.by_canal", "a canal"),
    "LA6": message("papers.by_ideal_line", "an unmarked line"),
    "LA7": message("papers.by_artificial", "an artificial boundary"),
    "LN1": message("papers.by_water", "water"),
    "LN2": message("papers.by_ridge", "a ridge"),
    "LN3": message("papers.by_gully", "a gully"),
    "LN4": message("papers.by_top", "the top of a slope"),
    "LN5": message("papers.by_foot", "the foot of a slope"),
    "LN6": message("papers.by_natural", "a natural boundary"),
}


@dataclass(frozen=True)
class BoundaryPapers:
    """Writes the bodies of a parcel's papers. One that asks for INCRA's checks has SIGEF's forms of figures."""

    kept: KeptParcel  # in full
    parcel: Parcel  # clockwise from the north
    solution: str
    solution_meaning: Message
    surveyor: str  # with the professional credential
    incra_code: str
    warnings: Sequence[Message]

    @cached_property
    def _stated(self) -> dict[frozenset[str], KeptSide]:
        return self.kept.stated()

    def _said_of(self, side: Side) -> KeptSide:
        return self._stated[frozenset((side.start.name, side.end.name))]

    def neighbours(self) -> dict[Adjoiner, list[Side]]:
        """Give each neighbour's sides, which need not follow one another."""
        found = dict[Adjoiner, list[Side]]()
        for run in stretches(self.parcel.sides, lambda side: self._said_of(side).adjoiner):
            if who := self._said_of(run[0]).adjoiner:
                found.setdefault(who, []).extend(run)
        return found

    def memorial(self) -> Iterator[str]:
        """Write the memorial descritivo."""
        kept, parcel = self.kept, self.parcel
        yield from self._doubts()
        if kept.incra:
            said = kept.model_dump(include=set(Details.model_fields))
            details = Details.model_construct(
                property=kept.name, surveyor=self.surveyor, credential=self.incra_code, **said
            )
            yield from memorial_body(parcel, details, self.solution, is_kept=True)
            return
        yield element("p", element("strong", _DRAFT))
        size = [
            (message("papers.area", "Area"), land_area(parcel.area)),
            (message("papers.perimeter", "Perimeter"), _length(parcel.perimeter)),
        ]
        yield facts([*self._holding(kept.name, kept), (_MUNICIPALITY, kept.municipality or BLANK), *size])
        yield element("h2", message("papers.description", "The boundary"))
        yield element("p", *(part for sentence in self._narrative() for part in (sentence, " ")))
        yield element("p", self._reference())
        yield element("h2", message("papers.vertices", "Vertices and sides"))
        yield self._table(parcel.sides)
        yield from self._signatures([(_OWNER, kept.owner)])

    def declaration(self, who: Adjoiner, sides: Sequence[Side]) -> Iterator[str]:
        """Write the declaration of one neighbour."""
        kept = self.kept
        yield element("p", element("strong", _DRAFT))
        yield from self._doubts()
        yield element("h2", message("papers.surveyed", "The land that was surveyed"))
        yield facts([*self._holding(kept.name, kept), (_MUNICIPALITY, kept.municipality or BLANK)])
        yield element("h2", message("papers.adjoining", "The adjoining land"))
        yield facts(self._holding(who.neighbour, who))
        yield element("h2", message("papers.shared", "The shared boundary"))
        yield self._table(sides)
        yield element("p", self._reference())
        yield element(
            "p",
            message(
                "papers.undisputed",
                "We, the undersigned, declare that the sides listed above, {length:,.2f} in all, are the boundary "
                "between our lands, and that there is no dispute about it.",
                length=Length(sum(side.length for side in sides)),
            ),
        )
        yield from self._signatures([(_NEIGHBOUR, who.owner), (_OWNER, kept.owner)])

    def _doubts(self) -> Iterator[str]:
        if self.warnings:
            yield element("p", element("strong", message("papers.doubts", "Settle these before signing:")))
            yield from (element("p", "• ", warning) for warning in self.warnings)

    def _holding(self, name: str, land: Holding) -> list[tuple[str, str]]:
        rural = BLANK * self.kept.incra
        return [
            (message("papers.property", "Property"), name or BLANK),
            (_OWNER, land.owner or BLANK),
            (message("papers.tax_number", "Tax number"), land.tax_number or BLANK),
            (message("papers.registration", "Title number"), land.registration or BLANK),
            (message("papers.cns", "Registry office"), land.cns or rural),
            (message("papers.sncr", "Rural register (SNCR)"), land.sncr),
        ]

    def _narrative(self) -> Iterator[Message]:
        first = self.parcel.vertices[0]
        yield message("papers.begins", "The boundary begins at {vertex} ({at}).", vertex=first.code, at=self._at(first))
        runs = groupby(self.parcel.sides, lambda side: (self._said_of(side).adjoiner, self._said_of(side).boundary))
        for (who, boundary), sides in runs:
            named = (who and who.label) or BLANK
            if who and who.registration:
                named = message("papers.with_title", "{who} (title {title})", who=named, title=who.registration)
            if kind := _BOUNDARIES.get(boundary):
                yield message(
                    "papers.adjoins_along", "From there it adjoins {who}, along {kind}.", who=named, kind=kind
                )
            else:
                yield message("papers.adjoins", "From there it adjoins {who}.", who=named)
            for side in sides:
                yield message(
                    "papers.runs",
                    "It runs on azimuth {azimuth} for {length:,.2f} to {vertex} ({at}).",
                    azimuth=Angle(math.degrees(side.azimuth)),
                    length=Length(side.length),
                    vertex=side.end.code,
                    at=self._at(side.end),
                )
        yield message("papers.closes", "That is the point of beginning.")

    def _place(self, vertex: Vertex) -> list[str]:
        grid, at = self.parcel.grid, vertex.position
        if grid.has_plane:
            return [figures(float(value) / grid.metres_per_unit, "z,.3f") for value in grid.project(at.lat, at.lon)]
        return [audience().figures(format_dms(math.degrees(value), 4)) for value in (at.lon, at.lat)]

    def _at(self, vertex: Vertex) -> Message:
        east, north = self._place(vertex)
        return message("papers.at", "E {east}; N {north}", east=east, north=north)

    def _table(self, sides: Sequence[Side]) -> Markup:
        if self.kept.incra:
            own = {side.start.name for side in sides}
            # The vertex at which a stretch ends is agreed to as well, so it has its coordinates too.
            ends = {side.start.name: side for side in self.parcel.sides if side.start.name not in own}
            rows = []
            for side in sides:
                rows.append(side_row(side))
                rows += [[*side_row(ends[side.end.name])[:4], "", "", ""]] if side.end.name in ends else []
            return table(SIDE_HEADINGS, rows)
        starts, rows = {side.start.name for side in sides}, []
        for side in sides:
            azimuth = Angle(math.degrees(side.azimuth)).shown(audience(), "")
            rows.append([side.start.code, *self._place(side.start), side.end.code, azimuth, _length(side.length)])
            rows += [[side.end.code, *self._place(side.end), "", "", ""]] * (side.end.name not in starts)
        headings = (
            message("papers.vertex", "Vertex"),
            message("papers.east", ">East"),
            message("papers.north", ">North"),
            message("papers.to", "To"),
            message("papers.azimuth", ">Azimuth"),
            message("papers.length", ">Length"),
        )
        return table(headings, rows)

    def _reference(self) -> Message:
        grid = self.parcel.grid
        if not isinstance(grid, MapGrid):
            return message(
                "papers.on_site",
                "Coordinates and azimuths are the site's own, with no datum; coordinates are in {unit} ({solution}). "
                "Lengths are level, on the ground.",
                unit=unit_name(grid.metres_per_unit),
                solution=self.solution_meaning,
            )
        system: str = crs_name(grid.crs.name)
        if self.kept.incra:
            system = "SIRGAS2000"
        elif grid.has_plane:
            system = message(
                "papers.in_unit", "{system}, in {unit}", system=system, unit=unit_name(grid.metres_per_unit)
            )
        return message(
            "papers.on_earth",
            "Coordinates are in {system} ({solution}). Azimuths are geodetic. Lengths and areas are level and on the "
            "ground, in the local geodetic system, not on the grid.",
            system=system,
            solution=self.solution_meaning,
        )

    def _signatures(self, parties: Sequence[tuple[Message, str]]) -> Iterator[str]:
        yield element("address", message("papers.place_and_date", "Place and date: {blank}", blank=BLANK))
        surveyor = " · ".join(filter(None, (self.surveyor, self.kept.responsibility)))
        for role, name in (*parties, (_SURVEYOR, surveyor)):
            yield element("address", Markup(f"{BLANK}<br/>{escaped(role)}"), f": {name}" if name else "")


def _length(metres: float) -> str:
    return Length(metres).shown(audience(), ",.2f")
