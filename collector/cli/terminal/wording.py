"""The API's answers as lines for a terminal, in the language of the present audience."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from collector.cli.terminal.speaking import joined, shown
from collector.cli.terminal.vocabulary import METHODS, NOT_GIVEN, counted_shots, term
from collector.messages import Length, Listed, Message, audience, message, plural, verbatim, words
from collector.notation import format_angle, format_latitude, format_length, format_longitude, printable
from drivers.parser import AngleUnit

if TYPE_CHECKING:
    from collector.reports.results.dump import DumpPreview
    from collector.reports.results.effect import Effect
    from collector.reports.results.positions import PositionColumns
    from collector.reports.results.setups import SetupSummary
    from collector.reports.results.shots import ShotRow
    from collector.reports.results.status import JobStatus

Json = Mapping[str, Any]  # any answer or row, for what reads only a key that several of them share

_OFFSETS: Final = ("offset_out", "offset_right", "offset_up")


class TerminalUnits(NamedTuple):
    """Writes values in a job's units, with the language's decimal mark. What is unknown is written as nothing."""

    angle_unit: AngleUnit = "dms"
    length_unit: str = "metres"

    @classmethod
    def of(cls, status: Json) -> "TerminalUnits":
        """Return the units that a job's status names."""
        return cls(status["units"]["angle"], status["units"]["length"])

    def angle(self, degrees: float | None) -> str:
        """Write an angle with its unit."""
        return "" if degrees is None else audience().figures(format_angle(degrees, self.angle_unit))

    def length(self, metres: float | None) -> str:
        """Write a length with its unit."""
        return "" if metres is None else audience().figures(format_length(metres, self.length_unit))

    def difference(self, metres: float | None) -> str:
        """Write a length with its sign and its unit."""
        text = self.length(metres)
        return f"+{text}" if text and not text.startswith("-") else text


def figure(number: float, form: str = ".3f") -> str:
    """Write a number with the language's decimal and thousands marks."""
    return audience().figures(format(number, form))


def latitude(degrees: float) -> str:
    """Write a latitude in degrees, minutes and seconds."""
    return audience().figures(format_latitude(degrees))


def longitude(degrees: float) -> str:
    """Write a longitude in degrees, minutes and seconds."""
    return audience().figures(format_longitude(degrees))


def flag_words(row: Json) -> str:
    """List a row's flags in plain words."""
    return ", ".join(map(term, row["flags"]))


def shot_lines(row: "ShotRow", units: TerminalUnits) -> list[str]:
    """Describe a shot: a heading, the reading, a line for each coordinate system, and how the shot compares."""
    role = f"[{term(row['role'], row['role'])}]" if "role" in row else ""
    heading = f"{row.get('shot', ''):>4}  " + "  ".join(filter(None, (row["name"], row.get("code"), role)))
    reading = [f"Hz {units.angle(row['hz'])}", f"V {units.angle(row['zenith'])}"]
    if "slope_distance" in row:
        reading.append(message("terminal.slope_distance", "SD {length}", length=units.length(row["slope_distance"])))
    if "target_height" in row:
        height, source = units.length(row["target_height"]), term(row.get("target_height_from") or "")
        reading.append(message("terminal.pole", "th {height} ({source})", height=height, source=source))
    lines: list[str] = [joined(reading, "  ")]
    if "lat" in row:
        height = f"  h {units.length(row['h'])}" if "h" in row else ""
        lines.append(f"{latitude(row['lat'])}  {longitude(row['lon'])}{height}")
    if "ecef_x" in row:
        lines.append(f"X {figure(row['ecef_x'])}  Y {figure(row['ecef_y'])}  Z {figure(row['ecef_z'])}")
    grid = [f"E {figure(row['east'])}  N {figure(row['north'])}"] if "east" in row else []
    grid += [f"{term('elevation')} {units.length(row['elevation'])}"] if "elevation" in row else []
    grid += sigma_text(row, 0)
    lines += ["  ".join(grid)] if grid else []
    if sighted := row.get("sighted"):
        if "east" in sighted:
            place = f"E {figure(sighted['east'])}  N {figure(sighted['north'])}"
        else:
            place = f"{latitude(sighted['lat'])}  {longitude(sighted['lon'])}"
        lines.append(
            message(
                "cogo.sighted",
                "Its sights cross at {angle}, in {place}  {flags}",
                angle=units.angle(sighted["angle"]),
                place=place,
                flags=flag_words(sighted),
            )
        )
    if "check" in row:
        lines.append(check_text(row, units))
    if "repeat" in row:
        lines.append(
            message("terminal.repeat", "Against its first shot: {misses}", misses=differences(row["repeat"], units))
        )
    if faces := row.get("faces"):
        lines.append(
            message(
                "terminal.other_face",
                'Other face of shot {shot}: collimation {collimation:+z.1f}", index {index:+z.1f}"',
                shot=faces["with"],
                collimation=faces["collimation_arcsec"],
                index=faces["index_arcsec"],
            )
        )
    return [printable(heading), *(f"      {words(line)}" for line in lines)]


def check_text(row: "ShotRow", units: TerminalUnits) -> str:
    """Say whether a check shot passed, and by how much it missed."""
    misses = differences(row["check"], units)
    if row["check"]["passed"]:
        return words(message("terminal.check_passed", "Check passed: {misses}", misses=misses))
    return words(message("terminal.check_failed", "Check FAILED: {misses}", misses=misses))


def sigma_text(row: "PositionColumns", places: int) -> list[str]:
    """Return a row's sigmas in millimetres as a list of one text, or an empty list if it has none."""
    known = (
        sigma for sigma in (row.get("sigma_east"), row.get("sigma_north"), row.get("sigma_up")) if sigma is not None
    )
    sigmas = [figure(sigma * 1000, f".{places}f") for sigma in known]
    return [f"σ {'/'.join(sigmas)} mm"] if sigmas else []


def differences(values: Json, units: TerminalUnits) -> str:
    """List differences along the sight if they are given so, and otherwise as east, north and up."""
    keys = ("out", "right", "up") if "right" in values else ("east", "north", "up")
    parts = [f"{term(key)} {units.difference(values[key])}" for key in keys if key in values]
    return ", ".join(parts + ([f'{values["angle_arcsec"]:+z.0f}"'] if "angle_arcsec" in values else []))


def setup_lines(setup: "SetupSummary", units: TerminalUnits) -> list[str]:
    """Describe a setup: a heading, its backsights' residuals, and its problems, which begin with "  !"."""
    lines = [shown(_setup_heading(setup, units))] if "station" in setup else []
    for backsight in setup.get("backsights", ()):
        if (residual := backsight.get("residual")) is not None:
            name, misses = backsight["name"], differences(residual, units)
            if backsight["used"]:
                said = message("terminal.backsight", "Backsight {name}: {misses}", name=name, misses=misses)
            else:
                said = message(
                    "terminal.backsight_left_out", "Backsight {name} (left out): {misses}", name=name, misses=misses
                )
            lines.append(f"  {shown(said)}")
    return [*lines, *(f"  ! {shown(problem['message'])}" for problem in setup["problems"])]


def _setup_heading(setup: "SetupSummary", units: TerminalUnits) -> Message:
    method = setup.get("method")
    state = METHODS[method] if setup["ready"] and method else message("terminal.not_ready", "not ready")
    if setup.get("adjusted"):
        state = message("terminal.then_adjusted", "{state}, then adjusted", state=state)
    return message(
        "terminal.setup",
        "Setup {number} on {station} from shot {shot}: {state}, instrument height {height}",
        number=setup["number"],
        station=setup["station"],
        shot=setup["first_shot"],
        state=state,
        height=units.length(setup.get("instrument_height")) or NOT_GIVEN,
    )


def effect_text(effect: "Effect") -> Message:
    """Say what a correction did to the job."""
    parts = list(_changes(effect)) or [message("terminal.nothing_moved", "Nothing moved.")]
    if names := effect.get("names"):
        first, last = names[0], list(dict.fromkeys(names))[-1]
        parts.append(
            message(
                "terminal.numbered_on",
                "The points are numbered on from {first} to {last}.",
                first=printable(first),
                last=printable(last),
            )
        )
    if among := effect.get("taken_among"):
        parts.append(
            message(
                "terminal.taken_among",
                "Taken among them, but outside the range and so not corrected: shot {shots}.",
                shots=Listed(among),
            )
        )
    return joined(parts)


def _changes(effect: "Effect") -> Iterable[Message]:
    if "system" in effect:
        yield message("terminal.new_system", "The job is now in {system}.", system=printable(effect["system"]))
    if effect.get("shots_moved") or effect.get("points_moved"):
        shots, points = effect.get("shots_moved", 0), effect.get("points_moved", 0)
        moved = (
            plural("terminal.points", "{count:,} point", "{count:,} points", count=points)
            if points
            else counted_shots(shots)
        )
        if shots and points:
            moved = message("terminal.both", "{first} and {second}", first=counted_shots(shots), second=moved)
        yield plural(
            "terminal.moved",
            "{moved} moved, by up to {across} horizontally and {up} in height.",
            "{moved} moved, by up to {across} horizontally and {up} in height.",
            count=shots + points,
            moved=moved,
            across=Length(effect["largest_horizontal"]),
            up=Length(effect["largest_vertical"]),
        )
    if count := effect.get("shots_placed"):
        yield plural("terminal.placed", "{count:,} shot placed.", "{count:,} shots placed.", count=count)
    if count := effect.get("shots_unplaced"):
        yield plural(
            "terminal.unplaced", "{count:,} shot no longer placed.", "{count:,} shots no longer placed.", count=count
        )
    if count := effect.get("heights_gained"):
        yield plural("terminal.heights_gained", "{count:,} height gained.", "{count:,} heights gained.", count=count)
    if count := effect.get("heights_lost"):
        yield plural("terminal.heights_lost", "{count:,} height lost.", "{count:,} heights lost.", count=count)


def dump_lines(preview: "DumpPreview") -> list[str]:
    """Describe what a dump would add to the job. The first two lines count its shots and name the new ones."""
    new = plural("terminal.new_shots", "{count:,} new shot", "{count:,} new shots", count=preview["new"])
    names = ", ".join(preview["new_names"]) + "…" * (preview["new"] > len(preview["new_names"]))
    lines = [
        message(
            "terminal.dump_shots",
            "{shots}, of which {known:,} in the job already.",
            shots=counted_shots(preview["shots"]),
            known=preview["already_in_job"],
        ),
        joined([new, names], ": ") if preview["new"] else new,
    ]
    if count := preview["points"]:
        lines.append(plural("terminal.new_points", "{count:,} new point", "{count:,} new points", count=count))
    if stations := preview["stations"]:
        lines.append(message("terminal.dump_stations", "Stations: {names}", names=Listed(stations, len(stations))))
    if count := preview["rejected"]:
        lines.append(
            plural("terminal.dump_rejected", "{count:,} record rejected:", "{count:,} records rejected:", count=count)
        )
    rejected = (at_line(rejected.get("line"), rejected["reason"]) for rejected in preview["first_rejected"])
    return [*map(shown, lines), *(f"  {shown(line)}" for line in rejected)]


def at_line(line: int | None, said: str) -> Message:
    """Say something of a stream's line."""
    return message("terminal.at_line", "Line {line}: {said}", line=line, said=verbatim(said))


def next_shot_line(status: "JobStatus") -> str:
    """Describe what is set for the next reading, and what no longer is."""
    coming, units = status["next"], TerminalUnits.of(status)
    height = units.length(status.get("target_height")) or words(NOT_GIVEN)
    if "target_height" in coming:
        height = words(message("terminal.typed_height", "{height} (typed)", height=height))
    parts = [f"{term('target_height')} {height}"]
    parts += [f"{term('name')} {status['next_name']}"] if coming.keys() & {"name", "count_from"} else []
    parts += [f"{term(key)} {coming.get(key)}" for key in ("code", "code_once") if key in coming]
    parts += [f"{term('role')} {term(coming['role'])}"] if "role" in coming else []
    parts += [f"{term(key)} {units.difference(coming[key])}" for key in _OFFSETS if key in coming]
    said = message("terminal.next_reading", "Next reading: {values}", values=", ".join(parts))
    if dropped := [
        f"{term(key)} {_dropped(key, value, units)}" for key, value in (status.get("next_dropped") or {}).items()
    ]:
        said = message("terminal.dropped", "{next}. No longer armed: {values}", next=said, values=", ".join(dropped))
    return shown(said)


def _dropped(key: str, value: object, units: TerminalUnits) -> str:
    if isinstance(value, int | float):
        return units.length(value)
    return term(str(value)) if key == "role" else str(value)
