"""The four parts of page one, whose words and order the PDF, the terminal, the site and the messages share."""

from collections.abc import Iterator

from faultcast.analysis.limits.requirements import Rating
from faultcast.analysis.limits.rules import Alert
from faultcast.analysis.result import Result
from faultcast.core.text.formatting import NOTHING, number
from faultcast.core.text.i18n import _, marked, prose, term
from faultcast.report.text import shipping, terms, wording
from faultcast.report.text.actions import today
from faultcast.report.text.background import trend_sentence
from faultcast.report.text.blocks import Answer, TextTable, Tone
from faultcast.report.text.changes import what_changed
from faultcast.report.text.comparison import ESCAPES, forecasts_escapes, releases
from faultcast.report.text.remaining import by_methods, leading_figures, remaining

STATES = {"firing": marked("broken"), "undetermined": marked("undetermined"), "ok": marked("met")}
WORST_FIRST = ("bad", "unsure", "good")
LimitRow = tuple[Tone, tuple[str, str, str, str]]


def page_one(result: Result) -> tuple[Answer, ...]:
    """Give the parts that have something to say. A paper's method answers before faultcast's own forecast does."""
    last = remaining(result) if result.data else None
    parts = limits(result), today(result), releases(result), by_methods(result), last
    return wording.with_doubt(filter(None, parts), result)


def answers(result: Result) -> tuple[Answer, ...]:
    """Give the four answers that users' templates have had since the first release."""
    trend = Answer(_("Trend"), wording.trend_in_brief(result).capitalize(), trend_sentence(result))
    first = [shipping.planned(result) or trend, remaining(result)]
    if wording.takes_new_code(result) and wording.is_supported(result):
        first.reverse()
    return wording.with_doubt((*first, limits(result), what_changed(result)), result)


def as_lines(answer: Answer) -> list[str]:
    """Write a part as plain text, for a message."""
    lines, table = [f"{answer.question} {answer.headline}".strip(), answer.detail], answer.table or TextTable((), ())
    for place, row in enumerate(table.rows):
        numbers = list(zip(table.header, row, strict=True))[table.words :]
        figures = (f"{title}: {cell}" for title, cell in numbers if cell != NOTHING)
        lines.append("  " + " · ".join(filter(None, (*row[: table.words], *figures, *table.links[place : place + 1]))))
    return list(filter(None, lines))


def limits(result: Result) -> Answer:
    """Say whether the limits are met. An evaluation has one pass rule, so it lists its requirements alone."""
    rules = [alert for alert in result.alerts if not alert.about_source and result.run.kind != "evaluation"]
    rows = [_of_alert(alert, result) for alert in rules]
    rows += [_of_rating(rating, result) for rating in result.assessment.ratings if result.verdict]
    rows.sort(key=lambda row: WORST_FIRST.index(row[0]))
    header = _("State"), _("Limit"), _("Figure"), ""
    table = TextTable(header, [row for _tone, row in rows], words=4, tones=[tone for tone, _row in rows])
    detail = prose(*wording.source_doubts(result), *_caveats(result))
    headline, tone = wording.status_line(result), wording.tone_of(result)
    return Answer(_("Are the limits met?"), headline, detail, tone, table if rows else None, "limits")


def _caveats(result: Result) -> Iterator[str]:
    if result.left_use:
        yield result.left_use.fact
    if result.verdict:
        yield from wording.named_model_notes(result)
    if result.run.kind == "evaluation":
        yield from wording.broken_despite_pass(result)


def _of_alert(alert: Alert, result: Result) -> LimitRow:
    name = terms.title(alert.title) + ("" if alert.limit is None else f" ≤ {wording.limit_of(alert)}")
    figure = NOTHING if alert.limit is None or alert.state == "undetermined" else _figure(alert.figure_key, result)
    remark = wording.alert_remark(alert, result.clock, with_remedy=False)
    if remark in _told_below(result):
        remark = _("See below for why.")
    tone: Tone = "unsure" if alert.is_close else wording.TONES[alert.state]
    return tone, (_("close") if alert.is_close else _(STATES[alert.state]), name, figure, remark)


def _told_below(result: Result) -> Iterator[str]:
    if result.estimate and not wording.is_supported(result):
        yield result.estimate.why(with_remedy=False)
    if result.comparison and result.escape_basis and result.escape_basis.warning:
        yield result.escape_basis.warning.fact


def _of_rating(rating: Rating, result: Result) -> LimitRow:
    metric = result.metrics[rating.metric]
    name = f"{terms.title(metric.title)} {'≤' if metric.better == 'lower' else '≥'} {number(rating.limit, 6)}"
    row = term(rating.verdict), f"{name} {terms.unit(metric.unit)}".strip(), _figure(rating.metric, result)
    return wording.TONES[rating.verdict], (*row, rating.why(with_remedy=False))


def _figure(key: str, result: Result) -> str:
    if result.metrics[key].value is None:
        return NOTHING
    is_below = key in leading_figures(result) or (key == ESCAPES and forecasts_escapes(result))
    return _("see below") if is_below else wording.figure_of(result, key)
