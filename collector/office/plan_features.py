"""Chooses the points, lines and contours of a plan, and how each is drawn."""

import math
from collections.abc import Collection, Sequence
from functools import cache

import numpy as np

from collector.design.linework.library import Code
from collector.design.linework.line import JobLine
from collector.design.linework.symbols import DASHES, SYMBOLS, SymbolShape
from collector.exchange.delivery import ExportedPoints
from collector.geodesy.ellipsoid import Array
from collector.job.state.job_state import JobState
from collector.job.state.linework import library_of, linework_of
from collector.messages import Length, message, words
from collector.office.plan_parcels import NamedLand, on_grid
from collector.office.plan_request import PlanRequest
from collector.reports.plan_sheets.content import PlanPoints, PlanStyle, StyledLine
from collector.reports.plan_sheets.paper import BLACK, GREY, RED, Ink
from collector.reports.plan_sheets.typeface import as_printed
from collector.reports.sheets.columns import figures
from collector.survey.flags import DOUBTS, Flag, named_flags

# A made-up station or north is no doubt on a site, whose coordinates are all made up.
IN_DOUBT = int(DOUBTS | Flag.NO_ORIENTATION)
IN_DOUBT_ON_EARTH = IN_DOUBT | int(Flag.ASSUMED_STATION | Flag.ASSUMED_ORIENTATION)
LIGHTEST = 0.5  # a lighter colour, such as a screen's yellow, is darkened to be read on paper
LONGEST_NAME = 40
_DOT, _RING = SymbolShape(), SymbolShape(circles=(1.0,))


def parcel_style() -> PlanStyle:
    """Give the style of a parcel's boundary."""
    return PlanStyle(words(message("plotting.boundary", "Boundary")), Ink("PARCEL", BLACK, 0.5))


def flagged_style() -> PlanStyle:
    """Give the ring that marks a point in doubt."""
    return PlanStyle(words(message("plotting.flagged", "Point in doubt")), Ink("WARNINGS", RED, 0.3), _RING, 1.7)


def contour_styles(interval: float) -> tuple[PlanStyle, PlanStyle]:
    """Give the styles of ordinary and index contours."""
    every = words(message("plotting.contour", "Contour, every {interval:g}", interval=Length(interval)))
    index = words(message("plotting.index_contour", "Index contour"))
    return PlanStyle(every, Ink("CONTOUR", "#c09060", 0.12)), PlanStyle(index, Ink("CONTOUR-INDEX", "#8a5522", 0.28))


def plan_points(
    state: JobState, listed: ExportedPoints, heights: Array, lands: Sequence[NamedLand], request: PlanRequest
) -> tuple[PlanPoints, list[int]]:
    """Give the points to draw, with a parcel's vertices first, and their flags. `heights` are in the job's unit."""
    grid, library = state.survey.control.grid, library_of(state)
    rings = [ring for land in lands for ring in (land.parcel, *land.parcel.holes)]
    vertices = {v.name: (v, place) for ring in rings for v, place in zip(ring.vertices, on_grid(ring), strict=True)}
    vertex = PlanStyle(
        words(message("plotting.vertex", "Vertex")), Ink("VERTICES", BLACK, 0.3), _RING, 0.8, is_prominent=True
    )

    @cache
    def style_of(role: str, code: str) -> PlanStyle:
        uses = [use.code for use in library.read(code).uses] if library else []
        return _point_style(role, next((own for own in uses if own.spec.symbol), None))

    stakes = {stake for name, stake in state.parcels.stakes().items() if name in vertices}
    is_other = np.array([name not in vertices and name not in stakes for name in listed.table.name], np.bool_)
    others = listed.where(is_other)
    heights, table = heights[is_other], others.table
    places = np.column_stack([table.numbers["east"], table.numbers["north"]]) * grid.metres_per_unit
    styles = list(map(style_of, others.roles, table.code))
    flags = [*(int(named_flags(own.flags)) for own, _ in vertices.values()), *table.flags.tolist()]
    flags = [bits & (IN_DOUBT_ON_EARTH if grid.on_earth else IN_DOUBT) for bits in flags]
    names = [own.code for own, _ in vertices.values()]
    names += [
        name if request.names or style.is_prominent else "" for name, style in zip(table.name, styles, strict=True)
    ]
    written = [figures(z, "z.2f") if request.heights and math.isfinite(z) else "" for z in heights.tolist()]
    points = PlanPoints(
        np.vstack([*(place for _, place in vertices.values()), places]),
        [as_printed(name)[:LONGEST_NAME] for name in names],
        [""] * len(vertices) + written,
        [vertex] * len(vertices) + styles,
        list(map(bool, flags)),
    )
    return points, flags


def _point_style(role: str, code: Code | None) -> PlanStyle:
    if role == "control":
        return PlanStyle(
            words(message("plotting.control", "Control point")), Ink("CONTROL", BLACK, 0.25), SYMBOLS["mark"], 1.7, True
        )
    if role == "station":
        return PlanStyle(
            words(message("plotting.station", "Station")), Ink("STATION", BLACK, 0.25), SYMBOLS["triangle"], 1.4, True
        )
    if role == "design":
        return PlanStyle(words(message("plotting.design", "Design point")), Ink("DESIGN"), SYMBOLS["diamond"], 0.8)
    if code and code.spec.symbol:
        radius = 1.6 if code.spec.symbol == "tree" else 1.0
        return PlanStyle(
            code.spec.name or code.key, Ink(code.layer, _on_paper(code.rgb)), SYMBOLS[code.spec.symbol], radius
        )
    return PlanStyle(words(message("plotting.point", "Surveyed point")), Ink("POINTS"), _DOT, 0.22)


def plan_lines(state: JobState, names: Collection[str] | None) -> list[StyledLine]:
    """Give the job's lines. With `names`, give only their stretches between those points."""
    grid, found = state.survey.control.grid, []
    for line in linework_of(state).lines.values():
        trace = line.densified()
        places = np.column_stack(grid.project(trace.lat, trace.lon))
        if names is None:
            found.append(StyledLine(places, _line_style(line)))
            continue
        counts = line.chord_counts() if any(line.bulges) else np.ones(len(line.path) - 1, np.intp)
        rows = np.concatenate([[0], counts.cumsum()])
        is_chosen = np.array([vertex.name in names or not vertex.name for vertex in line.path])
        edges = np.flatnonzero(np.diff(np.concatenate([[False], is_chosen, [False]]))).reshape(-1, 2)
        found += [StyledLine(places[rows[a] : rows[b - 1] + 1], _line_style(line)) for a, b in edges if b - a > 1]
    return found


def _line_style(line: JobLine) -> PlanStyle:
    code = line.definition
    if code is None or line.source == "imported":
        return PlanStyle(
            line.code or words(message("plotting.line", "Line")),
            Ink(line.layer, GREY if line.source == "imported" else BLACK),
        )
    dashes = tuple(1.2 * length for length in DASHES[code.spec.line_type])
    return PlanStyle(
        code.spec.name or code.key, Ink(code.layer, _on_paper(code.rgb), 0.35 if line.kind == "area" else 0.25, dashes)
    )


def _on_paper(rgb: str | None) -> str:
    parts = np.array(list(bytes.fromhex((rgb or BLACK)[1:])))
    lightness = float(parts @ [0.299, 0.587, 0.114]) / 255
    return "#" + bytes((parts * min(1, LIGHTEST / max(lightness, 0.01))).astype(np.uint8)).hex()
