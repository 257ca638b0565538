"""Every crew's stakes: as the office sends them out, and as a map shows those of the others."""

from collections.abc import Iterator
from contextlib import suppress
from weakref import WeakKeyDictionary

import numpy as np

from collector.engine.crews.feed_format import SetStake
from collector.engine.crews.feed_things import pinned_rows
from collector.engine.stakeout.job_targets import design_of
from collector.engine.stakeout.others_stakes import CrewStake, others_stakes, stakes_of
from collector.engine.stakeout.stake_list import label
from collector.engine.views.map_layers import to_map
from collector.errors import UserError
from collector.job.state.crews import Crew
from collector.job.state.job_state import JobState
from collector.reports.results.office_changes import OthersStake
from collector.survey.points.fix import height_difference, horizontal_miss
from collector.survey.points.named_points import unshot_table
from collector.survey.points.point_table import Fixes
from collector.survey.spec import PointSpec
from collector.survey.stakeout.guidance import is_within
from collector.survey.stakeout.request import StakeoutSpec

_sent: WeakKeyDictionary[JobState, tuple[list[CrewStake], object, list[SetStake]]] = WeakKeyDictionary()


def project_stakes(state: JobState) -> tuple[SetStake, ...]:
    """List the stakes that the office and its crews have set for the project's designs."""
    crews: list[Crew | None] = [None, *state.crews]
    return tuple(stake for crew in crews for stake in _set_by(state, crew))


def _set_by(state: JobState, crew: Crew | None) -> list[SetStake]:
    """List one crew's stakes for the feed. They are kept, so that a new stake does not cost the writing of all."""
    own, stakes = crew.state if crew else state, stakes_of(state, crew)
    designs = set(state.designs.alignments), set(state.designs.surfaces)
    if stakes and (own not in _sent or _sent[own][0] is not stakes or _sent[own][1] != designs):
        _sent[own] = stakes, designs, list(_written(state, crew, stakes))
    return _sent[own][2] if stakes else []


def _written(state: JobState, crew: Crew | None, stakes: list[CrewStake]) -> Iterator[SetStake]:
    stakes = [stake for stake in stakes if _is_the_projects(state, crew, stake.design)]
    job, blank, poles = crew.job_id if crew else state.inbox.job_id, [""] * len(stakes), Fixes.unknown(len(stakes))
    for row, stake in enumerate(stakes):
        poles.put(row, stake.pole, with_sigmas=False)
    table = unshot_table(state.survey, blank, blank, poles, np.zeros(len(stakes), np.int64))
    for stake, place in zip(stakes, pinned_rows(state.survey.control, table), strict=True):
        with suppress(ValueError):  # no crew could read it, and it must not stop the others
            at = PointSpec.model_validate({key: place[key] for key in place if key != "flags"} | {"name": "stake"})
            design = StakeoutSpec.model_validate(stake.design.given())
            yield SetStake(crew=stake.crew or "?", job=job, time=stake.time, design=design, at=at)


def _is_the_projects(state: JobState, crew: Crew | None, design: StakeoutSpec) -> bool:
    """Tell whether the design is shared, since one crew's own point 101 is not another's."""
    if design.alignment or design.surface:
        return design.alignment in state.designs.alignments or design.surface in state.designs.surfaces
    names = design.line or design.arc or (design.target or "",)
    return all(name in state.points or (crew and crew.state.is_from_office(name)) for name in names)


def others_on_map(state: JobState, unit: str) -> list[OthersStake]:
    """Place on the map those of the other crews' stakes that are within tolerance of this job's designs."""
    good = [stake for stake in others_stakes(state) if _holds(state, stake)]
    lat, lon = np.array([(stake.pole.lat, stake.pole.lon) for stake in good]).reshape(-1, 2).T
    places = np.column_stack(to_map(state, lat, lon)).round(3).tolist()
    return [
        OthersStake(crew=stake.crew, name=label(state, stake.design, unit), at=(x, y))
        for stake, (x, y) in zip(good, places, strict=True)
        if np.isfinite(x)
    ]


def _holds(state: JobState, stake: CrewStake) -> bool:
    design, pole = stake.design, stake.pole
    if design.surface:  # a grade stake stands wherever the crew put it
        return design.surface in state.designs.surfaces
    try:
        wanted = design_of(state, design).position(pole)
    except UserError:
        return False
    miss = horizontal_miss(state.survey.control.ellipsoid, wanted.lat, wanted.lon, pole.lat, pole.lon, pole.height)
    up = height_difference(wanted.height, wanted.kind, pole.height, pole.kind)
    return bool(is_within(state.settings.tolerances, np.hypot(*miss), up, design.plan_only))
