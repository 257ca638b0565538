"""A job's corrections, each told in a sentence."""

import re

from collector.design.designs import Designs
from collector.engine.baselines import baselines_summary
from collector.engine.corrections.of_designs import design_title
from collector.engine.crews.feed_words import office_summary
from collector.engine.dumps import recovery
from collector.engine.kept_parcels import parcels_summary
from collector.engine.views.lines import mend_summary
from collector.engine.views.stated_values import solution_name, stated
from collector.geodesy.grids import MapGrid
from collector.job.actions import kinds as actions
from collector.job.state.job_state import JobState
from collector.messages import Listed, Message, message, plural, verbatim
from collector.reports.results.history import HistoryEntry

# A job stores every reason as plain text. These are the ones that the collector itself writes.
_OWN_REASONS = {
    recovery.REASON: message("history.as_said", "as the operator had said when it was taken"),
    "from the file": message("history.from_unnamed_file", "from the file"),
}
_FROM_FILE = re.compile(r"from (.+\.[A-Za-z]\w{1,7})")


def history(state: JobState) -> list[HistoryEntry]:
    """List the job's corrections in order, with those that were undone."""
    stations = {
        key: declaration.station
        for declaration in state.survey.declarations
        for key in (declaration.id, *(part.id for part in declaration.former))
    }
    on_grid = isinstance(state.survey.control.grid, MapGrid)
    grid_since = state.georeference.entry if state.georeference else 0
    entries = []
    for position, time, action in state.history:
        if isinstance(action, actions.CorrectCrew):
            said = _of_crew(state, action)
        else:
            said = _summary(action, stations, on_site=not on_grid or position < grid_since)
        entry = HistoryEntry(
            entry=position,
            time=time,
            kind=action.kind,
            undone=position in state.undone,
            summary=said,
            code=said.code,
            params=said.params,
        )
        if action.reason:
            entry["reason"] = _reason(action)
        entries.append(entry)
    return entries


def _of_crew(state: JobState, action: actions.CorrectCrew) -> Message:
    crew = next((crew for crew in state.crews if crew.key == action.replica), None)
    stations = {declaration.id: declaration.station for declaration in crew.naming.survey.declarations} if crew else {}
    what = _summary(action.correction.action, stations, on_site=False)
    if crew is None:
        return message("crews.history_former", "A crew that is not merged: {what}", what=what)
    return message("crews.history_corrected", "Crew {crew}: {what}", crew=crew.name, what=what)


def _of_merge(action: actions.MergeCrews) -> Message:
    tied, untied = ([tie.name for tie in action.ties if bool(tie.crews) == is_tied] for is_tied in (True, False))
    crews, points = ([each.name for each in named] for named in (action.crews, action.points))
    parts = [
        crews and message("crews.history_merged", "work of {names} merged", names=Listed(crews, 5)),
        points and message("crews.history_taken", "{names} taken as the project's", names=Listed(points, 5)),
        tied and message("crews.history_tied", "{names} tied as one mark", names=Listed(tied, 5)),
        untied and message("crews.history_untied", "{names} set apart again", names=Listed(untied, 5)),
    ]
    return message("crews.history", "Crews: {what}", what=Listed(part for part in parts if isinstance(part, Message)))


def _reason(action: actions.Action) -> str:
    if isinstance(action, actions.PutPoints | actions.PutBaselines) and (source := _FROM_FILE.fullmatch(action.reason)):
        return message("history.from_file", "from {file}", file=source[1])
    return _OWN_REASONS.get(action.reason, action.reason)


def _summary(action: actions.Action, stations: dict[str, str], *, on_site: bool) -> Message:
    match action:
        case actions.EditShots(first=first, last=last) if first == last:
            return message(
                "history.shot_corrected",
                "Shot {shot} corrected: {changes}",
                shot=first,
                changes=stated(action.changes.given()),
            )
        case actions.EditShots(first=first, last=last):
            return message(
                "history.shots_corrected",
                "Shots {first} to {last} corrected: {changes}",
                first=first,
                last=last,
                changes=stated(action.changes.given()),
            )
        case actions.PutPoints(points=points, designs=designs) if designs and points:
            given = _of_points(action, on_site=on_site)
            return message(
                "designs.history_with_points", "{points}; and {designs}", points=given, designs=_titles(designs)
            )
        case actions.PutPoints(designs=designs) | actions.PutDesigns(designs=designs) if designs:
            return message("designs.history_given", "Given: {designs}", designs=_titles(designs))
        case actions.PutDesigns(remove=removed):
            titles = Listed(design_title(kind, name) for kind, names in removed.items() for name in names)
            return message("designs.history_removed", "Removed: {designs}", designs=titles)
        case actions.PutSections(alignment=name):
            return message("roads.history_sections", "Cross-section of {name} changed", name=name)
        case actions.TakeFromOffice() | actions.KeepOwn():
            return office_summary(action)
        case actions.MergeCrews():
            return _of_merge(action)
        case actions.PutParcels():
            return parcels_summary(action)
        case actions.PutBaselines():
            return baselines_summary(action)
        case actions.PutPoints():
            return _of_points(action, on_site=on_site)
        case actions.AddSetup(setup=setup):
            return message(
                "history.setup_added",
                "New setup on {station}: {values}",
                station=setup.station,
                values=stated(
                    {
                        key: value
                        for key, value in setup.given().items()
                        if value not in (None, [], ()) and value is not False
                    },
                    but="station",
                ),
            )
        case actions.EditSetup() | actions.Confirm():
            return _of_setup(action, stations.get(action.id))
        case actions.Reorient(shot=shot, first_shot=None):
            return message("history.reoriented", "Re-oriented on shot {shot}", shot=shot)
        case actions.Reorient(shot=shot, first_shot=first):
            return message(
                "history.reoriented_from", "Re-oriented on shot {shot}, from shot {first} on", shot=shot, first=first
            )
        case actions.StoreStaked():
            return message("history.staked", "Shot {shot} stored as {name}", shot=action.shot, name=action.name)
        case actions.MendLine(mend=mend):
            return mend_summary(mend)
        case actions.ChangeSettings(values={"codes": dict(codes), **others}):
            return message(
                "history.settings_changed",
                "Settings changed: {changes}",
                changes=stated({"codes": list(codes)} | others),
            )
        case actions.ChangeSettings():
            return message("history.settings_changed", "Settings changed: {changes}", changes=stated(action.values))
        case actions.LoadJobFile():
            return message("history.job_file_read", "Job file read")
        case actions.Redecode():
            outcome = Message.thawed(action.message) if action.message else verbatim(action.summary)
            return message("history.redecoded", "Raw data decoded again: {outcome}", outcome=outcome)
        case actions.Undo():
            return message("history.undone", "Entry {entry} undone", entry=action.entry)
    return _of_office(action)


def _titles(designs: Designs) -> Listed:
    return Listed((design_title(kind, spec.name) for kind, spec in designs.each()), 5)


def _of_points(action: actions.PutPoints, *, on_site: bool) -> Message:
    match action.points, list(action.changes.items()):
        case (), [(name, changes)]:
            return message(
                "history.point_corrected",
                "Point {name} corrected: {changes}",
                name=name,
                changes=stated(changes, on_site=on_site),
            )
        case (), several:
            return message(
                "history.points_corrected", "Points corrected: {names}", names=Listed(name for name, _ in several)
            )
        case (point,), _:
            return message(
                "history.point_given",
                "Point {name} given: {values}",
                name=point.name,
                values=stated(point.given(), but="name", on_site=on_site),
            )
    names = Listed((point.name for point in action.points), 5)
    return message("history.points_given", "{count:,} points given: {names}", count=len(action.points), names=names)


def _of_setup(action: actions.EditSetup | actions.Confirm, station: str | None) -> Message:
    setup = (
        message("history.former_setup", "A setup")
        if station is None
        else message("history.setup_on", "Setup on {station}", station=station)
    )
    if isinstance(action, actions.Confirm) and action.use == "instrument":
        return message("history.instrument_confirmed", "{setup} confirmed, with the instrument's values", setup=setup)
    if isinstance(action, actions.Confirm):
        return message("history.setup_confirmed", "{setup} confirmed, with the job's values", setup=setup)
    if action.remove:
        return message("history.setup_removed", "{setup} removed", setup=setup)
    return message(
        "history.setup_corrected", "{setup} corrected: {changes}", setup=setup, changes=stated(action.changes)
    )


def _of_office(action: actions.Action) -> Message:
    match action:
        case actions.Divide(spec=spec, points=()):
            return message(
                "history.divided_at_vertices",
                "Parcel divided at existing vertices: {values}",
                values=stated(spec.given()),
            )
        case actions.Divide(spec=spec, points=points):
            return message(
                "history.divided",
                "Parcel divided: {values}; to stake: {names}",
                values=stated(spec.given()),
                names=Listed(point.name for point in points),
            )
        case actions.ApplyAdjustment(adjustment=stored):
            marks = plural("history.points", "{count:,} point", "{count:,} points", count=len(stored.marks))
            setups = plural("history.setups", "{count:,} setup", "{count:,} setups", count=len(stored.setups))
            if stored.passed:
                return message(
                    "history.adjusted", "Adjustment of {points} and {setups}: passed", points=marks, setups=setups
                )
            return message(
                "history.adjustment_failed", "Adjustment of {points} and {setups}: FAILED", points=marks, setups=setups
            )
        case actions.Georeference(crs=crs, ties=ties):
            return message(
                "history.georeferenced",
                "Job georeferenced in {crs}, from points {names}",
                crs=crs,
                names=Listed(tie.name for tie in ties),
            )
        case actions.UseSolution(solution=solution, entry=None):
            return message("history.solution_chosen", "Solution chosen: {solution}", solution=solution_name(solution))
        case actions.UseSolution(solution=solution, entry=entry):
            return message(
                "history.adjustment_chosen",
                "Solution chosen: {solution}, from entry {entry}",
                solution=solution_name(solution),
                entry=entry,
            )
    return message("history.other", "Job changed: {values}", values=stated(action.given(), but="reason"))
