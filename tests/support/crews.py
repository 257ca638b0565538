"""Crews at desks on one world, and an office that merges their jobs."""

import math
from contextlib import ExitStack, closing

from collector.engine.crews.crew_engine import engine_of
from collector.engine.crews.deciding import CrewDecisions, decide
from collector.engine.crews.merging import OtherJob, merge_jobs
from collector.engine.crews.overview import crews_overview
from collector.job.store.backup import back_up
from collector.job.store.journal import Journal
from tests.support.desk import WORLD, Desk


class CrewDesk(Desk):
    """A desk whose crew has the name of its file."""

    def merge(self, *others, **decisions):
        jobs = [other if isinstance(other, OtherJob) else OtherJob(other.job) for other in others]
        return self.do(lambda engine: merge_jobs(engine, jobs, CrewDecisions(**decisions)))

    def decide(self, **decisions):
        return self.do(lambda engine: decide(engine, CrewDecisions(**decisions)))

    def overview(self):
        return self.do(lambda engine: crews_overview(engine.state))

    def as_crew(self, crew, work):
        return self.do(lambda engine: work(engine_of(engine, crew)))

    def points(self):
        rows = self.get("points")
        assert len({row["name"] for row in rows}) == len(rows)
        return {row["name"]: row for row in rows}

    def shoot_as(self, name, place, **options):
        """Shoot a place of the world under another name."""
        self.time += 1
        return self.shoot(place, name=name, **options)

    def from_a(self, **shots):
        """Set up on A, orient on B, and shoot places under names."""
        self.set_up("A", "B")
        self.shoot("B")
        for name, place in shots.items():
            self.shoot_as(name.lstrip("_"), place)
        return self


class Site:
    """Opens the desks of a folder, and closes them at the end."""

    def __init__(self, folder):
        self.folder, self.stack = folder, ExitStack()

    def __call__(self, name, control="AB", crew=None, **file):
        if crew:
            with closing(Journal(self.folder / f"{name}.job", create=True, crew=crew)) as journal:
                journal.start_writing()
        return self.stack.enter_context(closing(CrewDesk(self.folder / f"{name}.job", control, **file)))

    def copy(self, desk, name):
        """Carry on from a backup of a job, with the tripod where it stands."""
        back_up(desk.job, self.folder / f"{name}.job")
        copy = self(name, **desk.file)
        copy.time = desk.time + 1000
        copy.sensor.set_up(desk.sensor.setup)
        return copy


def whole_copy(desk):
    """The job as a crew would send it, under its own name."""
    copy = desk.job.parent / "sent" / desk.job.name
    copy.parent.mkdir(exist_ok=True)
    back_up(desk.job, copy)
    return copy


def site_of(folder):
    """For a fixture."""
    site = Site(folder)
    with site.stack:
        yield site


def beside(place, azimuth, distance):
    return WORLD.toward(place, math.radians(azimuth), distance, WORLD.position(place).h)
