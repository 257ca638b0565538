"""Traces a road as runs of places, for the map and for drawings."""

import math
from collections.abc import Iterator

from collector.design.alignments.centreline import GAP, Tangent, sharpest, tangent_on
from collector.design.alignments.road import Road
from collector.design.alignments.sections import Side

_MOST_STEPS = 2000  # in one element

Trace = list[tuple[float, Tangent]]  # distances along the road, each with its place and direction


def trace(road: Road, sag: float, longest: float = math.inf) -> Iterator[Trace]:
    """Yield runs whose chords keep within `sag` of the centreline. A gap or an unusable element ends a run."""
    centreline, run = road.geometry.centreline, Trace()
    for start, element in zip(centreline.starts, centreline.elements, strict=True):
        if run and (element.unusable or abs(run[-1][1].place - complex(element.north, element.east)) > GAP):
            yield run
            run = []
        if not element.unusable:
            per_metre = max(math.sqrt(sharpest(element) / (8 * sag)), 1 / longest)
            steps = min(max(1, math.ceil(element.length * per_metre)), _MOST_STEPS)
            alongs = (element.length * step / steps for step in range(bool(run), steps + 1))
            run += [(start + along, tangent_on(element, along)) for along in alongs]
    if run:
        yield run


def edge(road: Road, run: Trace, side: Side) -> list[complex]:
    """Give the places of a road's edge beside a run."""
    return [tangent.beside(road.sections.at(along).hinge(side)[0]) for along, tangent in run]
