"""The sheets that set the orthogonal transform beside Puissant and UTM."""

from collector.messages import Area, Length, Message, audience, message, verbatim, words
from collector.reports.results.parcels import MethodRow, ParcelComparison, ShotComparison
from collector.reports.sheets.columns import NAME, crew_column, figures, right, text
from collector.reports.sheets.parcels import (
    AREA,
    METHOD,
    PERIMETER,
    heading_facts,
    land_area,
    length_with_unit,
    source_facts,
)
from collector.reports.sheets.sheet import Cell, Column, Row, Section, Sheet

METHODS = {
    "orthogonal": message("compare.orthogonal", "Orthogonal"),
    "puissant": message("compare.puissant", "Puissant"),
    "utm_corrected": message("compare.utm_corrected", "UTM, corrected"),
    "utm_uncorrected": message("compare.utm_uncorrected", "UTM, uncorrected"),
}


def _miss(key: str) -> Cell:
    """Make a cell for a miss, which may be a hundredth of a millimetre."""

    def cell(row: Row) -> str:
        if key not in row:
            return ""
        if audience().length_unit == "metres":
            return f"{figures(row[key] * 1000, ',.2f')} mm"
        return Length(row[key]).shown(audience(), ",.5f")

    return cell


def _title(name: str) -> Message:
    return message("compare.title", "Methods compared on {name}", name=name)


def shots_sheet(name: str, report: ShotComparison) -> Sheet:
    """Lay out each method's miss on a job's shots."""
    methods = {key: title for key, title in METHODS.items() if key in report["largest"]}
    facts = [
        (title, message("compare.largest_miss", "misses by up to {miss}", miss=_miss(key)(report["largest"])))
        for key, title in methods.items()
    ]
    columns: list[Column] = [
        *crew_column(report["shots"]),
        (right(message("compare.shot", "Shot")), text("shot")),
        NAME,
        (message("compare.station", "Station"), text("station")),
        (right(message("compare.distance", "Distance")), length_with_unit("distance")),
        *((right(title), _miss(key)) for key, title in methods.items()),
    ]
    note = message(
        "compare.corrections",
        "Corrected: for height, scale factor and arc to chord. Uncorrected: ground distances on the grid.",
    )
    section = Section(
        message("compare.misses", "Horizontal miss from the orthogonal transform"), [columns], report["shots"], [note]
    )
    return Sheet(_title(name), [*facts, *source_facts(report)], [section], report["warnings"])


def _parts_note(row: MethodRow) -> Message:
    areas = "; ".join(Area(area).shown(audience(), "") for area in row.get("parts") or ())
    return message(
        "compare.method_parts",
        "{method}: {parts}",
        method=METHODS[row["method"]],
        parts=row.get("problem") or verbatim(areas),
    )


def planes_sheet(name: str, report: ParcelComparison) -> Sheet:
    """Lay out a parcel and its division as each method's plane gives them."""
    method: Column = (METHOD, lambda row: words(METHODS[row["method"]]))
    whole: list[Column] = [
        method,
        (right(AREA), lambda row: words(land_area(row["area"]))),
        (
            right(message("compare.difference", "Difference")),
            lambda row: Area(row["area_difference"]).shown(audience(), "+z,.2f"),
        ),
        (right(PERIMETER), length_with_unit("perimeter")),
    ]
    divided = [row for row in report["methods"] if "parts" in row or "problem" in row]
    note = message("compare.raised", "Puissant and corrected UTM are raised to the parcel's mean height.")
    shifts: list[Column] = [method, (right(message("compare.shift", "New vertices move")), _miss("largest_shift"))]
    sections = [
        Section(message("compare.planes", "The parcel in each plane"), [whole], report["methods"], [note]),
        Section(message("compare.division", "Its division"), [shifts], divided),
        Section(message("compare.true_areas", "True areas of its parts"), [], divided, list(map(_parts_note, divided))),
    ]
    facts = [*heading_facts(report), (message("compare.utm_zone", "UTM zone"), report["utm_zone"])]
    return Sheet(_title(name), facts, sections, report["warnings"])
