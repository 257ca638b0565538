import pytest

from collector.notation import (
    expand_names,
    following_name,
    format_angle,
    format_latitude,
    free_name,
    parse_degrees,
    printable,
)


@pytest.mark.parametrize(
    "text",
    ["-29.7175", "-29,7175", "29°43'03\"S", "S 29 43 03", "-29-43-03.0", "29º43’03,0” s", "−29:43:03", "29°43.05'S"],
)
def test_one_latitude_as_people_type_it(text):
    assert parse_degrees(text, "NS") == pytest.approx(-29.7175, abs=1e-12)


def test_the_sign_covers_the_whole_angle_and_units_can_be_named():
    assert parse_degrees("-0 30 00") == -0.5
    assert (parse_degrees("100gon"), parse_degrees("1600 mil")) == pytest.approx((90, 90), abs=1e-12)
    assert (parse_degrees("10 GON"), parse_degrees("160 MIL")) == pytest.approx((9, 9), abs=1e-12)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("", "not_angle"),
        ("nan", "not_angle"),
        ("1.234,5", "not_angle"),
        ("29 60 00", "not_sexagesimal"),
        ("29.5 30", "not_sexagesimal"),
        ("-29 43 N", "two_signs"),
        ("29 43 E", "wrong_hemisphere"),
    ],
)
def test_what_is_not_an_angle(text, code):
    with pytest.raises(ValueError) as refusal:
        parse_degrees(text, "NS")
    (said,) = refusal.value.args
    assert (said.code, said.params["text"]) == (f"notation.{code}", text)


def test_only_what_could_steer_a_terminal_is_spelled_out():
    assert printable("a\xa0👨\u200d🎨\x1b\u202e") == "a\xa0👨\u200d🎨" + r"\x1b\u202e"


def test_rounding_carries():
    assert format_angle(359.99999, "dms") == "0°00'00\""
    assert format_latitude(-29.9999999999) == "30°00'00.00000\"S"


def test_names_in_sequence_and_in_lists():
    assert [following_name(name) for name in ("9", "M-0099", "WELL")] == ["10", "M-0100", "WELL1"]
    assert expand_names("3-5, 15,P09-P11") == ["3", "4", "5", "15", "P09", "P10", "P11"]
    assert expand_names("AB-M-0001-AB-M-0002,1-2", known={"1-2"}) == ["AB-M-0001", "AB-M-0002", "1-2"]
    with pytest.raises(ValueError, match="1-999999999999") as refusal:
        expand_names("1-999999999999")
    assert refusal.value.args[0].code == "notation.too_many_names"


@pytest.mark.parametrize("last", [1, 2, 63, 64, 65, 66, 129, 100_000])
def test_a_free_name_is_found_without_trying_every_taken_one(last):
    tried = []
    assert free_name("P1", lambda name: tried.append(name) or int(name[1:]) <= last) == f"P{last + 1}"
    assert len(tried) < 100
