"""The points, lines and arcs in a DXF file's model space, with its blocks expanded. In the drawing's own units."""

import io
import logging
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import OCS, Matrix44, Vec3

from collector.errors import UserError
from collector.exchange.dxf.label_places import EXPORT_MARK, NOTES_LAYER, SYMBOL_BLOCK
from collector.exchange.lists.batch import ListReading
from collector.exchange.lists.carried_doubts import read_flags
from collector.exchange.lists.figures import DrawnShape
from collector.exchange.lists.text_labels import Label, flag_labels, name_points
from collector.exchange.tables.headings import read_heading
from collector.messages import message
from collector.text_files import decode_text, utf16_encoding

MAX_DEPTH = 20  # of blocks in blocks
MAX_ENTITIES = 500_000  # with blocks expanded
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 21: "us-ft"}
_ANNOTATION = ("TEXT", "MTEXT", "ATTDEF", "DIMENSION", "LEADER", "MULTILEADER", "HATCH", "VIEWPORT", "WIPEOUT")


class Contents(NamedTuple):
    """What a drawing's model space holds."""

    shapes: list[DrawnShape]  # each with its layer as its code
    passed_over: Counter[tuple[str, str]]  # by layer and kind
    hidden: set[str]  # layers that are off or frozen, in lower case
    unit: str | None  # as the header states it, which is often a template's
    is_export: bool  # whether collector wrote it


def read_contents(reading: ListReading) -> Contents:
    """Read a drawing's model space, with its blocks expanded and its points named by their labels."""
    data = reading.source.whole()
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    try:
        document = _load(data)
        walk = _Walk(reading)
        if walk.size(document.modelspace(), 0) > MAX_ENTITIES:
            raise UserError(
                message(
                    "drawings.too_many_entities",
                    "{where}: with its blocks expanded it has over {limit:,} entities: save only the layers you need",
                    where=reading.at(),
                    limit=MAX_ENTITIES,
                )
            )
        shapes = list(walk.shapes(document.modelspace(), Matrix44(), "0"))
        labels = list(_labels(document.modelspace()))
        name_points(shapes, labels)
        for row, text in flag_labels(shapes, labels):
            shapes[row] = shapes[row]._replace(flags=shapes[row].flags | read_flags(reading, text))
        is_export = any(label.layer == NOTES_LAYER and label.text.startswith(EXPORT_MARK) for label in labels)
        hidden = {layer.dxf.name.casefold() for layer in document.layers if layer.is_off() or layer.is_frozen()}
        return Contents(shapes, walk.passed_over, hidden, _UNITS.get(document.units), is_export)
    except UserError:
        raise
    except Exception as error:  # ezdxf has no one kind of error for a damaged file
        raise UserError(
            message(
                "drawings.damaged",
                "{where}: it is a damaged DXF file ({cause}): save it again",
                where=reading.at(),
                cause=str(error)[:200],
            )
        ) from error


def _load(data: bytes) -> Drawing:
    """Strictly: ezdxf's recovery would make a plausible number of a damaged one."""
    if data.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(data))
    text = decode_text(data)
    if not utf16_encoding(data) and not data.isascii() and text.encode() not in data:
        text = data.decode(recover.detect_encoding(recover.bytes_loader(io.BytesIO(data))), "replace")
    return Drawing.read(io.StringIO("\n".join(line.rstrip() for line in io.StringIO(text.lstrip(), newline=None))))


class _Walk:
    def __init__(self, reading: ListReading) -> None:
        self._reading = reading
        self._sizes: dict[str, int] = {}
        self.passed_over = Counter[tuple[str, str]]()

    def size(self, entities: Iterable[Any], depth: int) -> int:
        """Count entities without expanding any: ten blocks, each ten times in the next, make ten thousand million."""
        if depth > MAX_DEPTH:
            raise UserError(
                message(
                    "drawings.nested_blocks",
                    "{where}: blocks are nested more than {limit} deep, or in themselves: mend them",
                    where=self._reading.at(),
                    limit=MAX_DEPTH,
                )
            )
        total = 0
        for entity in entities:
            if entity.dxftype() == "INSERT":
                if entity.dxf.name not in self._sizes:
                    self._sizes[entity.dxf.name] = self.size(entity.block() or (), depth + 1)
                copies = max(1, entity.dxf.row_count) * max(1, entity.dxf.column_count)
                total += copies * (1 + self._sizes[entity.dxf.name])
            else:
                total += len(entity) if entity.dxftype() in ("LWPOLYLINE", "POLYLINE") else 1
        return total

    def shapes(self, entities: Iterable[Any], matrix: Matrix44, outer_layer: str) -> Iterator[DrawnShape]:
        for entity in entities:
            kind, layer = (
                entity.dxftype(),
                _text(entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"),
            )
            layer = outer_layer if layer == "0" else layer
            if kind == "INSERT":
                yield from self._block(entity, matrix, layer)
                continue
            outlines = list(_outlines(entity))
            if not outlines and kind not in _ANNOTATION:
                self.passed_over[layer, kind] += 1
            for outline in outlines:
                if len(outline) == 3 and not _keeps_circles(matrix):
                    self.passed_over[layer, message("drawings.stretched_arc", "arc in a stretched block")] += 1
                else:
                    yield DrawnShape(0, layer, [vertex.xyz for vertex in matrix.transform_vertices(outline)])

    def _block(self, insert: Any, matrix: Matrix44, layer: str) -> Iterator[DrawnShape]:
        """One with a name among its attributes is a survey program's point, and its lines are only its symbol."""
        attributes = sorted((read_heading(a.dxf.tag), _text(a.dxf.text)) for a in insert.attribs)
        name = next((text for heading, text in attributes if heading.key == "name" and text), "")
        block = insert.block()
        if name:
            yield DrawnShape(0, layer, [matrix.transform(insert.ocs().to_wcs(insert.dxf.insert)).xyz], name)
        elif block is None or block.block.is_xref:
            self.passed_over[layer, message("drawings.external_block", "block from another file")] += 1
        elif not block.name.startswith(SYMBOL_BLOCK):
            for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
                yield from self.shapes(block, copy.matrix44() @ matrix, layer)


def _text(text: str) -> str:
    return decode_dxf_unicode(text).strip()


def _keeps_circles(matrix: Matrix44) -> bool:
    x, y = matrix.ux, matrix.uy
    return math.isclose(x.magnitude, y.magnitude, rel_tol=1e-6) and abs(x.dot(y)) <= 1e-6 * x.magnitude_square


def _outlines(entity: Any) -> Iterator[list[Vec3]]:
    """Yield an entity's points, lines and arcs, each as the vertices of a DrawnShape."""
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "POINT":
        yield [dxf.location]
    elif kind == "LINE":
        yield [dxf.start, dxf.end]
    elif kind in ("ARC", "CIRCLE"):
        start = dxf.start_angle if kind == "ARC" else 0.0
        sweep = (dxf.end_angle - start) % 360 if kind == "ARC" else 0.0
        if sweep:
            yield list(entity.vertices([start, start + sweep / 2, start + sweep]))
            return
        yield [entity.ocs().to_wcs(dxf.center)]
        for half in (start, start + 180):
            yield list(entity.vertices([half, half + 90, half + 180]))
    elif kind == "LWPOLYLINE":
        corners = [(Vec3(x, y, dxf.elevation), bulge) for x, y, bulge in entity.get_points("xyb")]
        yield from _segments(corners, entity.closed, entity.ocs())
    elif kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
        drawn = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & 16]  # not a spline's frame
        lift = Vec3(dxf.elevation).z if entity.is_2d_polyline else 0.0
        corners = [(v.location.replace(z=lift) if lift else v.location, v.bulge) for v in drawn]
        yield from _segments(corners, entity.is_closed, entity.ocs() if entity.is_2d_polyline else OCS())


def _segments(corners: list[tuple[Vec3, float]], closed: bool, plane: OCS) -> Iterator[list[Vec3]]:
    """A bulge is an arc's height over half its chord, to the right of the chord."""
    for (start, bulge), (end, _) in pairwise(corners + corners[:1] if closed else corners):
        chord = end - start
        middle = [start.lerp(end) + Vec3(chord.y, -chord.x) * bulge / 2] if abs(bulge) > 1e-6 else []
        yield list(plane.points_to_wcs([start, *middle, end]))


def _labels(space: Any) -> Iterator[Label]:
    for label in space.query("TEXT MTEXT"):
        place = complex(label.dxf.insert.x, label.dxf.insert.y)
        size = label.dxf.height if label.dxftype() == "TEXT" else label.dxf.char_height
        yield Label(_text(label.dxf.layer), place, _text(label.plain_text()), size)
