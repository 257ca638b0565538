"""A parcel divided in its local system, with the new vertices put back on its sides."""

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from collector.errors import NotFound, UserError
from collector.geodesy.ellipsoid import Array
from collector.messages import Area, Length, Listed, Message, message, remedy
from collector.notation import following_name
from collector.survey.parcels.cutting import CutLine, Cutter, Face, Family, Fan, NoCut, Parallels, heading, signed_area
from collector.survey.parcels.parcel import Parcel, Plane, Side, side_lines
from collector.survey.parcels.request import DivisionSpec
from collector.survey.parcels.vertex import Vertex, geodetic

EXACT = 0.005  # m²: areas that add up to the parcel's this nearly leave no further part
SMALLEST_REST = 1.0  # m², the last digit of an area in hectares: less is rounding, not a part
CLOSE = 0.02  # two marks this near are one on the ground


class NewVertex(NamedTuple):
    """A vertex that a division makes on one of the parcel's sides."""

    vertex: Vertex
    side: Side  # that it lies on
    distance: float  # from that side's start


class Part(NamedTuple):
    """One part of a divided parcel, which may be in several pieces."""

    area: float  # in the whole parcel's plane
    pieces: tuple[Parcel, ...]  # each as a parcel of its own, with its own origin


@dataclass(frozen=True, eq=False)
class Division:
    """A parcel as it was divided, with its parts, its new vertices and the lines between them."""

    parcel: Parcel
    spec: DivisionSpec
    parts: tuple[Part, ...]
    points: tuple[NewVertex, ...]
    lines: tuple[Side, ...]
    pivot: Vertex | None  # the point that the lines were asked to pass through
    warnings: tuple[Message, ...]


def divide(
    parcel: Parcel,
    spec: DivisionSpec,
    pivot: Vertex | None = None,
    taken: Container[str] = (),
    plane: Plane | None = None,
) -> Division:
    """Divide a parcel. `pivot` is the point `through`, unless that is a vertex; no new name is one of `taken`.

    Another `plane` than the parcel's own shows what dividing in that one would do.
    """
    if parcel.holes or not parcel.closed:
        raise UserError(message("divisions.not_one_ring", "only a closed ring with no inner rings can be divided"))
    pivot, plane = _find_pivot(parcel, spec, pivot), plane or parcel.flatten
    flat = plane(*parcel.geodetic)
    centre = flat.mean(axis=0)
    work, areas = _Work(parcel, flat - centre), _areas(spec, abs(signed_area(flat)))
    if pivot:
        at = plane(*geodetic([pivot]))[0] - centre
        face, family, start = work.fan(pivot, at, len(areas))
    else:
        face, family, start = work.parallels(spec)
    try:
        parts = work.cutter.cut(face, family, areas, start)
    except NoCut as failure:
        raise UserError(_why_not(failure, areas, spec.through)) from failure
    points = work.name_new_vertices(_fresh_names(spec.first_name, {*parcel.names, spec.through or ""}, taken))
    lines = [work.ring(list(chord), closed=False).sides[0] for chord in work.cutter.chords]
    found = [Part(sum(map(work.cutter.area, part)), tuple(map(work.ring, part))) for part in parts]
    return Division(parcel, spec, tuple(found), points, tuple(lines), pivot, (*work.warnings, *_doubts(found, points)))


def _find_pivot(parcel: Parcel, spec: DivisionSpec, given: Vertex | None) -> Vertex | None:
    """Return the point that the lines pass through, with a height to compute with."""
    if spec.through is None:
        return None
    if spec.through in parcel.names:
        return parcel.vertices[parcel.names.index(spec.through)]
    if given is None:
        raise NotFound(
            message(
                "divisions.no_pivot",
                "there is no point {name} for the lines to pass through: name a vertex or a point",
                name=spec.through,
            )
        )
    own = given.position
    return given if own.kind else replace(given, position=replace(own, height=parcel.origin.height))


def _areas(spec: DivisionSpec, whole: float) -> list[float]:
    """Return the area of every part but the last, which is the rest."""
    if spec.shares:
        areas = [whole * share / sum(spec.shares) for share in spec.shares]
        if min(areas) < 0.1:
            raise UserError(
                message(
                    "divisions.share_too_small",
                    "the smallest share is only {share:.3f} of the parcel's {whole}",
                    share=Area(min(areas)),
                    whole=Area(whole),
                )
            )
        return areas[:-1]
    rest = whole - sum(spec.areas)
    if rest >= SMALLEST_REST:
        return list(spec.areas)
    if abs(rest) <= EXACT and len(spec.areas) > 1:
        return list(spec.areas[:-1])
    advice = remedy("divisions.ask_for_less", "ask for less")
    if len(spec.areas) > 1:
        advice = remedy("divisions.leave_out_last", "leave out the last, and that part takes the rest")
    raise UserError(
        message(
            "divisions.areas_too_large",
            "the areas come to {asked}, and the parcel has {whole}:",
            asked=Area(sum(spec.areas)),
            whole=Area(whole),
            remedy=advice,
        )
    )


def _why_not(failure: NoCut, areas: Sequence[float], through: str | None) -> Message:
    areas_near = [Area(area) for area in failure.nearest]
    nearest: Message | Listed = Listed(areas_near)
    if len(areas_near) == 2:
        nearest = message("divisions.either_area", "{smaller} or {larger}", smaller=areas_near[0], larger=areas_near[1])
    return message(
        "divisions.no_line",
        "no straight line through {name} gives part {part} its {area} in one piece: the nearest is {nearest}. "
        "Change the areas or their order, or choose another point.",
        name=through,
        part=failure.part + 1,
        area=Area(areas[failure.part]),
        nearest=nearest,
    )


def _fresh_names(name: str, *taken: Container[str]) -> Iterator[str]:
    while True:
        if not any(name in names for names in taken):
            yield name
        name = following_name(name)


def _doubts(parts: Sequence[Part], points: Sequence[NewVertex]) -> Iterator[Message]:
    for number, part in enumerate(parts, 1):
        if len(part.pieces) > 1:
            yield message(
                "divisions.in_pieces",
                "Part {part} is in {pieces} separate pieces: no one line in this direction leaves "
                "both sides whole. Another direction or order may.",
                part=number,
                pieces=len(part.pieces),
            )
    for vertex, side, distance in points:
        gap, end = min((distance, side.start.name), (side.length - distance, side.end.name))
        if gap < CLOSE:
            yield message(
                "divisions.close_to_vertex",
                "{name} is only {gap:.4f} from {vertex}: one mark will serve for both.",
                name=vertex.name,
                gap=Length(gap),
                vertex=end,
            )


class _Work:
    """The parcel in the plane, and which of the cutter's points is which vertex."""

    def __init__(self, parcel: Parcel, flat: Array) -> None:
        self.parcel, self.cutter, self.warnings = parcel, Cutter(flat), list[Message]()
        self._flat, self._face = flat, list(range(len(flat)))
        self._sides = side_lines(flat)
        self._vertices = dict(enumerate(parcel.vertices))

    def parallels(self, spec: DivisionSpec) -> tuple[Face, Family, list[int]]:
        """Lay out parallel lines. They advance to their right: from the side inwards, or from the azimuth's left."""
        flat, start = self._flat, []
        if spec.parallel_to is None:
            direction = heading(math.radians(spec.azimuth or 0.0))
        else:
            first, second = ends = [self._index_of(name) for name in spec.parallel_to]
            if first == second:
                raise UserError(
                    message(
                        "divisions.same_ends",
                        "a side has two different ends, not {name} twice",
                        name=spec.parallel_to[0],
                    )
                )
            direction = (flat[second] - flat[first]) / math.dist(flat[first], flat[second])
            if (step := (second - first) % len(flat)) in (1, len(flat) - 1):
                land_is_left, start = (signed_area(flat) > 0) == (step == 1), ends
            else:
                land_is_left = float(CutLine(flat[first], direction).left_of(flat.mean(axis=0))) > 0
            direction = -direction if land_is_left else direction
        line = CutLine(np.zeros(2), direction)
        return self._face, Parallels(line), start or [int(line.left_of(flat).argmax())]

    def _index_of(self, name: str) -> int:
        if name not in self.parcel.names:
            raise NotFound(
                message(
                    "divisions.not_a_vertex",
                    "{name} is not a vertex of the parcel: name the two ends of one of its sides",
                    name=name,
                )
            )
        return self.parcel.names.index(name)

    def fan(self, pivot: Vertex, at: Array, cuts: int) -> tuple[Face, Family, list[int]]:
        """Lay out lines through a point. From a point of the boundary, the parts follow the ring's order."""
        face, polygon = self._face, shapely.Polygon(self._flat)
        distances = np.linalg.norm(self._flat - at, axis=1)
        side, foot = self._on_boundary(at)
        if distances.min() < CLOSE:
            side = number = int(distances.argmin())
        elif math.dist(at, foot) < CLOSE:
            number = self.cutter.add(foot)
            face, side = [*face[: side + 1], number, *face[side + 1 :]], side + 1
        elif cuts > 1 and polygon.contains(shapely.Point(at)):
            return self._wedges(pivot, at, polygon)
        else:
            return face, Fan(at, "inside" if polygon.contains(shapely.Point(at)) else "outside"), [0]
        if (gap := math.dist(at, self.cutter.points[number])) > 0.0005:
            self.warnings.append(
                message(
                    "divisions.pivot_off_boundary",
                    "{name} is {gap} from where the lines meet the boundary.",
                    name=pivot.name,
                    gap=Length(gap),
                )
            )
        return face, Fan(self.cutter.points[number], "on the boundary"), [number, face[(side + 1) % len(face)]]

    def _wedges(self, pivot: Vertex, at: Array, polygon: shapely.Polygon) -> tuple[Face, Family, list[int]]:
        """Three parts or more meet at an inner point. The ring is slit from there to the first vertex in sight."""
        face = self._face
        first = next(n for n in face if polygon.contains_properly(_nearly(at, self._flat[n])))
        centre = self.cutter.add(at)
        self._vertices[centre] = pivot
        self.cutter.chords.append((centre, first))
        ring = [centre, *face[first:], *face[: first + 1]]
        return ring, Fan(at, "on the boundary"), ring[:3]

    def _on_boundary(self, point: Array) -> tuple[int, Array]:
        """Return the index of the nearest side, and the nearest place on it."""
        side = int(np.argmin(shapely.distance(self._sides, shapely.Point(point))))
        return side, np.array(shapely.shortest_line(self._sides[side], shapely.Point(point)).coords[0])

    def name_new_vertices(self, names: Iterator[str]) -> tuple[NewVertex, ...]:
        points = []
        for number in dict.fromkeys(end for chord in self.cutter.chords for end in chord):
            if number not in self._vertices:
                side, foot = self._on_boundary(self.cutter.points[number])
                fraction = math.dist(self._flat[side], foot) / self._sides[side].length
                self._vertices[number] = vertex = Vertex(next(names), self.parcel.along(side, fraction))
                points.append(NewVertex(vertex, self.parcel.sides[side], fraction * self.parcel.sides[side].length))
        return tuple(points)

    def ring(self, face: Face, *, closed: bool = True) -> Parcel:
        first = face.index(min(face)) if closed else 0
        return Parcel(self.parcel.grid, tuple(self._vertices[n] for n in face[first:] + face[:first]), closed)


def _nearly(start: Array, end: Array) -> shapely.LineString:
    """Return the line between two points, stopping just short of its end."""
    return shapely.LineString([start, end + (start - end) * 1e-6])
