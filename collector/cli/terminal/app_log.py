"""The application's log and its last resort for errors, since it is usually started with no terminal."""

import logging
import os
import queue
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import QueueHandler, QueueListener, RotatingFileHandler
from pathlib import Path

from collector.errors import UserError
from collector.log import LOGGER
from collector.messages import addressing, audience, language_of, words

LOG_NAME = "collector.log"
LOG_BYTES = 1_000_000  # and as much again in the one before


@contextmanager
def without_console() -> Iterator[None]:
    """Under `pythonw`, give libraries streams to write to, and show a refusal in a window."""
    has_console = sys.stderr is not None
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115 - for the process's life
    try:
        yield
    except UserError as error:
        if sys.platform == "win32" and not has_console:
            import ctypes
            import locale

            spoken = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "en")
            with addressing(audience()._replace(language=language_of(spoken.replace("_", "-")) or "en")):
                ctypes.windll.user32.MessageBoxW(None, words(error.message), "collector", 0x10)
        raise


@contextmanager
def logging_in(folder: Path) -> Iterator[None]:
    """Log to a file in the folder and to standard error, on a thread of its own so that neither holds up capture."""
    outputs: list[logging.Handler] = [logging.StreamHandler()]
    with suppress(OSError):
        outputs.append(RotatingFileHandler(folder / LOG_NAME, maxBytes=LOG_BYTES, backupCount=1, encoding="utf-8"))
    lines: queue.SimpleQueue[logging.LogRecord] = queue.SimpleQueue()
    writer, handler = QueueListener(lines, *outputs), QueueHandler(lines)
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    LOGGER.setLevel(logging.INFO)
    logging.root.addHandler(handler)
    writer.start()
    try:
        yield
    except Exception as error:
        LOGGER.error("stopped: %s", error, exc_info=not isinstance(error, UserError))
        raise
    finally:
        logging.root.removeHandler(handler)
        writer.stop()
        for output in outputs:
            output.close()
