"""The fits, the trend tests and the methods' factors, as text."""

from collections.abc import Mapping

from faultcast.analysis.result import Result
from faultcast.core.text.formatting import between, number, p_value
from faultcast.core.text.i18n import _, prose, series, term
from faultcast.models.comparison import ModelRow
from faultcast.report.text.blocks import TextTable
from faultcast.report.text.wording import has_growth_curve

BEST_NAMED = 3


def equations(parameters: Mapping[str, float], digits: int) -> str:
    return ", ".join(f"{name} = {number(value, digits)}" for name, value in parameters.items())


def interval(ends: Mapping[str, float | None], digits: int = 3) -> str:
    lower, upper = ends["lower"], ends["upper"]
    if lower and upper and 0 < lower < 1e-6 * upper:
        lower = 0
    return between(*(None if end is None else number(end, digits) for end in (lower, upper)))


def p_is(value: float | None) -> str:
    text = p_value(value)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def ranked(result: Result) -> list[ModelRow]:
    return sorted((row for row in result.fits.values() if row.rank), key=lambda row: row.rank or 0)


def _total(row: ModelRow) -> str:
    return _("endless") if row.total is None else number(row.total, 4)


def best_models(result: Result) -> str:
    best = ranked(result)[:BEST_NAMED]
    return series(_("{model}, {total}", model=term(row.title), total=_total(row)) for row in best)


def best_fit(result: Result) -> str:
    """Name a tracker's best fit. A single series has a section on its curve."""
    if has_growth_curve(result) or not (rows := ranked(result)):
        return ""
    return _("{model}, by AIC. No figure rests on it.", model=term(rows[0].title))


def model_table(result: Result) -> TextTable:
    """Tabulate the ranked models. The header leaves out the column of names."""
    header = [_("Total faults"), _("90% interval"), "AIC", "BIC", _("Fit p"), _("Scatter"), _("Hold-out error")]
    rows = [
        (
            *(term(row.title), _total(row), interval(dict(row.total_interval))),
            *(number(row.aic, 4), number(row.bic, 4), p_value(checks.fit_p_value), number(checks.dispersion, 2)),
            *(number(checks.hold_out_error, 2), number(checks.prequential_log_likelihood)),
            *(number(checks.u_plot_distance, 2), number(checks.y_plot_distance, 2)),
        )
        for row in ranked(result)
        for checks in [row.diagnostics]
    ]
    return TextTable([*header, _("Prequential"), _("u-plot"), _("y-plot")], rows)


def unranked_models(result: Result) -> dict[str, str]:
    """List the titles of the unranked models, by why they have no rank."""
    reasons = {
        "unbounded": _("No finite estimate"),
        "failed": _("Too little data"),
        "not-applicable": _("Not applicable to counts"),
        "ok": _("No better than a simpler model"),
    }
    rows = [row for row in result.fits.values() if row.status != "ok" or row.limit]
    titles = {why: [term(row.title) for row in rows if row.status == status] for status, why in reasons.items()}
    return {why: ", ".join(listed) for why, listed in titles.items() if listed}


def other_trend_tests(result: Result) -> str:
    if (trend := result.trend) is None:
        return ""
    tests = {
        "MIL-HDBK-189": trend.mil_hdbk_189,
        "Lewis-Robinson": trend.lewis_robinson,
        _("Reverse arrangement"): trend.reverse_arrangement,
    }
    outcomes = [
        _("{test}: {statistic} ({p}).", test=name, statistic=number(test.statistic), p=p_is(test.p_value))
        for name, test in tests.items()
        if test and test.statistic is not None
    ]
    return prose(*outcomes, _("A small p speaks for a fall.")) if outcomes else ""


def riac_factors(result: Result) -> dict[str, str]:
    if (riac := result.methods.riac_217plus) is None:
        return {}
    factors = {
        _("Fault density"): riac.fault_density,
        "DSL": riac.dsl,
        _("Months to stabilise"): riac.months_to_stabilise,
        "k": riac.k,
        _("Duty cycle"): riac.duty_cycle,
        _("Latency"): riac.fault_latency,
        _("Activation"): riac.fault_activation,
        _("Severity"): riac.average_severity,
        _("Correction"): riac.correction,
    }
    return {"KSLOC": number(riac.ksloc, 6)} | {title: number(value, 4) for title, value in factors.items()}
