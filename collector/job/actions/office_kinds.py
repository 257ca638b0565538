"""What a crew takes from its office, or declines, as the journal stores it."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from collector.design.alignments.spec import AlignmentSpec, SectionSpec
from collector.design.linework.spec import LineSpec
from collector.design.surfaces.spec import SurfaceSpec
from collector.fields import Many, Name, Spec, Text
from collector.job.actions.base import Action
from collector.survey.codes.spec import MAX_CODES, CodeSpec, Commands
from collector.survey.georeference.placement import Placement
from collector.survey.spec import PointSpec

ThingKind = Literal["point", "line", "alignment", "surface", "code", "setting"]
ThingKey = tuple[ThingKind, str]
ByKey = dict[ThingKey, Any]


class SentRoad(Spec):
    """An alignment with its cross-sections. It has a `site` if it was drawn before the office's georeference."""

    alignment: AlignmentSpec
    sections: Many[SectionSpec] = ()
    site: Placement | None = None


class SentSurface(Spec):
    """A surface with faces of its own. It has a `site` if they are not on the job's grid."""

    surface: SurfaceSpec
    site: Placement | None = None


class SentSettings(Spec):
    """The settings that an office shares. A geoid is a number here, since a grid would name a file."""

    crs: Annotated[str, Field(min_length=1, max_length=10_000)] | None = None
    geoid: Annotated[float, Field(ge=-200, le=200)] | None = None
    commands: Commands | None = None
    code_width: Annotated[int, Field(ge=1, le=8)] | None = None


class OfficeThings(Spec):
    """Some of an office's things. Each stands by itself: none rests on a shot, a file or another job."""

    points: Many[PointSpec] = ()
    lines: Many[LineSpec] = ()
    roads: Many[SentRoad] = ()
    surfaces: Many[SentSurface] = ()
    codes: Annotated[dict[Name, CodeSpec], Field(max_length=MAX_CODES)] = Field(default_factory=dict)
    settings: SentSettings = SentSettings()

    def by_key(self) -> ByKey:
        """Give each thing under its kind and its name."""
        things: ByKey = {("setting", key): value for key, value in self.settings if value is not None}
        things |= {("point", point.name): point for point in self.points}
        things |= {("line", line.name): line for line in self.lines}
        things |= {("alignment", road.alignment.name): road for road in self.roads}
        things |= {("surface", sent.surface.name): sent for sent in self.surfaces}
        return things | {("code", code): spec for code, spec in self.codes.items()}

    @classmethod
    def of(cls, things: Mapping[ThingKey, Any]) -> "OfficeThings":
        """Gather things that are listed by kind and name."""

        def named(kind: ThingKind) -> dict[str, Any]:
            return {name: thing for (own, name), thing in things.items() if own == kind}

        lists: dict[str, ThingKind] = {"points": "point", "lines": "line", "roads": "alignment", "surfaces": "surface"}
        values: dict[str, Any] = {key: tuple(named(kind).values()) for key, kind in lists.items()}
        values |= {"codes": named("code"), "settings": named("setting") and SentSettings(**named("setting"))}
        return cls.model_construct(None, **{key: value for key, value in values.items() if value})


class TakeFromOffice(Action):
    """Takes things from the office's feed. They are the project's, so they are no proposal of this crew."""

    kind = "from_office"
    things: OfficeThings = OfficeThings()
    remove: Many[tuple[ThingKind, Name]] = ()
    accepted: bool = False  # by the crew, after review; otherwise they were new, and joined by themselves


class KeepOwn(Action):
    """Declines changes from the office. Each is a thing's kind and name, and a digest of the office's version."""

    kind = "keep_own"
    declined: Many[tuple[ThingKind, Name, Text]]
