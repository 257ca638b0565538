"""The real routes in front of a service that a test has made, with no server and no instrument."""

from collector.daemon.job_sync import JobSync
from collector.daemon.open_job import app_for
from collector.daemon.streams import Streams


def make_app(service):
    app = app_for(None)
    app.state.service, app.state.streams, app.state.sync = service, Streams(service), JobSync(service)
    return app
