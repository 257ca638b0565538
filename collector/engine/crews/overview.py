"""Shows a job's crews: their work, the control that differs from the project's, and the marks that they share."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np

from collector.engine.effects import system_name
from collector.errors import UserError
from collector.job.state.crew_work import CrewWork
from collector.job.state.crews import Crew
from collector.job.state.job_state import JobState
from collector.messages import Message, message, plural
from collector.reports.results.crews import ControlDifference, CrewRow, CrewsOverview, SharedMark
from collector.reports.results.unknowns import without_unknowns
from collector.survey.flags import DOUBTS
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix, apart
from collector.survey.points.named_points import find_point
from collector.survey.points.pins import MOVED_ASIDE, MOVED_UP
from collector.survey.points.point_table import shot_table
from collector.survey.spec import PointSpec

LISTED = 200
ONE_MARK = 0.25  # metres: points of one name that are no further apart are offered as one mark


def crews_overview(state: JobState) -> CrewsOverview:
    """Show the job's crews, and what is to be decided between them."""
    control, marks = control_differences(state), shared_marks(state)
    return CrewsOverview(
        crew=state.crews.own_name,
        crews=[_crew_row(state, crew) for crew in state.crews],
        control=control[:LISTED],
        control_count=len(control),
        marks=marks[:LISTED],
        mark_count=len(marks),
    )


def _crew_row(state: JobState, crew: Crew) -> CrewRow:
    readings, survey, naming = crew.state.readings, crew.state.survey, crew.naming
    own = np.flatnonzero(naming.are_own(np.arange(len(readings))))
    measured = own[readings.counted(own) & np.isfinite(readings.slope_distance[own])]
    table = shot_table(survey, measured)
    unplaced = CrewWork(crew.state, naming).unplaced_count()
    return without_unknowns(
        CrewRow(
            name=crew.name,
            shots=len(own),
            setups=sum(each.source != "none" and each.id not in naming.shared_setups for each in survey.declarations),
            unplaced=unplaced,
            doubted=int(np.count_nonzero(table.flags & int(DOUBTS))),
            last_shot_at=float(np.max(readings.time[own])) if len(own) else None,
            is_followed=state.crews.merged[crew.key].until is None,
            system=crew.surveys.match,
            copy_of=None if crew.parent is None else crew.parent or state.crews.own_name,
            notes=list(_notes(state, crew, unplaced)),
        )
    )


def _notes(state: JobState, crew: Crew, unplaced: int) -> Iterator[Message]:
    theirs, own = system_name(crew.state.stated_settings.crs), system_name(state.settings.crs)
    if crew.fault:
        yield crew.fault
    if crew.surveys.match == "same_datum":
        yield message(
            "crews.other_grid",
            "{crew} works in {theirs}, and the project in {own}. Its given points are carried over, but not its grid "
            "azimuths or the coordinates that its instrument sent.",
            crew=crew.name,
            theirs=theirs,
            own=own,
        )
    elif crew.surveys.match == "other" and crew.state.georeference:
        yield message(
            "crews.georeferenced",
            "{crew} has georeferenced its own job, and that is not applied here. Its readings are computed on the "
            "project's control alone.",
            crew=crew.name,
        )
    elif crew.surveys.match == "other":
        yield message(
            "crews.other_system",
            "{crew} works in {theirs}, and the project in {own}. Its readings are computed on the project's control "
            "alone, and none of its coordinates or azimuths is used.",
            crew=crew.name,
            theirs=theirs,
            own=own,
        )
    geoid = crew.state.stated_settings.portable_geoid
    if crew.surveys.match in ("same", "same_datum") and geoid not in (None, state.settings.portable_geoid):
        yield message("crews.other_geoid", "{crew} has another geoid. The project's is used.", crew=crew.name)
    if crew.parent is not None:
        yield message(
            "crews.is_a_copy",
            "{crew} is a copy of the job of {other} that was carried on apart. What they share counts once.",
            crew=crew.name,
            other=crew.parent or state.crews.own_name,
        )
    if unplaced:
        yield plural(
            "crews.unplaced",
            "{count:,} shot of {crew} cannot be placed. Give the project the points that its setups name.",
            "{count:,} shots of {crew} cannot be placed. Give the project the points that its setups name.",
            count=unplaced,
            crew=crew.name,
        )


def differ(control: Control, one: Fix, other: Fix) -> bool:
    """Tell whether two given positions differ by more than their rounding."""
    aside, up = apart(control.ellipsoid, one, other)
    return aside > 10 * MOVED_ASIDE or up > MOVED_UP or one.kind != other.kind


def control_differences(state: JobState) -> list[ControlDifference]:
    """List the crews' given points that the project lacks or has otherwise, with the conflicts first."""
    found = [without_unknowns(row) for crew in state.crews for row in _differences(state, crew)]
    _compare_among_crews(state, [row for row in found if row["kind"] == "theirs"])
    return sorted(found, key=lambda row: row["kind"] == "theirs" and "differs_from" not in row)


def _compare_among_crews(state: JobState, rows: list[ControlDifference]) -> None:
    """Mark the points that the project lacks and that crews were given otherwise, since nothing else shows it."""
    control, by_name = state.measured.control, defaultdict(list)
    for row in rows:
        by_name[row["name"]].append((row, state.crews[row["crew"]].surveys.proposals[row["name"]]))
    for given in by_name.values():
        versions: list[tuple[str, PointSpec]] = []  # each with the first crew that has it
        for row, point in given:
            if all(point != other for _, other in versions):
                versions.append((row["crew"], point))
        places = [(crew, control.locate(point)) for crew, point in versions] if len(versions) > 1 else []
        for row, point in given if places else ():
            own = control.locate(point)
            if other := next(((crew, place) for crew, place in places if differ(control, own, place)), None):
                aside, up = apart(control.ellipsoid, own, other[1])
                row.update(without_unknowns(row | {"differs_from": other[0], "horizontal": aside, "vertical": up}))


def _differences(state: JobState, crew: Crew) -> Iterator[ControlDifference]:
    control, survey, naming = state.measured.control, crew.state.measured, crew.naming
    for name, point in crew.surveys.proposals.items():
        own = control.position(name)
        if point.constructed or point == state.points.get(name) or naming.is_shared(name):
            continue
        if name not in state.points:
            yield ControlDifference(crew=crew.name, name=name, kind="theirs")
        elif own and differ(control, theirs := control.locate(point), own):
            aside, up = apart(control.ellipsoid, theirs, own)
            yield ControlDifference(crew=crew.name, name=name, kind="differs", horizontal=aside, vertical=up)
    for name in sorted(crew.surveys.namesakes):
        row = ControlDifference(crew=crew.name, name=name, kind="namesake")
        with suppress(UserError):
            places = find_point(survey, name), find_point(state.measured, name)
            row["horizontal"], row["vertical"] = apart(control.ellipsoid, *places)
        yield row


def shared_marks(state: JobState) -> list[SharedMark]:
    """List the names that crews have measured at one place: first those still apart, and then those that are tied."""
    if not state.crews:
        return []
    tied, offered = state.crews.standing_ties(), dict(_same_places(state))
    marks = [(name, sorted({*crews, *tied.get(name, ())}), False) for name, crews in offered.items()]
    marks += [(name, crews, True) for name, crews in tied.items() if name not in offered]
    return [_shared_mark(state, *mark, with_figures=row < LISTED) for row, mark in enumerate(marks)]


def _same_places(state: JobState) -> Iterator[tuple[str, list[str]]]:
    """For each name that is listed more than once, give the most crews that have it at one place."""
    points, tied = state.all_points(), state.crews.standing_ties()
    table, rows = points.table, defaultdict(list)
    crews = table.crew or [""] * len(table)
    for row, (name, crew, role) in enumerate(zip(table.name, crews, points.role, strict=True)):
        if role in ("station", "shot"):
            rows[name[len(crew) + 1 :] if crew else name].append(row)
    places = table.numbers["local_x"] + 1j * table.numbers["local_y"]
    for name, own in rows.items():
        if len(own) > 1:
            near = np.abs(places[own][:, None] - places[own]) <= ONE_MARK
            listed_by = [n for n, row in enumerate(own) if [crews[row]] == tied.get(name, [])[:1]]
            group = near[listed_by[0] if listed_by else near.sum(axis=1).argmax()]
            if group.sum() > 1:
                yield name, [crews[row] for row, is_near in zip(own, group, strict=True) if is_near]


def _shared_mark(state: JobState, name: str, crews: list[str], is_tied: bool, *, with_figures: bool) -> SharedMark:
    mark = SharedMark(name=name, crews=[crew or state.crews.own_name for crew in crews], is_tied=is_tied)
    if not with_figures:
        return mark
    try:
        places = [find_point(state.crews.state_of(crew).measured, name) for crew in crews]
    except UserError:
        return mark
    pairs = np.array([apart(state.measured.control.ellipsoid, *pair) for pair in combinations(places, 2)])
    mark["horizontal"], mark["vertical"] = np.fmax.reduce(pairs).tolist()
    return without_unknowns(mark)
