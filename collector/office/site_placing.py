"""Works out where a site job or a point list lies on the Earth, and builds its report."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from collector.engine.solutions import check_is_site
from collector.engine.views.rows import table_rows
from collector.errors import NotFound, UserError
from collector.fields import Degrees, Name, Spec, nearest
from collector.geodesy.grids import SiteGrid
from collector.job.actions.kinds import ApplyAdjustment, ChangeSettings, Georeference, PutPoints
from collector.job.state.crew_work import all_work, point_names
from collector.job.state.job_state import ActionEntry, JobState
from collector.messages import Listed, Message, message, told
from collector.reports.results.georeference import GeoreferenceReport, KnownPointResidual, SiteAnchor
from collector.reports.results.unknowns import without_unknowns
from collector.survey.flags import flag_names
from collector.survey.georeference.fit import Fit, TieAzimuth, Ties, fit
from collector.survey.georeference.placement import PlacedSite
from collector.survey.points.control import Control
from collector.survey.points.fix import HeightKind
from collector.survey.points.flag_notes import flag_notes
from collector.survey.points.named_points import find_point
from collector.survey.points.pins import as_point
from collector.survey.setups.chain import Survey
from collector.survey.setups.declaration import GridPoint
from collector.survey.spec import PointSpec, Settings

MOST_SCALE = 0.002  # for a job: more is no error of an instrument's distances
_REFITS = 2
_THE_SURVEY = message("georeference.the_survey", "the survey")
_THE_KNOWN = message("georeference.the_known", "the list of known points")


class GivenAzimuth(Spec):
    """The known azimuth between two points of the survey, in degrees."""

    start: Name
    end: Name
    degrees: Degrees
    is_grid: bool = False


class SiteTies(NamedTuple):
    """What is known of a site on the Earth, and how to fit the site to it."""

    settings: Settings  # with the `crs` to arrive in, any `geoid`, and the `tolerances` of the fit
    known: Sequence[PointSpec]
    azimuth: GivenAzimuth | None = None
    leave_out: Sequence[str] = ()
    with_scale: bool = False
    force: bool = False  # place the survey even if the points do not fit


class Georeferenced(NamedTuple):
    """A fit's report, with the placed survey if it was placed."""

    report: GeoreferenceReport
    state: JobState | None  # the points on the Earth. None if they do not fit
    action: Georeference | None = None  # that does the same to the job


def georeference_list(
    points: Sequence[PointSpec], request: SiteTies, *, swap_axes: bool = False, origin: str | None = None
) -> Georeferenced:
    """Place a list of points on the Earth.

    Its lengths are taken as true on the ground at its points' mean height, or at that of `origin`.
    """
    site = {name: _on_site(point, swap_axes) for name, point in _by_name(points, _THE_SURVEY).items()}
    ties, notes = _ties(request, site, None)
    if origin is not None and origin not in site:
        raise _absent(origin, site)
    found = _fit_without_readings(site, ties, [site[origin]] if origin else list(site.values()))
    state = None
    if request.force or not found.problems:
        placed = PlacedSite(found.placement, ties.control.ellipsoid)
        specs = [
            PointSpec.model_validate(
                without_unknowns({"name": p.name, "code": p.code, "role": p.role} | placed.point(*site[p.name]))
            )
            for p in points
        ]
        state = JobState()
        for action in (ChangeSettings(values=request.settings.given()), PutPoints(points=tuple(specs))):
            state.apply(ActionEntry(0, 0.0, action))
    return Georeferenced(_report(request, found, notes, state), state)


def georeference_job(load: Callable[[], JobState], request: SiteTies) -> Georeferenced:
    """Place a site job on the Earth. `load` gives the job afresh each time, as of one moment.

    A site job is computed on a sphere, which costs 2 mm of height at 3 km. So after the first fit its readings are
    computed again on the ellipsoid, and it is those positions that are fitted.
    """
    state = load()
    check_is_site(state)
    survey = state.survey
    ties, notes = _ties(request, point_names(state), state.folder)
    wanted = dict.fromkeys([*ties.known, *(ties.azimuth[:2] if ties.azimuth else ())])
    site = {name: _site_coordinates(survey, name) for name in wanted}
    used = [name for name in wanted if name not in ties.left_out]
    notes = [*notes, *flag_notes((name, flag_names(find_point(survey, name).flags)) for name in used)]
    # A job with neither a setup nor a shot has only a stand-in at 0, 0, which may be far from all its points.
    surveys = [work.state.survey for work in all_work(state)]
    used_surveys = [own for own in surveys if len(own.readings) or any(d.source != "none" for d in own.declarations)]
    stations = [setup.station for own in used_surveys for setup in own.setups if setup.station]
    assert isinstance(survey.control.grid, SiteGrid)
    anchor = GridPoint(*survey.control.grid.anchor)
    if not any(station.height_kind for station in stations):
        anchor = anchor._replace(elevation=None)
    found = fit(site, anchor, ties) if stations else _fit_without_readings(site, ties, list(site.values()))
    if request.with_scale and abs(found.placement.scale - 1) > MOST_SCALE:
        raise UserError(
            message(
                "georeference.scale_too_large",
                "a scale of {scale:.6f} is no error of the distances: check the job's units",
                scale=found.placement.scale,
            )
        )
    if not request.force and any(math.hypot(r.east, r.north) > 1 for r in found.residuals if r.used):
        return Georeferenced(_report(request, found, notes, None), None)
    first_setup = next(
        (
            (declaration.id, declaration.station)
            for own in used_surveys
            for declaration in own.declarations
            if own.may_assume(declaration)
        ),
        None,
    )
    for _ in range(_REFITS if stations else 0):
        placed, _ = _placed(load(), request, found, first_setup)
        site = {name: _site_coordinates(placed.survey, name) for name in wanted}
        found = fit(site, anchor, ties)
    if found.problems and not request.force:
        return Georeferenced(_report(request, found, notes, None), None)
    placed, action = _placed(load(), request, found, first_setup)
    survey = placed.survey
    landed = tuple(as_point(survey.control, name, find_point(survey, name), with_height=True) for name in used)
    report = _report(request, found, notes, placed)
    report["solution"] = placed.solution
    return Georeferenced(report, placed, action.model_copy(update={"ties": landed}))


def _placed(
    state: JobState, request: SiteTies, found: Fit, first_setup: tuple[str, str] | None
) -> tuple[JobState, Georeference]:
    placement = found.placement.model_copy(update={"first_setup": first_setup})
    action = Georeference(crs=request.settings.crs or "", geoid=request.settings.geoid, placement=placement)
    state.apply(ActionEntry(0, 0.0, action))
    if state.solutions.chosen == "adjusted":
        from collector.survey.adjustment.compute import JobAdjustment  # loads scipy

        stored = JobAdjustment(state.measured, state.crews.namings()).stored
        state.apply(ActionEntry(0, 0.0, ApplyAdjustment(adjustment=stored)))
        action = action.model_copy(update={"adjustment": stored})
    return state, action


def _site_coordinates(survey: Survey, name: str) -> GridPoint:
    """Return a site job's point in the site's coordinates, before or after the job is placed."""
    position, control = find_point(survey, name), survey.control
    east, north = map(float, (control.site.grid if control.site else control.grid).project(position.lat, position.lon))
    undulation = float(control.geoid.undulation(position.lat, position.lon)) if control.geoid else 0.0
    elevation = position.height - undulation - (control.site.placement.shift if control.site else 0.0)
    return GridPoint(east, north, None if position.kind == HeightKind.NONE else elevation)


def _fit_without_readings(site: Mapping[str, GridPoint], ties: Ties, around: Sequence[GridPoint]) -> Fit:
    east, north = np.median([point[:2] for point in around], axis=0).tolist()
    heights = [point.elevation for point in around if point.elevation is not None]
    is_levelled = any(site[name].elevation is not None and ties.known[name].kind for name in ties.used)
    has_known_height = any(ties.known[name].kind for name in ties.used)
    elevation = float(np.mean(heights)) if heights and (is_levelled or not has_known_height) else None
    return fit(site, GridPoint(east, north, elevation), ties)


def _on_site(point: PointSpec, swap_axes: bool) -> GridPoint:
    if point.east is None or point.north is None:
        raise UserError(
            message(
                "georeference.not_on_site",
                "point {name} of the survey has no east and north: give its assumed coordinates so",
                name=point.name,
            )
        )
    east, north = (point.north, point.east) if swap_axes else (point.east, point.north)
    return GridPoint(east, north, point.h if point.elevation is None else point.elevation)


def _by_name(points: Sequence[PointSpec], title: Message) -> dict[str, PointSpec]:
    named: dict[str, PointSpec] = {}
    if twice := [point.name for point in points if named.setdefault(point.name, point) != point]:
        raise UserError(
            message(
                "georeference.given_twice",
                "{list} has {names} twice, with different values: keep one of each",
                list=title,
                names=Listed(twice),
            )
        )
    return named


def _absent(name: str, names: Collection[str]) -> NotFound:
    close = nearest(name, names)
    if close:
        return NotFound(
            message(
                "georeference.misspelt_point",
                "the survey has no point {name}: did you mean {close}?",
                name=name,
                close=close,
            )
        )
    return NotFound(message("georeference.no_point", "the survey has no point {name}: check the name", name=name))


def _ties(request: SiteTies, names: Collection[str], folder: Path | None) -> tuple[Ties, list[Message]]:
    points = _by_name(request.known, _THE_KNOWN)
    control = Control(request.settings, points, request.settings.origin, folder=folder)
    shared = {name: place for name in points if name in names and (place := control.position(name))}
    if unknown := [name for name in request.leave_out if name not in shared]:
        raise UserError(
            message(
                "georeference.cannot_leave_out",
                "{names} cannot be left out: the points in both are {shared}",
                names=Listed(unknown),
                shared=Listed(shared) if shared else message("georeference.none", "none"),
            )
        )
    given = request.azimuth
    for name in (given.start, given.end) if given else ():
        if name not in names:
            raise _absent(name, names)
    azimuth = TieAzimuth(given.start, given.end, math.radians(given.degrees), given.is_grid) if given else None
    ties = Ties(control, shared, frozenset(request.leave_out), azimuth, request.with_scale, request.settings.tolerances)
    others = [name for name in points if name not in shared]
    return ties, [
        message("georeference.not_in_survey", "Known, but not in the survey: {names}.", names=Listed(others))
    ] if others else []


def _report(request: SiteTies, found: Fit, notes: list[Message], state: JobState | None) -> GeoreferenceReport:
    residuals = [
        without_unknowns(
            KnownPointResidual(
                name=r.name, east=r.east, north=r.north, up=r.up, used=r.used, distance=math.hypot(r.east, r.north)
            )
        )
        for r in found.residuals
    ]
    misses = [math.hypot(r.east, r.north) for r in found.residuals if r.used]
    at = found.placement
    return without_unknowns(
        GeoreferenceReport(
            crs=request.settings.crs or "",
            anchor=SiteAnchor(east=at.east, north=at.north, lat=at.lat, lon=at.lon, height=at.height),
            rotation=at.rotation,
            height_shift=at.shift if any(r.up is not None for r in found.residuals) else None,
            heights=at.heights,
            scale=found.scale,
            scale_ppm=found.scale and (found.scale - 1) * 1e6,
            scale_applied=request.with_scale,
            rms=math.sqrt(float(np.mean(np.square(misses)))),
            residuals=residuals,
            checked=found.is_checked,
            passed=not found.problems,
            problems=[{"kind": p.kind, **told(p.message), "names": list(p.names)} for p in found.problems],
            notes=notes + found.notes,
            points=table_rows(state.all_points().table) if state else None,
        )
    )
