"""Keeps the laptop from sleeping by itself, which would lose what the instrument sends. The screen may still dim."""

import os
import shutil
import subprocess
import sys

from collector import log

_CONTINUOUS, _SYSTEM_REQUIRED = 0x8000_0000, 0x1  # of Windows' SetThreadExecutionState
_REASON = "An instrument is connected"


def inhibitor(platform: str) -> list[str] | None:
    """Give the command that keeps this system awake while it runs, if it has one.

    Each ends with this process, however that ends: it watches its id, or reads a pipe from it.
    """
    commands = [
        ["systemd-inhibit", "--what=sleep:idle", "--who=collector", f"--why={_REASON}", "cat"],
        ["elogind-inhibit", "--what=sleep:idle", "--who=collector", f"--why={_REASON}", "cat"],
        ["gnome-session-inhibit", "--inhibit", "suspend", "--reason", _REASON, "cat"],
    ]
    if platform == "darwin":
        commands = [["caffeinate", "-i", "-w", str(os.getpid())]]
    return next((command for command in commands if shutil.which(command[0])), None)


class KeepAwake:
    """Use it from one thread that lasts, since Windows ties the request to the thread."""

    def __init__(self) -> None:
        self._is_on = False
        self._process: subprocess.Popen[bytes] | None = None

    def switch(self, on: bool) -> None:
        """Keep the laptop awake, or let it sleep again. It never raises: capture matters more."""
        if self._process and self._process.poll() is not None:
            log.warning("the system refused to stay awake: turn its automatic sleep off")
            self._release()
        if on == self._is_on:
            return
        self._is_on = on
        if sys.platform == "win32":
            import ctypes

            ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint(_CONTINUOUS | _SYSTEM_REQUIRED * on))
        elif not on:
            self._release()
        elif command := inhibitor(sys.platform):
            quiet = subprocess.DEVNULL
            try:
                self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
            except OSError as error:
                log.warning("cannot keep the laptop awake: turn its automatic sleep off", cause=error.strerror)

    def _release(self) -> None:
        if self._process:
            with self._process as process:
                process.terminate()
            self._process = None
