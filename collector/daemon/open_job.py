"""A job that is open for work: its engine, the threads that run it, its instrument, its event streams and its sync."""

import time
from pathlib import Path

from fastapi import FastAPI

from collector.daemon.cable import Cable
from collector.daemon.job_sync import JobSync
from collector.daemon.no_job import WaitingStreams
from collector.daemon.routes import make_api
from collector.daemon.routes.audiences import AudienceMiddleware
from collector.daemon.service import Service
from collector.daemon.streams import Streams
from collector.engine.engine import Engine
from collector.engine.views.units import units
from collector.errors import Conflict
from collector.job.schema import InstrumentSpec
from collector.messages import message
from collector.reports.results.units import DisplayUnits

LEAVING_SECONDS = 5.0  # to wait for the instrument to end a record or a measurement


class OpenJob:
    """Owns an engine from here on, and closes it."""

    def __init__(self, engine: Engine, instrument: InstrumentSpec | None = None) -> None:
        """`instrument` is connected in place of the one that the job has."""
        self.engine, self.service = engine, Service(engine)
        self.streams, self.sync = Streams(self.service), JobSync(self.service)
        self.instrument = instrument or engine.state.instrument
        self.is_running = False

    @property
    def path(self) -> Path:
        """The job's file, which is another after a rescue."""
        assert self.engine.journal
        return self.engine.journal.path

    def start(self) -> None:
        """Begin to do the work that is posted, with no instrument."""
        self.service.start()
        self.is_running = True

    def start_capture(self, cable: Cable | None = None) -> None:
        """Connect to the instrument, or carry on with another job's open cable, and begin to work."""
        self.service.instrument.connect(self.instrument, cable)
        self.start()
        self.sync.start()

    def give_way(self, following: InstrumentSpec) -> Cable | None:
        """Wait for a moment between records, and give up the cable if it suits the following job's instrument.

        Refuse while this job holds anything that is not on the disk.
        """
        instrument = self.service.instrument

        def leave() -> tuple[bool, Cable | None]:
            self.service.tracking = False
            with self.engine.in_order():
                self.engine.store()
                instrument.speak()
                return (True, instrument.hand_over(following)) if instrument.is_at_rest else (False, None)

        deadline = time.monotonic() + LEAVING_SECONDS
        while time.monotonic() < deadline:
            has_left, cable = self.service.post(leave).result()
            if has_left:
                return cable
            time.sleep(0.02)
        raise Conflict(
            message("daemon.still_sending", "The instrument is still at work. Let it finish, then open the other job.")
        )

    def stop(self) -> None:
        """Close the link, end the work, and end the event streams."""
        if self.is_running:
            self.is_running = False
            self.service.stop()
            self.sync.stop()
            self.streams.wake()

    def close(self) -> None:
        """Stop, store all that was read, and close the job's file."""
        try:
            self.stop()
        finally:
            self.engine.close()


def app_for(job: OpenJob | None) -> FastAPI:
    """Build the API and the page, with a job behind them that `put_behind` can replace."""
    app = make_api()

    def shown_units() -> DisplayUnits:
        service = app.state.service
        return units(service.engine) if service else {"angle": "dms", "length": "metres"}

    app.add_middleware(AudienceMiddleware, units=shown_units)
    put_behind(app, job)
    return app


def put_behind(app: FastAPI, job: OpenJob | None) -> None:
    """Send new requests to this job. One that has begun stays with its own, which refuses it once it is closed."""
    app.state.service, app.state.streams = (job.service, job.streams) if job else (None, WaitingStreams())
    app.state.sync = job.sync if job else None
