"""The steps from a case to its result. Each is a plain function, which the flow runs as a task."""

from faultcast.assembly import Fitted, assemble
from faultcast.case import Case
from faultcast.forecast.estimate import default_horizon
from faultcast.forecasting import Forecasts, method_of
from faultcast.judging import judge
from faultcast.measuring import measure_case
from faultcast.models.comparison import (
    featured_fit,
    fit_all,
    model_table,
    outlook,
)
from faultcast.planning.configured import METHODS
from faultcast.quality.metrics import Metric
from faultcast.result import Result
from faultcast.trend import Trend, assess_trend


def trend(case: Case) -> Trend | None:
    return assess_trend(case.observation.before_silence) if case.observation else None


def fit(case: Case) -> Fitted:
    product, fits, table, featured = case.product, {}, {}, None
    if case.observation:
        data = case.observation.faults
        fits = fit_all(data, product.schneidewind)
        table = model_table(data, fits)
        featured = outlook(featured_fit(fits, product.model), product.horizon or default_horizon(data), product.mission)
    return Fitted(
        fits, table, featured, {key: run(case, fits) for key, run in METHODS.items() if getattr(product, key)}
    )


def forecast(case: Case, trend: Trend | None, fitted: Fitted) -> Forecasts | None:
    return method_of(case)(case, trend, fitted.fits) if trend else None


def metrics(case: Case, forecasts: Forecasts | None) -> dict[str, Metric]:
    return measure_case(case, forecasts)


def check_alerts(
    case: Case, trend: Trend | None, fitted: Fitted, forecasts: Forecasts | None, metrics: dict[str, Metric]
) -> Result:
    return assemble(case, trend, fitted, forecasts, metrics, judge(case, trend, forecasts, metrics))
