"""The steps from a case to its result. `analyze`, the flow and `verify` all run them in this one order."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from faultcast.analysis.build_result import Fitted, assemble
from faultcast.analysis.limits.judge import judge
from faultcast.analysis.metrics import Metric, measure_case, of_methods
from faultcast.analysis.result import Result
from faultcast.forecast.estimate import default_horizon
from faultcast.forecast.method import Forecasts
from faultcast.forecast.series.effort import weighted
from faultcast.forecast.versions import method_of
from faultcast.inputs.cases.case import Case
from faultcast.models.comparison import featured_fit, model_table, outlook
from faultcast.models.trend import Trend
from faultcast.planning.from_case import STEPS


def trend(case: Case) -> Trend | None:
    method, seen = method_of(case), case.observation
    return method.trend(weighted(case, method.series) or seen.before_silence) if seen else None


def fit(case: Case, *, brief: bool = False) -> Fitted:
    product, fits, table, featured = case.product, {}, {}, None
    if case.observation:
        data = case.observation.faults
        fits = method_of(case).fits(data, product.schneidewind, product.model)
        table = model_table(data, fits, brief=brief)
        featured = outlook(
            None if brief else featured_fit(fits, product.model),
            product.horizon or default_horizon(data),
            product.mission,
        )
    return Fitted(fits, table, featured, {key: run(case, fits) for key, run in STEPS.items() if getattr(product, key)})


def forecast(case: Case, trend: Trend | None, fitted: Fitted) -> Forecasts | None:
    return method_of(case).forecast(case, trend, fitted.fits) if trend else None


def check_alerts(
    case: Case, trend: Trend | None, fitted: Fitted, forecasts: Forecasts | None, metrics: dict[str, Metric]
) -> Result:
    metrics = metrics | of_methods(case, fitted.methods)
    return assemble(case, trend, fitted, forecasts, metrics, judge(case, trend, forecasts, metrics))


@dataclass(frozen=True)
class Stages:
    """The stages of the pipeline, in which the flow puts its tasks in the place of the plain functions."""

    trend: Callable[[Case], Trend | None]
    fit: Callable[[Case], Fitted]
    forecast: Callable[[Case, Trend | None, Fitted], Forecasts | None]
    metrics: Callable[[Case, Forecasts | None], dict[str, Metric]]
    check_alerts: Callable[[Case, Trend | None, Fitted, Forecasts | None, dict[str, Metric]], Result]


PLAIN = Stages(trend, fit, forecast, measure_case, check_alerts)
BRIEF = replace(PLAIN, fit=partial(fit, brief=True))
"""For the terminal, which shows no model's intervals or diagnostics. No limit rests on them."""


def evaluate(case: Case, stages: Stages = PLAIN) -> Result:
    tested, fitted = stages.trend(case), stages.fit(case)
    forecasts = stages.forecast(case, tested, fitted)
    return stages.check_alerts(case, tested, fitted, forecasts, stages.metrics(case, forecasts))
