"""Finds the vertices of parcels and divisions that a correction of shots renames, so that those can follow."""

from collections.abc import Sequence

import numpy as np

from collector.job.state.job_state import JobState
from collector.messages import Message, message
from collector.survey.observations.readings import Indices


def renamed_vertices(state: JobState, shots: Indices, names: Sequence[str]) -> dict[str, str]:
    """Map a vertex's name to the one that its shots are to get, where the whole point goes over to a free name."""
    vertices = {name for parcel in state.parcels.by_name.values() for name in parcel.ring}
    vertices |= {point.name for made in state.divisions.made.values() for point in made.rests_on}
    readings, becomes = state.readings, dict[str, set[str]]()
    for shot, name in zip(shots.tolist(), names, strict=True):
        if readings.names[shot] in vertices:
            becomes.setdefault(readings.names[shot], set()).add(name)
    if not becomes:
        return {}
    others = np.setdiff1d(np.arange(len(readings)), shots)
    staying = {readings.names[shot] for shot in others[readings.counted(others)].tolist()}
    staying |= {*state.points, *(declaration.station for declaration in state.survey.declarations)}
    return {
        old: next(iter(new))
        for old, new in becomes.items()
        if len(new) == 1 and old not in staying and not new & staying and not new & vertices
    }


def told_of(renamed: dict[str, str]) -> list[Message]:
    """Say that the boundary has followed, since a shot may also be renamed because it was not the corner."""
    return [
        message(
            "holdings.vertex_renamed",
            "The boundary has {new} in place of {old}. If that shot is not the corner, undo this and leave it out.",
            old=old,
            new=new,
        )
        for old, new in renamed.items()
    ]
