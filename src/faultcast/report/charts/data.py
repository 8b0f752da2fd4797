"""The charts that every report with failure data has."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime, time
from functools import partial
from itertools import pairwise

from faultcast.analysis.limits.rules import rests_on_doubtful_data
from faultcast.analysis.result import Result, Timeline
from faultcast.core.failure_data import Clock
from faultcast.core.text.formatting import unit_of, units, when
from faultcast.core.text.i18n import _, term
from faultcast.core.values import Range, Series
from faultcast.forecast.estimate import DECISIVE, HIDDEN_MONTHS, FanPoint
from faultcast.report.charts import svg
from faultcast.report.charts.svg import BAND, BLUE, FULL, GREY, HALF, PALE_RED, RED, Axis, Chart, Mark, line, plot
from faultcast.report.text.comparison import LINES_SHOWN
from faultcast.report.text.wording import has_sound_forecast, takes_new_code

RECENT_HORIZONS = 4


def data_charts(result: Result) -> dict[str, Callable[[], Chart | None]]:
    """Give the function that draws each chart, since a report shows only a few of them."""
    if (timeline := result.timeline) is None:
        return {}
    of_timeline = {"fan": _fan, "lanes": _lanes, "plan": _plan, "rate": _rate, "fit": _fit}
    of_result = {"glide": _burndown, "trend": _trend, "backtest": _backtest, "history": _history, "hiding": _hiding}
    charts = {name: partial(draw, result, timeline) for name, draw in of_timeline.items()}
    return charts | {name: partial(draw, result) for name, draw in (of_result | {"escapes": _escapes}).items()}


def _fan(result: Result, timeline: Timeline) -> Chart:
    found, fan = timeline.cumulative.values[-1], result.estimate.fan if result.estimate else ()
    past, title = timeline.cumulative, _("Faults found, and to come") if fan else _("Faults found")
    if takes_new_code(result):
        # Years of history would flatten the forecast, so the count starts a few horizons back.
        first = bisect_left(past.times, timeline.end - RECENT_HORIZONS * (fan[-1].time - timeline.end))
        first = min(first, len(past.times) - 2)
        past = Series.of(past.times[first:], (value - past.values[first] for value in past.values[first:]))
        found, since = past.values[-1], when(result.clock, past.times[0])
        title = _("Faults found since {since}, and to come", since=since)
    marks = [line(past, _("Found"))]
    if fan:
        label = _("Forecast") if has_sound_forecast(result) else _("Forecast, resting on assumptions")
        marks += _fanned(timeline.end, found, fan, label, base=found)
    return plot(title, marks, result.clock, height=230, top=5 * found)


def _fanned(
    now: float, value: float, fan: Sequence[FanPoint], label: str, base: float = 0, colour: str = BLUE
) -> list[Mark]:
    """Draw a band and its median, from today's value. The fan's figures are added to `base`."""
    times = [now, *(ahead.time for ahead in fan)]
    lower, median, upper = ([value, *ends] for ends in _ends([ahead.faults.plus(base) for ahead in fan]))
    legend, shade = (_("90% range"), BAND) if colour == BLUE else ("", PALE_RED)
    return [Mark("band", times, lower, legend, shade, to=upper), Mark("line", times, median, label, colour, 1)]


def _ends(ranges: Sequence[Range]) -> list[list[float]]:
    """List the lower ends of some ranges, their medians and their upper ends."""
    return [[getattr(each, end) for each in ranges] for end in ("lower", "median", "upper")]


def _burndown(result: Result) -> Chart | None:
    if (burndown := result.glide) is None or not any(burndown.all.past.values):
        return None
    now, severe = burndown.all.past.times[-1], burndown.severe
    marks = _fanned(now, burndown.all.past.values[-1], burndown.all.ahead, _("Forecast"))
    top = max(*marks[0].to, *burndown.all.past.values)
    marks.append(line(burndown.all.past, _("Open")))
    if severe and any(severe.past.values):
        marks += _fanned(now, severe.past.values[-1], severe.ahead, "", colour=RED)
        marks.append(line(severe.past, _("Severe"), RED, 3))
    if ship := result.ship:
        marks.append(Mark("line", (ship.time, ship.time), (0, top), _("Ship date"), GREY, 2))
    return plot(_("Open faults, and the path ahead"), marks, result.clock, height=130)


def _plan(result: Result, timeline: Timeline) -> Chart | None:
    if not ((plan := result.test_plan) and plan.fan):
        return None
    found, left = timeline.cumulative.values[-1], svg.number_axis(0, plan.planned, FULL // 80)
    ticks = [(plan.planned - value, text) for value, text in reversed(left.ticks)]
    across = Axis(0, plan.planned, ticks, _("{units} remaining in the plan", units=units(unit_of(result.clock))))
    marks = [line(timeline.cumulative, _("Found")), *_fanned(plan.spent, found, plan.fan, _("Forecast"), base=found)]
    return plot(_("Faults found, against the testing that remains"), marks, across, height=230, top=5 * found)


def _escapes(result: Result) -> Chart | None:
    """Draw each release's escapes by its age, with the earlier releases in grey."""
    lines = [each for each in result.comparison.releases[-LINES_SHOWN:] if each.by_week] if result.comparison else []
    if not (result.comparison and any(each.by_week[-1] for each in lines)):
        return None
    marks = []
    for dash, each in enumerate(lines, 1):
        style = (BLUE, 0) if each.line == result.comparison.line else (GREY, dash)
        marks.append(Mark("line", range(len(each.by_week) + 1), (0, *each.by_week), each.line, *style))
    weeks = max(len(each.by_week) for each in lines)
    return plot(_("Escapes, by weeks since release"), marks, svg.number_axis(0, weeks, min(weeks, 13)), height=100)


def _lanes(result: Result, timeline: Timeline) -> Chart | None:
    """Draw the chart that only users' own templates still show."""
    marks = [
        line(lane.rate, lane.version or _("other or none"), BLUE, dash) for dash, lane in enumerate(timeline.lanes)
    ]
    return plot(_("Tickets a week, by release"), marks[: len(svg.DASHES)], result.clock) if marks else None


def _rate(result: Result, timeline: Timeline) -> Chart:
    rate = timeline.rate
    bars = Mark("bars", (0, *rate.times[:-1]), rate.values, colour=BLUE, to=rate.times)
    title = _("Faults found per {unit}", unit=unit_of(result.clock))
    return plot(title, [bars], result.clock, width=HALF, height=150)


def _trend(result: Result) -> Chart | None:
    """Draw the statistic that gives the verdict, so that the line ends outside the band just if there is one."""
    trend = result.trend
    if not (trend and trend.dispersion and trend.critical and len(times := trend.running.times) > 1):
        return None
    marks = (
        Mark("band", (times[0], times[-1]), [-trend.critical] * 2, _("No clear trend"), BAND, to=[trend.critical] * 2),
        Mark("line", times, [value / trend.dispersion**0.5 for value in trend.running.laplace]),
    )
    return plot(_("Adjusted Laplace factor: below the band is a fall"), marks, result.clock, width=HALF, height=150)


def _fit(result: Result, timeline: Timeline) -> Chart | None:
    if result.outlook is None:
        return None
    marks = line(timeline.cumulative, _("Found"), GREY), line(result.outlook.mean, term(result.outlook.title), BLUE, 1)
    return plot(_("The fitted curve"), marks, result.clock, width=HALF, height=150)


def _backtest(result: Result) -> Chart | None:
    if not (result.backtest and (replays := result.backtest.scored)):
        return None
    times = [replay.time for replay in replays]
    lower, _median, upper = _ends([replay.forecast for replay in replays])
    marks = (
        Mark("whiskers", times, lower, _("90% range"), BAND, to=upper),
        Mark("dots", times, [replay.actual for replay in replays], _("Then found")),
    )
    across = svg.time_axis(result.clock, times[0] - replays[0].window, times[-1] + replays[0].window, HALF // 80)
    return plot(_("Faults to come, as forecast on past days"), marks, across, width=HALF, height=150)


def _hiding(result: Result) -> Chart | None:
    if not (shares := result.origins.by_months):
        return None
    names = [f"{start}–{end}" for start, end in pairwise((0, *HIDDEN_MONTHS))] + [f"{HIDDEN_MONTHS[-1]}+"]
    lefts = [place - 0.4 for place in range(len(names))]
    bars = Mark("bars", lefts, [100 * share for share in shares], colour=BLUE, to=[left + 0.8 for left in lefts])
    title = _("Months for which faults lay hidden, in per cent")
    return plot(title, [bars], svg.category_axis(names), width=HALF, height=110)


def _history(result: Result) -> Chart | None:
    alike = (run for run in (*result.earlier_runs, result.snapshot) if run and run.made_by == result.run.method)
    runs = [run for run in alike if not rests_on_doubtful_data(run.states)]
    return over_runs({run.issued: run.residual for run in runs if run.basis in DECISIVE and run.residual.upper}, 110)


def over_runs(by_day: Mapping[date, Range], height: int) -> Chart | None:
    if len(by_day) < 2:
        return None
    days = sorted(by_day)
    clock, times = Clock("day", datetime.combine(days[0], time())), [(day - days[0]).days for day in days]
    lower, median, upper = _ends([by_day[day] for day in days])
    marks = Mark("band", times, lower, _("90% range"), BAND, to=upper), Mark("line", times, median, _("Estimate"), BLUE)
    across = svg.time_axis(clock, 0, max(times[-1], 2), FULL // 80)
    return plot(_("Residual faults, as each run reported them"), marks, across, height=height)
