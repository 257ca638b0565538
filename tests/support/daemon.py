"""The real commands, and a real daemon process to talk to."""

import csv
import io
import json
import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import httpx
import yaml
from click.testing import CliRunner

from collector.cli import collector
from collector.simulator import santa_maria
from collector.simulator.instrument import SimulatedInstrument
from tests.support.declared import as_declared, event_as_declared
from tests.support.ports import wait_for

COMMAND = [sys.executable, "-m", "collector"]


def run(*arguments, input=None, status=0):
    """A command in this process. Gives click's result, with `stdout` and `stderr`."""
    result = CliRunner().invoke(collector, list(map(str, arguments)), input=input, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def json_lines(*arguments, **options):
    return [json.loads(line) for line in run(*arguments, **options).stdout.splitlines()]


def replay(*arguments, **options):
    return json_lines("replay", *arguments, "--format", "jsonl", **options)


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def write_config(folder, values, name="job.yaml"):
    path = Path(folder) / name
    path.write_text(yaml.safe_dump(values, allow_unicode=True), "utf-8")
    return path


class Daemon:
    """`collector run` on a free loopback port. A context manager, which can be entered again after it ends."""

    def __init__(self, config, *options, **process_options):
        self.config, self.folder = Path(config), Path(config).parent
        self.job = self.config.with_suffix(".job")
        self._options, self._process_options = [str(option) for option in options], process_options

    def __enter__(self):
        self._out, self._log = self.folder / "daemon.out", self.folder / "daemon.log"
        listen = [] if "--listen" in self._options else ["--listen", "127.0.0.1:0"]
        with self._out.open("wb") as out, self._log.open("wb") as log:
            command = [*COMMAND, "run", "--config", self.config, *listen, *self._options]
            self.process = subprocess.Popen(command, stdout=out, stderr=log, **self._process_options)
        ready = wait_for(lambda: re.search(r"url=(\S+)\s", self.log) or self.process.poll() is not None, timeout=60)
        assert self.process.poll() is None, self.log
        self.url = ready[1]
        self.http = httpx.Client(base_url=self.url, timeout=60, trust_env=False, verify=False)
        return self

    def __exit__(self, *exception):
        self.http.close()
        self.process.terminate()
        try:
            self.process.wait(timeout=30)
        finally:
            self.process.kill()
        assert "Traceback" not in self.log, self.log

    def kill(self):
        self.process.kill()
        self.process.wait()

    @property
    def output(self):
        return self._out.read_text("utf-8")

    @property
    def log(self):
        return self._log.read_text("utf-8")

    def call(self, method, route, body=None, status=200, headers=None, **query):
        response = self.http.request(method, f"/api/{route}", json=body, params=query, headers=headers)
        assert response.status_code == status, response.text
        return as_declared(method, f"/api/{route}", status, response.json())

    def get(self, route, **query):
        return self.call("GET", route, **query)

    def run(self, *arguments, **options):
        """A field command against this daemon."""
        return run(*arguments, "--config", self.config, **options)

    def wait_until(self, condition):
        """For a status that meets the condition."""
        return wait_for(lambda: condition(status := self.get("status")) and status)

    def wait_for_shots(self, count):
        self.wait_until(lambda status: status["shots"] >= count)
        return self.get("shots", limit=count)

    def shoot(self, instrument, place, **aim):
        """Press the instrument's key. Gives the shot's row."""
        count = self.get("status")["shots"]
        instrument.press(place, **aim)
        return self.wait_for_shots(count + 1)[count]

    @contextmanager
    def events(self, **headers):
        """An iterator of each event's name, id and data."""
        with self.http.stream("GET", "/api/events", headers=headers) as response:
            yield _parse_events(response.iter_lines())


def _parse_events(lines):
    fields = {}
    for line in lines:
        if line:
            key, _, value = line.partition(": ")
            fields[key] = value
        elif "data" in fields:
            yield fields["event"], fields.get("id"), event_as_declared(fields["event"], json.loads(fields["data"]))
            fields = {}


@contextmanager
def field(folder, model="trimble-3305", *options, changes=None, link=None, **instrument_options):
    """A noiseless simulated instrument at Santa Maria, and a daemon connected to it."""
    with SimulatedInstrument(model, santa_maria.make_sensor(), **instrument_options) as instrument:
        config = write_config(folder, santa_maria.job_file(instrument.job_block() | (link or {})) | (changes or {}))
        with Daemon(config, *options) as daemon:
            daemon.wait_until(lambda status: status["link"] == "connected")
            instrument.wait_until_open()
            yield instrument, daemon
