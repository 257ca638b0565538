"""A parcel as a job keeps it: the names of its vertices, its holder and title, and who lies beyond each side."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Self

from pydantic import Field

from collector.fields import Height, Many, Name, Spec, Text
from collector.survey.parcels.vertex import Code

MAX_VERTICES = 5000
ROADS_AND_WATERS = {"LA3", "LA5", "LN1"}  # of INCRA's kinds of boundary
Ring = Annotated[tuple[Name, ...], Field(min_length=3)]


class Holding(Spec):
    """Who holds a piece of land, and under which title."""

    owner: Text = ""
    tax_number: Text = ""
    registration: Text = ""  # the title's number
    cns: Text = ""  # the registry office
    sncr: Text = ""


class Adjoiner(Holding):
    """The land, road or river beyond a side."""

    neighbour: Text = ""  # what it is called

    @property
    def label(self) -> str:
        """Its name and its holder's, as a plan or a memorial gives them."""
        return " – ".join(filter(None, (self.neighbour, self.owner)))

    def is_public(self, boundaries: Iterable[str]) -> bool:
        """Tell whether it is itself the road or the water that these sides run along, with no holder or title."""
        return set(boundaries) <= ROADS_AND_WATERS and not any(getattr(self, key) for key in Holding.model_fields)


class KeptSide(Adjoiner):
    """What is said of the side between two vertices, whichever way it is walked."""

    start: Name
    end: Name
    boundary: Code = ""
    inaccessible: bool = False

    @property
    def adjoiner(self) -> Adjoiner | None:
        """Who lies beyond it, if that is said."""
        said = self.model_dump(include=set(Adjoiner.model_fields))
        return Adjoiner(**said) if any(said.values()) else None


class KeptCorner(Spec):
    """What is said of a vertex. It holds for every parcel that meets there, so that no two papers disagree."""

    code: Code = ""
    method: Code = ""
    staked: bool = False  # the point that was stored when it was staked takes its place


class ParcelFacts(Holding):
    """What the papers say of a parcel, apart from its boundary."""

    municipality: Text = ""
    nature: Text = ""
    situation: Text = ""
    responsibility: Text = ""  # the number of the ART or TRT
    mean_height: Height | None = None  # for vertices that have none
    incra: bool = False  # it asks for INCRA's checks and SIGEF's sheet


class KeptParcel(ParcelFacts):
    """A named parcel. It has no coordinates of its own, so it follows its points."""

    name: Name
    ring: Ring
    sides: Many[KeptSide] = ()
    division: int | None = None  # the journal entry of the division that it is a part of

    def stated(self) -> dict[frozenset[str], KeptSide]:
        """Give the sides that something is said of, by their two ends."""
        return {frozenset((side.start, side.end)): side for side in self.sides}

    def renamed(self, names: Mapping[str, str]) -> Self:
        """Give it with other names for some of its vertices."""
        ends = (dict(zip(("start", "end"), with_names((s.start, s.end), names), strict=True)) for s in self.sides)
        sides = tuple(side.model_copy(update=both) for side, both in zip(self.sides, ends, strict=True))
        return self.model_copy(update={"ring": with_names(self.ring, names), "sides": sides})


class DividedOutline(Spec):
    """How a division's vertices join up."""

    boundary: Ring  # of the whole, with the new vertices in their places
    parts: Many[Many[Ring]]  # a part may be in several pieces

    def renamed(self, names: Mapping[str, str]) -> "DividedOutline":
        """Give it with other names for some of its vertices."""
        parts = tuple(tuple(with_names(ring, names) for ring in pieces) for pieces in self.parts)
        return DividedOutline(boundary=with_names(self.boundary, names), parts=parts)


def with_names(vertices: Iterable[str], names: Mapping[str, str]) -> tuple[str, ...]:
    """Give each vertex the name that `names` has for it, or else its own."""
    return tuple(names.get(vertex, vertex) for vertex in vertices)


def ends_of_sides(ring: Sequence[str]) -> list[tuple[str, str]]:
    """Give the two ends of each side of a ring, in order."""
    return list(zip(ring, [*ring[1:], *ring[:1]], strict=True))


def is_same_ring(one: Sequence[str], other: Sequence[str]) -> bool:
    """Tell whether two rings have the same sides, wherever they start and whichever way they run."""
    return set(map(frozenset, ends_of_sides(one))) == set(map(frozenset, ends_of_sides(other)))
