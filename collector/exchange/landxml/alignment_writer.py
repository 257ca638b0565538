"""Writes roads as LandXML's alignments: plan, station equations and profile."""

import cmath
from collections.abc import Iterator, Sequence

from collector.design.alignments.centreline import tangent_on
from collector.design.alignments.road import Road
from collector.design.alignments.spec import ElementSpec
from collector.exchange.delivery import Delivery
from collector.exchange.markup import escaped
from collector.messages import Key, message


def alignment_elements(delivery: Delivery, roads: Sequence[Road], height: str) -> Iterator[str]:
    """Write the roads. A profile whose heights are not of the file's kind, `height`, is left out and told of."""
    if roads:
        yield "<Alignments>\n"
        for road in roads:
            yield from _alignment(delivery, road, height)
        yield "</Alignments>\n"


def _alignment(delivery: Delivery, road: Road, height: str) -> Iterator[str]:
    spec, unit, elements = road.geometry.spec, delivery.metres_per_unit, road.geometry.centreline.elements
    origin = complex(elements[0].north, elements[0].east)
    scale = abs(road.to_job_grid(origin + 100) - road.to_job_grid(origin)) / 100 / unit
    if abs(scale * unit - 1) > 1e-7:
        said = message("roads.on_grid", "{road} is written with grid lengths, so its chainages differ.", road=road.name)
        delivery.tell(said)

    def station(internal: float) -> str:
        return f"{spec.start_chainage / unit + (internal - spec.start_chainage) * scale:.6f}"

    length = road.geometry.length * scale
    yield f'<Alignment name="{escaped(road.name)}" length="{length:.6f}" staStart="{station(spec.start_chainage)}">\n'
    yield "<CoordGeom>\n"
    yield from (_element(road, element, unit, scale) for element in elements)
    yield "</CoordGeom>\n"
    for jump in spec.equations:
        sense = ' staIncrement="decreasing"' * jump.decreasing
        yield f'<StaEquation staInternal="{station(jump.internal)}" staAhead="{jump.ahead / unit:.6f}"{sense}/>\n'
    if spec.profile and road.height_name != height:
        kind = Key(road.height_name)
        delivery.tell(
            message(
                "roads.other_height",
                "The profile of {road} is left out: it alone has {kind}.",
                road=road.name,
                kind=kind,
            )
        )
    elif spec.profile:
        yield f'<Profile><ProfAlign name="{escaped(road.name)}">\n'
        for point, curve in zip(spec.profile, road.geometry.profile.curves, strict=False):
            before, after = (curve.at - curve.start) * scale, (curve.end - curve.at) * scale
            tag, more = "PVI", ""
            if curve.radius:
                tag, more = "CircCurve", f' length="{before + after:.6f}" radius="{point.radius * scale:.6f}"'
            elif abs(before - after) > 1e-6:
                tag, more = "UnsymParaCurve", f' lengthIn="{before:.6f}" lengthOut="{after:.6f}"'
            elif before:
                tag, more = "ParaCurve", f' length="{before + after:.6f}"'
            yield f"<{tag}{more}>{station(point.chainage)} {(point.elevation + road.datum_shift) / unit:.6f}</{tag}>\n"
        yield "</ProfAlign></Profile>\n"
    yield "</Alignment>\n"


def _element(road: Road, element: ElementSpec, unit: float, scale: float) -> str:
    def place(tag: str, at: complex) -> str:
        on_grid = road.to_job_grid(at) / unit
        return f"<{tag}>{on_grid.real:.6f} {on_grid.imag:.6f}</{tag}>"

    def radius(curvature: float) -> str:
        return f"{scale / abs(curvature):.6f}" if curvature else "INF"

    (start, heading), (end, last) = tangent_on(element, 0.0), tangent_on(element, element.length)
    curvatures = element.curvature, element.end_curvature or 0.0
    tag, more, middle = "Line", "", ""
    if element.end_curvature is not None and abs(cmath.phase(last / heading)) > 1e-12:
        tag = "Spiral"
        more = f' spiType="clothoid" radiusStart="{radius(curvatures[0])}" radiusEnd="{radius(curvatures[1])}"'
        middle = place("PI", start + heading * ((end - start) / last).imag / (heading / last).imag)
    elif element.curvature:
        tag, more = "Curve", f' crvType="arc" radius="{radius(element.curvature)}"'
        middle = place("Center", start + 1j * heading / element.curvature)
    more += f' rot="{"cw" if sum(curvatures) > 0 else "ccw"}"' if middle else ""
    places = place("Start", start) + middle + place("End", end)
    return f'<{tag} length="{element.length * scale:.6f}"{more}>{places}</{tag}>\n'
