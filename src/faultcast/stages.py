"""The steps from a case to its result. Each is a plain function, which the flow runs as a task."""

from collections.abc import Sequence
from dataclasses import dataclass

from faultcast.alerts.health import check_health
from faultcast.alerts.rules import Alert, check_rule
from faultcast.case import Case
from faultcast.counting.observation import Observation
from faultcast.data import Times
from faultcast.forecast.backtest import Backtest, backtest
from faultcast.forecast.estimate import Forecast, default_horizon, forecast
from faultcast.models import Fit
from faultcast.models.comparison import (
    ModelRow,
    Outlook,
    featured_fit,
    fit_all,
    fit_as_configured,
    model_table,
    outlook,
)
from faultcast.models.engine import Fitter
from faultcast.quality.metrics import Inputs, Metric, measure
from faultcast.quality.rating import Assessment, assess
from faultcast.settings.product import Product
from faultcast.settings.quality import Requirement
from faultcast.trend import Trend, assess_trend
from faultcast.values import Range


@dataclass(frozen=True, eq=False)
class Fitted:
    fits: dict[str, Fit]
    table: dict[str, ModelRow]
    outlook: Outlook | None


@dataclass(frozen=True, eq=False)
class Forecasts:
    faults: Forecast
    failures: Forecast
    backtest: Backtest


def find_trend(observation: Observation) -> Trend:
    return assess_trend(observation.faults)


def fit_models(product: Product, observation: Observation) -> Fitted:
    data = observation.faults
    fits = fit_all(data, product.schneidewind)
    featured = outlook(featured_fit(fits, product.model), product.horizon or default_horizon(data), product.mission)
    return Fitted(fits, model_table(data, fits), featured)


def forecast_faults(case: Case, observation: Observation, trend: Trend, fitted: Fitted) -> Forecasts:
    product, reports = case.product, observation.failures
    like = {}
    for key, other in case.related.items():
        if key.startswith("like"):
            like[f"{other.label} ({key})" if other.label in like else other.label] = other.data
    named = fitted.fits[product.model] if product.model else None
    faults = failures = forecast(observation.faults, trend, horizon=product.horizon, like=like, named=named)
    if reports.found != observation.faults.found:
        named = fit_as_configured(Fitter(reports), product.model, product.schneidewind) if product.model else None
        failures = forecast(reports, assess_trend(reports), like=like, named=named, fan_steps=0)
    return Forecasts(faults, failures, backtest(observation.faults, horizon=product.horizon))


def compute_metrics(case: Case, forecasts: Forecasts | None) -> dict[str, Metric]:
    inputs: Inputs = {"size_kloc": case.product.size_kloc, **dict(case.product.measurements)}
    if case.observation is None or forecasts is None:
        return measure(inputs, "time unit")
    tally, data = case.observation.tally, case.observation.failures

    def total(found: int, residual: Range) -> Range:
        return Range(**{end: None if value is None else found + value for end, value in residual})

    observed: Inputs = {
        "faults_found": tally.faults,
        "failures_found": tally.failures,
        "faults_open": tally.open_faults,
        "faults_fixed": tally.fixed_faults,
        "failures_resolved": tally.resolved_failures,
        "predicted_faults": total(tally.faults, forecasts.faults.residual),
        "predicted_failures": total(tally.failures, forecasts.failures.residual),
        "present_failure_rate": forecasts.failures.estimate.intensity,
        "time_observed": data.end,
        "time_to_last_failure": data.times[-1] if isinstance(data, Times) and data.found else None,
    }
    return measure({**inputs, **observed}, data.clock.unit or "time unit")


def check_alerts(
    case: Case, trend: Trend | None, forecasts: Forecasts | None, metrics: dict[str, Metric]
) -> tuple[tuple[Alert, ...], Assessment]:
    health = check_health(case)
    doubt = "The data cannot be trusted: see the source alert." if any(a.state != "ok" for a in health) else None
    before = case.occasion.earlier_runs[-1].states if case.occasion.earlier_runs else {}
    faults, failures = (forecasts.faults, forecasts.failures) if forecasts else (None, None)
    alerts = [
        check_rule(
            rule,
            trend=trend,
            faults=faults,
            failures=failures,
            metrics=metrics,
            was_firing=before.get(rule.key) == "firing",
            source_doubt=doubt,
        )
        for rule in case.product.alert
    ]
    predicted = {"predicted_faults": faults, "predicted_failures": failures}
    doubts = {name: found.estimate.reason for name, found in predicted.items() if found and not found.decisive}
    return (*alerts, *health), assess(_requirements(case.product), metrics, doubts=doubts, source_doubt=doubt)


def _requirements(product: Product) -> Sequence[Requirement]:
    """With none stated, the alert limits are the user's own limits."""
    limits = (Requirement(metric=rule.metric, limit=rule.above) for rule in product.alert if rule.above is not None)
    return product.requirement or tuple(limits)
