"""What is to be staked, as the API takes it and the journal stores it."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, model_validator

from collector.fields import Count, Height, Name, Number, Offset, Positive, Spec
from collector.messages import Key, Listed, message


class StakeKey(NamedTuple):
    """What tells one stake from another."""

    target: str | None
    shot: int | None
    path: tuple[object, ...]  # the line or arc, and the offset from it
    chainage: float | None


class StakeoutSpec(Spec):
    """A point, a list of points, a shot, a line or an arc."""

    target: Annotated[str, Field(min_length=1, max_length=100_000)] | None = None  # a name, or `3-10,15`
    shot: Count | None = None  # the number of one shot, whatever others share its name
    line: tuple[Name, Name] | None = None
    arc: Annotated[tuple[Name, ...], Field(min_length=2, max_length=3)] | None = None
    radius: Number | None = None  # with an arc's two ends; positive turns right
    chainage: Offset | None = None  # left out, the guidance leads to the nearest place on the line
    interval: Positive | None = None
    offset: Offset = 0.0  # to the right of the line
    h: Height | None = None  # a design height typed while staking
    elevation: Height | None = None
    plan_only: bool = False  # cut and fill are shown, but not held against the tolerance

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if sum(value is not None for value in (self.target, self.shot, self.line, self.arc)) != 1:
            raise ValueError(
                message(
                    "stakeout.one_target",
                    "give one of {keys}",
                    keys=Listed(map(Key, ("target", "shot", "line", "arc"))),
                )
            )
        if (self.arc is not None and len(self.arc) == 2) != (self.radius is not None):
            raise ValueError(message("stakeout.arc_form", "an arc is three points, or its two ends and a radius"))
        if (self.target or self.shot) and (self.chainage is not None or self.interval or self.offset):
            raise ValueError(
                message(
                    "stakeout.chainage_on_point",
                    "chainage, interval and offset go with a line or an arc, not with a point",
                )
            )
        if self.h is not None and self.elevation is not None:
            raise ValueError(
                message("stakeout.two_heights", "give {one} or {other}, not both", one=Key("h"), other=Key("elevation"))
            )
        return self

    @property
    def key(self) -> StakeKey:
        """Identify the stake, to the millimetre, whatever its height and however it is labelled."""
        radius, chainage = (None if value is None else round(value, 3) for value in (self.radius, self.chainage))
        return StakeKey(self.target, self.shot, (self.line, self.arc, radius, round(self.offset, 3)), chainage)

    @property
    def height(self) -> dict[str, float]:
        """Give the typed design height under its key, or nothing."""
        return {key: value for key, value in (("h", self.h), ("elevation", self.elevation)) if value is not None}

    def changed(self, **changes: Any) -> Self:
        """Make a checked copy with other values. It states only what differs from the defaults."""
        values, fields = self.given() | changes, type(self).model_fields
        return self.model_validate({key: value for key, value in values.items() if value != fields[key].default})

    def at_height(self, height: Mapping[str, float | None]) -> Self:
        """Make a copy with another typed height, or with none."""
        return self.changed(**{"h": None, "elevation": None, **height})
