"""Puts a drawing on the site by a turn and a shift. Its lengths become those on the ground, not on a map grid."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from collector.errors import UserError
from collector.exchange.lists.batch import ListReading, RowBatch
from collector.exchange.lists.list_options import UNITS
from collector.notation import format_dms, parse_number
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix

PAIR_EXAMPLE = "1250,300=M26 or V4=M11"
MAX_PAIRS = 20
MAX_MISS = 0.10  # metres, and a thousandth of the pairs' spread more: past that a pair is a mistake

Plan = NDArray[np.complex128]  # east + i north, in metres


def fit_to_site(reading: ListReading, batch: RowBatch, unit: str) -> None:
    """`batch` has the drawing's x and y, in metres, as its east and north."""
    if reading.site is None:
        raise reading.error(None, "a drawing is fitted to a job's site: import it into the job")
    control = reading.site.control
    drawing = batch.numbers["east"] + 1j * batch.numbers["north"]
    # At a prompt, or in one field of a form, the pairs come with blanks between them.
    pairs = [pair for text in reading.options.fit for pair in (text.split() if text.count("=") > 1 else [text])]
    if len(pairs) > MAX_PAIRS:
        raise reading.error(None, f"a fit takes at most {MAX_PAIRS} pairs: keep those that lie farthest apart")
    drawn, places = [], []
    for pair in pairs:
        here, equals, there = (part.strip() for part in pair.partition("="))
        try:
            if not (here and equals and there):
                raise UserError(f"write a pair as {PAIR_EXAMPLE}")
            drawn.append(drawing[batch.names.index(here)] if here in batch.names else _coordinates(here) * UNITS[unit])
            places.append(_on_site(reading, there))
        except UserError as error:
            raise reading.error(None, f"fit {pair}: {error}") from error
    ground = _Ground(control, places[0])
    turn, shift = _solve(reading, pairs, np.array(drawn), ground.flatten(places), unit)
    del batch.numbers["east"], batch.numbers["north"]
    batch.numbers.update(ground.columns(turn * drawing + shift))


def _coordinates(text: str) -> complex:
    try:
        x, y = map(parse_number, text.split(";" if ";" in text else ","))
    except ValueError as error:
        raise UserError(f"{text} is neither a point's name nor X,Y; with decimal commas, write X;Y") from error
    if not max(abs(x), abs(y)) < 1e12:
        raise UserError(f"{text} is too large for coordinates: check its digits")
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
    reading.note_unit("east and north in `fit` are", control.grid.metres_per_unit, can_be_set=False)
    place = _coordinates(text) * control.grid.metres_per_unit
    return control.with_height(*control.grid.locate(place.real, place.imag), None, None)


def _solve(reading: ListReading, pairs: list[str], drawn: Plan, site: Plan, unit: str) -> tuple[complex, complex]:
    """Least squares. The scale is only a check."""
    own, theirs = drawn - drawn.mean(), site - site.mean()
    if min(np.abs(own).max(), np.abs(theirs).max()) < 0.05:
        raise reading.error(None, "a fit needs two or more pairs, at different places in the drawing and on the site")
    turn, misses = _turn(own, theirs)
    scale = float(np.linalg.norm(theirs) / np.linalg.norm(own))
    limit = MAX_MISS + float(np.abs(theirs).max()) / 1000
    report = ", ".join(f"{pair} by {miss:.3f} m" for pair, miss in zip(pairs, misses, strict=True))
    if misses.max() > limit:
        cause = _cause(pairs, own, theirs, UNITS[unit] * scale, unit, limit)
        raise reading.error(None, f"the pairs do not fit, and miss: {report}. {cause}")
    rotation = format_dms(math.degrees(-np.angle(turn)) % 360)
    reading.note(f"turned {rotation} clockwise. The pairs miss: {report}. Their scale, {scale:.6f}, is not applied")
    if len(pairs) == 2:
        reading.note("two pairs cannot show that they are exchanged, or that the drawing is mirrored: a third does")
    return turn, complex(site.mean() - turn * drawn.mean())


def _turn(drawn: Plan, site: Plan) -> tuple[complex, NDArray[np.float64]]:
    own, theirs = drawn - drawn.mean(), site - site.mean()
    turn = complex(np.exp(1j * np.angle(np.vdot(own, theirs))))
    return turn, np.abs(turn * own - theirs)


def _cause(pairs: list[str], own: Plan, theirs: Plan, measured_unit: float, unit: str, limit: float) -> str:
    likely = min(UNITS, key=lambda name: abs(math.log(UNITS[name] / measured_unit)))
    if not math.isclose(UNITS[likely], UNITS[unit], rel_tol=0.01) and abs(UNITS[likely] / measured_unit - 1) < 0.02:
        return f"The drawing seems to be in {likely}, not {unit}: set `units`."
    if len(pairs) > 2:
        if _turn(own.conj(), theirs)[1].max() <= limit:
            return "It would fit mirrored: check that X and Y, or east and north, are not swapped."
        odd = [p for n, p in enumerate(pairs) if _turn(np.delete(own, n), np.delete(theirs, n))[1].max() <= limit]
        if len(odd) == 1:
            return f"The others fit without {odd[0]}: check that pair."
    return "Check each pair, and the units."


class _Ground:
    """A site job's own plane; on the Earth, the level plane at one of the pairs."""

    def __init__(self, control: Control, origin: Fix) -> None:
        self._control, self._origin, self._frame = control, origin, control.frame_at(origin)

    def flatten(self, places: list[Fix]) -> Plan:
        lat, lon = np.array([(place.lat, place.lon) for place in places]).T.copy()
        if self._control.grid.on_earth:
            x, y, _ = self._frame.to_local(self._control.ellipsoid.to_geocentric(lat, lon, self._origin.height)).T
        else:
            x, y = self._control.grid.project(lat, lon)
        return np.asarray(x + 1j * y)

    def columns(self, declaration: Plan) -> dict[str, NDArray[np.float64]]:
        if not self._control.grid.on_earth:
            return {"east": declaration.real.copy(), "north": declaration.imag.copy()}
        ellipsoid = self._control.ellipsoid
        drop = np.abs(declaration) ** 2 / (2 * ellipsoid.mean_radius(self._origin.lat))
        lat, lon, _ = ellipsoid.to_geodetic(
            self._frame.to_geocentric(np.column_stack([declaration.real, declaration.imag, -drop]))
        )
        return {"lat": np.degrees(lat), "lon": np.degrees(lon)}
