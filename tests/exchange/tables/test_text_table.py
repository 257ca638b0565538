import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from collector.errors import UserError
from collector.exchange.lists.batch import BATCH_ROWS
from tests.support.data import SCENES
from tests.support.lists import (
    FEET,
    SITE,
    US_FOOT,
    codes,
    points,
    question,
    read,
    read_points,
    refusal,
    row_of,
    to_grid,
)
from tests.support.printed import pattern, says

CLEAN = (
    "name,east,north,elevation,code\n007,237410.25,6709120.875,1101.234,cerca\nAçude 2,237455.125,6709180.5,,old wall\n"
)
POINTS = [
    {"name": "007", "east": 237410.25, "north": 6709120.875, "elevation": 1101.234, "code": "cerca"},
    {"name": "Açude 2", "east": 237455.125, "north": 6709180.5, "code": "old wall"},
]
BRAZILIAN = CLEAN.replace(",", ";").replace(".", ",")
BODY = CLEAN.partition("\n")[2]
COLUMNS = """\
Point name   East (m)     North (m)     Elevation  Description
----------   ----------   -----------   ---------  -----------
007          237410.250   6709120.875    1101.234  cerca
Açude 2      237455.125   6709180.500              old wall
"""
AS_SAVED = {
    "semicolons and decimal commas": BRAZILIAN,
    "tabs and decimal commas": BRAZILIAN.replace(";", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "quoted decimal commas": "\n".join('"' + line.replace(";", '" , "') + '"' for line in BRAZILIAN.splitlines()),
    "thousands": BRAZILIAN.replace("237", "237.").replace("6709", "6.709.").replace("1101", "1.101"),
    "thousands by blanks": BRAZILIAN.replace("237", "237\xa0").replace("6709", "6 709 "),
    "a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "an accent far down": ("\n" * 1000 + "name" + CLEAN[4:].replace("\nA", "\n" * 20_000 + "A")).encode("cp1252"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "titles and empty rows": "sep=;\nFazenda São José, 2024;;\n;;;;\n" + BRAZILIAN.replace("\n", "\n\n;;;;\n"),
    "a title with numbers": "Lote 12 de 2024\n" + CLEAN.replace(",", "\t"),
    "remarks": CLEAN.replace("\nA", '\n# moved 2" north, 237000, 6709000\nA') + "Surveyed by: J. Silva\n",
    "a sum": CLEAN + "Total,474865.375,13418301.375,,\n",
    "files joined": CLEAN.replace("\nA", "\n\ufeffname,east,north,elevation,code\nA"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "a row of units": CLEAN.replace("code\n", "code\n,(m),(m),(m),\n"),
    "Portuguese capitals": "PONTO,ESTE (X),NORTE (Y),COTA,DESCRIÇÃO\n" + BODY,
    "short headings": "Nº,E(m),N(m),Cota (m),Cód.\n" + BODY,
    "long headings": 'PointID,"Coordenada E\n(UTM 22S)",Coord. N,Altitude Ortométrica,Desc\n' + BODY,
    "guarded names": CLEAN.replace("007", '"=""007"""').replace("Açude 2", "Açude\xa02\0\0"),
    "missing as a dash": CLEAN.replace(",,", ",-,"),
    "two encodings": CLEAN.replace("code", "descrição").partition("A")[0].encode()
    + b"A"
    + CLEAN.partition("A")[2].encode("cp1252"),
    "pasted marks": CLEAN.replace("007,", "\u200b007,\u200e"),
    "two rows of headings": "Ponto;Coordenadas UTM;;Cota;Descrição\n;E (m);N (m);(m)\n" + BRAZILIAN.partition("\n")[2],
    "an unknown heading over the names": "Mark,E,N,Ortho. Hgt,code\n" + BODY,
    "no heading over the names": CLEAN.removeprefix("name"),
    "units in the cells": CLEAN.replace(".25,", ".25 m,").replace(".234", ".234m"),
    "no data": CLEAN.replace(",,", ",-9999,"),
    "the job's own system": "SIRGAS 2000 (from SAD69), fuso 22, zona 3\n" + CLEAN,
    "text in columns": COLUMNS,
    "single blanks": "# name E N cota code\n007 237410,25 6709120,875 1101,234 cerca\n"
    '"Açude 2" 237455,125 6709180,5 - old wall',
}


@pytest.mark.parametrize("content", AS_SAVED.values(), ids=AS_SAVED)
def test_as_people_save_it(content):
    assert points(content) == POINTS


def test_order_and_repeats_are_kept(tmp_path):
    (tmp_path / "ring.txt").write_text("name,e,n\nB,1,2\nA,3,4\nC,5,2\nB,1,2\n")
    assert [point.name for point in read_points(tmp_path / "ring.txt")] == ["B", "A", "C", "B"]


@pytest.mark.parametrize("separator", [",", ";", "\t", " ", ", ", "    "])
@pytest.mark.parametrize("order", ["PNEZD", "name,north,east,z,code"])
def test_no_header_needs_the_order(separator, order):
    content = "Lote 12, quadra 3\nDate: 12/03/2024 10:30\n" + separator.join(
        ["1", "6709120.875", "237410.25", "101.5", "old wall"]
    )
    assert question(content).option == "order"
    expected = {"name": "1", "east": 237410.25, "north": 6709120.875, "h": 101.5, "code": "old wall"}
    assert points(content, order=order, height="h") == [expected]


def test_blanks_and_decimal_commas_with_no_header():
    assert points("1 100,5 200,25 3,5\n", SITE, order="PENZ") == [
        {"name": "1", "east": 100.5, "north": 200.25, "elevation": 3.5}
    ]


@pytest.mark.parametrize(
    "row",
    [
        "A;29°43'01,5\"S;53°42'48,2\"O",
        "A;-29 43 01.5;-53 42 48.2",
        "A;S 29º 43' 1,5'';W 53º 42' 48,2''",
        "A;−29:43:01.5;–53:42:48.2",
        "A;29d43m01.5sS;53d42'48.2\"W",
        "A;29o43‘01“,5 Sul;53°42'48,2\" (O)",
        "A 29 43 01.5 S 53 42 48.2 W",
        "12 29 43 01.5 S 53 42 48.2 W",
        "N -29 43 01.5 -53 42 48.2",
        "A S 29° 43' 01.5\" W 53° 42' 48.2\"",
        "A  -29.71708333333333°  53.71338888888889 W",
    ],
)
def test_degrees(row):
    (point,) = points(("Ponto;Latitude;Longitude\n" if ";" in row else "name lat lon\n") + row)
    assert (point["lat"], point["lon"]) == pytest.approx((-29.717083333333, -53.713388888889), abs=1e-11)


def test_x_and_y_are_asked_about_and_then_z():
    content = "id,X,Y,Z\n1,6709120.875,237410.25,101.5\n"
    assert question(content).option == "xy"
    assert says(refusal(content, xy="east-north", height="h"), "geodesy.axes_swapped")
    asked = question(content, xy="north-east")
    assert (asked.option, asked.choices) == ("height", ["h", "elevation", "none"]) and "--height" in str(asked)
    declaration = {"name": "1", "east": 237410.25, "north": 6709120.875}
    assert points(content, xy="north-east", height="elevation") == [declaration | {"elevation": 101.5}]
    assert points(content, xy="north-east", height="none") == [declaration]
    assert points(content, SITE, xy="north-east") == [declaration | {"elevation": 101.5}]


@pytest.mark.parametrize(
    ("header", "key"),
    [
        ("name,e,n,h", "h"),
        ("NAME,E,N,H", "h"),
        ("name,e,n,Elevation (ellipsoidal)", "h"),
        ("name,e,n,h (ortométrica)", "elevation"),
        ("name,e,n,Alt. Elip.", "h"),
        ("name,e,n,H_orto", "elevation"),
        ("name,e,n,Z (cota)", "elevation"),
        ("name,e,n,H", None),
        ("Name,E,N,Altitude", None),
    ],
)
def test_kinds_of_height(header, key):
    content = f"{header}\nA,237410.25,6709120.875,101.5\n"
    assert points(content)[0][key] == 101.5 if key else question(content).option == "height"
    assert points(content, height="elevation")[0]["elevation"] == 101.5


def test_a_heading_may_give_the_hemisphere():
    found = points("name,Latitude (S),Longitude (°W)\nA,0.05,51.1\nB,-0.05,-51.1\nC,0.05N,51.1W\n")
    assert [(point["lat"], point["lon"]) for point in found] == [(-0.05, -51.1), (-0.05, -51.1), (0.05, -51.1)]


@pytest.mark.parametrize(
    "content",
    [
        "name,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\nA,-0,3,00.0,-51,6,00.0",
        "name;Latitude;;;;Longitude;;;;h\nA;0;03;00,0;S;51;06;00,0;O;10",
        "name,lat,hemisphere,lon\nA,0.05,S,-51.1",
        "name,Latitude Sul,Longitude Oeste,found\nA,0.05,51.1,S",
    ],
)
def test_an_angle_in_several_columns(content):
    (point,) = points(content)
    assert (point["lat"], point["lon"]) == pytest.approx((-0.05, -51.1), abs=1e-12)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Datum: Córrego Alegre\n" + CLEAN, pattern("lists.other_datum")),
        (CLEAN.replace("east,north", "E_SAD69,N_SAD69"), pattern("lists.other_datum")),
        ("name,E,N,datum\n007,237410.25,6709120.875,SAD-69", pattern("lists.other_datum")),
        (CLEAN.replace("east", "E (UTM 21S)"), pattern("lists.other_zone", zone="21", ours="22")),
        (
            "name,fuso,E,N\n007,22,237410.25,6709120.875\nB,23,237410.25,6709120.875",
            pattern("lists.other_zone", zone="23"),
        ),
    ],
)
def test_another_datum_or_zone_in_words(content, words):
    assert re.search(words, refusal(content))
    assert points(content, xy="east-north")[0]["east"] == 237410.25


def test_tabs_that_only_line_up():
    found = points("name\tE\t\tN\t\tcota\nA\t237410.25\t6709120.875\t101.5\n", SITE)
    assert found == [{"name": "A", "east": 237410.25, "north": 6709120.875, "elevation": 101.5}]


def test_a_gap_in_aligned_columns_with_no_header():
    found = points(
        "2   237859.161   6709416.668             18 OAK\n3   237634.056   6709456.603   202.139   tree",
        order="PENZD",
        height="h",
    )
    assert [(point.get("h"), point["code"]) for point in found] == [(None, "18 OAK"), (202.139, "tree")]


def test_wide_gaps_let_a_name_have_a_blank():
    assert points("Marco 7   100.5   200.5   10.5", SITE, order="PENZD")[0]["name"] == "Marco 7"


def test_angles_tell_the_decimal_mark():
    assert points("name\tlat\tlon\th\nA\t29°43'40,7\"S\t53°02'40,7\"W\t722,147")[0]["h"] == 722.147


def test_a_mistyped_first_row_is_no_title():
    said = refusal("1,2OO.5,1OO.5,10\n2,200.5,100.5,10\n", SITE, order="PNEZ")
    assert (row_of(said), said.params["key"]) == (1, "north")
    assert len(points("Fazenda lote 12\n2 200.5 100.5 10\n", SITE, order="PNEZ")) == 1


def test_both_letters_for_height():
    (point,) = points("P;E;N;H;h\nA;237410,25;6709120,875;89,5;101,5\n")
    assert (point["elevation"], point["h"]) == (89.5, 101.5)


def test_z_of_zero_is_no_height_only_if_it_is_so_throughout():
    rows = "name,e,n,z\n" + "".join(f"P{n},{n},5,0\n" for n in range(BATCH_ROWS + 1))
    assert {point.elevation for point in read(rows, SITE).points} == {None}
    assert {point.elevation for point in read(rows + "Q,1,1,2\n", SITE).points} == {0, 2}


@pytest.mark.parametrize(
    ("rows", "without_answer"),
    [("A;1.234;20,5", None), ("A\t1,234\t5,678", None), ("A;1,234;5,678", 1.234), ("A;1.234;1.020,5", 1234)],
)
def test_a_mark_that_may_part_thousands(rows, without_answer):
    content = f"name{rows[1]}e{rows[1]}n\n{rows}\n"
    if without_answer:
        assert points(content, SITE)[0]["east"] == without_answer
    else:
        assert question(content, SITE).option == "decimal"
        assert points(content, SITE, decimal="comma")[0]["east"] == (1234 if "." in rows else 1.234)


def test_feet():
    content = "name,east,north,{}\nA,3180532.775,1491958.774,7000\n"
    assert points(content.format("h"), FEET)[0]["h"] == 7000
    assert points(content.format("Elevation (ft)"), FEET)[0]["elevation"] == pytest.approx(7000 * US_FOOT, abs=1e-9)
    assert question(content.format("z"), FEET).option == question(content.format("elev_ft"), SITE).option == "units"
    (point,) = points(content.format("z"), FEET, units="us-ft", height="h")
    assert (point["east"], point["h"]) == pytest.approx((3180532.775, 7000 * US_FOOT), abs=1e-8)
    (point,) = points("name,E (m),N (m),sigma (mm)\nA,969428.33,454749.94,15\n", FEET)
    assert (point["east"], point["sigma"]) == pytest.approx((969428.33 / US_FOOT, 0.015), abs=1e-8)


def test_systems_in_one_row_must_agree():
    east, north = to_grid(-29.72, -53.71)
    content = "name,lat,lon,east,north\nA,-29.72,-53.71,{:.3f},{:.3f}\n"
    assert points(content.format(east, north)) == [{"name": "A", "lat": -29.72, "lon": -53.71}]
    assert points(content.format(*to_grid(-29.72, -53.71, "EPSG:31981")))[0]["lat"] == -29.72
    edited = content.format(east + 0.05, north)
    assert question(edited).option == "system"
    assert question(edited).asked.params["distance"] == pytest.approx(0.05, abs=0.0005)
    assert points(edited, system="grid")[0]["east"] == round(east + 0.05, 3)


def test_two_columns_for_one_coordinate():
    content = "name,lat,lon,Lat (DMS),Lon (DMS)\nA,-29.5,-53.5,29 15 S,53 15 W\n"
    assert [points(content, order=choice)[0]["lat"] for choice in question(content).choices] == [-29.5, -29.25]


def test_what_is_passed_over_is_told():
    found = read("e,n,elevaton\n1,2,3\nChecked by: Ana\n", SITE, prefix="P-")
    assert found.points[0].given() == {"name": "P-1", "east": 1, "north": 2}
    columns, footnote = found.reading.notes
    assert (columns.code, columns.params["columns"]) == ("tables.unused_columns", ["elevaton"])
    assert (footnote.code, row_of(footnote)) == ("tables.footnote", 3)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("B,237410.25,,5,old wall", "`north`"),
        ("B,237410.25,67O9120,5,", "notation.not_number"),
        ("B,237410.25,6709120,1e999,", "tables.too_large"),
        ("B,237410.25,inf,5,", "notation.not_number"),
        ("B,237410,25,6709120,875,5,", "tables.too_many_values"),
        ("B,6709120.875,237410.25,5,", "geodesy.axes_swapped"),
        ("B,1000,2000,5,", "geodesy.looks_assumed"),
        ("B,237410.25,6709120.875,101500,", "requests.too_large"),
        (",237410.25,6709120.875,5,", "requests.missing"),
        ('B,237410.25,6709120.875,5,"wall\nC,237410.25,6709120.875,5,', "tables.open_quote"),
        ("B 237410.25 6709120.875 5\nC,237410.25,6709120.875,5,", "tables.other_separators"),
        ("x" * 30_000, "lists.long_line"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_gets_its_line(row, words):
    message = refusal(CLEAN + row + "\n")
    assert message.startswith("list, line 4: ") and (words in codes(message) or words in message.values["cause"])


def test_blanks_never_shift_a_column():
    assert refusal("name code e n h\nA x 1 2 3\nB 4 5 6\n", SITE).code == "tables.value_missing"
    assert refusal("name e n cota code\nP 1 100.5 200.5 10.5 post\n", SITE).code == "tables.blank_in_name"


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "tables.no_header"),
        (b"name,e,n\n", "lists.empty"),
        (b"AC1032\0\0\0", "files.dwg"),
        (b"\xd0\xcf\x11\xe0\xa1", "tables.damaged_xls"),
        (bytes(range(256)), "files.not_a_list"),
        ((SCENES / "santa-maria.m5").read_bytes(), "tables.instrument_file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_kinds_of_file_are_named(content, code):
    assert code in codes(refusal(content))


SIGEF = """\
QRCODE;CODIGO;METODO_POSICIONAMENTO;TIPO_VERTICE;SIGMA_X;SIGMA_Y;SIGMA_Z;LADO;INDICE;X;Y;Z;GEOMETRIA_WKT;
q;ABCD-M-0002;PG2;M;0,0;0,0;0,0;EXTERNO;2;237455,12;6709180,50;99.5;POINT (-53.7140340958 -29.7197794125);
q;ABCD-M-0001;PG2;M;0,01;0,02;1,030;EXTERNO;1;53 42 52,243 W;29 43 13,107 S;101.230;\
POINT (-53.714512028 -29.7203074136);
"""


def test_sigef_vertices():
    first, second = points(SIGEF)
    sigmas = {"sigma_east": 0.01, "sigma_north": 0.02, "sigma_up": 1.03}
    assert first == dict(name="ABCD-M-0001", code="EXTERNO", lat=-29.7203074136, lon=-53.714512028, h=101.23, **sigmas)
    assert second.keys() == first.keys() - sigmas.keys()
    assert refusal(SIGEF, {"crs": "EPSG:29192"}).code == "lists.other_datum"
    assert refusal("QRCODE;NOME;GEOMETRIA_WKT;\nq;Sítio;POLYGON ((1 2, 3 4));\n").code == "tables.sigef_not_vertices"


def test_sigef_spreadsheet_headings():
    header = "Vértice\tE/Long\tSigma long\tN/Lat\tSigma lat\th\tSigma h\n"
    assert points(header + "A\t53 42 00,000 W\t0,01\t29 45 00,000 S\t0,02\t113,11\t0,03")[0]["lon"] == -53.7
    assert points(header + "A\t237410,25\t0,01\t6709120,88\t0,02\t113,11\t0,03")[0]["east"] == 237410.25


PIECES = [
    *"\n\n\n,,;\t  \"'#-.°",
    *["name", "e", "n", "lat", "lon", "x", "y", "z", "H", "code", "1", "2.5", "1,234", "S"],
]


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.sampled_from(["", "name,e,n,z\n", "p code lat lon h\n", "x;y\n", "shot,flags,e,n\n", SIGEF]),
    st.lists(st.sampled_from(PIECES), max_size=30),
    st.sampled_from([{}, {"order": "PNEZD"}, {"xy": "ecef"}, {"xy": "local", "height": "none"}]),
)
def test_any_text_is_read_or_refused(header, pieces, answers):
    with suppress(UserError):
        assert read(header + "".join(pieces), SITE, **answers).points
