"""The values of a .gkf file's readings, with their standard deviations or their covariances."""

import math
import re

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from collector.exchange.gama.elements import GamaElements, bad_value, quoted
from collector.exchange.xml_tree import Element
from collector.geodesy.ellipsoid import Array
from collector.messages import message
from collector.notation import parse_degrees, parse_number
from collector.survey.least_squares.correlation import Correlation
from collector.survey.least_squares.network import LENGTHS, Kind
from collector.survey.observations.uncertainty import ARCSECOND
from drivers.units import RADIANS_PER

# Correlated readings are solved as dense blocks. This is one block of 1,000, or 100,000 baselines.
MAX_COVARIANCES = 1_000_000

# Each element's kind, the key of its default deviation, and whether it needs its points in plan and in height.
READINGS = {
    "direction": (Kind.DIRECTION, "direction-stdev", (True, False)),
    "angle": (Kind.ANGLE, "angle-stdev", (True, False)),
    "azimuth": (Kind.AZIMUTH, "azimuth-stdev", (True, False)),
    "distance": (Kind.HORIZONTAL_DISTANCE, "distance-stdev", (True, False)),
    "s-distance": (Kind.SLOPE_DISTANCE, "distance-stdev", (True, True)),
    "z-angle": (Kind.ZENITH, "zenith-angle-stdev", (True, True)),
    "dh": (Kind.UP, "dist", (False, True)),
}
_IN_DEGREES = re.compile(r"[+-]?\s*[0-9]+-[0-9]+-[0-9.,]+")
_GON = RADIANS_PER["gon"]


class GamaValues(GamaElements):
    """Reads what each reading says, and how well."""

    _parameters: Element
    _turn: int  # 1 for clockwise angles, else -1
    _covariances = 0  # in the blocks so far

    def _value(self, element: Element) -> tuple[float, float]:
        """The reading in metres or radians, and the unit of its deviation: negative if its sense is reversed."""
        kind, text = READINGS[element.tag][0], self._text(element, "val")
        if kind in LENGTHS:
            value, unit = self._number(element, "val"), 0.001
            if value <= 0 and kind != Kind.UP:
                raise self._error(
                    element,
                    message("gama.not_positive", "a distance of {given} is not above zero: correct it", given=text),
                )
        elif _IN_DEGREES.fullmatch(text):
            try:
                # Sixty seconds is what some programs print for 59.96.
                minutes, _, seconds = text.rpartition("-")
                whole, part = parse_degrees(f"{minutes}-0"), parse_number(seconds)
                degrees = math.copysign(abs(whole) + 1 / 60, whole) if part == 60 else parse_degrees(text)
            except ValueError as error:
                raise self._error(element, bad_value("val", error)) from error
            value, unit = math.radians(degrees), ARCSECOND
        else:
            value, unit = self._number(element, "val") * _GON, _GON / 10_000
        if kind == Kind.ZENITH:
            return abs(folded := math.remainder(value, math.tau)), math.copysign(unit, folded)
        return (value, unit) if kind in LENGTHS else (value * self._turn, unit * self._turn)

    def _sigma(self, block: Element, element: Element, value: float) -> float:
        sigma = self._deviation(block, element, value)
        if not 1e-9 < sigma < 1e12:
            raise self._error(
                element,
                message(
                    "gama.bad_deviation",
                    "a standard deviation of {sigma:g} cannot weight a reading: give one above zero",
                    sigma=sigma,
                ),
            )
        return sigma

    def _deviation(self, block: Element, element: Element, value: float) -> float:
        kind, key, _ = READINGS[element.tag]
        if "stdev" in element.attributes:
            return self._number(element, "stdev")
        if kind == Kind.UP and key in element.attributes:
            return self._number(self._parameters, "sigma-apr", "10") * math.sqrt(max(self._number(element, key), 0))
        if not block.attributes.get(key):
            other = message("gama.default_deviation", "{key} on {tag}", key=quoted(key), tag="<points-observations>")
            raise self._error(
                element,
                message(
                    "gama.no_deviation",
                    "<{tag}> has no standard deviation: give {key}, or {other}",
                    tag=element.tag,
                    key=quoted("stdev"),
                    other=quoted(key) if kind == Kind.UP else other,
                ),
            )
        if kind not in LENGTHS:
            return self._number(block, key)
        terms = [self._number(block, key, text=text) for text in block.attributes[key].split()]
        constant, per_km, power = (terms + [0.0, 1.0][len(terms) - 1 :])[:3]
        if len(terms) > 3 or abs(power) > 10:
            raise self._error(
                block,
                message(
                    "gama.bad_formula",
                    "write {key} as {one}, {two} or {three}, for a + b·D^c millimetres",
                    key=key,
                    one=quoted("a"),
                    two=quoted("a b"),
                    three=quoted("a b c"),
                ),
            )
        return constant + per_km * math.pow(max(value, 1e-6) / 1000, power)

    def _covariance(self, element: Element, units: Array) -> tuple[Array, list[Correlation]]:
        """The sigmas of a group's readings, and each set of them that are correlated, counted within the group."""
        upper, count = self._band(element, len(units)), len(units)
        variances = upper.diagonal()
        unusable = self._error(
            element,
            message(
                "gama.not_a_covariance",
                "<cov-mat> is not a covariance matrix, since it is not positive definite: check its "
                "numbers and its band",
            ),
        )
        if not (variances > 1e-18).all():
            raise unusable
        _, sets = connected_components(upper, directed=False)
        sizes = np.bincount(sets)
        self._covariances += int((sizes[sizes > 1] ** 2).sum())
        if self._covariances > MAX_COVARIANCES:
            raise self._error(
                element,
                message(
                    "gama.too_correlated",
                    "the correlated readings have over {limit:,} covariances, the limit: split them into "
                    "smaller groups",
                    limit=MAX_COVARIANCES,
                ),
            )
        correlations = []
        for rows in np.split(np.arange(count)[np.argsort(sets, kind="stable")], np.cumsum(sizes)[:-1]):
            if len(rows) > 1:
                half = upper[rows[:, None], rows].toarray()
                correlations.append(Correlation.of(rows, (half + np.triu(half, 1).T) * units[rows] * units[rows, None]))
                if np.linalg.eigvalsh(correlations[-1].coefficients)[0] < 1e-12:
                    raise unusable
        return np.sqrt(variances) * np.abs(units), correlations

    def _band(self, element: Element, count: int) -> csr_array:
        """The upper triangle, which the file gives row by row from the diagonal to the edge of its band."""
        self._check_keys(element, ("dim", "band"))
        self._children(element, ())
        if (size := self._number(element, "dim")) != count:
            raise self._error(
                element,
                message(
                    "gama.wrong_dimension",
                    "<cov-mat> has {key} {size:g}, but its group has {count} values: make them agree",
                    key=quoted("dim"),
                    size=size,
                    count=count,
                ),
            )
        band, words = self._number(element, "band"), "".join(element.text).split()
        widths = np.minimum(max(int(band), 0) + 1, count - np.arange(count))
        if len(words) != widths.sum() or band < 0 or band % 1:
            raise self._error(
                element,
                message(
                    "gama.wrong_band",
                    "<cov-mat> has {given:,} numbers, and its size and band call for {wanted:,}: give each row from "
                    "the diagonal on",
                    given=len(words),
                    wanted=int(widths.sum()),
                ),
            )
        values = np.array([self._number(element, "cov-mat", text=word, limit=1e24) for word in words])
        rows = np.repeat(np.arange(count), widths)
        columns = rows + np.arange(len(rows)) - np.repeat(np.cumsum(widths) - widths, widths)
        upper = csr_array(coo_array((values, (rows, columns)), shape=(count, count)))
        upper.eliminate_zeros()
        return upper
