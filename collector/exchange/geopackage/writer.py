"""GeoPackage: layers of points, lines and areas in the job's own coordinate system."""

import io
import struct
from collections.abc import Iterator

import numpy as np

from collector.errors import UserError
from collector.exchange.delivered_lines import attribute_columns, delivered_lines
from collector.exchange.delivery import Delivery, some_names
from collector.exchange.geopackage.axes import gis_axes
from collector.exchange.geopackage.linework import with_lines
from collector.geodesy.grids import MapGrid
from collector.messages import Key, message, plural, remedy

_SITE = 'LOCAL_CS["Site coordinates",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]]'
_WKB_POINT = {2: 1, 3: 1001}  # by the number of coordinates


def geopackage(delivery: Delivery) -> Iterator[bytes]:
    """Write the points, the lines and the areas as a GeoPackage's layers."""
    try:
        from pyogrio.raw import write
    except ImportError as error:
        raise UserError(
            message(
                "exports.no_gis",
                "GeoPackage needs the extra {extra} (pyogrio), which is not installed:",
                extra=Key("gis"),
                remedy=remedy(
                    "exports.install_gis",
                    "write GeoJSON or DXF",
                    terminal="in collector's own folder, run `pip install '.[gis]'`; or write GeoJSON or DXF",
                ),
            )
        ) from error
    listed, grid = delivery.placed(), delivery.grid
    numbers, heights = listed.table.numbers, delivery.heights(listed)
    axes = [numbers["east"], numbers["north"]]
    if isinstance(grid, MapGrid):
        axes = gis_axes(grid, numbers["lat"], numbers["lon"])
    delivery.tell_units(grid.metres_per_unit, grid.metres_per_unit)
    if grid.metres_per_unit != 1:
        delivery.tell(message("exports.fields_in_metres", "In the fields, heights and sigmas are in metres."))
    # A layer has heights throughout or not at all: programs would read a missing one as zero.
    if np.isfinite(heights).all():
        axes.append(heights / grid.metres_per_unit)
    elif these := listed.names(np.isnan(heights)):
        delivery.tell(
            plural(
                "exports.heights_in_fields",
                "{count:,} point with no height, so heights are in the fields alone: {names}.",
                "{count:,} points with no height, so heights are in the fields alone: {names}.",
                count=len(these),
                names=some_names(these),
            )
        )
    shapes = [struct.pack(f"<BI{len(axes)}d", 1, _WKB_POINT[len(axes)], *place) for place in zip(*axes, strict=True)]
    # GDAL would end a text at its first NUL.
    texts = {
        key: np.array([t.replace("\0", r"\x00") or None for t in ts], object) for key, ts in listed.texts().items()
    }
    attributes = {key: np.array(column, object) for key, column in attribute_columns(delivery, listed).items()}
    fields, file = texts | listed.numbers() | attributes, io.BytesIO()
    lines, crs = delivered_lines(delivery), grid.crs.to_wkt() if isinstance(grid, MapGrid) else _SITE
    write(
        file,
        np.array(shapes, object),
        list(fields.values()),
        list(fields),
        layer="points",
        driver="GPKG",
        geometry_type="Point Z" if len(axes) == 3 else "Point",
        crs=crs,
        dataset_options={"VERSION": "1.2"},  # older programs warn of anything later
        layer_options={"DESCRIPTION": " ".join(delivery.description())},
    )
    yield with_lines(file.getvalue(), delivery, lines, crs, delivery.height_kind(listed))
