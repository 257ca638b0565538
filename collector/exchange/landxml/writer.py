"""LandXML 1.2: points as north, east and height, in the unit of the job's grid."""

from collections.abc import Iterator, Sequence
from datetime import datetime

import numpy as np

from collector.errors import UserError
from collector.exchange.delivered_lines import delivered_lines
from collector.exchange.delivered_roads import delivered_roads
from collector.exchange.delivered_surfaces import has_points, listed_surfaces, tell_other_kind
from collector.exchange.delivery import Delivery, some_names
from collector.exchange.exported_points import with_none
from collector.exchange.landxml.alignment_writer import alignment_elements
from collector.exchange.landxml.linework import plan_features
from collector.exchange.landxml.marks import ELLIPSOIDAL_MARK
from collector.exchange.landxml.surface_writer import surface_elements
from collector.exchange.markup import escaped
from collector.geodesy.grids import MapGrid
from collector.messages import message, plural

_IMPERIAL = (
    '<Imperial linearUnit="{}" areaUnit="squareFoot" volumeUnit="cubicYard" '
    'temperatureUnit="fahrenheit" pressureUnit="inHG" elevationUnit="feet"/>'
)
_UNITS = {
    "metres": '<Metric linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter" '
    'temperatureUnit="celsius" pressureUnit="HPA"/>',
    "feet": _IMPERIAL.format("foot"),
    "us-feet": _IMPERIAL.format("USSurveyFoot"),
}
_SURVEYED_AS = {"shot": "sideshot", "station": "traverse"}


def landxml(delivery: Delivery) -> Iterator[str]:
    """Write the points as CgPoints, with their flags in Features."""
    surfaces, grid, now = listed_surfaces(delivery), delivery.grid, datetime.now()
    roads = delivered_roads(delivery)
    listed = (
        delivery.on_grid()
        if has_points(delivery) or not (surfaces or roads)
        else delivery.points.where(np.zeros(0, bool))
    )
    unit, metres = delivery.options.unit or delivery.grid_unit, delivery.metres_per_unit
    if unit is None:
        raise UserError(
            message(
                "exports.landxml_unit",
                "LandXML has no name for the unit of {system}: write DXF or GeoPackage",
                system=delivery.system,
            )
        )
    heights, names = delivery.heights(listed) / metres, _unique(listed.table.name)
    delivery.tell_units(metres, metres)
    delivery.tell_without_height(listed.names(np.isnan(heights)))
    for surface in surfaces if names else ():
        tell_other_kind(delivery, surface, delivery.height_kind(listed))
    renamed = [new for new, old in zip(names, listed.table.name, strict=True) if new != old]
    if renamed:
        delivery.tell(
            plural(
                "exports.renamed",
                "{count:,} point renamed, since LandXML needs each name to differ: {names}.",
                "{count:,} points renamed, since LandXML needs each name to differ: {names}.",
                count=len(renamed),
                names=some_names(renamed),
            )
        )
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" '
        f'version="1.2" date="{now:%Y-%m-%d}" time="{now:%H:%M:%S}">\n<Units>{_UNITS[unit]}</Units>\n'
    )
    if isinstance(grid, MapGrid):
        epsg = grid.crs.to_epsg(min_confidence=100)
        definition = _attributes(epsgCode=str(epsg or ""), ogcWktCode=grid.crs.to_wkt("WKT1_GDAL") or "")
        yield f"<CoordinateSystem{_attributes(name=grid.crs.name)}{definition}/>\n"
    lines = delivered_lines(delivery)
    remark = " ".join(delivery.description())
    if delivery.height_kind(listed) == "h" and ELLIPSOIDAL_MARK not in remark:
        remark += f" {ELLIPSOIDAL_MARK}."
    yield f"<Project{_attributes(name=delivery.title, desc=remark)}/>\n"
    yield '<Application name="collector"/>\n<CgPoints>\n'
    features: dict[str, str] = {}  # the name of the Feature that holds each set of flags
    for name, values, height in zip(names, listed.attributes(rounded=False), with_none(heights), strict=True):
        plan = (values[key] * grid.metres_per_unit / metres for key in ("north", "east"))
        place = " ".join(f"{value:z.4f}" for value in (*plan, height) if value is not None)
        state = "proposed" if values["role"] == "design" else "existing"
        # Some programs take a point's description from `code`, and others from `desc`.
        code = values["code"] or ""
        feature = features.setdefault(values["flags"], f"flags-{len(features) + 1}") if values["flags"] else ""
        origin = _attributes(pntSurv=_SURVEYED_AS.get(values["role"], ""), featureRef=feature)
        yield f"<CgPoint{_attributes(name=name, code=code, desc=code, state=state)}{origin}>{place}</CgPoint>\n"
    for flags, feature in features.items():
        yield f'<Feature name="{feature}" source="collector"><Property label="flags" value="{flags}"/></Feature>\n'
    yield "</CgPoints>\n"
    yield from plan_features(delivery, lines, delivery.height_kind(listed))
    yield from alignment_elements(delivery, roads, "h" if ELLIPSOIDAL_MARK in remark else "elevation")
    yield from surface_elements(surfaces, metres)
    yield "</LandXML>\n"


def _attributes(**values: str) -> str:
    return "".join(f' {key}="{escaped(value)}"' for key, value in values.items() if value)


def _unique(names: Sequence[str]) -> list[str]:
    taken, copies, unique = set(names), {"": 0}, []
    for name in names:
        new = name
        if name in copies:
            while new in taken:
                copies[name] += 1
                new = f"{name} ({copies[name]})".lstrip()
            taken.add(new)
        copies.setdefault(name, 1)
        unique.append(new)
    return unique
