"""A setup while it is worked out: what `solving`, `orientation` and `free_station` share."""

import numpy as np

from collector.geodesy.frame import PLUMB, Deflection
from collector.survey.control import Control
from collector.survey.flags import Flag
from collector.survey.plan import Concern, Plan
from collector.survey.position import Position
from collector.survey.reduction import Sightings, meaned
from collector.survey.setup import Backsight, Setup, Surroundings
from collector.survey.spec import Settings
from collector.survey.station import Station
from collector.survey.uncertainty import ARCSECOND, Errors

POSITION_ROWS = np.eye(4, 3)
UP_ROW, ORIENTATION_ROW = np.eye(4)[:, 2:3], np.eye(4)[:, 3:4]


class Unsolved(Exception):
    def __init__(self, flag: Flag, message: str) -> None:
        self.concern = Concern(flag, message)


def deflection_of(plan: Plan, settings: Settings) -> Deflection:
    given = plan.deflection or settings.deflection
    return Deflection(given.xi_arcsec * ARCSECOND, given.eta_arcsec * ARCSECOND) if given else PLUMB


def given_azimuth(plan: Plan, control: Control, mark: Position) -> float | None:
    """Geodetic. On a site, either kind of azimuth is a bearing on its grid."""
    grid = control.grid_of(plan)
    is_site = plan.site_bearing or not grid.on_earth
    bearing = plan.azimuth if is_site and plan.azimuth is not None else plan.grid_azimuth
    if bearing is None:
        return plan.azimuth
    if not grid.has_plane:
        raise Unsolved(Flag.NO_ORIENTATION, "A grid azimuth needs a map grid in `crs`: give `azimuth`.")
    return grid.azimuth_of(bearing, mark.lat, mark.lon)


class Stationing:
    def __init__(self, around: Surroundings, setup: Setup) -> None:
        self.around, self.setup, self.plan = around, setup, setup.plan
        self.readings, self.control, self.accuracy = around.readings, around.control, around.accuracy
        self.deflection = deflection_of(self.plan, around.settings)

    def flag(self, flag: Flag, message: str) -> None:
        self.setup.concerns.append(Concern(flag, message))

    def sighting(self, shot: int) -> Sightings:
        return meaned(self.readings, np.array([shot]), self.plan, self.setup.span)

    def station(self, mark: Position, orientation: float, errors: Errors, rests_on_fixed: bool) -> Station:
        refraction = self.around.settings.refraction
        return Station(
            self.control.ellipsoid,
            mark,
            self.deflection,
            refraction,
            self.accuracy,
            orientation,
            errors,
            rests_on_fixed,
        )

    def usable_backsights(self) -> list[tuple[Backsight, Position]]:
        has_circle = self.plan.backsight_reading is not None
        return [
            (b, b.point) for b in self.setup.backsights if b.point and b.used and (has_circle or b.shot is not None)
        ]

    def what_is_missing(self, flag: Flag, first: str = "") -> Unsolved:
        wanted = [backsight for backsight in self.setup.backsights if backsight.used]
        for backsight in wanted:
            if backsight.point is None:
                why = self.around.why_unknown(backsight.name, self.plan)
                return Unsolved(flag | Flag.UNKNOWN_POINT, f"{first}Backsight {why}")
        if not wanted:
            return Unsolved(flag, f"Station {self.plan.station} has no orientation: give it a backsight or an azimuth.")
        waiting = [backsight.name for backsight in wanted if backsight.shot is None]
        shoot = f"Shoot the backsight{'s' if len(waiting) > 1 else ''} {', '.join(waiting)}." if waiting else ""
        return Unsolved(flag, f"{first}{shoot}".strip())
