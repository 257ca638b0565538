import os
import re
import socket
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest
import segno
from click import unstyle

from collector.cli.commands.pair import invitation, network_addresses, qr_code
from collector.contact import Contact, lasting_token
from tests.support.daemon import Daemon, write_config
from tests.support.ports import wait_for
from tests.support.printed import says

EVERYWHERE = "--listen", "0.0.0.0:0"
POINT = {"name": "P", "east": 1, "north": 2}
OUTSIDE_SYSTEMD = {key: value for key, value in os.environ.items() if key != "JOURNAL_STREAM"}


def token_of(daemon):
    return wait_for(lambda: re.search(r"\?token=([\w-]+)\s", daemon.log))[1]


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Daemon(write_config(tmp_path_factory.mktemp("open"), {}), *EVERYWHERE, env=OUTSIDE_SYSTEMD) as daemon:
        daemon.token = token_of(daemon)
        daemon.bearer = {"Authorization": f"Bearer {daemon.token}"}
        yield daemon


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer wrong"}, {"Cookie": "collector_token="}])
def test_without_the_token_every_route_is_refused(daemon, headers):
    described = daemon.http.get("/api/openapi.json", headers=daemon.bearer).json()["paths"]
    routes = [(method, re.sub(r"{.*?}", "1", path)) for path, methods in described.items() for method in methods]
    assert ("get", "/api/events") in routes
    for method, path in [*routes, ("get", "/"), ("get", "/web/index.html"), ("get", "/api/openapi.json")]:
        response = daemon.http.request(method, path, headers=headers, params={"token": daemon.token[:-1]})
        assert response.status_code == 401, path
        assert daemon.token not in f"{response.headers}{response.text}"


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1.example"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(daemon, headers):
    assert daemon.http.post("/api/points", json=POINT, headers=daemon.bearer | headers).status_code == 403
    assert daemon.http.get("/api/events", headers=daemon.bearer | headers).status_code == 403
    assert daemon.http.get("/api/points", headers=daemon.bearer).json() == []


def test_pair_shows_what_the_start_showed(daemon):
    shown = daemon.run("pair").stdout
    assert daemon.token in shown
    assert shown in daemon.log


def test_a_phone_needs_no_new_code_after_a_crash(tmp_path):
    config = write_config(tmp_path, {})
    with httpx.Client(trust_env=False) as phone:
        with Daemon(config, *EVERYWHERE, env=OUTSIDE_SYSTEMD) as daemon:
            token = token_of(daemon)
            assert phone.get(f"{daemon.url}/api/status?token={token}").status_code == 200
            daemon.kill()
        with Daemon(config, *EVERYWHERE, env=os.environ | {"JOURNAL_STREAM": "8:1"}) as daemon:
            with phone.stream("GET", f"{daemon.url}/api/events") as events:
                assert events.status_code == 200
            for suffix in (".token", ".daemon"):
                assert Path(f"{daemon.job}{suffix}").stat().st_mode & 0o777 == 0o600
    assert "collector pair" in daemon.log
    assert token not in daemon.log


def test_on_loopback_there_is_no_token(tmp_path):
    with Daemon(write_config(tmp_path, {})) as daemon:
        assert says(daemon.run("pair", status=1).stderr, "commands.not_shared")
    assert not list(tmp_path.glob("*.token"))


@pytest.mark.parametrize(
    "spoil",
    [
        Path.unlink,
        lambda path: path.chmod(0o644),
        lambda path: path.write_bytes(b"\xff"),
        lambda path: path.write_text(""),
    ],
)
def test_a_token_that_is_deleted_exposed_or_damaged_is_replaced(tmp_path, spoil):
    job, path = tmp_path / "a.job", tmp_path / "a.job.token"
    old = lasting_token(job)
    spoil(path)
    assert old != lasting_token(job) == path.read_text().strip() != lasting_token(tmp_path / "b.job")
    assert path.stat().st_mode & 0o777 == 0o600


def adapters(mocker, down=(), **addresses):
    table = {
        name: [
            SimpleNamespace(family=socket.AF_INET6 if ":" in a else socket.AF_INET, address=a) for a in listed.split()
        ]
        for name, listed in addresses.items()
    }
    mocker.patch("psutil.net_if_addrs", return_value=table)
    mocker.patch("psutil.net_if_stats", return_value={name: SimpleNamespace(isup=name not in down) for name in table})


def test_the_code_holds_the_address_that_a_phone_can_most_likely_reach(mocker):
    wireless = "192.168.43.7 fe80::1%wlan0 fd00::7"
    adapters(
        mocker, ["eth1"], lo="127.0.0.1 ::1", docker0="172.17.0.1", eth0="10.0.0.5", eth1="10.1.0.5", wlan0=wireless
    )
    assert network_addresses(socket.AF_INET) == ["192.168.43.7", "10.0.0.5", "172.17.0.1"]
    shown = invitation(Contact("http://127.0.0.1:8305", "T"), with_code=True)
    assert shown.startswith(qr_code("http://192.168.43.7:8305/?token=T#pole"))
    assert invitation(Contact("http://[::1]:80", "T"), with_code=False).endswith(" http://[fd00::7]:80/?token=T#pole")
    assert invitation(Contact("http://10.0.0.5:80", "T"), with_code=False).endswith(" http://10.0.0.5:80/?token=T#pole")


def test_with_no_network_the_remedy_is_told(mocker):
    adapters(mocker, lo="127.0.0.1")
    assert "hotspot" in invitation(Contact("http://127.0.0.1:8305", "T"), with_code=True)
    mocker.patch("psutil.net_if_addrs", side_effect=OSError)
    assert network_addresses(socket.AF_INET) == []


def test_the_code_is_dark_on_light_whatever_the_terminals_colours():
    shown = qr_code("link")
    assert all(line.startswith("\x1b[97m\x1b[40m") for line in shown.splitlines())  # white ink on black
    dark = [[c not in f"█{half}" for c in line] for line in unstyle(shown).splitlines() for half in "▀▄"]
    assert dark[:-1] == [list(map(bool, row)) for row in segno.make_qr("link", error="l").matrix_iter()]


def test_an_upload_that_is_cut_short_changes_nothing(tmp_path):
    whole = b"name,east,north\nA,1000.000,2345.678\n"
    with Daemon(write_config(tmp_path, {})) as daemon:
        url = daemon.http.base_url
        head = f"POST /api/import?name=a.csv HTTP/1.1\r\nHost: {url.host}\r\nContent-Length: {len(whole)}\r\n"
        with socket.create_connection((url.host, url.port), 30) as phone:
            phone.sendall(f"{head}Expect: 100-continue\r\n\r\n".encode())
            assert b"100" in phone.recv(100)
            phone.sendall(whole[:-6])
            daemon.get("status")  # by now it has been read
        daemon.get("status")
        assert daemon.http.post("/api/import?name=a.csv", content=whole).status_code == 200
        assert [point["north"] for point in daemon.get("points")] == pytest.approx([2345.678])
