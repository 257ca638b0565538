"""The shots' names, in a quarter of the memory that a list of strings would take."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, overload

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

AT_ONCE = 2_000  # names that are made into strings together, while all are gone through


class ShotNames(Sequence[str]):
    """A growing list of names. Looking one up makes a string of it, so ask for many with one array of indices."""

    def __init__(self) -> None:
        self._room = self._names = np.empty(0, StringDType())
        self.expected = 0  # the count to make room for

    def __len__(self) -> int:
        return len(self._names)

    @overload
    def __getitem__(self, where: int) -> str: ...
    @overload
    def __getitem__(self, where: slice | NDArray[np.intp]) -> list[str]: ...
    def __getitem__(self, where: Any) -> Any:
        found = self._names[where]
        return found if isinstance(found, str) else found.tolist()

    def __setitem__(self, shot: int, name: str) -> None:
        self._names[shot] = name

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self[start : start + AT_ONCE] for start in range(0, len(self), AT_ONCE))

    def __reversed__(self) -> Iterator[str]:
        stops = range(len(self), 0, -AT_ONCE)
        return chain.from_iterable(reversed(self[max(0, stop - AT_ONCE) : stop]) for stop in stops)

    def extend(self, names: Sequence[str]) -> None:
        """Add the names of more shots."""
        start, stop = len(self), len(self) + len(names)
        if stop > len(self._room):
            self._room = np.empty((self.expected if stop <= self.expected else stop + stop // 8) + 64, StringDType())
            self._room[:start] = self._names
        self._room[start:stop] = names
        self._names = self._room[:stop]

    def rearrange(self, order: NDArray[np.intp]) -> None:
        """Put the names in a new order, given as their present indices."""
        self._names[:] = self[order]
