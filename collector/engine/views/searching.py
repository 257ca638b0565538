"""Finding shots and names by a part of their text. Only what is found has its position computed."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from collector.engine.views.rows import point_rows, shot_rows
from collector.job.state.job_state import JobState
from collector.reports.results.points import FoundName, PointRole, PointRow
from collector.reports.results.shots import ShotRow
from collector.reports.results.unknowns import without_unknowns


def shots(state: JobState, text: str, limit: int) -> list[ShotRow]:
    """Find the shot of that number, and then the latest whose name or code holds the text."""
    readings, wanted = state.readings, text.strip().casefold()
    is_number = wanted.isdecimal() and len(wanted) < 10 and 1 <= int(wanted) <= len(readings)
    latest = reversed(range(len(readings)))
    matching = (i for i in latest if wanted in readings.names[i].casefold() or wanted in readings.codes[i].casefold())
    found = list(dict.fromkeys([*([readings.index_of(int(wanted))] if is_number else []), *islice(matching, limit)]))[
        :limit
    ]
    rows = {int(readings.index_of(row["shot"])): row for row in shot_rows(state, np.array(sorted(found), np.intp))}
    return [rows[shot] for shot in found]


def points(state: JobState, text: str, limit: int) -> list[PointRow]:
    """Find the points whose name or code holds the text. The one of that very name comes first."""
    wanted = dict.fromkeys([text, *(found["name"] for found in names(state, text, limit))])
    order = {name: index for index, name in enumerate(wanted)}
    return sorted(point_rows(state, only=wanted), key=lambda row: order[row["name"]])[:limit]


def names(state: JobState, text: str, limit: int) -> list[FoundName]:
    """Find the points whose name or code holds the text, without computing their positions."""
    wanted, found = text.strip().casefold(), dict[str, FoundName]()
    for name, code, role in _named(state):
        if len(found) == limit:
            break
        if name and name not in found and (wanted in name.casefold() or wanted in code.casefold()):
            found[name] = without_unknowns(FoundName(name=name, code=code or None, role=role))
    return list(found.values())


def _named(state: JobState) -> Iterator[tuple[str, str, PointRole]]:
    """Yield the name, code and role of given points, stations, the instrument's points, and shots from the latest."""
    survey, readings = state.survey, state.readings
    for name, point in state.points.items():
        yield name, point.code, "design" if name in survey.design else "control"
    for setup in survey.setups:
        if setup.mark:
            yield setup.declaration.station, "", "station"
    for _, sent in state.sent_points:
        yield sent.name, sent.code, "instrument"
    for shot in np.flatnonzero(readings.counted(slice(0, len(readings))))[::-1].tolist():
        yield readings.names[shot], readings.codes[shot], "shot"
