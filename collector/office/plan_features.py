"""Chooses the points, lines and contours of a plan, and how each is drawn."""

import math
from collections.abc import Collection, Sequence
from functools import cache
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from collector.design.linework.library import Code
from collector.design.linework.line import JobLine
from collector.design.linework.symbols import DASHES, SYMBOLS, SymbolShape
from collector.exchange.exported_points import ExportedPoints
from collector.geodesy.ellipsoid import Array
from collector.job.state.crew_work import all_work
from collector.job.state.job_state import JobState
from collector.job.state.linework import library_of, linework_of
from collector.messages import Length, message, words
from collector.office.kept_lands import KeptLand
from collector.office.plan_parcels import on_grid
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
MOST_CONTROL = 100  # more given points than this are a survey that was brought in, and not its control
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
    state: JobState, listed: ExportedPoints, heights: Array, lands: Sequence[KeptLand], request: PlanRequest
) -> tuple[PlanPoints, list[tuple[str, int]]]:
    """Give the points to draw, with a parcel's vertices first. `heights` are in the job's unit.

    With them goes each one's name, and the flags that are still to be told: a parcel tells of its own vertices.
    """
    grid = state.survey.control.grid
    vertices = {
        own.name: (own, place)
        for land in lands
        for own, place in zip(land.parcel.vertices, on_grid(land.parcel), strict=True)
    }
    vertex = PlanStyle(
        words(message("plotting.vertex", "Vertex")), Ink("VERTICES", BLACK, 0.3), _RING, 0.8, is_prominent=True
    )
    in_use = {
        naming.of(name)
        for own, naming in all_work(state)
        for name in (*own.readings.ids, *(setup.declaration.station for setup in own.survey.setups))
    }
    is_survey = listed.roles.count("control") > MOST_CONTROL

    @cache
    def style_of(role: str, code: str, is_used: bool, crew: str) -> PlanStyle:
        library = library_of(state.crews.state_of(crew))
        uses = [use.code for use in library.read(code).uses] if library else []
        own = next((own for own in uses if own.spec.symbol), None)
        # A list of points comes in as control, also where they are trees and ground shots.
        is_detail = (uses or is_survey) and not is_used and not (own and own.spec.symbol == "mark")
        return _point_style("shot" if role == "control" and is_detail else role, own)

    are_used, crews = (name in in_use for name in listed.table.name), listed.table.crew or [""] * len(listed.table)
    styles = list(map(style_of, listed.roles, listed.table.code, are_used, crews))
    is_other = np.array([name not in vertices for name in listed.table.name], np.bool_)
    if lands and not request.points:
        is_other &= _bear_on_a_boundary(state, listed, styles, request)
    heights, table, styles = heights[is_other], listed.where(is_other).table, list(compress(styles, is_other))
    places = np.column_stack([table.numbers["east"], table.numbers["north"]]) * grid.metres_per_unit
    in_doubt = IN_DOUBT_ON_EARTH if grid.on_earth else IN_DOUBT
    flags = (table.flags & in_doubt).tolist()
    names = [own.code for own, _ in vertices.values()]
    names += [
        name if request.names or style.is_prominent or bits else ""
        for name, style, bits in zip(table.name, styles, flags, strict=True)
    ]
    written = [figures(z, "z.2f") if request.heights and math.isfinite(z) else "" for z in heights.tolist()]
    points = PlanPoints(
        np.vstack([*(place for _, place in vertices.values()), places]),
        [as_printed(name)[:LONGEST_NAME] for name in names],
        [""] * len(vertices) + written,
        [vertex] * len(vertices) + styles,
        [*(bool(named_flags(own.flags) & in_doubt) for own, _ in vertices.values()), *map(bool, flags)],
    )
    return points, [*((name, 0) for name in vertices), *zip(table.name, flags, strict=True)]


def _bear_on_a_boundary(
    state: JobState, listed: ExportedPoints, styles: Sequence[PlanStyle], request: PlanRequest
) -> NDArray[np.bool_]:
    """Mark the points that belong round a parcel: no designs or stakes, and no bare dots unless they are in doubt."""
    stakes, is_labelled = state.parcels.every_stake(), request.names or request.heights
    return np.array(
        [
            role != "design" and name not in stakes and bool(is_labelled or style.symbol != _DOT or bits & IN_DOUBT)
            for name, role, style, bits in zip(
                listed.table.name, listed.roles, styles, listed.table.flags.tolist(), strict=True
            )
        ],
        np.bool_,
    )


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
