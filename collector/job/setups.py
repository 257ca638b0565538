"""Setups from the operator, the job file and the stream, put in order: the first overrides the later."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any

from collector.survey.flags import Flag
from collector.survey.plan import OPEN_END, Concern, GridPoint, Plan, SetupSource
from collector.survey.spec import SetupSpec
from drivers.records import Backsight, Station

_PLAN_FIELDS = {"backsight": "backsights"}
_ANGLES = ("backsight_reading", "azimuth", "grid_azimuth")


@dataclass
class Declared:
    source: SetupSource
    position: int  # in the journal
    spec: SetupSpec
    reorient_on: int | None = None
    is_live: bool = False  # made at the tripod, not inserted afterwards

    def plan(self, key: str) -> Plan:
        values = {name: getattr(self.spec, name) for name in self.spec.model_fields_set}
        return _with(Plan(key, self.source, "", 0, reorient_on=self.reorient_on), values)


@dataclass
class Sent:
    position: int
    first: int
    station: Station
    backsight: Backsight | None = None

    @property
    def id(self) -> str:
        return f"instrument:{self.position}"

    @property
    def coordinates(self) -> GridPoint | None:
        _, east, north, elevation, *_ = self.station
        return None if east is None or north is None else GridPoint(east, north, elevation)

    def plan(self) -> Plan:
        plan = Plan(self.id, "instrument", self.station.name, self.first, self.coordinates)
        plan = replace(plan, sent_instrument_height=self.station.instrument_height)
        if self.backsight:
            name, azimuth, reading = self.backsight
            return replace(plan, backsights=(name,) if name else (), grid_azimuth=azimuth, backsight_reading=reading)
        return replace(plan, grid_azimuth=0.0, backsight_reading=0.0) if self.station.oriented else plan


@dataclass
class SetupBook:
    declared: dict[str, Declared] = field(default_factory=dict)
    sent: list[Sent] = field(default_factory=list)
    joined: list[Plan] = field(default_factory=list)  # from dumps; one that resumes another has only that id
    edits: dict[str, dict[str, Any]] = field(default_factory=dict)  # the operator's, by id
    removed: set[str] = field(default_factory=set)
    adopted: set[str] = field(default_factory=set)  # stations sent that the operator chose over the job's
    confirmed: dict[str, tuple[int, int]] = field(default_factory=dict)  # journal position, and shots by then
    pauses: list[int] = field(default_factory=list)
    rejections: list[int] = field(default_factory=list)  # the number of shots before each rejected line

    def load_file(self, position: int, setups: Sequence[SetupSpec]) -> None:
        """A setup of an edited file is the same setup if it keeps its station or its first shot."""
        old = {key: entry.spec for key, entry in self.declared.items() if entry.source == "file"}
        ids: dict[int, str] = {}
        for keys in (("station", "first_shot"), ("station",), ("first_shot",)):
            for number, spec in enumerate(setups):
                same = (i for i, was in old.items() if all(getattr(was, k) == getattr(spec, k) for k in keys))
                if number not in ids and (found := next((i for i in same if i not in ids.values()), None)):
                    ids[number] = found
        for key in old.keys() - ids.values():
            del self.declared[key]
        for number, spec in enumerate(setups):
            key = ids.get(number, f"file:{position}:{number}")
            if old.get(key) != spec:
                self.declared[key] = Declared("file", position, spec)
            edits = self.edits.get(key, {})
            for name in [name for name in edits if getattr(old[key], name) != getattr(spec, name)]:
                del edits[name]

    def typed_height(self, key: str) -> tuple[int, float] | None:
        """The first shot and the target height of an operator's setup, as they now stand."""
        entry = self.declared.get(key)
        if entry is None or entry.source != "operator" or key in self.removed:
            return None
        values = dict(entry.spec) | self.edits.get(key, {})
        return None if values["target_height"] is None else ((values["first_shot"] or 1) - 1, values["target_height"])

    def hear_station(self, position: int, shots: int, station: Station) -> bool:
        """Whether it starts anything: a repeat does not."""
        last = self.sent[-1] if self.sent else None
        is_told_apart = station.name or station.east is not None
        is_repeat = last and is_told_apart and last.station[:4] == station[:4] and not station.sightings_before
        if last and is_repeat and not self._has_left(last, shots):
            return False
        if last and last.first == shots:
            self.sent.pop()
        self.sent.append(Sent(position, shots, station))
        return True

    def _has_left(self, sent: Sent, shots: int) -> bool:
        """Whether the job worked on that station and then on another: sent again, it may mean a return."""
        own = [entry for key, entry in self.declared.items() if key not in self.removed and entry.reorient_on is None]
        stations = {(entry.spec.first_shot or 1) - 1: entry.spec.station for entry in own}
        then, now = (max((first for first in stations if first <= at), default=-1) for at in (sent.first, shots))
        name = sent.station.name
        return then < now < shots and stations.get(then, name) == name != stations[now]

    def hear_backsight(self, position: int, shots: int, backsight: Backsight) -> None:
        last = self.sent[-1] if self.sent else None
        if last is None or last.backsight == backsight:
            return
        # In a set of rounds the backsight record follows its readings.
        if last.first == shots or (last.backsight is None and not last.station.oriented):
            last.backsight = backsight
        else:
            self.sent.append(Sent(position, shots, last.station, backsight))

    def postpone(self, plans: Sequence[Plan], shots: int) -> None:
        """Setups that have no shots yet begin later, since a dump's have taken their numbers."""
        for plan in plans:
            if sent := next((sent for sent in self.sent if sent.id == plan.id), None):
                sent.first += shots
            elif plan.id in self.declared:
                self.edits.setdefault(plan.id, {})["first_shot"] = plan.first + shots + 1
        firsts = {plan.id: plan.first + shots for plan in plans}
        self.joined = [replace(plan, first=firsts.get(plan.id, plan.first)) for plan in self.joined]

    def conflicting(self, plan: Plan, stop: int) -> list[Sent]:
        """Stations that the instrument sent while a setup of the job's was in force, other than that one."""
        if plan.source not in ("file", "operator"):
            return []
        span = slice(*(bisect_left(self.sent, shot, key=lambda sent: sent.first) for shot in (plan.first, stop)))
        # An operator who sets up after the instrument has spoken has chosen already.
        since = self.declared[plan.resumes or plan.id].position if plan.source == "operator" else 0
        return [sent for sent in self.sent[span] if sent.position > since and not _is_same(plan, sent)]

    def adopt_sent(self, plan: Plan, stop: int) -> bool:
        """Take the instrument's station in place of the job's: the one in question, not one already turned down."""
        sent = self.conflicting(plan, stop)
        if sent:
            self.adopted.add(next((s for s in sent if s.position > self._confirmation(plan)[0]), sent[-1]).id)
        return bool(sent)

    def plans(self, names: Sequence[str]) -> list[Plan]:
        """`names` are those of the shots so far."""
        by_first = {0: Plan("none", "none", "", 0)}
        for plan in self._own_plans():
            by_first[plan.first] = plan
        self._add_sent(by_first)
        for plan in self.joined:
            if plan.id not in self.removed:
                by_first.setdefault(plan.first, plan if plan.resumes else self._edited(plan))
        plans = [by_first[first] for first in sorted(by_first)]
        by_id = {plans[0].id: plans[0]}
        for place in range(1, len(plans)):
            if plans[place].resumes:
                plans[place] = _resumed(plans[place], by_id)
            else:
                plans[place - 1 : place + 1] = self._join(plans[place - 1], plans[place], names)
            by_id[plans[place].id] = plans[place]
        stops = [plan.first for plan in plans[1:]] + [OPEN_END]
        numbers = accumulate(plan.source != "none" for plan in plans)
        plans = [replace(plan, number=int(number)) for plan, number in zip(plans, numbers, strict=True)]
        return [self._with_doubts(plan, stop) for plan, stop in zip(plans, stops, strict=True)]

    def _own_plans(self) -> list[Plan]:
        """The file's and the operator's, by first shot; of two that share one, the later in this list holds.

        Once the operator sets up elsewhere than the file says, the setups that it foresaw no longer begin.
        """
        entries = {key: entry for key, entry in self.declared.items() if key not in self.removed}
        declared = [self._edited(entry.plan(key)) for key, entry in entries.items()]
        declared.sort(key=lambda plan: (plan.first, plan.source != "file", entries[plan.id].position))
        taken = {plan.first for plan in declared if plan.source != "file"}
        plans: list[Plan] = []
        foreseen, departed_at = None, -1
        for plan in declared:
            entry = entries[plan.id]
            if plan.source == "file":
                foreseen = plan.station
            elif entry.is_live and plan.station != foreseen:
                departed_at = max(departed_at, entry.position)
            if plan.source != "file" or entry.position > departed_at or plan.id in self.edits:
                plans.append(plan)
                continue
            held = next(other for other in reversed(plans) if other.reorient_on is None)
            is_chosen = held.id in self.confirmed or plans[-1].id in self.confirmed
            if held.station != plan.station and not is_chosen and plan.first not in taken:
                message = (
                    f"The job file has a setup on {plan.station} from shot {plan.first + 1}, but yours holds. "
                    f"`collector confirm` keeps it; or say `collector setup {plan.station}` yourself."
                )
                concern = Concern(Flag.STATION_CONFLICT, message, plan.first)
                plans[-1] = replace(plans[-1], concerns=plans[-1].concerns or (concern,))
        return plans

    def _edited(self, plan: Plan) -> Plan:
        edits = self.edits.get(plan.id)
        if not edits:
            return plan
        if plan.source == "instrument" and edits.keys() & {"backsight", "azimuth", "grid_azimuth"}:
            plan = replace(plan, grid_azimuth=None, backsight_reading=None, backsights=())
        if edits.get("station", plan.station) != plan.station or edits.get("resection"):
            plan = replace(plan, coordinates=None)
        return replace(_with(plan, edits), height_is_settled="instrument_height" in edits)

    def _add_sent(self, by_first: dict[int, Plan]) -> None:
        """A station from the stream starts a setup, unless one of the job's own is in force."""
        declared = sorted(
            first for first, plan in by_first.items() if plan.source != "none" and plan.reorient_on is None
        )
        followed_from = -1  # where the stream's stations were last taken up
        for sent in self.sent:
            if sent.id in self.removed:
                continue
            place = bisect_right(declared, sent.first) - 1
            if place < 0 or declared[place] <= followed_from or sent.id in self.adopted:
                plan = self._edited(sent.plan())
                by_first[plan.first] = plan
                followed_from = sent.first
            elif _is_same(plan := by_first[declared[place]], sent):
                by_first[plan.first] = _filled_in(plan, sent)

    def _join(self, before: Plan, plan: Plan, names: Sequence[str]) -> tuple[Plan, Plan]:
        if plan.reorient_on is not None:
            kept = (
                "station",
                "coordinates",
                "instrument_height",
                "height_is_settled",
                "target_height",
                "deflection",
            )
            values = {key: getattr(before, key) for key in kept}
            values.update(station_is_settled=True, unmoved_to=self._next_loss(plan.reorient_on + 1))
            return before, replace(plan, **values, resumed_first=before.began)
        lost = min(bisect_right(self.rejections, plan.first), plan.first - before.first - 1)
        if (
            plan.source != "file"
            or not lost
            or plan.id in self.confirmed
            or "first_shot" in self.edits.get(plan.id, ())
        ):
            return before, plan
        # Rejected lines take no number, so the setup may begin up to `lost` shots before the file says.
        earliest = plan.first - lost
        sighted = [shot for shot in range(earliest, min(plan.first + 1, len(names))) if names[shot] in plan.backsights]
        if sighted == [plan.first]:
            return before, plan
        # The old station cannot be sighted from itself. Other names settle it once the file's first shot is in.
        looks_back = bool(sighted) and names[sighted[0]] == before.station
        is_plain = plan.first < len(names) and (plan.first not in sighted or len(plan.backsights) > 1)
        if looks_back or (sighted and is_plain):
            return before, replace(plan, first=sighted[0])
        message = (
            f"A damaged line was rejected, so setup {plan.station} may begin before shot {plan.first + 1}: "
            "check, and give its first shot with `collector edit setup`."
        )
        return replace(before, concerns=(*before.concerns, Concern(Flag.SETUP_BOUNDARY, message, earliest))), plan

    def _with_doubts(self, plan: Plan, stop: int) -> Plan:
        position, shots = self._confirmation(plan)
        concerns = [] if plan.resumes and plan.id in self.confirmed else list(plan.concerns)
        for sent in [sent for sent in self.conflicting(plan, stop) if sent.position > position][:1]:
            message = (
                f"The instrument sent station {sent.station.name}, but the job's setup on {plan.station} holds. "
                "Choose: `collector confirm` keeps it, `collector confirm --use instrument` takes the instrument's."
            )
            concerns.append(Concern(Flag.STATION_CONFLICT, message, sent.first))
        # A file or a stream may well begin a setup the next morning; an operator's was made before the pause.
        start = max(plan.first + (plan.source != "operator" and not plan.resumes), shots + 1)
        pauses = tuple(self.pauses[bisect_left(self.pauses, start) : bisect_left(self.pauses, stop)])
        if position < 0:
            return replace(plan, concerns=tuple(concerns), pauses=pauses) if concerns or pauses else plan
        plan = replace(plan, height_is_settled=True, station_is_settled=True, unmoved_to=self._next_loss(shots))
        return replace(plan, concerns=tuple(concerns), pauses=pauses, confirmed=range(1, shots + 1))

    def _next_loss(self, shot: int) -> int:
        """The first shot from that one on that follows a rejected line, which may have been a new station."""
        place = bisect_left(self.rejections, shot)
        return self.rejections[place] if place < len(self.rejections) else OPEN_END

    def _confirmation(self, plan: Plan) -> tuple[int, int]:
        return max(self.confirmed.get(key or "", (-1, -1)) for key in (plan.id, plan.resumes))


def _resumed(plan: Plan, earlier: Mapping[str, Plan]) -> Plan:
    home = earlier.get(plan.resumes or "")
    if home is None:
        return replace(plan, resumes=None)
    own = {key: getattr(plan, key) for key in ("id", "first", "resumes", "concerns")}
    return replace(home, **own, resumed_first=home.began, reorient_on=None)


def _is_same(plan: Plan, sent: Sent) -> bool:
    return (sent.first, sent.station.name) == (plan.first, plan.station)


def _filled_in(plan: Plan, sent: Sent) -> Plan:
    """The job and the instrument name the same setup: the instrument supplies what the job leaves out."""
    theirs = sent.plan()
    plan = replace(plan, coordinates=theirs.coordinates if len(plan.backsights) < 2 else None)
    if plan.backsights or plan.azimuth is not None or plan.grid_azimuth is not None:
        return replace(plan, sent_oriented=sent.station.oriented and sent.backsight is None)
    return replace(
        plan,
        backsights=theirs.backsights,
        grid_azimuth=theirs.grid_azimuth,
        backsight_reading=theirs.backsight_reading,
    )


def _with(plan: Plan, values: Mapping[str, Any]) -> Plan:
    """With a SetupSpec's values."""
    changes = {_PLAN_FIELDS.get(key, key): value for key, value in values.items() if key != "first_shot"}
    changes.update({key: math.radians(values[key]) for key in _ANGLES if values.get(key) is not None})
    return replace(plan, **changes, first=(values.get("first_shot") or plan.first + 1) - 1)


def as_spec(plan: Plan) -> dict[str, Any]:
    """A plan in the job file's keys."""
    values: dict[str, Any] = {key: getattr(plan, _PLAN_FIELDS.get(key, key), None) for key in SetupSpec.model_fields}
    values.update({key: math.degrees(values[key]) for key in _ANGLES if values[key] is not None})
    values.update(first_shot=plan.first + 1, deflection=plan.deflection and plan.deflection.model_dump())
    return {key: value for key, value in values.items() if value is not None and value is not False and value != ()}
