"""The chainages that an alignment shows, which jump at its station equations."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from collector.design.alignments.spec import EquationSpec
from collector.errors import NotFound, UserError
from collector.messages import Chainage, Key, Listed, message

ROUNDING = 0.001  # metres: a chainage is typed to the millimetre, so an end may seem to lie just off the road


class Region(NamedTuple):
    """A stretch between station equations. They count from 1."""

    number: int
    start: float  # distances along the road
    end: float
    first: float  # the chainage at its start
    sense: int  # -1 where chainages decrease

    def chainage(self, along: float) -> float:
        """Give the chainage at a distance along the road."""
        return self.first + self.sense * (along - self.start)

    def along(self, chainage: float) -> float:
        """Give the distance along the road of a chainage, even of one outside this stretch."""
        return self.start + self.sense * (chainage - self.first)

    def misses(self, chainage: float) -> float:
        """Say how far outside this stretch a chainage lies."""
        along = self.along(chainage)
        return max(self.start - along, along - self.end, 0.0)

    def nearest(self, chainage: float) -> float:
        """Give the distance along the road that is nearest to a chainage, within this stretch."""
        return min(max(self.along(chainage), self.start), self.end)


class Chainages:
    """Turns distances along a road into its chainages, and back."""

    def __init__(self, name: str, start: float, length: float, equations: Sequence[EquationSpec]) -> None:
        self._name = name
        self.regions = [Region(1, 0.0, length, start, 1)]
        for equation in sorted(equations, key=lambda equation: equation.internal):
            along, sense, last = equation.internal - start, -1 if equation.decreasing else 1, self.regions[-1]
            if along <= last.start:
                first = equation.ahead + sense * (last.start - along)
                self.regions[-1] = last._replace(first=first, sense=sense)
            elif along < length:
                ahead = Region(last.number + 1, along, length, equation.ahead, sense)
                self.regions[-1:] = [last._replace(end=along), ahead]

    def region_at(self, along: float) -> Region:
        """Give the stretch that holds a distance. An equation itself belongs to the stretch ahead."""
        return next((region for region in reversed(self.regions) if region.start <= along), self.regions[0])

    def at(self, along: float) -> float:
        """Give the chainage at a distance along the road."""
        return self.region_at(along).chainage(along)

    def named(self, along: float) -> tuple[float, int | None]:
        """Give the chainage at a distance, and its region if the chainage alone would not say where it is."""
        region = self.region_at(along)
        chainage = round(region.chainage(along), 6) + 0.0
        return chainage, region.number if len(self._holding(chainage)) > 1 else None

    def _holding(self, chainage: float) -> list[Region]:
        found = [region for region in self.regions if region.misses(chainage) <= ROUNDING]
        is_one_place = found and found[-1].along(chainage) - found[0].along(chainage) <= 2 * ROUNDING
        return found[-1:] if is_one_place else found

    def nearest(self, chainage: float, region: int | None = None) -> float:
        """Give the distance that is nearest to a chainage, for what must outlast a revision of the road."""
        best = min(self.regions, key=lambda one: (one.misses(chainage), one.number != region))
        return best.nearest(chainage)

    def along(self, chainage: float, region: int | None = None) -> float:
        """Give the distance along the road of a chainage, or refuse one that does not exist or exists twice."""
        found = self._holding(chainage)
        if region:
            found = [one for one in self.regions if one.number == region and one.misses(chainage) <= ROUNDING]
        if len(found) == 1:
            return found[0].nearest(chainage)
        if found:
            raise UserError(
                message(
                    "roads.chainage_twice",
                    "Chainage {chainage} is on {road} more than once, because of a station equation. "
                    "Say which {key} you mean: {regions}.",
                    chainage=Chainage(chainage),
                    road=self._name,
                    key=Key("region"),
                    regions=Listed(one.number for one in found),
                )
            )
        spans = [
            message("roads.span", "{first} to {last}", first=Chainage(one.first), last=Chainage(one.chainage(one.end)))
            for one in self.regions
        ]
        if region:
            raise NotFound(
                message(
                    "roads.not_in_region",
                    "Region {region} of {road} has no chainage {chainage}. Its regions run, in order: {spans}.",
                    region=region,
                    road=self._name,
                    chainage=Chainage(chainage),
                    spans=Listed(spans),
                )
            )
        raise NotFound(
            message(
                "roads.no_such_chainage",
                "{road} has no chainage {chainage}. Give one within {spans}.",
                road=self._name,
                chainage=Chainage(chainage),
                spans=Listed(spans),
            )
        )

    def multiples(self, interval: float) -> Iterator[float]:
        """Yield the distances at which the chainage is a whole multiple of an interval."""
        for region in self.regions:
            low, high = sorted((region.first, region.chainage(region.end)))
            for count in range(math.ceil(low / interval - 1e-9), math.floor(high / interval + 1e-9) + 1):
                yield region.nearest(count * interval)
