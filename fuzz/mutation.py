"""Changes that keep an input nearly well formed, so that it gets past the checks that random bytes fail."""

import re
from collections.abc import Sequence
from functools import reduce
from operator import xor
from random import Random

_NUMBER = re.compile(rb"[-+]?[0-9]+(?:\.[0-9]+)?")
_WORD = re.compile(rb'"[^"\n]*"|\[[^][]*\]|\{[^{}]*\}|[A-Za-z_][\w-]*')
_TOPCON_FRAME = re.compile(rb"(?<![^\x02\x03\r\n])([^\x02\x03\r\n]+)[0-9]{3}\x03")
_NUMBERS = b"0 -0 -1 90 100 180 200 270 360 400 1e-9 1e-320 1e7 999999999 1e15 -1e15 1e160 1e308 1e999 nan inf".split()
_WORDS = [
    *b'null true [] {} [[]] "" ~ ~no-such-user *a &a - \' " \\ \0 \xff \xc2\xb2 \xd9\xa3 "\\ud800" "\\0"'.split(),
    *(b"", b"x" * 300, b"9" * 400, b"9" * 5000),
]


def mutate(data: bytes, seeds: Sequence[bytes], random: Random) -> bytes:
    for _ in range(random.choice((1, 1, 2, 3, 6))):
        change = random.choice((_number, _number, _number, _word, _line, _byte))
        data = change(data, random.choice(seeds), random)
    if random.random() < 0.8:
        data = _TOPCON_FRAME.sub(lambda frame: b"%s%03d\x03" % (frame[1], reduce(xor, frame[1])), data)
    return data


def _number(data: bytes, other: bytes, random: Random) -> bytes:
    if not (numbers := list(_NUMBER.finditer(data))):
        return data
    old, absurd = random.choice(numbers), random.choice(_NUMBERS)
    same_width = [re.sub(rb"[0-9]", digit, old[0]) for digit in (b"0", b"9")] + [absurd.rjust(len(old[0]))]
    return _put(data, old, random.choice([absurd, absurd, random.choice(numbers)[0], *same_width]), random)


def _word(data: bytes, other: bytes, random: Random) -> bytes:
    if not (words := list(_WORD.finditer(data))):
        return data
    known = _WORD.findall(random.choice((data, other))) or _WORDS
    return _put(data, random.choice(words), random.choice(random.choice((known, _WORDS))), random)


def _put(data: bytes, old: re.Match[bytes], new: bytes, random: Random) -> bytes:
    """Now and then wherever it stands, as for a point's name or a column of equal values."""
    if len(new) < 20 and random.random() < 0.15:
        return data.replace(old[0], new)
    return data[: old.start()] + new + data[old.end() :]


def _line(data: bytes, other: bytes, random: Random) -> bytes:
    lines, spare = data.splitlines(keepends=True), random.choice((data, other)).splitlines(keepends=True)
    at, start = random.randint(0, len(lines)), random.randint(0, len(spare))
    lines[at : at + random.randrange(3)] = spare[start : start + random.randrange(4)]
    return b"".join(lines)


def _byte(data: bytes, other: bytes, random: Random) -> bytes:
    at = random.randint(0, len(data))
    return data[:at] + random.randbytes(random.randrange(2)) + data[at + random.randrange(2) :]
