"""What sound GSI blocks mean. The figures are worked by hand from the format's unit table."""

import math

import pytest
from pytest import approx

from drivers.leica.gsi.parser import GsiParser
from drivers.records import Doubt, Note, Point, Rejected, Reply, Setting, Shot, Station
from tests.support.gsi import HEIGHT, READING, SHOT, STATION, decode, only, stream, widen
from tests.support.message_ids import ids

COORDINATES = "81..00+02540455 82..00+07326200 83..00+00113693 "
FREE_STATION = "110009+000000F1 84..40+02500000 85..40+07300000 86..40+00112400 88..10+00001583 "
S1 = Station("S1", 2500.0, 7300.0, 112.4, 1.583)


def one(line, **conventions):
    (record,) = decode(stream(line), **conventions)
    return record


@pytest.mark.parametrize("form", [str, widen])
@pytest.mark.parametrize(
    ("word", "degrees"),
    [
        ("21.322+06341270", 57.07143),
        ("21.323+05707143", 57.07143),
        ("21.324+05704171", 57 + 4 / 60 + 17.1 / 3600),
        ("21.325+10146032", 57.07143),
        ("21.324+05759600", 58.0),
        ("21.324-00030000", -0.5),
        ("21...2+40000000", 360.0),
    ],
)
def test_angle_units(word, degrees, form):
    assert math.degrees(one(form(SHOT.replace("21.322+06341270", word))).hz) == approx(degrees, abs=1e-9)


@pytest.mark.parametrize("form", [str, widen])
@pytest.mark.parametrize(
    ("word", "foot", "metres"),
    [
        ("31..00+00048217", None, 48.217),
        ("31..06+00482171", None, 48.2171),
        ("31..08+04821712", None, 48.21712),
        ("31..01+03937000", "us", 1200.0),
        ("31...7+10000000", "international", 304.8),
    ],
)
def test_length_units(word, foot, metres, form):
    shot = one(form(SHOT.replace("31..00+00048217", word)), foot=foot)
    assert shot.slope_distance == approx(metres, abs=1e-9)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (SHOT.replace("31..00", "31..01"), "records.which_foot"),
        (SHOT.replace("21.322+06341270", "21.324+05760000"), "records.bad_dms"),
        (SHOT.replace("21.322+06341270", "21.324+05704601"), "records.bad_dms"),
        (SHOT.replace("21.322+0", "21.322+4"), "records.gsi_over_full_circle"),
        (SHOT.replace("22.322+", "22.322-"), "records.gsi_negative_zenith"),
        (SHOT.replace("21.322", "21.320"), "records.gsi_bad_unit_digit"),
        (SHOT.replace("31..00", "31..02"), "records.gsi_bad_unit_digit"),
        (SHOT.replace("31..00", "31...."), "records.gsi_bad_unit_digit"),
        (SHOT.replace("31..00+", "31..00-"), "records.gsi_impossible_length"),
        (SHOT.replace("00048217", "0048.217"), "records.gsi_stray_character"),
        (SHOT.replace("00048217", "90048217"), "records.gsi_impossible_length"),
        (SHOT + "31..00+00048218", "records.gsi_word_twice"),
        (SHOT.replace("22.322+09820450 ", ""), "records.gsi_lacks_angle"),
        (SHOT.replace("06341270", "000-----"), "records.gsi_lacks_angle"),
        ("110002+00000K17 21.322+06341270 22.322+00100000 32..00+00000217", "records.too_steep"),
        ("110002+00000K17", "records.gsi_incomplete"),
        ("011002+00000K17 " + READING, "records.gsi_not_a_word"),
        ("110001+000000S1 84..10+02500000 88..10+00001583", "records.gsi_incomplete"),
        ("410004+00000021 42....+000000S1 43....+00000OAK", "records.gsi_not_a_height"),
        ("410001+?......1", "records.level_data"),
        (widen("410001+?......4"), "records.level_data"),
        ("110002+00000BM1 83..08+10000000", "records.gsi_height_only"),
        ("110002+00000BM1 83..58+10000000", "records.level_data"),
        ("110003+00000BM1 32...8+02151730 331.08+00148112", "records.level_data"),
    ],
)
def test_refusals_name_their_cause(line, cause):
    record = one(line)
    assert isinstance(record, Rejected)
    assert cause in ids(record.reason)


def test_words_are_found_by_index_whatever_their_order():
    shuffled = "110002+00000K17 32..10+00048198 31..00+00048217 531.16+09870000 22.322+09820450 21.322+06341270"
    assert one(shuffled) == one(SHOT)


@pytest.mark.parametrize(
    "retyped",
    [
        str.rstrip,
        lambda line: f"  {line}\t",
        lambda line: line.replace(" ", "  "),
        lambda line: widen(line)[1:],
    ],
)
def test_spacing_and_the_star_may_vary(retyped):
    assert one(retyped(SHOT + HEIGHT)) == one(SHOT + HEIGHT)


@pytest.mark.parametrize(
    ("data", "name", "code"),
    [
        ("00000000", "0", ""),
        ("000-----", "", ""),
        ("000a/b.1", "a/b.1", "a/b.1"),
        ("00OAK 12", "OAK 12", "OAK 12"),
        ("     100", "100", "100"),
        ("0000S\xe3o1", "São1", "São1"),
        ("0000S\xc3\xa3o1", "São1", "São1"),
        ("000S\xc3\xa3o1", "São1", "São1"),
    ],
)
def test_text(data, name, code):
    shot = one(f"110002+{data} {READING}71....+{data} ")
    assert (shot.name, shot.code) == (name, code)


@pytest.mark.parametrize(
    ("line", "prism_constant"),
    [
        (SHOT + "51....-0012+017", 0.017),
        (widen(SHOT) + "51....-000000000012-017", -0.017),
        (widen(SHOT) + "51..1.-00000012+0000017", 0.017),
        (SHOT + "58..16+00000175 59..16-00120000 51....+0000+000", 0.0175),
    ],
)
def test_corrections_are_reported_and_not_applied(line, prism_constant):
    shot = one(line)
    assert (shot.ppm, shot.prism_constant, shot.slope_distance) == (-12, prism_constant, 48.217)


def test_a_shot_keeps_the_instruments_coordinates_only_if_it_has_a_distance():
    measured, unmeasured = decode(stream(SHOT + COORDINATES, SHOT.replace("48217", "00000") + COORDINATES))
    assert (measured.east, measured.north, measured.elevation) == (2540.455, 7326.2, 113.693)
    assert (unmeasured.slope_distance, unmeasured.east, unmeasured.elevation) == (None, None, None)


@pytest.mark.parametrize("zenith", ["03000000", "33000000"])
def test_slope_distance_is_recovered_from_a_horizontal_one_in_either_face(zenith):
    shot = one(f"110002+00000K17 21.322+06341270 22.323+{zenith} 32..00+00010000")
    assert (shot.slope_distance, shot.doubts) == (approx(20, abs=1e-9), Doubt.DERIVED)


def test_a_station_record_leaves_the_circle_alone_and_its_heights_in_force():
    station, setting, shot = decode(stream(STATION + HEIGHT, SHOT))
    assert (station, setting) == (S1, Setting(target_height=1.65))
    assert shot == one(SHOT)._replace(target_height=1.65, instrument_height=1.583)


def test_a_new_station_forgets_the_instrument_height_and_keeps_the_target_height():
    bare = "110003+000000S2 84..10+02600000 85..10+07400000"
    *_, station, shot = decode(stream(STATION + HEIGHT, bare, SHOT))
    assert station == Station("S2", 2600.0, 7400.0)
    assert (shot.target_height, shot.instrument_height) == (1.65, None)


def test_heights_last_until_replaced():
    heights = "110005+00000K18 87..10+00002150 88..10+00001400"
    records = decode(stream(SHOT, SHOT + HEIGHT, SHOT + "87..10+000-----", heights, SHOT + "71....+00000OAK"))
    assert only(Setting, records) == [Setting(2.15, 1.4)]
    assert [(s.target_height, s.states_target_height, s.instrument_height) for s in only(Shot, records)] == [
        (None, False, None),
        (1.65, True, None),
        (1.65, False, None),
        (2.15, False, 1.4),
    ]


def test_a_stored_point_and_the_height_beside_it():
    records = decode(stream(f"110002+00000K17 {COORDINATES}71....+00000PEG {HEIGHT}"))
    assert records == [Point("K17", "PEG", 2540.455, 7326.2, 113.693), Setting(target_height=1.65)]


def test_a_station_repeated_on_every_shot_starts_a_setup_only_when_it_changes():
    here = STATION[32:]
    there = "16....+000000S2 " + here.replace("02500000", "02600000")
    records = decode(stream(STATION, SHOT + here, SHOT + there, SHOT + there))
    assert [type(record) for record in records] == [Station, Shot, Station, Shot, Shot]
    assert records[2] == S1._replace(name="S2", east=2600.0)


def test_a_mask_may_hold_code_words():
    assert one(SHOT + "41....+00000021 42....+00000OAK") == one(SHOT)


def test_word_16_names_a_station():
    assert one(STATION.replace("110001", "16....")) == S1


@pytest.mark.parametrize(
    ("before", "sightings", "warnings"),
    [
        ([STATION, SHOT + COORDINATES, SHOT, SHOT, SHOT], 3, 0),
        ([STATION, SHOT, SHOT + COORDINATES], 0, 0),
        ([SHOT, SHOT], 2, 0),
        ([STATION, SHOT, SHOT, SHOT], 0, 1),
        ([SHOT] * 40, 0, 1),
    ],
)
def test_a_free_station_claims_its_sightings_or_says_that_it_cannot(before, sightings, warnings):
    records = decode(stream(*before, FREE_STATION))
    assert (records[-1].sightings_before, len(only(Note, records))) == (sightings, warnings)


def test_a_keyed_in_station_claims_no_sightings():
    assert decode(stream(SHOT + COORDINATES, SHOT, STATION))[-1] == S1


@pytest.mark.parametrize("height", ["00001583", "0001.583"])
def test_code_21_is_a_setup_that_still_needs_orienting(height):
    records = decode(stream(f"410004+00000021 42....+000000S1 43....+{height} 44....+00001650", SHOT))
    assert records[:2] == [Station("S1", instrument_height=1.583, oriented=False), Setting(1.65)]
    assert (records[2].instrument_height, records[2].target_height) == (1.583, 1.65)


@pytest.mark.parametrize(
    ("line", "text", "warning"),
    [
        ("410004+00000002 42....+000000S1 43....-00001583", "Code 2 S1 -1583", False),
        ("410004+00000021", "records.gsi_no_station", True),
        ("12....+00123456 13....+00SIM100", "SIM100", False),
    ],
)
def test_notes(line, text, warning):
    note = one(line)
    assert (type(note), text in (ids(note.text) if warning else note.text), note.warning) == (Note, True, warning)


@pytest.mark.parametrize("text", ["?", "@W127", "@E139", "0137/0001"])
def test_replies(text):
    assert decode(stream(text, SHOT, text + " "))[::2] == [Reply(text)] * 2


@pytest.mark.parametrize("form", [str, widen])
def test_an_answer_without_word_11_is_a_nameless_shot(form):
    first, named, later = decode(stream(form(READING), form(SHOT), form(READING)))
    assert first == later == named._replace(name="")


@pytest.mark.parametrize(
    "line",
    [
        "For M5|Adr 00001|PI1 110001+00000001|SD         48.217 m   |Hz        57.0417 DMS |",
        "?+00048217m0882303+0570417d+00048198t60+00+00042",
        "101,7326.200,2540.455,113.693,PEG",
    ],
)
def test_other_formats_are_not_recognised(line):
    assert not GsiParser.recognises(line)
