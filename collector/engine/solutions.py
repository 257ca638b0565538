"""Putting an adjustment or a georeference in force, and telling how each stands.

Both are worked out beforehand on a read snapshot, by the office, off the engine's thread.
"""

from collector.engine.corrections import correct
from collector.engine.engine import Engine
from collector.errors import Conflict, NeedsForce, NotFound
from collector.job.actions.kinds import ApplyAdjustment, Georeference, UseSolution
from collector.job.schema import SolutionName
from collector.job.state.job_state import JobState
from collector.messages import Listed, Message, message, remedies, remedy, verbatim
from collector.reports.results.adjustment import AdjustmentStatus
from collector.reports.results.effect import Effect
from collector.reports.results.georeference import GeoreferenceStatus
from collector.reports.results.unknowns import without_unknowns
from collector.survey.adjustment.stored import Adjustment
from collector.survey.points.pins import has_moved
from collector.survey.setups.traverse import find_traverses


def use_solution(engine: Engine, solution: SolutionName, reason: str = "", entry: int | None = None) -> Effect:
    """Put a solution in force. `adjusted` is the latest stored adjustment, unless `entry` names another."""
    engine.store()
    state, stored = engine.state, engine.state.solutions.adjustments
    traverses = (traverse for crew in state.crews.namings() for traverse in find_traverses(crew.survey))
    if solution == "compass" and not any(traverse.adjusted for traverse in traverses):
        raise Conflict(
            message("adjust.no_traverse", "no traverse is closed: shoot a control point from its last station first")
        )
    if solution != "adjusted":
        if entry is not None:
            raise Conflict(
                message("adjust.entry_not_wanted", "an entry names an adjustment: leave it out for any other solution")
            )
        return correct(engine, UseSolution(solution=solution, reason=reason))
    if not stored:
        raise Conflict(
            message(
                "adjust.none_stored",
                "the job has no adjustment.",
                remedy=remedy(
                    "adjust.make_one", "Adjust it first.", terminal="Make one with `collector adjust JOB --apply`."
                ),
            )
        )
    entry = entry or max(stored)
    if entry not in stored:
        raise NotFound(
            message(
                "adjust.no_such_entry",
                "entry {entry} is not an adjustment that stands: choose from {entries}",
                entry=entry,
                entries=Listed(stored),
            )
        )
    _check_up_to_date(state, stored[entry])
    return correct(engine, UseSolution(solution=solution, entry=entry, reason=reason))


def apply_adjustment(engine: Engine, action: ApplyAdjustment, *, force: bool = False) -> Effect:
    """Store an adjustment and put it in force, unless what it rests on has changed.

    Shots and setups that came after the snapshot are no obstacle: they are worked out from its stations.
    """
    engine.store()
    _check_up_to_date(engine.state, action.adjustment)
    if not action.adjustment.passed and not force:
        raise NeedsForce(
            message(
                "adjust.fails_tests",
                "the adjustment fails its tests, so it was not applied.",
                remedy=remedy(
                    "adjust.mend_or_force",
                    "Mend the readings, or apply it anyway.",
                    terminal="Mend the readings, or use --force.",
                ),
            )
        )
    return correct(engine, action)


def _check_up_to_date(state: JobState, adjustment: Adjustment) -> None:
    if changes := adjustment.changes_in(state.crews.namings()):
        raise Conflict(
            message(
                "adjust.changed_since",
                "{changes} changed after the adjustment was worked out: adjust again",
                changes=Listed(changes),
            )
        )


def apply_georeference(engine: Engine, action: Georeference) -> Effect:
    """Put a site job on the Earth, unless a point of the fit has moved since it was worked out."""
    engine.store()
    check_is_site(engine.state)

    def check(state: JobState) -> None:
        if action.adjustment:
            _check_up_to_date(state, action.adjustment)
        if moved := [tie.name for tie in action.ties if has_moved(state.survey, tie)]:
            raise Conflict(
                message(
                    "georeference.moved_since",
                    "{names} moved after the fit was worked out: georeference again",
                    names=Listed(moved),
                )
            )

    return correct(engine, action, check)


def check_is_site(state: JobState) -> None:
    """Refuse a job that is on the Earth already."""
    if state.georeference:
        raise Conflict(
            message(
                "georeference.done_already",
                "the job is georeferenced already.",
                remedy=remedies.undo_entry(state.georeference.entry),
            )
        )
    if state.settings.crs:
        raise Conflict(
            message(
                "georeference.not_a_site",
                "the job is on the Earth already, in {crs}: only a site job is georeferenced",
                crs=state.settings.crs,
            )
        )


def adjustment_status(state: JobState) -> AdjustmentStatus | None:
    """Tell how the adjustment in force stands, if there is one."""
    changes, entry = _changes(state), state.solutions.entry
    if entry is None:
        return None
    stored = state.solutions.adjustments[entry]
    return without_unknowns(
        AdjustmentStatus(
            entry=entry,
            degrees_of_freedom=stored.degrees_of_freedom,
            variance_factor=stored.variance_factor,
            passed=stored.passed,
            out_of_date=bool(changes),
            changed=changes[:100],
        )
    )


def georeference_status(state: JobState) -> GeoreferenceStatus | None:
    """Tell how the job's georeference stands, if it has one."""
    if not (applied := state.georeference):
        return None
    at, moved = applied.action.placement, applied.moved(state.survey)
    return GeoreferenceStatus(
        entry=applied.entry,
        east=at.east,
        north=at.north,
        lat=at.lat,
        lon=at.lon,
        height=at.height,
        rotation=at.rotation,
        scale=at.scale,
        shift=at.shift,
        heights=at.heights,
        out_of_date=bool(moved),
        moved=moved,
    )


def _changes(state: JobState) -> list[Message]:
    """List what has changed since the adjustment in force was worked out."""
    _ = state.survey  # which looks for the changes
    return [verbatim(change) for change in state.solutions.changes]


def advice(state: JobState) -> list[Message]:
    """Warn of an adjustment or a georeference that is out of date, and of an adjustment that failed its tests."""
    notes, changes, solutions = [], Listed(_changes(state)), state.solutions
    if solutions.entry is not None and changes.items:
        meanwhile = (
            message("adjust.old_stations", "its old stations")
            if state.solution == "adjusted"
            else message("adjust.measured_positions", "the measured positions")
        )
        until = remedy(
            "adjust.until_adjusted",
            "Until it is adjusted again, {meanwhile} are in use.",
            terminal="Until `collector adjust JOB --apply`, {meanwhile} are in use.",
            meanwhile=meanwhile,
        )
        notes.append(
            message(
                "adjust.out_of_date",
                "The adjustment is OUT OF DATE, because {changes} changed.",
                changes=changes,
                remedy=until,
            )
        )
    elif solutions.entry is not None and not solutions.adjustments[solutions.entry].passed:
        where = remedy("adjust.see_where", "Its report shows where.", terminal="`collector adjust JOB` shows where.")
        notes.append(message("adjust.failed_in_force", "The adjustment in force failed its tests.", remedy=where))
    if (applied := state.georeference) and (moved := applied.moved(state.survey)):
        notes.append(
            message(
                "georeference.out_of_date",
                "The georeference is OUT OF DATE, because {names} moved: undo entry {entry}, and georeference again.",
                names=Listed(moved),
                entry=applied.entry,
            )
        )
    return notes
