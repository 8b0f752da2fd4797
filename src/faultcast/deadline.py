"""Deadlines that hold, whatever the work is waiting for.

A socket's timeout starts again with each byte, so a peer that drips never trips it. Here the work runs in a thread
that nothing waits for: the caller goes on when the time is up, and so does the process when it wants to end.
"""

import ctypes
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from threading import Event, Thread
from typing import TypeVar

Outcome = TypeVar("Outcome")
GLANCE_SECONDS = 0.1
_stops: ContextVar[tuple[Event, ...]] = ContextVar("stops", default=())


class Abandoned(BaseException):
    """Raised in work that nobody waits for any more. It is no `Exception`, so that no retry catches it."""


@contextmanager
def scope() -> Iterator[Event]:
    """Leaving it, or setting the event, ends every wait that was begun inside, in whichever thread."""
    stop = Event()
    token = _stops.set((*_stops.get(), stop))
    try:
        yield stop
    finally:
        stop.set()
        _stops.reset(token)


def within(seconds: float, work: Callable[[], Outcome], late: Exception, grace: float = 0) -> Outcome:
    """What `work` returns or raises, or else `late`. Work that is given up has `grace` seconds to clean up."""
    returned: list[Outcome] = []
    raised: list[BaseException] = []

    def attempt() -> None:
        try:
            returned.append(work())
        except BaseException as error:
            raised.append(error)

    stops, end = _stops.get(), time.monotonic() + seconds
    with scope():
        thread = Thread(target=copy_context().run, args=(attempt,), daemon=True)
        try:
            thread.start()
            while not returned and not raised:
                if any(stop.is_set() for stop in stops) or time.monotonic() >= end:
                    raise late
                thread.join(min(GLANCE_SECONDS, seconds))
        finally:
            if not returned and not raised and thread.ident:
                # Python has no other way to stop a thread that computes. One in a system call stops when that returns.
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident), ctypes.py_object(Abandoned))
                thread.join(grace)
    if raised:
        raise raised[0]
    return returned[0]
