"""An alert's life: from its stored state and tonight's judgement to its new state and the kind of message to send."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Annotated, Literal

from pydantic import Field

from faultcast.analysis.limits.good_news import is_met_by_new_settings
from faultcast.analysis.limits.rules import Alert
from faultcast.analysis.limits.source_health import run_alert
from faultcast.analysis.result import Result
from faultcast.core.text.causes import Cause
from faultcast.core.values import Value
from faultcast.inputs.cases.earlier_runs import Excuse, State
from faultcast.settings.configuration import Notify

Change = Literal["firing", "worse", "still firing", "undetermined", "still undetermined", "ended", "changed", "ok"]
"""The kinds of message, worst first."""
REMINDERS: dict[State, Change] = {"firing": "still firing", "undetermined": "still undetermined"}
# Runs do not start on the second, and a daily reminder must not slip to every other day.
REMINDER_SLACK = timedelta(hours=1)
# A firing figure is materially worse once it has risen by this share and, if it counts faults, by this many.
WORSE_SHARE, WORSE_COUNT = 0.25, 3


class StoredAlert(Value):
    """A rule as one run found it."""

    alert: Alert
    day: date
    excuse: Excuse | None = None
    moved: Annotated[tuple[Cause, ...], Field(exclude=True)] = ()
    was_broken: Annotated[bool, Field(exclude=True)] = False
    """After an upgrade, whether the new release finds the limit broken on the run before too."""
    is_doubtful: Annotated[bool, Field(exclude=True)] = False


@dataclass(frozen=True)
class LastNotice:
    state: State
    at: datetime
    figure: float | None = None
    """The figure that people were told, or a count's lowest since. A rise is measured from it."""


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
    excuse: Excuse | None = None
    """Why a change of state is no news of the product: neither a recovery nor a new alert."""


def advance(before: RuleState, tonight: StoredAlert | None, now: datetime, notify: Notify) -> Transition:
    told = before.told.state if before.told else "ok"
    if tonight is None:
        return Transition(None, None if told == "ok" else "ended")
    alert, then = tonight.alert, before.judged
    # A limit that new settings meet is undetermined for one run, and its people hear once that the alert has ended.
    state: State = "ok" if is_met_by_new_settings(alert) else alert.state
    is_edited = then is not None and then.alert.key != alert.key
    # What changes while a rule cannot be judged must not pass for a recovery when it can be again.
    carried = then.excuse if then and then.alert.state == "undetermined" else None
    why = "limit" if is_edited else tonight.excuse or carried

    change: Change | None = None
    if state != told:
        change = "ended" if state == "ok" and why else "changed" if tonight.was_broken else state
    elif is_edited:
        change = "changed"
    elif state == "firing" and not why and _is_worse(alert, before.told):
        change = "worse"
    elif told != "ok" and _is_due(before.told, now, notify.remind_after_days):
        change = REMINDERS[told]
    # With nobody to tell, nothing counts as told: a receiver added later hears of a standing breach.
    change = change if notify.urls else None

    notice, figure = before.told, alert.figure.median
    if change:
        notice = LastNotice(state, now, figure)
    elif notice and figure is not None and not tonight.is_doubtful:
        has_fallen = alert.figure.lower is None and figure < (notice.figure or 0)
        notice = replace(notice, figure=figure) if why or has_fallen or notice.figure is None else notice
    after = RuleState(alert.state, tonight.model_copy(update={"excuse": why}), notice)
    return Transition(after, change, why if state != told and change in ("ended", "changed") else None)


def judged_in(result: Result) -> list[StoredAlert]:
    """List a run's alerts, and the one that says that the run itself worked."""
    day, seen = result.run.issued, result.snapshot
    limits, excuses = (seen.limits, seen.excuses) if seen else ({}, {})
    closings = [cause for cause in result.warning_causes if cause.name == "bulk-closing"]

    def stored(alert: Alert) -> StoredAlert:
        moved = [result.moves.get(alert.figure_key), *(closings if alert.state == "ok" and alert.key in limits else ())]
        return StoredAlert(
            alert=alert,
            day=day,
            excuse=excuses.get(alert.key),
            moved=tuple(filter(None, moved)),
            was_broken=alert.key in limits and limits[alert.key].was_broken,
            is_doubtful=result.is_doubtful,
        )

    return [*map(stored, result.alerts), StoredAlert(alert=run_alert(None), day=day)]


def _is_worse(alert: Alert, told: LastNotice | None) -> bool:
    """Tell whether a firing figure has risen materially. An age rises by itself, and that is no new harm."""
    if told is None or told.figure is None or (figure := alert.figure.median) is None or alert.unit == "days":
        return False
    rise, is_exact = figure - told.figure, alert.figure.lower is None
    if is_exact and ":severe" in alert.figure_key:
        return rise > 0
    return rise > 0 and rise >= max(WORSE_SHARE * told.figure, WORSE_COUNT if is_exact or not alert.unit else 0)


def _is_due(told: LastNotice | None, now: datetime, after_days: float | None) -> bool:
    return bool(told and after_days and (now - told.at + REMINDER_SLACK) / timedelta(days=1) >= after_days)
