"""Chooses the target for a stakeout, among the job's designs as well as its points."""

from collections.abc import Sequence

from collector.design.alignments.target import RoadTarget
from collector.design.surfaces.target import SurfaceDesign, SurfaceTarget
from collector.job.state.job_roads import find_road
from collector.job.state.job_state import JobState
from collector.job.state.job_surfaces import surface_of
from collector.job.state.surface_ground import surface_grid
from collector.survey.points.fix import Fix
from collector.survey.stakeout.guidance import Design
from collector.survey.stakeout.request import StakeoutSpec
from collector.survey.stakeout.targets import shot_position


def design_of(state: JobState, spec: StakeoutSpec, earlier: Sequence[Fix] = ()) -> Design:
    """Give a stake's design as the job now stands. `earlier` are the pole's former places on the way to it."""
    survey, project = state.survey, state.project
    # A crew's stakes are held against the project's design, as its shots are against the project's control.
    if spec.alignment in project.designs.alignments or spec.surface in project.designs.surfaces:
        state = project
    if spec.alignment:
        catch = shot_position(survey, spec.catch_shot) if spec.catch_shot else None
        return Design(survey, spec, RoadTarget(find_road(state, spec.alignment), earlier, catch))
    if spec.surface:
        return SurfaceDesign(survey, spec, SurfaceTarget(survey, surface_of(state, spec.surface), surface_grid(state)))
    return Design(survey, spec)
