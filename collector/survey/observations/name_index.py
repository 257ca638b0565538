"""From a name to the first shot that bore it, in a fifth of the memory that a dict would take."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

RECENT = 3_000  # names kept in a dict before they are packed


class NameIndex(Mapping[str, int]):
    """Maps each name to the index of the first shot that bore it."""

    def __init__(self, names: Sequence[str]) -> None:
        """`names` are the shots' own. Those already added must not change until `clear`."""
        self._names = names
        self.clear()

    def clear(self) -> None:
        """Forget every name."""
        self._recent: dict[str, int] = {}
        self._hashes, self._shots = np.empty(0, np.int64), np.empty(0, np.int32)  # sorted by hash

    def __getitem__(self, name: str) -> int:
        if name in self._recent or not len(self._hashes):
            return self._recent[name]
        place, key = int(self._hashes.searchsorted(hash(name))), hash(name)
        while place < len(self._hashes) and self._hashes[place] == key:
            if self._names[shot := int(self._shots[place])] == name:
                return shot
            place += 1
        raise KeyError(name)

    def __contains__(self, name: object) -> bool:
        # Mapping's own way raises an exception for each absent name, and a job's given points are mostly absent.
        return name in self._recent or (len(self._hashes) > 0 and super().__contains__(name))

    def __iter__(self) -> Iterator[str]:
        yield from (self._names[shot] for shot in np.sort(self._shots).tolist())
        yield from self._recent

    def __len__(self) -> int:
        return len(self._shots) + len(self._recent)

    def among(self, names: Iterable[str]) -> list[int]:
        """Give the first shot of each of these names that has one."""
        is_known = self.__contains__ if len(self._hashes) else self._recent.__contains__
        return [self[name] for name in filter(is_known, names)]

    def add(self, start: int, stop: int) -> list[int]:
        """Index a range of shots, and give the first shot of each one's name. A shot with no name is its own first."""
        names, packed = self._names[start:stop], {}
        if len(self._hashes):
            hashes = _hashes(names)
            found = self._hashes[self._hashes.searchsorted(hashes).clip(max=len(self._hashes) - 1)] == hashes
            packed = {
                name: self[name] for name in {names[row] for row in np.flatnonzero(found).tolist()} if name in self
            }
        first_use = self._recent.setdefault
        firsts = [
            packed[name] if name in packed else first_use(name, shot) if name else shot
            for shot, name in enumerate(names, start)
        ]
        if len(self._recent) > RECENT + len(self._shots) // 100:  # packing copies the whole index
            self._pack()
        return firsts

    def move(self, name: str, shot: int | None) -> None:
        """Give a name another first shot, or none. Call it while its old first shot still bears the name."""
        if self._recent.pop(name, None) is None and name in self:
            kept = self._shots != self[name]
            self._hashes, self._shots = self._hashes[kept], self._shots[kept]
        if shot is not None:
            self._recent[name] = shot

    def _pack(self) -> None:
        hashes, shots = _hashes(list(self._recent)), np.array(list(self._recent.values()), np.int32)
        order = np.argsort(hashes)
        places = self._hashes.searchsorted(hashes[order])
        self._hashes = np.insert(self._hashes, places, hashes[order])
        self._shots = np.insert(self._shots, places, shots[order])
        self._recent = {}


def _hashes(names: Sequence[str]) -> np.ndarray:
    return np.fromiter(map(hash, names), np.int64, len(names))
