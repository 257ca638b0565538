"""A road's stakes: their labels, and their chainages as the stops of a stakeout."""

from typing import NamedTuple

from collector.design.alignments.geometry import RoadGeometry
from collector.job.state.job_state import JobState
from collector.messages import Audience, Chainage
from collector.notation import METRES_PER
from collector.survey.stakeout.request import StakeoutSpec


def road_label(state: JobState, spec: StakeoutSpec, unit: str) -> str:
    """Name a road's stake: `MAIN 1+050.000 R3.500`, or `MAIN 1+060.000 CATCH-L` on a slope."""
    to, parts = Audience(length_unit=unit, chainage=state.settings.units.chainage), [spec.alignment or ""]
    if spec.chainage is not None:
        parts.append(Chainage(spec.chainage).shown(to, "").replace(" ", "") + f"/{spec.region}" * bool(spec.region))
    if spec.slope:
        parts.append(f"CATCH-{spec.slope[0].upper()}")
    elif spec.offset:
        parts.append(f"{'R' if spec.offset > 0 else 'L'}{abs(spec.offset) / METRES_PER[unit]:.3f}")
    if spec.construction_offset and (spec.catch_shot or not spec.slope):
        parts.append(f"OS{spec.construction_offset / METRES_PER[unit]:.3f}")
    return " ".join(parts)


class RoadStops(NamedTuple):
    """Takes a road's stops as distances from its start, which unlike chainages are in order and never repeat."""

    geometry: RoadGeometry

    def stop_of(self, spec: StakeoutSpec) -> float | None:
        """Give a stake's stop. One whose chainage a revision has taken away gets a place beyond the road's end."""
        if spec.chainage is None:
            return None
        along = self.geometry.chainages.nearest(spec.chainage, spec.region)
        is_on_road = any(region.misses(spec.chainage) < 0.01 for region in self.geometry.chainages.regions)
        return along if is_on_road else self.geometry.length + 1.0

    def stake_at(self, spec: StakeoutSpec, along: float) -> StakeoutSpec:
        """Give the stake of the same stakeout at another stop."""
        chainage, region = self.geometry.chainages.named(along)
        return spec.changed(chainage=chainage, region=region, catch_shot=None)
