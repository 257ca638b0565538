"""The simulated GeoCOM instrument on a pseudo-terminal: with GeoComPy as its client, and with our own."""

import math

import pytest
from geocompy.communication import open_serial
from geocompy.geo import GeoCom
from geocompy.geo.gctypes import GeoComCode
from pytest import approx

from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from drivers.links import open_link
from drivers.model import LineSettings
from tests.support.daemon import field
from tests.support.geocom import Client
from tests.support.message_ids import ids
from tests.support.raw import warnings


@pytest.fixture
def instrument():
    with SimulatedInstrument("leica-geocom", santa_maria.make_sensor()) as instrument:
        yield instrument


@pytest.fixture
def client(instrument):
    with open_link(instrument.port, LineSettings()) as link:
        instrument.wait_until_open()
        yield Client(link)


@pytest.mark.parametrize("checksum", [False, True])
def test_geocompy_identifies_measures_and_turns(instrument, checksum, monkeypatch):
    monkeypatch.setattr("geocompy.geo.sleep", lambda seconds: None)
    with open_serial(instrument.port, timeout=10) as connection:
        leica = GeoCom(connection, checksum=checksum)
        assert (leica.csv.get_instrument_name().params, leica.precision) == ("SIM100", 12)
        assert leica.csv.get_firmware_version().params == (1, 0, 0)
        seen = instrument.press("M03")
        truth = approx((seen.hz, seen.zenith, seen.slope_distance), abs=1e-9)

        assert leica.tmc.get_simple_measurement().error == GeoComCode.TMC_ANGLE_OK
        assert leica.tmc.do_measurement()
        assert tuple(map(float, leica.tmc.get_simple_measurement().params)) == truth
        assert tuple(map(float, leica.bap.measure_distance_angle().params[:3])) == truth

        assert leica.aut.turn_to(1.25, 1.5)
        assert tuple(map(float, leica.tmc.get_angle().params)) == (1.25, 1.5)
        assert leica.bap.measure_distance_angle().error == GeoComCode.TMC_DIST_ERROR
        assert leica.csv.check_power().error == GeoComCode.COM_PROC_UNAVAIL


@pytest.mark.parametrize(
    ("command", "answer"),
    [
        ("%R1Q,0:", b"%R1P,0,0:0\r\n"),
        ("%R1Q,2008,4:1", b"%R1P,0,4:2\r\n"),
        ("%R1Q,9027,4:1e999,1,0,0,0", b"%R1P,0,4:2\r\n"),
        ("%R1Q,2107,4:'0c'", b"%R1P,0,4:2\r\n"),
        ("%R1Q,2008,4:8,1", b"%R1P,0,4:5\r\n"),
        ("%R1Q,2107 1", b"%R1P,3080,0:0\r\n"),
        ("%R1Q,2107,4,1:1", b"%R1P,3101,0:0\r\n"),
        ("GET/M/WI21", b""),
    ],
)
def test_requests_that_it_cannot_serve(instrument, command, answer):
    assert instrument.emulator.answer(command) == answer


def test_it_turns_away_and_back_and_never_gives_an_old_distance(instrument, client):
    seen = instrument.press("M14")
    assert client.ask("measure") is None
    assert client.ask("turn", seen.hz + math.pi, seen.zenith) is None
    assert "links.no_distance" in ids(client.ask("measure"))
    assert [client.ask("turn", seen.hz, seen.zenith), client.ask("measure")] == [None, None]
    assert [shot[2:5] for shot in client.shots] == [approx(seen[2:5], abs=1e-9)] * 2


def test_an_instrument_without_motors_or_a_compensator(instrument, client):
    instrument.emulator.motorised, instrument.emulator.quality = False, 1283
    assert "links.not_offered" in ids(client.ask("turn", 1, 1))
    assert [client.ask("measure"), client.ask("angles")] == [None, None]
    assert len(warnings(client.kept)) == len(client.shots) == 2


def test_a_hidden_prism_spoils_the_next_distance_and_no_other(instrument, client):
    instrument.fail_next("no-prism")
    instrument.press("M03")
    assert "links.no_distance" in ids(client.ask("measure"))
    assert (client.ask("measure"), len(client.shots)) == (None, 1)


def test_the_daemon_measures_and_turns_only_when_it_is_asked(tmp_path):
    with field(tmp_path, "leica-geocom") as (instrument, daemon):
        assert instrument.received == b""
        daemon.call("POST", "measure", {"name": "M11"}, wait=20)
        instrument.press("M03")
        row = daemon.call("POST", "measure", wait=20)
        truth = instrument.sensor.world.geocentric("M03")
        assert (row["ecef_x"], row["ecef_y"], row["ecef_z"]) == approx(tuple(truth), abs=0.001)

        daemon.call("PUT", "stakeout", {"target": "P7"})
        on_target = instrument.press("P7")
        instrument.sensor.turn(0, 1)
        assert b"9027" not in instrument.received
        daemon.call("POST", "stakeout/turn", wait=20)
        assert instrument.sensor.observe()[2:5] == approx(on_target[2:5], abs=1e-5)
