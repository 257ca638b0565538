"""What a crew's job has taken from its office."""

from collections.abc import Iterator
from typing import Any

from collector.design.designs import DesignKind, Designs
from collector.job.actions.kinds import Action, ChangeSettings, PutDesigns, PutSections
from collector.job.actions.office_kinds import KeepOwn, TakeFromOffice, ThingKind
from collector.job.state.registry import EVERYTHING, ActionEntry, Stale, applies
from collector.survey.spec import PointSpec

DESIGNS: dict[ThingKind, DesignKind] = {"line": "lines", "alignment": "alignments", "surface": "surfaces"}


def parts_of(action: Action) -> Iterator[Action]:
    """Yield the ordinary actions that an entry from the office amounts to, but for its points. Others have none."""
    if not isinstance(action, TakeFromOffice):
        return
    things = action.things
    settings: dict[str, Any] = things.settings.given()
    if things.settings.commands:  # the whole block, so that none of the crew's own words stays
        settings["commands"] = things.settings.commands.model_dump(mode="json")
    codes: dict[str, Any] = {code: spec.given() for code, spec in things.codes.items()}
    codes |= {name: None for kind, name in action.remove if kind == "code"}
    settings |= {name: None for kind, name in action.remove if kind == "setting"} | ({"codes": codes} if codes else {})
    if settings:
        yield ChangeSettings(values=settings)
    designs = Designs.model_construct(
        lines=things.lines,
        alignments=tuple(road.alignment for road in things.roads),
        surfaces=tuple(sent.surface for sent in things.surfaces),
    )
    remove = {plural: tuple(name for kind, name in action.remove if kind == own) for own, plural in DESIGNS.items()}
    yield PutDesigns.model_construct(designs=designs, remove=remove)
    for road in things.roads:
        yield PutSections.model_construct(alignment=road.alignment.name, sections=road.sections)


class OfficePoints:
    """Puts the office's points among the given ones."""

    def __init__(self, given: dict[str, PointSpec]) -> None:
        self._given = given
        self.taken: dict[str, PointSpec] = {}  # as the office gave them, whatever the crew has since made of them

    @applies(TakeFromOffice)
    def _take(self, action: TakeFromOffice, entry: ActionEntry) -> Stale | None:
        removed = [self._given.pop(name, None) for kind, name in action.remove if kind == "point"]
        self._given.update((point.name, point) for point in action.things.points)
        self.taken.update((point.name, point) for point in action.things.points)
        return EVERYTHING if removed or action.things.points else None

    @applies(KeepOwn)
    def _keep(self, action: KeepOwn, entry: ActionEntry) -> None:
        """The job stays as it is. The review finds the entry in the history."""
