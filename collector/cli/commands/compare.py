"""`collector compare`: the orthogonal transform beside Puissant and UTM."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from collector.cli.terminal.parcel_options import NamedParcel, check_cut, cut_options, parcel_options
from collector.cli.terminal.sheets import deliver, output_option, report_option, show


@click.command("compare")
@parcel_options
@cut_options
@output_option
@report_option
def command(
    parcel: NamedParcel,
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
    request = parcel.request(CutRequest, **cut)
    outcome = compare_methods(parcel.read(), request)
    deliver(outcome, to)
    report: Mapping[str, Any] = outcome.report
    show(outcome.sheet(), report, report["shots" if "shots" in report else "methods"], output)
