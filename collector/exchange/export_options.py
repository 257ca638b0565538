"""What a user may choose about an export. The command and the route share these keys."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from collector.fields import Name, Positive, Spec, nearest
from collector.messages import Listed, message
from collector.survey.points.point_table import COLUMNS

HeightColumn = Literal["elevation", "h"]

_LETTERS = {"P": "name", "N": "north", "E": "east", "Z": "elevation", "D": "code"}
# As `import` spells them. A job file's spellings serve too.
_UNITS = {"m": "metres", "ft": "feet", "us-ft": "us-feet"}
_AnyUnit = BeforeValidator(lambda value: _UNITS.get(value.lower(), value.lower()) if isinstance(value, str) else value)


def _columns(value: Any) -> Any:
    """Names with commas between them, or letters such as PNEZD."""
    text = value if isinstance(value, str) else ",".join(value)
    names = re.findall(r"[^,;\s]+", text.lower())
    if len(names) == 1 and re.fullmatch("[pnezd]{2,5}", names[0]):
        return [_LETTERS[letter] for letter in names[0].upper()]
    for name in names or [""]:
        if name not in (*COLUMNS, "crew"):
            close = nearest(name, COLUMNS)
            advice = (
                message("exports.nearest_column", "did you mean {close}?", close=close)
                if close
                else message("exports.columns", "choose from {columns}", columns=Listed(COLUMNS, len(COLUMNS)))
            )
            raise ValueError(
                message("exports.no_such_column", "there is no column {name!r}:", name=name, remedy=advice)
            )
    return names


class ExportOptions(Spec):
    """The choices of an export."""

    format: str | None = None  # in place of the one that the file's ending means
    points: str | None = None  # names, as in `3-10,15`
    height: HeightColumn | None = None
    unit: Annotated[Literal["metres", "feet", "us-feet"], _AnyUnit] | None = None  # of every length
    rows: Literal["all", "points", "shots"] | None = None
    columns: Annotated[tuple[str, ...], BeforeValidator(_columns)] = COLUMNS
    header: bool = True
    surface: Name | None = None
    faces: bool = True  # of that surface, in a drawing
    contours: Positive | None = None  # their interval, in metres
