"""A surface as a thing to stake: the design is straight above or below the pole, wherever that stands."""

import numpy as np

from collector.design.surfaces.surface import Surface
from collector.errors import UserError
from collector.geodesy.grids import Grid
from collector.messages import Message, message
from collector.survey.flags import Flag
from collector.survey.points.fix import Fix, HeightKind
from collector.survey.setups.chain import Survey
from collector.survey.setups.oriented_instrument import OrientedInstrument
from collector.survey.stakeout.guidance import Design, Move
from collector.survey.stakeout.request import StakeoutSpec


class SurfaceTarget:
    """A surface on a grid. It has no chainages, and no height outside itself."""

    length = None

    def __init__(self, survey: Survey, surface: Surface, grid: Grid) -> None:
        self._control, self._surface, self._grid = survey.control, surface, grid
        self._last: tuple[Fix, float | None] | None = None  # the guidance asks several times about one pole

    @property
    def flags(self) -> Flag:
        return Flag(self._surface.flags)

    def outline(self, steps: int) -> list[Fix]:
        return []

    def position(self, stake: StakeoutSpec, pole: Fix | None) -> Fix:
        """Give the surface at the pole. Before there is a reading, give a place in its middle to walk to."""
        if pole is None:
            east, north, level = self._surface.tin.middle.tolist()
            lat, lon = map(float, self._grid.unproject(east, north))
            return self._fix(lat, lon, level + stake.construction_height)
        if (height := self._height_at(pole)) is None:
            return Fix(pole.lat, pole.lon, pole.height, HeightKind.NONE)
        return self._fix(pole.lat, pole.lon, height + stake.construction_height)

    def locate(self, pole: Fix, station: Fix, stake: StakeoutSpec) -> None:
        return None

    def problem_at(self, pole: Fix) -> Message | None:
        """Say why there is no cut or fill for a reading, if that lies with the pole."""
        if self._height_at(pole) is None:
            return message(
                "surfaces.pole_outside",
                "The pole is outside surface {name}, or in a hole: there is no cut or fill here.",
                name=self._surface.name,
            )
        if pole.kind == HeightKind.NONE:
            return message(
                "surfaces.pole_no_height",
                "The reading has no height, so there is no cut or fill: give the heights of the station, the "
                "instrument and the target.",
            )
        return None

    def _height_at(self, pole: Fix) -> float | None:
        if self._last is None or self._last[0] is not pole:
            east, north = np.array(self._grid.project(pole.lat, pole.lon)).tolist()
            self._last = pole, self._surface.height_at(east, north)
        return self._last[1]

    def _fix(self, lat: float, lon: float, height: float) -> Fix:
        is_ellipsoidal = self._surface.height == "h"
        try:
            return self._control.with_height(lat, lon, *((height, None) if is_ellipsoidal else (None, height)))
        except UserError as error:
            raise UserError(
                message(
                    "surfaces.problem_of", "Surface {name}: {problem}", name=self._surface.name, problem=error.message
                )
            ) from error


class SurfaceDesign(Design):
    """A stake on a surface. The pole is always in place, so a reading with no cut or fill must not pass as right."""

    def move(self, station: OrientedInstrument, pole: Fix) -> Move:
        move = super().move(station, pole)
        return move._replace(within_tolerance=move.within_tolerance and move.up is not None)
