"""What an adjustment was computed from, as short digests: enough to say later what has changed."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from collector.fields import Count, Spec, Text
from collector.geodesy.grids import SiteGrid
from collector.messages import Listed, Message, message
from collector.survey.crews.naming import Naming
from collector.survey.observations.readings import Indices
from collector.survey.observations.reduction import as_read
from collector.survey.setups.chain import Survey
from collector.survey.setups.declaration import SetupDeclaration

_SETUP_KEYS = (
    *("station", "coordinates", "backsights", "leave_out", "backsight_reading", "azimuth", "grid_azimuth"),
    *("benchmark", "benchmark_elevation", "resection", "deflection"),
)


class Basis(Spec):
    """Digests of all that an adjustment was computed from.

    Jobs keep these, so a change in how one is made marks every stored adjustment out of date.
    """

    system: Text  # while this differs, the adjusted positions mean nothing
    settings: Text
    points: dict[Text, Text]  # also of names that are not given points, since one may become so
    setups: dict[Text, Text]
    shots: dict[Count, Text]
    baselines: Text = ""  # of them all, so that one more is a change too


def basis_of(
    survey: Survey,
    names: Collection[str],
    setups: Collection[str],
    shots: Collection[int],
    former_ids: Mapping[int, str] | None = None,
) -> Basis:
    """Digest what an adjustment of these points, setups and shots rests on. Shots go by their numbers."""
    settings, site = survey.settings, survey.control.site
    geoid = settings.portable_geoid
    readings = survey.readings
    taken = readings.index_of(np.array(sorted(shot for shot in shots if shot <= len(readings)), np.intp))
    setup_indices = np.array([survey.setup_index_of(shot) for shot in taken.tolist()], np.intp)
    digests: dict[int, str] = {}
    for index in np.unique(setup_indices).tolist():
        digests |= _shot_digests(survey, survey.declarations[index], taken[setup_indices == index], former_ids)
    basis = Basis(
        system=system_of(survey),
        settings=_digest(settings.refraction, geoid, settings.deflection, survey.accuracy, site and site.placement),
        points={name: _point_digest(survey, name) for name in names},
        setups={p.id: _setup_digest(survey, p) for p in survey.declarations if p.id in setups},
        shots=digests,
    )
    if not survey.baselines:
        return basis
    stated = sorted((str(b.name), b.base, b.rover, b.vector.tolist(), b.covariance.tolist()) for b in survey.baselines)
    return basis.model_copy(update={"baselines": _digest(stated)})


def system_of(survey: Survey) -> str:
    """Digest a job's coordinate system: its crs, or a site's anchor."""
    grid = survey.control.grid
    return _digest(grid.anchor if isinstance(grid, SiteGrid) else survey.settings.crs)


def changes_since(basis: Basis, survey: Survey) -> list[Message]:
    """List in words what has changed. It is empty while the job would give the same adjustment of the same readings."""
    now = basis_of(survey, basis.points, basis.setups, basis.shots, _former_ids(basis, survey))
    former = {
        p.id: basis.setups[p.id]
        for declaration in survey.declarations
        for p in declaration.former
        if p.id in basis.setups
    }
    now = now.model_copy(update={"setups": now.setups | former})
    stations = {declaration.id: declaration.station for declaration in survey.declarations}
    changes = [
        message("adjust.changed_point", "point {name}", name=name)
        for name, digest in basis.points.items()
        if now.points[name] != digest
    ]
    changes += [
        message("adjust.changed_setup", "the setup on {station}", station=stations[key])
        if key in stations
        else message("adjust.removed_setup", "a setup")
        for key, digest in basis.setups.items()
        if now.setups.get(key) != digest
    ]
    changes += [
        message("adjust.changed_shot", "shot {shot}", shot=shot)
        for shot, digest in basis.shots.items()
        if now.shots.get(shot) != digest
    ]
    if now.baselines != basis.baselines:
        changes.append(message("baselines.changed", "the baselines"))
    if now.settings != basis.settings:
        changes.append(message("adjust.changed_settings", "the settings"))
    if now.system != basis.system:
        changes.append(message("adjust.changed_system", "the coordinate system"))
    return list(dict.fromkeys(changes))


def ties_of(crews: Sequence[Naming]) -> str:
    """Digest which crews' marks are one. It is empty if none are."""
    ties = sorted((name, crew.crew) for crew in crews for name in crew.tied)
    return _digest(ties) if ties else ""


def crew_changes_since(bases: Mapping[str, Basis], ties: str, crews: Sequence[Naming]) -> list[Message]:
    """List what has changed in the other crews' work that an adjustment took in."""
    surveys, changes = {crew.crew: crew.survey for crew in crews}, []
    for name, basis in bases.items():
        if name not in surveys:
            changes.append(message("crews.changed_merge", "the merge of {crew}", crew=name))
        elif theirs := changes_since(basis, surveys[name]):
            changes.append(message("crews.changed_work", "{changes} of {crew}", changes=Listed(theirs, 5), crew=name))
    if bases and ties != ties_of(crews):
        changes.append(message("crews.changed_ties", "the marks that the crews share"))
    return changes


def _former_ids(basis: Basis, survey: Survey) -> dict[int, str]:
    """Map the numbers of the shots around a dump to the setups that an adjustment of format 1 knew them by."""
    parts = (part for declaration in survey.declarations for part in declaration.former if part.id in basis.setups)
    return {shot: part.id for part in parts for shot in basis.shots if shot in part.numbers}


def _setup_digest(survey: Survey, declaration: SetupDeclaration) -> str:
    reorient_on = None if declaration.reorient_on is None else survey.readings.number_of(declaration.reorient_on) - 1
    return _digest(*(getattr(declaration, key) for key in _SETUP_KEYS), reorient_on)


def _point_digest(survey: Survey, name: str) -> str:
    point = survey.control.points.get(name)
    if point is None:
        return ""
    values = point.model_dump(exclude={"name", "code", "role"}, exclude_none=True)
    return _digest(sorted(values.items()), point.role == "design")


def _shot_digests(
    survey: Survey, declaration: SetupDeclaration, shots: Indices, former_ids: Mapping[int, str] | None
) -> dict[int, str]:
    readings = survey.readings
    rows = np.column_stack([*as_read(readings, shots, declaration), readings.counted(shots)]).tolist()
    numbers, ids = readings.number_of(shots).tolist(), former_ids or {}
    return {
        number: _digest(ids.get(number, declaration.id), readings.names[shot], row)
        for number, shot, row in zip(numbers, shots.tolist(), rows, strict=True)
    }


def _digest(*values: Any) -> str:
    return hashlib.blake2b(_spelled(values).encode(errors="backslashreplace"), digest_size=6).hexdigest()


def _spelled(value: Any) -> str:
    """Spell a value for its digest. Numbers are rounded, since another computer's last digit may differ."""
    if isinstance(value, float):
        return f"{value:z.12g}"
    if isinstance(value, Spec | tuple | list):
        return f"({','.join(map(_spelled, value))})"
    return repr(value)
