"""What a side takes from earlier entries of the details file."""

import pytest

from collector.exchange.parcel_details import read_details
from collector.survey.parcels.vertex import Vertex
from collector.survey.points.fix import Fix, HeightKind
from tests.support.daemon import run

FARM = "{boundary: LA1, neighbour: Fazenda Boa Vista, registration: 678, cns: 00.000-0}"


def details(folder, *entries):
    path = folder / "details.yaml"
    path.write_text("vertices:\n" + "".join(f"  - {entry}\n" for entry in entries), "utf-8")
    return path


def side_b(folder, *entries):
    ring = [Vertex(name, Fix(0.0, 0.0, 0.0, HeightKind.NONE)) for name in "ABC"]
    return read_details(details(folder, *entries), [ring])[1][0][1].particulars


def test_a_road_does_not_get_the_title_of_the_default_neighbour(tmp_path):
    ring = "name,e,n,h\nA,237000,6709100,90\nB,237100,6709090,90\nC,237050,6709000,90\n"
    path, rows = details(tmp_path, FARM, "{names: B, neighbour: Estrada municipal}"), tmp_path / "rows.tsv"
    run("parcel", "-", "--crs", "EPSG:31982", "--details", path, "--sigef-rows", rows, input=ring)
    farm = ["LA1", "00.000-0", "678", "Fazenda Boa Vista"]
    sides = [line.split("\t")[8:] for line in rows.read_text("utf-8-sig").splitlines()]
    assert sides == [farm, ["LA1", "", "", "Estrada municipal"], farm]


@pytest.mark.parametrize(
    ("entries", "registration", "cns"),
    [
        ([FARM, "{names: B, neighbour: Sítio, registration: 9}"], "9", ""),
        ([FARM, "{names: B, neighbour: Fazenda Boa Vista}"], "678", "00.000-0"),
        ([FARM, "{names: B, boundary: LA3}"], "678", "00.000-0"),
        (["{registration: 678, cns: 11}", "{names: B, neighbour: Sítio}"], "", "11"),
        (["{names: B, registration: 9}", "{names: B, neighbour: Sítio}"], "9", ""),
    ],
)
def test_a_title_stays_with_its_neighbour(tmp_path, entries, registration, cns):
    side = side_b(tmp_path, *entries)
    assert (side.registration, side.cns) == (registration, cns)


def test_a_fence_is_not_inaccessible_because_the_default_river_is(tmp_path):
    assert not side_b(tmp_path, "{boundary: LN1, inaccessible: true}", "{names: B, boundary: LA1}").inaccessible
