"""GeoJSON (RFC 7946): longitude, latitude and the height above the ellipsoid, all on WGS 84."""

import json
from collections.abc import Iterator

from collector.exchange.delivered_lines import attribute_columns, delivered_lines
from collector.exchange.delivery import Delivery
from collector.exchange.geojson.linework import line_features


def geojson(delivery: Delivery) -> Iterator[str]:
    """Write the points and the lines as a FeatureCollection."""
    listed, lats, lons, is_moved = delivery.on_wgs84("h")
    lines, attributes = delivered_lines(delivery), attribute_columns(delivery, listed)
    about = {"name": delivery.title, "description": " ".join(delivery.description())}
    head = {"type": "FeatureCollection", **about, "solution": delivery.state.solution}
    yield f'{json.dumps(head, ensure_ascii=False)[:-1]}, "features": ['
    for row, (properties, lat, lon) in enumerate(zip(listed.attributes(), lats.tolist(), lons.tolist(), strict=True)):
        properties.update({key: column[row] for key, column in attributes.items()})
        height = [] if is_moved or properties["h"] is None else [properties["h"]]
        geometry = {"type": "Point", "coordinates": [round(lon, 10), round(lat, 10), *height]}
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        yield f"{',' if row else ''}\n{json.dumps(feature, ensure_ascii=False, allow_nan=False)}"
    for feature in line_features(delivery, listed, lines, with_heights=not is_moved):
        yield f",\n{json.dumps(feature, ensure_ascii=False, allow_nan=False)}"
    yield "\n]}\n"
