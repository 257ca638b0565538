"""Putting an adjustment or a georeference in force, and telling how each stands.

Both are worked out beforehand on a read snapshot, in `adjusting` and `georeferencing`, off the engine's thread.
"""

from collector.engine.corrections import Json, correct
from collector.engine.engine import Engine
from collector.engine.views.rows import without_unknowns
from collector.errors import Conflict, NeedsForce, NotFound
from collector.job.actions.kinds import ApplyAdjustment, Georeference, UseSolution
from collector.job.schema import SolutionName
from collector.job.state.job_state import JobState
from collector.notation import listed
from collector.survey.adjustment.basis import changes_since
from collector.survey.adjustment.stored import Adjustment
from collector.survey.points.pins import has_moved
from collector.survey.setups.traverse import find_traverses


def use_solution(engine: Engine, solution: SolutionName, reason: str = "", entry: int | None = None) -> Json:
    """`adjusted` is the latest stored adjustment, unless `entry` names another."""
    engine.store()
    state, stored = engine.state, engine.state.solutions.adjustments
    if solution == "compass" and not any(traverse.adjusted for traverse in find_traverses(state.measured)):
        raise Conflict("no traverse is closed: shoot a control point from its last station first")
    if solution != "adjusted":
        if entry is not None:
            raise Conflict(f"an entry names an adjustment: leave it out for `{solution}`")
        return correct(engine, UseSolution(solution=solution, reason=reason))
    if not stored:
        raise Conflict("the job has no adjustment: make one with `collector adjust JOB --apply`")
    entry = entry or max(stored)
    if entry not in stored:
        raise NotFound(f"entry {entry} is not an adjustment that stands: choose from {listed(list(map(str, stored)))}")
    _check_up_to_date(state, stored[entry])
    return correct(engine, UseSolution(solution=solution, entry=entry, reason=reason))


def apply_adjustment(engine: Engine, action: ApplyAdjustment, *, force: bool = False) -> Json:
    """Shots and setups that came after the snapshot are no obstacle: they are worked out from its stations."""
    engine.store()
    _check_up_to_date(engine.state, action.adjustment)
    if not action.adjustment.passed and not force:
        raise NeedsForce("the adjustment fails its tests, so it was not applied: mend the readings, or use --force")
    return correct(engine, action)


def _check_up_to_date(state: JobState, adjustment: Adjustment) -> None:
    if changes := changes_since(adjustment.basis, state.measured):
        raise Conflict(f"{listed(changes)} changed after the adjustment was worked out: adjust again")


def apply_georeference(engine: Engine, action: Georeference) -> Json:
    engine.store()
    check_is_site(engine.state)

    def check(state: JobState) -> None:
        if action.adjustment:
            _check_up_to_date(state, action.adjustment)
        if moved := [tie.name for tie in action.ties if has_moved(state.survey, tie)]:
            raise Conflict(f"{listed(moved)} moved after the fit was worked out: georeference again")

    return correct(engine, action, check)


def check_is_site(state: JobState) -> None:
    if state.georeference:
        raise Conflict(
            f"the job is georeferenced already: to do it anew, `collector edit undo {state.georeference.entry}`"
        )
    if state.settings.crs:
        raise Conflict(f"the job is on the Earth already, in {state.settings.crs}: only a site job is georeferenced")


def reports(state: JobState) -> Json:
    """The status's `adjustment` and `georeference`, where the job has them."""
    survey, solutions, found = state.survey, state.solutions, {}
    if solutions.entry is not None:
        stored = solutions.adjustments[solutions.entry]
        tests = without_unknowns(stored.model_dump(include={"variance_factor", "degrees_of_freedom", "passed"}))
        standing = {"out_of_date": bool(solutions.changes), "changed": solutions.changes[:100]}
        found["adjustment"] = {"entry": solutions.entry} | tests | standing
    if placing := state.georeference:
        moved = placing.moved(survey)
        values = placing.action.placement.model_dump(exclude={"first_setup"})
        found["georeference"] = {"entry": placing.entry} | values | {"out_of_date": bool(moved), "moved": moved}
    return found


def advice(state: JobState) -> list[str]:
    found, notes = reports(state), []
    if (adjustment := found.get("adjustment")) and adjustment["out_of_date"]:
        meanwhile = "its old stations" if state.solution == "adjusted" else "the measured positions"
        notes.append(
            f"The adjustment is OUT OF DATE, because {listed(state.solutions.changes)} changed. "
            f"Until `collector adjust JOB --apply`, {meanwhile} are in use."
        )
    elif adjustment and not adjustment["passed"]:
        notes.append("The adjustment in force failed its tests: `collector adjust JOB` shows where.")
    if (georeference := found.get("georeference")) and georeference["out_of_date"]:
        notes.append(
            f"The georeference is OUT OF DATE, because {listed(georeference['moved'])} moved: "
            f"undo entry {georeference['entry']}, and georeference again."
        )
    return notes
