"""The four things that a release manager asks, answered in plain sentences."""

from collections.abc import Iterator

from faultcast.analysis.result import Result
from faultcast.core.text.causes import because
from faultcast.core.text.formatting import coming, counted, duration, number, percent, rough, span, when, whole
from faultcast.core.text.i18n import _, marked, prose, term
from faultcast.forecast.estimate import Estimate
from faultcast.inputs.counting.observation import Tally
from faultcast.report.text.blocks import Answer, about, faults
from faultcast.report.text.changes import what_changed
from faultcast.report.text.shipping import planned
from faultcast.report.text.wording import (
    TONES,
    alert_sentence,
    bounds_on,
    has_moved_on,
    is_supported,
    rests_on,
    takes_new_code,
    with_doubt,
)

OVERALL = {
    "growth": marked("Over the whole period, tickets are falling."),
    "decay": marked("Over the whole period, tickets are rising."),
    "none": marked("Over the whole period, tickets are neither clearly falling nor rising."),
}
LATELY = {
    "growth": marked("Since {since}, they are falling."),
    "decay": marked("Since {since}, they are rising."),
    "none": marked("Since {since}, they are neither clearly falling nor rising."),
    "silence": marked("Since {since}, there have been none."),
}


def answers(result: Result) -> tuple[Answer, ...]:
    """Give page one's four answers. A ship date or a test plan says more than the trend, and takes its place."""
    outlook = planned(result) or (_to_expect(result) if takes_new_code(result) else _growth(result))
    first = [outlook, _remaining(result)]
    found = (
        *(first[::-1] if takes_new_code(result) and is_supported(result) else first),
        _limit(result),
        what_changed(result),
    )
    return with_doubt(found, result)


def _growth(result: Result) -> Answer:
    question, trend = _("Is reliability growing?"), result.trend
    if trend is None:
        return Answer(question, _("Not known yet"), _("There is no series of failures in test."), "unsure")
    if result.data and result.data.by_milestone and result.product.filter.versions:
        return Answer(question, _("A milestone cannot show that"), because("by-milestone").fact, "unsure")
    if result.estimate and rests_on(result, "fell-with-testing"):
        return Answer(question, _("No growth is shown"), result.estimate.why(), "unsure")
    if result.estimate and rests_on(result, "died-down"):
        return Answer(question, _("Yes, tickets have died down"), result.estimate.why(), "good")
    if result.estimate and has_moved_on(result):
        weeks, share = result.estimate.unused_weeks, percent(result.estimate.moved_on)
        detail = _("Of the latest tickets, {share} name newer releases, which share much of this code.", share=share)
        if result.estimate.is_unused:
            return Answer(question, _("The release has left use"), because("left-use", weeks=weeks).fact, "unsure")
        return Answer(question, _("Its tickets cannot show that"), detail, "unsure")
    if trend.adjusted is None:
        so_far = counted("{n} fault so far.", "{n} faults so far.", trend.failures)
        return Answer(question, _("Too little data to tell"), so_far, "unsure")
    detail = _(OVERALL[trend.verdict])
    if recent := trend.recent:
        lately = LATELY[recent.verdict if recent.failures else "silence"]
        detail = prose(detail, _(lately, since=when(result.clock, recent.start)))
    verdict = trend.prevailing
    headline = {"growth": _("Yes"), "decay": _("No, tickets are rising"), "none": _("No growth is shown")}[verdict]
    if verdict != trend.verdict:
        headline = _("Lately, yes") if verdict == "growth" else _("No, tickets are rising lately")
    if verdict != "growth" and _rests_on_other_releases(result):
        detail = prose(detail, _("An estimate can still be made, from how this tracker's other releases went."))
    return Answer(question, headline, detail, TONES[verdict])


def _rests_on_other_releases(result: Result) -> bool:
    estimate = result.estimate
    return bool(estimate and estimate.basis == "borrowed" and estimate.development == "release" and not estimate.latent)


def _to_expect(result: Result) -> Answer:
    assert result.estimate is not None
    horizon, last = result.estimate.horizon, number(result.estimate.last_horizon)
    detail = prose(
        _("These include faults in code yet to be written."),
        _("The last {duration} brought {count}.", duration=duration(result.clock, horizon), count=last),
    )
    question = _("How many faults will {coming} bring?", coming=coming(result.clock, horizon))
    return Answer(question, about(result.forecast), detail)


def _found(tally: Tally, estimate: Estimate) -> str:
    found = counted("{n} fault found so far", "{n} faults found so far", tally.faults)
    if tally.open_faults is not None:
        found = _("{found}, {count} still open", found=found, count=whole(tally.open_faults))
    if dismissed := estimate.to_be_dismissed.median:
        return _(
            "{found}, of which about {count} will be rejected or prove duplicates.", found=found, count=rough(dismissed)
        )
    return _("{found}.", found=found)


def _remaining(result: Result) -> Answer:
    question, estimate, residual = _("How many faults remain?"), result.estimate, result.residual
    if estimate is None or result.data is None:
        return Answer(
            question,
            _("No estimate from data"),
            _("The figures below come from the configured methods alone."),
            "unsure",
        )
    found, why = _found(result.data, estimate), estimate.why()
    model = term(result.fits[estimate.model].title) if estimate.model else None
    if estimate.basis == "none":
        headline = _("No residual is defined") if takes_new_code(result) else _("No estimate")
        return Answer(question, headline, prose(why, found), "unsure")
    if estimate.basis == "assumptions":
        assumed = _("On that assumption, the 90% range is {span}.", span=span(residual.lower, residual.upper))
        if model:
            assumed = _("{model} alone gives {faults}.", model=model, faults=faults(residual))
        return Answer(question, _("No reliable estimate"), prose(why, assumed, found), "unsure")
    parts = [_("These are not yet found; {found}", found=found)]
    if estimate.in_code:
        parts += _of_the_code(result, estimate)
    elif model:
        parts.append(_("The figure is that of {model} alone.", model=model))
        parts.append(_("The calibrated forecast gives {faults}.", faults=faults(estimate.calibrated_residual)))
    elif estimate.development == "releases":
        question = _("How many faults remain in today's releases?")
    elif estimate.basis == "borrowed" and estimate.development != "release":
        parts.append(why)
    elif result.forecast.median is not None:
        ahead = coming(result.clock, estimate.horizon)
        parts.append(_("Expect {faults} in {coming}.", faults=faults(result.forecast), coming=ahead))
    return Answer(question, about(residual, bounds_on(result, "residual-faults")), prose(*parts))


def _of_the_code(result: Result, estimate: Estimate) -> Iterator[str]:
    if result.residual_new.median is not None:
        yield _("New in this release line: {faults}.", faults=faults(result.residual_new))
    if estimate.cause:  # What it rests on follows below the chart.
        yield estimate.cause.model_copy(update={"figures": {"hiding": "", "age": ""}}).fact.strip()


def _limit(result: Result) -> Answer:
    question = _("Is the limit met?")
    rules = [alert for alert in result.alerts if not alert.about_source]
    if result.left_use and all(rule.state == "ok" for rule in rules):
        return Answer(question, _("No longer judged"), _("The release has left use, and its forecast has no limit."))
    if not rules:
        return (
            _requirements(result)
            if result.assessment.is_stated
            else Answer(question, _("No limit is set"), _("The figures are not judged against any."))
        )
    state = next(state for state in ("firing", "undetermined", "ok") if any(rule.state == state for rule in rules))
    deciding = [rule for rule in rules if rule.state == state]
    worst = max(deciding, key=lambda rule: rule.chance or 0)
    shown = [
        result.residual,
        *([result.forecast] if takes_new_code(result) else []),
        *([result.ship.open, result.ship.severe_open] if result.ship else []),
    ]
    detail = alert_sentence(worst, result.clock, with_remedy=False, with_figure=worst.figure not in shown)
    if len(rules) > 1:
        of_all = {"rules": len(rules), "state": term(state)}
        share = counted(
            "Of {rules} rules, {n} is {state}.", "Of {rules} rules, {n} are {state}.", len(deciding), **of_all
        )
        detail = prose(detail, share)
    headline = {"firing": _("No"), "undetermined": _("Undetermined"), "ok": _("Probably, yes")}[state]
    if state == "ok" and result.estimate and result.estimate.model:
        return Answer(question, _("Yes, if the named model holds"), detail)
    return Answer(question, headline, detail, TONES[state])


def _requirements(result: Result) -> Answer:
    verdict, ratings = result.assessment.verdict, result.assessment.ratings
    headline = {"fail": _("No"), "pass": _("Yes")}.get(verdict, term(verdict).capitalize())
    passing = sum(rating.verdict == "pass" for rating in ratings)
    detail = _("Requirements that pass: {count} of {total}.", count=passing, total=len(ratings))
    return Answer(
        _("Are the requirements met?"), headline, detail, "unsure" if result.assessment.dissent else TONES[verdict]
    )
