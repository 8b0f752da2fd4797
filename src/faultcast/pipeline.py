"""The order of the stages. `analyze`, the flow and `verify` all run this one."""

from collections.abc import Callable
from typing import Any

from faultcast import stages
from faultcast.case import Case
from faultcast.result import Result


def _directly(stage: str, *inputs: object) -> Any:
    return getattr(stages, stage)(*inputs)


def evaluate(case: Case, run: Callable[..., Any] = _directly) -> Result:
    """`run` takes a stage's name and its inputs. The flow passes one that calls the task of that name."""
    trend = run("trend", case)
    fitted = run("fit", case)
    forecasts = run("forecast", case, trend, fitted)
    metrics = run("metrics", case, forecasts)
    result: Result = run("check_alerts", case, trend, fitted, forecasts, metrics)
    return result
