"""`collector parcel`: area, perimeter and sides, INCRA's checks, and the papers for SIGEF."""

from pathlib import Path

import click

from collector.cli.terminal.parcel_options import NamedParcel, parcel_options
from collector.cli.terminal.sheets import deliver, file_option, keep_inputs, output_option, report_option, show
from collector.text_files import replacing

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
    parcel: NamedParcel,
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
    from collector.office.parcel import MEMORIAL, measure_parcel
    from collector.office.parcel_requests import ParcelRequest

    keep_inputs(sigef_rows, parcel.file, sides)
    request = parcel.request(ParcelRequest, open=is_open, strict=strict)
    outcome = measure_parcel(parcel.read(), request, details=details, sides=sides)
    deliver(outcome, None)
    # The option says which document is meant, whatever the user calls its file.
    for path, document in ((sigef_rows, "rows.tsv"), (memorial, MEMORIAL), (to, f"report{to.suffix}" if to else "")):
        if path:
            content = outcome.document(document)
            with replacing(path) as scratch:
                scratch.write_bytes(content)
    show(outcome.sheet(), outcome.report, outcome.report["sides"], output)
    if outcome.failure:
        raise outcome.failure
