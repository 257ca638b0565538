"""Ways to test any raw-file parser: a plane computation of its own, restarts and damaged bytes."""

import json
import math

import pytest

from drivers.catalog import PARSERS
from drivers.parser import Conventions
from drivers.records import Backsight, Note, Point, Rejected, Shot, Station
from drivers.stream import StreamDecoder
from tests.support.daemon import json_lines, replay
from tests.support.data import CORPUS, corpus
from tests.support.gsi import only


def real(format, name):
    """The corpus's files with that in their names, as parameters."""
    return [entry for entry in corpus(format) if entry.values[0] is None or name in entry.id]


def content(entry):
    return (CORPUS / entry["file"]).read_bytes()


def on_a_plane(records):
    """Each shot with a distance as (name, station, east, north, elevation), with no curvature."""
    known, placed = {}, []
    for record in records:
        if isinstance(record, Point | Station) and record.east is not None:
            known[record.name] = record.east, record.north, record.elevation
        if isinstance(record, Station):
            station, turn = record.name, 0.0 if record.oriented else None
            east, north, elevation = known.setdefault(station, (0.0, 0.0, 0.0))
        elif isinstance(record, Backsight):
            turn, azimuth = None, record.azimuth
            if azimuth is None and record.name in known:
                azimuth = math.atan2(known[record.name][0] - east, known[record.name][1] - north)
            if azimuth is not None:
                turn = azimuth - record.reading
        elif isinstance(record, Shot) and record.slope_distance:
            out, bearing = record.slope_distance * math.sin(record.zenith), record.hz + turn
            up = record.slope_distance * math.cos(record.zenith) + record.instrument_height
            place = (
                east + out * math.sin(bearing),
                north + out * math.cos(bearing),
                elevation + up - record.target_height,
            )
            known.setdefault(record.name, place)
            placed.append((record.name, station, *place))
    return placed


def warnings(records):
    return [note.text for note in only(Note, records) if note.warning]


def reasons(records):
    return [rejected.reason for rejected in only(Rejected, records)]


def assert_as_indexed(records, entry):
    shots = [shot for shot in only(Shot, records) if shot.slope_distance is not None]
    points = {point.name: point for point in only(Point, records)}
    assert reasons(records) == []
    assert (len(shots), len(only(Point, records))) == (entry["shots"], entry["points"])
    for probe in entry["probes"]:
        shot = shots[probe["index"]]
        found = (shot.name, math.degrees(shot.hz), math.degrees(shot.zenith), *shot[4:6])
        keys = ("name", "hz", "zenith", "slope_distance", "target_height")
        assert found == pytest.approx(tuple(probe[key] for key in keys), abs=1e-6)
    for probe in entry["point_probes"]:
        place = probe["east"], probe["north"], probe["elevation"]
        assert points[probe["name"]][2:5] == pytest.approx(place, abs=1e-6)


def assert_replays(case):
    """Through `collector replay`, or `collector decode` where the case says so."""
    options = ["--format", "jsonl"] * (case["command"] == "replay")
    rows = json_lines(case["command"], "-", "--strict", *options, input=case["input"].encode("latin-1"))
    shots = [row for row in rows if "shot" in row or row.get("kind") == "shot"]
    for row, expected in zip(shots, case["expect"], strict=True):
        assert {key: row[key] for key in expected} == pytest.approx(expected, abs=0.0005)


def replayed(entry):
    """Each name's first shot, as `collector replay` places it."""
    return {row["name"]: row for row in reversed(replay(CORPUS / entry["file"])) if "shot" in row}


def assert_pauses_change_nothing(data):
    """Whole, byte by byte, and with a restart from the saved state after every line."""

    def run(chunks, restart=False):
        decoder, found = StreamDecoder(Conventions()), []
        for chunk in chunks:
            found += decoder.feed(chunk)
            if restart:
                decoder = StreamDecoder(Conventions(), json.loads(json.dumps(decoder.save())))
        return found + decoder.finish()

    whole = run([data])
    assert run(data[at : at + 1] for at in range(len(data))) == whole
    assert run(data.splitlines(keepends=True), restart=True) == whole


def assert_claims_only_its_own(format):
    """It claims no line of any other real file, and no other parser claims a line of its own."""
    for path in (path for path in CORPUS.glob("*/*") if path.suffix != ".ods"):  # an archive has no lines
        lines = path.read_bytes().decode("latin-1").splitlines()
        assert any(map(PARSERS[format].recognises, lines)) == (path.parent.name == format), path
        if path.parent.name == format:
            others = [parser for name, parser in PARSERS.items() if name != format]
            assert [line for line in lines if any(parser.recognises(line) for parser in others)] == []


def spoiled(line):
    """The line with each byte lost, and with a NUL (a parity error) or a letter in place of each."""
    for at in range(len(line)):
        for replacement in ("", "\0", "x"):
            yield line[:at] + replacement + line[at + 1 :]
