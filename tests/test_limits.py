"""Past each limit the refusal is clear, and comes within a cap on memory and processor time."""

import io
import random
import socket
import subprocess
import zipfile
from contextlib import ExitStack
from urllib.parse import urlsplit

import openpyxl
import pytest

from tests.support.daemon import COMMAND, Daemon, write_config
from tests.support.drawings import drawing
from tests.support.ports import Terminal, wait_for

resource = pytest.importorskip("resource")

ENTITIES = '<!ENTITY e0 "boom">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
ALIASES = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 10}]\n" for n in range(10))
SHOT = b"110001+00000001 21.322+10000000 22.322+10000000 31..00+00025000 \r\n"


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (800_000_000,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (30,) * 2)


def capped(folder, *arguments):
    write_config(folder, {"crs": "EPSG:31982"})
    return subprocess.run([*COMMAND, *arguments], cwd=folder, preexec_fn=cap, capture_output=True, text=True)


def workbook(change, ballast=0):
    """With its sheet's XML changed, and beside it bytes that do not pack."""
    book, plain, packed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(["name", "east", "north"])
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if "sheet1" in name else old.read(name))
        new.writestr("xl/media/photo.jpg", random.Random(0).randbytes(ballast))
    return packed.getvalue()


def blocks_in_blocks(space):
    space.doc.blocks.new("B0").add_point((0, 0))
    for level in range(1, 11):
        block = space.doc.blocks.new(f"B{level}")
        for _ in range(10):
            block.add_blockref(f"B{level - 1}", (0, 0))
    space.add_blockref("B10", (0, 0))


LIST = ("transform", "input", "--config", "job.yaml")
JOB_FILE = ("decode", "job.yaml", "--config", "input")
NETWORK = ("adjust", "input")
PAST_THE_LIMITS = {
    "YAML aliases": (JOB_FILE, lambda: ALIASES, "line 7: more than 500,000 values"),
    "YAML nesting": (JOB_FILE, lambda: "[" * 5_000_000, "nest"),
    "YAML value": (JOB_FILE, lambda: "refraction: " + "x" * 5_000_000, "is not a number: write it like"),
    "XML entities": (LIST, lambda: f"<!DOCTYPE a [{ENTITIES}]><LandXML>&e10;</LandXML>", "declares entities"),
    "XML nesting": (LIST, lambda: "<LandXML>" + "<a>" * 5_000_000, "nested more than 50 deep"),
    "XML elements": (NETWORK, lambda: "<gama-local>" + "<a/>" * 5_000_000, "more than 500,000 elements"),
    "JSON nesting": (LIST, lambda: "[" * 1_000_000, "nested far deeper"),
    "JSON values": (LIST, lambda: '{"coordinates": [' + "[1,2]," * 8_000_000, "more than 3,000,000 values"),
    "DXF blocks": (LIST, lambda: drawing(blocks_in_blocks), "over 500,000 entities"),
    "zip bomb": (
        LIST,
        lambda: workbook(lambda xml: xml.replace("</row>", "<c/>" * 10_000_000 + "</row>"), ballast=1_000_000),
        "it unpacks to 41 MB",
    ),
    "entities in a workbook": (
        LIST,
        lambda: workbook(lambda xml: f"<!DOCTYPE a [{ENTITIES}]>" + xml.replace("<sheetData>", "<sheetData>&e10;")),
        "not a readable xlsx",
    ),
}


@pytest.mark.parametrize(("command", "make", "words"), PAST_THE_LIMITS.values(), ids=PAST_THE_LIMITS)
def test_a_file_past_a_limit_is_refused(tmp_path, command, make, words):
    content = make()
    (tmp_path / "input").write_bytes(content.encode() if isinstance(content, str) else content)
    done = capped(tmp_path, *command)
    (tmp_path / "input").unlink()
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("Error: input") and words in done.stderr and len(done.stderr) < 2000


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (("transform", "/dev/zero", "--config", "job.yaml"), "line 1: it has over 20,000 characters"),
        (("decode", "job.yaml", "--config", "/dev/zero"), "larger than 20 MB"),
        (("adjust", "/dev/zero"), "larger than 50 MB"),
    ],
)
def test_a_file_that_never_ends_is_refused(tmp_path, command, words):
    done = capped(tmp_path, *command)
    assert done.returncode == 1 and words in done.stderr


@pytest.fixture(scope="module")
def connected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    terminal = Terminal(folder)
    with Daemon(write_config(folder, {"instrument": {"port": terminal.address}}), preexec_fn=cap) as daemon:
        daemon.wait_until(lambda status: status["link"] == "connected")
        yield terminal, daemon
    terminal.hang_up()


@pytest.fixture
def daemon(connected):
    """It must still take a shot afterwards."""
    terminal, daemon = connected
    before = daemon.get("status")["shots"]
    yield daemon
    terminal.send(SHOT)
    assert daemon.wait_for_shots(before + 1)[-1]["slope_distance"] == 25


def test_an_endless_line_on_the_port_is_one_rejection(connected, daemon):
    for piece in [b"1" * 1000] * 1000 + [b"\r\n"]:
        connected[0].send(piece)
    assert daemon.wait_until(lambda status: status["rejected"])["rejected"] == 1


REQUESTS = {
    "size": ("import", lambda: b"1" * 20_000_001, 413, "at most 20 MB"),
    "undeclared size": ("import", lambda: iter([b"1" * 1_000_000] * 21), 413, "at most 20 MB"),
    "nesting": ("points", lambda: b"[" * 1_000_000, 422, "nested too deeply"),
    "values": ("points", lambda: b"[" + b"[]," * 6_000_000 + b"[]]", 413, "more than 3,000,000 values"),
    "wrong points": ("points", lambda: b"[" + b"1," * 2_000_000 + b"1]", 422, "expected keys with values"),
    "wrong vertices": ("divisions", lambda: b'{"points": [' + b"1," * 2_000_000 + b"1]}", 422, "is missing"),
    "digits": ("shots", lambda: b'{"hz": ' + b"9" * 1_000_000 + b"}", 422, "not JSON"),
    "lines of a dump": ("dump", lambda: b"x\n" * 9_000_000, 422, "more than 250,000 lines"),
    "half a character": ("import", lambda: rb'{"type": "Point", "coordinates": [1, 2], "crs": "\ud800"}', 422, "ud800"),
}


@pytest.mark.parametrize(("route", "make", "status", "words"), REQUESTS.values(), ids=REQUESTS)
def test_a_request_past_a_limit_is_refused(daemon, route, make, status, words):
    response = daemon.http.post(f"/api/{route}", content=make())
    assert response.status_code == status and words in response.text


def test_one_event_client_too_many_is_refused_until_another_leaves(daemon):
    def follow(stack):
        return stack.enter_context(daemon.http.stream("GET", "/api/events"))

    with ExitStack() as stack:
        followers = [follow(stack) for _ in range(64)]
        assert {response.status_code for response in followers} == {200}
        refusal = daemon.get("events", status=409)
        assert (refusal["code"], refusal["params"]) == ("requests.too_many_streams", {"most": 64})
        followers[0].close()
        wait_for(lambda: follow(stack).status_code == 200)


def test_one_connection_too_many_is_refused_until_others_leave(daemon):
    address = urlsplit(daemon.url)
    with ExitStack() as stack:
        for _ in range(256):
            stack.enter_context(socket.create_connection((address.hostname, address.port)))
        wait_for(lambda: daemon.http.get("/api/status").status_code == 503)
    wait_for(lambda: daemon.http.get("/api/status").status_code == 200)


@pytest.mark.parametrize(
    "wrong",
    [
        {"baud": 0},
        {"baud": 10**30},
        {"bits": 9},
        {"stop": 1.5},
        {"parity": "\0"},
        {"flow": []},
        {"model": ""},
        {"port": "x" * 1001},
        {"port": "a\0b"},
        {"port": "tcp://"},
        {"port": "bluetooth://"},
        {"port": {}},
    ],
    ids=lambda wrong: ascii(wrong)[:30],
)
def test_a_wrong_connection_is_refused_and_the_link_stays(connected, daemon, wrong):
    daemon.call("PUT", "instrument", {"port": connected[0].address} | wrong, status=422)
