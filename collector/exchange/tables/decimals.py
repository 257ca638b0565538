"""Whole columns of numbers as text with fixed decimals, digit for digit as Python writes each one.

Formatting a job's numbers one by one takes longer than computing them. Here each cell is put together from
pieces of four bytes, which are looked up for all cells at once. Unused bytes are NUL, and are dropped at the end.
"""

from itertools import chain

import numpy as np
from numpy.typing import NDArray

from collector.geodesy.ellipsoid import Array

_BLOCK_ROWS = 1000  # whose arrays stay in the processor's cache, which halves the time
_GROUP = 10_000  # four digits make a piece
_LARGEST = 1e15  # in units of the last decimal; a float holds every whole number up to here

_DIGITS = np.arange(_GROUP, dtype=np.int16)[:, None] // np.array([1000, 100, 10, 1], np.int16)


def _pieces(is_shown: NDArray[np.bool_] | list[bool]) -> NDArray[np.uint32]:
    """Tabulate the numbers 0 to 9999 as pieces, with only some of their digits."""
    return ((_DIGITS % 10 + ord("0")) * is_shown).astype(np.uint8).view(np.uint32).ravel()


_LAST_DIGITS = {count: _pieces([place >= 4 - count for place in range(4)]) for count in (1, 2, 3, 4)}
# The first half of each is for a group that begins its number, and the second for one that follows other digits.
_UNITS = np.concatenate([_pieces((_DIGITS > 0) | [False, False, False, True]), _LAST_DIGITS[4]])
_ABOVE_UNITS = np.concatenate([_pieces(_DIGITS > 0), _LAST_DIGITS[4]])


def decimal_rows(values: Array, places: int, delimiter: str, decimal: str) -> list[str]:
    """Write each row of a matrix as cells between delimiters. NaN is an empty cell, and zero has no sign."""
    blocks = (values[start : start + _BLOCK_ROWS] for start in range(0, len(values), _BLOCK_ROWS))
    return list(chain.from_iterable(_rows(block, places, delimiter, decimal) for block in blocks))


def _rows(values: Array, places: int, delimiter: str, decimal: str) -> list[str]:
    is_known = ~np.isnan(values)
    known = np.where(is_known, values, 0.0)
    if np.abs(known).max() >= _LARGEST / 10**places:
        rows = (["" if n != n else f"{n:z.{places}f}".replace(".", decimal) for n in row] for row in values.tolist())
        return list(map(delimiter.join, rows))
    scaled = _rounded(known, places)
    whole, fraction = _divided(np.abs(scaled), 10**places)
    pieces = [(scaled < 0) * _piece("-"), *_whole(whole), _piece(decimal), *_fraction(fraction, places)]
    cells = np.empty((*values.shape, len(pieces) + 1), np.uint32)
    for place, piece in enumerate(pieces):
        cells[..., place] = piece
    cells[~is_known] = 0
    cells[:, :-1, -1], cells[:, -1, -1] = _piece(delimiter), _piece("\n")
    return cells.tobytes().translate(None, b"\0").decode().split("\n")[:-1]


def _rounded(values: Array, places: int) -> NDArray[np.int64]:
    """Count in units of the last decimal. Where the product's own error could tip the rounding, Python decides."""
    scaled = values * 10.0**places
    rounded = np.rint(scaled)
    for at in zip(*np.nonzero(np.abs(scaled - rounded) == 0.5), strict=True):
        rounded[at] = int(f"{values[at]:.{places}f}".replace(".", ""))
    return rounded.astype(np.int64)


def _whole(numbers: NDArray[np.int64]) -> list[NDArray[np.uint32]]:
    pieces = list[NDArray[np.uint32]]()
    while not pieces or numbers.any():
        numbers, group = _divided(numbers, _GROUP)
        pieces.append((_ABOVE_UNITS if pieces else _UNITS).take(group + _GROUP * (numbers > 0)))
    return pieces[::-1]


def _fraction(numbers: NDArray[np.int64], places: int) -> list[NDArray[np.uint32]]:
    pieces = []
    for left in range(places, 0, -4):
        numbers, group = _divided(numbers, _GROUP) if left > 4 else (numbers, numbers)
        pieces.append(_LAST_DIGITS[min(left, 4)].take(group))
    return pieces[::-1]


def _divided(numbers: NDArray[np.int64], by: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Do what `np.divmod` does, in a third of its time."""
    quotient = numbers // by
    return quotient, numbers - quotient * by


def _piece(mark: str) -> np.uint32:
    piece: np.uint32 = np.frombuffer(mark.encode().ljust(4, b"\0"), np.uint32)[0]
    return piece
