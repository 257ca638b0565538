"""Measures a parcel that the job keeps, with its codes, its neighbours and its stakes, and tells what is in doubt."""

import math
from dataclasses import replace
from typing import NamedTuple

from collector.engine.kept_parcels import find_parcel
from collector.messages import Length, Listed, Message, message
from collector.office.parcel_source import JobCopy
from collector.survey.parcels.parcel import Parcel, measure
from collector.survey.parcels.parts import measure_part
from collector.survey.parcels.record import KeptParcel
from collector.survey.parcels.vertex import Particulars, Vertex
from collector.survey.points.fix import horizontal_miss


class KeptLand(NamedTuple):
    """A kept parcel as the job now stands."""

    kept: KeptParcel  # with all that it inherits
    parcel: Parcel
    warnings: list[Message]
    notes: list[Message]


def kept_land(job: JobCopy, name: str) -> KeptLand:
    """Measure the parcel of this name."""
    state = job.state
    kept = state.parcels.in_full(find_parcel(state, name))
    warnings, notes, vertices, unset = list[Message](), list[Message](), [], []
    designs, placed = job.vertices(kept.ring), job.vertices(state.parcels.placed_by(kept))
    for design, stake, side in zip(designs, placed, kept.sides, strict=True):
        corner, who = state.parcels.corner(design.name), side.adjoiner
        said = Particulars(
            code=corner.code or stake.particulars.code or design.particulars.code,
            method=corner.method,
            **side.model_dump(include={"boundary", "inaccessible", "cns", "registration"}),
            neighbour=who.label[:1000] if who else "",
        )
        vertices.append(replace(stake, name=design.name, particulars=said))
        if stake.name != design.name:
            gap = _apart(job, design, stake)
            (warnings if gap > state.settings.tolerances.horizontal else notes).append(
                message(
                    "papers.stake_used",
                    "{name} is taken from its stake {stake}, which is {gap} from the design.",
                    name=design.name,
                    stake=stake.name,
                    gap=Length(gap),
                )
            )
        elif corner.staked or ((point := state.points.get(design.name)) and point.role == "design"):
            unset.append(design.name)
    if unset:
        warnings.append(
            message("papers.designed", "As designed, and not as set in the ground: {names}.", names=Listed(unset))
        )
    if whole := state.parcels.heights_from(kept):
        parcel = measure_part(kept_land(job, whole.name).parcel, vertices)
    else:
        parcel = measure(state.survey.control.grid, vertices, height=kept.mean_height)
    return KeptLand(kept, parcel, [*parcel.warnings, *warnings], notes)


def _apart(job: JobCopy, design: Vertex, stake: Vertex) -> float:
    one, other = design.position, stake.position
    ellipsoid = job.state.survey.control.ellipsoid
    return math.hypot(*horizontal_miss(ellipsoid, one.lat, one.lon, other.lat, other.lon, other.height))
