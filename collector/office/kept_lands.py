"""Measures a parcel that the job keeps, with its codes, its neighbours and its stakes, and tells what is in doubt."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from collector.engine import solutions
from collector.engine.kept_parcels import find_parcel
from collector.errors import NotFound, UserError
from collector.messages import Length, Listed, Message, message
from collector.office.parcel_source import JobCopy
from collector.survey.parcels import incra
from collector.survey.parcels.parcel import Parcel, measure
from collector.survey.parcels.parts import measure_part
from collector.survey.parcels.record import KeptParcel
from collector.survey.parcels.vertex import Particulars, Vertex
from collector.survey.points.fix import HeightKind, horizontal_miss
from collector.survey.points.flag_notes import flag_notes

# The warnings of a measured parcel that list its vertices with one kind of height.
_OF_HEIGHTS = {
    "parcels.mean_height_used": HeightKind.NONE,
    "parcels.given_height_used": HeightKind.NONE,
    "papers.heights_of_whole": HeightKind.NONE,
    "parcels.elevations_used": HeightKind.ELEVATION,
}
# These change an area by some parts in a million. Only INCRA, which records the heights themselves, minds them.
_SLIGHT = ("papers.heights_of_whole", "parcels.elevations_used")
# A flag that one of these sentences explains is not listed beside it.
_EXPLAINS = {
    "adjust.out_of_date": "adjustment_out_of_date",
    "georeference.out_of_date": "georeference_out_of_date",
    "papers.division_out_of_date": "division_out_of_date",
}


class UsedStake(NamedTuple):
    """The stored stake that a vertex is taken from, and how far it is from the design."""

    name: str
    gap: float


class KeptLand(NamedTuple):
    """A kept parcel as the job now stands."""

    kept: KeptParcel  # with all that it inherits
    parcel: Parcel
    stakes: dict[str, UsedStake]  # by the vertex's name


class LandDoubts(NamedTuple):
    """What is to be said of some parcels. The warnings are printed on their papers."""

    warnings: list[Message]
    notes: list[Message]


def kept_land(job: JobCopy, name: str) -> KeptLand:
    """Measure the parcel of this name."""
    return _measured(job, find_parcel(job.state, name))


def ring_land(job: JobCopy, names: str) -> KeptLand:
    """Measure a ring that the job does not keep, as a parcel with no name."""
    return _measured(job, KeptParcel.model_construct(name="", ring=tuple(job.parcel(names, None).names)))


def part_lands(job: JobCopy, name: str) -> list[KeptLand]:
    """Measure the parts of a parcel, or refuse one that has none."""
    if not (parts := job.state.parcels.parts_of(find_parcel(job.state, name))):
        raise UserError(
            message("papers.no_parts", "{name} has no parts: divide it, and keep the parts first.", name=name)
        )
    return [_measured(job, part) for part in parts]


def _measured(job: JobCopy, stored: KeptParcel) -> KeptLand:
    state = job.state
    kept, vertices, stakes = state.parcels.in_full(stored), [], {}
    designs, placed = _ring_vertices(job, kept), job.vertices(state.parcels.placed_by(kept))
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
            stakes[design.name] = UsedStake(stake.name, _apart(job, design, stake))
    if whole := state.parcels.heights_from(kept):
        return KeptLand(kept, measure_part(_measured(job, whole).parcel, vertices), stakes)
    return KeptLand(kept, measure(state.survey.control.grid, vertices, height=kept.mean_height), stakes)


def _ring_vertices(job: JobCopy, kept: KeptParcel) -> list[Vertex]:
    try:
        return job.vertices(kept.ring)
    except UserError as error:  # its advice is for a name that has just been typed
        known = set(job.state.all_points().table.name)
        if not (lost := [name for name in kept.ring if name not in known]):
            raise
        raise NotFound(
            message(
                "papers.vertex_lost",
                "{name} has lost {vertices}: the point was renamed, left out or removed. "
                "Undo that, or give the parcel its vertices again.",
                name=kept.name,
                vertices=Listed(lost),
            )
        ) from error


def _apart(job: JobCopy, design: Vertex, stake: Vertex) -> float:
    one, other = design.position, stake.position
    ellipsoid = job.state.survey.control.ellipsoid
    return math.hypot(*horizontal_miss(ellipsoid, one.lat, one.lon, other.lat, other.lon, other.height))


def doubts_of(job: JobCopy, lands: Sequence[KeptLand]) -> LandDoubts:
    """Say each thing once for all these parcels, and call their vertices as the papers do: by their codes."""
    state, vertices = job.state, {vertex.name: vertex for land in lands for vertex in land.parcel.vertices}
    warnings, notes = [*solutions.advice(state), *_old_divisions(job, lands)], list[Message]()
    explained = {_EXPLAINS.get(said.code) for said in warnings}
    warnings += flag_notes((v.code, [flag for flag in v.flags if flag not in explained]) for v in vertices.values())
    for land in lands:
        for said in (said for said in land.parcel.warnings if said.code != "points.flagged"):
            is_slight = said.code in _SLIGHT and not land.kept.incra
            (notes if is_slight else warnings).append(_by_codes(said, vertices))
    stakes = {name: stake for land in lands for name, stake in land.stakes.items()}
    for name, stake in stakes.items():
        (warnings if stake.gap > state.settings.tolerances.horizontal else notes).append(
            message(
                "papers.stake_used",
                "{name} is taken from its stake {stake}, which is {gap} from the design.",
                name=vertices[name].code,
                stake=stake.name,
                gap=Length(stake.gap),
            )
        )
    built = [name for name in vertices if name not in stakes and (own := state.points.get(name)) and own.constructed]
    if carried := [vertices[name].code for name in built if math.isfinite(vertices[name].precision)]:
        notes.append(
            message(
                "papers.sigmas_carried",
                "Calculated from other points, with sigmas that come from theirs: {names}. "
                "Lengths and directions that you typed count as exact.",
                names=Listed(carried),
            )
        )
    # INCRA's type V is for a corner that is calculated because nobody can stand on it.
    virtual = {name for name in built if incra.vertex_type(vertices[name]) == "V"}
    designed = {name for name in vertices if name in state.survey.design} - virtual
    if unset := [
        vertex.code
        for name, vertex in vertices.items()
        if name not in stakes and (state.parcels.corner(name).staked or name in designed)
    ]:
        warnings.append(
            message("papers.designed", "As designed, and not as set in the ground: {names}.", names=Listed(unset))
        )
    stored = state.parcels.stakes()
    if unused := [vertex.code for name, vertex in vertices.items() if name in stored and vertex.code in unset]:
        notes.append(
            message(
                "papers.stake_unused",
                "Staked already: {names}. For the papers to take the stake's position, choose it under Vertices.",
                names=Listed(unused),
            )
        )
    return LandDoubts(list(dict.fromkeys(warnings)), list(dict.fromkeys(notes)))


def _old_divisions(job: JobCopy, lands: Sequence[KeptLand]) -> Iterator[Message]:
    """Tell of the divisions that these parcels rest on, and that no longer hold. Stakes do not make one right."""
    state, names = job.state, {name for land in lands for name in land.kept.ring}
    for entry, action, moved in state.divisions.standing(state.survey):
        if moved and (any(land.kept.division == entry for land in lands) or names & {p.name for p in action.points}):
            yield message(
                "papers.division_out_of_date",
                "The division is OUT OF DATE, because {moved} moved: the parts may not have the areas that were asked.",
                moved=Listed(state.parcels.corner(name).code or name for name in moved),
            )


def _by_codes(said: Message, vertices: dict[str, Vertex]) -> Message:
    """Restate one parcel's warning with the vertices' codes. One that lists vertices then lists every parcel's."""
    values = dict(said.values)
    if said.code in _OF_HEIGHTS:
        values["names"] = Listed(v.code for v in vertices.values() if v.position.kind == _OF_HEIGHTS[said.code])
    elif values.get("name") in vertices:
        values["name"] = vertices[values["name"]].code
    return Message(said.code, said.texts, values, said.remedy, said.terminal)
