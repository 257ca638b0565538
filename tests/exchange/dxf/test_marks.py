"""The marks that are written straight as tags are those that ezdxf writes."""

import io

import numpy as np

from collector.exchange.dxf.marks import PointMarks
from collector.exchange.dxf.writer import DrawingSheet

PLACE = (237207.38971466478, -1e-07, 0.0)
LABELS = ("M26", " São João ", "界", "50%%d", "a\\Pb^J", "line\nbreak", "x" * 600, "ENDSEC")


def new_sheet():
    sheet = DrawingSheet(np.array([0.0, 50.0]), np.array([0.0, 50.0]), 6)
    sheet.drawing.blocks.new("TREE")
    return sheet, sheet.layer("Árvore")


def entities(file):
    return file.partition(b"\nENTITIES\n")[2].partition(b"  0\nENDSEC\n")[0]


def test_points_labels_and_symbols_are_byte_for_byte_as_ezdxf_writes_them():
    expected, layer = new_sheet()
    expected.space.add_point(PLACE, dxfattribs={"layer": layer})
    for text in LABELS:
        expected.write(text, PLACE, layer)
    expected.space.add_blockref("TREE", PLACE, {"layer": layer, "xscale": 0.16, "yscale": 0.16, "zscale": 0.16})

    sheet, layer = new_sheet()
    marks = PointMarks(sheet, io.BytesIO())
    marks.point(PLACE, layer)
    for text in LABELS:
        marks.label(text, PLACE, layer)
    marks.symbol("TREE", PLACE, 0.16, layer)

    written = entities(b"".join(marks.with_sheet()))
    assert written.count(b"AcDbEntity") == len(LABELS) + 2
    assert written == entities(expected.encoded())
