"""`python -m fuzz.guided NAME SECONDS`: one target under atheris, which keeps the inputs that reach new code."""

import sys
import traceback
import zlib
from pathlib import Path
from random import Random

import atheris

from fuzz.mutation import mutate

HANG_SECONDS = 20


def main(name: str, seconds: str) -> None:
    # Left on for the run, since some readers are imported when a file first needs them.
    with atheris.instrument_imports(include=["collector", "drivers"], enable_loader_override=False):
        from fuzz.targets import TARGETS

        target, folder = TARGETS[name], Path("build/fuzz") / name
        corpus, seeds = folder / "corpus", target.seeds()
        corpus.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds):
            (corpus / f"seed-{number}").write_bytes(seed)

        def attempt(data: bytes) -> None:
            """Carries on after a finding, and keeps one input for each place that raises."""
            try:
                target.run(data)
            except Exception as error:
                place = zlib.crc32("".join(traceback.format_tb(error.__traceback__)[-2:]).encode())
                (folder / f"crash-{place:08x}").write_bytes(data)
                (folder / f"trace-{place:08x}").write_text(traceback.format_exc(), errors="backslashreplace")

        def change(data: bytes, size: int, seed: int) -> bytes:
            random = Random(seed)
            if random.random() < 0.3:
                return bytes(atheris.Mutate(data, size))
            return mutate(random.choice((data, data, random.choice(seeds))), seeds, random)[:size]

        options = [f"-max_total_time={seconds}", f"-timeout={HANG_SECONDS}", f"-artifact_prefix={folder}/"]
        arguments = [name, str(corpus), *options, "-max_len=32768", "-print_final_stats=1"]
        atheris.Setup(arguments, attempt, custom_mutator=change)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
