"""Finding shots and names by a part of their text. Only what is found has its position computed."""

import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import compress, islice

import numpy as np

from collector.engine.views.rows import point_rows, shot_rows
from collector.job.state.crew_work import all_work
from collector.job.state.job_state import JobState
from collector.reports.results.points import FoundName, PointRole, PointRow
from collector.reports.results.shots import ShotRow
from collector.reports.results.unknowns import without_unknowns


@lru_cache(maxsize=4096)
def _without_accents(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))


def _plain(text: str) -> str:
    """Fold case and accents, so that `acude` finds `Açude`."""
    return (text if text.isascii() else _without_accents(text)).casefold()


def shots(state: JobState, text: str, limit: int, skip: int = 0) -> list[ShotRow]:
    """Find the shot of that number, and then the latest whose name or code holds the text."""
    readings, wanted = state.readings, _plain(text.strip())
    is_number = wanted.isdecimal() and len(wanted) < 10 and 1 <= int(wanted) <= len(readings)
    latest = zip(reversed(range(len(readings))), reversed(readings.names), reversed(readings.codes), strict=True)
    matching = (shot for shot, name, code in latest if wanted in _plain(name) or wanted in _plain(code))
    numbered = [readings.index_of(int(wanted))] if is_number else []
    found = list(dict.fromkeys([*numbered, *islice(matching, skip + limit)]))[skip : skip + limit]
    rows = {int(readings.index_of(row["shot"])): row for row in shot_rows(state, np.array(sorted(found), np.intp))}
    return [rows[shot] for shot in found]


def points(state: JobState, text: str, limit: int, skip: int = 0) -> list[PointRow]:
    """Find the points whose name or code holds the text. The one of that very name comes first."""
    very = [text] if text and any(name == text for name, _, _ in _named(state)) else []
    listed = dict.fromkeys([*very, *(found["name"] for found in names(state, text, skip + limit))])
    wanted = list(listed)[skip : skip + limit]
    order = {name: index for index, name in enumerate(wanted)}
    return sorted(point_rows(state, only=order), key=lambda row: order[row["name"]])[:limit]


def names(state: JobState, text: str, limit: int, skip: int = 0) -> list[FoundName]:
    """Find the points whose name or code holds the text, without computing their positions."""
    wanted, found = _plain(text.strip()), dict[str, FoundName]()
    for name, code, role in _named(state):
        if len(found) == skip + limit:
            break
        if name and name not in found and (wanted in _plain(name) or wanted in _plain(code)):
            found[name] = without_unknowns(FoundName(name=name, code=code or None, role=role))
    return list(found.values())[skip:]


def _named(state: JobState) -> Iterator[tuple[str, str, PointRole]]:
    """Yield the name, code and role of the job's own points, and then of each crew's."""
    if not state.crews:
        yield from _own_named(state)
        return
    for own, naming in all_work(state):
        yield from ((naming.of(name), code, role) for name, code, role in _own_named(own) if naming.lists(name))


def _own_named(state: JobState) -> Iterator[tuple[str, str, PointRole]]:
    """Yield given points, stations, the instrument's points, and shots from the latest."""
    survey, readings = state.survey, state.readings
    for name, point in state.points.items():
        yield name, point.code, "design" if name in survey.design else "control"
    for setup in survey.setups:
        if setup.mark:
            yield setup.declaration.station, "", "station"
    for _, sent in state.sent_points:
        yield sent.name, sent.code, "instrument"
    shots = zip(reversed(readings.names), reversed(readings.codes), strict=True)
    for name, code in compress(shots, readings.counted(slice(0, len(readings)))[::-1]):
        yield name, code, "shot"
