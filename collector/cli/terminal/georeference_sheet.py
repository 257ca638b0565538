"""A georeference's report as facts and tables."""

from collector.cli.terminal.printed_tables import Column, Json, text
from collector.cli.terminal.wording import flag_words
from collector.notation import format_dms, format_latitude, format_longitude
from collector.reports.sheets.columns import position_groups as place_groups
from collector.reports.sheets.columns import small_length as millimetres
from collector.reports.sheets.columns import system_fact
from collector.reports.sheets.sheet import Section, Sheet

_RESIDUALS: list[Column] = [
    ("Name", text("name")),
    *((f">{axis.title()}", millimetres(axis, "+")) for axis in ("east", "north", "up")),
    (">Miss", millimetres("distance")),
    ("Weight", lambda row: "" if row["used"] else "left out"),
]


def georeference_sheet(name: str, report: Json) -> Sheet:
    anchor = report["anchor"]
    place = f"{format_latitude(anchor['lat'])} {format_longitude(anchor['lon'])}"
    facts = [
        system_fact(report["crs"]),
        ("Shift", f"east {anchor['east']:.3f}, north {anchor['north']:.3f} is at {place}"),
        ("Rotation", f"the survey's north has geodetic azimuth {format_dms(report['rotation'] % 360, 1)} there"),
        ("Lengths", f"true on the ground at a height of {anchor['height']:z.1f} m"),
    ]
    if "height_shift" in report:
        facts.append(("Heights", f"{report['heights']} is the survey's elevation {report['height_shift']:+z.3f} m"))
    if "scale" in report:
        use = "applied" if report["scale_applied"] else "a check, not applied"
        facts.append(("Scale", f"{report['scale']:.7f} ({report['scale_ppm']:+z,.1f} ppm): {use}"))
    facts += [("Solution", report["solution"])] if "solution" in report else []
    verdict = f"{report['rms']:.3f} m rms: {'within tolerance' if report['passed'] else 'FAILED'}"
    facts.append(("Fit", verdict if report["checked"] or not report["passed"] else "NOT CHECKED: no point is to spare"))
    groups: list[list[Column]] = [[("Name", text("name"))], *place_groups(), [("Code", text("code"))]]
    sections = [
        Section("Residuals, in mm", [_RESIDUALS], report["residuals"], ["The placed survey less the known point."]),
        Section("Points", [*groups, [("Flags", flag_words)]], report.get("points", ())),
    ]
    warnings = [*(problem["message"] for problem in report["problems"]), *report["notes"]]
    return Sheet(f"Georeference of {name}", facts, sections, warnings)
