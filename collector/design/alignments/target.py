"""A road as something to stake: by chainage and offset, to a slope's catch point, or beside that point."""

from collections.abc import Sequence
from typing import NamedTuple

from collector.design.alignments.centreline import Foot
from collector.design.alignments.road import Road
from collector.design.alignments.sections import SIGN_OF, catch_from_hinge
from collector.errors import UserError
from collector.messages import Chainage, Key, message
from collector.survey.flags import NO_FLAGS, Flag
from collector.survey.points.fix import Fix
from collector.survey.stakeout.request import StakeoutSpec
from collector.survey.stakeout.targets import OnLine

GROUND_BASE = 0.25  # metres across the road between two readings, for them to tell the ground's grade
_ALONG_SIGHT = 0.01  # the sine of the least angle at which a sight counts as crossing the road


class RoadPlace(NamedTuple):
    """A place in a road's own terms."""

    along: float
    offset: float
    level: float | None


class SideSlopeAt(NamedTuple):
    """A side slope at one chainage."""

    hinge: RoadPlace
    cut: float
    fill: float


class RoadTarget(NamedTuple):
    """A road to stake. `earlier` are the pole's former places, and `catch` a stored catch point, for slopes."""

    road: Road
    earlier: Sequence[Fix] = ()
    catch: Fix | None = None

    @property
    def flags(self) -> Flag:
        return self.road.flags | (self.catch.flags if self.catch else NO_FLAGS)

    @property
    def length(self) -> float:
        return self.road.geometry.length

    def outline(self, steps: int) -> list[Fix]:
        """Give nothing, since the map draws every road anyway."""
        return []

    def place_of(self, position: Fix) -> RoadPlace:
        """Give a position's distance along the road, its offset and its level."""
        return RoadPlace(*self._foot(position), self.road.level_of(position))

    def _foot(self, position: Fix) -> Foot:
        return self.road.geometry.locate(self.road.plane.flatten(position))

    def position(self, stake: StakeoutSpec, pole: Fix | None) -> Fix:
        return self.road.position(*self.place(stake, pole))

    def place(self, stake: StakeoutSpec, pole: Fix | None) -> RoadPlace:
        """Give a stake's place, with the level that its cut or fill is to."""
        if stake.chainage is not None:
            along = self.road.geometry.chainages.along(stake.chainage, stake.region)
        else:
            beside = self.catch or pole
            along = min(max(self._foot(beside).along, 0.0), self.length) if beside else 0.0
        if stake.slope is None:
            outwards, level = -1 if stake.offset < 0 else 1, self.road.level(along, stake.offset)
            raised = None if level is None else level + stake.construction_height
            return RoadPlace(along, stake.offset + outwards * stake.construction_offset, raised)
        if self.catch:
            _, offset, level = self.catch_point(stake, along, self.catch)
            return RoadPlace(along, offset + SIGN_OF[stake.slope] * stake.construction_offset, level)
        if pole is None and stake.chainage is None:  # the road's start may lack the heights that the rest has
            return RoadPlace(along, 0.0, None)
        return self.catch_point(stake, along, pole)

    def side_slope(self, stake: StakeoutSpec, along: float) -> SideSlopeAt:
        """Give the slope that a stake is of, or refuse where the design lacks it."""
        assert stake.slope
        road, section = self.road, self.road.sections.at(along)
        if not (section.cut_slope and section.fill_slope):
            raise UserError(
                message(
                    "roads.no_side_slopes",
                    "{road} has no side slopes: give its cross-section a cut slope and a fill slope.",
                    road=road.name,
                )
            )
        centre, (offset, rise) = road.geometry.profile.height(along), section.hinge(stake.slope)
        if centre is None:
            raise UserError(
                message(
                    "roads.slope_without_height",
                    "{road} has no design height at {chainage}, so its slope cannot be staked there.",
                    road=road.name,
                    chainage=Chainage(road.geometry.chainages.at(along)),
                )
            )
        hinge = RoadPlace(along, offset, centre + rise + stake.construction_height)
        return SideSlopeAt(hinge, section.cut_slope, section.fill_slope)

    def catch_point(self, stake: StakeoutSpec, along: float, pole: Fix | None) -> RoadPlace:
        """Give the best guess at where the slope meets the ground. Before any reading that is the hinge."""
        hinge, cut, fill = self.side_slope(stake, along)
        if pole is None:
            return hinge
        assert stake.slope and hinge.level is not None
        here, sign = self.place_of(pole), SIGN_OF[stake.slope]
        if here.level is None:
            raise UserError(
                message(
                    "roads.slope_needs_heights",
                    "A slope is staked by heights, and the pole has none that compares with the design's. "
                    "Give the station, the instrument and the pole their heights, or set the job's {key}.",
                    key=Key("geoid"),
                )
            )
        grade = sign * self._ground_grade(here)
        out, above = catch_from_hinge(cut, fill, sign * (here.offset - hinge.offset), here.level - hinge.level, grade)
        return RoadPlace(along, hinge.offset + sign * out, hinge.level + above)

    def _ground_grade(self, here: RoadPlace) -> float:
        """Give the ground's rise to the right, from the latest reading that lies across the road from this one.

        Taking the ground as level instead closes in slowly on a hillside, and on a steep one not at all.
        """
        for position in reversed(self.earlier):
            before = self.place_of(position)
            across = here.offset - before.offset
            is_across = abs(across) >= max(GROUND_BASE, 2 * abs(here.along - before.along))
            if is_across and here.level is not None and before.level is not None:
                return (here.level - before.level) / across
        return 0.0

    def locate(self, pole: Fix, station: Fix, stake: StakeoutSpec) -> OnLine:
        geometry, place = self.road.geometry, self.road.plane.flatten(pole)
        foot, sight = geometry.locate(place), place - self.road.plane.flatten(station)
        along_sight = None if stake.slope else self._along_sight(place, sight, self.place(stake, pole).offset)
        return OnLine(geometry.chainages.at(foot.along), foot.offset, along_sight)

    def _along_sight(self, place: complex, sight: complex, offset: float) -> float | None:
        """Find how far along the line of sight the offset is met, by following the road's tangents."""
        centreline, reach, moved = self.road.geometry.centreline, abs(sight), 0.0
        for _ in range(8 if reach > 0.001 else 0):
            foot = centreline.locate(place + moved * sight / reach)
            closing = (sight / reach / centreline.tangent(foot.along).heading).imag
            if abs(offset - foot.offset) < 0.0001:
                return moved if moved > -reach else None
            if abs(closing) < _ALONG_SIGHT:
                break
            moved += (offset - foot.offset) / closing
        return None
