"""GeoJSON (RFC 7946): longitude, latitude and the height above the ellipsoid, all on WGS 84."""

import json
from collections.abc import Iterator

from collector.exchange.delivery import Delivery


def geojson(delivery: Delivery) -> Iterator[str]:
    """Write the points as a FeatureCollection."""
    listed, lats, lons, is_moved = delivery.on_wgs84("h")
    about = {"name": delivery.title, "description": " ".join(delivery.description())}
    head = {"type": "FeatureCollection", **about, "solution": delivery.state.solution}
    yield f'{json.dumps(head, ensure_ascii=False)[:-1]}, "features": ['
    for row, (properties, lat, lon) in enumerate(zip(listed.attributes(), lats.tolist(), lons.tolist(), strict=True)):
        height = [] if is_moved or properties["h"] is None else [properties["h"]]
        geometry = {"type": "Point", "coordinates": [round(lon, 10), round(lat, 10), *height]}
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        yield f"{',' if row else ''}\n{json.dumps(feature, ensure_ascii=False, allow_nan=False)}"
    yield "\n]}\n"
