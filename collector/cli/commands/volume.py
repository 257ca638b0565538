"""`collector volume`: cut and fill of a surface."""

from pathlib import Path
from typing import Any

import click

from collector.cli.terminal.sheets import deliver, misuse_shown, output_option, report_option, show


@click.command("volume")
@click.argument("job", type=click.Path(path_type=Path))
@click.argument("name")
@click.option("--level", metavar="Z", help="Against this height, in metres, of the surface's own kind.")
@click.option("--against", metavar="OTHER", help="Against another surface.")
@click.option("--base", is_flag=True, help="As a stockpile: against the surface through its outline, or --boundary.")
@click.option("--boundary", metavar="LINE", help="Only within this closed line.")
@output_option
@report_option
def command(job: Path, output: str, to: Path | None, **given: Any) -> None:
    """Compute a surface's cut and fill, on the ground.

    Cut is where NAME is the higher. The report has a map of the depths.
    """
    from collector.office.outcome import request_of
    from collector.office.snapshot import snapshot_of
    from collector.office.volume import measure_volume
    from collector.office.volume_request import VolumeRequest

    with misuse_shown():
        request = request_of(VolumeRequest, **given)
    outcome = measure_volume(snapshot_of(job), job.stem, request)
    deliver(outcome, to)
    row = {key: value for key, value in outcome.report.items() if key != "warnings"}
    show(outcome.sheet(), outcome.report, [row], output)
