"""A setup as each source states it: the operator or the job file, and the instrument."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from collector.survey.setups.declaration import GridPoint, SetupDeclaration, SetupSource
from collector.survey.spec import SetupSpec
from drivers.records import Backsight, Station

_DECLARATION_FIELDS = {"backsight": "backsights"}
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
    from_the_start: bool = False  # and before any shot, so that its count takes in every missed one

    def declaration(self, key: str, first: int) -> SetupDeclaration:
        """Give the setup as it was stated, from the shot of that index."""
        values = {name: getattr(self.spec, name) for name in self.spec.model_fields_set}
        return with_values(SetupDeclaration(key, self.source, "", first, reorient_on=self.reorient_on), values)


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

    def declaration(self) -> SetupDeclaration:
        """Give the setup that the records amount to."""
        declaration = SetupDeclaration(self.id, "instrument", self.station.name, self.first, self.coordinates)
        declaration = replace(declaration, sent_instrument_height=self.station.instrument_height)
        if self.backsight:
            name, azimuth, reading, collimation = self.backsight
            declaration = replace(declaration, collimation=collimation)
            return replace(
                declaration, backsights=(name,) if name else (), grid_azimuth=azimuth, backsight_reading=reading
            )
        return replace(declaration, grid_azimuth=0.0, backsight_reading=0.0) if self.station.oriented else declaration

    def is_of(self, declaration: SetupDeclaration) -> bool:
        """Say whether a setup of the job's is this very one."""
        return (self.first, self.station.name) == (declaration.first, declaration.station)

    def fill_in(self, declaration: SetupDeclaration) -> SetupDeclaration:
        """Supply what the job leaves out of a setup that the instrument names too."""
        theirs = self.declaration()
        declaration = replace(declaration, coordinates=theirs.coordinates if len(declaration.backsights) < 2 else None)
        if declaration.backsights or declaration.azimuth is not None or declaration.grid_azimuth is not None:
            return replace(declaration, sent_oriented=self.station.oriented and self.backsight is None)
        return replace(
            declaration,
            backsights=theirs.backsights,
            grid_azimuth=theirs.grid_azimuth,
            backsight_reading=theirs.backsight_reading,
        )


def with_values(declaration: SetupDeclaration, values: Mapping[str, Any]) -> SetupDeclaration:
    """Put a SetupSpec's values, other than its first shot, into a setup."""
    changes = {_DECLARATION_FIELDS.get(key, key): value for key, value in values.items() if key != "first_shot"}
    changes.update({key: math.radians(values[key]) for key in _ANGLES if values.get(key) is not None})
    return replace(declaration, **changes)


def as_spec(declaration: SetupDeclaration) -> dict[str, Any]:
    """Give a setup in the job file's keys."""
    values: dict[str, Any] = {
        key: getattr(declaration, _DECLARATION_FIELDS.get(key, key), None) for key in SetupSpec.model_fields
    }
    values.update({key: math.degrees(values[key]) for key in _ANGLES if values[key] is not None})
    values.update(
        first_shot=declaration.first_number, deflection=declaration.deflection and declaration.deflection.model_dump()
    )
    return {key: value for key, value in values.items() if value is not None and value is not False and value != ()}
