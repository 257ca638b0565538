"""Starts `collector` by forking a process that has imported it already, which saves a second each time.

A child runs the real `main`, on a terminal of its own, and ends as any Python program does.
"""

import importlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

WARM = (
    "cli.commands.run",
    "cli.terminal.console",
    "cli.terminal.starting",
    "daemon.workspace",
    "exchange.job_file",
)


class Launcher:
    def __init__(self):
        self._parent = subprocess.Popen(
            [sys.executable, "-m", __name__],
            cwd=Path(__file__).parents[2],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def start(self, arguments, terminal, clock):
        """Gives its process id. The number in the file `clock` is added to its time of day."""
        return self._ask(arguments=list(map(str, arguments)), terminal=terminal, clock=str(clock))

    def poll(self, pid):
        """Its exit status, given once; None while it runs."""
        return self._ask(poll=pid)

    def _ask(self, **request):
        print(json.dumps(request), file=self._parent.stdin, flush=True)
        return json.loads(self._parent.stdout.readline())

    def close(self):
        self._parent.communicate(timeout=30)


def _serve():
    """Returns only in a child, with the request for it."""
    children = set()
    for line in sys.stdin:
        request = json.loads(line)
        if "poll" in request:
            ended, status = os.waitpid(request["poll"], os.WNOHANG)
            children.discard(ended)
            answer = os.waitstatus_to_exitcode(status) if ended else None
        elif answer := os.fork():
            children.add(answer)
        else:
            return request
        print(json.dumps(answer), flush=True)
    for pid in children:
        os.kill(pid, signal.SIGKILL)
    sys.exit()


def _main():
    real_time, clock = time.time, []
    time.time = lambda: real_time() + sum(float(file.read_text()) for file in clock)
    for module in WARM:
        importlib.import_module(f"collector.{module}")
    request = _serve()
    clock.append(Path(request["clock"]))
    terminal = os.open(request["terminal"], os.O_RDWR | os.O_NOCTTY)
    for stream in range(3):
        os.dup2(terminal, stream)
    sys.stdout, sys.stderr = (os.fdopen(stream, "w", 1, "utf-8", closefd=False) for stream in (1, 2))
    sys.argv[1:] = request["arguments"]
    importlib.import_module("collector.cli").main()


if __name__ == "__main__":
    _main()
