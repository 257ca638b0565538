"""What the daemon shows in its terminal. It has its own thread, so a blocked terminal never holds up capture."""

import atexit
import logging
import queue
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import click
import structlog

from collector.cli.terminal.speaking import shown
from collector.cli.terminal.vocabulary import DUMP_IS_OPEN
from collector.cli.terminal.wording import TerminalUnits, flag_words, setup_lines, shot_lines
from collector.daemon.service import Update
from collector.exchange.tables.csv_rows import csv_header, csv_lines
from collector.messages import (
    addressing,
    audience,
    words,
)
from collector.notation import printable
from drivers.records import Rejected

log = structlog.get_logger()

BACKLOG = 10_000  # beyond this, what a terminal has not taken is dropped; it is all in the job


class Console:
    """Prints shots on standard output, in words on a terminal and as CSV in a pipe, and the log on standard error."""

    def __init__(self, *, in_words: bool) -> None:
        self._in_words = in_words
        self._audience = audience()  # updates come on the engine's thread, which does not share the command's
        self._colour = click.globals.resolve_color_default()  # nor do the printers' threads
        self.tells_of_revisions = True
        self._setup: list[str] = []
        self._alarm: str | None = None
        self._queues = {error: _Printer(error) for error in (False, True)}
        if sys.stdout.isatty() and sys.stderr.isatty():
            self._queues[True] = self._queues[False]  # one screen: keep the order
        if not in_words:
            self.say(csv_header().rstrip("\n"))
        self._start_logging()

    def say(self, text: str, *, error: bool = False) -> None:
        """Queue text or a message for printing, without waiting for the terminal."""
        worded = words(text, self._audience)
        self._queues[error].put(lambda: click.echo(worded, err=error, color=self._colour))

    def show(self, update: Update) -> None:
        """Print what an update brings: rejected lines, shots, what is new about the setup, and an alarm."""
        units = TerminalUnits.of(update.status)
        self._audience = self._audience._replace(length_unit=units.length_unit, angle_unit=units.angle_unit)
        with addressing(self._audience):
            self._show(update, units)

    def _show(self, update: Update, units: TerminalUnits) -> None:
        for line, record in update.notices:
            if isinstance(record, Rejected):
                log.warning("record rejected", line=line, reason=record.reason, text=record.text)
            else:
                log.warning(record.text, line=line)
        if update.table and not self._in_words:
            self.say(csv_lines(update.table).rstrip("\n"))
        for row in update.rows if self._in_words else ():
            heading, *lines = shot_lines(row, units)
            flags = (
                [click.style(f"      ! {flag_words(row)}", fg="yellow", bold=True)]
                if row["flags"] not in ([], ["trial"])
                else []
            )
            self.say("\n".join([click.style(heading, bold=True), *lines, *flags]))
        if update.revised and self.tells_of_revisions:
            log.info("earlier shots are computed again", from_shot=update.revised)
        setup = setup_lines(update.status["setup"], units) + [shown(advice) for advice in update.status["advice"]]
        setup += [f"  ! {shown(DUMP_IS_OPEN)}"] if update.status["dumping"] else []
        for text in setup:
            if text not in self._setup:
                self.say(click.style(text, fg="yellow" if text.startswith("  !") else "cyan"), error=True)
        self._setup = setup
        if (alarm := update.status.get("alarm")) != self._alarm:
            self._alarm = alarm
            if alarm:
                self.say("\a" + click.style(f" {shown(alarm)} ", fg="white", bg="red", bold=True), error=True)

    def close(self) -> None:
        """Print what is queued, unless the terminal is blocked."""
        for printer in set(self._queues.values()):
            printer.finish()

    def _start_logging(self) -> None:
        def escaped(logger: Any, level: str, values: Any) -> Any:
            return {key: printable(v) if isinstance(v, str) and key != "exception" else v for key, v in values.items()}

        say = self.say

        class Output:
            def msg(self, message: str) -> None:
                say(message, error=True)

            debug = info = warning = error = critical = exception = msg

        class Libraries(logging.Handler):
            def emit(self, record: logging.LogRecord) -> None:
                say(self.format(record), error=True)

        logging.lastResort = Libraries(logging.WARNING)  # or the web server would wait for the terminal
        on_screen = sys.stderr.isatty()
        structlog.configure(
            processors=[
                structlog.processors.add_log_level,
                structlog.processors.TimeStamper(fmt="%H:%M:%S" if on_screen else "iso", utc=not on_screen),
                structlog.processors.format_exc_info,
                escaped,
                structlog.dev.ConsoleRenderer(
                    colors=on_screen and sys.platform != "win32",
                    pad_event_to=0,
                    sort_keys=False,
                    exception_formatter=structlog.dev.plain_traceback,
                ),
            ],
            wrapper_class=structlog.make_filtering_bound_logger(logging.INFO),
            logger_factory=lambda *names: Output(),
        )


class _Printer:
    def __init__(self, error: bool) -> None:
        self._queue: queue.Queue[Callable[[], None] | None] = queue.Queue(BACKLOG)
        self._thread = threading.Thread(target=self._run, name="log" if error else "terminal", daemon=True)
        self._thread.start()

    def put(self, write: Callable[[], None] | None) -> None:
        with suppress(queue.Full):
            self._queue.put_nowait(write)

    def _run(self) -> None:
        while write := self._queue.get():
            with suppress(OSError):
                write()

    def finish(self) -> None:
        self.put(None)
        self._thread.join(timeout=2)
        if self._thread.is_alive():  # Python would wait for ever to flush a stream that this thread holds
            atexit.register(vars(sys).update, dict.fromkeys(("stdout", "stderr", "__stdout__", "__stderr__")))
