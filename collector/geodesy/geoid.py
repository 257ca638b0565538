"""The geoid's height above the ellipsoid: a constant, a grid file that PROJ reads, or a grid in text."""

from pathlib import Path

import numpy as np

from collector.errors import UserError
from collector.geodesy.ellipsoid import Array, Values
from collector.geodesy.grid_paths import path_for_proj
from collector.geodesy.text_geoid import TextGeoid, is_text, read_text_geoid
from collector.messages import Key, message
from collector.text_files import is_file


class Geoid:
    """The model that relates ellipsoidal heights to elevations."""

    def __init__(self, source: float | str, folder: Path | None = None) -> None:
        """A grid that has moved with its job is also looked for in `folder`."""
        self.source = source
        self._text: TextGeoid | None = None
        if isinstance(source, str):
            self._open(source, folder)

    def _open(self, source: str, folder: Path | None) -> None:
        from pyproj import Transformer
        from pyproj.exceptions import ProjError

        name = source.replace("\\", "/").rpartition("/")[2]
        places = [Path(source), *([folder / name] if folder else [])]
        file = next(filter(is_file, places), None)
        if file and is_text(file):
            self._text = read_text_geoid(file)
            return
        # A bare name may be one of PROJ's own grids. To PROJ, "@" and "null" mean "carry on without".
        found = path_for_proj(file) if file else name.lstrip("@")
        problem = UserError(
            message(
                "geodesy.geoid_unreadable",
                "cannot read the geoid grid {grid}: put a GeoTIFF, GTX or text grid of that name beside the job, "
                "or set {geoid} to a number",
                grid=source,
                geoid=Key("geoid"),
            )
        )
        if found == "null" or "," in found:
            raise problem
        quoted = found.replace('"', '""')
        try:
            self._shift = Transformer.from_pipeline(f'+proj=vgridshift +grids="{quoted}" +multiplier=1')
        except ProjError as error:
            raise problem from error

    def undulation(self, lat: Values, lon: Values) -> Array:
        """Give h less elevation; NaN where the grid has no value."""
        if not isinstance(self.source, str):
            return np.full(np.shape(lat), self.source)
        if self._text:
            return self._text.undulation(np.degrees(lat), np.degrees(lon))
        lats, lons = np.degrees(np.ravel(lat)).tolist(), np.degrees(np.ravel(lon)).tolist()
        heights = np.array(self._shift.transform(lons, lats, [0.0] * len(lats))[2]).reshape(np.shape(lat))
        return np.where(np.isfinite(heights), heights, np.nan)
