"""Puts decoded shots into the survey's columns, and corrections on top of them."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.job.actions.kinds import ShotChanges
from collector.survey.flags import Flag, named_flags
from collector.survey.observations.atmosphere import Weather, weather_difference_ppm
from collector.survey.observations.readings import Indices, Readings, Role
from drivers.records import Computed, Doubt, Shot

_AS_SENT = (
    *("hz", "zenith", "slope_distance", "target_height", "instrument_height", "east", "north", "elevation"),
    *("offset_out", "offset_right", "offset_up", "doubts"),
)

_ANSWERS = {
    "target_height": Flag.TARGET_HEIGHT_IN_DOUBT,
    "code": Flag.CODE_CONFLICT,
    **dict.fromkeys(("instrument_height", "weather", "prism"), Flag.CORRECTION_IN_DOUBT),
}


class ShotBatch(NamedTuple):
    """Shots that arrived together, with their positions in the journal and their times."""

    positions: Sequence[int] = ()
    times: Sequence[float] = ()
    shots: Sequence[Sequence[Any]] = ()  # each with the fields of a Shot


def add_shots(readings: Readings, batch: ShotBatch, heights_stated_at: Sequence[int]) -> slice:
    """Add shots to the columns. `heights_stated_at` are those before which a record gave a target height."""
    columns = dict(zip(Shot._fields, zip(*batch.shots, strict=True), strict=True))
    new = readings.add(columns["name"], columns["code"])
    readings.position[new], readings.time[new] = batch.positions, batch.times
    for key in _AS_SENT:
        values = columns[key]
        if values.count(None) < len(values):
            getattr(readings, key)[new] = values
    if any(columns["doubts"]):
        readings.left_out[new] = readings.doubts[new] & int(Doubt.DELETED)
        if (is_raw := readings.doubts[new] & int(Doubt.RAW_DISTANCE) != 0).any():
            for column, key in ((readings.own_ppm, "ppm"), (readings.own_prism_constant, "prism_constant")):
                column[new] = np.nan_to_num(np.array(columns[key], float)) * is_raw
    shots = np.arange(new.start, new.stop)
    records = np.array(heights_stated_at)
    by_record = records[records.searchsorted(shots, side="right") - 1]
    by_shot, by_hand = np.where(columns["states_target_height"], shots, -1), is_typed(readings, new)
    readings.height_stated_at[new] = np.maximum(by_record, np.maximum.accumulate(np.where(by_hand, -1, by_shot)))
    # A typed height carries on to the next typed reading, but does not renew an old one of the stream's.
    for shot in shots[by_hand].tolist():
        stated_at = readings.height_stated_at[max(0, shot - 1) : shot + 1]
        readings.height_stated_at[shot] = max(*stated_at, by_shot[shot - new.start])
    return new


def is_typed(readings: Readings, shots: slice) -> NDArray[np.bool_]:
    """Tell which readings were typed by hand."""
    return np.asarray(readings.doubts[shots] & int(Doubt.BY_HAND) != 0)


def amend_shots(readings: Readings, amendments: Sequence[tuple[int, Computed]]) -> None:
    """Add to shots, given by index, the coordinates and the doubts of the records that followed them."""
    rows = np.array([(shot, *record[1:]) for shot, record in amendments if shot >= 0], float).reshape(-1, 5)
    if len(rows):
        doubted, placed = rows[rows[:, 4] != 0], rows[np.isfinite(rows[:, 1:4]).any(axis=1)]
        readings.doubts[doubted[:, 0].astype(np.intp)] |= doubted[:, 4].astype(np.uint32)
        for key, values in zip(("east", "north", "elevation"), placed[:, 1:4].T, strict=True):
            getattr(readings, key)[placed[:, 0].astype(np.intp)] = values


def edit_shots(
    readings: Readings, shots: Indices, changes: ShotChanges, *, names: Sequence[str] = (), is_new: bool = False
) -> None:
    """Correct shots, and lift the doubts that the correction answers. `names` gives each a name of its own."""
    given = changes.model_fields_set
    for key in given & _ANSWERS.keys():
        readings.raised[shots] &= ~int(_ANSWERS[key])
    if given & {"offset_out", "offset_right", "offset_up"} and not is_new:
        readings.accepted[shots] |= int(Flag.OFFSET_IN_DOUBT)
    readings.accepted[shots] |= int(named_flags(changes.accept))
    if "name" in given:
        for shot in shots.tolist():
            readings.instrument_names.setdefault(shot, readings.names[shot])
        readings.rename(shots, names or [changes.name] * len(shots))
    if "code" in given:
        for shot in shots.tolist():
            readings.codes[shot] = changes.code
    if "target_height" in given:
        readings.typed_target_height[shots], readings.typed_is_settled[shots] = changes.target_height, True
        readings.height_is_corrected[shots] = True
    if "instrument_height" in given:
        readings.typed_instrument_height[shots] = changes.instrument_height
    if "role" in given:
        readings.role[shots] = Role[changes.role.upper()]
    if "weather" in given:
        airs = (changes.weather.set, changes.weather.actual) if changes.weather else ()
        readings.added_ppm[shots] = weather_difference_ppm(*(Weather(**dict(air)) for air in airs)) if airs else 0
    if "prism" in given:
        readings.added_distance[shots] = (changes.prism.actual_mm - changes.prism.set_mm) / 1000 if changes.prism else 0
    for key in given & {"left_out", "slope_distance", "offset_out", "offset_right", "offset_up"}:
        getattr(readings, key)[shots] = getattr(changes, key)
    for key in given & {"hz", "zenith"}:
        getattr(readings, key)[shots] = math.radians(getattr(changes, key))
    if not is_new and given & {"role", "left_out", "hz", "zenith", "slope_distance"}:
        readings.forget_index()
