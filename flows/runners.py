"""Which of Prefect's task runners a portfolio gets, and how work is fed to it."""

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar
from uuid import UUID

from prefect import Task
from prefect.futures import PrefectFuture
from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import quote

from faultcast.errors import FaultcastError, InputError
from faultcast.settings.configuration import Runner
from faultcast.settings.source import public_address

Key = TypeVar("Key")

# Measured on two cores: below this many products, starting the processes costs more than they save.
PROCESSES_FROM = 24
MOST_WORKERS = 4


class Workers:
    def __init__(self, runner: TaskRunner[Any], in_flight: int, submitted: list[UUID], *, quoted: bool) -> None:
        self._runner, self._in_flight, self._submitted, self._quoted = runner, in_flight, submitted, quoted

    def each(self, task: Task[..., Any], work: Iterable[tuple[Key, dict[str, Any]]]) -> Iterator[tuple[Key, Any]]:
        """Each key with its result or its exception, in order. Few are in flight, so memory does not grow."""
        futures: deque[tuple[Key, PrefectFuture[Any]]] = deque()
        for key, inputs in work:
            given = {name: quote(value) for name, value in inputs.items()} if self._quoted else inputs
            futures.append((key, self._runner.submit(task, given)))
            self._submitted.append(futures[-1][1].task_run_id)
            if len(futures) >= self._in_flight:
                yield _finished(*futures.popleft())
        while futures:
            yield _finished(*futures.popleft())


def _finished(key: Key, future: PrefectFuture[Any]) -> tuple[Key, Any]:
    try:
        return key, future.result()
    except Exception as error:
        return key, error


@contextmanager
def workers(settings: Runner, products: int, submitted: list[UUID]) -> Iterator[Workers]:
    """`submitted` collects the ids of the task runs."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    size = settings.workers or min(cores, MOST_WORKERS)
    with ExitStack() as stack:
        runner: TaskRunner[Any]
        if settings.address:
            runner, size = _dask(settings.address, stack), settings.workers or 16
        elif settings.kind == "processes" or (settings.kind == "auto" and size > 1 and products >= PROCESSES_FROM):
            runner = stack.enter_context(
                ProcessPoolTaskRunner(size, initializer=_prepare_worker, initargs=(gc.get_threshold(),))
            )
        else:
            runner = stack.enter_context(ThreadPoolTaskRunner(size))
        # Dask would take a `quote` apart, as the tuple that it is.
        yield Workers(runner, 2 * size + 1, submitted, quoted=not settings.address)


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


def _prepare_worker(collect_after: tuple[int, int, int]) -> None:
    def end_with_parent() -> None:
        """A pool's workers would outlive a parent that is killed."""
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    gc.set_threshold(*collect_after)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
