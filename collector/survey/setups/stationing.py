"""A setup while it is worked out: what `solving`, `orientation` and `free_station` share."""

import numpy as np

from collector.geodesy.frame import PLUMB, Deflection
from collector.messages import Key, Listed, Message, message, plural
from collector.survey.flags import Flag
from collector.survey.observations.reduction import Sightings, meaned
from collector.survey.observations.uncertainty import ARCSECOND, Errors
from collector.survey.points.control import Control
from collector.survey.points.fix import Fix
from collector.survey.setups.declaration import Concern, SetupDeclaration
from collector.survey.setups.oriented_instrument import OrientedInstrument
from collector.survey.setups.solved_setup import BacksightSighting, SolvedSetup, Surroundings
from collector.survey.spec import Settings

POSITION_ROWS = np.eye(4, 3)
UP_ROW, ORIENTATION_ROW = np.eye(4)[:, 2:3], np.eye(4)[:, 3:4]


class Unsolved(Exception):
    """Stops the solving of a setup, with the concern that says why."""

    def __init__(self, flag: Flag, said: Message) -> None:
        self.concern = Concern(flag, said)


def deflection_of(declaration: SetupDeclaration, settings: Settings) -> Deflection:
    """Give the deflection of the vertical at a setup: its own, else the job's."""
    given = declaration.deflection or settings.deflection
    return Deflection(given.xi_arcsec * ARCSECOND, given.eta_arcsec * ARCSECOND) if given else PLUMB


def given_azimuth(declaration: SetupDeclaration, control: Control, mark: Fix) -> float | None:
    """Give a setup's stated azimuth as a geodetic one. On a site, either kind is a bearing on its grid."""
    grid = control.grid_of(declaration)
    is_site = declaration.site_bearing or not grid.on_earth
    bearing = declaration.azimuth if is_site and declaration.azimuth is not None else declaration.grid_azimuth
    if bearing is None:
        return declaration.azimuth
    if not grid.has_plane:
        raise Unsolved(
            Flag.NO_ORIENTATION,
            message(
                "setups.no_grid_for_azimuth",
                "A grid azimuth needs a map grid in {crs}: give {azimuth}.",
                crs=Key("crs"),
                azimuth=Key("azimuth"),
            ),
        )
    return grid.azimuth_of(bearing, mark.lat, mark.lon)


class Stationing:
    """One setup while it is being solved, with all that it may use."""

    def __init__(self, around: Surroundings, setup: SolvedSetup) -> None:
        self.around, self.setup, self.declaration = around, setup, setup.declaration
        self.readings, self.control, self.accuracy = around.readings, around.control, around.accuracy
        self.is_assumed = False  # the station's place is made up
        self.deflection = deflection_of(self.declaration, around.settings)

    def flag(self, flag: Flag, said: Message) -> None:
        """Flag every shot of the setup."""
        self.setup.concerns.append(Concern(flag, said))

    def sighting(self, shot: int) -> Sightings:
        """Give one shot, meaned with its other face."""
        return meaned(self.readings, np.array([shot]), self.declaration, self.setup.span)

    def station(self, mark: Fix, orientation: float, errors: Errors, rests_on_fixed: bool) -> OrientedInstrument:
        """Make the instrument on a mark, with the job's ellipsoid, refraction and accuracy."""
        refraction = self.around.settings.refraction
        return OrientedInstrument(
            self.control.ellipsoid,
            mark,
            self.deflection,
            refraction,
            self.accuracy,
            orientation,
            errors,
            rests_on_fixed,
        )

    def usable_backsights(self) -> list[tuple[BacksightSighting, Fix]]:
        """List the backsights that have both a position and a circle reading."""
        has_circle = self.declaration.backsight_reading is not None
        return [
            (b, b.point) for b in self.setup.backsights if b.point and b.used and (has_circle or b.shot is not None)
        ]

    def what_is_missing(self, flag: Flag, first: Message | None = None) -> Unsolved:
        """Say which backsight the setup is waiting for, after the sentence `first`."""
        wanted = [backsight for backsight in self.setup.backsights if backsight.used]
        for backsight in wanted:
            if backsight.point is None:
                why = self.around.why_unknown(backsight.name, self.declaration)
                return Unsolved(flag | Flag.UNKNOWN_POINT, _after(first, unknown_backsight(why)))
        if not wanted:
            return Unsolved(
                flag,
                message(
                    "setups.no_orientation",
                    "Station {station} has no orientation: give it a backsight or an azimuth.",
                    station=self.declaration.station,
                ),
            )
        waiting = [backsight.name for backsight in wanted if backsight.shot is None]
        return Unsolved(flag, first if first and not waiting else _after(first, shoot_backsights(waiting)))


def shoot_backsights(names: list[str]) -> Message:
    """Ask for the sightings that a setup still lacks."""
    return plural(
        "setups.shoot_backsight",
        "Shoot the backsight {names}.",
        "Shoot the backsights {names}.",
        count=len(names),
        names=Listed(names),
    )


def unknown_backsight(cause: Message) -> Message:
    """Say that a backsight has no position, with the cause that `why_unknown` gave."""
    return message("setups.unknown_backsight", "Backsight {cause}", cause=cause)


def _after(first: Message | None, then: Message) -> Message:
    return message("setups.still_needs", "{need} {next}", need=first, next=then) if first else then
