"""The roads that go into a drawing, on the job's grid and with their doubts told."""

from collector.design.alignments.road import Road
from collector.errors import UserError
from collector.exchange.delivery import Delivery
from collector.exchange.flag_words import flag_words
from collector.job.state.job_roads import find_road
from collector.messages import Listed, message


def delivered_roads(delivery: Delivery) -> list[Road]:
    """Give the job's roads, unless only some points were asked for. One that cannot be written truly is told of."""
    roads = []
    for name in (
        delivery.state.designs.alignments if delivery.options.points is None and delivery.grid.has_plane else ()
    ):
        try:
            road = find_road(delivery.state, name)
            for start, element in zip(road.geometry.centreline.starts, road.geometry.centreline.elements, strict=True):
                road.geometry.tangent(start + element.length / 2)
        except UserError as error:
            delivery.tell(
                message("roads.not_read", "alignment {name} is left out: {cause}", name=name, cause=error.message)
            )
            continue
        roads.append(road)
        if road.flags:
            kinds = Listed(flag_words([int(road.flags)]))
            delivery.tell(
                message("roads.flagged", "{road} rests on points with flags: {kinds}.", road=name, kinds=kinds)
            )
    return roads
