"""What only the evaluation report has: its identification, requirements and tables of metrics."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from faultcast.analysis.metrics import Metric
from faultcast.analysis.result import Result
from faultcast.core.text.formatting import NOTHING, beside, day, number
from faultcast.core.text.i18n import _, marked, term
from faultcast.report.text import terms
from faultcast.report.text.blocks import Fact
from faultcast.report.text.wording import bounds_on, has_sound_forecast, metric_span, metric_value
from faultcast.settings.metric_catalogue import DENSITIES, OWN, PREDICTED, STANDARDS, characteristic_of

FORECAST_INPUTS = {*PREDICTED, "predicted_failures"}
PARTS = (
    *(marked("Maturity"), marked("Availability"), marked("Fault tolerance"), marked("Recoverability")),
    marked("Compliance"),
)
METHODS = {
    "borrow": marked("Total faults, with a borrowed detection rate"),
    "phases": marked("Phase-based model"),
    "riac_217plus": marked("Prediction by RIAC-HDBK-217Plus"),
    "field": marked("Predictions against the field"),
    "cost": marked("Cost and the best time to release"),
    "failure_rate": marked("Bayesian failure rate"),
    "fixes": marked("Found against fixed"),
}
FILES_SHOWN = 6


@dataclass(frozen=True)
class MetricRow:
    title: str
    unit: str
    formula: str
    confirmed: bool
    inputs: list[str]
    value: str
    span: str
    assumed: bool
    part: str = ""
    """The part of reliability that it measures."""
    source: str = ""
    """With a named model, which of the two forecasts gave it."""


def sections() -> dict[str, str]:
    return {
        "summary": _("Summary"),
        "requirements": _("Requirements"),
        "data": _("The data, and what was left out"),
        "method": _("Method"),
        "results": _("Results"),
        "verdict": _("Decision rule and verdict"),
        "limitations": _("Limitations"),
        "sign_off": _("Sign-off"),
    }


def identification(result: Result) -> Iterator[Fact]:
    """List the facts that ISO/IEC 17025 asks a report to name, even where they are not stated."""
    about, product, unstated = result.evaluation, result.product, _("not stated")
    yield Fact(_("Report"), result.run.report_id)
    if about.replaces:
        yield Fact(_("Replaces"), f". {about.reissue_reason}" if about.reissue_reason else "", about.replaces)
    yield Fact(_("Product"), product.name)
    yield Fact(_("Version"), product.version or unstated)
    yield Fact(_("Size"), f"{number(product.size_kloc, 6)} KLOC" if product.size_kloc else unstated)
    yield Fact(_("Evaluator"), ", ".join(filter(None, (about.evaluator or unstated, about.evaluator_address))))
    yield Fact(_("Place of the work"), about.place or unstated)
    yield Fact(_("Requester"), about.requester or unstated)
    yield Fact(_("Requester's contact"), about.requester_contact or unstated)
    yield Fact(_("Product received"), day(about.received) if about.received else unstated)
    if about.started:
        yield Fact(_("Evaluation began"), day(about.started))
    if result.data and (until := result.data.observed_until):
        first = day(result.clock.origin) if result.clock.origin else ""
        yield Fact(_("Period observed"), _("{first} to {last}", first=first, last=day(until)).strip())
    yield Fact(_("Issued"), day(result.run.issued))
    yield Fact(_("Tool"), f"faultcast {result.run.faultcast_version}")


def requirement_rows(result: Result) -> Iterator[list[str]]:
    for rating in result.assessment.ratings:
        metric = result.metrics[rating.metric]
        name = ", ".join(filter(None, (terms.title(metric.title), terms.unit(metric.unit))))
        yield [name, *(_bound(metric, bound) for bound in (rating.limit, rating.target, rating.exceeds))]


def _bound(metric: Metric, bound: float | None) -> str:
    if bound is None:
        return NOTHING
    figure = number(bound, 6)
    return _("at most {figure}", figure=figure) if metric.better == "lower" else _("at least {figure}", figure=figure)


def _by_standard(result: Result, standards: Sequence[str]) -> dict[str, dict[str, Metric]]:
    """Group metrics by standard. Of one not shown, the densities and whatever is judged stay, outside the standards."""
    judged = {rating.metric for rating in result.assessment.ratings} | {alert.metric for alert in result.alerts}
    groups: dict[str, dict[str, Metric]] = {title: {} for title in (*(STANDARDS[key] for key in standards), OWN)}
    for name, metric in result.metrics.items():
        if metric.value is None and name not in judged and metric.standard == OWN:
            continue
        if metric.standard in groups or name in judged or name in DENSITIES:
            groups.get(metric.standard, groups[OWN])[name] = metric
    return groups


def metric_tables(result: Result, standards: Sequence[str]) -> dict[str, list[MetricRow]]:
    doubtful = not has_sound_forecast(result)
    tables = {}
    for standard, metrics in _by_standard(result, standards).items():
        if names := [name for name in sorted(metrics, key=_place) if metrics[name].value is not None]:
            title = _("Figures outside the standards") if standard == OWN else standard
            tables[title] = [_row(name, result, doubtful) for name in names]
    return tables


def _place(name: str) -> int:
    return PARTS.index(characteristic_of(name))


def _source(metric: Metric, result: Result) -> str:
    if not (result.estimate and result.estimate.model) or not (predicted := set(metric.inputs) & FORECAST_INPUTS):
        return ""
    is_named = any(name.startswith("predicted") for name in predicted)
    return term(result.fits[result.estimate.model].title) if is_named else _("calibrated forecast")


def _row(name: str, result: Result, doubtful: bool) -> MetricRow:
    metric, bounds = result.metrics[name], bounds_on(result, name)
    formula = re.sub(r"\b(?!abs\b)[a-z_]+", lambda name: terms.quantity(name[0]), metric.formula)
    inputs = [f"{terms.quantity(name)} = {beside(value, (), 6)}" for name, value in metric.inputs.items()]
    is_bare_estimate = metric.status == "estimated" and not inputs
    if name == "residual-faults" or len(inputs) == 1 or is_bare_estimate:  # The formula would only restate the result.
        estimated = _("Estimated: see section 4") if name.endswith("residual-faults") else _("Estimated")
        formula, inputs = estimated if metric.lower != metric.upper else _("Counted"), []
    return MetricRow(
        title=terms.title(metric.title),
        unit=terms.unit(metric.unit),
        formula=formula.replace(" - ", " − "),
        confirmed=metric.formula_confirmed,
        inputs=inputs,
        value=metric_value(metric, bounds),
        span=metric_span(metric, bounds),
        assumed=doubtful and not FORECAST_INPUTS.isdisjoint(metric.inputs),
        part=term(characteristic_of(name)),
        source=_source(metric, result),
    )


def unmeasured(result: Result, standards: Sequence[str]) -> list[tuple[str, str]]:
    """List each unmeasured metric's title, and the inputs that it needs."""
    return [
        (terms.title(metric.title), ", ".join(map(terms.quantity, metric.needs)))
        for metrics in _by_standard(result, standards).values()
        for metric in metrics.values()
        if metric.value is None
    ]


def figures(result: Result) -> dict[str, dict[str, str]]:
    """Write each metric's value and range once, for every table that shows it."""
    return {
        name: {"value": metric_value(metric, bounds := bounds_on(result, name)), "span": metric_span(metric, bounds)}
        for name, metric in result.metrics.items()
    }


def part_verdicts(result: Result) -> list[tuple[str, str | None]]:
    """List the four parts of reliability with their verdicts, and compliance if it has one."""
    verdicts = result.assessment.characteristics
    return [(term(part), verdicts.get(part)) for part in PARTS if part in verdicts or part != PARTS[-1]]


def conditions(result: Result) -> Iterator[Fact]:
    """List what ISO/IEC 25051 and 17025 ask to be said of the testing, even where it is not stated."""
    about, unstated = result.evaluation, _("not stated")
    yield Fact(_("Test plan"), about.test_plan or unstated)
    yield Fact(_("Test conditions"), about.conditions or unstated)
    yield Fact(_("Deviations"), about.deviations or unstated)
    yield Fact(_("Test results"), about.test_results or unstated)
    if result.measured_from or result.measured_to:
        period = _("{first} to {last}", first=day(result.measured_from), last=day(result.measured_to))
        yield Fact(_("Period of the measurements"), period)
    for file in result.test_files[:FILES_SHOWN]:
        yield Fact(file.format, f"{file.name}, SHA-256 {file.sha256}")
    if (hidden := len(result.test_files) - FILES_SHOWN) > 0:
        yield Fact("", _("The attached result.json lists {count} more.", count=hidden))


def method_inputs(result: Result) -> Iterator[Fact]:
    for key, inputs in result.method_inputs.items():
        listed = ", ".join(f"{name} = {_input(value)}" for name, value in inputs.items())
        yield Fact(_(METHODS[key]), listed)
    if result.methods.fixes:
        yield Fact(_(METHODS["fixes"]), _("The records' own dates"))


def _input(value: object) -> str:
    if isinstance(value, dict):
        return f"({', '.join(f'{name} = {_input(each)}' for name, each in value.items())})"
    if isinstance(value, list):
        return f"[{', '.join(map(_input, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return number(value, 6) if isinstance(value, float) else str(value)
