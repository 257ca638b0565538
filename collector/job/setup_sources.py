"""A setup as each source states it: the operator or the job file, and the instrument."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from collector.survey.plan import GridPoint, Plan, SetupSource
from collector.survey.spec import SetupSpec
from drivers.records import Backsight, Station

_PLAN_FIELDS = {"backsight": "backsights"}
_ANGLES = ("backsight_reading", "azimuth", "grid_azimuth")


@dataclass
class Declared:
    """A setup of the operator's, or of the job file's."""

    source: SetupSource
    position: int  # in the journal
    spec: SetupSpec
    reorient_on: int | None = None
    is_live: bool = False  # made at the tripod, not inserted afterwards
    foreseen: bool = False  # the job file gave its first shot before that was taken, by counting the instrument's

    def plan(self, key: str, first: int) -> Plan:
        values = {name: getattr(self.spec, name) for name in self.spec.model_fields_set}
        return with_values(Plan(key, self.source, "", first, reorient_on=self.reorient_on), values)


@dataclass
class Sent:
    """A station record of the instrument's, with the backsight record that orients it."""

    id: str
    position: int
    first: int
    station: Station
    backsight: Backsight | None = None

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

    def is_of(self, plan: Plan) -> bool:
        return (self.first, self.station.name) == (plan.first, plan.station)

    def fill_in(self, plan: Plan) -> Plan:
        """Supply what the job leaves out of a setup that the instrument names too."""
        theirs = self.plan()
        plan = replace(plan, coordinates=theirs.coordinates if len(plan.backsights) < 2 else None)
        if plan.backsights or plan.azimuth is not None or plan.grid_azimuth is not None:
            return replace(plan, sent_oriented=self.station.oriented and self.backsight is None)
        return replace(
            plan,
            backsights=theirs.backsights,
            grid_azimuth=theirs.grid_azimuth,
            backsight_reading=theirs.backsight_reading,
        )


def with_values(plan: Plan, values: Mapping[str, Any]) -> Plan:
    """Put a SetupSpec's values, other than its first shot, into a plan."""
    changes = {_PLAN_FIELDS.get(key, key): value for key, value in values.items() if key != "first_shot"}
    changes.update({key: math.radians(values[key]) for key in _ANGLES if values.get(key) is not None})
    return replace(plan, **changes)


def as_spec(plan: Plan) -> dict[str, Any]:
    """Give a plan in the job file's keys."""
    values: dict[str, Any] = {key: getattr(plan, _PLAN_FIELDS.get(key, key), None) for key in SetupSpec.model_fields}
    values.update({key: math.degrees(values[key]) for key in _ANGLES if values[key] is not None})
    values.update(first_shot=plan.first_number, deflection=plan.deflection and plan.deflection.model_dump())
    return {key: value for key, value in values.items() if value is not None and value is not False and value != ()}
