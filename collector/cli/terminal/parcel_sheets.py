"""Parcels, divisions and comparisons as sheets to read, in the user's units."""

from collections.abc import Callable

from collector.cli.terminal.printed_tables import Column, number, text
from collector.cli.terminal.wording import Json, TerminalUnits
from collector.notation import METRES_PER, format_latitude, format_longitude, listed
from collector.reports.sheets.columns import position_groups as place_groups
from collector.reports.sheets.columns import system_fact
from collector.reports.sheets.sheet import Section, Sheet

METHODS = {
    "orthogonal": "Orthogonal",
    "puissant": "Puissant",
    "utm_corrected": "UTM, corrected",
    "utm_uncorrected": "UTM, uncorrected",
}
SQUARE_FEET_PER_ACRE = 43_560

_NAME: list[Column] = [("Name", text("name"))]


def _area(area: float, units: TerminalUnits) -> str:
    if units.length_unit == "metres":
        return f"{area:,.2f} m² ({area / 10_000:,.4f} ha)"
    return f"{area:,.2f} m² ({area / METRES_PER[units.length_unit] ** 2 / SQUARE_FEET_PER_ACRE:,.4f} acres)"


def _length(key: str, units: TerminalUnits) -> Callable[[Json], str]:
    return lambda row: units.length(row.get(key))


def _facts(report: Json, units: TerminalUnits) -> list[tuple[str, str]]:
    facts = [("Area", _area(report["area"], units))] if "area" in report else []
    facts += [(key.title(), units.length(report[key])) for key in ("perimeter", "length") if key in report]
    if origin := report.get("origin"):
        place = f"{format_latitude(origin['lat'])} {format_longitude(origin['lon'])}, {units.length(origin['height'])}"
        facts.append(("Local system at", place))
    system = system_fact(report["crs"])[1] if "crs" in report else "site"
    facts.append(("Coordinates", f"{system}, {report['solution']} positions"))
    if units.length_unit != "metres":
        grid = ", but east and north in the unit of the crs" * ("crs" in report)
        facts.append(("Units", f"figures that name no unit are in metres{grid}"))
    return facts


def _sides(title: str, rows: list[Json], report: Json, units: TerminalUnits) -> Section:
    north = ">Geodetic azimuth" if report["system"] == "local_geodetic" else ">Bearing"
    columns: list[Column] = [("From", text("from")), ("To", text("to")), (">Length", _length("length", units))]
    return Section(title, [[*columns, (north, lambda row: units.angle(row["azimuth"]))]], rows)


def parcel_sheet(name: str, report: Json, units: TerminalUnits) -> Sheet:
    particulars: list[Column] = [
        ("Vertex code", text("code")),
        (">Precision", number("precision")),
        (">Limit", lambda row: number("precision_limit", 2)(row) if "precision" in row else ""),
        ("Method", text("method")),
        ("Boundary", text("boundary")),
    ]
    sections = []
    for count, ring in enumerate([report, *report.get("inner_rings", ())]):
        which = f" of inner ring {count}, {_area(ring['area'], units)}" if count else ""
        sections.append(_sides(f"Sides{which}", ring["sides"], report, units))
        sections.append(Section(f"Vertices{which}", [_NAME, *place_groups(), particulars], ring["vertices"]))
    facts, by_message = _facts(report, units), dict[str, list[str]]()
    if "findings" in report:
        for finding in report["findings"]:
            by_message.setdefault(finding["message"], []).append(finding["vertex"])
        unmet = listed(list(dict.fromkeys(finding["check"] for finding in report["findings"])))
        verdict = f"NOT MET: {unmet}" if by_message else "codes and precision pass; this is no certification"
        facts.append(("INCRA's rules", verdict))
    findings = [f"{listed(names, 4)}: {message}." for message, names in by_message.items()]
    sections.append(Section("INCRA's rules", [], report.get("findings", ()), findings))
    return Sheet(f"Parcel of {name}", facts, sections, report["warnings"])


def division_sheet(name: str, report: Json, units: TerminalUnits) -> Sheet:
    on_earth = report["system"] == "local_geodetic"
    parts: list[Column] = [
        (">Part", text("part")),
        (">Area", lambda row: _area(row["area"], units)),
        (">Alone", lambda row: f"{row['own_area']:,.2f} m²" if on_earth else ""),
        (">Perimeter", _length("perimeter", units)),
    ]
    points: list[Column] = [
        (">Along its side", lambda row: f"{units.length(row['distance'])} from {row['from']}"),
        (">", lambda row: f"{units.length(row['remaining'])} from {row['to']}"),
    ]
    notes = ["Alone: as a parcel of its own, with its own origin and mean height."] * on_earth
    notes += [f"Part {part['part']}: {'; and '.join(map(', '.join, part['rings']))}." for part in report["parts"]]
    sections = [
        Section("Parts", [parts], report["parts"], notes),
        _sides("Dividing lines", report["lines"], report, units),
        Section("New vertices", [_NAME, *place_groups(heights=False), points], report["points"]),
    ]
    return Sheet(f"Division of {name}", _facts(report, units), sections, report["warnings"])


def _millimetres(key: str) -> Callable[[Json], str]:
    return lambda row: f"{row[key] * 1000:,.2f} mm" if key in row else ""


def shots_sheet(name: str, report: Json, units: TerminalUnits) -> Sheet:
    methods = {key: title for key, title in METHODS.items() if key in report["largest"]}
    facts = [(title, f"misses by up to {_millimetres(key)(report['largest'])}") for key, title in methods.items()]
    columns: list[Column] = [
        (">Shot", text("shot")),
        ("Name", text("name")),
        ("Station", text("station")),
        (">Distance", _length("distance", units)),
        *((f">{title}", _millimetres(key)) for key, title in methods.items()),
    ]
    note = "Corrected: for height, scale factor and arc to chord. Uncorrected: ground distances on the grid."
    section = Section("Horizontal miss from the orthogonal transform", [columns], report["shots"], [note])
    return Sheet(f"Methods compared on {name}", [*facts, *_facts(report, units)], [section], report["warnings"])


def planes_sheet(name: str, report: Json, units: TerminalUnits) -> Sheet:
    method: Column = ("Method", lambda row: METHODS[row["method"]])
    whole: list[Column] = [
        method,
        (">Area", lambda row: _area(row["area"], units)),
        (">Difference", lambda row: f"{row['area_difference']:+z,.2f} m²"),
        (">Perimeter", _length("perimeter", units)),
    ]
    divided = [row for row in report["methods"] if row.keys() & {"parts", "problem"}]
    parts = [
        f"{METHODS[row['method']]}: {row.get('problem') or '; '.join(f'{area:,.2f}' for area in row['parts'])}"
        for row in divided
    ]
    note = "Puissant and corrected UTM are raised to the parcel's mean height."
    shifts: list[Column] = [method, (">New vertices move", _millimetres("largest_shift"))]
    sections = [
        Section("The parcel in each plane", [whole], report["methods"], [note]),
        Section("Its division", [shifts], divided),
        Section("True areas of its parts, in m²", [], divided, parts),
    ]
    facts = [*_facts(report, units), ("UTM zone", report["utm_zone"])]
    return Sheet(f"Methods compared on {name}", facts, sections, report["warnings"])
