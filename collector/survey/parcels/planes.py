"""A parcel's area and division in other planes than its own, to show what each method would cost."""

import math
from typing import NamedTuple

import numpy as np

from collector.errors import UserError
from collector.geodesy import puissant
from collector.geodesy.ellipsoid import Array
from collector.geodesy.utm import Utm
from collector.messages import Message
from collector.survey.parcels.comparison import need_earth
from collector.survey.parcels.cutting import signed_area
from collector.survey.parcels.division import Division, divide
from collector.survey.parcels.parcel import Parcel, Plane
from collector.survey.parcels.vertex import geodetic


class InPlane(NamedTuple):
    """A parcel's figures as one method's plane gives them."""

    method: str
    area: float
    perimeter: float
    parts: tuple[float, ...] = ()  # the true areas, in the local system, of the parts that this plane gives
    largest_shift: float | None = None  # of a new vertex, from where the local system puts it
    problem: Message | None = None  # why the division cannot be made in this plane


def planes(parcel: Parcel) -> dict[str, Plane]:
    """Return each method's plane. All have geodetic north at the origin, so an azimuth is the same line in each."""
    need_earth(parcel.grid)
    ellipsoid, origin = parcel.grid.ellipsoid, parcel.origin
    utm = Utm(parcel.grid, origin.lat, origin.lon)
    to_ground = 1 + origin.height / float(ellipsoid.mean_radius(origin.lat))
    sin, cos = math.sin(utm.convergence), math.cos(utm.convergence)

    def by_puissant(lat: Array, lon: Array, height: Array) -> Array:
        distance, azimuth, _ = puissant.inverse(ellipsoid, origin.lat, origin.lon, lat, lon)
        return to_ground * np.stack([distance * np.sin(azimuth), distance * np.cos(azimuth)], axis=-1)

    def on_utm(lat: Array, lon: Array, height: Array) -> Array:
        east, north = utm.grid.project(lat, lon)
        return np.asarray(np.stack([east - utm.east, north - utm.north], axis=-1) @ [[cos, -sin], [sin, cos]])

    return {
        "orthogonal": parcel.flatten,
        "puissant": by_puissant,
        "utm_corrected": lambda *place: on_utm(*place) * to_ground / utm.scale(),
        "utm_uncorrected": on_utm,
    }


def compare_parcel(parcel: Parcel, division: Division | None = None) -> list[InPlane]:
    """Measure the parcel in each method's plane, and repeat its division there if one is given."""
    results = []
    for method, plane in planes(parcel).items():
        flat = plane(*parcel.geodetic)
        holes = sum(abs(signed_area(planes(hole)[method](*hole.geodetic))) for hole in parcel.holes)
        perimeter = float(np.linalg.norm(np.roll(flat, -1, axis=0) - flat, axis=1).sum())
        result = InPlane(method, abs(signed_area(flat)) - holes, perimeter)
        results.append(_divided(result, division, plane) if division else result)
    return results


def _divided(result: InPlane, division: Division, plane: Plane) -> InPlane:
    parcel = division.parcel
    try:
        other = divide(parcel, division.spec, division.pivot, plane=plane)
    except UserError as error:
        return result._replace(problem=error.message)
    parts = tuple(sum(abs(signed_area(parcel.flatten(*p.geodetic))) for p in part.pieces) for part in other.parts)
    # A line through an old vertex in one plane makes a new one beside it in another.
    ours, theirs = (
        parcel.flatten(*geodetic([end for line in each.lines for end in (line.start, line.end)]))
        for each in (division, other)
    )
    shift = np.linalg.norm(theirs[:, None] - ours, axis=-1).min(axis=1).max()
    return result._replace(parts=parts, largest_shift=float(shift))
