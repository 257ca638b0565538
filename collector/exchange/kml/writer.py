"""KML 2.2: placemarks on WGS 84, which lie on the viewer's own terrain."""

from collections.abc import Iterator

from collector.exchange.delivered_lines import attribute_columns, delivered_lines
from collector.exchange.delivery import Delivery
from collector.exchange.exported_points import NUMBERS
from collector.exchange.kml.linework import data_elements, line_folder
from collector.exchange.markup import Markup, element, escaped

_FIELDS = dict.fromkeys(("code", "role", "station", "flags"), "string") | dict.fromkeys(NUMBERS, "double")
# A balloon is HTML. The default one would show the name and the fields as markup, so it shows the description alone.
_STYLE = '<Style id="point"><BalloonStyle><text>$[description]</text></BalloonStyle></Style>'
_IN_BALLOON = ("name", "code", "east", "north", "elevation", "h", "flags")


def kml(delivery: Delivery) -> Iterator[str]:
    """Write the points and the lines as placemarks."""
    listed, lats, lons, _ = delivery.on_wgs84("elevation")
    lines, attributes = delivered_lines(delivery), attribute_columns(delivery, listed)
    fields = _FIELDS | {"crew": "string"} if listed.table.crew else _FIELDS
    schema = "".join(f'<SimpleField name="{key}" type="{kind}"/>' for key, kind in fields.items())
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
        f"{element('name', delivery.title)}\n{_description(delivery.description())}\n{_STYLE}\n"
        f'<Schema name="points" id="points">{schema}</Schema>\n<Folder><name>points</name>\n'
    )
    for row, (values, lat, lon) in enumerate(zip(listed.attributes(), lats.tolist(), lons.tolist(), strict=True)):
        more = data_elements({key: column[row] for key, column in attributes.items()})
        known = {key: str(value) for key, value in values.items() if value is not None}
        data = "".join(f'<SimpleData name="{k}">{escaped(known[k])}</SimpleData>' for k in fields if k in known)
        altitude = f",{known['elevation']}" if "elevation" in known else ""  # KML's is above sea level
        yield (
            f"<Placemark>{element('name', known.get('name', ''))}"
            f"{_description([f'{key}: {known[key]}' for key in _IN_BALLOON if key in known])}"
            f'<styleUrl>#point</styleUrl><ExtendedData>{more}<SchemaData schemaUrl="#points">{data}</SchemaData>'
            f"</ExtendedData><Point><coordinates>{lon:.10f},{lat:.10f}{altitude}</coordinates></Point></Placemark>\n"
        )
    yield "</Folder>"
    yield from line_folder(delivery, listed, lines)
    yield "</Document></kml>\n"


def _description(lines: list[str]) -> Markup:
    """Escaped twice: it is HTML inside XML."""
    return element("description", "<br/>".join(map(escaped, lines)))
