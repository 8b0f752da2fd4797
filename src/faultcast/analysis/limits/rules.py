"""Whether each limit is met, broken, or cannot be judged."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Literal, get_args

from pydantic import computed_field

from faultcast.analysis.metrics import Metric
from faultcast.core.text.causes import Cause, Explained, because
from faultcast.core.values import Range
from faultcast.forecast.estimate import Forecast
from faultcast.forecast.projection.build import Projection
from faultcast.forecast.projection.figures import room_under
from faultcast.inputs.cases.earlier_runs import State
from faultcast.models.trend import Trend
from faultcast.settings.metric_catalogue import ALERTABLE
from faultcast.settings.product import Rule

Status = Literal["failed", "firing", "undetermined", "no limit", "ok"]
"""The statuses of a product, worst first."""
SOURCE_METRICS = ("source", "record-count")
CLOSE = 0.2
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
    """The chance that the limit is exceeded."""
    met_at: float | None = None
    """For a broken limit, the time by which it will probably be met."""
    assumes_steady_testing: bool = False
    """Whether a met limit goes by the calendar, where a lull in testing looks like the end of the faults."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def is_close(self) -> bool:
        """Whether the limit is met, but with a fair chance of being broken."""
        chance = self.cause.figures.get("chance") if self.cause and self.chance is None else self.chance
        return self.state == "ok" and isinstance(chance, float) and chance > CLOSE

    @property
    def about_source(self) -> bool:
        return self.metric in SOURCE_METRICS

    @property
    def figure_key(self) -> str:
        """The key of the alert's figure among a result's metrics, which stays the same if its limit is edited."""
        return self.key.partition(">")[0]

    @property
    def is_predicted(self) -> bool:
        return self.metric in ALERTABLE and ALERTABLE[self.metric].predicted is not None


def rests_on_doubtful_data(states: Mapping[str, str]) -> bool:
    """Tell from a run's alert states whether its data was lost or stale, so that its figures would read as a fall."""
    return any(states.get(key) == "firing" for key in SOURCE_METRICS)


def status_of(alerts: Iterable[Alert]) -> Status:
    states = {alert.state for alert in alerts if alert.state != "ok" or not alert.about_source}
    return min(states, key=get_args(Status).index) if states else "no limit"


def with_verdict(status: Status, verdict: str | None) -> Status:
    """Give the worse of the alerts' status and the verdict, which is how a product is coloured and ranked."""
    by_verdict: dict[str | None, Status] = {"fail": "firing", "inconclusive": "undetermined", "pass": "ok"}
    states = {status, by_verdict.get(verdict, status)}
    return min(states - {"no limit"} or states, key=get_args(Status).index)


def check_rule(
    rule: Rule,
    *,
    trend: Trend | None,
    ahead: Projection | None,
    metrics: Mapping[str, Metric],
    was_firing: bool,
    doubt: Cause | None,
) -> Alert:
    alert = (
        _decay(rule, trend, was_firing) if rule.above is None else _limit(rule, metrics[rule.figure], ahead, was_firing)
    )
    # Bad news from doubtful data stands. Good news does not.
    if doubt and alert.state == "ok":
        return alert.changed(state="undetermined", cause=doubt, chance=None, assumes_steady_testing=False)
    return alert


def _decay(rule: Rule, trend: Trend | None, was_firing: bool) -> Alert:
    known: dict[str, Any] = {"key": rule.key, "metric": rule.metric, "title": "Rising rate of faults"}
    latest = trend and (trend.recent if trend.recent and trend.recent.failures else trend)
    if latest is None or latest.adjusted is None or latest.critical is None:
        return Alert(**known, state="undetermined", cause=because("too-little-for-trend"))
    if latest.adjusted > latest.critical:
        return Alert(**known, state="firing", cause=because("reports-rising"))
    if was_firing and latest.adjusted > latest.critical * (1 - rule.hysteresis):
        return Alert(**known, state="firing", cause=because("rise-not-over"))
    return Alert(**known, state="ok", cause=because("no-rise"))


def _limit(rule: Rule, metric: Metric, ahead: Projection | None, was_firing: bool) -> Alert:
    assert rule.above is not None
    known: dict[str, Any] = {"key": rule.key, "metric": rule.metric, "title": metric.title, "limit": rule.above}
    known |= {"unit": metric.unit, "figure": Range(lower=metric.lower, median=metric.value, upper=metric.upper)}
    if ahead is None:
        return Alert(**known, state="undetermined", cause=because("no-data-yet"))
    if isinstance(figure := ahead.figure(rule), Cause):
        return Alert(**known, state="undetermined", cause=figure)
    forecast, chance = ahead.faults, figure.chance_above(rule.above)
    of_residual = rule.figure == rule.metric and ALERTABLE[rule.metric].of_residual
    if metric.status == "measured" or (forecast.named and of_residual):
        # A figure moves about a third as fast as the chance of passing it. A count needs no slack.
        pressure, trigger, slack = metric.value or 0.0, rule.above, rule.hysteresis / 3 if of_residual else 0
    else:
        pressure, trigger, slack, known["chance"] = chance, rule.chance, rule.hysteresis, chance
    if pressure > trigger:
        wait = _wait_until_met(rule, metric, forecast) if of_residual else None
        met_at = forecast.now + wait if wait and wait <= forecast.reach else None
        return Alert(
            **known, state="firing", cause=because("exceeded" if metric.lower is not None else "over"), met_at=met_at
        )
    if ALERTABLE[rule.metric].is_per_kloc and figure.chance_above(rule.above / forecast.dilution) > max(
        chance, rule.chance
    ):
        return Alert(**known, state="firing", cause=because("met-by-growth"))
    if was_firing and pressure > trigger * (1 - slack):
        return Alert(**known, state="firing", cause=HELD_BY_HYSTERESIS)
    # A weak test lies outside what the earlier releases can teach, so it must meet a limit clearly.
    # It also lowers the pace of tickets, so a limit on that says nothing.
    follows_pace = ALERTABLE[rule.metric].predicted in ("faults_in_horizon", "present_failure_rate")
    by_tickets = ALERTABLE[rule.metric].of_residual and forecast.estimate.follows_tickets
    is_close = chance > CLOSE and (by_tickets or rule.metric == "escaped-faults")
    if (follows_pace or is_close) and (weakness := ahead.weak_test):
        return Alert(**known, state="undetermined", cause=weakness)
    known["assumes_steady_testing"] = ahead.goes_by_calendar(rule.metric)
    if "chance" in known:
        return Alert(**known, state="ok", cause=because("met"))
    return Alert(
        **known, state="ok", cause=because("met-by-model", chance=chance) if of_residual else because("within")
    )


def _wait_until_met(rule: Rule, metric: Metric, forecast: Forecast) -> float | None:
    # The limit, restated in residual faults.
    room = room_under(partial(ALERTABLE[rule.metric].given, {"faults_found": 0} | metric.inputs), rule.above or 0)
    if forecast.named:
        return forecast.named.curve.time_to_residual(room) if forecast.named.curve else None
    hidden = forecast.new if "unfound_in_new_code" in metric.inputs else forecast.remaining
    return hidden.wait_until_within(room, rule.chance) if hidden else None
