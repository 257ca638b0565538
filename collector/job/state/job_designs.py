"""The lines, alignments and surfaces that a job was given."""

from functools import lru_cache

from collector.design.alignments.spec import AlignmentSpec
from collector.design.designs import DESIGN_KINDS, DesignKind, Designs
from collector.design.drawing_plane import DrawingPlane
from collector.design.linework.spec import LineSpec
from collector.design.surfaces.spec import SurfaceSpec
from collector.job.actions.kinds import Georeference, PutDesigns, PutPoints, TakeFromOffice
from collector.job.state.registry import ActionEntry, applies
from collector.survey.georeference.placement import PlacedSite, Placement
from collector.survey.points.control import Control

_placed = lru_cache(maxsize=16)(PlacedSite)  # what is built on a site is kept for as long as it is the same object


class JobDesigns:
    """Holds the designs by kind and name, and knows which were drawn on a site that has since been georeferenced."""

    def __init__(self) -> None:
        self.lines: dict[str, LineSpec] = {}
        self.alignments: dict[str, AlignmentSpec] = {}
        self.surfaces: dict[str, SurfaceSpec] = {}
        self._on_site: set[tuple[DesignKind, str]] = set()
        self._office_sites: dict[tuple[DesignKind, str], Placement] = {}

    def plane_of(self, control: Control, kind: DesignKind, name: str) -> DrawingPlane:
        """Give the plane that a design's coordinates are in."""
        if placement := self._office_sites.get((kind, name)):
            return DrawingPlane(control, _placed(placement, control.ellipsoid))
        return DrawingPlane(control, control.site if (kind, name) in self._on_site else None)

    @applies(PutPoints)
    def _import(self, action: PutPoints, entry: ActionEntry) -> None:
        self._put(action.designs)

    @applies(PutDesigns)
    def _change(self, action: PutDesigns, entry: ActionEntry) -> None:
        for kind, names in action.remove.items():
            for name in names:
                getattr(self, kind).pop(name, None)  # its import may have been undone
        self._put(action.designs)

    def _put(self, designs: Designs) -> None:
        for kind, spec in designs.each():
            getattr(self, kind)[spec.name] = spec
            self._on_site.discard((kind, spec.name))
            self._office_sites.pop((kind, spec.name), None)

    @applies(TakeFromOffice)
    def _note_sites(self, action: TakeFromOffice, entry: ActionEntry) -> None:
        """The designs themselves have just been put in."""
        things, sites = action.things, self._office_sites
        sites.update((("alignments", road.alignment.name), road.site) for road in things.roads if road.site)
        sites.update((("surfaces", sent.surface.name), sent.site) for sent in things.surfaces if sent.site)

    @applies(Georeference)
    def _georeference(self, action: Georeference, entry: ActionEntry) -> None:
        self._on_site = {(kind, name) for kind in DESIGN_KINDS for name in getattr(self, kind)}
