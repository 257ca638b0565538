"""Joins the sightings of several crews into one network, at the marks that they share."""

from collections.abc import Iterable, Sequence

import numpy as np

from collector.survey.adjustment.marks import GatheredSightings, Mark, NetworkSetup, gather
from collector.survey.crews.naming import Naming


def joined_sightings(crews: Sequence[Naming]) -> GatheredSightings:
    """Find the sightings that tie all the crews' setups together, and their marks by the project's names."""
    shared = {crew.of(name) for crew in crews[1:] for name in (*crew.tied, *_used_again(crew))}
    shared.update(crew.of(name) for crew in crews if crew.crews for name in crew.borrowed())
    stands: dict[str, NetworkSetup] = {}
    named: dict[str, Mark] = {}
    notes = []
    for crew in crews:
        own = gather(crew, {own for name in shared if (own := crew.own(name))} | {*(crew.crews and crew.borrowed())})
        notes += own.notes
        same = _rename(own, crew, named)
        for stand in own.stands:
            _add(stand, stands, same)
    for mark in named.values():
        mark.sights = []
    sights = [sight for stand in stands.values() for sight in stand.sights]
    for mark in {sight.target for sight in sights}:
        mark.sights = []
    for sight in sights:
        sight.target.sights.append(sight)
    for stand in stands.values():
        stand.sights = [sight for sight in stand.sights if sight.target.is_tied]
    return GatheredSightings(list(stands.values()), named, notes)


def _used_again(crew: Naming) -> Iterable[str]:
    """Name the marks of the shared work that a copy of a job has used since it parted from the other."""
    if crew.parent is None:
        return ()
    readings, declarations = crew.survey.readings, crew.survey.declarations
    names = set(readings.names[np.flatnonzero(crew.are_own(np.arange(len(readings))))])
    later = (each for each in declarations if each.id not in crew.shared_setups)
    names.update(name for each in later for name in (each.station, *each.backsights))
    return filter(crew.is_shared, names)


def _rename(own: GatheredSightings, crew: Naming, named: dict[str, Mark]) -> dict[Mark, Mark]:
    """Give one crew's marks the project's names. Return those that another crew has too, each with that one's."""
    marks = {*own.named.values()}
    marks.update(m for stand in own.stands for m in (stand.mark, stand.instrument, *(s.target for s in stand.sights)))
    for mark in marks:
        if crew.owner(mark.name):  # it is held only for want of the readings that place it
            mark.is_given, mark.level = False, None
        mark.name = crew.of(mark.name)
    same = {}
    for mark in own.named.values():
        first = named.setdefault(mark.name, mark)
        if first is not mark:
            same[mark] = first
            if mark.is_given and not first.is_given:
                first.place, first.is_given = mark.place, True
            first.place, first.level = first.place or mark.place, first.level or mark.level
            first.is_station |= mark.is_station
            first.inherited |= mark.inherited
    return same


def _add(stand: NetworkSetup, stands: dict[str, NetworkSetup], same: dict[Mark, Mark]) -> None:
    """Add a setup to the network.

    A setup that two copies of a job share is one setup, with the sightings that each made after they parted.
    """
    crew = stand.naming
    stand.mark = same.get(stand.mark, stand.mark)
    first = stands.setdefault(crew.setup(stand.setup.declaration.id), stand)
    sights = [sight._replace(stand=first, target=same.get(sight.target, sight.target)) for sight in stand.sights]
    if first is stand:
        stand.sights = sights
    else:
        later = (sight for sight in sights if sight.shots and crew.are_own(np.array(sight.shots)).all())
        first.sights += [sight._replace(naming=crew) for sight in later]
