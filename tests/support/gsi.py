"""Made-up GSI lines, and a short way to decode them."""

from drivers.parser import Conventions
from drivers.stream import StreamDecoder

STATION = "110001+000000S1 25.342+11827500 84..10+02500000 85..10+07300000 86..10+00112400 88..10+00001583 "
READING = "21.322+06341270 22.322+09820450 31..00+00048217 "
SHOT = "110002+00000K17 " + READING
HEIGHT = "87..10+00001650 "


def widen(line):
    """The same block in GSI-16."""
    return "*" + "".join(f"{word[:7]}{word[7:]:0>16} " for word in line.split())


def stream(*lines):
    return "".join(f"{line}\r\n" for line in lines).encode("latin-1")


def decode(data, **conventions):
    decoder = StreamDecoder(Conventions(**conventions))
    found = decoder.feed(data.encode("latin-1") if isinstance(data, str) else data) + decoder.finish()
    return [located.record for located in found]


def only(kind, records):
    return [record for record in records if isinstance(record, kind)]
