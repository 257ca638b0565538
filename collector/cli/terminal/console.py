"""What the daemon shows in its terminal. It has its own thread, so a blocked terminal never holds up capture."""

import atexit
import logging
import queue
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial

import click

from collector import log
from collector.cli.terminal.speaking import shown
from collector.cli.terminal.vocabulary import DUMP_IS_OPEN
from collector.cli.terminal.wording import TerminalUnits, flag_words, setup_lines, shot_lines
from collector.daemon.service import Update
from collector.exchange.tables.csv_rows import csv_header, csv_lines
from collector.messages import addressing, audience, words
from drivers.records import Rejected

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
        self._log_lines = _LogLines(partial(self.say, error=True))
        logging.root.addHandler(self._log_lines)
        log.LOGGER.setLevel(logging.INFO)

    def say(self, text: str, *, error: bool = False) -> None:
        """Queue text or a message for printing, without waiting for the terminal."""
        worded = words(text, self._audience)
        self._queues[error].put(lambda: click.echo(worded, err=error, color=self._colour))

    def show(self, update: Update) -> None:
        """Print what an update brings: rejected lines, shots, what is new about the setup, and an alarm."""
        units = TerminalUnits.of(update.status)
        self._audience = self._audience.in_units(update.status["units"])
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
        logging.root.removeHandler(self._log_lines)
        for printer in set(self._queues.values()):
            printer.finish()


class _LogLines(logging.Handler):
    """Hands the log to the console, with the libraries' warnings, or the web server would wait for the terminal."""

    def __init__(self, say: Callable[[str], None]) -> None:
        super().__init__()
        self._say, self._on_screen = say, sys.stderr.isatty()

    def emit(self, record: logging.LogRecord) -> None:
        time = datetime.fromtimestamp(record.created, UTC)
        stamp = f"{time.astimezone():%H:%M:%S}" if self._on_screen else f"{time:%Y-%m-%dT%H:%M:%S.%fZ}"
        colour = {"INFO": "green", "WARNING": "yellow"}.get(record.levelname, "red")
        level = click.style(f"{record.levelname.lower():9}", fg=colour, bold=True)
        self._say(f"{click.style(stamp, dim=True)} [{level}] {self.format(record)}")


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
