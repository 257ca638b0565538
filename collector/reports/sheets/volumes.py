"""The sheet of a volume."""

from collections.abc import Sequence

from collector.design.surfaces.surface import Surface
from collector.messages import Area, Key, Length, Listed, Message, Volume, audience, message, words
from collector.reports.results.surfaces import VolumeReport
from collector.reports.sheets.columns import figures, length, right, text, with_unit
from collector.reports.sheets.sheet import Column, Fact, Section, Sheet

_SOLUTIONS = {
    "measured": message("volumes.measured", "as measured"),
    "compass": message("volumes.compass", "traverses adjusted by the compass rule"),
    "adjusted": message("volumes.adjusted", "adjusted by least squares"),
}


def _method(report: VolumeReport) -> Message:
    name = report["surface"]
    if (level := report.get("level")) is not None:
        return message("volumes.to_level", "{name} against the level {level}", name=name, level=Length(level))
    if "against" in report:
        return message("volumes.to_surface", "{name} against surface {other}", name=name, other=report["against"])
    if toe := report.get("boundary"):
        return message("volumes.to_toe", "{name} against the surface through its toe, line {toe}", name=name, toe=toe)
    return message("volumes.to_base", "{name} against the surface through its own outline", name=name)


def _side(volume: float, area: float, deepest: float) -> str:
    if not area:
        return Volume(volume).shown(audience(), "")
    return message(
        "volumes.side",
        "{volume}, over {area}, up to {depth}",
        volume=Volume(volume),
        area=Area(area),
        depth=Length(deepest),
    )


def volume_sheet(job: str, report: VolumeReport, surfaces: Sequence[Surface]) -> Sheet:
    """Lay out a volume with its method, and the surfaces that it rests on."""
    facts: list[Fact] = [
        (message("volumes.cut", "Cut"), _side(report["cut"], report["cut_area"], report["deepest_cut"])),
        (message("volumes.fill", "Fill"), _side(report["fill"], report["fill_area"], report["deepest_fill"])),
        (message("volumes.net", "Cut less fill"), Volume(report["net"]).shown(audience(), "+z,.2f")),
        (message("volumes.area", "Area"), Area(report["area"]).shown(audience(), "")),
        (message("volumes.method", "Method"), _method(report)),
    ]
    if "boundary" in report:
        within = message(
            "volumes.within",
            "{name}, of {area}; not covered: {uncovered}",
            name=report["boundary"],
            area=Area(report["area"] + report["uncovered_area"]),
            uncovered=Area(report["uncovered_area"]),
        )
        facts.append((message("volumes.boundary", "Boundary"), within))
    facts.append((message("volumes.solution", "Positions"), _SOLUTIONS[report["solution"]]))
    if report["flags"]:
        flags = message("volumes.flag_list", "{flags}", flags=Listed(map(Key, report["flags"]), 50))
        facts.append((message("volumes.flags", "Flags"), flags))
    rows = [
        {"name": one.name, "points": one.points, "faces": len(one.tin.faces), "height": one.height}
        | dict(zip(("lowest", "highest"), one.tin.height_range, strict=True))
        for one in surfaces
    ]
    columns: list[Column] = [
        (message("volumes.surface", "Surface"), text("name")),
        (right(message("volumes.points", "Points")), lambda row: figures(row["points"], ",")),
        (right(message("volumes.faces", "Faces")), lambda row: figures(row["faces"], ",")),
        (with_unit(message("volumes.lowest", "Lowest")), length("lowest")),
        (with_unit(message("volumes.highest", "Highest")), length("highest")),
        (
            message("volumes.heights", "Heights"),
            lambda row: words(message("volumes.height_kind", "{kind}", kind=Key(row["height"]))),
        ),
    ]
    note = message(
        "volumes.how",
        "Volumes are exact prisms between the triangulations, not samples. They and the areas are on the ground, not "
        "on the map grid. Cut is where {name} is the higher. No allowance is made for bulking or compaction.",
        name=report["surface"],
    )
    section = Section(message("volumes.surfaces", "Surfaces"), [columns], rows, [note])
    title = message("volumes.title", "Volume of {name}, job {job}", name=report["surface"], job=job)
    return Sheet(title, facts, [section], report["warnings"])
