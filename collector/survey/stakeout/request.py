"""What is to be staked, as the API takes it and the journal stores it."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from collector.fields import ChainageValue, Count, Height, Name, Number, Offset, Positive, Spec
from collector.messages import Key, Length, Listed, message


class StakeKey(NamedTuple):
    """What tells one stake from another."""

    target: str | None
    shot: int | None
    path: tuple[object, ...]  # the line or arc, and the offset from it
    chainage: float | None
    region: int | None = None
    catch_shot: int | None = None


_TARGETS = ("target", "shot", "line", "arc", "alignment", "surface")
_OF_ROADS = ("region", "curve_points", "construction_offset", "construction_height", "slope", "catch_shot")
_FARTHEST_ON_LINE = 100_000.0  # metres of chainage


class StakeoutSpec(Spec):
    """A point, a list of points, a shot, a line, an arc, a road or a surface."""

    target: Annotated[str, Field(min_length=1, max_length=100_000)] | None = None  # a name, or `3-10,15`
    shot: Count | None = None  # the number of one shot, whatever others share its name
    line: tuple[Name, Name] | None = None
    arc: Annotated[tuple[Name, ...], Field(min_length=2, max_length=3)] | None = None
    radius: Number | None = None  # with an arc's two ends; positive turns right
    chainage: ChainageValue | None = None  # left out, the guidance leads to the nearest place on the line
    interval: Positive | None = None
    offset: Offset = 0.0  # to the right of the line
    h: Height | None = None  # a design height typed while staking
    elevation: Height | None = None
    plan_only: bool = False  # cut and fill are shown, but not held against the tolerance
    alignment: Name | None = None
    region: Count | None = None  # between station equations, for a chainage that occurs twice
    curve_points: bool = True  # an interval also stops at the curves' own points
    construction_offset: Offset = 0.0  # further from the centreline, at the level of `offset`
    construction_height: Height = 0.0  # added to the design level
    slope: Literal["left", "right"] | None = None  # leads to the catch point on that side
    catch_shot: Count | None = None  # a stored catch point, for staking its offset stake
    surface: Name | None = None  # cut and fill to it, wherever the pole stands

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if sum(getattr(self, key) is not None for key in _TARGETS) != 1:
            raise ValueError(
                message(
                    "stakeout.one_target",
                    "give one of {keys}",
                    keys=Listed(map(Key, _TARGETS)),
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

    @model_validator(mode="after")
    def _fits_road(self) -> Self:
        fields = type(self).model_fields
        if self.surface and (self.chainage is not None or self.interval or self.offset or self.height):
            raise ValueError(
                message("surfaces.stake_alone", "a surface takes no chainage, interval, offset or typed height")
            )
        of_roads = [key for key in _OF_ROADS if not (self.surface and key == "construction_height")]
        if not self.alignment and (idle := [key for key in of_roads if getattr(self, key) != fields[key].default]):
            raise ValueError(message("roads.needs_alignment", "{key} goes only with an alignment", key=Key(idle[0])))
        if not self.alignment and abs(self.chainage or 0.0) > _FARTHEST_ON_LINE:
            raise ValueError(
                message(
                    "roads.far_chainage", "a line's chainage is at most {most:,.0f}", most=Length(_FARTHEST_ON_LINE)
                )
            )
        if self.slope and (self.offset or self.height):
            raise ValueError(
                message("roads.slope_is_found", "a catch point is found on the ground: give it no offset and no height")
            )
        if self.catch_shot and not self.slope:
            raise ValueError(message("roads.needs_slope", "an offset stake goes only with a slope"))
        return self

    @property
    def key(self) -> StakeKey:
        """Identify the stake, to the millimetre, whatever its height and however it is labelled."""
        radius, chainage = (None if value is None else round(value, 3) for value in (self.radius, self.chainage))
        road = self.alignment, self.slope, round(self.construction_offset, 3), round(self.construction_height, 3)
        path = (self.line, self.arc, radius, round(self.offset, 3), road, self.surface)
        return StakeKey(self.target, self.shot, path, chainage, self.region, self.catch_shot)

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
