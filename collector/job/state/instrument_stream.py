"""What the instrument has sent besides readings: its heights, its points, and the lines that were rejected."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from collector.job.state.shot_columns import ShotBatch, add_shots, is_typed
from collector.survey.observations.readings import Indices, Readings
from collector.survey.setups.declaration import GnssPoint, GridPoint
from drivers.records import Doubt, Point, Record, Rejected, Setting, Shot

HEIGHTS = ("target_height", "instrument_height")


class RecordEntry(NamedTuple):
    """A record that is not a shot, with its place in the journal."""

    position: int
    shots_before: int
    line: int | None
    record: Record


def sent_position(point: Point) -> GridPoint | GnssPoint | None:
    """Give the coordinates of a point that the instrument sent: those on the grid, if it has both kinds."""
    if point.east is not None and point.north is not None:
        return GridPoint(point.east, point.north, point.elevation)
    return None if point.lat is None or point.lon is None else GnssPoint(point.lat, point.lon, point.h)


class Stream:
    """Follows the heights that are in force on the instrument, and keeps the points that it sends."""

    def __init__(self, readings: Readings) -> None:
        self._readings = readings
        self.points: list[tuple[int, Point]] = []  # each with the number of shots that arrived before it
        self.points_by_name: dict[str, list[tuple[int, GridPoint | GnssPoint]]] = {}  # with the next shot's index
        self.last_rejected: deque[RecordEntry] = deque(maxlen=20)
        self.heights = Setting()  # those in force on the instrument
        self.height_stated_at = -1  # the shot from which a target height was last given
        self.latest_shot = -1  # the last that arrived from the instrument, to which a record may still add
        self._height_sent_at = -1  # the same as `height_stated_at`, without typed readings
        # Heights that only a dump brought. The decoder goes on with the old ones until the instrument states others.
        self._from_dump: dict[str, float] = {}
        self._settled_doubts = 0  # which it likewise goes on giving, and which stay settled until more is lost

    def add(self, batch: ShotBatch, others: Sequence[RecordEntry]) -> slice:
        """Put shots into the columns, with the heights that the records among them give."""
        readings, new = self._readings, slice(len(self._readings), len(self._readings))
        stated = [
            h.shots_before for h in others if isinstance(h.record, Setting) and h.record.target_height is not None
        ]
        if batch.shots:
            new = add_shots(readings, batch, [self._height_sent_at, *stated])
            sent_at = readings.height_stated_at[new][~is_typed(readings, new)]
            self._height_sent_at = int(sent_at.max(initial=self._height_sent_at))
            self.height_stated_at = int(readings.height_stated_at[new.stop - 1])
            self.latest_shot = new.stop - 1
        self.height_stated_at = max([self.height_stated_at, *stated])
        self._height_sent_at = max([self._height_sent_at, *stated])
        if self._settled_doubts:
            self._keep_settled(new, others)
        for key in list(self._from_dump):
            self._carry_on(key, new, batch, others)
        latest = [Shot(*shot) for shot in batch.shots[-1:]]
        for record in (*latest, *(heard.record for heard in others if heard.shots_before == len(readings))):
            given = {key: value for key in HEIGHTS if (value := getattr(record, key, None)) is not None}
            self.heights = self.heights._replace(**given | self._from_dump)  # type: ignore[arg-type]
        return new

    def _keep_settled(self, new: slice, others: Sequence[RecordEntry]) -> None:
        doubts = self._readings.doubts
        losses = [heard.shots_before for heard in others if isinstance(heard.record, Rejected)]
        losses += (np.flatnonzero(doubts[new] & int(Doubt.AFTER_GAP)) + new.start).tolist()
        doubts[np.arange(new.start, min([new.stop, *losses]))] &= ~np.uint32(self._settled_doubts)
        if losses:
            self._settled_doubts = 0

    def _carry_on(self, key: str, new: slice, batch: ShotBatch, others: Sequence[RecordEntry]) -> None:
        restated = [heard.shots_before for heard in others if getattr(heard.record, key, None) is not None]
        if key == "target_height":
            restated += [shot for shot, row in enumerate(batch.shots, new.start) if Shot(*row).states_target_height]
        getattr(self._readings, key)[new.start : min([new.stop, *restated])] = self._from_dump[key]
        if restated:
            del self._from_dump[key]

    def hear_point(self, shot: int, point: Point) -> bool:
        """Keep a point that came as coordinates, and say whether it has a position."""
        self.points.append((shot, point))
        if (sent := sent_position(point)) is None:
            return False
        self.points_by_name.setdefault(point.name, []).append((shot, sent))
        return True

    def shots_moved(self, moved: Indices) -> None:
        """Follow a dump's joining. `moved` gives the new index for each old one, and for the next shot's."""
        places = [*moved.tolist(), -1]  # so that -1, for no shot, stays so
        for sent in self.points_by_name.values():
            sent[:] = [(places[shot], point) for shot, point in sent]
        self.height_stated_at, self._height_sent_at = places[self.height_stated_at], places[self._height_sent_at]
        self.latest_shot = places[self.latest_shot]

    def take_up_heights(self, stated: Indices, lasting: dict[str, float], settled_doubts: int) -> None:
        """Take in the shots at which a dump states a target height, and the heights that it leaves in force."""
        readings = self._readings
        if len(stated):
            marks = np.full(len(readings), -1)
            marks[stated] = stated
            readings.height_stated_at[:] = np.maximum(readings.height_stated_at[:], np.maximum.accumulate(marks))
            self.height_stated_at = max(self.height_stated_at, int(stated.max()))
            self._height_sent_at = max(self._height_sent_at, int(stated.max()))
        self._settled_doubts |= settled_doubts
        for key, value in lasting.items():
            if not math.isclose(value, getattr(self.heights, key) or 0.0, abs_tol=1e-6):
                self._from_dump[key] = value
                self.heights = self.heights._replace(**{key: value})  # type: ignore[arg-type]
