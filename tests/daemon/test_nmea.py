import json
import math
import os
import re
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime, timedelta

import numpy as np
import pynmea2
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pyproj import Transformer

from collector.daemon.nmea import MAX_CLIENTS
from collector.daemon.nmea_sentences import NmeaFix, sentences
from collector.simulator import santa_maria
from drivers.leica.gsi.writer import BlockWriter
from tests.support.daemon import Daemon, field, run, write_config
from tests.support.data import missing
from tests.support.ports import wait_for
from tests.support.printed import says

NMEA = "--nmea", "127.0.0.1:0"
MILLIMETRE = 9e-9  # in degrees
FIX = NmeaFix(-29.72, -53.7166, 100.0, 88.0, 0.003, 0.004, 0.005, 0.0)
READING = {"hz": 0, "zenith": 90, "slope_distance": 50, "target_height": 1.5}


def parsed(fix, centiseconds=0):
    return [pynmea2.parse(line, check=True) for line in sentences(fix, centiseconds).decode().splitlines()]


def port_of(daemon):
    return int(re.search(r"serving NMEA.* port=(\d+)", daemon.log)[1])


@contextmanager
def receiver(daemon):
    """Greets as QGIS does. The answer shows that the daemon has taken the connection."""
    with socket.create_connection(("127.0.0.1", port_of(daemon)), 30) as link, link.makefile("rb") as lines:
        link.sendall(b'?WATCH={"enable":true,"nmea":true,"raw":true};')
        assert pynmea2.parse(lines.readline().decode(), check=True).num_sv_in_view == "00"
        yield lines


def next_fix(lines):
    return [pynmea2.parse(lines.readline().decode(), check=True) for _ in range(3)]


def typed_job(folder, station, **settings):
    setup = {"station": "A", "instrument_height": 1.5, "azimuth": 0, "backsight_reading": 0}
    return write_config(folder, {"points": [{"name": "A", **station}], "setups": [setup], **settings})


@given(st.floats(-90, 90), st.floats(-180, 180))
@example(-29.9999999999999, -0.0000001)
def test_a_position_survives_to_a_tenth_of_a_millimetre(lat, lon):
    fix = FIX._replace(lat=lat, lon=lon, h=8742.0, elevation=8848.0)
    for message in parsed(fix)[:2]:
        assert (message.latitude, message.longitude) == pytest.approx((lat, lon), abs=MILLIMETRE / 10)
        assert re.fullmatch(r"\d\d[0-5]\d\.\d{7}", message.lat)
    assert max(map(len, sentences(fix, 0).splitlines(keepends=True))) <= 82


@pytest.mark.parametrize(
    ("h", "elevation", "altitude", "separation"),
    [(100, 88, 88, "12.000"), (100, math.nan, 100, "0.000"), (math.nan, 88, 88, ""), (math.nan, math.nan, None, "")],
)
def test_heights_say_no_more_than_is_known(h, elevation, altitude, separation):
    gga = parsed(FIX._replace(h=h, elevation=elevation))[0]
    assert (gga.altitude, gga.geo_sep) == (altitude, separation)


def test_the_error_ellipse_is_the_covariances_own():
    variances, axes = np.linalg.eigh([[0.03**2, -0.0008], [-0.0008, 0.04**2]])
    gst = parsed(FIX._replace(sigma_east=0.03, sigma_north=0.04, covariance_east_north=-0.0008))[2]
    assert (gst.std_dev_minor, gst.std_dev_major) == pytest.approx(np.sqrt(variances), abs=1e-4)
    assert gst.orientation == pytest.approx(math.degrees(math.atan2(*axes[:, 1])) % 180, abs=0.01)
    assert (gst.std_dev_latitude, gst.std_dev_longitude, gst.std_dev_altitude) == (0.04, 0.03, 0.005)


def test_unknown_sigmas_are_empty():
    assert parsed(NmeaFix(*FIX[:4], *[math.nan] * 4))[2].data[1:] == [""] * 7


def test_each_placed_shot_arrives_at_its_true_place(tmp_path):
    world = santa_maria.make_world()
    with field(tmp_path, "leica-gsi", *NMEA, changes={"geoid": 12}) as (instrument, daemon), receiver(daemon) as lines:
        daemon.call("POST", "shots", READING | {"name": "before-the-backsight"})
        daemon.shoot(instrument, "M11")
        daemon.call("POST", "shots", {"hz": 10, "zenith": 90})
        daemon.shoot(instrument, "M25")
        for name in ("M11", "M25"):
            (gga, rmc, gst), truth = next_fix(lines), world.marks[name]
            assert (gga.latitude, gga.longitude) == pytest.approx(truth[:2], abs=MILLIMETRE)
            assert (gga.altitude, float(gga.geo_sep)) == pytest.approx((truth.h - 12, 12), abs=0.002)
            assert abs(rmc.datetime - datetime.now(UTC)) < timedelta(minutes=5)
            assert gga.timestamp == rmc.timestamp == gst.timestamp
            assert 0.001 < gst.std_dev_major < 0.05
    assert "SIRGAS 2000, unchanged" in daemon.log


def test_a_site_job_sends_nothing_and_an_old_datum_is_moved_to_wgs_84(tmp_path):
    config = typed_job(tmp_path, {"east": 237_200, "north": 6_709_150, "elevation": 90})
    with Daemon(config, *NMEA) as daemon, receiver(daemon) as lines:
        assert "east" in daemon.call("POST", "shots", READING)
        daemon.call("PATCH", "settings", {"crs": "+proj=utm +zone=22 +south +ellps=intl +towgs84=-206,172,-6"})
        row = daemon.call("POST", "shots", READING | {"hz": 90})
        gga = next_fix(lines)[0]
    steps = "+step +proj=cart +ellps=intl +step +proj=helmert +x=-206 +y=172 +z=-6 +step +inv +proj=cart +ellps=WGS84"
    lon, lat = Transformer.from_pipeline(f"+proj=pipeline {steps}").transform(row["lon"], row["lat"])
    assert (gga.latitude, gga.longitude) == pytest.approx((lat, lon), abs=MILLIMETRE)
    assert (gga.altitude, gga.geo_sep) == (90, "")
    assert "NMEA sends no position: a site job" in daemon.log
    assert "Positions are moved" in daemon.log


def test_clients_are_limited_and_a_stalled_one_is_dropped_while_capture_goes_on(tmp_path):
    writer, batch = BlockWriter(), 2000
    block = writer.block(writer.name("1", 1), writer.angle(21, 1), writer.angle(22, 1.5), writer.length(31, 50))
    with ExitStack() as stack:
        source = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        source.settimeout(30)
        instrument = {"port": f"tcp://127.0.0.1:{source.getsockname()[1]}"}
        config = typed_job(tmp_path, {"lat": -29.72, "lon": -53.7, "h": 100}, crs="EPSG:31982", instrument=instrument)
        daemon = stack.enter_context(Daemon(config, *NMEA))
        wire = stack.enter_context(source.accept()[0])
        with ExitStack() as crowd:
            lines = stack.enter_context(receiver(daemon))
            stack.enter_context(receiver(daemon))  # which never reads again
            for _ in range(MAX_CLIENTS - 2):
                crowd.enter_context(receiver(daemon))
            with pytest.raises((ConnectionError, pynmea2.ParseError)), receiver(daemon):
                pass
        times = []
        while "has stopped reading" not in daemon.log:
            assert len(times) < 100_000
            wire.sendall(f"{block}\r\n".encode() * batch)
            times += [lines.readline()[7:16] for _ in range(3 * batch)][::3]
        assert daemon.get("status")["shots"] == len(set(times))
        stack.enter_context(receiver(daemon))


def test_a_bad_or_busy_address_is_explained(tmp_path):
    start = "run", "--config", typed_job(tmp_path, {"east": 0, "north": 0}), "--listen", "127.0.0.1:0", "--nmea"
    for wrong in ("10110", "é..:10110"):
        assert says(run(*start, wrong, status=1).stderr, "daemon.bad_address", option="--nmea", text=wrong)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refusal = run(*start, f"127.0.0.1:{taken.getsockname()[1]}", status=1).stderr
        assert says(refusal, "daemon.port_taken", option="--nmea")


@contextmanager
def gpsd(source, folder):
    """An iterator of its reports, once it reads the source."""
    program = shutil.which("gpsd") or shutil.which("gpsd", path="/usr/sbin")
    if not program:
        missing("gpsd is not installed: apt install gpsd")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    # It must not publish to the machine's message bus, nor to the shared memory of the machine's own gpsd.
    private = {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/none", "GPSD_SHM_KEY": str(0x43000000 + port)}
    can_unshare = shutil.which("unshare") and not subprocess.run(["unshare", "--ipc", "true"], check=False).returncode
    command = ["unshare", "--ipc"] * bool(can_unshare) + [program, "-N", "-n", "-b", "-S", str(port), source]

    def connect():
        with suppress(ConnectionRefusedError):
            return socket.create_connection(("127.0.0.1", port), 30)

    with subprocess.Popen(command, env=os.environ | private) as process:
        try:
            with wait_for(connect) as link, link.makefile("rb") as lines:
                link.sendall(b'?WATCH={"enable":true,"json":true};')
                reports = map(json.loads, lines)
                next(report for report in reports if report["class"] == "WATCH")
                yield reports
        finally:
            process.kill()


def test_gpsd_takes_the_prism_for_a_receiver(tmp_path):
    world = santa_maria.make_world()
    with (
        field(tmp_path, "leica-gsi", *NMEA, changes={"geoid": 12}) as (instrument, daemon),
        gpsd(f"tcp://127.0.0.1:{port_of(daemon)}", tmp_path) as reports,
        receiver(daemon),
    ):
        daemon.shoot(instrument, "M11")
        next(report for report in reports if report["class"] == "GST")
        records = []
        for name in ("M25", "P7", "M03"):
            instrument.sensor.aim(name)
            records.append(instrument.emulator.record(instrument.sensor.observe()))
        instrument.send(b"".join(records))  # together, and each must keep its own height
        for row in daemon.wait_for_shots(4)[1:]:
            truth = world.marks[row["name"]]
            fix = next(report for report in reports if report["class"] == "TPV")
            assert (fix["lat"], fix["lon"]) == pytest.approx(truth[:2], abs=MILLIMETRE)
            assert (fix["altHAE"], fix["altMSL"]) == pytest.approx((truth.h, truth.h - 12), abs=0.002)
            errors = next(report for report in reports if report["class"] == "GST")
            assert (errors["lat"], errors["lon"]) == pytest.approx((row["sigma_north"], row["sigma_east"]), abs=0.001)
