"""`collector transform`: a point list in any one system to all the columns."""

import pickle
import tempfile
from pathlib import Path

import click

from collector.cli.terminal.inputs import config_option
from collector.cli.terminal.named_lists import Answers, asking, list_options, opened, tell_notes
from collector.cli.terminal.output_file import output_option
from collector.cli.terminal.printed_tables import (
    POSITION_COLUMNS,
    SPARE,
    TextTable,
    format_option,
    number,
    print_positions,
)
from collector.cli.terminal.speaking import warn
from collector.messages import Message, message
from collector.notation import unit_name
from collector.text_files import file_errors

LOCAL_COLUMNS = [(f">Local {axis}", number(f"local_{axis}")) for axis in "xyz"]


@click.command("transform")
@click.argument("file", type=click.Path(path_type=Path, allow_dash=True))
@config_option
@format_option
@list_options
@output_option
def command(file: Path, config: Path | None, output: str, answers: Answers) -> None:
    """Give a point list in every coordinate system.

    FILE is CSV, text, xlsx, xls, ods, GeoJSON, KML, KMZ, a shapefile, LandXML, DXF, JobXML or DC; `-` is standard
    input. The job file gives the `crs`, any `geoid`, and the `origin` of local coordinates.
    """
    from collector.engine.importing import site_of, survey_of, transformed
    from collector.engine.views.rows import table_rows
    from collector.exchange.job_file import read_job_file
    from collector.exchange.lists import ListOptions, ListReading
    from collector.job.schema import JobFile

    survey = survey_of(read_job_file(config).file if config else JobFile())
    # Results wait on the disk, so that a mistake on the last line leaves no half of a list that looks whole.
    with opened(file) as source, tempfile.TemporaryFile() as results:

        def compute(given: Answers) -> tuple[int, list[Message]]:
            reading, count = ListReading(source, ListOptions.of(given), site_of(survey)), 0
            results.seek(0)
            for table in transformed(survey, reading):
                with file_errors(tempfile.gettempdir(), "write"):
                    pickle.dump(table, results)
                count += 1
            return count, reading.notes

        count, notes = asking(answers, compute)
        results.seek(0)
        tables = (pickle.load(results) for _ in range(count))
        if output == "table":
            spare = (*SPARE, ("Local x", "Local y", "Local z"))
            readable = TextTable([*POSITION_COLUMNS[:-1], *LOCAL_COLUMNS, POSITION_COLUMNS[-1]], spare)
            for table in tables:
                readable.print(table_rows(table))
        else:
            print_positions(tables, output, table_rows)
    tell_notes(notes)
    grid_unit = survey.control.grid.metres_per_unit
    if grid_unit != 1:
        warn(
            message(
                "imports.transformed_grid_unit",
                "East and north are written in {unit}, and other lengths in metres.",
                unit=unit_name(grid_unit),
            )
        )
    elif survey.settings.units.length not in (None, "metres"):
        warn(message("imports.transformed_in_metres", "Lengths are written in metres, though the job shows feet."))
