"""A site job after it is georeferenced: what was said in site coordinates keeps its meaning.

That is everything from before, all that the instrument sends from near the site, and a job file without a `crs`.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from collector.geodesy.grids import map_grid
from collector.job.actions.kinds import Divide, Georeference
from collector.job.state.point_changes import without_position
from collector.job.state.registry import EVERYTHING, ActionEntry, Stale, applies
from collector.job.state.setup_book import SetupBook
from collector.job.store.stored_forms import from_stored
from collector.messages import message, remedy
from collector.survey.flags import Flag
from collector.survey.georeference.placement import PlacedSite
from collector.survey.observations.readings import Readings
from collector.survey.points.control import Control
from collector.survey.points.fix import HeightKind
from collector.survey.points.pins import has_moved
from collector.survey.points.point_table import Table
from collector.survey.setups.chain import Survey
from collector.survey.setups.declaration import Concern, GridPoint, SetupDeclaration
from collector.survey.setups.solved_setup import SolvedSetup
from collector.survey.spec import PointSpec, Settings, StakeoutSpec

WithHeight = TypeVar("WithHeight", PointSpec, StakeoutSpec)


class AppliedGeoreference:
    """A georeference in force, which restates on the Earth whatever was said in site coordinates."""

    def __init__(
        self, entry: int, action: Georeference, origin: str | None, declarations: Iterable[SetupDeclaration], shots: int
    ) -> None:
        """`origin`, `declarations` and the number of `shots` are the site job's."""
        self.entry, self.action, self._origin, self._shots = entry, action, origin, shots
        grid = map_grid(action.crs)
        self.site = PlacedSite(action.placement, grid.ellipsoid)
        # Assumed coordinates are sometimes rough ones of the same grid, which look just like it.
        anchor = grid.project(math.radians(action.placement.lat), math.radians(action.placement.lon))
        self._looks_like_crs = bool(self.site.holds(*anchor))
        self._bearings = {
            (declaration.id, declaration.azimuth, declaration.grid_azimuth) for declaration in declarations
        }
        self._benchmarks = {(declaration.id, declaration.benchmark_elevation) for declaration in declarations}
        self._placed: set[PointSpec] = set()
        self.judged: tuple[Survey, SolvedSetup, list[str]] | None = None

    def points(self, points: Mapping[str, PointSpec]) -> dict[str, PointSpec]:
        """Restate points that were given in site coordinates in latitude and longitude."""
        placement = self.action.placement
        anchor = GridPoint(placement.east, placement.north, placement.height - placement.shift)
        site, placed = Control(Settings(), points, self._origin, anchor), {}
        for name, point in points.items():
            position = site.position(name)
            if position is None:
                placed[name] = self.with_height(_from_site_north(point))
                continue
            east, north = map(float, site.grid.project(position.lat, position.lon))
            elevation = None if position.kind == HeightKind.NONE else position.height
            values = without_position(point)
            placed[name] = from_stored(PointSpec, values | _given(self.site.point(east, north, elevation)))
        self._placed.update(placed.values())
        return placed

    def with_height(self, spec: WithHeight) -> WithHeight:
        """Restate an elevation on the site's datum as a height on the Earth."""
        values = _given(spec.given() | self.site.heights(spec.elevation))
        return spec if spec.elevation is None else from_stored(type(spec), values)

    def division(self, made: Divide) -> Divide:
        """Restate where a division's vertices were."""
        return made.model_copy(update={"rests_on": tuple(self.points({p.name: p for p in made.rests_on}).values())})

    def site_file_loaded(self, setups: SetupBook) -> None:
        """Remember that the bearings and benchmarks of the job file's setups are the site's."""
        for key, entry in setups.declared.items():
            if entry.source == "file":
                azimuth, bearing = (a and math.radians(a) for a in (entry.spec.azimuth, entry.spec.grid_azimuth))
                self._bearings.add((key, azimuth, bearing))
                self._benchmarks.add((key, entry.spec.benchmark_elevation))

    def declaration(self, declaration: SetupDeclaration, setups: SetupBook) -> SetupDeclaration:
        """Mark which of a setup's values are in the site's terms."""
        declared = setups.declared.get(declaration.id)
        typed = (dict(declared.spec) if declared else {}) | setups.edits.get(declaration.id, {})
        is_typed = typed.get("azimuth") is not None or typed.get("grid_azimuth") is not None
        is_sent_from_site = declaration.coordinates is None or bool(self.site.holds(*declaration.coordinates[:2]))
        concerns = declaration.concerns
        if (
            self._looks_like_crs
            and declaration.coordinates
            and declaration.first_number > self._shots
            and not declaration.station_is_settled
        ):
            said = message(
                "order.site_or_crs",
                "The instrument's coordinates for {station} are taken as the site's, not as {crs}, which "
                "they resemble.",
                station=declaration.station,
                crs=self.action.crs,
                remedy=remedy(
                    "order.confirm_or_give_station",
                    "Accept the setup, or give the station as a point with a backsight.",
                    terminal="Say `collector confirm`, or give the station as a point with a backsight.",
                ),
            )
            concerns += (Concern(Flag.STATION_CONFLICT, said),)
        return replace(
            declaration,
            site_bearing=(declaration.id, declaration.azimuth, declaration.grid_azimuth) in self._bearings
            if is_typed
            else is_sent_from_site,
            site_benchmark=(declaration.id, declaration.benchmark_elevation) in self._benchmarks,
            concerns=concerns,
        )

    def flag(self, given: Mapping[str, PointSpec], points: Table) -> None:
        """Flag the points that an out-of-date fit has put on the Earth: all but those given since, as control."""
        rests = [name not in given or given[name] in self._placed or given[name].constructed for name in points.name]
        points.flags[np.array(rests, np.bool_)] |= int(Flag.GEOREFERENCE_OUT_OF_DATE)

    def moved(self, survey: Survey) -> list[str]:
        """Name the fit's points that corrections have since moved. None count once one is given anew, as control."""
        last, limits, given = survey.setups[-1], survey.settings.tolerances, survey.control.points
        if self.judged is None or self.judged[0] is not survey or self.judged[1] is not last:
            ties = self.action.ties
            is_superseded = any(tie.name in given and given[tie.name] not in self._placed for tie in ties)
            names = [tie.name for tie in ties if has_moved(survey, tie, limits.horizontal / 4, limits.vertical / 4)]
            self.judged = survey, last, [] if is_superseded else names
        return self.judged[2]


def _from_site_north(point: PointSpec) -> PointSpec:
    """Keep the azimuths of a construction counted from the site's north."""
    own = {"polar": point.polar, "intersection": point.intersection}
    return point.model_copy(update={key: v.model_copy(update={"north": "site"}) for key, v in own.items() if v})


def _given(values: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in values.items() if value is not None}


class Georeferencing:
    """Holds the georeference of a site job, once it has one. The other components then restate their own values."""

    def __init__(self, readings: Readings) -> None:
        self._readings = readings
        self.applied: AppliedGeoreference | None = None
        self.site: Survey | None = None  # the job as it stood, given just before a georeference is applied

    @property
    def in_force(self) -> AppliedGeoreference:
        assert self.applied
        return self.applied

    @applies(Georeference)
    def _georeference(self, action: Georeference, entry: ActionEntry) -> Stale:
        assert self.site
        origin, setups, self.site = self.site.control.origin, self.site.declarations, None
        self.applied = AppliedGeoreference(entry.position, action, origin, setups, len(self._readings))
        self._readings.scale = action.placement.scale
        return EVERYTHING

    def judge_again(self) -> None:
        """Forget which of the fit's points have moved, after a correction."""
        if self.applied:
            self.applied.judged = None
