"""Where a parcel's vertices come from. A point list becomes a job in memory, so that one path serves both."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from collector.engine.corrections import load_job_file
from collector.engine.divisions import names_in_use
from collector.engine.engine import Engine
from collector.engine.importing import site_of
from collector.errors import Conflict, NotFound, UserError
from collector.exchange.job_file import read_job_file
from collector.exchange.lists import ListFile, ListOptions, ListReading, read_list
from collector.exchange.sigef import download
from collector.job.actions import kinds as actions
from collector.job.state.job_state import JobState
from collector.messages import Key, Listed, Message, message, remedy
from collector.notation import expand_names
from collector.office.parcel_requests import RingRequest
from collector.office.snapshot import snapshot_of
from collector.survey.cogo.sigmas import ConstructedSigmas, PointQuality
from collector.survey.flags import flag_names
from collector.survey.parcels import incra
from collector.survey.parcels.division import Division, divide
from collector.survey.parcels.parcel import Parcel, measure
from collector.survey.parcels.record import DividedOutline
from collector.survey.parcels.request import DivisionSpec
from collector.survey.parcels.vertex import Particulars, Sigmas, Vertex
from collector.survey.points.fix import Fix, horizontal_miss
from collector.survey.points.named_points import find_point
from collector.survey.points.pins import as_point
from collector.survey.points.point_table import SIGMAS
from collector.survey.spec import PointSpec

AGREE = 0.001  # between a list's point and the job's of that name

_NAME_VERTICES = remedy(
    "parcels.name_vertices",
    "name the parcel's vertices in their order, such as 1-12,15",
    terminal="name the parcel's vertices in their order, such as --points 1-12,15",
)


@dataclass
class JobCopy:
    """The snapshot that a parcel is worked out on. It is a job, a point list, or a list laid over a job."""

    engine: Engine  # with no journal, so nothing done to it is stored
    is_stored: bool
    name: str = ""  # of the job's file or the list, for the titles of reports
    added: dict[str, PointSpec] = field(default_factory=dict)  # a list's points that the job lacked
    notes: list[Message] = field(default_factory=list)  # on how lists were read
    _rings: list[list[str]] = field(default_factory=list)  # a list's: the outer one, then any inner ones
    _methods: dict[str, str] = field(default_factory=dict)
    _unordered: Message | None = None  # why a list's order cannot be taken for its ring

    @property
    def state(self) -> JobState:
        return self.engine.state

    @property
    def solution(self) -> str:
        return self.state.solution if self.is_stored else "given"

    @property
    def has_list(self) -> bool:
        return bool(self._rings)

    def read(self, source: ListFile, options: ListOptions) -> None:
        """Add a point list's points, and take its order for the ring."""
        is_sigef = download.is_download(source)
        if is_sigef and not self.is_stored and not self.state.settings.crs:
            self.engine.apply(actions.ChangeSettings(values={"crs": download.CRS}))
        found = read_list(ListReading(source, options, site_of(self.state.survey)))
        found.check_names()
        self.add(found.points)
        if is_sigef:
            self._rings, self._methods = download.read_rings(source)
        elif any(point.code == "INTERNO" for point in found.points):
            self._unordered = message(
                "parcels.list_inner_ring",
                "{file} has an inner ring: save it as CSV, or",
                file=source.name,
                remedy=_NAME_VERTICES,
            )
        elif drawn := {frozenset(figure.names) for figure in found.reading.figures}:
            names = list(dict.fromkeys(self._rings[0]))
            if not set(map(frozenset, pairwise(names))) <= drawn <= set(map(frozenset, pairwise(names + names[:1]))):
                self._unordered = message(
                    "parcels.several_outlines",
                    "{file} holds more than one outline of straight sides:",
                    file=source.name,
                    remedy=_NAME_VERTICES,
                )
        self.notes += (message("parcels.list_note", "{note}.", note=note) for note in found.reading.notes)

    def add(self, points: Sequence[PointSpec]) -> None:
        """Add points as one ring. A stored job's own points stand, and these must agree with them."""
        known = names_in_use(self.state) if self.is_stored else ()
        if differing := [point.name for point in points if point.name in known and not self._agrees(point)]:
            raise Conflict(
                message(
                    "parcels.list_disagrees",
                    "the job has {names} elsewhere: rename them, or use the job's own points",
                    names=Listed(differing),
                )
            )
        self._rings = [[point.name for point in points]]
        self.added = {point.name: point for point in points if point.name not in known}
        if twice := [point.name for point in points if self.added.get(point.name, point) != point]:
            raise UserError(
                message(
                    "parcels.given_twice",
                    "{name} is given twice with different values: keep one, or rename one",
                    name=twice[0],
                )
            )
        self.engine.apply(actions.PutPoints(points=tuple(self.added.values())))

    def _agrees(self, point: PointSpec) -> bool:
        control = self.state.survey.control
        own, given = find_point(self.state.survey, point.name), control.locate(point)
        miss = horizontal_miss(control.ellipsoid, own.lat, own.lon, given.lat, given.lon, own.height)
        return math.hypot(*miss) <= AGREE

    def ring_vertices(self, names: str | None) -> list[list[Vertex]]:
        """Return the ring that `names` gives, as in `3-10,15`, or else the list's own rings."""
        if names is None and (self._unordered or not self._rings):
            raise UserError(
                self._unordered or message("parcels.no_vertices", "no ring is given:", remedy=_NAME_VERTICES)
            )
        try:
            rings = self._rings if names is None else [expand_names(names, names_in_use(self.state))]
        except ValueError as error:
            raise UserError(error.args[0]) from error
        return [self.vertices(ring) for ring in rings]

    def parcel(self, names: str | None, mean_height: float | None) -> Parcel:
        """Measure the closed parcel that `names` gives, or else the list's own."""
        ring, *holes = self.ring_vertices(names)
        return measure(self.state.survey.control.grid, ring, holes, height=mean_height)

    def vertices(self, names: Iterable[str]) -> list[Vertex]:
        """Return the named points as vertices, with their sigmas, codes and flags."""
        survey, table = self.state.survey, self.state.all_points().table
        rows: dict[str, list[int]] = {}
        for row, name in enumerate(table.name):
            rows.setdefault(name, []).append(row)

        def as_listed(name: str) -> tuple[Fix, int]:
            position, row = find_point(survey, name), rows[name][-1]
            measured = self.state.crews.state_of(table.crew[row]).survey if table.crew else survey
            shot = measured.readings.index_of(int(table.shot[row]))
            if table.shot[row] and (station := measured.setups[measured.setup_index_of(shot)].station):
                position = replace(position, rests_on_fixed=station.rests_on_fixed)
            return position, row

        def sigmas_in(row: int) -> Sigmas:
            # A sigma of zero says only that nobody knew it.
            east, north, up = (float(table.numbers[key][row]) or math.nan for key in SIGMAS)
            return east, north, up

        @cache
        def quality_of(name: str) -> PointQuality:
            position, row = as_listed(name)
            (east, north, up), between = sigmas_in(row), table.numbers["covariance_east_north"][row]
            return PointQuality(np.array([[east**2, between], [between, north**2]]), up**2, position.rests_on_fixed)

        vertices, constructed = [], ConstructedSigmas(survey, quality_of)
        for name in names:
            if name not in rows and not self.is_stored:
                raise NotFound(
                    message(
                        "parcels.not_in_list",
                        "the list has no point {name}: check the name, or add the point",
                        name=name,
                    )
                )
            position, row = as_listed(name)
            sigmas, particulars = sigmas_in(row), Particulars(method=self._methods.get(name, ""))
            if constructed.spec_of(name):
                sigmas, rests_on_fixed = constructed.of(name)
                position = replace(position, rests_on_fixed=rests_on_fixed)
            if incra.CODE.fullmatch(table.code[row]) and not incra.CODE.fullmatch(name):
                particulars = particulars.model_copy(update={"code": table.code[row]})
            flags = flag_names(int(np.bitwise_or.reduce(table.flags[rows[name]])))
            vertices.append(Vertex(name, position, sigmas, particulars, flags))
        return vertices

    def divide(self, parcel: Parcel, spec: DivisionSpec) -> Division:
        """Divide a parcel, giving its new vertices names that the job has not used."""
        pivot = self.vertices([spec.through])[0] if spec.through else None
        return divide(parcel, spec, pivot, names_in_use(self.state))

    def as_action(self, division: Division, reason: str = "") -> actions.Divide:
        """Make the action that stores a division.

        The new vertices get no height, since the ground does not follow the straight line between two marks.
        """
        control = self.state.survey.control
        given = {vertex.name: vertex for vertex in (*division.parcel.vertices, *filter(None, [division.pivot]))}
        old = [as_point(control, name, vertex.position, with_height=True) for name, vertex in given.items()]
        new = [as_point(control, v.name, v.position, with_height=False) for v, _, _ in division.points]
        boundary = []
        for vertex in division.parcel.vertices:
            on_side = sorted((p.distance, p.vertex.name) for p in division.points if p.side.start.name == vertex.name)
            boundary += [vertex.name, *(name for _, name in on_side)]
        parts = tuple(tuple(tuple(piece.names) for piece in part.pieces) for part in division.parts)
        return actions.Divide(
            outline=DividedOutline(boundary=tuple(boundary), parts=parts),
            spec=division.spec,
            solution=self.state.solution,
            points=tuple(PointSpec.model_validate(point.given() | {"role": "design"}) for point in new),
            rests_on=(*old, *new),
            vertices=tuple(self.added[name] for name in given if name in self.added),
            reason=reason,
        )


def open_job(job: Path | None, config: Path | None = None, crs: str | None = None) -> JobCopy:
    """Take a snapshot of a stored job, or start an empty one. A job file changes only the copy."""
    if job and crs:
        raise UserError(
            message(
                "parcels.job_has_crs",
                "a job has its own {crs}:",
                crs=Key("crs"),
                remedy=remedy("parcels.leave_out_crs", "do not name another", terminal="leave out --crs"),
            )
        )
    engine = snapshot_of(job) if job else Engine()
    if config:
        load_job_file(engine, read_job_file(config).file)
    if crs:
        engine.apply(actions.ChangeSettings(values={"crs": crs}))
    return JobCopy(engine, is_stored=job is not None, name=job.name if job else "")


def with_upload(job: Path, request: RingRequest) -> JobCopy:
    """Take a snapshot of a job, and lay the request's uploaded list over it. With a `crs` the list stands alone."""
    copy = open_job(None if request.file and request.crs else job, crs=request.crs)
    if request.file:
        copy.read(request.file.as_list(), request)
        copy.name = request.file.name
    return copy


def with_sides(source: ListFile, rings: Sequence[Sequence[Vertex]]) -> list[list[Vertex]]:
    """Give the rings their kinds of boundary and their neighbours, from SIGEF's download of the sides."""
    sides = download.read_sides(source)

    def described(start: Vertex, end: Vertex) -> Vertex:
        said = sides.get((start.code, end.code)) or sides.get((end.code, start.code)) or {}
        return replace(start, particulars=start.particulars.model_copy(update=said))

    found = [list(map(described, ring, [*ring[1:], *ring[:1]])) for ring in rings]
    if found == [list(ring) for ring in rings]:
        raise UserError(
            message(
                "sigef.other_sides",
                "{file} describes none of this parcel's sides: give SIGEF's download of its sides",
                file=source.name,
            )
        )
    return found
