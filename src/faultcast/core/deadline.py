"""Deadlines that hold, whatever the work is waiting for.

A socket's timeout starts again with each byte, so a peer that drips never trips it. Here the work runs in a thread
that nothing waits for: the caller goes on when the time is up, and so does the process when it wants to end.
"""

import ctypes
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar, copy_context
from threading import Event, RLock, Thread, current_thread
from typing import TypeVar

from faultcast.core.errors import FaultcastError

WorkResult = TypeVar("WorkResult")
POLL_SECONDS = 0.1
_stops: ContextVar[tuple[Event, ...]] = ContextVar("stops", default=())


class Abandoned(BaseException):
    """The signal that ends work that nobody waits for any more. It is no `Exception`, so no retry catches it."""


@contextmanager
def ended_by(stop: Event) -> Iterator[None]:
    """Make setting `stop` end every wait that was begun inside the block, in whichever thread."""
    token = _stops.set((*_stops.get(), stop))
    try:
        yield
    finally:
        _stops.reset(token)


class _Worker(Thread):
    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__(target=copy_context().run, args=(work,), daemon=True)
        self.shield = RLock()

    def interrupt(self) -> None:
        """Raise Abandoned in the thread, once any system call has ended."""
        # Python has no public way to stop a thread that computes. Signals reach the main thread alone, and Prefect's
        # tasks run in others. A process for each step would cost more to start than a report takes to make.
        if self.ident and self.shield.acquire(blocking=False):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(self.ident), ctypes.py_object(Abandoned))
            self.shield.release()


def stop_if_abandoned() -> None:
    if any(stop.is_set() for stop in _stops.get()):
        raise Abandoned


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Let work that is given up end only before or after this block, or inside it at `stop_if_abandoned`."""
    with getattr(current_thread(), "shield", nullcontext()):
        stop_if_abandoned()
        yield
    stop_if_abandoned()


def within(seconds: float, work: Callable[[], WorkResult], late: Exception, grace: float = 0) -> WorkResult:
    """Run `work`, or raise `late` after `seconds`. Work that is given up has `grace` seconds to clean up."""
    returned: list[WorkResult] = []
    raised: list[BaseException] = []

    def attempt() -> None:
        try:
            returned.append(work())
        except BaseException as error:
            raised.append(error)

    stops, stop, end = _stops.get(), Event(), time.monotonic() + seconds
    with ended_by(stop):
        thread = _Worker(attempt)
    try:
        thread.start()
        while not (returned or raised):
            if any(outer.is_set() for outer in stops) or time.monotonic() >= end:
                raise late
            thread.join(min(POLL_SECONDS, seconds))
    finally:
        if not (returned or raised) and thread.ident:
            stop.set()
            thread.interrupt()
            thread.join(grace)
    if raised:
        raise late if isinstance(raised[0], Abandoned) else raised[0]
    return returned[0]


def in_minutes(minutes: float | None, work: Callable[[], WorkResult], what: str) -> WorkResult:
    """Run one step of one product under its deadline. `what` begins the message."""
    if minutes is None:
        return work()
    late = f"{what} took over {minutes:g} minutes, and was given up. Check the source, or raise runner.product_minutes."
    return within(minutes * 60, work, FaultcastError(late))
