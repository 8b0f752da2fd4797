"""The work on one product, which a task runner may send to any worker."""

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


def run_step(name: str, *inputs: object) -> Any:
    """Without `quote`, Prefect would search every table for futures."""
    return getattr(steps, name)(*map(quote, inputs))


@task(name="product", **OPTIONS)
def report_on(case: Case, branding: Branding, minutes: float | None = None) -> tuple[Result, Files]:
    """Each step is a task of its own. They share a worker, since a hop between processes costs more than most."""

    def report() -> tuple[Result, Files]:
        result = evaluate(case, run_step)
        return result, run_step("render", case, result, branding)

    return in_minutes(minutes, report, "Its report")
