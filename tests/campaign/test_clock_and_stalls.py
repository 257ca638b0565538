"""The time of day jumps, and those who watch stop reading."""

import signal
import socket
from contextlib import ExitStack

import numpy as np
import pytest

from tests.campaign.size import FAULTS
from tests.support.ports import wait_for

DAY = 86_400
JUMPS = (-3600, 3600, -DAY, 2, -56 * 365 * DAY, 80 * 365 * DAY, -0.5, 0)  # from the true time


def test_a_clock_that_jumps_reorders_nothing(open_rig, tally):
    rig = open_rig("leica-gsi")
    rig.start()
    for jump in range(max(len(JUMPS), FAULTS // 10)):
        rig.set_clock(JUMPS[jump % len(JUMPS)])
        rig.shoot_and_wait()
        rig.call("PATCH", "shots/1", {"code": str(jump)})
        rig.call("PATCH", "next", {"name": f"AFTER{jump}"})
        tally["jumps of the clock"] += 1
    rows = rig.fetch_shots()
    rig.end(signal.SIGKILL)
    rig.set_clock(-DAY)
    rig.start()
    assert rig.fetch_shots() == rows and rig.audit() == list(range(len(rig.taken)))
    assert [row["name"] for row in rows[1:]] == [f"AFTER{number}" for number in range(jump)]
    assert rows[0]["code"] == str(jump)
    assert np.diff(rig.engine.state.readings.time[:]).min() < -DAY


@pytest.mark.parametrize("is_blocked", [True, False], ids=["blocked terminal", "free terminal"])
def test_stalled_clients_and_a_blocked_terminal_hold_up_neither_capture_nor_the_stop(open_rig, tally, is_blocked):
    rig = open_rig("leica-gsi")
    rig.start()
    host, port = rig.address.split(":")
    with ExitStack() as stack:
        stalled = [stack.enter_context(socket.socket()) for _ in range(3)]
        for client in stalled:
            # Little room, and small segments, which keep the daemon's own buffer small too.
            client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, 200)
            client.connect((host, int(port)))
            client.sendall(f"GET /api/events HTTP/1.1\r\nHost: {rig.address}\r\n\r\n".encode())
            assert client.recv(12) == b"HTTP/1.1 200"
        rig.screen.hold(is_blocked)
        with socket.create_connection((host, int(port)), timeout=20) as mistaken:  # the web server logs this
            mistaken.sendall(b"$GPGGA\r\n\r\n")
            assert mistaken.recv(12) == b"HTTP/1.1 400"
        for _ in range(max(10, FAULTS // 10)):
            rig.instrument.send(b"".join(rig.record() for _ in range(49)))
            rig.shoot_and_wait()
        assert is_blocked != ("terminal" in {where for where, _, _ in rig.all_shown()})

        woken, stream = stalled[0], bytearray()
        woken.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        woken.settimeout(30)
        wait_for(lambda: stream.extend(woken.recv(1 << 20)) or stream.count(b"event: shot") == len(rig.taken), 120)
        assert rig.end(signal.SIGTERM) == 0
    assert rig.audit() == list(range(len(rig.taken)))
    tally["shots stored past stalled clients" + " and a blocked terminal" * is_blocked] += len(rig.taken)
