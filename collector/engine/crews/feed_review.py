"""Holds the office's things against a crew's job: what is new, what waits for the crew, and what it has declined.

Nothing of this is stored. It follows from the latest feed, the job as it stands, and the job's history.
"""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from collector.engine.crews.feed_format import OfficeOffer, digest, is_same_system, read_things
from collector.engine.crews.feed_things import road_of, settings_of, site_of
from collector.job.actions.office_kinds import ByKey, KeepOwn, OfficeThings, SentSurface, TakeFromOffice, ThingKey
from collector.job.state.job_state import JobState
from collector.survey.codes.spec import Commands, first_clash

SYSTEM: ThingKey = ("setting", "crs")


class OfficeReview(NamedTuple):
    """How a crew's job differs from the feed. In `waiting` and `kept`, None is a thing that the office has removed."""

    offer: OfficeOffer
    own: ByKey
    waiting: ByKey
    kept: ByKey  # declined, undone, or corrected by the crew since it came
    new: list[ThingKey]  # those of `waiting` that may join with no review
    is_same_system: bool

    def taking(self, keys: list[ThingKey], *, accepted: bool) -> TakeFromOffice:
        """Make the entry that takes some of the things. Another coordinate system comes with all of them."""
        offered = self.waiting | self.kept
        chosen = {key: offered[key] for key in keys}
        if SYSTEM in chosen:
            chosen |= dict.fromkeys(key for key in self.own if key[0] not in ("code", "setting")) | self.offer.things
            chosen |= {} if self.offer.crs else {("setting", "geoid"): None}
        values: dict[str, Any] = {"things": OfficeThings.of({key: v for key, v in chosen.items() if v is not None})}
        if removed := tuple(key for key, thing in chosen.items() if thing is None):
            values["remove"] = removed
        return TakeFromOffice.model_construct(None, **values, accepted=accepted)


_reviews: WeakKeyDictionary[JobState, tuple[object, OfficeReview]] = WeakKeyDictionary()


def review_of(state: JobState, *, afresh: bool = False) -> OfficeReview | None:
    """Give the review, or None if no office has sent anything. Only a fresh one knows of the latest shots' names."""
    offer = state.inbox.get("things", read_things)
    if offer is None:
        return None
    basis = offer.revision, len(state.history), bool(len(state.readings))
    if afresh or state not in _reviews or _reviews[state][0] != basis:
        _reviews[state] = basis, _review(state, offer)
    return _reviews[state][1]


class _Answers:
    """What the crew has made of each thing so far."""

    def __init__(self, state: JobState) -> None:
        self.taken: ByKey = {}  # the office's version, as it last came and was not undone
        self._settled: dict[ThingKey, Any] = {}  # the version that was last answered, or its digest
        for position, _, action in state.history:
            stands = position not in state.undone
            if isinstance(action, KeepOwn) and stands:
                self._settled |= {(kind, name): _Declined(version) for kind, name, version in action.declined}
            # To undo an acceptance is to put the change back in the queue, but to undo a joining is to decline it.
            elif isinstance(action, TakeFromOffice) and (stands or not action.accepted):
                things = action.things.by_key() | dict.fromkeys(action.remove)
                self._settled |= things
                self.taken |= things if stands else {}

    def has_met(self, key: ThingKey) -> bool:
        return key in self._settled

    def has_answered(self, key: ThingKey, theirs: Any) -> bool:
        was = self._settled.get(key)
        return key in self._settled and bool(
            was.version == digest(theirs) if isinstance(was, _Declined) else was == theirs
        )


class _Declined(NamedTuple):
    version: str


def _review(state: JobState, offer: OfficeOffer) -> OfficeReview:
    own, answers = _own_things(state), _Answers(state)
    is_same = is_same_system(state.settings.crs, offer.crs)
    differing: ByKey = {}
    if is_same:
        differing = {key: thing for key, thing in offer.things.items() if own.get(key) != thing}
        differing |= {
            key: None
            for key, was in answers.taken.items()
            if was is not None and key in own and key not in offer.things
        }
    elif (offer.crs or offer.things) and _has_nothing_of_its_own(state, own, answers):
        differing = {SYSTEM: offer.crs}
    kept = {key: thing for key, thing in differing.items() if answers.has_answered(key, thing)}
    waiting = {key: thing for key, thing in differing.items() if key not in kept}
    unmet = {key: thing for key, thing in waiting.items() if key not in own and not answers.has_met(key)}
    return OfficeReview(offer, own, waiting, kept, _new_among(state, unmet, offer, own), is_same)


def _own_things(state: JobState) -> ByKey:
    things = settings_of(state)
    things |= {("point", name): point for name, point in state.points.items()}
    things |= {("line", name): line for name, line in state.designs.lines.items()}
    things |= {("alignment", name): road_of(state, name) for name in state.designs.alignments}
    for name, spec in state.designs.surfaces.items():
        things["surface", name] = SentSurface(surface=spec, site=site_of(state, "surfaces", name))
    return things


def _has_nothing_of_its_own(state: JobState, own: ByKey, answers: _Answers) -> bool:
    """Tell whether the job holds no coordinates that would mean another place in another system."""
    is_used = len(state.readings) or state.sent_points or any(each.station for each in state.survey.declarations)
    placed = (key for key in own if key[0] not in ("code", "setting"))
    return not is_used and all(answers.taken.get(key) == own[key] for key in placed)


def _new_among(state: JobState, unmet: ByKey, offer: OfficeOffer, own: ByKey) -> list[ThingKey]:
    """Choose the things that change the meaning of nothing that the crew has."""
    if SYSTEM in unmet:
        is_blank = state.settings.crs is None and all(kind in ("code", "setting") for kind, _ in own)
        return [SYSTEM] if is_blank and all(own.get(key, v) == v for key, v in offer.things.items()) else []
    if not unmet:
        return []
    used, has_shots = _names_in_use(state), bool(len(state.readings))
    has_library = bool(state.settings.codes or state.settings.commands)
    new: ByKey = {}
    for (kind, name), thing in unmet.items():
        if kind == "point":
            is_new = name not in used
        elif kind == "setting":
            is_new = not has_shots and state.settings.geoid is None if name == "geoid" else not has_library
        elif kind == "line":  # through a point that is this crew's own, it would be another line
            is_new = all(_is_offices(("point", point), new, own, offer) for point in thing.points)
        elif kind == "alignment" and (line := thing.alignment.line):
            is_new = _is_offices(("line", line), new, own, offer) and all(
                _is_offices(("point", point), new, own, offer) for point in offer.things["line", line].points
            )
        else:
            is_new = True
        if is_new:
            new[kind, name] = thing
    return _without_clashes(state, new)


def _is_offices(key: ThingKey, new: ByKey, own: ByKey, offer: OfficeOffer) -> bool:
    return key in new or (key in offer.things and own.get(key) == offer.things[key])


def _names_in_use(state: JobState) -> set[str]:
    survey, coming = state.survey, state.next_shot.values
    named = (name for each in survey.declarations for name in (each.station, each.benchmark, *each.backsights))
    return {*state.readings.ids, *survey.sent_points, *filter(None, (*named, coming.name))}


def _without_clashes(state: JobState, new: ByKey) -> list[ThingKey]:
    """Leave out the codes that would give a second meaning to a word of the crew's library."""
    own = state.settings.codes or {}
    commands: Commands | None = new.get(("setting", "commands"), state.settings.commands)
    codes = {name: spec for (kind, name), spec in new.items() if kind == "code"}
    while (clash := first_clash(own | codes, commands)) and clash[0] in codes:
        del codes[clash[0]]
    return [key for key in new if key[0] != "code" or key[1] in codes]
