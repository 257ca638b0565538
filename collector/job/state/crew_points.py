"""One list of the points of a job and of all its crews."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from collector.survey.crews.naming import Naming, prefixed
from collector.survey.points.named_points import Points
from collector.survey.points.point_table import Table

if TYPE_CHECKING:
    from collector.job.state.crews import Crew, Crews


def with_crews(own: Points, crews: "Crews", only: Collection[str] | None) -> Points:
    """Add the crews' points to a job's own. Its `merged` shots remain the job's own alone."""
    naming = crews.naming()
    parts = [_taken(own, [row for row, name in enumerate(own.table.name) if naming.lists(name)])]
    theirs = {name: points for name in sorted(crews.loaded) if (points := _points_of(crews[name], only))}
    parts += theirs.values()
    roles = [role for part in parts for role in part.role]
    sightings = np.concatenate([part.sightings for part in parts])
    merged, readings = own.merged, naming.survey.readings
    if len(parts[0].table) < len(own.table):  # a shot of another crew's point is in no mean
        merged = merged[np.array([naming.lists(readings.names[shot]) for shot in merged.tolist()], np.bool_)]
    of_crews = {name: points.merged for name, points in theirs.items()}
    table = Table.joined([part.table for part in parts])
    if stations := _tied_stations(crews):
        roles = [
            "station" if role == "shot" and name in stations else role
            for name, role in zip(table.name, roles, strict=True)
        ]
    return Points(table, roles, sightings, merged, of_crews)


def _tied_stations(crews: "Crews") -> set[str]:
    """Name the tied marks that any crew has stood on, since the crew that lists one may only have shot it."""
    return {
        prefixed(tied[0], name)
        for name, tied in crews.standing_ties().items()
        if any(setup.station == name for crew in tied for setup in crews.state_of(crew).measured.declarations)
    }


def _points_of(crew: "Crew", only: Collection[str] | None) -> Points | None:
    naming, state = crew.naming, crew.state
    if only is None:
        names = {*state.readings.names, *crew.surveys.proposals, *naming.survey.sent_points}
        names.update(declaration.station for declaration in naming.survey.declarations)
    else:
        prefix = prefixed(crew.name, "?")[:-1]
        names = {name.removeprefix(prefix) for name in only if name.startswith(prefix)}
    if not (listed := set(filter(naming.lists, names))):
        return None
    points = state.all_points(listed)
    in_project(points.table, naming)
    return points


def in_project(table: Table, naming: Naming) -> None:
    """Give the rows of a crew's table their names in the project, and their crew."""
    stations = {station: naming.of(station) for station in set(table.station)}
    table.name, table.station = list(map(naming.of, table.name)), [stations[name] for name in table.station]
    table.crew = [naming.crew] * len(table)


def _taken(points: Points, rows: list[int]) -> Points:
    where = np.array(rows, np.intp)
    return Points(points.table.take(where), [points.role[row] for row in rows], points.sightings[where], points.merged)
