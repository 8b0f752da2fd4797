"""The charts that every report with failure data has."""

from datetime import datetime, time

from faultcast.data import Clock
from faultcast.forecast.estimate import DECISIVE
from faultcast.report.axes import time_axis
from faultcast.report.plot import BAND, BLUE, FULL, GREY, HALF, Chart, Mark, line, plot
from faultcast.report.wording import is_supported
from faultcast.result import Result, Timeline


def data_charts(result: Result) -> dict[str, Chart | None]:
    if (timeline := result.timeline) is None:
        return {}
    return {
        "fan": _fan(result, timeline),
        "rate": _rate(result, timeline),
        "trend": _trend(result),
        "fit": _fit(result, timeline),
        "backtest": _backtest(result),
        "history": _history(result),
    }


def _fan(result: Result, timeline: Timeline) -> Chart:
    found, fan = timeline.cumulative.values[-1], result.estimate.fan if result.estimate else ()
    marks = [line(timeline.cumulative, "Found")]
    if fan:
        times = [timeline.end, *(ahead.time for ahead in fan)]
        lower, median, upper = (
            [found, *(found + getattr(ahead.faults, end) for ahead in fan)] for end in ("lower", "median", "upper")
        )
        label = "Forecast" if is_supported(result) else "Forecast, resting on assumptions"
        marks += [Mark("band", times, lower, "90% range", BAND, to=upper), Mark("line", times, median, label, BLUE, 1)]
    return plot("Faults found" + (", and to come" if fan else ""), marks, result.clock, height=270, top=5 * found)


def _rate(result: Result, timeline: Timeline) -> Chart:
    rate = timeline.rate
    bars = Mark("bars", (0, *rate.times[:-1]), rate.values, colour=BLUE, to=rate.times)
    return plot(f"Faults found per {timeline.unit or 'time unit'}", [bars], result.clock, width=HALF, height=150)


def _trend(result: Result) -> Chart | None:
    if result.trend is None or len((running := result.trend.running).times) < 2:
        return None
    ends = running.times[0], running.times[-1]
    marks = Mark("band", ends, (-2, -2), "No trend (±2)", BAND, to=(2, 2)), Mark("line", running.times, running.laplace)
    return plot("Laplace factor so far: below the band is growth", marks, result.clock, width=HALF, height=150)


def _fit(result: Result, timeline: Timeline) -> Chart | None:
    if result.outlook is None:
        return None
    marks = line(timeline.cumulative, "Found", GREY), line(result.outlook.mean, result.outlook.title, BLUE, 1)
    return plot("The fitted curve", marks, result.clock, width=HALF, height=150)


def _backtest(result: Result) -> Chart | None:
    if not (result.backtest and (replays := result.backtest.replays) and result.timeline and result.estimate):
        return None
    times = [*(replay.time for replay in replays), result.timeline.end]
    ranges = [*(replay.residual for replay in replays), result.estimate.calibrated_residual]
    lower, median, upper = ([getattr(r, end) for r in ranges] for end in ("lower", "median", "upper"))
    marks = (
        Mark("band", times, lower, "90% range", BAND, to=upper),
        Mark("line", times, median, "Estimate", BLUE),
        Mark("dots", times[:-1], [replay.found_since for replay in replays], "Found since"),
    )
    top = 3 * max(*median, replays[0].found_since)
    return plot("Residual faults, as estimated on past days", marks, result.clock, width=HALF, height=150, top=top)


def _history(result: Result) -> Chart | None:
    runs = [*result.earlier_runs, *filter(None, [result.snapshot])]
    by_day = {run.issued: run.residual for run in runs if run.basis in DECISIVE and run.residual.upper}
    if len(by_day) < 2:
        return None
    days = sorted(by_day)
    clock, times = Clock("day", datetime.combine(days[0], time())), [(day - days[0]).days for day in days]
    lower, median, upper = ([getattr(by_day[day], end) for day in days] for end in ("lower", "median", "upper"))
    marks = Mark("band", times, lower, "90% range", BAND, to=upper), Mark("line", times, median, "Estimate", BLUE)
    across = time_axis(clock, 0, max(times[-1], 2), FULL // 80)
    return plot("Residual faults, as each run reported them", marks, across, height=110)
