"""Puts a drawing on the site by a turn and a shift. Its lengths become those on the ground, not on a map grid."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from collector.errors import UserError
from collector.exchange.lists.batch import ListReading, RowBatch
from collector.exchange.lists.list_options import UNITS
from collector.messages import Angle, Key, Length, Listed, Message, message, remedy
from collector.notation import parse_number
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix

PAIR_EXAMPLE = message("drawings.pair_example", "1250,300=M26 or V4=M11")
MAX_PAIRS = 20
MAX_MISS = 0.10  # metres, and a thousandth of the pairs' spread more: past that a pair is a mistake

PlanPoints = NDArray[np.complex128]  # east + i north, in metres


def fit_to_site(reading: ListReading, batch: RowBatch, unit: str) -> None:
    """Turn and shift a drawing onto the site. `batch` has its x and y, in metres, as east and north."""
    if reading.site is None:
        raise UserError(
            message(
                "drawings.no_site",
                "{where}: a drawing is fitted to a job's site: import it into the job",
                where=reading.at(),
            )
        )
    control = reading.site.control
    drawing = batch.numbers["east"] + 1j * batch.numbers["north"]
    # At a prompt, or in one field of a form, the pairs come with blanks between them.
    pairs = [pair for text in reading.options.fit for pair in (text.split() if text.count("=") > 1 else [text])]
    if len(pairs) > MAX_PAIRS:
        raise UserError(
            message(
                "drawings.too_many_pairs",
                "{where}: a fit takes at most {limit} pairs: keep those that lie farthest apart",
                where=reading.at(),
                limit=MAX_PAIRS,
            )
        )
    drawn, places = [], []
    for pair in pairs:
        here, equals, there = (part.strip() for part in pair.partition("="))
        try:
            if not (here and equals and there):
                raise UserError(message("drawings.not_a_pair", "write a pair as {example}", example=PAIR_EXAMPLE))
            drawn.append(drawing[batch.names.index(here)] if here in batch.names else _coordinates(here) * UNITS[unit])
            places.append(_on_site(reading, there))
        except UserError as error:
            raise UserError(
                message(
                    "drawings.wrong_pair",
                    "{where}: fit {pair}: {cause}",
                    where=reading.at(),
                    pair=pair,
                    cause=error.message,
                )
            ) from error
    ground = _Ground(control, places[0])
    turn, shift = _solve(reading, pairs, np.array(drawn), ground.flatten(places), unit)
    del batch.numbers["east"], batch.numbers["north"]
    batch.numbers.update(ground.columns(turn * drawing + shift))


def _coordinates(text: str) -> complex:
    try:
        x, y = map(parse_number, text.split(";" if ";" in text else ","))
    except ValueError as error:
        raise UserError(
            message(
                "drawings.not_a_position",
                "{text} is neither a point's name nor X,Y; with decimal commas, write X;Y",
                text=text,
            )
        ) from error
    if not max(abs(x), abs(y)) < 1e12:
        raise UserError(
            message("drawings.too_large", "{text} is too large for coordinates: check its digits", text=text)
        )
    return complex(x, y)


def _on_site(reading: ListReading, text: str) -> Fix:
    """A point of the job, or east and north."""
    assert reading.site
    control = reading.site.control
    try:
        return reading.site.find(text)
    except UserError:
        if not re.fullmatch(r"[-+\d.,\s]+[,;][-+\d.,\s]+", text):
            raise
    reading.note_unit(
        lambda unit, shown: message(
            "drawings.pair_unit",
            "{where}: east and north in {key} are read in {unit}, though the job shows {shown}",
            where=reading.at(),
            unit=unit,
            shown=shown,
            key=Key("fit"),
        ),
        control.grid.metres_per_unit,
    )
    place = _coordinates(text) * control.grid.metres_per_unit
    return control.with_height(*control.grid.locate(place.real, place.imag), None, None)


def _solve(
    reading: ListReading, pairs: list[str], drawn: PlanPoints, site: PlanPoints, unit: str
) -> tuple[complex, complex]:
    """Least squares. The scale is only a check."""
    own, theirs = drawn - drawn.mean(), site - site.mean()
    if min(np.abs(own).max(), np.abs(theirs).max()) < 0.05:
        raise UserError(
            message(
                "drawings.too_few_pairs",
                "{where}: a fit needs two or more pairs, at different places in the drawing and on the site",
                where=reading.at(),
            )
        )
    turn, misses = _turn(own, theirs)
    scale = float(np.linalg.norm(theirs) / np.linalg.norm(own))
    limit = MAX_MISS + float(np.abs(theirs).max()) / 1000
    report = Listed(
        (
            message("drawings.miss", "{pair} by {miss}", pair=pair, miss=Length(miss))
            for pair, miss in zip(pairs, misses.tolist(), strict=True)
        ),
        MAX_PAIRS,
    )
    if misses.max() > limit:
        cause = _cause(pairs, own, theirs, UNITS[unit] * scale, unit, limit)
        raise UserError(
            message(
                "drawings.no_fit",
                "{where}: the pairs do not fit, and miss: {misses}.",
                where=reading.at(),
                misses=report,
                remedy=cause,
            )
        )
    rotation = Angle(math.degrees(-np.angle(turn)) % 360)
    reading.note(
        message(
            "drawings.fitted",
            "{where}: turned {rotation} clockwise. The pairs miss: {misses}. Their scale, {scale:.6f}, is not applied",
            where=reading.at(),
            rotation=rotation,
            scale=scale,
            misses=report,
        )
    )
    if len(pairs) == 2:
        reading.note(
            message(
                "drawings.two_pairs",
                "{where}: two pairs cannot show that they are exchanged, or that the drawing is mirrored: a third does",
                where=reading.at(),
            )
        )
    return turn, complex(site.mean() - turn * drawn.mean())


def _turn(drawn: PlanPoints, site: PlanPoints) -> tuple[complex, NDArray[np.float64]]:
    own, theirs = drawn - drawn.mean(), site - site.mean()
    turn = complex(np.exp(1j * np.angle(np.vdot(own, theirs))))
    return turn, np.abs(turn * own - theirs)


def _cause(
    pairs: list[str], own: PlanPoints, theirs: PlanPoints, measured_unit: float, unit: str, limit: float
) -> Message:
    likely = min(UNITS, key=lambda name: abs(math.log(UNITS[name] / measured_unit)))
    if not math.isclose(UNITS[likely], UNITS[unit], rel_tol=0.01) and abs(UNITS[likely] / measured_unit - 1) < 0.02:
        return remedy(
            "drawings.other_unit",
            "The drawing seems to be in {likely}, not {unit}: import it again, in that unit.",
            terminal="The drawing seems to be in {likely}, not {unit}: set `units`.",
            likely=likely,
            unit=unit,
        )
    if len(pairs) > 2:
        if _turn(own.conj(), theirs)[1].max() <= limit:
            return message(
                "drawings.mirrored", "It would fit mirrored: check that X and Y, or east and north, are not swapped."
            )
        odd = [p for n, p in enumerate(pairs) if _turn(np.delete(own, n), np.delete(theirs, n))[1].max() <= limit]
        if len(odd) == 1:
            return message("drawings.odd_pair", "The others fit without {pair}: check that pair.", pair=odd[0])
    return message("drawings.check_pairs", "Check each pair, and the units.")


class _Ground:
    """A site job's own plane; on the Earth, the level plane at one of the pairs."""

    def __init__(self, control: Control, origin: Fix) -> None:
        self._control, self._origin, self._frame = control, origin, control.frame_at(origin)

    def flatten(self, places: list[Fix]) -> PlanPoints:
        lat, lon = np.array([(place.lat, place.lon) for place in places]).T.copy()
        if self._control.grid.on_earth:
            x, y, _ = self._frame.to_local(self._control.ellipsoid.to_geocentric(lat, lon, self._origin.height)).T
        else:
            x, y = self._control.grid.project(lat, lon)
        return np.asarray(x + 1j * y)

    def columns(self, plan: PlanPoints) -> dict[str, NDArray[np.float64]]:
        if not self._control.grid.on_earth:
            return {"east": plan.real.copy(), "north": plan.imag.copy()}
        ellipsoid = self._control.ellipsoid
        drop = np.abs(plan) ** 2 / (2 * ellipsoid.mean_radius(self._origin.lat))
        lat, lon, _ = ellipsoid.to_geodetic(self._frame.to_geocentric(np.column_stack([plan.real, plan.imag, -drop])))
        return {"lat": np.degrees(lat), "lon": np.degrees(lon)}
