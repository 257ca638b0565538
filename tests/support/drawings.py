"""DXF files as architects and surveyors send them."""

import io

import ezdxf


def drawing(draw, *, units=4, version="R2010", binary=False):
    document = ezdxf.new(version, units=units)
    draw(document.modelspace())
    stream = io.BytesIO() if binary else io.StringIO()
    document.write(stream, fmt="bin" if binary else "asc")
    return stream.getvalue() if binary else document.encode(stream.getvalue())


def house(space):
    """12 m by 8 m in centimetres, with a half-round east wall, a column in a block, and furniture."""
    corners = [(500, 300, 0), (1700, 300, 1), (1700, 1100, 0), (500, 1100, 0)]
    space.add_lwpolyline(corners, format="xyb", close=True, dxfattribs={"layer": "Fundação"})
    space.add_line((500, 300), (500, 1100.001), dxfattribs={"layer": "Fundação"})  # drawn twice
    space.doc.blocks.new("COLUMN").add_point((100, 0))
    space.add_blockref("COLUMN", (900, 500), dxfattribs={"layer": "COLUMNS", "rotation": 90})
    space.add_circle((800, 800), 40, dxfattribs={"layer": "FURNITURE"})
    space.add_text("KITCHEN", dxfattribs={"insert": (905, 602)})
