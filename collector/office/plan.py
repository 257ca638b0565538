"""Draws a job's plan, as PDF, as DXF and as a preview, and tells beforehand what is in doubt on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from collector.design.surfaces.contours import Contour, contours, usual_interval
from collector.engine.engine import Engine
from collector.engine.views.units import units
from collector.errors import UserError
from collector.exchange.delivered_surfaces import drawn_surface
from collector.exchange.delivery import Delivery, some_names
from collector.exchange.dxf.writer import UNIT_CODES
from collector.exchange.export_options import ExportOptions
from collector.exchange.flag_words import flag_words
from collector.geodesy.grids import MapGrid
from collector.messages import Listed, Message, addressing, audience, message, plural, words
from collector.notation import METRES_PER, unit_name
from collector.office import plan_features as features
from collector.office.firm import read_firm
from collector.office.kept_lands import kept_land
from collector.office.outcome import Outcome, encoded
from collector.office.parcel_source import JobCopy
from collector.office.plan_parcels import NamedLand, drawn_parcel, grid_facts, parcel_tables
from collector.office.plan_request import PlanRequest
from collector.reports.plan_sheets.as_dxf import as_dxf
from collector.reports.plan_sheets.as_pdf import as_pdf
from collector.reports.plan_sheets.as_svg import as_preview
from collector.reports.plan_sheets.content import PlanContent, PlanPoints, TitleBlock
from collector.reports.plan_sheets.margin import scale_text
from collector.reports.plan_sheets.paper import Lettering
from collector.reports.plan_sheets.sheets import DrawnPlan, draw_sheets
from collector.reports.plan_sheets.typeface import lacking_letters
from collector.reports.results.plans import PlanReport, SheetGround
from collector.reports.sheets.sheet import Sheet

_TOLD = ("exports.left_out", "exports.not_placed", "exports.other_height")  # of an export's notes
Fact = tuple[Message, str]


@dataclass(frozen=True, kw_only=True)
class PlanOutcome(Outcome[PlanReport]):
    """A drawn plan. Its documents are .pdf, .dxf, and a preview as .html."""

    def document(self, name: str) -> bytes:
        if PurePath(name).suffix.lower() not in self.files:
            raise UserError(
                message(
                    "office.wrong_ending",
                    "cannot write {name}: the name must end in one of {endings}",
                    name=name,
                    endings=Listed(self.files),
                )
            )
        return super().document(name)


def draw_job_plan(
    job: JobCopy,
    request: PlanRequest,
    lands: Sequence[NamedLand] = (),
    facts: Sequence[Fact] = (),
    doubts: Sequence[Message] = (),
) -> PlanOutcome:
    """Draw a plan. Given `lands`, it is theirs, and shows what else the job has around them.

    `facts` go into the title block, and `doubts` among the warnings.
    """
    shown = units(job.engine)
    # On paper nobody can type a command, and all is in the job's units.
    readers = audience()._replace(surface="page", length_unit=shown["length"], angle_unit=shown["angle"])
    with addressing(readers):
        if request.parcel:
            kept = kept_land(job, request.parcel)
            lands, doubts = [*lands, NamedLand(request.parcel, kept.parcel)], [*doubts, *kept.warnings]
        if request.ring:
            lands = [*lands, NamedLand("", job.parcel(request.ring, None))]
        plan = _Plan(job.engine, PurePath(job.name).stem, request, lands, list(doubts))
        content = plan.content(facts)
        drawn = draw_sheets(content, request.paper, request.scale)
    report, title = plan.report(content, drawn), content.block.title
    unit_code = UNIT_CODES.get(plan.delivery.grid_unit or "", 0)
    with addressing(readers):
        summary = [
            (message("plotting.sheet", "Sheet"), f"{request.paper} × {len(drawn.sheets)}, {scale_text(drawn.scale)}")
        ]
    return PlanOutcome(
        report,
        sheet=lambda: Sheet(title, summary, []),
        units=shown,
        files={
            ".pdf": lambda: as_pdf(drawn.sheets, title),
            ".dxf": lambda: as_dxf(drawn.sheets, content.grid_unit, unit_code),
            ".html": lambda: encoded(as_preview(drawn.sheets, title)),
        },
    )


class _Plan:
    """Gathers a plan's content from a job."""

    def __init__(
        self, engine: Engine, name: str, request: PlanRequest, lands: Sequence[NamedLand], warnings: list[Message]
    ) -> None:
        self._engine, self._request, self._lands, self._warnings = engine, request, lands, warnings
        interval = None if request.contours == "none" else request.contours
        surfaces = list(engine.state.designs.surfaces)
        is_usual = len(surfaces) == 1 and not (lands or request.points)
        surface = None if request.contours == "none" else request.surface or (surfaces[0] if is_usual else None)
        options = ExportOptions(points=request.points, height=request.height, surface=surface, contours=interval)
        self.delivery = Delivery(name, engine.state, options, units(engine)["length"], lambda rows: ())
        self._unit, self._notes = METRES_PER[self.delivery.shown_unit], list[Message]()

    def content(self, facts: Sequence[Fact]) -> PlanContent:
        delivery, request, state, lands = self.delivery, self._request, self._engine.state, self._lands
        self._warnings += delivery.out_of_date.values()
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
        self._tell_flagged(points, flags)
        kind = delivery.height_kind(listed) if np.isfinite(heights).any() else None
        return PlanContent(
            extent=extent if len(extent) else points.places,
            points=points,
            lines=lines,
            contours=levels,
            contour_styles=features.contour_styles(interval),
            parcels=parcels,
            parcel_style=features.parcel_style(),
            flagged_style=features.flagged_style(),
            tables=[table for land in lands for table in parcel_tables(land)],
            warnings=list(map(words, self._warnings)),
            notes=list(map(words, self._explanations())),
            north=words(
                message("plotting.grid_north", "The arrow and the grid point to grid north.")
                if delivery.grid.on_earth
                else message("plotting.site_north", "The arrow points to the site's own north.")
            ),
            block=self._block(facts, kind),
            grid_unit=delivery.grid.metres_per_unit,
            length_unit=self._unit,
        )

    def _contours(self) -> tuple[list[Contour], float]:
        told = len(self.delivery.notes)
        surface = drawn_surface(self.delivery)
        if surface is None:
            return [], 1.0
        (self._warnings if surface.flags & features.IN_DOUBT else self._notes).extend(self.delivery.notes[told:])
        interval = self.delivery.options.contours or usual_interval(surface.tin, self._unit)
        return contours(surface.tin, interval), interval

    def _tell_flagged(self, points: PlanPoints, flags: list[int]) -> None:
        if names := [name for name, bits in zip(points.names, flags, strict=True) if bits]:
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

    def _block(self, given: Sequence[Fact], kind: str | None) -> TitleBlock:
        delivery, request, firm, grid = self.delivery, self._request, read_firm(), self.delivery.grid
        facts: list[Fact] = [
            (message("plotting.client", "Client"), request.client),
            (message("plotting.location", "Location"), request.location),
            *given,
        ]
        if isinstance(grid, MapGrid) and grid.crs.geodetic_crs:
            code = ":".join(grid.crs.to_authority(min_confidence=100) or ())
            projection = grid.crs.coordinate_operation.name if grid.crs.coordinate_operation else grid.crs.name
            facts += [
                (message("plotting.datum", "Datum"), grid.crs.geodetic_crs.name),
                (message("plotting.projection", "Projection"), f"{projection} ({code})" if code else projection),
            ]
        else:
            facts.append(
                (
                    message("plotting.system", "Coordinates"),
                    message("plotting.no_datum", "The site's own, with no datum"),
                )
            )
        facts += grid_facts(self._lands[0].parcel) if self._lands else []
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
                    count=len(delivery.state.readings),
                ),
            ),
        ]
        usual = (
            message("plotting.parcel_title", "Boundary plan")
            if self._lands
            else message("plotting.survey_title", "Topographic plan")
        )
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
        is_shown = np.any([window.box.holds(window.to_paper(points.places)) for window in windows], axis=0)
        if beyond := [points.names[row] for row in np.flatnonzero(~is_shown).tolist()]:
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
