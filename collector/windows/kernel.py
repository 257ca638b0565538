"""The few calls of Windows' kernel32 that the collector makes, behind one class that tests can stand in for."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import IO, Any

_FOR_EVER = 0xFFFF_FFFF


class Kernel:
    """Windows' console and events. It can be made only on Windows."""

    _calls: Any
    _handler_type: Any
    _handle_of: Callable[[int], int]

    def __init__(self) -> None:
        if sys.platform == "win32":
            import ctypes
            import msvcrt
            from ctypes.wintypes import BOOL, DWORD, HANDLE, LPCWSTR, LPDWORD, LPVOID

            self._calls = calls = ctypes.WinDLL("kernel32")  # our own, so that these types trouble no library
            self._handler_type, self._handle_of = ctypes.WINFUNCTYPE(BOOL, DWORD), msvcrt.get_osfhandle
            calls.GetConsoleMode.argtypes = [HANDLE, LPDWORD]
            calls.SetConsoleMode.argtypes = [HANDLE, DWORD]
            calls.CreateEventW.argtypes, calls.CreateEventW.restype = [LPVOID, BOOL, BOOL, LPCWSTR], HANDLE
            calls.WaitForSingleObject.argtypes = [HANDLE, DWORD]

    def console_mode(self, stream: IO[str]) -> int | None:
        """Return the mode of the console that a stream writes to, or None if it writes elsewhere."""
        from ctypes import byref, c_ulong

        mode = c_ulong()
        return mode.value if self._calls.GetConsoleMode(self._handle_of(stream.fileno()), byref(mode)) else None

    def set_console_mode(self, stream: IO[str], mode: int) -> bool:
        """Set that mode, and say whether the console took it."""
        return bool(self._calls.SetConsoleMode(self._handle_of(stream.fileno()), mode))

    @contextmanager
    def console_handler(self, handler: Callable[[int], bool]) -> Iterator[None]:
        """Have Windows call a function, on a new thread, with each event of the console within the block."""
        callback = self._handler_type(handler)
        self._calls.SetConsoleCtrlHandler(callback, True)
        try:
            yield
        finally:
            self._calls.SetConsoleCtrlHandler(callback, False)

    def wait_for_event(self, name: str) -> bool:
        """Wait until another program sets the event of that name. Return False at once if it cannot be had."""
        event = self._calls.CreateEventW(None, True, False, name)
        return bool(event) and self._calls.WaitForSingleObject(event, _FOR_EVER) == 0


@cache
def kernel() -> Kernel | None:
    """Return Windows' kernel, or None on any other system."""
    return Kernel() if sys.platform == "win32" else None
