"""The field book's setups, each with the readings that were taken from it."""

from collections.abc import Iterator, Sequence

from collector.exchange.markup import Markup, element
from collector.messages import Message, message, plural, words
from collector.messages.terms import TERMS
from collector.messages.values import Angle, Length, Listed
from collector.reports.field_book.cells import (
    ANGLE,
    FLAGS,
    SHOT,
    Coordinates,
    angle,
    arcseconds,
    cell,
    differences,
    filled,
    length,
    rows_table,
    when,
)
from collector.reports.field_book.records import CrewRecords
from collector.reports.printable_page import facts
from collector.reports.results.setups import SetupRow
from collector.reports.results.shots import ShotRow
from collector.reports.sheets.columns import CODE, NAME, right
from collector.reports.sheets.sheet import Column, Row
from collector.survey.observations.readings import Readings

_INSTRUMENT_HEIGHT = message("book.instrument_height", "Instrument height")
_ROLES = {
    "backsight": message("book.role_backsight", "backsight"),
    "check": message("book.role_check", "check"),
    "staked": message("book.role_staked", "staked"),
    "free_station_sight": message("book.role_free_station_sight", "free station sight"),
}
_METHODS = {
    "backsight": message("book.by_backsight", "backsight"),
    "azimuth": message("book.by_azimuth", "azimuth"),
    "resection": message("book.by_resection", "resection"),
    "instrument": message("book.by_instrument", "instrument"),
    "assumed": message("book.by_assumption", "assumed"),
}
_ADDED = {
    "distance_correction": message("book.distance_correction", "distance correction"),
    **{key: TERMS[key] for key in ("offset_out", "offset_right", "offset_up")},
}


def setups(records: CrewRecords, coordinates: Coordinates) -> Iterator[str]:
    """Write each setup with its problems and its readings, after any readings that have no setup."""
    readings = records.readings
    if (rows := records.without_setup()) or not records.setups:
        yield element("h3", message("book.without_setup", "With no setup"))
        yield from _readings(rows, readings)
    for setup, shots in records.setups:
        yield element(
            "h3", message("book.setup", "Setup {number} on {station}", number=setup["number"], station=setup["station"])
        )
        yield _setup_facts(setup, coordinates)
        yield from (element("p", element("strong", problem["message"])) for problem in setup["problems"])
        yield from _readings(shots(), readings)


def _setup_facts(setup: SetupRow, coordinates: Coordinates) -> Markup:
    about: list[tuple[str, str]] = [
        (message("book.station", "Station"), "; ".join(filled(coordinates.columns(), setup)))
    ]
    if coordinates.is_grid_apart:
        about.append((coordinates.grid_title, "; ".join(filled(coordinates.on_grid(), setup))))
    height = message("book.not_given", "not given")
    if "instrument_height" in setup:
        height = message("book.height", "{height}", height=Length(setup["instrument_height"]))
    about += [(_INSTRUMENT_HEIGHT, height), (message("book.orientation", "Orientation"), _orientation(setup))]
    columns = [(ANGLE, cell("angle_arcsec", arcseconds)), *differences("out", "right", "up")]
    for sight in setup.get("backsights", []):
        if residual := sight.get("residual"):
            name, values = sight["name"], "; ".join(filled(columns, residual)).lower()
            text = message("book.residual_on", "on {name}: {values}", name=name, values=values)
            if not sight["used"]:
                text = message("book.residual_left_out", "on {name} (left out): {values}", name=name, values=values)
            about.append((message("book.residual", "Residual"), text))
    return facts(about)


def _orientation(setup: SetupRow) -> str:
    method, degrees = setup.get("method"), setup.get("orientation")
    if not setup["ready"] or method is None or degrees is None:
        return message("book.not_oriented", "none yet")
    how, zero = _METHODS[method], Angle(degrees)
    if names := [sight["name"] for sight in setup.get("backsights", [])]:
        how = message("book.method_on", "{method} ({names})", method=how, names=Listed(names, len(names)))
    if "lat" in setup:
        said = message(
            "book.zero_azimuth", "{method}; the circle's zero has geodetic azimuth {zero}", method=how, zero=zero
        )
    else:
        said = message("book.zero_bearing", "{method}; the circle's zero has bearing {zero}", method=how, zero=zero)
    sigma = setup.get("sigma_orientation_arcsec")
    return said if sigma is None else f"{words(said)} ± {arcseconds(sigma, '')}"


def _readings(every: Sequence[ShotRow], readings: Readings) -> Iterator[str]:
    rows = [row for row in every if "trial" not in row["flags"]]
    columns: list[Column] = [
        (right(SHOT), cell("shot")),
        (
            message("book.stored", "Stored"),
            cell("shot", lambda shot: when(readings.time[readings.index_of(shot)], "%Y-%m-%d %H:%M")),
        ),
        NAME,
        CODE,
        (right(message("book.hz", "Horizontal circle")), cell("hz", angle)),
        (right(message("book.zenith", "Zenith")), cell("zenith", angle)),
        (right(message("book.slope_distance", "Slope distance")), cell("slope_distance", length)),
        (right(message("book.target_height", "Target height")), cell("target_height", length)),
    ]
    if len({row.get("instrument_height") for row in rows}) > 1:
        columns.append((right(_INSTRUMENT_HEIGHT), cell("instrument_height", length)))
    columns += [(message("book.remarks", "Remarks"), lambda row: "; ".join(map(words, _remarks(row, readings)))), FLAGS]
    yield rows_table(columns, rows) if rows else element("p", message("book.no_readings", "No readings."))
    if trials := len(every) - len(rows):
        yield element(
            "p",
            plural(
                "book.trials",
                "Not listed: {count:,} trial reading taken while staking.",
                "Not listed: {count:,} trial readings taken while staking.",
                count=trials,
            ),
        )


def _remarks(row: Row, readings: Readings) -> Iterator[Message]:
    if "role" in row:
        yield _ROLES[row["role"]]
    if "typed" in row:
        yield message("book.typed", "typed")
    if "joined" in row:
        yield message("book.joined", "from the instrument's memory")
    if "instrument_name" in row:
        yield message("book.sent_as", "sent as {name}", name=row["instrument_name"])
    sent = float(readings.target_height[readings.index_of(row["shot"])])
    if abs(sent - row.get("target_height", sent)) > 0.0005:
        yield message("book.height_recorded", "target height recorded as {height}", height=length(sent))
    for key, what in _ADDED.items():
        if key in row:
            yield message("book.added", "{what} {amount}", what=what, amount=length(row[key], "+"))
    if (faces := row.get("faces")) and faces["with"] < row["shot"]:
        collimation, index = (arcseconds(faces[key]) for key in ("collimation_arcsec", "index_arcsec"))
        yield message(
            "book.other_face",
            "other face of {shot}: collimation {collimation}, index {index}",
            shot=faces["with"],
            collimation=collimation,
            index=index,
        )
