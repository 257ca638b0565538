"""A georeference's report as facts and tables."""

from collector.messages import Angle, Length, audience, message, words
from collector.messages.values import format_dms
from collector.reports.results.georeference import GeoreferenceReport
from collector.reports.sheets.columns import (
    CODE,
    EAST,
    FLAGS,
    NAME,
    NORTH,
    UP,
    latitude,
    longitude,
    position_groups,
    right,
    small_length,
    small_unit,
    system_fact,
)
from collector.reports.sheets.sheet import Column, Fact, Section, Sheet

_LEFT_OUT = message("georeference.left_out", "left out")
_RESIDUALS: list[Column] = [
    NAME,
    *((right(heading), small_length(axis, "+")) for heading, axis in ((EAST, "east"), (NORTH, "north"), (UP, "up"))),
    (right(message("georeference.heading.miss", "Miss")), small_length("distance")),
    (message("georeference.heading.weight", "Weight"), lambda row: "" if row["used"] else words(_LEFT_OUT)),
]
_HEIGHTS = {"h": "h", "elevation": message("georeference.elevation", "elevation")}
_SOLUTIONS = {
    "measured": message("georeference.solution.measured", "measured"),
    "compass": message("georeference.solution.compass", "compass"),
    "adjusted": message("georeference.solution.adjusted", "adjusted"),
}


def georeference_sheet(name: str, report: GeoreferenceReport) -> Sheet:
    """Lay out the report of the job or the list of that name."""
    key = message("georeference.residuals_key", "The placed survey less the known point.")
    sections = [
        Section(
            message("georeference.residuals", "Residuals, in {unit}", unit=small_unit()),
            [_RESIDUALS],
            report["residuals"],
            [key],
        ),
        Section(
            message("georeference.points", "Points"),
            [[NAME], *position_groups(), [CODE], [FLAGS]],
            report.get("points") or (),
        ),
    ]
    warnings = [*(problem["message"] for problem in report["problems"]), *report["notes"]]
    title = message("georeference.title", "Georeference of {name}", name=name)
    return Sheet(title, [*_placement_facts(report), *_fit_facts(report)], sections, warnings)


def _placement_facts(report: GeoreferenceReport) -> list[Fact]:
    anchor, rotation = report["anchor"], report["rotation"] % 360
    # A rotation turns every point, so it is given to a tenth of a second.
    azimuth = audience().figures(format_dms(rotation, 1)) if audience().angle_unit == "dms" else Angle(rotation)
    facts = [
        system_fact(report["crs"]),
        (
            message("georeference.shift", "Shift"),
            message(
                "georeference.anchor_is_at",
                "east {east}, north {north} is at {lat} {lon}",
                east=Length(anchor["east"]),
                north=Length(anchor["north"]),
                lat=latitude(anchor["lat"]),
                lon=longitude(anchor["lon"]),
            ),
        ),
        (
            message("georeference.rotation", "Rotation"),
            message(
                "georeference.north_is", "the survey's north has geodetic azimuth {azimuth} there", azimuth=azimuth
            ),
        ),
        (
            message("georeference.lengths", "Lengths"),
            message(
                "georeference.true_at",
                "true on the ground at a height of {height:z.1f}",
                height=Length(anchor["height"]),
            ),
        ),
    ]
    if (shift := report.get("height_shift")) is not None:
        shifted = message(
            "georeference.height_shift",
            "{height} is the survey's elevation {shift:+z.3f}",
            height=_HEIGHTS[report["heights"]],
            shift=Length(shift),
        )
        facts.append((message("georeference.heights", "Heights"), shifted))
    return facts


def _fit_facts(report: GeoreferenceReport) -> list[Fact]:
    facts: list[Fact] = []
    if "scale" in report:
        use = (
            message("georeference.scale_applied", "applied")
            if report["scale_applied"]
            else message("georeference.scale_as_check", "a check, not applied")
        )
        scale = message(
            "georeference.scale_is",
            "{scale:.7f} ({ppm:+z,.1f} ppm): {use}",
            scale=report["scale"],
            ppm=report["scale_ppm"],
            use=use,
        )
        facts.append((message("georeference.scale", "Scale"), scale))
    if "solution" in report:
        facts.append((message("georeference.solution_label", "Solution"), _SOLUTIONS[report["solution"]]))
    if not report["passed"]:
        verdict = message("georeference.failed", "{rms} rms: FAILED", rms=Length(report["rms"]))
    elif report["checked"]:
        verdict = message("georeference.passed", "{rms} rms: within tolerance", rms=Length(report["rms"]))
    else:
        verdict = message("georeference.not_checked", "NOT CHECKED: no point is to spare")
    return [*facts, (message("georeference.fit", "Fit"), verdict)]
