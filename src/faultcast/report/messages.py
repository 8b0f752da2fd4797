"""When an alert is news, and the words that tell it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from faultcast.alerts.rules import Alert
from faultcast.case import State
from faultcast.data import Clock
from faultcast.figures import day
from faultcast.report.summary import Summary, worst_first
from faultcast.report.wording import alert_sentence
from faultcast.values import Value

WORDS = {"firing": "ALERT", "undetermined": "UNDETERMINED", "ok": "RECOVERED"}
# Runs do not start on the second, and a daily reminder must not slip to every other day.
REMINDER_SLACK = timedelta(hours=1)


class Message(Value):
    title: str
    body: str
    tone: Literal["failure", "warning", "success", "info"]
    reports: dict[str, str] = {}
    """The PDFs to attach: each one's name, and its path from the output folder."""


@dataclass(frozen=True)
class Told:
    state: State
    at: datetime


def is_news(alert: Alert, told: Told | None, now: datetime, remind_after_days: float | None) -> bool:
    if alert.state != (told.state if told else "ok"):
        return True
    if told is None or remind_after_days is None or alert.state == "ok":
        return False
    return (now - told.at + REMINDER_SLACK) / timedelta(days=1) >= remind_after_days


def alert_message(
    summary: Summary, news: Sequence[Alert], told: Mapping[str, Told], clock: Clock, reports: dict[str, str]
) -> Message:
    """One message for all that changed in a product, worst first."""
    news = sorted(news, key=lambda alert: list(WORDS).index(alert.state))
    words = [
        f"STILL {alert.state.upper()}"
        if alert.key in told and told[alert.key].state == alert.state
        else WORDS[alert.state]
        for alert in news
    ]
    lines = [f"{word}: {alert_sentence(alert, clock)}" for word, alert in zip(words, news, strict=True)]
    standing = f"{summary.product} on {day(summary.issued)}: {summary.headline}."
    subject = "no report" if summary.status == "failed" else news[0].title.lower()
    return Message(
        title=f"[faultcast] {words[0]}: {summary.product}: {subject}",
        body="\n\n".join([*lines, standing, *(f"Report: {path}" for path in reports.values())]),
        tone="failure" if news[0].state == "firing" else "warning" if news[0].state == "undetermined" else "success",
        reports=reports,
    )


def nightly_message(summaries: Sequence[Summary], reports: dict[str, str]) -> Message:
    troubled = sum(summary.status not in ("ok", "no limit") for summary in summaries)
    return Message(
        title=f"[faultcast] Reports of {day(summaries[0].issued)}: {troubled} of {len(summaries)} need attention",
        body="\n\n".join("\n".join([summary.product, *summary.lines]) for summary in worst_first(summaries)),
        tone="info",
        reports=reports,
    )


def breakdown_message(cause: str) -> Message:
    body = f"{cause}\n\nUntil this is mended, no limit is being checked."
    return Message(title="[faultcast] ALERT: the run failed", body=body, tone="failure")


def trial_message() -> Message:
    return Message(title="[faultcast] Test message", body="Messages from faultcast will arrive here.", tone="info")
