"""Lines and areas as GeoJSON features."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from collector.design.linework.line import JobLine
from collector.exchange.delivered_lines import line_fields, on_wgs84
from collector.exchange.delivery import Delivery
from collector.exchange.exported_points import ExportedPoints


def line_features(
    delivery: Delivery, listed: ExportedPoints, lines: Sequence[JobLine], *, with_heights: bool
) -> Iterator[dict[str, Any]]:
    """Yield a LineString for each line and a Polygon for each area, with heights only if all its points have one."""
    for line, trace, lats, lons in on_wgs84(delivery, listed, lines):
        heights = [trace.h.round(4)] if with_heights and np.isfinite(trace.h).all() else []
        places = np.column_stack([lons.round(10), lats.round(10), *heights]).tolist()
        kind, coordinates = ("Polygon", [places]) if line.kind == "area" else ("LineString", places)
        colour = {"stroke": line.definition.rgb} if line.definition and line.definition.rgb else {}
        geometry = {"type": kind, "coordinates": coordinates}
        yield {"type": "Feature", "geometry": geometry, "properties": line_fields(line) | colour}
