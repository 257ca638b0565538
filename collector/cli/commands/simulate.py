"""`collector simulate`: the simulated instrument alone."""

import signal
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from collector.cli.terminal.speaking import misuse, say
from collector.errors import UserError
from collector.messages import message
from collector.simulator.faults import Fault

if TYPE_CHECKING:
    from drivers.model import LineSettings

LINE_FAULTS = ("baud", "parity")
CONFIG_HEADER = "# Written by `collector simulate`, for its synthetic field.\n"


@click.command("simulate")
@click.option("--model", default="trimble-3305", show_default=True, help="As in a job file.")
@click.option("--format", "format_name", metavar="FORMAT", help="One of the model's record formats.")
@click.option("--tcp", is_flag=True, help="Use a loopback TCP port instead of a pseudo-terminal.")
@click.option("--seed", default=0, show_default=True, help="Of the noise and the damage.")
@click.option("--noise/--no-noise", default=True, help="Add 5″ and 2 mm + 2 ppm (the default), or only round.")
@click.option(
    "--interval",
    type=click.FloatRange(min=0),
    default=2,
    show_default=True,
    metavar="SECONDS",
    help="Between shots.",
)
@click.option(
    "--shots",
    type=click.IntRange(min=0),
    metavar="N",
    help="Send only so many to each client, and then just answer requests.",
)
@click.option(
    "--fault",
    "faults",
    type=click.Choice([*map(str, Fault), *LINE_FAULTS]),
    multiple=True,
    help="baud and parity set the instrument's line wrongly; the others take turns on every third shot.",
)
@click.option(
    "--write-config",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the matching job file.",
)
def command(
    model: str,
    format_name: str | None,
    tcp: bool,
    seed: int,
    noise: bool,
    interval: float,
    shots: int | None,
    faults: tuple[str, ...],
    write_config: Path | None,
) -> None:
    """Run a simulated instrument, and print its port.

    Once a client opens the port, it shoots the backsight and five marks, round and round, until Ctrl-C.
    One that only answers (GeoCOM) moves on to the next mark after each distance that it is asked for.
    """
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs start deaf to it
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        from collector.simulator import santa_maria
        from collector.simulator.instrument import SimulatedInstrument
        from collector.simulator.rounds import Rounds

        sensor = santa_maria.make_sensor(santa_maria.DATA_SHEET if noise else None, seed)
        instrument = SimulatedInstrument(model, sensor, format=format_name, tcp=tcp, seed=seed)
        if "baud" in faults and instrument.tcp:
            raise misuse(message("commands.no_baud", "--fault baud needs a pseudo-terminal: TCP has no baud rate."))
        instrument.line = _wrong_line(instrument.model.line, faults)
        with instrument:
            if write_config:
                named = instrument.emulator.sends_unasked and instrument.emulator.sends_names
                _write_config(write_config, santa_maria.job_file(instrument.job_block(), named_shots=named))
            click.echo(instrument.port)
            say(
                message("commands.simulating", "Simulating a {model}. Ctrl-C stops it.", model=instrument.model.title),
                err=True,
            )
            spoilers = [Fault(fault) for fault in faults if fault not in LINE_FAULTS]
            Rounds(instrument, interval, shots, spoilers, partial(say, err=True)).work()


def _wrong_line(usual: "LineSettings", faults: tuple[str, ...]) -> "LineSettings | None":
    line = usual
    if "baud" in faults:
        line = line._replace(baud=usual.baud // 2)
    if "parity" in faults:
        line = line._replace(bits=7, parity="odd" if usual.parity == "even" else "even")
    return None if line == usual else line


def _write_config(path: Path, job: dict[str, Any]) -> None:
    import yaml

    try:
        earlier = path.read_text("utf-8", "replace") if path.is_file() else ""
        if earlier and not earlier.startswith(CONFIG_HEADER):
            raise UserError(
                message(
                    "commands.not_simulators",
                    "{file} exists, and the simulator did not write it. Give another name.",
                    file=path,
                )
            )
        text = yaml.safe_dump(job, sort_keys=False, default_flow_style=None, width=110)
        path.write_text(CONFIG_HEADER + text, "utf-8")
    except OSError as error:
        raise UserError(
            message(
                "commands.cannot_write",
                "Cannot write {file}: {cause}. Give another place.",
                file=path,
                cause=error.strerror,
            )
        ) from error
