"""The work on one product, which a task runner may send to any worker."""

from functools import partial
from typing import Any

from prefect import task
from prefect.utilities.annotations import quote

from faultcast.case import Case
from faultcast.deadline import in_minutes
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
