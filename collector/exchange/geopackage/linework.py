"""Lines and areas as two more layers of a GeoPackage."""

import struct
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from collector.design.linework.line import JobLine, Trace
from collector.exchange.delivered_lines import LINE_NUMBERS, LINE_TEXTS, line_fields, outline
from collector.exchange.delivery import Delivery, some_names
from collector.exchange.export_options import HeightColumn
from collector.exchange.geopackage.axes import gis_axes
from collector.geodesy.ellipsoid import Array
from collector.geodesy.grids import Grid, MapGrid
from collector.messages import message
from collector.text_files import file_errors

_LAYERS = {"line": ("lines", "LineString", 2), "area": ("areas", "Polygon", 3)}  # with WKB's number of each shape


def with_lines(package: bytes, delivery: Delivery, lines: Sequence[JobLine], crs: str, height: HeightColumn) -> bytes:
    """Add the layers `lines` and `areas` to a GeoPackage, if there is anything to put in them."""
    if not lines:
        return package
    # GDAL adds a layer only to a file on a disk.
    with (
        file_errors(message("exports.scratch_file", "a scratch file"), "write"),
        tempfile.TemporaryDirectory(prefix="collector-") as folder,
    ):
        path = Path(folder) / "lines.gpkg"
        path.write_bytes(package)
        for kind in _LAYERS:
            if own := [line for line in lines if line.kind == kind]:
                _add_layer(path, delivery, own, crs, height)
        return path.read_bytes()


def _x_and_y(grid: Grid, trace: Trace) -> list[Array]:
    if isinstance(grid, MapGrid):
        return gis_axes(grid, np.degrees(trace.lat), np.degrees(trace.lon))
    return list(grid.project(trace.lat, trace.lon))


def _add_layer(path: Path, delivery: Delivery, lines: Sequence[JobLine], crs: str, height: HeightColumn) -> None:
    from pyogrio.raw import write

    layer, shape, number = _LAYERS[lines[0].kind]
    traces = [outline(line) for line in lines]
    whole = Trace(*map(np.concatenate, zip(*traces, strict=True)))
    axes, heights = _x_and_y(delivery.grid, whole), getattr(whole, height) / delivery.grid.metres_per_unit
    if np.isfinite(heights).all():
        axes, shape, number = [*axes, heights], f"{shape} Z", number + 1000
    elif np.isfinite(heights).any():
        lacking = [line.name for line, at in zip(lines, traces, strict=True) if np.isnan(getattr(at, height)).any()]
        delivery.tell(
            message(
                "lines.flat_layer",
                "The layer {layer} is flat, since some points of these have no height: {names}.",
                layer=layer,
                names=some_names(lacking),
            )
        )
    head = struct.pack("<BI", 1, number) + (struct.pack("<I", 1) if lines[0].kind == "area" else b"")
    parts = np.split(np.column_stack(axes).astype("<f8"), np.cumsum([len(trace.lat) for trace in traces])[:-1])
    shapes = np.array([head + struct.pack("<I", len(part)) + part.tobytes() for part in parts], object)
    rows = [line_fields(line) for line in lines]
    fields = [np.array([row[key] and row[key].replace("\0", r"\x00") for row in rows], object) for key in LINE_TEXTS]
    fields += [np.array([row[key] for row in rows], float) for key in LINE_NUMBERS]
    write(path, shapes, fields, [*LINE_TEXTS, *LINE_NUMBERS], layer=layer, driver="GPKG", geometry_type=shape, crs=crs)
