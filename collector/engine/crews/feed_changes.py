"""Shows a crew each of the office's changes, with how far it would move things."""

import math
from contextlib import suppress
from itertools import islice
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from collector.design.drawing_plane import DrawingPlane
from collector.design.surfaces.spec import PackedMesh
from collector.design.surfaces.tin import Tin
from collector.engine.crews.feed_review import SYSTEM, OfficeReview, review_of
from collector.engine.crews.feed_words import thing_title
from collector.engine.effects import system_name
from collector.errors import UserError
from collector.geodesy.ellipsoid import Array
from collector.job.actions.office_kinds import ByKey, SentRoad, SentSurface, ThingKey
from collector.job.state.job_roads import find_road, road_from
from collector.job.state.job_state import JobState
from collector.messages import Key, Listed, Message, message, plural
from collector.reports.results.office_changes import OfficeChange, OfficeChanges, OfficeStatus
from collector.survey.flags import flag_names, named_flags
from collector.survey.georeference.placement import PlacedSite
from collector.survey.points.fix import Fix, apart
from collector.survey.points.named_points import find_point
from collector.survey.spec import PointSpec
from collector.survey.stakeout.request import StakeoutSpec

MOST_LISTED = 200
ROAD_SAMPLES = 200
SURFACE_SAMPLES = 2000

_compared: WeakKeyDictionary[JobState, dict[str, tuple[tuple[PackedMesh, PackedMesh], Array]]] = WeakKeyDictionary()


def office_status(state: JobState) -> OfficeStatus | None:
    """Count what waits, if an office has sent anything."""
    if (review := review_of(state)) is None:
        return None
    design = state.staking.design
    return OfficeStatus(
        revision=review.offer.revision,
        waiting=len(review.waiting),
        kept=len(review.kept),
        other_system=_other_system(state, review) is not None,
        target_changed=bool(design and any(key in review.waiting for key in _things_under(design))),
    )


def office_advice(state: JobState) -> list[Message]:
    """Say what only the crew can put right: another coordinate system, or a geoid grid that it lacks."""
    if (review := review_of(state)) is None:
        return []
    if problem := _other_system(state, review):
        return [problem]
    grid, own = review.offer.geoid_grid, str(state.settings.portable_geoid)
    if review.is_same_system and grid and grid.casefold() != own.casefold():
        said = message(
            "feed.other_geoid",
            "The office uses the geoid grid {grid}, and this job does not, so heights may differ from the office's. "
            "Get that file, and make it this job's geoid.",
            grid=grid,
        )
        return [said]
    return []


def _other_system(state: JobState, review: OfficeReview) -> Message | None:
    if review.is_same_system or SYSTEM in review.waiting or not review.offer.things:
        return None
    return message(
        "feed.other_system",
        "The office works in {theirs} and this job in {own}, so nothing is taken from the office. "
        "Put this job in the office's system, or start a new job.",
        theirs=system_name(review.offer.crs),
        own=system_name(state.settings.crs),
    )


def office_changes(state: JobState) -> OfficeChanges:
    """List the changes that wait, and those that were declined."""
    if (review := review_of(state)) is None:
        return OfficeChanges(waiting=[], waiting_count=0, kept=[], kept_count=0)

    def listed(things: ByKey) -> list[OfficeChange]:
        # Control and designs come first, so that a long list of points cannot hide them.
        keys = sorted(things, key=lambda key: key[0] == "code" or (key[0] == "point" and key[1] in state.survey.design))
        return [_change(state, review, key, things[key]) for key in islice(keys, MOST_LISTED)]

    changes = OfficeChanges(
        revision=review.offer.revision,
        waiting=listed(review.waiting),
        waiting_count=len(review.waiting),
        kept=listed(review.kept),
        kept_count=len(review.kept),
    )
    if problem := _other_system(state, review):
        changes["problem"] = problem
    return changes


def _change(state: JobState, review: OfficeReview, key: ThingKey, theirs: Any) -> OfficeChange:
    (kind, name), own = key, review.own.get(key)
    change = OfficeChange(kind=kind, name=name, title=thing_title(key), change="changed", notes=[])
    if key == SYSTEM:
        change["notes"].append(_from_to(system_name(state.settings.crs), system_name(theirs)))
        return change
    if theirs is None or own is None:
        change["change"] = "removed" if theirs is None else "added"
    elif isinstance(own, int | float):
        change["notes"].append(_from_to(own, theirs))
    with suppress(UserError):  # one of the two has no position; the preview tells why, if that matters
        if kind == "point" and theirs:
            _compare_points(state, change, own, theirs)
        elif kind == "alignment" and theirs and own:
            _compare_roads(state, change, own, theirs)
        elif kind == "surface" and theirs and own:
            _compare_surfaces(state, change, own, theirs)
    change["notes"] += _uses(state, key)
    return change


def _from_to(own: object, theirs: object) -> Message:
    return message("feed.from_to", "Here it is {own}; at the office, {theirs}.", own=own, theirs=theirs)


def _move(state: JobState, change: OfficeChange, was: Fix, now: Fix) -> None:
    """Note a move, if it is the largest so far."""
    aside, up = apart(state.survey.control.ellipsoid, was, now)
    change["horizontal"] = max(aside, change.get("horizontal", 0.0))
    if math.isfinite(up):
        change["vertical"] = max(up, change.get("vertical", 0.0))


def _compare_points(state: JobState, change: OfficeChange, own: PointSpec | None, theirs: PointSpec) -> None:
    notes = change["notes"]
    if own is None and theirs.name in state.readings.ids:
        notes.append(
            message("feed.name_shot", "This job has shot a point of that name. The office's would replace it.")
        )
    if flags := flag_names(int(named_flags(theirs.flags or ()))):
        notes.append(message("feed.flagged", "The office's has flags: {flags}.", flags=Listed(map(Key, flags), 4)))
    if own and own.code != theirs.code:
        notes.append(message("feed.code_differs", "Its code becomes {code!r}.", code=theirs.code))
    was, now = find_point(state.survey, theirs.name), state.survey.control.locate(theirs)
    _move(state, change, was, now)
    if was.kind != now.kind:
        notes.append(message("feed.height_differs", "It gains a height, loses one, or gets one of another kind."))


def _compare_roads(state: JobState, change: OfficeChange, own: SentRoad, theirs: SentRoad) -> None:
    """Compare the centrelines at equal chainages, which is where the stakes go."""
    if own.sections != theirs.sections:
        change["notes"].append(message("feed.sections_differ", "Its cross-sections change."))
    control = state.survey.control
    plane = DrawingPlane(control, PlacedSite(theirs.site, control.ellipsoid) if theirs.site else None)
    was, now = find_road(state, own.alignment.name), road_from(state, theirs.alignment, plane)
    if abs(now.geometry.length - was.geometry.length) > state.settings.tolerances.horizontal:
        change["notes"].append(message("feed.length_differs", "Its length changes."))
    for along in np.linspace(0.0, was.geometry.length, ROAD_SAMPLES).tolist():
        with suppress(UserError):  # an element that cannot be computed
            there = now.geometry.chainages.nearest(*was.geometry.chainages.named(along))
            before = was.position(along, 0.0, was.level(along, 0.0))
            _move(state, change, before, now.position(there, 0.0, now.level(there, 0.0)))


def _compare_surfaces(state: JobState, change: OfficeChange, own: SentSurface, theirs: SentSurface) -> None:
    """Note how far a surface rises or falls. The answer is kept, since the page asks after every shot."""
    was, now = own.surface, theirs.surface
    if not (was.mesh and now.mesh) or (own.site, was.height or "elevation") != (theirs.site, now.height or "elevation"):
        return
    compared, meshes = _compared.setdefault(state, {}), (was.mesh, now.mesh)
    if was.name not in compared or compared[was.name][0] != meshes:
        compared[was.name] = meshes, _rises(*meshes)
    rises = compared[was.name][1]
    if np.isfinite(rises).any():
        change["vertical"] = float(np.nanmax(rises))
    if np.isnan(rises).any():
        change["notes"].append(message("feed.edge_differs", "Its edge changes."))


def _rises(was: PackedMesh, now: PackedMesh) -> Array:
    """Compare heights at the vertices that only one of them has, or at an even sample of those."""
    old, new = Tin(*was.arrays()), Tin(*now.arrays())
    vertices = [np.ascontiguousarray(tin.vertices[tin.used]) for tin in (old, new)]
    rows = [each.view(f"V{3 * each.itemsize}").ravel() for each in vertices]
    fresh = np.concatenate([vertices[side][~np.isin(rows[side], rows[1 - side])] for side in (0, 1)])
    places = fresh if len(fresh) else new.vertices[new.faces].mean(axis=1)
    east, north, _ = places[:: -(-len(places) // SURFACE_SAMPLES)].T
    return np.asarray(np.abs(new.heights(east, north) - old.heights(east, north)))


def _uses(state: JobState, key: ThingKey) -> list[Message]:
    """Say what of this crew's work rests on a thing."""
    notes = []
    if key[0] == "point":
        declarations = state.survey.declarations
        if stations := [each.station for each in declarations if key[1] in (each.station, *each.backsights)]:
            notes.append(message("feed.setups_rest", "Setups rest on it: {stations}.", stations=Listed(stations)))
    if count := sum(key in _things_under(design) for design in state.stakings.stored.values()):
        notes.append(
            plural(
                "feed.stakes_set",
                "This crew has set {count:,} stake by it.",
                "This crew has set {count:,} stakes by it.",
                count=count,
            )
        )
    if state.staking.design and key in _things_under(state.staking.design):
        notes.append(message("feed.being_staked", "It is being staked now."))
    return notes


def _things_under(design: StakeoutSpec) -> list[ThingKey]:
    if design.alignment or design.surface:
        return [("alignment", design.alignment) if design.alignment else ("surface", design.surface or "")]
    return [("point", name) for name in (design.target, *(design.line or design.arc or ())) if name]
