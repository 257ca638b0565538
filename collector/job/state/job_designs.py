"""The lines, alignments and surfaces that a job was given."""

from collector.design.alignments.spec import AlignmentSpec
from collector.design.designs import DESIGN_KINDS, DesignKind, Designs
from collector.design.drawing_plane import DrawingPlane
from collector.design.linework.spec import LineSpec
from collector.design.surfaces.spec import SurfaceSpec
from collector.job.actions.kinds import Georeference, PutDesigns, PutPoints
from collector.job.state.registry import ActionEntry, applies
from collector.survey.points.control import Control


class JobDesigns:
    """Holds the designs by kind and name, and knows which were drawn on a site that has since been georeferenced."""

    def __init__(self) -> None:
        self.lines: dict[str, LineSpec] = {}
        self.alignments: dict[str, AlignmentSpec] = {}
        self.surfaces: dict[str, SurfaceSpec] = {}
        self._on_site: set[tuple[DesignKind, str]] = set()

    def plane_of(self, control: Control, kind: DesignKind, name: str) -> DrawingPlane:
        """Give the plane that a design's coordinates are in."""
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

    @applies(Georeference)
    def _georeference(self, action: Georeference, entry: ActionEntry) -> None:
        self._on_site = {(kind, name) for kind in DESIGN_KINDS for name in getattr(self, kind)}
