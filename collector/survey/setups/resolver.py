"""Which position a name means. Setups, the list of points and the stakeout all ask here.

The first of these that has the name gives its position:

1. the solution in force. A name that is not control goes with the latest setup on it, if there is one;
2. the given points;
3. the latest setup that stood on it;
4. its shots;
5. coordinates that the instrument sent. A setup that the instrument itself declared takes these before 3 and 4.

A name that is another crew's, such as `north:101`, is looked up in that crew's survey in place of 3 to 5.

Who asks decides how much of the job counts, through a `Viewpoint`: a setup may use only what came before it.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Literal, NamedTuple, Protocol

from collector.survey.flags import Flag
from collector.survey.points.fix import Fix

if TYPE_CHECKING:
    from collector.survey.setups.chain import Survey

Origin = Literal["solution", "given", "constructed", "station", "shot", "instrument"]


class ResolvedPoint(NamedTuple):
    """A name's position, where that comes from, and why it may be wrong."""

    position: Fix
    origin: Origin
    doubts: Flag


class Viewpoint(Protocol):
    """The part of a job from which a name is looked up."""

    setups_before: int  # how many setups count
    trusts_instrument: bool

    def from_shots(self, name: str) -> Fix | None:
        """Give the position that the name's shots have, if they count from here."""

    def from_instrument(self, name: str) -> Fix | None:
        """Give the position that the instrument sent for the name, if it counts from here."""


def resolve(survey: Survey, name: str, viewpoint: Viewpoint) -> ResolvedPoint | None:
    """Find the position that a name means. A constructed point is built by `PointFinder`, from what this finds."""

    def found(position: Fix, origin: Origin) -> ResolvedPoint:
        return ResolvedPoint(position, origin, position.flags | survey.control.doubts(name))

    if solved := survey.solution.positions.get(name):
        if name in survey.control.points:
            return found(solved, "solution")
        if stood_on := survey.mark_of(name, viewpoint.setups_before):
            return found(stood_on, "solution")
        doubts = survey.unverified(name, viewpoint.setups_before)
        return found(replace(solved, flags=solved.flags | doubts) if doubts else solved, "solution")
    if given := survey.control.position(name):
        return found(given, "given")
    if survey.others and survey.others.owns(name):
        return survey.others.point(name, survey, for_setup=viewpoint.setups_before < len(survey.declarations))
    if viewpoint.trusts_instrument and (sent := viewpoint.from_instrument(name)):
        return found(sent, "instrument")
    if mark := survey.mark_of(name, viewpoint.setups_before):
        return found(mark, "station")
    if shot := viewpoint.from_shots(name):
        return found(shot, "shot")
    sent = viewpoint.from_instrument(name)
    return found(sent, "instrument") if sent else None
