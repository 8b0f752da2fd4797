"""A chart for each configured method."""

from collections.abc import Iterator

from faultcast.analysis.result import Result
from faultcast.core.failure_data import Clock
from faultcast.core.text.formatting import number, unit_of
from faultcast.core.text.i18n import _, term
from faultcast.core.values import Series
from faultcast.planning.borrowed_rate import BorrowedRate
from faultcast.planning.cost import ReleaseCost
from faultcast.report.charts import svg
from faultcast.report.charts.svg import BAND, BLUE, GREY, HALF, INK, RED, Chart, Mark, line, plot
from faultcast.report.text import terms

COLOURS = (BLUE, INK, GREY, RED)


def method_charts(result: Result) -> Iterator[tuple[str, Chart]]:
    methods, clock = result.methods, result.clock
    if methods.borrow:
        yield from _borrowed(methods.borrow, result)
    if model := methods.phases:
        seen = [phase.observed for phase in model.phases if phase.observed is not None]
        expected = _columns([phase.expected for phase in model.phases], _("Model"))
        marks = [expected, Mark("dots", range(len(seen)), seen, _("Observed"))]
        across = svg.category_axis([terms.phase(phase.name) for phase in model.phases])
        yield "phases", plot(_("Faults found in each phase"), marks, across, height=130)
    if riac := methods.riac_217plus:
        rates, quarters = riac.failures_per_million_hours, riac.faults_by_quarter
        for name, title, values, unit in (
            ("riac_faults", _("Faults found in each quarter"), quarters, _("quarters after release")),
            ("riac_rate", _("Failures per million hours"), rates, _("months after release")),
        ):
            bars = Mark("bars", range(len(values)), values, colour=BLUE, to=range(1, len(values) + 1))
            across = svg.number_axis(0, len(values), min(6, len(values)), unit)
            yield name, plot(title, [bars], across, width=HALF, height=140)
    if field := methods.field:
        predicted = enumerate(field.predictions.values())
        marks = [line(p.cumulative, term(p.title), COLOURS[i % 2 * 2], i + 1) for i, p in predicted]
        marks.append(line(field.cumulative, _("Seen in the field")))
        yield "field", plot(_("Faults since release"), marks, Clock(field.time_unit), height=150)
    if methods.cost and result.timeline and any(option.curve.times for option in methods.cost):
        yield "cost", _cost(methods.cost, result.timeline.end, clock)
    if rate := methods.failure_rate:
        density, ends = rate.density, rate.rate.interval
        points = zip(density.times, density.values, strict=True)
        inside = [(x, y) for x, y in points if (ends.lower or 0) <= x <= (ends.upper or 0)]
        label = _interval(rate.level)
        marks = [Mark("band", [x for x, _ in inside], [0] * len(inside), label, BAND, to=[y for _, y in inside])]
        across = svg.number_axis(0, max(density.times, default=1), 7, _("failures per {unit}", unit=unit_of(clock)))
        marks.append(line(density, _("Density"), BLUE))
        yield "failure_rate", plot(_("What the rate may be"), marks, across, height=130)
    if fixes := methods.fixes:
        marks = [line(fixes.found, _("Found")), line(fixes.fixed, _("Fixed"), BLUE, 1)]
        marks.append(line(fixes.open, _("Open"), RED, 2))
        yield "fixes", plot(_("Faults found and fixed"), marks, clock, height=140)


def _interval(level: float) -> str:
    return _("{level}% interval", level=number(100 * level, 6))


def _columns(values: list[float], label: str) -> Mark:
    places = range(len(values))
    return Mark("bars", [i - 0.35 for i in places], values, label, BAND, to=[i + 0.35 for i in places])


def _fitted(found: Series, model: Series) -> list[Mark]:
    return [line(found, _("Found"), GREY), line(model, _("Model"), BLUE, 1)]


def _borrowed(borrowed: BorrowedRate, result: Result) -> Iterator[tuple[str, Chart]]:
    assert result.timeline is not None
    lower, upper = borrowed.lower_by_time, borrowed.upper_by_time
    band = Mark("band", lower.times, lower.values, _interval(borrowed.level), BAND, to=upper.values)
    charts = {
        "total": (_("The total, as estimated at each time"), [band, line(borrowed.total_by_time, _("Total"), BLUE)]),
        "ahead": (_("Faults expected to remain"), [line(borrowed.remaining_ahead, _("Remaining"), BLUE)]),
        "fit": (_("Faults found"), _fitted(result.timeline.cumulative, borrowed.mean)),
        "rate": (_("Intensity"), _fitted(result.timeline.rate, borrowed.intensity)),
    }
    for name, (title, marks) in charts.items():
        top = 3 * borrowed.total if name == "total" else None
        yield f"borrow_{name}", plot(title, marks, result.clock, width=HALF, height=130, top=top)


def _cost(options: tuple[ReleaseCost, ...], now: float, clock: Clock) -> Chart:
    marks = [line(option.curve, terms.title(option.title), COLOURS[i % 3], i) for i, option in enumerate(options)]
    best = [(o.best_time, o.best_cost) for o in options if o.best_time is not None and o.best_cost is not None]
    costs = [cost for option in options for cost in option.curve.values]
    marks.append(Mark("dots", [time for time, _ in best], [cost for _, cost in best], _("Lowest cost"), RED))
    marks.append(Mark("line", (now, now), (min(costs), max(costs)), _("Now"), GREY, 4))
    return plot(_("The cost of releasing at each time"), marks, clock, height=170, floor=min(costs))
