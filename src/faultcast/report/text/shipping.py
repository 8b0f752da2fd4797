"""Open faults, the ship date and the test plan, in plain sentences."""

from collections.abc import Callable

from faultcast.analysis.limits.rules import CLOSE
from faultcast.analysis.limits.ship_date import LimitThen, Pace, ShipDay
from faultcast.analysis.result import Result
from faultcast.core.text.formatting import (
    NOTHING,
    coming,
    day,
    duration,
    number,
    percent,
    rough,
    two_figures,
    with_noun,
)
from faultcast.core.text.i18n import _, marked, prose
from faultcast.forecast.projection.planned_testing import Step
from faultcast.report.text import terms
from faultcast.report.text.blocks import Answer, Tone, about, cell, faults, tabulated
from faultcast.report.text.wording import bound_of, bounds_on, is_supported, with_doubt


def plan_answers(result: Result) -> list[Answer]:
    """Give the answers on a ship date or a test plan that follow the first."""
    found = [_limits_then(result, result.ship), *_rest_of_plan(result)] if result.ship else _rest_of_plan(result)[1:]
    return list(with_doubt(found, result))


def ahead(result: Result) -> list[Answer]:
    return [first, *plan_answers(result)] if (first := planned(result)) else []


def planned(result: Result) -> Answer | None:
    """Give the first answer on a ship date or a test plan."""
    return _on_the_day(result, result.ship) if result.ship else next(iter(_rest_of_plan(result)), None)


def more_testing(result: Result) -> Answer | None:
    if (more := result.more_testing) is None:
        return None
    columns: dict[str, Callable[[Step], str]] = {
        _("More testing"): lambda step: with_noun(step.wait, more.unit or "time unit"),
        _("Test effort"): lambda step: (
            with_noun(two_figures(step.effort), more.effort_unit or "hour") if step.effort else NOTHING
        ),
        _("Faults found (90% range)"): lambda step: cell(step.found),
        _("Escapes then") if more.metric == "escaped-faults" else _("Faults left"): lambda step: cell(step.left),
        _("Chance of meeting the alert limit"): lambda step: percent(step.chance_met),
    }
    basis = result.escape_basis if more.metric == "escaped-faults" else None
    is_sound = not basis.doubt if basis else is_supported(result)
    table = tabulated(columns, more.steps, "" if is_sound else _("These figures rest on assumptions."))
    return Answer(_("What would more testing bring?"), "", "", table=table, key="testing")


def paces(ship: ShipDay) -> list[str]:
    """Give the paces of closing that the limits ask for or, with no limits, those that leave none open."""
    limited = {":severe" in limit.key for limit in ship.limits if limit.key.startswith("open-faults")}
    wanted = (pace for pace in ship.paces if pace.severe in limited or not ship.limits)
    return [pace_sentence(pace) for pace in wanted if pace.needed or not pace.severe]


def backlog_sentence(result: Result) -> str:
    if not (result.glide and result.estimate and result.data):
        return ""
    horizon = coming(result.clock, result.estimate.horizon)
    now, then = number(result.metrics["open-faults"].value), faults(result.line_backlog)
    said = {"count": now, "faults": then, "coming": horizon}
    parts = [_("Open now: {count}. At the end of {coming}, expect {faults}.", **said)]
    if (severe := result.segments.severe) and severe.backlog.upper:
        parts.append(_("Severe among them: {faults}.", faults=faults(severe.backlog)))
    return prose(*parts)


def _on_the_day(result: Result, ship: ShipDay) -> Answer:
    unfound = _("No figure is given for the faults still unfound.")
    if ship.unfound.median is not None and ship.unfound == result.residual:
        unfound = ""  # A whole product's residual does not fall with time.
    elif ship.unfound.median is not None:
        unfound = _("Still unfound: {faults}.", faults=faults(ship.unfound))
    question = _("How many faults will be open on {day}?", day=day(ship.day))
    if ship.open.median is None:
        undated = (cause.fact for cause in result.missing if "closing" in cause.name)
        why = next(undated, _("The source gives no closing dates."))
        why = _("There are too few faults.") if result.forecast.median is None else why
        return Answer(question, _("Not known"), prose(why, unfound), "unsure")
    severe = faults(ship.severe_open, bounds_on(result, "open-faults:severe:ship-date"))
    among = "" if ship.severe_open.median is None else _("Severe among them: {faults}.", faults=severe)
    return Answer(question, about(ship.open, bounds_on(result, "open-faults:ship-date")), prose(among, unfound))


def _expected_to_quicken(pace: Pace, ship: ShipDay) -> bool:
    """Tell whether the last weeks' pace would miss a limit that the forecast meets."""
    left = (ship.severe_open if pace.severe else ship.open).median
    return left is not None and left <= pace.limit and pace.needed > pace.present


def pace_sentence(pace: Pace) -> str:
    if pace.limit:
        goal = marked("leave at most {limit} severe open") if pace.severe else marked("leave at most {limit} open")
    else:
        goal = marked("leave none severe open") if pace.severe else marked("leave none open")
    said = {"goal": _(goal, limit=number(pace.limit)), "needed": rough(pace.needed), "present": rough(pace.present)}
    return _("To {goal}, close {needed} a week; lately it was {present}.", **said)


def _limit_then(limit: LimitThen) -> str:
    figures = {"title": terms.title(limit.title), "limit": bound_of(limit.limit, limit.key)}
    if limit.chance_met is None:
        return _("{title}, at most {limit}: cannot be judged.", **figures)
    return _("{title}, at most {limit}: a chance of {chance}.", **figures, chance=percent(limit.chance_met))


def _limits_then(result: Result, ship: ShipDay) -> Answer:
    question = _("Will the limits be met on {day}?", day=day(ship.day))
    if not ship.limits:
        detail = prose(*paces(ship), _what_if(ship))
        if any(not alert.about_source for alert in result.alerts):  # There are limits, but none has a forecast.
            return Answer(question, _("Undetermined"), detail, "unsure")
        return Answer(question, _("No limit is set"), detail or _("The figures are not judged against any."))
    parts = [_limit_then(limit) for limit in ship.limits]
    verdicts: dict[bool | None, tuple[str, Tone]] = {
        False: (_("Probably not"), "bad"),
        None: (_("Undetermined"), "unsure"),
        True: (_("Probably, yes"), "good"),
    }
    headline, tone = next(words for met, words in verdicts.items() if any(limit.met is met for limit in ship.limits))
    if tone == "good" and any((limit.chance_met or 0) < 1 - CLOSE for limit in ship.limits):
        headline, tone = _("Probably, but it is close"), "unsure"
    if ship.all_met_on:
        parts.append(_("The first likely day on which all hold is {day}.", day=day(ship.all_met_on)))
    elif all(limit.met is not None for limit in ship.limits):
        parts.append(_("Within the reach of the data, there is no likely day on which all hold."))
    if any(_expected_to_quicken(pace, ship) for pace in ship.paces):
        parts.append(_("The forecast goes by a longer past, in which closing was faster."))
    return Answer(question, headline, prose(*parts, *paces(ship), _what_if(ship)), tone)


def _what_if(ship: ShipDay) -> str:
    if (what_if := ship.what_if) is None:
        return ""
    return _(
        "Closing {pace} a week would leave {faults} open, and at most {limit} with a chance of {chance}.",
        pace=number(what_if.pace),
        faults=faults(what_if.open),
        limit=number(ship.paces[0].limit),
        chance=percent(what_if.chance_met),
    )


def _rest_of_plan(result: Result) -> list[Answer]:
    if (plan := result.test_plan) is None:
        return []
    within, after = _("How many faults will the rest of the plan find?"), _("How many will be left after it?")
    planned = duration(result.clock, plan.planned)
    spent = _("{spent} of the planned {planned} are spent.", spent=number(plan.spent), planned=planned)
    if plan.spent >= plan.planned:
        return [Answer(within, _("The plan is used up"), spent)]
    if plan.within.median is None:
        return [Answer(within, _("No estimate"), spent, "unsure")]
    left = Answer(after, about(plan.after), _("More testing of the same kind would find these."))
    if not is_supported(result):
        assumed = _("Taken at face value: {faults}.", faults=faults(plan.after))
        left = Answer(after, _("No reliable estimate"), assumed, "unsure")
    return [Answer(within, about(plan.within), spent), left]
