"""The printable field book: what was set up, read, checked and corrected, and the points that came of it."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from collector.exchange.delivery import Delivery
from collector.exchange.markup import Markup, element
from collector.notation import (
    METRES_PER,
    UNIT_NAMES,
    counted,
    format_angle,
    format_latitude,
    format_length,
    format_longitude,
    unit_name,
)
from collector.reports.plans.field_book_plan import plan_figure
from collector.reports.printable_page import facts, page, table
from collector.survey.flags import flag_names
from collector.survey.points.point_table import SIGMAS
from drivers.catalog import MODELS

Json = Mapping[str, Any]
Column = tuple[str, Callable[[Json], str]]  # a heading, with ">" before it over numbers, and its text


class Reports(NamedTuple):
    """As the API gives them."""

    status: Json
    setups: Sequence[Json]
    shots: Callable[[int, int], Sequence[Json]]  # so many after a shot
    checks: Sequence[Json]
    traverses: Sequence[Json]
    staked: Sequence[Json]
    history: Sequence[Json]


def field_book(delivery: Delivery, reports: Reports) -> Iterator[str]:
    return page(f"Field book: {delivery.title}", _Book(delivery, reports).parts(), landscape=True)


def _table(columns: Sequence[Column], rows: Sequence[Json]) -> Markup:
    if not rows:
        return element("p", "None.")
    return table([heading for heading, _ in columns], ([cell(row) for _, cell in columns] for row in rows))


def _cell(key: str, spell: Callable[[Any], str] = str) -> Callable[[Json], str]:
    return lambda row: "" if row.get(key) is None else spell(row[key])


def _when(seconds: float, form: str = "%Y-%m-%d %H:%M:%S") -> str:
    return time.strftime(form, time.localtime(seconds))


def _arcseconds(value: float) -> str:
    return f'{value:+z.1f}"'


def _verdict(passed: bool) -> str:
    return "within tolerance" if passed else element("strong", "OUTSIDE TOLERANCE")


def _flags(flags: Sequence[str]) -> str:
    return element("strong", ", ".join(flags).replace("_", " ")) if flags else ""


def _stake_verdict(row: Json) -> str:
    verdict = _cell("within_tolerance", _verdict)(row)
    if verdict and row.get("plan_only"):
        return Markup(f"{verdict}, judged in plan alone")
    return verdict or row.get("problem", "not placed")


class _Book:
    def __init__(self, delivery: Delivery, reports: Reports) -> None:
        self._delivery, self._state, self._reports = delivery, delivery.state, reports
        self._units = reports.status["units"] | {"length": delivery.options.unit or delivery.shown_unit}
        # A map grid's coordinates are known only in its own unit, so in another they get a table of their own.
        self._grid_apart = (
            delivery.grid.on_earth and delivery.grid.has_plane and delivery.grid_unit != self._units["length"]
        )

    def _length(self, metres: float, sign: str = "") -> str:
        return f"{metres / METRES_PER[self._units['length']]:{sign}z.3f}"

    def _with_unit(self, metres: float) -> str:
        return format_length(metres, self._units["length"])

    def _coordinate(self, value: float) -> str:
        """Spell an east or a north, which a row gives in the unit of the grid."""
        return f"{value:z.3f}" if self._grid_apart else self._length(value * self._delivery.grid.metres_per_unit)

    def _sigmas(self, row: Json) -> str:
        sigmas = [row[key] for key in SIGMAS if row.get(key) is not None]
        in_metres = self._units["length"] == "metres"
        return " / ".join(f"{sigma * 1000:.1f}" if in_metres else self._length(sigma) for sigma in sigmas)

    def _angle(self, degrees: float) -> str:
        return format_angle(degrees, self._units["angle"])

    def _differences(self, *keys: str) -> list[Column]:
        return [(f">{key.title()}", _cell(key, lambda metres: self._length(metres, "+"))) for key in keys]

    def parts(self) -> Iterator[str]:
        yield self._about()
        yield from plan_figure(self._delivery, self._reports.setups, self._reports.traverses, self._units["length"])
        yield from (element("p", advice.replace("`", "")) for advice in self._reports.status["advice"])
        sections = {
            "Points": self._points(),
            "Setups and readings": self._setups(),
            "Checks": self._checks(),
            "Traverse closures": self._traverses(),
            "As staked": self._staked(),
            "Corrections": self._corrections(),
        }
        for title, parts in sections.items():
            yield element("h2", title)
            yield from parts

    def _about(self) -> Markup:
        state, delivery, reports = self._state, self._delivery, self._reports
        settings, times, accuracy = state.settings, state.readings.time[:], state.accuracy
        geoid, limits = settings.geoid, settings.tolerances
        units = f"lengths in {UNIT_NAMES[self._units['length']]}"
        if self._grid_apart:
            units += f", but east and north in {unit_name(delivery.grid.metres_per_unit)}"
        readings = f"{len(times):,}" + (
            f", stored from {_when(times.min())} to {_when(times.max())}" if len(times) else ""
        )
        if rejected := reports.status["rejected"]:
            readings += f"; {counted(rejected, 'damaged record')} rejected"
        instrument = [MODELS[state.instrument.model].title] if state.instrument.model else []
        if accuracy:
            instrument.append(
                f'{accuracy.angle_arcsec:g}", {accuracy.distance_mm:g} mm + {accuracy.distance_ppm:g} ppm'
            )
        failures = {
            "failed check": sum(not check["passed"] for check in reports.checks),
            "failed closure": sum(traverse.get("passed") is False for traverse in reports.traverses),
            "missed stake": sum(not row.get("within_tolerance") for row in reports.staked),
            "flagged point": int(np.count_nonzero(delivery.points.table.flags)),
        }
        counts = [counted(count, what) for what, count in failures.items() if count]
        attention = ", ".join([*counts, *(f"the {what} is OUT OF DATE" for what in delivery.out_of_date)])
        return facts(
            {
                "Coordinates": f"{delivery.system}; {units}",
                "Geoid": f"{self._with_unit(geoid)} above the ellipsoid" if isinstance(geoid, float) else geoid or "",
                "Solution": delivery.solution,
                "Instrument": ", ".join(instrument),
                "Tolerances": f"{self._with_unit(limits.horizontal)} horizontal, {self._with_unit(limits.vertical)} "
                f"vertical; refraction coefficient {settings.refraction:g}",
                "Readings": readings,
                "Needs attention": attention and element("strong", attention),
                "Printed": _when(time.time(), "%Y-%m-%d %H:%M (UTC%z)"),
            }.items()
        )

    def _grid_columns(self) -> list[Column]:
        return [(f">{key.title()}", _cell(key, self._coordinate)) for key in ("east", "north")]

    def _place_columns(self) -> list[Column]:
        return [
            *(() if self._grid_apart else self._grid_columns()),
            (">Elevation", _cell("elevation", self._length)),
            (">Latitude", _cell("lat", format_latitude)),
            (">Longitude", _cell("lon", format_longitude)),
            (">Ellipsoidal h", _cell("h", self._length)),
            (f">Sigma E / N / up, {'mm' if self._units['length'] == 'metres' else 'ft'}", self._sigmas),
        ]

    def _points(self) -> Iterator[str]:
        listed = self._delivery.points
        flags = map(flag_names, listed.table.flags.tolist())
        rows = [row | {"flags": names} for row, names in zip(listed.attributes(rounded=False), flags, strict=True)]
        texts: list[Column] = [(key.title(), _cell(key)) for key in ("name", "code", "role")]
        yield _table([*texts, *self._place_columns(), ("Flags", _cell("flags", _flags))], rows)
        if self._grid_apart and rows:
            yield element("h3", f"On the grid, in {unit_name(self._delivery.grid.metres_per_unit)}")
            yield _table([texts[0], *self._grid_columns(), ("Flags", _cell("flags", _flags))], rows)

    def _setups(self) -> Iterator[str]:
        setups = self._reports.setups
        start = self._reports.status["shots"] - sum(setup["shots"] for setup in setups)
        if start or not setups:
            yield element("h3", "Before any setup")
            yield from self._readings(0, start)
        for setup in setups:
            yield element("h3", f"Setup {setup['number']} on {setup['station']}")
            yield self._setup_facts(setup)
            yield from (
                element("p", element("strong", problem["message"].replace("`", ""))) for problem in setup["problems"]
            )
            yield from self._readings(start, setup["shots"])
            start += setup["shots"]

    def _setup_facts(self, setup: Json) -> Markup:
        place = [f"{title[1:]} {text}" for title, cell in self._place_columns() if (text := cell(setup))]
        orientation = "none yet"
        if setup["ready"]:
            sights = ", ".join(sight["name"] for sight in setup["backsights"])
            orientation = f"{setup['method']}{f' ({sights})' if sights else ''}; the circle's zero has "
            orientation += f"{'geodetic azimuth' if 'lat' in setup else 'bearing'} {self._angle(setup['orientation'])}"
            orientation += _cell("sigma_orientation_arcsec", ' ± {:.1f}"'.format)(setup)
        height = _cell("instrument_height", self._with_unit)(setup) or "not given"
        about = [("Station", "; ".join(place)), ("Instrument height", height), ("Orientation", orientation)]
        if self._grid_apart:
            on_grid = (f"{title[1:]} {text}" for title, cell in self._grid_columns() if (text := cell(setup)))
            about.insert(1, (f"On the grid, in {unit_name(self._delivery.grid.metres_per_unit)}", "; ".join(on_grid)))
        return facts([*about, *(self._residual(sight) for sight in setup["backsights"] if "residual" in sight)])

    def _residual(self, sight: Json) -> tuple[str, str]:
        columns = [(">Angle", _cell("angle_arcsec", _arcseconds)), *self._differences("out", "right", "up")]
        parts = [f"{title[1:].lower()} {text}" for title, cell in columns if (text := cell(sight["residual"]))]
        return "Residual", f"on {sight['name']}{'' if sight['used'] else ' (left out)'}: {', '.join(parts)}"

    def _readings(self, after: int, count: int) -> Iterator[str]:
        readings, every = self._state.readings, self._reports.shots(after, count)
        rows = [row for row in every if "trial" not in row["flags"]]
        heights_differ = len({row.get("instrument_height") for row in rows}) > 1
        columns: list[Column] = [
            (">Shot", _cell("shot")),
            ("Stored", _cell("shot", lambda shot: _when(readings.time[readings.index_of(shot)], "%Y-%m-%d %H:%M"))),
            ("Name", _cell("name")),
            ("Code", _cell("code")),
            (">Horizontal circle", _cell("hz", self._angle)),
            (">Zenith", _cell("zenith", self._angle)),
            (">Slope distance", _cell("slope_distance", self._length)),
            (">Target height", _cell("target_height", self._length)),
            (">Instrument height", _cell("instrument_height", self._length) if heights_differ else lambda row: ""),
            ("Remarks", self._remarks),
            ("Flags", _cell("flags", _flags)),
        ]
        yield _table(columns, rows) if rows else element("p", "No readings.")
        if trials := len(every) - len(rows):
            yield element("p", f"Not listed: {counted(trials, 'trial reading')} taken while staking.")

    def _remarks(self, row: Json) -> str:
        remarks = [row["role"].replace("_", " ")] if "role" in row else []
        remarks += ["typed"] * ("typed" in row)
        remarks += [f"sent as {row['instrument_name']}"] if "instrument_name" in row else []
        sent = float(self._state.readings.target_height[self._state.readings.index_of(row["shot"])])
        if abs(sent - row.get("target_height", sent)) > 0.0005:
            remarks.append(f"target height recorded as {self._length(sent)}")
        for key in ("distance_correction", "offset_out", "offset_right", "offset_up"):
            remarks += [f"{key.replace('_', ' ')} {self._length(row[key], '+')}"] if key in row else []
        if (faces := row.get("faces")) and faces["with"] < row["shot"]:
            errors = (f"{key} {_arcseconds(faces[f'{key}_arcsec'])}" for key in ("collimation", "index"))
            remarks.append(f"other face of {faces['with']}: {', '.join(errors)}")
        return "; ".join(remarks)

    def _checks(self) -> Iterator[str]:
        if self._reports.checks:
            yield element("p", "Measured less known. Out and right are as seen from the instrument.")
        columns: list[Column] = [
            (">Shot", _cell("shot")),
            ("On", _cell("name")),
            ("From", _cell("station")),
            (">Angle", _cell("angle_arcsec", _arcseconds)),
            *self._differences("out", "right", "up"),
            ("Result", _cell("passed", _verdict)),
        ]
        yield _table(columns, self._reports.checks)

    def _traverses(self) -> Iterator[str]:
        if self._reports.traverses:
            yield element("p", "Measured less known. The linear misclosure is taken after spreading the angular one.")
        columns: list[Column] = [
            ("Stations", _cell("stations", " – ".join)),
            (">Length", _cell("length", self._length)),
            (">Angular", _cell("angle_arcsec", _arcseconds)),
            (">Limit", _cell("angle_limit_arcsec", '{:.1f}"'.format)),
            *self._differences("east", "north"),
            (">Linear", _cell("linear", self._length)),
            (">Limit", _cell("linear_limit", self._length)),
            (">Ratio", _cell("ratio", "1:{:,.0f}".format)),
            *self._differences("up"),
            (">Limit", lambda row: self._length(row["up_limit"]) if "up" in row else ""),
            ("Result", lambda row: _cell("passed", _verdict)(row) or "open, so nothing checks it"),
        ]
        yield _table(columns, self._reports.traverses)

    def _staked(self) -> Iterator[str]:
        if self._reports.staked:
            yield element("p", "From the stored point to its design: design less measured.")
        columns: list[Column] = [
            (">Shot", _cell("shot")),
            ("Stored as", _cell("name")),
            ("Design", _cell("target")),
            *self._differences("east", "north", "up"),
            (">Distance", _cell("distance", self._length)),
            ("Result", _stake_verdict),
            ("Flags", _cell("flags", _flags)),
        ]
        yield _table(columns, self._reports.staked)

    def _corrections(self) -> Iterator[str]:
        yield element("p", "Every entry that the operator made, in order. Values are in metres and degrees.")
        columns: list[Column] = [
            (">Entry", _cell("entry")),
            ("Time", _cell("time", _when)),
            ("Change", _cell("summary")),
            ("Reason", _cell("reason")),
            ("Later", lambda row: element("strong", "undone") if row["undone"] else ""),
        ]
        yield _table(columns, self._reports.history)
