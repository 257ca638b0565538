"""What every kind of link does alike."""

import threading
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Self

from collector.messages import Message, message, remedy
from drivers.framing import strip_parity
from drivers.model import LineSettings

READ_TIMEOUT = 0.25
WRITE_TIMEOUT = 2.0


class LinkError(Exception):
    """Raised when a link cannot be opened or used. To try again, open a new link.

    Its message gives the address, the cause and the remedy.
    """

    def __init__(self, said: Message) -> None:
        super().__init__(said)
        self.message = said


class SettingsRefused(LinkError):
    """Raised when the port is there, but cannot do those line settings."""


class Link(ABC):
    """An open connection to an instrument. Reading, writing and closing may each have their own thread."""

    def __init__(self, address: str, line: LineSettings, if_lost: Message) -> None:
        self.address = address
        self.line = line
        self._if_lost = if_lost  # what to check then
        self._closed = False
        self._reading = threading.Lock()
        self._writing = threading.Lock()

    def read(self) -> bytes:
        """Return whatever has arrived, as soon as anything has, or nothing after READ_TIMEOUT of silence."""
        with self._reading:
            self._check_open()
            try:
                return strip_parity(self._receive(), self.line)
            except OSError as error:
                raise self._lost() from error

    def write(self, data: bytes) -> None:
        """Send bytes to the instrument. Raises LinkError if it takes none, or the link is lost."""
        with self._writing:
            self._check_open()
            try:
                self._send(data)
            except TimeoutError as error:
                raise LinkError(
                    message(
                        "links.takes_no_data",
                        "{address} takes no data.",
                        address=self.address,
                        remedy=remedy(
                            "links.takes_no_data_remedy",
                            "Check that the instrument is on, and that the connection's flow control matches its "
                            "handshake.",
                            terminal="Check that the instrument is on, "
                            "and that `flow:` in the job file matches its handshake.",
                        ),
                    )
                ) from error
            except OSError as error:
                raise self._lost() from error

    def close(self) -> None:
        """Close the link. A read or a write under way is waited for, so that it never meets a reused descriptor."""
        self._closed = True
        with self._reading, self._writing, suppress(OSError):
            self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _check_open(self) -> None:
        if self._closed:
            raise LinkError(
                message("links.closed", "The link to {address} is closed. Open it again.", address=self.address)
            )

    def _lost(self) -> LinkError:
        return LinkError(
            message("links.lost", "The link to {address} was lost.", address=self.address, remedy=self._if_lost)
        )

    @abstractmethod
    def _receive(self) -> bytes:
        """Raises OSError when the link is lost."""

    @abstractmethod
    def _send(self, data: bytes) -> None:
        """Raises TimeoutError when the other end takes nothing, and OSError when the link is lost."""

    @abstractmethod
    def _release(self) -> None:
        """May be called more than once."""
