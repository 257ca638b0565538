"""Makes a road of one of the job's lines, with lengths on the ground."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from collector.design.alignments.centreline import element_from
from collector.design.alignments.geometry import RoadGeometry
from collector.design.alignments.road import OnGround, Road
from collector.design.alignments.spec import AlignmentSpec, GradePointSpec, SectionSpec
from collector.design.drawing_plane import DrawingPlane
from collector.design.linework.line import JobLine, LineVertex
from collector.errors import UserError
from collector.messages import message
from collector.survey.flags import DOUBTS, Flag
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.points.ground_plane import GroundPlane

_SHORTEST_SIDE = 0.001  # metres


def road_along(line: JobLine, spec: AlignmentSpec, sections: Sequence[SectionSpec], drawing: DrawingPlane) -> Road:
    """Lay a road along a line. Unless a profile was typed, it runs at even grades between the line's own heights."""
    level = fmean(vertex.level for vertex in line.vertices)
    positions = [Fix(vertex.lat, vertex.lon, level, HeightKind.NONE) for vertex in line.path]
    plane = OnGround(GroundPlane(drawing, positions[0]))
    elements, reached = [], [(spec.start_chainage, line.path[0])]
    sides = zip(pairwise(map(plane.flatten, positions)), line.bulges, line.path[1:], strict=True)
    for (start, end), bulge, vertex in sides:
        chord, turn = end - start, -4 * math.atan(bulge)
        if abs(chord) >= _SHORTEST_SIDE:
            length = abs(chord) * (turn / 2 / math.sin(turn / 2) if turn else 1.0)
            elements.append(element_from(start, chord * cmath.rect(1, -turn / 2), length, turn / length))
            reached.append((reached[-1][0] + length, vertex))
    if not elements:
        raise UserError(message("roads.line_of_no_length", "line {line} has no length: choose another", line=line.name))
    if not spec.profile:
        spec, drawing = _with_own_heights(spec, reached), DrawingPlane(drawing.control)
    return Road(RoadGeometry(spec, elements), sections, plane, drawing, Flag(line.flags) & DOUBTS)


def _with_own_heights(spec: AlignmentSpec, reached: Sequence[tuple[float, LineVertex]]) -> AlignmentSpec:
    """Take the kind of height that every vertex has. With one lacking, a grade across it would be a guess."""
    for kind in ("elevation", "h"):
        if all(math.isfinite(getattr(vertex, kind)) for _, vertex in reached):
            points = [GradePointSpec.model_construct(chainage=at, elevation=getattr(v, kind)) for at, v in reached]
            return spec.model_copy(update={"profile": tuple(points), "height": kind})
    return spec
