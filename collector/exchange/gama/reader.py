"""Reads a network in GNU Gama's .gkf format, onto east, north and up with clockwise angles."""

import math
import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.errors import UserError
from collector.exchange.xml_tree import Element, read_xml
from collector.fields import nearest
from collector.messages import Listed, Message, message, verbatim
from collector.notation import parse_degrees, parse_number
from collector.survey.least_squares.network import FREE, HELD, LENGTHS, Kind, Network, NetworkObservation
from collector.survey.observations.uncertainty import ARCSECOND
from collector.text_files import read_bytes
from drivers.units import RADIANS_PER

MAX_BYTES = 50_000_000

# Each element's kind, the key of its default deviation, and whether it needs its points in plan and in height.
_READINGS = {
    "direction": (Kind.DIRECTION, "direction-stdev", (True, False)),
    "angle": (Kind.ANGLE, "angle-stdev", (True, False)),
    "azimuth": (Kind.AZIMUTH, "azimuth-stdev", (True, False)),
    "distance": (Kind.HORIZONTAL_DISTANCE, "distance-stdev", (True, False)),
    "s-distance": (Kind.SLOPE_DISTANCE, "distance-stdev", (True, True)),
    "z-angle": (Kind.ZENITH, "zenith-angle-stdev", (True, True)),
    "dh": (Kind.UP, "dist", (False, True)),
}
_READING_KEYS = ("from", "to", "bs", "fs", "val", "stdev", "from_dh", "to_dh", "bs_dh", "fs_dh", "dist", "extern")
_NOT_READ = ("vectors", "coordinates", "cov-mat")
_AXES = ("ne", "sw", "es", "wn", "en", "nw", "se", "ws")
_COMPASS = {"e": (0, 1.0), "w": (0, -1.0), "n": (1, 1.0), "s": (1, -1.0)}  # the axis, and the sign on it
_IN_DEGREES = re.compile(r"[+-]?\s*[0-9]+-[0-9]+-[0-9.,]+")
_GON = RADIANS_PER["gon"]


class GamaNetwork(NamedTuple):
    """A network as a .gkf file states it."""

    network: Network  # on a flat Earth. A position that the file does not give is NaN
    lines: list[int]  # of each observation
    used: NDArray[np.bool_]  # (points, 3): the coordinates that are fixed or adjusted
    datum: NDArray[np.bool_]  # likewise: those that define the datum, should the network be free
    scales_sigmas: bool  # by the variance factor
    description: str
    notes: list[Message]


def read_gkf(path: Path) -> GamaNetwork:
    """Read a .gkf file. Whatever would change the answer and cannot be read is refused, by its line."""
    return _GamaReader(path).read(read_xml(str(path), read_bytes(path, MAX_BYTES)))


class _GamaReader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._points: dict[str, Element] = {}
        self._numbers: dict[str, int] = {}
        self._observations: list[NetworkObservation] = []
        self._lines: list[int] = []
        self._passed_over: list[int] = []

    def _error(self, element: Element, cause: Message) -> UserError:
        return UserError(
            message("gama.at_line", "{file}, line {line}: {cause}", file=self._path, line=element.line, cause=cause)
        )

    def _children(self, element: Element, tags: Collection[str]) -> list[Element]:
        for child in element.children:
            if child.tag in _NOT_READ:
                raise self._error(
                    child,
                    message(
                        "gama.not_supported",
                        '<{tag}> is not supported, and leaving it out would change the answer: use "stdev" and '
                        "fixed points, or adjust this file with GNU Gama",
                        tag=child.tag,
                    ),
                )
            if child.tag not in tags:
                raise self._error(
                    child,
                    message(
                        "gama.misplaced",
                        "<{tag}> does not belong in <{parent}>: {hint}",
                        tag=child.tag,
                        parent=element.tag,
                        hint=_hint(child.tag, tags),
                    ),
                )
        return element.children

    def _check_keys(self, element: Element, keys: Collection[str]) -> None:
        for key in element.attributes:
            if key not in keys:
                raise self._error(
                    element,
                    message(
                        "gama.unknown_attribute",
                        "<{tag}> has no attribute {key}: {hint}",
                        tag=element.tag,
                        key=_quoted(key),
                        hint=_hint(key, keys),
                    ),
                )

    def _text(self, element: Element, key: str, default: str | None = None) -> str:
        text = element.attributes.get(key) or default
        if not text:
            raise self._error(
                element,
                message("gama.missing_attribute", "<{tag}> lacks {key}: add it", tag=element.tag, key=_quoted(key)),
            )
        return text

    def _number(self, element: Element, key: str, default: str | None = None, text: str | None = None) -> float:
        try:
            number = parse_number(text or self._text(element, key, default))
        except ValueError as error:
            raise self._error(element, _bad_value(key, error)) from error
        if not abs(number) < 1e9:
            raise self._error(
                element,
                message(
                    "gama.too_large",
                    "{key} is {number:g}, which is beyond any survey: check its digits",
                    key=key,
                    number=number,
                ),
            )
        return number

    def _choice(self, element: Element, key: str, choices: tuple[str, ...]) -> str:
        """The first is the default."""
        chosen = self._text(element, key, choices[0]).lower()
        if chosen not in choices:
            raise self._error(
                element,
                message(
                    "gama.not_a_choice",
                    "{key} is {given!r}: write one of {choices}",
                    key=key,
                    given=chosen,
                    choices=Listed(choices),
                ),
            )
        return chosen

    def read(self, root: Element) -> GamaNetwork:
        if root.tag not in ("gama-local", "gama-xml") or len(self._children(root, ["network"])) != 1:
            raise self._error(
                root,
                message(
                    "gama.not_a_network", "this is not a GNU Gama network: it needs one <network> inside <gama-local>"
                ),
            )
        network = root.children[0]
        self._check_keys(network, ("axes-xy", "angles", "epoch"))
        parts = self._children(network, ("description", "parameters", "points-observations"))
        given = {key: value for part in parts if part.tag == "parameters" for key, value in part.attributes.items()}
        self._parameters = Element("parameters", given, next((p.line for p in parts if p.tag == "parameters"), 0))
        self._turn = 1 if self._choice(network, "angles", ("left-handed", "right-handed")) == "left-handed" else -1
        groups = [
            (block, group)
            for block in parts
            if block.tag == "points-observations"
            for group in self._children(block, ("point", "obs", "height-differences"))
        ]
        for _, group in groups:
            if group.tag == "point":
                self._declare(group)
        positions, sigmas = self._place_points(self._choice(network, "axes-xy", _AXES))
        for circle, (block, group) in enumerate(groups):
            if group.tag != "point":
                self._read_group(block, group, circle)
        if not self._observations:
            raise self._error(
                network,
                message("gama.no_readings", "the network has no reading between points that are fixed or adjusted"),
            )
        return GamaNetwork(
            Network(list(self._points), positions, sigmas, self._observations),
            self._lines,
            self._used,
            self._datum,
            self._choice(self._parameters, "sigma-act", ("aposteriori", "apriori")) == "aposteriori",
            "".join(text for part in parts if part.tag == "description" for text in part.text).strip(),
            self._notes(),
        )

    def _notes(self) -> list[Message]:
        notes = []
        if self._passed_over:
            notes.append(
                message(
                    "gama.left_out",
                    "The readings on lines {lines} are left out: they need a coordinate that is neither {fix}"
                    " nor {adj}.",
                    lines=Listed(self._passed_over),
                    fix=_quoted("fix"),
                    adj=_quoted("adj"),
                )
            )
        if self._parameters.attributes.keys() & {"latitude", "ellipsoid"}:
            notes.append(
                message(
                    "gama.flat_earth",
                    "{first} and {second} are not used: the network is adjusted on a flat Earth.",
                    first=_quoted("latitude"),
                    second=_quoted("ellipsoid"),
                )
            )
        return notes

    def _declare(self, point: Element) -> None:
        """A point's coordinates and what is to be done with them may come in separate elements."""
        self._check_keys(point, ("id", "x", "y", "z", "fix", "adj"))
        name = self._text(point, "id")
        whole = self._points.setdefault(name, Element("point", {}, point.line))
        self._numbers.setdefault(name, len(self._numbers))
        for key, text in point.attributes.items():
            if key in ("fix", "adj") and text:
                self._choice(point, key, ("xy", "z", "xyz"))
                whole.attributes[key] = whole.attributes.get(key, "") + text
            elif key != "id" and text and self._number(point, key) != self._number(whole, key, text):
                raise self._error(
                    point,
                    message(
                        "gama.point_twice",
                        "point {name} has another {key} on line {line}: keep one",
                        name=name,
                        key=key,
                        line=whole.line,
                    ),
                )
            elif text:
                whole.attributes[key] = text

    def _place_points(self, axes: str) -> tuple[np.ndarray, np.ndarray]:
        positions, sigmas = np.zeros((len(self._points), 3)), np.full((len(self._points), 3), HELD)
        self._used, self._datum = np.zeros((2, *positions.shape), bool)
        for row, (name, point) in enumerate(self._points.items()):
            given = point.attributes
            if ("x" in given) != ("y" in given):
                raise self._error(
                    point,
                    message(
                        "gama.half_position", "point {name} has only one of x and y: give both, or neither", name=name
                    ),
                )
            for key, (axis, sign) in zip("xyz", (_COMPASS[axes[0]], _COMPASS[axes[1]], (2, 1.0)), strict=True):
                is_fixed, is_adjusted = (key in given.get(role, "").lower() for role in ("fix", "adj"))
                if is_fixed and key not in given:
                    raise self._error(
                        point,
                        message(
                            "gama.fixed_without_value",
                            "point {name} is fixed in {key} but has no {key}: give it",
                            name=name,
                            key=key,
                        ),
                    )
                if is_fixed or is_adjusted:
                    self._used[row, axis], sigmas[row, axis] = True, HELD if is_fixed else FREE
                    positions[row, axis] = sign * self._number(point, key) if key in given else math.nan
                    self._datum[row, axis] = not is_fixed and key in given and key.upper() in given["adj"]
        return positions, sigmas

    def _read_group(self, block: Element, group: Element, circle: int) -> None:
        self._check_keys(group, ("from", "from_dh", "orientation"))
        for element in self._children(group, _READINGS):
            self._check_keys(element, _READING_KEYS)
            element.attributes = group.attributes | {key: text for key, text in element.attributes.items() if text}
            kind, _, (in_plan, in_height) = _READINGS[element.tag]
            keys = ("from", "fs", "bs") if kind == Kind.ANGLE else ("from", "to")
            points = [self._point(element, key) for key in keys]
            if len(set(points)) < len(points):
                raise self._error(
                    element,
                    message(
                        "gama.same_point",
                        "<{tag}> names one point twice: check {keys}",
                        tag=element.tag,
                        keys=Listed(map(_quoted, keys)),
                    ),
                )
            if not all((self._used[n, 0] or not in_plan) and (self._used[n, 2] or not in_height) for n in points):
                self._passed_over.append(element.line)
                continue
            value, sigma = self._value(block, element)
            heights = [self._number(element, key, "0") * (in_plan and in_height) for key in ("from_dh", "to_dh")]
            backsight = points[2] if kind == Kind.ANGLE else -1
            # Should one <obs> hold directions from several stations, each has a circle of its own.
            own_circle = circle * len(self._points) + points[0]
            self._observations.append(
                NetworkObservation(
                    kind, points[0], points[1], value, sigma, heights[0], heights[1], own_circle, backsight
                )
            )
            self._lines.append(element.line)

    def _point(self, element: Element, key: str) -> int:
        name = self._text(element, key)
        if name not in self._numbers:
            close = nearest(name, list(self._numbers)[:5000])
            point = f'<point id="{name}" adj="xy"/>'
            raise self._error(
                element,
                message(
                    "gama.misspelt_point",
                    "there is no point {name}: did you mean {close}? Otherwise add {point}",
                    name=name,
                    close=close,
                    point=point,
                )
                if close
                else message("gama.no_point", "there is no point {name}: add {point}", name=name, point=point),
            )
        return self._numbers[name]

    def _value(self, block: Element, element: Element) -> tuple[float, float]:
        """The reading and its sigma, in metres or radians."""
        kind, text = _READINGS[element.tag][0], self._text(element, "val")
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
                raise self._error(element, _bad_value("val", error)) from error
            value, unit = math.radians(degrees), ARCSECOND
        else:
            value, unit = self._number(element, "val") * _GON, _GON / 10_000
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
        if kind == Kind.ZENITH:
            return abs(math.remainder(value, math.tau)), sigma * unit
        return value if kind in LENGTHS else value * self._turn, sigma * unit

    def _deviation(self, block: Element, element: Element, value: float) -> float:
        kind, key, _ = _READINGS[element.tag]
        if "stdev" in element.attributes:
            return self._number(element, "stdev")
        if kind == Kind.UP and key in element.attributes:
            return self._number(self._parameters, "sigma-apr", "10") * math.sqrt(max(self._number(element, key), 0))
        if not block.attributes.get(key):
            other = message("gama.default_deviation", "{key} on {tag}", key=_quoted(key), tag="<points-observations>")
            raise self._error(
                element,
                message(
                    "gama.no_deviation",
                    "<{tag}> has no standard deviation: give {key}, or {other}",
                    tag=element.tag,
                    key=_quoted("stdev"),
                    other=_quoted(key) if kind == Kind.UP else other,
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
                    one=_quoted("a"),
                    two=_quoted("a b"),
                    three=_quoted("a b c"),
                ),
            )
        return constant + per_km * math.pow(max(value, 1e-6) / 1000, power)


def _hint(word: str, known: Collection[str]) -> Message:
    close = nearest(word, known)
    return (
        message("gama.did_you_mean", "did you mean {close}?", close=close)
        if close
        else message("gama.use_one_of", "use {known}", known=Listed(known, 20))
    )


def _quoted(attribute: str) -> str:
    """Mark off a word of Gama's format, which no language translates."""
    return f"`{attribute}`"


def _bad_value(key: str, error: ValueError) -> Message:
    return message("gama.bad_value", "{key}: {cause}", key=key, cause=verbatim(error.args[0]))
