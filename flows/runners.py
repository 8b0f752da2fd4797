"""Which of Prefect's task runners a portfolio gets, and how work is fed to it."""

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar
from uuid import UUID

from prefect import Task
from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import quote

from faultcast import deadline
from faultcast.errors import FaultcastError, InputError
from faultcast.settings.configuration import Runner
from faultcast.settings.source import public_address
from faultcast.size_limits import COLLECT_AFTER

Key = TypeVar("Key")

# Measured on two cores: below this many products, starting the processes costs more than they save.
PROCESSES_FROM = 24
MOST_WORKERS, DASK_WORKERS = 4, 16
KILLED = (
    "The worker that made its report was killed, also when it was tried again. "
    "That is most often a lack of memory. Give the machine more, or lower runner.workers."
)


@dataclass(eq=False)
class _Job(Generic[Key]):
    key: Key
    inputs: dict[str, Any]
    retried: bool = False
    future: Any = None


class Workers(Generic[Key]):
    """Runs one task many times. The runner starts with the first job, when `expected` knows how many will follow."""

    def __init__(self, task: Task[..., Any], settings: Runner, expected: Callable[[], int], ended: list[UUID]) -> None:
        """`ended` collects the ids of the task runs that came to an end."""
        self._task, self._settings, self._expected, self._ended = task, settings, expected, ended
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self._size = settings.workers or (DASK_WORKERS if settings.address else min(cores, MOST_WORKERS))
        self._stack, self._stop = ExitStack(), threading.Event()
        self._runner: TaskRunner[Any] | None = None
        self._running: list[_Job[Key]] = []
        self._suspects: deque[_Job[Key]] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    @property
    def busy(self) -> bool:
        return bool(self._running or self._suspects)

    @property
    def has_room(self) -> bool:
        """Few are in flight, so memory does not grow. A retry runs alone, so that a second death has one suspect."""
        retrying = self._suspects or any(job.retried for job in self._running)
        return not retrying and len(self._running) <= 2 * self._size

    def submit(self, key: Key, **inputs: Any) -> None:
        self._start(_Job(key, inputs))

    def finished(self) -> Iterator[tuple[Key, Any]]:
        """Each job that has ended since the last call: its key, with its result or its exception."""
        for job in [job for job in self._running if job.future.wrapped_future.done()]:
            self._running.remove(job)
            try:
                outcome = job.future.result()
            except BrokenProcessPool:
                self._suspects += [] if job.retried else [job]
                self._suspects += self._running
                self._close()
                yield from [(job.key, FaultcastError(KILLED))] if job.retried else ()
                break
            except Exception as error:
                outcome = FaultcastError(KILLED) if type(error).__name__ == "KilledWorker" else error
            self._ended.append(job.future.task_run_id)
            yield job.key, outcome
        if self._suspects and not self._running:
            self._suspects[0].retried = True
            self._start(self._suspects.popleft())

    def _start(self, job: _Job[Key]) -> None:
        self._runner = self._runner or self._open()
        # Dask would take a `quote` apart, as the tuple that it is.
        given = job.inputs if self._settings.address else {name: quote(value) for name, value in job.inputs.items()}
        try:
            with deadline.ended_by(self._stop):
                job.future = self._runner.submit(self._task, given)
        except BrokenProcessPool:
            self._suspects += [job, *self._running]
            self._close()
            return
        self._running.append(job)

    def _open(self) -> TaskRunner[Any]:
        kind, self._stop = self._settings.kind, threading.Event()
        if self._settings.address:
            return _dask(self._settings.address, self._stack)
        if kind == "processes" or (kind == "auto" and self._size > 1 and self._expected() >= PROCESSES_FROM):
            pool = ProcessPoolTaskRunner(self._size, initializer=_prepare_worker)
            return self._stack.enter_context(pool)
        return self._stack.enter_context(ThreadPoolTaskRunner(self._size))

    def _close(self) -> None:
        """A runner waits for its jobs as it closes, so those that nobody wants any more are ended first."""
        self._stop.set()
        if self._running and isinstance(self._runner, ProcessPoolTaskRunner):
            # Before Python 3.14 a pool has no public way to end its workers.
            for process in list((getattr(self._runner._executor, "_processes", None) or {}).values()):
                process.kill()
        self._running, self._runner = [], None
        self._stack.close()


def _dask(address: str, stack: ExitStack) -> TaskRunner[Any]:
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise InputError('runner.kind = "dask" needs an extra. Run: pip install "faultcast[dask]"') from None
    try:
        runner: DaskTaskRunner = stack.enter_context(DaskTaskRunner(address=address))
        runner.client.wait_for_workers(1, timeout=120)
    except (OSError, ValueError):
        raise FaultcastError(
            f"runner.address: no Dask scheduler with a worker answers at {public_address(address)}. Start one."
        ) from None
    return runner


def _prepare_worker() -> None:
    def end_with_parent() -> None:
        """A pool's workers would outlive a parent that is killed."""
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    gc.set_threshold(*COLLECT_AFTER)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
