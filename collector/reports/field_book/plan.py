"""The field book's plan: the points, with the traverses and the sights to backsights."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from collector.exchange.delivery import Delivery
from collector.exchange.markup import element
from collector.messages import audience, message, plural, words
from collector.messages.values import METRES_PER
from collector.reports.field_book.cells import POINT_ROLES
from collector.reports.plans.svg_plan import PlanLine, PlanMark, Symbol, draw_plan
from collector.reports.results.checks import TraverseRow
from collector.reports.results.setups import SetupRow
from collector.survey.flags import Flag

_LEGEND: dict[Symbol, str] = {
    "station": POINT_ROLES["station"],
    "control": POINT_ROLES["control"],
    "design": POINT_ROLES["design"],
    "point": POINT_ROLES["shot"],
}
_SYMBOL_OF: dict[str, Symbol] = {"control": "control", "design": "design"}


def plan_figure(delivery: Delivery, setups: Sequence[SetupRow], traverses: Sequence[TraverseRow]) -> Iterator[str]:
    """Draw the job's points, unless none has a position. A job with no map grid is drawn in its local system."""
    grid, every = delivery.grid, delivery.points
    axes = ("east", "north") if grid.has_plane else ("local_x", "local_y")
    is_placed = np.isfinite(every.table.numbers[axes[0]]) & (every.table.flags & int(Flag.OUTSIDE_CRS) == 0)
    if not is_placed.any():
        return
    table, roles = every.where(is_placed)
    # A map grid's coordinates in another unit would pass for those of another place.
    per_unit = grid.metres_per_unit if grid.on_earth and grid.has_plane else METRES_PER[audience().length_unit]
    scale = (grid.metres_per_unit if grid.has_plane else 1.0) / per_unit
    places = list(zip(*((table.numbers[axis] * scale).tolist() for axis in axes), strict=True))
    stations, at = {setup["station"] for setup in setups}, dict(zip(table.name, places, strict=True))
    marks = [
        PlanMark(name, east, north, "station" if name in stations else _SYMBOL_OF.get(role, "point"))
        for name, (east, north), role in zip(table.name, places, roles, strict=True)
    ]
    sights = dict.fromkeys(
        (setup["station"], sight["name"]) for setup in setups for sight in setup.get("backsights", [])
    )
    lines = [PlanLine([at[name] for name in ends], "sight") for ends in sights if at.keys() >= set(ends)]
    lines += [PlanLine([at[name] for name in t["stations"] if name in at], "traverse") for t in traverses]
    turn, is_grid = 0.0, grid.on_earth and grid.has_plane
    if is_grid and math.cos(grid.azimuth_of(0, *np.radians([table.numbers[key][0] for key in ("lat", "lon")]))) < 0:
        turn = math.pi  # some grids count south and west
    north = message("book.north", "north") if grid.on_earth else message("book.site_north", "site north")
    plan = draw_plan(
        marks,
        lines,
        width=1030,
        height=440,
        metres_per_unit=per_unit,
        north=words(message("book.grid_north", "grid north") if is_grid else north),
        north_angle=turn,
        legend={symbol: words(title) for symbol, title in _LEGEND.items()},
        decimal=audience().figures("."),
    )
    caption = []
    if lines:
        caption.append(message("book.plan_lines", "Dashed lines go to backsights; solid lines are traverses."))
    if count := plan.unlabelled:
        caption.append(
            plural(
                "book.plan_unlabelled",
                "{count:,} name left off for want of room.",
                "{count:,} names left off for want of room.",
                count=count,
            )
        )
    if count := int((~is_placed).sum()):
        caption.append(
            plural(
                "book.plan_unplaced",
                "{count:,} point not drawn, with no position.",
                "{count:,} points not drawn, with no position.",
                count=count,
            )
        )
    yield element("figure", plan.svg, element("figcaption", " ".join(map(words, caption))))
