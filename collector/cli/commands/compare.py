"""`collector compare`: the orthogonal transform beside Puissant and UTM."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.cli.terminal.named_lists import Answers
from collector.cli.terminal.parcel_options import cut_options, division_spec, open_file, parcel_options, units_of
from collector.cli.terminal.parcel_sheets import METHODS, planes_sheet, shots_sheet
from collector.cli.terminal.sheets import output_option, report_option, save, show

if TYPE_CHECKING:
    from collector.office.parcel_source import JobCopy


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
    from collector.office.parcel_reports import parcel_comparison
    from collector.reports.plans.parcel_plan import division_plan, parcel_plan

    source, is_cut = open_file(file, config, crs, answers), any(cut.values())
    if source.is_stored and points is None and not is_cut:
        _compare_shots(file.name, source, output, to)
        return
    parcel = source.parcel(points, mean_height)
    division = source.divide(parcel, division_spec(parcel.names, cut)) if is_cut else None
    report = parcel_comparison(source, parcel, division)
    sheet = planes_sheet(file.name, report, units_of(source))
    if to:
        save(to, sheet, (division_plan(division) if division else parcel_plan(parcel)).svg)
    show(sheet, report, report["methods"], output)


def _compare_shots(name: str, source: "JobCopy", output: str, to: Path | None) -> None:
    import numpy as np

    from collector.office.parcel_reports import shot_comparison
    from collector.reports.plans.miss_plot import miss_plot

    report = shot_comparison(source)
    sheet = shots_sheet(name, report, units_of(source))
    if to:
        columns = {key: np.array([row.get(key) for row in report["shots"]], float) for key in report["largest"]}
        distances, tolerance = columns.pop("distance"), source.state.settings.tolerances.horizontal
        save(to, sheet, miss_plot(distances, {METHODS[key]: column for key, column in columns.items()}, tolerance))
    show(sheet, report, report["shots"], output)
