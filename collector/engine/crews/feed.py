"""The office's feed: what an office has to send, and a crew's taking of it. Carrying the bytes is not done here."""

import time
from collections.abc import Callable
from contextlib import suppress

from collector.engine.crews.feed_answers import join_new
from collector.engine.crews.feed_format import (
    VERSION,
    StakesPart,
    ThingsPart,
    digest,
    portable_crs,
    read_stakes,
    read_things,
    written,
)
from collector.engine.crews.feed_stakes import project_stakes
from collector.engine.crews.feed_things import things_of
from collector.engine.engine import Engine
from collector.errors import UserError
from collector.job.actions.kinds import StoreStaked
from collector.job.actions.office_kinds import OfficeThings
from collector.job.state.job_state import JobState
from collector.messages import message

PARTS = ("things", "stakes")
FOLLOW_SECONDS = 30.0  # at least, between versions of the things that differ only by more shots
IDLE_SHARE = 20  # times as long as the things took to restate, before shots make them be restated again


class OfficeFeed:
    """Tells which parts of an office's feed have changed. It is quick when none has."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._due = clock, 0.0
        self._stated: object = None
        self._measured: object = None
        self._staked: object = None
        self._sent: dict[str, str] = {}

    def news(self, engine: Engine) -> dict[str, bytes]:
        """Give the parts that differ from those that were last given."""
        state, parts = engine.state, {}
        stated, measured = state.last_correction_but(StoreStaked), (engine.position, state.crews.revision)
        if stated != self._stated or (measured != self._measured and self._clock() >= self._due):
            began = self._clock()
            parts["things"] = things_part(state)
            self._stated, self._measured = stated, measured
            self._due = began + max(FOLLOW_SECONDS, IDLE_SHARE * (self._clock() - began))
        if measured != self._staked:
            parts["stakes"], self._staked = stakes_part(state), measured
        digests = {part: digest(data) for part, data in parts.items()}
        changed = {part: data for part, data in parts.items() if self._sent.get(part) != digests[part]}
        self._sent |= digests
        return changed


def things_part(state: JobState) -> bytes:
    """Write the office's control, designs and codes."""
    geoid = state.settings.portable_geoid
    grid = geoid if isinstance(geoid, str) else None
    things = OfficeThings.of(things_of(state))
    return written(ThingsPart(version=VERSION, crs=portable_crs(state.settings.crs), geoid_grid=grid, things=things))


def stakes_part(state: JobState) -> bytes:
    """Write the stakes that the office and its crews have set."""
    stakes = project_stakes(state)
    return written(StakesPart(version=VERSION, crs=portable_crs(state.settings.crs), stakes=stakes))


def take_feed(engine: Engine, part: str, data: bytes) -> None:
    """Keep a part of the feed in a crew's inbox, and let what is new join the job."""
    if part not in PARTS:
        raise UserError(
            message(
                "feed.unknown_part",
                "The office sent {part!r}, which this collector does not know. Update the collector here.",
                part=part[:40],
            )
        )
    if part == "stakes":
        engine.state.inbox.put(part, data, read_stakes(data))
        return
    held = engine.state.inbox.get(part, read_things)
    if held is None or held.revision != digest(data):
        engine.state.inbox.put(part, data, read_things(data))
    with suppress(UserError):  # then it waits, and the review says why it cannot join
        join_new(engine)
