"""The link that a killed simulator leaves behind never leads to another program's terminal."""

import os
import shutil
import subprocess
import termios
from pathlib import Path

from tests.support.daemon import COMMAND, Daemon


def test_a_job_does_not_follow_the_link_of_a_killed_simulator(tmp_path):
    config = tmp_path / "job.yaml"
    with subprocess.Popen([*COMMAND, "simulate", "--write-config", config], stdout=subprocess.PIPE) as simulator:
        link = Path(simulator.stdout.readline().decode().strip())
        simulator.kill()
    master, other = os.openpty()
    try:
        # The system gives the next terminal the lowest free number, but another test may have asked first.
        link.unlink()
        link.symlink_to(os.ttyname(other))
        settings = termios.tcgetattr(other)
        with Daemon(config) as daemon:
            status = daemon.wait_until(lambda status: status["link"] == "connected" or "has ended" in str(status))
        assert status["link"] != "connected"
        assert termios.tcgetattr(other) == settings
    finally:
        os.close(master)
        os.close(other)
        shutil.rmtree(link.parent)
