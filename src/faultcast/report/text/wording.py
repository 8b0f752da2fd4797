"""A result's state, scope and alerts in plain words, for the PDF, the terminal and the messages."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from textwrap import shorten

from faultcast.analysis.limits.requirements import Rating
from faultcast.analysis.limits.rules import HELD_BY_HYSTERESIS, Alert, with_verdict
from faultcast.analysis.metrics import Metric
from faultcast.analysis.result import Result
from faultcast.core.failure_data import Clock
from faultcast.core.text.formatting import beside, coming, day, number, percent, shortened, span, when
from faultcast.core.text.i18n import _, marked, prose, series, term
from faultcast.forecast.estimate import DECISIVE
from faultcast.report.text import terms
from faultcast.report.text.blocks import Answer, Tone, faults, ranged
from faultcast.settings.metric_catalogue import CATALOGUE

SCOPE_WIDTH, MOVED_ON, UNMET_NAMED = 60, 0.5, 3
TONES: dict[str, Tone] = {
    **dict.fromkeys(("ok", "pass", "growth"), "good"),
    **dict.fromkeys(("firing", "failed", "fail", "decay"), "bad"),
    **dict.fromkeys(("undetermined", "inconclusive", "none"), "unsure"),
    "no limit": "plain",
}
TRENDS = {"growth": marked("falling"), "decay": marked("rising"), "none": marked("no clear trend")}


def takes_new_code(result: Result) -> bool:
    """Tell whether the product takes new code, in which case no growth curve describes it."""
    return bool(result.estimate and result.estimate.fan and result.estimate.development in ("releases", "continuous"))


def has_growth_curve(result: Result) -> bool:
    return not (takes_new_code(result) or (result.estimate and result.estimate.in_code))


def with_doubt(answers: Iterable[Answer], result: Result) -> tuple[Answer, ...]:
    """Take the green from every answer on data that cannot be trusted."""
    return tuple(replace(a, tone="unsure") if result.is_doubtful and a.tone == "good" else a for a in answers)


def is_supported(result: Result) -> bool:
    return result.estimate is not None and result.estimate.basis in DECISIVE


def has_sound_forecast(result: Result) -> bool:
    """Tell whether the faults to come rest on more than an assumption."""
    return is_supported(result) or takes_new_code(result)


def grounds(result: Result) -> str:
    """Say how the faults in the code were counted. A growth curve has a section of its own."""
    return result.estimate.why(with_remedy=False) if result.estimate and result.estimate.in_code else ""


def residual_in_brief(result: Result) -> str:
    if is_supported(result):
        return faults(result.residual, bounds_on(result, "residual-faults"))
    if result.estimate and takes_new_code(result):
        ahead = coming(result.clock, result.estimate.horizon)
        return _("not defined; {faults} in {coming}", faults=figure_of(result, "expected-faults"), coming=ahead)
    return _("no reliable estimate")


def rests_on(result: Result, cause: str) -> bool:
    return bool(result.estimate and result.estimate.cause and result.estimate.cause.name == cause)


def is_milestone(result: Result) -> bool:
    return bool(result.data and result.data.by_milestone and result.product.filter.versions)


def trend_in_brief(result: Result) -> str:
    trend = result.trend
    if rests_on(result, "fell-with-testing"):
        return _("fell only with the testing")
    if is_milestone(result):
        return _("not shown by a milestone")
    if result.estimate and has_moved_on(result):
        return _("the release has left use") if result.estimate.is_unused else _("tickets have moved on")
    if rests_on(result, "died-down"):
        return _("tickets have died down")
    if trend is None or trend.adjusted is None:
        return _("too little data")
    # A tracker's early years say nothing of today.
    verdict = trend.recent.verdict if trend.recent and takes_new_code(result) else trend.prevailing
    return _(TRENDS[verdict])


def tone_of(result: Result) -> Tone:
    tone = TONES[with_verdict(result.status, result.verdict)]
    return "unsure" if tone == "good" and is_close(result) else tone


def is_close(result: Result) -> bool:
    return any(alert.is_close for alert in result.alerts)


def source_doubts(result: Result) -> list[str]:
    doubts = (alert for alert in result.alerts if alert.about_source and alert.state != "ok")
    return [alert_sentence(alert, result.clock, with_remedy=False) for alert in doubts]


def status_line(result: Result) -> str:
    """Say how the product stands: by its alerts, by its verdict, or by both."""
    verdict = [_("Verdict: {verdict}", verdict=term(result.verdict))] if result.verdict else []
    is_all = verdict and (result.status == "no limit" or (result.run.kind, result.status) == ("evaluation", "ok"))
    return " · ".join(verdict if is_all else [*verdict, _alerts_line(result)])


def _alerts_line(result: Result) -> str:
    firing = [alert for alert in result.alerts if alert.state == "firing"]
    if any(not alert.about_source for alert in firing):
        return _("Alert: a limit is broken")
    if firing:
        return _("Alert: the data cannot be trusted")
    if result.left_use and result.status != "undetermined":
        return _("Left use: its forecast is no longer judged")
    lines = {"ok": _("Every limit is probably met"), "undetermined": _("Undetermined: a limit cannot be judged")}
    if is_close(result):
        lines["ok"] = _("Close: a limit is only just met")
    elif result.estimate and result.estimate.model:
        lines["ok"] = _("Every limit is met, if the named model holds")
    return lines.get(result.status, _("No limit is set"))


def method_change(result: Result) -> str:
    """Say that the last run was made by another forecast method, unless that changes nothing for this product."""
    last = result.earlier_runs[-1] if result.earlier_runs else None
    if not (last and result.estimate and last.made_by != result.run.method):
        return ""
    if result.estimate.development is None or last.residual == result.residual:
        return ""
    return _(
        "The forecast method changed from {old} to {new}. The residual was {before}, and is now {after}. "
        "The product has not changed.",
        old=last.made_by,
        new=result.run.method,
        before=faults(last.residual) if last.basis in DECISIVE else _("no reliable figure"),
        after=residual_in_brief(result) if is_supported(result) else _("no reliable figure"),
    )


def has_moved_on(result: Result) -> bool:
    """Tell whether a release's tickets fall because people name newer releases, which says nothing of its code."""
    return bool((estimate := result.estimate) and (estimate.is_unused or (estimate.moved_on or 0) >= MOVED_ON))


def scope(result: Result) -> str:
    """Say which records the filter lets through, but for a version that the product is named by."""
    wanted = result.product.filter
    patterns = {
        "version": () if wanted.versions == (result.product.version,) else wanted.versions,
        "component": wanted.components,
        "label": wanted.labels,
        "severity": wanted.severities,
    }
    parts = [
        f"{term(field)} {shorten(', '.join(listed), SCOPE_WIDTH, placeholder='…')}"
        for field, listed in patterns.items()
        if listed
    ]
    parts += [_("created from {day}", day=day(wanted.since))] if wanted.since else []
    parts += [_("created up to {day}", day=day(wanted.until))] if wanted.until else []
    return _("Only: {listed}", listed=series(parts)) if parts else ""


def code_read(result: Result) -> str:
    facts = result.repository
    if not (facts and facts.ref):
        return ""
    return _("Code: {ref}, last commit {day}", ref=shortened(facts.ref), day=day(facts.committed))


def bounds_on(result: Result, figure: str) -> list[float | None]:
    """List the limits on a figure, so that it is written with the same digits wherever it stands."""
    ratings = (rating for rating in result.assessment.ratings if rating.metric == figure)
    limits = [alert.limit for alert in result.alerts if alert.figure_key == figure]
    if figure in CATALOGUE and CATALOGUE[figure].unit == "per {time_unit}":
        limits.append(0)  # In a small unit of time, any rate is tiny.
    return limits + [bound for rating in ratings for bound in (rating.limit, rating.target, rating.exceeds)]


def is_limited(result: Result, figure: str) -> bool:
    """Tell whether page one's table of limits gives a figure, so that no other part needs to."""
    rules = () if result.run.kind == "evaluation" else result.alerts
    rated = [rating.metric for rating in result.assessment.ratings if result.verdict]
    return figure in (*rated, *(alert.figure_key for alert in rules if alert.state != "undetermined"))


def times_usual(multiple: float | None) -> str:
    if multiple is None:
        return ""
    shown = number(multiple, 2)
    return _("That is the usual.") if shown == "1" else _("That is {multiple} times the usual.", multiple=shown)


def alert_figure(alert: Alert) -> str:
    if alert.figure.lower is None:
        return beside(alert.figure.median, [alert.limit], 3)
    return ranged(alert.figure, terms.unit(alert.unit), [alert.limit])


def limit_of(alert: Alert) -> str:
    return f"{number(alert.limit, 6)} {terms.unit(alert.unit)}".strip()


def bound_of(limit: float, key: str) -> str:
    """Write a limit where no unit stands beside it. A multiple must not read as a count."""
    return f"{number(limit, 6)} {_('times the usual')}" if ":times-usual" in key else number(limit, 6)


def alert_sentence(alert: Alert, clock: Clock, *, with_remedy: bool = True) -> str:
    remark = alert_remark(alert, clock, with_remedy=with_remedy)
    said = {"title": terms.title(alert.title), "limit": limit_of(alert)}
    if alert.limit is None:
        return _("{title}: {text}", text=remark, **said)
    if alert.state == "undetermined":
        return prose(_("{title}: the limit of {limit} cannot be judged.", **said), remark)
    return prose(_("{title}: {figure}, against a limit of {limit}.", figure=alert_figure(alert), **said), remark)


def alert_remark(alert: Alert, clock: Clock, *, with_remedy: bool) -> str:
    """Say why an alert is in its state, and what is to be expected of it."""
    if alert.state == "undetermined":
        return alert.why(with_remedy=with_remedy)
    parts = [] if alert.chance is None else [_("The chance of exceeding it is {chance}.", chance=percent(alert.chance))]
    if alert.chance is None or alert.cause == HELD_BY_HYSTERESIS:
        parts.append(alert.why(with_remedy=with_remedy))
    if alert.assumes_steady_testing:
        parts.append(_("That assumes steady testing: a lull would look the same."))
    if alert.met_at is not None:
        moment = clock.date(alert.met_at)
        month = _("the end of {month}", month=day(moment, "yMMMM"))
        by = month if moment else when(clock, float(f"{alert.met_at:.3g}"))
        parts.append(_("It will probably be met by {when}.", when=by))
    return prose(*parts)


def rating_sentence(rating: Rating, result: Result) -> str:
    metric, bounds = result.metrics[rating.metric], bounds_on(result, rating.metric)
    figures = {"title": terms.title(metric.title), "limit": bound_of(rating.limit, rating.metric)}
    if metric.value is None:
        return prose(_("{title}: the limit of {limit} cannot be judged.", **figures), rating.why())
    figure = metric_figure(metric, bounds, _("times the usual") if ":times-usual" in rating.metric else "")
    return prose(_("{title}: {figure}, against a limit of {limit}.", figure=figure, **figures), rating.why())


def metric_figure(metric: Metric, bounds: Sequence[float | None], unit: str = "") -> str:
    figure = f"{metric_value(metric, bounds)} {unit}".strip()
    if metric.status != "estimated":
        return figure
    ends = span(metric.lower, metric.upper, bounds)
    return _("{figure} ({level} range {span})", figure=figure, level=percent(metric.level), span=ends)


def figure_of(result: Result, key: str, unit: str = "") -> str:
    """Write a metric with its range, in the one rounding that it has on every page."""
    return metric_figure(result.metrics[key], bounds_on(result, key), unit)


def metric_span(metric: Metric, bounds: Sequence[float | None]) -> str:
    """Write a metric's range for a column of 90% ranges, with its level if that is another."""
    return span(metric.lower, metric.upper, bounds) + (f" ({percent(metric.level)})" if metric.level != 0.9 else "")


def metric_value(metric: Metric, bounds: Iterable[float | None]) -> str:
    """Write a metric's value as every page does, with enough digits to show on which side of each bound it lies."""
    return beside(metric.value, bounds, 2 if metric.status == "estimated" else 3)


def verdict_notes(result: Result) -> list[str]:
    """Name the requirements that do not pass, the worst first, and say what the verdict rests on."""
    unmet = [each for worst in ("fail", "inconclusive") for each in result.assessment.ratings if each.verdict == worst]
    notes = [rating_sentence(rating, result) for rating in unmet[:UNMET_NAMED]]
    notes += [_("and {count} more", count=len(unmet) - UNMET_NAMED)] if len(unmet) > UNMET_NAMED else []
    return notes + named_model_notes(result)


def named_model_notes(result: Result) -> list[str]:
    notes = []
    if result.estimate and result.estimate.model and result.assessment.ratings:
        model = term(result.fits[result.estimate.model].title)
        notes.append(_("The verdict rests on the named model, {model}.", model=model))
    return notes + [cause.fact for cause in result.assessment.dissent]


def broken_despite_pass(result: Result) -> list[str]:
    """Word the broken alert limits, which are set apart from requirements, so that a pass does not hide them."""
    broken = [alert for alert in result.alerts if alert.state == "firing" and not alert.about_source]
    if not broken or result.assessment.verdict != "pass":
        return []
    sentences = (alert_sentence(alert, result.clock, with_remedy=False) for alert in broken)
    return [_("The requirements pass, but an alert limit is broken. The verdict does not cover it."), *sentences]
