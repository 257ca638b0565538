"""Parcels, divisions and comparisons as JSON. Each names the solution that its coordinates come from."""

import math
from collections.abc import Sequence

import numpy as np

from collector.engine import divisions, solutions
from collector.engine.corrections import Json
from collector.engine.views.rows import without_unknowns
from collector.errors import UserError
from collector.geodesy.utm import Utm
from collector.office.parcel_source import JobCopy
from collector.survey.parcels import incra
from collector.survey.parcels.comparison import compare_shots
from collector.survey.parcels.division import Division
from collector.survey.parcels.parcel import Parcel, Side
from collector.survey.parcels.planes import compare_parcel
from collector.survey.parcels.vertex import Vertex, geodetic
from collector.survey.points.point_table import SIGMAS, Fixes, views

_PLACE = ("lat", "lon", "h", "east", "north", "elevation")


def parcel_report(source: JobCopy, parcel: Parcel) -> Json:
    report = _heading(source, parcel) | _ring(source, parcel)
    if parcel.holes:
        report["inner_rings"] = [_ring(source, hole) for hole in parcel.holes]
    if incra.applies(parcel):
        report["findings"] = [finding._asdict() for finding in incra.findings(parcel)]
    return report


def _heading(source: JobCopy, parcel: Parcel | None = None) -> Json:
    report = without_unknowns({"crs": source.state.settings.crs, "solution": source.solution})
    warnings = [*source.notes, *solutions.advice(source.state), *(parcel.warnings if parcel else ())]
    if parcel is None:
        return report | {"warnings": warnings}
    if parcel.grid.on_earth:
        origin = parcel.origin
        place = {"lat": math.degrees(origin.lat), "lon": math.degrees(origin.lon), "height": origin.height}
        return report | {"system": "local_geodetic", "origin": place, "warnings": warnings}
    return report | {"system": "site", "warnings": warnings}


def _ring(source: JobCopy, ring: Parcel) -> Json:
    vertices = _vertices(source, ring, ring.vertices)
    if incra.applies(ring):
        for row, limit in zip(vertices, incra.limits(ring), strict=True):
            row["precision_limit"] = limit
    size = {"area": ring.area, "perimeter": ring.perimeter} if ring.closed else {"length": ring.perimeter}
    return size | {"sides": list(map(_side, ring.sides)), "vertices": vertices}


def _side(side: Side) -> Json:
    return {"from": side.start.name, "to": side.end.name, "length": side.length, "azimuth": math.degrees(side.azimuth)}


def _vertices(source: JobCopy, parcel: Parcel, vertices: Sequence[Vertex]) -> list[Json]:
    if not vertices:
        return []
    fixes = Fixes.unknown(len(vertices))
    for row, vertex in enumerate(vertices):
        fixes.put(row, vertex.position, with_sigmas=False)
    numbers, flat = views(source.state.survey, fixes), parcel.flatten(*geodetic(vertices)).tolist()
    return [
        without_unknowns(
            {"name": vertex.name, **{key: float(numbers[key][row]) for key in _PLACE}}
            | ({"parcel_east": flat[row][0], "parcel_north": flat[row][1]} if parcel.grid.on_earth else {})
            | dict(zip(SIGMAS, vertex.sigmas, strict=True))
            | {"precision": vertex.precision, **vertex.particulars.model_dump(exclude_defaults=True)}
        )
        | ({"flags": list(vertex.flags)} if vertex.flags else {})
        for row, vertex in enumerate(vertices)
    ]


def division_report(source: JobCopy, division: Division) -> Json:
    parcel = division.parcel
    points = _vertices(source, parcel, [point.vertex for point in division.points])
    for row, (_, side, distance) in zip(points, division.points, strict=True):
        row |= {"from": side.start.name, "to": side.end.name, "distance": distance, "remaining": side.length - distance}
    parts = [
        {"part": number, "area": part.area, "own_area": sum(piece.area for piece in part.pieces)}
        | {"perimeter": sum(piece.perimeter for piece in part.pieces), "rings": [piece.names for piece in part.pieces]}
        for number, part in enumerate(division.parts, 1)
    ]
    report: Json = _heading(source, parcel) | {"area": parcel.area, "perimeter": parcel.perimeter}
    report["warnings"] += [*division.warnings, *divisions.rivals(source.state, parcel.names)]
    return report | {"parts": parts, "lines": list(map(_side, division.lines)), "points": points}


def parcel_comparison(source: JobCopy, parcel: Parcel, division: Division | None) -> Json:
    results = compare_parcel(parcel, division)
    methods = [
        without_unknowns(
            result._asdict() | {"parts": list(result.parts) or None, "area_difference": result.area - parcel.area}
        )
        for result in results
    ]
    zone = Utm(parcel.grid, parcel.origin.lat, parcel.origin.lon).zone
    return _heading(source, parcel) | {"utm_zone": zone, "methods": methods}


def shot_comparison(source: JobCopy) -> Json:
    """Of every shot that is placed and not left out."""
    survey, readings = source.state.survey, source.state.readings
    shots = readings.numbered(1, len(readings))
    shots = shots[~readings.left_out[shots]]
    misses = compare_shots(survey, shots)
    placed = np.isfinite(misses.distance)
    if not placed.any():
        raise UserError("the job has no placed shot to compare; for a parcel of its points, name them with --points")
    columns = {key: column[placed].tolist() for key, column in misses._asdict().items()}
    rows = [
        without_unknowns(
            {"shot": readings.number_of(shot), "name": readings.names[shot]}
            | {"station": survey.declarations[survey.setup_index_of(shot)].station}
            | {key: column[row] for key, column in columns.items()}
        )
        for row, shot in enumerate(shots[placed].tolist())
    ]
    largest = without_unknowns({key: float(np.fmax.reduce(column)) for key, column in columns.items()})
    return _heading(source) | {"largest": largest, "shots": rows}
