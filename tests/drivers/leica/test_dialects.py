"""Export masks that write a point, or a width of their own. A consistent form is read, and a lone departure is not."""

import math

import pytest

from drivers.records import Doubt, Rejected, Shot
from tests.support.faults import single_faults
from tests.support.gsi import SHOT, decode, only, stream
from tests.support.raw import assert_pauses_change_nothing

# Each is 45° (50 gon), 90°, 48.217 m and a pole of 1.65 m.
MASKS = {
    "extra decimal": "*110001+00000000000000P1 21.324+00000000450000.00 22.324+00000000900000.00 "
    "31..06+000000000048217.0 87..10+0000000000001650 ",
    "gon and metres": "*110001+00000000000000P1 21.322+0000000050.00000 22.322+0000000100.00000 "
    "31..00+000000000048.217 87..10+000000000001.650 ",
    "ddd.mmss": "110001+000000P1 21.324+045.0000 22.324+090.0000 31..00+0048.217 87..10+0001.650 ",
    "ten digits": "110001+00000000P1 21.322+0005000000 22.322+0010000000 31..00+0000048217 87..10+0000001650 ",
    "unpadded": "110001+P1 21.322+5000000 22.322+10000000 31..00+48217 87..10+1650",
    "unpadded decimals": "110001+P1 21.322+50.00000 22.322+100.00000 31..00+48.217 87..10+1.65",
    "free height": "110001+000000P1 21.322+05000000 22.322+10000000 31..00+00048217 87..10+1.6500000000 ",
    "short height": "110001+000000P1 21.322+05000000 22.322+10000000 31..00+00048217 87..10+1650",
    "long code": "110001+000000P1 21.322+05000000 22.322+10000000 31..00+00048217 87..10+00001650 71....+BOUNDARYWALL",
}
READING = pytest.approx((math.pi / 4, math.pi / 2, 48.217, 1.65), abs=1e-9)


@pytest.mark.parametrize("mask", MASKS)
def test_a_mask_is_read_from_its_first_line_and_gives_way_to_the_standard(mask):
    data = stream(MASKS[mask], MASKS[mask], SHOT)
    *shots, standard = only(Shot, decode(data))
    assert [(shot.name, shot[2:6], shot.doubts) for shot in shots] == [("P1", READING, 0)] * 2
    assert standard[:5] == decode(SHOT)[0][:5]
    assert_pauses_change_nothing(data)


@pytest.mark.parametrize("mask", ["extra decimal", "gon and metres", "ddd.mmss", "ten digits", "free height"])
def test_within_a_padded_mask_a_damaged_byte_is_rejected_or_harmless(mask):
    sound = stream(MASKS[mask])
    for damaged in single_faults(MASKS[mask], b"07. "):
        shots = only(Shot, decode(sound + damaged + b"\r\n" + sound))
        assert len(shots) >= 2, damaged
        if mask == "free height":  # which has no width to keep
            assert all(shot[2:5] == shots[0][2:5] for shot in shots), damaged
        else:
            assert all(shot[2:6] == READING for shot in shots), damaged


def test_coordinates_too_large_for_their_words():
    (point,) = decode("110001+000000P1 81..00+412350250 82..00+5823410500 83..00+00048200 ")[-1:]
    assert point[2:5] == (412350.25, 5823410.5, 48.2)


def test_a_form_that_one_byte_explains_must_come_twice():
    line = SHOT + "87..10+0001650 "
    rejected, _, shot = decode(stream(line, line))
    assert (type(rejected), shot.target_height) == (Rejected, 1.65)


def test_an_illegible_word_does_not_cost_the_reading():
    height, date = (only(Shot, decode(SHOT + word))[0] for word in ("87..10+n/a ", "19....+2024-03-03T08:15 "))
    assert (height.slope_distance, height.target_height, height.doubts) == (48.217, None, Doubt.TARGET_HEIGHT)
    assert (date.slope_distance, date.doubts) == (48.217, 0)


@pytest.mark.parametrize("distance", ["31..00+48.21", "31..00+48.2"])
def test_a_distance_that_may_be_metres_or_millimetres_is_not_guessed(distance):
    line = f"110001+P1 21.322+50.00000 22.322+100.00000 {distance} "
    assert [type(record) for record in decode(stream(line, line))] == [Rejected] * 2
