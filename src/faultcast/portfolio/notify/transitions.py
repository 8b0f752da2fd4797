"""An alert's life: from its stored state and tonight's judgement to its new state and the kind of message to send."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Annotated, Literal

from pydantic import Field

from faultcast.analysis.limits.rules import Alert
from faultcast.analysis.limits.source_health import run_alert
from faultcast.analysis.result import Result
from faultcast.core.text.causes import Cause
from faultcast.core.values import Value
from faultcast.inputs.cases.earlier_runs import State
from faultcast.settings.configuration import Notify
from faultcast.settings.digests import OF_COUNTS

Change = Literal["firing", "still firing", "undetermined", "still undetermined", "ended", "changed", "ok"]
"""The kinds of message, worst first."""
NoRecovery = Literal["settings", "accepted", "method", "left-use", "limit"]
REMINDERS: dict[State, Change] = {"firing": "still firing", "undetermined": "still undetermined"}
# Runs do not start on the second, and a daily reminder must not slip to every other day.
REMINDER_SLACK = timedelta(hours=1)


class StoredAlert(Value):
    """A rule as one run found it."""

    alert: Alert
    day: date
    excuse: NoRecovery | None = None
    """What else happened that could lower the figure, though no fault was found or fixed."""
    moved: Annotated[Cause | None, Field(exclude=True)] = None


@dataclass(frozen=True)
class LastNotice:
    state: State
    at: datetime


@dataclass(frozen=True)
class RuleState:
    """A rule's state. A rule that was never judged starts as ok, and nobody has been told of it."""

    state: State = "ok"
    judged: StoredAlert | None = None
    told: LastNotice | None = None


@dataclass(frozen=True)
class Transition:
    after: RuleState | None
    """The new state, or None for a rule that is no longer judged."""
    change: Change | None
    no_recovery: NoRecovery | None = None
    """Why the alert on a limit that is met again has ended, and not recovered."""


def advance(before: RuleState, tonight: StoredAlert | None, now: datetime, notify: Notify) -> Transition:
    told = before.told.state if before.told else "ok"
    if tonight is None:
        return Transition(None, None if told == "ok" else "ended")
    alert, then = tonight.alert, before.judged
    cause = alert.cause.name if alert.cause else None
    # A limit that new settings meet is undetermined for one run, and its people hear once that the alert has ended.
    state: State = "ok" if cause == "settings-changed" else alert.state
    excuse = tonight.excuse or (then.excuse if then and then.alert.state == "undetermined" else None)
    is_edited = then is not None and then.alert.key != alert.key

    change: Change | None = None
    if state != told:
        change = state
    elif is_edited:
        change = "changed"
    elif told != "ok" and _is_due(before.told, now, notify.remind_after_days):
        change = REMINDERS[told]
    # With nobody to tell, nothing counts as told: a receiver added later hears of a standing breach.
    change = change if notify.urls else None

    no_recovery = ("limit" if is_edited else excuse) if change == "ok" else None
    if no_recovery or (change and cause == "drop-accepted"):
        change = "ended"
    # What changes while a rule cannot be judged must not pass for a recovery when it can be again.
    tonight = tonight.model_copy(update={"excuse": "limit" if is_edited else excuse})
    notice = LastNotice(state, now) if change else before.told
    return Transition(RuleState(alert.state, tonight, notice), change, no_recovery)


def judged_in(result: Result) -> list[StoredAlert]:
    """List a run's alerts, and the one that says that the run itself worked."""
    last, day = result.earlier_runs[-1] if result.earlier_runs else None, result.run.issued

    def excuse(alert: Alert) -> NoRecovery | None:
        is_forecast = alert.is_predicted or alert.figure_key.endswith(":ship-date") or alert.metric == "decaying-trend"
        if any(is_forecast or key.startswith(OF_COUNTS) for key in result.changed_settings):
            return "settings"
        if last and last.accepted and not alert.about_source:
            return "accepted"
        if is_forecast and last and last.made_by != result.run.method:
            return "method"
        return "left-use" if alert.is_predicted and result.estimate and result.estimate.is_unused else None

    judged = [
        StoredAlert(alert=alert, day=day, excuse=excuse(alert), moved=result.moves.get(alert.figure_key))
        for alert in result.alerts
    ]
    return [*judged, StoredAlert(alert=run_alert(None), day=day)]


def _is_due(told: LastNotice | None, now: datetime, after_days: float | None) -> bool:
    return bool(told and after_days and (now - told.at + REMINDER_SLACK) / timedelta(days=1) >= after_days)
