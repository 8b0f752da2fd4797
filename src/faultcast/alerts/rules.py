"""Whether each limit is met, broken, or cannot be judged."""

from collections.abc import Iterable, Mapping
from math import inf
from typing import Any, Literal, get_args

from faultcast.case import State
from faultcast.causes import Cause, Explained, because
from faultcast.forecast.estimate import Forecast
from faultcast.quality.metrics import Metric
from faultcast.settings.product import Rule
from faultcast.trend import Trend
from faultcast.values import Range

Status = Literal["failed", "firing", "undetermined", "no limit", "ok"]
"""Of a product, worst first."""
SOURCE_METRICS = ("source", "record-count")
HELD_BY_HYSTERESIS = because("only-just-under")


class Alert(Explained):
    key: str
    metric: str
    title: str
    state: State
    limit: float | None = None
    unit: str = ""
    figure: Range = Range()
    chance: float | None = None
    """That the limit is exceeded."""
    met_at: float | None = None
    """For a broken limit, the time by which it will probably be met."""

    @property
    def about_source(self) -> bool:
        return self.metric in SOURCE_METRICS


def status_of(alerts: Iterable[Alert]) -> Status:
    states = {alert.state for alert in alerts if alert.state != "ok" or not alert.about_source}
    return min(states, key=get_args(Status).index) if states else "no limit"


def check_rule(
    rule: Rule,
    *,
    trend: Trend | None,
    faults: Forecast | None,
    failures: Forecast | None,
    metrics: Mapping[str, Metric],
    was_firing: bool,
    source_doubt: Cause | None,
) -> Alert:
    if rule.above is None:
        alert = _decay(rule, trend, was_firing)
    else:
        alert = _limit(
            rule, metrics[rule.metric], failures if rule.metric == "failure-intensity" else faults, was_firing
        )
    # Bad news from doubtful data stands. Good news does not.
    if source_doubt and alert.state == "ok":
        return alert.changed(state="undetermined", cause=source_doubt, chance=None)
    return alert


def _decay(rule: Rule, trend: Trend | None, was_firing: bool) -> Alert:
    known: dict[str, Any] = {"key": rule.key, "metric": rule.metric, "title": "Decaying trend"}
    latest = trend and (trend.recent if trend.recent and trend.recent.failures else trend)
    if latest is None or latest.adjusted is None or latest.critical is None:
        return Alert(**known, state="undetermined", cause=because("too-little-for-trend"))
    if latest.adjusted > latest.critical:
        return Alert(**known, state="firing", cause=because("reports-rising"))
    if was_firing and latest.adjusted > latest.critical * (1 - rule.hysteresis):
        return Alert(**known, state="firing", cause=because("rise-not-over"))
    return Alert(**known, state="ok", cause=because("no-rise"))


def _limit(rule: Rule, metric: Metric, forecast: Forecast | None, was_firing: bool) -> Alert:
    assert rule.above is not None
    figure = Range(lower=metric.lower, median=metric.value, upper=metric.upper)
    known: dict[str, Any] = {"key": rule.key, "metric": rule.metric, "title": metric.title}
    known |= {"limit": rule.above, "unit": metric.unit, "figure": figure}
    if forecast is None:
        return Alert(**known, state="undetermined", cause=because("no-data-yet"))
    # What comes next can be judged even where the total cannot.
    of_residual = rule.metric not in ("failure-intensity", "expected-faults")
    predictive = forecast.remaining if of_residual else forecast.arrivals
    if predictive is None or (of_residual and not forecast.decisive):
        return Alert(**known, state="undetermined", cause=forecast.estimate.cause)
    if metric.value is None:
        return Alert(**known, state="undetermined", cause=because("no-states"))

    # The limit, restated in residual faults.
    room = rule.above * metric.inputs.get("size_kloc", 1) - metric.inputs.get("faults_open", 0)
    if forecast.estimate.model and of_residual:
        pressure, trigger = metric.value, rule.above
        slack = rule.hysteresis / 3  # A figure moves about a third as fast as the chance of passing it.
        ahead = forecast.named and forecast.named.curve and forecast.named.curve.time_to_residual(room)
    else:
        if rule.metric == "failure-intensity":
            pressure = predictive.intensity().chance_mean_above(rule.above)
        else:
            pressure = predictive.faults(0, inf if of_residual else forecast.estimate.horizon).chance_above(room)
        trigger, slack, known["chance"] = rule.chance, rule.hysteresis, pressure
        ahead = predictive.wait_until_within(room, trigger) if of_residual and pressure > trigger else None
    if pressure > trigger:
        met_at = forecast.now + ahead if ahead and ahead <= forecast.reach else None
        return Alert(**known, state="firing", cause=because("exceeded"), met_at=met_at)
    if was_firing and pressure > trigger * (1 - slack):
        return Alert(**known, state="firing", cause=HELD_BY_HYSTERESIS)
    if "chance" not in known:
        return Alert(**known, state="ok", cause=because("met-by-model", chance=predictive.faults().chance_above(room)))
    return Alert(**known, state="ok", cause=because("met"))
