"""LandXML's surfaces, each with its own faces. One that is broken is told, and costs the file nothing else."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from collector.design.designs import NO_DESIGNS, Designs
from collector.design.drawing_plane import HeightName
from collector.design.surfaces.spec import PackedMesh, SurfaceSpec
from collector.design.surfaces.tin import plan_areas
from collector.errors import Question, UserError
from collector.exchange.landxml.marks import ELLIPSOIDAL_MARK
from collector.exchange.lists.batch import ListReading, RowBatch
from collector.exchange.lists.carried_doubts import read_flags
from collector.exchange.lists.datum import from_own_grid
from collector.exchange.lists.figures import DrawnShape
from collector.exchange.xml_tree import Element, read_xml
from collector.fields import MAX_HEIGHT
from collector.geodesy.ellipsoid import Array
from collector.messages import Key, Message, message, plural, verbatim
from collector.notation import parse_number
from collector.survey.flags import flag_names
from collector.survey.observations.readings import Indices

MAX_ELEMENTS = 1_500_000  # points and faces of all a file's surfaces; more cannot be in a file of the largest size
_PARENTS = {
    "Definition": "Surface",
    "Pnts": "Definition",
    "Faces": "Definition",
    "P": "Pnts",
    "F": "Faces",
    "Feature": "Surface",
    "Property": "Feature",
}


class FileCoordinates(NamedTuple):
    """What a LandXML file says of its coordinates."""

    plan: float  # metres in its unit of length
    height: float  # and in its unit of elevation
    remark: str
    crs: str | None


def surface_elements(reading: ListReading) -> list[Element]:
    """Parse a file's surfaces, and nothing else of it."""
    found = []

    def keep(path: Sequence[Element]) -> bool:
        if path[-1].tag == "Surface":
            found.append(path[-1])
            return True
        return len(path) > 1 and _PARENTS.get(path[-1].tag) == path[-2].tag

    read_xml(reading.source.name, reading.source.whole(), keep, MAX_ELEMENTS)
    return found


def surface_points(reading: ListReading) -> list[DrawnShape]:
    """Give the surfaces' vertices as points, for a use that takes only points. Each has its surface as its code."""
    shapes = []
    for surface in surface_elements(reading):
        points, name = _within(surface, "Pnts"), surface.attributes.get("name", "")
        try:
            vertices = _vertices(points).tolist()
        except _Broken as broken:
            raise reading.error(broken.line, broken.cause) from broken
        shapes += [DrawnShape(point.line, name, [tuple(at)]) for point, at in zip(points, vertices, strict=True)]
    return shapes


def read_surfaces(reading: ListReading, stated: FileCoordinates, *, is_all: bool) -> Designs:
    """Read a file's surfaces in metres on the job's grid. If they are all that it holds, one must be sound."""
    specs: dict[str, SurfaceSpec] = {}
    broken_ones = []
    for number, element in enumerate(surface_elements(reading), 1):
        own = name = element.attributes.get("name", "")[:190].strip() or f"Surface {number}"
        if name in specs:
            name = f"{own} ({number})"
            reading.note(
                message(
                    "surfaces.renamed",
                    "{where}: a second surface {own} is named {name}",
                    where=reading.at(element.line),
                    own=own,
                    name=name,
                ),
                always=True,
            )
        try:
            specs[name] = _surface(reading, element, name, stated)
        except _Broken as broken:
            broken_ones.append(
                message(
                    "surfaces.passed_over",
                    "{where}: surface {name} is not read: {cause}",
                    where=reading.at(broken.line),
                    name=name,
                    cause=broken.cause,
                )
            )
    if is_all and broken_ones and not specs:
        raise UserError(broken_ones[0])
    for note in broken_ones[:20]:
        reading.note(note, always=True)
    return Designs(surfaces=tuple(specs.values())) if specs else NO_DESIGNS


class _Broken(Exception):
    def __init__(self, line: int, cause: Message) -> None:
        self.line, self.cause = line, cause


def _within(surface: Element, holder: str) -> list[Element]:
    groups = (group for part in surface.children if part.tag == "Definition" for group in part.children)
    return [element for group in groups if group.tag == holder for element in group.children]


def _surface(reading: ListReading, element: Element, name: str, stated: FileCoordinates) -> SurfaceSpec:
    points = _within(element, "Pnts")
    vertices = _vertices(points) * (stated.plan, stated.plan, stated.height)
    faces = _faces(_within(element, "Faces"), points)
    has_height = np.isfinite(vertices[:, 2])
    is_whole = has_height[faces].all(axis=1)
    if not (np.abs(plan_areas(vertices[faces[is_whole]])) > 1e-9).any():
        cause = message(
            "surfaces.no_faces", "it has no visible face with heights. Export it with its points and faces."
        )
        raise _Broken(element.line, cause)
    if not is_whole.all():
        reading.note(
            plural(
                "surfaces.faces_without_height",
                "{where}: surface {name} has a gap of {count:,} face, where a point has no height",
                "{where}: surface {name} has a gap of {count:,} faces, where a point has no height",
                where=reading.at(points[int(has_height.argmin())].line),
                name=name,
                count=int((~is_whole).sum()),
            ),
            always=True,
        )
    vertices, faces = vertices[has_height], (has_height.cumsum() - 1)[faces[is_whole]]
    if np.abs(vertices[np.unique(faces), 2]).max() > MAX_HEIGHT:
        cause = message("surfaces.far_heights", "its heights are far from the ground. Check the file's units.")
        raise _Broken(element.line, cause)
    vertices[:, :2] = _on_job_grid(reading, element, vertices, stated.crs)
    labels = dict(_own_labels(element))
    flags = flag_names(read_flags(reading, labels["flags"])) if "flags" in labels else ()
    values = {"name": name, "mesh": PackedMesh.of(vertices, faces, flags)}
    is_ellipsoidal = _height_kind(reading, labels.get("height"), stated.remark) == "h"
    if is_ellipsoidal and reading.is_site_job:
        cause = message("surfaces.h_on_site", "its heights are ellipsoidal, and a site job has only elevations.")
        raise _Broken(element.line, cause)
    return SurfaceSpec.model_validate(values | ({"height": "h"} if is_ellipsoidal else {}))


def _own_labels(surface: Element) -> Iterator[tuple[str, str]]:
    """Yield what collector wrote of a surface that LandXML has no place for: its flags and its kind of height."""
    for feature in surface.children:
        if feature.tag == "Feature" and feature.attributes.get("source") == "collector":
            for label in feature.children:
                yield label.attributes.get("label", ""), label.attributes.get("value", "")


def _height_kind(reading: ListReading, own: str | None, remark: str) -> HeightName:
    said = reading.options.height or own or ("h" if ELLIPSOIDAL_MARK in remark else None)
    return "h" if said == "h" else "elevation"


def _vertices(points: Sequence[Element]) -> Array:
    """Read each point as east, north and height. The height may be missing."""
    vertices = np.empty((len(points), 3))
    for row, point in enumerate(points):
        words = "".join(point.text).split()
        try:
            north, east, height = _numbers([*words, "nan"] if len(words) == 2 else words, float)
        except ValueError:
            try:
                north, east, height = _numbers(words, parse_number)
            except ValueError:
                north = east = height = math.nan
        if not (abs(east) < 1e9 and abs(north) < 1e9) or math.isinf(height):
            cause = message(
                "surfaces.bad_point",
                "point {id} is not a northing, an easting and an elevation. Export it again.",
                id=point.attributes.get("id", "?")[:60],
            )
            raise _Broken(point.line, cause)
        vertices[row] = east, north, height
    return vertices


def _numbers(words: Sequence[str], parse: Callable[[str], float]) -> list[float]:
    return [parse(word) for word in words]


def _faces(faces: Sequence[Element], points: Sequence[Element]) -> Indices:
    """Read the visible faces. One of a grid has four corners, and becomes two."""
    rows: dict[str, int] = {}
    for row, point in enumerate(points):
        first = rows.setdefault(point.attributes.get("id", "").lstrip("0"), row)
        if first != row and "".join(points[first].text).split() != "".join(point.text).split():
            cause = message(
                "surfaces.id_twice",
                "two points have the id {id}. Export it again.",
                id=point.attributes.get("id", "?")[:60],
            )
            raise _Broken(point.line, cause)
    triangles = []
    for face in faces:
        if face.attributes.get("i") in ("1", "true"):
            continue
        text = "".join(face.text)
        corners = [rows.get(word.lstrip("0"), -1) for word in text.split()]
        if len(corners) not in (3, 4) or -1 in corners:
            cause = message(
                "surfaces.bad_face",
                "the face {face!r} does not name three of its points. Export it again.",
                face=" ".join(text.split())[:60],
            )
            raise _Broken(face.line, cause)
        triangles.append(corners[:3])
        if len(corners) == 4:
            triangles.append([corners[0], *corners[2:]])
    return np.array(triangles, np.intp).reshape(-1, 3)


def _on_job_grid(reading: ListReading, element: Element, vertices: Array, crs: str | None) -> Array:
    if reading.site is None:
        return vertices[:, :2]
    grid, (east, north) = reading.site.control.grid, vertices[:, :2].T.copy()
    if not grid.has_plane:
        cause = message("surfaces.import_no_grid", "the job has no map grid. Name one in {key}.", key=Key("crs"))
        raise _Broken(element.line, cause)
    blank = [""] * len(east)
    batch = RowBatch([element.line] * len(east), blank, blank, blank, {"east": east, "north": north}, in_metres=True)
    try:
        if crs:
            from_own_grid(reading, batch, crs)
        if "lat" in batch.numbers:
            east, north = grid.project(np.radians(batch.numbers["lat"]), np.radians(batch.numbers["lon"]))
        for farthest in (east.argmin(), east.argmax(), north.argmin(), north.argmax()):
            grid.locate(float(east[farthest]), float(north[farthest]))
    except Question:
        raise
    except UserError as error:
        raise _Broken(element.line, verbatim(error.message)) from error
    return np.column_stack([east, north])
