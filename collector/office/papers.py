"""Makes all of a parcel's papers at once: its plan, its memorial, its neighbours' declarations and SIGEF's sheet."""

import io
import math
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from collector.engine.views.units import units
from collector.exchange.delivery import SOLUTION_MEANINGS
from collector.exchange.sigef.writer import for_sigef, height_of, sigef_rows
from collector.messages import Audience, Listed, Message, addressing, message, told, words
from collector.notation import printable
from collector.office.firm import read_firm
from collector.office.kept_lands import KeptLand, doubts_of, kept_land, part_lands
from collector.office.outcome import FilesOutcome, encoded
from collector.office.papers_request import PapersRequest
from collector.office.parcel_source import JobCopy
from collector.office.plan import draw_job_plan, on_paper
from collector.office.plan_request import PlanRequest
from collector.office.sigef_model import open_model
from collector.reports.boundary_papers import DECLARATION, MEMORIAL, BoundaryPapers
from collector.reports.editable_document import editable_document
from collector.reports.printable_page import page
from collector.reports.results.kept_parcels import PapersReport, ParcelPapers
from collector.reports.results.plans import PlanReport
from collector.reports.sheets.parcels import land_area
from collector.reports.sheets.sheet import Sheet
from collector.survey.parcels import incra
from collector.survey.parcels.parcel import Parcel

Files = dict[str, Callable[[], bytes]]

_NOT_IN_A_FILE_NAME = re.compile(r'[<>:"/\\|?*]')
_PLAN = message("papers.file_plan", "plan")
_DIVISION = message("papers.file_division", "division")


def make_papers(job: JobCopy, request: PapersRequest) -> FilesOutcome[PapersReport]:
    """Make a parcel's papers: all of them as .zip, and its memorial to read as .html. Each part has its own folder."""
    lands = [kept_land(job, request.parcel), *(part_lands(job, request.parcel) if request.with_parts else ())]
    whole, *parts = (_Dossier(job, request, land) for land in lands)
    if parts:
        whole.add_plan(with_parts=True)
    files = dict(whole.files)
    for number, part in enumerate(parts, 1):
        folder = f"{number:02d} {_file_name(part.land.kept.name)}"
        files |= {f"{folder}/{name}": make for name, make in part.files.items()}
    report = PapersReport(parcels=[dossier.report for dossier in (whole, *parts)], files=list(files))
    return FilesOutcome(
        report,
        sheet=lambda: Sheet(request.parcel, [(row["name"], land_area(row["area"])) for row in report["parcels"]], []),
        units=units(job.engine),
        files={".zip": lambda: _zipped(files), ".html": whole.preview},
    )


def _file_name(text: str) -> str:
    """Make a name that Windows takes, and that leads into no other folder. It goes after a number."""
    return _NOT_IN_A_FILE_NAME.sub("_", printable(text))[:50].strip(" .") or "_"


def _zipped(files: Files) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, make in files.items():
            archive.writestr(name, make())
    return file.getvalue()


def _unsaid(parcel: Parcel) -> Iterator[incra.IncraFinding]:
    """Find the cells that SIGEF's sheet needs and that would be empty."""
    for vertex in parcel.vertices:
        if not vertex.particulars.method:
            said = message("papers.lacks_method", "no method of positioning: give it under Vertices")
            yield incra.IncraFinding(vertex.name, "method", said)
        if not vertex.particulars.boundary:
            said = message(
                "papers.lacks_boundary", "the side from there has no kind of boundary: give it under Neighbours"
            )
            yield incra.IncraFinding(vertex.name, "boundary", said)
        if height_of(vertex) and math.isfinite(vertex.precision) and math.isnan(vertex.sigmas[2]):
            said = message("papers.lacks_height_sigma", "the height has no sigma")
            yield incra.IncraFinding(vertex.name, "height", said)


class _Dossier:
    """One parcel's files, by name, and its report."""

    def __init__(self, job: JobCopy, request: PapersRequest, land: KeptLand) -> None:
        self._job, self._request, self.land = job, request, land
        kept, parcel, firm = land.kept, land.parcel, read_firm()
        ordered = for_sigef(parcel) if kept.incra else parcel.clockwise_from_north()
        self._readers = Audience("pt")._replace(surface="page") if kept.incra else on_paper(job)  # as INCRA reads
        self.files: Files = {}
        self._warnings, self._notes = doubts_of(job, [land])
        self._notes += self._blanks()
        self.report = ParcelPapers(
            name=kept.name, area=parcel.area, perimeter=parcel.perimeter, warnings=self._warnings, notes=self._notes
        )
        self.add_plan(with_parts=False)
        surveyor = " · ".join(filter(None, (firm.surveyor, firm.credential)))
        self._papers = BoundaryPapers(
            kept, ordered, job.solution, SOLUTION_MEANINGS[job.solution], surveyor, firm.incra_code, self._warnings
        )
        self._add_text(message("papers.file_memorial", "description"), MEMORIAL, self._papers.memorial)
        self._add_declarations()
        if kept.incra:
            self._add_sigef()

    def _blanks(self) -> list[Message]:
        kept, notes = self.land.kept, []
        codes = {vertex.name: vertex.code for vertex in self.land.parcel.vertices}
        if sides := [f"{codes.get(s.start, s.start)}–{codes.get(s.end, s.end)}" for s in kept.sides if not s.adjoiner]:
            notes.append(
                message("papers.no_neighbour", "No neighbour, and so no declaration: {sides}.", sides=Listed(sides))
            )
        if not kept.owner:
            notes.append(message("papers.no_owner", "No holder is named, so the papers leave a blank."))
        if not read_firm().surveyor:
            notes.append(message("papers.no_surveyor", "The firm's details name no surveyor to sign."))
        return notes

    def add_plan(self, *, with_parts: bool) -> None:
        """Add the parcel's plan, or that of its division. Of the survey round it, it has only lines and symbols."""
        asked = self._request.model_dump(include={"paper", "scale"})
        request = PlanRequest(parcel=self.land.kept.name, with_parts=with_parts, names=False, heights=False, **asked)
        with addressing(self._readers):
            plan, stem = draw_job_plan(self._job, request), words(_DIVISION if with_parts else _PLAN)
        self.files |= {stem + ending: partial(self._drawn, plan, stem + ending) for ending in (".pdf", ".dxf")}
        # A point round the parcel is no doubt about its memorial. The parts tell their own doubts.
        of_plan = (said for said in (*plan.report["warnings"], *plan.report["notes"]) if said not in self._notes)
        self._notes += [said for said in of_plan if said.code.startswith("plotting.")]

    def _drawn(self, plan: FilesOutcome[PlanReport], name: str) -> bytes:
        with addressing(self._readers):
            return plan.document(name)

    def _add_declarations(self) -> None:
        neighbours = self._papers.neighbours()
        public = [
            who for who, sides in neighbours.items() if who.is_public(s.start.particulars.boundary for s in sides)
        ]
        for number, who in enumerate((who for who in neighbours if who not in public), 1):
            title = _file_name(who.owner or who.neighbour or who.registration)
            stem = message("papers.file_declaration", "declaration {number} {who}", number=f"{number:02d}", who=title)
            self._add_text(stem, DECLARATION, partial(self._papers.declaration, who, neighbours[who]))
        if public:
            self._notes.append(
                message(
                    "papers.nobody_signs",
                    "A road or water gets no declaration: {names}. "
                    "If somebody must sign there, give them as its holder.",
                    names=Listed(who.neighbour for who in public),
                )
            )

    def _add_text(self, stem: Message, title: Message, body: Callable[[], Iterable[str]]) -> None:
        def make() -> bytes:
            with addressing(self._readers):
                return editable_document(
                    title, body(), self._readers.language, f"{self.land.kept.name} · {words(title)}"
                )

        self.files[f"{words(stem, self._readers)}.odt"] = make

    def _add_sigef(self) -> None:
        kept, parcel = self.land.kept, self.land.parcel
        findings = [*incra.findings(parcel), *_unsaid(parcel)]
        codes = {vertex.name: vertex.code for vertex in parcel.vertices}
        self.report["findings"] = [{"vertex": codes[f.vertex], "check": f.check, **told(f.message)} for f in findings]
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
