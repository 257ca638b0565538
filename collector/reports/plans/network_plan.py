"""Plans of an adjusted network with its error ellipses, and of a fit with its residuals, from their JSON."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from collector.exchange.markup import Markup
from collector.geodesy.ellipsoid import GRS80
from collector.geodesy.placed_grid import PlacedGrid
from collector.messages import audience, message
from collector.messages.values import METRES_PER
from collector.notation import round_length
from collector.reports.plans.svg_plan import PlanLine, PlanMark, Symbol, draw_plan
from collector.reports.results.adjustment import AdjustmentReport
from collector.reports.results.georeference import GeoreferenceReport

Json = Mapping[str, Any]

_SHARE = 0.05  # of the plan's extent, that the largest ellipse or residual may reach


def network_plan(report: AdjustmentReport, grid_unit: float = 1.0) -> Markup:
    """Draw an adjusted network with its error ellipses. The result is empty for a network of heights alone."""
    points = [point for point in report["points"] if point["role"] != "side shot"]
    places, metres_per_unit = _places(points, grid_unit)
    if not places:
        return Markup("")
    ends = (
        (row["from"], end) for row in report["observations"] for end in (row.get("to"), row.get("backsight")) if end
    )
    pairs = dict.fromkeys(tuple(sorted(pair)) for pair in ends if pair[1] in places and pair[0] in places)
    lines = [PlanLine([places[one], places[other]], "sight") for one, other in pairs]
    ellipses = [point for point in points if point.get("semi_major_95")]
    times = _enlargement(places, [point["semi_major_95"] / metres_per_unit for point in ellipses])
    lines += [_ellipse(point, places[point["name"]], times / metres_per_unit) for point in ellipses]
    roles = {point["name"]: point["role"] for point in points}
    marks = [
        PlanMark(name, *place, "point" if roles[name] == "adjusted" else "control") for name, place in places.items()
    ]
    words = (
        message("plans.with_ellipse", "adjusted, with its 95 % ellipse × {times:,g}", times=times)
        if ellipses
        else message("plans.adjusted", "adjusted")
    )
    return draw_plan(
        marks,
        lines,
        metres_per_unit=metres_per_unit,
        legend={"control": message("plans.control", "control"), "point": words},
    ).svg


def fit_plan(report: GeoreferenceReport, grid_unit: float = 1.0) -> Markup:
    """Draw a georeferenced survey. A stroke from each known point shows which way the survey misses it."""
    places, metres_per_unit = _places(report.get("points") or (), grid_unit)
    if not places:
        return Markup("")
    residuals = {residual["name"]: residual for residual in report["residuals"] if residual["name"] in places}
    times = _enlargement(places, [max(r["distance"], 0.001) / metres_per_unit for r in residuals.values()])
    lines = []
    for name, residual in residuals.items():
        (east, north), stretch = places[name], times / metres_per_unit
        tip = east + residual["east"] * stretch, north + residual["north"] * stretch
        lines.append(PlanLine([(east, north), tip], "traverse"))
    marks = [PlanMark(name, *place, "control" if name in residuals else "point") for name, place in places.items()]
    legend: dict[Symbol, str] = {
        "control": message("plans.with_residual", "known, with its residual × {times:,g}", times=times),
        "point": message("plans.survey", "survey"),
    }
    return draw_plan(marks, lines, metres_per_unit=metres_per_unit, legend=legend).svg


def _places(points: Sequence[Json], grid_unit: float) -> tuple[dict[str, tuple[float, float]], float]:
    """Map names to positions on the plan, and give the metres in their unit.

    A map grid keeps its own unit. A site is in the job's, as is a crs without a grid, counted from its first point.
    """
    shown = METRES_PER[audience().length_unit]
    on_earth, on_plane = ([point for point in points if key in point] for key in ("lat", "east"))
    if on_plane or not on_earth:
        unit = grid_unit if on_earth else shown
        scale = grid_unit / unit
        return {point["name"]: (point["east"] * scale, point["north"] * scale) for point in on_plane}, unit
    lat, lon = np.radians([(point["lat"], point["lon"]) for point in on_earth]).T
    east, north = PlacedGrid(GRS80, (lat[0], lon[0], 0.0)).project(lat, lon)
    places = zip(on_earth, east.tolist(), north.tolist(), strict=True)
    return {point["name"]: (x / shown, y / shown) for point, x, y in places}, shown


def _enlargement(places: Mapping[str, tuple[float, float]], sizes: Sequence[float]) -> float:
    extent = max(float(np.ptp(list(places.values()), axis=0).max()), 1.0)
    room = extent * min(_SHARE, 0.4 / math.sqrt(len(places)))
    return round_length(room / max([*sizes, 1e-6]))


def _ellipse(point: Json, centre: tuple[float, float], times: float) -> PlanLine:
    turns = np.linspace(0, math.tau, 37)
    outline = point["semi_major_95"] * np.cos(turns) + 1j * point["semi_minor_95"] * np.sin(turns)
    outline *= times * np.exp(1j * math.radians(point["ellipse_azimuth"]))
    return PlanLine(list(zip(centre[0] + outline.imag, centre[1] + outline.real, strict=True)), "traverse")
