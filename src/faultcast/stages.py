"""The steps from a case to its result. Each is a plain function, which the flow runs as a task."""

from collections.abc import Sequence
from functools import partial

from faultcast.alerts.health import check_health, doubt_about
from faultcast.alerts.rules import check_rule
from faultcast.alerts.ship_day import ship_day
from faultcast.assembly import Fitted, assemble
from faultcast.case import Case
from faultcast.forecast.estimate import default_horizon
from faultcast.forecasting import Forecasts, method_of
from faultcast.measuring import measure_case
from faultcast.models.comparison import (
    featured_fit,
    fit_all,
    model_table,
    outlook,
)
from faultcast.planning.configured import METHODS
from faultcast.quality.metrics import Metric
from faultcast.quality.rating import assess
from faultcast.result import Result
from faultcast.settings.product import Product
from faultcast.settings.quality import Requirement, Scoped
from faultcast.trend import Trend, assess_trend


def trend(case: Case) -> Trend | None:
    return assess_trend(case.observation.faults) if case.observation else None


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
    health, ahead = check_health(case), forecasts.ahead if forecasts else None
    doubt = partial(doubt_about, case, health)
    before = case.occasion.earlier_runs[-1].states if case.occasion.earlier_runs else {}
    alerts = [
        check_rule(
            rule,
            trend=trend,
            ahead=ahead,
            metrics=metrics,
            was_firing=before.get(rule.key) == "firing",
            doubt=doubt(rule),
        )
        for rule in case.product.alert
    ]
    predicted = {"predicted_faults": forecasts.faults, "predicted_failures": forecasts.failures} if forecasts else {}
    unsupported = {name: found.estimate.cause for name, found in predicted.items() if not found.decisive}
    assessment = assess(_requirements(case.product), metrics, unsupported=unsupported, doubt_about=doubt)
    ship = ship_day(case, ahead, doubt) if ahead else None
    return assemble(case, trend, fitted, forecasts, metrics, (*alerts, *health), assessment, ship)


def _requirements(product: Product) -> Sequence[Requirement]:
    """With none stated, the alert limits are the user's own limits."""
    rules = (rule for rule in product.alert if rule.above is not None)
    return product.requirement or tuple(
        Requirement(**rule.model_dump(include=set(Scoped.model_fields)), limit=rule.above or 0) for rule in rules
    )
