"""`collector export`: a job as a list, a drawing or a field book."""

import sys
from pathlib import Path
from typing import Any

import click

from collector.cli.terminal.garbage import keep_garbage
from collector.messages import message


@click.command("export")
@click.argument("job", type=click.Path(path_type=Path))
@click.option("--to", type=click.Path(path_type=Path), help="Its ending gives the format. Default: standard output.")
@click.option("--format", metavar="NAME", help="In place of the ending's, such as csv-br, dxf-flat or gsi8.")
@click.option("--points", metavar="NAMES", help="Only these, such as M26,100-140.")
@click.option(
    "--height",
    type=click.Choice(["elevation", "h"]),
    help="The Z of a drawing or a list. Default: the one that more points have.",
)
@click.option(
    "--unit",
    type=click.Choice(["m", "ft", "us-ft"], case_sensitive=False),
    help="Of every length in CSV, DXF, LandXML or the field book. Default: the grid's, and metres in a site job.",
)
@click.option(
    "--rows",
    type=click.Choice(["all", "points", "shots"]),
    help="For CSV. points: one row a name. shots: one a reading, as replay gives. all: the points, and every other "
    "shot that counts. Default: all, or points if the columns lack `shot`.",
)
@click.option("--columns", metavar="NAMES", help="For CSV, such as name,east,north or PNEZD.")
@click.option("--header/--no-header", default=None, help="For CSV. Default: with one.")
@click.option("--surface", metavar="NAME", help="For DXF, its faces. For LandXML, only this one. Default: all there.")
@click.option("--faces/--no-faces", default=None, help="For DXF with --surface. Default: with them.")
@click.option("--contours", metavar="INTERVAL", help="For DXF: contours at this interval, in metres.")
def command(job: Path, to: Path | None, **given: Any) -> None:
    """Write a job as CSV, a drawing or a field book. Capture may go on.

    \b
    .csv              points and shots; --format csv-br for a Brazilian Excel
    .geojson  .kml    on WGS 84
    .dxf              3D; --format dxf-flat for a flat drawing
    .xml  .gpkg       LandXML; GeoPackage
    .gsi  .m5         coordinates to load into an instrument; for an Elta R, --format m5-elta
    .raw              the bytes as they were captured, without setups or corrections
    .html             the field book, to print
    """
    keep_garbage()
    from pydantic import ValidationError

    from collector.cli.terminal.speaking import misuse, warn
    from collector.engine.exporting import export_to_file, export_to_stream
    from collector.exchange.export_options import ExportOptions
    from collector.fields import explain
    from collector.text_files import file_errors

    try:
        options = ExportOptions.model_validate({key: value for key, value in given.items() if value is not None})
    except ValidationError as error:
        raise misuse(explain(error.errors()[0])) from error
    if to is None or str(to) == "-":
        with file_errors(message("exports.standard_output", "standard output"), "write"):
            notes = export_to_stream(job, sys.stdout.buffer, options)
            sys.stdout.buffer.flush()
    else:
        notes = export_to_file(job, to, options)
    for note in notes:
        warn(note)
