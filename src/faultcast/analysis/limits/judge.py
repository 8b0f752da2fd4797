"""A case's limits and requirements, judged. Nothing that lost information could turn is shown as met."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from faultcast.analysis.limits.good_news import doubt_about
from faultcast.analysis.limits.requirements import Assessment, assess
from faultcast.analysis.limits.rules import Alert, check_rule
from faultcast.analysis.limits.ship_date import ShipDay, ship_day
from faultcast.analysis.limits.source_health import check_health
from faultcast.analysis.metrics import Metric, measure_case
from faultcast.core.text.causes import Cause, because
from faultcast.forecast.method import Forecasts
from faultcast.forecast.versions import method_of
from faultcast.inputs.cases.case import Case
from faultcast.inputs.counting.observation import at_worst
from faultcast.models.trend import Trend
from faultcast.settings.evaluation import Scoped
from faultcast.settings.metric_catalogue import CATALOGUE
from faultcast.settings.product import Rule

Doubt = Callable[[Scoped], Cause | None]


@dataclass(frozen=True)
class Judgement:
    alerts: tuple[Alert, ...]
    assessment: Assessment
    ship: ShipDay | None
    left_use: Cause | None = None


def judge(case: Case, trend: Trend | None, forecasts: Forecasts | None, metrics: Mapping[str, Metric]) -> Judgement:
    health = check_health(case)
    turned_today, turned_then = _turned_by_unknown_words(case)

    def doubt(turned: Sequence[Scoped]) -> Doubt:
        dilution = forecasts.faults.dilution if forecasts else 1
        return lambda wanted: doubt_about(case, wanted, trend, metrics, health, dilution, is_turned=wanted in turned)

    judged = _judged(case, trend, forecasts, metrics, doubt(turned_today), doubt(turned_then))
    left_use = _left_use(case, forecasts) if all(alert.state == "ok" for alert in health) else None
    kept = (alert for alert in judged.alerts if not (left_use and alert.is_predicted))
    return replace(judged, alerts=(*kept, *health), left_use=left_use)


def _left_use(case: Case, forecasts: Forecasts | None) -> Cause | None:
    weeks, most = forecasts and forecasts.faults.estimate.unused_weeks, case.context.dormant_after_weeks
    return because("left-use", weeks=weeks) if weeks and most and weeks >= most else None


def _judged(
    case: Case,
    trend: Trend | None,
    forecasts: Forecasts | None,
    metrics: Mapping[str, Metric],
    today: Doubt,
    then: Doubt,
) -> Judgement:
    ahead = forecasts.ahead if forecasts else None
    alerts = tuple(
        check_rule(
            rule,
            trend=trend,
            ahead=ahead,
            metrics=metrics,
            was_firing=case.context.last_states.get(rule.key) == "firing",
            doubt=today(rule),
        )
        for rule in case.product.alert
    )
    predicted = {"predicted_faults": forecasts.faults, "predicted_failures": forecasts.failures} if forecasts else {}
    unsupported = {name: found.estimate.cause for name, found in predicted.items() if not found.decisive}
    assessment = assess(case.product.required, metrics, unsupported=unsupported, doubt_about=today)
    dissent = tuple(_dissent(case, forecasts, assessment)) if forecasts and case.product.model else ()
    assessment = assessment.model_copy(update={"is_stated": bool(case.product.requirement), "dissent": dissent})
    return Judgement(alerts, assessment, ship_day(case, ahead, then) if ahead else None)


def _dissent(case: Case, forecasts: Forecasts, named: Assessment) -> Iterator[Cause]:
    """Name the requirements on which the calibrated forecast gives another verdict than the named model."""
    faults, failures = (
        replace(each, residual=each.estimate.calibrated_residual) for each in (forecasts.faults, forecasts.failures)
    )
    metrics = measure_case(case, replace(forecasts, faults=faults, failures=failures))
    calibrated = assess(case.product.required, metrics, unsupported={}, doubt_about=lambda _: None)
    for own, other in zip(named.ratings, calibrated.ratings, strict=True):
        metric = metrics[other.metric]
        is_predicted = not {"predicted_faults", "predicted_failures"}.isdisjoint(metric.inputs)
        if is_predicted and own.verdict not in (other.verdict, "inconclusive") and metric.value is not None:
            figures = {"value": metric.value, "lower": metric.lower, "upper": metric.upper}
            yield because("calibrated-disagrees", title=metric.title, verdict=other.verdict, **figures)


def _turned_by_unknown_words(case: Case) -> tuple[list[Scoped], list[Rule]]:
    """List the limits that are not met, today and on the ship date, if every unknown word means the worst."""
    product, requirements = case.product, case.product.required
    if not (case.observation and (product.alert or requirements) and (seen := at_worst(case.observation))):
        return [], []
    worst, method = replace(case, observation=seen), method_of(case)
    trend = method.trend(seen.before_silence)
    forecasts = method.forecast(
        worst, trend, method.fits(seen.faults, product.schneidewind, product.model) if product.model else {}
    )
    judged = _judged(worst, trend, forecasts, measure_case(worst, forecasts), lambda _: None, lambda _: None)
    rules = [rule for rule, alert in zip(product.alert, judged.alerts, strict=True) if alert.state != "ok"]
    ratings = zip(requirements, judged.assessment.ratings, strict=True)
    missed = {limit.key for limit in judged.ship.limits if not limit.met} if judged.ship else set()
    of_records = ((wanted, rating) for wanted, rating in ratings if not CATALOGUE[wanted.metric].method)
    today = [*rules, *(wanted for wanted, rating in of_records if rating.verdict != "pass")]
    return today, [rule for rule in product.alert if rule.key in missed]
