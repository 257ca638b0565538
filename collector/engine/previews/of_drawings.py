"""A DXF drawing as it was drawn, for choosing its layers and fitting it by eye."""

from collections import defaultdict

import numpy as np

from collector.exchange.dxf.reader import Contents
from collector.exchange.lists.figures import DrawnShape
from collector.reports.results.file_preview import DrawingSketch, SketchLayer

MAX_SHAPES = 20_000  # that are sketched
MAX_LAYERS = 300
LARGEST_COORDINATE = 1e15  # as the reader has it, which refuses the layer if it is chosen


def has_lines(contents: Contents) -> bool:
    """Tell a plan, which must be put on the site, from a survey's drawing, which is there already."""
    return not contents.is_export and any(len(shape.vertices) > 1 for shape in contents.shapes)


def sketch_of(contents: Contents) -> DrawingSketch | None:
    """Outline each layer, in the drawing's own coordinates. An arc is given by its ends and its middle."""
    by_layer: dict[str, list[DrawnShape]] = defaultdict(list)
    for shape in contents.shapes:
        if all(abs(x) < LARGEST_COORDINATE and abs(y) < LARGEST_COORDINATE for x, y, _ in shape.vertices):
            by_layer[shape.code].append(shape)
    if not by_layer:
        return None
    names = sorted(sorted(by_layer, key=lambda name: -len(by_layer[name]))[:MAX_LAYERS])
    only_points = all(len(shape.vertices) == 1 for shape in contents.shapes)
    most = len(contents.shapes) if len(contents.shapes) <= MAX_SHAPES else MAX_SHAPES // len(names)
    layers = [
        SketchLayer(
            name=name,
            count=len(by_layer[name]),
            is_read=len(names) == 1 or (only_points and name.casefold() not in contents.hidden),
            shapes=[[(x, y) for x, y, _ in shape.vertices] for shape in by_layer[name][:most]],
        )
        for name in names
    ]
    plan = np.array([vertex for layer in layers for shape in layer["shapes"] for vertex in shape])
    (west, south), (east, north) = plan.min(axis=0).tolist(), plan.max(axis=0).tolist()
    return {"layers": layers, "bounds": (west, south, east, north)}
