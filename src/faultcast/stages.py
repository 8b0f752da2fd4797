"""The steps from a case to its result. Each is a plain function, which the flow runs as a task."""

from collections.abc import Sequence

from faultcast.alerts.health import check_health
from faultcast.alerts.rules import check_rule
from faultcast.assembly import Fitted, assemble
from faultcast.case import Case
from faultcast.causes import because
from faultcast.data import Times
from faultcast.forecast.estimate import default_horizon
from faultcast.forecasting import Forecasts, method_of
from faultcast.models.comparison import (
    featured_fit,
    fit_all,
    model_table,
    outlook,
)
from faultcast.planning.configured import METHODS
from faultcast.quality.metrics import Inputs, Metric, measure
from faultcast.quality.rating import assess
from faultcast.result import Result
from faultcast.settings.product import Product
from faultcast.settings.quality import Requirement
from faultcast.trend import Trend, assess_trend
from faultcast.values import Range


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
        "faults_in_horizon": forecasts.faults.window,
        "present_failure_rate": forecasts.failures.estimate.intensity,
        "time_observed": data.end,
        "time_to_last_failure": data.times[-1] if isinstance(data, Times) and data.found else None,
    }
    return measure({**inputs, **observed}, data.clock.unit or "time unit")


def check_alerts(
    case: Case, trend: Trend | None, fitted: Fitted, forecasts: Forecasts | None, metrics: dict[str, Metric]
) -> Result:
    health = check_health(case)
    doubt = because("untrusted") if any(a.state != "ok" for a in health) else None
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
    doubts = {name: found.estimate.cause for name, found in predicted.items() if found and not found.decisive}
    assessment = assess(_requirements(case.product), metrics, doubts=doubts, source_doubt=doubt)
    return assemble(case, trend, fitted, forecasts, metrics, (*alerts, *health), assessment)


def _requirements(product: Product) -> Sequence[Requirement]:
    """With none stated, the alert limits are the user's own limits."""
    limits = (Requirement(metric=rule.metric, limit=rule.above) for rule in product.alert if rule.above is not None)
    return product.requirement or tuple(limits)
