"""Lines and areas as LandXML's plan features, with true arcs."""

import math
from collections.abc import Iterator, Sequence

from collector.design.linework.line import JobLine, arc_centre
from collector.exchange.delivered_lines import on_plan
from collector.exchange.delivery import Delivery
from collector.exchange.export_options import HeightColumn
from collector.exchange.markup import escaped
from collector.survey.flags import flag_names


def plan_features(delivery: Delivery, lines: Sequence[JobLine], height: HeightColumn) -> Iterator[str]:
    """Write a PlanFeature for each line, if there are any."""
    if not lines:
        return
    yield "<PlanFeatures>\n"
    for line in lines:
        corners = line.corners()
        plan, heights = on_plan(delivery, corners), (getattr(corners, height) / delivery.metres_per_unit).tolist()
        yield f'<PlanFeature name="{escaped(line.name)}" desc="{escaped(line.layer)}"><CoordGeom>\n'
        for at, bulge in enumerate(line.bulges):
            start, end = _place("Start", plan[at], heights[at]), _place("End", plan[at + 1], heights[at + 1])
            if bulge:
                centre = arc_centre(plan[at], plan[at + 1], bulge)
                about = f'rot="{"ccw" if bulge > 0 else "cw"}" radius="{abs(plan[at] - centre):.4f}"'
                yield f"<Curve {about}>{start}{_place('Center', centre)}{end}</Curve>\n"
            else:
                yield f"<Line>{start}{end}</Line>\n"
        values = {"code": line.code, "flags": " ".join(flag_names(line.flags))}
        properties = "".join(f'<Property label="{k}" value="{escaped(v)}"/>' for k, v in values.items() if v)
        yield f'</CoordGeom><Feature source="collector">{properties}</Feature></PlanFeature>\n'
    yield "</PlanFeatures>\n"


def _place(tag: str, at: complex, height: float = math.nan) -> str:
    numbers = " ".join(f"{value:z.4f}" for value in (at.imag, at.real, height) if not math.isnan(value))
    return f"<{tag}>{numbers}</{tag}>"
