"""Jobs that sync through real NATS servers on loopback, each behind its own workspace in this process."""

import asyncio
import math
import sqlite3
from contextlib import ExitStack, closing

import httpx

from collector.daemon.workspace import Workspace
from collector.exchange.job_file import read_job_file
from collector.job.store.journal import END, Journal
from collector.job.store.replicas import replicas_of
from collector.simulator import santa_maria
from tests.support.applications import LOOPBACK, RunningApplication
from tests.support.daemon import write_config
from tests.support.data import ROOT, missing
from tests.support.ports import wait_for
from tools.nats_servers import HOW_TO_INSTALL, local_servers, nats_program

PROJECTS = (ROOT / "configs" / "nats-projects.conf").read_text("utf-8")
USERS = ("farm-office", "north", "south", "road-office", "east")
PASSWORDS = {f"{user.upper().replace('-', '_')}_PASSWORD": f"secret-of-{user}" for user in USERS}
PATIENCE = 60


def nats(folder, count=1, settings=""):
    if not nats_program():
        missing(HOW_TO_INSTALL)
    return local_servers(folder / "nats", count, settings, PASSWORDS)


def login(user):
    return {"user": user, "password": f"secret-of-{user}"}


def job_values(crew, server, *, office=False, **changes):
    values = santa_maria.job_file() | {"crew": crew}
    if office:
        del values["setups"]
    return values | ({"sync": {"server": server, "project": "farm", "office": office}} if server else {}) | changes


def place_of(number):
    """Where the point of that name truly is."""
    return santa_maria.make_world().toward("M26", number * 0.61, 30 + number % 400, 97)


def reading(name):
    """What the instrument shows on the backsight or on such a point, as a request to type it."""
    sensor = santa_maria.make_sensor()
    if name != santa_maria.BACKSIGHT:
        sensor.aim(place_of(name))
    seen = sensor.observe()
    angles = {"hz": math.degrees(seen.hz), "zenith": math.degrees(seen.zenith)}
    return {"name": str(name), "slope_distance": seen.slope_distance, **angles}


class Laptop(RunningApplication):
    """A job, opened as `collector run` opens it."""

    def __init__(self, folder, name, values):
        self.job, self._parts = folder / f"{name}.job", ExitStack()
        workspace = self._parts.enter_context(closing(Workspace(LOOPBACK)))
        workspace.open(self.job, values and read_job_file(write_config(folder, values, f"{name}.yaml")))
        workspace.serve()
        http = httpx.Client(base_url=workspace.contact.url, timeout=60, trust_env=False, verify=False)
        super().__init__(None, self._parts.enter_context(http), None)

    def close(self):
        self._parts.close()

    def shoot(self, *names):
        for name in names:
            self.call("POST", "shots", reading(name))

    def sync_when(self, condition):
        return wait_for(lambda: condition(sync := self.get("sync")) and sync, PATIENCE)

    def wait_until_sent(self):
        return self.sync_when(lambda sync: sync["state"] == "connected" and not sync["pending"])

    def wait_for_crews(self, **shots):
        return self.sync_when(lambda sync: {crew["name"]: crew["shots"] for crew in sync["crews"]} == shots)

    def wait_for_problem(self, code):
        return self.sync_when(lambda sync: sync.get("problem", {}).get("code") == code)


def own_rows(job):
    """A job's journal, read by SQLite alone."""
    with closing(sqlite3.connect(f"{job.as_uri()}?mode=ro", uri=True)) as db:
        return [
            db.execute(f"SELECT * FROM {name} ORDER BY position").fetchall() for name in ("bytes", "shots", "entries")
        ]


def replica_rows(job):
    with closing(Journal(job)) as journal:
        return [list(map(list, replica.rows(0, END))) for replica in replicas_of(journal).values()]


def as_client(url, work, user=None):
    """Do something as any other program that speaks NATS. Gives its result, and the errors that the server sent."""
    import nats

    errors = []

    async def note(error):
        errors.append(str(error))

    async def run():
        options = login(user) | {"inbox_prefix": f"_INBOX.{user}"} if user else {}
        client = await nats.connect(url, error_cb=note, allow_reconnect=False, **options)
        try:
            result = await work(client)
            await client.flush()
            return result
        finally:
            await client.close()

    return asyncio.run(run()), errors


def held(url, stream="farm-crews", user=None):
    """How many messages each subject of a stream has."""
    info, _ = as_client(url, lambda client: client.jsm().stream_info(stream, subjects_filter=">"), user)
    return info.state.subjects or {}
