"""What a file would bring into a job, before anything is stored."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from collector.design.designs import DesignKind
from collector.messages import Message, Told
from collector.reports.results.dump import DumpPreview
from collector.reports.results.imported import ImportedDesign
from collector.reports.results.map import MapPosition
from collector.reports.results.map_places import MapPlace

FileKind = Literal["list", "drawing", "instrument", "job"]


class FileQuestion(Told):
    """What a file leaves unsaid, with the option that answers it."""

    option: str
    choices: list[str]
    cells: NotRequired[list[str]]  # of a table's first row, when the order of its columns is asked


class SketchLayer(TypedDict):
    """A drawing's layer. Of a large one, `shapes` has only some."""

    name: str
    count: int
    is_read: bool  # when no layer is chosen
    shapes: list[list[MapPosition]]


class DrawingSketch(TypedDict):
    """A drawing in its own coordinates and unit, for choosing layers and tapping its corners."""

    layers: list[SketchLayer]
    bounds: tuple[float, float, float, float]  # least x and y, then greatest


class PreviewPath(TypedDict):
    """A piece of a line, an alignment's centreline or a surface's outline, in the map's plane."""

    kind: DesignKind
    path: list[MapPosition]


class AssumedOptions(TypedDict, total=False):
    """Options that the preview chose. An import must be given them to store what was shown."""

    prefix: str
    role: Literal["design"]


class FilePreview(TypedDict):
    """A file's kind, and then a `question`, a `problem` or what it holds. Of many `points`, only some are given."""

    kind: FileKind
    question: NotRequired[FileQuestion]
    problem: NotRequired[Told]
    clashes: NotRequired[bool]  # the problem is with what the job has, which `update` would replace
    drawing: NotRequired[DrawingSketch]
    assumed: NotRequired[AssumedOptions]
    count: NotRequired[int]
    points: NotRequired[list[MapPlace]]
    paths: NotRequired[list[PreviewPath]]
    designs: NotRequired[list[ImportedDesign]]
    notes: NotRequired[list[Message]]
    dump: NotRequired[DumpPreview]


class UndoOutlook(TypedDict):
    """What a user should know before undoing an entry."""

    warnings: list[Message]
