"""The order of the stages. `analyze`, the flow and `verify` all run this one."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ParamSpec, Protocol, TypeVar

import numpy as np

from faultcast import __version__, stages
from faultcast.alerts.health import counted_as
from faultcast.alerts.rules import Alert, status_of
from faultcast.case import Case, Snapshot
from faultcast.data import FailureData, landmarks
from faultcast.forecast.estimate import Forecast
from faultcast.planning.configured import METHODS, WHY_ABSENT
from faultcast.result import Identity, Methods, Result, Run, Timeline
from faultcast.trend import Trend
from faultcast.values import Range, Series

P = ParamSpec("P")
R = TypeVar("R")


class Step(Protocol):
    """Decides how a named stage is run."""

    def __call__(self, name: str, stage: Callable[P, R], /) -> Callable[P, R]: ...


def directly(_: str, stage: Callable[P, R]) -> Callable[P, R]:
    return stage


def evaluate(case: Case, step: Step = directly) -> Result:
    product, observation, occasion = case.product, case.observation, case.occasion
    trend = fitted = forecasts = None
    if observation:
        trend = step("trend", stages.find_trend)(observation)
        fitted = step("fit", stages.fit_models)(product, observation)
        forecasts = step("forecast", stages.forecast_faults)(case, observation, trend, fitted)
    metrics = step("metrics", stages.compute_metrics)(case, forecasts)
    fits = fitted.fits if fitted else {}
    methods: dict[str, Any] = {key: step(key, run)(case, fits) for key, run in METHODS.items() if getattr(product, key)}
    alerts, assessment = step("alert check", stages.check_alerts)(case, trend, forecasts, metrics)

    faults = forecasts.faults if forecasts else None
    return Result(
        product=Identity(name=product.name, version=product.version, size_kloc=product.size_kloc),
        run=Run(
            **occasion.model_dump(exclude={"earlier_runs"}),
            report_id=product.evaluation.report_id or _report_id(case),
            faultcast_version=__version__,
        ),
        status=status_of(alerts),
        residual=faults.residual if faults else Range(),
        forecast=faults.window if faults else Range(),
        estimate=faults.estimate if faults else None,
        alerts=alerts,
        warnings=tuple(_warnings(case, faults, methods)),
        data=observation.tally if observation else None,
        timeline=_timeline(observation.faults) if observation else None,
        trend=trend,
        fits=fitted.table if fitted else {},
        outlook=fitted.outlook if fitted else None,
        backtest=forecasts.backtest if forecasts else None,
        metrics=metrics,
        assessment=assessment,
        evaluation=product.evaluation,
        methods=Methods(**methods),
        snapshot=_snapshot(case, trend, faults, alerts),
        earlier_runs=occasion.earlier_runs,
    )


def _report_id(case: Case) -> str:
    """It follows from the inputs alone, so that the same inputs give the same report."""
    digest = hashlib.sha256((case.product.model_dump_json() + case.occasion.model_dump_json()).encode())
    own = [case.observation.faults] if case.observation else []
    for data in own + [other.data for other in case.related.values()]:
        marks = landmarks(data, 10_000)
        digest.update(np.array([marks, data.found_by(marks)], "<f8").tobytes())
    digest.update(case.observation.tally.model_dump_json().encode() if case.observation else b"")
    return f"FC-{case.occasion.issued:%Y%m%d}-{digest.hexdigest()[:8].upper()}"


def _warnings(case: Case, forecast: Forecast | None, methods: dict[str, Any]) -> Iterator[str]:
    yield from case.observation.tally.warnings if case.observation else ()
    yield from case.warnings
    yield from forecast.warnings if forecast else ()
    yield from (f"The method '{key}' was left out: {WHY_ABSENT[key]}." for key in methods if methods[key] is None)
    if methods.get("borrow") and methods["borrow"].contradicted:
        yield "The product's own data contradicts the borrowed detection rate, so the total built on it is doubtful."
    if methods.get("riac_217plus") and not methods["riac_217plus"].defaults_confirmed:
        yield "The 217Plus defaults for this CMM level are unconfirmed. Check them against the handbook."


def _timeline(data: FailureData) -> Timeline:
    marks, periods = np.append(0, landmarks(data, 150)), data.grouped(min(60, max(data.found // 2, 30)))
    return Timeline(
        unit=data.clock.unit,
        origin=data.clock.origin,
        end=data.end,
        cumulative=Series.of(marks, data.found_by(marks)),
        rate=Series.of(periods.ends, periods.counts / periods.widths),
    )


def _snapshot(case: Case, trend: Trend | None, forecast: Forecast | None, alerts: Sequence[Alert]) -> Snapshot | None:
    if not (case.observation and trend and forecast):
        return None
    return Snapshot(
        **case.observation.tally.model_dump(include={"observed_until", "records", "failures", "faults", "open_faults"}),
        issued=case.occasion.issued,
        counted_as=counted_as(case.product),
        residual=forecast.residual,
        basis=forecast.estimate.basis,
        trend=trend.verdict,
        states={alert.key: alert.state for alert in alerts},
    )
