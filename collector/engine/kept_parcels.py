"""Keeping, changing and listing a job's parcels. Their geometry is the office's work."""

import re
from collections import Counter
from typing import Annotated, cast

from pydantic import Field

from collector.engine.effects import correct
from collector.engine.engine import Engine
from collector.errors import Conflict, NotFound, UserError
from collector.fields import Many, Name
from collector.job.actions.kinds import PutParcels
from collector.job.state.crew_work import point_names
from collector.job.state.job_state import JobState
from collector.messages import Listed, Message, message, words
from collector.notation import expand_names, following_name
from collector.reports.results.effect import Effect
from collector.reports.results.kept_parcels import KeptParcelRow
from collector.survey.parcels.record import (
    MAX_VERTICES,
    Adjoiner,
    Holding,
    KeptCorner,
    KeptParcel,
    KeptSide,
    ParcelFacts,
    ends_of_sides,
    is_same_ring,
)
from collector.survey.parcels.registry_numbers import is_mistyped_cns, is_mistyped_tax_number
from collector.survey.parcels.vertex import Code
from collector.survey.points.named_points import PointFinder

NameList = Annotated[str, Field(max_length=100_000)]
_NEW_INCRA_CODE = re.compile(r"[A-Z0-9]{3,4}-[MPV]-[0-9]+")


class CornerChanges(KeptCorner):
    """The values to change at one vertex."""

    name: Name


class ParcelChanges(ParcelFacts):
    """The values to change. Each of `sides` is a stretch, from `start` to `end` in the ring's order."""

    name: Name | None = None
    points: NameList | None = None
    sides: Annotated[Many[KeptSide], Field(max_length=MAX_VERTICES)] = ()
    corners: Annotated[Many[CornerChanges], Field(max_length=MAX_VERTICES)] = ()
    first_code: Code = ""  # the vertices that have no code are numbered on from it


class NewParcel(ParcelChanges):
    """A parcel to keep."""

    name: Name
    points: NameList


def find_parcel(state: JobState, name: str) -> KeptParcel:
    """Give a kept parcel, or refuse a name that the job does not have."""
    kept = state.parcels.by_name
    if name in kept:
        return kept[name]
    if not kept:
        raise NotFound(message("holdings.none_kept", "The job keeps no parcel: keep one from its vertices first."))
    raise NotFound(
        message("holdings.no_such", "The job has no parcel {name}. It has {names}.", name=name, names=Listed(kept))
    )


def keep(engine: Engine, changes: ParcelChanges, name: str | None = None) -> Effect:
    """Keep a new parcel, or change the one that is called `name`."""
    engine.store()
    state = engine.state
    old = None if name is None else find_parcel(state, name)
    values = (old.given() if old else {}) | changes.model_dump(exclude_unset=True, include={*ParcelFacts.model_fields})
    values["name"] = changes.name or name
    if values["name"] != name:
        _check_free(state, [values["name"]])
    if changes.points is not None:
        values["ring"] = _ring(state, changes.points)
        if old and not is_same_ring(old.ring, values["ring"]):
            _check_has_no_parts(state, old)
    parcel = KeptParcel.model_validate(values)
    parcel = parcel.model_copy(update={"sides": _sides(parcel, changes)})
    if parcel.incra:
        _check_for_incra(changes)
        _check_numbers([changes, *changes.sides] if old and old.incra else [parcel, *parcel.sides])
    corners, renamed = _corners(state, parcel, changes), [old.name] if old and old.name != parcel.name else []
    if parcel == old and not corners:
        return Effect()
    return correct(engine, PutParcels(parcels=(parcel,), remove=tuple(renamed), corners=corners))


def _check_free(state: JobState, names: list[str]) -> None:
    if taken := [name for name in names if name in state.parcels.by_name]:
        raise Conflict(
            message(
                "holdings.name_taken",
                "The job has a parcel {names} already: rename it, or use another name.",
                names=Listed(taken),
            )
        )


def _check_for_incra(changes: ParcelChanges) -> None:
    """Refuse a slip that would go to many vertices at once."""
    from collector.survey.parcels.incra import METHODS

    if changes.first_code and not _NEW_INCRA_CODE.fullmatch(changes.first_code):
        raise UserError(
            message(
                "holdings.not_a_first_code",
                "{text} is not a vertex code of INCRA's: give your own code, the type M, P or V, and a number, "
                "as in ABCD-M-0001.",
                text=changes.first_code,
            )
        )
    if unknown := [corner.method for corner in changes.corners if corner.method and corner.method not in METHODS]:
        raise UserError(
            message(
                "holdings.not_a_method",
                "{text} is not one of INCRA's methods: give one of PT1 to PT9, PG1 to PG9, PA1 to PA3, PS1 to PS4, "
                "PB1 or PB2.",
                text=unknown[0],
            )
        )


def _check_numbers(holdings: list[Holding]) -> None:
    for holding in holdings:
        if is_mistyped_tax_number(holding.tax_number):
            raise UserError(
                message(
                    "holdings.not_a_tax_number",
                    "{text} is not a CPF or a CNPJ: a digit is wrong, missing or extra. Check it, or leave it empty.",
                    text=holding.tax_number,
                )
            )
        if is_mistyped_cns(holding.cns):
            raise UserError(
                message(
                    "holdings.not_a_cns",
                    "{text} is not a registry office's CNS, which has six digits. Check it, or leave it empty.",
                    text=holding.cns,
                )
            )


def _ring(state: JobState, text: str) -> list[str]:
    try:
        names = expand_names(text, point_names(state))
    except ValueError as error:
        raise UserError(error.args[0]) from error
    names = names[:-1] if names[-1:] == names[:1] else names
    if not 3 <= len(names) <= MAX_VERTICES or len(set(names)) < len(names):
        raise UserError(
            message(
                "holdings.not_a_ring",
                "A parcel has from 3 to {most:,} vertices, each named once, in their order along the boundary.",
                most=MAX_VERTICES,
            )
        )
    finder = PointFinder(state.survey)
    for name in names:
        finder.find(name)
    return names


def _place(parcel: KeptParcel, vertex: str) -> int:
    if vertex not in parcel.ring:
        raise NotFound(
            message(
                "holdings.not_a_vertex",
                "{vertex} is not a vertex of {name}: check the name.",
                vertex=vertex,
                name=parcel.name,
            )
        )
    return parcel.ring.index(vertex)


def _sides(parcel: KeptParcel, changes: ParcelChanges) -> tuple[KeptSide, ...]:
    """Apply each stretch to its sides. One that ends where it starts goes all the way round."""
    stated, ends = parcel.stated(), ends_of_sides(parcel.ring)
    sides = [stated[key].model_dump(exclude_defaults=True) if key in stated else {} for key in map(frozenset, ends)]
    for stretch in changes.sides:
        first, said = _place(parcel, stretch.start), stretch.model_dump(exclude_unset=True)
        # A new neighbour has nothing of the title of the one that it replaces.
        cleared = Adjoiner().model_dump() if "neighbour" in said else {}
        for step in range((_place(parcel, stretch.end) - first) % len(ends) or len(ends)):
            sides[(first + step) % len(ends)] |= cleared | said
    kept = ({key: value for key, value in side.items() if value and key not in ("start", "end")} for side in sides)
    return tuple(KeptSide(start=start, end=end, **said) for (start, end), said in zip(ends, kept, strict=True) if said)


def _corners(state: JobState, parcel: KeptParcel, changes: ParcelChanges) -> dict[str, KeptCorner]:
    kept, stakes = state.parcels, state.parcels.stakes()
    in_use = {name for other in (*kept.by_name.values(), parcel) for name in other.ring}
    corners = {name: kept.corner(name) for name in in_use}
    for change in changes.corners:
        _place(parcel, change.name)
        if change.staked and change.name not in stakes:
            raise Conflict(
                message("holdings.not_staked", "{name} has no stored stake: stake it, and store it.", name=change.name)
            )
        corners[change.name] = corners[change.name].model_copy(
            update=change.model_dump(exclude_unset=True, exclude={"name"})
        )
    if code := changes.first_code:
        from collector.survey.parcels.incra import CODE

        table = state.all_points(parcel.ring).table
        own = {name: text for name, text in zip(table.name, table.code, strict=True) if CODE.fullmatch(text)}
        own |= {name: name for name in in_use if CODE.fullmatch(name)}
        used = {*own.values(), *(corner.code for corner in corners.values())}
        for name in parcel.ring:
            if not corners[name].code and name not in own:
                while code in used:
                    code = following_name(code)
                corners[name] = corners[name].model_copy(update={"code": code})
                used.add(code)
    changed = {name: corners[name] for name in parcel.ring if corners[name] != kept.corner(name)}
    uses = Counter(corner.code for corner in corners.values() if corner.code)
    if twice := sorted({corner.code for corner in changed.values() if uses[corner.code] > 1}):
        raise Conflict(
            message(
                "holdings.code_taken",
                "Another vertex has the code {codes} already: give each its own.",
                codes=Listed(twice),
            )
        )
    return changed


def keep_parts(engine: Engine, name: str) -> Effect:
    """Keep each part of a parcel's latest division as a parcel. A part in pieces gives one for each piece."""
    state = engine.state
    whole = find_parcel(state, name)
    entry = state.parcels.division_of(whole)
    if entry is None or not (outline := state.divisions.made[entry].outline):
        raise Conflict(
            message(
                "holdings.not_divided",
                "{name} has no division that says what its parts are: divide it, and apply the division.",
                name=name,
            )
        )
    kept, parts = {parcel.ring for parcel in state.parcels.parts_of(whole)}, []
    for number, pieces in enumerate(outline.parts, 1):
        for piece, ring in enumerate(pieces, 1):
            place = f"{number}.{piece}" if len(pieces) > 1 else str(number)
            title = words(message("holdings.part_name", "{name} (part {place})", name=name[:180], place=place))
            # The part of a division that was undone hands its holder on to the one that replaces it.
            facts = state.parcels.stored.get(title, ParcelFacts()).model_dump(include={"owner", "tax_number"})
            facts |= whole.model_dump(include={"incra", "mean_height"})
            parts += [KeptParcel(name=title, ring=ring, division=entry, **facts)] * (ring not in kept)
    _check_free(state, [part.name for part in parts])
    return correct(engine, PutParcels(parcels=tuple(parts))) if parts else Effect()


def remove(engine: Engine, name: str) -> Effect:
    """Take a parcel out of the job. Its points stay."""
    _check_has_no_parts(engine.state, find_parcel(engine.state, name))
    return correct(engine, PutParcels(remove=(name,)))


def _check_has_no_parts(state: JobState, whole: KeptParcel) -> None:
    """Refuse what would cut a parcel off from its parts, which know it by its ring."""
    if parts := state.parcels.parts_of(whole):
        raise Conflict(
            message(
                "holdings.has_parts",
                "{parts} take their neighbours from {name}: remove them first.",
                parts=Listed(part.name for part in parts),
                name=whole.name,
            )
        )


def parcel_rows(state: JobState) -> list[KeptParcelRow]:
    """List the job's parcels."""
    kept, stakes, rows = state.parcels, state.parcels.stakes(), []
    for parcel in kept.by_name.values():
        row = kept.in_full(parcel).model_dump(mode="json", exclude={"ring", "division"}, exclude_none=True)
        row["corners"] = [
            {"name": name, **kept.corner(name).model_dump(), **({"stake": stakes[name]} if name in stakes else {})}
            for name in parcel.ring
        ]
        row |= {"is_divided": kept.division_of(parcel) is not None, "parts": [p.name for p in kept.parts_of(parcel)]}
        if whole := kept.whole_of(parcel):
            row["whole"] = whole.name
        rows.append(cast(KeptParcelRow, row))
    return rows


def parcels_summary(action: PutParcels) -> Message:
    """Tell a change to the parcels, for the history."""
    if action.parcels:
        return message("holdings.history_kept", "Parcel kept: {names}", names=Listed(p.name for p in action.parcels))
    return message("holdings.history_removed", "Parcel removed: {names}", names=Listed(action.remove))
