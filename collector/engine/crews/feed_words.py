"""The office's things, and what a crew has done with them, in words."""

from collections.abc import Iterable

from collector.engine.corrections.of_designs import design_title
from collector.job.actions.office_kinds import KeepOwn, TakeFromOffice, ThingKey
from collector.job.state.from_office import DESIGNS
from collector.messages import Listed, Message, message

_SETTINGS = {
    "crs": message("feed.the_system", "the coordinate system"),
    "geoid": message("feed.the_geoid", "the geoid"),
    "commands": message("feed.the_commands", "the commands for lines"),
    "code_width": message("feed.the_code_width", "the length of codes"),
}


def thing_title(key: ThingKey) -> Message:
    """Name a thing with its kind."""
    kind, name = key
    if kind in DESIGNS:
        return design_title(DESIGNS[kind], name)
    if kind == "code":
        return message("feed.code", "code {name}", name=name)
    return _SETTINGS[name] if kind == "setting" else message("feed.point", "point {name}", name=name)


def _titles(keys: Iterable[ThingKey]) -> Listed:
    return Listed(map(thing_title, keys), 5)


def office_summary(action: TakeFromOffice | KeepOwn) -> Message:
    """Tell an entry of the history."""
    if isinstance(action, KeepOwn):
        declined = _titles((kind, name) for kind, name, _ in action.declined)
        return message("feed.history_kept", "The office's changes declined: {things}", things=declined)
    things = _titles([*action.things.by_key(), *action.remove])
    if action.accepted:
        return message("feed.history_accepted", "The office's changes accepted: {things}", things=things)
    return message("feed.history_joined", "From the office: {things}", things=things)
