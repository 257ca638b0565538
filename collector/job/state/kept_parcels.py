"""The parcels that a job keeps, and what the parts of a division take from the whole and from each other."""

from collections.abc import Iterator
from typing import NamedTuple

from collector.job.actions.kinds import EditShots, PutParcels
from collector.job.state.crews import Crews
from collector.job.state.registry import ActionEntry, applies
from collector.job.state.standing_divisions import Divisions
from collector.survey.parcels.record import Adjoiner, KeptCorner, KeptParcel, KeptSide, ends_of_sides, is_same_ring

INHERITED = ("registration", "cns", "sncr", "municipality", "nature", "situation", "responsibility")


class _StoredStake(NamedTuple):
    time: float
    target: str
    name: str
    counts: bool


class KeptParcels:
    """Holds the parcels by name. A part is there only while its division is."""

    def __init__(self, divisions: Divisions, crews: Crews) -> None:
        self._divisions, self._crews = divisions, crews
        self.stored: dict[str, KeptParcel] = {}
        self.corners: dict[str, KeptCorner] = {}

    @applies(PutParcels)
    def _put(self, action: PutParcels, entry: ActionEntry) -> None:
        if len(action.remove) == len(action.parcels) == 1:  # a parcel that is renamed keeps its place among the others
            old, new = action.remove[0], action.parcels[0].name
            self.stored = {new if name == old else name: parcel for name, parcel in self.stored.items()}
        for name in action.remove:
            self.stored.pop(name, None)
        self.stored |= {parcel.name: parcel for parcel in action.parcels}
        self.corners |= action.corners

    @applies(EditShots)
    def _follow_names(self, action: EditShots, entry: ActionEntry) -> None:
        if action.vertices:
            self.stored = {name: parcel.renamed(action.vertices) for name, parcel in self.stored.items()}
            self.corners |= {new: self.corners.pop(old, KeptCorner()) for old, new in action.vertices.items()}

    @property
    def by_name(self) -> dict[str, KeptParcel]:
        made = self._divisions.made
        return {name: p for name, p in self.stored.items() if p.division is None or p.division in made}

    def corner(self, name: str) -> KeptCorner:
        """Give what is said of a vertex, which may be nothing."""
        return self.corners.get(name) or KeptCorner()

    def stakes(self) -> dict[str, str]:
        """Name the point that was last stored on staking each design point, unless its shot is left out."""
        stored = sorted(self._stored(), key=lambda stake: stake.time) if self._crews else self._stored()
        return {stake.target: stake.name for stake in stored if stake.target and stake.counts}

    def every_stake(self) -> set[str]:
        """Name every point that was stored on staking."""
        return {stake.name for stake in self._stored()}

    def _stored(self) -> Iterator[_StoredStake]:
        for naming in self._crews.namings():
            state = self._crews.state_of(naming.crew)
            for shot, design in sorted(state.stakings.stored.items()):
                name, counts = state.readings.names[shot], state.readings.counted(slice(shot, shot + 1))[0]
                yield _StoredStake(state.readings.time[shot], naming.of(design.target or ""), naming.of(name), counts)

    def placed_by(self, parcel: KeptParcel) -> list[str]:
        """Name the point that gives each vertex its position: its stake if that is asked for, or else itself."""
        stakes = self.stakes()
        return [stakes.get(name, name) if self.corner(name).staked else name for name in parcel.ring]

    def divided_ring(self, entry: int) -> list[str]:
        """Give the ring that a division cut. One that was stored without its outline has its vertices in order too."""
        made = self._divisions.made[entry]
        new = {point.name for point in made.points}
        names = made.outline.boundary if made.outline else [point.name for point in made.rests_on]
        return [name for name in names if name not in new]

    def division_of(self, whole: KeptParcel) -> int | None:
        """Give the entry of the latest division of a parcel."""
        return max((e for e in self._divisions.made if is_same_ring(self.divided_ring(e), whole.ring)), default=None)

    def whole_of(self, part: KeptParcel) -> KeptParcel | None:
        """Give the parcel that this one was cut from, if the job keeps it."""
        if part.division is None:
            return None
        ring = self.divided_ring(part.division)
        earlier = (p for p in self.by_name.values() if (p.division or 0) < part.division)
        return next((parcel for parcel in earlier if is_same_ring(parcel.ring, ring)), None)

    def heights_from(self, part: KeptParcel) -> KeptParcel | None:
        """Give the whole whose boundary gives the heights that a part lacks, unless that has a mean of its own."""
        whole = self.whole_of(part)
        return whole if whole and part.mean_height in (None, whole.mean_height) else None

    def parts_of(self, whole: KeptParcel) -> list[KeptParcel]:
        """Give the parts of a parcel's latest division, if they are kept."""
        entry = self.division_of(whole)
        return [parcel for parcel in self.by_name.values() if entry is not None and parcel.division == entry]

    def in_full(self, parcel: KeptParcel) -> KeptParcel:
        """Give a parcel with every side in order, and with all that it inherits where it says nothing itself."""
        whole = self.whole_of(parcel)
        whole = whole and self.in_full(whole)
        facts = {key: getattr(parcel, key) or getattr(whole, key) for key in INHERITED} if whole else {}
        own, inherited = parcel.stated(), self._between_parts(parcel, whole) | self._along_whole(parcel, whole)
        sides = []
        for start, end in ends_of_sides(parcel.ring):
            blank, ends = KeptSide(start=start, end=end), frozenset((start, end))
            said, handed = own.get(ends, blank), inherited.get(ends, blank)
            who, kind = said.adjoiner or handed.adjoiner or Adjoiner(), said if said.boundary else handed
            nature = {"boundary": kind.boundary, "inaccessible": said.inaccessible or kind.inaccessible}
            sides.append(blank.model_copy(update=who.model_dump() | nature))
        return parcel.model_copy(update=facts | {"sides": tuple(sides)})

    def _along_whole(self, part: KeptParcel, whole: KeptParcel | None) -> dict[frozenset[str], KeptSide]:
        """Give each piece of the outer boundary the side of the whole that it lies on."""
        outline = self._divisions.made[part.division].outline if part.division else None
        if not (whole and outline):
            return {}
        old, stated, found = set(whole.ring), whole.stated(), dict[frozenset[str], KeptSide]()
        first = next(place for place, name in enumerate(outline.boundary) if name in old)
        run: list[tuple[str, str]] = []
        for ends in ends_of_sides(outline.boundary[first:] + outline.boundary[:first]):
            run.append(ends)
            if ends[1] in old:
                found |= dict.fromkeys(map(frozenset, run), stated[frozenset((run[0][0], ends[1]))])
                run = []
        return found

    def _between_parts(self, part: KeptParcel, whole: KeptParcel | None) -> dict[frozenset[str], KeptSide]:
        """Give the sides of the other parts, each naming its own part as the neighbour."""
        found, wanted = {}, set(map(frozenset, ends_of_sides(part.ring)))
        for other in self.stored.values() if part.division else ():
            if other.division == part.division and other.name != part.name:
                holder = other.model_dump(include=set(Adjoiner.model_fields)) | {"neighbour": other.name}
                if whole:
                    holder |= {key: holder[key] or getattr(whole, key) for key in INHERITED if key in holder}
                for start, end in ends_of_sides(other.ring):
                    if (ends := frozenset((start, end))) in wanted:
                        side = other.stated().get(ends) or KeptSide(start=start, end=end)
                        found[ends] = side.model_copy(update=holder)
        return found
