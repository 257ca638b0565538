"""The orthogonal transform beside Puissant's transport of the same readings."""

from collections.abc import Sequence

import numpy as np

from collector.geodesy import puissant
from collector.survey.position import horizontal_miss
from collector.survey.reduction import as_read
from collector.survey.survey import Survey


def puissant_misses(survey: Survey, shots: Sequence[int]) -> list[float]:
    """How far apart the two methods put each shot, in metres."""
    indices = np.array(shots, np.intp)
    misses = np.full(len(indices), np.nan)
    for setup, where in survey.by_setup(indices):
        if (station := setup.station) is None:
            continue
        sightings = as_read(survey.readings, indices[where], setup.plan)
        placed, mark, ellipsoid = station.place(sightings), station.mark, station.ellipsoid
        east, north, up = placed.sight.T
        azimuth = np.arctan2(east, north)
        # Puissant takes the distance reduced to the ellipsoid, along the normal section's own circle.
        meridian, normal = ellipsoid.meridian_radius(mark.lat), ellipsoid.normal_radius(mark.lat)
        radius = 1 / (np.cos(azimuth) ** 2 / meridian + np.sin(azimuth) ** 2 / normal)
        centre = mark.height + np.nan_to_num(station.lift(sightings.instrument_height))
        distance = radius * np.arctan2(np.hypot(east, north), radius + centre + up)
        lat, lon, _ = puissant.direct(ellipsoid, mark.lat, mark.lon, azimuth, distance)
        misses[where] = np.hypot(*horizontal_miss(ellipsoid, lat, lon, placed.lat, placed.lon, placed.height))
    return list(misses)
