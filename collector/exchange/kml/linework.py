"""Lines and areas as KML placemarks, draped on the viewer's terrain in the colours of their codes."""

from collections.abc import Iterator, Sequence

import numpy as np

from collector.design.linework.line import JobLine
from collector.exchange.delivered_lines import line_fields, on_wgs84
from collector.exchange.delivery import Delivery
from collector.exchange.exported_points import ExportedPoints
from collector.exchange.markup import element, escaped

_USUAL_COLOUR = "#ffff00"  # shows on imagery


def line_folder(delivery: Delivery, listed: ExportedPoints, lines: Sequence[JobLine]) -> Iterator[str]:
    """Write the folder of lines, if there are any."""
    if not lines:
        return
    yield "<Folder><name>lines</name>\n"
    for line, trace, lats, lons in on_wgs84(delivery, listed, lines):
        fields = {key: str(value) for key, value in line_fields(line).items() if value is not None}
        heights = [trace.elevation.round(4)] if np.isfinite(trace.elevation).all() else []
        rows = np.column_stack([lons, lats, *heights]).tolist()
        places = " ".join(",".join([f"{lon:.10f}", f"{lat:.10f}", *map(str, rest)]) for lon, lat, *rest in rows)
        path = f"<tessellate>1</tessellate><coordinates>{places}</coordinates>"
        shape = f"<LineString>{path}</LineString>"
        if line.kind == "area":
            shape = f"<Polygon><outerBoundaryIs><LinearRing>{path}</LinearRing></outerBoundaryIs></Polygon>"
        balloon = element("description", "<br/>".join(escaped(f"{key}: {value}") for key, value in fields.items()))
        data = data_elements({key: value for key, value in fields.items() if key != "name"})
        yield (
            f"<Placemark>{element('name', line.name)}{balloon}{_style(line)}"
            f"<ExtendedData>{data}</ExtendedData>{shape}</Placemark>\n"
        )
    yield "</Folder>"


def data_elements(values: dict[str, str | None]) -> str:
    """Write fields that no schema declares."""
    return "".join(f'<Data name="{escaped(k)}">{element("value", v)}</Data>' for k, v in values.items() if v)


def _style(line: JobLine) -> str:
    rgb = (line.definition and line.definition.rgb) or _USUAL_COLOUR
    bgr = rgb[5:] + rgb[3:5] + rgb[1:3]
    return (
        f"<Style><LineStyle><color>ff{bgr}</color><width>2</width></LineStyle>"
        f"<PolyStyle><color>40{bgr}</color></PolyStyle><BalloonStyle><text>$[description]</text></BalloonStyle></Style>"
    )
