"""An adjustment's report as facts and tables."""

from collector.messages import Length, Listed, Message, message, plural, words
from collector.reports.results.adjustment import AdjustmentReport, BlunderRow
from collector.reports.sheets.columns import (
    NAME,
    crew_column,
    figures,
    number,
    position_groups,
    right,
    small_length,
    small_unit,
    system_fact,
    text,
)
from collector.reports.sheets.sheet import Cell, Column, Fact, Row, Section, Sheet
from collector.survey.least_squares.labels import KIND_WORDS

SHOWN_RESIDUALS = 10

_VERDICTS = {
    "passed": message("adjust.passed", "passed"),
    "too large": message("adjust.too_large", "FAILED: there is a blunder, or the stated accuracy is too good"),
    "too small": message("adjust.too_small", "the readings fit better than their stated accuracy"),
}
_ROLES = {
    "fixed": message("adjust.role.fixed", "fixed"),
    "weighted": message("adjust.role.weighted", "weighted"),
    "adjusted": message("adjust.role.adjusted", "adjusted"),
}


def _in_its_unit(key: str, sign: str = "") -> Cell:
    def cell(row: Row) -> str:
        if f"{key}_arcsec" in row:
            return figures(row[f"{key}_arcsec"], f"{sign}z.1f") + '"'
        return f"{small_length(key, sign)(row)} {small_unit()}"

    return cell


def _target(row: Row) -> str:
    if "backsight" in row:
        return words(
            message(
                "adjust.backsight_to_target", "{backsight} to {target}", backsight=row["backsight"], target=row["to"]
            )
        )
    return str(row.get("to", ""))


def _standardised(row: Row) -> str:
    return (
        figures(row["standardised"], "+z.1f")
        if "standardised" in row
        else words(message("adjust.not_checked", "unchecked"))
    )


_PRECISION: list[Column] = [
    NAME,
    (right(message("adjust.heading.sigma_east", "σ east")), small_length("sigma_east")),
    (right(message("adjust.heading.sigma_north", "σ north")), small_length("sigma_north")),
    (right(message("adjust.heading.sigma_up", "σ up")), small_length("sigma_up")),
    (right(message("adjust.heading.major", "Major")), small_length("semi_major_95")),
    (right(message("adjust.heading.minor", "Minor")), small_length("semi_minor_95")),
    (
        right(message("adjust.heading.azimuth", "Azimuth")),
        lambda row: f"{row['ellipse_azimuth']:.0f}°" if "ellipse_azimuth" in row else "",
    ),
]
_SHIFTS: list[Column] = [
    (right(message("adjust.heading.shift_east", "Moved east")), small_length("shift_east", "+")),
    (right(message("adjust.heading.shift_north", "Moved north")), small_length("shift_north", "+")),
    (right(message("adjust.heading.shift_up", "Moved up")), small_length("shift_up", "+")),
]
_RESIDUALS: list[Column] = [
    (right(message("adjust.heading.line", "Line")), text("line")),
    (right(message("adjust.heading.setup", "Setup")), text("setup")),
    (
        right(message("adjust.heading.shot", "Shot")),
        lambda row: ", ".join(str(row[key]) for key in ("shot", "other_face") if key in row),
    ),
    (message("adjust.heading.from", "From"), text("from")),
    (message("adjust.heading.to", "To"), _target),
    (message("adjust.heading.reading", "Reading"), lambda row: words(KIND_WORDS[row["kind"]])),
    (right(message("adjust.heading.residual", "Residual")), _in_its_unit("residual", "+")),
    (right("σ"), _in_its_unit("sigma")),
    (right("w"), _standardised),
    (right("r"), number("redundancy", 2)),
]


def adjustment_sheet(name: str, report: AdjustmentReport, *, all_residuals: bool) -> Sheet:
    """Lay out the report of the job or the network of that name, with all its residuals or only the largest."""
    points = [point for point in report["points"] if point["role"] != "side shot"]
    moving = [point for point in points if any(point.get(f"sigma_{axis}") for axis in ("east", "north", "up"))]
    residuals, title = report["observations"], message("adjust.residuals", "Residuals")
    if not all_residuals:
        checked = [row for row in residuals if "standardised" in row]
        residuals = sorted(checked, key=lambda row: -abs(row["standardised"]))[:SHOWN_RESIDUALS]
        title = message("adjust.largest_residuals", "Largest residuals")
    if report["sigmas_are_scaled"]:
        scaling = message(
            "adjust.sigmas_scaled", "Sigmas are scaled by the variance factor. Major and minor: 95 % semi-axes."
        )
    else:
        scaling = message(
            "adjust.sigmas_stated", "Sigmas are from the stated accuracy. Major and minor: 95 % semi-axes."
        )
    geodetic, grid = position_groups(4, on_site="crs" not in report)
    names: list[Column] = [NAME, (message("adjust.heading.role", "Role"), lambda row: words(_ROLES[row["role"]]))]
    coordinates = [*grid, geodetic[-1]] if any("east" in p for p in points) else [*geodetic, grid[-1]]
    key = message(
        "adjust.residuals_key",
        "A residual is the reading less its adjusted value; w is that standardised, and r the redundancy.",
    )
    sections = [
        Section(message("adjust.coordinates", "Coordinates"), [names, coordinates], points),
        Section(
            message("adjust.precision", "Precision, in {unit}", unit=small_unit()),
            [_PRECISION, _SHIFTS],
            moving,
            [scaling],
        ),
        Section(title, [[*crew_column(residuals), *_RESIDUALS]], residuals, [key]),
    ]
    return Sheet(
        message("adjust.title", "Adjustment of {name}", name=name),
        _facts(report, len(points)),
        sections,
        report["notes"],
    )


def _observations(count: int) -> Message:
    return plural("adjust.observations", "{count} observation", "{count:,} observations", count=count)


def _facts(report: AdjustmentReport, points: int) -> list[Fact]:
    observations = report["observations"]
    size = message(
        "adjust.size",
        "{points}, {observations}, {spare:,} to spare",
        points=plural("adjust.points", "{count} point", "{count:,} points", count=points),
        observations=_observations(len(observations)),
        spare=report["degrees_of_freedom"],
    )
    facts: list[Fact] = [(message("adjust.network", "Network"), size)]
    facts += [system_fact(crs)] if (crs := report.get("crs")) else []
    if test := report.get("test"):
        verdict = message(
            "adjust.variance_test",
            "{factor:.3f} (95 % limits {lower:.2f} to {upper:.2f}): {verdict}",
            factor=report["variance_factor"],
            lower=test["lower"],
            upper=test["upper"],
            verdict=_VERDICTS[test["result"]],
        )
        facts += [(message("adjust.variance_factor", "Variance factor"), verdict), *_blunder_facts(report)]
        if unchecked := sum("standardised" not in row for row in observations):
            hidden = message(
                "adjust.would_not_show",
                "{observations}, in which a blunder would not show",
                observations=_observations(unchecked),
            )
            facts.append((message("adjust.unchecked_label", "Unchecked"), hidden))
    return facts


def _blunder_facts(report: AdjustmentReport) -> list[Fact]:
    blunder, limit = report.get("blunder"), report["residual_limit"]
    if blunder is None:
        none = message("adjust.no_blunder", "none shows: no standardised residual is beyond {limit:.1f}", limit=limit)
        return [(message("adjust.blunder", "Blunder"), none)]
    found = message(
        "adjust.blunder_found",
        "{reading}: about {size}; standardised residual {standardised:+.1f}, limit {limit:.1f}",
        reading=blunder["description"],
        size=_size(blunder),
        standardised=blunder["standardised"],
        limit=limit,
    )
    facts: list[Fact] = [(message("adjust.likeliest_blunder", "Likeliest blunder"), found)]
    if blunder["rivals"]:
        rivals = message(
            "adjust.rivals", "{readings}", readings=Listed((rival["description"] for rival in blunder["rivals"]), 4)
        )
        facts.append((message("adjust.as_likely", "About as likely"), rivals))
    return facts


def _size(blunder: BlunderRow) -> Message:
    metres, arcsec = blunder.get("size"), blunder.get("size_arcsec")
    length = Length(abs(metres or 0.0))
    amount = length if arcsec is None else f'{abs(arcsec):.0f}"'
    if (arcsec or metres or 0.0) > 0:
        size = message("adjust.reads_high", "{amount} too large", amount=amount)
    else:
        size = message("adjust.reads_low", "{amount} too small", amount=amount)
    if arcsec is None or metres is None:
        return size
    return message("adjust.at_target", "{size} ({length} at the target)", size=size, length=length)
