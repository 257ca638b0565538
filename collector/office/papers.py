"""Makes all of a parcel's papers at once: its plan, its memorial, its neighbours' declarations and SIGEF's sheet."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePath

from collector.engine import solutions
from collector.engine.kept_parcels import find_parcel
from collector.engine.views.units import units
from collector.errors import UserError
from collector.exchange.delivery import SOLUTION_MEANINGS
from collector.exchange.sigef.writer import for_sigef, sigef_rows
from collector.messages import Audience, Listed, Message, addressing, audience, message, told, words
from collector.notation import printable
from collector.office.firm import read_firm
from collector.office.kept_lands import KeptLand, kept_land
from collector.office.outcome import Outcome, encoded
from collector.office.papers_request import PapersRequest
from collector.office.parcel_source import JobCopy
from collector.office.plan import PlanOutcome, draw_job_plan
from collector.office.plan_parcels import NamedLand
from collector.office.plan_request import PlanRequest
from collector.office.sigef_model import open_model
from collector.reports.boundary_papers import DECLARATION, MEMORIAL, BoundaryPapers
from collector.reports.editable_document import editable_document
from collector.reports.printable_page import page
from collector.reports.results.kept_parcels import PapersReport, ParcelPapers
from collector.reports.sheets.parcels import land_area
from collector.reports.sheets.sheet import Sheet
from collector.survey.parcels import incra

Files = dict[str, Callable[[], bytes]]

_NOT_IN_A_FILE_NAME = re.compile(r'[<>:"/\\|?*]')
_PLAN = message("papers.file_plan", "plan")
_DIVISION = message("papers.file_division", "division")


@dataclass(frozen=True, kw_only=True)
class PapersOutcome(Outcome[PapersReport]):
    """A parcel's papers. Its documents are all of them as .zip, and a preview of the memorial as .html."""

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


def make_papers(job: JobCopy, request: PapersRequest) -> PapersOutcome:
    """Make a parcel's papers. With its parts, each of those has a folder of its own."""
    kept = job.state.parcels.parts_of(find_parcel(job.state, request.parcel)) if request.with_parts else []
    if request.with_parts and not kept:
        raise UserError(
            message("papers.no_parts", "{name} has no parts: divide it, and keep the parts first.", name=request.parcel)
        )
    whole, *parts = (_Dossier(job, request, name) for name in (request.parcel, *(part.name for part in kept)))
    if parts:
        whole.add_division([part.land for part in parts])
    files = dict(whole.files)
    for number, part in enumerate(parts, 1):
        folder = f"{number:02d} {_file_name(part.land.kept.name)}"
        files |= {f"{folder}/{name}": make for name, make in part.files.items()}
    report = PapersReport(parcels=[dossier.report for dossier in (whole, *parts)], files=list(files))
    return PapersOutcome(
        report,
        sheet=lambda: Sheet(request.parcel, [(row["name"], land_area(row["area"])) for row in report["parcels"]], []),
        units=units(job.engine),
        files={".zip": lambda: _zipped(files), ".html": whole.preview},
    )


def _file_name(text: str) -> str:
    """Make a name that Windows takes, and that leads into no other folder. It goes after a number."""
    return _NOT_IN_A_FILE_NAME.sub("_", printable(text))[:50].strip(" .") or "_"


def _is_staleness(warning: Message) -> bool:
    return warning.code.endswith("out_of_date")


def _zipped(files: Files) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, make in files.items():
            archive.writestr(name, make())
    return file.getvalue()


class _Dossier:
    """One parcel's files, by name, and its report."""

    def __init__(self, job: JobCopy, request: PapersRequest, name: str) -> None:
        self._job, self._request, self.land = job, request, kept_land(job, name)
        kept, parcel, firm, shown = self.land.kept, self.land.parcel, read_firm(), units(job.engine)
        ordered = for_sigef(parcel) if kept.incra else parcel.clockwise_from_north()
        # INCRA reads Portuguese. On paper nobody can type a command.
        self._readers = audience()._replace(surface="page", length_unit=shown["length"], angle_unit=shown["angle"])
        if kept.incra:
            self._readers = Audience("pt")._replace(surface="page")
        self.files: Files = {}
        self._notes = [*self.land.notes, *self._blanks()]
        self._warnings = [*self.land.warnings, *self._of_job()]
        self.report = ParcelPapers(
            name=name, area=parcel.area, perimeter=parcel.perimeter, warnings=self._warnings, notes=self._notes
        )
        self._add_plan(_PLAN, [self.land], self._warnings)
        self._papers = papers = BoundaryPapers(
            kept, ordered, job.solution, SOLUTION_MEANINGS[job.solution], firm.surveyor, firm.credential, self._warnings
        )
        self._add_text(message("papers.file_memorial", "description"), MEMORIAL, papers.memorial)
        for number, (who, sides) in enumerate(papers.neighbours().items(), 1):
            title = _file_name(who.owner or who.neighbour or who.registration)
            stem = message("papers.file_declaration", "declaration {number} {who}", number=f"{number:02d}", who=title)
            self._add_text(stem, DECLARATION, partial(papers.declaration, who, sides))
        if kept.incra:
            self._add_sigef()

    def _of_job(self) -> list[Message]:
        """Tell what the parcel rests on that no longer holds. Its stakes do not make an old division right."""
        state, ring = self._job.state, set(self.land.kept.ring)
        stale = [
            message(
                "papers.division_out_of_date",
                "The division is OUT OF DATE, because {moved} moved: the parts may not have the areas that were asked.",
                moved=Listed(moved),
            )
            for entry, action, moved in state.divisions.standing(state.survey)
            if moved and (entry == self.land.kept.division or ring & {point.name for point in action.points})
        ]
        return [*solutions.advice(state), *stale]

    def _blanks(self) -> list[Message]:
        kept, notes = self.land.kept, []
        if sides := [f"{side.start}–{side.end}" for side in kept.sides if not side.adjoiner]:
            notes.append(
                message("papers.no_neighbour", "No neighbour, and so no declaration: {sides}.", sides=Listed(sides))
            )
        if not kept.owner:
            notes.append(message("papers.no_owner", "No holder is named, so the papers leave a blank."))
        if not read_firm().surveyor:
            notes.append(message("papers.no_surveyor", "The firm's details name no surveyor to sign."))
        unsaid = [v.code for v in self.land.parcel.vertices if not (v.particulars.method and v.particulars.boundary)]
        if kept.incra and unsaid:
            notes.append(
                message(
                    "papers.no_method",
                    "SIGEF needs a method and a kind of boundary, and one or both are missing at {names}.",
                    names=Listed(unsaid),
                )
            )
        return notes

    def _add_plan(self, stem: Message, lands: Sequence[KeptLand], doubts: Sequence[Message]) -> None:
        kept, asked = self.land.kept, self._request
        request = PlanRequest(paper=asked.paper, scale=asked.scale, client=kept.owner, location=kept.municipality)
        facts = [
            (message("papers.property", "Property"), kept.name),
            (message("papers.registration", "Title number"), kept.registration),
            (message("papers.responsibility", "Record of responsibility"), kept.responsibility),
        ]
        with addressing(self._readers):
            named = [NamedLand(land.kept.name, land.parcel) for land in lands]
            # A plan tells by itself what is out of date.
            plan = draw_job_plan(self._job, request, named, facts, [d for d in doubts if not _is_staleness(d)])
            for ending in (".pdf", ".dxf"):
                self.files[words(stem) + ending] = partial(self._drawn, plan, words(stem) + ending)
        # The plan also tells of points round the parcel, which are no doubt about its memorial.
        is_stale = any(map(_is_staleness, self._warnings))
        own = [w for w in plan.report["warnings"] if w not in doubts and not (is_stale and _is_staleness(w))]
        self._notes += [
            note
            for note in (*own, *plan.report["notes"])
            if note not in self._notes and note.code != "plotting.beyond_sheet"
        ]

    def _drawn(self, plan: PlanOutcome, name: str) -> bytes:
        with addressing(self._readers):
            return plan.document(name)

    def add_division(self, parts: Sequence[KeptLand]) -> None:
        """Add the plan that shows all the parts. They are named within their outlines, so not along their sides."""
        names, lands = {part.kept.name for part in parts}, []
        for part in parts:
            vertices = (
                replace(vertex, particulars=vertex.particulars.model_copy(update={"neighbour": side.neighbour}))
                if side.neighbour in names
                else vertex
                for vertex, side in zip(part.parcel.vertices, part.kept.sides, strict=False)
            )
            lands.append(part._replace(parcel=replace(part.parcel, vertices=tuple(vertices))))
        doubts = [*self._warnings, *(warning for part in parts for warning in part.warnings)]
        self._add_plan(_DIVISION, lands, list(dict.fromkeys(doubts)))

    def _add_text(self, stem: Message, title: Message, body: Callable[[], Iterable[str]]) -> None:
        def make() -> bytes:
            with addressing(self._readers):
                return editable_document(
                    title, body(), self._readers.language, f"{self.land.kept.name} · {words(title)}"
                )

        self.files[f"{words(stem, self._readers)}.odt"] = make

    def _add_sigef(self) -> None:
        kept, parcel = self.land.kept, self.land.parcel
        findings = incra.findings(parcel)
        self.report["findings"] = [{"vertex": f.vertex, "check": f.check, **told(f.message)} for f in findings]
        # The model has no cell for a warning, so the file's name carries it.
        stem = "sigef-COM-PENDENCIAS" if findings or self._warnings else "sigef"
        if model := open_model():
            self._notes += model.fill(kept, parcel)
            self.files[f"{stem}.ods"] = model.content
        else:
            self._notes.append(
                message(
                    "papers.no_model",
                    "There are only rows to paste. For the spreadsheet, give your copy of INCRA's model once.",
                )
            )
            self.files[f"{stem}.tsv"] = lambda: encoded(sigef_rows(parcel), "utf-8-sig")

    def preview(self) -> bytes:
        """Give the memorial as a page to read."""
        with addressing(self._readers):
            return encoded(page(MEMORIAL, self._papers.memorial()))
