"""Making a road, and giving it its cross-sections."""

from collector.design.alignments.road import Road
from collector.design.alignments.spec import AlignmentSpec
from collector.design.designs import Designs
from collector.design.drawing_plane import DrawingPlane
from collector.engine.corrections.of_designs import put_designs
from collector.engine.effects import correct
from collector.engine.engine import Engine
from collector.engine.roads.requests import AlignmentRequest, SectionsRequest
from collector.errors import UserError
from collector.job.actions.kinds import PutSections
from collector.job.state.job_roads import find_road, road_from
from collector.job.state.job_state import JobState
from collector.messages import Chainage, message
from collector.reports.results.effect import Effect


def _spec_of(state: JobState, request: AlignmentRequest) -> AlignmentSpec:
    unit = state.survey.control.grid.metres_per_unit
    rows = [
        row.model_copy(update={"east": row.east * unit, "north": row.north * unit}) for row in request.intersections
    ]
    values = {key: getattr(request, key) for key in ("name", "start_chainage", "line", "profile", "height")}
    return AlignmentSpec.model_validate(
        {key: value for key, value in (values | {"intersections": rows}).items() if value}
    )


def proposed_road(state: JobState, request: AlignmentRequest) -> Road:
    """Work out the road that a request describes, or refuse it. Nothing is stored."""
    control, spec = state.survey.control, _spec_of(state, request)
    try:
        for row in spec.intersections:
            control.with_height(*control.grid.locate(row.east, row.north), 0.0 if spec.height == "h" else None, None)
        return road_from(state, spec, DrawingPlane(control))
    except UserError as error:
        said = message("roads.of_alignment", "alignment {name}: {cause}", name=spec.name, cause=error.message)
        raise UserError(said) from error


def put_alignment(engine: Engine, request: AlignmentRequest) -> Effect:
    """Add a road to the job, and warn of what is wrong with its design."""
    engine.store()
    geometry, spec = proposed_road(engine.state, request).geometry, _spec_of(engine.state, request)
    effect = put_designs(engine, Designs(alignments=(spec,)), update=request.update, reason=request.reason)
    if problems := list(geometry.problems()):
        effect["warnings"] = [*effect.get("warnings", ()), *problems]
    return effect


def put_sections(engine: Engine, request: SectionsRequest) -> Effect:
    """Give a road its cross-sections, each at a chainage of its own that the road has."""
    engine.store()
    chainages, places = find_road(engine.state, request.name).geometry.chainages, set[float]()
    for section in request.sections:
        along = 0.0 if section.chainage is None else round(chainages.along(section.chainage, section.region), 3)
        if along in places:
            raise UserError(
                message(
                    "roads.two_sections",
                    "Two cross-sections are at {chainage}: give each a chainage of its own.",
                    chainage=Chainage(chainages.at(along)),
                )
            )
        places.add(along)
    if request.sections == engine.state.road_sections.by_name.get(request.name, ()):
        return Effect()
    return correct(engine, PutSections(alignment=request.name, sections=request.sections, reason=request.reason))
