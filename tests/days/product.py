"""The product as a day uses it. No other module of this package imports the product."""

import asyncio
import io
import json
import math
import shutil
from contextlib import closing
from functools import cache
from urllib.parse import urlencode

from collector.daemon.service import Service
from collector.daemon.streams import Streams
from collector.engine.corrections import load_job_file
from collector.engine.crews.feed import OfficeFeed, take_feed
from collector.engine.engine import Engine
from collector.engine.exporting import export_to_stream
from collector.errors import UserError
from collector.exchange.export_options import ExportOptions
from collector.job.schema import JobFile
from collector.job.store.backup import back_up
from collector.job.store.journal import Journal
from collector.office.adjust import adjust_job
from collector.office.kept_lands import kept_land
from collector.office.parcel_source import open_job
from collector.office.plan import draw_job_plan
from collector.office.plan_request import PlanRequest
from collector.office.snapshot import snapshot_of
from collector.office.volume import measure_volume
from collector.office.volume_request import VolumeRequest
from collector.simulator.sensor import SimulatedSensor
from collector.simulator.world import Position, Setup, World
from collector.survey.least_squares.network import Unsolvable
from drivers.catalog import MODELS
from drivers.model import DataSheet
from tests.support.routes import make_app

__all__ = ["MODELS", "Daemon", "DataSheet", "Position", "Setup", "SimulatedSensor", "World"]

_apps = []  # building one takes longer than a step, so every job in turn is put behind the same


class Daemon:
    """A job on disk behind the real routes, in this process."""

    def __init__(self, path, clock):
        self.path = path
        self._service = Service(Engine(Journal(path, create=True), clock))
        if not _apps:
            _apps.append(make_app(self._service))
        self._streams = Streams(self._service)
        self._following, self._heard = None, []
        self._answers = {}  # to the GETs since anything was done, which a day's remedies would repeat many times
        self._service.start()

    def plan_warnings(self):
        return draw_job_plan(open_job(self.path), PlanRequest()).report["warnings"]

    def close(self):
        if self._following:
            self._following.cancel()
            _loop().run_until_complete(asyncio.wait([self._following]))
        self._service.stop()
        self._service.engine.close()

    def request(self, method, route, body=None, **query):
        """Give the status and the JSON of the answer."""
        if method != "GET":
            self._answers.clear()
            return self._request(method, route, body, query)
        if (key := (route, *query.items())) not in self._answers:
            self._answers[key] = self._request(method, route, body, query)
        return self._answers[key]

    def _request(self, method, route, body, query):
        data = body if isinstance(body, bytes) else b"" if body is None else json.dumps(body).encode()
        sent = []
        self._complete(self._serve(method, route, query, data, sent))
        return sent[0]["status"], json.loads(b"".join(message.get("body", b"") for message in sent[1:]))

    async def _serve(self, method, route, query, data, sent, headers=()):
        scope = {"type": "http", "method": method, "path": f"/api/{route}", "query_string": urlencode(query).encode()}
        scope["headers"] = [(b"content-type", b"application/json"), *headers]
        messages = asyncio.Queue()
        messages.put_nowait({"type": "http.request", "body": data})

        async def send(message):
            sent.append(message)

        _apps[0].state.service, _apps[0].state.streams = self._service, self._streams
        await _apps[0](scope, messages.get, send)

    def follow(self, last_id):
        """Open the event stream, as a client that has had the events up to that one."""
        headers = [(b"last-event-id", str(last_id).encode())]
        self._following = _loop().create_task(self._serve("GET", "events", {}, b"", self._heard, headers))
        while not any(b"event: status" in message.get("body", b"") for message in self._heard):
            assert not self._following.done(), self._heard
            self._wait_for(lambda: None)

    def events(self):
        """Give the text that the stream has sent since the last call."""
        # The engine publishes before it takes more work, and a stream that is behind asks it once for the rest.
        for _ in range(2):
            self._wait_for(lambda: None)
            for _ in range(3):
                _loop().run_until_complete(asyncio.sleep(0))
        text = b"".join(message.get("body", b"") for message in self._heard).decode()
        self._heard.clear()
        return text

    def _on_engine(self, work):
        self._answers.clear()
        self._wait_for(lambda: work(self._service.engine))

    def _wait_for(self, work):
        self._complete(asyncio.wrap_future(self._service.post(work), loop=_loop()))

    def _complete(self, awaitable):
        """Work that was posted just as the engine crashed is never answered, so look up now and then."""
        future = asyncio.ensure_future(awaitable, loop=_loop())
        while not future.done():
            _loop().run_until_complete(asyncio.wait([future], timeout=1))
            assert not self._service.stopping, "the engine crashed, as its log shows"
        future.result()

    def receive(self, data):
        """Take bytes from the cable."""
        self._on_engine(lambda engine: (engine.feed(data), engine.store()))

    def link_changed(self, state):
        self._on_engine(lambda engine: (engine.link_changed(state), engine.store()))

    def load_job_file(self, file):
        self._on_engine(lambda engine: load_job_file(engine, JobFile.model_validate(file)))

    def send_feed(self, crew):
        """As an office, give a crew's daemon the whole feed."""
        parts = {}
        self._on_engine(lambda engine: parts.update(OfficeFeed().news(engine)))
        crew._on_engine(lambda engine: [take_feed(engine, part, data) for part, data in parts.items()])

    def copy_files(self, path):
        """Copy the job as it lies on the disk, which is all that a kill leaves."""
        self._on_engine(lambda engine: [shutil.copy(f"{self.path}{end}", f"{path}{end}") for end in ("", "-wal")])

    def whole_file(self, scratch):
        """Give the job's bytes as a download has them."""
        back_up(self.path, scratch)
        return scratch.read_bytes()

    def export(self, **options):
        """Run what the export route runs. The route would start a process for it, which takes a second."""
        stream = io.BytesIO()
        export_to_stream(self.path, stream, ExportOptions.model_validate(options))
        return stream.getvalue()

    def parcel_vertices(self, name):
        """Give a kept parcel's vertices as its papers have them, or none if mistakes have spoilt its shape."""
        try:
            vertices = kept_land(open_job(self.path), name).parcel.vertices
        except UserError:
            return {}
        return {v.name: (math.degrees(v.position.lat), math.degrees(v.position.lon), v.flags) for v in vertices}

    def volume(self, **request):
        """Run what the volume route runs in its other process."""
        return measure_volume(snapshot_of(self.path), "day", VolumeRequest(**request)).report

    def adjustment(self):
        """Work out the body that `collector adjust --apply` posts, or None if the network cannot be solved."""
        with closing(Engine(Journal(self.path))) as engine:
            state = engine.state
        try:
            return adjust_job(state, side_shots=False).action.given()
        except Unsolvable:
            return None


@cache
def _loop():
    return asyncio.new_event_loop()
