import threading

import numpy as np
import pytest
from support.processes import wait_for
from support.receivers import dripping_server

from faultcast.deadline import within
from faultcast.errors import InputError, describe
from faultcast.settings.source import Source
from faultcast.sources import pull


@pytest.mark.parametrize(
    "start", [b"HTTP/1.1 200 OK\r\nX-Slow: ", b"HTTP/1.1 200 OK\r\nContent-Length: 999999\r\n\r\n"]
)
def test_a_request_ends_though_the_server_drips(start):
    with dripping_server(start) as server, pytest.raises(InputError, match="timeout_seconds"):
        pull(Source(url=f"http://{server.address}", timeout_seconds=0.2), once=True)


def test_work_that_computes_for_ever_is_stopped():
    stopped = threading.Event()

    def spin():
        try:
            while True:
                sum(range(100))
        finally:
            stopped.set()

    with pytest.raises(TimeoutError):
        within(0.2, spin, TimeoutError())
    assert wait_for(stopped.is_set, 30)


def test_a_lack_of_memory_is_not_called_a_bug():
    with pytest.raises(MemoryError) as caught:
        within(60, lambda: np.ones(2**55), TimeoutError())
    assert "ran out of memory" in describe(caught.value)
