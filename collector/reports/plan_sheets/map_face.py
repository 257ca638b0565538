"""Draws the map of one sheet: the grid, contours, lines, parcels, symbols, and the labels that there is room for."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np
import shapely

from collector.design.surfaces.contours import labels_along
from collector.geodesy.ellipsoid import Array
from collector.messages import audience
from collector.notation import round_length
from collector.reports.plan_sheets.content import PlanContent, PlanParcel, PlanSide, PlanStyle
from collector.reports.plan_sheets.labels import LabelRoom
from collector.reports.plan_sheets.paper import (
    GREY,
    WHITE,
    Anchor,
    Drawn,
    Ink,
    Lettering,
    MapWindow,
    PenCircle,
    PenStroke,
    rule,
)
from collector.reports.plan_sheets.typeface import text_width

NAME, HEIGHT, VERTEX, SIDE, NEIGHBOUR, CAPTION = 1.4, 1.2, 1.9, 1.5, 1.9, 2.3  # heights of lettering
GRID_SPACING = 95.0  # millimetres, at most
GRID_INK, GRID_FIGURES = Ink("GRID", "#b4b4b4", 0.1), Ink("GRID", GREY)


def symbol(style: PlanStyle, x: float, y: float) -> Iterator[Drawn]:
    """Draw a point's symbol. One with no shape of its own is a dot."""
    assert style.symbol is not None
    if not any(style.symbol):
        yield PenCircle(x, y, style.radius, style.ink._replace(width=0.05), style.ink.colour)
    for stroke in style.symbol.strokes:
        yield PenStroke(np.array(stroke, complex).view(float).reshape(-1, 2) * style.radius + (x, y), style.ink)
    for radius in style.symbol.circles:
        yield PenCircle(x, y, radius * style.radius, style.ink, WHITE if style.is_prominent else None)


class MapFace:
    """The map of one sheet: what is drawn, the styles that are used, and the names that are left out."""

    def __init__(self, content: PlanContent, window: MapWindow, lettering: float) -> None:
        self._lettering = lettering
        self._content, self._window, self._room = content, window, LabelRoom(window.box)
        self.drawn: list[Drawn] = []
        self.border: list[Drawn] = []
        self.styles: dict[PlanStyle, None] = {}
        self.unnamed: list[str] = []
        self._grid()
        for contour in content.contours:
            self._line(contour.places, content.contour_styles[contour.is_index], is_avoided=False, level=contour.level)
        for line in content.lines:
            self._line(line.places, line.style)
        for ring in (ring for parcel in content.parcels for ring in parcel.rings):
            self._line(ring, content.parcel_style)
        places = window.to_paper(content.points.places)
        shown = np.flatnonzero(window.box.holds(places)).tolist()
        rows = {row: (float(places[row, 0]), float(places[row, 1])) for row in shown}
        self._symbols(rows)
        # What matters most gets its room first.
        is_first = [
            style.is_prominent or flag
            for style, flag in zip(content.points.styles, content.points.flagged, strict=True)
        ]
        self._names({row: place for row, place in rows.items() if is_first[row]})
        self._parcels()
        self._contour_heights()
        self._names({row: place for row, place in rows.items() if not is_first[row]})

    def _grid(self) -> None:
        window, unit = self._window, self._content.grid_unit
        step = round_length(GRID_SPACING * window.scale / 1000 / unit)
        corners = window.to_grid(np.reshape(window.box, (2, 2))) / unit
        left, bottom, right, top = window.box
        for axis, letter in enumerate("EN"):
            for value in np.arange(math.ceil(corners[0, axis] / step), corners[1, axis] / step) * step:
                at = float(window.to_paper(np.full(2, value * unit))[axis])
                text = f"{letter} {audience().figures(format(value, 'z,.0f' if step >= 1 else 'z,.2f'))}"
                self.drawn.append(
                    rule((left, at), (right, at), GRID_INK) if axis else rule((at, bottom), (at, top), GRID_INK)
                )
                places = ((left - 1.6, at), (right + 3.2, at)) if axis else ((at, bottom - 3.2), (at, top + 1.6))
                if min(at - window.box[axis], window.box[axis + 2] - at) > text_width(text, 1.6) / 2 - 3:
                    self.border += [Lettering(x, y, text, 1.6, GRID_FIGURES, "centre", 90.0 * axis) for x, y in places]

    def _line(self, places: Array, style: PlanStyle, *, is_avoided: bool = True, level: float = 0.0) -> None:
        on_paper, box = self._window.to_paper(places), self._window.box
        if box.holds(on_paper).all():
            parts = [on_paper]
        else:
            clipped = shapely.clip_by_rect(shapely.LineString(on_paper), *box)
            parts = [shapely.get_coordinates(part) for part in shapely.get_parts(clipped)]
        for part in (part for part in parts if len(part) > 1):
            self.drawn.append(PenStroke(part, style.ink, level=level))
            self.styles[style] = None
            if is_avoided:
                self._room.add_line(part)

    def _symbols(self, rows: dict[int, tuple[float, float]]) -> None:
        points, flagged = self._content.points, self._content.flagged_style
        for row, (x, y) in rows.items():
            for style in (points.styles[row], flagged)[: 1 + points.flagged[row]]:
                self.drawn += symbol(style, x, y)
                self.styles[style] = None
                self._room.add_symbol(x, y, style.radius)

    def _names(self, rows: dict[int, tuple[float, float]]) -> None:
        points, flagged = self._content.points, self._content.flagged_style
        for row, (x, y) in rows.items():
            style, name, height = points.styles[row], points.names[row], points.heights[row]
            ink = flagged.ink if points.flagged[row] else Ink(f"{style.ink.layer}-NAME")
            size = VERTEX * self._lettering if style.is_prominent else NAME
            lines = [Lettering(x, y, name, size, ink, bold=style.is_prominent)] if name else []
            lines += [Lettering(x, y, height, HEIGHT, Ink(f"{style.ink.layer}-HEIGHT", GREY))] if height else []
            reach = max(style.radius, flagged.radius * points.flagged[row]) + 0.45
            reaches = (reach, reach + 1.5, reach + 3) if style.is_prominent else (reach,)
            written = self._room.place_beside(lines, reaches) if lines else []
            if not written and len(lines) > 1:
                written = self._room.place_beside(lines[:1], reaches)
            self.drawn += written
            self.unnamed += [name] if name and not written else []

    def _parcels(self) -> None:
        labelled: set[frozenset[bytes]] = set()  # two parts of a division share a side
        for parcel in self._content.parcels:
            self._caption(parcel)
            for side in parcel.sides:
                if (ends := frozenset((side.start.tobytes(), side.end.tobytes()))) not in labelled:
                    labelled.add(ends)
                    self._side(side)
        for parcel in self._content.parcels:
            for neighbour, sides in groupby(parcel.sides, lambda side: side.neighbour):
                if neighbour:
                    self._neighbour(neighbour, list(sides))

    def _caption(self, parcel: PlanParcel) -> None:
        outer, *holes = map(self._window.to_paper, parcel.rings)
        seen = shapely.make_valid(shapely.Polygon(outer, holes)).intersection(shapely.box(*self._window.box))
        if seen.area:
            x, y = seen.representative_point().coords[0]
            x, y = seen.centroid.coords[0] if seen.convex_hull.area < 1.05 * seen.area else (x, y)
            ink = Ink("PARCEL-NAME")
            self.drawn += self._room.place(
                [
                    Lettering(
                        x,
                        y + shift * self._lettering - 1.7 * size * (row - (len(parcel.caption) - 2) / 2),
                        text,
                        size,
                        ink,
                        "centre",
                        bold=not row,
                        masks=True,
                    )
                    for row, text in enumerate(parcel.caption)
                ]
                for size in (CAPTION * self._lettering, SIDE)
                for shift in (0, 5, -5, 10, -10, 15, -15)
            )

    def _side(self, side: PlanSide) -> None:
        """Write a side's figures along it, on one line or two. A side that is too short has them only in the table."""
        start, end = self._seen(side)
        length, ink = math.dist(start, end), Ink("PARCEL-SIDES")
        ways = (
            [(f"{side.azimuth}   {side.length}", -1.0)],
            [(side.azimuth, 1.0), (side.length, -1.0)],
            [(side.length, -1.0)],
        )
        self.drawn += self._room.place(
            [_along(start, end, share, left, text, size, ink) for text, left in way]
            for way in ways
            for size in (SIDE * self._lettering, SIDE)
            if all(text_width(text, size) + 3 < length for text, _ in way)
            for share in (0.5, 0.35, 0.65)
        )

    def _neighbour(self, name: str, sides: list[PlanSide]) -> None:
        seen = sorted((ends for ends in map(self._seen, sides) if math.dist(*ends)), key=lambda ends: -math.dist(*ends))
        self.drawn += self._room.place(
            [_along(start, end, share, left, name, size, Ink("NEIGHBOURS"))]
            for size in (NEIGHBOUR * self._lettering, SIDE)
            for start, end in seen[:3]
            for left in (5.0, 8.5)
            for share in (0.5, 0.3, 0.7)
        ) or self._room.place(
            [_level_beside(start, end, left, name, size)]
            for size in (NEIGHBOUR * self._lettering, SIDE)
            for start, end in seen[:3]
            for left in (5.0, 8.5, 13.0)
        )

    def _seen(self, side: PlanSide) -> Array:
        """Give the ends of as much of a side as is on this sheet. They are the same place if none is."""
        line = shapely.LineString(self._window.to_paper(np.array([side.start, side.end])))
        ends = shapely.get_coordinates(shapely.clip_by_rect(line, *self._window.box))
        return ends[[0, -1]] if len(ends) else np.zeros((2, 2))

    def _contour_heights(self) -> None:
        content, window = self._content, self._window
        ink = content.contour_styles[True].ink._replace(layer="CONTOUR-LABEL")
        for contour in (contour for contour in content.contours if contour.is_index):
            text = audience().figures(f"{contour.level / content.length_unit:z.3f}".rstrip("0").rstrip("."))
            for east, north, angle in labels_along(contour, SIDE * window.scale / 1000):
                x, y = window.to_paper(np.array([east, north])) + SIDE / 2 * np.array(
                    [math.sin(angle), -math.cos(angle)]
                )
                self.drawn += self._room.place(
                    [[Lettering(x, y, text, SIDE, ink, "centre", math.degrees(angle), masks=True)]]
                )


def _level_beside(start: Array, end: Array, left: float, text: str, size: float) -> Lettering:
    """Write a neighbour's name level, running away from a side that is too short to have it along."""
    outward = 1j * complex(*(end - start)) / math.dist(start, end)
    at = complex(*(start + end) / 2) + outward * left
    anchor: Anchor = "centre" if abs(outward.real) < 0.3 else "left" if outward.real > 0 else "right"
    return Lettering(at.real, at.imag - size / 2, text, size, Ink("NEIGHBOURS"), anchor)


def _along(start: Array, end: Array, share: float, left: float, text: str, size: float, ink: Ink) -> Lettering:
    """Write a text beside a side, so far to its left, and never upside down."""
    heading = complex(*(end - start)) / math.dist(start, end)
    middle = complex(*(start + share * (end - start))) + 1j * heading * (left + math.copysign(size / 2, left))
    reading = heading if (heading.real, heading.imag) > (0, 0) else -heading
    base = middle - 1j * reading * size / 2
    return Lettering(
        base.real, base.imag, text, size, ink, "centre", math.degrees(math.atan2(reading.imag, reading.real))
    )
