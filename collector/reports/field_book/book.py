"""The field book's first page and its sections, in the audience's language and the job's units."""

import time
from collections.abc import Iterator, Sequence

import numpy as np

from collector.exchange.delivery import Delivery
from collector.exchange.markup import Markup, element, escaped
from collector.geodesy.ellipsoid import Array
from collector.messages import Message, addressing, audience, message, plural, words
from collector.messages.values import Length, Listed
from collector.notation import UNIT_NAMES, unit_name
from collector.reports.field_book.cells import (
    ANGLE,
    FLAGS,
    POINT_ROLES,
    RESULT,
    SHOT,
    Coordinates,
    arcseconds,
    cell,
    differences,
    length,
    rows_table,
    verdict,
    when,
)
from collector.reports.field_book.plan import plan_figure
from collector.reports.field_book.records import CrewRecords, JobRecords
from collector.reports.field_book.setups import setups
from collector.reports.printable_page import facts, page
from collector.reports.sheets.columns import CODE, NAME, crew_column, figures, right
from collector.reports.sheets.sheet import Column, Row
from collector.survey.flags import flag_names
from drivers.catalog import MODELS

_IN_PLAN = message("book.in_plan_alone", "judged in plan alone")
_OWN_ENTRIES = message("book.corrections_explained", "Every entry that the operator made, in order.")
_CREW_ENTRIES = message(
    "book.crew_corrections_explained",
    "Every entry that this crew made, in order and with its own names. The project's control, settings and solution "
    "stand in place of the crew's, and its corrections of the crew's work are applied last.",
)


def field_book(delivery: Delivery, records: JobRecords) -> Iterator[str]:
    """Write the field book as HTML, a piece at a time. It is read on paper, so it names no command and no key."""
    unit, angle_unit = delivery.options.unit or delivery.shown_unit, records.status["units"]["angle"]
    reader = audience()._replace(surface="page", length_unit=unit, angle_unit=angle_unit)
    title = message("book.title", "Field book: {job}", job=delivery.title)
    pieces = page(title, _parts(delivery, records), landscape=True)
    while True:
        with addressing(reader):  # a piece at a time, so that the caller keeps its own audience between them
            piece = next(pieces, None)
        if piece is None:
            return
        yield piece


def _parts(delivery: Delivery, records: JobRecords) -> Iterator[str]:
    coordinates = Coordinates(delivery)
    yield _about(delivery, records, coordinates)
    stood = [setup for crew in (records.own, *records.crews) for setup, _ in crew.setups]
    yield from plan_figure(delivery, stood, records.traverses)
    yield from (element("p", advice) for advice in records.status["advice"])
    sections = (
        (message("book.points", "Points"), _points(delivery, coordinates)),
        *_setups_of_each(records, coordinates),
        (message("book.checks", "Checks"), _checks(records)),
        (message("book.closures", "Traverse closures"), _traverses(records)),
        (message("book.as_staked", "As staked"), _staked(records)),
        (message("book.corrections", "Corrections"), _corrections(records.own, _OWN_ENTRIES)),
        *(
            (
                message("book.crew_corrections", "Corrections by {crew}", crew=crew.name),
                _corrections(crew, _CREW_ENTRIES),
            )
            for crew in records.crews
        ),
    )
    for title, parts in sections:
        yield element("h2", title)
        yield from parts


def _setups_of_each(records: JobRecords, coordinates: Coordinates) -> Iterator[tuple[Message, Iterator[str]]]:
    if not records.crews:
        yield message("book.setups", "Setups and readings"), setups(records.own, coordinates)
        return
    crews = [crew for crew in (records.own, *records.crews) if len(crew.shots) or crew.setups]
    yield message("book.crews", "Crews"), _crews(crews)
    for crew in crews:
        yield message("book.crew_setups", "Setups and readings of {crew}", crew=crew.name), setups(crew, coordinates)


def _crews(crews: Sequence[CrewRecords]) -> Iterator[str]:
    rows = [
        {"crew": crew.name, "instrument": _instrument(crew), "readings": _stored(crew.readings.time[crew.shots])}
        for crew in crews
    ]
    columns: list[Column] = [
        *crew_column(rows),
        (message("book.instrument", "Instrument"), cell("instrument")),
        (message("book.readings", "Readings"), cell("readings")),
    ]
    yield rows_table(columns, rows)


def _about(delivery: Delivery, records: JobRecords, coordinates: Coordinates) -> Markup:
    state, unit = delivery.state, UNIT_NAMES[audience().length_unit]
    settings = state.settings
    system = message("book.system", "{system}; lengths in {unit}", system=delivery.system, unit=unit)
    if coordinates.is_grid_apart:
        grid_unit = unit_name(delivery.grid.metres_per_unit)
        system = message(
            "book.system_two_units",
            "{system}; lengths in {unit}, but east and north in {grid_unit}",
            system=delivery.system,
            unit=unit,
            grid_unit=grid_unit,
        )
    geoid = settings.geoid
    if geoid is not None and not isinstance(geoid, str):
        geoid = message("book.geoid_height", "{height} above the ellipsoid", height=Length(geoid))
    limits = message(
        "book.limits",
        "{horizontal} horizontal, {vertical} vertical; refraction coefficient {refraction:g}",
        horizontal=Length(settings.tolerances.horizontal),
        vertical=Length(settings.tolerances.vertical),
        refraction=settings.refraction,
    )
    attention = ", ".join(map(words, _needing_attention(delivery, records)))
    return facts(
        (
            (message("book.coordinates", "Coordinates"), system),
            (message("book.geoid", "Geoid"), geoid or ""),
            (message("book.solution", "Solution"), delivery.solution_meaning),
            (message("book.instrument", "Instrument"), _instrument(records.own)),
            (message("book.tolerances", "Tolerances"), limits),
            (message("book.readings", "Readings"), "; ".join(map(words, _count_readings(records)))),
            (message("book.needs_attention", "Needs attention"), attention and element("strong", attention)),
            (message("book.printed", "Printed"), when(time.time(), "%Y-%m-%d %H:%M (UTC%z)")),
        )
    )


def _instrument(crew: CrewRecords) -> str:
    parts = [MODELS[crew.model].title] if crew.model else []
    if accuracy := crew.accuracy:
        stated = (accuracy.angle_arcsec, accuracy.distance_mm, accuracy.distance_ppm)
        parts.append('{}", {} mm + {} ppm'.format(*(figures(value, "g") for value in stated)))
    return ", ".join(parts)


def _stored(times: Array) -> str:
    if not len(times):
        return "0"
    return message(
        "book.stored_between",
        "{count:,}, stored from {first} to {last}",
        count=len(times),
        first=when(times.min()),
        last=when(times.max()),
    )


def _count_readings(records: JobRecords) -> Iterator[str]:
    crews = records.own, *records.crews
    yield _stored(np.concatenate([crew.readings.time[crew.shots] for crew in crews]))
    if count := sum(crew.rejected for crew in crews):
        yield plural(
            "book.rejected", "{count:,} damaged record rejected", "{count:,} damaged records rejected", count=count
        )


def _needing_attention(delivery: Delivery, records: JobRecords) -> Iterator[Message]:
    if count := sum(not check["passed"] for check in records.checks):
        yield plural("book.failed_checks", "{count:,} failed check", "{count:,} failed checks", count=count)
    if count := sum(traverse.get("passed") is False for traverse in records.traverses):
        yield plural("book.failed_closures", "{count:,} failed closure", "{count:,} failed closures", count=count)
    if count := sum(not row.get("within_tolerance") for row in records.staked):
        yield plural(
            "book.missed_stakes", "{count:,} stake outside tolerance", "{count:,} stakes outside tolerance", count=count
        )
    if count := int(np.count_nonzero(delivery.points.table.flags)):
        yield plural("book.flagged_points", "{count:,} flagged point", "{count:,} flagged points", count=count)
    for what in delivery.out_of_date:
        yield message("book.out_of_date", "OUT OF DATE: the {what}", what=what)


def _points(delivery: Delivery, coordinates: Coordinates) -> Iterator[str]:
    listed = delivery.points
    flags = map(flag_names, listed.table.flags.tolist())
    rows = [row | {"flags": names} for row, names in zip(listed.attributes(rounded=False), flags, strict=True)]
    name, code = (NAME[0], cell("name")), (CODE[0], cell("code"))
    role = (message("book.role", "Role"), cell("role", POINT_ROLES.__getitem__))
    yield rows_table([name, code, role, *coordinates.columns(), FLAGS], rows)
    if coordinates.is_grid_apart and rows:
        yield element("h3", coordinates.grid_title)
        yield rows_table([name, *coordinates.on_grid(), FLAGS], rows)


def _checks(records: JobRecords) -> Iterator[str]:
    if records.checks:
        yield element(
            "p", message("book.checks_explained", "Measured less known. Out and right are as seen from the instrument.")
        )
    columns: list[Column] = [
        *crew_column(records.checks),
        (right(SHOT), cell("shot")),
        (message("book.check_on", "On"), cell("name")),
        (message("book.check_from", "From"), cell("station")),
        (right(ANGLE), cell("angle_arcsec", arcseconds)),
        *differences("out", "right", "up"),
        (RESULT, cell("passed", verdict)),
    ]
    yield rows_table(columns, records.checks)


def _traverses(records: JobRecords) -> Iterator[str]:
    if records.traverses:
        yield element(
            "p",
            message(
                "book.closures_explained",
                "Measured less known. The linear misclosure is taken after spreading the angular one.",
            ),
        )
    limit = right(message("book.limit", "Limit"))
    columns: list[Column] = [
        *crew_column(records.traverses),
        (message("book.stations", "Stations"), cell("stations", " – ".join)),
        (right(message("book.length", "Length")), cell("length", length)),
        (right(message("book.angular", "Angular")), cell("angle_arcsec", arcseconds)),
        (limit, cell("angle_limit_arcsec", lambda value: arcseconds(value, ""))),
        *differences("east", "north"),
        (right(message("book.linear", "Linear")), cell("linear", length)),
        (limit, cell("linear_limit", length)),
        (right(message("book.ratio", "Ratio")), cell("ratio", lambda ratio: f"1:{figures(ratio, ',.0f')}")),
        *differences("up"),
        (limit, lambda row: length(row["up_limit"]) if "up" in row else ""),
        (RESULT, _traverse_verdict),
    ]
    yield rows_table(columns, records.traverses)


def _traverse_verdict(row: Row) -> str:
    if "passed" in row:
        return verdict(row["passed"])
    if "tied" in row:
        return message("book.tied_traverse", "open, but tied to another crew at {names}", names=Listed(row["tied"]))
    return message("book.open_traverse", "open, so nothing checks it")


def _stake_verdict(row: Row) -> str:
    judged = cell("within_tolerance", verdict)(row)
    if judged and row.get("plan_only"):
        return Markup(f"{escaped(judged)}, {escaped(_IN_PLAN)}")
    return judged or row.get("problem") or message("book.not_placed", "not placed")


def _staked(records: JobRecords) -> Iterator[str]:
    if records.staked:
        yield element(
            "p", message("book.staked_explained", "From the stored point to its design: design less measured.")
        )
    columns: list[Column] = [
        *crew_column(records.staked),
        (right(SHOT), cell("shot")),
        (message("book.stored_as", "Stored as"), cell("name")),
        (message("book.design", "Design"), cell("target")),
        *differences("east", "north", "up"),
        (right(message("book.distance", "Distance")), cell("distance", length)),
        (RESULT, _stake_verdict),
        FLAGS,
    ]
    yield rows_table(columns, records.staked)


def _corrections(records: CrewRecords, explained: Message) -> Iterator[str]:
    yield element("p", explained)
    undone = element("strong", message("book.undone", "undone"))
    columns: list[Column] = [
        (right(message("book.entry", "Entry")), cell("entry")),
        (message("book.time", "Time"), cell("time", when)),
        (message("book.change", "Change"), cell("summary")),
        (message("book.reason", "Reason"), cell("reason")),
        (message("book.later", "Later"), lambda row: undone if row["undone"] else ""),
    ]
    yield rows_table(columns, records.history)
