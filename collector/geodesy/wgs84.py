"""From a job's datum to WGS 84, for the formats that know no other. The job itself is never shifted."""

import math
import warnings
from typing import TYPE_CHECKING

import numpy as np

from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.geodesy.grids import Grid, MapGrid, datum_angles
from collector.messages import Key, Length, Message, message
from collector.messages.crs_names import crs_name

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

SAME_PLACE = 0.001  # metres


def on_its_datum(crs: "CRS", lat: Array, lon: Array) -> tuple[list[float], list[float]]:
    """Restate degrees from Greenwich as the longitudes and latitudes that PROJ takes."""
    unit, meridian = datum_angles(crs)
    return ((np.radians(lon) - meridian) / unit).tolist(), (np.radians(lat) / unit).tolist()


class ToWgs84:
    """One transformation for a whole job, chosen at one place, so that its points keep their shape."""

    def __init__(self, grid: Grid, lat: float, lon: float) -> None:
        """Choose it at a latitude and longitude in degrees. Refuses a datum that PROJ could only guess at."""
        if not isinstance(grid, MapGrid):
            raise UserError(
                message("geodesy.site_not_on_earth", "a site job has assumed coordinates, and no place on the Earth")
            )
        assert grid.crs.geodetic_crs
        self._crs, datum = grid.crs, grid.crs.geodetic_crs.name
        self._transformer = _best_transformer(grid, lat, lon)
        if self._transformer is None:
            raise UserError(
                message(
                    "geodesy.no_transformation",
                    "PROJ knows no transformation from the job's datum ({datum}) to WGS 84 at this place, and a"
                    " guess could be hundreds of metres out. Name the {crs} by its EPSG code, or add +towgs84 "
                    "to its definition",
                    datum=datum,
                    crs=Key("crs"),
                )
            )
        (new_lat,), (new_lon,) = self(np.array([lat]), np.array([lon]))
        turn = math.remainder(new_lon - lon, 360) * math.cos(math.radians(lat))
        shift = math.radians(math.hypot(new_lat - lat, turn)) * grid.ellipsoid.a
        self.moves = not shift < SAME_PLACE  # then `h` is above another ellipsoid than that of WGS 84
        self.note = _note(datum, self._transformer, shift if self.moves else None)

    def __call__(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        """Move latitudes and longitudes, in degrees, to WGS 84. They are NaN beyond the transformation's grid."""
        assert self._transformer
        moved = np.array(self._transformer.transform(*on_its_datum(self._crs, lat, lon)))
        moved[~np.isfinite(moved)] = np.nan
        return moved[1], moved[0]


def _best_transformer(grid: MapGrid, lat: float, lon: float) -> "Transformer | None":
    from pyproj import CRS
    from pyproj.crs import BoundCRS
    from pyproj.transformer import AreaOfInterest, TransformerGroup

    given, source = CRS.from_user_input(grid.name), grid.crs.geodetic_crs
    given = given.sub_crs_list[0] if given.is_compound else given
    if given.is_bound:  # the user's own +towgs84
        source = BoundCRS(source, given.target_crs, given.coordinate_operation)
    here = AreaOfInterest(lon, lat, lon, lat)
    with warnings.catch_warnings(action="ignore"):  # that a better one needs a grid which is not installed
        found = TransformerGroup(source, "EPSG:4326", always_xy=True, area_of_interest=here, allow_ballpark=False)
    return next(iter(found.transformers), None)


def _note(datum: str, transformer: "Transformer", shift: float | None) -> Message:
    """Say what becomes of the positions. `shift` is None if they stay where they are."""
    if datum == "WGS 84":
        return message("geodesy.already_wgs84", "Positions are on WGS 84, the job's own datum.")
    how = " + ".join(step for step in transformer.description.split(" + ") if "axis order" not in step)
    if transformer.accuracy > 0:
        accuracy = Length(transformer.accuracy)
        how = message("geodesy.good_to", "{steps}, good to about {accuracy:.3g}", steps=how, accuracy=accuracy)
    if shift is None:
        return message(
            "geodesy.stands_for_wgs84",
            "Positions are on {datum}, unchanged, and stand for WGS 84 ({how}).",
            datum=crs_name(datum),
            how=how,
        )
    return message(
        "geodesy.moved_to_wgs84",
        "Positions are moved {shift:.1f} from {datum} to WGS 84 ({how}): for a map, not for a boundary.",
        shift=Length(shift),
        datum=crs_name(datum),
        how=how,
    )
