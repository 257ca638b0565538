"""The log: events with named values, through the standard library's `logging`. A command decides where they go."""

import logging

from collector.notation import printable

LOGGER = logging.getLogger("collector")


def info(event: str, **values: object) -> None:
    """Log something that went as it should."""
    LOGGER.info(_line(event, values))


def warning(event: str, **values: object) -> None:
    """Log something that the user may have to mend."""
    LOGGER.warning(_line(event, values))


def critical(event: str, **values: object) -> None:
    """Log that shots are at risk."""
    LOGGER.critical(_line(event, values))


def exception(event: str, **values: object) -> None:
    """Log a fault of the program, with the traceback of the exception that is being handled."""
    LOGGER.exception(_line(event, values))


def _line(event: str, values: dict[str, object]) -> str:
    """Write an event as one line, whatever control characters an instrument or a server has put in its values."""
    return printable(" ".join([event, *(f"{key}={_shown(value)}" for key, value in values.items())]))


def _shown(value: object) -> str:
    text = str(value)
    return text if text and set(text).isdisjoint(" =\"'") else repr(text)
