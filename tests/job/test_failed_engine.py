import threading

import pytest

from collector.daemon.service import Service
from collector.engine.engine import Engine
from collector.errors import Conflict


def test_work_that_waits_when_the_engine_fails_is_refused_and_not_left_waiting():
    service, is_posted = Service(Engine()), threading.Event()
    service.listeners.append(lambda update: is_posted.wait(20) and 1 / 0)
    service.start()
    service.post(lambda: None, changes=True).result(20)
    waiting = service.post(lambda: None)
    is_posted.set()
    with pytest.raises(Conflict) as refusal:
        waiting.result(20)
    assert refusal.value.message.code == "daemon.failed"
    service.stop()
