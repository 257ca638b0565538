"""A workspace in this process, with a real server and a simulated instrument on a real port."""

import sqlite3
import threading
from contextlib import closing, contextmanager

import httpx

from collector.daemon.server import Address
from collector.daemon.workspace import Workspace
from collector.exchange.job_file import read_job_file
from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from tests.support.daemon import write_config
from tests.support.ports import wait_for


def stored(job, query="SELECT count(*) FROM shots"):
    """Give the rows that another program would find in the job's file."""
    with closing(sqlite3.connect(f"{job.as_uri()}?mode=ro", uri=True)) as db:
        return db.execute(query).fetchall()


class Bench:
    def __init__(self, folder, instrument, link):
        self.folder, self.instrument, self._link = folder, instrument, link
        self.workspace = Workspace(Address.parse("127.0.0.1:0", "--listen"))

    def open(self, name, **changes):
        values = santa_maria.job_file(self.instrument.job_block() | self._link) | changes
        self.job = self.folder / f"{name}.job"
        self.workspace.open(self.job, read_job_file(write_config(self.folder, values, f"{name}.yaml")))
        return self.job

    def get(self, route):
        return self.http.get(f"/api/{route}").raise_for_status().json()

    def wait_for_shots(self, count):
        wait_for(lambda: self.get("status")["shots"] == count)

    def press(self, mark="M25"):
        """Take a shot, and wait until it is in the file."""
        ((count,),) = stored(self.job)
        self.instrument.press(mark)
        wait_for(lambda: stored(self.job) == [(count + 1,)])

    @contextmanager
    def paused_in(self, work):
        """Hold the engine's thread where `work(engine, pause)` calls `pause`. Yields the future of its result."""
        service, has_paused, may_go_on = self.workspace.job.service, threading.Event(), threading.Event()

        def pause(*ignored):
            has_paused.set()
            assert may_go_on.wait(60)

        result = service.post(lambda: work(service.engine, pause))
        try:
            assert has_paused.wait(20), result.result(0)
            yield result
        finally:
            may_go_on.set()


@contextmanager
def bench(folder, model="trimble-3305", **link):
    with SimulatedInstrument(model, santa_maria.make_sensor()) as instrument:
        made = Bench(folder, instrument, link)
        with closing(made.workspace):
            made.open("first")
            made.workspace.serve()
            with httpx.Client(
                base_url=made.workspace.contact.url, timeout=60, trust_env=False, verify=False
            ) as made.http:
                wait_for(lambda: made.get("status")["link"] == "connected")
                instrument.wait_until_open()
                yield made
