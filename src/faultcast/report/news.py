"""When a rule's state is news, and the words for it. Whatever was firing ends with a sentence that says why."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Literal

from faultcast.alerts.rules import Alert
from faultcast.case import Acceptance, State
from faultcast.causes import because
from faultcast.data import Clock
from faultcast.figures import day, number, rough
from faultcast.language import _, prose, term
from faultcast.report import terms
from faultcast.report.summary import Summary
from faultcast.report.wording import alert_figure, alert_sentence
from faultcast.values import Value

Change = Literal["firing", "still firing", "undetermined", "still undetermined", "ended", "ok"]
"""Worst first."""
STILL: dict[State, Change] = {"firing": "still firing", "undetermined": "still undetermined"}
ACCEPT = 'faultcast accept-drop PRODUCT --reason "..."'
# Runs do not start on the second, and a daily reminder must not slip to every other day.
REMINDER_SLACK = timedelta(hours=1)


@dataclass(frozen=True)
class Told:
    state: State
    at: datetime


class Judged(Value):
    """A rule as one run found it."""

    alert: Alert
    day: date
    settings: str | None = None
    """It differs between two runs whose figures cannot be compared."""


class News(Value):
    product: str
    family: str
    change: Change
    subject: str
    sentence: str
    before: str = ""
    about_source: bool = False
    alike: str = ""
    """News with the same text here is told in one paragraph. A figure belongs to its product, and has none."""
    brief: str = ""
    """The sentence for that paragraph, where it is not the heaviest item's own."""
    weight: float = 0
    standing: str = ""
    reports: dict[str, str] = {}


def is_news(alert: Alert, told: Told | None, now: datetime, remind_after_days: float | None) -> bool:
    if alert.state != (told.state if told else "ok"):
        return True
    if told is None or remind_after_days is None or alert.state == "ok":
        return False
    return (now - told.at + REMINDER_SLACK) / timedelta(days=1) >= remind_after_days


def changed(
    summary: Summary, now: Judged, then: Judged | None, told: Told | None, clock: Clock, accepted: Acceptance | None
) -> News:
    alert = now.alert
    change: Change = STILL[alert.state] if told and told.state == alert.state else alert.state
    sentence = alert_sentence(alert, clock)
    if change == "ok" and (why := _why_no_recovery(now, then, accepted)):
        change, sentence = "ended", prose(why, sentence)
    if alert.cause and alert.cause.name == "drop-accepted":
        change = "ended"
    if alert.key == "record-count" and alert.state == "firing":
        sentence = prose(sentence, _("If the drop is right, run: {command}", command=ACCEPT))
    cause, brief = alert.cause or because("none"), ""
    if change == "ok" and then and then.alert.cause == because("untrusted"):
        rule = terms.title(alert.title)
        brief = _("{rule}: it can be judged again, and raises no alert.", rule=rule)
    alike = sentence if alert.about_source or cause.name == "untrusted" else brief
    return News(
        product=summary.product,
        family=summary.configured_as,
        change=change,
        subject=_("no report") if summary.status == "failed" else _subject(alert),
        sentence=sentence,
        before=_before(then),
        about_source=alert.about_source,
        # Versions that were dormant last saw the source at other sizes.
        alike=f"{summary.configured_as} {cause.name}" if cause.name == "records-fell" and summary.family else alike,
        brief=brief,
        weight=most if isinstance(most := cause.figures.get("most"), int) else summary.pressure,
        standing=_(
            "{product} on {day}: {state}.", product=summary.product, day=day(summary.issued), state=summary.headline
        )
        if summary.run
        else "",
        reports=summary.pdf,
    )


def ended(product: str, family: str, key: str, then: Judged | None, told: Told, why: str) -> News:
    """For a rule that is no longer judged."""
    title = terms.title(then.alert.title) if then else key
    last = _("{rule} was {state} when it was last judged.", rule=title, state=term(told.state))
    return News(
        product=product,
        family=family,
        change="ended",
        subject=_("{rule} no longer judged", rule=title.lower()),
        sentence=prose(why, last),
        before=_before(then),
    )


def _why_no_recovery(now: Judged, then: Judged | None, accepted: Acceptance | None) -> str | None:
    if then and then.settings and now.settings and then.settings != now.settings:
        return _("The source, the filter, the counting rules, the size or the model changed, so this is no recovery.")
    if accepted and not now.alert.about_source:
        return _("A drop in the records was accepted, so this is no recovery.")
    return None


def _subject(alert: Alert) -> str:
    title = terms.title(alert.title).lower()
    if alert.limit is None:
        return title
    if alert.state == "undetermined":
        return _("{rule}, limit {limit}", rule=title, limit=number(alert.limit, 6))
    figure = (number if alert.figure.lower is None else rough)(alert.figure.median)
    return _("{rule} {figure}, limit {limit}", rule=title, figure=figure, limit=number(alert.limit, 6))


def _before(then: Judged | None) -> str:
    if then is None or then.alert.limit is None:
        return ""
    alert, known = then.alert, {"day": day(then.day), "limit": number(then.alert.limit, 6)}
    if alert.state == "undetermined":
        return _("On {day} the limit of {limit} could not be judged.", **known)
    return _("On {day} it was {figure}, against a limit of {limit}.", figure=alert_figure(alert), **known)
