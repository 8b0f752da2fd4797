"""The work on one product, which a task runner may send to any worker."""

from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, TypeVar, cast

from prefect import Task, task
from prefect.utilities.annotations import quote

from faultcast.analysis.pipeline import Stages, evaluate
from faultcast.analysis.result import Result
from faultcast.core.deadline import in_minutes
from faultcast.core.errors import FaultcastError, describe
from faultcast.evidence.bundle import Files
from faultcast.inputs.cases.case import Case
from faultcast.report.branding import Branding
from faultcast.tasks import steps
from faultcast.tasks.steps import OPTIONS

Inputs = ParamSpec("Inputs")
Output = TypeVar("Output")


def step(wanted: Task[Inputs, Output], recorded: bool) -> Callable[Inputs, Output]:
    """Make a step of a task. One that is not `recorded` is the task's function, with no task run of its own."""

    def quoted(*inputs: Any) -> Any:
        # Without `quote`, Prefect would search every table for futures.
        return cast("Callable[..., Output]", wanted)(*map(quote, inputs))

    return cast("Callable[Inputs, Output]", quoted) if recorded else wanted.fn


@task(name="product", **OPTIONS)
def report_on(
    case: Case, branding: Branding, minutes: float | None = None, recorded: bool = True
) -> tuple[Result, Files]:
    """Report on a product, a task for each step. They share a worker: a hop between processes costs more than most."""
    stages = Stages(
        trend=step(steps.trend, recorded),
        fit=step(steps.fit, recorded),
        forecast=step(steps.forecast, recorded),
        metrics=step(steps.metrics, recorded),
        check_alerts=step(steps.check_alerts, recorded),
    )

    def report() -> tuple[Result, Files]:
        result = evaluate(case, stages)
        return result, step(steps.render, recorded)(case, result, branding)

    return in_minutes(minutes, report, "Its report")


@task(name="products", **OPTIONS)
def report_on_each(
    cases: Sequence[Case], branding: Branding, minutes: float | None, recorded: bool
) -> list[tuple[Result, Files] | Exception]:
    """Report on several products in one task, since sending a task to another process takes as long as a report."""
    outcomes: list[tuple[Result, Files] | Exception] = []
    for case in cases:
        try:
            outcomes.append(step(report_on, recorded)(case, branding, minutes, recorded))
        except Exception as error:
            outcomes.append(FaultcastError(describe(error)))  # Not every exception can travel back.
    return outcomes
