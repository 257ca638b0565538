"""`collector compare`: the orthogonal transform beside Puissant and UTM."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from collector.cli.terminal.named_lists import Answers
from collector.cli.terminal.parcel_options import check_cut, cut_options, open_file, parcel_options, request_of
from collector.cli.terminal.sheets import deliver, output_option, report_option, show


@click.command("compare")
@parcel_options
@cut_options
@output_option
@report_option
def command(
    file: Path,
    points: str | None,
    config: Path | None,
    crs: str | None,
    mean_height: float | None,
    answers: Answers,
    output: str,
    to: Path | None,
    **cut: Any,
) -> None:
    """Set the orthogonal transform beside Puissant and UTM.

    For a job, its shots, with a plot of the miss against distance. For a point list, or a job with --points, the
    parcel's area, and its division if you give one as for `divide`.
    """
    from collector.office.compare import compare_methods
    from collector.office.parcel_requests import CutRequest

    if any(cut.values()):
        check_cut(cut)
    request = request_of(CutRequest, points=points, mean_height=mean_height, **cut)
    outcome = compare_methods(open_file(file, config, crs, answers), request)
    deliver(outcome, to)
    report: Mapping[str, Any] = outcome.report
    show(outcome.sheet(), report, report["shots" if "shots" in report else "methods"], output)
