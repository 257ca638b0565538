"""The observation equations: what each reading should be, and how that changes as the points move.

The parameters are each point's shift east, north and up in its own frame (point i has 3i to 3i + 2),
then the turn of each circle. A circle's turn is counted against the ground, not against the meridian
of a station that is itself moving: that keeps the equations regular at the poles.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array
from collector.geodesy.polar import local_to_polar, positive, signed
from collector.messages import message
from collector.survey.least_squares.correlation import Entries as Entries
from collector.survey.least_squares.earth import Frames
from collector.survey.least_squares.network import (
    BASELINE,
    COMPONENTS,
    GIVEN,
    HELD,
    LENGTHS,
    ON_CIRCLE,
    Indices,
    Kind,
    Network,
    Unsolvable,
)

# A sight shorter than this has no direction, in metres.
_SHORTEST = 1e-6


@dataclass(frozen=True, eq=False)
class Equations:
    """A network's linearised equations: a row for each observation, then one for each weighted coordinate."""

    derivatives: Entries  # of the computed values by every parameter, held ones too
    misclosures: Array  # observed less computed
    sigmas: Array
    unknown: NDArray[np.bool_]  # which parameters are solved for
    orientations: Array  # the best for these positions, in the order of the circles' numbers
    decorrelation: Entries | None = None

    @property
    def independent_misclosures(self) -> Array:
        """Return the misclosures made independent, each with a sigma of one."""
        scaled = self.misclosures / self.sigmas
        if self.decorrelation is None:
            return scaled
        rows, columns, values = self.decorrelation
        return np.asarray(np.bincount(rows, values * scaled[columns], len(scaled)), float)

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.misclosures) - int(self.unknown.sum())


class _Sights(NamedTuple):
    values: Array
    by_station: Array  # (sights, 3)
    by_target: Array


def linearise(network: Network, positions: Array, frames: Frames) -> Equations:
    """Form a network's equations at these positions."""
    table = network.columns
    kind, rows = table["kind"], np.arange(len(table))
    computed, by_station, by_target = _sight(network, positions, frames, rows, "target")
    parts = [_by_point(rows, table["station"], by_station), _by_point(rows, table["target"], by_target)]

    angles = rows[kind == Kind.ANGLE]
    if len(angles):
        back = _sight(network, positions, frames, angles, "backsight")
        computed[angles] -= back.values
        parts.append(_by_point(angles, table["station"][angles], -back.by_station))
        parts.append(_by_point(angles, table["backsight"][angles], -back.by_target))

    directions = rows[np.isin(kind, ON_CIRCLE)]
    _, first, circle = np.unique(table["circle"][directions], return_index=True, return_inverse=True)
    zeros = (computed - table["value"])[directions]
    orientations = _mean_angles(zeros, table["sigma"][directions] ** -2.0, circle, zeros[first])
    computed[directions] -= orientations[circle]
    parts.append(Entries(directions, positions.size + circle, np.full(len(directions), -1.0)))

    misclosures = table["value"] - computed
    misclosures = np.where(np.isin(kind, LENGTHS), misclosures, signed(misclosures))

    control, weighted = network.sigmas.ravel(), network.weighted
    parts.append(Entries(len(table) + np.arange(len(weighted)), weighted, np.ones(len(weighted))))
    off_control = _into(frames.axes, network.positions - positions).ravel()[weighted]

    return Equations(
        derivatives=Entries(*(np.concatenate(column) for column in zip(*parts, strict=True))),
        misclosures=np.concatenate([misclosures, off_control]),
        sigmas=np.concatenate([table["sigma"], control[weighted]]),
        unknown=np.concatenate([control != HELD, np.ones(len(orientations), dtype=bool)]),
        orientations=orientations,
        decorrelation=network.decorrelation,
    )


def _sight(network: Network, positions: Array, frames: Frames, rows: Indices, end: str) -> _Sights:
    """These observations' values along the line to their `target` or their `backsight`."""
    table = network.columns[rows]
    kind, station, target = table["kind"], table["station"], table[end]
    station_axes, target_axes = frames.axes[station], frames.axes[target]
    is_azimuth, is_north, is_component = kind == Kind.AZIMUTH, kind == Kind.CIRCLE_NORTH, np.isin(kind, COMPONENTS)
    reading_axes = np.where((is_azimuth | is_component)[:, None, None], station_axes, frames.instrument_axes[station])
    line = positions[target] - positions[station]
    line += table[f"{end}_height"][:, None] * target_axes[..., 2]
    line -= table["instrument_height"][:, None] * station_axes[..., 2]
    local = _into(reading_axes, line)

    east, north, up = local.T
    reach = np.where(kind == Kind.SLOPE_DISTANCE, np.linalg.norm(local, axis=1), np.hypot(east, north))
    is_on_axis = kind >= BASELINE[0]
    reach[is_north | is_component | is_on_axis] = np.inf
    if (reach < _SHORTEST).any():
        row = reach.argmin()
        raise Unsolvable(
            message(
                "least_squares.same_place",
                "{station} and {target} are at the same place, so the reading between them cannot be "
                "used. Check their names and coordinates.",
                station=network.names[station[row]],
                target=network.names[target[row]],
            )
        )

    values, gradient = _measure(kind, local, frames.bending[station])
    by_line = np.einsum("nij,nj->ni", reading_axes, gradient)
    by_station = -_into(station_axes, by_line)
    # A station takes its frame along: the vertical leans the way it moves, and north swings round.
    by_east, by_north, by_up = gradient.T
    lean = np.stack([by_up * east - by_east * up, by_up * north - by_north * up], axis=-1)
    by_station[:, :2] += lean * frames.curvature[station]
    by_station[is_azimuth, 0] += frames.convergence[station[is_azimuth]]
    by_station[is_north, 0] -= frames.convergence[station[is_north]]
    if is_on_axis.any():
        is_given = np.isin(kind, GIVEN)
        line[is_given] = positions[target[is_given]]
        axes = np.column_stack([table["axis_x"], table["axis_y"], table["axis_z"]])[is_on_axis]
        values[is_on_axis], by_line[is_on_axis] = (axes * line[is_on_axis]).sum(axis=1), axes
        by_station[is_on_axis] = -_into(station_axes[is_on_axis], axes)
        by_station[is_given] = 0.0
    return _Sights(values, by_station, _into(target_axes, by_line))


def _measure(kind: Indices, local: Array, bending: Array) -> tuple[Array, Array]:
    """What the instrument reads on a line in its own frame, and the gradient by the line's components."""
    east, north, up = local.T
    azimuth, chord_zenith, slope = local_to_polar(local)
    level = np.maximum(np.hypot(east, north), _SHORTEST)  # a slope distance may be plumb
    slope = np.maximum(slope, _SHORTEST)  # and a component's line may have no length
    outward = np.stack([east, north, np.zeros_like(up)], axis=-1) / level[:, None]
    rightward = np.stack([north, -east, np.zeros_like(up)], axis=-1) / level[:, None]
    downward = (outward * up[:, None] - level[:, None] * np.array([0.0, 0.0, 1.0])) / slope[:, None]
    # Refraction is defined on the zenith angle as read, hence the inner estimate of that.
    zenith = chord_zenith - bending * slope * np.sin(chord_zenith - bending * level)

    values, gradient = azimuth, rightward / level[:, None]
    for other, its_values, its_gradient in (
        (Kind.ZENITH, zenith, downward / slope[:, None] - outward * bending[:, None]),
        (Kind.SLOPE_DISTANCE, slope, local / slope[:, None]),
        (Kind.HORIZONTAL_DISTANCE, level, outward),
        *(
            (part, local[:, axis], np.broadcast_to(np.eye(3)[axis], local.shape))
            for axis, part in enumerate(COMPONENTS)
        ),
        (Kind.CIRCLE_NORTH, np.zeros(len(local)), np.zeros_like(local)),
    ):
        chosen = kind == other
        values[chosen], gradient[chosen] = its_values[chosen], its_gradient[chosen]
    return values, gradient


def _mean_angles(angles: Array, weights: Array, group: Indices, near: Array) -> Array:
    """Each group's weighted mean, taken about an angle near it so that it may straddle zero."""
    offsets = signed(angles - near[group])
    return positive(near + np.bincount(group, weights * offsets) / np.bincount(group, weights))


def _by_point(rows: Indices, points: Indices, derivatives: Array) -> Entries:
    return Entries(rows.repeat(3), (3 * points[:, None] + np.arange(3)).ravel(), derivatives.ravel())


def _into(axes: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("nij,ni->nj", axes, vectors))
