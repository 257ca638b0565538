"""What a volume is asked for with. The command and the route share these keys."""

from typing import Any, Self

from pydantic import model_validator

from collector.fields import Height, Name, Spec
from collector.messages import Key, Listed, message


class VolumeRequest(Spec):
    """A surface, one thing to hold it against, and any boundary."""

    name: Name
    level: Height | None = None
    against: Name | None = None  # another surface
    base: bool = False  # the surface through its own outline, or through the boundary
    boundary: Name | None = None  # a closed line

    @model_validator(mode="before")
    @classmethod
    def _surface_is_name(cls, values: Any) -> Any:
        """The answer calls the name `surface`, so a request may too."""
        if isinstance(values, dict) and "name" not in values:
            return {"name" if key == "surface" else key: value for key, value in values.items()}
        return values

    @model_validator(mode="after")
    def _one_method(self) -> Self:
        if (self.level is not None) + (self.against is not None) + self.base != 1:
            keys = Listed(map(Key, ("level", "against", "base")))
            raise ValueError(message("volumes.one_method", "give one of {keys}", keys=keys))
        return self
