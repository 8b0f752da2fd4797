"""A result in plain sentences. The PDF, the terminal, the artifacts and the alerts all use these."""

from collections.abc import Iterator

from faultcast.alerts.rules import HELD_BY_HYSTERESIS, Alert
from faultcast.data import Clock
from faultcast.figures import coming, day, duration, number, percent, plural, rough, span, when
from faultcast.forecast.estimate import DECISIVE
from faultcast.report.blocks import Answer, Tone, about, ranged
from faultcast.result import Result

TONES: dict[str, Tone] = {
    **dict.fromkeys(("ok", "pass", "growth"), "good"),
    **dict.fromkeys(("firing", "failed", "fail", "decay"), "bad"),
    **dict.fromkeys(("undetermined", "inconclusive", "none"), "unsure"),
    "no limit": "plain",
}
TREND_WORDS = {"growth": "falling", "decay": "rising", "none": "neither clearly falling nor rising"}


def answers(result: Result) -> tuple[Answer, ...]:
    """The four things that a release manager asks."""
    if takes_new_code(result):
        first = [_to_expect(result), _remaining(result)]
        return *(first[::-1] if is_supported(result) else first), _limit(result), _change(result)
    return _growth(result), _remaining(result), _limit(result), _change(result)


def takes_new_code(result: Result) -> bool:
    """Then no growth curve describes it."""
    return bool(result.estimate and result.estimate.fan and result.estimate.development in ("releases", "continuous"))


def is_supported(result: Result) -> bool:
    return result.estimate is not None and result.estimate.basis in DECISIVE


def residual_in_brief(result: Result) -> str:
    if is_supported(result):
        return ranged(result.residual)
    if result.estimate and takes_new_code(result):
        return f"not defined; {ranged(result.forecast)} in {coming(result.clock, result.estimate.horizon)}"
    return "no reliable estimate"


def _rests_on(result: Result, cause: str) -> bool:
    return bool(result.estimate and result.estimate.cause and result.estimate.cause.name == cause)


def trend_in_brief(result: Result) -> str:
    if _rests_on(result, "fell-with-testing"):
        return "no growth"
    if _rests_on(result, "died-down"):
        return "reports have died down"
    if result.trend is None or result.trend.adjusted is None:
        return "too little data"
    return {"growth": "reports falling", "decay": "reports rising", "none": "no growth"}[result.trend.prevailing]


def status_line(result: Result) -> str:
    firing = [alert for alert in result.alerts if alert.state == "firing"]
    if any(not alert.about_source for alert in firing):
        return "Alert: a limit is broken"
    if firing:
        return "Alert: the data cannot be trusted"
    lines = {"ok": "Every limit is probably met", "undetermined": "Undetermined: a limit cannot be judged"}
    if result.estimate and result.estimate.model:
        lines["ok"] = "Every limit is met, if the named model holds"
    return lines.get(result.status, "No limit is set")


def alert_sentence(alert: Alert, clock: Clock) -> str:
    if alert.limit is None:
        return f"{alert.title}: {alert.reason}"
    limit = f"{number(alert.limit, 6)} {alert.unit}".strip()
    if alert.state == "undetermined":
        return f"{alert.title}: the limit of {limit} cannot be judged. {alert.reason}"
    figure = number(alert.figure.median) if alert.figure.lower is None else ranged(alert.figure, alert.unit)
    parts = [f"{alert.title}: {figure}, against a limit of {limit}."]
    parts.append(alert.reason if alert.chance is None else f"The chance of exceeding it is {percent(alert.chance)}.")
    if alert.chance is not None and alert.cause == HELD_BY_HYSTERESIS:
        parts.append(alert.reason)
    if alert.met_at is not None:
        moment = clock.date(alert.met_at)
        by = f"the end of {moment:%B %Y}" if moment else when(clock, float(f"{alert.met_at:.3g}"))
        parts.append(f"It will probably be met by {by}.")
    return " ".join(parts)


def _growth(result: Result) -> Answer:
    question, trend = "Is reliability growing?", result.trend
    if trend is None:
        return Answer(question, "Not known yet", "The product has no failure data.", "unsure")
    if result.estimate and _rests_on(result, "fell-with-testing"):
        return Answer(question, "No growth is shown", result.estimate.reason, "unsure")
    if result.estimate and _rests_on(result, "died-down"):
        return Answer(question, "Yes, reports have died down", result.estimate.reason, "good")
    if trend.adjusted is None:
        return Answer(question, "Too little data to tell", f"{plural(trend.failures, 'fault')} so far.", "unsure")
    detail = f"Over the whole period, reports are {TREND_WORDS[trend.verdict]}."
    if trend.recent:
        since = when(result.clock, trend.recent.start)
        lately = f"they are {TREND_WORDS[trend.recent.verdict]}" if trend.recent.failures else "there have been none"
        detail += f" Since {since}, {lately}."
    verdict = trend.prevailing
    headline = {"growth": "Yes", "decay": "No, reports are rising", "none": "No growth is shown"}[verdict]
    if verdict != trend.verdict:
        headline = "Lately, yes" if verdict == "growth" else "No, reports are rising lately"
    return Answer(question, headline, detail, TONES[verdict])


def _to_expect(result: Result) -> Answer:
    assert result.estimate is not None
    last = f"The last {duration(result.clock, result.estimate.horizon)} brought {number(result.estimate.last_horizon)}."
    detail = f"These include faults in code yet to be written. {last}"
    question = f"How many faults will {coming(result.clock, result.estimate.horizon)} bring?"
    return Answer(question, about(result.forecast), detail)


def _remaining(result: Result) -> Answer:
    question, estimate, residual = "How many faults remain?", result.estimate, result.residual
    if estimate is None or result.data is None:
        return Answer(question, "No estimate from data", _prediction(result), "unsure")
    found = f"{plural(result.data.faults, 'fault')} found so far"
    if result.data.open_faults is not None:
        found += f", {result.data.open_faults:,} still open"
    if dismissed := estimate.to_be_dismissed.median:
        found += f", of which about {rough(dismissed)} will be rejected or prove duplicates"
    if estimate.basis == "none":
        return Answer(
            question,
            "No residual is defined" if takes_new_code(result) else "No estimate",
            f"{estimate.reason} {found}.",
            "unsure",
        )
    if estimate.basis == "assumptions":
        assumed = f"On that assumption, the 90% range is {span(residual.lower, residual.upper)}."
        if estimate.model:
            assumed = f"{result.fits[estimate.model].title} alone gives {ranged(residual)}."
        return Answer(question, "No reliable estimate", f"{estimate.reason} {assumed} {found}.", "unsure")
    detail = f"These are not yet found; {found}."
    if estimate.model:
        detail += (
            f" The figure is that of {result.fits[estimate.model].title} alone."
            f" The calibrated forecast gives {ranged(estimate.calibrated_residual)}."
        )
    elif estimate.development == "releases":
        question = "How many faults remain in today's releases?"
    elif estimate.basis == "borrowed" and estimate.development != "release":
        detail += f" {estimate.reason}"
    elif result.forecast.median is not None:
        detail += f" Expect {ranged(result.forecast)} in {coming(result.clock, estimate.horizon)}."
    return Answer(question, about(residual), detail)


def _prediction(result: Result) -> str:
    if riac := result.methods.riac_217plus:
        return f"From size and process alone, 217Plus predicts {rough(riac.initial_faults)} faults at release."
    if phases := result.methods.phases:
        return f"The phase-based model leaves {rough(phases.remaining)} faults after phase {phases.through}."
    return "A failure rate, as given below, does not say how many faults remain."


def _limit(result: Result) -> Answer:
    question = "Is the limit met?"
    rules = [alert for alert in result.alerts if not alert.about_source]
    if not rules:
        return Answer(question, "No limit is set", "The figures are not judged against any.")
    state = next(state for state in ("firing", "undetermined", "ok") if any(rule.state == state for rule in rules))
    deciding = [rule for rule in rules if rule.state == state]
    detail = alert_sentence(max(deciding, key=lambda rule: rule.chance or 0), result.clock)
    if len(rules) > 1:
        detail += f" Of {len(rules)} rules, {len(deciding)} {'is' if len(deciding) == 1 else 'are'} {state}."
    headline = {"firing": "No", "undetermined": "Undetermined", "ok": "Probably, yes"}[state]
    if state == "ok" and result.estimate and result.estimate.model:
        return Answer(question, "Yes, if the named model holds", detail)
    return Answer(question, headline, detail, TONES[state])


def _change(result: Result) -> Answer:
    question, now = "What changed since the last run?", result.snapshot
    if now is None:
        return Answer(question, "Nothing to compare", "The product has no failure data.")
    if not result.earlier_runs:
        if result.run.as_of:
            return Answer(question, "This is a replay", f"It uses what was known on {day(result.run.as_of)}.")
        if result.run.tracked:
            return Answer(question, "This is the first run", "The next report will compare with this one.")
        return Answer(question, "No earlier run", "This report was made from one file, with no history.")
    last = result.earlier_runs[-1]
    if last.counted_as != now.counted_as:
        detail = f"The source, filter or counting rules differ from those of {day(last.issued)}."
        return Answer(question, "The settings changed", f"{detail} Faults went from {last.faults:,} to {now.faults:,}.")
    added = now.faults - last.faults
    headline = (
        plural(added, "new fault") if added > 0 else f"{plural(-added, 'fault')} fewer" if added else "No new fault"
    )
    return Answer(question, headline, " ".join(_changes(result)))


def _changes(result: Result) -> Iterator[str]:
    now, last = result.snapshot, result.earlier_runs[-1]
    assert now is not None
    yield f"The last run was on {day(last.issued)}."
    if now.observed_until and now.observed_until == last.observed_until:
        yield "The data reaches no further than it did then."
    before, after = (
        rough(run.residual.median) if run.basis in DECISIVE else "no reliable figure" for run in (last, now)
    )
    if before != after:
        yield f"The residual estimate went from {before} to {after}."
    elif is_supported(result):
        yield f"The residual estimate stays at {after}."
    if None not in (now.open_faults, last.open_faults) and now.open_faults != last.open_faults:
        yield f"Open faults went from {last.open_faults:,} to {now.open_faults:,}."
    for alert in result.alerts:
        if last.states.get(alert.key, alert.state) != alert.state:
            yield f"{alert.title} went from {last.states[alert.key]} to {alert.state}."
