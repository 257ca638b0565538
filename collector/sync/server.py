"""One connection to the NATS server, and the few requests of JetStream that sync makes.

Nothing here tries again. Whatever goes wrong raises `ServerUnreachable`, and the caller begins anew from what the
server then holds, so a lost answer, a new leader and a lost store all take the same path.
"""

import asyncio
import json
import random
import ssl
from base64 import b64decode
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from datetime import datetime
from typing import Any, NamedTuple

import nats.errors
from nats.aio.client import Client
from nats.aio.msg import Msg

from collector.errors import Conflict
from collector.job.sync_spec import SyncSpec
from collector.messages import Message, message
from collector.sync.logins import client_options
from collector.sync.settings import ServerLogin
from collector.sync.subjects import Shelf, crew_writing

ANSWER_SECONDS = 4.0
PIECE_BYTES = 128 * 1024  # far under the server's limit, so that a weak signal loses little at a time
SLOWEST_BYTES_A_SECOND = 8000
_LABEL_BYTES = 16 * 1024
_PULL_SECONDS, _PULL_MESSAGES = 2, 1000
_TIME_IS_UP, _CUT_SHORT = "408", "409"  # how a request for messages ends
# JetStream's error codes.
_NO_MESSAGE, _NO_STREAM, _WRONG_LAST_SEQUENCE, _NOT_A_CLUSTER = 10037, 10059, 10071, 10074

NO_ANSWER = message("sync.no_answer", "The server does not answer. Work is kept here, and is sent when it does.")
NO_PROJECT = message(
    "sync.no_project", "The server has no such project yet. Check its name, or have the office connect first."
)


class ServerUnreachable(Conflict):
    """The server cannot be used just now."""


class NoProject(ServerUnreachable):
    """The server answers, but the office has not made the project's streams."""


class Overtaken(Exception):
    """A subject's last message is not the one that the publisher knew."""


class Stored(NamedTuple):
    """A message that the server keeps."""

    subject: str
    sequence: int
    data: bytes
    time: float = 0.0  # by the server's clock, for one that was fetched alone


class Holdings(NamedTuple):
    """What a stream holds under some subjects."""

    created: str  # which tells it from one of that name that was lost
    counts: dict[str, int]
    last_sequence: int


class NatsServer:
    """A connection that is open."""

    def __init__(self) -> None:
        self._client = Client()
        self._turn = asyncio.Lock()  # on a weak signal, a small request would run out of time behind a large one
        self._trouble: Exception | None = None
        self._asked = ""  # the subject of the latest request
        self._ended: asyncio.Future[Message] = asyncio.get_running_loop().create_future()

    @property
    def piece_bytes(self) -> int:
        limit = self._client.max_payload
        return min(PIECE_BYTES, max(limit - _LABEL_BYTES, limit // 2))

    async def _note(self, error: Exception) -> None:
        """Note the client's errors. A right that is lacking shows only here, since its request is never answered."""
        self._trouble = error
        if "permissions violation" in str(error).lower() and not self._ended.done():
            refused = (str(error).split('"')[1:] or ["?"])[0]
            # The client gives the subject in lower case, and a capital in a crew's name may be the very mistake.
            self._ended.set_result(_not_allowed(self._asked if refused.lower() == self._asked.lower() else refused))

    async def _note_closing(self) -> None:
        if not self._ended.done():
            self._ended.set_result(NO_ANSWER)

    async def open(self, url: str, options: dict[str, Any]) -> None:
        """Connect to one address. The client is not left to try others, which the server could name."""
        try:
            async with asyncio.timeout(3 * ANSWER_SECONDS):
                await self._client.connect(
                    url,
                    name="collector",
                    error_cb=self._note,
                    closed_cb=self._note_closing,
                    allow_reconnect=False,
                    max_reconnect_attempts=1,
                    reconnect_time_wait=0,
                    connect_timeout=int(ANSWER_SECONDS),
                    **options,
                )
        except (OSError, ValueError, nats.errors.Error) as error:
            raise ServerUnreachable(_why_not_connected(self._trouble or error)) from error

    async def close(self) -> None:
        with suppress(Exception):  # a stalled server takes no last words
            await asyncio.wait_for(self._client.close(), 0.5)

    async def _unless_ended(self, work: Awaitable[Msg]) -> Msg:
        task = asyncio.ensure_future(work)
        # The client turns a cancellation into an error, which asyncio would log if nobody took it.
        task.add_done_callback(lambda ended: ended.cancelled() or ended.exception())
        try:
            waited: list[asyncio.Future[Any]] = [task, self._ended]
            await asyncio.wait(waited, return_when=asyncio.FIRST_COMPLETED)
            if not task.done() or task.cancelled():
                raise ServerUnreachable(self._ended.result() if self._ended.done() else NO_ANSWER)
            return task.result()
        except (OSError, nats.errors.Error) as error:
            raise ServerUnreachable(NO_ANSWER) from error
        finally:
            task.cancel()

    async def _ask(
        self, subject: str, data: bytes, *expected: int, size: int = 0, headers: dict[str, str] | None = None
    ) -> dict[str, Any]:
        """Give the answer to a request, or only `refused` with an error code that is among those expected."""
        seconds = ANSWER_SECONDS + (size + len(data)) / SLOWEST_BYTES_A_SECOND
        async with self._turn:
            self._asked = subject
            reply = await self._unless_ended(self._client.request(subject, data, seconds, headers=headers))
        answer: dict[str, Any] = json.loads(reply.data)
        if not (error := answer.get("error")):
            return answer
        if (code := error.get("err_code")) in expected:
            return {"refused": code}
        if code == _NO_STREAM:
            raise NoProject(NO_PROJECT)
        raise ServerUnreachable(
            message(
                "sync.refused",
                "The server refuses: {cause}. If that lasts, tell whoever keeps the server.",
                cause=str(error.get("description")),
            )
        )

    async def _api(self, verb: str, request: dict[str, Any], *expected: int, size: int = 0) -> dict[str, Any]:
        return await self._ask(f"$JS.API.{verb}", json.dumps(request).encode(), *expected, size=size)

    async def make(self, shelf: Shelf, **limits: Any) -> None:
        """Make a stream unless it is there: on three servers of a cluster, or else on the only one."""
        if "refused" in await self._api(f"STREAM.INFO.{shelf.stream}", {}, _NO_STREAM):
            verb = f"STREAM.CREATE.{shelf.stream}"
            stream = {"name": shelf.stream, "subjects": [shelf.everything], "storage": "file", **limits}
            if "refused" in await self._api(verb, stream | {"num_replicas": 3}, _NOT_A_CLUSTER):
                await self._api(verb, stream)

    async def holdings(self, shelf: Shelf, subjects: str) -> Holdings:
        """Count the messages of each subject that matches."""
        answer = await self._api(f"STREAM.INFO.{shelf.stream}", {"subjects_filter": subjects})
        if "cluster" in answer and answer["cluster"].get("replicas") and not answer["cluster"].get("leader"):
            raise ServerUnreachable(NO_ANSWER)  # with no leader, a server that may be behind answers
        return Holdings(answer["created"], answer["state"].get("subjects") or {}, answer["state"]["last_seq"])

    async def last(self, shelf: Shelf, subject: str, size: int = PIECE_BYTES) -> Stored | None:
        """Fetch a subject's last message, which is expected to be of at most that size."""
        return await self._get(shelf, {"last_by_subj": subject}, size)

    async def first_from(self, shelf: Shelf, subject: str, sequence: int) -> Stored | None:
        """Fetch a subject's first message at or after a sequence of the stream."""
        return await self._get(shelf, {"seq": sequence, "next_by_subj": subject}, PIECE_BYTES)

    async def _get(self, shelf: Shelf, request: dict[str, Any], size: int) -> Stored | None:
        found = (await self._api(f"STREAM.MSG.GET.{shelf.stream}", request, _NO_MESSAGE, size=size)).get("message")
        if not found:
            return None
        time = datetime.fromisoformat(found["time"]).timestamp()
        return Stored(found["subject"], found["seq"], b64decode(found.get("data", "")), time)

    async def publish(self, subject: str, data: bytes, after: int | None = None) -> int:
        """Store a message and give its sequence. With `after`, only if that is the subject's last; 0 is for none."""
        headers = None if after is None else {"Nats-Expected-Last-Subject-Sequence": str(after)}
        answer = await self._ask(subject, data, _WRONG_LAST_SEQUENCE, headers=headers)
        if "refused" in answer:
            raise Overtaken
        return int(answer["seq"])

    async def on_message(self, subject: str, tell: Callable[[], None]) -> None:
        """Have a function called whenever something is published on a subject."""

        async def call(_: Msg) -> None:
            tell()

        await self._client.subscribe(subject, cb=call)

    async def follow(self, shelf: Shelf, sequence: int) -> AsyncIterator[list[Stored]]:
        """Yield a stream's messages from a sequence on, as many at a time as have come, with none left out.

        They come unasked, ahead of any answer, so make no other request on this connection meanwhile.
        """
        reader = {"deliver_policy": "by_start_sequence", "opt_start_seq": sequence, "ack_policy": "none"}
        passing = {"mem_storage": True, "num_replicas": 1, "inactive_threshold": 120 * 10**9}
        request = {"stream_name": shelf.stream, "config": reader | passing}
        name = (await self._api(f"CONSUMER.CREATE.{shelf.stream}", request))["name"]
        inbox = await self._client.subscribe(self._client.new_inbox())
        most = self._client.max_payload + _LABEL_BYTES  # any one message fits, and no more waits on a slow link
        pull = json.dumps({"batch": _PULL_MESSAGES, "max_bytes": most, "expires": _PULL_SECONDS * 10**9})
        delivered, due, is_behind = 0, 0, True
        while True:
            if not due:
                await self._client.publish(
                    f"$JS.API.CONSUMER.MSG.NEXT.{shelf.stream}.{name}", pull.encode(), inbox.subject
                )
                due = _PULL_MESSAGES
            # A reader is lost with its server, and nothing says so. Only a backlog is given time for large messages.
            seconds = _PULL_SECONDS + ANSWER_SECONDS + (PIECE_BYTES / SLOWEST_BYTES_A_SECOND if is_behind else 0)
            come = [await self._unless_ended(inbox.next_msg(seconds))]
            come += [await inbox.next_msg() for _ in range(inbox.pending_msgs)]
            found = []
            for each in come:
                if not each.reply:  # the server's word that the request has ended
                    if (status := (each.headers or {}).get("Status")) not in (_TIME_IS_UP, _CUT_SHORT):
                        raise ServerUnreachable(NO_ANSWER)
                    due, is_behind = 0, status == _CUT_SHORT
                    continue
                delivered, due, about = delivered + 1, max(due - 1, 0), each.metadata
                if about.sequence.consumer != delivered:
                    raise ServerUnreachable(NO_ANSWER)
                is_behind = about.num_pending > 0
                found.append(Stored(each.subject, about.sequence.stream, each.data))
            yield found


def _not_allowed(subject: str) -> Message:
    if crew := crew_writing(subject):
        return message(
            "sync.crew_not_allowed",
            "This job's crew is “{crew}”, and the server does not let this user send that crew's work. Log in as "
            "that crew's user, or ask whoever keeps the server to allow that exact name. Work is kept here.",
            crew=crew,
        )
    return message(
        "sync.not_allowed",
        "The server does not let this user use {subject}. Check the project, and that the user is this crew's.",
        subject=subject,
    )


def _why_not_connected(error: Exception) -> Message:
    if "authorization" in str(error).lower() or "authentication" in str(error).lower():
        return message("sync.wrong_login", "The server refuses this login. Check the user and the password.")
    if isinstance(error, ssl.SSLCertVerificationError):
        return message(
            "sync.not_trusted",
            "The server's certificate is not trusted ({cause}). Check the address and this computer's date, and give "
            "the certificate of its authority.",
            cause=error.verify_message,
        )
    if isinstance(error, nats.errors.SecureConnWantedError):
        return message("sync.not_encrypted", "The server offers no encryption, so the login was not sent to it.")
    return NO_ANSWER


@asynccontextmanager
async def connected(spec: SyncSpec, login: ServerLogin) -> AsyncIterator[NatsServer]:
    """Connect to any one of a project's servers."""
    options, failures = client_options(login), []
    for url in random.sample(spec.servers, len(spec.servers)):
        server = NatsServer()
        try:
            try:
                await server.open(url, options)
            except ServerUnreachable as error:
                failures.append(error)
                continue
            yield server
            return
        except nats.errors.Error as error:
            raise ServerUnreachable(NO_ANSWER) from error
        finally:
            await server.close()
    raise next((error for error in failures if error.message.code != NO_ANSWER.code), failures[0])
