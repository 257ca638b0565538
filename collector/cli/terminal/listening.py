"""The work of `collector listen`: tries settings on a port and tells the operator what comes of each."""

import math
import time

import click
import yaml

from collector.errors import UserError
from collector.notation import counted, format_angle, format_length, printable
from drivers.catalog import MODELS
from drivers.diagnosis import name_cause, show_bytes
from drivers.framing import describe
from drivers.links import Link, LinkError, SettingsRefused, is_serial, open_link
from drivers.records import Record, Rejected, Shot
from drivers.search import LineSearch, Trial, try_sample

SILENCE = 4.0  # seconds before saying what to select on the instrument
BURST_SECONDS = 3.0  # a stream that never pauses is judged after this long,
BURST_BYTES = 512  # or this much
KEPT_BYTES = 8192
SHOWN_CHARACTERS = 160  # a whole record of any usual length
SHOWN_RECORDS = 8


class Listener:
    def __init__(self, port: str, first_baud: int | None, timeout: float) -> None:
        self._port = port
        self._serial = is_serial(port)
        self._search = LineSearch(first_baud)
        self._timeout = timeout
        self._deadline = time.monotonic() + timeout
        self._trouble: str | None = None  # why the latest bytes did not decode
        self._advised = False

    def find_block(self) -> str:
        """The `instrument:` block that works. Raises UserError when the time is up, and LinkError."""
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
            raise UserError(f"Nothing from {self._port} decoded in {self._timeout:g} s. {self._trouble}")
        self._advise()
        raise UserError(f"Nothing arrived on {self._port} in {self._timeout:g} s.")

    def _try(self, link: Link) -> Trial | None:
        """Listen until a record decodes, the settings prove wrong, or the time is up."""
        settings = f" at {describe(link.line)}" if self._serial else ""
        _say(f"Listening on {self._port}{settings}. Record a measurement on the instrument.")
        sample = b""
        started = time.monotonic()
        while time.monotonic() < self._deadline:
            burst = _read_burst(link)
            if not burst:
                if self._trouble is None and time.monotonic() > started + SILENCE:
                    self._advise()
                continue
            sample = sample[-KEPT_BYTES:] + burst
            trial = try_sample(sample, link.line)
            _show_arrival(burst if trial.garbled else trial.text[-len(burst) :])
            if trial.format:
                for record in trial.records[-SHOWN_RECORDS:]:
                    _say(f"  {printable(_describe_record(record))}")
                return trial
            self._trouble = printable(trial.complaint or name_cause(trial.text, trial.line))
            if trial.garbled and not self._serial:
                self._trouble += " Set the Bluetooth or network bridge to match the instrument."
            _say(f"  {self._trouble}")
            if trial.garbled:
                if self._serial:
                    self._search.move_on(sample)
                    return None
                sample = b""
        return None

    def _advise(self) -> None:
        if not self._advised:
            self._advised = True
            _say("Nothing has arrived. Check the cable, and that the instrument records to its port:")
            for model in MODELS.values():
                _say(f"  {model.title}: {model.on_silence}")

    def _block(self, trial: Trial) -> str:
        block: dict[str, object] = {"model": trial.model} if trial.model else {}
        block["port"] = self._port
        if self._serial:
            block["baud"] = trial.line.baud
        block |= {"bits": trial.line.bits, "parity": trial.line.parity, "stop": trial.line.stop}
        _say("That works. Put this in the job file:")
        text = yaml.safe_dump({"instrument": block}, sort_keys=False, allow_unicode=True)
        if trial.needs_units:
            text += f"  # Still to add: {printable(trial.complaint or '')}\n"
        return text


def _read_burst(link: Link) -> bytes:
    burst = b""
    limit = time.monotonic() + BURST_SECONDS
    while len(burst) < BURST_BYTES and time.monotonic() < limit:
        try:
            data = link.read()
        except LinkError:
            if not burst:
                raise
            break  # judge what did arrive; the next read fails again
        if not data:
            break
        burst += data
    return burst


def _show_arrival(data: bytes) -> None:
    text = show_bytes(data)
    more = " ..." if len(text) > SHOWN_CHARACTERS else ""
    _say(f"  {counted(len(data), 'byte')}: {text[:SHOWN_CHARACTERS]}{more}")


def _describe_record(record: Record) -> str:
    if isinstance(record, Rejected):
        return f"rejected: {record.reason}"
    if isinstance(record, Shot):
        hz, zenith = (format_angle(math.degrees(angle), "dms") for angle in (record.hz, record.zenith))
        distance = "no distance" if record.slope_distance is None else format_length(record.slope_distance)
        return f"shot {record.name or '(no name)'}: Hz {hz}, zenith {zenith}, {distance}"
    parts = [
        f"{key.replace('_', ' ')} {f'{value:.3f}' if isinstance(value, float) else value}"
        for key, value in record._asdict().items()
        if value != "" and isinstance(value, str | float) and key not in ("azimuth", "reading")
    ]
    return f"{type(record).__name__.lower()}: {', '.join(parts)}"


def _say(text: str) -> None:
    click.echo(text, err=True)
