"""The stakeout screen: a few figures, large."""

import math
import shutil

from click import style, unstyle

from collector.cli.terminal.road_words import road_details
from collector.cli.terminal.speaking import shown
from collector.cli.terminal.wording import Json, TerminalUnits, flag_words
from collector.messages import Angle, Length, Message, message
from collector.reports.results.stakeout import Guidance

_GLYPHS = {
    "0": ("█▀█", "█ █", "█▄█"),
    "1": ("▀█ ", " █ ", "▄█▄"),
    "2": ("▀▀█", "█▀▀", "█▄▄"),
    "3": ("▀▀█", " ▀█", "▄▄█"),
    "4": ("█ █", "▀▀█", "  █"),
    "5": ("█▀▀", "▀▀█", "▄▄█"),
    "6": ("█▀▀", "█▀█", "█▄█"),
    "7": ("▀▀█", "  █", "  █"),
    "8": ("█▀█", "█▀█", "█▄█"),
    "9": ("█▀█", "▀▀█", "▄▄█"),
    ".": (" ", " ", "▄"),
    ",": (" ", " ", "▄"),
    "°": ("o", " ", " "),
    "'": ("▌", " ", " "),
    '"': ("▌▌", "  ", "  "),
}
LABEL = 12  # columns
WAVING_RANGE = 3.0  # metres off line; beyond that the operator turns the instrument first

Figure = tuple[str, str]


_WORDS = {
    "out": (message("stake_screen.out", "OUT"), message("stake_screen.in", "IN")),
    "right": (message("stake_screen.right", "RIGHT"), message("stake_screen.left", "LEFT")),
    "up": (message("stake_screen.fill", "FILL"), message("stake_screen.cut", "CUT")),
    "turn": (message("stake_screen.turn_right", "TURN RIGHT"), message("stake_screen.turn_left", "TURN LEFT")),
}


def figures(guidance: Guidance, units: TerminalUnits) -> list[Figure]:
    """Say what to do next, as words and amounts."""
    aim, move = guidance.get("aim"), guidance.get("move")
    if aim is None:
        return []
    if "surface" in guidance:  # the pole is always in place, so there is only the cut or the fill
        up = move.get("up") if move and not move["stale"] else None
        return [] if up is None else [(shown(_WORDS["up"][up < 0]), units.length(abs(up)))]
    if not move or "distance" not in move or move["stale"] or abs(move["right"]) > WAVING_RANGE:
        turn = [(shown(_WORDS["turn"][move["turn"] < 0]), units.angle(abs(move["turn"])))] if move else []
        circle = shown(message("stake_screen.circle", "CIRCLE")), units.angle(aim["hz"])
        return [
            circle,
            *turn,
            (shown(message("stake_screen.distance", "DISTANCE")), units.length(aim["horizontal_distance"])),
        ]
    amounts = {"out": move["out"], "right": move["right"], "up": move.get("up")}
    return [
        (shown(_WORDS[key][amount < 0]), units.length(abs(amount)))
        for key, amount in amounts.items()
        if amount is not None
    ]


def details(guidance: Guidance, status: Json) -> list[Message]:
    """Give the lesser figures, a line each."""
    lines = []
    if aim := guidance.get("aim"):
        north = (
            message("stake_screen.azimuth", "geodetic azimuth")
            if "crs" in status
            else message("stake_screen.bearing", "bearing")
        )
        lines.append(
            message(
                "stake_screen.aim",
                "Circle {hz}   V {zenith}   {north} {azimuth}   {distance}",
                hz=Angle(aim["hz"]),
                zenith=Angle(aim["zenith"]),
                north=north,
                azimuth=Angle(aim["azimuth"]),
                distance=Length(aim["horizontal_distance"]),
            )
        )
    if move := guidance.get("move"):
        turn = Angle(abs(move["turn"]))
        way = (
            message("stake_screen.turn_right_by", "Turn right {turn}.", turn=turn)
            if move["turn"] >= 0
            else message("stake_screen.turn_left_by", "Turn left {turn}.", turn=turn)
        )
        lines.append(
            message(
                "stake_screen.whose_sides",
                "{turn} Shot {shot}; left and right are the OPERATOR's.",
                turn=way,
                shot=guidance["shot"],
            )
        )
    if "road" in guidance:
        lines += road_details(guidance)
    elif pole := guidance.get("pole"):
        lines.append(
            message(
                "stake_screen.pole",
                "Pole at chainage {chainage}, offset {offset:+z.3f}",
                chainage=Length(pole["chainage"]),
                offset=Length(pole["offset"]),
            )
        )
        if (along := pole.get("along_sight")) is not None:
            lines.append(
                message("stake_screen.line_out", "The line is {along} out along this sight.", along=Length(along))
                if along >= 0
                else message("stake_screen.line_in", "The line is {along} in along this sight.", along=Length(-along))
            )
    lines += [
        message("stake_screen.typed_height", "Typed design {kind} {height}", kind=key, height=Length(height))
        for key, height in (("h", guidance.get("h")), ("elevation", guidance.get("elevation")))
        if height is not None
    ]
    return lines


def link_is_down(status: Json) -> bool:
    """Say whether the job has an instrument that is not connected."""
    return status["link"] != "connected" and "port" in status


def _alarm(text: str) -> str:
    return style(f" {shown(text)} ", fg="white", bg="red", bold=True)


def verdict(guidance: Guidance, status: Json) -> str:
    """Say in one line whether the stake can be stored, or what stands in the way."""
    move = guidance.get("move")
    if "alarm" in status or "problem" in guidance:
        return _alarm(status.get("alarm") or guidance["problem"])
    if link_is_down(status):
        return _alarm(
            message("stake_screen.link_lost", "STALE: link lost")
            if status["link"] == "lost"
            else message("stake_screen.link_waiting", "STALE: link waiting")
        )
    if status["busy"]:
        return shown(message("stake_screen.measuring", "Measuring..."))
    if not move and "surface" in guidance:
        return shown(message("surfaces.measure_anywhere", "Stand the pole anywhere on the surface, and measure."))
    if not move:
        return shown(message("stake_screen.first", "Turn to the circle reading, wave the pole on line, and measure."))
    if status["now"] - guidance["time"] > guidance["stale_after"]:
        return _alarm(message("stake_screen.old", "STALE: the reading is old, so measure again"))
    if move.get("within_tolerance"):
        within = shown(message("stake_screen.within", "WITHIN TOLERANCE"))
        return style(f" {within} ", fg="black", bg="green", bold=True)
    if move["stale"]:
        return shown(message("stake_screen.angles_only", "Angles only: measure a distance."))
    if "surface" in guidance:
        return shown(message("surfaces.off_grade", "Not on the surface's level."))
    return shown(message("stake_screen.to_go", "{distance} to go.", distance=Length(move["distance"])))


def _heading(guidance: Guidance, status: Json) -> str:
    target, limits = guidance["target"], guidance["tolerances"]
    title = message("stake_screen.title", "Stake {target}", target=target)
    if guidance["staked"]:
        title = message("stake_screen.title_staked", "Stake {target} (staked)", target=target)
    elif guidance["missed"]:
        title = message("stake_screen.title_missed", "Stake {target} (stored out of tolerance)", target=target)
    parts = [
        message(
            "stake_screen.progress",
            "{staked} of {size} staked",
            staked=guidance["list_staked"],
            size=guidance["list_size"],
        )
    ] * (guidance["list_size"] > 1)
    parts.append(
        message("stake_screen.pole_height", "pole {height}", height=Length(status["target_height"]))
        if "target_height" in status
        else message("stake_screen.no_pole_height", "pole not given")
    )
    across, up = Length(limits["horizontal"]), Length(limits["vertical"])
    parts.append(
        message("stake_screen.plan_tolerance", "tolerance {across} in plan only", across=across)
        if guidance["plan_only"]
        else message("stake_screen.tolerance", "tolerance {across} / {up}", across=across, up=up)
    )
    return "   ".join([style(shown(title), bold=True), *map(shown, parts)])


def _keys(status: Json) -> list[str]:
    measure = (
        message("stake_screen.enter", "Enter measure")
        if "measure" in status["can"]
        else message("stake_screen.on_instrument", "Measure on the instrument")
    )
    first = shown(
        message(
            "stake_screen.keys", "{measure}  s store  k keep as a shot  c check  v plan only  q quit", measure=measure
        )
    )
    second = shown(message("stake_screen.more_keys", "n next  p previous  r nearest  h design height  t pole height"))
    motor = shown(message("stake_screen.motor_keys", "m motor  f follow"))
    return ["", first, f"{second}  {motor}" if "turn" in status["can"] else second]


def screen(guidance: Guidance, status: Json, note: str, *, large: bool) -> list[str]:
    """Draw the whole screen, as its lines. `note` is the outcome of the last key, or a question."""
    lines = [_heading(guidance, status)]
    for word, amount in figures(guidance, TerminalUnits.of(status)):
        lines += ["", *_large(word, amount)] if large else [f"{word:{LABEL}}{amount}"]
    lines += [""] * large + [verdict(guidance, status), *map(shown, details(guidance, status))]
    of_design = guidance["design_flags"]
    if others := [flag for flag in guidance["flags"] if flag not in of_design]:
        lines.append(style(f"! {flag_words({'flags': others})}", fg="yellow", bold=True))
    if of_design:
        doubt = shown(
            message(
                "stake_screen.target_in_doubt",
                "The target is in doubt: {flags}",
                flags=flag_words({"flags": of_design}),
            )
        )
        lines.append(style(f"! {doubt}", fg="yellow", bold=True))
    if "needs_geoid" in guidance:
        lines.append(
            shown(
                message(
                    "stake_screen.needs_geoid",
                    "No cut or fill: one of design and station has h, the other an elevation; set `geoid`.",
                )
            )
        )
    if note:
        lines.append(style(shown(note), fg="yellow", bold=True))
    return _fitted(lines + _keys(status)) if large else lines


def _fitted(lines: list[str]) -> list[str]:
    """Drop the blank lines if the target's name would otherwise scroll off the top."""
    columns, rows = shutil.get_terminal_size()
    height = sum(max(1, math.ceil(len(unstyle(line)) / columns)) for line in lines)
    return lines if height < rows else list(filter(None, lines))


def _large(word: str, amount: str) -> list[str]:
    digits, _, unit = amount.partition(" ")
    top, middle, bottom = (" ".join(_GLYPHS[character][row] for character in digits) for row in range(3))
    # The plain figure is there for screen readers and for terminals without block characters.
    return [
        " " * LABEL + top,
        f"{style(word.ljust(LABEL), bold=True)}{middle}",
        f"{'':{LABEL}}{bottom}  {unit and amount}".rstrip(),
    ]
