"""Whether each limit is met, broken, or cannot be judged."""

from collections.abc import Iterable, Mapping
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
    of_rate = rule.metric == "failure-intensity"
    if forecast is None:
        return Alert(**known, state="undetermined", cause=because("no-data-yet"))
    if forecast.posterior is None or not (forecast.decisive or of_rate):
        return Alert(**known, state="undetermined", cause=forecast.estimate.cause)
    if metric.value is None:
        return Alert(**known, state="undetermined", cause=because("no-states"))

    # The limit, restated in residual faults.
    room = rule.above * metric.inputs.get("size_kloc", 1) - metric.inputs.get("faults_open", 0)
    if forecast.estimate.model and not of_rate:
        pressure, trigger = metric.value, rule.above
        slack = rule.hysteresis / 3  # A figure moves about a third as fast as the chance of passing it.
        ahead = forecast.named and forecast.named.curve and forecast.named.curve.time_to_residual(room)
    else:
        posterior, trigger, slack = forecast.posterior, rule.chance, rule.hysteresis
        pressure = (
            posterior.intensity().chance_mean_above(rule.above) if of_rate else posterior.faults().chance_above(room)
        )
        ahead = None if of_rate or pressure <= trigger else posterior.wait_until_within(room, rule.chance)
        known["chance"] = pressure
    if pressure > trigger:
        met_at = forecast.posterior.age + ahead if ahead else None
        return Alert(**known, state="firing", cause=because("exceeded"), met_at=met_at)
    if was_firing and pressure > trigger * (1 - slack):
        return Alert(**known, state="firing", cause=HELD_BY_HYSTERESIS)
    if "chance" not in known:
        calibrated = forecast.posterior.faults().chance_above(room)
        return Alert(**known, state="ok", cause=because("met-by-model", chance=calibrated))
    return Alert(**known, state="ok", cause=because("met"))
