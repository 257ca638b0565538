"""The shipped server configuration, and what becomes of a user's secrets."""

import json
import os
import subprocess
import sys
import time
from base64 import b32encode, urlsafe_b64encode
from binascii import crc_hqx
from pathlib import Path

import pytest
from nacl.signing import SigningKey

from collector.errors import UserError
from tests.support.daemon import run
from tests.support.data import ROOT
from tests.support.ports import wait_for
from tests.support.syncing import PROJECTS, as_client, held, job_values, login, nats


def join(laptop, server, crew, user=None, project="farm", **more):
    opened = laptop(crew, job_values(crew, None))
    opened.call("PUT", "sync", {"server": server, "project": project} | (login(user) if user else {}) | more)
    return opened


@pytest.fixture
def site(guarded, laptop):
    office = join(laptop, guarded.url, "office", "farm-office", office=True)
    north = join(laptop, guarded.url, "north", "north")
    north.shoot("M11", 101)
    office.wait_for_crews(north=2)
    north.wait_until_sent()
    return office, north


def test_a_crew_gets_the_feed_and_rebuilds_with_only_its_own_rights(tmp_path, guarded, site):
    office, north = site
    office.call("POST", "points", {"name": "NEW", "east": 237_000, "north": 6_709_000})
    wait_for(lambda: "NEW" in {point["name"] for point in north.get("points")})
    place = ("--server", guarded.url, "--project", "farm", "--user", "north")
    assert "2 shots" in run("rebuild", tmp_path / "again.job", *place, input="secret-of-north\n").stdout


def test_a_crew_cannot_write_or_purge_anothers_journal(guarded, site):
    site[1].close()
    before = held(guarded.url, user="farm-office")
    (norths,) = before
    forbidden = [
        norths,
        "collector.farm.feed.things",
        "collector.farm.office.office.x.1",
        "$JS.API.STREAM.MSG.GET.farm-office",
        "$JS.API.CONSUMER.CREATE.farm-crews",
        *(f"$JS.API.STREAM.{verb}.farm-crews" for verb in ("PURGE", "DELETE", "UPDATE", "CREATE", "MSG.DELETE")),
    ]

    async def try_all(client):
        for subject in forbidden:
            await client.publish(subject, b"")
        await client.subscribe("_INBOX.north.>")
        return await client.request("collector.farm.crews.south.x.1", b"", headers={"Nats-Rollup": "all"})

    answer, errors = as_client(guarded.url, try_all, "south")
    assert "error" in json.loads(answer.data)
    assert len(errors) == len(forbidden) + 1
    assert all("permissions violation" in error for error in errors)
    assert held(guarded.url, user="farm-office") == before


def test_an_answer_that_is_sent_into_anothers_subject_adds_nothing_to_its_journal(guarded, site):
    """The server checks no right on the subject that a request wants its answer at."""
    office, north = site
    (norths,) = held(guarded.url, user="farm-office")

    async def first_message(client):
        """With the time at which it was stored, which a stream that was filled again would not have."""
        return (await client.request("$JS.API.STREAM.MSG.GET.farm-crews", b'{"seq": 1}')).data

    first = as_client(guarded.url, first_message, "farm-office")[0]
    for target in (norths, "$JS.API.STREAM.PURGE.farm-crews", "$JS.API.STREAM.DELETE.farm-crews"):
        as_client(
            guarded.url, lambda client, to=target: client.publish("$JS.API.STREAM.INFO.farm-crews", b"", to), "south"
        )
    north.shoot(102)
    assert not any(refused["stands"] for refused in office.wait_for_crews(north=3)["refused"])
    assert north.wait_until_sent()["branch"] == 1
    assert as_client(guarded.url, first_message, "farm-office")[0] == first


@pytest.mark.parametrize("user", ["east", "road-office"])
def test_another_project_is_out_of_sight(guarded, site, laptop, user):
    async def listen(client):
        everything = await client.subscribe("collector.>")
        await client.flush()
        site[1].shoot(102)
        site[0].wait_for_crews(north=3)
        await client.flush()
        return everything.pending_msgs

    assert as_client(guarded.url, listen, user)[0] == 0
    stranger = join(laptop, guarded.url, "east", user)
    stranger.wait_for_problem("sync.not_allowed" if user == "east" else "sync.no_project")


def test_a_user_with_no_right_to_the_jobs_crew_is_told_that_crews_exact_name(guarded, site, laptop):
    sync = join(laptop, guarded.url, "São Luís", "south").wait_for_problem("sync.crew_not_allowed")
    assert (sync["state"], sync["problem"]["params"]) == ("offline", {"crew": "São Luís"})


def test_a_password_stays_out_of_jobs_logs_and_answers_and_with_its_server(tmp_path, guarded, site, capfd):
    _, north = site
    assert north.get("sync")["login"] == {"user": "north", "has_password": True, "has_creds": False, "has_ca": False}
    place = {"server": guarded.url, "project": "farm"}
    north.call("PUT", "sync", place)
    north.wait_until_sent()
    said = [north.call("PUT", "sync", place | {"server": guarded.url.replace("127.0.0.1", "localhost")})]
    assert not said[0]["login"]["has_password"]
    said.append(north.wait_for_problem("sync.wrong_login"))
    for mistake in ({"server": "nats://north:secret-of-north@127.0.0.1"}, {"password": ["secret-of-north"]}):
        said.append(north.call("PUT", "sync", place | mistake, 422))
    said.append(north.call("PUT", "sync", place | {"creds": "secret-of-north"}, 422))
    north.close()
    assert "secret-of" not in json.dumps(said) + "".join(capfd.readouterr())
    assert b"secret-of" not in north.job.read_bytes()
    kept = [path for path in Path(os.environ["XDG_CONFIG_HOME"]).rglob("*.json") if "secret-of" in path.read_text()]
    assert len(kept) == 2
    assert sys.platform == "win32" or all(path.stat().st_mode & 0o077 == 0 for path in kept)


@pytest.mark.parametrize("server", ["", "http://office", "office:99999", "nats://office/x", "a:b@office", "file:///x"])
def test_a_wrong_address_is_refused_with_its_line(laptop, server):
    with pytest.raises(UserError, match=r"north\.yaml, line \d+: `sync.server`: (write|leave)"):
        laptop("north", job_values("north", None, sync={"server": server, "project": "farm"}))


def test_the_shipped_configuration_encrypts_and_its_authority_is_checked(tmp_path, parts, laptop):
    subject = ["-subj", "/CN=office", "-addext", "subjectAltName=IP:127.0.0.1"]
    files = ["-keyout", tmp_path / "server.key", "-out", tmp_path / "server.pem"]
    subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", *subject, *files], check=True, capture_output=True
    )
    shipped = (ROOT / "configs" / "nats-server.conf").read_text().replace('include "nats-projects.conf"', PROJECTS)
    shipped = shipped.replace("/etc/collector-nats", str(tmp_path)).replace("0.0.0.0", "127.0.0.1")
    (server,) = parts(nats(tmp_path, settings=shipped.replace("/var/lib/collector-nats", str(tmp_path / "store"))))
    office = join(laptop, server.url, "office", "farm-office", office=True)
    office.wait_for_problem("sync.not_trusted")
    place = {"server": server.url, "project": "farm", "office": True}
    assert office.refusal("PUT", "sync", place | {"ca": "no certificate"}) == "sync.not_a_certificate"
    office.call("PUT", "sync", place | {"ca": (tmp_path / "server.pem").read_text()})
    office.wait_until_sent()


def test_a_login_is_not_sent_in_the_clear_when_encryption_is_asked_for(guarded, laptop):
    join(laptop, guarded.url.replace("nats:", "tls:"), "north", "north").wait_for_problem("sync.not_encrypted")


class NKey:
    """A key as NATS writes it: a prefix, the bytes and their CRC, in base 32."""

    def __init__(self, letter):
        self._prefix, self._key = (ord(letter) - ord("A")) << 3, SigningKey.generate()
        self.public = self._written(bytes([self._prefix]) + bytes(self._key.verify_key))
        self.seed = self._written(bytes([18 << 3 | self._prefix >> 5, (self._prefix & 31) << 3]) + bytes(self._key))

    @staticmethod
    def _written(data):
        return b32encode(data + crc_hqx(data, 0).to_bytes(2, "little")).decode().rstrip("=")

    def jwt(self, subject, kind, **claims):
        def part(data):
            return urlsafe_b64encode(data).rstrip(b"=")

        body = {"iat": int(time.time()), "iss": self.public, "sub": subject.public}
        body["nats"] = {"type": kind, "version": 2, **claims}
        signed = b".".join(part(json.dumps(each).encode()) for each in ({"typ": "JWT", "alg": "ed25519-nkey"}, body))
        return (signed + b"." + part(self._key.sign(signed).signature)).decode()


def test_a_credentials_file_logs_in(tmp_path, parts, laptop):
    operator, system, account, user = map(NKey, "OAAU")
    free = dict.fromkeys(("subs", "data", "payload"), -1)
    limits = free | dict.fromkeys(("conn", "mem_storage", "disk_storage", "streams", "consumer"), -1)
    settings = f"""
        operator: "{operator.jwt(operator, "operator")}"
        system_account: {system.public}
        resolver: MEMORY
        resolver_preload: {{
            {system.public}: "{operator.jwt(system, "account", limits=free)}"
            {account.public}: "{operator.jwt(account, "account", limits=limits)}"
        }}"""
    (server,) = parts(nats(tmp_path, settings=settings))
    creds = (
        f"-----BEGIN NATS USER JWT-----\r\n{account.jwt(user, 'user', **free)}\r\n------END NATS USER JWT------\r\n\r\n"
        f"-----BEGIN USER NKEY SEED-----\r\n{user.seed}\r\n------END USER NKEY SEED------\r\n"
    )
    join(laptop, server.url, "office", office=True, creds=creds).wait_until_sent()
