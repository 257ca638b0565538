"""What `parcel`, `divide` and `compare` are asked. The keys are the commands' options, and none of them is a path."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from collector.errors import UserError
from collector.exchange.lists import ListOptions
from collector.fields import Degrees, Name, Text, validated
from collector.messages import Key, message
from collector.notation import expand_names
from collector.office.uploads import Upload
from collector.survey.parcels.request import MAX_PARTS, DivisionSpec, PartArea, Share

_ONE_OR_MANY = BeforeValidator(lambda value: [value] if isinstance(value, str | int | float) else value)
_COLONS = BeforeValidator(lambda value: value.split(":") if isinstance(value, str) else value)


class RingRequest(ListOptions):
    """Names a parcel. An uploaded `file` is a point list, read with the list's options."""

    points: str | None = None  # the vertices in order, as in 1-12,15
    mean_height: Annotated[float, Field(allow_inf_nan=True)] | None = None  # checked where it is used
    file: Upload | None = None  # laid over the job, or by itself if `crs` is given
    crs: Text | None = None


class ParcelRequest(RingRequest):
    """Asks for a parcel's area, its sides and INCRA's checks."""

    open: bool = False  # a stretch of boundary, not a ring
    details: Upload | None = None
    sides: Upload | None = None  # SIGEF's download of them
    strict: bool = False


class CutRequest(RingRequest):
    """Names a parcel, and says how it is cut. A comparison may leave the cut out."""

    area: Annotated[tuple[PartArea, ...], Field(max_length=MAX_PARTS), _ONE_OR_MANY] = ()
    shares: Annotated[tuple[Share, ...], Field(max_length=MAX_PARTS), _COLONS] = ()
    parts: Annotated[int, Field(ge=2, le=MAX_PARTS)] | None = None
    parallel_to: Text | tuple[Name, Name] | None = None
    azimuth: Degrees | None = None
    through: Name | None = None
    first_name: Name | None = None

    @property
    def is_cut(self) -> bool:
        return (
            bool(self.area or self.shares or self.parts or self.parallel_to or self.through) or self.azimuth is not None
        )

    def division_spec(self, names: Sequence[str]) -> DivisionSpec:
        """Return the cut as a job stores it, for a parcel whose vertices have these names."""
        if self.parts and (self.area or self.shares):
            raise UserError(
                message(
                    "divisions.one_size",
                    "give only one of {area}, {shares} and {parts}",
                    area=Key("area"),
                    shares=Key("shares"),
                    parts=Key("parts"),
                )
            )
        values = {
            "areas": self.area or None,
            "shares": self.shares or [1] * (self.parts or 0) or None,
            "parallel_to": self._side(names),
            "azimuth": self.azimuth,
            "through": self.through,
            "first_name": self.first_name,
        }
        return validated(DivisionSpec, {key: value for key, value in values.items() if value is not None})

    def _side(self, names: Sequence[str]) -> Sequence[str] | None:
        if not isinstance(self.parallel_to, str):
            return self.parallel_to
        try:
            ends = expand_names(self.parallel_to, names)
        except ValueError as error:
            raise UserError(error.args[0]) from error
        if len(ends) != 2:
            raise UserError(
                message(
                    "divisions.not_two_ends",
                    "{key} takes a side's two vertices, such as {first},{second}",
                    key=Key("parallel_to"),
                    first=names[0],
                    second=names[1],
                )
            )
        return ends


class DivideRequest(CutRequest):
    """Asks for a division. Only with `apply` do its new vertices go into the job."""

    apply: bool = False
    reason: Text = ""


def cut_keys(cut: Mapping[str, Any]) -> dict[str, Any]:
    """Check a cut that is written as a job stores it, and return it under the keys of a request."""
    return {"area" if key == "areas" else key: value for key, value in validated(DivisionSpec, cut).given().items()}
