"""Roads in the terminal: a chainage as it is typed, and the lines that a road adds to the stakeout screen."""

from collector.cli.terminal.wording import Json
from collector.design.alignments.notation import parse_chainage
from collector.errors import UserError
from collector.messages import Chainage, Length, Message, audience, message
from collector.reports.results.stakeout import Guidance


def typed_chainage(text: str, status: Json) -> float:
    """Give the metres of a chainage that is typed in the job's notation."""
    try:
        return parse_chainage(text, audience().in_units(status["units"]))
    except ValueError as error:
        raise UserError(error.args[0]) from error


def _cut_or_fill(up: float) -> Message:
    if up < 0:
        return message("roads.cut_by", "cut {length}", length=Length(-up))
    return message("roads.fill_by", "fill {length}", length=Length(up))


def road_details(guidance: Guidance) -> list[Message]:
    """Give the moves along and across the road, where the pole stands, and a slope's figures."""
    road, lines = guidance["road"], []
    if "curve_point" in road:
        lines.append(message("roads.at_curve_point", "This stake is at {kind}.", kind=road["curve_point"]))
    if pole := guidance.get("pole"):
        forward, across = Length(abs(road["forward"])), Length(abs(road["across"]))
        lines += [
            message("roads.go_forward", "Along the road: {length} forward", length=forward)
            if road["forward"] >= 0
            else message("roads.go_back", "Along the road: {length} back", length=forward),
            message("roads.go_right", "Across the road: {length} to its right", length=across)
            if road["across"] >= 0
            else message("roads.go_left", "Across the road: {length} to its left", length=across),
            message(
                "stake_screen.pole",
                "Pole at chainage {chainage}, offset {offset:+z.3f}",
                chainage=Chainage(pole["chainage"]),
                offset=Length(pole["offset"]),
            ),
        ]
    if "off_end" in road:
        lines.append(message("roads.off_end", "The pole is beyond the end of the road."))
    if slope := road.get("slope"):
        lines.append(
            message(
                "roads.slope_steps",
                "{ratio:.3g} across for 1 up; catch to hinge {across}, {up}; to the centreline {offset}, {centre}",
                ratio=slope["ratio"],
                across=Length(slope["to_hinge"]),
                up=_cut_or_fill(slope["to_hinge_up"]),
                offset=Length(abs(slope["catch_offset"])),
                centre=_cut_or_fill(slope["to_centreline_up"]),
            )
        )
    elif "pole_up" in road:
        lines.append(message("roads.at_pole", "Where the pole stands: {up}", up=_cut_or_fill(road["pole_up"])))
    if road.get("level_from") == "centreline":
        lines.append(message("roads.to_centreline", "With no cross-section there, cut and fill are to the centreline."))
    elif "level_from" in road:
        lines.append(message("roads.to_edge", "Beyond the cross-section, cut and fill are to its edge."))
    return lines
