"""Operations on a job's GNSS baselines: listing, adding, replacing and removing them."""

import math
from collections.abc import Sequence

from collector.engine.effects import correct
from collector.engine.engine import Engine
from collector.errors import Conflict, NotFound
from collector.exchange.lists import ListReading
from collector.job.actions.kinds import PutBaselines
from collector.job.state.job_state import JobState
from collector.messages import Key, Listed, Message, message, plural, remedy
from collector.reports.results.baselines import BaselineRow
from collector.reports.results.effect import Effect
from collector.survey.gnss import MAX_BASELINES, BaselineSpec, by_name


def baseline_rows(state: JobState) -> list[BaselineRow]:
    """List the job's baselines, in the order in which they were given."""
    rows = []
    for name, baseline in state.baselines.by_name.items():
        (xx, xy, xz), (_, yy, yz), (_, _, zz) = baseline.covariance.tolist()
        rows.append(
            BaselineRow(
                name=name,
                base=baseline.base,
                rover=baseline.rover,
                dx=baseline.dx,
                dy=baseline.dy,
                dz=baseline.dz,
                length=math.hypot(*baseline.vector),
                sigma_x=math.sqrt(xx),
                sigma_y=math.sqrt(yy),
                sigma_z=math.sqrt(zz),
                covariance_xy=xy,
                covariance_xz=xz,
                covariance_yz=yz,
            )
        )
    return rows


def put_baselines(
    engine: Engine, baselines: Sequence[BaselineSpec], *, update: bool = False, reason: str = "", is_trial: bool = False
) -> Effect:
    """Add baselines, all or none. One that the job has is passed over, and another of its name needs `update`."""
    engine.store()
    state, named = engine.state, by_name(baselines)
    if not state.settings.crs:
        raise Conflict(
            message(
                "baselines.need_crs",
                "Baselines are geocentric, and the job is on a site of its own: give it a {crs}, or "
                "georeference it first.",
                crs=Key("crs"),
            )
        )
    held = state.baselines.by_name
    fresh = {name: baseline for name, baseline in named.items() if held.get(name) != baseline}
    clashes = [name for name in fresh if name in held]
    if clashes and not update:
        raise Conflict(
            message(
                "baselines.names_taken",
                "The job has other baselines of these names: {names}.",
                names=Listed(clashes),
                remedy=remedy(
                    "baselines.rename_or_replace",
                    "Give a new session a name of its own, or choose to replace them.",
                    terminal="Give a new session a name of its own, or replace them with `update`.",
                ),
            )
        )
    if len(held) + len(fresh) - len(clashes) > MAX_BASELINES:
        raise Conflict(
            message(
                "baselines.job_is_full", "A job holds at most {limit:,} baselines: remove some.", limit=MAX_BASELINES
            )
        )
    action = PutBaselines(baselines=tuple(fresh.values()), reason=reason) if fresh and not is_trial else None
    effect = correct(engine, action) if action else Effect()
    return effect | {"added": len(fresh) - len(clashes), "updated": len(clashes), "unchanged": len(named) - len(fresh)}


def import_baselines(engine: Engine, reading: ListReading, *, update: bool, reason: str, is_trial: bool) -> Effect:
    """Put a list's baselines into the job. An import's counts are of points, so a note tells of these."""
    effect = put_baselines(engine, reading.baselines, update=update, reason=reason, is_trial=is_trial)
    told = plural(
        "baselines.imported",
        "{where}: {count:,} GNSS baseline. It moves no point until the job is adjusted.",
        "{where}: {count:,} GNSS baselines. They move no point until the job is adjusted.",
        where=reading.at(),
        count=len(reading.baselines),
    )
    reading.note(told, always=True)
    return effect | {"added": 0, "updated": 0, "unchanged": 0}


def remove_baseline(engine: Engine, name: str, reason: str = "") -> Effect:
    """Take a baseline out of the job."""
    if name not in engine.state.baselines.by_name:
        raise NotFound(message("baselines.no_such", "The job has no baseline {name}: check the name.", name=name))
    return correct(engine, PutBaselines(remove=(name,), reason=reason))


def baselines_summary(action: PutBaselines) -> Message:
    """Tell a change to the baselines, for the history."""
    if action.remove:
        return message("baselines.history_removed", "Baselines removed: {names}", names=Listed(action.remove, 5))
    return message("baselines.history_given", "Baselines given: {names}", names=Listed(by_name(action.baselines), 5))
