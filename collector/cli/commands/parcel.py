"""`collector parcel`: area, perimeter and sides, INCRA's checks, and the papers for SIGEF."""

from pathlib import Path

import click

from collector.cli.terminal.named_lists import Answers
from collector.cli.terminal.parcel_options import open_file, parcel_options, units_of
from collector.cli.terminal.parcel_sheets import parcel_sheet
from collector.cli.terminal.sheets import file_option, keep_inputs, output_option, report_option, save, show, write
from collector.errors import UserError
from collector.notation import counted

FILE = click.Path(path_type=Path, dir_okay=False)


@click.command("parcel")
@parcel_options
@click.option("--open", "is_open", is_flag=True, help="A stretch of boundary, not a ring: sides only.")
@click.option("--details", type=FILE, help="YAML: the owner, and each vertex's code, method and neighbour.")
@click.option("--sides", type=FILE, help="SIGEF's download of the sides: boundaries and neighbours.")
@output_option
@report_option
@file_option("--sigef-rows", "Rows to paste into SIGEF's spreadsheet (.tsv).", ".tsv")
@file_option("--memorial", "A draft memorial descritivo, in Portuguese (.html).", ".html", ".htm")
@click.option("--strict", is_flag=True, help="Fail if a vertex does not meet INCRA's rules.")
def command(
    file: Path,
    points: str | None,
    config: Path | None,
    crs: str | None,
    mean_height: float | None,
    answers: Answers,
    is_open: bool,
    details: Path | None,
    sides: Path | None,
    output: str,
    to: Path | None,
    sigef_rows: Path | None,
    memorial: Path | None,
    strict: bool,
) -> None:
    """Give a parcel's area, perimeter and sides, as INCRA defines them.

    FILE is a point list, SIGEF's CSV download of the vertices, or a job with --points. Nothing here certifies a parcel.
    """
    from collector.exchange.parcel_details import Details, read_details
    from collector.exchange.sigef import writer as rows
    from collector.office.parcel_reports import parcel_report
    from collector.office.parcel_source import with_sides
    from collector.reports import memorial as memorials
    from collector.reports.plans.parcel_plan import parcel_plan
    from collector.survey.parcels.parcel import measure

    keep_inputs(sigef_rows, file, sides)
    source = open_file(file, config, crs, answers)
    rings = source.ring_vertices(points)
    rings = with_sides(sides, rings) if sides else rings
    said, rings = read_details(details, rings) if details else (Details(), rings)
    parcel = measure(source.state.survey.control.grid, rings[0], rings[1:], height=mean_height, closed=not is_open)
    report = parcel_report(source, parcel)
    sheet = parcel_sheet(file.name, report, units_of(source))
    if sigef_rows:
        write(sigef_rows, rows.sigef_rows(parcel), "utf-8-sig")
    if memorial:
        write(memorial, memorials.memorial(parcel, said, source.solution))
    if to:
        save(to, sheet, parcel_plan(parcel).svg)
    show(sheet, report, report["sides"], output)
    if strict and report.get("findings"):
        raise UserError(f"{counted(len(report['findings']), 'finding')} against INCRA's rules")
