"""The surfaces that go into an export, and the notes that say what is doubtful about them."""

import numpy as np

from collector.design.drawing_plane import HeightName
from collector.design.surfaces.spec import SurfaceSpec
from collector.design.surfaces.surface import Surface
from collector.errors import UserError
from collector.exchange.delivery import Delivery
from collector.job.state.job_surfaces import surface_for, surface_of
from collector.messages import Key, Listed, message

MOST_TOLD = 8  # of one surface's problems


def drawn_surface(delivery: Delivery) -> Surface | None:
    """Give the surface that a drawing is asked to show. Contours alone are of the only one, or of all the ground."""
    options, state = delivery.options, delivery.state
    names = [options.surface] if options.surface else list(state.designs.surfaces)
    if options.surface is None and options.contours is None:
        return None
    if len(names) > 1:
        raise UserError(
            message(
                "surfaces.which",
                "the job has several surfaces, so say in {key} whose contours to draw: {names}",
                key=Key("surface"),
                names=Listed(names),
            )
        )
    whole = SurfaceSpec(name=delivery.title[:200].strip() or "1", points=options.points, height=options.height)
    return _told(delivery, surface_of(state, names[0]) if names else surface_for(state, whole))


def listed_surfaces(delivery: Delivery) -> list[Surface]:
    """Give the surface that is asked for, or else every one that has faces. A choice of points has none."""
    options, state = delivery.options, delivery.state
    if options.surface:
        return [_told(delivery, surface_of(state, options.surface))]
    surfaces = []
    for name in state.designs.surfaces if options.points is None else ():
        try:
            surfaces.append(_told(delivery, surface_of(state, name)))
        except UserError as error:
            delivery.tell(message("surfaces.not_written", "Not written: {cause}", cause=error.message))
    return surfaces


def has_points(delivery: Delivery) -> bool:
    """Say whether there are points to write, or to refuse. A job may hold nothing but an imported surface."""
    return not delivery.grid.has_plane or bool(np.isfinite(delivery.points.table.numbers["east"]).any())


def tell_other_kind(delivery: Delivery, surface: Surface, kind: HeightName) -> None:
    """Say so if a surface's heights are not of the kind of the points beside it."""
    if surface.height != kind:
        delivery.tell(
            message(
                "surfaces.other_kind",
                "Surface {name} is written with {own}, though points are written with {kind}.",
                name=surface.name,
                own=Key(surface.height),
                kind=Key(kind),
            )
        )


def _told(delivery: Delivery, surface: Surface) -> Surface:
    problems = sorted(surface.problems, key=lambda problem: problem.kind != "flagged")
    for problem in problems[:MOST_TOLD]:
        delivery.tell(
            message("surfaces.problem_of", "Surface {name}: {problem}", name=surface.name, problem=problem.said)
        )
    if more := len(problems[MOST_TOLD:]):
        delivery.tell(
            message("surfaces.more_problems", "Further problems of {name}: {count:,}.", name=surface.name, count=more)
        )
    return surface
