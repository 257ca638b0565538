"""What a file holds, whatever its format."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from collector.design.designs import NO_DESIGNS, Designs

if TYPE_CHECKING:
    from collector.exchange.lists.batch import RowBatch


class DrawnFigure(NamedTuple):
    """A straight line between two named points, or an arc through three."""

    code: str
    names: tuple[str, ...]  # of its vertices, in order


class Features(NamedTuple):
    """What a reader gives, with one field for each kind of feature. A long file gives several, one after another."""

    points: "RowBatch"
    lines: Sequence[DrawnFigure] = ()  # their vertices are among the points
    designs: Designs = NO_DESIGNS  # in metres, on the job's grid
