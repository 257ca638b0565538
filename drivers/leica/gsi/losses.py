"""What a rejected line may have been, from what is left of it."""

import re
from collections.abc import Collection

from drivers.leica.gsi import words as wi
from drivers.leica.gsi.shape import word_index

_HEAD = re.compile(r"(?:^|[ *])([0-9]{2}[0-9.]{4})[+-]")
# One lost, doubled or inserted character away from the start of word 87, or of word 88.
_LIKE_HEIGHT = {
    wi.TARGET_HEIGHT: re.compile(r"87\.|(?:^| )(?:8.7|87.|[78])\."),
    wi.INSTRUMENT_HEIGHT: re.compile(r"88\.|(?:^| )(?:8.8|88.|8)\."),
}
_OTHER_CODE = re.compile(r"(\*)?41[0-9.]{4}[+-](?!0*21(?: |$))(?(1)[^ ]{16}|[^ ]{8})(?: |$)")
# The start of a block, a run of its digits, or enough noise to have been a whole one.
_LIKE_A_BLOCK = re.compile(r"^ *(?:\*|\*?[14](?:1[0-9.]{0,4})?)$|[0-9.]{4}[+-]|[0-9]{7}|(?:[^ -~].{0,7}){8}")
_NOT_IN_A_STATION = frozenset(
    {*wi.ANGLES, *wi.COORDINATES, *wi.LEVELLING, wi.SLOPE_DISTANCE, wi.HORIZONTAL_DISTANCE, wi.PPM_AND_PRISM}
)


def may_have_held(line: str, shot_mask: Collection[int]) -> set[int]:
    """Return which of the two heights, and of STATION_EAST for a whole station, a rejected line may have given.

    `shot_mask` is the words of the latest shot, which a shot that was cut short would have had too.
    """
    found = {word_index(head) for head in _HEAD.findall(line)}
    held = {height for height, pattern in _LIKE_HEIGHT.items() if pattern.search(line)}
    if not found.isdisjoint((*wi.STATION_COORDINATES, wi.STATION_NAME, wi.ORIENTATION)):
        return {wi.STATION_EAST, *wi.HEIGHTS}
    if _OTHER_CODE.match(line):
        return held
    if found & _NOT_IN_A_STATION and wi.CODE_BLOCK not in found:
        return held | {height for height in wi.HEIGHTS if height in shot_mask}
    return {wi.STATION_EAST, *wi.HEIGHTS} if _LIKE_A_BLOCK.search(line) else held
