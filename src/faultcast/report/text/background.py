"""The lines of page two: what page one's figures rest on, and what lies ahead."""

from collections.abc import Iterator

from faultcast.analysis.result import Result
from faultcast.core.text.causes import because
from faultcast.core.text.formatting import duration, number, percent, when, with_noun
from faultcast.core.text.i18n import _, marked, prose, series
from faultcast.report.text import code_size, fit_text, origins, terms, wording
from faultcast.report.text.blocks import Fact
from faultcast.report.text.remaining import to_expect
from faultcast.settings.metric_catalogue import DENSITIES

OVERALL = {
    "growth": marked("Over the whole period, faults are found less and less often."),
    "decay": marked("Over the whole period, faults are found more and more often."),
    "none": marked("Over the whole period, there is no clear trend."),
}
LATELY = {
    "growth": marked("Since {since}, faults are found less and less often."),
    "decay": marked("Since {since}, faults are found more and more often."),
    "none": marked("Since {since}, there is no clear trend."),
    "silence": marked("Since {since}, no fault has been found."),
}


def background(result: Result) -> Iterator[Fact]:
    """Give one line each for what the evaluation report tabulates."""
    lines = {
        _("Forecast"): _forecast(result),
        _("Trend"): trend_sentence(result),
        _("Best fit"): fit_text.best_fit(result),
        _("Per KLOC, at {size} KLOC", size=number(result.product.size_kloc, 6)): _densities(result),
        _("Faults that remain"): wording.grounds(result),
        _("Size"): code_size.summary(result.product.lines) if result.product.lines else "",
        _("Repository"): origins.repository_sentence(result),
    }
    return (Fact(label, text) for label, text in lines.items() if text)


def _forecast(result: Result) -> str:
    """Give the forecast of tickets and its record, unless the release's own test gave page one a better forecast."""
    basis = result.escape_basis
    if basis and basis.basis == "test" and result.product.filter.versions:
        return ""
    return prose(to_expect(result), _last_horizon(result), track_record(result))


def _last_horizon(result: Result) -> str:
    if not (result.estimate and wording.takes_new_code(result)):
        return ""
    length, count = duration(result.clock, result.estimate.horizon), number(result.estimate.last_horizon)
    return _("The last {duration} brought {count}.", duration=length, count=count)


def track_record(result: Result) -> str:
    """Say how the forecast of the faults to come has done. No replay can score the residual, whose truth is not in."""
    if not (result.backtest and (scored := result.backtest.scored)):
        return ""
    return _(
        "Replayed on past days, the range for the faults found in the following {length} held {held} of {times}. "
        "That does not test the faults that remain.",
        length=duration(result.clock, round(window) if (window := scored[-1].window) > 10 else window),
        held=sum(replay.held for replay in scored),
        times=with_noun(len(scored), "time"),
    )


def trend_sentence(result: Result) -> str:
    trend, estimate = result.trend, result.estimate
    if trend is None or estimate is None:
        return ""
    if wording.is_milestone(result):
        return because("by-milestone").fact
    if wording.rests_on(result, "fell-with-testing") or wording.rests_on(result, "died-down"):
        return estimate.why(with_remedy=False)
    if estimate.is_unused:
        return because("left-use", weeks=estimate.unused_weeks).fact
    if wording.has_moved_on(result):
        share = percent(estimate.moved_on)
        return _("Of the latest tickets, {share} name newer releases, which share much of this code.", share=share)
    if trend.adjusted is None:
        return _("There is too little data for a trend test.")
    if (recent := trend.recent) is None:
        return _(OVERALL[trend.verdict])
    lately = _(LATELY[recent.verdict if recent.failures else "silence"], since=when(result.clock, recent.start))
    if wording.takes_new_code(result):
        return lately
    return prose(_(OVERALL[trend.verdict]), "" if recent.failures and recent.verdict == trend.verdict else lately)


def _densities(result: Result) -> str:
    if not result.product.size_kloc:
        return ""
    shown = [name for name in DENSITIES if wording.is_supported(result) or not name.startswith("latent")]
    return series(
        _("{title}: {text}", title=terms.title(result.metrics[name].title), text=wording.figure_of(result, name))
        for name in shown
    )
