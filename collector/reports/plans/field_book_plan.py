"""The field book's plan: the points, with the traverses and the sights to backsights."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from collector.exchange.delivery import Delivery
from collector.exchange.markup import element
from collector.notation import METRES_PER, counted
from collector.reports.plans.svg_plan import PlanLine, PlanMark, Symbol, draw_plan
from collector.survey.flags import Flag

_LEGEND: dict[Symbol, str] = {"station": "station", "control": "control", "design": "design", "point": "point"}
_SYMBOL_OF: dict[str, Symbol] = {"control": "control", "design": "design"}
_UNITS = {"metres": "m", "feet": "ft", "us-feet": "ft"}


def plan_figure(
    delivery: Delivery, setups: Sequence[Mapping[str, Any]], traverses: Sequence[Mapping[str, Any]], unit: str
) -> Iterator[str]:
    """Nothing if no point has a position. A job with no map grid is drawn in its local system."""
    grid, every = delivery.grid, delivery.points
    axes = ("east", "north") if grid.has_plane else ("local_x", "local_y")
    is_placed = np.isfinite(every.table.numbers[axes[0]]) & (every.table.flags & int(Flag.OUTSIDE_CRS) == 0)
    if not is_placed.any():
        return
    table, roles = every.where(is_placed)
    scale = (grid.metres_per_unit if grid.has_plane else 1.0) / METRES_PER[unit]
    places = list(zip(*((table.numbers[axis] * scale).tolist() for axis in axes), strict=True))
    stations, at = {setup["station"] for setup in setups}, dict(zip(table.name, places, strict=True))
    marks = [
        PlanMark(name, east, north, "station" if name in stations else _SYMBOL_OF.get(role, "point"))
        for name, (east, north), role in zip(table.name, places, roles, strict=True)
    ]
    sights = dict.fromkeys((setup["station"], sight["name"]) for setup in setups for sight in setup["backsights"])
    lines = [PlanLine([at[name] for name in ends], "sight") for ends in sights if at.keys() >= set(ends)]
    lines += [PlanLine([at[name] for name in t["stations"] if name in at], "traverse") for t in traverses]
    turn, is_grid = 0.0, grid.on_earth and grid.has_plane
    if is_grid and math.cos(grid.azimuth_of(0, *np.radians([table.numbers[key][0] for key in ("lat", "lon")]))) < 0:
        turn = math.pi  # some grids count south and west
    plan = draw_plan(
        marks,
        lines,
        width=1030,
        height=440,
        unit=_UNITS[unit],
        north="grid north" if is_grid else "north" if grid.on_earth else "site north",
        north_angle=turn,
        legend=_LEGEND,
    )
    caption = ["Dashed lines go to backsights; solid lines are traverses."] if lines else []
    caption += [f"{counted(plan.unlabelled, 'name')} left off for want of room."] if plan.unlabelled else []
    caption += [f"{counted(int((~is_placed).sum()), 'point')} not drawn, with no position."] * (not is_placed.all())
    yield element("figure", plan.svg, element("figcaption", " ".join(caption)))
