"""What the commands say of typed angles, heights and coordinates that may not be what was meant."""

import pytest

from collector.notation import parse_degrees, unpacked_dms
from tests.support.daemon import run
from tests.support.exports import grid_point, job_of
from tests.support.printed import says


@pytest.fixture
def job(tmp_path):
    return job_of(tmp_path, [grid_point("K", h=100), grid_point("L", 80, h=100)])


@pytest.mark.parametrize(
    ("typed", "seconds"),
    [("123.4530", 445_530), ("123,45", 445_500), ("0.3", 1800), ("-29.430155", -106_981.55), ("-0.0030", -30)],
)
def test_the_spelling_offered_for_a_packed_angle_reads_as_that_angle(typed, seconds):
    assert parse_degrees(unpacked_dms(typed)) * 3600 == pytest.approx(seconds, rel=0, abs=1e-6)


@pytest.mark.parametrize("typed", ["123", "123.0000", "123.7530", "123.4575", "123-45-30", "123.4530gon", "123.4530°"])
def test_other_angles_cannot_be_packed(typed):
    assert unpacked_dms(typed) is None


@pytest.mark.parametrize("option", ["--azimuth", "--grid-azimuth"])
def test_an_azimuth_that_may_be_packed_is_warned_of(job, option):
    told = run("setup", "K", option, "123.4530", "--job", job).stderr
    assert says(
        told, "terminal.maybe_packed", option=option, read="123°27'10.8\"", meant="123°45'30.0\"", packed="123-45-30"
    )


def test_any_other_angle_is_echoed(job):
    assert run("setup", "K", "--azimuth", "100gon", "--job", job).stderr == "--azimuth 100gon is 90°00'00.0\".\n"


def test_a_latitude_is_taken_for_packed_only_with_its_longitude(job):
    assert "write --lat -29-43-12" in run("point", "P", "--lat", "-29.4312", "--lon", "-53.4259", "--job", job).stderr
    told = run("point", "Q", "--lat", "-29.4312", "--lon", "-53.7166", "--job", job).stderr
    assert "--lat -29.4312 is -29°25'52.32000\"" in told and "write" not in told


def test_the_azimuth_of_a_division_is_echoed():
    ring = "name,e,n\nA,0,0\nB,90,0\nC,90,90\nD,0,90\n"
    assert "write --azimuth 10-30-00" in run("divide", "-", "--parts", 2, "--azimuth", "10.30", input=ring).stderr


def test_an_unlikely_height_is_warned_of(job):
    told = run("setup", "K", "--instrument-height", "15.2", "--target-height", "4.6", "--job", job).stderr
    assert says(told, "terminal.tall_pole", option="--instrument-height", metres="15.200") and "target" not in told


def test_a_point_far_from_the_others_is_stored_with_a_warning(tmp_path):
    job = job_of(tmp_path, [{"name": "K", "east": 237_251, "north": 50}], None)
    result = run("point", "P", "--east", "237.251", "--north", "50", "--job", job)
    assert "237.251" in result.stdout and says(
        result.stderr, "imports.stray", name="P", kilometres="237.0", nearest="K"
    )


def test_on_a_map_grid_a_far_point_is_warned_of_and_a_near_one_is_not(job):
    assert run("point", "P", "--east", "237500", "--north", "6709300", "--job", job).stderr == ""
    told = run("point", "P", "--east", "237080", "--north", "6790080", "--update", "--job", job).stderr
    assert says(told, "imports.stray", name="P", kilometres="81.0", nearest="L")


def test_a_point_typed_in_a_job_that_shows_feet_is_told_its_unit(tmp_path):
    job = job_of(tmp_path, [], None, units={"length": "us-feet"})
    assert says(run("point", "P", "--east", "10", "--north", "20", "--job", job).stderr, "commands.typed_in_metres")
