"""The API's answers in words, in the units that the user reads."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from collector.notation import (
    counted,
    format_angle,
    format_latitude,
    format_length,
    format_longitude,
    listed,
    printable,
)
from drivers.parser import AngleUnit

Json = Mapping[str, Any]

METHODS = {
    "backsight": "oriented on its backsight",
    "azimuth": "oriented by an azimuth",
    "resection": "found by resection",
    "instrument": "oriented on the instrument",
    "assumed": "orientation assumed",
}


class TerminalUnits(NamedTuple):
    angle_unit: AngleUnit = "dms"
    length_unit: str = "metres"

    @classmethod
    def of(cls, status: Json) -> "TerminalUnits":
        return cls(status["units"]["angle"], status["units"]["length"])

    def angle(self, degrees: float | None) -> str:
        return "" if degrees is None else format_angle(degrees, self.angle_unit)

    def length(self, metres: float | None) -> str:
        return "" if metres is None else format_length(metres, self.length_unit)

    def difference(self, metres: float | None) -> str:
        text = self.length(metres)
        return f"+{text}" if text and not text.startswith("-") else text


def flag_words(row: Json) -> str:
    return ", ".join(flag.replace("_", " ") for flag in row["flags"])


def shot_lines(row: Json, units: TerminalUnits) -> list[str]:
    """A heading, a line for each system, and how the shot compares."""
    role = f"[{row['role']}]" if "role" in row else ""
    heading = f"{row.get('shot', ''):>4}  " + "  ".join(filter(None, (row["name"], row.get("code"), role)))
    reading = f"Hz {units.angle(row['hz'])}  V {units.angle(row['zenith'])}"
    reading += f"  SD {units.length(row['slope_distance'])}" if "slope_distance" in row else ""
    if "target_height" in row:
        reading += f"  th {units.length(row['target_height'])} ({row['target_height_from']})"
    lines = [reading]
    if "lat" in row:
        height = f"  h {units.length(row['h'])}" if "h" in row else ""
        lines.append(f"{format_latitude(row['lat'])}  {format_longitude(row['lon'])}{height}")
    if "ecef_x" in row:
        lines.append(f"X {row['ecef_x']:.3f}  Y {row['ecef_y']:.3f}  Z {row['ecef_z']:.3f}")
    grid = [f"E {row['east']:.3f}  N {row['north']:.3f}"] if "east" in row else []
    grid += [f"elevation {units.length(row['elevation'])}"] if "elevation" in row else []
    grid += sigma_text(row, 0)
    lines += ["  ".join(grid)] if grid else []
    if "check" in row:
        lines.append(check_text(row, units))
    if "repeat" in row:
        lines.append(f"Against its first shot: {differences(row['repeat'], units)}")
    if faces := row.get("faces"):
        errors = f'collimation {faces["collimation_arcsec"]:+z.1f}", index {faces["index_arcsec"]:+z.1f}"'
        lines.append(f"Other face of shot {faces['with']}: {errors}")
    return [printable(heading), *(f"      {line}" for line in lines)]


def check_text(row: Json, units: TerminalUnits) -> str:
    return f"Check {'passed' if row['check']['passed'] else 'FAILED'}: {differences(row['check'], units)}"


def sigma_text(row: Json, places: int) -> list[str]:
    """Empty without sigmas."""
    sigmas = [f"{row[key] * 1000:.{places}f}" for key in ("sigma_east", "sigma_north", "sigma_up") if key in row]
    return [f"σ {'/'.join(sigmas)} mm"] if sigmas else []


def differences(values: Json, units: TerminalUnits) -> str:
    keys = ("out", "right", "up") if "right" in values else ("east", "north", "up")
    parts = [f"{key} {units.difference(values[key])}" for key in keys if key in values]
    return ", ".join(parts + ([f'{values["angle_arcsec"]:+z.0f}"'] if "angle_arcsec" in values else []))


def setup_lines(setup: Json, units: TerminalUnits) -> list[str]:
    lines = []
    if "station" in setup:
        height = units.length(setup.get("instrument_height")) or "not given"
        state = METHODS[setup["method"]] if setup["ready"] else "not ready"
        state += ", then adjusted" if setup.get("adjusted") else ""
        title = f"Setup {setup['number']} on {setup['station']} from shot {setup['first_shot']}"
        lines.append(f"{title}: {state}, instrument height {height}")
    for backsight in setup.get("backsights", ()):
        if "residual" in backsight:
            left_out = "" if backsight["used"] else " (left out)"
            lines.append(f"  Backsight {backsight['name']}{left_out}: {differences(backsight['residual'], units)}")
    return [printable(line) for line in (*lines, *(f"  ! {problem['message']}" for problem in setup["problems"]))]


def effect_text(effect: Json) -> str:
    parts = [f"The job is now in {printable(effect['system'])}."] if "system" in effect else []
    moved = [counted(effect[f"{what}s_moved"], what) for what in ("shot", "point") if effect.get(f"{what}s_moved")]
    if moved:
        largest = f"{effect['largest_horizontal']:.3f} m horizontally and {effect['largest_vertical']:.3f} m in height"
        parts.append(f"{' and '.join(moved)} moved, by up to {largest}.")
    if effect.get("shots_placed"):
        parts.append(f"{counted(effect['shots_placed'], 'shot')} placed.")
    if effect.get("shots_unplaced"):
        parts.append(f"{counted(effect['shots_unplaced'], 'shot')} no longer placed.")
    for change in ("gained", "lost"):
        if effect.get(f"heights_{change}"):
            parts.append(f"{counted(effect[f'heights_{change}'], 'height')} {change}.")
    parts = parts or ["Nothing moved."]
    if names := effect.get("names"):
        parts.append(printable(f"The points are numbered on from {names[0]} to {list(dict.fromkeys(names))[-1]}."))
    if among := effect.get("taken_among"):
        numbers = listed(list(map(str, among)))
        parts.append(f"Taken among them, but outside the range and so not corrected: shot {numbers}.")
    return " ".join(parts)


def dump_lines(preview: Json) -> list[str]:
    names = f": {', '.join(preview['new_names'])}{'…' * (preview['new'] > len(preview['new_names']))}"
    lines = [
        f"{counted(preview['shots'], 'shot')}, of which {preview['already_in_job']:,} in the job already.",
        f"{counted(preview['new'], 'new shot')}{names * bool(preview['new'])}",
        *([counted(preview["points"], "new point")] if preview["points"] else []),
        *([f"Stations: {', '.join(preview['stations'])}"] if preview["stations"] else []),
        *([f"{counted(preview['rejected'], 'record')} rejected:"] if preview["rejected"] else []),
        *(f"  Line {rejected['line']}: {rejected['reason']}" for rejected in preview["first_rejected"]),
    ]
    return [printable(line) for line in lines]


def coming_line(status: Json) -> str:
    coming, units = status["next"], TerminalUnits.of(status)
    height = units.length(status.get("target_height")) or "not given"
    parts = [f"target height {height}{' (typed)' if 'target_height' in coming else ''}"]
    parts += [f"name {status['next_name']}"] if coming.keys() & {"name", "count_from"} else []
    parts += [f"{key} {coming[key]}" for key in ("code", "role") if key in coming]
    parts += [f"{key.replace('_', ' ')} {units.difference(v)}" for key, v in coming.items() if key.startswith("offset")]
    dropped = ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in status.get("next_dropped", {}).items())
    return printable(f"Next reading: {', '.join(parts)}" + (f". No longer armed: {dropped}" if dropped else ""))
