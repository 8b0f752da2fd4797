"""The steps by which an auditor with a calculator reaches the faults that remain."""

import math
from collections.abc import Iterator

from faultcast.analysis.result import Result
from faultcast.core.text.formatting import number, unit_of
from faultcast.core.text.i18n import _, prose, term
from faultcast.forecast.estimate import CodeInputs, LatentInputs, MedianCurve
from faultcast.report.text.blocks import TextTable
from faultcast.report.text.fit_text import equations

DIGITS = 5
CalculationStep = tuple[str, str, float]


def calculation(result: Result) -> TextTable | None:
    if not ((estimate := result.estimate) and result.data and result.residual.median is not None):
        return None
    if estimate.model and (fit := result.fits[estimate.model]).total:
        steps = [
            (f"{term(fit.title)}: {equations(fit.parameters, 6)}", "A", fit.total),
            (_("Faults found"), "N", result.data.faults),
            (_("Residual faults"), "R = A − N", result.residual.median),
        ]
        note = ""
    elif estimate.latent:
        steps = list(_of_changes(estimate.code) if estimate.code else _in_code(estimate.latent))
        steps += _with_curve(estimate.latent)
        note = _("The reported median allows for Poisson scatter too, and is rounded.")
        note = note if estimate.code else prose(note, _("The 90% range is about R × exp(±1.645 σ)."))
    elif estimate.curve:
        steps = list(_of_series(estimate.curve, result))
        note = _(
            "The forecast weighs many curves, each of which finds the share 1 − (1 − p)^((t / T)^k) by the time t. "
            "This is the likeliest of those that give its median. The 90% range comes from all of them."
        )
    else:
        return None
    rows = [(name, formula, number(value, DIGITS)) for name, formula, value in steps]
    return TextTable((_("Step"), _("Formula"), _("Value")), rows, note, words=2)


def _of_series(curve: MedianCurve, result: Result) -> Iterator[CalculationStep]:
    assert result.timeline is not None
    wait = result.timeline.end / (curve.shape * -math.log1p(-curve.found))
    yield _("Time observed"), "T", result.timeline.end
    yield _("Shape of the curve"), "k", curve.shape
    yield _("Share of all faults that it has found by now"), "p", curve.found
    yield _("Faults that it now finds per {unit}", unit=unit_of(result.clock)), "λ", curve.rate
    yield _("Time for which that rate would last"), "W = T / (−k × ln(1 − p))", wait
    yield _("Residual faults, before rounding"), "R = λ × W", curve.rate * wait


def _in_code(given: LatentInputs) -> Iterator[CalculationStep]:
    c = {name: number(value, DIGITS) for name, value in given.constants.items()}
    window, total = c["window"], given.pace * given.weeks
    kept = number(1 - given.constants["strays"])
    yield _("Pace of the whole tracker, in faults a week"), "P", given.pace
    yield _("Weeks since the code left the main line"), "a", given.code_age
    yield _("Weeks that hold the latest {share} of the faults, over {share}", share=kept), "T", given.tracker_age
    prior = f"m = {c['prior_median']} × (T / {c['prior_age']})^{c['prior_power']}"
    yield _("Median hiding in other projects"), prior, given.prior_median
    yield _("Weeks of hiding, by other projects"), f"U = m × ln(1 + {window} / (m + a))", given.prior_weeks
    weeks = f"W = {c['prior_factor']} × U"
    if given.dated_share:
        yield _("Dated faults, each weighted by how recent it is"), "n", given.dated_weight
        beyond = f"H − a + ({c['long_factor']} − 1) × max(H − {c['long_hiding']}, 0)"
        dated = f"D = mean(clip({beyond}, 0, {window}))"
        yield _("Weeks of hiding, by the dated faults, each hidden for H"), dated, given.dated_weeks
        share = f"s = (1 − {c['prior_floor']}) × n / (n + {c['prior_faults']})"
        yield _("Share of the dated faults"), share, given.dated_share
        weeks = f"W = {c['dated_factor']} × s × D + {c['prior_factor']} × (1 − s) × U"
    yield _("Weeks of hiding that count"), weeks, given.weeks
    yield _("Residual faults, before rounding"), "R = P × W", total
    yield _("Spread of its logarithm"), "σ", given.spread
    if given.new_weeks is not None:
        older = "" if given.previous_age is None else f" − W(a = {number(given.previous_age, DIGITS)})"
        yield _("The part that is new in this release line"), f"P × (W{older})", given.pace * given.new_weeks


def _of_changes(code: CodeInputs) -> Iterator[CalculationStep]:
    yield _("Faults found for each unit of change, in past quarters"), "r", code.rate
    yield _("Each week's change, times the share of its faults to be found in three years"), "E", code.hidden
    yield _("Weeks for which this product's faults lie hidden"), "W", code.hiding_weeks
    yield _("The same by the curve of finding"), "C", code.curve_weeks
    level = f"L = {number(code.factor, DIGITS)} × (W / C)^{number(code.power, DIGITS)}"
    yield _("Correction for this product"), level, code.level
    yield _("Residual faults, before rounding"), "R = r × E × L", code.rate * code.hidden * code.level
    yield _("The part of E that is new code"), "N", code.hidden_new
    yield _("Residual faults in new code"), "r × N × L", code.rate * code.hidden_new * code.level


def _with_curve(given: LatentInputs) -> Iterator[CalculationStep]:
    if given.curve_median is not None:
        yield _("Median by the growth curve"), "G", given.curve_median
        both = f"{number(given.weight, DIGITS)} × R + {number(1 - given.weight, DIGITS)} × G"
        blend = given.weight * given.pace * given.weeks + (1 - given.weight) * given.curve_median
        yield _("Both together"), both, blend
