"""The application in this process, with a real server on loopback."""

import threading
from contextlib import closing, contextmanager

import httpx

from collector.cli.terminal.practice import practice_instrument, practice_job_file
from collector.daemon.application.application import Application, Simulation
from collector.daemon.server import Address
from collector.daemon.workspace import Workspace
from tests.support.declared import as_declared
from tests.support.ports import wait_for

LOOPBACK = Address("127.0.0.1", 0, "--listen")


class RunningApplication:
    def __init__(self, application, http, stop):
        self.application, self.http, self.stop, self.url = application, http, stop, str(http.base_url)

    def call(self, method, route, body=None, status=200, **query):
        sent = {"content": body} if isinstance(body, bytes) else {"json": body}
        response = self.http.request(method, f"/api/{route}", params=query or None, **sent)
        assert response.status_code == status, response.text
        return as_declared(method, f"/api/{route}", status, response.json())

    def get(self, route, **query):
        return self.call("GET", route, **query)

    def refusal(self, method, route, body=None, status=422, **query):
        return self.call(method, route, body, status, **query)["code"]

    def shots_by_job(self, **query):
        return {job["name"]: job.get("shots") for job in self.get("jobs", **query)}

    def wait_until(self, **wanted):
        wait_for(lambda: wanted.items() <= self.get("status").items())


@contextmanager
def application(folder):
    """What stands in for the network is a second socket on loopback."""
    folder.mkdir(exist_ok=True)
    workspace, stop = Workspace(LOOPBACK, phones=LOOPBACK), threading.Event()
    with closing(Application(folder, workspace, Simulation(practice_job_file, practice_instrument), stop)) as app:
        workspace.listen(folder / ".collector")
        app.resume()
        workspace.serve(app)
        with httpx.Client(base_url=workspace.contact.url, timeout=60, trust_env=False, verify=False) as http:
            yield RunningApplication(app, http, stop)
