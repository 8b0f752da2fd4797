"""Any stage of the library as a named task."""

import logging
from collections.abc import Callable
from functools import cache, partial
from typing import Any, ParamSpec, TypeVar

from prefect import Task
from prefect.cache_policies import NO_CACHE

from faultcast.errors import FaultcastError
from faultcast.pipeline import Step

P = ParamSpec("P")
R = TypeVar("R")


def _run(stage: Callable[[], Any], subject: str) -> Any:
    return stage()


@cache
def named_task(name: str) -> Task[..., Any]:
    """It takes a stage with its arguments bound: Prefect walks those that it can see, at seconds for each table."""
    return Task(_run, name=name, task_run_name=name + ": {subject}", cache_policy=NO_CACHE, persist_result=False)


def steps_of(subject: str) -> Step:
    def step(name: str, stage: Callable[P, R], /) -> Callable[P, R]:
        def run(*args: P.args, **keywords: P.kwargs) -> R:
            outcome: R = named_task(name)(partial(stage, *args, **keywords), subject)
            return outcome

        return run

    return step


def _without_traceback(record: logging.LogRecord) -> bool:
    """A refused input has a message that says all, in Prefect's logs too."""
    if record.exc_info and isinstance(record.exc_info[1], FaultcastError | OSError):
        record.exc_info = None
    return True


for _name in ("prefect.task_runs", "prefect.flow_runs", "prefect.engine"):
    logging.getLogger(_name).addFilter(_without_traceback)
