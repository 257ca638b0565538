"""Georeference: put a site job, or a list in assumed coordinates, on the Earth."""

from collections.abc import Sequence
from contextlib import closing
from functools import reduce
from pathlib import Path
from typing import Any

from collector.engine.engine import Engine
from collector.engine.importing import site_of, survey_of
from collector.engine.views.units import units
from collector.errors import NeedsForce, Question, UserError
from collector.exchange.job_file import read_job_file
from collector.exchange.lists import ListFile, ListOptions, ListReading, Site, read_list
from collector.exchange.tables.csv_rows import csv_header, csv_lines
from collector.fields import Degrees, Many, Name, Number, Positive, Text, validated
from collector.job.schema import JobFile
from collector.job.store.journal import Journal
from collector.job.store.loading import load
from collector.messages import Message, message, remedy
from collector.office.outcome import Misuse, Outcome, encoded
from collector.office.site_placing import Georeferenced, GivenAzimuth, SiteTies, georeference_job, georeference_list
from collector.office.uploads import Upload
from collector.reports.plans.network_plan import fit_plan
from collector.reports.results.georeference import GeoreferenceReport
from collector.reports.results.units import DisplayUnits
from collector.reports.sheets.georeference import georeference_sheet
from collector.survey.georeference.diagnosis import ProblemKind
from collector.survey.spec import GeoidSource, PointSpec, Settings

PointSource = ListFile | Sequence[PointSpec]

_REMEDIES: dict[ProblemKind, Message] = {
    "swapped_axes": remedy(
        "georeference.check_axes",
        "Check the known points' columns, and which axis the instrument calls north.",
        terminal="For a list, use --swap-axes. For a job, check the known points' columns, and its `north_axis`.",
    ),
    "scale": remedy(
        "georeference.apply_scale",
        "If that is right, apply the scale.",
        terminal="If that is right, use --scale; for a list in feet, --units ft.",
    ),
    "mistyped": remedy(
        "georeference.correct_point",
        "Correct the coordinates, or leave the point out.",
        terminal="Correct the coordinates, or use --leave-out.",
    ),
    "mistyped_height": remedy(
        "georeference.correct_height",
        "Correct the height, or leave the point out.",
        terminal="Correct the height, or use --leave-out.",
    ),
    "azimuth": message("georeference.check_azimuth", "Check the azimuth, and whether it is geodetic or grid."),
    "misfit": remedy(
        "georeference.widen_tolerance",
        "Check the points, or give a wider tolerance.",
        terminal="Check the points, or give a wider --tolerance.",
    ),
}


class GeoreferenceRequest(ListOptions):
    """The options of a georeference. A list's options describe the survey, or the known points if that is a job."""

    crs: Text | None = None
    geoid: GeoidSource = None
    azimuth: tuple[Name, Name, Degrees] | None = None  # from, to, and the angle
    grid_azimuth: tuple[Name, Name, Degrees] | None = None
    leave_out: Many[Name] = ()
    scale: bool = False
    swap_axes: bool = False
    origin: Name | None = None  # the point at whose height a list's lengths are true
    tolerance: Positive | None = None
    force: bool = False  # place the survey even if the points do not fit
    apply: bool = False
    reason: Text = ""


class GeoreferenceUpload(GeoreferenceRequest):
    """A georeference as a client asks for it. The known points come with it, and it can name no file."""

    geoid: Number | None = None
    known: Upload


def georeference(
    survey: Path | PointSource, known: PointSource | None, request: GeoreferenceRequest, config: Path | None = None
) -> Outcome[GeoreferenceReport]:
    """Fit a stored job, or a list of points, to the points that are known on the Earth.

    The job file `config` gives any settings that the request lacks, and the known points if there are no others.
    """
    file = read_job_file(config).file if config else None
    notes: list[Message] = []
    if isinstance(survey, Path):
        if request.swap_axes or request.origin:
            advice = remedy("georeference.drop_list_options", "", terminal="Leave out --swap-axes and --origin.")
            raise Misuse(
                message(
                    "georeference.list_options",
                    "Swapped axes and an origin are for a list: a job's readings settle both.",
                    remedy=advice,
                )
            )
        with closing(Journal(survey)) as journal:
            engine = Engine(journal)
            ties = _ties(request, _settings(request, engine.state.settings, file), known, file, request, notes)
            placed = georeference_job(lambda: load(journal), ties)
        return _outcome(survey.name, placed, request, notes, units(engine))
    if request.apply:
        advice = remedy("georeference.write_list", "", terminal="Write a list's points with --to or --format csv.")
        raise Misuse(
            message("georeference.apply_needs_job", "Only a job's georeference can be applied.", remedy=advice)
        )
    settings = _settings(request, Settings(), file)
    try:
        ties = _ties(request, settings, known, file, ListOptions(), notes)
    except Question as question:  # the request's answers are about the survey
        raise UserError(
            message(
                "georeference.name_columns",
                "{question} Name its columns in a header, such as name,lat,lon,h or name,east,north,elevation.",
                question=question.asked,
            )
        ) from question
    placed = georeference_list(
        _points(survey, request, None, notes), ties, swap_axes=request.swap_axes, origin=request.origin
    )
    shown = DisplayUnits(length=settings.units.length or "metres", angle=settings.units.angle or "dms")
    return _outcome(Path(survey.name).name if isinstance(survey, ListFile) else "", placed, request, notes, shown)


def georeference_upload(job: Path, request: GeoreferenceUpload) -> Outcome[GeoreferenceReport]:
    """Fit a stored job to the known points that came with the request."""
    return georeference(job, request.known.as_list(), request)


def _settings(request: GeoreferenceRequest, own: Settings, file: JobFile | None) -> Settings:
    """Return the settings to arrive in: the request's, else the job file's, and else the job's own tolerances."""
    values: dict[str, Any] = {"tolerances": own.tolerances.given()}
    values |= file.model_dump(mode="json", exclude_unset=True, include=set(Settings.model_fields)) if file else {}
    values |= request.model_dump(include={"crs", "geoid"}, exclude_none=True)
    if isinstance(request.geoid, str) and Path(request.geoid).is_file():
        values["geoid"] = str(Path(request.geoid).resolve())
    if request.tolerance is not None:
        values["tolerances"] = dict.fromkeys(("horizontal", "vertical"), request.tolerance)
    settings = validated(Settings, values, Misuse)
    if not settings.crs:
        advice = remedy("georeference.give_crs", "", terminal="Use --crs EPSG:31982, or a job file with a `crs`.")
        raise Misuse(message("georeference.no_crs", "Name the system of the known points.", remedy=advice))
    return settings


def _ties(
    request: GeoreferenceRequest,
    settings: Settings,
    known: PointSource | None,
    file: JobFile | None,
    options: ListOptions,
    notes: list[Message],
) -> SiteTies:
    if request.azimuth and request.grid_azimuth:
        raise Misuse(message("georeference.two_azimuths", "Give an azimuth or a grid azimuth, not both."))
    given = request.azimuth or request.grid_azimuth
    azimuth = (
        GivenAzimuth(start=given[0], end=given[1], degrees=given[2], is_grid=not request.azimuth) if given else None
    )
    if known is not None:
        points = _points(known, options, site_of(survey_of(JobFile.model_validate(settings.given()))), notes)
    elif file and file.points:
        points = file.points
    else:
        advice = remedy("georeference.give_known", "", terminal="Use --known FILE.")
        raise Misuse(message("georeference.no_known", "Give the points that are known on the Earth.", remedy=advice))
    return SiteTies(settings, points, azimuth, request.leave_out, request.scale, request.force)


def _points(source: PointSource, options: ListOptions, site: Site | None, notes: list[Message]) -> Sequence[PointSpec]:
    """Read a list, and add to `notes` what there is to tell of how it was read."""
    if not isinstance(source, ListFile):
        return source
    found = read_list(ListReading(source, options, site))
    notes += found.reading.notes
    return found.points


def _outcome(
    name: str, placed: Georeferenced, request: GeoreferenceRequest, notes: list[Message], shown: DisplayUnits
) -> Outcome[GeoreferenceReport]:
    report, state, action = placed
    if notes:
        report["list_notes"] = notes
    if state is None:
        # The refusal tells the problems, so the sheet does not repeat them.
        return Outcome(
            report,
            sheet=lambda: georeference_sheet(name, report)._replace(warnings=report["notes"]),
            units=shown,
            refusal=_misfit(name, report),
        )
    return Outcome(
        report,
        sheet=lambda: georeference_sheet(name, report),
        figure=lambda: fit_plan(report, state.survey.control.grid.metres_per_unit),
        action=action.model_copy(update={"reason": request.reason}) if action else None,
        units=shown,
        files={".csv": lambda: encoded([csv_header(), csv_lines(state.all_points().table)])},
    )


def _misfit(name: str, report: GeoreferenceReport) -> NeedsForce:
    causes = reduce(
        lambda first, second: message("georeference.sentences", "{first} {second}", first=first, second=second),
        (said for problem in report["problems"] for said in (problem["message"], _REMEDIES[problem["kind"]])),
    )
    return NeedsForce(
        message(
            "georeference.not_placed",
            "{name}: the points do not fit, so nothing is placed. {causes}",
            name=name,
            causes=causes,
        )
    )
