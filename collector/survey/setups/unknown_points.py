"""Tells why a setup cannot use a point that it names."""

from collector.fields import nearest
from collector.messages import Message, message
from collector.survey.observations.readings import Readings
from collector.survey.points.control import Control
from collector.survey.setups.declaration import SetupDeclaration


def why_not_known(name: str, declaration: SetupDeclaration, readings: Readings, control: Control) -> Message:
    """Give the cause, with its remedy."""
    shot = readings.first_fix_of(name)
    number = shot is not None and readings.number_of(shot)
    if shot is not None and shot < declaration.first:
        return message(
            "setups.point_not_placed",
            "{name} comes from shot {shot}, which is not placed: mend that setup first.",
            name=name,
            shot=number,
        )
    if name in control.points:
        return message(
            "setups.point_constructed",
            "{name} is constructed from other points: stake it, and use the stored point.",
            name=name,
        )
    if shot is not None:
        return message(
            "setups.point_shot_later",
            "{name} is first shot as number {shot}, from this setup or a later one, and a setup cannot "
            "depend on itself: give the point's coordinates, or correct the setup's first shot.",
            name=name,
            shot=number,
        )
    close = nearest(name, control.points)
    if close:
        return message(
            "setups.point_misspelt",
            "{name} is not a known point (did you mean {close}?): give its coordinates, or shoot it "
            "from an earlier setup.",
            name=name,
            close=close,
        )
    return message(
        "setups.point_unknown",
        "{name} is not a known point: give its coordinates, or shoot it from an earlier setup.",
        name=name,
    )
