"""What is to be staked, as the API takes it and the journal stores it."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from collector.fields import Height, Name, Number, Offset, Positive, Spec


class StakeoutSpec(Spec):
    """A point, a list of points, a line or an arc."""

    target: Annotated[str, Field(min_length=1, max_length=100_000)] | None = None  # a name, or `3-10,15`
    line: tuple[Name, Name] | None = None
    arc: Annotated[tuple[Name, ...], Field(min_length=2, max_length=3)] | None = None
    radius: Number | None = None  # with an arc's two ends; positive turns right
    chainage: Offset | None = None  # left out, the guidance leads to the nearest place on the line
    interval: Positive | None = None
    offset: Offset = 0.0  # to the right of the line
    h: Height | None = None  # a design height typed while staking
    elevation: Height | None = None

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if sum(value is not None for value in (self.target, self.line, self.arc)) != 1:
            raise ValueError("give one of target, line and arc")
        if (self.arc is not None and len(self.arc) == 2) != (self.radius is not None):
            raise ValueError("an arc is three points, or its two ends and a radius")
        if self.target and (self.chainage is not None or self.interval or self.offset):
            raise ValueError("chainage, interval and offset go with a line or an arc, not with a point")
        if self.h is not None and self.elevation is not None:
            raise ValueError("give h or elevation, not both")
        return self
