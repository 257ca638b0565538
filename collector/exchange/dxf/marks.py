"""The entities that a drawing has for each of its points, written straight as DXF's tags.

An entity of ezdxf's takes some 50 µs and 2 kB, which a job of 100,000 points cannot spare. These are the very tags
that it would write, with handles that it gives out. It makes the rest of the drawing.
"""

import io
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING

from collector.exchange.dxf.lettering import ENCODING, is_plain_text
from collector.notation import printable

if TYPE_CHECKING:
    from collector.exchange.dxf.writer import DrawingSheet, Position

_ENTITIES = b"  0\nSECTION\n  2\nENTITIES\n"
_PIECE_BYTES = 1 << 20


class PointMarks:
    """The points, labels and symbols of a sheet. In the file they come before its other entities."""

    def __init__(self, sheet: "DrawingSheet", scratch: IO[bytes]) -> None:
        """`scratch` is an empty file for them to wait in, since a drawing begins with the layers that they add to."""
        self._sheet, self._owner = sheet, sheet.space.layout_key
        self._handles = sheet.drawing.entitydb.handles
        self._size = repr(float(sheet.size))
        self._tags = scratch

    def point(self, place: "Position", layer: str) -> None:
        """Draw a POINT."""
        self._add("POINT", layer, f"AcDbPoint\n{_place(place)}")

    def symbol(self, block: str, place: "Position", scale: float, layer: str) -> None:
        """Insert a block, at one scale along every axis."""
        scales = f" 41\n{scale}\n 42\n{scale}\n 43\n{scale}\n"
        self._add("INSERT", layer, f"AcDbBlockReference\n  2\n{block}\n{_place(place)}{scales}")

    def label(self, text: str, place: "Position", layer: str) -> None:
        """Write a label as `DrawingSheet.write` does, which is left the rare one that needs an MTEXT."""
        text = printable(text)
        if is_plain_text(text):
            self._add("TEXT", layer, f"AcDbText\n{_place(place)} 40\n{self._size}\n  1\n{text}\n100\nAcDbText\n")
            return
        from ezdxf.lldxf.tagwriter import TagWriter

        entity, tags = self._sheet.write(text, place, layer), io.StringIO()
        entity.export_dxf(TagWriter(tags, self._sheet.drawing.dxfversion))
        self._sheet.space.delete_entity(entity)
        self._tags.write(tags.getvalue().encode(ENCODING))

    def with_sheet(self) -> Iterator[bytes]:
        """Yield the whole file: the sheet, with these marks in it."""
        before, heading, after = self._sheet.encoded().partition(_ENTITIES)
        assert heading, "every drawing has a section of entities"
        yield before + heading
        self._tags.seek(0)
        while piece := self._tags.read(_PIECE_BYTES):
            yield piece
        yield after

    def _add(self, kind: str, layer: str, own: str) -> None:
        tags = (
            f"  0\n{kind}\n  5\n{self._handles.next()}\n330\n{self._owner}\n100\nAcDbEntity\n  8\n{layer}\n100\n{own}"
        )
        # Python finds the codec of plain ASCII far sooner.
        self._tags.write(tags.encode("ascii" if tags.isascii() else ENCODING))


def _place(place: "Position") -> str:
    return f" 10\n{place[0]}\n 20\n{place[1]}\n 30\n{place[2]}\n"
