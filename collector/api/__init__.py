"""collector for Python programs. Only what `__all__` names is public; docs/reference/python.md describes it.

Values are in degrees and metres. A result is its command's JSON, as a dict, with its messages in English.
Nothing here writes to a job.
"""

from collector.api.coordinates import (
    from_local,
    puissant_direct,
    puissant_inverse,
    to_geocentric,
    to_geodetic,
    to_local,
)
from collector.api.networks import adjust, georeference
from collector.api.parcels import compare, divide, parcel
from collector.api.streams import replay
from collector.errors import UserError

__all__ = [
    "UserError",
    "adjust",
    "compare",
    "divide",
    "from_local",
    "georeference",
    "parcel",
    "puissant_direct",
    "puissant_inverse",
    "replay",
    "to_geocentric",
    "to_geodetic",
    "to_local",
]
