"""An adjustment's report as facts and tables."""

from collections.abc import Callable

from collector.cli.terminal.printed_tables import Column, Json, number, text
from collector.notation import counted, listed
from collector.reports.sheets.columns import position_groups as place_groups
from collector.reports.sheets.columns import small_length as millimetres
from collector.reports.sheets.columns import system_fact
from collector.reports.sheets.sheet import Section, Sheet

SHOWN_RESIDUALS = 10

_AXES = "Major and minor: 95 % semi-axes."
_VERDICTS = {
    "passed": "passed",
    "too large": "FAILED: there is a blunder, or the stated accuracy is too good",
    "too small": "the readings fit better than their stated accuracy",
}


def _in_its_unit(key: str, sign: str = "") -> Callable[[Json], str]:
    def cell(row: Json) -> str:
        return f'{row[f"{key}_arcsec"]:{sign}z.1f}"' if f"{key}_arcsec" in row else f"{millimetres(key, sign)(row)} mm"

    return cell


_PRECISION: list[Column] = [
    ("Name", text("name")),
    *((f">σ {axis}", millimetres(f"sigma_{axis}")) for axis in ("east", "north", "up")),
    (">Major", millimetres("semi_major_95")),
    (">Minor", millimetres("semi_minor_95")),
    (">Azimuth", lambda row: f"{row['ellipse_azimuth']:.0f}°" if "ellipse_azimuth" in row else ""),
]
_SHIFTS: list[Column] = [(f">Moved {axis}", millimetres(f"shift_{axis}", "+")) for axis in ("east", "north", "up")]
_RESIDUALS: list[Column] = [
    (">Line", text("line")),
    (">Setup", text("setup")),
    (">Shot", lambda row: ", ".join(str(row[key]) for key in ("shot", "other_face") if key in row)),
    ("From", text("from")),
    ("To", lambda row: " to ".join(row[key] for key in ("backsight", "to") if key in row)),
    ("Reading", lambda row: row["kind"].replace("_", " ")),
    (">Residual", _in_its_unit("residual", "+")),
    (">σ", _in_its_unit("sigma")),
    (">w", lambda row: f"{row['standardised']:+z.1f}" if "standardised" in row else "unchecked"),
    (">r", number("redundancy", 2)),
]


def adjustment_sheet(name: str, report: Json, *, all_residuals: bool) -> Sheet:
    points = [point for point in report["points"] if point["role"] != "side shot"]
    moving = [point for point in points if any(point.get(f"sigma_{axis}") for axis in ("east", "north", "up"))]
    residuals, title = report["observations"], "Residuals"
    if not all_residuals:
        checked = [row for row in residuals if "standardised" in row]
        residuals = sorted(checked, key=lambda row: -abs(row["standardised"]))[:SHOWN_RESIDUALS]
        title = "Largest residuals"
    scaling = "scaled by the variance factor" if report["sigmas_are_scaled"] else "from the stated accuracy"
    geodetic, grid = place_groups(4)
    names: list[Column] = [("Name", text("name")), ("Role", text("role"))]
    coordinates = [*grid, geodetic[-1]] if any("east" in p for p in points) else [*geodetic, grid[-1]]
    key = "A residual is the reading less its adjusted value; w is that standardised, and r the redundancy."
    sections = [
        Section("Coordinates", [names, coordinates], points),
        Section("Precision, in mm", [_PRECISION, _SHIFTS], moving, [f"Sigmas are {scaling}. {_AXES}"]),
        Section(title, [_RESIDUALS], residuals, [key]),
    ]
    return Sheet(f"Adjustment of {name}", _facts(report, len(points)), sections, report["notes"])


def _facts(report: Json, points: int) -> list[tuple[str, str]]:
    observations = report["observations"]
    size = f"{counted(points, 'point')}, {counted(len(observations), 'observation')}"
    facts = [("Network", f"{size}, {report['degrees_of_freedom']:,} to spare")]
    facts += [system_fact(report["crs"])] if "crs" in report else []
    if test := report.get("test"):
        limits = f"95 % limits {test['lower']:.2f} to {test['upper']:.2f}"
        facts.append(("Variance factor", f"{report['variance_factor']:.3f} ({limits}): {_VERDICTS[test['result']]}"))
        facts += _blunder_facts(report)
        if unchecked := sum("standardised" not in row for row in observations):
            facts.append(("Unchecked", f"{counted(unchecked, 'observation')}, in which a blunder would not show"))
    return facts


def _blunder_facts(report: Json) -> list[tuple[str, str]]:
    blunder, limit = report.get("blunder"), f"{report['residual_limit']:.1f}"
    if blunder is None:
        return [("Blunder", f"none shows: no standardised residual is beyond {limit}")]
    if "size_arcsec" in blunder:
        size = f'{abs(blunder["size_arcsec"]):.0f}" too {"large" if blunder["size_arcsec"] > 0 else "small"}'
        size += f" ({abs(blunder['size']):.3f} m at the target)" if "size" in blunder else ""
    else:
        size = f"{abs(blunder['size']):.3f} m too {'large' if blunder['size'] > 0 else 'small'}"
    evidence = f"standardised residual {blunder['standardised']:+.1f}, limit {limit}"
    facts = [("Likeliest blunder", f"{blunder['description']}: about {size}; {evidence}")]
    if blunder["rivals"]:
        facts.append(("About as likely", listed([rival["description"] for rival in blunder["rivals"]], 4)))
    return facts
