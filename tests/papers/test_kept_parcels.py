"""Parcels in the job: their sides, their parts, their stakes, and their polygons."""

import json
import math

import ezdxf
import pytest
import shapely

from collector.errors import UserError
from collector.office.kept_lands import kept_land
from collector.office.parcel_source import open_job
from tests.papers.farm import CORNERS, NAME, divide, doubts, papers, parcels, text_of, unpacked
from tests.support.desk import WORLD, point
from tests.support.exports import export
from tests.support.parcels import SQUARE, local_area, on_site
from tests.support.printed import says


def beyond(row):
    return {frozenset((side["start"], side["end"])): side["neighbour"] for side in row["sides"]}


def codes(said):
    return [each.code for each in said]


def test_a_parcel_is_kept_changed_and_undone(farm):
    row = parcels(farm)[NAME]
    assert [side["neighbour"] for side in row["sides"]] == [
        *["Sítio do Açude"] * 2,
        *["=A1"] * 2,
        *["Arroio Cadena"] * 2,
    ]
    assert [side["boundary"] for side in row["sides"]] == [*["LA1"] * 4, *["LN1"] * 2]
    assert [corner["code"] for corner in row["corners"]] == [f"ABCD-M-000{n}" for n in range(1, 7)]

    sides = [{"start": "V2", "end": "V1", "neighbour": "Estrada"}]
    entry = farm.call("PATCH", "parcels", {"name": "Nova", "points": "V6-V1", "sides": sides}, name=NAME)["effect"]
    farm.reopen()
    (changed,) = parcels(farm).values()
    assert beyond(changed) == beyond(row) | {frozenset(("V1", "V2")): "Estrada"}
    assert [side["registration"] for side in changed["sides"]] == ["", "", "", "77", "", ""]  # a road has no title
    farm.call("POST", "undo", {"entry": entry["entry"]})
    assert parcels(farm) == {NAME: row}
    farm.call("DELETE", "parcels", name=NAME)
    assert parcels(farm) == {}


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ({"name": NAME}, 409, "name_taken"),
        ({"points": "V1,V2,V1"}, 422, "not_a_ring"),
        ({"sides": [{"start": "V1", "end": "V5"}]}, 404, "not_a_vertex"),
        ({"corners": [{"name": "V1", "code": "ABCD-M-0005"}]}, 409, "code_taken"),
        ({"corners": [{"name": "V1", "staked": True}]}, 409, "not_staked"),
    ],
)
def test_a_refused_parcel_changes_nothing(farm, body, status, code):
    before = parcels(farm)
    refusal = farm.call("POST", "parcels", {"name": "Outra", "points": "V1-V3"} | body, status)
    assert (refusal["code"], parcels(farm)) == (f"holdings.{code}", before)


def test_parts_inherit_the_outer_neighbours_and_name_each_other(open_desk):
    desk = open_desk("", crs=None, points=on_site(SQUARE))
    ends = {"west": "12", "north": "23", "east": "34", "south": "41"}
    sides = [{"start": f"V{a}", "end": f"V{b}", "neighbour": name} for name, (a, b) in ends.items()]
    desk.call("POST", "parcels", {"name": "Lot", "points": "V1-V4", "sides": sides, "registration": "9"})
    entry = divide(desk, "Lot", parts=3, parallel_to="V1,V2")
    desk.call("PATCH", "parcels", {"owner": "Ana"}, name="Lot (part 1)")
    desk.call("PATCH", "parcels", {"sides": [sides[1] | {"neighbour": "river"}]}, name="Lot")
    divide(desk, "Lot (part 3)", parts=2, azimuth=90)
    found = {name: sorted(beyond(row).values()) for name, row in parcels(desk).items()}
    assert found["Lot (part 1)"] == ["Lot (part 2)", "river", "south", "west"]
    assert found["Lot (part 2)"] == ["Lot (part 1)", "Lot (part 3)", "river", "south"]
    assert found["Lot (part 3) (part 1)"] == ["Lot (part 2)", "Lot (part 3) (part 2)", "east", "river"]

    outcome = papers(desk, "Lot", with_parts=True)
    areas = [row["area"] for row in outcome.report["parcels"]]
    assert areas == pytest.approx([10_000, *[10_000 / 3] * 3], rel=0, abs=0.01)
    assert not any("findings" in row for row in outcome.report["parcels"])
    files = unpacked(outcome.document("papers.zip"))
    assert list(files) == outcome.report["files"] and files["division.pdf"].startswith(b"%PDF")
    (declaration,) = [text_of(files[name]) for name in files if name.startswith("02") and "Ana" in name]
    assert "Lot (part 1)" in declaration and "100.00 m" in declaration and "INCRA" not in declaration

    desk.call("PATCH", "points/V3", {"east": 101})
    outcome = papers(desk, "Lot (part 1)")
    warnings = outcome.report["parcels"][0]["warnings"]
    assert "papers.division_out_of_date" in codes(warnings)
    texts = [text_of(file) for name, file in unpacked(outcome.document("a.zip")).items() if name.endswith(".odt")]
    assert len(texts) == 5 and all("OUT OF DATE" in text for text in texts)

    assert desk.call("DELETE", "parcels", status=409, name="Lot")["code"] == "holdings.has_parts"
    assert desk.call("PATCH", "parcels", {"points": "V1-V3"}, 409, name="Lot")["code"] == "holdings.has_parts"
    desk.call("PATCH", "parcels", {"points": "V3,V2,V1,V4"}, name="Lot")
    desk.call("POST", "undo", {"entry": entry})
    assert not {"Lot (part 1)", "Lot (part 2)", "Lot (part 3)"} & parcels(desk).keys()


def test_a_stake_takes_its_designs_place_with_its_sigmas(open_desk):
    desk = open_desk(accuracy={"angle_arcsec": 5})
    desk.set_up("A", "B")
    desk.shoot("B", "P2", "P3")
    desk.call("POST", "points", point("P1", role="design"))
    desk.call("POST", "parcels", {"name": "Lot", "points": "A,P1,P2,P3"})
    assert codes(doubts(desk, "Lot").warnings) == ["papers.designed"]
    desk.call("PUT", "stakeout", {"target": "P1"})
    stake = WORLD.toward("P1", 0.0, 0.008)
    desk.shoot(stake)
    desk.call("POST", "stakeout/store", {"force": True})
    assert codes(doubts(desk, "Lot").notes) == ["papers.stake_unused"]
    desk.call("PATCH", "parcels", {"corners": [{"name": "P1", "staked": True}]}, name="Lot")

    land, row = kept_land(open_job(desk.job), "Lot"), desk.point("P1-staked")
    vertex = land.parcel.vertices[1]
    assert (vertex.name, *map(codes, doubts(desk, "Lot"))) == ("P1", [], ["papers.stake_used"])
    assert math.degrees(vertex.position.lat) == pytest.approx(stake.lat, rel=0, abs=5e-9)  # half a millimetre
    assert vertex.sigmas == pytest.approx([row[f"sigma_{axis}"] for axis in ("east", "north", "up")], abs=1e-4)
    desk.call("PATCH", f"shots/{row['shot']}", {"left_out": True})
    assert codes(doubts(desk, "Lot").warnings) == ["papers.designed"]


@pytest.mark.parametrize("change", [{"name": "B"}, {"left_out": True}], ids=["another point's name", "left out"])
def test_a_vertex_that_a_correction_took_away_is_named_with_its_parcel(open_desk, change):
    desk = open_desk()
    desk.set_up("A", "B")
    desk.shoot("B", "P2", "P3")
    desk.call("POST", "parcels", {"name": "Lot", "points": "A,P2,P3"})
    desk.call("PATCH", "shots/3", change)
    with pytest.raises(UserError) as refusal:
        papers(desk, "Lot")
    assert str(refusal.value).startswith("Lot has lost P3:")


def test_a_parcel_is_a_polygon_in_each_drawing(farm):
    features = json.loads(export(farm.job, "a.geojson")[0].read_text("utf-8"))["features"]
    (found,) = [feature for feature in features if feature["geometry"]["type"] == "Polygon"]
    true = shapely.Polygon([(corner["lon"], corner["lat"]) for corner in CORNERS])
    assert shapely.geometry.shape(found["geometry"]).hausdorff_distance(true) < 1e-8
    assert found["properties"]["name"] == NAME
    assert found["properties"]["area"] == pytest.approx(local_area(CORNERS), rel=0, abs=0.01)
    (outline,) = ezdxf.readfile(export(farm.job, "a.dxf")[0]).modelspace().query('POLYLINE[layer=="PARCELS"]')
    assert outline.is_closed and len(outline) == 6
    assert "<Polygon>" in export(farm.job, "a.kml")[0].read_text("utf-8")
    assert f'name="{NAME}"' in export(farm.job, "a.xml")[0].read_text("utf-8")
    assert b"areas" in export(farm.job, "a.gpkg")[0].read_bytes()


def test_parts_agree_on_their_common_side_and_add_up(farm):
    divide(farm, NAME, parts=2, parallel_to="V6,V1")
    one, other = (kept_land(open_job(farm.job), f"{NAME} (part {number})").parcel for number in (1, 2))
    lengths = [s.length for part in (one, other) for s in part.sides if {s.start.name, s.end.name} == {"D1", "D2"}]
    assert lengths[0] == pytest.approx(lengths[1], rel=0, abs=1e-5)
    assert one.perimeter + other.perimeter - sum(lengths) == pytest.approx(
        kept_land(open_job(farm.job), NAME).parcel.perimeter, rel=0, abs=0.005
    )
    features = json.loads(export(farm.job, "a.geojson")[0].read_text("utf-8"))["features"]
    areas = [feature["properties"]["area"] for feature in features if feature["geometry"]["type"] == "Polygon"]
    assert areas[1:] == pytest.approx([one.area, other.area], rel=0, abs=0.001)


@pytest.fixture
def shot_lot(open_desk):
    """A divided parcel whose vertices are shots 2 to 4."""
    desk = open_desk(setups=[{"station": "A", "instrument_height": 1.5, "backsight": "B"}])
    for name in ("B", "P1", "P2", "P3"):
        desk.shoot(name)
    sides, corners = [{"start": "P1", "end": "P2", "neighbour": "road"}], [{"name": "P2", "code": "X9"}]
    desk.call("POST", "parcels", {"name": "Lot", "points": "P1-P3", "sides": sides, "corners": corners})
    divide(desk, "Lot", parts=2, parallel_to="P1,P2")
    return desk


def test_a_parcel_and_its_division_follow_a_renamed_point(shot_lot):
    before = parcels(shot_lot)
    effect = shot_lot.call("PATCH", "shots/3", {"name": "Q7"})["effect"]
    assert says(*effect["warnings"], "holdings.vertex_renamed", old="P2", new="Q7")
    shot_lot.reopen()
    assert parcels(shot_lot) == json.loads(json.dumps(before).replace('"P2"', '"Q7"'))
    assert [(row["moved"], row["parallel_to"]) for row in shot_lot.get("divisions")] == [([], ["P1", "Q7"])]
    shot_lot.call("POST", "undo")
    assert parcels(shot_lot) == before


@pytest.mark.parametrize(("again", "name"), [(True, "Q7"), (False, "P1"), (False, "B")])
def test_a_parcel_does_not_follow_one_shot_of_several_or_onto_another_point(shot_lot, again, name):
    before = parcels(shot_lot)
    if again:
        shot_lot.shoot("P2")
    assert "warnings" not in shot_lot.call("PATCH", "shots/3", {"name": name})["effect"]
    assert parcels(shot_lot) == before
