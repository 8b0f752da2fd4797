"""The work on one product, which a task runner may send to any worker."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from prefect import task
from prefect.utilities.annotations import quote

from faultcast.case import Case
from faultcast.deadline import in_minutes
from faultcast.errors import FaultcastError, describe
from faultcast.evidence.bundle import Files
from faultcast.pipeline import evaluate
from faultcast.report.branding import Branding
from faultcast.result import Result
from faultcast.tasks import steps
from faultcast.tasks.options import OPTIONS


def run_step(name: str, *inputs: object, recorded: bool = True) -> Any:
    """A step that is not `recorded` is the same task's function, with no task run of its own."""
    step = getattr(steps, name)
    # Without `quote`, Prefect would search every table for futures.
    return step(*map(quote, inputs)) if recorded else step.fn(*inputs)


@task(name="product", **OPTIONS)
def report_on(
    case: Case, branding: Branding, minutes: float | None = None, recorded: bool = True
) -> tuple[Result, Files]:
    """Each step is a task of its own. They share a worker, since a hop between processes costs more than most."""
    run = partial(run_step, recorded=recorded)

    def report() -> tuple[Result, Files]:
        result = evaluate(case, run)
        return result, run("render", case, result, branding)

    return in_minutes(minutes, report, "Its report")


@task(name="products", **OPTIONS)
def report_on_each(
    cases: Sequence[Case], branding: Branding, minutes: float | None, recorded: bool
) -> list[tuple[Result, Files] | Exception]:
    """Prefect spends as long on sending a task to another process as a report takes, so several travel together."""
    outcomes: list[tuple[Result, Files] | Exception] = []
    for case in cases:
        try:
            if recorded:
                outcomes.append(report_on(quote(case), quote(branding), minutes))  # type: ignore[call-overload]
            else:
                outcomes.append(report_on.fn(case, branding, minutes, recorded=False))
        except Exception as error:
            outcomes.append(FaultcastError(describe(error)))  # Not every exception can travel back.
    return outcomes
