"""The words for a change in a rule's state. Whatever was firing ends with a sentence that says why."""

from faultcast.analysis.limits.good_news import is_met_by_new_settings
from faultcast.analysis.limits.rules import Alert
from faultcast.analysis.limits.source_health import RECORD_COUNT
from faultcast.analysis.result import Result
from faultcast.core.failure_data import Clock
from faultcast.core.text.causes import because
from faultcast.core.text.formatting import beside, day, number
from faultcast.core.text.i18n import _, marked, prose, term
from faultcast.core.values import Value
from faultcast.inputs.cases.earlier_runs import Excuse
from faultcast.portfolio.notify.transitions import Change, RuleState, StoredAlert, Transition
from faultcast.portfolio.summary import Summary
from faultcast.report.text import terms
from faultcast.report.text.blocks import Answer
from faultcast.report.text.changes import ChangeLine
from faultcast.report.text.wording import alert_figure, alert_sentence, method_change
from faultcast.settings.product import LATEST_METHOD

ACCEPT = 'faultcast accept-drop PRODUCT --reason "..."'
NO_RECOVERY: dict[Excuse, str] = {
    "settings": marked("A setting changed, so this is not a recovery."),
    "limit": marked("The limit was edited, so this is not a recovery."),
    "accepted": marked("A drop in the records was accepted, so this is not a recovery."),
    "method": marked("The forecast method changed, so this is not a recovery."),
    "upgrade": marked("faultcast was upgraded, so this does not count as a recovery."),
    "left-use": marked("Nobody reports against this release now. It has left use, so this is not a recovery."),
}


class News(Value):
    product: str
    family: str
    change: Change
    subject: str
    sentence: str
    before: str = ""
    about_source: bool = False
    alike: str = ""
    """News with the same text in this field shares a paragraph. A figure belongs to its product, and has none."""
    brief: str = ""
    """The sentence for a shared paragraph, where it is not the heaviest item's own."""
    weight: float = 0
    standing: str = ""
    answers: tuple[Answer, ...] = ()
    reports: dict[str, str] = {}
    changes: tuple[ChangeLine, ...] = ()
    fields: dict[str, str | float | None] = {}
    """The rule and its figures, for a webhook."""


def changed(summary: Summary, tonight: StoredAlert, before: RuleState, step: Transition, clock: Clock) -> News:
    assert step.change is not None
    change, alert, then, why = step.change, tonight.alert, before.judged, ""
    if step.excuse and change == "changed":
        why = _("faultcast was upgraded, and by its new reckoning the limit was already broken on the last run.")
    elif step.excuse and not (is_met_by_new_settings(alert) or (alert.about_source and step.excuse == "accepted")):
        why = _(NO_RECOVERY[step.excuse])  # In those two cases the alert's own sentence says so.
    elif (
        change == "worse"
        and before.told
        and not (then and then.alert.figure.median == before.told.figure and tonight.moved)
    ):
        why = _(
            "It has risen from {figure} since the last message.",
            figure=number(before.told.figure, 6 if alert.figure.lower is None else 2),
        )
    if then and then.alert.key != alert.key and then.alert.limit != alert.limit:
        why = prose(
            _(
                "The limit went from {before} to {after}.",
                before=number(then.alert.limit, 6),
                after=number(alert.limit, 6),
            ),
            why,
        )
    told = alert_sentence(alert, clock)
    sentence = prose(told, why) if change == "worse" else prose(why, told)
    sentence = sentence.replace("`faultcast accept-drop`", f"`{ACCEPT}`")
    if alert.key == RECORD_COUNT and alert.state == "firing":
        sentence = prose(sentence, _("If the drop is right, run: {command}", command=ACCEPT))
    moved = () if step.excuse in ("method", "upgrade") else tonight.moved
    is_repeated = change == "worse" or (bool(moved) and alert.figure.lower is not None and change != "ended")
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
        before=prose(*(cause.fact for cause in moved), "" if is_repeated else _before(then)),
        answers=summary.answers,
        changes=summary.changes,
        fields=_fields(alert),
        about_source=alert.about_source,
        # Versions that were dormant last saw the source at other sizes.
        alike=f"{summary.configured_as} {cause.name}" if cause.name == "records-fell" and summary.family else alike,
        brief=brief,
        weight=most if isinstance(most := cause.figures.get("most"), int) else summary.pressure,
        standing=_(
            "Overall, for {product} on {day}: {state}.",
            product=summary.product,
            day=day(summary.issued),
            state=summary.headline,
        )
        if summary.run
        else "",
        reports=summary.pdf,
    )


def ended(product: str, family: str, key: str, before: RuleState, why: str) -> News:
    """Word the news of a rule that is no longer judged."""
    assert before.told is not None
    then, told = before.judged, before.told
    title = terms.title(then.alert.title) if then else key
    last = _("{rule} was {state} when it was last judged.", rule=title, state=term(told.state))
    return News(
        product=product,
        family=family,
        change="ended",
        subject=_("{rule} no longer judged", rule=title.lower()),
        sentence=prose(why, last),
        before=_before(then),
        fields={"rule": key.partition(">")[0], "state": "ended", "limit": then.alert.limit if then else None},
    )


def at_rest(last: Summary) -> News:
    sentence = _(
        "Nobody has reported against this release for a long time, so it now rests: no new report is made, and no "
        "reminder is sent. Its limits are not met, and it wakes on any change."
    )
    return News(
        product=last.product,
        family=last.configured_as,
        change="changed",
        subject=_("it now rests"),
        sentence=sentence,
        alike=sentence,
    )


def method_changed(summary: Summary, result: Result) -> News | None:
    if not (sentence := method_change(result)):
        return None
    fix = _(
        "Check the limits, or keep the old figures with forecast_method = {method}.",
        method=result.earlier_runs[-1].made_by,
    )
    return News(
        product=summary.product,
        family=summary.configured_as,
        change="changed",
        subject=_("the forecast method"),
        sentence=sentence,
        before="" if result.run.method < LATEST_METHOD else fix,
        reports=summary.pdf,
    )


def _fields(alert: Alert) -> dict[str, str | float | None]:
    figure = {"figure": alert.figure.median, "lower": alert.figure.lower, "upper": alert.figure.upper}
    return {"rule": alert.figure_key, "state": alert.state, "limit": alert.limit, **figure}


def _subject(alert: Alert) -> str:
    title = terms.title(alert.title).lower()
    if alert.limit is None:
        return title
    if alert.state == "undetermined":
        return _("{rule}, limit {limit}", rule=title, limit=number(alert.limit, 6))
    figure = beside(alert.figure.median, [alert.limit], 3 if alert.figure.lower is None else 2)
    return _("{rule} {figure}, limit {limit}", rule=title, figure=figure, limit=number(alert.limit, 6))


def _before(then: StoredAlert | None) -> str:
    if then is None or then.alert.limit is None:
        return ""
    alert, known = then.alert, {"day": day(then.day), "limit": number(then.alert.limit, 6)}
    if alert.state == "undetermined":
        return _("On {day} the limit of {limit} could not be judged.", **known)
    return _("On {day} it was {figure}, against a limit of {limit}.", figure=alert_figure(alert), **known)
