"""Reads a network in GNU Gama's .gkf format, onto east, north and up with clockwise angles."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.errors import UserError
from collector.exchange.gama.elements import quoted
from collector.exchange.gama.values import READINGS, GamaValues
from collector.exchange.xml_tree import Element, read_xml
from collector.fields import nearest
from collector.messages import Listed, Message, message
from collector.survey.least_squares.correlation import Correlation
from collector.survey.least_squares.network import BASELINE, FREE, GIVEN, HELD, Kind, Network, NetworkObservation
from collector.text_files import read_bytes

MAX_BYTES = 50_000_000

_READING_KEYS = ("from", "to", "bs", "fs", "val", "stdev", "from_dh", "to_dh", "bs_dh", "fs_dh", "dist", "extern")
_VECTOR_KEYS = ("from", "to", "dx", "dy", "dz", "from_dh", "to_dh", "extern")
_AXES = ("ne", "sw", "es", "wn", "en", "nw", "se", "ws")
_COMPASS = {"e": (0, 1.0), "w": (0, -1.0), "n": (1, 1.0), "s": (1, -1.0)}  # the axis, and the sign on it
_MEMBERS = {"obs": READINGS, "height-differences": READINGS, "vectors": ("vec",), "coordinates": ("point",)}


class _Stated(NamedTuple):
    element: Element
    observation: NetworkObservation  # with no sigma yet
    unit: float  # of its deviation, in metres or radians: negative if its sense is reversed
    is_used: bool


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


class _GamaReader(GamaValues):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._correlations: list[Correlation] = []
        self._points: dict[str, Element] = {}
        self._numbers: dict[str, int] = {}
        self._observations: list[NetworkObservation] = []
        self._lines: list[int] = []
        self._passed_over: list[int] = []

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
            for group in self._children(block, ("point", *_MEMBERS))
        ]
        for _, group in groups:
            if group.tag == "point":
                self._declare(group)
        for _, group in groups:
            for point in group.children if group.tag == "coordinates" else ():
                if point.tag == "point":
                    self._declare(point, is_observed=True)
        axes = self._choice(network, "axes-xy", _AXES)
        self._axes = dict(zip("xyz", (_COMPASS[axes[0]], _COMPASS[axes[1]], (2, 1.0)), strict=True))
        positions, sigmas = self._place_points()
        for circle, (block, group) in enumerate(groups):
            if group.tag != "point":
                self._read_group(block, group, circle)
        if not self._observations:
            raise self._error(
                network,
                message("gama.no_readings", "the network has no reading between points that are fixed or adjusted"),
            )
        return GamaNetwork(
            Network(list(self._points), positions, sigmas, self._observations, self._correlations),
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
                    lines=Listed(dict.fromkeys(self._passed_over)),
                    fix=quoted("fix"),
                    adj=quoted("adj"),
                )
            )
        if self._parameters.attributes.keys() & {"latitude", "ellipsoid"}:
            notes.append(
                message(
                    "gama.flat_earth",
                    "{first} and {second} are not used: the network is adjusted on a flat Earth.",
                    first=quoted("latitude"),
                    second=quoted("ellipsoid"),
                )
            )
        return notes

    def _declare(self, point: Element, *, is_observed: bool = False) -> None:
        """A point's coordinates and what is to be done with them may come in separate elements.

        Observed coordinates may differ from each other, and serve as the point's own only if it has none.
        """
        self._check_keys(point, ("id", "x", "y", "z", "fix", "adj"))
        name = self._text(point, "id")
        whole = self._points.setdefault(name, Element("point", {}, point.line))
        self._numbers.setdefault(name, len(self._numbers))
        for key, text in point.attributes.items():
            if key in ("fix", "adj") and text:
                self._choice(point, key, ("xy", "z", "xyz"))
                whole.attributes[key] = whole.attributes.get(key, "") + text
            elif is_observed and text:
                whole.attributes.setdefault(key, text)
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

    def _place_points(self) -> tuple[np.ndarray, np.ndarray]:
        positions, sigmas = np.zeros((len(self._points), 3)), np.full((len(self._points), 3), HELD)
        self._used, self._datum = np.zeros((2, *positions.shape), bool)
        for row, (name, point) in enumerate(self._points.items()):
            given = point.attributes
            if ("x" in given) != ("y" in given):
                raise self._half_position(point, name)
            for key, (axis, sign) in self._axes.items():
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
        self._check_keys(group, ("from", "from_dh", "orientation", "extern"))
        members = self._children(group, (*_MEMBERS[group.tag], "cov-mat"))
        matrices = [element for element in members if element.tag == "cov-mat"]
        stated = [
            one for element in members if element.tag != "cov-mat" for one in self._stated(group, element, circle)
        ]
        if not (stated or matrices):
            return
        if len(matrices) > 1 or (not matrices and group.tag in ("vectors", "coordinates")):
            cause = message("gama.needs_covariance", "<{tag}> needs one <cov-mat>, after its readings", tag=group.tag)
            raise self._error(group, cause)
        if matrices:
            sigmas, correlations = self._covariance(matrices[0], np.array([one.unit for one in stated]))
        else:
            own = (self._sigma(block, s.element, s.observation.value) * abs(s.unit) if s.is_used else 0 for s in stated)
            sigmas, correlations = np.fromiter(own, float), []
        # East comes before north whatever the file's axes, so a vector's components always follow in that order.
        firsts = {id(one.element): row for row, one in reversed(list(enumerate(stated)))}
        order = sorted(
            range(len(stated)), key=lambda row: (firsts[id(stated[row].element)], stated[row].observation.kind)
        )
        numbers, kept = np.zeros(len(stated), np.intp), np.array([one.is_used for one in stated])
        for row in order:
            element, observation, _, is_used = stated[row]
            numbers[row] = len(self._observations)
            (self._lines if is_used else self._passed_over).append(element.line)
            if is_used:
                self._observations.append(observation._replace(sigma=float(sigmas[row])))
        self._correlations += [part for c in correlations if len((part := c.among(kept, numbers)).rows) > 1]

    def _stated(self, group: Element, element: Element, circle: int) -> list[_Stated]:
        """What an element observes, in the order of its group's covariance matrix."""
        if element.tag == "point":
            point, keys = self._point(element, "id"), [key for key in "xyz" if element.attributes.get(key)]
            if ("x" in keys) != ("y" in keys):
                raise self._half_position(element, self._text(element, "id"))
            return [self._component(element, key, GIVEN, [point, point]) for key in keys]
        self._check_keys(element, _VECTOR_KEYS if element.tag == "vec" else _READING_KEYS)
        element.attributes = group.attributes | {key: text for key, text in element.attributes.items() if text}
        ends = ("from", "fs", "bs") if element.tag == "angle" else ("from", "to")
        points = [self._point(element, key) for key in ends]
        if len(set(points)) < len(points):
            raise self._error(
                element,
                message(
                    "gama.same_point",
                    "<{tag}> names one point twice: check {keys}",
                    tag=element.tag,
                    keys=Listed(map(quoted, ends)),
                ),
            )
        if element.tag == "vec":
            return [self._component(element, key, BASELINE, points) for key in ("dx", "dy", "dz")]
        kind, _, (in_plan, in_height) = READINGS[element.tag]
        if not all((self._used[n, 0] or not in_plan) and (self._used[n, 2] or not in_height) for n in points):
            return [_Stated(element, NetworkObservation(kind, points[0], points[1], 0.0, 0.0), 1.0, False)]
        value, unit = self._value(element)
        lift, pole = (self._number(element, key, "0") * (in_plan and in_height) for key in ("from_dh", "to_dh"))
        backsight = points[2] if kind == Kind.ANGLE else -1
        # Should one <obs> hold directions from several stations, each has a circle of its own.
        own_circle = circle * len(self._points) + points[0]
        observation = NetworkObservation(kind, points[0], points[1], value, 0.0, lift, pole, own_circle, backsight)
        return [_Stated(element, observation, unit, True)]

    def _component(self, element: Element, key: str, kinds: tuple[Kind, ...], points: list[int]) -> _Stated:
        axis, sign = self._axes[key[-1]]
        value = sign * self._number(element, key)
        lift, pole = (self._number(element, height, "0") for height in ("from_dh", "to_dh"))
        observation = NetworkObservation(kinds[axis], points[0], points[1], value, 0.0, lift, pole)
        return _Stated(element, observation.along(np.eye(3)[axis]), sign / 1000, bool(self._used[points, axis].all()))

    def _half_position(self, point: Element, name: str) -> UserError:
        return self._error(
            point,
            message("gama.half_position", "point {name} has only one of x and y: give both, or neither", name=name),
        )

    def _point(self, element: Element, key: str) -> int:
        name = self._text(element, key)
        if name not in self._numbers:
            close = nearest(name, self._numbers)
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
