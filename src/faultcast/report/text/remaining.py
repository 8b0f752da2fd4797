"""The faults that remain: in the new code, in all of it, and why that moved."""

import re
from collections.abc import Iterator

from faultcast.analysis.result import Result
from faultcast.core.text.causes import because
from faultcast.core.text.formatting import coming, counted, day, number, percent, shortened, span, when
from faultcast.core.text.i18n import _, prose, term
from faultcast.forecast.estimate import Estimate
from faultcast.report.text import terms, wording
from faultcast.report.text.blocks import Answer, about, faults
from faultcast.report.text.changes import why_moved
from faultcast.report.text.wording import bounds_on, figure_of, is_limited, is_supported, takes_new_code, times_usual
from faultcast.settings.metric_catalogue import CATALOGUE

WHOLE, NEW = "residual-faults", "new-residual-faults"
LENDERS_SHOWN = 6
ISO_DAY = re.compile(r"\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])")


def leading_figures(result: Result) -> tuple[str, ...]:
    """Name the metrics that page one gives outside its table of limits."""
    return (*((WHOLE, NEW) if is_supported(result) else ()), *_of_methods(result))


def remaining(result: Result) -> Answer:
    question, estimate, residual = _("How many faults remain?"), result.estimate, result.residual
    if estimate is None:
        return Answer(question, _("No estimate from data"), "", "unsure", key="remaining")
    if not is_supported(result):
        headline = _("No residual is defined") if takes_new_code(result) else _("No estimate")
        detail = estimate.why(with_remedy=False)
        if estimate.basis == "assumptions":
            headline, ends = _("No reliable estimate"), span(residual.lower, residual.upper)
            detail = prose(detail, _("Taken at face value, the 90% range is {span}.", span=ends))
        return Answer(question, headline, detail, "unsure", key="remaining")
    headline, detail = about(residual, bounds_on(result, WHOLE)), ""
    if estimate.in_code and result.residual_new.median is not None and result.residual_new != residual:
        headline = _("{about} in new code", about=about(result.residual_new, bounds_on(result, NEW)))
        in_all = _("Unfound in all the code: {faults}.", faults=figure_of(result, WHOLE))
        detail = prose(*_of_new_code(result, estimate), in_all)
    elif estimate.in_code:
        detail = _("These are not yet found.")
    elif estimate.development == "releases":
        question = _("How many faults remain in today's releases?")
    return Answer(question, headline, prose(detail, why_moved(result), *_grounds(result, estimate)), key="remaining")


def _is_understated(result: Result, estimate: Estimate) -> bool:
    return bool(estimate.follows_tickets and result.escape_basis and result.escape_basis.is_weak)


def _of_new_code(result: Result, estimate: Estimate) -> Iterator[str]:
    if not (is_limited(result, f"{NEW}:times-usual") or _is_understated(result, estimate)):
        yield times_usual(estimate.new_times_usual)
    if (code := estimate.code) is None:
        yield _("New code came after the line before.")
        return
    since = day(code.since) if ISO_DAY.fullmatch(code.since) else shortened(code.since)
    yield _("New code came after {since}.", since=since)
    if not code.is_scored:
        yield _("So short a stretch was never scored.")


def _grounds(result: Result, estimate: Estimate) -> Iterator[str]:
    if _is_understated(result, estimate):
        yield _("The estimate follows tickets, so the weak test lowers it.")
        return
    if estimate.in_code:
        yield "" if estimate.code else _("The estimate follows tickets, not code.")
        return
    assert result.data is not None
    yield counted("That is beyond the {n} found so far.", "That is beyond the {n} found so far.", result.data.faults)
    if estimate.model:
        yield _("The figure is that of {model} alone.", model=term(result.fits[estimate.model].title))
        yield _("The calibrated forecast gives {faults}.", faults=faults(estimate.calibrated_residual))
    elif estimate.basis == "borrowed":
        yield estimate.why(with_remedy=False)
    if estimate.like and not estimate.model:
        share = percent(estimate.borrowed_share)
        yield _("Earlier releases ({lenders}) carry {share} of the weight.", lenders=lenders(result), share=share)


def lenders(result: Result) -> str:
    like = result.estimate.like if result.estimate else ()
    listed = ", ".join(like[-LENDERS_SHOWN:])
    return _("{listed} and others", listed=listed) if len(like) > LENDERS_SHOWN else listed


def to_expect(result: Result) -> str:
    """Say how many faults the horizon will bring, where that rests on more than an assumption."""
    if not (result.estimate and result.forecast.median is not None and wording.has_sound_forecast(result)):
        return ""
    said = {"faults": figure_of(result, "expected-faults"), "coming": coming(result.clock, result.estimate.horizon)}
    if takes_new_code(result):
        return _("Expect {faults} in {coming}, counting those in code yet to be written.", **said)
    if result.estimate.in_code:
        return _("Expect {faults} to be filed under this release in {coming}.", **said)
    return _("Expect {faults} in {coming}.", **said)


def by_methods(result: Result) -> Answer | None:
    first, *rest = list(method_findings(result)) or [""]
    return Answer(_("What does the chosen method give?"), first, prose(*rest), key="methods") if first else None


def _of_methods(result: Result) -> list[str]:
    names = [name for name, definition in CATALOGUE.items() if definition.method not in (None, "phases")]
    names += ["latent-fault-density"] if result.estimate and result.estimate.model else []
    return [name for name in names if name in result.metrics and result.metrics[name].value is not None]


def method_findings(result: Result) -> Iterator[str]:
    """Give the main figure of each of the papers' methods, and of a named model."""
    if borrowed := result.methods.borrow:
        yield _("With the borrowed rate: {total} faults in all.", total=number(borrowed.total, 4))
        yield from [because("rate-contradicted").fact] if borrowed.contradicted else []
    if result.estimate and result.estimate.model and (fit := result.fits[result.estimate.model]).total:
        yield _("By {model}: {total} faults in all.", model=term(fit.title), total=number(fit.total, 4))
    if phases := result.methods.phases:
        yield _("By the phase-based model: {total} faults in all.", total=number(phases.total, 4))
    for name in _of_methods(result):
        metric = result.metrics[name]
        figure = figure_of(result, name, terms.unit(metric.unit))
        yield _("{title}: {figure}.", title=terms.title(metric.title), figure=figure)
    for option in (result.methods.cost or ())[:1]:
        decision = _("Release now.") if option.decision == "release now" else _("No optimum.")
        if option.decision == "keep testing" and option.release_time is not None:
            decision = _("Keep testing until {when}.", when=when(result.clock, option.release_time))
        yield _("By cost alone, and {model}: {decision}", model=terms.title(option.title), decision=decision)
        if not is_supported(result):
            yield _("The data supports no estimate of the faults that remain, so it is doubtful.")
