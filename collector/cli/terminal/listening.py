"""The work of `collector listen`: tries settings on a port and tells the operator what comes of each."""

import math
import time

import yaml

from collector.cli.terminal.inputs import rejection
from collector.cli.terminal.speaking import joined, say, shown
from collector.cli.terminal.vocabulary import term
from collector.cli.terminal.wording import figure
from collector.daemon.application.line_search import KEPT_BYTES, SET_BRIDGE, read_burst
from collector.errors import UserError
from collector.messages import Angle, Length, Message, message, plural, verbatim, words
from drivers.catalog import MODELS
from drivers.diagnosis import name_cause, show_bytes
from drivers.framing import describe
from drivers.links import Link, SettingsRefused, is_serial, open_link
from drivers.records import Record, Rejected, Shot
from drivers.search import LineSearch, Trial, try_sample

SILENCE = 4.0  # seconds before saying what to select on the instrument
SHOWN_CHARACTERS = 160  # a whole record of any usual length
SHOWN_RECORDS = 8


class Listener:
    """Tries line settings on a port until a record decodes, and tells the operator what comes of each."""

    def __init__(self, port: str, first_baud: int | None, timeout: float) -> None:
        self._port = port
        self._serial = is_serial(port)
        self._search = LineSearch(first_baud)
        self._timeout = timeout
        self._deadline = time.monotonic() + timeout
        self._trouble: Message | None = None  # why the latest bytes did not decode
        self._advised = False

    def find_block(self) -> str:
        """Return the job file's `instrument:` block that works. Raise UserError when the time is up, or LinkError."""
        while time.monotonic() < self._deadline:
            try:
                link = open_link(self._port, self._search.line)
            except SettingsRefused:
                if self._trouble is None:
                    raise
                self._search.rule_out()
                continue
            with link:
                trial = self._try(link)
            if trial:
                return self._block(trial)
        if self._trouble:
            raise UserError(
                message(
                    "listen.nothing_decoded",
                    "Nothing from {port} decoded in {seconds:g} s. {trouble}",
                    port=self._port,
                    seconds=self._timeout,
                    trouble=verbatim(shown(self._trouble)),
                )
            )
        self._advise()
        raise UserError(
            message(
                "listen.nothing_arrived",
                "Nothing arrived on {port} in {seconds:g} s.",
                port=self._port,
                seconds=self._timeout,
            )
        )

    def _try(self, link: Link) -> Trial | None:
        """Listen until a record decodes, the settings prove wrong, or the time is up."""
        if self._serial:
            _say(
                message(
                    "listen.listening_at",
                    "Listening on {port} at {settings}. Record a measurement on the instrument.",
                    port=self._port,
                    settings=describe(link.line),
                )
            )
        else:
            _say(
                message(
                    "listen.listening", "Listening on {port}. Record a measurement on the instrument.", port=self._port
                )
            )
        sample = b""
        started = time.monotonic()
        while time.monotonic() < self._deadline:
            burst = read_burst(link)
            if not burst:
                if self._trouble is None and time.monotonic() > started + SILENCE:
                    self._advise()
                continue
            sample = sample[-KEPT_BYTES:] + burst
            trial = try_sample(sample, link.line)
            _show_arrival(burst if trial.garbled else trial.text[-len(burst) :])
            if trial.format:
                for record in trial.records[-SHOWN_RECORDS:]:
                    _say_under(_describe_record(record))
                return trial
            self._trouble = verbatim(trial.complaint or name_cause(trial.text, trial.line))
            if trial.garbled and not self._serial:
                self._trouble = joined([self._trouble, SET_BRIDGE])
            _say_under(self._trouble)
            if trial.garbled:
                if self._serial:
                    self._search.move_on(sample)
                    return None
                sample = b""
        return None

    def _advise(self) -> None:
        if not self._advised:
            self._advised = True
            _say(
                message(
                    "listen.silent",
                    "Nothing has arrived. Check the cable, and that the instrument records to its port:",
                )
            )
            for model in MODELS.values():
                _say_under(joined([model.title, model.on_silence], ": "))

    def _block(self, trial: Trial) -> str:
        block: dict[str, object] = {"model": trial.model} if trial.model else {}
        block["port"] = self._port
        if self._serial:
            block["baud"] = trial.line.baud
        block |= {"bits": trial.line.bits, "parity": trial.line.parity, "stop": trial.line.stop}
        _say(message("listen.works", "That works. Put this in the job file:"))
        text = yaml.safe_dump({"instrument": block}, sort_keys=False, allow_unicode=True)
        if trial.format == "zeiss" and trial.line.parity == "odd":
            waits = message("listen.may_wait", "If the instrument waits after each record, add the next line.")
            text += f"  # {shown(waits)}\n  # acknowledge_with: Q\n"
        if trial.needs_units:
            lacking = message("listen.still_to_add", "Still to add: {what}", what=trial.complaint or "")
            text += f"  # {shown(lacking)}\n"
        return text


def _show_arrival(data: bytes) -> None:
    text = show_bytes(data)
    more = " ..." if len(text) > SHOWN_CHARACTERS else ""
    _say_under(
        plural(
            "listen.arrival",
            "{count:,} byte: {text}",
            "{count:,} bytes: {text}",
            count=len(data),
            text=text[:SHOWN_CHARACTERS] + more,
        )
    )


def _describe_record(record: Record) -> str:
    if isinstance(record, Rejected):
        return rejection(record)
    if isinstance(record, Shot):
        distance = record.slope_distance
        return message(
            "listen.shot",
            "shot {name}: Hz {hz}, zenith {zenith}, {distance}",
            name=record.name or message("listen.no_name", "(no name)"),
            hz=Angle(math.degrees(record.hz)),
            zenith=Angle(math.degrees(record.zenith)),
            distance=message("listen.no_distance", "no distance") if distance is None else Length(distance),
        )
    parts = [
        f"{term(key)} {figure(value) if isinstance(value, float) else words(value)}"
        for key, value in record._asdict().items()
        if value != ""
        and isinstance(value, str | float)
        and key not in ("azimuth", "reading", "collimation", "lat", "lon")
    ]
    return f"{term(type(record).__name__.lower())}: {', '.join(parts)}"


def _say(said: str) -> None:
    say(said, err=True)


def _say_under(said: str) -> None:
    _say(f"  {words(said)}")
