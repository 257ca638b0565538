"""What a point list may leave unsaid."""

from typing import Literal

from collector.fields import Spec, Text


class ListOptions(Spec):
    """Each key is also a command's option, a query parameter, and a key under `points:` in a job file."""

    order: Text | None = None  # of the columns: PNEZD, or name,lat,lon,h
    xy: Literal["east-north", "north-east", "lon-lat", "lat-lon", "ecef", "local"] | None = None
    height: Literal["h", "elevation", "none"] | None = None
