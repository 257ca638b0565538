"""Builds the reports of parcels, divisions and comparisons. Each names the solution that its coordinates come from."""

import math
from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np

from collector.engine import divisions, solutions
from collector.geodesy.utm import Utm
from collector.job.state.crew_work import CrewWork
from collector.messages import Message, told
from collector.office.parcel_source import JobCopy
from collector.reports.results.parcels import (
    ComparedShot,
    CoordinateSource,
    DivisionReport,
    FindingRow,
    LocalOrigin,
    MethodMisses,
    MethodRow,
    NewVertexRow,
    ParcelComparison,
    ParcelHeading,
    ParcelReport,
    PartRow,
    RingReport,
    ShotComparison,
    SideRow,
    VertexRow,
)
from collector.reports.results.unknowns import without_unknowns
from collector.survey.observations.readings import Indices
from collector.survey.parcels import incra
from collector.survey.parcels.comparison import Misses
from collector.survey.parcels.division import Division
from collector.survey.parcels.parcel import Parcel, Side
from collector.survey.parcels.planes import compare_parcel
from collector.survey.parcels.vertex import Vertex, geodetic
from collector.survey.points.point_table import Fixes, views


def parcel_report(job: JobCopy, parcel: Parcel) -> ParcelReport:
    """Report a parcel's area, sides and vertices, and INCRA's findings where its rules apply."""
    inner_rings = [_ring(job, hole) for hole in parcel.holes] or None
    findings = list(map(_finding, incra.findings(parcel))) if incra.applies(parcel) else None
    report: ParcelReport = {
        **_heading(job, parcel),
        **_ring(job, parcel),
        "inner_rings": inner_rings,
        "findings": findings,
    }
    return without_unknowns(report)


def _finding(finding: incra.IncraFinding) -> FindingRow:
    return {"vertex": finding.vertex, "check": finding.check, **told(finding.message)}


def _source(job: JobCopy, warnings: Iterable[Message] = ()) -> CoordinateSource:
    every = [*job.notes, *solutions.advice(job.state), *warnings]
    return without_unknowns(CoordinateSource(crs=job.state.settings.crs, solution=job.solution, warnings=every))


def _heading(job: JobCopy, parcel: Parcel, warnings: Iterable[Message] = ()) -> ParcelHeading:
    source, at, on_earth = _source(job, [*parcel.warnings, *warnings]), parcel.origin, parcel.grid.on_earth
    origin = LocalOrigin(lat=math.degrees(at.lat), lon=math.degrees(at.lon), height=at.height) if on_earth else None
    heading: ParcelHeading = {**source, "system": "local_geodetic" if on_earth else "site", "origin": origin}
    return without_unknowns(heading)


def _ring(job: JobCopy, ring: Parcel) -> RingReport:
    vertices = _vertices(job, ring, ring.vertices)
    if incra.applies(ring):
        for row, limit in zip(vertices, incra.limits(ring), strict=True):
            row["precision_limit"] = limit
    sides = list(map(_side, ring.sides))
    if ring.closed:
        return RingReport(area=ring.area, perimeter=ring.perimeter, sides=sides, vertices=vertices)
    return RingReport(length=ring.perimeter, sides=sides, vertices=vertices)


def _side(side: Side) -> SideRow:
    return {"from": side.start.name, "to": side.end.name, "length": side.length, "azimuth": math.degrees(side.azimuth)}


def _vertices(job: JobCopy, parcel: Parcel, vertices: Sequence[Vertex]) -> list[VertexRow]:
    if not vertices:
        return []
    fixes = Fixes.unknown(len(vertices))
    for index, vertex in enumerate(vertices):
        fixes.put(index, vertex.position, with_sigmas=False)
    numbers, flat = views(job.state.survey, fixes), parcel.flatten(*geodetic(vertices)).tolist()
    rows = []
    for index, vertex in enumerate(vertices):
        east, north = flat[index] if parcel.grid.on_earth else (None, None)
        row = VertexRow(
            name=vertex.name,
            lat=float(numbers["lat"][index]),
            lon=float(numbers["lon"][index]),
            h=float(numbers["h"][index]),
            east=float(numbers["east"][index]),
            north=float(numbers["north"][index]),
            elevation=float(numbers["elevation"][index]),
            parcel_east=east,
            parcel_north=north,
            sigma_east=vertex.sigmas[0],
            sigma_north=vertex.sigmas[1],
            sigma_up=vertex.sigmas[2],
            precision=vertex.precision,
        )
        row.update(cast(VertexRow, vertex.particulars.model_dump(exclude_defaults=True)))
        if vertex.flags:
            row["flags"] = list(vertex.flags)
        rows.append(without_unknowns(row))
    return rows


def division_report(job: JobCopy, division: Division) -> DivisionReport:
    """Report a division's parts, its lines and its new vertices."""
    parcel = division.parcel
    rows = _vertices(job, parcel, [point.vertex for point in division.points])
    points: list[NewVertexRow] = [
        {**row, "from": side.start.name, "to": side.end.name, "distance": distance, "remaining": side.length - distance}
        for row, (_, side, distance) in zip(rows, division.points, strict=True)
    ]
    parts = [
        PartRow(
            part=number,
            area=part.area,
            own_area=sum(piece.area for piece in part.pieces),
            perimeter=sum(piece.perimeter for piece in part.pieces),
            rings=[piece.names for piece in part.pieces],
        )
        for number, part in enumerate(division.parts, 1)
    ]
    heading = _heading(job, parcel, [*division.warnings, *divisions.rivals(job.state, parcel.names)])
    return {
        **heading,  # type: ignore[typeddict-item]  # it has no `entry` until it is stored
        "area": parcel.area,
        "perimeter": parcel.perimeter,
        "parts": parts,
        "lines": list(map(_side, division.lines)),
        "points": points,
    }


def parcel_comparison(job: JobCopy, parcel: Parcel, division: Division | None) -> ParcelComparison:
    """Report a parcel, and its division if there is one, in each method's plane."""
    methods = [
        MethodRow(
            method=found.method,
            area=found.area,
            perimeter=found.perimeter,
            parts=list(found.parts) or None,
            largest_shift=found.largest_shift,
            problem=found.problem,
            area_difference=found.area - parcel.area,
        )
        for found in compare_parcel(parcel, division)
    ]
    zone = Utm(parcel.grid, parcel.origin.lat, parcel.origin.lon).zone
    return {**_heading(job, parcel), "utm_zone": zone, "methods": list(map(without_unknowns, methods))}


def shot_comparison(job: JobCopy, shots: Sequence[tuple[CrewWork, Indices]], misses: Misses) -> ShotComparison:
    """Report each method's miss for the shots, which must be placed, and the largest of each."""
    every = ((work, shot) for work, own in shots for shot in own.tolist())
    rows = [_compared(*shot, values) for shot, values in zip(every, np.transpose(misses).tolist(), strict=True)]
    return {**_source(job), "largest": _misses(*(float(np.fmax.reduce(column)) for column in misses)), "shots": rows}


def _compared(work: CrewWork, shot: int, misses: Sequence[float]) -> ComparedShot:
    survey = work.state.survey
    row: ComparedShot = {
        "shot": survey.readings.number_of(shot),
        "name": work.naming.of(survey.readings.names[shot]),
        "station": work.naming.of(survey.declarations[survey.setup_index_of(shot)].station),
        **_misses(*misses),  # type: ignore[typeddict-item]
    }
    return row | {"crew": work.crew} if work.crew else row


def _misses(distance: float, puissant: float, corrected: float, uncorrected: float) -> MethodMisses:
    return without_unknowns(
        MethodMisses(distance=distance, puissant=puissant, utm_corrected=corrected, utm_uncorrected=uncorrected)
    )
