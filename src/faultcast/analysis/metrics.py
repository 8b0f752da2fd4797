"""A case's metrics, each with the range that it inherits from the forecast."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any, Literal

import numpy as np

from faultcast.core.text.causes import Cause
from faultcast.core.values import Range, Value
from faultcast.forecast.method import Forecasts
from faultcast.forecast.projection.figures import known_inputs
from faultcast.inputs.cases.case import Case
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.observation import Observation
from faultcast.inputs.counting.periods import end_of
from faultcast.settings.evaluation import Measurements, Scoped
from faultcast.settings.metric_catalogue import CATALOGUE, Definition

MetricInputs = Mapping[str, float | Range | None]


class Metric(Value):
    title: str
    standard: str
    formula: str
    formula_confirmed: bool
    better: Literal["lower", "higher"]
    unit: str
    status: Literal["measured", "estimated", "not measured"]
    value: float | None = None
    lower: float | None = None
    upper: float | None = None
    """For an estimate, the ends of its range; None where the data sets none."""
    level: float = 0.9
    """The chance that the range holds. Only the papers' methods can have another."""
    inputs: dict[str, float] = {}
    needs: tuple[str, ...] = ()
    """The inputs that are missing, or 0 where they divide."""


def measure(inputs: MetricInputs, time_unit: str, in_period: MetricInputs | None = None) -> dict[str, Metric]:
    """Compute every metric. In a formula with one of the user's measurements, `in_period` replaces other inputs."""
    measured, users = {**inputs, **(in_period or {})}, Measurements.model_fields.keys()
    return {
        name: _measured(each, inputs if users.isdisjoint(each.inputs) else measured, time_unit)
        for name, each in CATALOGUE.items()
    }


def title_of(metric: str, *, severe: bool = False, on_ship_date: bool = False) -> str:
    return CATALOGUE[metric].title + (", severe" if severe else "") + (", on the ship date" if on_ship_date else "")


def _measured(definition: Definition, inputs: MetricInputs, time_unit: str) -> Metric:
    blank = Metric(
        title=definition.title,
        standard=definition.standard,
        formula=definition.formula,
        formula_confirmed=definition.confirmed,
        better=definition.better,
        unit=definition.unit.format(time_unit=time_unit),
        status="not measured",
    )
    given = {name: inputs.get(name) for name in definition.inputs}
    points = {name: value.median if isinstance(value, Range) else value for name, value in given.items()}
    known = {name: float(value) for name, value in points.items() if value is not None}
    if missing := tuple(name for name in given if name not in known):
        return blank.model_copy(update={"needs": missing})
    try:
        value = definition.compute(known)
    except ZeroDivisionError:
        return blank.model_copy(update={"needs": (f"{definition.inputs[-1]} above 0",)})
    figures: dict[str, object] = {"status": "measured", "value": value, "inputs": known}
    for name, estimate in given.items():
        if isinstance(estimate, Range):
            ends = [_at_end(definition, known, name, end) for end in (estimate.lower, estimate.upper)]
            # More faults are always worse, so where higher is better the ends change places.
            figures["lower"], figures["upper"] = ends if definition.better == "lower" else ends[::-1]
            figures["status"] = "estimated"
    return blank.model_copy(update=figures)


def _at_end(definition: Definition, known: Mapping[str, float], name: str, end: float | None) -> float | None:
    try:
        return None if end is None else definition.compute({**known, name: end})
    except ZeroDivisionError:  # A share of faults that may be none at all has no end on that side.
        return None


def measure_case(case: Case, forecasts: Forecasts | None) -> dict[str, Metric]:
    metrics = _catalogue(case, forecasts, severe=False)
    for wanted in (*case.product.alert, *case.product.requirement):
        if wanted.figure != wanted.metric or wanted.metric == "escaped-faults":
            metrics[wanted.figure] = _scoped(wanted, case, forecasts)
    return metrics


def _catalogue(case: Case, forecasts: Forecasts | None, *, severe: bool) -> dict[str, Metric]:
    if (seen := case.observation) is None or forecasts is None:
        return measure(known_inputs(case), "time unit")
    group = forecasts.ahead.severe if severe else forecasts.ahead.whole
    known, predicted = group.known if group else known_inputs(replace(case, observation=None)), {}
    if group:
        left, window, failures = forecasts.faults.residual, forecasts.faults.window, forecasts.failures
        failures_left, rate = failures.residual, failures.estimate.intensity
        if severe:
            failures_left = Range()
            left, window, rate = map(group.range, ("residual-faults", "expected-faults", "failure-intensity"))
        escaped = forecasts.ahead.figure(Scoped(metric="escaped-faults", severe=severe))
        predicted = {
            "predicted_faults": left.plus(known["faults_found"]),
            "predicted_failures": failures_left.plus(known["failures_found"]),
            "faults_in_horizon": window,
            "present_failure_rate": rate,
            "escapes_in_horizon": None if isinstance(escaped, Cause) else escaped.range(),
            "unfound_in_new_code": group.range("new-residual-faults"),
        }
    in_period = _in_period(case.product.measurements, seen, severe=severe)
    return measure({**known, **predicted}, seen.failures.clock.unit or "time unit", in_period)


def _in_period(period: Measurements, seen: Observation, *, severe: bool) -> MetricInputs:
    """Count the failures in the measurements' period. Where the data does not cover it, the count is not known."""
    if not (period.since or period.until):
        return {}
    data, observed = seen.failures, seen.tally.observed_until
    first, last = datetime.combine(period.since or date.min, time()), end_of(period.until or date.max)
    if observed is None or first > observed or (period.until and period.until > observed.date()):
        return {"failures_found": None}
    if (ledger := seen.ledger) is not None:
        ledger = ledger[ledger["severity"] == rules.SEVERE] if severe else ledger
        rows = ledger["class"].isin((rules.FAULT, rules.DUPLICATE))
        return {"failures_found": int((rows & ledger["created"].between(first, last)).sum())}
    if data.clock.origin is None:
        return {"failures_found": None}
    ends = [data.clock.time(moment) or 0 for moment in (first, min(last, observed) + timedelta(seconds=1))]
    return {"failures_found": round(float(np.diff(data.found_by(np.clip(ends, 0, data.end)))[0]))}


def of_methods(case: Case, methods: Mapping[str, Any]) -> dict[str, Metric]:
    """Give the metric of each of the papers' methods that has a result which the data does not contradict."""
    inputs: dict[str, float | Range] = {}
    if (borrow := methods.get("borrow")) and not borrow.contradicted:
        found, ends = borrow.total - borrow.remaining, dict(borrow.interval)
        left = {end: None if total is None else max(total - found, 0) for end, total in ends.items()}
        inputs["borrowed_residual"] = Range(median=borrow.remaining, **left)
    if bayes := methods.get("failure_rate"):
        rate = bayes.rate_in_use or bayes.rate
        limits = [
            wanted.limit for wanted in case.product.requirement if CATALOGUE[wanted.metric].method == "failure_rate"
        ]
        # A rate is demonstrated on the one-sided interval, which starts at 0.
        is_demonstrated = any(rate.upper_bound <= limit for limit in limits)
        ends = {"lower": 0, "upper": rate.upper_bound} if is_demonstrated else dict(rate.interval)
        inputs["posterior_rate"] = Range(median=rate.mean, **ends)
    plain = {
        "phase_residual": ("phases", "remaining"),
        "faults_at_release": ("riac_217plus", "initial_faults"),
        "faults_in_field": ("field", "seen"),
    }
    inputs |= {name: getattr(methods[key], figure) for name, (key, figure) in plain.items() if methods.get(key)}
    unit = case.observation.faults.clock.unit if case.observation else None
    return {
        name: each.model_copy(update={"level": getattr(methods[key], "level", each.level)})
        for name, each in measure(inputs, unit or "time unit").items()
        if (key := CATALOGUE[name].method) and key in methods
    }


def _scoped(wanted: Scoped, case: Case, forecasts: Forecasts | None) -> Metric:
    today = _catalogue(case, forecasts, severe=wanted.severe)[wanted.metric]
    title = title_of(wanted.metric, severe=wanted.severe, on_ship_date=wanted.on_ship_date)
    changes: dict[str, object] = {"title": title}
    if wanted.days:
        known = known_inputs(case, severe=wanted.severe, days=wanted.days)
        today = _measured(CATALOGUE[wanted.metric], known, "") if today.value is not None else today
        changes["unit"] = f"in {wanted.days} days"
    if wanted.times_usual:
        changes["unit"] = "times the usual"
    if wanted.on_ship_date or wanted.times_usual or (today.value is None and wanted.metric == "escaped-faults"):
        figure = forecasts.ahead.figure(wanted) if forecasts else None
        ends = Range() if figure is None or isinstance(figure, Cause) else figure.range()
        changes |= {"value": ends.median, "lower": ends.lower, "upper": ends.upper, "inputs": {}}
        needs = ("a forecast",) if ends.median is None else ()
        changes |= {"status": "not measured" if needs else "estimated", "needs": needs}
    return today.model_copy(update=changes)
