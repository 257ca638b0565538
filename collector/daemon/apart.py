"""Slow work in a process of its own: on a thread it would take the interpreter from the engine."""

import asyncio
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Awaitable, Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TypeVar

from collector.errors import Conflict, UserError
from collector.messages import Audience, addressing, audience, message

Result = TypeVar("Result")

POLL_SECONDS = 0.05
_turn = threading.Lock()  # one at a time, so that capture keeps a core and the laptop its memory


async def run_apart(work: Callable[[], Result], is_abandoned: Callable[[], Awaitable[bool]]) -> Result:
    """Do work in another process, which ends as soon as nobody waits for it. The work and its result must pickle."""

    async def wait_until(condition: Callable[[], bool]) -> None:
        while not condition():
            if await is_abandoned():
                raise Conflict(message("daemon.given_up", "the request was given up, or the collector is stopping"))
            await asyncio.sleep(POLL_SECONDS)

    await wait_until(lambda: _turn.acquire(blocking=False))
    try:
        # A fork would share the journal's connection, and the locks that other threads hold.
        context = multiprocessing.get_context("spawn")
        answers, child_end = context.Pipe(duplex=False)
        process = context.Process(target=_work_and_answer, args=(work, audience(), child_end), daemon=True)
        with answers:
            try:
                with child_end:
                    process.start()
                await wait_until(answers.poll)
                outcome: Result | UserError = answers.recv()
            except (EOFError, OSError):  # Windows reports a broken pipe, and so does an answer that is cut short
                raise Conflict(
                    message(
                        "daemon.no_result", "the work ended with no result, perhaps for want of memory: see the log"
                    )
                ) from None
            finally:
                if process.pid is not None:
                    process.kill()
                    process.join()
    finally:
        _turn.release()
    if isinstance(outcome, UserError):
        raise outcome
    return outcome


def _work_and_answer(work: Callable[[], object], listeners: Audience, answers: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the daemon, which then ends this process
    if sys.platform != "win32":
        os.nice(10)
    try:
        with addressing(listeners):
            outcome = work()
    except UserError as error:
        outcome = error
    with suppress(BrokenPipeError):
        answers.send(outcome)
