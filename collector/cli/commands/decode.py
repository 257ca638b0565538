"""`collector decode`: a stream's records, with no job and no computation."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from collector.cli.terminal.inputs import Damage, chunks, config_option, strict_option
from collector.cli.terminal.output_file import output_option
from collector.messages import in_words
from drivers.records import Located, Note, Rejected, Reply


@click.command("decode")
@click.argument("file", type=click.Path(path_type=Path, allow_dash=True))
@config_option
@strict_option
@output_option
def command(file: Path, config: Path | None, strict: bool) -> None:
    """Print the records of a stream or a job as JSON Lines."""
    from collector.engine.decoding import record_fields

    damage, usable = Damage(), False
    for located in _records(file, config):
        fields, is_text = record_fields(located), isinstance(located.record, Rejected | Note | Reply)
        sys.stdout.write(json.dumps(in_words(fields) if is_text else fields) + "\n")
        damage.see(file, located.line, located.record)
        usable |= not is_text
    sys.stdout.flush()
    damage.conclude((file,), usable, strict)


def _records(file: Path, config: Path | None) -> Iterator[Located]:
    from collector.engine.decoding import decoded
    from collector.exchange.job_file import read_job_file
    from collector.job.store.journal import Journal, is_job
    from collector.job.store.loading import stored_records
    from drivers.parser import Conventions

    conventions = read_job_file(config).file.instrument.conventions if config else Conventions()
    return stored_records(Journal(file)) if is_job(file) else decoded(chunks(file), conventions)
