"""One target under atheris, which keeps the inputs that reach new code."""

import faulthandler
import os
import traceback
import zlib
from pathlib import Path
from random import Random

import atheris

from fuzz.mutation import mutate
from fuzz.targets import Target

HANG_SECONDS = 30


def guide(target: Target, seconds: int, folder: Path) -> None:
    """For a process of its own, which atheris ends."""
    corpus, unfinished, seeds = folder / "corpus", folder / "crash-hang", target.seeds()
    corpus.mkdir(exist_ok=True)
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)

    def attempt(data: bytes) -> None:
        """Carries on after a finding, and keeps one input for each place that raises."""
        unfinished.write_bytes(data)  # atheris keeps nothing of a hang
        faulthandler.dump_traceback_later(HANG_SECONDS - 1, file=2)
        try:
            target.run(data)
        except Exception as error:
            place = zlib.crc32("".join(traceback.format_tb(error.__traceback__)[-2:]).encode())
            (folder / f"crash-{place:08x}").write_bytes(data)
            (folder / f"trace-{place:08x}").write_text(traceback.format_exc(), errors="backslashreplace")
        unfinished.unlink()

    def change(data: bytes, size: int, seed: int) -> bytes:
        random = Random(seed)
        if random.random() < 0.3:
            return bytes(atheris.Mutate(data, size))
        return mutate(random.choice((data, data, random.choice(seeds))), seeds, random)[:size]

    with (folder / "log").open("wb") as log:
        os.dup2(log.fileno(), 2)
    attempt(seeds[0])  # loads the target's libraries before the clock starts
    options = [f"-max_total_time={seconds}", f"-timeout={HANG_SECONDS}", f"-artifact_prefix={folder}/"]
    arguments = ["fuzz", str(corpus), *options, "-max_len=32768", "-print_final_stats=1"]
    atheris.Setup(arguments, attempt, custom_mutator=change)
    atheris.Fuzz()
