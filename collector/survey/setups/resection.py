"""A free station: the instrument's place and orientation from sights to known points, by least squares.

Each prism is weighted control, so its uncertainty reaches the direction, the zenith angle and the distance
with the right correlations. A prism without a height is free to move up and down: its zenith angle then
finds that height and levels the distance, and tells nothing about the station's.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from collector.errors import UserError
from collector.geodesy.ellipsoid import Array, Ellipsoid
from collector.geodesy.frame import PLUMB, Deflection, LocalFrame
from collector.messages import Angle, Length, Message, message
from collector.survey.least_squares import dense
from collector.survey.least_squares.earth import RoundEarth
from collector.survey.least_squares.equations import Equations
from collector.survey.least_squares.network import FREE, HELD, Kind, Network, NetworkObservation, Unsolvable
from collector.survey.least_squares.solver import solve
from collector.survey.setups import resection_geometry as geometry

# The order of a sight's readings in `reading_gain`.
_READINGS = (Kind.DIRECTION, Kind.ZENITH, Kind.SLOPE_DISTANCE)
_STEEPEST = math.radians(0.1)


class ResectionSight(NamedTuple):
    """One sight to a known point, with the sigmas of both."""

    name: str
    target: Array  # geocentric position of the prism: the mark raised by the target height
    hz: float  # face 1, meaned
    zenith: float  # NaN if it was not read: the sight is then a direction alone
    slope_distance: float | None
    has_height: bool  # False: the prism's height is only a stand-in
    sigma_hz: float  # these three are of the meaned reading
    sigma_zenith: float
    sigma_distance: float
    sigma_across: float  # of the prism's place (centring, control), on each horizontal axis
    sigma_up: float


class Resection(NamedTuple):
    """A solved free station, and how it responds to each reading and each known point.

    Without a height, the centre is level with what the stand-ins suggest, and its gains up are zero.
    East, north and up are each point's own. The gains give the circle's turn against the ground, which is
    what moves a shot; `orientation` also changes by the meridians' convergence over the station's shift.
    """

    centre: Array  # geocentric, the instrument's centre
    orientation: float  # azimuth of the circle's zero in the instrument's frame
    has_height: bool
    reading_gain: Array  # (n, 4, 3): d(east, north, up, orientation) / d(hz, zenith, slope) of each sight
    target_gain: Array  # (n, 4, 3): the same / d(east, north, up) of each prism
    variance_factor: float | None  # None when no reading is to spare
    weakness: Message | None  # a sentence naming weak geometry and the remedy


def resect(
    sights: Sequence[ResectionSight], ellipsoid: Ellipsoid, refraction: float, deflection: Deflection = PLUMB
) -> Resection:
    """Find a free station by least squares.

    Sights of the same name count as one point in the geometry, and as independent in the weights.
    """
    if not sights:
        raise geometry.too_few(message("setups.resection_has_none", "none"))
    sights = [_usable(sight) for sight in sights]
    frame, figure = _in_plan(sights, ellipsoid)
    station = geometry.locate(figure)
    has_height = any(sight.has_height for sight in sights)

    # The sights' prisms come first, and the station last.
    sigmas = [_prism_sigmas(sight) for sight in sights] + [(FREE, FREE, FREE if has_height else HELD)]
    network = Network(
        names=[*figure.names, "the station"],
        positions=_start(sights, ellipsoid, refraction, frame, figure, station),
        sigmas=np.array(sigmas, dtype=float),
        observations=_observations(sights),
    )
    try:
        solution = solve(network, RoundEarth(ellipsoid, refraction, deflection))
        reading_gain, target_gain = _gains(network, solution.equations)
    except (Unsolvable, dense.Singular):
        raise geometry.misfit(figure) from None
    centre = solution.positions[-1]
    east, north, _ = frame.to_local(centre)
    return Resection(
        centre=centre,
        orientation=float(solution.equations.orientations[0]),
        has_height=has_height,
        reading_gain=reading_gain,
        target_gain=target_gain,
        variance_factor=solution.variance_factor,
        weakness=geometry.weakness(figure, complex(north, east)),
    )


def _readings(sight: ResectionSight) -> list[tuple[Kind, float, float]]:
    values = sight.hz, sight.zenith, sight.slope_distance
    sigmas = sight.sigma_hz, sight.sigma_zenith, sight.sigma_distance
    return [
        (kind, value, sigma)
        for kind, value, sigma in zip(_READINGS, values, sigmas, strict=True)
        if value is not None and not math.isnan(value)
    ]


def _usable(sight: ResectionSight) -> ResectionSight:
    """The sight without what cannot be used, or UserError if it cannot be used at all."""
    if math.isnan(sight.zenith):
        sight = sight._replace(slope_distance=None, has_height=False)
    elif sight.slope_distance is not None and math.isnan(sight.slope_distance):
        sight = sight._replace(slope_distance=None)

    if not np.isfinite(sight.target).all():
        fault = message("setups.sight_no_coordinates", "the point has no coordinates")
    elif not math.isfinite(sight.hz):
        fault = message("setups.sight_no_circle", "it has no circle reading")
    elif sight.zenith < _STEEPEST or sight.zenith > math.pi - _STEEPEST:
        fault = message(
            "setups.sight_plumb",
            "its zenith angle, {zenith}, is plumb or not in face 1",
            zenith=Angle(math.degrees(sight.zenith)),
        )
    elif sight.slope_distance is not None and not 0 < sight.slope_distance < math.inf:
        fault = message(
            "setups.sight_bad_distance", "its distance is {distance:g}", distance=Length(sight.slope_distance)
        )
    elif not all(0 < sigma < math.inf for _, _, sigma in _readings(sight)):
        fault = message("setups.sight_no_accuracy", "the accuracy of its readings must be above zero")
    elif not (0 <= sight.sigma_across < math.inf and (0 <= sight.sigma_up < math.inf or not sight.has_height)):
        fault = message("setups.sight_bad_sigmas", "the sigmas of the point must be zero or more")
    else:
        return sight
    raise UserError(
        message(
            "setups.sight_unusable",
            "The resection cannot use the sight to {name}: {cause}. Correct it or leave it out.",
            name=sight.name,
            cause=fault,
        )
    )


def _in_plan(sights: Sequence[ResectionSight], ellipsoid: Ellipsoid) -> tuple[LocalFrame, geometry.ResectionFigure]:
    """The figure, in the horizontal plane of a prism whose height is known, if any is."""
    lat, lon, h = ellipsoid.to_geodetic(np.array([sight.target for sight in sights]))
    first = int(np.argmax([sight.has_height for sight in sights]))
    frame = LocalFrame.at(ellipsoid, lat[first], lon[first], h[first])
    east, north, _ = frame.to_local(ellipsoid.to_geocentric(lat, lon, h[first])).T
    distances = [(sight.slope_distance or math.nan) * math.sin(sight.zenith) for sight in sights]
    hz = np.array([sight.hz for sight in sights], dtype=float)
    return frame, geometry.ResectionFigure([sight.name for sight in sights], north + 1j * east, hz, np.array(distances))


def _start(
    sights: Sequence[ResectionSight],
    ellipsoid: Ellipsoid,
    refraction: float,
    frame: LocalFrame,
    figure: geometry.ResectionFigure,
    station: complex,
) -> Array:
    """The prisms and the station, with the heights that are not known worked out from the zenith angles."""
    prisms = np.array([sight.target for sight in sights])
    on_plan = frame.to_geocentric(np.array([station.imag, station.real, 0.0]))
    lat, lon, h = ellipsoid.to_geodetic(np.vstack([prisms, on_plan]))
    reach = np.where(np.isnan(figure.distances), np.abs(figure.places - station), figure.distances)
    rise = reach / np.tan([sight.zenith for sight in sights])
    rise += (1 - refraction) * reach**2 / (2 * ellipsoid.mean_radius(lat[-1]))
    known, read = np.array([sight.has_height for sight in sights]), ~np.isnan(rise)
    suggested = h[:-1] - np.nan_to_num(rise)
    h[-1] = suggested[known].mean() if known.any() else suggested.mean()
    h[:-1] = np.where(read, h[-1] + rise, h[:-1])
    positions = ellipsoid.to_geocentric(lat, lon, h)
    positions[:-1][known] = prisms[known]
    return positions


def _prism_sigmas(sight: ResectionSight) -> tuple[float, float, float]:
    stand_in = HELD if math.isnan(sight.zenith) else FREE
    return sight.sigma_across, sight.sigma_across, sight.sigma_up if sight.has_height else stand_in


def _observations(sights: Sequence[ResectionSight]) -> list[NetworkObservation]:
    return [
        NetworkObservation(kind, len(sights), prism, value, sigma)
        for prism, sight in enumerate(sights)
        for kind, value, sigma in _readings(sight)
    ]


def _gains(network: Network, equations: Equations) -> tuple[Array, Array]:
    count, readings = len(network.names) - 1, len(network.observations)
    # The last four parameters are the station's shift and its circle's turn.
    gain = dense.gain(equations)[-4:, :readings]
    reading_gain = np.zeros((count, 4, 3))
    for row, observation in enumerate(network.observations):
        reading_gain[observation.target, :, _READINGS.index(observation.kind)] = gain[:, row]
    # Moving a prism is the same as changing its readings the other way.
    by_prism = -gain @ dense.derivatives(equations)[:readings, : 3 * count]
    return reading_gain, by_prism.reshape(4, count, 3).swapaxes(0, 1)
