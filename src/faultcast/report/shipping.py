"""Open faults, the ship date and the test plan, in plain sentences."""

from faultcast.alerts.ship_day import Pace, ShipDay
from faultcast.figures import coming, day, duration, number, percent, rough
from faultcast.report.blocks import Answer, Tone, about, ranged
from faultcast.report.wording import is_supported
from faultcast.result import Result


def plan_answers(result: Result) -> list[Answer]:
    """What page one adds for a ship date or a test plan."""
    answers = [_on_the_day(result, result.ship), _limits_then(result.ship)] if result.ship else []
    return answers + _rest_of_plan(result)


def backlog_sentence(result: Result) -> str:
    if not (result.glide and result.estimate and result.data):
        return ""
    then = f"At the end of {coming(result.clock, result.estimate.horizon)}, expect {ranged(result.backlog)}."
    text = f"Open now: {number(result.data.open_faults)}. {then}"
    if severe := result.segments.severe:
        text += f" Severe and open now: {number(severe.open)}. By then: {ranged(severe.backlog)}."
        text += f" New severe faults in that time: {ranged(severe.forecast)}."
    return text


def _on_the_day(result: Result, ship: ShipDay) -> Answer:
    unfound = "No figure is given for the faults still unfound."
    if ship.unfound.median is not None:
        unfound = f"Still unfound: {ranged(ship.unfound)}."
    question = f"How many faults will be open on {day(ship.day)}?"
    if ship.open.median is None:
        why = (
            "The source gives no closing dates." if result.forecast.median is not None else "There are too few faults."
        )
        return Answer(question, "Not known", f"{why} {unfound}", "unsure")
    parts = [f"Severe among them: {ranged(ship.severe_open)}."] if ship.severe_open.median is not None else []
    parts += [unfound, *(_pace(pace) for pace in ship.paces if pace.needed or not pace.severe)]
    return Answer(question, about(ship.open), " ".join(parts))


def _pace(pace: Pace) -> str:
    goal = f"leave at most {number(pace.limit)}" if pace.limit else "leave none"
    which = "severe open" if pace.severe else "open"
    return f"To {goal} {which}, close {rough(pace.needed)} a week; lately it was {rough(pace.present)}."


def _limits_then(ship: ShipDay) -> Answer:
    question = "Will the limits be met on that day?"
    if not ship.limits:
        return Answer(question, "No limit is set", _what_if(ship) or "The figures are not judged against any.")
    parts = [
        f"{limit.title}, at most {number(limit.limit, 6)}: "
        + ("cannot be judged." if limit.chance_met is None else f"a chance of {percent(limit.chance_met)}.")
        for limit in ship.limits
    ]
    verdicts: dict[bool | None, tuple[str, Tone]] = {
        False: ("Probably not", "bad"),
        None: ("Undetermined", "unsure"),
        True: ("Probably, yes", "good"),
    }
    headline, tone = next(words for met, words in verdicts.items() if any(limit.met is met for limit in ship.limits))
    if ship.all_met_on:
        parts.append(f"The first likely day on which all hold is {day(ship.all_met_on)}.")
    elif all(limit.met is not None for limit in ship.limits):
        parts.append("Within the reach of the data, there is no likely day on which all hold.")
    return Answer(question, headline, " ".join([*parts, _what_if(ship)]).strip(), tone)


def _what_if(ship: ShipDay) -> str:
    if (what_if := ship.what_if) is None:
        return ""
    return (
        f"Closing {number(what_if.pace)} a week would leave {ranged(what_if.open)} open, "
        f"and at most {number(ship.paces[0].limit)} with a chance of {percent(what_if.chance_met)}."
    )


def _rest_of_plan(result: Result) -> list[Answer]:
    if (plan := result.test_plan) is None:
        return []
    within, after = "How many faults will the rest of the plan find?", "How many will be left after it?"
    spent = f"{number(plan.spent)} of the planned {duration(result.clock, plan.planned)} are spent."
    if plan.spent >= plan.planned:
        return [Answer(within, "The plan is used up", f"{spent} Raise the planned total to see what more would find.")]
    if plan.within.median is None:
        return [Answer(within, "No estimate", spent, "unsure")]
    left = Answer(after, about(plan.after), "More testing of the same kind would find these.")
    if not is_supported(result):
        left = Answer(after, "No reliable estimate", f"If reports die down, {ranged(plan.after)}.", "unsure")
    return [Answer(within, about(plan.within), spent), left]
