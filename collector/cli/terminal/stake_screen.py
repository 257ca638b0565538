"""The stakeout screen: a few figures, large."""

import math
import shutil

from click import style, unstyle

from collector.cli.terminal.wording import Json, TerminalUnits, flag_words
from collector.notation import printable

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
    "°": ("o", " ", " "),
    "'": ("▌", " ", " "),
    '"': ("▌▌", "  ", "  "),
}
LABEL = 12  # columns
WAVING_RANGE = 3.0  # metres off line; beyond that the operator turns the instrument first

Figure = tuple[str, str]


def figures(guidance: Json, units: TerminalUnits) -> list[Figure]:
    """What to do next, as a word and an amount."""
    aim, move = guidance.get("aim"), guidance.get("move", {})
    if aim is None:
        return []
    if "distance" not in move or move["stale"] or abs(move["right"]) > WAVING_RANGE:
        turn = [(f"TURN {'RIGHT' if move['turn'] >= 0 else 'LEFT'}", units.angle(abs(move["turn"])))] if move else []
        return [("CIRCLE", units.angle(aim["hz"])), *turn, ("DISTANCE", units.length(aim["horizontal_distance"]))]
    words = {"out": ("OUT", "IN"), "right": ("RIGHT", "LEFT"), "up": ("FILL", "CUT")}
    return [(words[key][move[key] < 0], units.length(abs(move[key]))) for key in words if key in move]


def details(guidance: Json, status: Json, units: TerminalUnits) -> list[str]:
    aim, move, lines = guidance.get("aim"), guidance.get("move", {}), []
    if aim:
        north = "geodetic azimuth" if "crs" in status else "bearing"
        distance, zenith = units.length(aim["horizontal_distance"]), units.angle(aim["zenith"])
        lines.append(
            f"Circle {units.angle(aim['hz'])}   V {zenith}   {north} {units.angle(aim['azimuth'])}   {distance}"
        )
    if move:
        turn = f"Turn {'right' if move['turn'] >= 0 else 'left'} {units.angle(abs(move['turn']))}"
        lines.append(f"{turn}. Shot {guidance['shot']}; left and right are the OPERATOR's.")
    if pole := guidance.get("pole"):
        lines.append(f"Pole at chainage {units.length(pole['chainage'])}, offset {units.difference(pole['offset'])}")
        if (along := pole.get("along_sight")) is not None:
            lines.append(f"The line is {units.length(abs(along))} {'out' if along >= 0 else 'in'} along this sight.")
    return lines


def link_is_down(status: Json) -> bool:
    return status["link"] != "connected" and "port" in status


def verdict(guidance: Json, status: Json, units: TerminalUnits) -> str:
    move = guidance.get("move", {})
    if "alarm" in status or "problem" in guidance:
        return style(f" {printable(status.get('alarm') or guidance['problem'])} ", fg="white", bg="red", bold=True)
    if link_is_down(status):
        return style(f" STALE: link {status['link']} ", fg="white", bg="red", bold=True)
    if status["busy"]:
        return "Measuring..."
    if move and status["now"] - guidance["time"] > guidance["stale_after"]:
        return style(" STALE: the reading is old, so measure again ", fg="white", bg="red", bold=True)
    if move.get("within_tolerance"):
        return style(" WITHIN TOLERANCE ", fg="black", bg="green", bold=True)
    if move.get("stale"):
        return "Angles only: measure a distance."
    if move:
        return f"{units.length(move['distance'])} to go."
    return "Turn to the circle reading, wave the pole on line, and measure."


def screen(guidance: Json, status: Json, message: str, *, large: bool) -> list[str]:
    units, limits = TerminalUnits.of(status), guidance["tolerances"]
    progress = f"   {guidance['list_staked']} of {guidance['list_size']} staked" if guidance["list_size"] > 1 else ""
    vertical = "in plan only" if guidance["plan_only"] else f"/ {units.length(limits['vertical'])}"
    tolerance = f"{units.length(limits['horizontal'])} {vertical}"
    pole = units.length(status.get("target_height")) or "not given"
    outcome = " (staked)" if guidance["staked"] else " (stored out of tolerance)" if guidance["missed"] else ""
    title = printable(f"Stake {guidance['target']}{outcome}")
    lines = [f"{style(title, bold=True)}{progress}   pole {pole}   tolerance {tolerance}"]
    for word, amount in figures(guidance, units):
        lines += ["", *_large(word, amount)] if large else [f"{word:{LABEL}}{amount}"]
    lines += [""] * large + [verdict(guidance, status, units), *details(guidance, status, units)]
    for key in ("h", "elevation"):
        lines += [f"Typed design {key} {units.length(guidance[key])}"] if key in guidance else []
    of_design = guidance["design_flags"]
    if others := [flag for flag in guidance["flags"] if flag not in of_design]:
        lines.append(style(f"! {flag_words({'flags': others})}", fg="yellow", bold=True))
    if of_design:
        lines.append(style(f"! The target is in doubt: {flag_words({'flags': of_design})}", fg="yellow", bold=True))
    if "needs_geoid" in guidance:
        lines.append("No cut or fill: one of design and station has h, the other an elevation; set `geoid`.")
    if message:
        lines.append(style(printable(message), fg="yellow", bold=True))
    if large:
        measure = "Enter measure" if "measure" in status["can"] else "Measure on the instrument"
        motor = "  m motor  f follow" if "turn" in status["can"] else ""
        lines += ["", f"{measure}  s store  k keep as a shot  c check  v plan only  q quit"]
        lines += [f"n next  p previous  r nearest  h design height  t pole height{motor}"]
    return _fitted(lines) if large else lines


def _fitted(lines: list[str]) -> list[str]:
    """Without its blank lines, if the target's name would otherwise scroll off the top."""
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
