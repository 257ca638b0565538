"""The one set of lines, alignments and surfaces that readers give and a job stores."""

from collections.abc import Iterator
from typing import Literal, get_args

from collector.design.alignments.spec import AlignmentSpec
from collector.design.linework.spec import LineSpec
from collector.design.surfaces.spec import SurfaceSpec
from collector.fields import Many, Spec

DesignKind = Literal["lines", "alignments", "surfaces"]
DESIGN_KINDS: tuple[DesignKind, ...] = get_args(DesignKind)
DesignSpec = LineSpec | AlignmentSpec | SurfaceSpec


class Designs(Spec):
    """Some lines, alignments and surfaces. Each has a name of its own within its kind."""

    lines: Many[LineSpec] = ()
    alignments: Many[AlignmentSpec] = ()
    surfaces: Many[SurfaceSpec] = ()

    def __bool__(self) -> bool:
        return bool(self.lines or self.alignments or self.surfaces)

    def __add__(self, other: "Designs") -> "Designs":
        return Designs.of([*self.each(), *other.each()]) if other else self

    def each(self) -> Iterator[tuple[DesignKind, DesignSpec]]:
        """Yield every design with its kind."""
        return ((kind, spec) for kind in DESIGN_KINDS for spec in getattr(self, kind))

    @staticmethod
    def of(designs: list[tuple[DesignKind, DesignSpec]]) -> "Designs":
        """Gather designs that are listed with their kinds."""
        by_kind = {kind: tuple(spec for own, spec in designs if own == kind) for kind in DESIGN_KINDS}
        return Designs.model_validate({kind: specs for kind, specs in by_kind.items() if specs})


NO_DESIGNS = Designs()
