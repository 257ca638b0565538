"""Names the points and the heights that an adjustment was asked for and could not give."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from collector.messages import Listed, Message, message
from collector.reports.results.adjustment import UnsolvedPoint


def unsolved_points(names: Sequence[str], unsolved: NDArray[np.bool_]) -> list[UnsolvedPoint]:
    """List the points that lack a coordinate. `unsolved` marks the east, north and height of each."""
    return [
        UnsolvedPoint(name=name, position=east, height=height)
        for name, (east, _, height) in zip(names, unsolved.tolist(), strict=True)
        if east or height
    ]


def unsolved_notes(points: Sequence[UnsolvedPoint], lines: Sequence[int]) -> list[Message]:
    """Say what was not solved, and on which `lines` are the readings that were left out with it."""
    notes = []
    if names := [point["name"] for point in points if point["position"]]:
        notes.append(
            message(
                "unsolved.positions",
                "NOT SOLVED: the readings give no single position for {names}. Add readings, or approximate "
                "coordinates where two places fit.",
                names=Listed(names, 30),
            )
        )
    if names := [point["name"] for point in points if point["height"]]:
        notes.append(
            message(
                "unsolved.heights",
                "NOT SOLVED: the readings give no height for {names}. Add zenith angles or height differences, or "
                "hold a height.",
                names=Listed(names, 30),
            )
        )
    if lines:
        notes.append(
            message(
                "unsolved.readings",
                "Readings on lines {lines} are left out, since they need what is not solved.",
                lines=Listed(dict.fromkeys(lines), 30),
            )
        )
    return notes
