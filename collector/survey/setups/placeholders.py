"""Stations that an instrument put on made-up coordinates, in a file that has others on a map grid."""

import math
from collections.abc import Iterable

from collector.geodesy.grids import SITE_REACH
from collector.geodesy.split_site import PLACES
from collector.messages import Message, message
from collector.survey.setups.declaration import GridPoint

SMALLEST_GRID_COORDINATE = 100_000
ROUND_NUMBER = 1000


def looks_made_up(point: GridPoint) -> bool:
    """Say whether coordinates are too small or too round to have been surveyed on a map grid."""
    plane = point.east, point.north
    return max(map(abs, plane)) < SMALLEST_GRID_COORDINATE or not any(value % ROUND_NUMBER for value in plane)


def other_systems(anchor: GridPoint, stations: Iterable[GridPoint]) -> tuple[GridPoint, ...]:
    """Find the first station of each system but the anchor's. Only one system may look like a map grid."""
    firsts = [anchor]
    for station in stations:
        is_far = all(math.dist(station[:2], first[:2]) > SITE_REACH for first in firsts)
        if is_far and len(firsts) < PLACES and (looks_made_up(station) or all(map(looks_made_up, firsts))):
            firsts.append(station)
    return tuple(firsts[1:])


def stands_apart(station: str) -> Message:
    """Say, in a site job, that a setup's shots cannot be compared with those of the others."""
    return message(
        "placeholders.apart",
        "Station {station} has placeholder coordinates, far from the other stations: its shots are in a system of "
        "their own. Give the station's coordinates and its backsight to bring them in.",
        station=station,
    )


def not_on_the_grid(station: str) -> Message:
    """Say, in a job on a map grid, why a setup's shots have no position."""
    return message(
        "placeholders.not_placed",
        "Station {station} has placeholder coordinates, so its shots are not placed. Give the station's "
        "coordinates and its backsight.",
        station=station,
    )


def beside_stored_points(station: str) -> Message:
    """Say why a station with no coordinates is not oriented on a point that has some."""
    return message(
        "placeholders.beside_points",
        "Station {station} has no coordinates, so its shots are not in the system of the instrument's stored points. "
        "Give its coordinates, or make it a resection.",
        station=station,
    )
