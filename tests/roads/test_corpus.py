"""Every alignment that CAD programs wrote gives its index's probes, forwards and inversely."""

import json
from contextlib import closing

import pytest

from collector.daemon.direct import DirectApi
from collector.engine.importing import import_points, site_of
from collector.engine.roads.road_views import alignment_rows, location_of, point_on
from collector.exchange.lists import ListFile, ListOptions, ListReading, read_list
from tests.support.data import CORPUS, missing

FOLDER = CORPUS / "landxml"
INDEX = json.loads((FOLDER / "index.json").read_text("utf-8")) if FOLDER.exists() else []
# What each file is to be told for, beyond what is merely passed over.
TOLD = {
    "civil3d-spirals-two-profiles.xml": {"roads.first_profile"},
    "landdesktop-subdivision-feet.xml": {"roads.vertical_overlap"},
}
FAULTS = {"roads.first_profile", "roads.vertical_overlap", "roads.gap", "roads.unusable_element", "roads.not_read"}


@pytest.mark.parametrize("entry", [e for e in INDEX if e["alignments"]] or [None], ids=lambda e: e and e["file"])
def test_real_alignments_give_their_probes(entry, tmp_path):
    if entry is None:
        missing(f"no LandXML files at {FOLDER}; point COLLECTOR_CORPUS to them")

    def check(engine):
        source, unit = ListFile(entry["file"], FOLDER / entry["file"]), entry["unit"]
        reading = ListReading(source, ListOptions(vertices="none"), site_of(engine.state.survey), takes_designs=True)
        notes = import_points(engine, read_list(reading))["notes"]
        causes = {getattr(note.values.get("cause"), "code", None) for note in notes}
        assert causes & FAULTS == TOLD.get(entry["file"], set())
        rows = {row["name"]: row for row in alignment_rows(engine.state)}
        assert list(rows) == [road["name"] for road in entry["alignments"]]
        for road in entry["alignments"]:
            name, within = road["name"], road["tolerance"] * unit
            for key in ("start_chainage", "length"):
                assert rows[name][key] == pytest.approx(road[key] * unit, abs=within)
            for probe in road["probes"]:
                true = {key: value * unit for key, value in probe.items()}
                found = point_on(engine.state, name, true["chainage"], true["offset"], None)
                found |= location_of(engine.state, name, true["east"], true["north"])
                assert {key: found.get(key) for key in true} == pytest.approx(true, abs=within), name

    with closing(DirectApi(tmp_path / "road.job", write=True, create=True)) as api:
        api.service.post(lambda: check(api.service.engine)).result()
