"""`collector demo`: a simulated instrument and crew, through the real daemon."""

import tempfile
from contextlib import suppress
from pathlib import Path

import click

from collector.contact import DEFAULT_ADDRESS
from collector.messages import message


@click.command("demo")
@click.option("--exit", "then_exit", is_flag=True, help="End when the crew is done.")
@click.option("--listen", metavar="HOST:PORT", help=f"Default: {DEFAULT_ADDRESS}, or any free port.")
@click.option("--job", type=click.Path(path_type=Path), help="Keep the job here. Default: discard it.")
def command(then_exit: bool, listen: str | None, job: Path | None) -> None:
    """Watch a simulated crew survey a field and stake a point."""
    from collector.daemon.signals import stop_signals

    with stop_signals() as stop, tempfile.TemporaryDirectory(prefix="collector-demo-") as folder:
        import yaml

        from collector.cli.commands.run import running
        from collector.cli.terminal.demo_day import DemoDay, Stopped
        from collector.daemon.server import free_address
        from collector.errors import UserError
        from collector.simulator import santa_maria
        from collector.simulator.instrument import SimulatedInstrument

        if job and job.exists():
            raise UserError(message("demo.job_exists", "{job} exists already: the demo needs a new job", job=job))
        sensor = santa_maria.make_sensor(santa_maria.DATA_SHEET, seed=3305)
        with SimulatedInstrument("trimble-3305", sensor) as instrument:
            config = Path(folder) / "demo.yaml"
            config.write_text(yaml.safe_dump(santa_maria.job_file(instrument.job_block())), "utf-8")
            with (
                running(config, job, None, listen or free_address(), in_words=True, is_temporary=not job) as daemon,
                suppress(Stopped),
            ):
                if not job:
                    daemon.console.say(
                        message("demo.discarded", "This job is discarded when the demo ends. --job keeps it.")
                    )
                day = DemoDay(instrument, daemon, stop, pause=0.1 if then_exit else 1.5)
                day.work()
                if not then_exit:
                    day.stand_by()
