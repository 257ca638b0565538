"""Draws a job's plan, as PDF, as DXF and as a preview, and tells beforehand what is in doubt on it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from collector.design.surfaces.contours import Contour, contours, usual_interval
from collector.engine.views.units import units
from collector.exchange.delivered_surfaces import drawn_surface
from collector.exchange.delivery import Delivery, some_names
from collector.exchange.dxf.writer import UNIT_CODES
from collector.exchange.export_options import ExportOptions
from collector.exchange.flag_words import flag_words
from collector.geodesy.grids import MapGrid
from collector.job.state.crew_work import shot_count
from collector.messages import Audience, Listed, Message, addressing, audience, message, plural, words
from collector.messages.crs_names import crs_name
from collector.notation import METRES_PER, unit_name
from collector.office import plan_features as features
from collector.office.firm import read_firm
from collector.office.kept_lands import doubts_of, kept_land, part_lands, ring_land
from collector.office.outcome import FilesOutcome, Misuse, encoded
from collector.office.parcel_source import JobCopy
from collector.office.plan_parcels import division_tables, drawn_parcel, grid_facts, parcel_tables
from collector.office.plan_request import PlanRequest
from collector.reports.plan_sheets.as_dxf import as_dxf
from collector.reports.plan_sheets.as_pdf import as_pdf
from collector.reports.plan_sheets.as_svg import as_preview
from collector.reports.plan_sheets.content import PlanContent, TitleBlock
from collector.reports.plan_sheets.layout import is_on_paper
from collector.reports.plan_sheets.margin import scale_text
from collector.reports.plan_sheets.paper import Lettering
from collector.reports.plan_sheets.sheets import DrawnPlan, draw_sheets
from collector.reports.plan_sheets.typeface import lacking_letters
from collector.reports.results.plans import PlanReport, SheetGround
from collector.reports.sheets.sheet import Sheet
from collector.survey.parcels.record import KeptParcel

_TOLD = ("exports.left_out", "exports.not_placed", "exports.other_height")  # of an export's notes
Fact = tuple[Message, str]


def on_paper(job: JobCopy) -> Audience:
    """Give the readers of a job's papers. They can type no command, and all is in the job's units."""
    shown = units(job.engine)
    return audience()._replace(surface="page", length_unit=shown["length"], angle_unit=shown["angle"])


def draw_job_plan(job: JobCopy, request: PlanRequest) -> FilesOutcome[PlanReport]:
    """Draw a plan, whose documents are .pdf, .dxf, and a preview as .html. A parcel's shows what is around it too."""
    if (request.parcel and request.ring) or (request.with_parts and not request.parcel):
        raise Misuse(
            message(
                "plotting.one_parcel",
                "A plan is of one parcel: name a kept one, with or without its parts, or else give its vertices.",
            )
        )
    readers = on_paper(job)
    with addressing(readers):
        plan = _Plan(job, request)
        content = plan.content()
        drawn = draw_sheets(content, request.paper, request.scale)
    report, title = plan.report(content, drawn), content.block.title
    unit_code = UNIT_CODES.get(plan.delivery.grid_unit or "", 0)
    with addressing(readers):
        summary = [
            (message("plotting.sheet", "Sheet"), f"{request.paper} × {len(drawn.sheets)}, {scale_text(drawn.scale)}")
        ]
    return FilesOutcome(
        report,
        sheet=lambda: Sheet(title, summary, []),
        units=units(job.engine),
        files={
            ".pdf": lambda: as_pdf(drawn.sheets, title),
            ".dxf": lambda: as_dxf(drawn.sheets, content.grid_unit, unit_code),
            ".html": lambda: encoded(as_preview(drawn.sheets, title)),
        },
    )


class _Plan:
    """Gathers a plan's content from a job."""

    def __init__(self, job: JobCopy, request: PlanRequest) -> None:
        engine, name = job.engine, PurePath(job.name).stem
        self._engine, self._request = engine, request
        self._whole = kept_land(job, request.parcel) if request.parcel else None
        if request.ring:
            self._whole = ring_land(job, request.ring)
        lands = [self._whole] if self._whole else []
        self._lands = lands = part_lands(job, request.parcel) if request.parcel and request.with_parts else lands
        interval = None if request.contours == "none" else request.contours
        surfaces = list(engine.state.designs.surfaces)
        is_usual = len(surfaces) == 1 and not (lands or request.points)
        surface = None if request.contours == "none" else request.surface or (surfaces[0] if is_usual else None)
        options = ExportOptions(points=request.points, height=request.height, surface=surface, contours=interval)
        self.delivery = Delivery(name, engine.state, options, units(engine)["length"], lambda rows: ())
        self._unit = METRES_PER[self.delivery.shown_unit]
        self._warnings, self._notes = doubts_of(job, lands) if lands else ([*self.delivery.out_of_date.values()], [])

    def content(self) -> PlanContent:
        delivery, request, state, lands = self.delivery, self._request, self._engine.state, self._lands
        listed = delivery.on_grid()
        heights = delivery.heights(listed)
        self._notes += [note for note in delivery.notes if note.code in _TOLD]
        points, flags = features.plan_points(state, listed, heights / self._unit, lands, request)
        lines = features.plan_lines(state, set(listed.table.name) if request.points else None)
        levels, interval = self._contours()
        parcels = [drawn_parcel(land, lands) for land in lands]
        own = [points.places[[request.far_control or not style.is_prominent for style in points.styles]]]
        own += [line.places for line in lines] + ([] if request.points else [contour.places for contour in levels])
        extent = np.vstack([ring for parcel in parcels for ring in parcel.rings] or own)
        kind = delivery.height_kind(listed) if np.isfinite(heights).any() else None
        tables = parcel_tables(self._whole) if self._whole else []
        content = PlanContent(
            extent=extent if len(extent) else points.places,
            points=points,
            lines=lines,
            contours=levels,
            contour_styles=features.contour_styles(interval),
            parcels=parcels,
            parcel_style=features.parcel_style(),
            flagged_style=features.flagged_style(),
            tables=division_tables(self._whole, lands) if self._whole and request.with_parts else tables,
            warnings=[],
            notes=list(map(words, self._explanations())),
            north=words(
                message("plotting.grid_north", "The arrow and the grid point to grid north.")
                if delivery.grid.on_earth
                else message("plotting.site_north", "The arrow points to the site's own north.")
            ),
            block=self._block(kind),
            grid_unit=delivery.grid.metres_per_unit,
            length_unit=self._unit,
        )
        is_shown = is_on_paper(content, request.paper, request.scale).tolist()
        self._tell_flagged([(name, bits) for (name, bits), seen in zip(flags, is_shown, strict=True) if bits and seen])
        return replace(content, warnings=list(map(words, self._warnings)))

    def _contours(self) -> tuple[list[Contour], float]:
        told = len(self.delivery.notes)
        surface = drawn_surface(self.delivery)
        if surface is None:
            return [], 1.0
        (self._warnings if surface.flags & features.IN_DOUBT else self._notes).extend(self.delivery.notes[told:])
        interval = self.delivery.options.contours or usual_interval(surface.tin, self._unit)
        return contours(surface.tin, interval), interval

    def _tell_flagged(self, flagged: Sequence[tuple[str, int]]) -> None:
        if flagged:
            names, flags = zip(*flagged, strict=True)
            self._warnings.append(
                plural(
                    "plotting.points_flagged",
                    "{count:,} point is in doubt ({kinds}): {names}.",
                    "{count:,} points are in doubt ({kinds}): {names}.",
                    count=len(names),
                    kinds=Listed(flag_words(flags), 4),
                    names=some_names(names),
                )
            )

    def _explanations(self) -> list[Message]:
        grid = self.delivery.grid
        if not grid.on_earth:
            return [
                message("plotting.on_site", "Coordinates are the site's own, and lengths are level, on the ground.")
            ]
        drawn = message(
            "plotting.on_grid",
            "The drawing, its scale bar and its coordinates are on the grid, in {unit}.",
            unit=unit_name(grid.metres_per_unit),
        )
        written = message(
            "plotting.on_ground",
            "The lengths, perimeter and area that are written are on the ground, in the local "
            "geodetic system. Azimuths are geodetic.",
        )
        return [drawn, written] if self._lands else [drawn]

    def _block(self, kind: str | None) -> TitleBlock:
        delivery, request, firm, grid = self.delivery, self._request, read_firm(), self.delivery.grid
        kept = self._whole.kept if self._whole else KeptParcel.model_construct(name="", ring=())
        facts: list[Fact] = [
            (message("plotting.client", "Client"), request.client),
            (message("papers.owner", "Holder"), kept.owner),
            (message("plotting.location", "Location"), request.location or kept.municipality),
            (message("papers.property", "Property"), kept.name),
            (message("papers.registration", "Title number"), kept.registration),
            (message("papers.responsibility", "Record of responsibility"), kept.responsibility),
        ]
        if isinstance(grid, MapGrid) and grid.crs.geodetic_crs:
            code = ":".join(grid.crs.to_authority(min_confidence=100) or ())
            projection = words(crs_name((grid.crs.coordinate_operation or grid.crs).name))
            facts += [
                (message("plotting.datum", "Datum"), crs_name(grid.crs.geodetic_crs.name)),
                (message("plotting.projection", "Projection"), f"{projection} ({code})" if code else projection),
            ]
        else:
            facts.append(
                (
                    message("plotting.system", "Coordinates"),
                    message("plotting.no_datum", "The site's own, with no datum"),
                )
            )
        facts += grid_facts(self._whole.parcel) if self._whole else []
        heights = {
            "h": message("plotting.ellipsoidal", "Above the ellipsoid"),
            "elevation": message("plotting.elevations", "Elevations"),
        }
        facts += [
            (message("plotting.heights", "Heights"), heights.get(kind or "", message("plotting.no_heights", "None"))),
            (message("plotting.solution", "Solution"), delivery.solution_meaning),
            (
                message("plotting.drawn_from", "Drawn from"),
                plural(
                    "plotting.job_state",
                    "Job {job}, at entry {entry:,}, with {count:,} shot",
                    "Job {job}, at entry {entry:,}, with {count:,} shots",
                    job=delivery.title,
                    entry=self._engine.position,
                    count=shot_count(delivery.state),
                ),
            ),
        ]
        usual = message("plotting.survey_title", "Topographic plan")
        if request.with_parts:
            usual = message("plotting.division_title", "Plan of division")
        elif self._whole:
            usual = message("plotting.parcel_title", "Boundary plan")
        signer = " · ".join(
            filter(None, (firm.surveyor or words(message("plotting.signer", "Surveyor in charge")), firm.credential))
        )
        return TitleBlock(
            request.title[:200] or words(usual),
            [(words(label), words(value)[:300]) for label, value in facts if value],
            [text[:300] for text in (firm.name, firm.details) if text],
            [signer[:300]],
            firm.picture,
        )

    def report(self, content: PlanContent, drawn: DrawnPlan) -> PlanReport:
        notes, points = self._notes, content.points
        windows = [sheet.window for sheet in drawn.sheets if sheet.window]
        is_beyond = ~is_on_paper(content, self._request.paper, drawn.scale)
        # A parcel's plan is not meant to hold the whole survey.
        if not self._whole and (beyond := [points.names[row] for row in np.flatnonzero(is_beyond).tolist()]):
            notes.append(
                plural(
                    "plotting.beyond_sheet",
                    "{count:,} point lies beyond the sheet: {names}.",
                    "{count:,} points lie beyond the sheet: {names}.",
                    count=len(beyond),
                    names=some_names(beyond),
                )
            )
        if drawn.unnamed:
            notes.append(
                plural(
                    "plotting.unnamed",
                    "There is no room for {count:,} name: {names}. A larger scale has more room.",
                    "There is no room for {count:,} names: {names}. A larger scale has more room.",
                    count=len(drawn.unnamed),
                    names=some_names(drawn.unnamed),
                )
            )
        items = (item for sheet in drawn.sheets for item in (*sheet.on_map, *sheet.around))
        if letters := lacking_letters(item.text for item in items if isinstance(item, Lettering)):
            notes.append(
                message(
                    "plotting.lacking_letters",
                    "The PDF's font lacks {letters}, and prints a box for each. The DXF keeps them.",
                    letters=Listed(letters),
                )
            )
        corners = (window.to_grid(np.reshape(window.box, (2, 2))).ravel() / content.grid_unit for window in windows)
        maps = [SheetGround(west=w, south=s, east=e, north=n) for w, s, e, n in (own.tolist() for own in corners)]
        return PlanReport(
            paper=self._request.paper,
            scale=drawn.scale,
            sheets=len(drawn.sheets),
            maps=maps,
            warnings=self._warnings,
            notes=notes,
        )
